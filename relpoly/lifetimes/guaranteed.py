"""Availability within a tolerance, from guaranteed bounds on every edge's importance."""

from typing import Any

import numpy as np
from gmpy2 import mpq

from ..design.elements import element_rows
from ..design.guaranteed import Losses, loss_bounds
from ..exact.certain import can_be_positive
from ..inexact.guarantees.elements import Bounds
from ..inexact.guarantees.intervals import Interval, unrounded
from ..model.problem import ONE, Problem
from ..runtime.budget import Budget


def long_run_bounds(
    problem: Problem, failures: list[Any], tolerance: float, budget: Budget
) -> Bounds:
    """On the value, the unavailability, the frequency and the mean outage, in that order.

    The problem's ``p`` has each edge's exact q, and ``failures`` how often it fails.
    """
    problem, kind = unrounded(problem), problem.kind
    total, zero, one = Interval.around([problem.total]), Interval.of(0.0), Interval.of(1.0)
    fallible = element_rows(problem, "edges") != ONE
    rates = Interval.around(np.where(fallible, failures, mpq(0)).tolist())
    # No pass that drops anything can show that a loss is exactly 0 or 1, as a ratio needs.
    never_down = not problem.total or not can_be_positive(problem, kind.bad, 0)
    never_up = not never_down and not can_be_positive(problem, kind.good, 0)

    def answer(losses: Losses) -> Interval:
        down = zero if never_down else one if never_up else losses.overall
        starts = zero if never_up else (rates * (losses.fails - losses.works).clipped(0, 1)).sum()
        share = down if kind.value is kind.bad else (one - down).clipped(0, 1)
        return Interval.stacked([share * total, down, starts, down / starts])

    unit = max(float(problem.total), float(rates.high.sum()), 1.0)
    return loss_bounds(problem, "edges", 0, answer, tolerance, budget, unit)
