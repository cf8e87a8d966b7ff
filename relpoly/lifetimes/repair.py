"""The long-run behaviour of a network whose edges fail and are repaired.

An outage starts when an edge fails while it is critical. An edge fails ``rate * p`` times in a
unit of time, and is critical with the probability that its Birnbaum importance gives. So one
backward replay gives the frequency.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple, Unpack

import gmpy2
import numpy as np
from numpy.typing import NDArray

from ..exact.derivatives import Differentiator, Slopes
from ..exact.parts import independent_parts
from ..exact.underflow import TINY, warn_of_underflow
from ..model.errors import InputError
from ..model.failures import Keywords, take_failures
from ..model.inputs import as_network
from ..model.measures import ALL_TERMINAL, Measure, check_measure
from ..model.network import Graph, Network
from ..model.numbers import Probabilities, collect, is_real
from ..model.pickles import reduced
from ..model.posing import pose
from ..model.problem import Problem
from ..model.reference import public
from ..runtime.budget import Budget
from .amounts import Amount, amounts, lengths

_CANCELLED = 1e-5  # a sum of differences below this share of its terms has under 11 digits left
_LEAST_GOOD = 1e-12  # below this share, the bad output is too near its total to tell of the good


@dataclass(frozen=True)
class Availability:
    """What `availability` returns. Its numbers are floats, or exact if the input is rational.

    Attributes
    ----------
    value : float or Fraction
        The measure's index at a random moment, such as the probability of being connected.
    unavailability : float or Fraction
        The share of the time that the network is down. For a weighted measure it is the mean
        share of the weight that is cut off.
    frequency : float or Fraction
        How many outages start in a unit of time. For a weighted measure each counts as the share
        of the weight that it cuts off.
    mean_outage : float or Fraction
        ``unavailability / frequency``. It is 0 if the network is never down, and infinite if it
        can be down though no outage ever starts.

    Examples
    --------
    >>> availability([("a", "b")], 1.0, 0.25)
    Availability(value=0.8, unavailability=0.2, frequency=0.8, mean_outage=0.25)
    """

    value: float | Fraction
    unavailability: float | Fraction
    frequency: float | Fraction
    mean_outage: float | Fraction

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self, 1, self.value, self.unavailability, self.frequency, self.mean_outage)


@public
def availability(
    G: Graph,
    failure_rate: Amount,
    repair_time: Amount,
    *,
    measure: Measure = ALL_TERMINAL,
    per: Amount = None,
    **keywords: Unpack[Keywords],
) -> Availability:
    """How much of the time a network is down, how often an outage starts, and how long it lasts.

    Each edge fails and is repaired independently of the others, so in the long run it works with
    probability ``1 / (1 + rate * repair_time)``. ``node_p`` and the ``p`` of a group are fixed
    chances: they add to the unavailability, and start no outage of their own.

    Parameters
    ----------
    failure_rate : float, rational, mapping or str
        How often a working edge fails in a unit of time: one number, a mapping from edges, or the
        name of an edge attribute.
    repair_time : float, rational, mapping or str
        The mean time that a repair takes, in the same unit. With 0, an edge still starts outages.
    per : str or mapping, optional
        An edge attribute, such as ``"length"``, by which each rate is multiplied.

    Returns
    -------
    Availability
        With ``value``, ``unavailability``, ``frequency`` and ``mean_outage``. They are exact if
        some of the numbers given is a rational and none is a float.

    Raises
    ------
    InputError
        If a rate, a repair time or a length is missing, negative or not finite, or the measure
        is `NodeConnectedness`, which is not monotone.
    LimitExceeded
        If the work is past a limit.

    Notes
    -----
    It costs as much as `importance`. The results are not SAIFI or SAIDI, which depend on
    protection and switching as well.

    Examples
    --------
    >>> from fractions import Fraction
    >>> twin = availability([("a", "b"), ("a", "b")], 1, Fraction(1, 9))
    >>> print(twin.unavailability, twin.frequency, twin.mean_outage)
    1/100 9/50 1/18
    """
    failures = take_failures(keywords)
    with Budget(keywords) as budget, gmpy2.context():  # the caller may have set another precision
        check_measure(measure, "availability")
        network = as_network(G, failures["directed"])
        edges = _edges(network, failure_rate, repair_time, per)
        # Only the kind of this p counts. A float among the other chances turns it into a float.
        one = edges.q.as_rational(1) if edges.q.exact else 1.0
        problem = pose("availability", network, measure, one, failures, flipped=True)
        budget.way_forward = lambda: (
            "For the unavailability alone use relpoly.enclose or relpoly.estimate, with "
            "p = 1 / (1 + rate * repair time)."
        )
        return _result(_long_run(problem, edges, budget), problem, measure)


class _Edges(NamedTuple):
    """One number an edge. Neither of p and q is found by subtracting the other from 1."""

    q: Probabilities
    p: NDArray[Any]
    failures: NDArray[Any]
    """How many there are in a unit of time, the time under repair included."""


def _edges(network: Network, failure_rate: Amount, repair_time: Amount, per: Amount) -> _Edges:
    given = [
        *amounts(network, failure_rate, "failure_rate"),
        *amounts(network, repair_time, "repair_time"),
        *lengths(network, per),
    ]
    try:  # single numbers decide the type of the results even where there is no edge
        numbers = collect([*given, *filter(is_real, (failure_rate, repair_time))], True, ())
        rate, repair, length = numbers.values[: len(given)].reshape(3, network.m)
        with np.errstate(over="raise"):
            rate = rate * length
            odds = rate * repair
    except (OverflowError, FloatingPointError):
        raise InputError(
            "a rate times a length and a repair time is too large for a float; use other units"
        ) from None
    q = Probabilities(odds / (1 + odds), True, (), numbers.rational)
    return _Edges(q, 1 / (1 + odds), rate / (1 + odds))


class _LongRun(NamedTuple):
    """Of a network or a part, in units of weight. Each is an ``mpq``, or an ``mpfr`` for range."""

    good: Any
    bad: Any
    starts: Any
    """Of outages, in a unit of time."""

    def both(self, other: "_LongRun") -> "_LongRun":
        """Of two independent parts that are both needed."""
        return _LongRun(
            self.good * other.good,
            self.bad + self.good * other.bad,
            self.starts * other.good + self.good * other.starts,
        )


def _long_run(problem: Problem, edges: _Edges, budget: Budget) -> _LongRun:
    assert problem.p is not None
    rational = problem.p.rational
    # Each edge's number stands in for its p, so that a part tells which edges it has.
    numbered = problem.replace(p=Probabilities(np.arange(problem.m), True))
    columns = [
        np.append(x, [certain] * (problem.m - len(x))).astype(problem.p.values.dtype)
        for x, certain in zip(
            (edges.q.values, edges.p, edges.failures), map(gmpy2.mpq, (0, 1, 0)), strict=True
        )
    ]
    found = []
    for part in independent_parts(numbered, budget):
        assert part.p is not None
        q, p, failures = (x[part.p.values] for x in columns)
        own = _Edges(Probabilities(q, True, (), rational), p, failures)
        found.append(_of_part(part.replace(p=own.q), own, budget))
    return reduce(_LongRun.both, found)


def _of_part(part: Problem, edges: _Edges, budget: Budget) -> _LongRun:
    fallible = np.append(np.flatnonzero(part.edge_rows), part.leaders).astype(np.intp)
    rows, failures = part.element_rows[fallible], edges.failures[fallible]
    # Where an edge is mostly down, 1 - q has lost digits, so its p is written in.
    down = fallible[edges.q.values[fallible] > 0.5]
    setting = dict(zip(part.element_rows[down].tolist(), edges.p[down].tolist(), strict=True))

    def slopes(of_loss: bool) -> Slopes:
        found = Differentiator(part, rows, 1, budget, paired=True, of_loss=of_loss)(part, [setting])
        budget.drop_kept()
        return found

    found = slopes(of_loss=False)
    unit = gmpy2.mpq(1) if part.exact else gmpy2.exp2(found.exponent)
    (value,) = found.values.tolist()
    # It is the index, or with a minus sign the index's complement.
    flipped = not part.exact and bool(np.signbit(value))
    good, bad = abs(value) * unit, part.total - abs(value) * unit
    if flipped != (part.kind.value is part.kind.bad):
        good, bad = bad, good
    starts = failures @ np.abs(found.differences[0])
    if not part.exact and good > _LEAST_GOOD * part.total:
        terms = failures @ np.abs(found.derivatives[0, : len(rows)])
        if starts < _CANCELLED * terms:  # the slopes of the loss are found in extended numbers
            found = slopes(of_loss=True)
            unit = gmpy2.exp2(found.exponent)
            starts = failures @ np.abs(found.differences[0])
    return _LongRun(good, bad, (starts if part.exact else float(starts)) * unit)


def _result(whole: _LongRun, problem: Problem, measure: Measure) -> Availability:
    assert problem.p is not None
    good, bad, starts = whole
    total = problem.total or 1
    numbers = {
        "value": bad if measure.value is measure.bad else good,
        "unavailability": min(bad / total, 1),
        "frequency": starts / total,
        "mean_outage": bad / starts if starts else float("inf") if bad else 0,
    }
    if problem.exact:
        return Availability(*map(problem.p.as_rational, numbers.values()))
    for name in [name for name, x in numbers.items() if 0 < x < TINY]:
        warn_of_underflow(f"the {name}")
        numbers[name] = 0
    return Availability(*map(float, numbers.values()))
