"""One validated problem: a graph in numbers, what is asked of it, and how it fails.

The exact methods read their numbers from an array of *inputs*, with one row a quantity. This
module is the one place that lays those rows out:

    the constant 1;  the edges' p and q;  the nodes' p and q;  the groups' p and q;  weights;  z

An element's row holds its p, and the next row its q. Elements with one ``p`` share their rows.
"""

import dataclasses
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from gmpy2 import lcm, mpq, mpz
from numpy.typing import NDArray

from ..runtime.polling import polled
from .measures import (
    AllTerminal,
    ConnectedNodes,
    DisconnectedPairs,
    KTerminal,
    Measure,
    NodeConnectedness,
    Output,
)
from .network import Indices, Mask, Network
from .numbers import Floats, Probabilities, as_rationals

ONE = 0
"""The row of the constant 1. An edge or a node that reads it never fails."""
VARIABLE = 1
"""The row of the p that a curve or a polynomial varies; q is the next."""

_ONE = mpq(1)
_TOKENS = {Output.REACHED: 1, Output.LOST: 1, Output.TOGETHER: 2, Output.APART: 2}


class Origin(NamedTuple):
    """What the caller gave, to name the elements of a result. No kernel sees it."""

    network: Network
    measure: Measure
    node_of: Indices
    """For each node of the network, its number in the problem. Merged sources share one."""
    group_names: list[Hashable]
    """Of the caller's groups, which are the problem's last."""


@dataclass(eq=False)
class Problem:
    """``model/posing.py`` makes one from a call's arguments. It is never changed.

    The caller's edges come first, in their order. Auxiliary nodes and edges follow the others.
    """

    n: int
    ends: Indices
    """Shape (m, 2), with loops and parallel edges."""
    outputs: tuple[Output, ...]
    """Of one kind of measure. The last is the one that the caller asked for."""
    terminals: Indices | None = None
    """Sorted and distinct. ``None`` stands for all nodes."""
    root: int = -1
    """For the weight that is reached or lost, and with one-way links, where it is a terminal."""
    weights: list[Any] | None = None
    """One ``mpq`` a node, or ``None`` for unit weights."""
    p: Probabilities | None = None
    """Of the edges, or of the nodes if ``of_nodes``. ``None`` asks for polynomials."""
    flipped: bool = False
    """Whether ``p`` holds failure probabilities."""
    node_p: Probabilities | None = None
    """One value, or one a node, if nodes fail as well."""
    auxiliary: int = 0
    """How many of the last nodes are not the caller's. They never fail, and have no weight."""
    sure: Mask | None = None
    """The edges that do not fail on their own, whatever ``p`` holds for them."""
    one_way: Mask | None = None
    """The edges that lead only from their first end to their second."""
    groups: tuple[Indices, ...] = ()
    """The edges that fail with each group. A node fails with a group as all its edges do."""
    group_nodes: tuple[Indices, ...] = ()
    """The nodes of each group, so that an edge that is added at one can become a member."""
    leaders: tuple[int, ...] = ()
    """The first groups are edges that are one element. Each has the p of its leader, an edge."""
    group_p: Probabilities | None = None
    """One value for each of the other groups."""
    origin: Origin | None = None

    def replace(self, **changes: Any) -> Self:
        fields = {name: self.__dict__[name] for name in self.__match_args__}
        return type(self)(**(fields | changes))  # in half the time of dataclasses.replace

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "origin": None}  # an executor needs no labels

    @property
    def m(self) -> int:
        return len(self.ends)

    @cached_property
    def tokens(self) -> int:
        """The degree of the outputs in the weights."""
        return max([_TOKENS.get(output, 0) for output in self.outputs])

    @property
    def weighted(self) -> bool:
        return self.tokens > 0

    @cached_property
    def kind(self) -> type[Measure]:
        """The measure that this is a case of, once its sources are one node."""
        if self.weighted:
            return ConnectedNodes if self.tokens == 1 else DisconnectedPairs
        if Output.INDUCED in self.outputs:
            return NodeConnectedness
        return AllTerminal if self.terminals is None else KTerminal

    @property
    def of_nodes(self) -> bool:
        """Whether ``p`` is for the nodes, and no edge fails."""
        return Output.INDUCED in self.outputs and self.node_p is None

    @property
    def plain(self) -> bool:
        """Whether every edge is two-way, and nothing but ``p`` says what fails."""
        return (
            self.node_p is None and self.sure is None and self.one_way is None and not self.groups
        )

    @property
    def size(self) -> int:
        """The number of elements that fail by ``p``."""
        if self.of_nodes:
            return self.n
        return self.m - (0 if self.sure is None else int(self.sure.sum())) + len(self.leaders)

    @property
    def exact(self) -> bool:
        return self.p is None or self.p.exact

    @cached_property
    def total(self) -> Any:
        """What the measure's good and bad outputs add up to: 1, or the weight of all."""
        if not self.weighted:
            return _ONE
        if self.weights is None:
            return mpq(self.n if self.tokens == 1 else self.n * (self.n - 1) // 2)
        whole = sum(polled(self.weights))
        return whole if self.tokens == 1 else (whole**2 - sum(w * w for w in self.weights)) / 2

    def ceiling(self) -> Any:
        """A whole number that no output exceeds. Checkpoints depend on its value."""
        if not self.weighted:
            return 1
        return (self.n if self.weights is None else mpz(sum(self.weights)) + 1) ** self.tokens

    @cached_property
    def _starts(self) -> list[int]:
        """The first row of ``p``, of ``node_p``, of ``group_p``, of the weights and of z."""
        starts = [VARIABLE]
        for p in (self.p, self.node_p, self.group_p):
            pairs = len(p.values) if p is not None and p.per_element else 1
            starts.append(starts[-1] + 2 * pairs * (p is not None or len(starts) == 1))
        return [*starts, starts[-1] + self.n * (self.weighted and self.weights is not None)]

    @cached_property
    def element_rows(self) -> Indices:
        """The row that ``p`` has for each edge, sure or not, or if ``of_nodes`` for each node."""
        return _pair_rows(self.p, self.n if self.of_nodes else self.m, VARIABLE)

    @cached_property
    def edge_rows(self) -> Indices:
        if self.of_nodes:
            return np.full(self.m, ONE, dtype=np.int32)
        return self.element_rows if self.sure is None else self.element_rows * ~self.sure

    @cached_property
    def node_rows(self) -> Indices | None:
        """``None`` unless nodes fail."""
        if self.node_p is None:
            return self.element_rows if self.of_nodes else None
        rows = _pair_rows(self.node_p, self.n, self._starts[1])
        rows[self.n - self.auxiliary :] = ONE
        return rows

    @cached_property
    def group_rows(self) -> Indices:
        own = _pair_rows(self.group_p, len(self.groups) - len(self.leaders), self._starts[2])
        return np.append(self.element_rows[list(self.leaders)], own)

    @cached_property
    def weight_rows(self) -> Indices | None:
        """``None`` unless the outputs are weighted."""
        if not self.weighted:
            return None
        if self.weights is None:
            return np.full(self.n, ONE, dtype=np.int32)
        return np.arange(self._starts[3], self._starts[4], dtype=np.int32)

    @property
    def z_row(self) -> int:
        """-1 unless the output is a polynomial in z."""
        return self._starts[4] if self.outputs[0] in (Output.COMPONENTS, Output.OUTAGE) else -1

    def inputs(self, point: int, convert: Callable[[NDArray[Any]], NDArray[Any]]) -> NDArray[Any]:
        """The inputs at one point of ``p``, in the arithmetic that ``convert`` gives arrays.

        The rows of variables hold 1, except that z is 0 among floats.
        """
        parts = [convert(np.ones(3 if self.p is None else 1, dtype=int))]
        for p, at, flipped in self._probabilities(point):
            given = convert(p.at(at))
            parts.append(np.array((given, 1 - given)[:: -1 if flipped else 1]).T.ravel())
        if self.weighted and self.weights is not None:
            parts.append(convert(np.array(self.weights, dtype=object)))
        if self.z_row >= 0:
            parts.append(convert(np.array([int(parts[0].dtype == object)])))
        return np.concatenate(parts)

    def float_inputs(self, point: int = 0) -> Floats:
        return self.inputs(point, lambda values: values.astype(np.float64))

    def exact_inputs(self, point: int = 0) -> tuple[list[Any], Any]:
        """The inputs as rationals, and a common denominator of the outputs if ``p`` is exact."""
        rows = self.inputs(point, as_rationals).tolist()
        factors = [mpz(1)]
        for p, at, _ in self._probabilities(point):
            repeats = 1 if p.per_element else self.size if p is self.p else self.n
            factors += [x.denominator**repeats for x in as_rationals(p.at(at))]
        if self.weighted and self.weights is not None:
            factors.append(lcm(*(w.denominator for w in self.weights)) ** self.tokens)
        while len(factors) > 1:  # in pairs, so that the factors are of like size
            pairs = polled(zip(factors[::2], factors[1::2], strict=False))
            factors = [a * b for a, b in pairs] + factors[len(factors) // 2 * 2 :]
        return rows, factors[0]

    def _probabilities(self, point: int) -> list[tuple[Probabilities, int, bool]]:
        """In the order of the rows: each with its point, and whether it holds q."""
        listed = ((self.p, point, self.flipped), (self.node_p, 0, False), (self.group_p, 0, False))
        return [(p, at, flipped) for p, at, flipped in listed if p is not None]

    def restricted(self, n: int, ends: Indices, edges: NDArray[np.intp], **changes: Any) -> Self:
        """The problem on some ``edges``, renumbered as ``ends``. Nodes and groups must not fail."""
        p = self.p
        if p is not None and p.per_element:
            p = dataclasses.replace(p, values=p.values[edges], unrounded=None)
        sure, one_way = (_any(x if x is None else x[edges]) for x in (self.sure, self.one_way))
        fields = {"p": p, "sure": sure, "one_way": one_way, "auxiliary": 0, "origin": None}
        return self.replace(n=n, ends=ends, **(fields | changes))

    def with_node(self) -> Self:
        """The problem with a further auxiliary node, which has no edge yet."""
        node_p, weights = self.node_p, self.weights
        if node_p is not None and node_p.per_element:
            node_p = node_p.extended([1])
        if self.weighted or weights is not None:
            weights = [*(weights or [mpq(1)] * self.n), mpq(0)]
        auxiliary = self.auxiliary + 1
        return self.replace(n=self.n + 1, node_p=node_p, weights=weights, auxiliary=auxiliary)

    def with_edges(self, ends: Indices, chances: Any = None) -> Self:
        """The problem with further two-way edges, which never fail unless they have ``chances``.

        To give ``chances``, ``p`` must have one value an element.
        """
        count, p, sure = len(ends), self.p, self.sure
        if p is not None and p.per_element and not self.of_nodes:
            p = p.extended([int(not self.flipped)] * count if chances is None else chances)
        if not self.of_nodes and (chances is None or sure is not None):
            sure = np.zeros(self.m, dtype=bool) if sure is None else sure
            sure = np.append(sure, np.full(count, chances is None))
        groups = tuple(
            np.append(edges, self.m + np.flatnonzero(np.isin(ends, nodes).any(axis=1)))
            for edges, nodes in zip(self.groups, self.group_nodes, strict=True)
        )
        return self.replace(
            ends=np.vstack((self.ends, ends)).astype(np.int32),
            p=p,
            sure=sure,
            one_way=None if self.one_way is None else np.pad(self.one_way, (0, count)),
            groups=tuple(edges.astype(np.int32) for edges in groups),
        )


def _pair_rows(p: Probabilities | None, count: int, row: int) -> Indices:
    if p is not None and p.per_element:
        return np.arange(row, row + 2 * count, 2, dtype=np.int32)
    return np.array([row], dtype=np.int32).repeat(count)


def _any(mask: Mask | None) -> Mask | None:
    return mask if mask is not None and mask.any() else None
