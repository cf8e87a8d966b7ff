"""Who is connected to whom, when it is known which edges work."""

from typing import Any

import numpy as np

from ..model.network import Indices, Mask
from ..runtime._arena import Arena
from ..runtime.budget import Budget
from ._strong import strong_components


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


def on_the_way(n: int, ends: Indices, one_way: Mask, root: int, targets: Indices) -> Mask:
    """The nodes that lie on some walk from ``root`` to a target."""
    component = _strong(n, ends, one_way, root, targets)
    found: Mask = component == component[root]
    return found


def on_no_cycle(n: int, ends: Indices, one_way: Mask, root: int) -> Mask:
    """The one-way edges from whose head no way leads back, except through ``root``."""
    tail, head = _strong(n, ends, one_way, root, ends[:0, 0])[ends].T
    found: Mask = one_way & (tail != head)
    return found


def with_sure_tails(n: int, ends: Indices, one_way: Mask, root: int, targets: Indices) -> Indices:
    """Where all ``targets`` must be reached: the ends, with some tails moved to ``root``.

    An edge from a target, with no way back to it, may as well come from the root.
    """
    moved = on_no_cycle(n, ends, one_way, root) & np.isin(ends[:, 0], targets)
    return np.column_stack((np.where(moved, np.int32(root), ends[:, 0]), ends[:, 1]))


def _strong(n: int, ends: Indices, one_way: Mask, root: int, back: Indices) -> Indices:
    """The strong components, if ``root`` is entered from the nodes ``back`` and by no edge."""
    arcs = np.vstack((ends, ends[~one_way, ::-1]))
    returns = np.column_stack((back, np.full_like(back, root)))
    arcs = np.vstack((arcs.compress(arcs[:, 1] != root, axis=0), returns), dtype=np.int32)
    with Arena(Budget({}), "finding strong components") as arena:
        return strong_components(arena, n, arcs)
