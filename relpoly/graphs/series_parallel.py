"""Reduces a network to its cores, for any algebra of two-pole pieces."""

from collections.abc import Collection, Iterable
from typing import Generic, NamedTuple, Protocol, TypeAlias, TypeVar

import numpy as np

from ..model.network import Indices
from ..runtime._arena import Arena
from ..runtime.budget import Budget
from ..runtime.polling import polled
from ._reduction import PieceGraph
from .blocks import blocks_of, members

Piece = TypeVar("Piece")
Edges: TypeAlias = list[tuple[int, int, Piece]]
Links: TypeAlias = dict[int, dict[int, Piece]]
"""A simple graph whose edges are pieces of the network: ``links[u][v] is links[v][u]``."""


class Algebra(Protocol[Piece]):
    """Combines pieces, and keeps account of those that leave the graph."""

    def parallel(self, a: Piece, b: Piece) -> Piece:
        """The piece that replaces two between the same nodes."""

    def series(self, a: Piece, b: Piece) -> Piece:
        """The piece that replaces the only two at a node."""

    def bridge(self, piece: Piece) -> None:
        """Account for the only piece at a node."""

    def loop(self, piece: Piece) -> None:
        """Account for a piece with both ends at one node."""


class Core(NamedTuple, Generic[Piece]):
    """A 2-connected graph in which each node has three neighbours or more."""

    links: Links[Piece]
    edges: Edges[Piece]
    """The same pieces, oldest first."""


def cores_of(
    nodes: Collection[int], edges: Edges[Piece], algebra: Algebra[Piece], budget: Budget
) -> list[Core[Piece]] | None:
    """What no reduction removes, or ``None`` if the graph is not connected."""
    # Odd nodes first, and so on: the pieces of a chain then pair up with their equals in size.
    whole = _reduced(nodes, edges, sorted(nodes, key=lambda v: v & -v), algebra, budget)
    if len(whole.links) == 1:
        return []
    edges = edges_of(whole.links)
    ends = ends_of(edges)
    blocks = blocks_of(max(whole.links) + 1, ends, 0, budget)
    if np.count_nonzero(blocks.of_node[list(whole.links)] < 0) > 1:
        return None
    if len(blocks.top) == 1:
        return [whole]
    cores = []
    for block in members(blocks.of_edge, len(blocks.top)):
        inside = list(dict.fromkeys(polled(ends[block].ravel().tolist())))
        core = _reduced(inside, [edges[e] for e in block.tolist()], inside, algebra, budget)
        if core.edges:
            cores.append(core)
    return cores


def _reduced(
    nodes: Iterable[int],
    edges: Edges[Piece],
    order: list[int],
    algebra: Algebra[Piece],
    budget: Budget,
) -> Core[Piece]:
    with Arena(budget, "reducing the graph") as arena:
        graph = PieceGraph(arena, algebra, nodes, edges)
        graph.reduce(order)
        core: Core[Piece] = Core({v: {} for v in polled(graph.nodes())}, graph.edges())
    for u, v, piece in polled(core.edges):
        core.links[u][v] = core.links[v][u] = piece
    return core


def edges_of(links: Links[Piece]) -> Edges[Piece]:
    edges = ((u, v, piece) for u, star in links.items() for v, piece in star.items() if u < v)
    return list(polled(edges))


def ends_of(edges: Edges[Piece]) -> Indices:
    flat = [v for edge in polled(edges) for v in edge[:2]]
    return np.array(flat, dtype=np.int32).reshape(-1, 2)
