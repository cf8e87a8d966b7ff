"""The factoring method: R(G) = p R(G/e) + q R(G − e), depth first, with reductions.

The search in ``relpoly._core`` only adds and multiplies the weights of an edge's two states. This
module chooses those weights so that the result is the kind of answer asked for:

- floats p and q give values, with no cancellation;
- the numerators of rational p and q give the numerator of an exact value;
- 1 and 2**b give the F coefficients side by side in one gmpy2 integer, b bits each, so that
  GMP convolves and adds whole coefficient vectors in single calls.
"""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from functools import reduce
from time import monotonic
from typing import Any, Literal

import gmpy2
import numpy as np
from gmpy2 import mpq, mpz

from ..._core import factor
from ...graphs.elimination import edge_pairs
from ...model.measures import AllTerminal, ConnectedNodes, DisconnectedPairs, KTerminal
from ...model.numbers import Probabilities
from ...model.polynomial import Polynomial
from ...model.problem import Problem
from ...runtime._arena import Arena
from ...runtime.budget import HOPELESS_SECONDS, Budget
from ...runtime.polling import polled
from ...runtime.unbatched import warn_of_unused
from ._pieces import FloatPieces, IntegerPieces, Pieces
from .piece_states import APART, JOINED, MARKED, SEPARATED_PAIR, transitions

Pivot = Literal["auto", "satyanarayana-chang"]

_MOST_POINTS = 1024  # of a curve, in one search
_MOST_ELEMENT_POINTS = 1 << 20  # nodes and edges times points, which bounds the memory
_LEAST_POINTS = 8
_FORECAST_AFTER = 0.5  # seconds
# The forecast is too high by a factor k with a probability of about 1/k at most.
_SURELY_HOPELESS = 30 * HOPELESS_SECONDS


def solve(problem: Problem, budget: Budget, *, pivot: Pivot = "auto") -> Polynomial | Sequence[Any]:
    """The polynomial, or one value for each point of ``p``: a float, or an ``mpq`` if exact."""
    warn_of_unused(budget, "factoring")
    search, p = _Search(problem, budget, pivot), problem.p
    if p is None:
        return _polynomial(search)
    return _rationals(search, p) if p.exact else _floats(search, p)


def count_leaves(problem: Problem, budget: Budget, *, pivot: Pivot = "auto") -> int:
    """How many minors the search solves by reductions alone, when any edge can work or fail."""
    search = _Search(problem, budget, pivot)
    _floats(search, Probabilities(np.array([0.5])))
    return search.leaves


class _Search:
    """A problem as a connected graph for the kernel, which is searched once or several times."""

    def __init__(self, problem: Problem, budget: Budget, pivot: Pivot) -> None:
        self.problem, self.budget, self.pivot = problem, budget, pivot
        self.leaves = 0
        kind: type = problem.kind
        self.transitions = transitions(kind)
        self.terminals = [] if problem.terminals is None else problem.terminals.tolist()
        self.root = problem.root
        if kind in (KTerminal, DisconnectedPairs):  # the root is never reduced away
            degrees = np.bincount(problem.ends.ravel(), minlength=problem.n)
            choices = self.terminals or range(problem.n)
            self.root = max(choices, key=degrees.tolist().__getitem__)
        self.root = max(self.root, 0)

        component = _components(problem)
        home = component[self.root]
        others = sorted(set(component) - {home})
        required = range(problem.n) if kind is AllTerminal else self.terminals
        self.is_zero = any(component[v] != home for v in required)
        # Edges that always fail tie the other components to the root.
        ties = [(self.root, v) for v in others]
        self.ends = np.vstack((problem.ends, ties), dtype=np.int32) if ties else problem.ends

        self.marks = {DisconnectedPairs: 2, ConnectedNodes: 1}.get(kind, 0)
        """The degree of the index in the node weights."""
        self.weights: list[Any] = (problem.weights or [1] * problem.n) if self.marks else []
        if kind is ConnectedNodes:
            self.weights = [w * (c == home) for w, c in zip(self.weights, component, strict=True)]

    def whole_weights(self) -> tuple[list[Any], Any]:
        """The node weights scaled to integers, and the factor that this puts on the index."""
        scale = reduce(gmpy2.lcm, {w.denominator for w in self.weights}, mpz(1))
        return [mpz(w * scale) for w in polled(self.weights)], scale**self.marks

    def begin(self, runs: int) -> None:
        self.budget.progress.start("factoring", runs)
        self._runs, self._finished, self._shown, self._began = runs, 0, 0.0, monotonic()

    def run(self, pieces: Pieces, chances: list[tuple[Any, Any]], weights: list[Any]) -> Any:
        """The index, from the weights (works, fails) of each edge, or of all edges alike."""
        if self.is_zero:
            return 0
        self.budget.check()
        kind, n, m = self.problem.kind, self.problem.n, self.problem.m
        edges = np.full(len(self.ends), pieces.load({APART: 1}), dtype=np.int32)
        edges[:m] = [pieces.load({JOINED: works, APART: fails}) for works, fails in polled(chances)]
        nodes = np.full(n, pieces.load({JOINED: 1}), dtype=np.int32)
        if self.terminals:
            nodes[self.terminals] = pieces.load({MARKED: 1})
        if weights:
            by_weight = {w: pieces.load({JOINED: 1, MARKED: w}) for w in polled(set(weights))}
            nodes[:] = [by_weight[w] for w in weights]
        piece, self.leaves = factor(
            pieces,
            nodes,
            self.ends,
            edges,
            self.root,
            all_terminal=kind is AllTerminal,
            k_terminal=kind is KTerminal,
            satyanarayana_chang=self.pivot == "satyanarayana-chang",
            report=self._report,
        )
        self._finished += 1
        self._report(0.0)
        state = {AllTerminal: JOINED, DisconnectedPairs: SEPARATED_PAIR}.get(kind, MARKED)
        return pieces.weight(piece, state)

    def run_exactly(self, chances: list[tuple[Any, Any]], weights: list[Any]) -> Any:
        with (
            Arena(self.budget, "factoring") as arena,
            closing(IntegerPieces(arena, self.transitions)) as pieces,
        ):
            return mpz(self.run(pieces, chances, weights))

    def _report(self, share: float) -> None:
        done = self._finished + share
        if done > self._shown:
            self.budget.progress.advance(done - self._shown)
            self._shown = done
        elapsed = monotonic() - self._began
        forecast = elapsed * self._runs / max(done, 1e-290)
        if elapsed > _FORECAST_AFTER and forecast > _SURELY_HOPELESS:
            self.budget.expect(forecast, "factoring")


def _components(problem: Problem) -> list[int]:
    """One node of each node's component. Importing SciPy would dwarf a small search."""
    leader = list(range(problem.n))

    def find(v: int) -> int:
        while leader[v] != v:
            leader[v] = leader[leader[v]]
            v = leader[v]
        return v

    for u, v in edge_pairs(problem.ends):
        leader[find(u)] = find(v)
    return [find(v) for v in polled(range(problem.n))]


def _polynomial(search: _Search) -> Polynomial:
    n, m = search.problem.n, search.problem.m
    weights, scale = search.whole_weights()
    # F_i is at most C(m, i) times the largest value of the index. For ATR it is known to be
    # zero once too few edges are left for a spanning tree.
    last = max(m - n + 1, 0) if search.problem.kind is AllTerminal else m
    bits = (gmpy2.comb(m, min(last, m // 2)) * max(sum(weights), 1) ** search.marks).bit_length()
    if search.marks:  # these polynomials are dense, so their size is known
        search.budget.require(bits * (m + 1) / 8, "the polynomial")
    search.begin(1)
    coefficients = gmpy2.unpack(search.run_exactly([(1, mpz(1) << bits)], weights), bits)
    if scale != 1:
        coefficients = [mpq(c, scale) for c in coefficients]
    return Polynomial(coefficients + [0] * (m + 1 - len(coefficients)), form="F")


def _rationals(search: _Search, p: Probabilities) -> list[Any]:
    weights, scale = search.whole_weights()
    repeats = 1 if p.per_element else search.problem.m
    search.begin(p.points)
    results = []
    for values in [p.values] if p.per_element else p.values[:, None]:
        chances = [(x.numerator, x.denominator - x.numerator) for x in polled(values)]
        numerator = search.run_exactly(chances, weights)
        counts = Counter(x.denominator for x in polled(values))
        denominator = math.prod(whole ** (k * repeats) for whole, k in counts.items())
        results.append(mpq(numerator, denominator * scale))
    return results


def _floats(search: _Search, p: Probabilities) -> list[float]:
    weights = [float(w) for w in search.weights]
    elements = search.problem.n + search.problem.m
    step = min(max(_MOST_ELEMENT_POINTS // elements, _LEAST_POINTS), _MOST_POINTS)
    results = np.empty(p.points)
    search.begin(math.ceil(p.points / step))
    for start in range(0, p.points, step):
        part = slice(start, start + step)
        chances = [(x, 1 - x) for x in (p.values.tolist() if p.per_element else [p.values[part]])]
        with Arena(search.budget, "factoring") as arena:
            pieces = FloatPieces(arena, search.transitions, len(results[part]))
            results[part] = search.run(pieces, chances, weights)
    if not search.marks:  # rounding may carry a probability just past 1
        results = np.minimum(results, 1.0)
    return list(results.tolist())
