"""Recognises the objects of pandas, without importing it, and the columns of a table of edges."""

import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from .errors import InputError

END_NAMES = (
    ("source", "target"),
    ("from", "to"),
    ("u", "v"),
    ("src", "dst"),
    ("node1", "node2"),
    ("start", "end"),
    ("start_node_name", "end_node_name"),
    ("from_node", "to_node"),
    ("from_bus", "to_bus"),
    ("hv_bus", "lv_bus"),
    ("bus0", "bus1"),
)
"""The usual names of the two columns that hold an edge's ends."""

_NOT_ENDS = {"p", "q", "probability", "weight", "length", "index", "id"}


def is_pandas(value: object, kind: str) -> bool:
    """Whether ``value`` is a ``"Series"`` or a ``"DataFrame"``."""
    pandas = sys.modules.get("pandas")  # its objects can exist only once it is imported
    return pandas is not None and isinstance(value, getattr(pandas, kind, ()))


def is_missing(value: Any) -> bool:
    """Whether a value is NaN, or one of pandas' marks for a missing value."""
    try:
        return bool(value != value)
    except TypeError:  # pd.NA is neither true nor false
        return True
    except ValueError:  # an array
        return False


def as_mapping(value: Any, name: str) -> Mapping[Any, Any] | None:
    """A mapping as it is, a Series as the mapping from its index, and ``None`` for the rest."""
    if isinstance(value, Mapping):
        return value
    if not is_pandas(value, "Series"):
        return None
    found: dict[Any, Any] = {}
    for label, x in zip(value.index.tolist(), value.tolist(), strict=True):
        if is_missing(x):
            raise InputError(f"{name}: the Series has no value for {label!r}")
        if found.setdefault(label, x) != x:
            raise InputError(
                f"{name}: the Series has two values for {label!r}; name parallel edges as "
                "(u, v, key)"
            )
    return found


def end_columns(columns: Iterable[Hashable]) -> tuple[Hashable, Hashable]:
    """The two columns of a table that hold the ends of its edges."""
    columns = list(columns)
    by_name = {str(column).strip().lower(): column for column in columns}
    found = [(by_name[a], by_name[b]) for a, b in END_NAMES if a in by_name and b in by_name]
    if len(by_name) < len(columns):
        fault = "two of its columns have the same name"
    elif len(found) == 1 or (found and END_NAMES[0][0] == str(found[0][0]).strip().lower()):
        return found[0]
    elif found:
        fault = f"both {found[0]} and {found[1]} could hold the ends"
    elif len(columns) == 2 and not _NOT_ENDS & by_name.keys():
        return columns[0], columns[1]
    else:
        fault = "no two of its columns are named like the ends of an edge"
    raise InputError(
        f"the table of edges has the columns {columns[:12]}, and {fault}; name the two that hold "
        "the nodes 'source' and 'target'"
    )
