"""Exact results from modular lanes: interpolation, then Chinese remaindering.

A lane is an evaluation point and a prime. One spare lane, at another point and modulo another
prime, checks the result, and so the bounds on its degree and its size as well.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import invert, mpz, prev_prime
from numpy.typing import NDArray

from ...model.errors import RelpolyError
from ...model.problem import Problem
from ...runtime._arena import Arena
from ...runtime.budget import Budget
from ._modular import interpolate, scale
from .circuit import Circuit, Residues
from .scheduling import run_lanes

FIRST_POINT = 2
"""Each variable takes the values 2, 3, ...: at 0 and 1 some substitutions divide by zero."""

_PRIME_BITS = 29.9  # of each of the first three million primes below 2**30
# Round figures for one core, not a fit: a lane's handling, and one step of its interpolation.
_LANE_SECONDS, _STEP_SECONDS = 1e-6, 1e-9
_LANE_BYTES, _POINT_BYTES = 40.0, 200.0  # a residue in a Python list, and an integer's overhead
_PRIMES_AT_ONCE, _MOST_KEPT_PRIMES = 2000, 10_000
_known_primes = [int(prev_prime(1 << 30))]


@dataclass(frozen=True)
class Interpolation:
    """How to read a circuit as integer polynomials. This base class has no variable."""

    degrees: tuple[int, ...]
    """At least the degree in each variable."""
    bits: int
    """Every coefficient is below ``2 ** bits`` in size."""

    def identity(self) -> str:
        """Part of the checkpoint format: it stays as it is when classes or fields are renamed."""
        return self.stored_as("Sampling")

    def stored_as(self, name: str, /, **more: object) -> str:
        fields = {"degrees": self.degrees, "bits": self.bits, **more}
        return f"{name}({', '.join(f'{key}={value!r}' for key, value in fields.items())})"

    def assign(self, inputs: Residues, points: Residues, primes: Residues) -> None:
        """Write the rows of the inputs that depend on ``points``, a row a variable."""

    def correct(self, values: Residues, points: Residues, primes: Residues) -> None:
        """Turn one output of the circuit into values of the polynomial."""

    @property
    def points(self) -> int:
        return math.prod([degree + 1 for degree in self.degrees])

    @property
    def primes(self) -> int:
        return int((self.bits + 1) / _PRIME_BITS) + 1

    @property
    def lanes(self) -> int:
        return self.points * self.primes + 1

    def seconds(self) -> float:
        """A rough time for all but the circuit."""
        return self.lanes * (_LANE_SECONDS + _STEP_SECONDS * sum(self.degrees))

    def memory(self) -> float:
        """The bytes of the residues and of the integers that they turn into."""
        return _LANE_BYTES * self.lanes + _POINT_BYTES * self.points


@dataclass(frozen=True)
class InZ(Interpolation):
    """A polynomial in the factor that each component gives."""

    row: int

    def identity(self) -> str:
        return self.stored_as("InZ", row=self.row)

    def assign(self, inputs: Residues, points: Residues, primes: Residues) -> None:
        inputs[self.row] = points[0]


def _primes(count: int, denominator: Any, budget: Budget) -> list[int]:
    """The largest primes below 2**30 that do not divide ``denominator``."""
    global _known_primes
    known, position = _known_primes, 0
    found: list[int] = []
    while len(found) < count:
        if position == len(known):
            known = known.copy()  # other threads may be reading the shared list
            for _ in range(min(count, _PRIMES_AT_ONCE)):
                known.append(int(prev_prime(known[-1])))
            if len(known) <= _MOST_KEPT_PRIMES:
                _known_primes = known
        if denominator == 1 or denominator % known[position]:
            found.append(known[position])
        position += 1
        if position % 256 == 0:
            budget.check()
    return found


class ModularLanes:
    """Every point for the first prime, then for the next, and last the spare lane."""

    exact = True

    def __init__(
        self,
        interpolation: Interpolation,
        constants: Sequence[Any],
        denominator: Any,
        budget: Budget,
    ) -> None:
        self.interpolation, self.constants, self.denominator = interpolation, constants, denominator
        self.count, self.rows, self.points = (
            interpolation.lanes,
            len(constants),
            interpolation.points,
        )
        self.moduli = _primes(interpolation.primes + 1, denominator, budget)
        self.primes = np.array(self.moduli, dtype=np.uint32)
        self.all_ones = all(x == 1 for x in constants)

    def spare_point(self) -> list[int]:
        return [FIRST_POINT + degree + 1 for degree in self.interpolation.degrees]

    def prepare(
        self, start: int, stop: int, budget: Budget
    ) -> tuple[Residues, Residues, Residues, NDArray[np.int64]]:
        """For some lanes: their inputs, their points, their primes, and those primes' numbers."""
        # Circuits take lanes in eights: those past the end repeat the spare lane.
        lanes = np.arange(start, start + (stop - start + 7) // 8 * 8, dtype=np.int64)
        regular = self.count - 1 - start
        which, point = np.divmod(lanes, self.points)
        which[regular:] = len(self.moduli) - 1
        primes = self.primes[which]
        points = np.empty((len(self.interpolation.degrees), len(lanes)), dtype=np.uint32)
        for axis, degree in enumerate(self.interpolation.degrees):  # the first varies fastest
            point, points[axis] = np.divmod(point, degree + 1)
            points[axis, regular:] = degree + 1
        points += FIRST_POINT
        inputs = self._residues(None if self.all_ones else self.constants, which, budget)
        self.interpolation.assign(inputs, points, primes)
        return inputs, points, primes, which

    def evaluate(self, circuit: Circuit, start: int, stop: int, budget: Budget) -> Residues:
        inputs, points, primes, which = self.prepare(start, stop, budget)
        values = circuit.residues(inputs, primes, budget)
        for row in values:
            self.interpolation.correct(row, points, primes)
            if self.denominator != 1:
                scale(row, self._residues([self.denominator], which, budget)[0], 1, primes)
        return values[:, : stop - start]

    def _residues(
        self, rationals: Sequence[Any] | None, which: NDArray[np.int64], budget: Budget
    ) -> Residues:
        """Shape (rationals, lanes), for lanes that use the primes numbered ``which``."""
        if rationals is None:
            inputs = np.empty((self.rows, len(which)), dtype=np.uint32)
            inputs.fill(1)
            return inputs
        distinct = {x: row for row, x in enumerate(dict.fromkeys(rationals))}
        table = []
        for prime in self.moduli[which[0] : which[-1] + 1]:
            table.append([x.numerator * invert(x.denominator, prime) % prime for x in distinct])
            budget.check()
        columns = np.array(table, dtype=np.uint32).T[[distinct[x] for x in rationals]]
        return np.ascontiguousarray(columns[:, which - which[0]])

    def describe(self) -> bytes:
        constants = [str(x) for x in self.constants]
        return f"({self.interpolation.identity()}, {constants}, {self.moduli})".encode()


def integer_polynomials(
    problem: Problem,
    circuit: Circuit,
    interpolation: Interpolation,
    constants: Sequence[Any],
    denominator: Any,
    budget: Budget,
) -> list[list[Any]]:
    """For each output times ``denominator``, its coefficients; the first variable is fastest.

    ``constants`` has a rational for each row of the inputs.
    """
    budget.require(interpolation.memory(), "the exact result")
    lanes = ModularLanes(interpolation, constants, denominator, budget)
    results = []
    for values in run_lanes(problem, circuit, lanes, budget):
        shape = (interpolation.primes, *[degree + 1 for degree in reversed(interpolation.degrees)])
        grid = _interpolated(values[:-1].reshape(shape), lanes.primes, budget)
        integers = remaindered(grid.reshape(len(grid), -1).tolist(), lanes.moduli[:-1], budget)
        _check(
            integers, interpolation.degrees, lanes.spare_point(), lanes.moduli[-1], int(values[-1])
        )
        results.append(integers)
    return results


def _interpolated(grid: Residues, primes: Residues, budget: Budget) -> Residues:
    with Arena(budget, "interpolation") as arena:
        for axis in range(1, grid.ndim):
            lines = np.ascontiguousarray(grid.swapaxes(axis, -1))
            interpolate(arena, lines.reshape(len(grid), -1, lines.shape[-1]), primes, FIRST_POINT)
            grid = lines.swapaxes(axis, -1)
    return grid


def remaindered(residues: list[list[Any]], primes: list[int], budget: Budget) -> list[Any]:
    """Chinese remaindering: the integers of least size with these residues, a row a prime.

    The moduli are merged in pairs, so that long numbers meet late.
    """
    parts = list(zip(map(mpz, primes), residues, strict=True))
    while len(parts) > 1:
        merged = []
        for (a, xs), (b, ys) in zip(parts[::2], parts[1::2], strict=False):
            inverse = invert(a, b)
            merged.append(
                (a * b, [x + a * ((y - x) * inverse % b) for x, y in zip(xs, ys, strict=True)])
            )
            budget.check()
        parts = merged + parts[2 * len(merged) :]
    modulus, values = parts[0]
    half = modulus // 2
    return [x - modulus if x > half else mpz(x) for x in values]


def _check(
    integers: list[Any], degrees: tuple[int, ...], point: list[int], prime: int, expected: int
) -> None:
    values = integers
    for degree, x in zip(degrees, point, strict=True):
        lines, values = values, []
        for start in range(0, len(lines), degree + 1):
            total = 0
            for coefficient in reversed(lines[start : start + degree + 1]):
                total = (total * x + coefficient) % prime
            values.append(total)
    require_match(values[0], expected, prime)


def require_match(value: Any, spare_lane: int, prime: int) -> None:
    if value % prime != spare_lane:
        raise RelpolyError(
            "the exact result failed its check at a spare point, so it is withheld. This is a "
            "fault in relpoly, in the hardware or in a worker; please report it."
        )
