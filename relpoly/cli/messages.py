"""One-line messages on standard error, which name flags where the library names keywords."""

import re
import sys
from collections.abc import Callable
from contextlib import suppress

_READING = (
    "encoding|delimiter|decimal|header|columns|sheet|probability|names|entries|inactive|mirrored|"
    "directed|elements|kind|tolerance|relative|per|tanks|ignore_direction"
)
_WORDING: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"\brelpoly\.(enclose|estimate|bounds|plan)\b", r"'relpoly \1'"),
    (r"\bprobability=('.*?'), but the edges", r"there is no column or attribute \1; the edges"),
    (r"\buse the strategy '([\w-]+)'", r"use --strategy \1"),
    (r"\bneeds p\b", "needs -p"),
    (r"\bgive the probabilities as fractions\.Fraction", "write -p as a fraction, such as 3/5"),
    (r"\b(ignore_direction|header|tanks|directed)=True\b", r"--\1"),
    (r"\b(header|probability)=False\b", r"--no-\1"),
    (r"\bcolumns=\[([\w', ]+)\]", lambda found: "--columns " + re.sub("[' ]", "", found[1])),
    (rf"(?<![\w'/-])({_READING})=(?=['\"])", r"--\1 "),
    (rf"(?<![\w'/-])({_READING})=(?![\w=])", r"--\1"),
    (r"--ignore_direction\b", "--ignore-direction"),
    (r"(?<![\w'/-])(time|memory)_limit\b(?![\w'/]|\.\w)", r"--\1-limit"),
    (r"(?<![\w'/-])(node|link)_p\b(?![\w'/]|\.\w)", r"--\1-p"),
)


class UsageError(Exception):
    """The arguments are wrong, whatever the file holds."""


def flag(name: str) -> str:
    """How the user writes the flag that has this attribute."""
    return f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"


def printable(text: str) -> str:
    """A name from a file must not break a line, or send commands to the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def reworded(message: object) -> str:
    text = str(message)
    for pattern, replacement in _WORDING:
        text = re.sub(pattern, replacement, text)
    return text


def tell(kind: str, message: object) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"relpoly: {kind}: {printable(reworded(message))}", file=sys.stderr)
