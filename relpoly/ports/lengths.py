"""Shortest paths, minimum cuts and walks through all nodes. All are exact, and rounded once."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple, Unpack

from gmpy2 import mpq

from ..runtime.budget import Budget, Limits
from ..runtime.interruptible import interruptibly
from ..runtime.unbatched import unbatched
from .connection import as_fraction
from .fold import Rule, fold, number_type
from .piece import Pieces
from .port import Arc, Number, Port, Shape, bottom_up
from .reference import a_length

_FEW_NODES = 7  # up to here, trying every cut is quicker than a flow
_MANY_ARCS = 5000  # from here a flow in NetworkX can take a second


def in_time(search: Callable[..., Any], budget: Budget, shape: Shape, values: list[Any]) -> Any:
    """Run a search in NetworkX. Ctrl-C stops that, but a time limit needs a child process."""
    long = budget.time_limit is not None and len(values) > _MANY_ARCS
    return interruptibly(long, search, shape, values)


@dataclass
class _Distance:
    budget: Budget

    def arc(self, arc: Arc) -> Any:
        return mpq(arc.length)

    def series(self, a: Any, b: Any) -> Any:
        return a + b

    def parallel(self, a: Any, b: Any) -> Any:
        return min(a, b)

    def glue(self, a: Any, b: Any) -> Any:
        return a

    def piece(self, shape: Shape, parts: list[Any]) -> Any:
        return in_time(_distance, self.budget, shape, parts)


def _distance(shape: Shape, lengths: list[Any]) -> Any:
    import networkx as nx

    return nx.single_source_dijkstra_path_length(merged(shape, lengths, min), 0).get(1, math.inf)


@dataclass
class _Cut:
    budget: Budget

    def arc(self, arc: Arc) -> Any:
        return mpq(arc.capacity)

    def series(self, a: Any, b: Any) -> Any:
        return min(a, b)

    def parallel(self, a: Any, b: Any) -> Any:
        return a + b

    def glue(self, a: Any, b: Any) -> Any:
        return a

    def piece(self, shape: Shape, parts: list[Any]) -> Any:
        if shape.nodes <= _FEW_NODES and len(parts) <= _MANY_ARCS:
            arcs = list(zip(shape.ends, parts, strict=True))
            sides = product([0], [1], *[(0, 1)] * (shape.nodes - 2))
            return min(sum([x for (u, v), x in arcs if side[u] != side[v]]) for side in sides)
        return in_time(_flow, self.budget, shape, parts)


def _flow(shape: Shape, capacities: list[Any]) -> Any:
    import networkx as nx

    return nx.maximum_flow_value(merged(shape, capacities, operator.add), 0, 1, capacity="weight")


def merged(shape: Shape, values: list[Any], combine: Any) -> Any:
    """A simple NetworkX graph whose weights combine the values of parallel arcs."""
    import networkx as nx

    G = nx.Graph()
    G.add_nodes_from(range(shape.nodes))
    for (u, v), value in zip(shape.ends, values, strict=True):
        if u != v:
            G.add_edge(
                u, v, weight=combine(value, G[u][v]["weight"]) if G.has_edge(u, v) else value
            )
    return G


class _Cover(NamedTuple):
    """The least length of the arcs that a walk through all nodes uses within a port.

    By Euler's theorem, such a walk is a connected multiset of arcs with even degrees, except at
    the ends of an open walk. So only three things can be seen from outside the port.
    """

    closed: Any
    """The poles are joined and even: the walk crosses twice, or turns at the far pole."""
    split: Any
    """Each inner node is reached from one pole or the other, and the poles are not joined."""
    open: Any
    """The poles are joined and odd: the walk crosses once."""


class _Walk:
    def __init__(self, budget: Budget) -> None:
        self.pieces = Pieces(budget, math.inf, 0, min, operator.add, None, walks=True)

    def arc(self, arc: Arc) -> _Cover:
        length = mpq(arc.length)
        return _Cover(2 * length, 0, length)

    def series(self, a: _Cover, b: _Cover) -> _Cover:
        split = min(a.split + b.closed, a.closed + b.split)
        return _Cover(a.closed + b.closed, split, a.open + b.open)

    def parallel(self, a: _Cover, b: _Cover) -> _Cover:
        a_even, b_even = min(a.closed, a.split), min(b.closed, b.split)
        closed = min(a.open + b.open, a.closed + b_even, a_even + b.closed)
        return _Cover(closed, a.split + b.split, min(a.open + b_even, a_even + b.open))

    def glue(self, a: _Cover, b: _Cover) -> _Cover:
        return _Cover(*(length + b.closed for length in a))

    def piece(self, shape: Shape, parts: list[_Cover]) -> _Cover:
        return _Cover(*self.pieces.evaluate(shape, parts))


@a_length
def shortest_path(port: Port, **limits: Unpack[Limits]) -> Number:
    """The length of a shortest path between the poles, or infinity if there is none.

    Notes
    -----
    The operations are linear in the distinct parts. An indivisible piece may have any size.

    Examples
    --------
    >>> from relpoly.ports import arc, parallel, series
    >>> shortest_path(parallel(arc(length=5), series(arc(length=1), arc(length=2))))
    3
    """
    with unbatched(limits, "shortest_path") as budget:
        return _evaluate(port, _Distance(budget), "length", budget)


@a_length
def minimum_cut(port: Port, **limits: Unpack[Limits]) -> Number:
    """The least total capacity of arcs that separate the poles, which is the maximum flow.

    Notes
    -----
    The operations are linear in the distinct parts. An indivisible piece may have any size.

    Examples
    --------
    >>> from relpoly.ports import arc, parallel, series
    >>> minimum_cut(parallel(arc(capacity=5), series(arc(capacity=1), arc(capacity=2))))
    6
    """
    with unbatched(limits, "minimum_cut") as budget:
        return _evaluate(port, _Cut(budget), "capacity", budget)


@a_length
def open_walk(port: Port, **limits: Unpack[Limits]) -> Number:
    """The length of a shortest walk from the source to the target through all nodes.

    It may repeat nodes and arcs. The length is infinite if the port is disconnected.

    Examples
    --------
    >>> from relpoly.ports import arc, parallel, series
    >>> square = parallel(series(arc(), arc()), series(arc(), arc()))
    >>> shortest_path(square), open_walk(square), closed_walk(square)
    (2, 4, 4)
    """
    with unbatched(limits, "open_walk") as budget:
        return _evaluate(port, _Walk(budget), "length", budget, "open")


@a_length
def closed_walk(port: Port, **limits: Unpack[Limits]) -> Number:
    """The length of a shortest closed walk through all nodes.

    It may repeat nodes and arcs. The length is infinite if the port is disconnected.

    Examples
    --------
    >>> from relpoly.ports import arc, series
    >>> closed_walk(series(arc(length=1), arc(length=2)))
    6
    """
    with unbatched(limits, "closed_walk") as budget:
        return _evaluate(port, _Walk(budget), "length", budget, "closed")


def _evaluate(port: Port, rule: Rule[Any], field: str, budget: Budget, member: str = "") -> Number:
    order = bottom_up(port)
    value = fold(order, rule, budget)
    return rounded(getattr(value, member) if member else value, number_type(order, field))


def rounded(value: Any, kind: type[Number]) -> Number:
    """An exact value as the kind of number that the arcs were given in."""
    if value == math.inf:
        return math.inf
    try:
        return as_fraction(value) if kind is Fraction else kind(value)
    except OverflowError:
        return math.inf
