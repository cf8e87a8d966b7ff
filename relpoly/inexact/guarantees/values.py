"""Bounds on a problem's loss: its unreliability, or the share of its weight that is cut off."""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from ...exact.joins.errors import TooWide
from ...model.errors import LimitExceeded
from ...model.problem import Problem
from ...runtime.budget import Budget
from ...runtime.polling import polled
from .intervals import bounded_inputs
from .passes import Passes

Status = Literal["tolerance", "time_limit", "memory_limit", "rounding"]

_PRECISION = 1200  # bits, so that 1 less a product keeps every digit that a float can show


class Loss(NamedTuple):
    """Two ``mpq`` between 0 and 1."""

    low: Any
    high: Any

    @property
    def gap(self) -> Any:
        return self.high - self.low


class _Part:
    """An independent part of a problem at one point of ``p``, and the best bounds so far."""

    def __init__(self, problem: Problem, point: int, budget: Budget) -> None:
        self.problem = problem
        self.passes = Passes(problem, bounded_inputs(problem, point), np.empty(0, np.int32), budget)
        self.loss = Loss(mpq(0), mpq(1))
        self.final = False
        self.dropped = self.rounding = 0.0

    def refine(self, wanted: float) -> None:
        """One more pass, on the way to a gap of ``wanted``."""
        passes, kind, total = self.passes, self.problem.kind, self.problem.total
        wanted = max(wanted, self.rounding / 8)
        passes.deepen(self.dropped + passes.risk, wanted)
        (outputs, self.dropped), _ = passes.run(wanted)
        (good_low, bad_low), (good_high, bad_high) = (
            [mpq(x) / total for x in side[[kind.good, kind.bad]].tolist()]
            for side in (outputs.low, outputs.high)
        )
        dropped = mpq(min(self.dropped, 1))
        low = max(bad_low, 1 - good_high - dropped)
        high = min(bad_high + dropped, 1 - good_low) + mpq(passes.risk)
        self.loss = Loss(max(self.loss.low, low), min(self.loss.high, high))
        self.rounding = float(min(good_high - good_low, bad_high - bad_low))
        if passes.too_wide is not None:
            self.final = passes.exhausted or self.dropped < passes.risk / 16
        else:
            self.final = passes.risk <= self.rounding / 8 and (
                passes.exhausted or self.dropped <= self.rounding / 8
            )


class Tightener:
    """Bounds the loss of independent parts that must all work, at one point of ``p``.

    ``wanted`` gives the gap to aim at, from the bounds so far, and ``judge`` says when to stop.
    """

    def __init__(
        self,
        parts: list[Problem],
        point: int,
        wanted: Callable[[Loss], float],
        judge: Callable[[Loss], Status | None],
        budget: Budget,
    ) -> None:
        self.parts = [_Part(part, point, budget) for part in polled(parts)]
        self.wanted, self.judge, self.budget = wanted, judge, budget
        self.loss = Loss(mpq(0), mpq(1))
        self.status = judge(self.loss)

    def step(self) -> None:
        """Refine the parts with the largest gaps. That may set ``status``."""
        try:
            self._refine()
        except TooWide:
            raise
        except (LimitExceeded, MemoryError):
            self.status = "memory_limit" if self.budget.seconds_left > 0 else "time_limit"
        finally:
            self.loss = _of_all([part.loss for part in self.parts])
        verdict = self.judge(self.loss)
        self.status = verdict if verdict == "tolerance" else self.status or verdict

    def _refine(self) -> None:
        parts = [part for part in self.parts if not part.final and part.loss.gap > 0]
        if not parts:
            for part in self.parts:
                if part.passes.too_wide is not None:
                    raise part.passes.too_wide
            self.status = "rounding"
            return
        largest = max(part.loss.gap for part in parts)
        shrink = mpq(self.wanted(self.loss)) / self.loss.gap
        for part in parts:
            if part.loss.gap >= largest / 4:
                part.refine(float(part.loss.gap * min(shrink, 0.5)))
                self.budget.check()


def _of_all(losses: list[Loss]) -> Loss:
    if len(losses) == 1:
        return losses[0]
    sides = []
    for side, rounding in enumerate((gmpy2.RoundUp, gmpy2.RoundDown)):
        with gmpy2.context(precision=_PRECISION, round=rounding):
            sides.append(1 - mpq(math.prod(mpfr(1 - loss[side]) for loss in losses)))
    return Loss(*sides)
