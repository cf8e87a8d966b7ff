"""Minimum cuts of any connected graph, by one small flow a node (Karzanov and Timofeev).

Order the nodes so that each is adjacent to an earlier one. Every cut has a first node that lies
apart from node 0, so it separates that node from all earlier ones. As these two sides are
adjacent, no two such minimum cuts cross: they are nested, and one flow shows them all.
"""

from collections.abc import Iterator

import numpy as np

from ...graphs.series_parallel import Links, edges_of, ends_of
from ...runtime.budget import Budget
from ...runtime.polling import polled
from ._flows import NestedCuts
from .lightest import Cuts, Lightest


def add_nested_cuts(core: Links[Cuts], lightest: Lightest, budget: Budget) -> None:
    """Add the minimum cuts of ``core``, unless ``lightest`` holds smaller ones."""
    order = list(polled(_breadth_first(core)))  # which keeps the augmenting paths short
    labels = np.array(order)
    by_label = np.argsort(labels).astype(np.int32)
    edges = edges_of(core)
    # Arcs 2e and 2e + 1 are the two directions of edge e.
    ends = by_label[np.searchsorted(labels[by_label], ends_of(edges))]  # places in the order
    tails, heads = ends.ravel(), ends[:, ::-1].ravel()
    arcs = np.argsort(tails.astype(np.int64) * len(order) + heads).astype(np.int32)
    budget.check()
    first = np.searchsorted(tails[arcs], np.arange(len(order) + 1)).astype(np.int32)
    sizes = np.array([piece.size for _, _, piece in polled(edges)], dtype=np.int32)
    # Counts fit 64 bits: a graph has at most C(n, 2) minimum cuts.
    weights = np.array([piece.weight for _, _, piece in polled(edges)])
    most = min(lightest.size, np.add.reduceat(sizes[arcs // 2], first[:-1]).min())
    with NestedCuts(budget, "counting minimum cuts") as search:
        search.start(first, arcs, heads, sizes, int(most))
        while (batch := search.next_batch()) is not None:
            size, members, starts = batch
            products = np.multiply.reduceat(weights[members], starts)
            lightest.add(size, products.sum(keepdims=True).item())


def _breadth_first(core: Links[Cuts]) -> Iterator[int]:
    order = [next(iter(core))]
    seen = set(order)
    for v in order:
        yield v
        for u in core[v]:
            if u not in seen:
                seen.add(u)
                order.append(u)
