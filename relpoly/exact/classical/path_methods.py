"""Reliability from the minimal path sets: inclusion–exclusion and sums of disjoint products.

Both write it as a sum of products, each of some edges that work and some that fail. A set of
edges is a bit mask. The sums are evaluated exactly and rounded last, because the terms of
inclusion–exclusion cancel.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn, TypeAlias

from gmpy2 import mpq, mpz

from ...model.errors import LimitExceeded
from ...model.numbers import Probabilities
from ...model.polynomial import Polynomial
from ...model.problem import Problem
from ...runtime.budget import Budget
from ...runtime.polling import polled
from ...runtime.unbatched import warn_of_unused
from .minimal_sets import path_sets

MOST_PATH_SETS = 2000
MOST_EDGES = 1000
"""Of those that lie in some path set."""
MOST_EXPONENT = 18
"""Inclusion–exclusion has up to 2**k terms, k the lesser of the numbers of path sets and edges."""
MOST_PRODUCTS = 1 << MOST_EXPONENT

_TERM_BYTES = 400  # with its share of the dictionaries, and masks of up to MOST_EDGES bits
_POLL_EVERY = 1024

Terms: TypeAlias = dict[tuple[int, int], Any]
"""The coefficient of each product, by its (working edges, failed edges)."""


def inclusion_exclusion(problem: Problem, budget: Budget) -> Polynomial | Sequence[Any]:
    """The polynomial, or one value for each point of ``p``, by inclusion–exclusion.

    Collections of path sets with the same union share a term, whose coefficient is the signed
    domination of that union.
    """
    method = "inclusion-exclusion"
    edges: dict[int, int] = {}
    paths = []
    for path in _masks(problem, edges, budget, method):
        paths.append(path)
        if min(len(paths), len(edges)) > MOST_EXPONENT:
            _refuse(method, f"{MOST_EXPONENT} minimal path sets, in over {MOST_EXPONENT} edges")
    budget.progress.start("adding path sets", len(paths))
    unions: dict[int, int] = {}
    for path in paths:
        budget.require(2 * len(unions) * _TERM_BYTES, method)
        for union, coefficient in [(0, -1), *unions.items()]:
            union |= path
            if total := unions.pop(union, 0) - coefficient:
                unions[union] = total
        budget.progress.advance(1)
        budget.check()
    terms = {(union, 0): coefficient for union, coefficient in unions.items()}
    return _evaluate(terms, list(edges), problem.m, problem.p, budget)


def disjoint_products(problem: Problem, budget: Budget) -> Polynomial | Sequence[Any]:
    """The polynomial, or one value for each point of ``p``, as a sum of disjoint products.

    The path sets are taken smallest first. Each adds the states in which it works and no
    earlier one does.
    """
    method = "disjoint-products"
    edges: dict[int, int] = {}
    paths = sorted(_masks(problem, edges, budget, method), key=int.bit_count)
    budget.progress.start("adding path sets", len(paths))
    terms: Terms = {}
    for position, path in enumerate(paths):
        for product in _spoil({earlier & ~path for earlier in paths[:position]}, path, budget):
            terms[product] = 1
            if len(terms) > MOST_PRODUCTS:
                _refuse(method, f"{MOST_PRODUCTS:,} disjoint products")
            if len(terms) % _POLL_EVERY == 0:
                budget.require(len(terms) * _TERM_BYTES, method)
        budget.progress.advance(1)
    return _evaluate(terms, list(edges), problem.m, problem.p, budget)


def _spoil(rivals: set[int], path: int, budget: Budget) -> Iterator[tuple[int, int]]:
    """Disjoint products for the states in which ``path`` works and each rival has a failure."""
    stack = [(path, 0, rivals)]
    while stack:
        budget.check()
        works, fails, rivals = stack.pop()
        if not rivals:
            yield works, fails
            continue
        smallest = min(rivals, key=int.bit_count)
        if smallest & (smallest - 1):
            edge = smallest & -smallest
            stack.append((works | edge, fails, {rival & ~edge for rival in rivals}))
            failed = edge
        else:  # a rival's last edge has to fail
            failed = sum(rival for rival in rivals if not rival & (rival - 1))
        stack.append((works, fails | failed, {rival for rival in rivals if not rival & failed}))


def _masks(problem: Problem, edges: dict[int, int], budget: Budget, method: str) -> Iterator[int]:
    """The minimal path sets. ``edges`` receives the bit of each edge that lies in one."""
    warn_of_unused(budget, f"the method {method!r}")
    for count, path in enumerate(path_sets(problem), 1):
        bits = [edges.setdefault(edge, len(edges)) for edge in path]
        if count > MOST_PATH_SETS:
            _refuse(method, f"{MOST_PATH_SETS:,} minimal path sets")
        if len(edges) > MOST_EDGES:
            _refuse(method, f"{MOST_EDGES:,} edges in its minimal path sets")
        yield sum(1 << bit for bit in bits)


def _refuse(method: str, limit: str) -> NoReturn:
    raise LimitExceeded(
        f"the network has more than {limit}, which is past the limit of method {method!r}. "
        "Use method='auto'."
    )


def _evaluate(
    terms: Terms, edges: list[int], m: int, p: Probabilities | None, budget: Budget
) -> Polynomial | Sequence[Any]:
    if p is not None and p.per_element:
        values = [_substitute(terms, [mpq(x) for x in p.values[edges].tolist()], budget)]
    else:
        powers: Counter[tuple[int, int]] = Counter()
        for (works, fails), coefficient in terms.items():
            powers[works.bit_count(), fails.bit_count()] += coefficient
        if p is None:
            return _polynomial(powers, m, budget)
        values = []
        for x in map(mpq, p.values.tolist()):
            budget.check()
            values.append(sum((c * x**i * (1 - x) ** j for (i, j), c in powers.items()), mpq()))
    return values if p.exact else [float(value) for value in values]


def _substitute(terms: Terms, chances: list[Any], budget: Budget) -> Any:
    """Put in each edge's probability in turn. As in Horner's rule, like terms then merge."""
    denominator = mpz(1)
    for bit, chance in reversed(list(enumerate(chances))):
        edge, whole, working = 1 << bit, chance.denominator, chance.numerator
        denominator *= whole
        budget.require(len(terms) * (_TERM_BYTES + denominator.bit_length() / 4), "the sum")
        merged: Terms = {}
        for count, ((works, fails), value) in enumerate(terms.items()):
            if count % _POLL_EVERY == 0:
                budget.check()
            factor = working if works & edge else whole - working if fails & edge else whole
            rest = (works & ~edge, fails & ~edge)
            merged[rest] = merged.get(rest, 0) + value * factor
        terms = merged
    return mpq(terms.get((0, 0), 0), denominator)


def _polynomial(powers: Counter[tuple[int, int]], m: int, budget: Budget) -> Polynomial:
    """The F form. Each edge that a product leaves free multiplies it by p + q."""
    budget.require(m * m / 4, "the polynomial")
    coefficients = [mpz(0)] * (m + 1)
    for (working, failed), count in powers.items():
        budget.check()
        free, term = m - working - failed, mpz(count)
        for i in polled(range(free + 1)):
            coefficients[failed + i] += term
            term = term * (free - i) // (i + 1)
    return Polynomial(coefficients, form="F")
