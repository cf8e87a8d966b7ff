"""Times each row that the last release can run, against that release, and compares the answers.

A machine's speed drifts. So the two packages take turns, each in a process of its own, and a row's
ratio is the median over its pairs of turns.
"""

import argparse
import importlib
import multiprocessing
import pickle
import pkgutil
import statistics
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from time import perf_counter
from typing import Any, NamedTuple

from . import release, suites
from .measure import as_time

LEAST_RATIO = 1 / 1.1  # the target: no row takes over 10% longer than it did
TURN_SECONDS = 0.05  # a quick call is repeated for this long in one turn
FEWEST_TURNS, MOST_TURNS = 3, 41
ROW_SECONDS = 8  # no more turns start after this, once there are the fewest
CLEAR = 4  # a long row that is this many times quicker needs no second turn
SMALLEST = 1e-290  # floats below this may have lost digits to underflow
CAP_SECONDS = 60  # a row that takes the release longer is left out


class Turn(NamedTuple):
    seconds: float
    """Of one call."""
    answer: bytes
    """Pickled, so that the release's is opened by this package."""


def _serve(pipe: Connection, suite: str, number: int, package: str | None) -> None:
    """Take a turn whenever the pipe asks. A row that cannot be run gives ``None``."""
    if package is not None:
        release.import_from(package)
    try:
        call = importlib.import_module(f"{suites.__name__}.{suite}").CASES[number].ours()
        while pipe.recv():
            start, calls = perf_counter(), 0
            while not calls or perf_counter() - start < TURN_SECONDS:
                answer = call()
                calls += 1
            pipe.send(Turn((perf_counter() - start) / calls, pickle.dumps(answer)))
    except Exception:
        if package is None:
            raise
        pipe.send(None)


@contextmanager
def _server(suite: str, number: int, package: str | None) -> Iterator[Connection]:
    context = multiprocessing.get_context("spawn")
    near, far = context.Pipe()
    process = context.Process(target=_serve, args=(far, suite, number, package))
    process.start()
    far.close()  # so that the pipe ends if the process does
    try:
        yield near
    finally:
        process.kill()
        process.join()


def _turn(pipe: Connection, cap: float | None = None) -> Turn | None:
    pipe.send(True)
    return pipe.recv() if pipe.poll(cap) else None


def _pairs(suite: str, number: int) -> list[tuple[Turn, Turn]]:
    """The release's turn and ours. There are none if the release cannot run the row."""
    with _server(suite, number, str(release.location())) as theirs:
        if (old := _turn(theirs, CAP_SECONDS)) is None:
            return []
        with _server(suite, number, None) as ours:
            new = _turn(ours)
            if old.seconds > ROW_SECONDS / FEWEST_TURNS and old.seconds > CLEAR * new.seconds:
                return [(old, new)]
            # Those turns also loaded the modules, so they do not count.
            pairs, end = [], perf_counter() + ROW_SECONDS
            while len(pairs) < (MOST_TURNS if perf_counter() < end else FEWEST_TURNS):
                pairs.append((_turn(theirs), _turn(ours)))
    return pairs


def _difference(ours: Any, theirs: Any) -> float:
    """The largest relative difference between the floats of two answers, or 1 if others differ."""
    if hasattr(ours, "__dataclass_fields__"):
        ours, theirs = (list(vars(x).values()) for x in (ours, theirs))
    elif hasattr(ours, "tolist"):
        ours, theirs = ours.tolist(), theirs.tolist()
    elif isinstance(ours, dict) and ours.keys() == theirs.keys():
        ours, theirs = list(ours.values()), [theirs[key] for key in ours]
    if ours == theirs:
        return 0.0
    if isinstance(ours, list | tuple) and len(ours) == len(theirs):
        return max(map(_difference, ours, theirs))
    if isinstance(ours, float):
        return abs(ours - theirs) / max(abs(ours), abs(theirs), SMALLEST)
    return 1.0


def main() -> int:
    parser = argparse.ArgumentParser(prog=f"python -m {__spec__.name}", description=__doc__)
    parser.add_argument(
        "words", nargs="*", metavar="WORD", help="run only the rows whose suite or name has one"
    )
    words, slower = parser.parse_args().words, []
    print("| Work | relpoly | Release | Ratio | Answers differ by |\n" + "|---" * 5 + "|")
    for suite in (module.name for module in pkgutil.iter_modules(suites.__path__)):
        for number, case in enumerate(importlib.import_module(f"{suites.__name__}.{suite}").CASES):
            if words and not any(word in f"{suite} {case.name}" for word in words):
                continue
            if not (pairs := _pairs(suite, number)):
                continue
            ratio = statistics.median(old.seconds / new.seconds for old, new in pairs)
            old, new = (statistics.median(pair[k].seconds for pair in pairs) for k in (0, 1))
            apart = _difference(*(pickle.loads(turn.answer) for turn in pairs[0]))
            cells = case.name, as_time(new), as_time(old), f"{ratio:.2f}", f"{apart:.1g}"
            print("| " + " | ".join(cells) + " |", flush=True)
            slower += [f"- {case.name}: a ratio of {ratio:.2f}"] * (ratio < LEAST_RATIO)
    print("\n## Over 10% slower than the release\n\n" + ("\n".join(slower) or "None."))
    return 0


if __name__ == "__main__":
    sys.exit(main())
