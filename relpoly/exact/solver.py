"""Runs the parts that the chooser planned, and combines their results."""

from functools import reduce
from typing import Any

import numpy as np

from ..model.polynomial import Polynomial
from ..model.problem import Problem
from ..runtime.budget import Budget
from .chooser import CircuitPart, check_method, choose, choose_tables
from .joins.circuit import JoinCircuit
from .lanes.circuit import Circuit
from .lanes.modular import Interpolation, integer_polynomials
from .lanes.scheduling import refuse_if_hopeless, total_seconds
from .potts.circuit import PottsCircuit
from .underflow import without_underflow

_AT_ONCE = 1e-3  # seconds: shorter work is just done, with no look at the limits


def solve(problem: Problem, method: str, budget: Budget) -> Any:
    """The last output: a ``Polynomial``, or an array with one value a point of ``p``."""
    check_method(method, problem)
    if problem.p is not None and not problem.p.points:
        return np.empty(0)
    parts = choose(problem, method, budget)
    seconds = [part.seconds() for part in parts]
    hardest = parts[seconds.index(max(seconds))]
    if (total := sum(seconds)) > _AT_ONCE and isinstance(hardest, CircuitPart):
        if isinstance(hardest.circuit, JoinCircuit):
            hardest.circuit.require_width()
        what = _describe("polynomial" if problem.p is None else "value", hardest.circuit)
        refuse_if_hopeless(total, max(part.least_memory() for part in parts), what, budget)
    results = []
    for part in parts:
        results.append(part.compute(budget))
        budget.drop_kept()
    while len(results) > 1:  # in pairs, so that exact factors are of like size
        results = [reduce(_both, results[i : i + 2]) for i in range(0, len(results), 2)]
        budget.check()
    result = results[0][-1]
    if problem.p is None and result.size < problem.size:
        return result * Polynomial([1], "power", size=problem.size - result.size)
    if problem.exact:
        return result if problem.p is None else np.asarray(result, dtype=object)
    # Rounding can carry a sum of probabilities past 1.
    return without_underflow(problem, result if problem.weighted else np.minimum(result, 1.0))


def _both(a: list[Any], b: list[Any]) -> list[Any]:
    """The chance that two parts are both connected, and if asked for, that they are not."""
    return [a[0] * b[0]] if len(a) == 1 else [a[0] * b[0], a[1] + a[0] * b[1]]


def coefficients_of(
    problem: Problem,
    interpolation: Interpolation,
    constants: list[Any],
    denominator: Any,
    budget: Budget,
    circuit: Circuit | None = None,
) -> list[Any]:
    """The coefficients of a problem's one output, for any interpolation and constant inputs."""
    budget.require(interpolation.memory(), "the exact result")  # before any planning
    circuit = circuit or choose_tables(problem, interpolation.lanes, budget)
    seconds = interpolation.seconds() + total_seconds(circuit, interpolation.lanes, True)
    refuse_if_hopeless(seconds, circuit.memory(8, True), _describe("result", circuit), budget)
    found = integer_polynomials(problem, circuit, interpolation, constants, denominator, budget)
    budget.drop_kept()
    return found[0]


def _describe(kind: str, circuit: Circuit) -> str:
    if not isinstance(circuit, JoinCircuit | PottsCircuit):
        return f"the exact {kind}"
    return f"the exact {kind}, with a boundary of {circuit.plan.width} nodes,"
