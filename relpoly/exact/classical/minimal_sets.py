"""Minimal path sets and minimal cut sets, listed one at a time.

Both searches backtrack, and take a branch only after a graph search has shown that it holds a
set. So the wait for the next set is polynomial, however many sets there are.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import pairwise
from typing import TypeAlias

from ...graphs.elimination import edge_pairs
from ...model.measures import terminal_measure
from ...model.network import Edge, Graph
from ...model.posing import origin_of, pose
from ...model.problem import Problem
from ...model.reference import public
from ...runtime.polling import CHECK, polled

Adjacency: TypeAlias = list[list[tuple[int, int]]]
"""For each node its (neighbour, edge) pairs, without loops."""

_NODES_PER_CHECK = 4096


@public
def minimal_path_sets(
    G: Graph, terminals: Iterable[Hashable] | None = None
) -> Iterator[frozenset[Edge]]:
    """Iterate over the minimal sets of edges that connect the terminals.

    These are the trees that hold every terminal and have no other leaves: the spanning trees
    when ``terminals`` is omitted, and the simple paths when there are two. One terminal has the
    empty set alone. Terminals that are not connected have none.

    Parameters
    ----------
    terminals : collection of nodes, optional
        The nodes that must be connected to each other. Default: all nodes.

    Returns
    -------
    iterator of frozenset
        The sets, in no order of size. An edge is ``(u, v)``, or ``(u, v, key)`` in a multigraph.

    Raises
    ------
    InputError
        At the call, if the graph or a terminal is invalid.

    Notes
    -----
    The iterator is lazy. The next set takes O(nm) time at most, however many sets there are.

    References
    ----------
    C. J. Colbourn, *The Combinatorics of Network Reliability*, Oxford University Press, 1987.

    Examples
    --------
    >>> triangle = [("a", "b"), ("b", "c"), ("a", "c")]
    >>> sorted(sorted(edges) for edges in minimal_path_sets(triangle, ["a", "c"]))
    [[('a', 'b'), ('b', 'c')], [('a', 'c')]]
    """
    problem = pose("minimal_path_sets", G, terminal_measure(terminals), optional=True)
    return _named(origin_of(problem).network.edges, path_sets(problem))


@public
def minimal_cut_sets(
    G: Graph, terminals: Iterable[Hashable] | None = None
) -> Iterator[frozenset[Edge]]:
    """Iterate over the minimal sets of edges whose failure disconnects the terminals.

    Each splits the terminals' component into two connected parts, with a terminal in both. All
    nodes are terminals when ``terminals`` is omitted. One terminal has no cut set. Terminals that
    are not connected have the empty set alone.

    Parameters
    ----------
    terminals : collection of nodes, optional
        The nodes that must be connected to each other. Default: all nodes.

    Returns
    -------
    iterator of frozenset
        The sets, in no order of size. An edge is ``(u, v)``, or ``(u, v, key)`` in a multigraph.

    Raises
    ------
    InputError
        At the call, if the graph or a terminal is invalid.

    Notes
    -----
    The iterator is lazy. The next set takes O(n²m) time at most, however many sets there are.

    References
    ----------
    C. J. Colbourn, *The Combinatorics of Network Reliability*, Oxford University Press, 1987.

    Examples
    --------
    >>> triangle = [("a", "b"), ("b", "c"), ("a", "c")]
    >>> sorted(sorted(edges) for edges in minimal_cut_sets(triangle, ["a", "c"]))
    [[('a', 'b'), ('a', 'c')], [('a', 'c'), ('b', 'c')]]
    """
    problem = pose("minimal_cut_sets", G, terminal_measure(terminals), optional=True)
    return _named(origin_of(problem).network.edges, _cut_sets(problem))


def _named(names: list[Edge], sets: Iterator[list[int]]) -> Iterator[frozenset[Edge]]:
    return (frozenset(names[edge] for edge in edges) for edges in sets)


def _prepare(problem: Problem) -> tuple[Adjacency, list[int] | None]:
    """The graph, and the terminals by distance from the first; ``None`` if disconnected."""
    adjacency: Adjacency = [[] for _ in polled(range(problem.n))]
    for edge, (u, v) in enumerate(edge_pairs(problem.ends)):
        if u != v:
            adjacency[u].append((v, edge))
            adjacency[v].append((u, edge))
    wanted = set(range(problem.n) if problem.terminals is None else problem.terminals.tolist())
    terminals = [v for v in _flood(adjacency, min(wanted), lambda v: True) if v in wanted]
    return adjacency, terminals if len(terminals) == len(wanted) else None


def _flood(adjacency: Adjacency, start: int, is_open: Callable[[int], bool]) -> list[int]:
    """The nodes that ``start`` reaches through open nodes, nearest first."""
    reached, seen = [start], {start}
    for u in reached:
        for v, _ in adjacency[u]:
            if v not in seen and is_open(v):
                seen.add(v)
                reached.append(v)
                if not len(reached) % _NODES_PER_CHECK:
                    CHECK.get()()
    return reached


def path_sets(problem: Problem) -> Iterator[list[int]]:
    """The minimal path sets as edge numbers.

    A tree grows by a path from each terminal in turn that it does not hold yet. Every choice of
    paths gives a minimal path set, and each set comes from one choice.
    """
    adjacency, terminals = _prepare(problem)
    if terminals is None:
        return
    in_tree = [False] * len(adjacency)
    in_tree[terminals[0]] = True
    tree: list[int] = []
    stack: list[tuple[int, Iterator[bool]]] = []
    position = 0
    while True:
        while position < len(terminals) and in_tree[terminals[position]]:
            position += 1
        if position < len(terminals):
            stack.append((position, _graft(adjacency, terminals[position], in_tree, tree)))
        else:
            yield tree.copy()
        while stack and not next(stack[-1][1], False):
            stack.pop()
        if not stack:
            return
        position = stack[-1][0]


def _graft(
    adjacency: Adjacency, start: int, in_tree: list[bool], tree: list[int]
) -> Iterator[bool]:
    """Add to the tree each simple path from ``start`` in turn, taking the last one out again."""
    tried: dict[int, set[int]] = {start: set()}  # the path's nodes, with the edges taken from each
    while tried:
        CHECK.get()()
        if route := _route(adjacency, tried, in_tree):
            for v, edge in route:
                tried.setdefault(v, set()).add(edge)
                tree.append(edge)
            for v in tried:
                in_tree[v] = True
            yield True
            for v in tried:
                in_tree[v] = False
        else:
            tried.popitem()
        if tried:
            tree.pop()


def _route(
    adjacency: Adjacency, tried: dict[int, set[int]], in_tree: list[bool]
) -> list[tuple[int, int]]:
    """A shortest new way from the path's tip to the tree, as (node, edge from it) steps."""
    tip = next(reversed(tried))
    came_by: dict[int, tuple[int, int]] = {}
    reached, taken = [tip], tried[tip]
    for u in reached:
        for v, edge in adjacency[u]:
            if v in came_by or v in tried or edge in taken:
                continue
            came_by[v] = (u, edge)
            if in_tree[v]:
                route = [came_by[v]]
                while route[-1][0] != tip:
                    route.append(came_by[route[-1][0]])
                return route[::-1]
            reached.append(v)
            if not len(reached) % _NODES_PER_CHECK:
                CHECK.get()()
    return []


def _cut_sets(problem: Problem) -> Iterator[list[int]]:
    """The minimal cut sets as edge numbers, each found by its side without the first terminal."""
    adjacency, terminals = _prepare(problem)
    if terminals is None:
        yield []
        return
    is_terminal = set(terminals).__contains__
    # The near side grows outwards and stays connected. Each node in turn is the first far one.
    order = _flood(adjacency, terminals[0], lambda v: True)
    far = [True] * len(adjacency)
    for near, first_far in pairwise(order[: order.index(terminals[-1]) + 1]):
        far[near] = False
        side = _flood(adjacency, first_far, far.__getitem__)
        if any(map(is_terminal, side)):
            yield from _shrink(adjacency, side, is_terminal)


def _shrink(
    adjacency: Adjacency, side: list[int], is_terminal: Callable[[int], bool]
) -> Iterator[list[int]]:
    """The cuts whose far side lies within ``side``, which is one, and holds its first node."""
    far = set(side)
    fixed = dict.fromkeys(side[:1])  # nodes that stay far, in the order in which they were fixed
    # For each cut on the way here: its far ends that are yet to be moved across, the nodes that
    # it moved, and how many nodes were fixed before.
    stack: list[tuple[list[int], set[int], int]] = []
    moved: set[int] | None = set()
    while True:
        if moved is not None:
            cut = [(u, edge) for u in far for v, edge in adjacency[u] if v not in far]
            yield [edge for _, edge in cut]
            stack.append((sorted({u for u, _ in cut} - fixed.keys()), moved, len(fixed)))
            moved = None
        candidates, taken, fixed_before = stack[-1]
        if candidates:
            # Moving a node may strand others, which then cross with it.
            v = candidates[-1]
            far.remove(v)
            rest = set(_flood(adjacency, side[0], far.__contains__))
            far.add(v)
            if fixed.keys() <= rest and any(map(is_terminal, rest)):
                moved, far = far - rest, rest
                continue
        else:
            stack.pop()
            if not stack:
                return
            far |= taken
            while len(fixed) > fixed_before:
                fixed.popitem()
        fixed[stack[-1][0].pop()] = None
