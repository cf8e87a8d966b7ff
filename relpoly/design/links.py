"""Which links to add."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias, Unpack, get_args

import numpy as np
from numpy.typing import NDArray

from ..exact.certain import extreme_state
from ..graphs.reach import components
from ..model.errors import InputError
from ..model.failures import Keywords, take_failures
from ..model.measures import ALL_TERMINAL, Measure, NodeConnectedness
from ..model.network import Graph, Indices, Network
from ..model.numbers import (
    Probabilities,
    Probability,
    as_count,
    as_rationals,
    edge_probabilities,
    is_real,
)
from ..model.posing import origin_of, pose
from ..model.problem import Problem
from ..model.reference import public
from ..runtime.budget import Budget
from .gains import best_links
from .pairs import FreePairs, Link

Strategy: TypeAlias = Literal["exact", "lowest-degree", "highest-degree", "random"]
STRATEGIES: tuple[str, ...] = get_args(Strategy)

_PAIR_BYTES, _LINK_BYTES = 120, 300
_PAIR_STRIDE = 1 << 18  # pairs that are listed between checks of the time
_LAST = np.iinfo(np.int64).max  # the rank of a node that cannot be chosen


@public
def add_links(
    G: Graph,
    k: int,
    *,
    p: Probability = None,
    measure: Measure = ALL_TERMINAL,
    strategy: Strategy = "exact",
    candidates: Iterable[Any] | None = None,
    link_p: Probability = None,
    rng: Any = None,
    **keywords: Unpack[Keywords],
) -> list[Link]:
    """Choose ``k`` new links, one after another. ``G`` stays as it is.

    A new link is two-way. It fails on its own, and with its ends.

    Parameters
    ----------
    k : int
        How many links.
    strategy : {"exact", "lowest-degree", "highest-degree", "random"}, optional
        ``"exact"`` takes the link that improves ``measure`` the most, given those chosen before,
        and needs ``p``. It is greedy, so the ``k`` links together need not be the best ``k``.
        ``"lowest-degree"`` joins a node of lowest degree to its non-neighbour of lowest degree,
        and ``"highest-degree"`` does the same with the highest. ``"random"`` draws uniformly.
    candidates : collection of pairs, optional
        The pairs to choose from. Default: all. Loops and links that exist are never chosen.
    link_p : float, rational or mapping, optional
        The probability that a new link works. Default: ``p``, if that is one number.

    Returns
    -------
    list of tuple
        The links as ``(u, v)``, in the order of their choice.

    Raises
    ------
    InputError
        If an argument is invalid, or there is no room for ``k`` links.

    Notes
    -----
    An exact link costs up to one backward replay for each node.

    References
    ----------
    X. Liu, R. Kooij and P. Van Mieghem, *Node Reliability: Approximation, Upper Bounds, and
    Applications to Network Robustness*. Their Algorithm 1 is ``"lowest-degree"``.

    Examples
    --------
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
    failures = take_failures(keywords)
    if strategy != "exact":
        for name, given in (("node_p", failures["node_p"]), ("groups", failures["groups"])):
            if given is not None:
                raise InputError(f"the strategy {strategy!r} has no use for {name}; use 'exact'")
    with Budget(keywords) as budget:
        problem = pose("add_links", G, measure, p, failures, optional=True, shares=True)
        free = FreePairs(origin_of(problem).network, candidates)
        if k > free.count:
            where = "among the candidates" if free.listed else "in the graph"
            raise InputError(
                f"k is {k:,}, but there is room for only {free.count:,} new links {where}; "
                "loops and links that exist are never chosen"
            )
        budget.require(k * _LINK_BYTES, f"a list of {k:,} links")
        if strategy == "exact":
            chosen = _by_gain(problem, free, k, link_p, budget)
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
    problem: Problem, free: FreePairs, k: int, link_p: Probability, budget: Budget
) -> list[list[int]]:
    p = problem.p
    budget.way_forward = lambda: "Give fewer candidates, or use the strategy 'lowest-degree'."
    if p is None:
        raise InputError("the strategy 'exact' needs p; the degree and random strategies do not")
    if p.shape:
        raise InputError("p must be one number, a mapping or an attribute's name, not a list")
    budget.require(free.count * _PAIR_BYTES, f"a choice among {free.count:,} links")
    strides = []
    for start in range(0, free.count, _PAIR_STRIDE):
        strides.append(free.at(np.arange(start, min(start + _PAIR_STRIDE, free.count))))
        budget.check()
    named = np.concatenate(strides) if strides else problem.ends[:0]
    chances = _chances(problem, named, p, link_p)
    pairs = origin_of(problem).node_of[named]
    budget.check()
    problem = problem.replace(p=p.spread(len(problem.element_rows)))
    chosen = []
    for _ in range(k):
        tied = best_links(problem, pairs, chances, budget)
        best = tied[_break_tie(problem, pairs[tied])]
        chosen.append(named[best].tolist())
        problem = problem.with_edges(pairs[best, None], [chances[best]])
        named, pairs, chances = (np.delete(x, best, axis=0) for x in (named, pairs, chances))
    return chosen


def _chances(
    problem: Problem, pairs: Indices, p: Probabilities, link_p: Probability
) -> NDArray[Any]:
    """The probability that each pair's link would work, in the arithmetic of ``p``."""
    if problem.kind is NodeConnectedness:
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
    given = edge_probabilities(Network(origin_of(problem).network.index, pairs), link_p, "link_p")
    values = as_rationals(given.values) if p.exact else given.floats()
    return values if given.per_element else values.repeat(len(pairs))


def _break_tie(problem: Problem, pairs: Indices) -> int:
    """Join the most pairs of terminals, else any two components, else the lowest degrees.

    Where the terminals lie in three components no one link gains, yet some lead to a gain.
    """
    if len(pairs) == 1:
        return 0
    n, ends = problem.n, problem.ends
    if not problem.of_nodes:
        ends = ends[extreme_state(problem, best=True).edges]
    component = components(n, ends)
    terminals = component if problem.terminals is None else component[problem.terminals]
    held = np.bincount(terminals, minlength=n)
    a, b = component[pairs].T
    degrees = _degrees(n, ends)[pairs].sum(axis=1)
    return int(np.lexsort((degrees, a == b, -held[a] * held[b] * (a != b)))[0])
