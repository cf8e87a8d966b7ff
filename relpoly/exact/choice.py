"""Chooses between join tables and node subsets, by estimated cost."""

import numpy as np

from ..graphs.blocks import blocks_of
from ..runtime.budget import Budget
from . import subsets
from .joins.circuit import PLANNING_SECONDS, JoinCircuit
from .joins.plan import EFFORT
from .lanes.circuit import Circuit, Output, Question
from .lanes.composite import CompositeCircuit
from .lanes.scheduling import strips, total_seconds

_FEWEST_DENSE = 8  # nodes: below this, join tables are small whatever the edges
_MOST_DENSE = 30  # nodes, unless the graph is complete


def may_be_dense(n: np.ndarray | int, m: np.ndarray | int) -> np.ndarray | bool:
    """Whether subsets could beat joins on a graph, or on each of several."""
    return (n >= _FEWEST_DENSE) & (m > 2 * n) & ((n <= _MOST_DENSE) | (m >= n * (n - 1) // 2))


def choose_circuit(
    question: Question,
    method: str,
    lanes: int,
    exact: bool,
    budget: Budget,
    planning_seconds: float = PLANNING_SECONDS,
) -> Circuit:
    """A circuit that will be evaluated on ``lanes`` lanes in all."""

    def whole(part: Question) -> Circuit:
        if method == "subsets":
            return subsets.build(part)
        if method == "joins" or not (may_be_dense(part.n, len(part.ends)) and subsets.serves(part)):
            return JoinCircuit(part, lanes, exact, budget, planning_seconds)
        dense = subsets.build(part)
        seconds = total_seconds(dense, lanes, exact)
        if seconds < 1e-5 * len(part.ends):  # less than planning would take
            return dense
        joins = JoinCircuit(part, lanes, exact, budget, min(planning_seconds, EFFORT * seconds))
        narrowest = strips(lanes, exact)[-1]
        return min(
            (dense, joins),
            key=lambda circuit: (
                not budget.fits(circuit.memory(narrowest, exact)),
                total_seconds(circuit, lanes, exact),
            ),
        )

    weighted = Output.REACHED <= question.outputs[0] <= Output.APART
    if weighted and method != "joins" and subsets.serves(question) and len(question.ends) > 16:
        blocks = blocks_of(question.n, question.ends, max(question.root, 0), budget)
        nodes = blocks.node_counts()
        alone = (nodes > 0) if method == "subsets" else may_be_dense(nodes, blocks.edge_counts())
        if np.any(alone) and nodes.max() < question.n:
            return CompositeCircuit(question, blocks, np.asarray(alone), whole)
    return whole(question)
