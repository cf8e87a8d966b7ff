"""Bounds for every edge, node or group at once, from backward replays of one recorded pass.

What a pass keeps is linear in each element's p and q. Its derivative by p is what it keeps given
that the element works, and by q given that it fails. The kept loss is a lower bound on the loss,
and the kept success gives an upper bound. Derivatives by the weights serve the nodes alike.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ...exact.joins.circuit import TERM_BYTES
from ...exact.joins.replay._adjoint import float_gradient
from ...exact.joins.replay._sinks import Record
from ...model.errors import InputError, LimitExceeded
from ...model.measures import Output
from ...model.network import Indices
from ...model.numbers import Floats
from ...model.problem import VARIABLE, Problem
from ...runtime._arena import Arena
from ...runtime.batches import run_batches
from ...runtime.budget import Budget
from .intervals import Interval, bounded_inputs
from .passes import Passes, share_done

_WHAT = "the backward replay"
_RAREST, _LIKELIEST = 1e-6, 1e-2  # see `_raised`
_FORECAST_TERMS = 3e7  # a pass of so many takes about a second; only then are the others forecast
_FORECAST_SPAN = 100  # from the passes that were at most so many times smaller
_THREAD_TERMS = 200_000  # of a record whose replays are worth a thread each


class Bounds(NamedTuple):
    """``low <= truth <= high``. ``value`` lies between them, within the tolerance of both."""

    low: Floats
    high: Floats
    value: Floats


class Replays:
    """Backward replays of one record, as a job. Each batch is an output, inputs and a rounding."""

    def __init__(self, record: Record, *replays: tuple[Output, Floats, int]) -> None:
        self.record, self.replays = record, replays

    def __call__(self, batch: int, budget: Budget) -> Floats:
        output, inputs, towards = self.replays[batch]
        found = np.zeros(len(inputs) + 1)
        with Arena(budget, _WHAT) as arena:
            float_gradient(arena, self.record, inputs, found, output, -1, towards)
        return found

    def identity(self) -> bytes:
        raise InputError("a guaranteed answer takes no checkpoint")

    def results(self, budget: Budget) -> list[Floats]:
        found: list[Floats] = []
        # The tables of one replay take less room than the record's terms.
        pays = self.record.terms > _THREAD_TERMS and budget.fits(2 * TERM_BYTES * self.record.terms)
        threads = min(budget.workers, len(self.replays)) if pays else 1
        run_batches(
            self, len(self.replays), budget, found.append, threads=threads, stage="bounding"
        )
        return found


class Search:
    """Tightens the derivatives of a problem's loss by some input ``rows``, at one point of ``p``.

    With ``states`` the rows are p and q of elements, and otherwise they are weights. ``answer``
    turns bounds on the derivatives, followed by those on the loss itself, into what was asked.
    Losses are shares, so they lie between 0 and 1.
    """

    def __init__(
        self,
        problem: Problem,
        point: int,
        rows: Indices,
        states: bool,
        answer: Callable[[Interval], Interval],
        budget: Budget,
    ) -> None:
        self.problem = problem.replace(outputs=(problem.kind.good, problem.kind.bad))
        self.rows, self.states, self.answer, self.budget = rows, states, answer, budget
        self.inputs = bounded_inputs(problem, point)
        guide = _raised(problem, self.inputs.high, rows) if states else self.inputs.high
        watched = rows if states else rows[:0]
        self.passes = Passes(self.problem, Interval(self.inputs.low, guide), watched, budget)
        totals = Interval.around([problem.total if states else 1, problem.total])
        self.totals = totals[np.append(np.zeros(len(rows), int), 1)]
        self._dropped = 0.0
        self._history: list[tuple[int, float]] = []  # each pass's terms, and what it dropped
        self.known = Interval(np.zeros(len(rows) + 1), np.ones(len(rows) + 1))
        self.distance = math.inf

    def within(self, tolerance: float, wanted: float) -> Bounds:
        """``wanted`` is a first guess at the gap in the losses that meets the ``tolerance``."""
        gap = 1.0
        with self._refusing(tolerance):
            while True:
                self.budget.progress.start("tightening", 100)
                self.budget.progress.advance(100 * share_done(gap, wanted))
                self.passes.deepen(gap, wanted)
                with Arena(self.budget, _WHAT) as arena:
                    for known in self._pass(wanted, tolerance, arena):
                        self.known = self.known.clipped(known.low, known.high)
                        if (found := self._judged(tolerance)) is not None:
                            return found
                gap = float((self.known.high - self.known.low).max())
                gap = min(gap, self._dropped_given().high.max() + self.passes.risk)
                wanted = gap * max(min(tolerance / self.distance, 0.5), 1e-6)
                if self.passes.too_wide is not None and gap < 1.1 * self.passes.risk:
                    raise self.passes.too_wide
                if self.passes.exhausted and self.passes.risk <= wanted / 2:
                    raise LimitExceeded("the rounding of floats is all that is left")
                self._refuse_if_hopeless(tolerance)

    def _refuse_if_hopeless(self, tolerance: float) -> None:
        """Records grow about as a power of 1 / gap. It falls slowly, so this takes half of it."""
        terms, gap = self._history[-1]
        if terms < _FORECAST_TERMS or not 0 < tolerance < self.distance < math.inf or not gap:
            return
        first, first_gap = next(x for x in self._history if x[0] >= terms / _FORECAST_SPAN)
        if first < terms:
            power = math.log(terms / first) / max(math.log(max(first_gap / gap, 1)), 1e-9)
            needed = terms * (self.distance / tolerance) ** (min(power, 1) / 2)
            self.budget.require(needed * TERM_BYTES, "the last pass")

    def _pass(self, wanted: float, tolerance: float, arena: Arena) -> Iterator[Interval]:
        """Bounds from one pass: at first those that suffice as a rule, then any better ones."""
        kind, (low, high) = self.problem.kind, (self.inputs.low, self.inputs.high)
        (_, self._dropped), record = self.passes.run(wanted, arena)
        assert record is not None
        self._history.append((record.terms, self._dropped))
        merged = self.passes.merged
        risk = Interval.of(merged.risk) + Interval.of(np.append(merged.row_risk[self.rows], 0))
        replays = Replays(record, (kind.bad, low, -1), (kind.good, low, -1))
        bad, good = map(self._shares, replays.results(self.budget))
        rest = Interval.of(1.0) - good
        yield Interval(bad.low, (rest + risk).high)
        # That subtraction cannot show a tiny loss. A direct bound on what was dropped can.
        dropped = self._dropped_given()
        if np.any(dropped.high < rest.high - bad.low):
            (most,) = map(self._shares, Replays(record, (kind.bad, high, 1)).results(self.budget))
            yield Interval(bad.low, (most + dropped + risk).high)
            floor = self._distance(self.answer(Interval(bad.low, most.high)))
            if tolerance < floor and self.distance <= 2 * floor < math.inf:
                raise LimitExceeded("the rounding of floats is nearly all that is left")

    def _shares(self, found: Floats) -> Interval:
        """From the result of a replay, which ends with the output itself."""
        rows = self.rows
        if self.states:  # an edge inside a merged class makes no difference, and is not read
            merged = self.passes.merged.problem
            unread = np.setdiff1d(self.problem.edge_rows, merged.edge_rows)
            rows = np.where(np.isin(rows, np.append(unread, unread + 1)), -1, rows)
        return Interval.of(found[np.append(rows, -1)]) / self.totals

    def _dropped_given(self) -> Interval:
        """Given an element's state, what was dropped is at most its chance over the state's."""
        chances = self.passes.inputs.high[self.rows] if self.states else np.ones(len(self.rows))
        return Interval.of(self._dropped) / Interval.of(np.append(chances.clip(max=1), 1))

    def _distance(self, answer: Interval) -> float:
        return float(answer.distance(answer.middle()).max(initial=0))

    def _judged(self, tolerance: float) -> Bounds | None:
        answer = self.answer(self.known)
        self.distance = self._distance(answer)
        if self.distance > tolerance:
            return None
        # The upper bounds count each dropped state as a total loss, and few are. So the truth is
        # nearer to what the lower bounds alone give than to the middle.
        likely = self.answer(Interval.of(self.known.low)).middle()
        reach = tolerance * (1 - 1e-6)  # leaves room for rounding
        with np.errstate(invalid="ignore"):
            likely = likely.clip(answer.high - reach, answer.low + reach)
            likely = likely.clip(answer.low, answer.high)
        value = np.where(answer.distance(likely) <= tolerance, likely, answer.middle())
        return Bounds(answer.low, answer.high, value)

    @contextmanager
    def _refusing(self, tolerance: float) -> Iterator[None]:
        for name in ("executor", "checkpoint"):
            if getattr(self.budget, name) is not None:
                raise InputError(f"{name} cannot be used with tolerance")
        try:
            yield
        except (LimitExceeded, MemoryError) as error:
            cause = str(error).rstrip(".") or "the system has no more memory to give"
            reached = "No finite distance was reached."
            if math.isfinite(self.distance):
                reached = f"The distance that was reached is {_rounded_up(self.distance)}."
            message = f"a tolerance of {tolerance:g} cannot be had: {cause}. {reached}"
            raise LimitExceeded(message) from None


def _rounded_up(distance: float) -> str:
    """Two digits, and no less than the distance."""
    text = f"{distance:.2g}"
    return text if float(text) >= distance else f"{distance * 1.05:.2g}"


def _raised(problem: Problem, ceilings: Floats, rows: Indices) -> Floats:
    """Upper bounds on the inputs, in which no state of an element is far rarer than the others.

    They decide what a pass drops, so it keeps enough of each state, even of one that never occurs.
    """
    chances = ceilings[VARIABLE : len(ceilings) - len(problem.weights or ())]
    rare = chances.reshape(-1, 2).min(axis=1)
    typical = min(float(np.median(rare[rare > 0])), _LIKELIEST) if rare.any() else _RAREST
    # What is added comes to at most 1 in all, so no sum over states grows more than e times.
    least = min(typical, 1 / max(1, int(np.sum(ceilings[rows] < typical))))
    raised = ceilings.copy()
    raised[rows] = ceilings[rows].clip(least)
    return raised
