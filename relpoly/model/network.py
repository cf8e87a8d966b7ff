"""A validated graph: flat arrays for the kernels, and labels and attributes for the caller."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..runtime.polling import polled
from .errors import InputError
from .tables import as_mapping

Graph: TypeAlias = Any
"""A NetworkX graph, pairs of nodes, a table of edges or a symmetric matrix."""
Edge: TypeAlias = tuple[Hashable, ...]
"""``(u, v)``, or ``(u, v, key)`` in a multigraph."""
Indices: TypeAlias = NDArray[np.int32]
Mask: TypeAlias = NDArray[np.bool_]

NEVER_FAILS, FAILS_WITH = "never_fails", "fails_with"
"""The edge attributes that mark a sure edge, and edges that are one element."""


@dataclass(eq=False)
class Network:
    """A multigraph on the nodes ``0 .. n - 1``. It is never changed."""

    index: dict[Hashable, int]
    """The number of each node label, in the order of ``list(G)``."""
    ends: Indices
    """Shape (m, 2), C order. Loops and parallel edges are kept, in the order of ``G.edges``."""
    source: Any = None
    """The NetworkX graph that holds the attributes, if there is one."""
    column: Callable[[str], list[Any]] | None = None
    """Where edges have attributes but there is no ``source``: one value or ``None`` an edge."""
    keys: list[Hashable] | None = None
    """The same for their keys."""
    ordered: bool = False
    """Whether ``(u, v)`` and ``(v, u)`` can be different edges."""
    one_way: Mask | None = None
    """Which edges lead only from their first end to their second. ``None`` if none does."""
    marked: bool = False
    """Whether some edge has the attribute ``NEVER_FAILS`` or ``FAILS_WITH``."""

    @property
    def n(self) -> int:
        return len(self.index)

    @property
    def m(self) -> int:
        return len(self.ends)

    @cached_property
    def labels(self) -> list[Hashable]:
        return list(self.index)

    @cached_property
    def keyed_edges(self) -> list[Edge]:
        """``(u, v, key)`` for each edge. Where the input has no keys, parallel edges count up."""
        if self.source is not None and self.source.is_multigraph():
            return list(polled(self.source.edges(keys=True)))
        labels = self.labels
        pairs = polled(zip(*self.ends.T.tolist(), strict=True))
        if self.keys is not None:
            return [(labels[u], labels[v], k) for (u, v), k in zip(pairs, self.keys, strict=True)]
        seen: Counter[tuple[int, int]] = Counter()
        edges: list[Edge] = []
        for u, v in pairs:
            pair = (u, v) if u < v or self.ordered else (v, u)
            edges.append((labels[u], labels[v], seen[pair]))
            seen[pair] += 1
        return edges

    @cached_property
    def edges(self) -> list[Edge]:
        """The name of each edge in results: with its key in a multigraph, else without."""
        keyed = self.keys is not None or (self.source is not None and self.source.is_multigraph())
        if keyed or any(key for _, _, key in self.keyed_edges):
            return self.keyed_edges
        return [edge[:2] for edge in polled(self.keyed_edges)]

    @cached_property
    def reversible(self) -> list[bool]:
        """For each edge ``(u, v)``, whether ``(v, u)`` names it too."""
        if not self.ordered:
            return [True] * self.m
        u, v = self.ends.T.astype(np.int64)
        alone = ~np.isin(v * self.n + u, u * self.n + v)
        return list((alone if self.one_way is None else alone & ~self.one_way).tolist())

    @cached_property
    def _edges_by_name(self) -> dict[Edge, list[int]]:
        found: dict[Edge, list[int]] = defaultdict(list)
        for number, (u, v, key) in enumerate(polled(self.keyed_edges)):
            for pair in {(u, v), (v, u)} if self.reversible[number] else {(u, v)}:
                found[pair].append(number)
                found[(*pair, key)].append(number)
        return dict(found)

    def node(self, label: Hashable, role: str) -> int:
        """The number of a node that the caller named as a terminal, a root or the like."""
        try:
            return self.index[label]
        except (KeyError, TypeError):
            raise InputError(f"the {role} {label!r} is not a node of the graph") from None

    def nodes(self, labels: Collection[Hashable], role: str) -> Indices:
        """The same for several nodes. The numbers are sorted and distinct."""
        # True equals 1, so a mask would pass for the nodes 0 and 1.
        if _are_flags(labels) and not any(isinstance(x, bool | np.bool_) for x in self.index):
            raise InputError(
                f"the {role}s are a mask of True and False; give the nodes themselves, as in "
                "[v for v, chosen in zip(G, mask) if chosen]"
            )
        return np.array(sorted({self.node(x, role) for x in polled(labels)}), dtype=np.int32)

    def edges_named(self, name: Any, role: str) -> list[int]:
        """The edge ``(u, v, key)``, or all the parallel edges ``(u, v)``."""
        try:
            return self._edges_by_name[tuple(name) if isinstance(name, list) else name]
        except (KeyError, TypeError):
            raise InputError(f"the {role} {name!r} is not an edge of the graph") from None

    def node_values(self, source: object, name: str) -> list[Any]:
        """One unchecked value a node, from a mapping or an attribute's name."""
        if isinstance(source, str):
            if self.source is None:
                raise InputError(
                    f"{name}={source!r} names a node attribute, but only a NetworkX graph has those"
                )
            nodes = polled(self.source.nodes(data=True))
            found: Any = {v: data[source] for v, data in nodes if source in data}
            missing = f"has no attribute {source!r}"
        elif (found := as_mapping(source, name)) is not None:
            missing = "is missing from the mapping"
        else:
            raise InputError(
                f"{name} must be a node mapping or an attribute's name, not {type(source).__name__}"
            )
        values = []
        for label in polled(self.index):
            try:
                values.append(found[label])
            except KeyError:
                raise InputError(f"{name}: node {label!r} {missing}") from None
        return values

    def edge_values(self, source: object, name: str, unmarked: Any = None) -> list[Any]:
        """One unchecked value an edge, from a mapping or an attribute's name.

        An edge that never fails needs no value if there is an ``unmarked`` one to give it.
        """
        if isinstance(source, str):
            if self.source is None and self.column is None:
                raise InputError(
                    f"{name}={source!r} names an attribute, but only a NetworkX graph or a table "
                    "of edges has attributes"
                )
            values, missing = self.attribute(source), f"has no attribute {source!r}"
        elif (mapping := as_mapping(source, name)) is not None:
            edges = zip(polled(self.keyed_edges), self.reversible, strict=True)
            values = [_look_up(mapping, edge, reversible, name) for edge, reversible in edges]
            missing = "is missing from the mapping"
        else:
            raise InputError(
                f"{name} must be an edge mapping or an attribute's name, not "
                f"{type(source).__name__}"
            )
        if self.marked and unmarked is not None:
            sure = self.flags(NEVER_FAILS, NEVER_FAILS)
            values = [unmarked if flag else x for x, flag in zip(values, sure, strict=True)]
        for position, value in enumerate(values):
            if value is None:
                raise InputError(f"{name}: edge {self.edges[position]!r} {missing}")
        return values

    def attribute(self, name: str) -> list[Any]:
        """Each edge's value of an attribute, or ``None`` where it has none."""
        if self.source is not None:
            return [value for _, _, value in polled(self.source.edges(data=name, default=None))]
        return [None] * self.m if self.column is None else self.column(name)

    def flags(self, attribute: str, name: str) -> Mask:
        """Where an edge attribute is true. Text such as "no" is refused, since it would be."""
        values = self.attribute(attribute)
        for position, value in enumerate(polled(values)):
            if not (value is None or (isinstance(value, _FLAG_TYPES) and value in (0, 1))):
                raise InputError(
                    f"{name}: {attribute!r} of edge {self.edges[position]!r} must be True or "
                    f"False, not {value!r}"
                )
        return np.array([bool(value) for value in values], dtype=bool)


_FLAG_TYPES = (int, float, np.number, np.bool_)


def _are_flags(labels: Iterable[Any]) -> bool:
    return set(map(type, labels)) in ({bool}, {np.bool_})


def _look_up(values: Mapping[Any, Any], edge: Edge, reversible: bool, name: str) -> Any:
    """The edge's value, or ``None``. A name with the edge's key comes before one without."""
    u, v, key = edge
    for forward, backward in (((u, v, key), (v, u, key)), ((u, v), (v, u))):
        both_ways = reversible and u != v and backward in values
        if forward in values:
            if both_ways and np.any(values[backward] != values[forward]):
                raise InputError(f"{name}: {forward!r} and {backward!r} have different values")
            return values[forward]
        if both_ways:
            return values[backward]
    try:
        return values[u, v]  # a defaultdict answers here
    except KeyError:
        return None
