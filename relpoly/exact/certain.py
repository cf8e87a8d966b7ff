"""What follows from the elements that surely work or surely fail."""

from typing import NamedTuple

import numpy as np

from ..graphs.reach import components, reached
from ..model.measures import Output
from ..model.network import Mask
from ..model.numbers import Probabilities
from ..model.problem import Problem


class State(NamedTuple):
    """Which nodes work, and which edges do. An edge works only if its ends and its groups do."""

    nodes: Mask
    edges: Mask


def extreme_state(problem: Problem, best: bool, point: int | None = None) -> State:
    """In the ``best`` state all works that can, and in the other only what must.

    Without a ``point`` of ``p``, that means at some point, and at every point.
    """

    def works(p: Probabilities | None, count: int, flipped: bool = False) -> Mask:
        if p is None:
            return np.ones(count, dtype=bool)
        values = p.values if point is None else p.at(point if p is problem.p else 0)
        values = values.reshape(count if p.per_element else 1, -1 if values.size else 1)
        never, always = (1, 0) if flipped else (0, 1)
        found = (values != never).any(axis=1) if best else (values == always).all(axis=1)
        return np.broadcast_to(found, count).copy()

    own = works(problem.p, len(problem.element_rows), problem.flipped) & (best or bool(problem.p))
    if problem.of_nodes:
        return State(own, own[problem.ends[:, 0]] & own[problem.ends[:, 1]])
    nodes = works(problem.node_p, problem.n)
    nodes[problem.n - problem.auxiliary :] = True
    edges = (own if problem.sure is None else own | problem.sure) & nodes[problem.ends].all(axis=1)
    others = works(problem.group_p, len(problem.groups) - len(problem.leaders))
    for members, up in zip(problem.groups, [*own[list(problem.leaders)], *others], strict=True):
        edges[members] &= up
    return State(nodes, edges)


def contracted(problem: Problem) -> Problem:
    """A problem with the same inputs and outputs, whose certain edges no longer add to its width.

    An edge that never works becomes a loop. Nodes that are surely connected are contracted into
    the first of them, from which the others then hang. So every node and edge keeps its number.
    """
    if not any(_has_certain(p) for p in (problem.p, problem.node_p)) and problem.sure is None:
        return problem
    sure = extreme_state(problem, best=False).edges
    dead = ~extreme_state(problem, best=True).edges
    if problem.one_way is not None:
        sure &= ~problem.one_way
    component = components(problem.n, problem.ends[sure])
    leader = np.unique(component, return_index=True)[1].astype(np.int32)[component]
    ends = leader[problem.ends]
    ends[dead, 1] = ends[dead, 0]
    # A component of k nodes has k - 1 sure edges at least. Each of those takes one follower.
    followers = np.flatnonzero(leader != np.arange(problem.n))
    followers = followers[np.argsort(leader[followers], kind="stable")]
    links = np.flatnonzero(sure)
    links = links[np.argsort(ends[links, 0], kind="stable")]
    rank = np.arange(len(followers)) - np.searchsorted(leader[followers], leader[followers])
    ends[links[np.searchsorted(ends[links, 0], leader[followers]) + rank], 1] = followers
    return problem.replace(ends=ends)


def _has_certain(p: Probabilities | None) -> bool:
    """Whether some element has a p of 0, or of 1, at every point."""
    if p is None or not p.values.size:
        return False
    curves = p.values.reshape(len(p.values) if p.per_element else 1, -1)
    first = curves[:, 0]
    ends = curves[first * (1 - first) == 0]
    return len(ends) > 0 and bool((ends == ends[:, :1]).all(axis=1).any())


def can_be_positive(problem: Problem, output: Output, point: int) -> bool:
    """Whether an output is above 0 at one point of ``p``, however slightly."""
    if Output.INDUCED in problem.outputs:
        return _node_event_is_possible(problem, output, point)
    good = output is problem.kind.good
    nodes, edges = extreme_state(problem, good, point)
    ends = problem.ends[edges]
    counted = np.ones(problem.n, dtype=bool)
    if problem.weights is not None:
        counted = np.array([w > 0 for w in problem.weights])
    elif problem.terminals is not None:
        counted = np.isin(np.arange(problem.n), problem.terminals)
    if problem.tokens == 2:
        sizes = np.bincount(components(problem.n, ends)[counted], minlength=1)
        return bool(sizes.max() > 1 if good else np.count_nonzero(sizes) > 1)
    root = problem.root if problem.root >= 0 else int(counted.argmax())
    one_way = None if problem.one_way is None else problem.one_way[edges]
    found = (reached(problem.n, ends, one_way, root) & nodes)[counted]
    return bool(not found.all() if not good else found.any() if problem.weighted else found.all())


def _node_event_is_possible(problem: Problem, output: Output, point: int) -> bool:
    can, must = (extreme_state(problem, best, point) for best in (True, False))
    if output is Output.INDUCED:
        held = components(problem.n, problem.ends[can.edges])[must.nodes]
        return bool(can.nodes.any()) and len(set(held.tolist())) <= 1
    # They are surely connected if the sure nodes are, and every other node is next to one.
    near = must.nodes.copy()
    near[problem.ends[must.nodes[problem.ends].any(axis=1)]] = True
    held = components(problem.n, problem.ends[must.edges])[must.nodes]
    return len(set(held.tolist())) != 1 or bool(np.any(can.nodes & ~near))
