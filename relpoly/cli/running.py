"""Runs a parsed command on each of its graphs."""

import io
import sys
from argparse import Namespace
from pathlib import PurePath

from ..model.errors import InputError, LimitExceeded
from . import advice, pictures
from .commands import COMMANDS, report
from .messages import UsageError, printable, tell
from .output import write
from .result import Result
from .sources import Source, sources


def run(args: Namespace) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name must not fail for the locale's sake
        sys.stdout.reconfigure(encoding="utf-8" if args.csv else None, errors="backslashreplace")
    if args.plot is not None:
        pictures.check(args.plot)
    if args.output is not None:
        report.check(args)
    try:
        for position, source in enumerate(sources(args)):
            _answer(source, args, position == 0)
    except InputError as error:
        raise InputError(advice.without_absent_flags(str(error), args)) from None


def _answer(source: Source, args: Namespace, first: bool) -> None:
    if source.code and (args.plot is not None or args.output is not None):
        asked = "--plot draws" if args.output is None else "a report is on"
        raise UsageError(f"{asked} one graph from a file, and not a graph6 stream")
    result = _computed(source, args)
    for note in source.notes:  # only now, so that an error is the one line
        # Of all the readings, only that of mirrored links is more often wrong than right.
        kind = "warning" if "mirrored=" in note else "note"
        tell(kind, f"{source.name}: {advice.without_absent_flags(note, args)}")
    if args.output is not None:
        return
    try:
        write(result, source, args, first)
    finally:  # even if the reader of the output has had enough
        if args.plot is not None:
            title = printable(f"{args.command}: {PurePath(source.name).name}")
            pictures.save(result, args, title, lambda wider: _computed(source, wider))


def _computed(source: Source, args: Namespace) -> Result:
    place = f"{source.name}: " if source.code else ""
    try:
        return COMMANDS[args.command](source, args)
    except LimitExceeded as error:
        raise LimitExceeded(place + advice.refusal(str(error), args)) from None
    except InputError as error:
        raise InputError(f"{place}{error}") from None
