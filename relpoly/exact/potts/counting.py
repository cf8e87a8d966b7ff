"""How many cells the tables have, over all the slices of a computation."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...model.numbers import Floats
from ._search import COST_SIZES

STEP_CELLS = 150
"""The bookkeeping of one step takes as long as so many cells."""


@cache
def completions() -> Floats:
    """[r, k]: the ways to add r nodes to a partition with k classes. [r, 0] is Bell(r)."""
    table = np.ones((COST_SIZES, 2 * COST_SIZES))
    for r in range(1, COST_SIZES):
        table[r, :-1] = np.arange(2 * COST_SIZES - 1) * table[r - 1, :-1] + table[r - 1, 1:]
    return table[:, :COST_SIZES]


@cache
def cells(fixed: int, apart: bool) -> Floats:
    """[i, j]: the cells of a table on i of the fixed nodes and j free ones, over all slices.

    ``apart`` says that the first two fixed nodes are never in one class. The figure is then a
    little high, unless they are the only ones.
    """
    ways, found = completions(), np.zeros((COST_SIZES, COST_SIZES))
    partitions = np.eye(1, COST_SIZES)[0]  # of i nodes, by the number of classes
    for i in range(fixed + 1):
        if apart and fixed == 2:
            found[i] = ways[:, i]
        else:
            found[i] = (ways * partitions * ways[fixed - i]).sum(axis=1)
        partitions = partitions * np.arange(COST_SIZES) + np.roll(partitions, 1)
    return found


@cache
def bag_costs(fixed: int, apart: bool) -> Floats:
    found = cells(fixed, apart)
    return found + STEP_CELLS * float(found[0, 0])


@cache
def slices(fixed: int, apart: bool) -> NDArray[np.uint8]:
    """The partitions of the fixed nodes, as restricted growth strings in lexical order."""
    strings = np.array([[0, 1] if apart else [0]], dtype=np.uint8)
    while strings.shape[1] < fixed:
        choices = strings.max(axis=1).astype(np.intp) + 2
        last = np.arange(choices.sum()) - np.repeat(np.cumsum(choices) - choices, choices)
        strings = np.column_stack((strings.repeat(choices, axis=0), last.astype(np.uint8)))
    return strings
