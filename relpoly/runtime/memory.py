"""How much more memory this process may take before it is refused or killed."""

import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..model.errors import InputError, LimitExceeded

SMALL = 8 << 20
"""Requests up to this many bytes are granted without asking the system."""
SAFE_SHARE = 0.7
"""The share of the free memory that a computation takes by default."""
OVERRIDE = "RELPOLY_FREE_MEMORY"
"""The environment variable whose bytes count as free, whatever the system reports."""


class _Files(NamedTuple):
    """Where a version of Linux's control groups keeps its figures."""

    limits: tuple[str, ...]
    usage: str
    cache: tuple[str, ...]
    """The entries of ``memory.stat`` that count as used, but are given up on demand."""


_VERSION_1 = _Files(
    ("memory.limit_in_bytes",),
    "memory.usage_in_bytes",
    ("total_active_file", "total_inactive_file"),
)
# Past memory.high a process is not killed, but it is slowed almost to a halt.
_VERSION_2 = _Files(
    ("memory.max", "memory.high"), "memory.current", ("active_file", "inactive_file")
)


def free_memory(container: bool = True) -> int:
    """The least headroom that the machine, ``ulimit`` and, if asked, the container leave."""
    import psutil

    stated = _stated_memory()
    room = [psutil.virtual_memory().available if stated is None else stated]
    if sys.platform == "linux":
        import resource

        used = psutil.Process().memory_info()
        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            limit = resource.getrlimit(kind)[0]
            if limit != resource.RLIM_INFINITY:
                room.append(limit - taken)
        if container and stated is None:
            room += cgroup_headroom(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))
    return max(0, int(min(room)))


def _stated_memory() -> float | None:
    if not (text := os.environ.get(OVERRIDE)):
        return None
    try:
        if 0 < (size := float(text)) < math.inf:
            return size
    except ValueError:
        pass
    raise InputError(f"{OVERRIDE} must be a positive number of bytes, such as 4e9, not {text!r}")


def cgroup_headroom(membership: Path, mount: Path) -> Iterator[int]:
    """The headroom of each control group, version 1 or 2, that holds this process."""
    for line in _text(membership).splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers:
            files, roots = _VERSION_2, [mount]
        elif "memory" in controllers.split(","):
            # Controllers that are mounted together share a folder, such as "cpu,memory".
            files, roots = _VERSION_1, sorted({x.resolve() for x in mount.glob("*memory*")})
        else:
            continue
        group = Path(path.lstrip("/"))
        for folder in (root / level for root in roots for level in (group, *group.parents)):
            limits = [_text(folder / name) for name in files.limits]
            if numbers := [int(limit) for limit in limits if limit.isdecimal()]:  # not "max"
                yield min(numbers) - _held(folder, files)


def _held(folder: Path, files: _Files) -> int:
    """The bytes that a group uses and cannot give up."""
    usage = _text(folder / files.usage)
    entries = (line.partition(" ") for line in _text(folder / "memory.stat").splitlines())
    cache = sum(int(size) for name, _, size in entries if name in files.cache and size.isdecimal())
    return max(int(usage) - cache, 0) if usage.isdecimal() else 0


def _text(path: Path) -> str:
    """Empty if the file is missing, as some are in a sandbox."""
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""


def require_memory(size: float, what: str) -> None:
    """Refuse ``what`` unless ``size`` bytes are safely free. For work that has no budget."""
    if size > SMALL and size > (room := SAFE_SHARE * free_memory()):
        raise LimitExceeded(
            f"{what} needs about {format_bytes(size)} of memory, and {format_bytes(room)} is free"
        )


def format_count(value: float) -> str:
    """Two significant digits."""
    return f"{float(f'{value:.2g}'):,.0f}" if 10 <= value < 1e7 else f"{value:.2g}"


def format_bytes(size: float) -> str:
    if size >= 1e15:
        return f"{size:.2g} bytes"
    for unit, scale in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= scale:
            return f"{size / scale:.3g} {unit}"
    return f"{size:.0f} bytes"
