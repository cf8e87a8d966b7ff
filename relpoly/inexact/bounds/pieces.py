"""Exact counts of states by their failed edges, for bridges, chains and parallel edges."""

from collections import Counter
from collections.abc import Iterable
from heapq import heapify, heappop, heappush
from typing import Any, NamedTuple, TypeAlias

from flint import fmpz_poly

from ...graphs.series_parallel import Links, Reduction
from ...model.network import Network
from ...runtime.budget import Budget

Counts: TypeAlias = Any
"""An ``fmpz_poly`` whose coefficient i is a number of states with i failed edges."""

ONE: Counts = fmpz_poly([1])
_FAILED: Counts = fmpz_poly([0, 1])
_TYPICAL_RISK = 0.05


class Piece(NamedTuple):
    """A part of the graph that meets the rest at two poles."""

    whole: Counts
    """The states in which it is connected."""
    split: Counts
    """The states in which it has two components, one at each pole."""
    risk: float
    """The odds of ``split`` to ``whole`` at a typical q. It guides choices and enters no count."""

    @property
    def alive(self) -> Counts:
        return self.whole + self.split


class Counting(Reduction[Piece]):
    """The counts of the graph are those of what is left, times all the ``factors``."""

    def __init__(self, links: Links[Piece], budget: Budget) -> None:
        super().__init__(links, budget)
        self.factors: list[Counts] = []

    def parallel(self, a: Piece, b: Piece) -> Piece:
        whole = a.whole * b.alive + a.split * b.whole
        return Piece(whole, a.split * b.split, a.risk * b.risk / (1 + a.risk + b.risk))

    def series(self, a: Piece, b: Piece) -> Piece:
        return Piece(a.whole * b.whole, a.whole * b.split + a.split * b.whole, a.risk + b.risk)

    def bridge(self, piece: Piece) -> None:
        self.factors.append(piece.whole)

    def merge(self, v: int, into: int) -> list[int]:
        """Make two nodes one, dropping the piece between them. Returns the nodes affected."""
        star = self.remove(v)
        for u, piece in star.items():
            if u != into:
                self.add(into, u, piece)
        return [*star, into]


def as_pieces(network: Network, budget: Budget) -> Counting:
    graph = Counting({v: {} for v in range(network.n)}, budget)
    bundles = Counter((min(u, v), max(u, v)) for u, v in network.ends.tolist())
    pieces: dict[int, Piece] = {}
    for (u, v), k in bundles.items():
        if k not in pieces:
            failure = _TYPICAL_RISK**k
            pieces[k] = Piece(
                (ONE + _FAILED) ** k - _FAILED**k, _FAILED**k, failure / (1 - failure)
            )
        if u == v:
            graph.factors.append(pieces[k].alive)
        else:
            graph.add(u, v, pieces[k])
    return graph


def product(factors: Iterable[Counts], budget: Budget, length: int | None = None) -> Counts:
    """The first ``length`` coefficients of a product, by multiplying the shortest two first."""
    heap = [(f.length(), k, f) for k, f in enumerate(factors) if f != ONE]
    heapify(heap)
    while len(heap) > 1:
        budget.check()
        (_, k, a), (_, _, b) = heappop(heap), heappop(heap)
        f = a * b if length is None else a.mul_low(b, length)
        heappush(heap, (f.length(), k, f))
    if not heap:
        return ONE
    return heap[0][2] if length is None else heap[0][2].truncate(length)
