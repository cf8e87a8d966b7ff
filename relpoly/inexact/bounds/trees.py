"""The exact number of spanning trees of a large sparse multigraph.

It is the determinant of the Laplacian less one row and column. A dense determinant takes minutes
at a few thousand nodes, so this one is eliminated in minimum-degree order, modulo enough primes.
"""

import math
from collections import Counter
from typing import Any

import numpy as np
from gmpy2 import comb, mpz, prev_prime

from ...exact.lanes.modular import remaindered
from ...graphs.elimination import edge_pairs, eliminated
from ...model.network import Network
from ...runtime.budget import Budget
from ...runtime.polling import polled
from ._trees import determinant

_PRIME_BITS = 31
_SECONDS_PER_STEP = 1.5e-9  # a round figure for one multiplication and addition in the kernel
_STEPS_PER_NODE = 150  # mostly the inverse of its pivot
_BYTES_PER_ENTRY = 120  # in a Python set, and then in two lists
_WHAT = "counting spanning trees"


def spanning_trees(network: Network, budget: Budget, patience: float = math.inf) -> Any:
    """The count for a connected graph, or ``None`` if it would take over ``patience`` seconds."""
    ends = network.ends[network.ends[:, 0] != network.ends[:, 1]]
    bundles = Counter((u, v) if u < v else (v, u) for u, v in edge_pairs(ends))
    degrees = np.bincount(ends.ravel(), minlength=network.n).tolist()
    # Each node but the root picks the edge to its parent, and a tree is a set of n - 1 edges.
    choices = math.prod(mpz(degree) ** k for degree, k in Counter(sorted(degrees)[:-1]).items())
    most = min(choices, comb(network.m, network.n - 1))
    seconds_per_step = _SECONDS_PER_STEP * (1 + most.bit_length() // _PRIME_BITS)

    columns: dict[int, set[int]] = {}
    steps = entries = 0
    for v, later in eliminated(network.n, polled(bundles)):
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
        others = [order[row] for row in below]
        values += [degrees[v], *[-bundles.get((u, v) if u < v else (v, u), 0) for u in others]]
        first.append(len(rows))
    matrix = np.array(first, np.int64), np.array(rows, np.int32), np.array(values, np.int32)

    residues, primes, modulus, prime = [], [], mpz(1), 1 << _PRIME_BITS
    while modulus <= 2 * most:  # remaindering allows for a sign
        budget.check()
        prime = int(prev_prime(prime))
        if residue := determinant(*matrix, prime, budget):  # else a pivot vanished
            residues.append([residue])
            primes.append(prime)
            modulus *= prime
    return remaindered(residues, primes, budget)[0]
