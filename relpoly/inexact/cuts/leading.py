"""The leading term of the unreliability: reductions first, then the dual or flows."""

from collections.abc import Iterable
from itertools import repeat
from typing import Any

from ...graphs.elimination import edge_pairs
from ...graphs.series_parallel import Links, cores_of
from ...model.network import Network
from ...runtime.budget import Budget
from .dual import add_shortest_cycles, planar_dual
from .flows import add_nested_cuts
from .lightest import Cuts, Lightest

_BYTES_PER_ELEMENT = 700  # of a node or an edge, in the dictionaries of the reduction
# The planarity test is slow and cannot poll the budget, so it runs only where it surely fits.
_EMBEDDING_SECONDS_PER_EDGE = 1e-4
_EMBEDDING_BYTES_PER_EDGE = 3000
_MOST_EMBEDDED_EDGES = 100_000


class _Collector:
    """The algebra of cuts. It collects those that lie within one piece."""

    def __init__(self) -> None:
        self.lightest = Lightest()

    def parallel(self, a: Cuts, b: Cuts) -> Cuts:
        return Cuts(a.size + b.size, a.weight * b.weight)

    def series(self, a: Cuts, b: Cuts) -> Cuts:
        self.lightest.add(a.size + b.size, a.weight * b.weight)
        if a.size == b.size:
            return Cuts(a.size, a.weight + b.weight)
        return a if a.size < b.size else b

    def bridge(self, piece: Cuts) -> None:
        self.lightest.add(*piece)

    def loop(self, piece: Cuts) -> None:
        """No cut has one."""


def leading_term(
    network: Network, budget: Budget, weights: Iterable[Any] | None = None, *, embed: bool = True
) -> Cuts:
    """The size of a minimum cut, and the sum over all of them of the product of ``weights``.

    Without weights that sum is their number. ``embed=False`` sends planar graphs to flows too.
    """
    budget.require(_BYTES_PER_ELEMENT * (network.n + network.m), "counting minimum cuts")
    weights = repeat(1, network.m) if weights is None else weights
    pairs = zip(edge_pairs(network.ends), weights, strict=True)
    edges, algebra = [(u, v, Cuts(1, weight)) for (u, v), weight in pairs], _Collector()
    cores, lightest = cores_of(range(network.n), edges, algebra, budget), algebra.lightest
    if cores is None:
        return Cuts(0, 1)
    if network.n == 1:
        return Cuts(0, 0)
    for core, _ in cores:
        if lightest.size == 1:  # a core has no bridge
            break
        if embed and _can_embed(core, budget) and (dual := planar_dual(core, budget)):
            add_shortest_cycles(dual, lightest, budget)
        else:
            add_nested_cuts(core, lightest, budget)
    return Cuts(int(lightest.size), lightest.weight)


def _can_embed(core: Links[Cuts], budget: Budget) -> bool:
    edges = sum(map(len, core.values())) // 2
    most = min(_MOST_EMBEDDED_EDGES, budget.seconds_left / _EMBEDDING_SECONDS_PER_EDGE)
    return edges <= most and budget.fits(edges * _EMBEDDING_BYTES_PER_EDGE)
