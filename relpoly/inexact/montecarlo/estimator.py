"""Monte Carlo estimates of every measure."""

from typing import Any, Unpack

import gmpy2
import numpy as np

from ...model.errors import InputError
from ...model.measures import ALL_TERMINAL, AllTerminal, KTerminal, Measure
from ...model.network import Graph
from ...model.numbers import Probabilities, Probability, as_count
from ...model.posing import pose
from ...model.problem import Problem
from ...runtime.budget import Budget, Limits
from .orders import Curves, OrderJob, scoring_of
from .rare import rare_failures
from .result import Estimate
from .sampling import Floats
from .shares import Shares

_DEFAULT_WORK, _DEFAULT_LEAST, _DEFAULT_MOST = 30_000_000, 100, 100_000
_MOST_SAMPLES = 10**15
_RARE = 0.01  # an unreliability below this is estimated again, from cuts
_LEAST_CUTS = 400  # samples a point


def estimate(
    G: Graph,
    p: Probability,
    *,
    measure: Measure = ALL_TERMINAL,
    samples: int | None = None,
    rng: Any = None,
    **limits: Unpack[Limits],
) -> Estimate:
    """A statistical estimate of an index, by Monte Carlo, for a network of any size.

    ``p`` is a number, an array for a curve, or a mapping or an attribute's name that gives each
    element its own. One sample inserts the elements in random order and serves the whole curve.
    It takes time and memory linear in n + m.

    Where an all-terminal or K-terminal unreliability may be below 1%, it is estimated again from
    random cuts, with a relative error that stays bounded as q falls.

    ``samples`` defaults to 30,000,000 / (n + m), kept between 100 and 100,000. ``rng`` is a
    seed or a NumPy ``Generator``. The same ``rng`` gives the same result for any ``workers``.

    >>> import networkx as nx
    >>> ring = estimate(nx.cycle_graph(100), 1 - 1e-9, samples=20_000, rng=1)
    >>> low, high = ring.unreliability_interval()
    >>> low < 4950e-18 < high < 1.1 * low
    True
    """
    with Budget(limits) as budget:
        problem = pose("estimate", G, measure, p)
        given = problem.p
        assert given is not None
        elements = problem.n + problem.m
        if samples is None:
            samples = min(max(_DEFAULT_WORK // elements, _DEFAULT_LEAST), _DEFAULT_MOST)
        samples = as_count(samples, "samples", 2)
        if samples > _MOST_SAMPLES:
            raise InputError(f"samples must be at most {_MOST_SAMPLES:.0e}")
        order_entropy, cut_entropy = _entropies(rng)
        scoring, works = scoring_of(problem), given.floats()
        chances = works if given.per_element else None
        curves = Curves(OrderJob(order_entropy, samples, elements, scoring, chances), budget)
        if given.per_element:
            (kept, lost), by_failures = curves.at_state(), None
        else:
            kept, lost = curves.at(works, (1 - given.values).astype(np.float64), budget)
            by_failures = curves.by_failures()
            p = works.reshape(given.shape) if given.shape else works.item()
        if problem.kind in (AllTerminal, KTerminal):
            points, better = _refine(problem, given, lost, samples, cut_entropy, budget)
            kept, lost = kept.replace(points, better.complement()), lost.replace(points, better)
        return Estimate(p, measure, samples, given.shape, scoring.total, kept, lost, by_failures)


def _entropies(rng: Any) -> tuple[int, int]:
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be None, a whole number of at least 0 or a NumPy Generator, not {rng!r}"
        ) from None
    return int.from_bytes(generator.bytes(16)), int.from_bytes(generator.bytes(16))


def _refine(
    problem: Problem, given: Probabilities, lost: Shares, samples: int, entropy: int, budget: Budget
) -> tuple[Any, Shares]:
    """The points at which random cuts do better than random orders, and their estimates."""
    # With few samples, a failure or two that were seen by luck do not rule out a rare event.
    threshold = min(_RARE + 5 / samples, 0.25)
    points = np.flatnonzero((lost.mean < threshold) & (lost.least < lost.most))
    if not len(points):
        return points, lost.take(points)
    logs = _failure_weights(given)
    weights, scales = (logs, [1.0]) if given.per_element else (np.ones(problem.size), logs[points])
    each = max(samples // len(points), _LEAST_CUTS)
    cuts = rare_failures(problem, weights, np.array(scales), each, entropy, budget)
    better = np.flatnonzero(~_orders_are_better(lost.take(points), cuts))
    return points[better], cuts.take(better)


def _orders_are_better(orders: Shares, cuts: Shares) -> Any:
    """Where orders saw enough failures to be more precise, or to show that cuts missed some."""
    (low, high), (cut_low, cut_high) = orders.interval(0.95), cuts.interval(0.95)
    narrower = (low > orders.mean / 2) & (high - low < cut_high - cut_low)
    return narrower | (orders.interval(0.9999)[0] > cuts.interval(0.9999)[1])


def _failure_weights(given: Probabilities) -> Floats:
    """-ln q, also for a rational q that is lost in a float p."""
    if given.exact:
        context = gmpy2.context()
        return np.array([-float(context.log(1 - p)) for p in given.values])
    with np.errstate(divide="ignore"):
        return -np.log1p(-given.floats())
