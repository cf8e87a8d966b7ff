"""The values of flags: probabilities, amounts, counts, sizes and durations."""

import re
import sys
from argparse import ArgumentTypeError
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from .messages import UsageError

_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
_NUMBER = re.compile(rf"({_DECIMAL})\s*(?:(%)|/\s*({_DECIMAL}))?")
_MOST_POINTS = 1_000_000
_BYTES = {"": 1, "b": 1} | {
    prefix + suffix: base**power
    for power, prefix in enumerate("kmgt", 1)
    for suffix, base in (("", 1000), ("b", 1000), ("i", 1024), ("ib", 1024))
}
_SECONDS = {"": 1, "ms": 0.001, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_NAME = re.compile(r"[^0-9eE.,:/%+\s-]|^[eE]")


class Points(NamedTuple):
    """Probabilities just as they were typed, without rounding."""

    values: list[Fraction]
    exact: bool
    """Whether one was written as a fraction, which asks for exact answers."""


def probabilities(words: list[str], flag: str) -> Points | str:
    """Numbers, lists with commas and ``START:STOP:COUNT`` ranges; or else one name."""
    if len(words) == 1 and _NAME.search(words[0]):
        return words[0]
    return Points(_listed(words, flag, _probability), any("/" in word for word in words))


def times(words: list[str]) -> list[float]:
    return [float(x) for x in _listed(words, "--times", _not_negative)]


def amount(text: str) -> float | str:
    """A number, zero or more, or else the name of an attribute."""
    return text if _NAME.search(text) else number(text)


def amounts(text: str) -> list[float] | str:
    if _NAME.search(text):
        return text
    return [float(x) for x in _listed([text], "--repair-time", _not_negative)]


def number(text: str) -> float:
    try:
        return float(_not_negative(text, ""))
    except UsageError:
        raise ArgumentTypeError(f"must be a number, zero or more, not {text!r}") from None


def positive(text: str) -> float:
    if not (value := number(text)):
        raise ArgumentTypeError(f"must be more than 0, not {text!r}")
    return value


def step(text: str) -> Fraction:
    positive(text)
    return _not_negative(text, "")


def _listed(words: list[str], flag: str, read: Callable[[str, str], Fraction]) -> list[Fraction]:
    values = []
    for word in words:
        if re.fullmatch(r"[0-9]+,[0-9]+\s*%?", word):
            apart = "write 4.0,8.0" if flag == "--repair-time" else "put a space between them"
            raise UsageError(
                f"{flag} {word}: write decimals with a point, or for two values {apart}"
            )
        for item in word.removesuffix(",").split(","):
            values += _range(item, flag, read) if ":" in item else [read(item, flag)]
    return values


def _range(text: str, flag: str, read: Callable[[str, str], Fraction]) -> list[Fraction]:
    found = re.fullmatch(r"([^:]+):([^:]+):([0-9]{1,7})", text.strip())
    if not found or not 2 <= int(found[3]) <= _MOST_POINTS:
        raise UsageError(
            f"{flag} {text}: a range is START:STOP:COUNT, such as 0.9:1:11, with 2 to "
            f"{_MOST_POINTS:,} points"
        )
    start, stop, steps = read(found[1], flag), read(found[2], flag), int(found[3]) - 1
    return [start + (stop - start) * i / steps for i in range(steps + 1)]


def _fraction(text: str) -> Fraction | None:
    found = _NUMBER.fullmatch(text.strip())
    try:
        return found and Fraction(found[1]) / Fraction(100 if found[2] else found[3] or 1)
    except (ValueError, ZeroDivisionError):
        return None


def _not_negative(text: str, flag: str) -> Fraction:
    if (value := _fraction(text)) is None or not 0 <= value <= sys.float_info.max:
        raise UsageError(f"{flag} takes numbers that are zero or more, and not {text!r}")
    return value


def _probability(text: str, flag: str) -> Fraction:
    if (value := _fraction(text)) is None:
        raise UsageError(
            f"{flag} takes numbers such as 0.99, 99% or 99/100, or one name, and not {text!r}"
        )
    if not 0 <= value <= 1:
        plain = 1 < value <= 100 and re.fullmatch(_DECIMAL, text)
        hint = f"; for a percentage write {text}%" if plain else ""
        raise UsageError(f"{flag} is {text}, but must be in [0, 1]{hint}")
    return value


def level(text: str) -> float:
    if not 0 < (value := float(_probability(text, "--level"))) < 1:
        raise ArgumentTypeError(f"must lie between 0 and 1, such as 0.95, not {text!r}")
    return value


def count(text: str) -> int:
    """A whole number, zero or more. ``1e6`` is one."""
    if re.fullmatch(_DECIMAL, text) and (value := Fraction(text)) >= 0 and value.denominator == 1:
        return int(value)
    raise ArgumentTypeError(f"must be a whole number, not {text!r}")


def positive_count(text: str) -> int:
    if not (value := count(text)):
        raise ArgumentTypeError("must be 1 or more")
    return value


def size(text: str) -> float:
    return _quantity(text, _BYTES, "a size such as 500MB or 2GiB")


def duration(text: str) -> float:
    return _quantity(text, _SECONDS, "a time such as 30, 90s, 5m or 2h")


def _quantity(text: str, units: dict[str, float], wanted: str) -> float:
    found = re.fullmatch(rf"({_DECIMAL})\s*([a-z]*)", text.strip().lower())
    if not found or found[2] not in units or not float(found[1]) > 0:
        raise ArgumentTypeError(f"must be {wanted}, not {text!r}")
    return float(found[1]) * units[found[2]]


def delimiter(text: str) -> str:
    return {"tab": "\t", r"\t": "\t", "space": " "}.get(text, text)


def columns(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]
