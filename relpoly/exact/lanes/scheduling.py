"""Cuts the lanes of a computation into batches, and runs them within the limits."""

import copy
import json
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ...model.errors import LimitExceeded
from ...model.problem import Problem
from ...runtime.batches import run_batches
from ...runtime.budget import Budget
from ...runtime.progress import Progress
from .circuit import Circuit
from .composite import CompositeCircuit
from .identity import stored_form

_BATCH_SECONDS = 0.01
_BATCH_BYTES = 1 << 22  # of inputs, roughly
_THREAD_SECONDS = 0.005  # below this, starting threads costs more than it saves
_ESTIMATE_SLACK = 1.5  # an estimate of memory can be this many times too high


class Lanes(Protocol):
    """Numbered lanes of one circuit. It pickles."""

    count: int
    exact: bool
    rows: int
    """Of the inputs."""

    def evaluate(self, circuit: Circuit, start: int, stop: int, budget: Budget) -> NDArray[Any]:
        """Shape (outputs, stop - start)."""
        ...

    def describe(self) -> bytes:
        """Bytes that determine the inputs of every lane. To change them orphans checkpoints."""
        ...


def strips(lanes: int, exact: bool) -> tuple[int, ...]:
    """The numbers of lanes that are worth evaluating together, best first."""
    if not exact:
        return min(lanes, 8), 1
    # The longest strips must still be enough to keep threads evenly busy.
    return (64, 32, 16, 8) if lanes >= 6 * 64 else (min(lanes, 32), min(lanes, 16), min(lanes, 8))


def total_seconds(circuit: Circuit, lanes: int, exact: bool) -> float:
    """A rough time for all lanes on one core."""
    strip = strips(lanes, exact)[0]
    return circuit.seconds(strip, exact) * -(-lanes // strip)


def refuse_if_hopeless(seconds: float, memory: float, what: str, budget: Budget) -> None:
    """Raise ``LimitExceeded`` now if estimates of one core's time and of memory are far out."""
    if seconds > 0.1:  # shorter work meets its limits soon enough
        if not budget.fits(memory / _ESTIMATE_SLACK):
            budget.require(memory, what)
        budget.expect_batches(seconds, what)


class _Job:
    """With a ``budget`` of its own it stays in this process, and uses that one."""

    def __init__(
        self,
        problem: Problem,
        circuit: Circuit,
        lanes: Lanes,
        length: int,
        budget: Budget | None = None,
    ) -> None:
        self.problem, self.circuit, self.lanes, self.length = problem, circuit, lanes, length
        self.budget = budget

    def lanes_of(self, batch: int) -> range:
        return range(self.lanes.count)[batch * self.length : (batch + 1) * self.length]

    def __call__(self, batch: int, budget: Budget) -> NDArray[Any]:
        lanes = self.lanes_of(batch)
        return self.lanes.evaluate(self.circuit, lanes.start, lanes.stop, self.budget or budget)

    def identity(self) -> bytes:
        """Part of the checkpoint format. Neither the circuit nor the batches decide a lane."""
        text = json.dumps([self.lanes.count, stored_form(self.problem)], sort_keys=True)
        return text.encode() + self.lanes.describe()


def run_lanes(problem: Problem, circuit: Circuit, lanes: Lanes, budget: Budget) -> NDArray[Any]:
    """The outputs of every lane, in shape (outputs, lanes)."""
    seconds = total_seconds(circuit, lanes.count, lanes.exact)
    if _spreads(circuit):
        return _run_here(problem, circuit, lanes, budget)
    if seconds < _THREAD_SECONDS and lanes.count <= 32 and not budget.limits:
        return lanes.evaluate(circuit, 0, lanes.count, budget)
    options = strips(lanes.count, lanes.exact)
    strip = next((s for s in options if budget.fits(circuit.memory(s, lanes.exact))), options[-1])
    threads = min(budget.workers, -(-lanes.count // strip)) if seconds > _THREAD_SECONDS else 1
    while threads > 1 and not budget.fits(threads * circuit.memory(strip, lanes.exact)):
        threads -= 1
    try:
        return _run(problem, circuit, lanes, strip, threads, budget)
    except (LimitExceeded, MemoryError):
        budget.check()  # so memory ran out, and its estimate was too low
        if threads == 1 and strip == options[-1]:
            raise
    budget.drop_kept()
    return _run(problem, circuit, lanes, options[-1], 1, budget)


def _spreads(circuit: Circuit) -> bool:
    """Whether it hands batches of its own to the executor and the checkpoint."""
    if isinstance(circuit, CompositeCircuit):
        return any(_spreads(piece.circuit) for piece in circuit.pieces)
    return getattr(circuit, "spreads", False)


def _run_here(problem: Problem, circuit: Circuit, lanes: Lanes, budget: Budget) -> NDArray[Any]:
    """Leaves the executor and the bar to the circuit. Finished lanes are stored as usual."""
    outer = copy.copy(budget)
    outer.executor, outer.progress = None, Progress(False)
    results: list[NDArray[Any]] = []
    job = _Job(problem, circuit, lanes, 8 if lanes.exact else 1, budget)
    count = -(-lanes.count // job.length)
    run_batches(job, count, outer, results.append, threads=1, stage="evaluating")
    return np.concatenate(results, axis=1)


def _run(
    problem: Problem, circuit: Circuit, lanes: Lanes, strip: int, threads: int, budget: Budget
) -> NDArray[Any]:
    together = min(
        _BATCH_SECONDS / circuit.seconds(strip, lanes.exact),
        _BATCH_BYTES / (8 * lanes.rows * strip),
    )
    length = strip * max(1, int(together))
    results: list[NDArray[Any]] = []
    job = _Job(problem, circuit, lanes, length)
    count = -(-lanes.count // length)
    run_batches(job, count, budget, results.append, threads=threads, stage="evaluating")
    return np.concatenate(results, axis=1)
