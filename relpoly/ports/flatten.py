"""A port as a plain graph."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from ..model.reference import public
from ..runtime.memory import require_memory
from .port import Arc, Port, as_port, own_nodes

if TYPE_CHECKING:
    import networkx as nx

_BYTES_PER_ELEMENT = 800  # of a node or an edge in NetworkX, attributes included
_MOST_ADVISED_ARCS = 1_000_000  # a port that shares its parts can be far larger than any graph


@public
def to_networkx(port: Port) -> "nx.MultiGraph":
    """The port as a ``MultiGraph`` whose nodes count from 0, with source 0 and target 1.

    Edges have the attributes ``p``, ``length``, ``capacity`` and, if the arc has one, ``name``.

    Returns
    -------
    networkx.MultiGraph
        With an edge for each arc.

    Raises
    ------
    InputError
        If ``port`` is not a port.
    LimitExceeded
        If the result does not fit in memory.

    Examples
    --------
    >>> from relpoly.ports import arc, series
    >>> list(to_networkx(series(arc(0.5), arc(0.9))).edges(data="p"))
    [(0, 2, 0.5), (1, 2, 0.9)]
    """
    import networkx as nx

    size = as_port(port).nodes + port.arcs
    require_memory(size * _BYTES_PER_ELEMENT, f"a graph of {size:.3g} nodes and edges")
    G = nx.MultiGraph()
    G.add_nodes_from(range(port.nodes))
    for u, v, (p, length, capacity, name) in flat_arcs(port):
        named = {} if name is None else {"name": name}
        G.add_edge(u, v, p=p, length=length, capacity=capacity, **named)
    return G


def as_a_graph(port: Port, call: str) -> str:
    """The way forward from a refusal, where a function of graphs gives the same quantity."""
    if port.arcs > _MOST_ADVISED_ARCS:
        return ""
    return f"Wider networks are served by relpoly.{call}, with G = to_networkx(port)."


def flat_arcs(port: Port) -> Iterator[tuple[int, int, Arc]]:
    """Every arc with its ends, in the order of composition."""
    pending = [(port, _Numbering(0, 1, 0, []))]
    while pending:
        part, numbering = pending.pop()
        if part._kind == "arc":
            yield numbering.source, numbering.target, part._detail
        else:
            inner = (_glued if part._kind == "glue" else _composed)(part, numbering)
            pending += reversed(list(zip(part._parts, inner, strict=True)))


class _Numbering(NamedTuple):
    """Where the nodes of a part lie in the whole. Inner nodes are a range, but for glued ones."""

    source: int
    target: int
    shift: int
    glued: list[tuple[int, int]]
    """Sorted pairs: an inner node of the part, and the node of the whole that it is glued to."""

    def node(self, v: int) -> int:
        if v < 2:
            return self.target if v else self.source
        before = bisect_left(self.glued, (v,))
        if before < len(self.glued) and self.glued[before][0] == v:
            return self.glued[before][1]
        return v + self.shift - before

    def part(self, source: int, target: int, start: int, stop: int) -> "_Numbering":
        """For a part with these poles, whose inner nodes are ``start .. stop - 1`` here."""
        low, high = bisect_left(self.glued, (start,)), bisect_left(self.glued, (stop,))
        glued = [(v - start + 2, twin) for v, twin in self.glued[low:high]]
        return _Numbering(self.node(source), self.node(target), self.shift + start - 2 - low, glued)


def _composed(port: Port, numbering: _Numbering) -> Iterator[_Numbering]:
    start = own_nodes(port)
    if port._kind == "piece":
        ends = port._detail.ends
    elif port._kind == "series":
        ends = pairwise([0, *range(2, start), 1])
    else:
        ends = [(0, 1)] * len(port._parts)
    for (u, v), part in zip(ends, port._parts, strict=True):
        yield numbering.part(u, v, start, start + part.nodes - 2)
        start += part.nodes - 2


def _glued(port: Port, numbering: _Numbering) -> Iterator[_Numbering]:
    shared, twin = port._detail
    start = port._parts[0].nodes
    yield numbering.part(0, 1, 2, start)
    if twin < 2:
        source, target = (start, shared) if twin else (shared, start)
        yield numbering.part(source, target, start + 1, port.nodes)
    else:
        second = numbering.part(start, start + 1, start + 2, port.nodes)
        glued = [(v + (v >= twin), other) for v, other in second.glued]
        yield second._replace(glued=sorted([*glued, (twin, numbering.node(shared))]))
