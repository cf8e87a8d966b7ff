"""What an exact computation would cost."""

from dataclasses import dataclass
from typing import Any, Unpack

from ..model.errors import InputError
from ..model.failures import Keywords, take_failures
from ..model.measures import ALL_TERMINAL, Measure, Method
from ..model.network import Graph
from ..model.posing import pose
from ..model.reference import public
from ..runtime.budget import Budget
from .chooser import CircuitPart, Part, check_method, choose
from .joins.circuit import JoinCircuit
from .lanes.composite import CompositeCircuit
from .lanes.scheduling import strips
from .potts.circuit import PottsCircuit

_PLANNING_SECONDS = 1.0
_USUAL_P = 0.99
_OPERATIONS_A_SECOND = 1e9  # turns a time into operations, for a method that does not count them


@dataclass(frozen=True)
class Plan:
    """A forecast by `plan`. Its figures can be off by a small factor.

    Attributes
    ----------
    width : int
        The most nodes on the boundary of any table. A table over subsets holds all its nodes.
    operations : float
        Multiply-adds in all. For Potts tables, the cells of all bags.
    memory : float
        Bytes at the peak, for the call's ``workers`` and with no limit in the way. Potts
        tables are sliced to fit the limit, and their figures are for those slices.
    seconds : float
        On one core of a modest server.
    method : str
        The method for the part of the graph that takes longest: ``"joins"``, ``"potts"`` or
        ``"subsets"``.

    Examples
    --------
    >>> import networkx as nx
    >>> plan(nx.cycle_graph(1000)).width
    2
    """

    width: int
    operations: float
    memory: float
    seconds: float
    method: str = "joins"


@public
def plan(
    G: Graph,
    *,
    measure: Measure = ALL_TERMINAL,
    p: Any = None,
    polynomial: bool = False,
    method: Method = "auto",
    **keywords: Unpack[Keywords],
) -> Plan:
    """Forecast the cost of an exact answer, without building any table.

    Parameters
    ----------
    p : float, rational, sequence, mapping or str, optional
        As for the index. It decides the number of lanes, and whether floats would cancel in Potts
        tables. Default: one value at 0.99.
    polynomial : bool, optional
        Whether to forecast the exact polynomial, and not one value.

    Returns
    -------
    Plan
        The forecast for the method that the same call to an index would use.

    Raises
    ------
    InputError
        If an argument is invalid, or the method cannot be forecast, as factoring cannot.
    LimitExceeded
        If planning itself meets a limit.

    Notes
    -----
    It takes two seconds or so at most on a network of thousands of nodes.

    Examples
    --------
    >>> import networkx as nx
    >>> plan(nx.cycle_graph(1000)).method, plan(nx.complete_graph(40)).method
    ('joins', 'subsets')
    """
    if polynomial and p is not None:
        raise InputError("a polynomial has no p; give p or polynomial=True, and not both")
    if not polynomial and p is None:
        p = _USUAL_P
    failures = take_failures(keywords)
    with Budget(keywords) as budget:
        problem = pose("plan", G, measure, p, failures, optional=True)
        check_method(method, problem)
        if problem.p is not None and not problem.p.points:
            raise InputError("p has no point to forecast")
        parts = choose(problem, method, budget, _PLANNING_SECONDS)
        plans = [_forecast(part, problem.n, method, budget) for part in parts]
    return Plan(
        max(x.width for x in plans),
        sum(x.operations for x in plans),
        max(x.memory for x in plans),
        sum(x.seconds for x in plans),
        max(plans, key=lambda x: x.seconds).method,
    )


def _forecast(part: Part, n: int, method: str, budget: Budget) -> Plan:
    seconds = part.seconds()
    if not isinstance(part, CircuitPart):
        if not seconds:
            raise InputError(f"the cost of method {method!r} shows only as it runs")
        return Plan(n, seconds * _OPERATIONS_A_SECOND, 0.0, seconds, "subsets")
    evaluation, circuit = part
    lanes, problem = evaluation.lanes, evaluation.problem
    strip = strips(lanes, problem.exact)[0]
    tables = circuit.memory(strip, problem.exact) * min(budget.workers, -(-lanes // strip))
    memory, n = evaluation.memory + tables, problem.n
    if isinstance(circuit, CompositeCircuit):
        piece = max(circuit.pieces, key=lambda x: x.circuit.seconds(strip, problem.exact))
        circuit, n = piece.circuit, len(piece.nodes) + 1
    if isinstance(circuit, PottsCircuit):
        return Plan(circuit.plan.width, circuit.plan.cells * lanes, memory, seconds, "potts")
    if not isinstance(circuit, JoinCircuit):
        return Plan(n, seconds * _OPERATIONS_A_SECOND, memory, seconds, "subsets")
    memory += circuit.record_memory() + circuit.fixed_memory()
    return Plan(circuit.plan.width, circuit.plan.operations * lanes, memory, seconds)
