"""Potts tables as a circuit. Floats carry a bound on their error, and gain digits if they must."""

import math
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ...model.errors import LimitExceeded
from ...model.measures import Output
from ...model.numbers import Floats
from ...model.problem import Problem
from ...runtime.budget import Budget
from ...runtime.polling import polled
from ..lanes._modular import scale
from ..lanes.circuit import Residues
from ._program import LARGEST_BAG
from .arithmetic import LANES, Kind, Pass, float_pass, float_total, residue_pass, residue_total
from .fallback import Fallback
from .form import Form, Sum
from .plan import PottsPlan
from .slices import Slices, memory_of

# A float stands if the bound on its relative error is at most _TOLERANCE, plus _ROUNDINGS for each
# node and edge. The second part is what sums of one sign would need too.
_TOLERANCE, _ROUNDINGS = 2e-13, 2.0**-51
_BALLS_GAIN = 1e14  # a ball is about so many times narrower than an interval
_TINY = 2.0**-900  # no bound is smaller: FLOOR in numbers.h
_PASS_SECONDS = 4e-4  # of Python


class PottsCircuit:
    """A ``PottsDraft`` makes one. If it ``spreads``, it sends its own slices to the executor and
    the checkpoint."""

    def __init__(
        self, problem: Problem, form: Form, plan: PottsPlan, lanes: int, spreads: bool
    ) -> None:
        self.problem, self.form, self.plan, self.spreads = problem, form, plan, spreads
        self._slices = Slices(problem, form, plan)
        self._fallback = Fallback(problem, lanes)

    def seconds(self, lanes: int, exact: bool) -> float:
        passes, kind = (-(-lanes // LANES), Kind.RESIDUES) if exact else (lanes, Kind.INTERVALS)
        return passes * (self.plan.work * kind.seconds(self.form.tokens) + _PASS_SECONDS)

    def memory(self, lanes: int, exact: bool) -> float:
        return memory_of(self.form, self.plan, exact)

    def residues(self, inputs: Residues, primes: Residues, budget: Budget) -> Residues:
        found = np.empty((len(self.problem.outputs), len(primes)), dtype=np.uint32)
        for start in range(0, len(primes), LANES):
            lanes = slice(start, start + LANES)
            given = residue_pass(self.form, inputs[:, lanes], primes[lanes], self.problem.z_row)
            results, classes = self._run(given, budget)
            whole = self._whole(inputs[:, lanes]) * self._mass(inputs[:, lanes], primes[lanes])
            for row, output in zip(found, self.problem.outputs, strict=True):
                leaks, rest = self._readings(output)[0]
                total = residue_total(self.form, given, results, classes, leaks)
                if output is Output.COMPONENTS:
                    total = total * inputs[self.problem.z_row, lanes].astype(object)
                row[lanes] = (whole - total if rest else total) % primes[lanes].astype(object)
        return found

    def floats(self, inputs: Floats, budget: Budget) -> Floats:
        """Intervals first, then balls, and last another method, unless that is quicker."""
        found = np.empty((len(self.problem.outputs), inputs.shape[1]))

        def attempt(kind: Kind, lane: int) -> float:
            return self._attempt(kind, inputs[:, lane], found[:, lane], budget)

        excess = {lane: attempt(Kind.INTERVALS, lane) for lane in range(inputs.shape[1])}
        hopeful = [lane for lane, x in excess.items() if 0 < x < _BALLS_GAIN]
        seconds = len(hopeful) * self.plan.work * Kind.BALLS.seconds(self.form.tokens)
        if any(excess.values()):
            self._slices.release()
        if hopeful and not self._fallback.beats(seconds, len(hopeful), budget):
            excess |= {lane: attempt(Kind.BALLS, lane) for lane in hopeful}
        if left := [lane for lane, x in excess.items() if x]:
            self._slices.release()
            found[:, left] = self._fallback.floats(inputs[:, left], self, budget)
        return found

    def _attempt(self, kind: Kind, inputs: Floats, out: Floats, budget: Budget) -> float:
        """Write the outputs of one lane and return 0, if they are known closely enough.

        Otherwise return a factor by which the bound on their error is too large, or more.
        """
        results, classes = self._run(float_pass(self.form, kind, inputs), budget)
        tolerance = mpq(_TOLERANCE + _ROUNDINGS * (self.problem.n + self.problem.m))
        whole = self._whole(inputs)
        for row, output in enumerate(self.problem.outputs):
            choices = []
            for leaks, rest in self._readings(output):
                if (total := float_total(self.form, kind, results, classes, leaks)) is None:
                    return math.inf
                choices.append((total.radius, whole - total.middle if rest else total.middle))
            radius, value = min(choices)
            if radius > tolerance * value:
                most = tolerance * min(value + radius, whole)
                return float(min(radius / most, _BALLS_GAIN)) if most > _TINY else math.inf
            out[row] = value
        return 0

    def _readings(self, output: Output) -> list[tuple[bool, bool]]:
        """The ways to an output: whether from the leak, and whether as the rest of the whole."""
        bad, kind = output in (Output.DISCONNECTED, Output.LOST, Output.APART), self.form.sum
        if kind is Sum.ALL_JOINED:
            return [(bad, False), (not bad, True)]
        gives_bad = kind not in (Sum.TERMINALS_JOINED, Sum.COLOURINGS)
        return [(self.form.tokens > 0, bad != gives_bad)]

    def _whole(self, inputs: NDArray[Any]) -> Any:
        """What the good and the bad output add up to, exactly."""
        if self.problem.weight_rows is None:
            return 1
        counts = np.bincount(self.problem.weight_rows)[self.form.weight_rows].tolist()
        weights = inputs[self.form.weight_rows]
        exact = weights.astype(object) if weights.ndim > 1 else map(mpq, weights.tolist())
        total = pairs = 0
        for count, weight in polled(zip(counts, exact, strict=True)):
            pairs = pairs + count * weight * total + math.comb(count, 2) * weight * weight
            total = total + count * weight
        return total if self.form.tokens == 1 else pairs

    def _mass(self, inputs: Residues, primes: Residues) -> NDArray[Any]:
        """The product of p + q over all edges, which is 1 except for the invariants of a graph."""
        rows, mass = self.form.pair_rows, np.ones(LANES, dtype=np.uint32)
        sums = (inputs[rows] + inputs[rows + 1]) % primes
        for at in np.flatnonzero((sums != 1).any(axis=1)).tolist():
            scale(mass, sums[at], int(np.count_nonzero(self.problem.edge_rows == rows[at])), primes)
        return mass.astype(object)

    def _run(self, given: Pass, budget: Budget) -> tuple[NDArray[Any], NDArray[Any]]:
        """The results of all slices, and the number of classes in each."""
        if self.plan.work == math.inf:
            raise LimitExceeded(
                f"the best order found has a bag of more than {LARGEST_BAG} nodes, which is the "
                "most that Potts tables take"
            )
        run = self._slices.spread if self.spreads else self._slices.run_all
        return run(given, budget), self._slices.labels.max(axis=1) + 1
