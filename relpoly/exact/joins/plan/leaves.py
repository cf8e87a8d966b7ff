"""The leaves of a join tree: the edges, and what ties them to their shared-risk groups.

Each group is a *switch*, a bit that is set where the group has failed. Like a node, a switch is on
the boundary of a piece while it has leaves both inside and outside. An edge has at most one switch.
An edge in several groups gets the result of a chain of *gates*: leaves with three switches, of
which the last is set if either of the others is. Edges in the same groups share their gates.
"""

from typing import NamedTuple

import numpy as np

from ....model.network import Indices
from ....model.problem import ONE, Problem
from ....runtime.budget import Budget
from ._planner import bare_nodes

NO_SWITCH = -1


class Leaves(NamedTuple):
    """The problem's edges come first. The other leaves are loops that never fail, and gates."""

    nodes: int
    """Switches are numbered from here on, and the groups' own come first."""
    root: int
    ends: Indices
    """Shape (leaves, 2). The ends of a gate are its two inputs, in ascending order."""
    rows: Indices
    """The input row of each leaf's p, or ``ONE``."""
    switch_of: Indices | None = None
    """For each leaf, its switch or ``NO_SWITCH``. ``None`` without groups."""
    switch_rows: Indices | None = None
    """The input row of each switch's p, or ``ONE`` for the result of a gate."""

    @property
    def variables(self) -> int:
        """The number of nodes and switches."""
        return self.nodes + (0 if self.switch_rows is None else len(self.switch_rows))


def leaves_of(problem: Problem, budget: Budget) -> Leaves:
    leaves = without_groups(problem.n, problem.root, problem.ends, problem.edge_rows)
    return _with_switches(leaves, problem, budget) if problem.groups else leaves


def without_groups(n: int, root: int, ends: Indices, rows: Indices) -> Leaves:
    # Every node must be in some leaf, and a tree needs two leaves.
    if (bare := bare_nodes(n, ends)) or len(ends) < 2:
        loops = np.array([*bare, 0], dtype=np.int32)
        ends = np.vstack((ends, np.column_stack((loops, loops))))
        rows = np.pad(rows, (0, len(loops)), constant_values=ONE)
    return Leaves(n, root, ends, rows)


def _with_switches(leaves: Leaves, problem: Problem, budget: Budget) -> Leaves:
    n, groups = leaves.nodes, problem.groups
    sizes = np.array([len(edges) for edges in groups])
    members = np.concatenate(groups).astype(np.intp)
    group_of = np.repeat(np.arange(len(groups)), sizes)
    switch_of = np.full(len(leaves.ends), NO_SWITCH, dtype=np.int32)
    alone = np.bincount(members)[members] == 1
    switch_of[members[alone]] = n + group_of[alone]

    # An empty group gets a loop, so that its p and q enter the result like any other's.
    extra = [np.array([(0, 0, n + group) for group in np.flatnonzero(sizes == 0)]).reshape(-1, 3)]
    switches = n + len(groups)
    overlapping = np.unique(group_of[~alone])
    for group in overlapping[np.argsort(-sizes[overlapping], kind="stable")]:
        edges, own = groups[group], n + group
        before = switch_of[edges]
        gated = (before != NO_SWITCH) & (before != own)
        inputs, gate_of = np.unique(before[gated], return_inverse=True)
        switch_of[edges] = own
        switch_of[edges[gated]] = switches + gate_of
        results = np.arange(switches, switches + len(inputs))
        extra.append(np.column_stack((inputs.clip(max=own), inputs.clip(min=own), results)))
        switches += len(inputs)
        budget.check()
    more = np.vstack(extra).astype(np.int32)
    gates = switches - n - len(groups)
    return leaves._replace(
        ends=np.vstack((leaves.ends, more[:, :2])),
        rows=np.pad(leaves.rows, (0, len(more)), constant_values=ONE),
        switch_of=np.append(switch_of, more[:, 2]),
        switch_rows=np.pad(problem.group_rows, (0, gates), constant_values=ONE).astype(np.int32),
    )
