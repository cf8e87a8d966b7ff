"""Chooses the order in which the edges of a graph are joined."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....model.network import Indices
from ....runtime._arena import Arena
from ._planner import MAX_WIDTH, Planner
from .leaves import Leaves

if TYPE_CHECKING:
    from ..rules import Rule

__all__ = ["MAX_WIDTH", "JoinPlan", "JoinSearch"]

EFFORT = 0.2
"""Planning may take this share of the time that the plan is expected to take."""


class JoinPlan(NamedTuple):
    """A join tree and its estimated cost."""

    leaves: Leaves
    program: Indices
    """The tree in postfix order: a leaf's number, or -1 to join the two topmost tables."""
    interior_at: Indices
    """For each node and switch, the place in the program where it leaves the boundary."""
    width: int
    """The most nodes on a boundary. A switch counts as one."""
    pairs: float
    operations: float
    """Multiply-adds a lane."""
    rows: float
    """Of the largest table."""
    entries: float
    """The most numbers a lane that are held at once."""
    planar: bool

    @property
    def ends(self) -> Indices:
        return self.leaves.ends


class JoinSearch:
    """Plans for operations that each take ``operation_seconds``, in ``most_seconds`` or so."""

    def __init__(
        self,
        leaves: Leaves,
        rule: "Rule",
        operation_seconds: float,
        most_seconds: float,
        arena: Arena,
    ) -> None:
        growth = rule.growth()
        counted = leaves if growth.rooted is None else leaves.not_counting(growth.rooted)
        effort, most = EFFORT * operation_seconds * 1e9, most_seconds * 1e9
        self._planner = Planner(arena, counted, rule.marked, growth, effort, most)
        self._leaves = leaves
        self._best: JoinPlan | None = None

    def plan(self, seconds: float = math.inf) -> JoinPlan:
        """The best plan, once the search has ended or has taken ``seconds`` in all."""
        if self._planner.improve(seconds * 1e9) or self._best is None:
            leaves = self._leaves
            program = np.empty(2 * len(leaves.ends) - 1, np.int32)
            interior_at = np.empty(leaves.variables, np.int32)
            cost = self._planner.write(program, interior_at)
            self._best = JoinPlan(leaves, program, interior_at, *cost)
        return self._best
