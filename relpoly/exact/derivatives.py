"""Derivatives of an index by many inputs at once, from backward replays of one record.

The backward replay is wrapped as a circuit, so it shares the threads, the limits and the
modular arithmetic of every other exact computation.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..model.measures import Output
from ..model.network import Indices
from ..model.numbers import Floats
from ..model.problem import Problem
from ..runtime._arena import Arena
from ..runtime.budget import Budget
from .joins.circuit import JoinCircuit, plan_joins
from .joins.replay._adjoint import (
    EXTENDED_STEP,
    extended_gradient,
    float_gradient,
    residue_gradient,
)
from .lanes.circuit import Circuit, Residues
from .lanes.modular import Interpolation, integer_polynomials
from .lanes.scheduling import run_lanes
from .underflow import may_underflow

Setting: TypeAlias = dict[int, int]
"""Input rows that one replay overwrites, and the number that each of them gets."""

_WHAT = "the backward replay"
# Rough costs of one term, forwards and backwards.
_FLOAT_SECONDS, _RESIDUE_SECONDS, _EXTENDED_SECONDS = 5e-9, 15e-9, 40e-9
_TABLE_BYTES = 4  # of all tables, for each term
_LANES_A_REPLAY = 4  # forward lanes that take as long

_FAINT = 1e-200  # a value below this leaves its smaller derivatives too little room above underflow
_CANCELLED = 1e-4  # a difference below this share of its terms has under 12 digits left
_NOISE = 2.0**-96  # below this share it is the rounding of extended numbers
_EXTENDED_VERSION = 1  # of the lanes that checkpoints keep of extended replays


class Slopes(NamedTuple):
    """Floats, or ``mpq`` objects if p is exact. All are in units of ``2 ** exponent``."""

    values: NDArray[Any]
    """For each setting, what was differentiated: the output, or minus its complement."""
    derivatives: NDArray[Any]
    """Shape (settings, rows), or if paired (settings, 2 * rows)."""
    differences: NDArray[Any]
    """If paired, the first half of the derivatives less the second."""
    exponent: int = 0


@dataclass(frozen=True)
class _Backward:
    """A circuit whose outputs are the value that it differentiates, then the derivatives.

    If ``extended``, it gives those three times: the high parts, the low parts and the steps.
    """

    joins: JoinCircuit
    output: Output
    complement: int
    rows: Indices
    extended: bool = False

    def seconds(self, lanes: int, exact: bool) -> float:
        each = _RESIDUE_SECONDS if exact else _EXTENDED_SECONDS if self.extended else _FLOAT_SECONDS
        return lanes * self.joins.terms * each

    def memory(self, lanes: int, exact: bool) -> float:
        return self.joins.terms * _TABLE_BYTES * (3 if self.extended else 1)

    def floats(self, inputs: Floats, budget: Budget) -> Floats:
        record, kept, lanes = self.joins.record(budget), np.append(-1, self.rows), []
        gradient = extended_gradient if self.extended else float_gradient
        with Arena(budget, _WHAT) as arena:
            for given in np.ascontiguousarray(inputs.T):
                found = np.zeros((len(given) + 1, 3) if self.extended else len(given) + 1)
                if gradient(arena, record, given, found, self.output, self.complement):
                    found *= (-1, -1, 1) if self.extended else -1
                lanes.append(found[kept].T.ravel())
        return np.column_stack(lanes)

    def residues(self, inputs: Residues, primes: Residues, budget: Budget) -> Residues:
        record, kept, lanes = self.joins.record(budget), np.append(-1, self.rows), []
        with Arena(budget, _WHAT) as arena:
            for given, prime in zip(np.ascontiguousarray(inputs.T), primes.tolist(), strict=True):
                found = np.zeros(len(given) + 1, dtype=np.uint32)
                residue_gradient(arena, record, given, found, self.output, prime)
                lanes.append(found[kept])
        return np.column_stack(lanes)


@dataclass(frozen=True)
class _Named(Interpolation):
    name: str
    """Keeps checkpoints of derivatives apart from those of values."""

    def identity(self) -> str:
        return self.stored_as("_Named", name=self.name)


class _SettingLanes:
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
    """Differentiates one output of a problem by some of its input rows.

    With ``paired``, each row is an element's p, and the derivatives by the q rows follow those by
    the p rows. They are the output when the element works and when it fails. Their difference
    would cancel, so floats use minus the output's complement where that is smaller, unless
    ``of_loss`` asks for the measure's bad output itself.

    Floats are computed again in extended numbers if they underflow, and with ``of_loss`` if a
    difference cancels. The plan is made for about ``replays`` settings in all.
    """

    def __init__(
        self,
        problem: Problem,
        rows: Indices,
        replays: int,
        budget: Budget,
        *,
        paired: bool,
        of_loss: bool = False,
    ) -> None:
        (output,), kind = problem.outputs, problem.kind
        self.budget, self.paired, self.of_loss = budget, paired, of_loss
        self.name = f"derivatives{' of the loss' * of_loss} by {rows.tolist()}"
        complement = -1
        if paired:
            problem, rows = (
                problem.replace(outputs=(kind.good, kind.bad)),
                np.append(rows, rows + 1),
            )
            other = kind.bad if output is kind.good else kind.good
            output, complement = (kind.bad, -1) if of_loss else (output, other)
        joins = plan_joins(problem, max(1, _LANES_A_REPLAY * replays), False, budget)
        self.circuit = _Backward(joins, output, complement, rows)
        self._expect(self.circuit, replays, False)
        joins.record(budget)  # now, before threads share it

    def _expect(self, circuit: _Backward, replays: int, exact: bool) -> None:
        seconds, memory = circuit.seconds(replays, exact), circuit.memory(1, exact)
        circuit.joins.expect_replays(seconds, memory, _WHAT, self.budget)

    def __call__(self, problem: Problem, settings: Sequence[Setting], point: int = 0) -> Slopes:
        """The derivatives under each setting. ``problem`` may differ in the values of ``p``."""
        if problem.exact:
            return self._slopes(self._exact(problem, settings, point))
        inputs = problem.float_inputs(point)
        lanes = _SettingLanes(inputs, settings, self.name)
        found = self._slopes(run_lanes(problem, self.circuit, lanes, self.budget).T)
        if not self.paired:
            return found
        faint = np.abs(found.values).max() < _FAINT * float(problem.total)
        works = np.split(found.derivatives, 2, axis=1)[0]
        cancelled = self.of_loss and np.any(np.abs(found.differences) < _CANCELLED * works)
        if not cancelled and not (faint and may_underflow(problem, point)):
            return found
        circuit = replace(self.circuit, extended=True)
        self._expect(circuit, len(settings), False)
        lanes = _SettingLanes(inputs, settings, f"extended {_EXTENDED_VERSION}: {self.name}")
        return self._extended(run_lanes(problem, circuit, lanes, self.budget).T)

    def _slopes(self, found: NDArray[Any]) -> Slopes:
        """From a line for each setting, with its value and then its derivatives."""
        derivatives = found[:, 1:]
        differences = (
            np.subtract(*np.split(derivatives, 2, axis=1)) if self.paired else found[:, :0]
        )
        return Slopes(found[:, 0], derivatives, differences)

    def _extended(self, found: Floats) -> Slopes:
        high, low, steps = np.split(found, 3, axis=1)
        bits = (EXTENDED_STEP * steps).astype(np.int64)
        sizes = (bits + np.frexp(high)[1])[high != 0]
        exponent = int(sizes.max()) if sizes.size else 0
        shift = (bits - exponent).clip(-4 * 1024, 4 * 1024).astype(np.intc)  # past any float
        main, rest = self._slopes(np.ldexp(high, shift)), self._slopes(np.ldexp(low, shift))
        differences = main.differences + rest.differences
        works = np.split(main.derivatives, 2, axis=1)[0]
        differences[np.abs(differences) < _NOISE * np.abs(works)] = 0
        return Slopes(main.values, main.derivatives, differences, exponent)

    def _exact(self, problem: Problem, settings: Sequence[Setting], point: int) -> NDArray[Any]:
        circuit, budget = self.circuit, self.budget
        constants, denominator = problem.exact_inputs(point)
        one = _Named((), (denominator * problem.ceiling()).bit_length(), self.name)
        self._expect(circuit, one.lanes * len(settings), True)
        budget.require(len(settings) * len(circuit.rows) * one.memory(), "the exact result")
        exact = np.empty((len(settings), 1 + len(circuit.rows)), dtype=object)
        for position, setting in enumerate(settings):
            inputs = [mpq(setting.get(row, x)) for row, x in enumerate(constants)]
            rows = integer_polynomials(problem, circuit, one, inputs, denominator, budget)
            exact[position] = [mpq(numerator, denominator) for (numerator,) in rows]
        return exact


def by_weights(problem: Problem, budget: Budget) -> NDArray[Any]:
    """Shape (sources, n, points): the chance that a source and a node are connected, or apart.

    The source of ``REACHED`` is the root. ``TOGETHER`` is the sum of ``w[u] * w[v] * P(u, v)``,
    so where only u has weight, its derivative by ``w[v]`` is ``P(u, v)``; and so for ``APART``.
    Their diagonal is 0.
    """
    n, p = problem.n, problem.p
    problem = problem.replace(weights=[mpq(0)] * n)
    rows = problem.weight_rows
    assert p is not None and rows is not None
    settings = [{row: 1} for row in rows.tolist()] if problem.tokens == 2 else [{}]
    budget.require(8.0 * len(settings) * n * (p.points + 2), f"the result for {n:,} nodes")
    slopes = Differentiator(problem, rows, len(settings) * p.points, budget, paired=False)
    found = np.empty((len(settings), n, p.points), dtype=p.values.dtype)
    for point in range(p.points):
        np.minimum(slopes(problem, settings, point).derivatives, 1, out=found[:, :, point])
    budget.drop_kept()
    return found
