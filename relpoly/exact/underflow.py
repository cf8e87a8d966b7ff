"""Tells a result that is 0 from one that is too small for a float."""

import math
from typing import Any

import numpy as np

from ..model.errors import TINY, warn_of_underflow
from ..model.numbers import Floats
from ..model.problem import Problem
from .certain import can_be_positive


def floor_of(problem: Problem) -> float:
    """The least output that can be trusted. A weight magnifies what underflow leaves behind."""
    return TINY * max(float(problem.total), 1.0) if problem.weighted else TINY


def without_underflow(problem: Problem, found: Any) -> Floats:
    """The values of the last output, one a point, with 0.0 and a warning where they underflow."""
    values = np.array(found, dtype=np.float64)
    floor = floor_of(problem)
    if not (small := (values < floor).nonzero()[0].tolist()):
        return values
    if any(
        values[point] > 0
        or (may_underflow(problem, point) and can_be_positive(problem, problem.outputs[-1], point))
        for point in small
    ):
        warn_of_underflow("the result")
    values[small] = 0
    return values


def may_underflow(problem: Problem, point: int) -> bool:
    """Whether some state is so unlikely that it adds less than a float can hold."""
    inputs = problem.float_inputs(point)
    with np.errstate(divide="ignore"):
        logs = np.where(inputs > 0, np.log(inputs), 0)
    rows = [problem.edge_rows, problem.group_rows]
    if problem.node_rows is not None:
        rows.append(problem.node_rows)
    least = sum(np.minimum(logs[x], logs[x + (x > 0)]).sum() for x in rows)
    if problem.weights is not None:
        lightest = min((w for w in problem.weights if w), default=1)
        least += problem.tokens * min(math.log(max(float(lightest), TINY)), 0)
    return bool(least <= math.log(floor_of(problem)))
