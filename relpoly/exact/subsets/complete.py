"""The circuit of a complete graph whose edges share one probability.

All nodes are alike, so each output follows from the reliability of some number of terminals.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.measures import Output
from ...model.numbers import Floats
from ...model.problem import Problem
from ...runtime._arena import Arena
from ...runtime.budget import Budget
from ..lanes.circuit import Residues
from ._cells import Cells
from ._complete import connected_residues, connection_floats
from .recurrence import CELL_LANES

# Round figures for one core, not a fit. They only have to rank this method among the others.
_CALL_SECONDS, _LANE_SECONDS, _NODE_SECONDS, _PAIR_SECONDS = 2e-5, 3e-6, 1e-7, 1e-9
_NODE_BYTES, _NODE_BYTES_PER_LANE = 200.0, 32  # the kernel's tables, and copies of the weights
_WHAT = "the recurrence for a complete graph"


def shared_row(problem: Problem) -> int | None:
    """The row of all edges if the graph is, but for loops, simple and complete on one row."""
    n, (u, v) = problem.n, problem.ends.T
    links = u != v
    rows = problem.edge_rows[links]
    if n < 2 or len(rows) != n * (n - 1) // 2 or np.any(rows != rows[0]):
        return None
    adjacent = np.eye(n, dtype=bool)
    adjacent[u, v] = adjacent[v, u] = True
    return int(rows[0]) if adjacent.all() else None


class CompleteCircuit:
    """About ``n**2 / 2`` terms a lane."""

    def __init__(self, problem: Problem, row: int) -> None:
        self._n, self._row = problem.n, row
        self._outputs, self._root = problem.outputs, problem.root
        self._weight_rows = problem.weight_rows
        if problem.weighted:
            self._terminals = 2
        else:
            self._terminals = problem.n if problem.terminals is None else len(problem.terminals)

    def seconds(self, lanes: int, exact: bool) -> float:
        n = self._n
        return _CALL_SECONDS + lanes * (_LANE_SECONDS + n * (_NODE_SECONDS + n * _PAIR_SECONDS))

    def memory(self, lanes: int, exact: bool) -> float:
        return (self._n + 1) * (_NODE_BYTES + _NODE_BYTES_PER_LANE * lanes)

    def floats(self, inputs: Floats, budget: Budget) -> Floats:
        p, q = inputs[self._row : self._row + 2]
        with Arena(budget, _WHAT) as arena:
            connected, disconnected = connection_floats(arena, self._n, self._terminals, p, q)
        return self._combine(connected, disconnected, inputs, lambda x: x)

    def residues(self, inputs: Residues, primes: Residues, budget: Budget) -> Residues:
        connected = np.empty(len(primes), dtype=np.uint64)
        for first in range(0, len(primes), CELL_LANES):
            lanes = slice(first, first + CELL_LANES)
            with Arena(budget, _WHAT) as arena:
                cells = Cells(arena, inputs[None, self._row + 1, lanes], primes[lanes])
                connected[lanes] = connected_residues(cells, self._n, self._terminals)
            budget.check()
        disconnected = (primes + 1 - connected) % primes
        result = self._combine(connected, disconnected, inputs, lambda x: x % primes)
        return result.astype(np.uint32)

    def _combine(
        self,
        connected: NDArray[Any],
        disconnected: NDArray[Any],
        inputs: NDArray[Any],
        reduced: Callable[[NDArray[Any]], NDArray[Any]],
    ) -> NDArray[Any]:
        values = {Output.CONNECTED: connected, Output.DISCONNECTED: disconnected}
        if self._weight_rows is not None:
            weights = inputs[self._weight_rows].astype(connected.dtype)
            others = reduced(np.delete(weights, self._root, axis=0).cumsum(axis=0)[-1])
            before = reduced(weights[:-1].cumsum(axis=0))
            # Unlike sum, cumsum rounds alike for any number of lanes.
            pairs = reduced(reduced(weights[1:] * before).cumsum(axis=0)[-1])
            values[Output.REACHED] = reduced(weights[self._root] + others * connected)
            values[Output.LOST] = reduced(others * disconnected)
            values[Output.TOGETHER] = reduced(pairs * connected)
            values[Output.APART] = reduced(pairs * disconnected)
        return np.array([values[output] for output in self._outputs])
