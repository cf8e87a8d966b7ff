"""Minimum cuts of a planar graph, as the shortest cycles of its dual.

Tsitsiashvili and Osipova count the cycles of up to five edges by traces of matrix powers. A
shortest-path search from each face does the same in about linear time, and also serves bundles
of parallel edges, which make dual edges of any length.
"""

from heapq import heappop, heappush
from typing import Any, TypeAlias

from ...graphs.series_parallel import Links, edges_of
from ...runtime.budget import Budget
from .lightest import Cuts, Lightest

Dual: TypeAlias = list[list[tuple[int, int, Cuts]]]
"""For each face: the face across each of its edges, that edge's number, and its piece."""


def planar_dual(core: Links[Cuts], budget: Budget) -> Dual | None:
    """The dual of a 2-connected graph, or ``None`` if it is not planar."""
    import networkx as nx

    edges = edges_of(core)
    if len(edges) > 3 * len(core) - 6:
        return None
    planar, embedding = nx.check_planarity(nx.Graph((u, v) for u, v, _ in edges))
    if not planar:
        return None
    face: dict[tuple[int, int], int] = {}
    dual: Dual = []
    for side in embedding.edges:
        if side not in face:
            budget.check()
            while side not in face:
                face[side] = len(dual)
                side = embedding.next_face_half_edge(*side)
            dual.append([])
    for edge, (u, v, piece) in enumerate(edges):
        left, right = face[u, v], face[v, u]
        dual[left].append((right, edge, piece))
        dual[right].append((left, edge, piece))
    return dual


def add_shortest_cycles(dual: Dual, lightest: Lightest, budget: Budget) -> None:
    """Add each shortest cycle at the first of its faces.

    Within half the girth of a face, shortest paths are unique. So a shortest cycle is two of
    them that meet in an edge or a face. Whatever else is added here is longer than the girth,
    and does not last in ``lightest``.
    """
    done = [False] * len(dual)
    # Long faces go first, so that no later search has to scan them.
    for root in sorted(range(len(dual)), key=lambda face: -len(dual[face])):
        settled: dict[int, tuple[int, Any]] = {}
        heap: list[tuple[int, int, int, Any]] = [(0, root, -1, 1)]
        while heap and 2 * heap[0][0] <= lightest.size:
            distance, face, entry, weight = heappop(heap)
            if face in settled:
                continue
            budget.check()
            for other, edge, (size, factor) in dual[face]:
                if edge == entry or done[other]:
                    continue
                if other in settled:
                    back, other_weight = settled[other]
                    arriving = other_weight * factor
                    lightest.add(distance + size + back, weight * arriving)
                    if back + size == distance:  # k paths that meet here make C(k, 2) cycles
                        weight = weight + arriving
                elif 2 * (distance + size) <= lightest.size:
                    heappush(heap, (distance + size, other, edge, weight * factor))
            settled[face] = distance, weight
        done[root] = True
