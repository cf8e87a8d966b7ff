"""How much more memory this process may take before it is refused or killed."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path

from ..model.errors import LimitExceeded

SMALL = 8 << 20
"""Requests up to this many bytes are granted without asking the system."""
SAFE_SHARE = 0.7
"""The share of the free memory that a computation takes by default."""

_CGROUP_FILES = {  # by controller list: directory, limit, usage, reclaimable cache
    "": ("", "memory.max", "memory.current", "inactive_file"),
    "memory": ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def free_memory() -> int:
    """The least headroom that the machine, the container and ``ulimit`` leave."""
    import psutil

    room = [psutil.virtual_memory().available]
    if sys.platform == "linux":
        import resource

        used = psutil.Process().memory_info()
        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            limit = resource.getrlimit(kind)[0]
            if limit != resource.RLIM_INFINITY:
                room.append(limit - taken)
        room += cgroup_headroom(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))
    return max(0, int(min(room)))


def cgroup_headroom(membership: Path, mount: Path) -> Iterator[int]:
    """The headroom of each control group, version 1 or 2, that holds this process."""
    try:
        lines = membership.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if controllers not in _CGROUP_FILES:
            continue
        directory, limit, usage, cache = _CGROUP_FILES[controllers]
        group = Path(path.lstrip("/"))
        for level in (group, *group.parents):
            folder = mount / directory / level
            with contextlib.suppress(OSError, ValueError):  # no such level, or the limit "max"
                room = int((folder / limit).read_text()) - int((folder / usage).read_text())
                words = (folder / "memory.stat").read_text().split()
                yield room + (int(words[words.index(cache) + 1]) if cache in words else 0)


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
