"""Float values of an exact polynomial, each accurate to a few units in the last place.

Horner's rule runs in double-double arithmetic with a bound on its error. Where cancellation
spoils a value, it runs again in the F basis, which is the best conditioned on [0, 1] and has no
cancellation at all for a reliability index. What is left, the points very near a root, goes to
MPFR at rising precision.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq
from numpy.typing import NDArray

from . import _horner
from .errors import TINY, warn_of_underflow
from .expansion import STEPS, Basis, Expansion, convert, exact_value

Floats = NDArray[np.float64]

_STEPS_PER_CALL = 1 << 21  # of the kernel, between two chances for Ctrl-C
_STEPS_PER_POINT = 32  # beside its terms: the powers of p and q
_MOST_TERMS_TO_CONVERT = 8000  # past this a change of basis takes about a second
_FIRST_PRECISION = 256
_GUARD_BITS = 4  # allow for the few roundings of each step
_MANTISSA = 53
_BELOW_FLOATS = mpq(1, 1 << 1080)  # the least float is 2**-1074


class Evaluator:
    """The terms of ``expansion / denominator``, rounded once for all later calls."""

    def __init__(self, expansion: Expansion, denominator: Any) -> None:
        self.expansion, self.denominator = expansion, denominator
        parts = [_split(term, denominator) for term in expansion.terms]
        self.high = np.array([part[0] for part in parts], dtype=np.float64)
        self.low = np.array([part[1] for part in parts], dtype=np.float64)
        self.exponents = np.array([part[2] for part in parts], dtype=np.int64)

    def __call__(self, points: Floats) -> Floats:
        f = self.expansion
        values = np.zeros(len(points))
        if not f.terms:
            return values
        _, p_power, q_power = next(iter(f.monomials()))
        terms = (self.high, self.low, self.exponents, *STEPS[f.basis], p_power, q_power)
        batch = _STEPS_PER_CALL // (len(f.terms) + _STEPS_PER_POINT) + 1
        for start in range(0, len(points), batch):
            _horner.evaluate(*terms, points[start : start + batch], values[start : start + batch])
        if (unsure := np.isnan(values)).any():
            values[unsure] = self._settle(points[unsure])
        return values

    def is_nonzero(self, point: float) -> bool:
        """Whether the exact value is not 0, which a float that underflows cannot tell."""
        f = self.expansion
        if 0 < point < 1 and f.terms and (self.high.min() >= 0 or self.high.max() <= 0):
            return True
        if 0 < point < 1:  # the powers of p and q cannot make it 0, and could be very long
            f = f._replace(p_power=0, q_power=0)
        return bool(exact_value(f, mpq(point)))

    def _settle(self, points: Floats) -> Floats:
        f = self.expansion
        values = np.where(points == 0, *self._ends)
        inside = (points > 0) & (points < 1)
        if f.basis is not Basis.STATES and f.span <= _MOST_TERMS_TO_CONVERT and inside.any():
            values[inside] = self._by_states(points[inside])
        else:
            distinct, where = np.unique(points[inside], return_inverse=True)
            values[inside] = np.array([self._precisely(p) for p in distinct.tolist()])[where]
        return values

    @cached_property
    def _ends(self) -> tuple[float, float]:
        with gmpy2.context():
            at_0, at_1 = (exact_value(self.expansion, mpq(p)) / self.denominator for p in (0, 1))
            return float(mpfr(at_0)), float(mpfr(at_1))

    @cached_property
    def _by_states(self) -> "Evaluator":
        return Evaluator(convert(self.expansion, Basis.STATES), self.denominator)

    def _precisely(self, point: float) -> float:
        f = self.expansion
        p_step, q_step = STEPS[f.basis]
        _, p_power, q_power = next(iter(f.monomials()))
        precision = _FIRST_PRECISION
        while True:
            with gmpy2.context(precision=precision):
                p = mpfr(point)
                q = 1 - p
                ratio = p**p_step * q**q_step
                total = magnitude = mpfr(0)
                for term in reversed(f.terms):
                    total = total * ratio + term
                    magnitude = magnitude * ratio + abs(term)
                factor = p**p_power * q**q_power / self.denominator
                error = gmpy2.mul_2exp(magnitude * len(f.terms), _GUARD_BITS) / 2**precision
                if error * 2**_MANTISSA < abs(total) or error * factor < _BELOW_FLOATS:
                    return float(total * factor) + 0.0  # never a negative zero
            precision *= 2


def as_floats(values: Iterable[Any], what: str) -> list[float]:
    """Round numbers of unlimited range, zero or more. One that underflows is 0.0, and warns."""
    pairs = [(value, float(value)) for value in values]
    if any(value and rounded < TINY for value, rounded in pairs):
        warn_of_underflow(what)
    return [0.0 if rounded < TINY else rounded for _, rounded in pairs]


def _split(numerator: Any, denominator: Any) -> tuple[float, float, int]:
    """A quotient as ``(high + low) * 2**exponent``, with ``high`` between 1/2 and 2 in size."""
    exponent = numerator.bit_length() - denominator.bit_length()
    shift = 2 * _MANTISSA + _GUARD_BITS - exponent
    digits = int((numerator << shift if shift > 0 else numerator >> -shift) // denominator)
    high, unit = float(digits), 2.0 ** -(exponent + shift)
    return high * unit, (digits - int(high)) * unit, exponent
