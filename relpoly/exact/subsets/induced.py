"""Node reliability of dense graphs, from a decision tree over the node subsets.

Each leaf of the tree names nodes that work, nodes that fail, and unseen nodes; the others are
free. The leaves are disjoint events and cover all but the empty set. Within a leaf, the working
nodes are connected exactly if the unseen ones all fail.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq, mpz
from numpy.typing import NDArray

from ...model.errors import LimitExceeded
from ...model.numbers import Probabilities
from ...model.polynomial import Polynomial
from ...model.problem import Problem
from ...runtime.budget import Budget
from ...runtime.unbatched import warn_of_unused
from ._induced import Search

MAX_NODES = 256

# The costs are round figures for one core, not a fit.
_CALL_SECONDS, _PAIR_SECONDS = 2e-4, 2e-7
_LEAF_SECONDS = 1.5e-7  # for each 64 nodes
_RATIONAL_SLOWDOWN = 8
_BATCH = 4096  # leaves
_ROUNDS = 4  # of the sampling that estimates the leaves
_NOTICEABLE_SECONDS = 1  # shorter work has no need of an executor or a checkpoint

_Sets = NDArray[np.uint64]


def seconds(problem: Problem) -> float:
    """A rough time for ``solve``, or infinity past ``MAX_NODES``."""
    if problem.n > MAX_NODES:
        return math.inf
    leaves = Search(_neighbours(problem)[1]).estimate_leaves(_ROUNDS)
    return _seconds(problem.n, leaves, problem.p)


def solve(problem: Problem, budget: Budget) -> Polynomial | Sequence[Any]:
    """The polynomial of node reliability, or its value at each point of ``p``.

    If ``p`` holds failure probabilities, the result is 1 - R, without cancellation.
    """
    p, complement = problem.p, problem.flipped
    n = problem.n
    if n > MAX_NODES:
        raise LimitExceeded(
            f"node subsets serve at most {MAX_NODES} nodes, and the graph has {n:,}"
        )
    order, neighbours = _neighbours(problem)
    search = Search(neighbours)
    count = search.estimate_leaves(_ROUNDS)
    forecast, what = _seconds(n, count, p), f"the search through the subsets of {n} nodes"
    budget.expect(forecast, what)
    if forecast > _NOTICEABLE_SECONDS:
        warn_of_unused(budget, what)
    budget.progress.start("searching node subsets", count)
    leaves = _leaves(search, neighbours.shape[1], budget)
    if p is not None and p.per_element:
        value = _rational_value if p.exact else _float_value
        return [value(leaves, p.values[order], complement)]
    counts = _connected_sets(leaves, n)
    if complement:
        polynomial = Polynomial([math.comb(n, k) - counts[k] for k in range(n + 1)])
    else:
        polynomial = Polynomial(counts[::-1])
    if p is None:
        return polynomial
    return [polynomial(x) for x in p.values] if p.exact else list(polynomial._floats(p.values))


def _seconds(n: int, leaves: float, p: Probabilities | None) -> float:
    slowdown = _RATIONAL_SLOWDOWN if p is not None and p.per_element and p.exact else 1
    setup = _CALL_SECONDS + _PAIR_SECONDS * n * n
    return setup + leaves * _LEAF_SECONDS * math.ceil(n / 64) * slowdown


def _neighbours(problem: Problem) -> tuple[NDArray[np.intp], _Sets]:
    """The nodes by falling degree, and in that numbering the set of each one's neighbours."""
    n, (u, v) = problem.n, problem.ends.T
    adjacent = np.zeros((n, n), dtype=bool)
    adjacent[u, v] = adjacent[v, u] = u != v
    order = np.argsort(-adjacent.sum(axis=1), kind="stable")
    padded = np.zeros((n, 64 * math.ceil(n / 64)), dtype=bool)
    padded[:, :n] = adjacent[order][:, order]
    return order, np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)


def _leaves(search: Search, words: int, budget: Budget) -> Iterator[_Sets]:
    """Batches of shape (3, leaves, words): working, failed and unseen nodes."""
    batch = np.empty((3, _BATCH, words), dtype=np.uint64)
    while count := search.fill(batch):
        budget.check()
        yield batch[:, :count]
        budget.progress.advance(count)


def _connected_sets(leaves: Iterator[_Sets], n: int) -> list[Any]:
    """The number of connected sets of 0 to n nodes."""
    tally = np.zeros((n + 1, n + 1), dtype=np.int64)  # [free, working]
    for batch in leaves:
        working, failed, unseen = np.bitwise_count(batch).sum(axis=2, dtype=np.intp)
        np.add.at(tally.ravel(), (n - working - failed - unseen) * (n + 1) + working, 1)
    counts = np.zeros(n + 1, dtype=object)
    for row in tally[::-1]:  # Horner's rule in 1 + x, the factor of a free node
        counts[1:] = counts[1:] + counts[:-1]
        counts += row.astype(object)
    return list(counts)


class _Folds:
    """The product, or the sum, of one value a node over sets of nodes, by a table a byte."""

    def __init__(self, values: NDArray[Any], operation: np.ufunc = np.multiply) -> None:
        self._operation = operation
        self._tables = []
        for first in range(0, len(values), 8):
            table = np.full(1, operation.identity, dtype=values.dtype)
            for value in values[first : first + 8]:
                table = np.concatenate((table, operation(table, value)))
            self._tables.append(np.resize(table, 256))  # bits past the last node are ignored

    def __call__(self, sets: _Sets) -> NDArray[Any]:
        columns = sets.astype("<u8", copy=False).view(np.uint8).T
        result: NDArray[Any] = self._tables[0].take(columns[0])
        for table, column in zip(self._tables[1:], columns[1:], strict=False):
            self._operation(result, table.take(column), out=result)
        return result


def _float_value(leaves: Iterator[_Sets], given: NDArray[Any], complement: bool) -> float:
    p, q = (1 - given, given) if complement else (given, 1 - given)
    work, fail = _Folds(p), _Folds(q)
    if complement:
        with np.errstate(divide="ignore"):
            log_fail = _Folds(np.log(q), np.add)
        sums = [np.prod(q)]
        sums += (np.sum(work(w) * fail(f) * -np.expm1(log_fail(u))) for w, f, u in leaves)
    else:
        sums = [np.sum(work(w) * fail(f | u)) for w, f, u in leaves]
    return min(math.fsum(sums), 1.0)


def _rational_value(leaves: Iterator[_Sets], given: NDArray[Any], complement: bool) -> Any:
    p = 1 - given if complement else given
    # Whole numbers over one denominator spare a gcd at each step.
    up = np.array([x.numerator for x in p], dtype=object)
    whole = np.array([x.denominator for x in p], dtype=object)
    work, fail, free = _Folds(up), _Folds(whole - up), _Folds(whole)
    total = sum((np.sum(work(w) * fail(f | u) * free(~(w | f | u))) for w, f, u in leaves), mpz(0))
    value = mpq(total, math.prod(whole))
    return 1 - value if complement else value
