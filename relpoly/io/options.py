"""The keywords that settle what a file leaves open."""

from collections.abc import Sequence
from typing import Any, Literal, TypedDict

from ..model.errors import InputError


class Options(TypedDict, total=False):
    """The keywords of ``read_graph``, which describes them. ``None`` is the default of each."""

    encoding: str | None
    delimiter: str | None
    decimal: Literal[".", ","] | None
    header: bool | None
    columns: Sequence[str] | None
    sheet: str | None
    probability: str | Literal[False] | None
    names: str | None
    entries: Literal["multiplicity", "probability", "weight"] | None
    inactive: Literal["keep", "drop"] | None
    tanks: bool | None
    mirrored: Literal["merge", "keep"] | None
    directed: bool | None
    ignore_direction: bool | None


_CHOICES = {
    "decimal": (".", ","),
    "header": (True, False),
    "entries": ("multiplicity", "probability", "weight"),
    "inactive": ("keep", "drop"),
    "tanks": (True, False),
    "mirrored": ("merge", "keep"),
    "directed": (True, False),
    "ignore_direction": (True, False),
}


def check_options(options: Options) -> None:
    for name, value in options.items():
        if name not in Options.__optional_keys__:
            raise TypeError(f"got an unexpected keyword argument {name!r}")
        if value is not None and (wanted := _complaint(name, value)):
            raise InputError(f"{name} must be {wanted}, not {value!r}")
    if options.get("directed") and options.get("ignore_direction"):
        raise InputError("directed=True and ignore_direction=True contradict each other")


def _complaint(name: str, value: Any) -> str | None:
    """What the option should have been, unless it is valid."""
    if name in _CHOICES:
        valid = isinstance(value, str | bool) and value in _CHOICES[name]
        wanted = " or ".join(map(repr, _CHOICES[name]))
    elif name == "columns":
        valid = isinstance(value, list | tuple) and len(value) > 1
        valid = valid and all(isinstance(column, str) for column in value)
        wanted = "a list of two or more column names"
    elif name == "delimiter":
        valid = isinstance(value, str) and len(value) == 1 and value not in "\"'\r\n"
        wanted = "one character, other than a quote or a line end"
    elif name == "probability":
        valid, wanted = isinstance(value, str) or value is False, "a name or False"
    else:
        valid, wanted = isinstance(value, str), "a string"
    return None if valid else wanted
