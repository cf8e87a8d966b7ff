"""The long-run behaviour of a network whose edges fail and are repaired.

An outage starts when an edge fails while it is critical. An edge fails ``rate * p`` times in a
unit of time, and is critical with the probability that its Birnbaum importance gives. So one
backward replay gives the frequency.
"""

import sys
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple, Unpack

import gmpy2
import numpy as np
from numpy.typing import NDArray

from ..design.elements import element_rows
from ..design.guaranteed import WITH_TOLERANCE
from ..exact.derivatives import Differentiator, Slopes
from ..exact.parts import independent_parts
from ..inexact.guarantees.intervals import as_tolerance
from ..model.errors import TINY, InputError, warn_of_underflow
from ..model.failures import Keywords, take_failures
from ..model.inputs import as_network
from ..model.measures import ALL_TERMINAL, Measure, check_measure
from ..model.network import Graph, Network
from ..model.numbers import Probabilities, collect, is_real, to_rational
from ..model.pickles import reduced
from ..model.posing import pose
from ..model.problem import Problem
from ..model.reference import public
from ..runtime.budget import Budget
from ..runtime.polling import polled
from .amounts import Amount, amounts, lengths
from .guaranteed import long_run_bounds

_FIELDS = ("value", "unavailability", "frequency", "mean_outage")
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
    intervals : dict or None
        With ``tolerance``, the guaranteed ``(low, high)`` of each of those four, by its name.

    Examples
    --------
    >>> availability([("a", "b")], 1.0, 0.25)
    Availability(value=0.8, unavailability=0.2, frequency=0.8, mean_outage=0.25)
    """

    value: float | Fraction
    unavailability: float | Fraction
    frequency: float | Fraction
    mean_outage: float | Fraction
    intervals: dict[str, tuple[float, float]] | None = field(default=None, repr=False, hash=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self, 1, *(getattr(self, name) for name in _FIELDS), self.intervals)


@public
def availability(
    G: Graph,
    failure_rate: Amount,
    repair_time: Amount,
    *,
    measure: Measure = ALL_TERMINAL,
    per: Amount = None,
    tolerance: float | None = None,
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
    tolerance : float, optional
        Each of the four results is then a float that is guaranteed to lie within this distance of
        the truth, in its own units. That reaches networks far past the exact answer, as long as
        links are seldom down. It takes no ``executor`` and no ``checkpoint``.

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
        If the work is past a limit. With ``tolerance``, it gives the distance that was reached.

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
        edges = _edges(network, failure_rate, repair_time, per, exact=tolerance is not None)
        # Only the kind of this p counts. A float among the other chances turns it into a float.
        one = edges.q.as_rational(1) if edges.q.exact else 1.0
        problem = pose("availability", network, measure, one, failures, flipped=True)
        if tolerance is not None:
            return _guaranteed(problem, edges, as_tolerance(tolerance, "tolerance"), budget)
        budget.way_forward = lambda: WITH_TOLERANCE
        return _result(_long_run(problem, edges, budget), problem, measure)


class _Edges(NamedTuple):
    """One number an edge. Neither of p and q is found by subtracting the other from 1."""

    q: Probabilities
    p: NDArray[Any]
    failures: NDArray[Any]
    """How many there are in a unit of time, the time under repair included."""

    def padded(self, count: int) -> list[NDArray[Any]]:
        """The three arrays, with the auxiliary edges of a problem, which never fail."""
        more = [np.full(count - len(self.p), x) for x in (0, 1, 0)]
        more = [x.astype(object) * gmpy2.mpq(1) for x in more] if self.q.exact else more
        return list(map(np.append, (self.q.values, self.p, self.failures), more))


def _edges(
    network: Network, failure_rate: Amount, repair_time: Amount, per: Amount, exact: bool
) -> _Edges:
    """With ``exact``, floats too are taken for the rationals that they are."""
    given = [
        *amounts(network, failure_rate, "failure_rate"),
        *amounts(network, repair_time, "repair_time"),
        *lengths(network, per),
    ]
    given += filter(is_real, (failure_rate, repair_time))  # for their type, if there is no edge
    try:
        numbers = collect(
            [*map(to_rational, polled(given)), Fraction()] if exact else given, True, ()
        )
        rate, repair, length = numbers.values[: 3 * network.m].reshape(3, network.m)
        with np.errstate(over="raise", under="raise"):
            rate = rate * length
            odds = rate * repair
    except (OverflowError, FloatingPointError):
        raise InputError(
            "a rate times a length and a repair time is too large or too small for a float; give "
            "them as fractions.Fraction"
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
    columns = [x.astype(problem.p.values.dtype) for x in edges.padded(problem.m)]
    found = []
    for part, inside in independent_parts(problem, budget):
        q, p, failures = (x[inside] for x in columns)
        own = _Edges(Probabilities(q, True, (), rational), p, failures)
        found.append(_of_part(part.replace(p=own.q), own, budget))
    return reduce(_LongRun.both, found)


def _of_part(part: Problem, edges: _Edges, budget: Budget) -> _LongRun:
    fallible = np.flatnonzero(element_rows(part, "edges"))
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
    value = bad if measure.value is measure.bad else good
    mean = bad / starts if starts else float("inf") if bad else 0
    numbers = dict(zip(_FIELDS, (value, min(bad / total, 1), starts / total, mean), strict=True))
    if problem.exact:
        return Availability(*map(problem.p.as_rational, numbers.values()))
    for name in [name for name, x in numbers.items() if 0 < x < TINY]:
        warn_of_underflow(f"the {name}")
        numbers[name] = 0
    return Availability(**{name: float(x) for name, x in numbers.items()}, intervals=None)


def _guaranteed(problem: Problem, edges: _Edges, tolerance: float, budget: Budget) -> Availability:
    q, _, failures = edges.padded(problem.m)
    if max(problem.total, sum(polled(failures))) > sys.float_info.max:
        raise InputError("the weights or the rates are too large for floats; use other units")
    problem = problem.replace(p=Probabilities(q, True, (), Fraction))
    found = long_run_bounds(problem, failures.tolist(), tolerance, budget)
    low, high, (value, down, starts, mean) = (x.tolist() for x in found)
    intervals = dict(zip(_FIELDS, zip(low, high, strict=True), strict=True))
    return Availability(value, down, starts, mean, intervals)
