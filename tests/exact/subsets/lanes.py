"""Problems built from NetworkX graphs, and their evaluation at rational points."""

from fractions import Fraction

import numpy as np

from relpoly.model.measures import Output
from relpoly.model.numbers import Probabilities
from relpoly.model.problem import Problem
from relpoly.runtime.budget import Budget
from tests import enumeration

CONNECTION = (Output.CONNECTED, Output.DISCONNECTED)
WEIGHTED = (Output.REACHED, Output.LOST, Output.TOGETHER, Output.APART)
# The least and the greatest primes that a lane may have are among these.
PRIMES = np.array(
    [536870923, 1073741789, 1073741783, 998244353, 1000000007, 1000000009, 754974721, 1004535809],
    dtype=np.uint32,
)


def pose(G, outputs, p, *, terminals=None, root=-1, weights=None):
    """A problem on the nodes 0 .. n - 1 and its input rows. ``p`` may be a mapping."""
    edges = enumeration.edge_list(G)
    per_edge = isinstance(p, dict)
    rows = [1]
    for x in [p[edge] for edge in edges] if per_edge else [p]:
        rows += [x, 1 - x]
    problem = Problem(
        len(G),
        np.array([edge[:2] for edge in edges], dtype=np.int32).reshape(-1, 2),
        outputs,
        None if terminals is None else np.array(sorted(terminals), dtype=np.int32),
        root,
        None if weights is None else [weights[v] for v in range(len(G))],
        Probabilities(np.array(rows[1::2], dtype=float), per_edge),
    )
    return problem, rows + ([] if weights is None else [weights[v] for v in range(len(G))])


def modulo(values):
    """One row a rational, one column a prime."""
    pairs = [Fraction(x).as_integer_ratio() for x in values]
    table = [[a * pow(b, -1, prime) % prime for prime in PRIMES.tolist()] for a, b in pairs]
    return np.array(table, dtype=np.uint32)


def floats(circuit, *lanes, **limits):
    with Budget(limits) as budget:
        return circuit.floats(np.array(lanes, dtype=float).T.copy(), budget)


def residues(circuit, *points):
    """Eight lanes a point."""
    inputs = np.hstack([modulo(rows) for rows in points])
    with Budget({}) as budget:
        return circuit.residues(inputs, np.tile(PRIMES, len(points)), budget)


def assert_gives(circuit, rows, expected):
    np.testing.assert_array_equal(residues(circuit, rows), modulo(expected), strict=True)
    np.testing.assert_allclose(floats(circuit, rows)[:, 0], np.array(expected, float), rtol=1e-13)


def enumerated_connection(G, p, terminals):
    value = enumeration.expectation(G, enumeration.connected(terminals or list(G)), p)
    return [value, 1 - value]


def enumerated_weights(G, p, root, weights):
    reached = enumeration.expectation(G, enumeration.connected_nodes(root, weights), p)
    apart = enumeration.expectation(G, enumeration.disconnected_pairs(weights), p)
    pairs = enumeration.disconnected_pairs(weights)([])
    return [reached, sum(weights.values()) - reached, pairs - apart, apart]
