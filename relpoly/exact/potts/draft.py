"""A plan in the making, which tells its cost early, so that the chooser can drop it cheaply."""

import math

import numpy as np

from ...model.problem import ONE, Problem
from ...runtime._arena import Arena
from .arithmetic import LANES, Kind
from .circuit import PottsCircuit
from .form import form_of
from .ordering import Ordering
from .plan import Costs, improve, sliced
from .slices import fixed_before, memory_of

_FEW_PASSES = 32  # more keep an executor busy, and a checkpoint filling, without slices
_CELL_WORK = 1.3  # of a typical plan
_SAFE_Q = 0.11  # up to here, intervals were narrow enough on every graph that was tried
_SAMPLES = 8  # points of a curve at which cancellation is forecast


class PottsDraft:
    """For ``lanes`` lanes in all, in ``most_seconds`` or so. Its buffers belong to ``arena``."""

    def __init__(self, problem: Problem, lanes: int, arena: Arena, most_seconds: float) -> None:
        self._problem, self._lanes, self._arena = problem, lanes, arena
        self._most_seconds = most_seconds
        self._form = form = form_of(problem)
        budget, exact = arena.budget, problem.exact
        passes = -(-lanes // LANES) if exact else lanes
        first = Kind.RESIDUES if exact else Kind.INTERVALS
        self._costs = Costs(
            passes * first.seconds(form.tokens),
            first.cell_bytes(form.tokens),
            lambda plan: budget.fits(memory_of(form, plan, exact)),
            passes < _FEW_PASSES and (budget.executor, budget.checkpoint) != (None, None),
        )
        self.ordering = Ordering(form, form.pinned, arena)

    def seconds(self) -> float:
        """A rough time on one core with the best order so far, unsliced."""
        return _CELL_WORK * self.ordering.cost * self._costs.seconds

    def improve(self, seconds: float) -> None:
        """Search on, to the end or until the effort so far is about ``seconds``."""
        improve(self.ordering, self._costs, self._most_seconds, seconds)

    def circuit(self) -> PottsCircuit:
        self.improve(math.inf)
        most_seconds = self._most_seconds
        form, ordering, costs = self._form, self.ordering, self._costs
        if costs.spread and (fixed := fixed_before(self._problem, self._arena.budget)):
            ordering = Ordering(form, fixed, self._arena, ordering.order())
            improve(ordering, costs._replace(seconds=costs.seconds / 4), most_seconds / 4)
            costs = costs._replace(settled=True)
        plan = sliced(form, ordering, costs, most_seconds, self._arena)
        spreads = costs.spread and len(plan.fixed) > max(len(form.pinned), 1)
        return PottsCircuit(self._problem, form, plan, self._lanes, spreads)


def cancellation(problem: Problem) -> tuple[float, float]:
    """A guess at what cancelling terms will cost, which decides speed and never accuracy.

    Returns the factor by which balls lengthen the work, and the share of lanes that go on to the
    joins. The thresholds were read off lattices, random graphs and power grids.
    """
    if problem.p is None or problem.exact:
        return 1.0, 0.0
    values = problem.p.values
    if not values.size or (values.max() if problem.flipped else 1 - values.min()) <= _SAFE_Q:
        return 1.0, 0.0
    balls, failures = [], []
    points = np.unique(np.linspace(0, problem.p.points - 1, _SAMPLES).astype(int)).tolist()
    for point in points:
        q = problem.float_inputs(point)[problem.edge_rows + 1] * (problem.edge_rows != ONE)
        logs = np.log(np.maximum(q, 1e-300)).repeat(2)
        alone = np.exp(np.bincount(problem.ends.ravel(), logs))  # that a node loses all its edges
        hubs = np.bincount(problem.ends.ravel()) > 2
        isolated, typical = alone[hubs].sum(), q.mean()
        # Digits go as the expected number of isolated nodes grows: a few at 1, and all at 6.
        balls.append(isolated > 0.7 and typical > _SAFE_Q)
        failures.append(0.9 if isolated > 6 and typical > 0.35 else 0.1 * balls[-1])
    ratio = Kind.BALLS.seconds(0) / Kind.INTERVALS.seconds(0)
    return 1 + ratio * float(np.mean(balls)), float(np.mean(failures))
