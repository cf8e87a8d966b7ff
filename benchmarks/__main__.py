"""Prints a table of figures for each suite, and then the targets that were missed."""

import argparse
import importlib
import math
import pkgutil
import statistics
import sys
from typing import NamedTuple

from . import suites
from .case import Case, agree
from .measure import Measurement, as_time, measure

OUR_CAP = 600  # seconds
HEADER = "| Work | relpoly | Memory | Peer | Ratio |\n" + "|---" * 5 + "|"


class Row(NamedTuple):
    case: Case
    ours: Measurement
    peer: Measurement | None

    @property
    def ratio(self) -> float:
        """The peer's time over ours. If the peer was stopped, the truth is more."""
        return math.nan if self.peer is None else self.peer.seconds / self.ours.seconds


def _cells(row: Row) -> list[str]:
    case, ours, peer = row
    if ours.failure:
        return [case.name, ours.failure, "", "", ""]
    against, ratio = case.remark(ours.answer) if case.remark else "", ""
    if peer is not None:
        against = f"{case.peer_name}: {peer.failure or as_time(peer.seconds)}"
        if math.isfinite(peer.seconds):
            ratio = ("> " if peer.failure else "") + f"{row.ratio:,.2f}"
    return [case.name, as_time(ours.seconds), f"{ours.megabytes:.0f} MB", against, ratio]


def _fault(row: Row) -> str | None:
    """What is wrong with a row's answer, if anything."""
    case, ours, peer = row
    if ours.failure:
        return ours.failure
    if peer is not None and peer.failure and case.ratio is not None:
        return "no answer from the peer"
    right = (case.check or agree)(ours.answer, None if peer is None else peer.answer)
    return None if right else "wrong answer"


def _misses(row: Row) -> list[str]:
    case, ours, _ = row
    missed = []
    if case.ratio is not None and not row.ratio >= case.ratio:
        missed.append(f"a ratio of {row.ratio:,.2f} against {case.ratio:,g}")
    if case.seconds is not None and not ours.seconds <= case.seconds:
        missed.append(f"{as_time(ours.seconds)} against {as_time(case.seconds)}")
    if case.megabytes is not None and ours.megabytes > case.megabytes:
        missed.append(f"{ours.megabytes:.0f} MB against {case.megabytes:g} MB")
    return [f"{case.name}: {text}" for text in missed]


def _run_suite(suite: str, words: list[str]) -> tuple[list[str], list[str]]:
    """Prints its table. Returns the missed targets and the faults."""
    cases = importlib.import_module(f"{suites.__name__}.{suite}").CASES
    rows: list[Row] = []
    measured: dict[object, Measurement] = {}  # a setup that several rows share runs once
    for number, case in enumerate(cases):
        if words and not any(word in f"{suite} {case.name}" for word in words):
            continue
        if not rows:
            print(f"\n## {suite}\n\n{HEADER}")
        for side, setup, cap in (("ours", case.ours, OUR_CAP), ("peer", case.peer, case.peer_cap)):
            if setup is not None and setup not in measured:
                measured[setup] = measure(suite, number, side, cap, case.release and side == "peer")
        rows.append(Row(case, measured[case.ours], measured.get(case.peer)))
        print("| " + " | ".join(_cells(rows[-1])) + " |", flush=True)
    missed = [text for row in rows for text in _misses(row)]
    for mean in dict.fromkeys(row.case.mean for row in rows if row.case.mean):
        ratios = [row.ratio for row in rows if row.case.mean == mean]
        if len(ratios) == sum(case.mean == mean for case in cases):
            ratio = statistics.geometric_mean(ratios)
            print(f"| {mean.name} | | | | {ratio:,.2f} |")
            if not ratio >= mean.ratio:
                missed.append(f"{mean.name}: a ratio of {ratio:,.2f} against {mean.ratio:,g}")
    return missed, [f"{row.case.name}: {fault}" for row in rows if (fault := _fault(row))]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "words", nargs="*", metavar="WORD", help="run only the rows whose suite or name has one"
    )
    words = parser.parse_args().words
    found = [_run_suite(module.name, words) for module in pkgutil.iter_modules(suites.__path__)]
    missed, faults = ([text for lists in found for text in lists[i]] for i in (0, 1))
    for title, texts in (("Missed targets", missed), ("Faults", faults)):
        print(f"\n## {title}\n\n" + ("\n".join(f"- {text}" for text in texts) or "None."))
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
