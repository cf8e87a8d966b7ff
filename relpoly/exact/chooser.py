"""The one place that chooses a method. It splits a problem into parts, and plans each."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from gmpy2 import mpq

from ..graphs.blocks import blocks_of
from ..model.errors import InputError
from ..model.measures import METHODS
from ..model.numbers import Probabilities, as_rationals
from ..model.problem import Problem
from ..runtime._arena import Arena
from ..runtime.budget import Budget
from . import subsets
from .certain import contracted
from .classical import factoring, path_methods
from .joins.circuit import PLANNING_SECONDS, JoinDraft, plan_joins
from .joins.plan import EFFORT
from .lanes.circuit import Circuit
from .lanes.composite import CompositeCircuit
from .lanes.evaluation import Evaluation
from .lanes.scheduling import strips, total_seconds
from .parts import independent_parts
from .potts import form as potts_form
from .potts._program import LARGEST_BAG
from .potts.circuit import PottsCircuit
from .potts.draft import PottsDraft, cancellation
from .subsets import induced

_SEARCHES: dict[str, Callable[[Problem, Budget], Any]] = {
    "factoring": factoring.solve,
    "satyanarayana-chang": partial(factoring.solve, pivot="satyanarayana-chang"),
    "inclusion-exclusion": path_methods.inclusion_exclusion,
    "disjoint-products": path_methods.disjoint_products,
}
"""The methods that compute an index themselves, and not through a circuit."""
_GENERAL = ("auto", "joins")
"""The methods that serve every way to fail."""

_WHOLE = 24  # edges: a smaller graph is not worth splitting or contracting
_FEW_EDGES = 16  # a weighted measure on so few is not worth solving block by block
_FEWEST_DENSE = 8  # nodes: below this, join tables are small whatever the edges
_MOST_DENSE = 30  # nodes, unless the graph is complete
# These only decide the speed. They were chosen by timing both methods on lattices, random graphs,
# power grids and water networks, for values and for polynomials.
# Work of a few milliseconds is not worth a second plan. It is left to the joins if it has few
# independent cycles, if a first plan for them is quick, or if its bags have few cells.
_FEWEST_CYCLES, _FIRST_EFFORT, _QUICK_SECONDS = 24, 5e-4, 0.005
_FEWEST_CELLS, _CELLS_A_NODE = 5e4, 500
# If floats may cancel in this share of the lanes, the joins are planned first. They keep work
# that takes them less than these seconds.
_MOST_FAILING, _RISKY_SECONDS = 0.15, 0.2
_PLANAR_MARGIN = 2  # in the plane, the joins are often this much quicker than their forecast
# The effort that each search gets before one is dropped, as a share of the best forecast.
_TRIAL, _PLANAR_TRIAL = 0.03, 0.01
_MORE_EFFORT = 3  # times as much, from turn to turn of that trial
_EDGE_SECONDS = 1e-5  # to plan the joins at all, for each edge
_MOST_GAIN = 10  # planning on after the trial seldom makes a plan this much quicker

_Price: TypeAlias = tuple[bool, float]
"""Whether a circuit is too large for the memory, and its seconds. The lesser price wins."""


class Part(Protocol):
    """An independent part of a problem, and the method that is chosen for it."""

    def seconds(self) -> float:
        """A rough time on one core, or 0 if the method tells only as it runs."""
        ...

    def least_memory(self) -> float: ...

    def compute(self, budget: Budget) -> list[Any]:
        """For each output, a ``Polynomial`` or an array with one value a point."""
        ...


class CircuitPart(NamedTuple):
    evaluation: Evaluation
    circuit: Circuit

    def seconds(self) -> float:
        lanes, exact = self.evaluation.lanes, self.evaluation.problem.exact
        return self.evaluation.seconds + total_seconds(self.circuit, lanes, exact)

    def least_memory(self) -> float:
        lanes, exact = self.evaluation.lanes, self.evaluation.problem.exact
        return self.evaluation.memory + self.circuit.memory(strips(lanes, exact)[-1], exact)

    def compute(self, budget: Budget) -> list[Any]:
        return self.evaluation.compute(self.circuit, budget)


class SearchPart(NamedTuple):
    problem: Problem
    search: Callable[[Problem, Budget], Any]
    forecast: float = 0.0

    def seconds(self) -> float:
        return self.forecast

    def least_memory(self) -> float:
        return 0.0

    def compute(self, budget: Budget) -> list[Any]:
        """The last output only. A complement is taken in rationals, where nothing cancels."""
        problem, index, p = self.problem, self.problem.kind.value, self.problem.p
        if self.search is induced.solve or (problem.outputs == (index,) and not problem.flipped):
            return [self.search(problem, budget)]
        exact = None
        if p is not None:
            values = as_rationals(p.values)
            values = 1 - values if problem.flipped else values
            exact = Probabilities(values, p.per_element, p.shape, mpq)
        found = self.search(problem.replace(outputs=(index,), p=exact, flipped=False), budget)
        found = found if p is None else np.array(found, dtype=object)
        found = found if problem.outputs[-1] is index else problem.total - found
        return [found if problem.exact else found.astype(np.float64)]


def check_method(method: object, problem: Problem) -> None:
    """Refuse a ``method`` that does not serve a problem, and name those that do."""
    if isinstance(method, str) and method == "auto":
        return
    measure = problem.kind if problem.origin is None else type(problem.origin.measure)
    valid = measure.methods
    if not problem.plain:
        general = _GENERAL + ("potts",) * potts_form.serves(problem)
        valid = tuple(name for name in valid if name in general)
    if not isinstance(method, str) or method not in METHODS:
        fault = f"unknown method {method!r}"
    elif method not in valid:
        features = {
            "node_p": problem.node_p is not None,
            "groups": problem.group_p is not None,
            "one-way links": problem.one_way is not None,
            "edges that never fail or fail as one": problem.sure is not None,
        }
        has = next((f" with {name}" for name, present in features.items() if present), "")
        name = "two_terminal" if measure.__name__ == "AnyTarget" else measure.__name__
        fault = f"method {method!r} does not serve {name}{has}"
    else:
        return
    raise InputError(f"{fault}; the valid ones are {', '.join(map(repr, valid))}")


def choose(
    problem: Problem, method: str, budget: Budget, planning_seconds: float = PLANNING_SECONDS
) -> list[Part]:
    """Plan each independent part of a problem. ``solver.solve`` runs them and combines them."""
    if method in _SEARCHES:
        return [SearchPart(problem, _SEARCHES[method])]
    if problem.of_nodes and method != "joins":
        return _choose_for_nodes(problem, method, budget, planning_seconds)
    splits = problem.m > _WHOLE or method == "subsets"
    parts: list[Part] = []
    for piece in [x.problem for x in independent_parts(problem, budget)] if splits else [problem]:
        evaluation = Evaluation(piece, budget)
        if not budget.fits(evaluation.memory):  # no plan can help
            planning_seconds = 0
        circuit = choose_circuit(piece, method, evaluation.lanes, budget, planning_seconds)
        parts.append(CircuitPart(evaluation, circuit))
        budget.check()
    return parts


def _choose_for_nodes(
    problem: Problem, method: str, budget: Budget, planning_seconds: float
) -> list[Part]:
    """Where only nodes fail, the search over node subsets stands against the joins."""
    if method == "subsets":
        return [SearchPart(problem, induced.solve)]
    if problem.n > induced.MAX_NODES or problem.m <= 2 * problem.n:
        return choose(problem, "joins", budget, planning_seconds)
    search = SearchPart(problem, induced.solve, induced.seconds(problem))
    if search.forecast < 2 * _QUICK_SECONDS:  # less than it takes to plan the joins and run them
        return [search]
    (trial,) = choose(problem, "joins", budget, min(_TRIAL * search.forecast, planning_seconds))
    if search.forecast < trial.seconds() or not budget.fits(trial.least_memory()):
        return [search]
    return choose(problem, "joins", budget, planning_seconds)


def choose_circuit(
    problem: Problem,
    method: str,
    lanes: int,
    budget: Budget,
    planning_seconds: float = PLANNING_SECONDS,
) -> Circuit:
    """A circuit that will be evaluated on ``lanes`` lanes in all, at the problem's own inputs."""

    def whole(part: Problem) -> Circuit:
        if method == "subsets":
            return subsets.build(part)
        narrow = contracted(part) if part.m > _WHOLE else part
        if method == "auto":
            return _cheapest(part, narrow, lanes, budget, planning_seconds)
        if method == "joins":
            return plan_joins(narrow, lanes, part.exact, budget, planning_seconds)
        with Arena(budget, "planning") as arena:
            return PottsDraft(narrow, lanes, arena, planning_seconds).circuit()

    by_blocks = method in ("auto", "subsets") and problem.weighted and problem.m > _FEW_EDGES
    if by_blocks and subsets.serves(problem):
        blocks = blocks_of(problem.n, problem.ends, max(problem.root, 0), budget)
        nodes = blocks.node_counts()
        alone = (nodes > 0) if method == "subsets" else _may_be_dense(nodes, blocks.edge_counts())
        if np.any(alone) and nodes.max() < problem.n:
            return CompositeCircuit(problem, blocks, np.asarray(alone), whole)
    return whole(problem)


def _cheapest(
    problem: Problem, narrow: Problem, lanes: int, budget: Budget, planning_seconds: float
) -> Circuit:
    """Subsets need no plan, so their time caps the planning of the others."""
    if not (_may_be_dense(problem.n, problem.m) and subsets.serves(problem)):
        return choose_tables(narrow, lanes, budget, planning_seconds)
    dense = subsets.build(problem)
    seconds = total_seconds(dense, lanes, problem.exact)
    if seconds < _EDGE_SECONDS * problem.m:  # less than planning would take
        return dense
    rival = _price(dense, lanes, problem.exact, budget)
    tables = choose_tables(narrow, lanes, budget, min(planning_seconds, EFFORT * seconds), rival)
    if isinstance(tables, PottsCircuit):
        return tables
    return tables if _price(tables, lanes, problem.exact, budget) < rival else dense


def choose_tables(
    problem: Problem,
    lanes: int,
    budget: Budget,
    planning_seconds: float = PLANNING_SECONDS,
    rival: _Price = (True, math.inf),
) -> Circuit:
    """The joins, or Potts tables if they beat both the joins and a ``rival``."""
    if problem.m - problem.n < _FEWEST_CYCLES or not potts_form.serves(problem):
        return plan_joins(problem, lanes, problem.exact, budget, planning_seconds)
    with Arena(budget, "planning") as arena:
        race = _Race(problem, lanes, arena, planning_seconds, rival)
        return race.potts_if_better() or race.joins()


class _Race:
    """The searches of the two methods take turns, and only the one that leads runs to its end."""

    def __init__(
        self, problem: Problem, lanes: int, arena: Arena, planning_seconds: float, rival: _Price
    ) -> None:
        self._problem, self._lanes, self._arena, self._rival = problem, lanes, arena, rival
        self._planning_seconds = planning_seconds
        self._joins = JoinDraft(problem, lanes, problem.exact, arena, planning_seconds)

    def joins(self) -> Circuit:
        so_far = self._joins.circuit(0)
        hopeless = not self._rival[0] and self._price(so_far)[1] > _MOST_GAIN * self._rival[1]
        return so_far if hopeless else self._joins.circuit()

    def potts_if_better(self) -> Circuit | None:
        problem, joins = self._problem, self._joins
        first = joins.circuit(_FIRST_EFFORT)
        if self._price(first) < (False, _QUICK_SECONDS):
            return None
        if first.plan.width > LARGEST_BAG and joins.circuit().plan.width > LARGEST_BAG:
            return None
        slowdown, failing = cancellation(problem)
        if failing > _MOST_FAILING and self._price(joins.circuit()) < (False, _RISKY_SECONDS):
            return None
        potts = PottsDraft(problem, self._lanes, self._arena, self._planning_seconds)
        if potts.ordering.cost < _FEWEST_CELLS + _CELLS_A_NODE * problem.n:
            return None
        share = _TRIAL
        if potts.ordering.is_planar():  # then the joins are the likely winner
            slowdown, share = slowdown * _PLANAR_MARGIN, _PLANAR_TRIAL
            joins.circuit()
        too_large, seconds = self._trial(potts, slowdown, share)
        by_joins = too_large, seconds * (1 - failing)
        forecast = slowdown * potts.seconds()
        if (False, forecast) >= by_joins or forecast >= _MOST_GAIN * self._rival[1]:
            return None
        circuit = potts.circuit()
        too_large, seconds = self._price(circuit)
        return circuit if (too_large, slowdown * seconds) < min(by_joins, self._rival) else None

    def _trial(self, potts: PottsDraft, slowdown: float, share: float) -> _Price:
        """Returns the price of the joins. The effort grows, since first forecasts are far out."""
        effort = _FIRST_EFFORT
        while True:
            potts.improve(effort)
            price = self._price(self._joins.circuit(effort))
            _, best = min(price, self._rival, (False, slowdown * potts.seconds()))
            if effort >= (enough := min(share * best, self._planning_seconds)):
                return price
            effort = min(_MORE_EFFORT * effort, enough)

    def _price(self, circuit: Circuit) -> _Price:
        return _price(circuit, self._lanes, self._problem.exact, self._arena.budget)


def _price(circuit: Circuit, lanes: int, exact: bool, budget: Budget) -> _Price:
    fits = budget.fits(circuit.memory(strips(lanes, exact)[-1], exact))
    return not fits, total_seconds(circuit, lanes, exact)


def _may_be_dense(n: np.ndarray | int, m: np.ndarray | int) -> np.ndarray | bool:
    """Whether subsets could beat joins on a graph, or on each of several."""
    return (n >= _FEWEST_DENSE) & (m > 2 * n) & ((n <= _MOST_DENSE) | (m >= n * (n - 1) // 2))
