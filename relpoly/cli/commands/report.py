"""``relpoly report``: from the flags to a study, and from its page to a file."""

import os
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path, PurePath
from typing import Any

import relpoly as rp

from ...report import words
from ...report.findings import Repairs
from ...report.page import About, page
from ...report.parts import Options
from .. import question
from ..messages import UsageError, printable, reworded
from ..pictures import check_directory
from ..result import Result
from ..sources import Source
from ..values import Points
from .supply import TOP, chances_of_failure, study_of


def check(args: Namespace) -> None:
    """Find out now, and not after the work, that the page cannot be made."""
    if Path(args.output).suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"--output {args.output}: the name must end in .html")
    check_directory(args.output)
    if os.path.isdir(args.output):
        raise rp.InputError(f"cannot write {args.output}: it is a directory")
    if not all(map(find_spec, ("jinja2", "matplotlib"))):
        raise ImportError("a report needs the report extra: pip install jinja2 matplotlib")


def report(source: Source, args: Namespace) -> Result:
    if isinstance(args.p, Points):  # the page rounds, so it has no use for exact fractions
        args.p = args.p._replace(exact=False)
    sources = question.listed_sources(source, args)
    if not sources:
        _settle_without_sources(source, args)
    repairs = None
    if args.p is not None:
        (q,) = chances_of_failure(source, args)
    else:
        time = args.repair_time if isinstance(args.repair_time, str) else args.repair_time[0]
        rates = question.failure_rates(source, args)
        repairs = Repairs(rates, question.repair_times(source, args, time))
        q = repairs.unavailabilities()
    study = study_of(source, args, sources, q)
    file = printable(PurePath(source.name).name)
    about = About(
        file,
        file.removesuffix(".gz").rpartition(".")[0] or file,
        _failures(source, args, study.failures),
        [printable(reworded(note)) for note in source.graph.graph.get("notes", [])],
        args.time_unit,
    )
    top = TOP if args.top is None else args.top
    text, refused = page(study, about, Options(top, repairs, args.unit, args.limit))
    if refused:
        source.assume(f"parts of the report that are out of reach, and say so: {len(refused)}")
    try:
        Path(args.output).write_text(text, "utf-8", "backslashreplace")
    except OSError as error:
        raise rp.InputError(f"cannot write {args.output}: {error.strerror or error}") from None
    return Result()


def _settle_without_sources(source: Source, args: Namespace) -> None:
    for name in ("targets", "weight", "directed"):
        if getattr(args, name):
            raise rp.InputError(f"{source.name} names no sources, so --{name} needs --sources")
    if source.graph.is_directed():  # as an EPANET file is read
        for _, _, data in source.graph.edges(data=True):
            data["one_way"] = False
    source.assume("there are no sources, so the report is on the connections between all nodes")


def _failures(source: Source, args: Namespace, failures: Any) -> list[str]:
    """The first sentence also goes under the title."""
    sentences = [_links(args)]
    if args.per_default is not None:
        sentences.append(f"A link with no {args.per} counts as {words.number(args.per_default)}.")
    if (node_p := failures.get("node_p")) is None:
        sentences.append("Nodes never fail on their own.")
    elif isinstance(node_p, str):
        sentences.append(f"Each node works with the chance in “{node_p}”.")
    else:
        sentences.append(f"Each node works with a chance of {words.round_percent(node_p)}.")
    if groups := failures.get("groups"):
        listed = f"{PurePath(args.groups).name} lists {words.count(len(groups), 'group')}"
        return [*sentences, f"{listed} whose members fail together. All else is independent."]
    return [*sentences, "Failures are independent: no storm or excavation hits several at once."]


def _links(args: Namespace) -> str:
    if isinstance(args.p, Points):
        (p,) = args.p.values
        return f"Each link works with a chance of {words.round_percent(float(p), 15)}."
    if args.p is not None:
        return "Each link has its own chance of working, from the file."
    unit = args.time_unit or "unit of time"
    stretch = "unit"
    if isinstance(rate := args.failure_rate, str):
        often = f"as often per {unit} as its “{rate}” says"
    else:
        if args.per is not None and 0 < rate < 1 / 1000:  # as by the metre, where km are meant
            rate, stretch = 1000 * rate, "1,000 units"
        often = f"{words.number(rate, 4)} times per {unit}"
    often += f" for each {stretch} of its {args.per}" * (args.per is not None)
    if isinstance(time := args.repair_time, str):
        lasting = f"the time in “{time}”"
    else:
        named = args.repair_unit or args.time_unit
        lasting = words.number(time[0], 6)
        lasting += f" {named}{'s' * (time[0] != 1)}" if named else " units of time"
    return f"Each link fails {often}, and a repair takes {lasting} on average."
