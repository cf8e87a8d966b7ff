"""Times one side of a case in a process of its own, under a cap on time and memory."""

import importlib
import math
import pickle
import resource
import signal
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

from . import release

PEER_BYTES = 8 << 30
REPEAT_SECONDS = 3.0
"""A call is repeated while the next one should end within this time. The median counts."""


class Measurement(NamedTuple):
    seconds: float
    megabytes: float
    """The peak resident memory of the whole process, with its imports and its input."""
    answer: Any
    failure: str = ""


def as_time(seconds: float) -> str:
    for unit, scale in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= scale:
            return f"{seconds / scale:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def measure(suite: str, number: int, side: str, cap: float, released: bool = False) -> Measurement:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "result")
        command = [sys.executable, "-m", __name__, suite, str(number), side, str(cap), str(path)]
        command += [str(release.location())] if released else []
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode == 0:
            return Measurement(*pickle.loads(path.read_bytes()))
    if done.returncode == -signal.SIGALRM:
        return Measurement(cap, 0, None, f"stopped at {cap:g} s")
    reason = (done.stderr.strip().splitlines() or [f"status {done.returncode}"])[-1]
    if "bad_alloc" in done.stderr or "MemoryError" in done.stderr:
        reason = f"out of memory at {PEER_BYTES >> 30} GiB"
    if "LimitExceeded" in reason:
        reason = "refused"
    return Measurement(math.nan, 0, None, reason[:80])


def _run(suite: str, number: int, side: str, cap: float) -> tuple[float, float, Any]:
    if side == "peer":
        resource.setrlimit(resource.RLIMIT_AS, (PEER_BYTES, PEER_BYTES))
    case = importlib.import_module(f"benchmarks.suites.{suite}").CASES[number]
    call = getattr(case, side)()
    times: list[float] = []
    total = 0.0
    while not times or total + times[-1] < REPEAT_SECONDS:
        answer = None  # so that two answers are never held at once
        signal.setitimer(signal.ITIMER_REAL, cap)  # its default action ends the process
        start = perf_counter()
        answer = call()
        times.append(perf_counter() - start)
        total += times[-1]
    signal.setitimer(signal.ITIMER_REAL, 0)
    return statistics.median(times), _peak_bytes() / 1e6, answer


def _peak_bytes() -> int:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux that figure would include the parent's peak.
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


if __name__ == "__main__":
    suite_name, case_number, side_name, seconds, result, *package = sys.argv[1:]
    if package:
        release.import_from(*package)
    found = _run(suite_name, int(case_number), side_name, float(seconds))
    Path(result).write_bytes(pickle.dumps(found))
