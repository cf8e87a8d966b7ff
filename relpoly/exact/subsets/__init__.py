"""Exact methods for dense graphs, whose cost depends on the nodes and hardly on the edges."""

from ..lanes.circuit import Circuit, Output, Question
from .complete import CompleteCircuit, shared_row
from .recurrence import SubsetCircuit

__all__ = ["build", "serves"]


def serves(question: Question) -> bool:
    """Whether ``build`` takes the question. Failing nodes alone are the work of ``induced``."""
    return question.node_rows is None and max(question.outputs) <= Output.APART


def build(question: Question) -> Circuit:
    """The circuit of a question of any size. No heavy work is done before it is evaluated."""
    if not serves(question):
        raise ValueError("the subset recurrence serves neither failing nodes nor component counts")
    row = shared_row(question)
    return SubsetCircuit(question) if row is None else CompleteCircuit(question, row)
