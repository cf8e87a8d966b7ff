"""Estimates a small loss again, where random orders saw too little of it.

Two samplers serve that. The one in strata.py serves every problem, and knows the most that a
sample can be. The one in cuts.py serves plain connectivity. It is the more precise where paths
are long and q is moderate, but its samples have no useful bound: a failure that it never drew
may open a vast number of cuts. So it may give the estimate and the lower end of an interval, and
never gives the upper end.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model.errors import TINY
from ...model.network import Mask
from ...model.problem import Problem
from ...runtime.budget import Budget
from .cuts import sample_cuts
from .sampling import SECONDS_AN_ELEMENT, Integers
from .shares import Shares
from .strata import Strata, sample_strata, strata_of
from .wiring import Masses, Wiring, chances_of, route_of, wiring_of

_RARE = 0.01  # a loss below this share is estimated again
_PRECISE = 0.02  # unless its 95% interval is within this share of it already
_LEAST_SAMPLES = 400  # a point
_LEAST_WORK = 4_000_000  # elements; a large network gets fewer than those samples in its strata
_CONFIRMED = 2e-3  # cuts need no second opinion if a guaranteed ceiling is this near, relatively
_ROUNDING = 1e-9  # relative; more than a ceiling can lose in a million additions
_WHAT = "sampling rare failures"


class Losses(NamedTuple):
    """The shares that are lost, one entry a point."""

    lost: Shares
    upper: Shares
    """The estimate that gives the upper ends of the intervals. Its samples are bounded."""
    changed: Integers
    """The points whose estimate is no longer that of the random orders."""


class RareFailures:
    """The problem must come from ``with_sure_root``."""

    def __init__(self, problem: Problem, masses: Masses, entropy: int, budget: Budget) -> None:
        self.problem, self.masses, self.entropy, self.budget = problem, masses, entropy, budget
        self.elements = problem.n + problem.m + sum(map(len, problem.groups))

    @cached_property
    def wiring(self) -> Wiring:
        return wiring_of(self.problem, self.masses, self.budget)

    @cached_property
    def _along_a_route(self) -> Wiring:
        """Terminals far from earlier ones have loose bounds. On a route each has one beside it."""
        route = route_of(self.problem, self.masses.mass)
        return wiring_of(self.problem, self.masses, self.budget, route)

    def refine(self, orders: Shares, samples: int) -> Losses:
        """Improve on the estimate from ``samples`` random orders."""
        points = np.flatnonzero(self._is_rare(orders, samples))
        if not len(points):
            return Losses(orders, orders, points)
        each, cuts = samples // len(points), None
        work = max(each, _LEAST_SAMPLES) * self.elements * len(points)
        self.budget.expect_batches(SECONDS_AN_ELEMENT * work, _WHAT)
        if self._has_cuts:
            cuts = sample_cuts(
                self.problem, points, max(each, _LEAST_SAMPLES), self.entropy, self.budget
            )
        each = max(each, min(_LEAST_SAMPLES, _LEAST_WORK // self.elements), 8)
        found = [
            self._at(point, orders.take([point]), cuts and cuts.take([place]), each)
            for place, point in enumerate(points.tolist())
        ]
        lost, upper = (orders.replace(points, Shares.joined(x)) for x in zip(*found, strict=True))
        return Losses(lost, upper, points[(np.array(lost) != np.array(orders)).any(axis=0)[points]])

    @property
    def _has_cuts(self) -> bool:
        return self.problem.plain and not self.problem.weighted

    def _is_rare(self, orders: Shares, samples: int) -> Mask:
        # With few samples, a failure or two that were seen by luck do not rule out a rare event.
        rare = (orders.mean < min(_RARE + 5 / samples, 0.25)) & (orders.least < orders.most)
        # The points are part of the identity of the cuts' checkpoints, so none is left out there.
        return rare if self._has_cuts else rare & ~_is_precise(orders)

    def _at(
        self, point: int, orders: Shares, cuts: Shares | None, samples: int
    ) -> tuple[Shares, Shares]:
        """The estimate at one point, and the one that gives its upper end."""
        bounded = orders
        if not _is_precise(orders):
            strata = self._strata(point, samples)
            ceiling = strata.ceiling
            if ceiling < TINY:
                return (Shares.at_one_point(0, 0, ceiling, samples),) * 2
            if cuts and abs(ceiling - cuts.mean[0]) <= _CONFIRMED * ceiling:
                return cuts, Shares.certain(ceiling * (1 + _ROUNDING))
            self.budget.claim(strata.size, _WHAT)
            entropy = self.entropy + 1 + point  # the cuts have self.entropy
            trials = sample_strata(strata, samples, self.elements, entropy, self.budget)
            self.budget.release(strata.size)
            if trials.mean[0] < 0.5 and _length(trials) < _length(orders):
                bounded = trials
        return cuts if cuts and _cuts_are_better(cuts, bounded) else bounded, bounded

    def _strata(self, point: int, samples: int) -> Strata:
        p, q = chances_of(self.problem, self.wiring.rows, point)
        steps = samples * self.elements
        strata = strata_of(self.wiring, p, q, steps, self.budget)
        assert strata is not None
        if strata.loose and strata.ceiling >= TINY:
            self.budget.claim(strata.size, _WHAT)
            other = strata_of(self._along_a_route, p, q, steps, self.budget, optional=True)
            self.budget.release(strata.size)
            if other is not None and other.ceiling < strata.ceiling:
                return other
        return strata


def _length(shares: Shares) -> float:
    low, high = shares.interval(0.95)
    return float(high[0] - low[0])


def _is_precise(shares: Shares) -> Mask:
    low, high = shares.interval(0.95)
    return high - low <= 2 * _PRECISE * shares.mean


def _cuts_are_better(cuts: Shares, bounded: Shares) -> bool:
    """Whether they are far more precise, and the bounded samples do not contradict them."""
    low, high = bounded.interval(0.99)
    if _is_precise(bounded) or not low[0] <= cuts.mean[0] <= min(high[0], 0.5):
        return False
    return bool(cuts.mean[0] > 0 and (not low[0] or 2 * cuts.error[0] < bounded.error[0]))
