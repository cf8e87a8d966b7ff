"""The exact polynomial that every index returns."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Self, Unpack, overload

import numpy as np
from gmpy2 import comb, gcd, lcm, mpq, mpz
from numpy.typing import NDArray

from ..runtime.budget import Limits
from ..runtime.unbatched import UNBATCHED, unbatched
from . import expansion, forms, notation, storage
from .errors import TINY, InputError, warn_of_underflow
from .evaluation import Evaluator
from .expansion import Basis, Expansion
from .forms import Form, is_exact
from .numbers import Curve, Floats, Probability, Rational, as_count, as_points, to_rational
from .reference import public, public_with
from .roots import complex_roots

if TYPE_CHECKING:
    import sympy

_HASH_POINT = mpq(1009)  # any whole number would do, as long as few polynomials agree there


class Polynomial:
    """An exact polynomial in p, the probability that each of ``size`` elements works.

    With m the size and q = 1 - p, it can be written in these forms:

    - ``"F"``: the sum of ``F[i] * q**i * p**(m - i)``, by failed elements.
    - ``"N"``: the same by working elements, ``N[i] = F[m - i]``.
    - ``"C"``: the failing states of a probability, ``C[i] = comb(m, i) - F[i]``.
    - ``"power"``: the sum of ``P[k] * p**k``.
    - ``"H"``: ``p**l`` times the sum of ``H[i] * q**i``.

    Polynomials are immutable. They are equal if they are the same function of p, whatever their
    sizes. They add, subtract and multiply with each other and with exact numbers.

    Parameters
    ----------
    coefficients : sequence of int or rational
        The H form has m + 1 - l of them, trailing zeros included, and the others m + 1.
    form : {"F", "N", "C", "power", "H"}, optional
        The form of the coefficients. Default: ``"F"``.
    size : int, optional
        The number m of elements. The H form needs it, and the power form takes one above its
        degree.

    Raises
    ------
    InputError
        If a coefficient is a float, or their number does not fit the form and the size.

    References
    ----------
    C. J. Colbourn, *The Combinatorics of Network Reliability*, Oxford University Press, 1987.

    Examples
    --------
    >>> from fractions import Fraction
    >>> triangle = Polynomial([1, 3, 0, 0])
    >>> print(triangle)
    p^3 + 3 p^2 q
    >>> triangle(0.5), triangle(Fraction(9, 10))
    (0.5, Fraction(243, 250))
    >>> triangle == Polynomial([1, 2], form="H", size=3)
    True
    """

    __slots__ = ("_denominator", "_evaluator", "_expansion", "_hash", "_size")
    __array_ufunc__ = None  # so that a NumPy integer on the left defers to this class

    _expansion: Expansion
    _denominator: Any
    _size: int
    _evaluator: Evaluator | None
    _hash: int | None

    def __new__(
        cls, coefficients: Iterable[Any], form: Form = "F", *, size: int | None = None
    ) -> Self:
        return cls._make(*forms.read(coefficients, form, size))

    @classmethod
    def _make(cls, f: Expansion, denominator: Any, size: int) -> Self:
        self = object.__new__(cls)
        self._expansion, self._denominator, self._size = f, denominator, size
        self._evaluator = self._hash = None
        return self

    @classmethod
    def _from_q_powers(
        cls, coefficients: Sequence[Any], shift: int, size: int, denominator: Any = 1
    ) -> Self:
        """``p**shift * sum(coefficients[i] * q**i) / denominator``, unchecked.

        The coefficients are ``mpz``, the denominator is positive, and the degree is at most
        ``size``.
        """
        return cls._make(expansion.trimmed(Basis.Q_POWERS, coefficients, shift), denominator, size)

    @property
    def size(self) -> int:
        """The number of elements that can fail."""
        return self._size

    @public
    def coefficients(self, form: Form = "F") -> tuple[mpz | mpq, ...]:
        """The coefficients in a form: ``mpz``, or ``mpq`` where they are fractions.

        Parameters
        ----------
        form : {"F", "N", "C", "power", "H"}, optional
            See `Polynomial`. Default: ``"F"``.

        Returns
        -------
        tuple of gmpy2.mpz or gmpy2.mpq
            In ascending order of their index.

        Raises
        ------
        InputError
            If the form is unknown, or is ``"C"`` and the polynomial is no probability.
        LimitExceeded
            If the result does not fit in memory.

        Examples
        --------
        >>> [int(c) for c in Polynomial([1, 3, 0, 0]).coefficients("power")]
        [0, 0, 3, -2]
        """
        return forms.write(self._expansion, self._denominator, self._size, form)

    @overload
    def __call__(self, p: float) -> float: ...
    @overload
    def __call__(self, p: Rational) -> Fraction: ...
    @overload
    def __call__(self, p: Curve) -> NDArray[Any]: ...
    @public
    def __call__(self, p: Probability) -> float | Fraction | NDArray[Any]:
        """The value at p in [0, 1], or an array of values: exact for rationals, else floats.

        Parameters
        ----------
        p : float, rational or array
            The probability that an element works.

        Returns
        -------
        float, Fraction or numpy.ndarray
            By the kind of ``p``. A float is right to 1e-12 of its size or better, next to a root
            too. One that is too small for a float is 0.0, with a warning.

        Raises
        ------
        InputError
            If ``p`` is not in [0, 1].

        Examples
        --------
        >>> Polynomial([1, 3, 0, 0])([0.5, 1.0]).tolist()
        [0.5, 1.0]
        """
        points = as_points(p)
        found: Any
        if points.exact:
            found = [self._value(point) for point in points.values]
        else:
            found = self._floats(points.values, "the absolute value of the polynomial")
        result: float | Fraction | NDArray[Any] = points.wrap(found)
        return result

    def _floats(self, points: Floats, what: str | None = None) -> Floats:
        """The values, with 0.0 where they underflow. That gives a warning about ``what``."""
        if self._evaluator is None:
            self._evaluator = Evaluator(self._expansion, self._denominator)
        values = self._evaluator(points)
        if values.min(initial=1) < TINY:
            small = np.abs(values) < TINY
            if what and any(map(self._evaluator.is_nonzero, set(points[small].tolist()))):
                warn_of_underflow(what)
            values[small] = 0
        return values

    def _value(self, point: Any) -> Any:
        return expansion.exact_value(self._expansion, point) / self._denominator

    def _in_q(self) -> "Polynomial":
        """The same curve as a function of q, for a q too small to survive ``1 - q``."""
        return self._make(expansion.mirrored(self._expansion), self._denominator, self._size)

    @public
    def deriv(self, order: int = 1) -> "Polynomial":
        """The derivative by p. Each order lowers the size by one, down to zero.

        Parameters
        ----------
        order : int, optional
            How many times to differentiate. Default: 1.

        Returns
        -------
        Polynomial
            The derivative.

        Raises
        ------
        InputError
            If ``order`` is not a whole number, zero or more.

        Examples
        --------
        >>> print(Polynomial([1, 3, 0, 0]).deriv())
        6 p q
        """
        order = as_count(order, "order")
        f = self._expansion if order <= self._size else expansion.ZERO
        for _ in range(min(order, self._size)):
            f = expansion.derivative(f)
        return self._make(f, self._denominator, max(self._size - order, 0))

    @public
    def integral(self) -> mpq:
        """The integral over [0, 1]: the mean value for a uniformly random p.

        Returns
        -------
        gmpy2.mpq
            The exact integral.

        Examples
        --------
        >>> print(Polynomial([1, 3, 0, 0]).integral())
        1/2
        """
        return expansion.integral(self._expansion) / self._denominator

    @public_with(UNBATCHED)
    def roots(self, **limits: Unpack[Limits]) -> NDArray[np.complex128]:
        """All complex roots in p, sorted, each repeated by its multiplicity.

        The roots are isolated with certified arithmetic and then rounded. A real root has an
        imaginary part of exactly zero.

        Returns
        -------
        numpy.ndarray
            Complex numbers, as many as the degree.

        Raises
        ------
        InputError
            If the polynomial is zero.

        Notes
        -----
        The cost grows about as the cube of the degree, so it suits degrees in the hundreds.
        ``memory_limit`` is compared with an estimate before the work starts.

        References
        ----------
        J. I. Brown and C. J. Colbourn, "Roots of the reliability polynomial", *SIAM Journal on
        Discrete Mathematics* 5, 1992.

        Examples
        --------
        >>> Polynomial([1, 3, 0, 0]).roots().real.tolist()
        [0.0, 0.0, 1.5]
        """
        with unbatched(limits, "roots") as budget:
            return complex_roots(self._expansion, budget)

    @public
    def signature(self) -> tuple[mpq, ...]:
        """Samaniego's signature of the system whose reliability this is, as ``size`` rationals.

        Entry i is the probability that failure number i + 1 stops the system, when the elements
        fail in a uniformly random order.

        Returns
        -------
        tuple of gmpy2.mpq
            The entries add up to 1.

        Raises
        ------
        InputError
            Unless ``F[i] / comb(m, i)`` falls from 1 to 0 and never rises.

        References
        ----------
        F. J. Samaniego, "On closure of the IFR class under formation of coherent systems", *IEEE
        Transactions on Reliability* 34, 1985.

        Examples
        --------
        >>> [str(s) for s in Polynomial([1, 3, 0, 0]).signature()]
        ['0', '1', '0']
        """
        survival = [
            mpq(count) / comb(self._size, i) if count else mpq(0)
            for i, count in enumerate(self.coefficients())
        ]
        signature = tuple(before - after for before, after in pairwise(survival))
        if survival[0] != 1 or survival[-1] != 0 or min(signature) < 0:
            raise InputError(
                "a signature needs the reliability of a system that works when all elements "
                "work, fails when all fail, and is never repaired by a failure"
            )
        return signature

    @public
    def to_sympy(self, symbol: "str | sympy.Expr" = "p") -> "sympy.Expr":
        """The polynomial as a SymPy expression.

        Parameters
        ----------
        symbol : str or sympy.Expr, optional
            What stands for p, or its name. Default: ``"p"``.

        Returns
        -------
        sympy.Expr
            A sum of powers of ``symbol``.

        Raises
        ------
        ImportError
            If SymPy is not installed.
        InputError
            If ``symbol`` is neither a name nor an expression.

        Examples
        --------
        >>> Polynomial([1, 3, 0, 0]).to_sympy()
        -2*p**3 + 3*p**2
        """
        return notation.to_sympy(self.coefficients("power"), symbol)

    @public
    def to_json(self, *, form: Form = "F") -> str:
        """A JSON document that holds the size and the exact coefficients of one form.

        Parameters
        ----------
        form : {"F", "N", "C", "power", "H"}, optional
            Which coefficients to write. Default: ``"F"``.

        Returns
        -------
        str
            A document that `from_json` reads, in this release and every later one.

        Raises
        ------
        InputError
            If the polynomial does not have that form.
        LimitExceeded
            If the result does not fit in memory.

        Examples
        --------
        >>> import json
        >>> json.loads(Polynomial([1, 3, 0, 0]).to_json(form="H"))["coefficients"]
        ['1', '2']
        """
        return storage.to_json(self.coefficients(form), form, self._size)

    @classmethod
    @public
    def from_json(cls, text: str | bytes) -> Self:
        """Read what `to_json` wrote.

        Parameters
        ----------
        text : str or bytes
            The JSON document.

        Returns
        -------
        Polynomial
            With the size and the coefficients of the document.

        Raises
        ------
        InputError
            If the text is no such document, or comes from a newer release.

        Examples
        --------
        >>> print(Polynomial.from_json(Polynomial([1, 3, 0, 0]).to_json()))
        p^3 + 3 p^2 q
        """
        return cls._make(*forms.read(*storage.from_json(text)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, storage.to_state(self._expansion, self._denominator, self._size)

    def __repr__(self) -> str:
        return f"<Polynomial of size {self._size}: {self._typeset(notation.BRIEF)}>"

    def __str__(self) -> str:
        return self._typeset(notation.TEXT)

    def _repr_latex_(self) -> str:
        return f"${self._typeset(notation.LATEX)}$"

    def _typeset(self, style: notation.Style) -> str:
        return notation.typeset(self._expansion, self._denominator, self._size, style)

    def __bool__(self) -> bool:
        return bool(self._expansion.terms)

    def __hash__(self) -> int:
        # A value depends on neither the basis nor the size, and a constant hashes as its number.
        if self._hash is None:
            self._hash = hash(self._value(_HASH_POINT))
        return self._hash

    def __eq__(self, other: object) -> bool:
        if isinstance(other, float) and math.isfinite(other):
            other = to_rational(other)
        if (that := _coerce(other)) is None:
            return NotImplemented
        if (self._expansion, self._denominator) == (that._expansion, that._denominator):
            return True
        return hash(self) == hash(that) and not self - that

    def __pos__(self) -> Self:
        return self

    def __neg__(self) -> "Polynomial":
        return self._make(expansion.scale(self._expansion, -1), self._denominator, self._size)

    def __add__(self, other: Any) -> "Polynomial":
        if (that := _coerce(other)) is None:
            return NotImplemented
        common = lcm(self._denominator, that._denominator)
        f, g = (expansion.scale(x._expansion, common // x._denominator) for x in (self, that))
        return _reduced(expansion.add(f, g), common, max(self._size, that._size))

    __radd__ = __add__

    def __sub__(self, other: Any) -> "Polynomial":
        return NotImplemented if (that := _coerce(other)) is None else self + -that

    def __rsub__(self, other: Any) -> "Polynomial":
        return NotImplemented if (that := _coerce(other)) is None else that + -self

    def __mul__(self, other: Any) -> "Polynomial":
        if (that := _coerce(other)) is None:
            return NotImplemented
        product = expansion.multiply(self._expansion, that._expansion)
        return _reduced(product, self._denominator * that._denominator, self._size + that._size)

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> "Polynomial":
        return self * (1 / to_rational(other)) if is_exact(other) else NotImplemented

    def __pow__(self, exponent: int) -> "Polynomial":
        exponent = as_count(exponent, "the exponent")
        forms.checked_size(self._size * exponent)
        f = self._expansion
        growth = max(sum(map(abs, f.terms)), self._denominator) - 1
        expansion.require_terms(max(f.span, 0) * exponent + 1, growth.bit_length() * exponent)
        result = self._make(expansion.ONE, 1, 0)
        for bit in f"{exponent:b}":
            result = result * result * self if bit == "1" else result * result
        return result


def _coerce(value: object) -> Polynomial | None:
    if isinstance(value, Polynomial):
        return value
    return Polynomial([value]) if is_exact(value) else None


def _reduced(f: Expansion, denominator: Any, size: int) -> Polynomial:
    if denominator != 1 and (common := gcd(denominator, *f.terms)) != 1:
        f = f._replace(terms=tuple(term // common for term in f.terms))
        denominator //= common
    return Polynomial._make(f, mpz(denominator), size)


def _unpickle(*state: Any) -> Polynomial:
    """Stored pickles name this function: keep it under this name, in this module."""
    return Polynomial._make(*storage.from_state(*state))
