"""Guaranteed intervals, from the join engine with its light rows dropped.

The rows that are kept add up to a part of the probability of success and a part of that of
failure. Every operation rounds down, so both parts are true lower bounds, and what was dropped
or rounded away is the gap between them. Each pass drops less than the one before.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, Unpack

import numpy as np

from ..exact.joins.circuit import JoinCircuit
from ..exact.joins.plan import MAX_WIDTH
from ..exact.parts import independent_parts
from ..model.errors import InputError, LimitExceeded
from ..model.measures import ALL_TERMINAL, Measure, Output
from ..model.network import Graph
from ..model.numbers import Floats, Probability, is_real, to_rational
from ..model.posing import pose
from ..model.problem import ONE, Problem
from ..runtime.budget import Budget, Limits

Status = Literal["tolerance", "time_limit", "memory_limit", "rounding"]

DEFAULT_SECONDS = 60.0
"""The ``time_limit`` of ``enclose`` when none is given."""

_FIRST_DEPTH = 4 * 16  # depths count quarters of a bit: rows below 2**-16 go in the first pass
_LAST_DEPTH = 4 * 100
_FIRST_PLANNING, _MOST_PLANNING = 0.02, 0.4  # seconds; planning is redone as passes grow long
_PAIR_SECONDS = 1e-7


@dataclass(frozen=True)
class Enclosure:
    """A guarantee: ``lower <= R <= upper``, rounding included."""

    lower: float
    upper: float
    status: Status
    """Why it is no tighter: the ``"tolerance"`` is met, or the work met its ``"time_limit"`` or
    its ``"memory_limit"``, or only ``"rounding"`` is left in the gap."""

    @property
    def gap(self) -> float:
        return self.upper - self.lower


def enclose(
    G: Graph,
    p: Probability,
    *,
    measure: Measure = ALL_TERMINAL,
    tolerance: float = 1e-9,
    **limits: Unpack[Limits],
) -> Enclosure:
    """A guaranteed interval for all-terminal or K-terminal reliability, at most ``tolerance`` wide.

    It reaches networks far too wide for an exact value, as long as links seldom fail. ``p`` is
    one probability or one for each edge. At the ``time_limit`` (60 s by default) or the
    ``memory_limit`` it returns the best interval so far, and ``status`` says so.

    >>> import networkx as nx
    >>> found = enclose(nx.grid_2d_graph(15, 15), 0.999)
    >>> round(found.lower, 8), found.gap <= 1e-9, found.status
    (0.99999594, True, 'tolerance')
    """
    problem = pose("enclose", G, measure, p)
    given = problem.p
    assert given is not None and not problem.weighted
    if given.shape:
        raise InputError("enclose takes one p, or one for each edge, and not a list")
    if not is_real(tolerance) or not tolerance >= 0:
        raise InputError(f"tolerance must be a number, zero or more, not {tolerance!r}")
    if limits.get("time_limit") is None:
        limits["time_limit"] = DEFAULT_SECONDS
    problem = problem.replace(outputs=(Output.CONNECTED, Output.DISCONNECTED))
    with Budget(limits) as budget:
        parts: list[_Part] = []
        try:
            parts = [_Part(part, budget) for part in independent_parts(problem, budget)]
            status = _tighten(parts, float(tolerance), budget)
        except (LimitExceeded, MemoryError):
            status = "memory_limit" if budget.seconds_left > 0 else "time_limit"
    for part in parts:
        part.circuit.require_width()
    return Enclosure(*_product(parts), status) if parts else Enclosure(0.0, 1.0, status)


class _Part:
    """A block, or a bundle of small ones, and the best interval so far."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.inputs = _inputs_rounded_down(problem)
        self.planning = _FIRST_PLANNING
        self.circuit = JoinCircuit(problem, 1, False, budget, self.planning)
        self.lower, self.upper = 0.0, 1.0
        self.depth = _FIRST_DEPTH
        self.pairs = 0.0
        self.final = self.circuit.plan.width > MAX_WIDTH

    def refine(self, wanted: float, budget: Budget) -> None:
        """One more pass, then choose the depth of the next to aim at a gap of ``wanted``."""
        if self.planning < min(self.pairs * _PAIR_SECONDS, _MOST_PLANNING):
            self.planning *= 5  # the best plan for the exact value is the best here too
            better = JoinCircuit(self.circuit.problem, 1, False, budget, self.planning)
            self.circuit = min(self.circuit, better, key=lambda circuit: circuit.plan.operations)
        (success, failure), pairs = self.circuit.lower_bounds(self.inputs, self.depth, budget)
        self.lower = max(self.lower, float(success))
        self.upper = min(self.upper, _rounded(1 - Fraction(failure), math.inf))
        self.final = self.depth >= _LAST_DEPTH
        # The gap falls a little slower than the weight that is dropped, and the work grows far
        # slower, so a step of several bits costs about as much as all the passes before it.
        needed = 1.25 * math.log2(max(self.upper - self.lower, 1e-300) / max(wanted, 1e-30)) + 0.5
        most = 12 if pairs < 1e5 or pairs < 1.2 * self.pairs else 5
        self.depth = min(self.depth + math.ceil(4 * min(max(needed, 1), most)), _LAST_DEPTH)
        self.pairs = pairs


def _tighten(parts: list[_Part], tolerance: float, budget: Budget) -> Status:
    budget.progress.start("tightening", -math.log(max(tolerance, 1e-16)) if tolerance < 1 else 0)
    gap = 1.0
    while gap > tolerance:
        open_parts = [part for part in parts if not part.final and part.upper > part.lower]
        if not open_parts:
            return "rounding"
        widest = max(part.upper - part.lower for part in open_parts)
        for part in open_parts:
            if (own := part.upper - part.lower) >= widest / 4:
                part.refine(own * tolerance / gap, budget)
                budget.check()
        lower, upper = _product(parts)
        budget.progress.advance(math.log(gap / max(upper - lower, 1e-16)))
        gap = max(upper - lower, 0.0)
    return "tolerance"


def _product(parts: list[_Part]) -> tuple[float, float]:
    lower = upper = 1.0
    for part in parts:
        lower = _rounded(Fraction(lower) * Fraction(part.lower), -math.inf)
        upper = _rounded(Fraction(upper) * Fraction(part.upper), math.inf)
    return lower, upper


def _rounded(exact: Any, towards: float) -> float:
    """The nearest float on one side of a rational."""
    value = float(exact)
    wrong_side = to_rational(value) < exact if towards > 0 else to_rational(value) > exact
    return math.nextafter(value, towards) if wrong_side else value


def _inputs_rounded_down(problem: Problem) -> Floats:
    assert problem.p is not None
    inputs = [1.0] * (ONE + 1)
    for p in map(to_rational, problem.p.values.tolist()):
        inputs += (_rounded(p, -math.inf), _rounded(1 - p, -math.inf))
    return np.array(inputs)[:, None]
