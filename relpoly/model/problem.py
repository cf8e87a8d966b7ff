"""A question together with the numbers that it is asked for, laid out as rows of inputs."""

from typing import Any, NamedTuple

import numpy as np
from gmpy2 import lcm, mpq, mpz

from ..exact.lanes.circuit import ONE, Floats, Output, Question
from .measures import (
    ConnectedNodes,
    DisconnectedPairs,
    NodeConnectedness,
    Query,
)
from .network import Indices
from .numbers import Probabilities

VARIABLE = 1
"""The row of the p that a curve or a polynomial varies; q is the next."""

_INDEX = {
    DisconnectedPairs: Output.APART,
    ConnectedNodes: Output.REACHED,
    NodeConnectedness: Output.INDUCED,
}
_ONE = mpq(1)


def index_output(query: Query) -> Output:
    """The output that is the value of a query's measure."""
    return _INDEX.get(query.kind, Output.CONNECTED)


class Problem(NamedTuple):
    n: int
    ends: Indices
    outputs: tuple[Output, ...]
    terminals: Indices | None = None
    root: int = -1
    weights: list[Any] | None = None
    p: Probabilities | None = None
    """Of the edges, or of the nodes for ``INDUCED``. ``None`` asks for polynomials."""
    node_p: Probabilities | None = None
    """One value, or one a node, if nodes fail as well."""
    flipped: bool = False
    """Whether ``p`` holds failure probabilities."""

    @classmethod
    def of(
        cls, query: Query, p: Probabilities | None, outputs: tuple[Output, ...] = ()
    ) -> "Problem":
        network = query.network
        outputs = outputs or (index_output(query),)
        return cls(network.n, network.ends, outputs, query.terminals, query.root, query.weights, p)

    @property
    def size(self) -> int:
        """The number of elements that ``p`` is for."""
        return self.n if self.outputs[0] is Output.INDUCED else len(self.ends)

    @property
    def weighted(self) -> bool:
        return Output.REACHED <= self.outputs[0] <= Output.APART

    @property
    def exact(self) -> bool:
        return self.p is None or self.p.exact

    def question(self) -> Question:
        """Rows: 1; the pairs of ``p``; the pairs of ``node_p``; the weights; z."""
        edge_rows, row = _pair_rows(self.p, self.size, VARIABLE)
        node_rows = weight_rows = None
        if self.outputs[0] is Output.INDUCED:
            edge_rows, node_rows = np.full(len(self.ends), ONE, dtype=np.int32), edge_rows
        elif self.node_p is not None:
            node_rows, row = _pair_rows(self.node_p, self.n, row)
        if self.weights is not None:
            weight_rows = np.arange(row, row + self.n, dtype=np.int32)
        elif self.weighted:
            weight_rows = np.full(self.n, ONE, dtype=np.int32)
        z_row = row if self.outputs[0] is Output.COMPONENTS else -1
        return Question(
            self.n,
            self.ends,
            self.outputs,
            edge_rows,
            self.terminals,
            self.root,
            weight_rows,
            node_rows,
            z_row,
        )

    def float_inputs(self, point: int = 0) -> Floats:
        """The inputs at one point of the curve."""
        assert self.p is not None
        parts = [np.ones(1)]
        for p, at, flipped in ((self.p, point, self.flipped), (self.node_p, 0, False)):
            if p is not None:
                given = (p.values if p.per_element else p.values[at : at + 1]).astype(np.float64)
                pairs = (1 - given, given) if flipped else (given, 1 - given)
                parts.append(np.column_stack(pairs).ravel())
        if self.weights is not None:
            parts.append(np.array(self.weights, dtype=np.float64))
        if self.outputs[0] is Output.COMPONENTS:
            parts.append(np.zeros(1))
        return np.concatenate(parts)

    def exact_inputs(self, point: int = 0) -> tuple[list[Any], Any]:
        """The inputs at one point as rationals, and a common denominator of the outputs.

        The rows of a polynomial's variables hold 1.
        """
        rows, denominator = [_ONE] * (3 if self.p is None else 1), mpz(1)
        for p, at, flipped, count in (
            (self.p, point, self.flipped, self.size),
            (self.node_p, 0, False, self.n),
        ):
            if p is not None:
                values = p.values if p.per_element else p.values[at : at + 1]
                for x in values:
                    rows += (1 - x, x) if flipped else (x, 1 - x)
                    denominator *= x.denominator ** (1 if p.per_element else count)
        if self.weights is not None:
            rows += self.weights
            denominator *= lcm(*(w.denominator for w in self.weights)) ** self.tokens
        if self.outputs[0] is Output.COMPONENTS:
            rows.append(_ONE)
        return rows, denominator

    @property
    def tokens(self) -> int:
        """The degree of the outputs in the weights."""
        return self.weighted * (2 if max(self.outputs) >= Output.TOGETHER else 1)

    def ceiling(self) -> Any:
        """A whole number that no output exceeds, in any state."""
        if not self.weighted:
            return 1
        total = self.n if self.weights is None else mpz(sum(self.weights)) + 1
        return total**self.tokens


def _pair_rows(p: Probabilities | None, count: int, row: int) -> tuple[Indices, int]:
    if p is not None and p.per_element:
        return np.arange(row, row + 2 * count, 2, dtype=np.int32), row + 2 * count
    rows = np.empty(count, dtype=np.int32)
    rows.fill(row)
    return rows, row + 2
