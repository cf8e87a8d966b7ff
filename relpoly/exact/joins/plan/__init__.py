"""Chooses the order in which the edges of a graph are joined."""

from typing import NamedTuple

import numpy as np

from ....model.measures import Output
from ....model.network import Indices
from ....model.problem import ONE, Problem
from ....runtime._arena import Arena
from ..rules import Rule
from ._planner import MAX_WIDTH, bare_nodes, find_program
from .growth import growth

__all__ = ["MAX_WIDTH", "JoinPlan", "make_plan"]

EFFORT = 0.2
"""Planning may take this share of the time that the plan is expected to take."""


class JoinPlan(NamedTuple):
    """A join tree and its estimated cost."""

    ends: Indices
    """The leaves: the edges, then a loop that always works on each node that has no edge."""
    program: Indices
    """The tree in postfix order: a leaf's number, or -1 to join the two topmost tables."""
    interior_at: Indices
    """For each node, the place in the program where it leaves the boundary."""
    width: int
    pairs: float
    operations: float
    """Multiply-adds a lane."""
    rows: float
    """Of the largest table."""
    entries: float
    """The most numbers a lane that are held at once."""
    planar: bool

    def leaf_rows(self, edge_rows: Indices) -> Indices:
        """The input row of each leaf."""
        if len(edge_rows) == len(self.ends):
            return edge_rows
        return np.pad(edge_rows, (0, len(self.ends) - len(edge_rows)), constant_values=ONE)


def make_plan(
    problem: Problem, rule: Rule, operation_seconds: float, most_seconds: float, arena: Arena
) -> JoinPlan:
    """Plan for operations that each take ``operation_seconds``, in ``most_seconds`` or so."""
    ends = _leaves(problem.n, problem.ends)
    induced = problem.outputs[0] is Output.INDUCED
    program, interior_at = np.empty(2 * len(ends) - 1, np.int32), np.empty(problem.n, np.int32)
    cost = find_program(
        arena,
        ends,
        problem.root,
        rule.terminal,
        *growth(rule.tokens, rule.marks, rule.mortal, induced),
        EFFORT * operation_seconds * 1e9,
        most_seconds * 1e9,
        program,
        interior_at,
    )
    return JoinPlan(ends, program, interior_at, *cost)


def _leaves(n: int, ends: Indices) -> Indices:
    bare = bare_nodes(n, ends)
    if len(ends) >= 2 and not bare:
        return ends
    loops = np.array([*bare, 0], dtype=np.int32)  # a tree needs two leaves
    return np.vstack((ends, np.column_stack((loops, loops))))
