"""States that surely work or surely fail, counted from the structure of the graph.

Bridges, chains and parallel edges are counted exactly, by reductions. Where none applies, nodes
are simplified in a way that moves states to one side only, and the reductions go on:

- For the lower bound the node keeps its star, but relays traffic between two neighbours only.
  Each state that still works also works in the graph.
- For the upper bound the node is merged with a fixed one, the ground. Each state that still
  fails, as when the star of an unmerged node or a cut around a tree of them fails, also fails in
  the graph.
"""

import math
from heapq import heappop, heappush

from ...graphs._reduction import PieceGraph
from ...graphs.series_parallel import Core, Links
from ...runtime._arena import Arena
from ...runtime.budget import Budget
from ...runtime.polling import polled
from .pieces import Counting, Counts, Piece, product

_LARGEST_PIECE = 250  # in degree; letting a piece grow for ever would make the cost cubic
_MOST_SAMPLED = 16  # edges of a node, since a hub is looked at once for each neighbour
_WHAT = "the structural bounds"


class _Undercounting(Counting):
    def parallel(self, a: Piece, b: Piece) -> Piece:
        """Once a piece has grown too large, only the safer of the two relays."""
        if max(a.whole.degree(), b.whole.degree()) <= _LARGEST_PIECE:
            return super().parallel(a, b)
        safer, riskier = sorted((a, b), key=lambda piece: piece.risk)
        self.factors.append(riskier.alive)
        return safer


def surely_working(core: Core[Piece], budget: Budget) -> Counts:
    """A lower bound on each coefficient of a connected graph."""
    algebra, rank = _Undercounting(), _attachment_order(core.links, budget)
    with Arena(budget, _WHAT) as arena:
        graph = PieceGraph(arena, algebra, core.links, core.edges)
        for v in reversed(rank):  # so that what is left stays connected
            if graph.degree(v) < 3:
                continue
            star = graph.remove(v)
            alive = product((x.alive for x in star.values()), budget)
            attached = alive - product((x.split for x in star.values()), budget)
            if attached.degree() > _LARGEST_PIECE:
                algebra.factors.append(attached)
            else:
                u, w = _relayed_pair(graph, star, rank)
                others = (x.alive for t, x in star.items() if t not in (u, w))
                whole = product([star[u].whole, star[w].whole, *others], budget)
                graph.add(u, w, Piece(whole, attached - whole, star[u].risk + star[w].risk))
            graph.reduce(list(star))
        assert len(graph.nodes()) == 1
    return product(algebra.factors, budget)


def _attachment_order(core: Links[Piece], budget: Budget) -> dict[int, int]:
    """Number the nodes so that each is the one most reliably attached to those before it."""
    rank: dict[int, int] = {}
    risk = dict.fromkeys(core, 1.0)
    heap = [(1.0, 0, min(core, key=lambda v: _isolation(core[v])))]
    while heap:
        v = heappop(heap)[2]
        if v not in rank:
            budget.check()
            rank[v] = len(rank)
            for u, piece in core[v].items():
                if u not in rank:
                    risk[u] *= piece.risk / (1 + piece.risk)
                    heappush(heap, (risk[u], len(rank), u))
    return rank


def _relayed_pair(
    graph: "PieceGraph[Piece]", star: dict[int, Piece], rank: dict[int, int]
) -> tuple[int, int]:
    """The neighbour that most needs another way back, and its best way through the star."""

    def need(u: int) -> float:
        sample = graph.star(u, _MOST_SAMPLED).items()
        return math.prod(piece.risk for t, piece in sample if rank[t] < rank[u])

    earliest = min(star, key=rank.__getitem__)
    u = max((u for u in star if u != earliest), key=need)
    return u, min((w for w in star if rank[w] < rank[u]), key=lambda w: (star[w].risk, -rank[w]))


def _isolation(star: dict[int, Piece]) -> float:
    return math.prod(piece.risk for piece in star.values())


def possibly_working(core: Core[Piece], budget: Budget) -> Counts:
    """An upper bound on each coefficient of a connected graph."""
    grounded, algebra = _ground_nodes(core.links, budget), Counting()
    merged = dict.fromkeys(grounded[1:], grounded[0])
    nodes = [v for v in core.links if v not in merged]
    edges = [(merged.get(u, u), merged.get(v, v), piece) for u, v, piece in polled(core.edges)]
    with Arena(budget, _WHAT) as arena:
        graph = PieceGraph(arena, algebra, nodes, edges)
        graph.reduce(nodes)
        assert len(graph.nodes()) == 1
    most_failed = sum(x.whole.degree() + 1 for _, _, x in core.edges) - len(core.links) + 1
    return product(algebra.factors, budget, most_failed + 1)


def _ground_nodes(core: Links[Piece], budget: Budget) -> list[int]:
    """Nodes to merge so that the rest is a forest of small trees, which holds the weakest nodes."""
    from networkx.utils import UnionFind

    trees = UnionFind()
    degrees: dict[int, int] = {}  # in all, for each tree by its root
    grounded = []
    for v in sorted(core, key=lambda v: (-_isolation(core[v]), v)):
        budget.check()
        roots = [trees[u] for u in core[v] if u in trees.parents]
        total = len(core[v]) + sum(degrees[root] for root in roots)
        if len(set(roots)) < len(roots) or (roots and total > _LARGEST_PIECE):
            grounded.append(v)
            continue
        trees.union(v, *roots)
        degrees[trees[v]] = total
    return grounded
