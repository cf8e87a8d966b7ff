"""Answers a problem with circuits: split it, choose a method for each part, and combine."""

from functools import reduce
from typing import Any, NamedTuple

from ..model.polynomial import Polynomial
from ..model.problem import Problem
from ..runtime.budget import Budget
from .choice import choose_circuit
from .joins.circuit import PLANNING_SECONDS, JoinCircuit
from .lanes.circuit import Circuit, Output, Question
from .lanes.evaluation import Answer
from .lanes.modular import Sampling, integer_polynomials
from .lanes.scheduling import refuse_if_hopeless, strips, total_seconds
from .parts import independent_parts

_WHOLE = 24  # edges: a smaller graph is not worth splitting


class Part(NamedTuple):
    answer: Answer
    circuit: Circuit

    def seconds(self) -> float:
        answer = self.answer
        return answer.seconds + total_seconds(self.circuit, answer.lanes, answer.problem.exact)

    def least_memory(self) -> float:
        exact = self.answer.problem.exact
        return self.answer.memory + self.circuit.memory(strips(self.answer.lanes, exact)[-1], exact)


def prepare(
    problem: Problem, method: str, budget: Budget, planning_seconds: float = PLANNING_SECONDS
) -> list[Part]:
    """Plan each independent part of a problem."""
    splits = problem.outputs[0] is Output.CONNECTED and problem.node_p is None
    if splits and (len(problem.ends) > _WHOLE or method == "subsets"):
        problems = independent_parts(problem, budget)
    else:
        problems = [problem]
    parts = []
    for piece in problems:
        answer = Answer(piece, budget)
        if not budget.fits(answer.memory):  # no plan can help
            planning_seconds = 0
        circuit = choose_circuit(
            answer.question, method, answer.lanes, piece.exact, budget, planning_seconds
        )
        parts.append(Part(answer, circuit))
        budget.check()
    return parts


def solve(problem: Problem, method: str, budget: Budget) -> list[Any]:
    """For each output, a ``Polynomial`` or an array with one value a point."""
    parts = prepare(problem, method, budget)
    seconds = [part.seconds() for part in parts]
    if (total := sum(seconds)) > 1e-3:
        hardest = parts[seconds.index(max(seconds))]
        memory = max(part.least_memory() for part in parts)
        what = _describe("polynomial" if problem.p is None else "value", hardest.circuit)
        refuse_if_hopeless(total, memory, what, budget)
    results = []
    for answer, circuit in parts:
        results.append(answer.compute(circuit, budget))
        budget.drop_kept()
    while len(results) > 1:  # in pairs, so that exact factors are of like size
        pairs = [results[i : i + 2] for i in range(0, len(results), 2)]
        results = [reduce(_both, pair) for pair in pairs]
        budget.check()
    if problem.p is None and results[0][0].size < problem.size:
        return [results[0][0] * Polynomial([1], "power", size=problem.size - results[0][0].size)]
    return results[0]


def _both(a: list[Any], b: list[Any]) -> list[Any]:
    """The chance that two parts are both connected, and if asked for, that they are not."""
    return [a[0] * b[0]] if len(a) == 1 else [a[0] * b[0], a[1] + a[0] * b[1]]


def polynomials_by_joins(
    question: Question,
    sampling: Sampling,
    constants: list[Any],
    denominator: Any,
    budget: Budget,
    circuit: JoinCircuit | None = None,
) -> list[Any]:
    """The coefficients of a question's one output, for any sampling."""
    budget.require(sampling.memory(), "the exact result")
    circuit = circuit or JoinCircuit(question, sampling.lanes, True, budget)
    seconds = sampling.seconds() + total_seconds(circuit, sampling.lanes, True)
    refuse_if_hopeless(seconds, circuit.memory(8, True), _describe("result", circuit), budget)
    found = integer_polynomials(question, circuit, sampling, constants, denominator, budget)
    budget.drop_kept()
    return found[0]


def _describe(kind: str, circuit: Circuit) -> str:
    if not isinstance(circuit, JoinCircuit):
        return f"the exact {kind}"
    return f"the exact {kind}, with a boundary of {circuit.plan.width} nodes,"
