"""Runs the slices of a pass: in this process, or in batches for an executor and a checkpoint."""

import json
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.problem import Problem
from ...runtime._arena import Arena
from ...runtime.batches import run_batches
from ...runtime.budget import Budget
from ...runtime.checkpoint import Checkpoint
from ...runtime.cpu import vector_level
from ..lanes.identity import stored_form
from ._machine import Machine
from ._search import side_by_side
from .arithmetic import Kind, Pass
from .counting import slices
from .form import Form
from .plan import PottsPlan

_VERSION = 1  # of the two kinds of job that a checkpoint holds; see docs/clusters.md
_KINDS = {Kind.INTERVALS: "intervals", Kind.BALLS: "balls", Kind.RESIDUES: "residues"}
_MOST_BATCHES = 1024
_FEWEST_SLICES = 15  # to run side by side; of fewer, one is too large a part of the work
_THREAD_SECONDS = 0.005  # of a pass: below this, starting threads costs more than it saves
_TASK_SECONDS = 0.05  # on average. Ctrl-C waits for the largest, which takes ten times as long.
_LEAST_CACHE, _MOST_CACHE = 1 << 15, 1 << 25  # bytes
_INDEXED = 1.25  # a cache with its index, over the cache alone
_LEAF_BYTES, _FIXED_BYTES = 24.0, 3e4  # roughly, beside the tables


def _cache_bytes(cells: float) -> int:
    """Of the patterns that one thread keeps, in proportion to some cells and within bounds."""
    return int(min(max(2 * cells, _LEAST_CACHE), _MOST_CACHE))


def memory_of(form: Form, plan: PottsPlan, exact: bool) -> float:
    """The bytes of one pass on one thread. Floats may need balls, which outsize intervals."""
    size = (Kind.RESIDUES if exact else Kind.BALLS).cell_bytes(form.tokens)
    cache = _INDEXED * _cache_bytes(plan.peak)
    return plan.peak * size + cache + _LEAF_BYTES * len(form.ends) + _FIXED_BYTES


class Slices:
    """The slices of one plan. Threads may run passes at once, and they share ``workers``."""

    def __init__(self, problem: Problem, form: Form, plan: PottsPlan) -> None:
        self.problem, self.form, self.plan = problem, form, plan
        self._idle: list[tuple[Kind, Machine, Arena]] = []
        self._busy, self._lock = 0, threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Slices, (self.problem, self.form, self.plan)

    @property
    def labels(self) -> NDArray[np.uint8]:
        """For each slice, the class of each fixed node."""
        return slices(len(self.plan.fixed), len(self.form.pinned) == 2)

    def run(self, given: Pass, part: range, budget: Budget) -> NDArray[Any]:
        """Shape (slices, 2, parts, words): the leak and the value of each."""
        found = np.empty((len(part), 2, *given.numbers.shape[1:]), dtype=given.numbers.dtype)
        numbers = given.numbers.reshape(len(given.numbers), -1).view(np.uint8)
        with self._machine(given.kind, budget) as machine:
            machine.use_colours(self.form.colours)
            if given.primes is not None and given.colours is not None:
                machine.use_residues(given.primes, given.colours)
            before = machine.done
            if len(part) == len(self.labels):
                budget.progress.follow(lambda: (machine.done - before) / self.plan.cells)
            for labels, out in zip(self.labels[part.start : part.stop], found, strict=True):
                machine.run(numbers, labels, out.reshape(-1).view(np.uint8))
        return found

    def run_all(self, given: Pass, budget: Budget) -> NDArray[Any]:
        """All slices, in this process. Threads share the steps of large slices, and take small
        slices whole, since most of their steps are too short to share."""
        count, exact = len(self.labels), given.kind is Kind.RESIDUES
        seconds = self.plan.work * given.kind.seconds(self.form.tokens)
        length = -(-count // _MOST_BATCHES)
        tasks = -(-count // length)
        threads = budget.workers // (self._busy + 1)
        spare = len(self._idle)  # these hold their memory already
        while threads > 1 and not budget.fits(
            2 * (threads - spare) * memory_of(self.form, self.plan, exact)
        ):
            threads -= 1
        small = _THREAD_SECONDS < seconds < _TASK_SECONDS * tasks
        if threads < 2 or count < _FEWEST_SLICES or not small:
            return self.run(given, range(count), budget)
        finished: list[int] = []

        def task(number: int) -> NDArray[Any]:
            found = self.run(given, range(count)[::-1][number * length :][:length][::-1], budget)
            finished.append(number)
            return found

        budget.progress.follow(lambda: len(finished) / tasks)
        with Arena(budget, "the Potts tables") as arena:  # the last slices are the largest
            return np.concatenate(side_by_side(arena, task, tasks, threads)[::-1])

    def spread(self, given: Pass, budget: Budget) -> NDArray[Any]:
        """All slices, through the executor and the checkpoint."""
        if budget.checkpoint is not None:
            _remember_fixed(self.problem, self.plan.fixed, budget)
        job, results = SliceJob(self, given), list[NDArray[Any]]()
        count = -(-len(self.labels) // job.length)
        run_batches(job, count, budget, results.append, threads=1, stage="evaluating")
        return np.moveaxis(np.concatenate(results, axis=-1), -1, 0)

    def release(self) -> None:
        """Free the tables that are kept between passes."""
        with self._lock:
            idle, self._idle = self._idle, []
        for _, _, arena in idle:
            arena.close()

    @contextmanager
    def _machine(self, kind: Kind, budget: Budget) -> Iterator[Machine]:
        # A machine that served an earlier pass still has its patterns, and its pages mapped.
        with self._lock:
            kept = self._idle.pop() if self._idle else None
            self._busy += 1
        try:
            if (
                kept is None
                or kept[0] is not kind
                or kept[2].budget is not budget
                or not kept[2].held
            ):
                if kept is not None:
                    kept[2].close()
                arena = budget.keep(Arena(budget, "the Potts tables"))
                kept = kind, self._new_machine(kind, arena), arena
            yield kept[1]
        finally:
            with self._lock:
                self._busy -= 1
        self._idle.append(kept)

    def _new_machine(self, kind: Kind, arena: Arena) -> Machine:
        plan, tokens = self.plan, self.form.tokens
        assert plan.program is not None
        cache = _cache_bytes(max(plan.cells / 2, plan.peak))
        while cache > _cache_bytes(plan.peak) and not arena.budget.fits(
            plan.peak * kind.cell_bytes(tokens) + 2 * arena.budget.workers * cache
        ):
            cache = max(cache // 2, _cache_bytes(plan.peak))
        return Machine(
            arena,
            vector_level(),
            kind,
            tokens,
            kind.cell_bytes(tokens),
            plan.program,
            self.form.leaves,
            int(plan.peak),
            cache,
            lambda: max(arena.budget.workers // self._busy, 1),
        )


class SliceJob:
    """Its lanes are the slices. They depend on the fixed nodes, but not on the others' order."""

    def __init__(self, source: Slices, given: Pass) -> None:
        self.source, self.given = source, given
        self.length = -(-len(source.labels) // _MOST_BATCHES)

    def lanes_of(self, batch: int) -> range:
        return range(len(self.source.labels))[batch * self.length : (batch + 1) * self.length]

    def __call__(self, batch: int, budget: Budget) -> NDArray[Any]:
        found = self.source.run(self.given, self.lanes_of(batch), budget)
        return np.ascontiguousarray(np.moveaxis(found, 0, -1))

    def identity(self) -> bytes:
        kind, *arrays = self.given
        inputs = [None if x is None else x.tolist() for x in arrays]
        fields = self.source.plan.fixed, _KINDS[kind], *inputs
        return _identity("potts slices", self.source.problem, *fields)


def _identity(name: str, problem: Problem, *fields: Any) -> bytes:
    return json.dumps([name, _VERSION, stored_form(problem), *fields], sort_keys=True).encode()


def _fixed_nodes(problem: Problem, budget: Budget) -> Checkpoint:
    assert budget.checkpoint is not None
    return Checkpoint(budget.checkpoint, _identity("potts fixed nodes", problem), budget)


def _last(stored: Checkpoint) -> tuple[int, ...]:
    nodes = (
        stored.get(range(stored.held - 1, stored.held))
        if stored.holds(range(stored.held))
        else None
    )
    return () if nodes is None else tuple(nodes.ravel().tolist())


def fixed_before(problem: Problem, budget: Budget) -> tuple[int, ...]:
    """The nodes by which the checkpoint's slices were last cut, if it has any.

    So the slices outlast a change in the free memory, and in how plans are found.
    """
    return () if budget.checkpoint is None else _last(_fixed_nodes(problem, budget))


def _remember_fixed(problem: Problem, fixed: tuple[int, ...], budget: Budget) -> None:
    with closing(_fixed_nodes(problem, budget)) as stored:
        if _last(stored) != fixed:
            stored.put(range(stored.held, stored.held + 1), np.array(fixed, np.uint32)[:, None])
