"""Minimum-degree elimination: take out a node with the fewest neighbours, and link those."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush

from ..model.network import Indices
from ..runtime.polling import CHECK, polled

_STRIDE = 4096  # edges or entries between two checks of the time limit


def edge_pairs(ends: Indices) -> Iterable[list[int]]:
    """The rows of ``ends``. A loop over them keeps to the time limit."""
    if len(ends) <= _STRIDE:
        rows: list[list[int]] = ends.tolist()
        return rows
    return polled(
        row for at in range(0, len(ends), _STRIDE) for row in ends[at:][:_STRIDE].tolist()
    )


def least_degree_first(stars: Sequence[Collection[int]], kept: int = 0) -> Iterator[int]:
    """Each node from ``kept`` on, when it has the fewest neighbours. Ties go to the lowest.

    ``stars`` holds each node's neighbours. Before the caller asks for the next node, it takes this
    one out of its neighbours' stars, and links them as it sees fit.
    """
    queue = [(len(stars[v]), v) for v in polled(range(kept, len(stars)))]
    heapify(queue)
    waiting = [False] * kept + [True] * (len(stars) - kept)
    while queue:
        degree, v = heappop(queue)
        star = stars[v]
        if waiting[v] and degree == len(star):
            waiting[v] = False
            yield v
            for u in star:
                heappush(queue, (len(stars[u]), u))
        elif not len(queue) % _STRIDE:  # the entry is out of date, as a million in a row can be
            CHECK.get()()


def eliminated(
    n: int, ends: Iterable[Sequence[int]], kept: int = 0
) -> Iterator[tuple[int, set[int]]]:
    """The nodes from ``kept`` on in that order, each with the neighbours that it has by then."""
    stars: list[set[int]] = [set() for _ in polled(range(n))]
    for u, v in ends:
        if u != v:
            stars[u].add(v)
            stars[v].add(u)
    for done, v in enumerate(least_degree_first(stars, kept)):
        star = stars[v]
        yield v, star
        if len(star) == n - done - 1:  # the rest is a clique, which gains no more links
            for u in sorted(u for u in star if u >= kept):
                star = star - {u}
                yield u, star
            return
        for u in star:
            stars[u] |= star
            stars[u] -= {u, v}
