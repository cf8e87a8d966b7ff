"""An upper bound on the number of spanning forests, which bounds many coefficients."""

from ..model.network import Indices
from ..runtime.budget import Budget
from ..runtime.polling import polled
from .elimination import edge_pairs, least_degree_first

_FRACTION = 40  # bits after the point
# The most mesh edges to make. Past that the graph is too wide for a close bound to matter.
_MESH_EDGES, _MESH_EDGES_PER_NODE = 200_000, 10
_MANTISSA_BITS = 64


def forest_bits(n: int, ends: Indices, budget: Budget) -> int:
    """Fewer than ``2 ** bits`` forests have one spanning tree in each component.

    Eliminating a node by the star-mesh rule divides the weighted count by the node's degree.
    The count grows with each weight, so rounding the new weights up keeps a bound.
    """
    weights: list[dict[int, int]] = [{} for _ in polled(range(n))]
    for u, v in edge_pairs(ends):
        if u != v:
            weights[u][v] = weights[v][u] = weights[u].get(v, 0) + (1 << _FRACTION)
    degrees, work_left = [], _MESH_EDGES + _MESH_EDGES_PER_NODE * n
    for v in least_degree_first(weights):
        if not (near := weights[v]):
            continue
        work_left -= len(near) ** 2
        if work_left < 0:  # a tree picks one edge at each node, or none
            degrees += [sum(row.values()) + (1 << _FRACTION) for row in polled(weights) if row]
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
        budget.check()
    mantissa, exponent = 1, -_FRACTION * len(degrees)
    for degree in polled(degrees):
        mantissa *= degree
        if (excess := mantissa.bit_length() - _MANTISSA_BITS) > 0:
            mantissa, exponent = (mantissa >> excess) + 1, exponent + excess
    return mantissa.bit_length() + exponent
