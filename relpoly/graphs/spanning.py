"""An upper bound on the number of spanning forests, which bounds many coefficients."""

import heapq

from ..model.network import Indices
from ..runtime.budget import Budget

_FRACTION = 40  # bits after the point
_MESH_EDGES = 200_000  # and ten a node; past that the graph is too wide for a close bound to matter


def forest_bits(n: int, ends: Indices, budget: Budget) -> int:
    """Fewer than ``2 ** bits`` forests have one spanning tree in each component.

    Eliminating a node by the star-mesh rule divides the weighted count by the node's degree.
    The count grows with each weight, so rounding the new weights up keeps a bound.
    """
    weights: list[dict[int, int]] = [{} for _ in range(n)]
    for u, v in ends.tolist():
        if u != v:
            weights[u][v] = weights[v][u] = weights[u].get(v, 0) + (1 << _FRACTION)
    queue = [(len(near), v) for v, near in enumerate(weights)]
    heapq.heapify(queue)
    degrees, work_left = [], _MESH_EDGES + 10 * n
    while queue:
        count, v = heapq.heappop(queue)
        near = weights[v]
        if count != len(near) or not near:
            continue
        work_left -= count * count
        if work_left < 0:  # a tree picks one edge at each node, or none
            degrees += [sum(row.values()) + (1 << _FRACTION) for row in weights if row]
            break
        degree = sum(near.values())
        degrees.append(degree)
        weights[v] = {}
        for a, weight in near.items():
            row = weights[a]
            del row[v]
            for b, other in near.items():
                if a != b:
                    row[b] = row.get(b, 0) + weight * other // degree + 1
            heapq.heappush(queue, (len(row), a))
        budget.check()
    mantissa, exponent = 1, -_FRACTION * len(degrees)
    for degree in degrees:
        mantissa *= degree
        if (excess := mantissa.bit_length() - 64) > 0:
            mantissa, exponent = (mantissa >> excess) + 1, exponent + excess
    return mantissa.bit_length() + exponent
