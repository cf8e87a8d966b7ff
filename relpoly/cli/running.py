"""Runs a parsed command on each of its graphs."""

import io
import sys
from argparse import Namespace
from pathlib import PurePath

from ..model.errors import RelpolyError
from . import pictures
from .commands import COMMANDS
from .messages import UsageError, printable, tell
from .output import write
from .sources import sources


def run(args: Namespace) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name must not fail for the locale's sake
        sys.stdout.reconfigure(encoding="utf-8" if args.csv else None, errors="backslashreplace")
    if args.plot is not None:
        pictures.check(args.plot)
    for position, source in enumerate(sources(args)):
        if source.code and args.plot is not None:
            raise UsageError("--plot draws one graph from a file, and not a graph6 stream")
        try:
            report = COMMANDS[args.command](source, args)
        except RelpolyError as error:
            raise type(error)(f"{source.name}: {error}") if source.code else error from None
        for note in source.notes:  # only now, so that an error is the one line
            # Of all the readings, only that of mirrored links is more often wrong than right.
            tell("warning" if "mirrored=" in note else "note", f"{source.name}: {note}")
        try:
            write(report, source, args, position == 0)
        finally:  # even if the reader of the output has had enough
            if args.plot is not None:
                title = printable(f"{args.command}: {PurePath(source.name).name}")
                index = args.measure if args.command == "estimate" else args.command
                pictures.save(report, args.plot, title, index)
