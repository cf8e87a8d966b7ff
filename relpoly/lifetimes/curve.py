"""The survival curve of a network. Each time is one lane of a circuit that is planned once."""

import hashlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..exact.certain import can_be_positive
from ..exact.chooser import choose_circuit
from ..exact.lanes.circuit import Circuit
from ..exact.lanes.scheduling import refuse_if_hopeless, run_lanes, total_seconds
from ..exact.parts import independent_parts
from ..model.numbers import Floats, Probabilities
from ..model.problem import VARIABLE, Problem
from ..runtime.budget import Budget
from .laws import Laws

_MOST_TIMES, _MOST_HAZARDS = 1 << 13, 1 << 20  # at once: SciPy does not look at the time limit
_SELDOM = 0.1  # a chance of failing, below which floats keep their digits in Potts tables
_VERSION = 1  # of the lanes that checkpoints keep


class _Part(NamedTuple):
    problem: Problem
    circuit: Circuit
    edges: NDArray[np.intp]
    """For each pair of rows of ``p``, an edge of the whole that has those chances."""


class _TimeLanes:
    exact = False

    def __init__(self, part: _Part, laws: Laws, hazards: Floats) -> None:
        self.inputs = part.problem.float_inputs()
        used, self.law = np.unique(laws.law[part.edges], return_inverse=True)
        self.hazards, self.factor = hazards[used], laws.factor[part.edges, None]
        self.count, self.rows = hazards.shape[1], len(self.inputs)

    def evaluate(self, circuit: Circuit, start: int, stop: int, budget: Budget) -> Floats:
        inputs = self.inputs[:, None].repeat(stop - start, axis=1)
        with np.errstate(over="ignore"):
            logs = -self.factor * np.where(self.factor > 0, self.hazards[self.law, start:stop], 0)
        pairs = inputs[VARIABLE : VARIABLE + 2 * len(logs)]
        pairs[::2], pairs[1::2] = np.exp(logs), np.abs(np.expm1(logs))
        return circuit.floats(inputs, budget)

    def describe(self) -> bytes:
        digest = hashlib.sha256()
        for array in (self.inputs, self.law, self.factor, self.hazards):
            digest.update(array.astype("<f8").tobytes())
        return f"times {_VERSION}: {digest.hexdigest()}".encode()


class Curve:
    """The share of a problem's good output at any times.

    It is planned for about ``lanes`` of them, at which edges work with about that ``chance``.
    """

    def __init__(
        self, problem: Problem, laws: Laws, lanes: int, chance: float, budget: Budget
    ) -> None:
        self.problem, self.laws, self.parts = problem, laws, []
        for part, edges in independent_parts(problem, budget):
            law, factor = laws.law[edges], laws.factor[edges]
            shared = len(edges) > 0 and not np.ptp(law) and not np.ptp(factor)
            edges = edges[:1] if shared else edges
            p = Probabilities(np.where(laws.factor[edges] > 0, chance, 1), not shared)
            part = part.replace(p=p)
            self.parts.append(_Part(part, choose_circuit(part, "auto", lanes, budget), edges))
            budget.check()

    def expect(self, lanes: int, budget: Budget) -> None:
        """Refuse now if that many lanes are far past the limits."""
        seconds = sum(total_seconds(x.circuit, lanes, False) for x in self.parts)
        memory = max(x.circuit.memory(1, False) for x in self.parts)
        refuse_if_hopeless(seconds, memory, "the survival curve", budget)

    def __call__(self, times: Floats, budget: Budget) -> Floats:
        found = np.ones(len(times))
        if not self.problem.total:  # there is no weight to lose
            return found
        length = max(8, min(_MOST_TIMES, _MOST_HAZARDS // self.laws.count))
        for start in range(0, len(times), length):
            hazards = self.laws.hazards(times[start : start + length])
            for part in self.parts:
                lanes = _TimeLanes(part, self.laws, hazards)
                (values,) = run_lanes(part.problem, part.circuit, lanes, budget)
                found[start : start + length] *= values
                budget.check()
        return np.clip(found / float(self.problem.total), 0, 1)


def typical_chance(laws: Laws, time: float) -> float:
    """One of two chances for a plan. While edges seldom fail, Potts tables do not cancel."""
    live = laws.factor > 0
    with np.errstate(over="ignore"):
        hazards = laws.factor[live] * laws.hazards(np.array([time]))[laws.law[live], 0]
    return 1 - _SELDOM if -np.expm1(-hazards).sum() <= _SELDOM * len(hazards) else 0.5


def can_work(problem: Problem, working: NDArray[np.bool_]) -> bool:
    """Whether the curve is above 0, however slightly, while only those edges are ``working``."""
    problem = problem.replace(p=Probabilities(working.astype(np.float64), True))
    return not problem.total or can_be_positive(problem, problem.outputs[-1], 0)
