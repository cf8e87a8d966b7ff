"""What can be settled or refused from the arguments alone, before any file is read."""

from argparse import Namespace

from .flags import MEASURES, ONE_WAY_MEASURES
from .messages import UsageError, flag
from .subcommands import COMMANDS
from .values import Points, probabilities, times

OF_ONE_P = ("importance", "reachability", "add-links", "likeliest-cuts", "report")
"""The commands that take no curve."""

_NAMING = ("terminals", "source", "target", "root", "sources", "targets", "weight")
_EITHER = (
    ("json", "csv"),
    ("root", "sources"),
    ("tolerance", "relative"),
    ("tolerance", "method"),
    ("relative", "method"),
    ("failure_rate", "distribution"),
    ("p", "failure_rate"),
    ("outage", "tolerance"),
    ("outage", "top"),
)
_NEEDS = {
    "per_default": "per",
    "repair_unit": "time_unit",
    "repair_time": "failure_rate",
    "time_unit": "failure_rate",
    "outage": "p",
}


def settle(args: Namespace) -> None:
    """Turns the words of probabilities into values, and adds what the flags imply."""
    _read_probabilities(args)
    args.times = args.times and times(args.times)
    _check_pairs(args)
    _check_points(args)
    if COMMANDS[args.command].measures:
        args.measure = _measure(args)
    args.of_supply = (
        args.command in ("supply", "report")
        or args.measure in ("supply", "demand")
        or (args.command in ("menc", "reachability") and args.root is None)
    )
    args.one_way_serves = args.measure in (None, *ONE_WAY_MEASURES)
    _check_failures(args)


def is_curve(p: object) -> bool:
    return isinstance(p, Points) and len(p.values) > 1


def _read_probabilities(args: Namespace) -> None:
    for name in ("p", "q"):
        if words := getattr(args, name):
            setattr(args, name, probabilities(words, flag(name)))
    for name in ("node_p", "link_p"):
        if (word := getattr(args, name)) is not None:
            setattr(args, name, value := probabilities([word], flag(name)))
            if is_curve(value) or (name == "link_p" and isinstance(value, str)):
                raise UsageError(f"{flag(name)} takes one probability, not {word!r}")


def _check_pairs(args: Namespace) -> None:
    def given(name: str) -> bool:
        return getattr(args, name) is not None

    for one, other in _EITHER:
        if given(one) and given(other):
            raise UsageError(f"choose one of {flag(one)} and {flag(other)}")
    needs = dict(_NEEDS)
    if args.command == "supply":
        needs |= {"unit": "outage", "limit": "outage", "top": "p"}
    if args.command == "report":
        needs |= {"failure_rate": "repair_time", "per": "failure_rate"}
    if "form" in COMMANDS[args.command].taken:
        needs["tolerance"] = "p"
    for name, needed in needs.items():
        if given(name) and not given(needed):
            raise UsageError(f"{flag(name)} needs {flag(needed)}")
    if args.command == "report" and not (given("p") or given("failure_rate")):
        raise UsageError("report needs -p, or --failure-rate and --repair-time")
    if args.command == "lifetime" and not (given("failure_rate") or given("distribution")):
        raise UsageError("lifetime needs --failure-rate or --distribution")
    if args.command == "estimate" and given("checkpoint") and not given("seed"):
        raise UsageError("--checkpoint needs --seed, or no later run could resume")
    if args.directed and args.ignore_direction:
        raise UsageError("choose one of --directed and --ignore-direction")


def _check_points(args: Namespace) -> None:
    if args.form and args.p is not None:
        raise UsageError("--form is for a polynomial, and -p asks for values")
    if args.form == "C" and args.command in ("edp", "menc"):
        raise UsageError(f"the form C is for a probability, which {args.command} is not")
    if is_curve(args.p) and (args.command in OF_ONE_P or args.outage or args.top is not None):
        asked = "--outage" if args.outage else "--top" if args.command == "supply" else args.command
        raise UsageError(f"{asked} takes one value of -p, or a name")
    if args.command == "report" and isinstance(args.repair_time, list) and args.repair_time[1:]:
        raise UsageError("report takes one --repair-time, or a name")
    draws_curve = args.plot is not None and args.command not in (*OF_ONE_P, "supply")
    if draws_curve and isinstance(args.p or args.q, str):
        raise UsageError("--plot draws a curve, so it needs probabilities and not a name")
    if args.command == "bounds" and isinstance(args.p, str):
        raise UsageError("bounds needs the same -p for all links; 'relpoly enclose' takes a name")


def _measure(args: Namespace) -> str:
    given = {name for name in _NAMING if getattr(args, name) is not None}
    own = {
        name: MEASURES[name].replace("?", "").split() for name in COMMANDS[args.command].measures
    }
    # The first of those that take most of the flags that were given.
    measure: str = args.measure or max(own, key=lambda name: len(given.intersection(own[name])))
    for name in (name for name in _NAMING if name in given and name not in own[measure]):
        raise UsageError(f"--{name} does not apply to the measure {measure}")
    for name in MEASURES[measure].split():
        if name not in given and not name.endswith("?"):
            raise UsageError(f"the measure {measure} needs --{name}")
    return measure


def _check_failures(args: Namespace) -> None:
    if args.directed and not args.one_way_serves:
        served = [name for name in ONE_WAY_MEASURES if name in COMMANDS[args.command].measures]
        raise UsageError(
            f"the measure {args.measure} has no direction; --directed serves {', '.join(served)}"
        )
    if args.elements == "groups" and args.groups is None:
        raise UsageError("--elements groups needs --groups")
    if args.measure == "node-reliability":
        for name in ("node_p", "groups", "tolerance", "relative"):
            if getattr(args, name) is not None:
                raise UsageError(f"{flag(name)} does not apply to the measure node-reliability")
        if args.elements not in (None, "nodes"):
            raise UsageError("in the measure node-reliability only nodes fail")
