"""What a refusal recommends: only the flags and the subcommands that serve the refused call."""

import re
from argparse import Namespace

from .subcommands import COMMANDS

# A sentence of the library's advice names one of its functions or keywords.
_FOR_PYTHON = re.compile(r"(?<=\.) [A-Z](?:(?!\. ).)*?(?:relpoly\.|tolerance|larger unit).*$")
_OF_VALUES = ("supply", "unreliability", "enclose")


def refusal(message: str, args: Namespace) -> str:
    """The library's ``message`` about a limit, with advice for the command in place of its own."""
    cause = _FOR_PYTHON.sub("", message).rstrip(".")
    if args.time_limit is not None:  # a command of several calls gives each the time that is left
        cause = re.sub(r"(?<=time_limit of )\S+", f"{args.time_limit:g}", cause)
    return " ".join([f"{cause}.", *_ways_forward(args, cause)])


def without_absent_flags(message: str, args: Namespace) -> str:
    """The readers offer to keep directions, which only some commands can use."""
    if "directed" in COMMANDS[args.command].taken and args.one_way_serves:
        return message
    return message.replace("directed=True to keep directions, or ", "").replace(
        " (see directed=)", ""
    )


def _ways_forward(args: Namespace, cause: str) -> list[str]:
    taken = COMMANDS[args.command].taken
    is_index = "form" in taken and args.command != "bounds"
    measure = args.measure or {"apc": "edp", "supply": "demand"}.get(args.command, args.command)
    if is_index and args.p is None:
        bounded = " For bounds on the coefficients use 'relpoly bounds'." * (measure == "atr")
        return [f"For one value, which costs far less, give -p.{bounded}"]
    if args.outage:
        return ["A larger --unit or a smaller --limit is cheaper, and no --outage cheaper still."]
    if args.command == "lifetime":
        return ["For one time, give each link's chance to survive it to -p of 'relpoly enclose'."]
    ways = []
    if args.relative is not None or args.tolerance is not None:
        if "No finite distance" not in cause:
            ways.append(f"A larger --{'relative' if args.relative else 'tolerance'} is cheaper.")
    elif "tolerance" in taken and measure != "node-reliability" and args.command != "supply":
        place = ", in place of --method" * (args.method is not None)
        flag = "--relative 1e-3" if args.command == "unreliability" else "--tolerance 1e-6"
        ways.append(f"If links seldom fail, for a guaranteed answer give {flag}{place}.")
    if is_index or args.command in _OF_VALUES:
        ways.append(f"For a Monte Carlo answer use 'relpoly estimate --measure {measure}'.")
    return ways
