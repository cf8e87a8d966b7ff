"""Passes of the join engine over one problem. Each gives up less probability than the one before.

A pass gives up states in two ways. It merges nodes that are all but surely connected, and it drops
the row pairs that weigh less than a threshold. Every choice here follows from counts and never
from the clock, so a result does not depend on the machine's speed or on ``workers``.
"""

import math
from typing import NamedTuple

import numpy as np

from ...exact.joins.circuit import JoinCircuit, plan_joins
from ...exact.joins.compile._pruner import Pruner
from ...exact.joins.errors import TooWide
from ...exact.joins.replay._sinks import Record, Sink, Tee
from ...exact.joins.replay._strips import BoundStrip
from ...model.measures import Output
from ...model.network import Indices
from ...model.problem import Problem
from ...runtime._arena import Arena
from ...runtime.budget import Budget
from .intervals import Interval
from .merging import Merged, merged

CHEAP = 2e5
"""A plan of so few operations takes a few milliseconds, and is run in full."""
FIRST_BITS = 16.0
"""The first pass drops the row pairs that weigh less than ``2 ** -FIRST_BITS``."""

_LAST_BITS = 1000.0  # near the end of the range of floats
_FEW_EDGES = 300  # then a plan is so quick to make that one without merges is tried first
_RISK_SHARE = 0.25  # of the gap that is wanted, for the merges
_FIRST_PLANNING, _MOST_PLANNING = 0.02, 0.4  # seconds; planning is redone as passes grow long
_PAIR_SECONDS = 1e-7
_QUICK_PAIRS = 1e5  # a pass of fewer takes next to no time
# The most bits from one pass to the next. Steps are long while the work grows only by this factor.
_LONG_STEP, _SHORT_STEP, _SLOW_GROWTH = 12, 5, 1.2


class Pass(NamedTuple):
    outputs: Interval
    """By ``Output``: what the states that were kept add up to."""
    dropped: float
    """Bounds the chance of the other states of the merged problem."""


class Passes:
    """``inputs`` decide what is given up. Bounds also hold given a ``watched`` row."""

    def __init__(
        self, problem: Problem, inputs: Interval, watched: Indices, budget: Budget
    ) -> None:
        self.problem, self.inputs, self.watched, self.budget = problem, inputs, watched, budget
        self.merged = Merged(problem, 0.0, np.zeros(len(inputs.high)))
        self.too_wide: TooWide | None = None
        """Set once merges had to take more risk than was wanted."""
        self._circuit: JoinCircuit | None = None
        self._allowed = 0.0  # the risk that the merges could take
        self._planning = _FIRST_PLANNING
        self._bits = FIRST_BITS
        self._pairs = self._pairs_before = self._dropped = 0.0

    @property
    def risk(self) -> float:
        """Of the merges, in the worst case."""
        return self.merged.risk + float(self.merged.row_risk.max())

    @property
    def exhausted(self) -> bool:
        """Whether the last pass dropped all but nothing."""
        return self._dropped == 0 or self._bits >= _LAST_BITS

    def run(self, wanted: float, arena: Arena | None = None) -> tuple[Pass, Record | None]:
        """One pass, for a gap of ``wanted`` in the end. It is recorded if there is an ``arena``."""
        if self._circuit is None or (self.risk > wanted / 2 and self.too_wide is None):
            self._merge(_RISK_SHARE * wanted / (2 if len(self.watched) else 1))
        elif self._planning < min(self._pairs * _PAIR_SECONDS, _MOST_PLANNING):
            self._planning *= 5  # the best plan for the exact value is the best here too
            self._circuit = min(self._circuit, self._plan(), key=lambda x: x.plan.operations)
        while True:
            try:
                return self._run(arena)
            except TooWide as error:
                if self._allowed >= 1:
                    raise
                if arena is not None:
                    arena.close()
                # At first take nearly all of the gap, which may still do. Then take what it needs.
                allowed = self._allowed * 0.9 / _RISK_SHARE
                if self.too_wide is not None:
                    allowed = max(10 * self._allowed, self._allowed**0.9, 1e-300)
                self.too_wide = error.with_traceback(None)
                self._merge(min(allowed, 1))

    def deepen(self, gap: float, wanted: float) -> None:
        """Set the threshold of the next pass, from the ``gap`` that the last one left."""
        if self.exhausted:
            return
        excess = (gap - self.risk) / max(wanted - min(self.risk, wanted / 2), 1e-300)
        # No pair that was dropped weighs more than all together, so the way to there is free.
        self._bits = max(self._bits, -math.log2(self._dropped))
        # The gap falls a little slower than the threshold, and the work grows far slower, so a
        # step of several bits costs about as much as all the passes before it.
        needed = 1.25 * math.log2(max(excess, 1)) + 0.5
        cheap = self._pairs < max(_QUICK_PAIRS, _SLOW_GROWTH * self._pairs_before)
        most = _LONG_STEP if cheap else _SHORT_STEP
        self._bits = min(self._bits + min(max(needed, 1), most), _LAST_BITS)

    def _plan(self) -> JoinCircuit:
        return plan_joins(self.merged.problem, 1, False, self.budget, self._planning)

    def _merge(self, allowed: float) -> None:
        before, self._allowed = self.merged.problem, allowed
        if self._circuit is None and self.problem.m <= _FEW_EDGES:
            self._circuit = self._plan()
            if self._circuit.plan.operations <= CHEAP:
                return
        self.merged = merged(self.problem, self.inputs.high, allowed, self.watched, self.budget)
        after = self.merged.problem
        same = np.array_equal(before.ends, after.ends)
        if self._circuit is None or not (
            same and np.array_equal(before.edge_rows, after.edge_rows)
        ):
            self._circuit = self._plan()

    def _run(self, arena: Arena | None) -> tuple[Pass, Record | None]:
        circuit, budget = self._circuit, self.budget
        counts: list[float] = []
        assert circuit is not None
        circuit.require_width()
        # A pass that drops nothing sorts nothing, and is the last.
        whole = circuit.plan.operations <= CHEAP or circuit.plan.pairs <= 4 * self._pairs
        pruner = None if whole else Pruner(self.inputs.high, math.ceil(4 * self._bits))
        record = None if arena is None else Record(arena, False)
        inputs = np.column_stack((self.inputs.low, -self.inputs.high))
        outputs = np.empty((len(Output), 2))

        def compile_into(sink: Sink) -> None:
            sink = sink if record is None else Tee(own, sink, record)
            shared = record is None
            counts.append(circuit.compile_into(sink, budget, shared=shared, pruner=pruner)[0])

        with Arena(budget, "the join engine") as own:
            BoundStrip(own, inputs, outputs).stream(compile_into)
        self._pairs_before, self._pairs = self._pairs, counts[0]
        self._dropped = 0.0 if pruner is None else pruner.dropped_at_most()
        return Pass(Interval(outputs[:, 0] + 0, 0 - outputs[:, 1]), self._dropped), record


def share_done(gap: float, wanted: float) -> float:
    """For a progress bar: the share of the digits that are wanted, of a gap that began at 1."""
    if gap <= wanted or wanted >= 1:
        return 1.0
    return max(0.0, math.log(gap) / math.log(max(wanted, gap * 1e-16, 1e-320)))
