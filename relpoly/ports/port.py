"""The immutable tree of a port. Nothing here recurses, and a shared part is visited once."""

from collections.abc import Hashable
from fractions import Fraction
from typing import Any, Literal, NamedTuple, NoReturn, Self, TypeAlias

from ..model.errors import InputError, LimitExceeded
from ..runtime.polling import CHECK

Number: TypeAlias = int | float | Fraction
Kind: TypeAlias = Literal["arc", "series", "parallel", "piece", "glue"]

MAX_SIZE = 10**300
"""Doubling reaches any size in few steps. This keeps every count within the range of a float."""
_STORED_VERSION = 1
_PORTS_PER_CHECK = 4096


class Arc(NamedTuple):
    p: Number
    length: Number
    capacity: Number
    name: Hashable


class Shape(NamedTuple):
    """An indivisible piece: a multigraph on the nodes ``0 .. nodes - 1``, with poles 0 and 1."""

    nodes: int
    ends: tuple[tuple[int, int], ...]


class Port:
    """A network with two poles, made by ``arc``, ``series``, ``parallel`` and the like.

    It is immutable, hashable and picklable. Two ports are equal if they were composed in the same
    way from equal arcs. The source is node 0 and the target node 1. The nodes that the outermost
    composition adds come next, and then the inner nodes of each part in turn.

    Attributes
    ----------
    nodes : int
        The number of nodes, poles included.
    arcs : int
        The number of arcs.

    References
    ----------
    G. Tsitsiashvili and M. Osipova, *New Asymptotic and Algorithmic Results in Calculation of
    Random Graphs Connectivity*.

    Examples
    --------
    >>> from relpoly.ports import arc, series
    >>> chain = series(arc(0.9), arc(0.8))
    >>> chain.nodes, chain.arcs
    (3, 2)
    """

    __slots__ = ("_detail", "_hash", "_kind", "_parts", "arcs", "nodes")

    nodes: int
    arcs: int
    _kind: Kind
    _parts: tuple["Port", ...]
    _detail: Any
    """An ``Arc``, a piece's ``Shape``, the pair of glued nodes, or ``None``."""
    _hash: int

    def __init__(self) -> None:
        raise TypeError("make a port with relpoly.ports.arc, series, parallel or from_graph")

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a port is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a port is immutable")

    def __repr__(self) -> str:
        if self._kind == "arc":
            p, length, capacity, name = self._detail
            named = "" if name is None else f", name={name!r}"
            return f"arc({p!r}, length={length!r}, capacity={capacity!r}{named})"
        return f"<Port: {self._kind}, {self.nodes:,} nodes, {self.arcs:,} arcs>"

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Port):
            return NotImplemented
        pending, seen = [(self, other)], set()
        while pending:
            a, b = pending.pop()
            if a is b or (id(a), id(b)) in seen:
                continue
            if _summary(a) != _summary(b):
                return False
            seen.add((id(a), id(b)))
            pending += zip(a._parts, b._parts, strict=True)
        return True

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        order = bottom_up(self)
        place = {id(port): i for i, port in enumerate(order)}
        rows = [
            (x._kind, [place[id(part)] for part in x._parts], x._detail and tuple(x._detail))
            for x in order
        ]
        return _restore, (_STORED_VERSION, rows)


def _summary(port: Port) -> tuple[object, ...]:
    return port._hash, port._kind, len(port._parts), port._detail


def _restore(version: int, rows: list[tuple[Kind, list[int], Any]]) -> Port:
    """Stored pickles name this function."""
    if version != _STORED_VERSION:
        raise InputError(f"the port was stored in format {version}, by a newer relpoly")
    ports: list[Port] = []
    for kind, places, detail in rows:
        detail = Arc(*detail) if kind == "arc" else Shape(*detail) if kind == "piece" else detail
        ports.append(make(kind, tuple(ports[i] for i in places), detail))
    return ports[-1]


def make(kind: Kind, parts: tuple[Port, ...], detail: Any = None) -> Port:
    """A port from parts that are already checked."""
    arcs = sum([part.arcs for part in parts]) + (kind == "arc")
    port = object.__new__(Port)
    assign = object.__setattr__
    assign(port, "_kind", kind)
    assign(port, "_parts", parts)
    assign(port, "_detail", detail)
    assign(port, "_hash", hash((kind, detail, *[part._hash for part in parts])))
    assign(port, "arcs", arcs)
    assign(port, "nodes", own_nodes(port) + sum([part.nodes - 2 for part in parts]))
    if arcs > MAX_SIZE or port.nodes > MAX_SIZE:
        raise LimitExceeded(f"a port can have {MAX_SIZE:.0e} nodes or arcs at most")
    return port


def own_nodes(port: Port) -> int:
    """How many nodes are not inside a part. Gluing adds one: the spare pole of the second part."""
    if port._kind == "series":
        return len(port._parts) + 1
    if port._kind == "piece":
        return int(port._detail.nodes)
    return 3 if port._kind == "glue" else 2


def as_port(value: object, what: str = "port") -> Port:
    if not isinstance(value, Port):
        raise InputError(
            f"{what} must be a Port, not {type(value).__name__}; make one with arc or from_graph"
        )
    return value


def bottom_up(root: Port) -> list[Port]:
    """Each distinct object in a port once, after its parts."""
    order: list[Port] = []
    seen = set()
    pending: list[Any] = [as_port(root)]  # None stands above a port whose parts are under way
    while pending:
        port = pending.pop()
        if port is None:
            order.append(pending.pop())
        elif id(port) not in seen:
            seen.add(id(port))
            if not len(seen) % _PORTS_PER_CHECK:
                CHECK.get()()
            pending += (port, None, *port._parts[::-1])
    return order
