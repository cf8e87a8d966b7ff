"""From the words of a command line to its flags, and the help."""

import re
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__
from . import flags
from .checks import settle
from .messages import UsageError
from .subcommands import COMMANDS

_GROUPS = {
    "question": flags.OWN,
    "output": flags.OUTPUT,
    "limits": flags.LIMITS,
    "reading the file": flags.READING,
}
_FILE = "a network's file, - for standard input, or topohub:GROUP/NAME"
_EXAMPLES = """
examples:
  relpoly supply Net3.inp -p 0.999
  relpoly report Net3.inp -p 0.999 -o report.html
  relpoly atr topohub:sndlib/germany50 -p 0.99
  relpoly two-terminal links.csv -s Oslo -t Bergen -p availability
  geng -c 8 12 | relpoly atr -

'relpoly COMMAND --help' lists the flags of a command."""


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later release adds a flag.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see '{self.prog} --help')")


def parse(argv: Sequence[str]) -> Namespace:
    """Every flag is an attribute, and is ``None`` where it is not given or does not apply."""
    width = max(map(len, COMMANDS))
    listing = [f"  {name:{width}}  {own.summary}" for name, own in COMMANDS.items()]
    top = _Parser(
        prog="relpoly",
        usage="relpoly COMMAND FILE [flags]",
        description="Network reliability: exact polynomials and values, bounds and estimates.",
        epilog="\n".join(["commands:", *listing, _EXAMPLES]),
        formatter_class=RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"relpoly {__version__}")
    top.add_argument("command", metavar="COMMAND", choices=COMMANDS, help="one of those below")
    command = top.parse_args(argv[:1]).command
    parser = _command_parser(command)
    args = parser.parse_args(argv[1:])
    for name in (name for group in _GROUPS.values() for name in group):
        vars(args).setdefault(name, None)
    if args.file is None and args.last_list:  # as in: relpoly atr -p 0.9 FILE
        words = getattr(args, args.last_list)
        of_nodes = args.last_list in ("terminals", "sources", "targets")
        if of_nodes or not re.fullmatch(r"[0-9.][0-9eE.,:/%+-]*", words[-1]):
            args.file = words.pop()
    if args.file is None:
        parser.error(f"FILE is missing: {_FILE}")
    args.command = command
    settle(args)
    return args


def _command_parser(command: str) -> _Parser:
    own = COMMANDS[command]
    taken = dict.fromkeys(flags.READING.keys() - {"directed"}, False) | own.taken
    verb = "Write" if "output" in taken else "Print"
    if verb == "Print":
        taken |= {"json": False, "csv": False}
    required = [(flags.OWN | flags.OUTPUT)[name] for name in taken if taken[name]]
    needs = "".join(f" {names[-1]} {settings['metavar']}" for names, settings in required)
    parser = _Parser(
        prog=f"relpoly {command}",
        usage=f"relpoly {command} FILE{needs} [flags]",
        description=f"{verb} {own.summary}." + " Without -p, as a polynomial." * ("form" in taken),
    )
    parser.add_argument("file", metavar="FILE", help=_FILE).required = False
    parser.set_defaults(last_list=None)
    for title, members in _GROUPS.items():
        group = parser.add_argument_group(title)
        for name, (names, settings) in members.items():
            if name == "measure":
                settings = flags.measure_settings(own.measures)
            if name in taken:
                group.add_argument(*names, required=taken[name], **settings)
    return parser
