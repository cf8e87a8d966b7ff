"""The circuit of the recurrence over node subsets, for any multigraph of few nodes."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.measures import Output
from ...model.numbers import Floats
from ...model.problem import Problem
from ...runtime._arena import Arena
from ...runtime.budget import Budget
from ..lanes.circuit import Residues
from . import _division
from ._cells import Cells
from ._recurrence import LOW_NODES, Components

CONNECTION = (Output.CONNECTED, Output.DISCONNECTED)
WEIGHTED = (Output.REACHED, Output.LOST, Output.TOGETHER, Output.APART)
"""The outputs of the kernel's two readings of its table, in their order."""

CELL_LANES = 8
"""The lanes of a full cell, as ``LANES`` in cells.h."""

_LEAST_PADDED = 3  # fewer float lanes than this run faster one by one
_LEAST_DIVIDED = 16  # nodes from which residues gain by the ranked transforms
# The costs are round figures for one core, not a fit. A term is one step of a convolution.
_TERM_SECONDS = {1: 1e-9, CELL_LANES: 4e-9}  # by the lanes of a cell, of floats or residues
_CELL_SECONDS = 1e-4  # to set up the tables
_TERMS_PER_ENTRY = 20  # what a set or an edge costs outside the convolutions
_TERMS_PER_SERIES_STEP, _TERMS_PER_HIGH_SUM = 0.6, 2.5  # of the ranked transforms
_SPARE_TABLES = 0.1  # beside the two or three whole tables
_COUNTED_NODES = 200  # estimates stop growing here, far past any limit, so that they stay finite


class SubsetCircuit:
    """Holds two or three tables of ``2**n`` numbers a lane, for at most 8 lanes at a time."""

    def __init__(self, problem: Problem) -> None:
        n = self._n = problem.n
        self._divides = n >= _LEAST_DIVIDED
        self._outputs = problem.outputs
        self._edge_rows = np.ascontiguousarray(problem.edge_rows, dtype=np.int32)
        self._weighted = problem.weighted
        # The terminals or the root get the highest numbers.
        highest = np.zeros(n, dtype=bool)
        if self._weighted:
            highest[problem.root] = True
        else:
            highest[slice(None) if problem.terminals is None else problem.terminals] = True
        order = np.argsort(highest, kind="stable")
        self._ends = np.ascontiguousarray(np.argsort(order)[problem.ends], dtype=np.int32)
        self._terminals = int(highest.sum())
        # The outputs read only the sets that hold so many of the highest nodes.
        if set(self._outputs) == {Output.CONNECTED}:
            self._required = self._terminals
        else:
            self._required = int(problem.tokens < 2)
        rows = problem.weight_rows
        self._weight_rows = (np.zeros(n) if rows is None else rows[order]).astype(np.int32)

    def seconds(self, lanes: int, exact: bool) -> float:
        n = min(self._n, _COUNTED_NODES)
        if exact and self._divides:
            # For each set: the work on its power series, and the sums over the high nodes.
            high_sums = (3 / 2) ** max(n - 1 - _division.LOW_NODES, 0)
            each = _TERMS_PER_SERIES_STEP * n * n + _TERMS_PER_HIGH_SUM * high_sums
            terms = 2.0 ** (n - bool(self._required)) * each
        else:
            # Each required node past the first two drops a third of the last convolution.
            last = (2 / 3) ** max(min(self._required, n - LOW_NODES) - 2, 0)
            # The earlier convolutions add up to about 5/4 of a whole last one.
            terms = 3.0 ** (n - 2) * (5 / 4 + last) + _TERMS_PER_ENTRY * 2.0**n
        terms += _TERMS_PER_ENTRY * len(self._ends)
        return math.fsum(_CELL_SECONDS + terms * _TERM_SECONDS[size] for size in _cells(lanes))

    def memory(self, lanes: int, exact: bool) -> float:
        n = min(self._n, _COUNTED_NODES)
        tables = (2 + self._weighted + _SPARE_TABLES) * 2.0**n + 3.0 ** min(n, LOW_NODES)
        if exact and self._divides:
            tables += 3 * n * 2**_division.LOW_NODES
        cell = 4 * CELL_LANES if exact else 8 * max(_cells(lanes), default=1)
        return cell * (tables + 2 * n * n + 2 * len(self._ends) + n + 16)

    def floats(self, inputs: Floats, budget: Budget) -> Floats:
        return self._evaluate(inputs, None, budget)

    def residues(self, inputs: Residues, primes: Residues, budget: Budget) -> Residues:
        return self._evaluate(inputs, primes, budget)

    def _evaluate(
        self, inputs: NDArray[Any], primes: Residues | None, budget: Budget
    ) -> NDArray[Any]:
        what = f"the table of the subsets of {self._n} nodes"
        lanes = inputs.shape[1]
        budget.require(self.memory(lanes, primes is not None), what)
        result = np.empty((len(self._outputs), lanes), dtype=inputs.dtype)
        first = 0
        for size in _cells(lanes):
            chosen = np.minimum(np.arange(first, first + size), lanes - 1)  # pads with the last
            with Arena(budget, what) as arena:
                cells = Cells(arena, inputs[:, chosen], None if primes is None else primes[chosen])
                result[:, chosen] = self._read(cells)
            budget.check()
            first += size
        return result

    def _read(self, cells: Cells) -> NDArray[Any]:
        table = Components(
            cells, self._n, self._ends, self._edge_rows, self._required, self._divides
        )
        if self._weighted:
            return table.weighted(self._weight_rows)[list(map(WEIGHTED.index, self._outputs))]
        return table.connection(self._terminals)[list(map(CONNECTION.index, self._outputs))]


def _cells(lanes: int) -> list[int]:
    """The cells that hold so many lanes. A lane rounds alike in either size."""
    full, rest = divmod(lanes, CELL_LANES)
    return [CELL_LANES] * full + ([CELL_LANES] if rest >= _LEAST_PADDED else [1] * rest)
