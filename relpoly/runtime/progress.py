"""A progress bar that appears only once the work has proved long."""

import sys
import threading
from collections.abc import Callable
from time import monotonic
from typing import Any

from .memory import format_count

DELAY = 1.0
"""Seconds before a bar appears by default."""

_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
_drawing = threading.Lock()


class Progress:
    """The share done of the current stage. ``shown=None`` draws only for a person."""

    def __init__(self, shown: bool | None) -> None:
        self._shown = shown
        self._due = monotonic() + (0.0 if shown else DELAY)
        self._bar: Any = None
        self._share: Callable[[], float] | None = None
        self._stage, self._total, self._done, self._began = "", 0.0, 0.0, 0.0

    def start(self, stage: str, total: float) -> None:
        """Begin a stage of ``total`` units of work."""
        self.close()
        self._stage, self._total, self._done, self._began = stage, total, 0.0, monotonic()

    def follow(self, share: Callable[[], float]) -> None:
        """In a stage that is a single unit, ask ``share`` how much of it is done."""
        if self._total == 1:
            self._share = share

    def advance(self, amount: float) -> None:
        self._done += amount
        self.refresh()

    def refresh(self) -> None:
        if self._shown is False or not self._total or monotonic() < self._due:
            return
        with _drawing:
            if self._shown is None:
                self._shown = _is_watched()
            if self._shown and self._total:
                if self._bar is None:
                    self._bar = _new_bar(self._stage, self._total, self._position())
                self._bar.update(self._position() - self._bar.n)

    def _position(self) -> float:
        return min(self._total, self._done or (self._share() if self._share else 0.0))

    def outlook(self) -> str:
        """A clause for a message: how long the stage would take in all."""
        if not 0 < (done := self._position()) < self._total:
            return ""
        seconds = (monotonic() - self._began) * self._total / done
        return f" while {self._stage}, which would take about {format_count(seconds)} s"

    def close(self) -> None:
        self._total, self._share = 0.0, None
        if self._bar is not None:
            with _drawing:
                self._bar.close()
                self._bar = None


def _new_bar(stage: str, total: float, done: float) -> Any:
    import warnings

    with warnings.catch_warnings():  # a notebook without widgets gets the text bar
        warnings.simplefilter("ignore")
        from tqdm.auto import tqdm

    return tqdm(desc=stage, total=total, initial=done, leave=False, bar_format=_FORMAT, miniters=0)


def _is_watched() -> bool:
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return True
    return sys.stderr is not None and sys.stderr.isatty()
