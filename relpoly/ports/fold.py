"""One pass over a port, from its arcs up, for any quantity that composes."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, Protocol, TypeVar

from ..runtime.budget import Budget
from ..runtime.polling import polled
from .port import Arc, Port, Shape

V = TypeVar("V")


class Rule(Protocol[V]):
    """What a quantity keeps about a port, and how that composes."""

    def arc(self, arc: Arc) -> V: ...
    def series(self, a: V, b: V) -> V: ...
    def parallel(self, a: V, b: V) -> V: ...
    def glue(self, a: V, b: V) -> V: ...
    def piece(self, shape: Shape, parts: list[V]) -> V: ...


def fold(order: Sequence[Port], rule: Rule[V], budget: Budget) -> V:
    """The value of the last port in ``order``, which lists parts first."""
    # A value can be as long as the port is large, so it is dropped after its last use.
    last_user = {id(part): port for port in polled(order) for part in port._parts}
    values: dict[int, V] = {}
    for port in polled(order):
        if port._kind == "arc":
            values[id(port)] = rule.arc(port._detail)
            continue
        budget.check()
        parts = [values[id(part)] for part in port._parts]
        for part in port._parts:
            if last_user[id(part)] is port:
                values.pop(id(part), None)
        if port._kind == "piece":
            parts = [rule.piece(port._detail, parts)]
        while len(parts) > 1:  # in rounds of pairs, so that long numbers meet late
            combine = getattr(rule, port._kind)
            paired = []
            for i in range(1, len(parts), 2):
                paired.append(combine(parts[i - 1], parts[i]))
                budget.check()
            parts = paired + parts[2 * len(paired) :]
        values[id(port)] = parts[0]
    return values[id(order[-1])]


def number_type(order: Iterable[Port], field: str) -> Any:
    """``float`` if some arc has one in this field, else ``Fraction`` likewise, else ``int``."""
    kinds = {type(getattr(port._detail, field)) for port in polled(order) if port._kind == "arc"}
    return float if float in kinds else Fraction if Fraction in kinds else int
