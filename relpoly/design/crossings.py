"""Where one design overtakes another.

The F coefficients of a difference are those of a polynomial in t = q/p, and p in (0, 1) is
t > 0. By Descartes' rule their sign changes bound the number of roots, and the bound is exact
when it is 0 or 1. So the interval is halved until each part has at most one sign change. Two
reliability polynomials seldom start with many. All of this is in integers.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, Unpack

from gmpy2 import mpq, sign

from ..model import expansion
from ..model.errors import InputError
from ..model.expansion import Basis
from ..model.polynomial import Polynomial
from ..model.reference import public_with
from ..runtime.budget import Budget, Limits
from ..runtime.interruptible import interruptibly
from ..runtime.unbatched import UNBATCHED, unbatched

_LONG_DEGREE = 1500  # from here FLINT can take a second to find repeated roots

Terms = Sequence[Any]
"""On the interval (low, high): ascending in t, where p = (high + low * t) / (1 + t)."""


@public_with(UNBATCHED)
def crossings(a: Polynomial, b: Polynomial, **limits: Unpack[Limits]) -> list[float]:
    """Every p in (0, 1) where ``a - b`` changes sign, in ascending order.

    The roots are isolated exactly, so none is missed or invented, and each is then rounded to
    the nearest float inside (0, 1). The polynomials may differ in size. Curves that only touch
    do not cross, and equal polynomials give an empty list.

    Parameters
    ----------
    a, b : Polynomial
        The two curves, such as the reliabilities of two designs.

    Returns
    -------
    list of float
        Two crossings that round alike are both listed.

    Raises
    ------
    InputError
        If ``a`` or ``b`` is not a polynomial.

    Notes
    -----
    Intervals are halved until Descartes' rule of signs shows at most one root in each. A halving
    costs one Taylor shift, and most pairs of reliabilities need few or none.

    References
    ----------
    G. E. Collins and A. G. Akritas, "Polynomial real root isolation using Descartes' rule of
    signs", *Proceedings of SYMSAC*, 1976.

    Examples
    --------
    >>> triangle, link = Polynomial([1, 3, 0, 0]), Polynomial([1, 0])
    >>> crossings(triangle, link)
    [0.5]
    """
    for name, value in (("a", a), ("b", b)):
        if not isinstance(value, Polynomial):
            raise InputError(
                f"{name} must be a Polynomial, such as relpoly.atr(G), not {type(value).__name__}"
            )
    with unbatched(limits, "crossings") as budget:
        terms: Terms = expansion.convert((a - b)._expansion, Basis.STATES).terms
        if _sign_changes(terms) > 1:
            size = expansion.working_bytes(len(terms), expansion.height(terms) + len(terms))
            budget.require(size, "isolating the crossings")
            terms = interruptibly(len(terms) > _LONG_DEGREE, _odd_part, terms)
        return sorted(_refine(terms, *bracket, budget) for bracket in _isolate(terms, budget))


def _sign_changes(terms: Terms) -> int:
    return sum(x != y for x, y in pairwise(term > 0 for term in terms if term))


def _odd_part(terms: Terms) -> Terms:
    """The polynomial with a simple root wherever this one has a root of odd multiplicity."""
    _, factors = expansion.to_flint(terms).factor_squarefree()
    odd = (factor for factor, multiplicity in factors if multiplicity % 2)
    return expansion.from_flint(math.prod(odd, start=expansion.to_flint([1])))


def _isolate(terms: Terms, budget: Budget) -> Iterator[tuple[Any, Any, int]]:
    """``(low, high, the sign just below high)`` around each root. The roots must be simple."""
    pending = [(mpq(0), mpq(1), terms)]
    while pending:
        budget.check()
        low, high, terms = pending.pop()
        changes = _sign_changes(terms)
        if changes > 1:
            middle = (low + high) / 2
            lower = _lower_half(terms)
            pending.append((low, middle, lower))
            if not lower[0]:
                yield middle, middle, 0
                changes -= 1
            # The halves have no more sign changes than the whole, and the same parity. With 0
            # or 1 left over, the upper half is settled without a second Taylor shift.
            low, changes = middle, changes - _sign_changes(lower)
        if changes == 1:
            yield low, high, next(sign(term) for term in terms if term)
        elif changes:
            budget.check()
            pending.append((low, high, _lower_half(terms[::-1])[::-1]))


def _lower_half(terms: Terms) -> Terms:
    """Substitute 1 + 2t for t."""
    return [term << i for i, term in enumerate(expansion.taylor_shift(terms, 1))]


def _refine(terms: Terms, low: Any, high: Any, sign_above: int, budget: Budget) -> float:
    """Halve the bracket of a root until both of its ends round to one float."""
    while _nearest_inside(low) != _nearest_inside(high):
        budget.check()
        middle = (low + high) / 2
        p, q = middle.numerator, middle.denominator - middle.numerator
        side = sign(expansion.homogeneous_value(terms, q, p)) * sign_above
        low, high = (middle if side <= 0 else low), (middle if side >= 0 else high)
    return _nearest_inside(low)


def _nearest_inside(p: Any) -> float:
    nearest = int(p.numerator) / int(p.denominator)
    return min(max(nearest, math.nextafter(0, 1)), math.nextafter(1, 0))
