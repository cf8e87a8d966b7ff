"""Who is connected to whom, when it is known which edges work."""

from typing import Any

import numpy as np

from ..model.network import Indices, Mask


def _adjacency(n: int, ends: Indices) -> Any:
    from scipy.sparse import coo_array  # slow to import, and most calls need none of this

    return coo_array((np.ones(len(ends), dtype=bool), tuple(ends.T)), shape=(n, n)).tocsr()


def components(n: int, ends: Indices) -> Indices:
    """The number of each node's component."""
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(_adjacency(n, ends), directed=False)[1], np.int32)


def reached(n: int, ends: Indices, one_way: Mask | None, root: int) -> Mask:
    """The nodes that ``root`` reaches. A one-way edge leads from its first end to its second."""
    from scipy.sparse.csgraph import breadth_first_order

    arcs = np.vstack((ends, (ends if one_way is None else ends[~one_way])[:, ::-1]))
    found = np.zeros(n, dtype=bool)
    found[breadth_first_order(_adjacency(n, arcs), root, return_predecessors=False)] = True
    return found
