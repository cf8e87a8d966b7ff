"""What a suite declares."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Setup = Callable[[], Callable[[], Any]]
"""Builds the input, untimed, and returns the call to time. It runs in a fresh process."""


def agree(ours: Any, theirs: Any) -> bool:
    return math.isclose(ours, theirs, rel_tol=1e-9)


@dataclass(frozen=True)
class Mean:
    """A row for the geometric mean of the ratios of several cases."""

    name: str
    ratio: float
    """Target: the mean is at least this."""


@dataclass(frozen=True)
class Case:
    """One row of the table."""

    name: str
    ours: Setup
    peer: Setup | None = None
    peer_name: str = ""
    ratio: float | None = None
    """Target: the peer's time over ours is at least this."""
    seconds: float | None = None
    """Target: our time is at most this."""
    megabytes: float | None = None
    """Target: the peak memory of our process is at most this."""
    check: Callable[[Any, Any], bool] | None = None
    """Judges our answer, given the peer's or None. Default: the two agree to 1e-9."""
    remark: Callable[[Any], str] | None = None
    """Text about our answer, shown in place of a peer."""
    peer_cap: float = 60
    """Seconds after which the peer is stopped."""
    release: bool = False
    """Whether the peer runs with the last release as ``relpoly``, which its suite must import."""
    mean: Mean | None = None
    """The mean that its ratio counts towards."""
