"""Which links to add."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..model.errors import InputError
from ..model.measures import ALL_TERMINAL, Measure, NodeConnectedness, Query, as_query
from ..model.network import Graph, Indices, Network
from ..model.numbers import (
    Probabilities,
    Probability,
    as_count,
    edge_probabilities,
    is_real,
    to_rational,
)
from ..model.problem import Problem
from ..runtime.budget import Budget, Limits
from .gains import best_links
from .pairs import FreePairs, Link

STRATEGIES = ("exact", "lowest-degree", "highest-degree", "random")

_PAIR_BYTES, _LINK_BYTES = 120, 300
_LAST = np.iinfo(np.int64).max  # the rank of a node that cannot be chosen


def add_links(
    G: Graph,
    k: int,
    *,
    p: Probability = None,
    measure: Measure = ALL_TERMINAL,
    strategy: str = "exact",
    candidates: Iterable[Any] | None = None,
    link_p: Probability = None,
    rng: Any = None,
    **limits: Unpack[Limits],
) -> list[Link]:
    """Choose ``k`` new links, one after another, and return them as ``(u, v)``. ``G`` stays as is.

    ``strategy`` is one of:

    - ``"exact"``: the link that improves ``measure`` the most, given those chosen before. This
      is greedy, so the ``k`` links together need not be the best ``k``. It needs ``p``, and
      each link costs up to one backward replay a node.
    - ``"lowest-degree"``: a node of lowest degree and its non-neighbour of lowest degree
      (Algorithm 1 of Liu, Kooij and Van Mieghem).
    - ``"highest-degree"``: the same with the highest degrees.
    - ``"random"``: uniformly, from ``numpy.random.default_rng(rng)``.

    ``candidates`` lists the pairs to choose from; the default is all. Loops and links that exist
    are never chosen. ``link_p`` is the probability that a new link works, as a number or a
    mapping from pairs. It defaults to ``p``, if that is one number.

    >>> path = [(0, 1), (1, 2), (2, 3), (3, 4)]
    >>> add_links(path, 1, p=0.9)
    [(0, 4)]
    >>> add_links(path, 2, strategy="lowest-degree")
    [(0, 4), (0, 2)]
    """
    if not isinstance(strategy, str) or strategy not in STRATEGIES:
        valid = ", ".join(map(repr, STRATEGIES))
        raise InputError(f"unknown strategy {strategy!r}; the valid ones are {valid}")
    k = as_count(k, "k")
    with Budget(limits) as budget:
        query = as_query(G, measure)
        given = None if p is None else query.probabilities(p)
        free = FreePairs(query.network, candidates)
        if k > free.count:
            where = "among the candidates" if free.listed else "in the graph"
            raise InputError(
                f"k is {k:,}, but there is room for only {free.count:,} new links {where}; "
                "loops and links that exist are never chosen"
            )
        budget.require(k * _LINK_BYTES, f"a list of {k:,} links")
        if strategy == "exact":
            chosen = _by_gain(query, free, k, given, link_p, budget)
        elif strategy == "random":
            chosen = free.at(_generator(rng).choice(free.count, k, replace=False)).tolist()
        else:
            chosen = _by_degree(free, k, 1 if strategy == "lowest-degree" else -1, budget)
        links = []
        for u, v in chosen:
            links.append(free.link(u, v))
            budget.check()
    return links


def _generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng must be a seed or a numpy.random.Generator, not {rng!r}") from None


def _degrees(n: int, ends: Indices) -> NDArray[np.int64]:
    """Parallel edges count, and loops do not."""
    return np.bincount(ends[ends[:, 0] != ends[:, 1]].ravel(), minlength=n).astype(np.int64)


def _by_degree(free: FreePairs, k: int, sign: int, budget: Budget) -> list[list[int]]:
    n = free.network.n
    rank = sign * _degrees(n, free.network.ends)
    stored = free.stored()
    arcs = np.vstack((stored, stored[:, ::-1]))
    arcs = arcs[np.argsort(arcs[:, 0])]
    starts = np.searchsorted(arcs[:, 0], np.arange(n + 1))
    added: defaultdict[int, list[int]] = defaultdict(list)
    chosen: list[list[int]] = []
    while len(chosen) < k:
        budget.check()
        u = int(rank.argmin())
        others = arcs[starts[u] : starts[u + 1], 1]
        partners = np.full(n, _LAST) if free.listed else rank.copy()
        partners[others] = rank[others] if free.listed else _LAST
        partners[[u, *added[u]]] = _LAST
        v = int(partners.argmin())
        if partners[v] == _LAST:  # u has every link that it may have
            rank[u] = _LAST
            continue
        chosen.append([u, v])
        rank[[u, v]] += sign
        added[u].append(v)
        added[v].append(u)
    return chosen


def _by_gain(
    query: Query,
    free: FreePairs,
    k: int,
    p: Probabilities | None,
    link_p: Probability,
    budget: Budget,
) -> list[list[int]]:
    if p is None:
        raise InputError("the strategy 'exact' needs p; the degree and random strategies do not")
    if p.shape:
        raise InputError("p must be one number, a mapping or an attribute's name, not a list")
    budget.require(free.count * _PAIR_BYTES, f"a choice among {free.count:,} links")
    pairs = free.at(np.arange(free.count))
    chances = _chances(query, pairs, p, link_p)
    elements = (
        p if p.per_element else Probabilities(p.values.repeat(query.size), True, (), p.rational)
    )
    problem = Problem.of(query, elements)
    chosen = []
    for _ in range(k):
        tied = best_links(problem, pairs, chances, budget)
        best = tied[_break_tie(query, problem, pairs[tied])]
        chosen.append(pairs[best].tolist())
        if query.kind is not NodeConnectedness:
            values = np.append(elements.values, chances[best])
            elements = Probabilities(values, True, (), p.rational)
        problem = problem._replace(ends=np.vstack((problem.ends, pairs[best])), p=elements)
        pairs, chances = np.delete(pairs, best, axis=0), np.delete(chances, best)
    return chosen


def _chances(query: Query, pairs: Indices, p: Probabilities, link_p: Probability) -> NDArray[Any]:
    """The probability that each pair's link would work, in the arithmetic of ``p``."""
    if query.kind is NodeConnectedness:
        if link_p is not None:
            raise InputError("link_p does not apply to NodeConnectedness, where links never fail")
        link_p = 1
    if link_p is None:
        if p.per_element:
            raise InputError(
                "each edge has its own p, so give link_p, the probability that a new link works"
            )
        return p.values.repeat(len(pairs))
    if not is_real(link_p) and not isinstance(link_p, Mapping):
        raise InputError(f"link_p must be a number or a mapping from pairs, not {link_p!r}")
    given = edge_probabilities(Network(query.network.index, pairs), link_p, "link_p")
    values = np.array(list(map(to_rational, given.values)), object) if p.exact else given.floats()
    return values if given.per_element else values.repeat(len(pairs))


def _break_tie(query: Query, problem: Problem, pairs: Indices) -> int:
    """Join the most pairs of terminals, else any two components, else the lowest degrees.

    Where the terminals lie in three components no one link gains, yet some lead to a gain.
    """
    if len(pairs) == 1:
        return 0
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    n, ends = problem.n, problem.ends
    if query.kind is not NodeConnectedness:
        assert problem.p is not None
        ends = ends[problem.p.values > 0]
    adjacency = coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(n, n))
    component = connected_components(adjacency, directed=False)[1]
    terminals = component if query.terminals is None else component[query.terminals]
    held = np.bincount(terminals, minlength=n)
    a, b = component[pairs].T
    degrees = _degrees(n, ends)[pairs].sum(axis=1)
    return int(np.lexsort((degrees, a == b, -held[a] * held[b] * (a != b)))[0])
