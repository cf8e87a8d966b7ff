"""The keywords that all long computations share, and the limits that they set."""

import math
import os
import threading
from collections.abc import Callable
from concurrent.futures import Executor
from time import monotonic
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self, TypedDict, cast

from ..model.errors import InputError, LimitExceeded
from ..model.numbers import as_count, is_real
from .memory import SAFE_SHARE, SMALL, format_bytes, format_count, free_memory
from .polling import CHECK
from .progress import Progress

if TYPE_CHECKING:
    from ._arena import Arena

HOPELESS_SECONDS = 86_400
"""Without a ``time_limit``, work that is estimated to take longer than this is refused."""

_FORECAST_SLACK = 10  # an estimate of time can be this many times too high
_EXECUTOR_CORES = 100  # assumed, since an executor does not tell
_MOST_SHARE = 0.9  # of the free memory, whatever memory_limit says


class Limits(TypedDict, total=False):
    """The keywords of every long computation."""

    workers: int | None
    """Threads. Default: the available cores, used only where they pay."""
    memory_limit: float | None
    """Bytes. Default: a safe share of what the process may use."""
    time_limit: float | None
    """Seconds."""
    progress: bool | None
    """Whether long work shows a bar. Default: on a terminal or in a notebook."""
    executor: Executor | None
    """Receives the batches of work in place of local threads."""
    checkpoint: str | os.PathLike[str] | None
    """A directory that keeps finished batches, so that a later call resumes."""


class Cancelled(Exception):
    """Unwinds a worker thread after its computation ended elsewhere."""


class Budget:
    """The time and the memory of one call, shared by its threads.

    Use it as a context manager: that closes the bar, and turns ``MemoryError`` into
    ``LimitExceeded``. Set ``way_forward`` to add advice to every refusal of the call.
    """

    _lock = threading.RLock()
    _claimed_by_all = 0  # calls on several threads share the machine

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._workers: int | None = None
        self.memory_limit: float | None = None
        self.time_limit: float | None = None
        self.executor: Executor | None = None
        self.checkpoint: str | os.PathLike[str] | None = None
        if limits:
            self._read(limits)
        self.deadline = monotonic() + (math.inf if self.time_limit is None else self.time_limit)
        self.progress = Progress(limits.get("progress"))
        self.way_forward: Callable[[], str] = str
        self.cancelled = False
        self.claimed = 0
        self._ceiling: float | None = None
        self._kept: list[Arena] = []

    def _read(self, limits: Limits) -> None:
        for name in limits.keys() - Limits.__optional_keys__:
            raise TypeError(f"got an unexpected keyword argument {name!r}")
        if (workers := limits.get("workers")) is not None:
            self._workers = as_count(workers, "workers", 1)
        self.memory_limit = _positive(limits.get("memory_limit"), "memory_limit", "bytes")
        self.time_limit = _positive(limits.get("time_limit"), "time_limit", "seconds")
        self.executor, self.checkpoint = limits.get("executor"), limits.get("checkpoint")
        if hasattr(self.executor, "get_executor"):  # a Dask client, whose futures are its own kind
            self.executor = cast(Any, self.executor).get_executor()
        if self.executor is not None and not callable(getattr(self.executor, "submit", None)):
            raise InputError(
                f"executor must be a concurrent.futures.Executor, not {self.executor!r}"
            )
        if not isinstance(self.checkpoint, str | os.PathLike | None):
            raise InputError(f"checkpoint must be a directory's path, not {self.checkpoint!r}")
        if limits.get("progress") not in (None, True, False):
            raise InputError(f"progress must be True, False or None, not {limits['progress']!r}")

    def __enter__(self) -> Self:
        self._outer = CHECK.set(self.check)
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        CHECK.reset(self._outer)
        self.progress.close()
        self.drop_kept()
        if self.claimed:
            self.release(self.claimed)
        if isinstance(error, MemoryError):
            message = f"the system has no more memory to give. {self.way_forward()}"
            raise LimitExceeded(message.rstrip()) from None
        if isinstance(error, LimitExceeded) and (advice := self.way_forward()) not in str(error):
            error.args = (f"{str(error).rstrip('.')}. {advice}",)

    @property
    def workers(self) -> int:
        if self._workers is not None:
            return self._workers
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1

    @property
    def seconds_left(self) -> float:
        return self.deadline - monotonic()

    def check(self) -> None:
        """Call this every 50 ms or sooner. Python raises a pending Ctrl-C here too."""
        if self.cancelled:
            raise Cancelled
        if monotonic() > self.deadline:
            raise LimitExceeded(
                f"the time_limit of {self.time_limit:g} s ran out{self.progress.outlook()}; raise "
                "time_limit to wait longer."
            )
        self.progress.refresh()

    def expect(self, seconds: float, what: str) -> None:
        """Refuse ``what`` now if ``seconds``, a rough estimate, is far past the time allowed."""
        if self.time_limit is None:
            allowed, limit = float(HOPELESS_SECONDS), "one day, the limit without a time_limit"
        else:
            allowed = _FORECAST_SLACK * max(self.time_limit, 1.0)
            limit = f"the time_limit of {self.time_limit:g} s"
        if seconds > allowed:
            raise LimitExceeded(
                f"{what} would take about {format_count(seconds)} s, past {limit}; raise "
                "time_limit to wait for it."
            )

    def expect_batches(self, seconds: float, what: str) -> None:
        """The same for work that takes ``seconds`` on one core, and is shared out in batches."""
        if self.checkpoint is None or self.time_limit is None:  # else it is done in instalments
            self.expect(
                seconds / (self.workers if self.executor is None else _EXECUTOR_CORES), what
            )

    @property
    def memory(self) -> float:
        """The bytes that this call may hold at once."""
        if self._ceiling is None:
            # A container's figures can be wrong, so a caller who names a limit overrides them.
            free = free_memory(container=self.memory_limit is None) + self.claimed
            if self.memory_limit is None:
                self._ceiling = SAFE_SHARE * free
            else:
                self._ceiling = min(self.memory_limit, _MOST_SHARE * free)
        return self._ceiling

    def fits(self, size: float) -> bool:
        """Whether ``size`` more bytes are within the limit."""
        total = self.claimed + size
        if self.memory_limit is None:
            return total <= SMALL or Budget._claimed_by_all + size <= self.memory
        return total <= (self.memory_limit if total <= SMALL else self.memory)

    def require(self, size: float, what: str) -> None:
        """Refuse ``what`` unless ``size`` more bytes fit."""
        if not self.fits(size):
            raise LimitExceeded(
                f"{what} needs about {format_bytes(self.claimed + size)} of memory, past the "
                f"limit of {format_bytes(self.memory)}; raise memory_limit if there is room."
            )

    def claim(self, size: int, what: str) -> None:
        """Count ``size`` bytes as held until ``release`` or the end of the call."""
        with self._lock:
            self.require(size, what)
            self.claimed += size
            Budget._claimed_by_all += size

    def keep(self, arena: "Arena") -> "Arena":
        """Close an arena at the next ``drop_kept``, or else at the end of the call."""
        self._kept.append(arena)
        return arena

    def drop_kept(self) -> None:
        while self._kept:
            self._kept.pop().close()

    def release(self, size: int) -> None:
        with self._lock:
            size = min(size, self.claimed)
            self.claimed -= size
            Budget._claimed_by_all -= size


def _positive(value: Any, name: str, unit: str) -> float | None:
    if value is None:
        return None
    if not is_real(value) or not value > 0:
        raise InputError(f"{name} must be a positive number of {unit}, not {value!r}")
    return float(value)
