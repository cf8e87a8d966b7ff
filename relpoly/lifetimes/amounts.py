"""Validated rates, lengths and repair times, with one value an edge."""

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

from ..model.errors import InputError
from ..model.network import Network
from ..model.numbers import as_weight, is_real
from ..model.tables import is_pandas
from ..runtime.polling import polled

Amount: TypeAlias = Any
"""A number, a mapping or a Series by edge, or the name of an edge attribute."""


def is_by_edge(source: object) -> bool:
    return isinstance(source, str | Mapping) or is_pandas(source, "Series")


def by_edge(network: Network, source: Amount, name: str) -> list[Any]:
    """One unchecked value an edge. An edge that never fails needs none, and gets 0."""
    if is_pandas(source, "Series") and not all(isinstance(x, tuple) for x in source.index):
        raise InputError(
            f"{name} is a Series whose index does not name edges. Index it by (u, v), or name a "
            f"column of the table, as in {name}={source.name or name!r}"
        )
    return network.edge_values(source, name, unmarked=0)


def amounts(network: Network, source: Amount, name: str) -> list[Any]:
    """One finite number an edge, zero or more, of the type in which it was given."""
    if is_real(source):
        as_weight(source, name)
        return [source] * network.m
    if not is_by_edge(source):
        raise InputError(
            f"{name} must be a number, an edge mapping or an attribute's name, not {source!r:.80}"
        )
    values = by_edge(network, source, name)
    for edge, value in enumerate(polled(values)):
        check_amount(network, edge, value, name)
    return values


def check_amount(network: Network, edge: int, value: Any, name: str) -> None:
    if type(value) not in (float, int) or not 0 <= value < math.inf:
        as_weight(value, f"{name} of edge {network.edges[edge]!r}")


def lengths(network: Network, per: Amount) -> list[Any]:
    """What ``per`` multiplies each edge's rate by."""
    if per is None:
        return [1] * network.m
    return amounts(network, per, f"the {per} (per={per!r})" if isinstance(per, str) else "per")
