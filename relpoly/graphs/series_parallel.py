"""Pendant, series, parallel and cut-node reductions, for any algebra of two-pole pieces."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from ..model.network import Indices
from ..runtime.budget import Budget
from ..runtime.polling import polled
from .blocks import blocks_of, members

Piece = TypeVar("Piece")
Links: TypeAlias = dict[int, dict[int, Piece]]
"""A simple graph whose edges are pieces of the network: ``links[u][v] is links[v][u]``."""


class Reduction(ABC, Generic[Piece]):
    """A graph of pieces that shrinks. A subclass keeps account of what leaves it."""

    def __init__(self, links: Links[Piece], budget: Budget) -> None:
        self.links = {v: dict(star) for v, star in polled(links.items())}
        self.budget = budget

    @abstractmethod
    def parallel(self, a: Piece, b: Piece) -> Piece:
        """The piece that replaces two between the same nodes."""

    @abstractmethod
    def series(self, a: Piece, b: Piece) -> Piece:
        """The piece that replaces the only two at a node."""

    @abstractmethod
    def bridge(self, piece: Piece) -> None:
        """Account for the only piece at a node."""

    def add(self, u: int, v: int, piece: Piece) -> None:
        if v in self.links[u]:
            piece = self.parallel(self.links[u][v], piece)
        self.links[u][v] = self.links[v][u] = piece

    def remove(self, v: int) -> dict[int, Piece]:
        """Take out a node, and return its pieces by neighbour."""
        self.budget.check()
        star = self.links.pop(v)
        for u in star:
            del self.links[u][v]
        return star

    def reduce(self, nodes: Iterable[int]) -> None:
        """Remove nodes with one or two neighbours, starting from ``nodes``, until none is left."""
        pending = deque(nodes)
        while pending:
            v = pending.popleft()
            if not 1 <= len(self.links.get(v, ())) <= 2:
                continue
            star = self.remove(v)
            pending += star
            if len(star) == 1:
                self.bridge(*star.values())
            else:
                (u, a), (w, b) = star.items()
                self.add(u, w, self.series(a, b))

    def cores(self) -> list[Links[Piece]] | None:
        """Reduce to 2-connected graphs of degree three or more; ``None`` if disconnected."""
        # Odd nodes first, and so on: the pieces of a chain then pair up with their equals in size.
        self.reduce(sorted(self.links, key=lambda v: v & -v))
        if len(self.links) == 1:
            return []
        edges = edges_of(self.links)
        ends = ends_of(edges)
        blocks = blocks_of(max(self.links) + 1, ends, 0, self.budget)
        if np.count_nonzero(blocks.of_node[list(self.links)] < 0) > 1:
            return None
        if len(blocks.top) == 1:
            return [self.links]
        cores = []
        for block in members(blocks.of_edge, len(blocks.top)):
            self.links = {v: {} for v in polled(ends[block].ravel().tolist())}
            for edge in polled(block.tolist()):
                self.add(*edges[edge])
            self.reduce(list(self.links))
            if len(self.links) > 1:
                cores.append(self.links)
        return cores


def edges_of(links: Links[Piece]) -> list[tuple[int, int, Piece]]:
    edges = ((u, v, piece) for u, star in links.items() for v, piece in star.items() if u < v)
    return list(polled(edges))


def ends_of(edges: list[tuple[int, int, Piece]]) -> Indices:
    flat = [v for edge in polled(edges) for v in edge[:2]]
    return np.array(flat, dtype=np.int32).reshape(-1, 2)
