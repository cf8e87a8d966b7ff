"""Monte Carlo estimates of every measure."""

import sys
from typing import Any, Unpack, overload

import numpy as np

from ...model.errors import TINY, InputError, warn
from ...model.failures import Keywords, take_failures
from ...model.measures import ALL_TERMINAL, Measure
from ...model.network import Graph, Mask
from ...model.numbers import Curve, PerElement, Probabilities, Probability, Rational, as_count
from ...model.posing import pose
from ...model.problem import Problem
from ...model.reference import public
from ...runtime.budget import Budget
from .curves import Curves
from .orders import MixedJob, OrderJob, Orders, scoring_of
from .rare import RareFailures
from .result import Estimate
from .sampling import Floats, as_floats
from .shares import Shares
from .wiring import chances_of, masses_of, with_sure_root

Seed = int | np.random.Generator | None

_DEFAULT_WORK, _DEFAULT_LEAST, _DEFAULT_MOST = 30_000_000, 100, 100_000
_MOST_SAMPLES = 10**15


@overload
def estimate(
    G: Graph,
    p: float | Rational | PerElement,
    *,
    measure: Measure = ...,
    samples: int | None = ...,
    rng: Seed = ...,
    **keywords: Unpack[Keywords],
) -> Estimate[float]: ...
@overload
def estimate(
    G: Graph,
    p: Curve,
    *,
    measure: Measure = ...,
    samples: int | None = ...,
    rng: Seed = ...,
    **keywords: Unpack[Keywords],
) -> Estimate[Floats]: ...
@public
def estimate(
    G: Graph,
    p: Probability,
    *,
    measure: Measure = ALL_TERMINAL,
    samples: int | None = None,
    rng: Seed = None,
    **keywords: Unpack[Keywords],
) -> Estimate[float] | Estimate[Floats]:
    """A statistical estimate of an index, by Monte Carlo, for a network of any size.

    It serves every measure, with every way to fail that the measure serves. Where less than
    about 1% is lost, it samples the failures themselves, and the relative error of the
    unreliability stays bounded as q falls. Only ``NodeConnectedness`` lacks that.

    Parameters
    ----------
    p : float, rational, array, mapping or str
        The probability that an edge works, or for ``NodeConnectedness`` a node. A list or an
        array gives a curve. A mapping, or the name of an attribute, gives each its own. The
        results are floats, but a ``Fraction`` can hold a q below 1e-16, which a float p cannot.
    samples : int, optional
        At least 2. Four times as many halve the error. Default: 30,000,000 / (n + m) for n
        nodes and m edges, kept between 100 and 100,000.

    Returns
    -------
    Estimate
        The index and the unreliability, each with a standard error and a confidence interval.

    Raises
    ------
    InputError
        If an argument is invalid, or the measure does not serve a keyword.
    LimitExceeded
        If the samples need more time or memory than the limits allow.

    Warns
    -----
    RelpolyWarning
        If an estimate is too small for a float. It is then 0.0, and its interval ends above 0.

    See Also
    --------
    enclose : A guaranteed interval.
    unreliability : The exact value, where it is in reach.

    Notes
    -----
    One sample inserts the elements in random order, and serves a whole curve [1]_. It takes time
    and memory linear in n + m. Each point at which failures are rare also takes one maximum flow
    for each terminal or weighted node. Most of those flows are local. The states are then drawn
    from overlapping events of known probability, in the manner of [2]_.

    References
    ----------
    .. [1] M. E. J. Newman and R. M. Ziff, "Efficient Monte Carlo algorithm and high-precision
       results for percolation", Physical Review Letters 85 (2000), 4104-4107.
    .. [2] R. M. Karp and M. Luby, "Monte-Carlo algorithms for the planar multiterminal network
       reliability problem", Journal of Complexity 1 (1985), 45-64.

    Examples
    --------
    >>> import networkx as nx
    >>> import relpoly as rp
    >>> ring = nx.cycle_graph(100)
    >>> low, high = rp.estimate(ring, 1 - 1e-9, samples=20_000, rng=1).unreliability_interval()
    >>> low < 4950e-18 < high < 1.1 * low
    True

    The share of the nodes that two sources do not reach, when nodes fail as well:

    >>> supplied = rp.ConnectedNodes([0, 50])
    >>> result = rp.estimate(ring, 1 - 1e-6, measure=supplied, node_p=1 - 1e-9, rng=1)
    >>> print(f"{result.unreliability:.1e}")
    1.4e-09
    """
    failures = take_failures(keywords)
    with Budget(keywords) as budget:
        problem = pose("estimate", G, measure, p, failures)
        given = problem.p
        assert given is not None
        samples = _sample_count(samples, problem.n + problem.m)
        order_entropy, rare_entropy = _entropies(rng)
        budget.way_forward = lambda: _way_forward(samples)
        problem = with_sure_root(problem)
        masses = masses_of(problem)
        rare = RareFailures(problem, masses, rare_entropy, budget)
        curves = Curves(_orders(problem, rare, order_entropy, samples), budget)
        if given.per_element:
            (kept, lost), by_failures, inner = curves.at_state(), None, np.zeros(1, dtype=bool)
        else:
            works, fails = as_floats(given.values), as_floats(1 - given.values)
            (kept, lost), by_failures = curves.at(works, fails, budget), curves.by_failures()
            inner = (works > 0) & (fails > 0)
            p = given.floats().reshape(given.shape) if given.shape else given.floats().item()
        upper = lost
        if not problem.of_nodes:
            lost, upper, changed = rare.refine(lost, samples)
            kept = kept.replace(changed, lost.take(changed).complement())
        kept = _flushed(kept, inner & curves.kept.any(), "the estimated reliability")
        lost = _flushed(lost, inner & curves.lost.any(), "the estimated unreliability")
        if problem.node_p is not None or problem.group_p is not None:
            by_failures = None
        total = masses.total
        return Estimate(p, measure, samples, given.shape, total, kept, lost, by_failures, upper)


def _sample_count(samples: int | None, elements: int) -> int:
    if samples is None:
        return min(max(_DEFAULT_WORK // elements, _DEFAULT_LEAST), _DEFAULT_MOST)
    samples = as_count(samples, "samples", 2)
    if samples > _MOST_SAMPLES:
        raise InputError(f"samples must be at most {_MOST_SAMPLES:.0e}")
    return samples


def _entropies(rng: Any) -> tuple[int, int]:
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be None, a whole number of at least 0 or a NumPy Generator, not {rng!r}"
        ) from None
    return int.from_bytes(generator.bytes(16)), int.from_bytes(generator.bytes(16))


def _way_forward(samples: int) -> str:
    """Fewer samples save time. They save little memory, and the least are mostly set-up."""
    if samples <= _DEFAULT_LEAST or "memory" in str(sys.exception()):
        return ""
    return f"Fewer samples than {samples:,} take less time, and give a wider interval."


def _orders(problem: Problem, rare: RareFailures, entropy: int, samples: int) -> Orders:
    given = problem.p
    assert given is not None
    if problem.plain:
        chances = given.floats() if given.per_element else None
        return OrderJob(entropy, samples, rare.elements, scoring_of(problem, rare.masses), chances)
    varied = 0 if given.per_element else problem.size
    # With a curve, the elements that it varies get a p of 0 here, since each starts as failed.
    fixed = problem if given.per_element else problem.replace(p=Probabilities(np.zeros(1)))
    works, fails = chances_of(fixed, rare.wiring.rows, 0)
    return MixedJob(entropy, samples, rare.elements, rare.wiring, varied, works, fails)


def _flushed(shares: Shares, positive: Mask, what: str) -> Shares:
    """Make 0.0 of the means that underflow. A ``positive`` mean is 0 only through underflow."""
    small = (shares.mean < TINY) & (shares.most > 0)
    if (small & (positive | (shares.mean > 0) | (shares.most < TINY))).any():
        warn(
            f"{what} is above 0 but too small for a float (below about 1e-308), and is given "
            "as 0.0. Its confidence interval still holds"
        )
    mean, error = (np.where(small, 0, x) for x in (shares.mean, shares.error))
    return shares._replace(mean=mean, error=error)
