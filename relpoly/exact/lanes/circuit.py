"""What the exact methods share: a question goes in, and a circuit over lanes comes out.

A circuit is a fixed sequence of sums and products. It reads an array of inputs with one row
a quantity and one column a *lane*, and lanes do not affect each other. Float lanes give values
and curves. Modular lanes, each with a prime of its own, give exact results.
"""

from enum import IntEnum
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...model.network import Indices
from ...runtime.budget import Budget

Floats: TypeAlias = NDArray[np.float64]
Residues: TypeAlias = NDArray[np.uint32]

ONE = 0
"""The input row that holds the constant 1."""


class Output(IntEnum):
    """What a circuit can compute. Each is a sum of terms of one sign: nothing cancels."""

    CONNECTED = 0
    """The probability that the terminals are connected."""
    DISCONNECTED = 1
    """The probability that they are not."""
    REACHED = 2
    """The expected weight connected to the root, its own included."""
    LOST = 3
    """The expected weight not connected to the root."""
    TOGETHER = 4
    """The sum over pairs of nodes of ``w[u] * w[v] * P(u and v are connected)``."""
    APART = 5
    """The same sum with ``P(u and v are not connected)``."""
    INDUCED = 6
    """The probability that the working nodes, at least one, are connected."""
    COMPONENTS = 7
    """The expectation of ``z ** k``, where k components hold a terminal."""


class Question(NamedTuple):
    """A multigraph, the outputs wanted of it, and the input row that each element reads.

    An element's row holds its p, and the next row its q. In every lane ``p + q == 1``.
    Elements may share rows.
    """

    n: int
    ends: Indices
    """Shape (m, 2), with loops and parallel edges."""
    outputs: tuple[Output, ...]
    """Of one family: the first two, the next four, ``INDUCED`` or ``COMPONENTS``."""
    edge_rows: Indices
    """Length m. For joins, ``ONE`` marks an edge that never fails."""
    terminals: Indices | None = None
    """Sorted. ``None`` stands for all nodes."""
    root: int = -1
    """For ``REACHED`` and ``LOST``."""
    weight_rows: Indices | None = None
    """Length n: the row of each node's weight, for ``REACHED`` to ``APART``."""
    node_rows: Indices | None = None
    """Length n, if nodes fail."""
    z_row: int = -1
    """For ``COMPONENTS``: the row of z."""


class Circuit(Protocol):
    """Safe to evaluate from several threads at once. It pickles, for an executor."""

    def seconds(self, lanes: int, exact: bool) -> float:
        """A rough time on one core for one call with this many lanes."""
        ...

    def memory(self, lanes: int, exact: bool) -> float:
        """The bytes that one such call holds."""
        ...

    def floats(self, inputs: Floats, budget: Budget) -> Floats:
        """From shape (rows, lanes) in C order to shape (outputs, lanes)."""
        ...

    def residues(self, inputs: Residues, primes: Residues, budget: Budget) -> Residues:
        """As ``floats``, modulo each lane's prime, which lies between 2**29 and 2**30.

        The number of lanes is a multiple of 8.
        """
        ...
