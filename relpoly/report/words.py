"""Numbers as a reader without a calculator wants them."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

HOURS = {"hour": 1, "day": 24, "week": 168, "month": 730.5, "year": 8766}
"""In each unit of time. A year has 365.25 days."""

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
_SPANS = (("years", 8766), ("days", 24), ("hours", 1), ("minutes", 1 / 60), ("seconds", 1 / 3600))
_FEWEST, _MOST = 1e-7, 1e15  # between these a number is written out
_RANGE_DIGITS = 4
_ROUNDING = 1e-13  # a share this near to 1 is the whole, but for the error of floats


def number(value: float, digits: int = 3) -> str:
    """To some significant digits, but a whole number keeps all of its own."""
    value = float(value)
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    if not _FEWEST <= abs(value) < _MOST:
        mantissa, power = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):g} × 10{str(int(power)).translate(_SUPERSCRIPTS)}"
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}"
    return f"{Decimal(f'{value:.{digits}g}'):,f}"


def percent(share: float, digits: int = 3) -> str:
    """With all its digits, zeros too. A share that is short of the whole never reads as 100%."""
    share = min(float(share), 1)
    if 0.99 < share < 1 - _ROUNDING:
        return near_whole(1 - share)
    if _FEWEST <= 100 * share <= 99:
        return f"{Decimal(f'{100 * share:.{digits - 1}e}'):f}%"
    return round_percent(share, digits)


def round_percent(share: float, digits: int = 12) -> str:
    """Of a number that was typed or chosen, with no zeros at its end."""
    return f"{number(100 * share, digits)}%"


def near_whole(rest: float) -> str:
    """The percentage that a small ``rest`` leaves, with two digits of the rest."""
    if rest < _FEWEST / 100:
        return "over 99.9999999%" if rest else "100%"
    return f"{100 - Decimal(f'{100 * rest:.2g}'):f}%"


def one_in(chance: float) -> str:
    """Such as "1 in 140". It is empty where that would not help."""
    if not 1 / _MOST < chance < 0.95:
        return ""
    if chance > 0.18:
        return f"{round(10 * chance)} in 10"
    odds = round(float(f"{1 / chance:.2g}"))
    for size, word in _LARGE:
        if odds >= size:
            return f"1 in {number(odds / size)} {word}"
    return f"1 in {number(odds)}"


def span(hours: float) -> str:
    """A time, in the largest unit of which it holds two."""
    if not math.isfinite(hours):
        return "for ever"
    name, size = next((x for x in _SPANS if hours >= 2 * x[1]), _SPANS[-1])
    return f"{number(hours / size, 2)} {name}"


def guarantee(figure: tuple[float, float], as_share: bool = True) -> str:
    """Of a value and its error. The ends of the range are rounded outwards, so they still hold."""
    value, error = (Decimal(float(x)) for x in figure)
    if not error:
        return "exact, before rounding"
    low = Context(_RANGE_DIGITS, ROUND_FLOOR).subtract(value, error).max(0)
    high = Context(_RANGE_DIGITS, ROUND_CEILING).add(value, error)
    ends = (low, high) if not as_share else (100 * low, 100 * high.min(1))
    return "guaranteed between {} and {}".format(
        *(number(float(x), _RANGE_DIGITS + 1) + "%" * as_share for x in ends)
    )


def count(items: int, noun: str) -> str:
    return f"{items:,} {noun}{'s' * (items != 1)}"


def some(names: list[str], most: int = 5) -> str:
    """The first few of a list."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
