"""The joint law of whether the poles are connected and of the number of components."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Unpack

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..model.errors import TINY, InputError, LimitExceeded, warn_of_underflow
from ..runtime.budget import Budget, Limits
from ..runtime.unbatched import unbatched
from .connection import Connection, Weights, as_fraction, exact_bits, long_floats, possible, ratio
from .fold import fold
from .port import Port, as_port, bottom_up
from .reference import a_quantity

# Round figures: the arrays of the law that are held at once, and the time for one bit of a product.
_LAW_COPIES, _SECONDS_PER_BIT = 8, 1e-11


@dataclass(frozen=True)
class Moments:
    """The mean and the variance of the number of components.

    Attributes
    ----------
    mean, variance : float or Fraction
        Each is a ``Fraction`` if some ``p`` is rational and none is a float.

    Examples
    --------
    >>> from relpoly.ports import arc
    >>> component_moments(arc(0.5))
    Moments(mean=1.5, variance=0.25)
    """

    mean: float | Fraction
    variance: float | Fraction


class _Sums(NamedTuple):
    """The weight of some states, and its sums with their count of components and its square."""

    mass: Any
    first: Any = 0
    second: Any = 0

    def __add__(self, other: Any) -> "_Sums":
        return _Sums(self[0] + other[0], self[1] + other[1], self[2] + other[2])

    def __mul__(self, other: Any) -> "_Sums":
        (a, b, c), (d, e, f) = self, other
        return _Sums(a * d, a * e + b * d, a * f + 2 * b * e + c * d)

    def shifted(self) -> "_Sums":
        return _Sums(self[0], self[1] + self[0], self[2] + 2 * self[1] + self[0])


@dataclass(slots=True)
class _Terms:
    """A polynomial without the zeros at its ends, which in floats are most of a long one."""

    low: int
    values: NDArray[Any]
    budget: Budget
    first: float
    last: float
    """The lowest and highest power that there would be without underflow; infinite if none."""

    def __add__(self, other: "_Terms") -> "_Terms":
        ends = min(self.first, other.first), max(self.last, other.last)
        if not len(self.values) or not len(other.values):
            only = self if len(self.values) else other
            return _Terms(only.low, only.values, self.budget, *ends)
        low = min(self.low, other.low)
        high = max(self.low + len(self.values), other.low + len(other.values))
        values = np.zeros(high - low, self.values.dtype)
        values[self.low - low :][: len(self.values)] = self.values
        values[other.low - low :][: len(other.values)] += other.values
        return _Terms(low, values, self.budget, *ends)

    def __mul__(self, other: "_Terms") -> "_Terms":
        short, long = sorted((self.values, other.values), key=len)
        if len(short) <= 1:
            values = long * short[0] if len(short) else short
        else:  # term by term: an FFT would lose the tails
            values = np.zeros(len(short) + len(long) - 1, long.dtype)
            for i, term in enumerate(short):
                self.budget.check()
                values[i : i + len(long)] += term * long
        start, stop = 0, len(values)
        least = 1 if values.dtype == object else TINY
        while start < stop and values[start] < least:
            start += 1
        while start < stop and values[stop - 1] < least:
            stop -= 1
        ends = self.first + other.first, self.last + other.last
        return _Terms(self.low + other.low + start, values[start:stop], self.budget, *ends)

    def shifted(self) -> "_Terms":
        return _Terms(self.low + 1, self.values, self.budget, self.first + 1, self.last + 1)


@a_quantity
def component_moments(
    port: Port, *, connected: bool | None = None, **limits: Unpack[Limits]
) -> Moments:
    """The mean and the variance of the number of components.

    Parameters
    ----------
    connected : bool, optional
        Makes both conditional on the poles being connected, or apart. By default there is no
        condition.

    Returns
    -------
    Moments
        With the fields ``mean`` and ``variance``.

    Raises
    ------
    InputError
        If an argument is invalid, or the condition cannot occur.

    References
    ----------
    G. Tsitsiashvili and M. Osipova, *New Asymptotic and Algorithmic Results in Calculation of
    Random Graphs Connectivity*, Theorem 11.

    Examples
    --------
    >>> from relpoly.ports import arc, series
    >>> component_moments(series(arc(0.5), arc(0.5)))
    Moments(mean=2.0, variance=0.5)
    """
    if connected not in (None, True, False):
        raise InputError(f"connected must be True, False or None, not {connected!r}")
    with unbatched(limits, "component_moments") as budget, long_floats(as_port(port)):
        order = bottom_up(port)
        exact = exact_bits(order, budget) > 0
        joined, apart, _ = fold(order, Connection(budget, exact, _Sums, _Sums.shifted), budget)
        # The components beyond the first: with the poles apart, one more than the stranded ones.
        apart = apart.shifted()
        mass, first, second = joined + apart if connected is None else (apart, joined)[connected]
        if not mass:
            if not exact and possible(order, True, budget)[not connected]:
                raise LimitExceeded("the condition is so unlikely that its probability underflows")
            raise InputError(f"the poles are {'never' if connected else 'always'} connected")
        spread = max(second * mass - first * first, 0)
        mean = ratio(first + mass, mass, exact, "the mean")
        return Moments(mean, ratio(spread, mass * mass, exact, "the variance"))


@a_quantity
def component_law(port: Port, **limits: Unpack[Limits]) -> NDArray[Any]:
    """The joint law of whether the poles are connected and of the number of components.

    Returns
    -------
    numpy.ndarray
        Of shape ``(2, port.nodes + 1)``. Entry ``[1, k]`` is the probability of k components with
        the poles connected, and ``[0, k]`` that with the poles apart. Entries are ``Fraction``
        objects for rational probabilities. Floats keep their relative accuracy down to about
        1e-290, and those that underflow are 0.0, with a warning.

    Notes
    -----
    The time is at most quadratic in the arcs.

    References
    ----------
    G. Tsitsiashvili and M. Osipova, *New Asymptotic and Algorithmic Results in Calculation of
    Random Graphs Connectivity*, Theorem 10.

    Examples
    --------
    >>> from relpoly.ports import arc, series
    >>> component_law(series(arc(0.5), arc(0.5))).tolist()
    [[0.0, 0.0, 0.5, 0.25], [0.0, 0.25, 0.0, 0.0]]
    """
    with unbatched(limits, "component_law") as budget, long_floats(as_port(port)):
        order = bottom_up(port)
        rule = law_rule(port.nodes, exact_bits(order, budget), budget)
        return as_law(fold(order, rule, budget), port.nodes, rule.exact, budget)


def law_rule(nodes: int, bits: int, budget: Budget) -> Connection:
    """The rule on whole polynomials: exact, of this length, or in floats if ``bits`` is 0."""
    budget.require(_LAW_COPIES * nodes * (8 + bits // 8), "the law of the components")
    if bits:
        budget.expect(nodes * (nodes * _SECONDS_PER_BIT * bits), "the exact law of the components")
    dtype = object if bits else np.float64

    def lift(weight: Any) -> _Terms:
        if not weight:
            return _Terms(0, np.array([], dtype), budget, math.inf, -math.inf)
        return _Terms(0, np.array([weight], dtype), budget, 0, 0)

    return Connection(budget, bits > 0, lift, _Terms.shifted)


def as_law(weights: Weights, nodes: int, exact: bool, budget: Budget) -> NDArray[Any]:
    law = np.full((2, nodes + 1), Fraction(0) if exact else 0.0)
    lost = False
    for row, terms in enumerate((weights.apart, weights.joined)):
        place = law[row, terms.low + 2 - row :][: len(terms.values)]
        if exact:
            for k, weight in enumerate(terms.values):
                budget.check()
                place[k] = as_fraction(mpq(weight, weights.scale))
        else:
            place[:] = np.where(terms.values < TINY, 0, terms.values)
            lost |= len(place) <= terms.last - terms.first or bool((place != terms.values).any())
    if lost:
        warn_of_underflow("a probability in the tails of the law")
    return law
