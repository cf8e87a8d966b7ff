"""The joint law of whether the poles are connected and of the number of components."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import NDArray

from ..model.errors import InputError
from ..runtime.budget import Budget, Limits
from .connection import Connection, Weights, exact_bits, ratio, wide_floats
from .fold import fold
from .port import Port, bottom_up

_TINY = np.finfo(np.float64).tiny


@dataclass(frozen=True)
class Moments:
    """The mean and the variance of the number of components."""

    mean: Any
    variance: Any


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


@dataclass(frozen=True, slots=True)
class _Terms:
    """A polynomial without the zeros at its ends, which in floats are most of a long one."""

    low: int
    values: NDArray[Any]
    budget: Budget

    def __add__(self, other: "_Terms") -> "_Terms":
        if not len(self.values) or not len(other.values):
            return self if len(self.values) else other
        low = min(self.low, other.low)
        high = max(self.low + len(self.values), other.low + len(other.values))
        values = np.zeros(high - low, self.values.dtype)
        values[self.low - low :][: len(self.values)] = self.values
        values[other.low - low :][: len(other.values)] += other.values
        return _Terms(low, values, self.budget)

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
        least = 1 if values.dtype == object else _TINY
        while start < stop and values[start] < least:
            start += 1
        while start < stop and values[stop - 1] < least:
            stop -= 1
        return _Terms(self.low + other.low + start, values[start:stop], self.budget)

    def shifted(self) -> "_Terms":
        return _Terms(self.low + 1, self.values, self.budget)


def component_moments(
    port: Port, *, connected: bool | None = None, **limits: Unpack[Limits]
) -> Moments:
    """The mean and the variance of the number of components, in linear time.

    With ``connected=True`` or ``False``, they are conditional on the poles being so.

    >>> from relpoly.ports import arc, series
    >>> component_moments(series(arc(0.5), arc(0.5)))
    Moments(mean=2.0, variance=0.5)
    """
    if connected not in (None, True, False):
        raise InputError(f"connected must be True, False or None, not {connected!r}")
    order = bottom_up(port)
    with Budget(limits) as budget, wide_floats(port):
        exact = exact_bits(order, budget) > 0
        joined, apart, _ = fold(order, Connection(budget, exact, _Sums, _Sums.shifted), budget)
        # The components beyond the first: with the poles apart, one more than the stranded ones.
        apart = apart.shifted()
        mass, first, second = joined + apart if connected is None else (apart, joined)[connected]
        if not mass:
            raise InputError(f"the poles are {'never' if connected else 'always'} connected")
        spread = max(second * mass - first * first, 0)
        return Moments(ratio(first + mass, mass, exact), ratio(spread, mass * mass, exact))


def component_law(port: Port, **limits: Unpack[Limits]) -> NDArray[Any]:
    """The joint law, as an array of shape ``(2, port.nodes + 1)``.

    Entry ``[1, k]`` is the probability of k components with the poles connected, and ``[0, k]``
    that with the poles apart. Entries are ``Fraction`` objects for rational probabilities. Floats
    keep their relative accuracy down to about 1e-290. The time is at most quadratic in the arcs.

    >>> from relpoly.ports import arc, series
    >>> component_law(series(arc(0.5), arc(0.5))).tolist()
    [[0.0, 0.0, 0.5, 0.25], [0.0, 0.25, 0.0, 0.0]]
    """
    order = bottom_up(port)
    with Budget(limits) as budget, wide_floats(port):
        rule = law_rule(port.nodes, exact_bits(order, budget), budget)
        return as_law(fold(order, rule, budget), port.nodes, rule.exact, budget)


def law_rule(nodes: int, bits: int, budget: Budget) -> Connection:
    """The rule on whole polynomials: exact, of this length, or in floats if ``bits`` is 0."""
    budget.require(8 * nodes * (8 + bits // 8), "the law of the components")
    if bits:
        budget.expect(nodes * (nodes * 1e-11 * bits), "the exact law of the components")
    dtype = object if bits else np.float64

    def lift(weight: Any) -> _Terms:
        return _Terms(0, np.array([weight] if weight else [], dtype), budget)

    return Connection(budget, bits > 0, lift, _Terms.shifted)


def as_law(weights: Weights, nodes: int, exact: bool, budget: Budget) -> NDArray[Any]:
    law = np.full((2, nodes + 1), Fraction(0) if exact else 0.0)
    for row, terms in enumerate((weights.apart, weights.joined)):
        for k, weight in enumerate(terms.values, terms.low + 2 - row):
            budget.check()
            law[row, k] = ratio(weight, weights.scale, exact)
    return law
