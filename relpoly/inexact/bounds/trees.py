"""The exact number of spanning trees of a large sparse multigraph.

It is the determinant of the Laplacian less one row and column. A dense determinant takes minutes
at a few thousand nodes, so this one is eliminated in minimum-degree order, modulo enough primes.
"""

import math
from collections import Counter
from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from typing import Any

import numpy as np
from gmpy2 import invert, mpz, prev_prime

from ...model.network import Network
from ...runtime.budget import Budget
from ._trees import determinant

_PRIME_BITS = 31
_SECONDS_PER_STEP = 1.5e-9
_STEPS_PER_NODE = 150  # mostly the inverse of its pivot
_BYTES_PER_ENTRY = 120
_WHAT = "counting spanning trees"


def spanning_trees(network: Network, budget: Budget, patience: float = math.inf) -> Any:
    """The count for a connected graph, or ``None`` if it would take over ``patience`` seconds."""
    bundles: list[Counter[int]] = [Counter() for _ in range(network.n)]
    for u, v in network.ends.tolist():
        if u != v:
            bundles[u][v] += 1
            bundles[v][u] += 1
    degrees = [star.total() for star in bundles]
    # Each node but the root picks the edge to its parent, and a tree is a set of n - 1 edges.
    most = min(math.prod(sorted(degrees)[:-1]), math.comb(network.m, network.n - 1))
    seconds_per_step = _SECONDS_PER_STEP * (1 + most.bit_length() // _PRIME_BITS)

    columns: dict[int, set[int]] = {}
    steps = entries = 0
    for v, later in _eliminate(bundles):
        columns[v] = later
        entries += 1 + len(later)
        steps += _STEPS_PER_NODE + len(later) ** 2 // 2
        if steps * seconds_per_step > patience:
            return None
        budget.check()
        budget.expect(steps * seconds_per_step, _WHAT)
        budget.require(entries * _BYTES_PER_ENTRY, _WHAT)

    order = list(columns)[:-1]
    rank = {v: k for k, v in enumerate(order)}
    first, rows, values = [0], [], []
    for v in order:
        budget.check()
        below = sorted(rank[u] for u in columns[v] if u in rank)
        rows += [rank[v], *below]
        values += [degrees[v], *(-bundles[v].get(order[row], 0) for row in below)]
        first.append(len(rows))
    matrix = np.array(first, np.int64), np.array(rows, np.int32), np.array(values, np.int32)

    count, modulus, prime = mpz(0), mpz(1), mpz(1) << _PRIME_BITS
    while modulus <= most:
        budget.check()
        prime = prev_prime(prime)
        if residue := determinant(*matrix, int(prime), budget):
            count += modulus * ((residue - count) * invert(modulus, prime) % prime)
            modulus *= prime
    return count


def _eliminate(bundles: list[Counter[int]]) -> Iterator[tuple[int, set[int]]]:
    """Each node in minimum-degree order, with the neighbours that it has by then."""
    graph = {v: set(star) for v, star in enumerate(bundles)}
    heap = [(len(star), v) for v, star in graph.items()]
    heapify(heap)
    while heap:
        degree, v = heappop(heap)
        if v not in graph or degree != len(graph[v]):
            continue
        if degree == len(graph) - 1:  # a clique fills no further
            while graph:
                yield graph.popitem()[0], set(graph)
            return
        star = graph.pop(v)
        for u in star:
            graph[u] |= star
            graph[u] -= {u, v}
            heappush(heap, (len(graph[u]), u))
        yield v, star
