"""Intervals of floats that hold exact numbers, and a problem's inputs as such intervals."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from gmpy2 import mpq

from ...model.errors import InputError
from ...model.numbers import Floats, as_rationals, is_real, to_rational
from ...model.problem import VARIABLE, Problem
from ...runtime.polling import polled


def as_tolerance(value: Any, name: str) -> float:
    """A number of 0 or more, as a float that is no larger."""
    if not is_real(value) or value != value or value < 0:
        raise InputError(f"{name} must be a number, zero or more, not {value!r}")
    return rounded(to_rational(min(value, sys.float_info.max)), -math.inf)


def rounded(exact: Any, towards: float) -> float:
    """The nearest float on one side of an ``mpq`` or an ``mpfr``."""
    value = float(exact)
    wrong_side = value < exact if towards > 0 else value > exact
    return math.nextafter(value, towards) if wrong_side else value


@dataclass(frozen=True)
class Interval:
    """Arrays with ``low <= x <= high``. Arithmetic rounds outwards, and keeps a 0 that is exact."""

    low: Floats
    high: Floats

    @classmethod
    def around(cls, exact: list[Any]) -> Self:
        low, high = ([rounded(x, side) for x in polled(exact)] for side in (-math.inf, math.inf))
        return cls(np.array(low), np.array(high))

    @classmethod
    def of(cls, floats: Any) -> Self:
        return cls(np.asarray(floats), np.asarray(floats))

    @classmethod
    def stacked(cls, intervals: "list[Interval]") -> Self:
        """One after the other, in one line."""
        return cls(np.hstack([x.low for x in intervals]), np.hstack([x.high for x in intervals]))

    def __getitem__(self, index: Any) -> "Interval":
        return Interval(self.low[index], self.high[index])

    def __neg__(self) -> "Interval":
        return Interval(0 - self.high, 0 - self.low)

    def __add__(self, other: "Interval") -> "Interval":
        def total(a: Floats, b: Floats, side: float) -> Floats:
            exact = (a == 0) | (b == 0) | (a == -b)
            return np.where(exact, a + b, np.nextafter(a + b, side))

        low, high = total(self.low, other.low, -math.inf), total(self.high, other.high, math.inf)
        return Interval(low, high)

    def __sub__(self, other: "Interval") -> "Interval":
        return self + -other

    def __mul__(self, other: "Interval") -> "Interval":
        return self._at_corners(other, np.multiply)

    def __truediv__(self, other: "Interval") -> "Interval":
        """The divisor is 0 or more. 0 over 0 counts as 0, and others over 0 are infinite."""
        return self._at_corners(other, np.divide)

    def _at_corners(self, other: "Interval", operation: Callable[..., Floats]) -> "Interval":
        low, high = np.array(math.inf), np.array(-math.inf)
        for a in (self.low, self.high):
            for b in (other.low + 0.0, other.high + 0.0):  # no -0.0
                with np.errstate(all="ignore"):
                    value = np.where(a == 0, 0.0, operation(a, b))
                    exact = (a == 0) | (b == 0) | (b == 1)
                    low = np.minimum(low, np.where(exact, value, np.nextafter(value, -math.inf)))
                    high = np.maximum(high, np.where(exact, value, np.nextafter(value, math.inf)))
        return Interval(low, high)

    def sum(self) -> "Interval":
        """Of finite entries. ``fsum`` rounds only once, and to 0 only if the sum is 0."""
        low, high = math.fsum(self.low.tolist()), math.fsum(self.high.tolist())
        low, high = low and math.nextafter(low, -math.inf), high and math.nextafter(high, math.inf)
        return Interval(np.array(low), np.array(high))

    def clipped(self, least: Any, most: Any) -> "Interval":
        """For numbers that are known to lie between ``least`` and ``most``."""
        return Interval(np.clip(self.low, least, most), np.clip(self.high, least, most))

    def middle(self) -> Floats:
        return np.where(self.low == self.high, self.low, self.low / 2 + self.high / 2)

    def distance(self, values: Floats) -> Floats:
        """The most that each of these values can be off by."""
        with np.errstate(invalid="ignore"):
            off = self - Interval.of(values)
            most = np.nan_to_num(np.maximum(-off.low, off.high), nan=math.inf, posinf=math.inf)
        return np.where((self.low == values) & (self.high == values), 0.0, most)


def unrounded(problem: Problem) -> Problem:
    """The problem with the very probabilities that the caller gave, in whatever arithmetic."""
    given = {name: getattr(problem, name) for name in ("p", "node_p", "group_p")}
    return problem.replace(**{name: p.unrounded for name, p in given.items() if p and p.unrounded})


def with_shares(problem: Problem) -> Problem:
    """The same but for a power of two in the weights, which then add up to between 1 and 4."""
    if not problem.weighted or (problem.weights is None and problem.one_way is None):
        return problem
    weights = problem.weights or [mpq(1)] * problem.n
    whole = sum(polled(weights))
    factor = mpq(2) ** (whole.denominator.bit_length() - whole.numerator.bit_length() + 1)
    return problem.replace(weights=[w * factor for w in polled(weights)])


def bounded_inputs(problem: Problem, point: int) -> Interval:
    """The input rows at one point of ``p``."""
    chances = problem.replace(weights=None)
    if any(p and p.exact for p in (problem.p, problem.node_p, problem.group_p)):
        inputs = Interval.around(chances.inputs(point, as_rationals).tolist())
    else:
        inputs = _around_complements(chances.float_inputs(point))
    if not problem.weighted or problem.weights is None:
        return inputs
    weights = Interval.around(problem.weights)
    return Interval(np.append(inputs.low, weights.low), np.append(inputs.high, weights.high))


def _around_complements(inputs: Floats) -> Interval:
    """Of a float and its complement, the smaller is exact, and so is 1 less the larger."""
    other = np.append(0, inputs[VARIABLE:].reshape(-1, 2)[:, ::-1])
    error = np.where(inputs >= other, (1 - inputs) - other, 0)
    low = np.where(error < 0, np.nextafter(inputs, 0), inputs)
    return Interval(low, np.where(error > 0, np.nextafter(inputs, 1), inputs))
