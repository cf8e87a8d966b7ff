"""Turns a circuit into the answer that a problem asks for: floats, rationals or polynomials."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import mpq

from ...graphs.spanning import forest_bits
from ...model.polynomial import Polynomial
from ...model.problem import VARIABLE, Problem
from ...runtime.budget import Budget
from ._modular import scale
from .circuit import Circuit, Floats, Output, Question, Residues
from .modular import Sampling, integer_polynomials
from .scheduling import run_lanes

_FEW_BITS = 88  # three primes: a closer bound would not pay for itself


@dataclass(frozen=True)
class HForm(Sampling):
    """R / p**shift as a polynomial in q."""

    shift: int

    def assign(self, inputs: Residues, points: Residues, primes: Residues) -> None:
        inputs[VARIABLE], inputs[VARIABLE + 1] = primes + 1 - points[0], points[0]

    def correct(self, values: Residues, points: Residues, primes: Residues) -> None:
        scale(values, primes + 1 - points[0], -self.shift, primes)


@dataclass(frozen=True)
class FForm(Sampling):
    """R / p**size as a polynomial in x = q / p."""

    def assign(self, inputs: Residues, points: Residues, primes: Residues) -> None:
        scale(inputs[VARIABLE], points[0] + 1, -1, primes)
        inputs[VARIABLE + 1] = primes + 1 - inputs[VARIABLE]

    def correct(self, values: Residues, points: Residues, primes: Residues) -> None:
        scale(values, points[0] + 1, self.degrees[0], primes)


class _FloatLanes:
    exact = False

    def __init__(self, problem: Problem) -> None:
        assert problem.p is not None
        self.inputs, self.flipped = problem.float_inputs(), problem.flipped
        self.curve = None if problem.p.per_element else problem.p.values
        self.count, self.rows = problem.p.points, len(self.inputs)

    def evaluate(self, circuit: Circuit, start: int, stop: int, budget: Budget) -> Floats:
        inputs = self.inputs[:, None].repeat(stop - start, axis=1)
        if self.curve is not None:
            inputs[VARIABLE + self.flipped] = self.curve[start:stop]
            inputs[VARIABLE + 1 - self.flipped] = 1 - self.curve[start:stop]
        return circuit.floats(inputs, budget)

    def describe(self) -> bytes:
        curve = None if self.curve is None else self.curve.tolist()
        return repr((self.inputs.tolist(), curve, self.flipped)).encode()


class Answer:
    """What it takes to answer a problem, known before a circuit is chosen."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.question = problem, problem.question()
        self.seconds = self.memory = 0.0
        if problem.p is None:
            self._constants, self._denominator = problem.exact_inputs()
            self._sampling = sampling = _polynomial_sampling(problem, self._denominator, budget)
            self.lanes = sampling.lanes
            self.seconds, self.memory = sampling.seconds(), sampling.memory()
        elif problem.p.exact:
            points = range(problem.p.points)
            self.lanes = sum(self._rational(point)[0].lanes for point in points)
        else:
            self.lanes = problem.p.points

    def _rational(self, point: int) -> tuple[Sampling, list[Any], Any]:
        constants, denominator = self.problem.exact_inputs(point)
        bits = (denominator * self.problem.ceiling()).bit_length()
        return Sampling((), bits), constants, denominator

    def compute(self, circuit: Circuit, budget: Budget) -> list[Any]:
        """For each output, a ``Polynomial`` or an array with one value a point."""
        p, question = self.problem.p, self.question
        if p is None:
            return self._polynomials(question, circuit, budget)
        if not p.exact:
            return list(run_lanes(question, circuit, _FloatLanes(self.problem), budget))
        values = np.empty((len(question.outputs), p.points), dtype=object)
        for point in range(p.points):
            sampling, constants, denominator = self._rational(point)
            found = integer_polynomials(question, circuit, sampling, constants, denominator, budget)
            values[:, point] = [mpq(numerator, denominator) for (numerator,) in found]
        return list(values)

    def _polynomials(self, question: Question, circuit: Circuit, budget: Budget) -> list[Any]:
        sampling, denominator = self._sampling, self._denominator
        found = integer_polynomials(
            question, circuit, sampling, self._constants, denominator, budget
        )
        if isinstance(sampling, HForm):
            shift = min(sampling.shift, self.problem.size)  # less only if the result is 0
            return [Polynomial._from_q_powers(found[0], shift, self.problem.size)]
        return [Polynomial(f) if denominator == 1 else Polynomial(f) / denominator for f in found]


def _polynomial_sampling(problem: Problem, denominator: Any, budget: Budget) -> Sampling:
    m, n = problem.size, problem.n
    everyone = problem.terminals is None or len(problem.terminals) == n
    if problem.outputs == (Output.CONNECTED,) and everyone:
        # The H coefficients are not negative, and they add up to the number of spanning trees.
        bits = m + 1 if m < _FEW_BITS else min(m + 1, forest_bits(n, problem.ends, budget))
        return HForm((max(m - n + 1, 0),), bits, n - 1)
    return FForm((m,), m + (denominator * problem.ceiling()).bit_length())
