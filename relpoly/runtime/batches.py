"""Independent batches of work, handed back in order from threads, an executor or a checkpoint."""

import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, wait
from contextlib import closing, suppress
from itertools import chain, islice
from queue import SimpleQueue
from typing import Any, Protocol, TypeAlias, runtime_checkable

from numpy.typing import NDArray

from .budget import Budget
from .checkpoint import Checkpoint
from .remote import Dispatcher, ExecutorFailed

Results: TypeAlias = Generator[NDArray[Any], None, None]
_Task: TypeAlias = tuple[int, Future[NDArray[Any]]]


class Job(Protocol):
    """Work in numbered batches. It pickles, and a batch depends on its number alone."""

    def __call__(self, batch: int, budget: Budget) -> NDArray[Any]: ...

    def identity(self) -> bytes:
        """Bytes that differ whenever the batches' results could, for checkpoints."""
        ...


@runtime_checkable
class LaneJob(Job, Protocol):
    """A job whose results run over numbered lanes along their last axis.

    A checkpoint keeps its lanes and not its batches, so its identity leaves out their length.
    """

    def lanes_of(self, batch: int) -> range: ...


def run_batches(
    job: Job,
    count: int,
    budget: Budget,
    consume: Callable[[NDArray[Any]], object],
    *,
    threads: int,
    stage: str,
) -> None:
    """Pass the results of batches ``0 .. count - 1`` to ``consume``, in that order.

    ``threads`` is how many local threads would pay and fit, at most ``budget.workers``.
    """
    budget.progress.start(stage, count)
    if budget.checkpoint is None:
        results = _computed(job, iter(range(count)), count, budget, threads)
    else:
        checkpoint = Checkpoint(budget.checkpoint, job.identity(), budget)
        results = _resumed(job, count, budget, threads, checkpoint)
    with closing(results):
        for result in results:
            consume(result)
            budget.progress.advance(1)


def _resumed(job: Job, count: int, budget: Budget, threads: int, checkpoint: Checkpoint) -> Results:
    span = job.lanes_of if isinstance(job, LaneJob) else lambda batch: range(batch, batch + 1)

    def missing() -> Iterator[int]:
        for batch in range(count):
            budget.check()
            if not checkpoint.holds(span(batch)):
                yield batch

    left = count - checkpoint.held // len(span(0)) if count else 0
    with closing(checkpoint), closing(_computed(job, missing(), left, budget, threads)) as fresh:
        for batch in range(count):
            budget.check()
            held = checkpoint.holds(span(batch))
            result = checkpoint.get(span(batch)) if held else None
            if result is None:
                result = job(batch, budget) if held else next(fresh)
                checkpoint.put(span(batch), result)
            yield result


def _computed(
    job: Job, batches: Iterator[int], count: int, budget: Budget, threads: int
) -> Results:
    """The results of ``batches``, of which there are about ``count``."""
    if budget.executor is not None:
        dispatcher = Dispatcher(budget.executor, job, budget)
        try:
            yield from dispatcher.results(batches, count)
            return
        except ExecutorFailed as failure:
            warnings.warn(f"{failure}; the rest of the work runs in this process", stacklevel=2)
            batches = chain(dispatcher.unfinished(), batches)
    if min(threads, count) > 1:
        yield from _on_threads(job, batches, budget, min(threads, count))
    for batch in batches:  # none is left if any thread could start
        budget.check()
        yield job(batch, budget)


def _on_threads(job: Job, batches: Iterator[int], budget: Budget, threads: int) -> Results:
    # Not a ThreadPoolExecutor: when it cannot start a thread, it queues a task with no future.
    tasks: SimpleQueue[_Task | None] = SimpleQueue()
    started: list[tuple[threading.Thread, threading.Event]] = []
    running: deque[Future[NDArray[Any]]] = deque()
    try:
        with suppress(RuntimeError, MemoryError):  # no room for another stack, as under ulimit -v
            for _ in range(threads):
                done = threading.Event()
                thread = threading.Thread(target=_serve, args=(job, tasks, budget, done))
                thread.daemon = True
                thread.start()
                started.append((thread, done))
        while True:
            for batch in islice(batches, 4 * len(started) - len(running)):
                running.append(Future())
                tasks.put((batch, running[-1]))
            if not running:
                return
            budget.check()
            while not wait([running[0]], timeout=0.05).done:
                budget.check()
            yield running.popleft().result()
    finally:
        budget.cancelled = True
        for _ in range(threads):
            tasks.put(None)
        for thread, done in started:
            # A second Ctrl-C must not free the tables that a thread still reads, and an
            # interrupted join() takes the thread for finished.
            while not done.is_set():
                with suppress(KeyboardInterrupt):
                    done.wait()
            thread.join()
        budget.cancelled = False


def _serve(
    job: Job, tasks: SimpleQueue[_Task | None], budget: Budget, done: threading.Event
) -> None:
    for batch, future in iter(tasks.get, None):
        try:
            budget.check()
            future.set_result(job(batch, budget))
        except BaseException as error:
            future.set_exception(error)
    done.set()
