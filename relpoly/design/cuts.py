"""The minimal cut sets of a network, the most probable first."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Unpack

import numpy as np
from gmpy2 import mpq

from ..graphs.blocks import blocks_of, members
from ..graphs.cut_search import Arcs, CutSearch
from ..graphs.reach import components, reached, with_sure_tails
from ..model.errors import TINY, InputError, warn_of_underflow
from ..model.failures import Keywords, take_failures
from ..model.measures import ALL_TERMINAL, Measure
from ..model.network import FAILS_WITH, Edge, Graph, Indices, Mask
from ..model.numbers import Probability
from ..model.pickles import reduced
from ..model.posing import origin_of, pose
from ..model.problem import Problem
from ..model.reference import public
from ..runtime.budget import Budget, Limits
from ..runtime.polling import CHECK, polled

_LINK_BYTES, _HELD_BYTES = 900, 100  # of a link in a search, and of an entry in its queue
_SURE = -1  # in place of an element, for a link that never fails


@dataclass(frozen=True)
class Cut:
    """A minimal cut set, as `likeliest_cuts` gives it.

    Attributes
    ----------
    edges : frozenset
        Each is ``(u, v)``, or ``(u, v, key)`` in a multigraph.
    probability : float or Fraction
        That all of them are down, whatever the other edges do.

    Examples
    --------
    >>> next(likeliest_cuts([("a", "b")], 0.75))
    Cut(edges=frozenset({('a', 'b')}), probability=0.25)
    """

    edges: frozenset[Edge]
    probability: float | Fraction

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self, 1, self.edges, self.probability)


@public
def likeliest_cuts(
    G: Graph, p: Probability, *, measure: Measure = ALL_TERMINAL, **keywords: Unpack[Keywords]
) -> Iterator[Cut]:
    """Iterate over the minimal sets of edges whose failure fails the network, likeliest first.

    A network that is down with every edge working has the empty cut alone. Cuts that hold an edge
    with ``p = 1`` come last, with probability 0. An edge that is marked ``never_fails`` is in no
    cut, and edges that share a ``fails_with`` are in a cut together and count once.

    Parameters
    ----------
    p : float, rational, mapping or str
        The probability that an edge works: one number, a mapping from edges, or the name of an
        edge attribute. Rationals give exact probabilities.
    measure : AllTerminal, KTerminal or Supply, optional
        What must be connected. Default: ``AllTerminal()``.
    node_p, groups, executor, checkpoint : None
        Refused, since a cut is a set of edges, and the search is one sequence of steps.
    time_limit : float, optional
        Seconds for each cut. After a refusal the iterator can go on.

    Returns
    -------
    iterator of Cut
        Each has ``edges`` and ``probability``. Use ``itertools.islice`` to take the first few.

    Raises
    ------
    InputError
        If an argument is invalid, or the measure is weighted.
    LimitExceeded
        If the search is past a limit.

    Notes
    -----
    The first cut takes up to one small maximum flow for each target, and each later one about two
    for each of its edges. Some flows find a cut that is not minimal, which is passed over, so the
    wait for the next cut has no polynomial bound.

    References
    ----------
    E. L. Lawler, "A procedure for computing the K best solutions to discrete optimization
    problems and its application to the shortest path problem", *Management Science* 18, 1972.

    Examples
    --------
    >>> p = {(0, 1): 0.5, (1, 2): 0.25, (2, 0): 0.75, (2, 3): 0.75}
    >>> for cut in likeliest_cuts(list(p), p):
    ...     print(sorted(cut.edges), cut.probability)
    [(0, 1), (1, 2)] 0.375
    [(2, 3)] 0.25
    [(1, 2), (2, 0)] 0.1875
    [(0, 1), (2, 0)] 0.125
    """
    failures = take_failures(keywords)
    if failures["node_p"] is not None or failures["groups"]:
        raise InputError(
            "likeliest_cuts lists sets of edges, so it takes no node_p or groups. To rank nodes or "
            "groups, use relpoly.importance with elements='nodes' or 'groups'"
        )
    with Budget(keywords) as budget:
        if budget.executor is not None or budget.checkpoint is not None:
            raise InputError("likeliest_cuts runs in one thread, with no executor or checkpoint")
        problem = pose("likeliest_cuts", G, measure, p, failures)
        if problem.p is None or problem.p.shape:
            raise InputError("likeliest_cuts takes one p for each edge, and not a curve")
        return _Cuts(problem, keywords)


class _Links(NamedTuple):
    """A graph in which each element is one link. The elements are numbered as edges are."""

    n: int
    ends: Indices
    one_way: Mask
    element: Indices


class _Cuts:
    """Two searches: for the cuts that can happen, and then for those of probability 0."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        assert problem.p is not None
        self.problem, self.p, self.limits = problem, problem.p, limits
        self.links = _links(problem)
        self.q = [1 - mpq(x) for x in polled(self.p.values.tolist())]
        self.q *= 1 if self.p.per_element else problem.m
        self.followers = dict(
            zip(problem.leaders, (x.tolist() for x in problem.groups), strict=True)
        )
        self.search: CutSearch | None = None
        self.elements: list[list[list[int]]] = []
        """For each graph of the search and each of its arcs."""
        self.impossible = False
        """Whether the second search has begun."""
        self.warned = False

    def __iter__(self) -> Iterator[Cut]:
        return self

    def __next__(self) -> Cut:
        with Budget(self.limits) as budget:

            def check() -> None:
                budget.check()
                held = 0 if self.search is None else self.search.held
                budget.require(_LINK_BYTES * self.problem.m + _HELD_BYTES * held, "the search")

            CHECK.set(check)  # until the budget is left
            check()
            while True:
                if self.search is None and not self._start(budget):
                    return self._cut([])
                assert self.search is not None
                for _, graph, arcs in self.search:
                    elements = [x for arc in arcs for x in self.elements[graph][arc]]
                    if not self.impossible or not all(self.q[x] for x in elements):
                        return self._cut(elements)
                if self.impossible or all(self.q[x] for x in self.links.element if x != _SURE):
                    raise StopIteration
                self.search, self.impossible = None, True

    def _start(self, budget: Budget) -> bool:
        """Make the search. Returns whether the network works when all its edges do."""
        q = [mpq(1, 2)] * len(self.q) if self.impossible else self.q
        found = _graphs(self.problem, self.links, [*q, mpq(0)], budget)
        self.search = CutSearch([graph for graph, _ in found or ()])
        self.elements = [elements for _, elements in found or ()]
        self.impossible |= found is None  # the empty cut is then the only one
        return found is not None

    def _cut(self, elements: list[int]) -> Cut:
        names = origin_of(self.problem).network.edges
        edges = frozenset(names[edge] for x in elements for edge in self.followers.get(x, [x]))
        probability = math.prod((self.q[x] for x in elements), start=mpq(1))
        if not self.p.exact and 0 < probability < TINY:
            if not self.warned:
                warn_of_underflow("the probability of a cut")
            probability, self.warned = 0, True
        return Cut(edges, self.p.as_rational(probability) if self.p.exact else float(probability))


def _links(problem: Problem) -> _Links:
    """Edges that are one element become a one-way link, with sure links to and from their ends."""
    n, ends, element = problem.n, problem.ends, np.arange(problem.m)
    one_way = np.zeros(problem.m, dtype=bool) if problem.one_way is None else problem.one_way
    if problem.sure is not None:
        element[problem.sure] = _SURE
    added: list[tuple[int, int, int]] = []
    kept = np.ones(problem.m, dtype=bool)
    for leader, edges in polled(zip(problem.leaders, problem.groups, strict=True)):
        nodes, numbers = np.unique(ends[edges], return_inverse=True)
        local = numbers.reshape(-1, 2).astype(np.int32)
        if one_way[edges].any() or components(len(nodes), local).any():
            name = origin_of(problem).network.edges[leader]
            raise InputError(
                f"likeliest_cuts needs the edges that share a {FAILS_WITH!r} to be two-way and "
                f"connected to each other, and those of {name!r} are not"
            )
        added += [(n, n + 1, leader), *((v, n, _SURE) for v in nodes)]
        added += [(n + 1, v, _SURE) for v in nodes]
        kept[edges], n = False, n + 2
    more = np.array(added, dtype=np.int32).reshape(-1, 3)
    return _Links(
        n,
        np.vstack((ends[kept], more[:, :2])),
        np.append(one_way[kept], np.ones(len(more), dtype=bool)),
        np.append(element[kept], more[:, 2]),
    )


def _graphs(
    problem: Problem, links: _Links, q: list[Any], budget: Budget
) -> list[tuple[Arcs, list[list[int]]]] | None:
    """Each block that matters, with its arcs' elements; ``None`` if it is down anyway.

    ``q`` is by element, and its last entry is for the sure links.
    """
    n, ends, one_way, element = links
    terminals = np.arange(problem.n) if problem.terminals is None else problem.terminals
    root = problem.root if problem.root >= 0 else terminals[0]
    lasting = np.array([not x for x in polled(q)])[element]
    merged = components(n, ends[lasting & ~one_way])
    ends, terminals, root = merged[ends], merged[terminals], int(merged[root])
    useful = reached(n, ends, one_way, root)
    if not useful[terminals].all():
        return None
    if one_way.any():  # the cuts stay the same, and the blocks get smaller
        ends = with_sure_tails(n, ends, one_way, root, terminals)
    kept = useful[ends].all(axis=1) & ~(one_way & (ends[:, 1] == root))
    ends, one_way, element = ends[kept], one_way[kept], element[kept]
    blocks = blocks_of(n, ends, root, budget)
    needed = np.isin(np.arange(n), terminals)
    found = []
    for block, edges in enumerate(members(blocks.of_edge, len(blocks.top))):
        budget.check()
        number = {int(blocks.top[block]): 0}
        bundles: dict[tuple[int, int], list[int]] = defaultdict(list)
        rows = zip(
            ends[edges].tolist(), one_way[edges].tolist(), element[edges].tolist(), strict=True
        )
        for (u, v), directed, x in polled(rows):
            u, v = number.setdefault(u, len(number)), number.setdefault(v, len(number))
            for pair in [(u, v)] if directed else [(u, v), (v, u)]:
                bundles[pair].append(x)
        if targets := [place for v, place in number.items() if place and needed[v]]:
            needed[blocks.top[block]] = True  # blocks come from the leaves inwards
            chances = {pair: math.prod(q[x] for x in xs) for pair, xs in polled(bundles.items())}
            graph = Arcs(len(number), chances, targets)
            pairs = ((graph.head[arc ^ 1], v) for arc, v in enumerate(graph.head))
            found.append((graph, [bundles.get(pair, []) for pair in polled(pairs)]))
    return found
