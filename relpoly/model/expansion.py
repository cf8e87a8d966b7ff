"""Integer polynomials in p and q = 1 - p, in three bases, and the algebra on them.

No one basis keeps every polynomial small. At size 100,000 a cycle has two terms in the F basis,
a bundle of parallel edges, ``1 - q**m``, two in powers of q, and the unreliability of a path,
``1 - p**m``, two in powers of p; each of them fills a gigabyte in some other basis. So a
polynomial stays in the basis in which it was made, with its powers of p and q factored out, and
each operation works in the basis that costs least.
"""

from collections.abc import Iterable, Sequence
from enum import Enum
from itertools import chain
from typing import Any, NamedTuple

from gmpy2 import comb, divexact, mpq, mpz

from ..runtime.interruptible import interruptibly
from ..runtime.memory import require_memory
from ..runtime.polling import CHECK

NOUGHT = mpz(0)

LONG_PRODUCT, _LONG_SHIFT = 3e8, 8e7  # bits of a result that takes FLINT most of a second
_FEW_TERMS = 16  # up to here, a loop in Python is as quick as a conversion for FLINT
_BYTES_PER_TERM = 64  # an mpz without its digits
_TERMS_PER_CHECK = 256
_FLINT_COPIES = 14  # the peak of a Taylor shift or a product, in multiples of its result


class Basis(Enum):
    """What term i of d + 1 terms multiplies."""

    STATES = "q**i * p**(d - i)"
    Q_POWERS = "q**i"
    P_POWERS = "p**i"


class Expansion(NamedTuple):
    """``p**p_power * q**q_power`` times a sum of terms. Make one with ``trimmed``."""

    basis: Basis
    terms: tuple[Any, ...]
    """``mpz`` values. The first and the last are not zero; the zero polynomial has none."""
    p_power: int = 0
    q_power: int = 0

    @property
    def span(self) -> int:
        return len(self.terms) - 1

    @property
    def degree(self) -> int:
        """The highest total power of p and q. The degree in p alone can be lower."""
        return self.p_power + self.q_power + self.span

    def monomials(self) -> Iterable[tuple[Any, int, int]]:
        """The coefficient, the power of p and the power of q of each term."""
        p_step, q_step = STEPS[self.basis]
        first = self.p_power + (self.span if self.basis is Basis.STATES else 0)
        for i, term in enumerate(self.terms):
            yield term, first + i * p_step, self.q_power + i * q_step


ZERO = Expansion(Basis.STATES, ())
ONE = Expansion(Basis.STATES, (mpz(1),))

STEPS = {Basis.STATES: (-1, 1), Basis.Q_POWERS: (0, 1), Basis.P_POWERS: (1, 0)}


def trimmed(basis: Basis, terms: Sequence[Any], p_power: int = 0, q_power: int = 0) -> Expansion:
    """Move the zeros at both ends of ``terms`` into the powers of p and q."""
    start, stop = 0, len(terms)
    while stop and not terms[stop - 1]:
        stop -= 1
    if not stop:
        return ZERO
    while not terms[start]:
        start += 1
    if basis is Basis.P_POWERS:
        p_power += start
    else:
        q_power += start
        if basis is Basis.STATES:
            p_power += len(terms) - stop
    return Expansion(basis, tuple(terms[start:stop]), p_power, q_power)


def height(terms: Iterable[Any]) -> int:
    """The bits of the longest term."""
    return int(max((term.bit_length() for term in terms), default=0))


def require_terms(count: int, bits: float, copies: float = _FLINT_COPIES) -> None:
    """Refuse a result that does not fit: GMP and FLINT abort when an allocation fails."""
    what = f"a polynomial with {count:,} coefficients of up to {bits:,.0f} bits"
    require_memory(working_bytes(count, bits, copies), what)


def working_bytes(count: int, bits: float, copies: float = _FLINT_COPIES) -> float:
    """The peak memory of an operation whose result has ``count`` terms of so many bits."""
    return count * (copies * bits / 8 + _BYTES_PER_TERM)


def _paced(terms: Sequence[Any]) -> Iterable[Any]:
    """The same terms. Each can have a million bits, so the time limit is checked often."""
    if len(terms) <= _TERMS_PER_CHECK:
        return terms

    def stretch(start: int) -> Sequence[Any]:
        CHECK.get()()
        return terms[start : start + _TERMS_PER_CHECK]

    return chain.from_iterable(map(stretch, range(0, len(terms), _TERMS_PER_CHECK)))


def to_flint(terms: Sequence[Any]) -> Any:
    from flint import fmpz_poly

    return fmpz_poly([int(term) for term in _paced(terms)])


def from_flint(polynomial: Any, count: int = 0) -> list[Any]:
    """The ascending coefficients, padded with zeros to ``count``."""
    terms = [mpz(int(term)) for term in _paced(polynomial.coeffs())]
    return terms + [NOUGHT] * (count - len(terms))


def binomials(n: int) -> list[Any]:
    """Row n of Pascal's triangle."""
    require_terms(n + 1, n, copies=0.5)
    half = [mpz(1)]
    for k in _paced(range(n // 2)):
        half.append(divexact(half[-1] * (n - k), k + 1))
    return half + half[: (n + 1) // 2][::-1]


def taylor_shift(terms: Sequence[Any], step: int) -> list[Any]:
    """The coefficients of ``f(x + step)``, for a step of 1 or -1."""
    count, bits = len(terms), height(terms) + len(terms)
    filled = [(n, term) for n, term in enumerate(terms) if term]
    if len(filled) > _FEW_TERMS:
        require_terms(count, bits)
        return interruptibly(count * bits > _LONG_SHIFT, _shifted, terms, step)
    require_terms(count, bits, copies=2)
    shifted = [NOUGHT] * count
    for n, term in filled:  # a row of binomials for each term
        for k in _paced(range(n, -1, -1)):
            shifted[k] += term
            term = divexact(term * (k * step), n - k + 1)
    return shifted


def _shifted(terms: Sequence[Any], step: int) -> list[Any]:
    return from_flint(to_flint(terms)(to_flint((step, 1))), len(terms))


def _product(a: Sequence[Any], b: Sequence[Any]) -> list[Any]:
    return from_flint(to_flint(a) * to_flint(b), len(a) + len(b) - 1)


def convolve(a: Sequence[Any], b: Sequence[Any]) -> list[Any]:
    """The coefficients of a product."""
    count, bits = len(a) + len(b) - 1, height(a) + height(b)
    if len(b) < len(a):
        a, b = b, a
    if len(a) == 1:
        require_terms(len(b) - b.count(0), bits, copies=1)
        return [a[0] * term for term in _paced(b)]
    require_terms(count, bits)
    return interruptibly(count * bits > LONG_PRODUCT, _product, a, b)


def _times_binomial(terms: Sequence[Any], sign: int, n: int) -> Sequence[Any]:
    """The coefficients of ``f(x) * (1 + sign * x)**n``."""
    if not n:
        return terms
    require_terms(len(terms) + n, height(terms) + n, _FLINT_COPIES if len(terms) > 1 else 2)
    row = binomials(n)
    if sign < 0:
        row[1::2] = [-entry for entry in row[1::2]]
    return convolve(terms, row)


def convert(f: Expansion, basis: Basis) -> Expansion:
    """The same function in another basis."""
    if f.basis is basis or not f.terms:
        return f
    terms: Sequence[Any] = f.terms
    if not f.span:
        pass
    elif Basis.STATES not in (f.basis, basis):
        terms = [-term if i % 2 else term for i, term in enumerate(taylor_shift(terms, 1))]
    else:
        # With x = p/q, sum(h[i] * q**i) is q**d * sum(h[i] * (1 + x)**(d - i)): a Taylor shift
        # of the reversed terms. Powers of p are the mirror image.
        terms = terms if basis is Basis.P_POWERS else terms[::-1]
        terms = taylor_shift(terms, 1 if basis is Basis.STATES else -1)
        terms = terms if f.basis is Basis.P_POWERS else terms[::-1]
    return trimmed(basis, terms, f.p_power, f.q_power)


def mirrored(f: Expansion) -> Expansion:
    """With p and q exchanged."""
    if f.basis is Basis.STATES:
        return Expansion(f.basis, f.terms[::-1], f.q_power, f.p_power)
    basis = Basis.P_POWERS if f.basis is Basis.Q_POWERS else Basis.Q_POWERS
    return Expansion(basis, f.terms, f.q_power, f.p_power)


def lowest_power(f: Expansion) -> Expansion:
    """The same function, with every factor p counted in ``p_power``."""
    hidden = f.basis is Basis.Q_POWERS and not sum(f.terms)
    return convert(f, Basis.STATES) if hidden else f


def written_out(
    f: Expansion, basis: Basis, degree: int, p_power: int = 0, q_power: int = 0
) -> list[Any]:
    """All terms of ``f / (p**p_power * q**q_power)``, up to the total ``degree`` of ``f``."""
    count = degree - p_power - q_power + 1
    require_terms(count, 0)
    if not f.terms:
        return [NOUGHT] * count
    f = convert(f, basis)
    p_left, q_left = f.p_power - p_power, f.q_power - q_power
    if basis is Basis.STATES:
        start, terms = q_left, _times_binomial(f.terms, 1, degree - f.degree)
    elif basis is Basis.Q_POWERS:
        start, terms = q_left, _times_binomial(f.terms, -1, p_left)
    else:
        start, terms = p_left, _times_binomial(f.terms, -1, q_left)
    return [NOUGHT] * start + list(terms) + [NOUGHT] * (count - start - len(terms))


def _cheapest_basis(f: Expansion, g: Expansion, gap: dict[Basis, int]) -> Basis:
    """The basis for a sum or a product. Where little is at stake it is that of the F form."""

    def cost(basis: Basis) -> int:
        converted = sum(x.span for x in (f, g) if x.basis is not basis)
        return max(converted + gap.get(basis, 0), _FEW_TERMS)

    return min(Basis, key=cost)


def add(f: Expansion, g: Expansion) -> Expansion:
    if not f.terms or not g.terms:
        return f if f.terms else g
    gap = {  # the binomial row that aligns the two
        Basis.STATES: abs(f.degree - g.degree),
        Basis.Q_POWERS: abs(f.p_power - g.p_power),
        Basis.P_POWERS: abs(f.q_power - g.q_power),
    }
    basis = _cheapest_basis(f, g, gap)
    f, g = convert(f, basis), convert(g, basis)
    common = min(f.p_power, g.p_power), min(f.q_power, g.q_power)
    left, right = (written_out(x, basis, max(f.degree, g.degree), *common) for x in (f, g))
    return trimmed(basis, [a + b for a, b in zip(_paced(left), right, strict=True)], *common)


def scale(f: Expansion, factor: Any) -> Expansion:
    if factor == 1:
        return f
    return trimmed(f.basis, convolve((mpz(factor),), f.terms) if f.terms else (), *f[2:])


def multiply(f: Expansion, g: Expansion) -> Expansion:
    if not f.terms or not g.terms:
        return ZERO
    basis = _cheapest_basis(f, g, {})
    f, g = convert(f, basis), convert(g, basis)
    terms = tuple(convolve(f.terms, g.terms))
    return Expansion(basis, terms, f.p_power + g.p_power, f.q_power + g.q_power)


def derivative(f: Expansion) -> Expansion:
    """By p, with q = 1 - p."""
    by_p = [term * j for term, j, _ in f.monomials()]
    by_q = [term * -k for term, _, k in f.monomials()]
    return add(
        trimmed(f.basis, by_p, f.p_power - 1, f.q_power),
        trimmed(f.basis, by_q, f.p_power, f.q_power - 1),
    )


def integral(f: Expansion) -> Any:
    """Over [0, 1]: each term is a beta function."""
    parts = (mpq(term, (j + k + 1) * comb(j + k, k)) for term, j, k in f.monomials() if term)
    return sum(parts, mpq(0))


def exact_value(f: Expansion, point: Any) -> Any:
    """The value at a rational point."""
    if not f.terms:
        return mpq(0)
    p, whole = point.numerator, point.denominator
    q = whole - p
    require_terms(1, height(f.terms) + f.degree * height((p, whole)))
    x, y = {Basis.STATES: (q, p), Basis.Q_POWERS: (q, whole), Basis.P_POWERS: (p, whole)}[f.basis]
    core = homogeneous_value(f.terms, x, y)
    return mpq(core * p**f.p_power * q**f.q_power, whole**f.degree)


def homogeneous_value(terms: Sequence[Any], x: Any, y: Any) -> Any:
    """``sum(terms[i] * x**i * y**(d - i))``, merging halves: Horner's rule is quadratic."""
    *runs, last = terms
    last_y = y  # y to the length of the last run of terms, which alone may be short
    while runs:
        if len(runs) % 2:
            last, last_y = runs.pop() * last_y + last * x, last_y * y
        if runs:
            CHECK.get()()
            runs = [a * y + b * x for a, b in zip(runs[::2], runs[1::2], strict=True)]
            x, y = x * x, y * y
    return last
