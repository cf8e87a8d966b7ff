"""Bounds that follow from a few known coefficients and the shape of the family of states.

The sets of edges whose failure leaves a graph connected form a matroid of rank d = m - n + 1,
and F_i counts its independent sets of size i. Each method here knows more about such a family
than the one before: nothing, Sperner's inequality, Kruskal and Katona's theorem on shadows, and
Macaulay's theorem on the H form.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from itertools import accumulate, islice
from typing import Any, NamedTuple

from gmpy2 import c_div, comb, mpz

from ...model.polynomial import Polynomial
from ...runtime.budget import Budget

# A sum of binomials keeps as many terms as these steps allow, within these two counts.
_MOST_TERMS = 64
_LEAST_TERMS = 6
_MOST_STEPS = 50_000


class Brackets(NamedTuple):
    """``lower[i] <= F_i <= upper[i]`` for i up to d. The later coefficients are zero."""

    lower: list[Any]
    upper: list[Any]

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    def meet(self, other: "Brackets") -> "Brackets":
        return Brackets(
            [max(pair) for pair in zip(self.lower, other.lower, strict=True)],
            [min(pair) for pair in zip(self.upper, other.upper, strict=True)],
        )


class Facts(NamedTuple):
    """What is known of a connected graph."""

    m: int
    rank: int
    """d = m - n + 1, the most edges that can fail."""
    cut_size: int
    """No smaller set is a cut. At most d + 1."""
    cut_count: int
    trees: tuple[Any, Any]
    """The least and the most that F_d, the number of spanning trees, can be."""


def simple(facts: Facts, budget: Budget) -> Brackets:
    """Jacobs, Van Slyke and Frank: an unknown coefficient is between 0 and C(m, i)."""
    upper = binomials(facts.m, facts.rank, budget)
    lower = upper[: facts.cut_size]
    if facts.cut_size <= facts.rank:
        upper[facts.cut_size] -= facts.cut_count
        lower += [upper[facts.cut_size]] + [mpz(0)] * (facts.rank - facts.cut_size)
    lower[-1], upper[-1] = max(lower[-1], facts.trees[0]), min(upper[-1], facts.trees[1])
    return Brackets(lower, upper)


def bbst(facts: Facts, budget: Budget) -> Brackets:
    """Bauer, Boesch, Suffel and Tindell: Sperner's inequality from the known coefficients."""
    return sperner(simple(facts, budget), facts.m, budget)


def sperner(brackets: Brackets, m: int, budget: Budget) -> Brackets:
    """Tighten by the rule that F_i / C(m, i) never rises with i."""
    lower, upper = list(brackets.lower), list(brackets.upper)
    for i in range(1, len(upper)):
        budget.check()
        upper[i] = min(upper[i], upper[i - 1] * (m - i + 1) // i)
        k = len(lower) - i
        lower[k - 1] = max(lower[k - 1], c_div(lower[k] * k, m - k + 1))
    return Brackets(lower, upper)


def kruskal_katona(facts: Facts, budget: Budget) -> Brackets:
    """The first sets in colexicographic order have the fewest subsets and the most supersets."""
    known = bbst(facts, budget)
    c, d = facts.cut_size, facts.rank
    if known.exact:
        return known
    lower, upper = [mpz(0)] * (d + 1), known.upper[:c] + [mpz(0)] * (d + 1 - c)
    for j, b in _cascade(known.lower[d], d, facts):
        _add(lower, d - j, iter(binomials(b + j, j, budget)), budget)
    for j, b in _cascade(known.upper[c], c, facts, round_up=True):
        _add(upper, c, iter(binomials(b + j, j + d - c, budget)[j:]), budget)
    return known.meet(Brackets(lower, upper))


def ball_provan(facts: Facts, budget: Budget) -> Brackets:
    """Move the unknown part of the H form as early, or as late, as Macaulay's theorem allows.

    H_j counts the monomials of degree j in a family closed under division, and the H_j add up to
    the number of trees. As F_i is the sum of H_j C(d - j, d - i), whose factors fall with j,
    extreme partial sums of H give extreme values of every F_i.
    """
    known = bbst(facts, budget)
    c, d = facts.cut_size, facts.rank
    if known.exact:
        return known
    head = list(islice(_monomials(facts.m - d, 0), c + 1))
    head[c] -= facts.cut_count

    early = [mpz(0)] * (d + 1)
    for j, b in _cascade(head[c], c, facts, round_up=True):
        _add(early, c, _monomials(b + 1, j), budget)
    sums = [min(total, known.upper[d]) for total in accumulate(head + early[c + 1 :])]
    early = [total - before for before, total in zip([0, *sums], sums, strict=False)]

    # The latest family is an initial segment in reverse lexicographic order. Its term (j, b) is
    # one monomial of degree d - j times all those in b variables of degree j or less.
    def beyond_head(j: int, b: int) -> Any:
        within = c - (d - j)
        return comb(b + j, j) - (comb(b + within, within) if within >= 0 else 0)

    late = [mpz(0)] * (d + 1)
    for j, b in _cascade(known.lower[d] - sum(head), d, facts, count=beyond_head):
        _add(late, d - j, _monomials(b, 0), budget)
    late[: c + 1] = head

    forms = []
    for h in (late, early):
        budget.check()
        forms.append(list(Polynomial(h, "H", size=d).coefficients()))
    return known.meet(Brackets(*forms))


def binomials(top: int, last: int, budget: Budget) -> list[Any]:
    """C(top, i) for i from 0 to ``last``."""
    row = [mpz(1)]
    for i in range(last):
        budget.check()
        row.append(row[-1] * (top - i) // (i + 1))
    return row


def _monomials(variables: int, degree: int) -> Iterator[Any]:
    """How many monomials there are of ``degree``, and of each later degree."""
    count = comb(variables + degree - 1, degree) if degree else mpz(1)
    while True:
        yield count
        count = count * (variables + degree) // (degree + 1)
        degree += 1


def _add(totals: list[Any], start: int, terms: Iterator[Any], budget: Budget) -> None:
    budget.check()
    for i, term in zip(range(start, len(totals)), terms, strict=False):
        totals[i] += term


def _cascade(
    value: Any,
    top: int,
    facts: Facts,
    *,
    round_up: bool = False,
    count: Callable[[int, int], Any] = lambda j, b: comb(b + j, j),
) -> Iterator[tuple[int, int]]:
    """The greedy terms (j, b) of ``value`` as a sum of ``count(j, b)``, for j = top, top - 1 ...

    The terms shrink geometrically and each costs a pass over the coefficients. So a long sum is
    cut short, and is then below ``value``, or above it with ``round_up``.
    """
    terms = max(_LEAST_TERMS, min(_MOST_TERMS, _MOST_STEPS // facts.rank))
    b = facts.m
    for j in range(top, max(0, top - terms), -1):
        if value <= 0:
            return
        b = bisect_right(range(b + 1), value, key=lambda b: count(j, b)) - 1
        value -= count(j, b)
        is_last = j == top - terms + 1
        yield j, b + 1 if round_up and is_last and value else b
