"""What the samplers share: arcs, the order of terminals, batches and their random streams."""

import hashlib
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...model.network import Indices, Mask
from ...runtime.budget import Budget

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

SECONDS_AN_ELEMENT = 1e-8
_BATCH_ELEMENTS = 1 << 21
_LEAST_FLOAT = 5e-324


class Arcs(NamedTuple):
    """Both directions of each edge, sorted by the node that they leave."""

    first: Integers
    """n + 1 entries: where the arcs of each node start."""
    head: Indices
    edge: Integers
    twin: Integers

    def stored(self) -> list[object]:
        return [self.first, self.head, self.edge, self.twin]


def arcs_of(ends: Indices, n: int) -> Arcs:
    tails = ends.ravel()
    order = np.argsort(tails, kind="stable").astype(np.int64)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    first = np.concatenate(([0], np.cumsum(np.bincount(tails, minlength=n))), dtype=np.int64)
    return Arcs(first, tails[order ^ 1], order >> 1, place[order ^ 1])


def hubs_first(ends: Indices, terminal: Mask, rank: NDArray[Any] | int = 0) -> NDArray[np.intp]:
    """The nodes in an order in which most terminals have earlier ones nearby.

    The terminals come first, by ``rank``, and hubs lead. The rest come in random rounds that double
    in size, so that flows from each terminal to the earlier ones together cost little more than a
    few. Within a round the given order stays, which suits the caches.
    """
    n = len(terminal)
    hub = -np.frexp(np.bincount(ends.ravel(), minlength=n))[1]
    rounds = np.frexp(np.random.default_rng(0).random(n))[1]
    return np.lexsort((rounds * terminal, hub * terminal, rank * terminal, ~terminal))


def as_floats(chances: NDArray[Any]) -> Floats:
    """A rational that is too small for a float becomes the least float, and so stays possible."""
    floats = chances.astype(np.float64)
    zero = np.flatnonzero(floats == 0)
    floats[zero[chances[zero] != 0]] = _LEAST_FLOAT
    return floats


@dataclass(frozen=True, eq=False)
class Sampler(ABC):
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

    @abstractmethod
    def __call__(self, batch: int, budget: Budget) -> Floats: ...

    @abstractmethod
    def stored(self) -> tuple[str, list[object]]:
        """The job's name and version, and all else that its batches depend on.

        Checkpoints are found by these, so they stay as they are when the code is renamed.
        """

    def identity(self) -> bytes:
        name, values = self.stored()
        digest = hashlib.sha256(f"{name} {self.batch_size};".encode())
        for value in reversed([self.entropy, self.samples, self.elements, *values]):
            if isinstance(value, np.ndarray):
                digest.update(f"{value.shape}".encode() + value.tobytes())
            else:
                digest.update(f"{value!r};".encode())
        return digest.digest()
