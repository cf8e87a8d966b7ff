"""Each subcommand: from a graph and the flags, through the library, to a result."""

from argparse import Namespace
from collections.abc import Callable

from ..result import Result
from ..sources import Source
from . import design, indices, inexact, invariants, lifetimes, report, supply

COMMANDS: dict[str, Callable[[Source, Namespace], Result]] = {
    "supply": supply.supply,
    "report": report.report,
    **dict.fromkeys(
        ("atr", "k-terminal", "two-terminal", "edp", "apc", "menc", "node-reliability"),
        indices.index,
    ),
    "unreliability": indices.unreliability,
    "plan": indices.plan,
    "bounds": inexact.bounds,
    "enclose": inexact.enclose,
    "estimate": inexact.estimate,
    "importance": design.importance,
    "reachability": design.reachability,
    "likeliest-cuts": design.likeliest_cuts,
    "add-links": design.add_links,
    "availability": lifetimes.availability,
    "lifetime": lifetimes.lifetime,
    "survival-signature": lifetimes.survival_signature,
    "minimum-cuts": invariants.minimum_cuts,
    "domination": invariants.domination,
    "chromatic-polynomial": invariants.chromatic_polynomial,
    "tutte-polynomial": invariants.tutte_polynomial,
}
