"""The leaves of a join tree: the edges, and what ties them to their shared-risk groups.

Each group is a *switch*, a bit that is set where the group has failed. Like a node, a switch is on
the boundary of a piece while it has leaves both inside and outside. An edge has at most one switch.
An edge in several groups gets the result of a chain of *gates*: leaves with three switches, of
which the last is set if either of the others is. A gate that many edges shared would be one more
switch on many boundaries. So each edge has its own, unless one gate takes the place of a group.
"""

from typing import NamedTuple

import numpy as np

from ....model.network import Indices, Mask
from ....model.problem import ONE, Problem
from ....runtime.budget import Budget
from ._planner import WAYS, bare_nodes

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
    traits: Indices | None = None
    """Shape (leaves, 4), with one-way links: the ``Traits`` of ``_trees.pxd``."""

    @property
    def variables(self) -> int:
        """The number of nodes and switches."""
        return self.nodes + (0 if self.switch_rows is None else len(self.switch_rows))

    def not_counting(self, arcs: Mask) -> "Leaves":
        """These edges keep their directions, but add nothing to a piece's count of arcs."""
        assert self.traits is not None
        traits = self.traits.copy()
        traits[np.flatnonzero(arcs), 2] = 0
        return self._replace(traits=traits)


def leaves_of(problem: Problem, budget: Budget) -> Leaves:
    leaves = without_groups(problem.n, problem.root, problem.ends, problem.edge_rows)
    if problem.groups:
        leaves = _with_switches(leaves, problem, budget)
    if problem.one_way is None:
        return leaves
    return leaves._replace(traits=_traits(problem, problem.one_way, len(leaves.ends)))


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
        inputs, gate_of = before[gated], np.arange(np.count_nonzero(gated))
        if gated.all() and (inputs == inputs[0]).all():
            inputs, gate_of = inputs[:1], np.zeros_like(gate_of)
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


def _traits(problem: Problem, one_way: Mask, leaves: int) -> Indices:
    (into, out_of), root = WAYS, problem.root
    traits = np.zeros((leaves, 4), dtype=np.int32)
    tails, heads = problem.ends.T
    forward, back = (
        (tails != heads) & (heads != root),
        (tails != heads) & (tails != root) & ~one_way,
    )
    traits[: problem.m, 0] = out_of * forward + into * back
    traits[: problem.m, 1] = into * forward + out_of * back
    traits[: problem.m, 2] = one_way
    if problem.terminals is not None:
        leaf_at = np.full(problem.n, leaves)
        leaf_at[tails[back]], leaf_at[heads[forward]] = (
            np.flatnonzero(back),
            np.flatnonzero(forward),
        )
        traits[:, 3] = np.bincount(leaf_at[problem.terminals], minlength=leaves)[:leaves]
    return traits
