"""Exact counts of states by their failed edges, for bridges, chains and parallel edges."""

from collections import Counter
from collections.abc import Iterable
from heapq import heapify, heappop, heappush
from operator import mul
from typing import Any, NamedTuple, TypeAlias

from flint import fmpz_poly

from ...graphs.elimination import edge_pairs
from ...graphs.series_parallel import Edges
from ...model.expansion import LONG_PRODUCT, binomials, convolve, from_flint, to_flint
from ...model.network import Network
from ...runtime.budget import Budget
from ...runtime.polling import polled

Counts: TypeAlias = Any
"""An ``fmpz_poly`` whose coefficient i is a number of states with i failed edges."""

ONE: Counts = fmpz_poly([1])
_TYPICAL_RISK = 0.05  # the q at which pieces are compared
_SHORT = 1000  # coefficients of a product that is surely quick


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


class Counting:
    """The algebra of pieces. A graph's counts are those of what is left, times the ``factors``."""

    def __init__(self) -> None:
        self.factors: list[Counts] = []

    def parallel(self, a: Piece, b: Piece) -> Piece:
        by = mul if len(a.split) + len(b.split) < _SHORT else times
        whole = by(a.whole, b.alive) + by(a.split, b.whole)
        return Piece(whole, by(a.split, b.split), a.risk * b.risk / (1 + a.risk + b.risk))

    def series(self, a: Piece, b: Piece) -> Piece:
        by = mul if len(a.split) + len(b.split) < _SHORT else times
        split = by(a.whole, b.split) + by(a.split, b.whole)
        return Piece(by(a.whole, b.whole), split, a.risk + b.risk)

    def bridge(self, piece: Piece) -> None:
        self.factors.append(piece.whole)

    def loop(self, piece: Piece) -> None:
        self.factors.append(piece.alive)


def as_pieces(network: Network) -> Edges[Piece]:
    """A piece for each bundle of parallel edges."""
    bundles = Counter((min(u, v), max(u, v)) for u, v in edge_pairs(network.ends))
    pieces = {}
    for k in set(bundles.values()):
        failure = _TYPICAL_RISK**k
        whole = to_flint(binomials(k)[:-1])
        pieces[k] = Piece(whole, ONE.left_shift(k), failure / (1 - failure))
    return [(u, v, pieces[k]) for (u, v), k in polled(bundles.items())]


def times(a: Counts, b: Counts, length: int | None = None) -> Counts:
    """The first ``length`` coefficients of a product. A long one can be interrupted."""
    terms = len(a) + len(b)
    if terms >= _SHORT and a and b and terms * (a.height_bits() + b.height_bits()) > LONG_PRODUCT:
        return to_flint(convolve(from_flint(a), from_flint(b))[:length])
    return a * b if length is None else a.mul_low(b, length)


def product(factors: Iterable[Counts], budget: Budget, length: int | None = None) -> Counts:
    """The first ``length`` coefficients of a product, by multiplying the shortest two first."""
    heap = [(f.length(), k, f) for k, f in enumerate(factors) if f != ONE]
    heapify(heap)
    while len(heap) > 1:
        budget.check()
        (_, k, a), (_, _, b) = heappop(heap), heappop(heap)
        f = times(a, b, length)
        heappush(heap, (f.length(), k, f))
    if not heap:
        return ONE
    return heap[0][2] if length is None else heap[0][2].truncate(length)
