"""What the two samplers share: arcs, batches and their random streams."""

import hashlib
from dataclasses import dataclass, fields
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...model.network import Indices
from ...runtime.budget import Budget

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

SECONDS_AN_ELEMENT = 1e-8
_BATCH_ELEMENTS = 1 << 21
_STREAM_VERSION = 1  # raise it when a batch's result changes, so that old checkpoints lapse


class Arcs(NamedTuple):
    """Both directions of each edge, sorted by the node that they leave."""

    first: Integers
    """n + 1 entries: where the arcs of each node start."""
    head: Indices
    edge: Integers
    twin: Integers


def arcs_of(ends: Indices, n: int) -> Arcs:
    tails = ends.ravel()
    order = np.argsort(tails, kind="stable").astype(np.int64)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    first = np.concatenate(([0], np.cumsum(np.bincount(tails, minlength=n))), dtype=np.int64)
    return Arcs(first, tails[order ^ 1], order >> 1, place[order ^ 1])


def block_numbers(ends: Indices, n: int) -> Indices:
    """The number of each node's component."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    matrix = coo_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(n, n))
    return np.asarray(connected_components(matrix, directed=False)[1], dtype=np.int32)


@dataclass(frozen=True, eq=False)
class Sampler:
    """The base of a job that draws ``samples`` samples, which cost ``elements`` steps each.

    Nothing else decides how they are split into batches, so ``workers`` cannot matter.
    """

    least_batch: ClassVar[int]
    """Samples enough to repay the buffers of a batch."""
    entropy: int
    samples: int
    elements: int

    @property
    def batch_size(self) -> int:
        return max(_BATCH_ELEMENTS // (self.elements + 16), self.least_batch)

    @property
    def batches(self) -> int:
        return -(-self.samples // self.batch_size)

    def span(self, batch: int) -> range:
        """The numbers of a batch's samples."""
        return range(self.samples)[batch * self.batch_size : (batch + 1) * self.batch_size]

    def stream(self, batch: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.entropy, spawn_key=(batch,)))

    def threads(self, budget: Budget, bytes_each: int) -> int:
        threads = min(budget.workers, 1 + self.samples * self.elements // _BATCH_ELEMENTS)
        while threads > 1 and not budget.fits(threads * bytes_each):
            threads //= 2
        return threads

    def identity(self) -> bytes:
        digest = hashlib.sha256(f"{type(self).__name__} {_STREAM_VERSION}".encode())
        digest.update(f" {self.batch_size};".encode())
        values: list[Any] = [getattr(self, field.name) for field in fields(self)]
        while values:
            value = values.pop()
            if isinstance(value, tuple):
                values += value
            elif isinstance(value, np.ndarray):
                digest.update(f"{value.shape}".encode() + value.tobytes())
            else:
                digest.update(f"{value!r};".encode())
        return digest.digest()
