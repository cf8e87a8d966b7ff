"""Derivatives of an index by many inputs at once, from backward replays of one record.

The backward replay is wrapped as a circuit, so it shares the threads, the limits and the
modular arithmetic of every other exact computation.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..model.network import Indices
from ..model.problem import Problem
from ..runtime._arena import Arena
from ..runtime.budget import Budget
from .joins.circuit import JoinCircuit
from .joins.replay._adjoint import gradient
from .lanes.circuit import Circuit, Floats, Output, Question, Residues
from .lanes.modular import Sampling, integer_polynomials
from .lanes.scheduling import refuse_if_hopeless, run_lanes

Setting: TypeAlias = dict[int, int]
"""Input rows that one replay overwrites, each with 0 or 1."""

_WHAT = "the backward replay"
_COMPLEMENT = {
    Output.CONNECTED: Output.DISCONNECTED,
    Output.INDUCED: Output.DISCONNECTED,
    Output.REACHED: Output.LOST,
    Output.APART: Output.TOGETHER,
}
# Rough costs of one term, forwards and backwards.
_FLOAT_SECONDS, _RESIDUE_SECONDS = 5e-9, 15e-9
_COMPILE_SECONDS = 16e-9
_RECORD_BYTES, _TABLE_BYTES = 12, 4
_LANES_A_REPLAY = 4  # forward lanes that take as long


class Slopes(NamedTuple):
    """Floats, or ``mpq`` objects if p is exact."""

    values: NDArray[Any]
    """For each setting, what was differentiated: the output, or minus its complement."""
    derivatives: NDArray[Any]
    """Shape (settings, rows)."""


class _Backward:
    """A circuit whose outputs are the value that it differentiates, then the derivatives."""

    def __init__(self, joins: JoinCircuit, output: Output, complement: int, rows: Indices) -> None:
        self.joins, self.output, self.complement, self.rows = joins, output, complement, rows
        self.terms = joins.plan.operations + 30 * len(joins.plan.ends)

    def seconds(self, lanes: int, exact: bool) -> float:
        return lanes * self.terms * (_RESIDUE_SECONDS if exact else _FLOAT_SECONDS)

    def memory(self, lanes: int, exact: bool) -> float:
        return self.terms * _TABLE_BYTES

    def floats(self, inputs: Floats, budget: Budget) -> Floats:
        return self._replay(inputs, [0] * inputs.shape[1], budget)

    def residues(self, inputs: Residues, primes: Residues, budget: Budget) -> Residues:
        return self._replay(inputs, primes.tolist(), budget)

    def _replay(self, inputs: NDArray[Any], primes: list[int], budget: Budget) -> NDArray[Any]:
        record, output, complement = self.joins.record(budget), self.output, self.complement
        outputs = np.empty((1 + len(self.rows), len(primes)), dtype=inputs.dtype)
        with Arena(budget, _WHAT) as arena:
            for lane, prime in enumerate(primes):
                given = np.ascontiguousarray(inputs[:, lane])
                slopes = np.zeros_like(given)
                outputs[0, lane] = gradient(arena, record, given, slopes, output, complement, prime)
                outputs[1:, lane] = slopes[self.rows]
        return outputs


@dataclass(frozen=True)
class _Named(Sampling):
    name: str
    """Keeps checkpoints of derivatives apart from those of values."""


class _FloatLanes:
    exact = False

    def __init__(self, inputs: Floats, settings: Sequence[Setting], name: str) -> None:
        self.inputs, self.settings, self.name = inputs, settings, name
        self.count, self.rows = len(settings), len(inputs)

    def evaluate(self, circuit: Circuit, start: int, stop: int, budget: Budget) -> Floats:
        inputs = self.inputs[:, None].repeat(stop - start, axis=1)
        for lane, setting in enumerate(self.settings[start:stop]):
            inputs[list(setting), lane] = list(setting.values())
        return circuit.floats(inputs, budget)

    def describe(self) -> bytes:
        return repr((self.name, self.inputs.tolist(), self.settings)).encode()


class Differentiator:
    """Differentiates one output of a question by some of its input rows.

    With ``paired``, each row is an element's p, and the derivatives by the q rows follow those by
    the p rows. They are the output when the element works and when it fails. Their difference
    would cancel, so floats use minus the output's complement where that is smaller.
    The plan is made for about ``replays`` settings in all.
    """

    def __init__(
        self, question: Question, rows: Indices, replays: int, budget: Budget, *, paired: bool
    ) -> None:
        (output,) = question.outputs
        self.question, self.budget = question, budget
        self.name = f"derivatives by {rows.tolist()}"
        joins = JoinCircuit(question, max(1, _LANES_A_REPLAY * replays), False, budget)
        if paired and joins.rule.close_once:  # the complement is the sum of the rows that end
            joins.rule = joins.rule._replace(keep_failures=True)
        if paired:
            self.circuit = _Backward(joins, output, _COMPLEMENT[output], np.append(rows, rows + 1))
        else:
            self.circuit = _Backward(joins, output, -1, rows)
        self._expect(replays, False)
        joins.record(budget)  # now, before threads share it

    def _expect(self, replays: int, exact: bool) -> None:
        circuit, joins = self.circuit, self.circuit.joins
        joins.require_width()
        seconds = circuit.terms * _COMPILE_SECONDS + circuit.seconds(replays, exact)
        memory = circuit.terms * (_RECORD_BYTES + _TABLE_BYTES)
        what = f"{_WHAT}, with a boundary of {joins.plan.width} nodes,"
        refuse_if_hopeless(seconds, memory, what, self.budget)

    def __call__(self, problem: Problem, settings: Sequence[Setting], point: int = 0) -> Slopes:
        """The derivatives at one point of a problem's p, under each setting."""
        question, circuit, budget = self.question, self.circuit, self.budget
        if not problem.exact:
            lanes = _FloatLanes(problem.float_inputs(point), settings, self.name)
            found = run_lanes(question, circuit, lanes, budget)
            return Slopes(found[0], found[1:].T)
        constants, denominator = problem.exact_inputs(point)
        sampling = _Named((), (denominator * problem.ceiling()).bit_length(), self.name)
        self._expect(sampling.lanes * len(settings), True)
        budget.require(len(settings) * len(circuit.rows) * sampling.memory(), "the exact result")
        exact = np.empty((len(settings), 1 + len(circuit.rows)), dtype=object)
        for position, setting in enumerate(settings):
            inputs = [mpq(setting.get(row, x)) for row, x in enumerate(constants)]
            rows = integer_polynomials(question, circuit, sampling, inputs, denominator, budget)
            exact[position] = [mpq(numerator, denominator) for (numerator,) in rows]
        return Slopes(exact[:, 0], exact[:, 1:])


def by_weights(problem: Problem, budget: Budget) -> NDArray[Any]:
    """Shape (sources, n, points): the chance that a source and a node are connected, or apart.

    The source of ``REACHED`` is the root. ``TOGETHER`` is the sum of ``w[u] * w[v] * P(u, v)``,
    so where only u has weight, its derivative by ``w[v]`` is ``P(u, v)``; and so for ``APART``.
    Their diagonal is 0.
    """
    n, p = problem.n, problem.p
    problem = problem._replace(weights=[mpq(0)] * n)
    question = problem.question()
    rows = question.weight_rows
    assert p is not None and rows is not None
    settings = [{row: 1} for row in rows.tolist()] if problem.tokens == 2 else [{}]
    budget.require(8.0 * len(settings) * n * (p.points + 2), f"the result for {n:,} nodes")
    slopes = Differentiator(question, rows, len(settings) * p.points, budget, paired=False)
    found = np.empty((len(settings), n, p.points), dtype=p.values.dtype)
    for point in range(p.points):
        np.minimum(slopes(problem, settings, point).derivatives, 1, out=found[:, :, point])
    budget.drop_kept()
    return found
