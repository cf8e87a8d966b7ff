"""Factoring to a given depth, with the structural bounds at each step.

For a piece e, F(G) = whole(e) F(G / e) + split(e) F(G - e). Each minor is reduced and split into
blocks, whose counts multiply. No coefficient is negative, so bounds pass through both rules. The
pivots do not depend on the depth, and each block keeps its own structural bounds where they are
the tighter: that is why more depth never loosens a bound.
"""

from collections.abc import Collection, Generator
from itertools import zip_longest
from time import monotonic
from typing import Any, NamedTuple, TypeAlias

from flint import fmpz_poly

from ...graphs.series_parallel import Core, Edges, Links, cores_of
from ...model.expansion import from_flint
from ...model.network import Network
from ...runtime.budget import Budget
from .classical import Brackets
from .pieces import Counting, Counts, Piece, as_pieces, product, times
from .structural import possibly_working, surely_working

_SECONDS_BEFORE_FORECAST = 1.0


class Blocks(NamedTuple):
    """A connected graph: its counts are ``factor`` times those of each core."""

    factor: Counts
    cores: list[Core[Piece]]


_Pair: TypeAlias = tuple[Counts, Counts]
_Task: TypeAlias = Generator[tuple[Blocks, int, float], _Pair, _Pair]
"""Yields each minor whose bounds it needs, with the depth left and the share of the work."""


def reduced_blocks(network: Network, budget: Budget) -> Blocks:
    return _decompose(range(network.n), as_pieces(network), budget)


def factored(blocks: Blocks, rank: int, depth: int, budget: Budget) -> Brackets:
    """Bounds on F_0 to F_rank. Depth 0 gives the structural bounds."""
    budget.progress.start("factoring", 1.0)
    began, done = monotonic(), 0.0
    stack = [_bound(blocks, depth, 1.0, budget)]  # the depth may be past what recursion allows
    answer: Any = None
    while stack:
        try:
            minor, levels, share = stack[-1].send(answer)
        except StopIteration as end:
            stack.pop()
            answer = end.value
            continue
        if not levels or not minor.cores:
            done += share
            budget.progress.advance(share)
        if (elapsed := monotonic() - began) > _SECONDS_BEFORE_FORECAST:
            budget.expect(elapsed / max(done, share, 1e-99), f"factoring to depth {depth}")
        stack.append(_bound(minor, levels, share, budget))
        answer = None
    budget.progress.close()
    return Brackets(*(from_flint(counts, rank + 1) for counts in answer))


def _decompose(nodes: Collection[int], edges: Edges[Piece], budget: Budget) -> Blocks:
    algebra = Counting()
    cores = cores_of(nodes, edges, algebra, budget)
    assert cores is not None
    return Blocks(product(algebra.factors, budget), cores)


def _bound(blocks: Blocks, depth: int, share: float, budget: Budget) -> _Task:
    lowers, uppers = [blocks.factor], [blocks.factor]
    nodes = sum(len(core.links) for core in blocks.cores)
    for core in blocks.cores:
        lower, upper = surely_working(core, budget), possibly_working(core, budget)
        if depth:
            half = share * len(core.links) / nodes / 2
            u, v = _pivot(core.links)
            whole, split, _ = core.links[u][v]
            edges = [edge for edge in core.edges if u not in edge[:2]]
            edges += [(v, w, piece) for w, piece in core.links[u].items() if w != v]
            others = [w for w in core.links if w != u]
            contracted = yield _decompose(others, edges, budget), depth - 1, half
            edges = [edge for edge in core.edges if edge[:2] not in ((u, v), (v, u))]
            deleted = yield _decompose(core.links, edges, budget), depth - 1, half
            lower = _each(max, lower, times(whole, contracted[0]) + times(split, deleted[0]))
            upper = _each(min, upper, times(whole, contracted[1]) + times(split, deleted[1]))
        lowers.append(lower)
        uppers.append(upper)
    return product(lowers, budget), product(uppers, budget)


def _pivot(core: Links[Piece]) -> tuple[int, int]:
    """An edge at a node of least degree, so that reductions soon follow."""
    u = min(core, key=lambda u: (len(core[u]), u))
    return u, max(core[u], key=lambda v: (len(core[v]), v))


def _each(choose: Any, a: Counts, b: Counts) -> Counts:
    return fmpz_poly([choose(pair) for pair in zip_longest(a.coeffs(), b.coeffs(), fillvalue=0)])
