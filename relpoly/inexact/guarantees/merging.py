"""Makes a problem narrower by merging nodes that are all but surely connected."""

from typing import NamedTuple

import numpy as np

from ...model.measures import Output
from ...model.network import Indices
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
    problem: Problem, ceilings: Floats, allowed: float, watched: Indices, budget: Budget
) -> Merged:
    """Take a risk of about ``allowed``, and as much again given the state of a ``watched`` row.

    ``ceilings`` are upper bounds on the inputs. As in ``exact.certain.contracted``, the nodes of a
    class hang from its leader on sure edges, and every node and edge keeps its number.
    """
    row_risk = np.zeros(len(ceilings))
    usable = problem.ends[:, 0] != problem.ends[:, 1]
    usable &= (problem.edge_rows == ONE) | (ceilings[problem.edge_rows + 1] < 1)
    if problem.one_way is not None:
        usable &= ~problem.one_way
    if problem.groups:
        usable[np.concatenate(problem.groups)] = False
    if not len(edges := np.flatnonzero(usable)):
        return Merged(problem, 0.0, row_risk)
    rows = np.append(problem.edge_rows[edges], _node_rows(problem))
    q, heeded = np.where(rows == ONE, 0, ceilings[rows + 1]), (rows != ONE) & np.isin(rows, watched)
    with Arena(budget, "merging nodes") as arena:
        merger = Merger(arena, problem.n, problem.ends[edges], q, problem.root)
        merger.merge(allowed, heeded.view(np.uint8))
    hubs = merger.hub[problem.ends]
    inside = usable & (hubs[:, 0] == hubs[:, 1]) & (hubs[:, 0] >= 0)
    if not inside.any():
        return Merged(problem, 0.0, row_risk)
    ends = np.where(inside[:, None], hubs, merger.leader[problem.ends])
    links = merger.follower >= 0
    ends[edges[links], 1] = merger.follower[links]
    row_risk[rows[heeded] + 1] = merger.risk_if_failed[heeded]
    sure = inside if problem.sure is None else inside | problem.sure
    return Merged(problem.replace(ends=ends, sure=sure), merger.risk, row_risk)


def _node_rows(problem: Problem) -> Indices:
    """If a terminal or the root fails, all is lost whatever was merged. So they count as sure."""
    if problem.node_rows is None:
        return np.full(problem.n, ONE, dtype=np.int32)
    rows = problem.node_rows.copy()
    if problem.kind.good is Output.CONNECTED:
        rows[slice(None) if problem.terminals is None else problem.terminals] = ONE
    if problem.root >= 0:
        rows[problem.root] = ONE
    return rows
