"""Sends the batches of a job to an executor, in runs.

A worker that unpickles a job must compile it again, which costs about two batches. So a task is
a *run* of consecutive batches, which share one copy of the job and one budget.
"""

import math
import os
import pickle
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from contextlib import suppress
from itertools import islice
from time import monotonic
from typing import Any, TypeAlias

from numpy.typing import NDArray

from ..model.errors import LimitExceeded, RelpolyError
from .budget import Budget, Cancelled

_Outcome: TypeAlias = tuple[list[NDArray[Any]], float]

_RUN_SECONDS = 1.0  # long beside a round trip, short beside a person's patience
_RUN_BATCHES = 16  # enough to repay compiling, however long they take
_RUN_BYTES = 1 << 24
_FIRST_RUN_BATCHES = 8  # before any has been timed and weighed
_RUNS_A_WORKER = 3  # in flight: results are taken in order, and a slow run must not stall the rest


class ExecutorFailed(Exception):
    """The executor lost a run for good."""


class _Call:
    """What the runs of one job share. Workers on threads see this very object; others a copy."""

    def __init__(self, job: object, memory_limit: float | None) -> None:
        self.job, self.memory_limit = pickle.dumps(job), memory_limit
        self.ended = False
        self.token = os.urandom(16)  # or Dask would merge, and cancel, the tasks of equal calls


class _RunBudget(Budget):
    def __init__(self, call: _Call, seconds: float) -> None:
        limit = max(seconds, 1e-3) if seconds < math.inf else None
        super().__init__(
            {
                "time_limit": limit,
                "memory_limit": call.memory_limit,
                "progress": False,
                "workers": 1,  # the executor has the cores to share out
            }
        )
        self._call = call

    def check(self) -> None:
        if self._call.ended:
            raise Cancelled
        super().check()


def relpoly_batches(call: _Call, batches: list[int], seconds: float) -> _Outcome:
    """One run, in a worker: its results and how long it took. Dashboards show this name."""
    began, results = monotonic(), []
    with _RunBudget(call, seconds) as budget:
        job = pickle.loads(call.job)
        for batch in batches:
            budget.check()
            results.append(job(batch, budget))
    return results, monotonic() - began


class Dispatcher:
    """Keeps an executor busy with one job. It never shuts the executor down."""

    def __init__(
        self, executor: Executor, job: Callable[[int, Budget], NDArray[Any]], budget: Budget
    ) -> None:
        self._executor, self._budget = executor, budget
        self._call = _Call(job, budget.memory_limit)
        self._runs: deque[list[int]] = deque()
        self._futures: deque[Future[_Outcome]] = deque()

    def results(self, batches: Iterator[int], count: int) -> Iterator[NDArray[Any]]:
        """The results of about ``count`` batches, in order."""
        workers, length = self._workers(), _FIRST_RUN_BATCHES
        try:
            while True:
                share = max(-(-count // workers), 1)  # so that every worker gets some of the last
                while len(self._runs) < _RUNS_A_WORKER * workers:
                    if not (run := list(islice(batches, min(length, share)))):
                        break
                    self._submit(run)
                    count -= len(run)
                if not self._runs:
                    return
                results, seconds = self._next_outcome()
                by_time = max(_RUN_SECONDS * len(results) / max(seconds, 1e-6), _RUN_BATCHES)
                length = max(int(min(by_time, _RUN_BYTES / max(results[0].nbytes, 1))), 1)
                yield from results
        finally:
            self._call.ended = True
            for future in reversed(self._futures):
                future.cancel()

    def unfinished(self) -> list[int]:
        """The batches that were taken and whose results were not given."""
        return [batch for run in self._runs for batch in run]

    def _submit(self, run: list[int]) -> None:
        self._runs.append(run)
        self._budget.check()
        try:
            future = self._executor.submit(
                relpoly_batches, self._call, run, self._budget.seconds_left
            )
        except Exception as error:
            raise self._failure(error) from None
        self._futures.append(future)

    def _next_outcome(self) -> _Outcome:
        future = self._futures[0]
        while not future.done():  # wait() alone misses a future that shutdown() has cancelled
            wait([future], timeout=0.05)
            self._budget.check()
        try:
            outcome = future.result()
        except LimitExceeded:
            self._budget.check()  # if time ran out, name the caller's limit and not the run's
            raise
        except RelpolyError:
            raise
        except Exception as error:  # a fault of the job itself will recur in this process
            raise self._failure(error) from None
        self._runs.popleft()
        self._futures.popleft()
        return outcome

    def _failure(self, error: Exception) -> ExecutorFailed:
        if isinstance(error, BrokenExecutor):
            # It is failing every future itself, and before Python 3.12 a cancelled one kills it.
            self._futures.clear()
        cause = f"{type(error).__name__}: {error}".rstrip(".: ")
        return ExecutorFailed(f"the executor failed ({cause})")

    def _workers(self) -> int:
        """How many runs the executor takes at once. Its interface has no way to ask."""
        executor: Any = self._executor
        if self._budget.limits.get("workers") is None:
            with suppress(AttributeError, TypeError):  # the standard pools
                return max(int(executor._max_workers), 1)
            with suppress(Exception):  # Dask, unless it has no worker yet or does not answer
                if threads := sum(executor._client.nthreads(callback_timeout=0.5).values()):
                    return int(threads)
        return self._budget.workers
