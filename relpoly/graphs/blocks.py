"""The blocks of a graph: its largest pieces that no cut node divides."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.network import Indices
from ..runtime._arena import Arena
from ..runtime.budget import Budget
from ._blocks import find_blocks


class Blocks(NamedTuple):
    """Blocks are numbered from the leaves inwards."""

    of_edge: Indices
    """-1 for a loop."""
    of_node: Indices
    """The block in which a node is not the top; -1 for the first node of a component."""
    top: Indices
    """Each block's node that is nearest to the first node of its component."""

    def edge_counts(self) -> NDArray[np.intp]:
        return np.bincount(self.of_edge + 1, minlength=len(self.top) + 1)[1:]

    def node_counts(self) -> NDArray[np.intp]:
        return np.bincount(self.of_node + 1, minlength=len(self.top) + 1)[1:] + 1


def blocks_of(n: int, ends: Indices, first: int, budget: Budget) -> Blocks:
    of_edge, of_node, top = (np.empty(size, dtype=np.int32) for size in (len(ends), n, n))
    with Arena(budget, "finding blocks") as arena:
        count = find_blocks(arena, ends, first, of_edge, of_node, top)
    return Blocks(of_edge, of_node, top[:count])


def members(group: NDArray[np.integer], count: int) -> list[NDArray[np.intp]]:
    """For each of ``count`` groups, where it stands in ``group``. Negative entries are in none."""
    order = np.argsort(group, kind="stable")
    limits = np.searchsorted(group[order], np.arange(count + 1))
    return [order[limits[i] : limits[i + 1]] for i in range(count)]
