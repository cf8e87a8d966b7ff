"""What an exact computation would cost."""

from dataclasses import dataclass

from ..model.measures import ALL_TERMINAL, Measure, as_query
from ..model.network import Graph
from ..model.problem import Problem
from ..runtime.budget import Budget
from .joins.circuit import JoinCircuit
from .lanes.scheduling import strips
from .solver import Part, prepare

_PLANNING_SECONDS = 1.0


@dataclass(frozen=True)
class Plan:
    """Estimates for the join engine. They can be off by a small factor."""

    width: int
    """The most nodes on the boundary of any table."""
    operations: float
    """Multiply-adds in all."""
    memory: float
    """Bytes at the peak, with the default number of workers and no limit in the way."""
    seconds: float
    """On one core of a modest server."""


def plan(G: Graph, *, measure: Measure = ALL_TERMINAL, polynomial: bool = False) -> Plan:
    """Estimate the cost of one value of a measure, or of its exact ``polynomial``, by joins.

    This takes a second or so at most on a network of thousands of nodes, and builds no table.

    >>> import networkx as nx
    >>> plan(nx.cycle_graph(1000)).width
    2
    """
    query = as_query(G, measure)
    problem = Problem.of(query, None if polynomial else query.probabilities(0.5))
    with Budget({}) as budget:
        costs = [
            _cost(part, budget) for part in prepare(problem, "joins", budget, _PLANNING_SECONDS)
        ]
    widths, operations, memory, seconds = zip(*costs, strict=True)
    return Plan(max(widths), sum(operations), max(memory), sum(seconds))


def _cost(part: Part, budget: Budget) -> tuple[int, float, float, float]:
    answer, circuit = part
    assert isinstance(circuit, JoinCircuit)
    exact = answer.problem.exact
    strip = strips(answer.lanes, exact)[0]
    tables = circuit.memory(strip, exact) * min(budget.workers, -(-answer.lanes // strip))
    memory = answer.memory + circuit.record_memory() + tables + circuit.fixed_memory()
    return circuit.plan.width, circuit.plan.operations * answer.lanes, memory, part.seconds()
