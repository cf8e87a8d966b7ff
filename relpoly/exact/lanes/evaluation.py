"""Turns a circuit into the answer that a problem asks for: floats, rationals or polynomials."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import mpq

from ...graphs.spanning import forest_bits
from ...model.measures import Output
from ...model.numbers import Floats
from ...model.polynomial import Polynomial
from ...model.problem import VARIABLE, Problem
from ...runtime.budget import Budget
from ._modular import scale
from .circuit import Circuit, Residues
from .modular import Interpolation, integer_polynomials
from .scheduling import run_lanes

_FEW_BITS = 88  # three primes: a closer bound would not pay for itself


@dataclass(frozen=True)
class HForm(Interpolation):
    """R / p**shift as a polynomial in q."""

    shift: int

    def identity(self) -> str:
        return self.stored_as("HForm", shift=self.shift)

    def assign(self, inputs: Residues, points: Residues, primes: Residues) -> None:
        inputs[VARIABLE], inputs[VARIABLE + 1] = primes + 1 - points[0], points[0]

    def correct(self, values: Residues, points: Residues, primes: Residues) -> None:
        scale(values, primes + 1 - points[0], -self.shift, primes)


@dataclass(frozen=True)
class FForm(Interpolation):
    """R / p**size as a polynomial in x = q / p."""

    def identity(self) -> str:
        return self.stored_as("FForm")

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
        # A line for each pair of rows that varies from lane to lane.
        self.curves = problem.p.values if problem.p.values.ndim > problem.p.per_element else None
        self.count, self.rows = problem.p.points, len(self.inputs)

    def evaluate(self, circuit: Circuit, start: int, stop: int, budget: Budget) -> Floats:
        inputs = self.inputs[:, None].repeat(stop - start, axis=1)
        if self.curves is not None and self.count > 1:
            given = np.atleast_2d(self.curves)[:, start:stop]
            pairs = inputs[VARIABLE : VARIABLE + 2 * len(given)]
            pairs[int(self.flipped) :: 2], pairs[1 - self.flipped :: 2] = given, 1 - given
        return circuit.floats(inputs, budget)

    def describe(self) -> bytes:
        curves = None if self.curves is None else self.curves.tolist()
        return repr((self.inputs.tolist(), curves, self.flipped)).encode()


class Evaluation:
    """What it takes to answer a problem, known before a circuit is chosen."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem = problem
        self.seconds = self.memory = 0.0
        if problem.p is None:
            self._constants, self._denominator = problem.exact_inputs()
            self._interpolation = interpolation = _polynomial_interpolation(
                problem, self._denominator, budget
            )
            self.lanes = interpolation.lanes
            self.seconds, self.memory = interpolation.seconds(), interpolation.memory()
        elif problem.p.exact:
            points = range(problem.p.points)
            self.lanes = sum(self._rational(point)[0].lanes for point in points)
        else:
            self.lanes = problem.p.points

    def _rational(self, point: int) -> tuple[Interpolation, list[Any], Any]:
        constants, denominator = self.problem.exact_inputs(point)
        bits = (denominator * self.problem.ceiling()).bit_length()
        return Interpolation((), bits), constants, denominator

    def compute(self, circuit: Circuit, budget: Budget) -> list[Any]:
        """For each output, a ``Polynomial`` or an array with one value a point."""
        p, problem = self.problem.p, self.problem
        if p is None:
            return self._polynomials(problem, circuit, budget)
        if not p.exact:
            return list(run_lanes(problem, circuit, _FloatLanes(self.problem), budget))
        values = np.empty((len(problem.outputs), p.points), dtype=object)
        for point in range(p.points):
            interpolation, constants, denominator = self._rational(point)
            found = integer_polynomials(
                problem, circuit, interpolation, constants, denominator, budget
            )
            values[:, point] = [mpq(numerator, denominator) for (numerator,) in found]
        return list(values)

    def _polynomials(self, problem: Problem, circuit: Circuit, budget: Budget) -> list[Any]:
        interpolation, denominator = self._interpolation, self._denominator
        found = integer_polynomials(
            problem, circuit, interpolation, self._constants, denominator, budget
        )
        if isinstance(interpolation, HForm):
            shift = min(interpolation.shift, self.problem.size)  # less only if the result is 0
            return [Polynomial._from_q_powers(found[0], shift, self.problem.size)]
        return [Polynomial(f) if denominator == 1 else Polynomial(f) / denominator for f in found]


def _polynomial_interpolation(problem: Problem, denominator: Any, budget: Budget) -> Interpolation:
    m, n = problem.size, problem.n
    everyone = problem.terminals is None or len(problem.terminals) == n
    if problem.outputs == (Output.CONNECTED,) and everyone and problem.plain:
        # The H coefficients are not negative, and they add up to the number of spanning trees.
        bits = m + 1 if m < _FEW_BITS else min(m + 1, forest_bits(n, problem.ends, budget))
        return HForm((max(m - n + 1, 0),), bits, n - 1)
    return FForm((m,), m + (denominator * problem.ceiling()).bit_length())
