"""Every flag, declared once. A released flag keeps its name and its meaning."""

from argparse import Action, ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any

from ..report.words import HOURS
from . import values

MEASURES = {
    "atr": "",
    "k-terminal": "terminals",
    "two-terminal": "source target",
    "edp": "weight?",
    "menc": "root weight?",
    "supply": "sources? targets?",
    "demand": "sources? targets? weight?",
    "node-reliability": "",
}
"""The flags that each measure takes. ``?`` marks an optional one."""
ONE_WAY_MEASURES = ("two-terminal", "menc", "supply", "demand")


class _Several(Action):
    """Gathers words. It notes the last list, which may have swallowed FILE."""

    def __call__(
        self, parser: ArgumentParser, args: Namespace, words: Any, flag: str | None = None
    ) -> None:
        setattr(args, self.dest, [*(getattr(args, self.dest) or []), *words])
        if len(words) > 1:
            args.last_list = self.dest


Flag = tuple[list[str], dict[str, Any]]


def _flag(names: str, metavar: str | None, help: str, **more: Any) -> Flag:
    return names.split(), {"help": help, **more} | ({"metavar": metavar} if metavar else {})


def _switch(name: str, help: str) -> Flag:
    return _flag(name, None, help, action="store_true", default=None)


def measure_settings(names: tuple[str, ...]) -> dict[str, Any]:
    """For a command that serves these measures."""
    help = f"one of {', '.join(names)} (default: what the nodes that you name imply, or atr)"
    return _flag("--measure", "INDEX", help, choices=names)[1]


_LIST: dict[str, Any] = {"nargs": "+", "action": _Several}
_KINDS = (
    "0.99, 99%%, 99/100 (exact), several values, START:STOP:COUNT, or the name of a column or "
    "an attribute"
)

OWN = {
    "p": _flag("-p", "P", f"the probability that an element works: {_KINDS}", **_LIST),
    "q": _flag("-q", "Q", f"the probability that a link fails: {_KINDS}", **_LIST),
    "node_p": _flag("--node-p", "P", "let nodes fail too: one probability, or a node attribute"),
    "groups": _flag("--groups", "FILE", "a CSV file of links and nodes that fail together"),
    "measure": (["--measure"], {}),  # its choices depend on the command
    "terminals": _flag("--terminals", "NODE", "the nodes to keep connected", **_LIST),
    "source": _flag("-s --source", "NODE", "one end"),
    "target": _flag("-t --target", "NODE", "the other end"),
    "root": _flag("--root", "NODE", "the node that the others must reach"),
    "sources": _flag("--sources", "NODE", "the nodes that supply (default: the file's)", **_LIST),
    "targets": _flag(
        "--targets", "NODE", "the customers (default: the nodes with demand, or all)", **_LIST
    ),
    "weight": _flag(
        "--weight", "NAME", "the node attribute that weighs the nodes, such as their demand"
    ),
    "method": _flag(
        "--method",
        "NAME",
        "auto (default), joins, subsets, factoring, satyanarayana-chang, inclusion-exclusion or "
        "disjoint-products",
    ),
    "bounds_method": _flag(
        "--method",
        "NAME",
        "best (default), simple, bbst, kruskal-katona, ball-provan, structural or factoring",
    ),
    "depth": _flag("--depth", "N", "the levels of factoring", type=values.count),
    "polynomial": _switch("--polynomial", "cost the exact polynomial, and not one value"),
    "tolerance": _flag(
        "--tolerance",
        "ERROR",
        "go past exact reach, with every value guaranteed within this distance",
        type=values.positive,
    ),
    "gap": _flag("--tolerance", "GAP", "the gap to reach (default: 1e-9)", type=float),
    "relative": _flag(
        "--relative",
        "SHARE",
        "guarantee the unreliability within this share of itself, such as 1e-3",
        type=values.positive,
    ),
    "outage": _switch("--outage", "list the chance of each size of outage"),
    "unit": _flag(
        "--unit",
        "DEMAND",
        "the step between sizes of outage (default: a round number that suits the demands)",
        type=values.step,
    ),
    "limit": _flag(
        "--limit",
        "UNITS",
        "the last size of outage, in units (default: 300)",
        type=values.positive_count,
    ),
    "kind": _flag(
        "--kind",
        None,
        "of importance (default: birnbaum)",
        choices=("birnbaum", "criticality", "achievement", "reduction"),
    ),
    "elements": _flag("--elements", None, "what to rank", choices=("edges", "nodes", "groups")),
    "failure_rate": _flag(
        "--failure-rate",
        "RATE",
        "failures of a link in a unit of time: a number such as 0.02 or 0.1/1000, or a name",
        type=values.amount,
    ),
    "repair_time": _flag(
        "--repair-time",
        "TIME",
        "the mean time of a repair: a number, several with commas, or a name",
        type=values.amounts,
    ),
    "per": _flag("--per", "NAME", "multiply each rate by this attribute, such as length"),
    "per_default": _flag(
        "--per-default",
        "N",
        "its value for links that have none, such as pumps; with 0 they never fail",
        type=values.number,
    ),
    "time_unit": _flag("--time-unit", None, "of the rates and of the results", choices=HOURS),
    "repair_unit": _flag(
        "--repair-unit", None, "of the repair times, if that is another", choices=HOURS
    ),
    "distribution": _flag(
        "--distribution", "LAW", "of a link's life, from scipy.stats: 'weibull_min(2, scale=30)'"
    ),
    "times": _flag(
        "--times", "T", "print the survival at these times, or at START:STOP:COUNT", **_LIST
    ),
    "types": _flag("--types", "NAME", "the attribute that holds the types (default: one type)"),
    "typed": _flag("--elements", None, "what has types and fails", choices=("edges", "nodes")),
    "cuts": _flag("-k --count", "K", "how many cuts (default: 10)", type=values.count, default=10),
    "samples": _flag("--samples", "N", "how many samples to draw", type=values.count),
    "seed": _flag("--seed", "N", "makes random results repeatable", type=values.count),
    "level": _flag(
        "--level", "LEVEL", "of the intervals (default: 0.95)", type=values.level, default=0.95
    ),
    "count": _flag("-k --count", "K", "how many links (default: 1)", type=values.count, default=1),
    "strategy": _flag(
        "--strategy", "NAME", "exact (default; needs -p), lowest-degree, highest-degree or random"
    ),
    "link_p": _flag("--link-p", "P", "the probability that a new link works (default: -p)"),
    "candidates": _flag("--candidates", "FILE", "a file of the links to choose from"),
}

OUTPUT = {
    "json": _switch("--json", "print JSON"),
    "csv": _switch("--csv", "print CSV"),
    "form": _flag(
        "--form", None, "list the coefficients of this form", choices=("F", "N", "C", "H", "power")
    ),
    "top": _flag("--top", "N", "list only the first N", type=values.positive_count),
    "output": _flag("-o --output", "FILE", "the page to write, such as report.html"),
    "full": _switch("--full", "print every term and every digit"),
    "plot": _flag("--plot", "FILE", "also draw the result, as .png, .svg or .pdf"),
}

LIMITS = {
    "workers": _flag("--workers", "N", "threads (default: the available cores)", type=values.count),
    "memory_limit": _flag("--memory-limit", "SIZE", "such as 500MB or 2GiB", type=values.size),
    "time_limit": _flag("--time-limit", "TIME", "seconds, or such as 5m", type=values.duration),
    "progress": _flag(
        "--progress", None, "show a bar (default: on a terminal)", action=BooleanOptionalAction
    ),
    "checkpoint": _flag("--checkpoint", "DIR", "keep finished work here, and resume from it"),
}

READING = {
    "format": _flag(
        "--format",
        "NAME",
        "edgelist, xlsx, gml, graphml, json, graph6, sparse6, mtx, pajek, dimacs, sndlib, tntp, "
        "epanet or matpower",
    ),
    "encoding": _flag("--encoding", "NAME", "such as cp1252"),
    "delimiter": _flag("--delimiter", "CHAR", "a character, tab or space", type=values.delimiter),
    "decimal": _flag("--decimal", "MARK", "the decimal mark, '.' or ','", choices=(".", ",")),
    "header": _flag("--header", None, "a row names the columns", action=BooleanOptionalAction),
    "columns": _flag("--columns", "A,B,...", "a name for each column", type=values.columns),
    "sheet": _flag("--sheet", "NAME", "the sheet of a workbook"),
    "probability": _flag("--probability", "NAME", "the column or attribute to call p"),
    "no_probability": _flag(
        "--no-probability",
        None,
        "no column holds probabilities",
        dest="probability",
        action="store_const",
        const=False,
    ),
    "names": _flag("--names", "NAME", "the node attribute that names the nodes"),
    "entries": _flag("--entries", "KIND", "Matrix Market: multiplicity, probability or weight"),
    "inactive": _flag(
        "--inactive", None, "closed pipes, out-of-service branches", choices=("keep", "drop")
    ),
    "tanks": _switch("--tanks", "EPANET: count tanks among the sources"),
    "mirrored": _flag(
        "--mirrored", None, "links that are listed in both directions", choices=("merge", "keep")
    ),
    "directed": _flag(
        "--directed",
        None,
        "one-way links work in one direction (default: in an EPANET file, when sources supply it)",
        action=BooleanOptionalAction,
    ),
    "ignore_direction": _switch("--ignore-direction", "read each arc as an edge of its own"),
}
