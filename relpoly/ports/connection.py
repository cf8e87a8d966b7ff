"""The generating functions behind every probability of a port.

Let z mark each component that holds no pole. A port is then two polynomials in z, for the states
in which its poles are joined and apart. At z = 1 they give two-terminal reliability, at z = 0
all-terminal reliability, around z = 1 the moments, and in full the law of the components.
"""

import numbers
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq, mpz

from ..model.errors import LimitExceeded
from ..model.evaluation import as_floats
from ..runtime.budget import Budget
from ..runtime.polling import polled
from .fold import fold, number_type
from .piece import Pieces
from .port import Arc, Port, Shape

MAX_BITS = 1 << 22
"""Of an exact denominator. Beyond it, a single operation could not be interrupted in time."""
PRECISION = 128
"""The least bits of the numbers in which float results are computed."""


class Weights(NamedTuple):
    joined: Any
    apart: Any
    scale: Any
    """Their common denominator. Exact weights are integers, since fractions need a gcd a step."""


class Connection:
    """The rule, in the ring that ``lift`` maps numbers to and in which ``strand`` is z times."""

    def __init__(
        self,
        budget: Budget,
        exact: bool,
        lift: Callable[[Any], Any],
        strand: Callable[[Any], Any] | None,
    ) -> None:
        self.exact, self.lift, self.strand = exact, lift, strand
        self.pieces = Pieces(budget, lift(0), lift(1), operator.add, operator.mul, strand)

    def arc(self, arc: Arc) -> Weights:
        if self.exact:
            works, scale = map(mpz, arc.p.as_integer_ratio())
        else:
            works, scale = mpfr(arc.p), 1
        return Weights(self.lift(works), self.lift(scale - works), scale)

    def series(self, a: Weights, b: Weights) -> Weights:
        apart = a.joined * b.apart + a.apart * self._pinned(b)
        return Weights(a.joined * b.joined, apart, a.scale * b.scale)

    def parallel(self, a: Weights, b: Weights) -> Weights:
        joined = a.joined * (b.joined + b.apart) + a.apart * b.joined
        return Weights(joined, a.apart * b.apart, a.scale * b.scale)

    def glue(self, a: Weights, b: Weights) -> Weights:
        # Wherever b hangs, all of its components but one are new.
        hanging = self._pinned(b)
        return Weights(a.joined * hanging, a.apart * hanging, a.scale * b.scale)

    def piece(self, shape: Shape, parts: list[Weights]) -> Weights:
        joined, apart = self.pieces.evaluate(shape, parts)
        scale = 1
        for part in polled(parts):
            scale *= part.scale
        return Weights(joined, apart, scale)

    def _pinned(self, port: Weights) -> Any:
        """The polynomial in which z marks every component but that of one pole."""
        return port.joined + self.strand(port.apart) if self.strand else port.joined


class _Bits:
    """The rule for the length of the common denominator."""

    def arc(self, arc: Arc) -> int:
        return (arc.p.as_integer_ratio()[1] - 1).bit_length()

    def series(self, a: int, b: int) -> int:
        return a + b

    parallel = glue = series

    def piece(self, shape: Shape, parts: list[int]) -> int:
        return sum(parts)


def exact_bits(order: Sequence[Port], budget: Budget) -> int:
    """The length of the exact weights, or 0 if the answer is a float."""
    return check_bits(fold(order, _Bits(), budget)) if number_type(order, "p") is Fraction else 0


def check_bits(bits: int) -> int:
    if bits > MAX_BITS:
        raise LimitExceeded(
            f"the exact answer has a denominator of about {bits:.3g} bits, past the limit of "
            f"{MAX_BITS:,}. Give the probabilities as floats"
        )
    return bits + 1


def long_floats(port: Port) -> Any:
    """A context in which neither the rounding of every arc nor a variance costs a float's digit."""
    # Rounding errors grow with the size, and a variance is a difference of squares of it.
    return gmpy2.context(precision=PRECISION + 3 * (port.arcs + port.nodes).bit_length())


def ratio(weight: Any, scale: Any, exact: bool, what: str) -> float | Fraction:
    """A ``Fraction``, or a float that is 0.0 with a warning about ``what`` if it underflows."""
    return as_fraction(mpq(weight, scale)) if exact else as_floats([weight / scale], what)[0]


def possible(order: Sequence[Port], stranding: bool, budget: Budget) -> Weights:
    """Whether each weight is above 0. In a huge port even a long float can underflow."""
    # NumPy's truth values add by "or", and multiply by "and".
    rule = Connection(budget, False, lambda x: np.bool_(x > 0), unchanged if stranding else None)
    return fold(order, rule, budget)


def unchanged(weight: Any) -> Any:
    return weight


class _Reduced(NamedTuple):
    numerator: int
    denominator: int


numbers.Rational.register(_Reduced)


def as_fraction(value: Any) -> Fraction:
    """An ``mpq`` as a ``Fraction``, which trusts a ``Rational`` and skips its quadratic gcd."""
    reduced: Any = _Reduced(int(value.numerator), int(value.denominator))
    return Fraction(reduced)
