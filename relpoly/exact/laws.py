"""The law of a count, as the coefficients of a polynomial in z that the joins compute.

The series replay is wrapped as a circuit, so it shares the threads, the limits and the modular
arithmetic of every other exact computation.
"""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..model.errors import LimitExceeded
from ..model.network import Indices
from ..model.numbers import Floats
from ..model.problem import Problem
from ..runtime._arena import Arena
from ..runtime.budget import Budget
from ..runtime.cpu import vector_level
from .certain import contracted
from .joins.circuit import plan_joins
from .joins.replay._series import expand
from .lanes.circuit import Circuit, Residues
from .lanes.modular import Interpolation, integer_polynomials
from .lanes.scheduling import run_lanes

_VERSION = 1  # of what identifies these jobs in a checkpoint
_MOST_ENTRIES = 2**30 - 1  # of a law, so that the sum of two powers fits an int
# Rough costs on one core: of a term, and of a product of two coefficients.
_TERM_SECONDS, _FLOAT_SECONDS, _RESIDUE_SECONDS = 40e-9, 0.1e-9, 1e-9
_ENTRY_BYTES = 16  # of a series, beside its coefficients
_FLOAT_BYTES, _RATIONAL_BYTES = 16.0, 100.0  # of an entry of the result, with its copies


class _Series:
    """A circuit whose outputs are the coefficients of a problem's one output."""

    def __init__(
        self, problem: Problem, powers: Indices, length: int, typical: int, budget: Budget
    ) -> None:
        self.output, self.powers = problem.outputs[0], powers
        self.length, self.typical = length, typical
        # The plan is for as many plain lanes as take as long. A lane takes about 1 ns a term.
        assert problem.p is not None
        lanes = problem.p.points * int(self._term_seconds(problem.exact) / 1e-9)
        self.joins = plan_joins(contracted(problem), lanes, False, budget)

    def _term_seconds(self, exact: bool) -> float:
        return _TERM_SECONDS + self.typical**2 / 2 * (_RESIDUE_SECONDS if exact else _FLOAT_SECONDS)

    def seconds(self, lanes: int, exact: bool) -> float:
        # Most terms have a short factor. About a tenth are taken to have two long ones.
        return lanes * self.joins.terms * (_TERM_SECONDS + self._term_seconds(exact) / 10)

    def memory(self, lanes: int, exact: bool) -> float:
        return self.joins.plan.entries * (_ENTRY_BYTES + 4 * self.typical) + 8 * lanes * self.length

    def floats(self, inputs: Floats, budget: Budget) -> Floats:
        return self._replay(inputs, [1] * inputs.shape[1], budget)

    def residues(self, inputs: Residues, primes: Residues, budget: Budget) -> Residues:
        laws = self._replay(inputs.astype(np.uint64), primes.tolist(), budget)
        return laws.astype(np.uint32, order="C")

    def _replay(self, inputs: NDArray[Any], primes: list[int], budget: Budget) -> NDArray[Any]:
        record, level = self.joins.record(budget), vector_level()
        laws = np.zeros((len(primes), self.length), dtype=inputs.dtype)
        for lane, prime in enumerate(primes):
            if lane and prime == primes[lane - 1] > 1:  # this lane only fills a strip
                laws[lane] = laws[lane - 1]
                continue
            given = np.ascontiguousarray(inputs[:, lane])
            with Arena(budget, "the series replay") as arena:
                expand(arena, level, record, given, self.powers, self.output, laws[lane], prime)
        return laws.T


@dataclass(frozen=True)
class _Exact(Interpolation):
    name: str

    def identity(self) -> str:
        return self.stored_as("Series", name=self.name)


class _Points:
    """The float lanes: one for each point of p."""

    exact = False

    def __init__(self, problem: Problem, rows: int, name: str) -> None:
        assert problem.p is not None
        self.problem, self.name, self.count, self.rows = problem, name, problem.p.points, rows

    def evaluate(self, circuit: Circuit, start: int, stop: int, budget: Budget) -> Floats:
        inputs = np.ones((self.rows, stop - start))
        for point in range(start, stop):
            constants = self.problem.float_inputs(point)[: self.problem.z_row]
            inputs[: len(constants), point - start] = constants
        return circuit.floats(inputs, budget)

    def describe(self) -> bytes:
        assert self.problem.p is not None
        given = (self.problem.float_inputs().tolist(), self.problem.p.values.tolist())
        return repr((self.name, given)).encode()


def laws_of(
    problem: Problem, powers: list[int], length: int, typical: int, what: str, budget: Budget
) -> NDArray[Any]:
    """Shape (points, length), of floats or ``mpq``. The last entry holds all higher powers too.

    The input rows from ``z_row`` on are these ``powers`` of z. For the forecast, a series in a
    large table has about ``typical`` coefficients.
    """
    p = problem.p
    assert p is not None
    if length > _MOST_ENTRIES:
        raise LimitExceeded(f"{what} would have {length:,} entries")
    budget.require((_RATIONAL_BYTES if p.exact else _FLOAT_BYTES) * p.points * length, what)
    if not p.points:
        return np.zeros((0, length), dtype=p.values.dtype)
    every = np.pad(np.array([min(k, length) for k in powers], dtype=np.int32), (problem.z_row, 0))
    digest = hashlib.sha256(every.astype("<i4").tobytes()).hexdigest()
    name = f"series version {_VERSION}, of {length} entries, with the powers {digest}"
    circuit = _Series(problem, every, length, typical, budget)
    if not p.exact:
        _prepare(circuit, p.points, False, what, budget)
        return run_lanes(problem, circuit, _Points(problem, len(every), name), budget).T
    laws = np.empty((p.points, length), dtype=object)
    for point, law in enumerate(laws):
        constants, denominator = problem.exact_inputs(point)
        constants[problem.z_row :] = [mpq(1)] * len(powers)
        exact = _Exact((), denominator.bit_length(), name)
        budget.require(length * exact.memory(), what)
        _prepare(circuit, exact.lanes * p.points, True, what, budget)
        found = integer_polynomials(problem, circuit, exact, constants, denominator, budget)
        law[:] = [mpq(numerator, denominator) for (numerator,) in found]
    return laws


def _prepare(circuit: _Series, lanes: int, exact: bool, what: str, budget: Budget) -> None:
    """Refuse hopeless work. Otherwise make the record now, before threads share it."""
    seconds, memory = circuit.seconds(lanes, exact), circuit.memory(1, exact)
    circuit.joins.expect_replays(seconds, memory, what, budget)
    circuit.joins.record(budget)
