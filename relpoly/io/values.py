"""Numbers and column names as people write them."""

import math
import re
from decimal import Decimal

from .limits import broken, shown

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
"""An integer that prints back as the same text."""

_PLAIN = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,4})?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,'’ \xa0\u202f])[0-9]{3}(?:\1[0-9]{3})*(?![0-9eE])")
_TWO_WAYS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_LONGEST = 100
_PROBABILITY_NAMES = {
    *("p", "prob", "probability", "reliability", "availability", "avail"),
    *("edgereliability", "linkreliability", "edgeprobability", "linkprobability"),
    *("edgeavailability", "linkavailability", "successprobability"),
}


def plain_number(text: str) -> int | float | None:
    """A number as programs write it, or ``None``."""
    if len(text) > _LONGEST or not _PLAIN.fullmatch(text):
        return None
    return int(text) if text.lstrip("+-").isdigit() else float(text)


def whole(word: str, line: int, what: str) -> int:
    """A count or the number of a node."""
    if not (word.isascii() and word.isdigit() and len(word) < 19):
        raise broken(line, f"{what} must be a whole number, and not {shown(word)}")
    return int(word)


def number(text: str, decimal: str | None = None) -> int | float | None:
    """A number with any decimal mark, digit groups or a percent sign, or ``None``.

    ``decimal`` decides between the two readings of ``1,234`` and ``1.234``. Without it, the mark
    is a decimal one.
    """
    percent = text.endswith("%")
    text = text.removesuffix("%").strip().replace("−", "-")
    grouped = _GROUPED.match(text)
    if grouped and not (has_two_readings(text) and decimal in (None, grouped[1])):
        text = grouped[0].replace(grouped[1], "") + text[grouped.end() :]
    text = text.replace(",", ".")
    value = plain_number(text)
    # In decimal, so that 99.9% is the same float as 0.999.
    return float(Decimal(text).scaleb(-2)) if percent and value is not None else value


def has_two_readings(text: str) -> bool:
    return _TWO_WAYS.fullmatch(text) is not None


def finite(value: object) -> float | None:
    """A number, or the text of one, as a finite float."""
    if isinstance(value, str):
        value = number(value)
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < math.inf:
        return float(value) if abs(value) < 1e300 else None
    return None


def bare_name(name: str) -> str:
    """A column's name without case, punctuation, or a unit in brackets."""
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|percent|pct|[\W_]", "", name.casefold())


def names_probability(name: str) -> bool:
    """Whether a column of this name holds the probability that an edge works."""
    # Only these units: "P (MW)" is a power, and "probability (failure)" is the complement.
    words = re.sub(r"percent|pct|0\s*(?:-|\.\.|,)\s*1|[\W_]", "", name.casefold())
    return words in _PROBABILITY_NAMES


def names_success(name: str) -> bool:
    """Whether a column's name says that it holds the chance of working, and not of failing."""
    return not names_failure(name) and bool(re.search("avail|reliab|success|uptime", name.lower()))


def names_failure(name: str) -> bool:
    pattern = r"(?:un|non|not)[\W_]?(?:avail|reliab)|(?<!no.)(?<!non.)(?:fail|outage)|downtime"
    return bool(re.search(pattern, name.lower())) or bool(re.search(r"1\s*-\s*[a-zA-Z]", name))


def probability(value: object, column: str, line: int) -> float:
    if value is None or value == "":
        raise broken(line, f"the edge has no value for the probability {shown(column)}")
    in_percent = any(sign in column.casefold() for sign in ("%", "percent", "pct"))
    chance = finite(f"{value}".removesuffix("%") + "%" if in_percent else value)
    if chance is None or not 0 <= chance <= 1:
        raise broken(
            line,
            f"{shown(value)} in {shown(column)} is not a probability: a number from 0 to 1, or a "
            "percentage with its % sign. If these are not probabilities, pass probability=False",
        )
    return chance
