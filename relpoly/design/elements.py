"""The elements that an importance is asked for, and its kinds."""

from typing import Any, Literal, TypeAlias

from ..model.errors import InputError
from ..model.network import Indices
from ..model.posing import origin_of
from ..model.problem import Problem

Kind: TypeAlias = Literal["birnbaum", "criticality", "achievement", "reduction"]
Elements: TypeAlias = Literal["edges", "nodes", "groups"]


def element_rows(problem: Problem, elements: Elements) -> Indices:
    """The input row of each element's p, or ``ONE``. Edges that fail as one have one row."""
    if elements == "groups":
        return problem.group_rows[len(problem.leaders) :]
    if elements == "nodes":
        assert problem.node_rows is not None
        return problem.node_rows
    rows = problem.edge_rows.copy()
    rows[list(problem.leaders)] = problem.group_rows[: len(problem.leaders)]
    return rows


def spread(problem: Problem, elements: Elements, point: int) -> tuple[Problem, int]:
    """The problem with input rows for each element, and the point of its ``p``."""
    assert problem.p is not None
    if elements == "edges" or problem.of_nodes:
        return problem.replace(p=problem.p.spread(len(problem.element_rows), point)), 0
    if elements == "nodes" and problem.node_p is not None:
        problem = problem.replace(node_p=problem.node_p.spread(problem.n))
    return problem, point


def element_names(problem: Problem, elements: Elements) -> list[Any]:
    origin = origin_of(problem)
    if elements != "groups":
        return origin.network.labels if elements == "nodes" else origin.network.edges
    if not origin.group_names:
        raise InputError("elements='groups' needs groups")
    if len(set(origin.group_names)) < len(origin.group_names):
        twice = next(x for x in origin.group_names if origin.group_names.count(x) > 1)
        raise InputError(f"two groups are called {twice!r}, and the result needs a name for each")
    return origin.group_names
