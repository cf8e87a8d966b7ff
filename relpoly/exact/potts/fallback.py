"""What gives a float whose terms cancel too much for Potts tables: the joins, or exact residues."""

import math
import threading
from typing import Any

import numpy as np
from gmpy2 import mpq, mpz

from ...model.numbers import Floats
from ...model.problem import ONE, Problem
from ...runtime.budget import Budget
from ..joins.circuit import PLANNING_SECONDS, JoinCircuit, plan_joins
from ..joins.plan import EFFORT
from ..lanes.circuit import Circuit
from ..lanes.modular import Interpolation, ModularLanes, remaindered

_WHAT = "the value, whose terms cancel in Potts tables,"
_SHORT_SECONDS = 0.02  # such work is not worth planning another way


class Fallback:
    """For a circuit of ``lanes`` lanes in all. No choice here depends on the order of calls."""

    def __init__(self, problem: Problem, lanes: int) -> None:
        self._problem, self._lanes = problem, lanes
        self._plans: dict[float, JoinCircuit] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Fallback, (self._problem, self._lanes)

    def _joins(self, planning_seconds: float, budget: Budget) -> JoinCircuit:
        # In powers of two, so that like calls share a plan.
        seconds = min(2.0 ** math.floor(math.log2(planning_seconds)), PLANNING_SECONDS)
        with self._lock:
            if seconds not in self._plans:
                joins = plan_joins(self._problem, self._lanes, False, budget, seconds)
                self._plans[seconds] = joins
            return self._plans[seconds]

    def beats(self, seconds: float, lanes: int, budget: Budget) -> bool:
        """Whether a quick plan for the joins takes less than ``seconds`` for these lanes."""
        if seconds < _SHORT_SECONDS:
            return False
        return _seconds(self._joins(EFFORT * seconds / 8, budget), lanes, budget) < seconds

    def floats(self, inputs: Floats, potts: Circuit, budget: Budget) -> Floats:
        exact = [self._exact_lanes(column) for column in inputs.T]
        seconds = sum(potts.seconds(lanes.lanes, True) + lanes.seconds() for lanes, _, _ in exact)
        joins = self._joins(EFFORT * seconds, budget)
        by_joins = _seconds(joins, len(exact), budget)
        if by_joins <= seconds:
            budget.expect(by_joins, _WHAT)
            return joins.floats(np.ascontiguousarray(inputs), budget)
        budget.expect_batches(seconds, _WHAT)
        return np.array([_rounded(ModularLanes(*x, budget), potts, budget) for x in exact]).T

    def _exact_lanes(self, inputs: Floats) -> tuple[Interpolation, list[Any], Any]:
        """The floats of one lane as rationals, and the residues that it takes to find outputs."""
        problem, rows = self._problem, list(map(mpq, inputs.tolist()))
        bits, ceiling = 0, mpq(1)
        for row, count in enumerate(np.bincount(problem.edge_rows).tolist()):
            if count and row != ONE:
                lesser = row + (rows[row] > rows[row + 1])
                rows[2 * row + 1 - lesser] = 1 - rows[lesser]
                bits += count * (rows[row].denominator.bit_length() - 1)
        if problem.weight_rows is not None:
            weights = [rows[row] for row in problem.weight_rows.tolist()]
            bits += problem.tokens * max(w.denominator.bit_length() - 1 for w in weights)
            ceiling = sum(weights, ceiling) ** problem.tokens
        return Interpolation((), bits + mpz(ceiling).bit_length() + 1), rows, mpz(1) << bits


def _seconds(joins: JoinCircuit, lanes: int, budget: Budget) -> float:
    fits = joins.memory(lanes, False) <= budget.memory
    return joins.seconds(lanes, False) if fits else math.inf


def _rounded(lanes: ModularLanes, circuit: Circuit, budget: Budget) -> list[float]:
    residues = lanes.evaluate(circuit, 0, lanes.count, budget).T.tolist()
    return [float(mpq(x, lanes.denominator)) for x in remaindered(residues, lanes.moduli, budget)]
