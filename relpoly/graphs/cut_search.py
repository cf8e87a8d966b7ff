"""The minimal cuts of a graph with a root and targets, the most probable first.

A cut is the set of arcs that enter a *far* side, which holds a target and not the root. A
*branch* is the cuts in which some nodes are fixed near and some far, and a maximum flow finds its
likeliest. Every other minimal cut has an end of one of that cut's arcs on the other side, which
divides the rest of the branch (Lawler's scheme). A branch goes on from its parent's flow.

Flows multiply where ordinary flows add, so no logarithm is taken and the order is exact. An arc's
*room* starts as its probability of failing, and rises to 1 as it fills. Room 0 never fills.
"""

import heapq
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ..runtime.polling import CHECK, polled

_ONE = mpq(1)
_NEAR, _FAR = False, True
_FLOW = -1  # the key under which a branch's rooms hold the value of its flow


class Arcs:
    """A graph whose root is node 0 and reaches all nodes. Arc ``a ^ 1`` is the reverse of arc a."""

    def __init__(self, n: int, chances: dict[tuple[int, int], Any], targets: list[int]) -> None:
        """``chances`` has each arc's probability of failing, by its tail and its head."""
        self.head: list[int] = []
        self.room: list[Any] = []
        self.real: list[bool] = []
        """False for an arc that only lets flow be taken back."""
        self.entering: list[list[tuple[int, int]]] = [[] for _ in polled(range(n))]
        """For each node, the arcs that enter it, each with its tail."""
        for u, v in polled(chances):
            if u < v or (v, u) not in chances:
                for pair in ((u, v), (v, u)):
                    self.entering[pair[1]].append((len(self.head), pair[0]))
                    self.head.append(pair[1])
                    self.room.append(chances.get(pair, _ONE))
                    self.real.append(pair in chances)
        self.two_way = all(self.real)
        # In a random order the earlier targets lie all around, which keeps the searches short.
        order = np.random.default_rng(0).permutation(len(targets)).tolist() if n > 2 else [0]
        self.targets = [targets[place] for place in order]
        self.rank = [n] * n
        for rank, v in enumerate([0, *self.targets]):
            self.rank[v] = rank

    def reached(self, starts: Iterable[int], cut: set[int], shunned: set[int]) -> set[int]:
        """The nodes that ``starts`` reach without the arcs ``cut`` and the nodes ``shunned``."""
        CHECK.get()()
        found, real = set(starts), self.real
        queue = list(found)
        for u in queue:
            for arc, v in self.entering[u]:
                if v not in found and real[arc ^ 1] and arc ^ 1 not in cut and v not in shunned:
                    found.add(v)
                    queue.append(v)
        return found

    def are_joined(self, nodes: set[int], side: set[int], inside: bool) -> bool:
        """Whether two-way arcs connect the ``nodes`` inside a side, or outside it."""
        queue = [min(nodes)]
        found, missing = set(queue), len(nodes) - 1
        for u in queue:
            if not missing:
                break
            for _, v in self.entering[u]:
                if v not in found and (v in side) is inside:
                    found.add(v)
                    queue.append(v)
                    missing -= v in nodes
        return not missing


class _Branch(NamedTuple):
    graph: int
    rank: int
    """The target of this rank is the first that is far."""
    fixed: dict[int, bool]
    """Whether each of some nodes is far. If none is fixed, the branch holds all later ranks too."""
    room: dict[int, Any]
    """Of the arcs that a flow has passed. It is shared between branches, and never changed."""


class CutSearch:
    """An iterator over (probability, graph, arcs), for several graphs at once.

    Cuts of probability 0 are left out. An exception from the time limit loses nothing.
    """

    def __init__(self, graphs: list[Arcs]) -> None:
        self.graphs = graphs
        self.held = 0
        """How many rooms and fixed nodes have been put in the queue, and not taken out."""
        self._queue: list[tuple[Any, int, _Branch]] = []
        self._turn = count(0, -1)  # among equals the newest comes first, and so is finished soon
        for number, graph in polled(reversed(list(enumerate(graphs)))):
            self._push(_bound(graph), _Branch(number, 1, {}, {}))

    def __iter__(self) -> Iterator[tuple[Any, int, list[int]]]:
        return self

    def __next__(self) -> tuple[Any, int, list[int]]:
        check = CHECK.get()
        while self._queue:
            check()
            key, _, branch = heapq.heappop(self._queue)
            self.held -= len(branch.room) + len(branch.fixed)
            try:
                cut = self._advance(-key, branch)
            except BaseException:
                self._push(-key, branch)
                raise
            if cut is not None:
                return -key, branch.graph, cut
        raise StopIteration

    def _push(self, bound: Any, branch: _Branch) -> None:
        """No cut of the branch is likelier than ``bound``."""
        if bound:
            heapq.heappush(self._queue, (-bound, next(self._turn), branch))
            self.held += len(branch.room) + len(branch.fixed)

    def _advance(self, bound: Any, branch: _Branch) -> list[int] | None:
        """Work on the branch with the highest bound. Returns its likeliest cut, if that is next."""
        graph = self.graphs[branch.graph]
        if not branch.fixed:
            if branch.rank < len(graph.targets):
                self._push(bound, branch._replace(rank=branch.rank + 1))
            target = graph.targets[branch.rank - 1]
            self._push(bound, branch._replace(fixed={target: _FAR}, room={_FLOW: _ONE}))
            return None
        branch = branch._replace(room=branch.room.copy())
        while isinstance(found := _search(graph, branch), list):
            if (flow := _fill(graph, branch.room, found)) < bound:
                self._push(flow, branch)
                return None
        cut, belongs = _minimal_cut(graph, branch, found)
        fixed = branch.fixed.copy()
        ends = [(graph.head[a], _FAR) for a in cut] + [(graph.head[a ^ 1], _NEAR) for a in cut]
        for v, side in ends:
            if graph.rank[v] >= branch.rank and v not in fixed:
                self._push(bound, branch._replace(fixed=fixed | {v: not side}))
                fixed[v] = side
        return cut if belongs else None


def _bound(graph: Arcs) -> Any:
    """No cut of a block is likelier. Unless it is a bridge, a two-way block needs two arcs."""
    if not graph.two_way or len(graph.head) == 2:
        return max(q for q, real in zip(graph.room, graph.real, strict=True) if real)
    first, second = heapq.nlargest(2, polled(map(max, graph.room[::2], graph.room[1::2])))
    return first * second


def _search(graph: Arcs, branch: _Branch) -> list[int] | set[int]:
    """A shortest path with room from a near node to a far one, or else the smallest far side."""
    CHECK.get()()
    _, first, fixed, room = branch
    rank, empty = graph.rank, graph.room
    leaves_by = {v: -1 for v, far in fixed.items() if far}
    queue = list(leaves_by)
    for v in queue:
        for arc, u in graph.entering[v]:
            if u not in leaves_by and (room[arc] if arc in room else empty[arc]) != _ONE:
                if rank[u] < first or u in fixed:
                    path = [arc]
                    while (onward := leaves_by[graph.head[path[-1]]]) >= 0:
                        path.append(onward)
                    return path
                leaves_by[u] = arc
                queue.append(u)
    return set(queue)


def _fill(graph: Arcs, room: dict[int, Any], path: list[int]) -> Any:
    """Send all that fits along a path. Returns the value of the whole flow."""
    rooms = [room.get(arc, graph.room[arc]) for arc in path]
    if amount := max(rooms):
        for arc, left in zip(path, rooms, strict=True):
            room[arc] = left / amount
            room[arc ^ 1] = room.get(arc ^ 1, graph.room[arc ^ 1]) * amount
    room[_FLOW] *= amount
    return room[_FLOW]


def _minimal_cut(graph: Arcs, branch: _Branch, far: set[int]) -> tuple[list[int], bool]:
    """A minimal cut among the arcs that enter ``far``, and whether it belongs to the branch.

    It does if the nodes that it leaves unreached are those that the branch fixes far, and none
    that it fixes near. No cut is returned if no cut of the branch can be minimal.
    """
    head, real = graph.head, graph.real
    cut = [arc for v in far for arc, u in graph.entering[v] if u not in far and real[arc]]
    heads, tails = {head[arc] for arc in cut}, {head[arc ^ 1] for arc in cut}
    if graph.two_way and graph.are_joined(heads, far, True) and graph.are_joined(tails, far, False):
        return cut, True
    needed = {v for v, side in branch.fixed.items() if side is _NEAR}
    needed.update(graph.targets[: branch.rank - 1])
    barred = {v for v, side in branch.fixed.items() if side is _FAR}
    near = graph.reached([0], set(), far)
    if not needed <= near and not needed <= graph.reached([0], set(), barred):
        return [], False
    # Each target that is cut off needs the arcs that lead on to it. The fewest are minimal.
    cut = [arc for arc in cut if head[arc ^ 1] in near]
    onward = {v: graph.reached([v], set(), near) for v in {head[arc] for arc in cut}}
    cuts = ([a for a in cut if t in onward[head[a]]] for t in graph.targets if t not in near)
    cut = min(cuts, key=len)
    near = graph.reached([0], set(cut), set())
    return cut, needed <= near and near.isdisjoint(barred)
