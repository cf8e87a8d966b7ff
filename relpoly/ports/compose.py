"""The ways to make a port."""

import math
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Rational
from typing import Any

from ..model.errors import InputError
from ..model.inputs import plain_network
from ..model.network import Graph
from ..model.numbers import as_count, as_weight, check_probability, is_real, to_rational
from ..model.reference import public
from .connection import as_fraction
from .port import Arc, Number, Port, Shape, as_port, bottom_up, make, own_nodes


@public
def arc(p: Any = 1, *, length: Any = 1, capacity: Any = 1, name: Hashable = None) -> Port:
    """One undirected arc that works with probability ``p``.

    Parameters
    ----------
    p : float or rational, optional
        The probability that it works. Default: 1.
    length, capacity : float or rational, optional
        Finite, and zero or more. Default: 1.
    name : hashable, optional
        Identifies it in messages, in `replace` and in `to_networkx`.

    Returns
    -------
    Port
        Its two ends are the poles.

    Examples
    --------
    >>> arc(0.9, length=3)
    arc(0.9, length=3, capacity=1)
    """
    try:
        hash(name)
    except TypeError:
        raise InputError(f"the name of an arc must be hashable, not {name!r}") from None
    element = "the arc" if name is None else f"the arc {name!r}"
    check_probability(p, f"p of {element}")
    for what, value in (("length", length), ("capacity", capacity)):
        if type(value) not in (int, float) or not 0 <= value < math.inf:  # else plainly valid
            as_weight(value, f"the {what} of {element}")
    return make("arc", (), Arc(_plain(p), _plain(length), _plain(capacity), name))


def _plain(value: Any) -> Number:
    if type(value) in (int, float):
        plain: Number = value
        return plain
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Rational | Decimal):
        return as_fraction(to_rational(value))
    return float(value)


@public
def series(*ports: Port) -> Port:
    """The ports in a row: the target of each is the source of the next.

    Here and everywhere, each use of the same port is an independent copy.

    Parameters
    ----------
    *ports : Port
        At least one.

    Returns
    -------
    Port
        From the source of the first to the target of the last.

    Raises
    ------
    InputError
        If there are no ports, or a part is not one.

    Examples
    --------
    >>> series(arc(), arc(), arc())
    <Port: series, 4 nodes, 3 arcs>
    """
    return make("series", _checked(ports, "series")) if len(ports) != 1 else as_port(ports[0])


@public
def parallel(*ports: Port) -> Port:
    """The ports side by side, with one source and one target.

    Parameters
    ----------
    *ports : Port
        At least one.

    Returns
    -------
    Port
        With the poles that all the parts share.

    Raises
    ------
    InputError
        If there are no ports, or a part is not one.

    Examples
    --------
    >>> parallel(arc(), series(arc(), arc()))
    <Port: parallel, 3 nodes, 3 arcs>
    """
    return make("parallel", _checked(ports, "parallel")) if len(ports) != 1 else as_port(ports[0])


def _checked(ports: tuple[Port, ...], what: str) -> tuple[Port, ...]:
    if not ports:
        raise InputError(f"{what} needs at least one port")
    for position, port in enumerate(ports):
        if not isinstance(port, Port):
            as_port(port, f"part {position} of {what}")
    return ports


@public
def glue(first: Port, second: Port, *, at: tuple[int, int] = (1, 0)) -> Port:
    """Two ports that share one node: ``at[0]`` of the first is ``at[1]`` of the second.

    The result has the poles of ``first``, whose nodes keep their numbers. The other nodes of
    ``second`` follow in their order.

    Parameters
    ----------
    first, second : Port
        The two parts.
    at : pair of int, optional
        A node of each. Default: the target of the first, and the source of the second.

    Returns
    -------
    Port
        With one node less than the two parts together.

    Raises
    ------
    InputError
        If a part is not a port, or lacks its node.

    Examples
    --------
    >>> glue(arc(), series(arc(), arc()), at=(1, 2))
    <Port: glue, 4 nodes, 3 arcs>
    """
    parts = _checked((first, second), "glue")
    if not isinstance(at, tuple | list) or len(at) != 2:
        raise InputError(f"at must be a node of the first port and one of the second, not {at!r}")
    nodes = tuple(as_count(node, "a node in at") for node in at)
    for node, part, which in zip(nodes, parts, ("first", "second"), strict=True):
        if node >= part.nodes:
            raise InputError(f"the {which} port has the nodes 0 to {part.nodes - 1}, not {node}")
    return make("glue", parts, nodes)


@public
def from_graph(
    G: Graph,
    source: Hashable,
    target: Hashable,
    *,
    p: Any = None,
    length: Any = None,
    capacity: Any = None,
) -> Port:
    """A graph as one indivisible piece between two of its nodes.

    Each arc is named after its edge. The nodes are numbered: source, target, and the rest as in
    ``list(G)``.

    Parameters
    ----------
    source, target : node
        The two poles.
    p, length, capacity : number, mapping or str, optional
        One value for all edges, a mapping from edges, or an attribute's name. The default is the
        attribute of that name if any edge has it, and otherwise 1.

    Returns
    -------
    Port
        With an arc for each edge.

    Raises
    ------
    InputError
        If an argument is invalid, or the two poles are one node.

    Examples
    --------
    >>> from_graph([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], 0, 3, p=0.9)
    <Port: piece, 4 nodes, 5 arcs>
    """
    network = plain_network(G, "from_graph")
    poles = network.node(source, "source"), network.node(target, "target")
    if poles[0] == poles[1]:
        raise InputError(f"the two poles of a port must differ, but both are {source!r}")
    order = [*poles, *(v for v in range(network.n) if v not in poles)]
    number = {v: i for i, v in enumerate(order)}
    columns = []
    for name, given in (("p", p), ("length", length), ("capacity", capacity)):
        if given is None:
            edges = () if network.source is None else network.source.edges(data=True)
            given = name if any(name in data for *_, data in edges) else 1
        if isinstance(given, str | Mapping):
            columns.append(network.edge_values(given, name))
        elif is_real(given):
            columns.append([given] * network.m)
        else:
            raise InputError(
                f"{name} must be a number, an edge mapping or an attribute's name, not {given!r}"
            )
    arcs = tuple(
        arc(works, length=span, capacity=flow, name=edge)
        for works, span, flow, edge in zip(*columns, network.edges, strict=True)
    )
    ends = tuple((number[u], number[v]) for u, v in network.ends.tolist())
    return make("piece", arcs, Shape(network.n, ends))


@public
def replace(port: Port, parts: Port | Iterable[Port] | Mapping[Any, Port]) -> Port:
    """``port`` with other ports in the place of its arcs.

    A part's source takes the place of the arc's source.

    Parameters
    ----------
    parts : Port, list of Port or mapping
        One port for every arc, a list with a port for each arc in the order of composition, or a
        mapping from the names of some arcs.

    Returns
    -------
    Port
        With the same poles.

    Raises
    ------
    InputError
        If a part is not a port, a name is unknown, or the list has the wrong length.
    LimitExceeded
        If the result would have over 1e300 nodes or arcs.

    Notes
    -----
    The time is linear in the size of ``port``, whatever the size of the parts.

    Examples
    --------
    >>> square = parallel(series(arc(), arc()), series(arc(), arc()))
    >>> replace(square, square)
    <Port: parallel, 12 nodes, 16 arcs>
    """
    as_port(port)
    if not isinstance(parts, Port | Mapping):
        if not isinstance(parts, Iterable):
            as_port(parts, "parts")
        return _replace_in_order(port, tuple(parts))
    order = bottom_up(port)
    if isinstance(parts, Mapping):
        names = {old._detail.name for old in order if old._kind == "arc"}
        for name, part in parts.items():
            if name not in names:
                raise InputError(f"the port has no arc named {name!r}")
            as_port(part, f"the part for the arc {name!r}")
    new: dict[int, Port] = {}
    for old in order:
        if old._kind != "arc":
            new[id(old)] = _rebuilt(old, tuple(new[id(part)] for part in old._parts))
        else:
            new[id(old)] = parts if isinstance(parts, Port) else parts.get(old._detail.name, old)
    return new[id(port)]


def _replace_in_order(port: Port, parts: tuple[Port, ...]) -> Port:
    if len(parts) != port.arcs:
        raise InputError(f"the port has {port.arcs:,} arcs, but {len(parts):,} parts were given")
    supply = iter(parts and _checked(parts, "replace"))
    done: list[Port] = []
    pending = [(port, False)]
    while pending:
        old, ready = pending.pop()
        if not old.arcs:
            done.append(old)
        elif old._kind == "arc":
            done.append(next(supply))
        elif ready:
            done[-len(old._parts) :] = [_rebuilt(old, tuple(done[-len(old._parts) :]))]
        else:
            pending += [(old, True), *((part, False) for part in reversed(old._parts))]
    return done[0]


def _rebuilt(old: Port, parts: tuple[Port, ...]) -> Port:
    detail = old._detail
    if old._kind == "glue":
        detail = tuple(map(_renumbered, detail, old._parts, parts))
    return make(old._kind, parts, detail)


def _renumbered(node: int, old: Port, new: Port) -> int:
    """The number of a node of ``old`` once its arcs are replaced, which gives ``new``."""
    shift = 0
    while node >= 2 and old.nodes != new.nodes:
        if old._kind == "glue":
            side = int(node >= old._parts[0].nodes)
            if side:  # the second part's numbers skip its glued node
                node -= old._parts[0].nodes
                after = node >= old._detail[1]
                node += after
                shift += new._parts[0].nodes - after
            old, new = old._parts[side], new._parts[side]
            continue
        if node < own_nodes(old):
            break
        # An inner node of a part: there the numbers start at 2.
        node, shift = node - own_nodes(old) + 2, shift + own_nodes(old) - 2
        for old_part, new_part in zip(old._parts, new._parts, strict=True):
            if node < old_part.nodes:
                break
            node, shift = node - old_part.nodes + 2, shift + new_part.nodes - 2
        old, new = old_part, new_part
    return node + shift
