"""Exact methods for dense graphs, whose cost depends on the nodes and hardly on the edges."""

from ...model.problem import Problem
from ..lanes.circuit import Circuit
from .complete import CompleteCircuit, shared_row
from .recurrence import CONNECTION, WEIGHTED, SubsetCircuit

__all__ = ["build", "serves"]

_OUTPUTS = {*CONNECTION, *WEIGHTED}


def serves(problem: Problem) -> bool:
    """Whether ``build`` takes the problem. Failing nodes alone are the work of ``induced``."""
    return problem.plain and set(problem.outputs) <= _OUTPUTS


def build(problem: Problem) -> Circuit:
    """The circuit of a problem of any size. No heavy work is done before it is evaluated."""
    if not serves(problem):
        raise ValueError("the subset recurrence serves neither failing nodes nor component counts")
    row = shared_row(problem)
    return SubsetCircuit(problem) if row is None else CompleteCircuit(problem, row)
