"""Every flag, declared once. A released flag keeps its name and its meaning."""

from argparse import Action, ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any

from . import values

MEASURES = {
    "atr": "",
    "k-terminal": "terminals",
    "two-terminal": "source target",
    "edp": "weight?",
    "menc": "root weight?",
    "node-reliability": "",
}
"""The flags that each measure takes. ``?`` marks an optional one."""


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


_LIST: dict[str, Any] = {"nargs": "+", "action": _Several}
_KINDS = (
    "0.99, 99%%, 99/100 (exact), several values, START:STOP:COUNT, or the name of a column or "
    "an attribute"
)

OWN = {
    "p": _flag("-p", "P", f"the probability that an element works: {_KINDS}", **_LIST),
    "q": _flag("-q", "Q", f"the probability that a link fails: {_KINDS}", **_LIST),
    "node_p": _flag("--node-p", "P", "let nodes fail too: one probability, or a node attribute"),
    "measure": _flag(
        "--measure",
        "INDEX",
        f"one of {', '.join(MEASURES)} (default: what the nodes that you name imply, or atr)",
        choices=MEASURES,
    ),
    "terminals": _flag("--terminals", "NODE", "the nodes to keep connected", **_LIST),
    "source": _flag("-s --source", "NODE", "one end"),
    "target": _flag("-t --target", "NODE", "the other end"),
    "root": _flag("--root", "NODE", "the node that the others must reach"),
    "weight": _flag("--weight", "NAME", "the node attribute that weighs the nodes"),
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
    "tolerance": _flag("--tolerance", "GAP", "the width to reach (default: 1e-9)", type=float),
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
    "ignore_direction": _switch("--ignore-direction", "read each arc as an edge of its own"),
}
