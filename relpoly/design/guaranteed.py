"""Importance and reachability within a tolerance, for networks past exact reach."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..exact.certain import can_be_positive
from ..inexact.guarantees.elements import Bounds, Search
from ..inexact.guarantees.intervals import Interval, bounded_inputs, unrounded, with_shares
from ..model.errors import InputError
from ..model.network import Mask
from ..model.numbers import Probabilities
from ..model.problem import ONE, Problem
from ..runtime.budget import Budget
from .elements import Elements, Kind, element_rows, spread

WITH_TOLERANCE = "If links seldom fail, pass tolerance= for values with a guaranteed error."
"""The way forward from a refusal of the exact values."""

_LOOSEST = 1e-3  # the gap that the first pass aims at, if the tolerance says nothing better
_FEW = 64  # elements that may each end all risk; see `_Ratios`


class Losses(NamedTuple):
    """Unreliabilities, or shares of the weight. The first three have an entry for each element."""

    works: Interval
    """Given that the element works."""
    fails: Interval
    q: Interval
    """The chance that it fails. 0 if it is no element, as an edge that never fails is not."""
    overall: Interval


def loss_bounds(
    problem: Problem,
    elements: Elements,
    point: int,
    answer: Callable[[Losses], Interval],
    tolerance: float,
    budget: Budget,
    unit: float = 1.0,
) -> Bounds:
    """Tighten the losses until the array that ``answer`` makes of them is within ``tolerance``.

    ``problem`` is as ``pose`` made it, and its ``p`` may hold q. The answer changes by about
    ``unit`` when a loss changes by 1.
    """
    problem, point = spread(with_shares(unrounded(problem)), elements, point)
    rows = element_rows(problem, elements)
    fallible = np.flatnonzero(rows != ONE)
    count = len(fallible)
    # What never fails reads the loss itself, which is the last entry.
    works, fails = np.full((2, len(rows)), -1)
    works[fallible], fails[fallible] = np.arange(2 * count).reshape(2, -1)
    inputs = bounded_inputs(problem.replace(weights=None), point)
    q = Interval(*(np.where(rows == ONE, 0, x[rows + 1]) for x in (inputs.low, inputs.high)))

    def of_derivatives(found: Interval) -> Interval:
        return answer(Losses(found[works], found[fails], q, found[-1]))

    if not problem.total:
        found = of_derivatives(Interval.of(np.zeros(2 * count + 1)))
        return Bounds(found.low, found.high, found.middle())
    both = np.append(rows[fallible], rows[fallible] + 1)
    search = Search(problem, point, both, True, of_derivatives, budget)
    return search.within(tolerance, min(tolerance / unit, _LOOSEST) if unit else _LOOSEST)


def importance_bounds(
    problem: Problem, elements: Elements, kind: Kind, tolerance: float, budget: Budget
) -> Bounds:
    """Arrays of shape (elements, points), in the order of ``importances``."""
    assert problem.p is not None
    if problem.total > np.finfo(float).max:
        raise InputError("the weights are too large for floats")
    never_fails, found = element_rows(problem, elements) == ONE, []

    def answer(losses: Losses) -> Interval:
        return _where(never_fails, int(kind in ("achievement", "reduction")), of_kind(losses))

    for point in range(problem.p.points):
        of_kind: Callable[[Losses], Interval] = partial(_birnbaum, problem)
        if kind != "birnbaum":
            of_kind = _Ratios(*spread(unrounded(problem), elements, point), elements, kind)
        unit = float(problem.total) if kind == "birnbaum" else 1.0
        found.append(loss_bounds(problem, elements, point, answer, tolerance, budget, unit))
    low, high, value = _by_point(found, len(never_fails))
    for leader, members in zip(problem.leaders, problem.groups, strict=False):
        for array in (low, high, value) if elements == "edges" else ():
            array[members] = array[leader]
    return Bounds(low, high, value)


def reach_bounds(problem: Problem, tolerance: float, budget: Budget) -> Bounds:
    """Arrays of shape (nodes, points): the chance that each node is reached from the root."""
    problem = unrounded(problem).replace(weights=[mpq(1)] * problem.n)
    rows = problem.weight_rows
    assert problem.p is not None and rows is not None

    def answer(lost: Interval) -> Interval:
        return (Interval.of(1.0) - lost[:-1]).clipped(0, 1)

    wanted = min(tolerance, _LOOSEST)
    found = [
        Search(problem, point, rows, False, answer, budget).within(tolerance, wanted)
        for point in range(problem.p.points)
    ]
    return _by_point(found, problem.n)


def as_floats(p: Probabilities) -> Probabilities:
    """What shapes results as ``p`` does, but leaves them floats."""
    return p.rounded() if p.exact else p


def _by_point(found: list[Bounds], count: int) -> Bounds:
    return Bounds(*np.reshape(found, (len(found), 3, count)).transpose(1, 2, 0))


def _difference(problem: Problem, losses: Losses) -> Interval:
    """The loss given that an element fails, less that given that it works."""
    return (losses.fails - losses.works).clipped(-1 if problem.of_nodes else 0, 1)


def _birnbaum(problem: Problem, losses: Losses) -> Interval:
    scaled = _difference(problem, losses) * Interval.around([problem.total])
    return -scaled if problem.tokens == 2 else scaled


class _Ratios:
    """The kinds that are ratios to the unreliability, for a problem that is spread."""

    def __init__(self, problem: Problem, point: int, elements: Elements, kind: Kind) -> None:
        self.problem, self.point, self.elements, self.kind = problem, point, elements, kind
        if not problem.total or not can_be_positive(problem, problem.kind.bad, point):
            raise InputError(f"the unreliability is 0, and kind={kind!r} is a ratio to it")
        self.ends_all_risk: dict[int, bool] = {}

    def __call__(self, losses: Losses) -> Interval:
        if self.kind == "criticality":
            ratios = _difference(self.problem, losses) * losses.q / losses.overall
            return ratios.clipped(-np.inf, 1)
        if self.kind == "achievement":
            ratios = losses.fails / losses.overall
        else:
            ratios = losses.overall / self._with_zeros(losses)
        ratios = ratios.clipped(0 if self.problem.of_nodes else 1, np.inf)
        if self.kind == "reduction":
            return _where(losses.q.high == 0, 1, ratios)
        return _where(losses.q.low == 1, 1, ratios)

    def _with_zeros(self, losses: Losses) -> Interval:
        """No pass that drops anything can show that an element leaves no risk if it works."""
        suspects = np.flatnonzero((losses.works.low == 0) & (losses.works.high > 0)).tolist()
        safe = np.zeros(len(losses.works.low), dtype=bool)
        for element in suspects if len(suspects) <= _FEW else ():
            if element not in self.ends_all_risk:
                surer = self._working(element)
                self.ends_all_risk[element] = not can_be_positive(surer, surer.kind.bad, self.point)
            safe[element] = self.ends_all_risk[element]
        return _where(safe, 0, losses.works)

    def _working(self, element: int) -> Problem:
        problem = self.problem
        name = {"edges": "p", "nodes": "node_p", "groups": "group_p"}[self.elements]
        name = "p" if problem.of_nodes else name
        given: Probabilities = getattr(problem, name)
        values = given.values.copy()
        values[element] = not (name == "p" and problem.flipped)
        return problem.replace(**{name: Probabilities(values, True, (), given.rational)})


def _where(known: Mask, value: float, otherwise: Interval) -> Interval:
    return Interval(np.where(known, value, otherwise.low), np.where(known, value, otherwise.high))
