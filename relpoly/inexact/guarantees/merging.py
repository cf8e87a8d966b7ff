"""Makes a problem narrower by merging nodes that are all but surely connected."""

from typing import NamedTuple

import numpy as np

from ...model.numbers import Floats
from ...model.problem import ONE, Problem
from ...runtime._arena import Arena
from ...runtime.budget import Budget
from ._merging import Merger


class Merged(NamedTuple):
    problem: Problem
    """It has the same input rows. Its loss is no more than the original's, in every state."""
    risk: float
    """Bounds the chance of a state in which the two differ, also given that any element works."""
    row_risk: Floats
    """For each input row: what the state that it stands for adds to the risk, at most."""


def merged(
    problem: Problem, ceilings: Floats, allowed: float, each: bool, budget: Budget
) -> Merged:
    """Take a risk of about ``allowed``, and with ``each`` as much again given any failure.

    ``ceilings`` are upper bounds on the inputs. As in ``exact.certain.contracted``, the nodes of a
    class hang from its leader on sure edges, and every node and edge keeps its number.
    """
    rows, row_risk = problem.edge_rows, np.zeros(len(ceilings))
    q = np.where(rows == ONE, 0, ceilings[rows + 1])
    usable = (q < 1) & (problem.ends[:, 0] != problem.ends[:, 1])
    if problem.one_way is not None:
        usable &= ~problem.one_way
    if problem.groups:
        usable[np.concatenate(problem.groups)] = False
    if (of_nodes := problem.node_rows) is not None:
        usable &= ((of_nodes == ONE) | (ceilings[of_nodes + 1] == 0))[problem.ends].all(axis=1)
    if not len(edges := np.flatnonzero(usable)):
        return Merged(problem, 0.0, row_risk)
    with Arena(budget, "merging nodes") as arena:
        merger = Merger(arena, problem.n, problem.ends[edges], q[edges], problem.root)
        merger.merge(allowed, each)
    ends = merger.leader[problem.ends]
    inside = usable & (ends[:, 0] == ends[:, 1])
    if not inside.any():
        return Merged(problem, 0.0, row_risk)
    links = merger.follower >= 0
    ends[edges[links], 1] = merger.follower[links]
    if each:
        np.maximum.at(row_risk, rows[edges] + 1, merger.risk_if_failed)
    sure = inside if problem.sure is None else inside | problem.sure
    return Merged(problem.replace(ends=ends, sure=sure), merger.risk, row_risk)
