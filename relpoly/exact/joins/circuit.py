"""The join engine as a circuit: a plan, compiled into a record or evaluated as it compiles."""

import math
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...model.errors import LimitExceeded
from ...model.measures import Output
from ...model.numbers import Floats
from ...model.problem import Problem
from ...runtime._arena import Arena
from ...runtime.budget import Budget
from ...runtime.cpu import vector_level
from ..lanes.circuit import Residues
from ..lanes.scheduling import refuse_if_hopeless
from .compile._compiler import compile_program
from .compile._pruner import Pruner
from .errors import TooWide
from .plan import MAX_WIDTH, JoinPlan, JoinSearch
from .plan.leaves import leaves_of
from .replay._sinks import Record, Sink
from .replay._strips import FloatStrip, ResidueStrip, Strip
from .rules import rule_for
from .rules.arcs import fewest_arcs

PLANNING_SECONDS = 15.0
"""The most that planning takes, however long the work."""

SHARED_TERMS = 100_000
"""A join of this many terms is worth more than one thread."""
SHARED_PAIRS = 1_000_000
"""The least row pairs of a plan that shares any join, since the first such takes milliseconds."""

_WHAT = "the join engine"
_MOST_STREAMED = 32  # lanes: more are cut into strips, for threads to share
# Rough costs, measured on one core.
_LEAF_SECONDS = 2e-6
_PAIR_SECONDS = 16e-9
_TERM_SECONDS = 3e-9
_BYTE_SECONDS = 0.08e-9  # of an entry, for each term
_ROW_BYTES = 45  # the keys of two tables, and the index
TERM_BYTES = 12
"""Of a term in a record."""
_GROWING = 1.3  # a table that is evaluated as it grows takes this many times its size
_FIXED_BYTES, _LEAF_BYTES = 1e5, 300.0  # of the engine's buffers, and of the graph and its plan
_LEAST_ENTRY_BYTES, _ARENA_BYTES = 64, 1 << 17  # of the shortest strip, and of an arena's claim
_LEAF_TERMS = 30  # take as long as a leaf's steps, in a replay that allocates each table


def _strip(lanes: int, exact: bool) -> tuple[int, int]:
    """The lanes that are evaluated together, and the bytes of one entry for them.

    These are the strips that ``replay/lanes.h`` has loops for.
    """
    if exact:
        return (64, 256) if lanes >= 64 else (32, 128) if lanes > 16 else (16, 64)
    return (8, 64) if lanes > 2 else (1, 8)


def plan_joins(
    problem: Problem,
    lanes: int,
    exact: bool,
    budget: Budget,
    planning_seconds: float = PLANNING_SECONDS,
) -> "JoinCircuit":
    """A circuit for ``lanes`` lanes in all, over any number of calls."""
    with Arena(budget, "planning") as arena:
        return JoinDraft(problem, lanes, exact, arena, planning_seconds).circuit()


class JoinDraft:
    """The same in the making, so that the chooser can drop it cheaply."""

    def __init__(
        self, problem: Problem, lanes: int, exact: bool, arena: Arena, planning_seconds: float
    ) -> None:
        self._problem = problem = fewest_arcs(problem)
        rule = rule_for(problem)
        together, size = _strip(lanes, exact)
        self._recorded, self._exact = lanes > min(together, _MOST_STREAMED), exact
        compiling = _PAIR_SECONDS if rule.terms_a_pair == 1 else _TERM_SECONDS
        each = compiling + -(-lanes // together) * (_TERM_SECONDS + size * _BYTE_SECONDS)
        leaves = leaves_of(problem, arena.budget)
        self._search = JoinSearch(leaves, rule, each, planning_seconds, arena)

    def circuit(self, seconds: float = math.inf) -> "JoinCircuit":
        """With the best plan, once the search has ended or has taken ``seconds`` in all."""
        return JoinCircuit(self._problem, self._search.plan(seconds), self._recorded, self._exact)


class JoinCircuit:
    """If it is ``recorded``, it is compiled once for all its lanes."""

    def __init__(self, problem: Problem, plan: JoinPlan, recorded: bool, exact: bool) -> None:
        self.problem, self.plan, self._recorded, self._ordered = problem, plan, recorded, exact
        self._shared = not recorded  # one strip of lanes cannot keep two threads busy
        self._kept: tuple[Record, Arena] | None = None
        self._idle: list[Arena] = []
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_kept": None, "_idle": [], "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _lock=threading.Lock())

    def seconds(self, lanes: int, exact: bool) -> float:
        plan = self.plan
        if plan.width > MAX_WIDTH:
            return math.inf
        together, size = _strip(lanes, exact)
        terms = plan.operations + 3 * len(plan.ends)
        seconds = -(-lanes // together) * terms * (_TERM_SECONDS + size * _BYTE_SECONDS)
        if not self._recorded:
            seconds += len(plan.ends) * _LEAF_SECONDS + plan.pairs * _PAIR_SECONDS
        return seconds

    def memory(self, lanes: int, exact: bool) -> float:
        numbers = self.plan.entries * _strip(lanes, exact)[1]
        return numbers if self._recorded else _GROWING * numbers + self.plan.rows * _ROW_BYTES

    def fixed_memory(self) -> float:
        """The bytes of the graph, its plan and the engine's buffers."""
        return _FIXED_BYTES + _LEAF_BYTES * len(self.plan.ends)

    def record_memory(self) -> float:
        """The bytes of the record, which all calls share."""
        return self.plan.operations * TERM_BYTES * self._recorded

    @property
    def terms(self) -> float:
        """The work of one replay of the record, roughly."""
        return self.plan.operations + _LEAF_TERMS * len(self.plan.ends)

    def expect_replays(self, seconds: float, memory: float, what: str, budget: Budget) -> None:
        """Refuse now if the record, and replays that take so much, are far past the limits."""
        self.require_width()
        what = f"{what}, with a boundary of {self.plan.width} nodes,"
        seconds, memory = seconds + self.terms * _PAIR_SECONDS, memory + self.terms * TERM_BYTES
        refuse_if_hopeless(seconds, memory, what, budget)

    def require_width(self) -> None:
        if self.plan.width > MAX_WIDTH:
            raise TooWide(
                f"the best plan found has a boundary of {self.plan.width} nodes, and the join "
                f"engine takes {MAX_WIDTH}"
            )

    def compile_into(
        self, sink: Sink, budget: Budget, *, shared: bool = False, pruner: Pruner | None = None
    ) -> tuple[float, float]:
        """Pass every step to ``sink``. Returns the row pairs and the largest table's rows.

        Large joins are ``shared`` among threads. That orders the rows, and so decides the rounding,
        so ``workers`` must have no say in it.
        """
        self.require_width()
        rule, level = rule_for(self.problem), vector_level()
        large = SHARED_TERMS if shared and self.plan.pairs >= SHARED_PAIRS else math.inf
        with Arena(budget, _WHAT) as arena:
            return compile_program(arena, sink, self.plan, rule, level, large, pruner)

    def record(self, budget: Budget) -> Record:
        """The compiled steps. They last until the budget drops what it keeps."""
        if self._kept is None or not self._kept[1].held:
            arena = budget.keep(Arena(budget, _WHAT))
            record = Record(arena, self._ordered)
            try:
                self.compile_into(record, budget)
                record.finish()
            except BaseException:
                arena.close()
                raise
            self._kept = record, arena
        return self._kept[0]

    def _record_if_it_fits(self, budget: Budget) -> Record | None:
        with self._lock:
            if self._recorded and self._kept is None:
                self._recorded = budget.fits(self.record_memory() / 2)
            if not self._recorded:
                return None
            fresh = self._kept is None
            try:
                record = self.record(budget)
                if fresh:
                    budget.require(record.workspace * _LEAST_ENTRY_BYTES + _ARENA_BYTES, _WHAT)
            except (LimitExceeded, MemoryError):
                budget.check()
                if self._kept is not None:
                    self._kept[1].close()
                self._recorded = False
                return None
            return record

    def _evaluate(self, strip_in: Callable[[Arena], Strip], budget: Budget) -> None:
        record = self._record_if_it_fits(budget) if self._recorded else None
        if record is None:
            with Arena(budget, _WHAT) as arena:
                strip_in(arena).stream(
                    partial(self.compile_into, budget=budget, shared=self._shared)
                )
            return
        # An arena that served an earlier call still has its workspace, with its pages mapped.
        with self._lock:
            if not self._idle or self._idle[-1].budget is not budget:
                self._idle.append(budget.keep(Arena(budget, _WHAT)))
            arena = self._idle.pop()
        try:
            strip_in(arena).replay(record)
        except BaseException:
            arena.close()
            raise
        self._idle.append(arena)

    def floats(self, inputs: Floats, budget: Budget) -> Floats:
        outputs = np.empty((len(Output), inputs.shape[1]))
        lanes = _strip(inputs.shape[1], False)[0]
        self._evaluate(
            lambda arena: FloatStrip(arena, vector_level(), inputs, outputs, lanes), budget
        )
        return outputs.take(self.problem.outputs, axis=0)

    def residues(self, inputs: Residues, primes: Residues, budget: Budget) -> Residues:
        outputs = np.empty((len(Output), len(primes)), dtype=np.uint32)
        lanes = _strip(len(primes), True)[0]
        self._evaluate(
            lambda arena: ResidueStrip(arena, vector_level(), inputs, primes, outputs, lanes),
            budget,
        )
        return outputs.take(self.problem.outputs, axis=0)
