import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relpoly.exact.subsets import induced
from relpoly.model.errors import LimitExceeded
from relpoly.model.measures import NodeConnectedness
from relpoly.model.posing import pose
from relpoly.runtime.budget import Budget
from tests import strategies
from tests.enumeration import node_f_form


def solve(G, p=None, complement=False, **limits):
    with Budget(limits) as budget:
        problem = pose("index", G, NodeConnectedness(), p, optional=True, flipped=complement)
        return induced.solve(problem, budget)


def enumerated(G, p):
    return sum(
        math.prod(p[v] if v in up else 1 - p[v] for v in G)
        for mask in range(1, 2 ** len(G))
        if nx.is_connected(G.subgraph(up := {v for v in G if mask >> v & 1}))
    )


def approx(values):
    return pytest.approx([float(x) for x in values], rel=1e-12, abs=0)


@given(strategies.multigraphs(max_nodes=9, max_edges=24))
def test_polynomial_matches_enumeration(G):
    assert solve(G).coefficients() == node_f_form(G)


@given(strategies.multigraphs(max_nodes=6, max_edges=12), st.data())
def test_values_match_enumeration(G, data):
    p = data.draw(strategies.node_probabilities(G))
    q, value = {v: 1 - x for v, x in p.items()}, enumerated(G, p)
    assert solve(G, p) == [value]
    assert solve(G, q, complement=True) == [1 - value]
    assert solve(G, {v: float(x) for v, x in p.items()}) == approx([value])
    assert solve(G, {v: float(x) for v, x in q.items()}, complement=True) == approx([1 - value])


def test_curves():
    G, points = nx.house_graph(), [0, Fraction(1, 3), 1]
    values = [enumerated(G, dict.fromkeys(G, p)) for p in points]
    assert solve(G, points) == values
    assert solve(G, np.array(points, dtype=float)) == approx(values)
    assert solve(G, [1 - p for p in points], complement=True) == [1 - x for x in values]


def test_the_complement_does_not_cancel():
    G = nx.cycle_graph(12)  # any two nodes but neighbours part it
    for q in (1e-30, dict.fromkeys(G, 1e-30)):
        assert solve(G, q, complement=True) == approx([54e-60])


@pytest.mark.parametrize(("side", "count"), [(2, 13), (3, 218), (4, 11506), (5, 2301877)])
def test_grids_have_their_published_counts(side, count):
    assert sum(solve(nx.grid_2d_graph(side, side)).coefficients()) == count  # OEIS A059525


def test_published_counts_by_size():
    # OEIS A369999
    cube = [16, 32, 96, 280, 784, 1952, 4304, 7280, 8720, 7136, 4192, 1804, 560, 120, 16, 1]
    assert solve(nx.hypercube_graph(4)).coefficients("N") == (0, *cube)
    # Rohan Shah's residualConnectivity, Tests/Dodecahedron.txt
    counts = [20, 30, 60, 140, 312, 690, 1480, 3150, 6500, 12588, 21540, 30470, 32700, 24620]
    counts += [12672, 4495, 1120, 190, 20, 1]
    assert solve(nx.dodecahedral_graph()).coefficients("N") == (0, *counts)


@pytest.mark.parametrize(("a", "b"), [(15, 15), (30, 34), (1, 64), (60, 70)])
def test_complete_bipartite_graphs_across_word_boundaries(a, b):
    G, n = nx.complete_bipartite_graph(a, b), a + b
    mixed = [math.comb(n, k) - math.comb(a, k) - math.comb(b, k) for k in range(2, n + 1)]
    polynomial = solve(G)
    assert polynomial.coefficients("N") == (0, n, *mixed)
    p = Fraction(1, 16)
    assert solve(G, dict.fromkeys(G, p)) == [polynomial(p)]
    assert solve(G, dict.fromkeys(G, float(p))) == approx([polynomial(p)])


def test_estimates_tell_dense_graphs_from_sparse_ones():
    dense, sparse, large = (
        induced.seconds(pose("index", G, NodeConnectedness(), optional=True))
        for G in (
            nx.gnp_random_graph(30, 0.5, seed=1),
            nx.grid_2d_graph(10, 10),
            nx.path_graph(300),
        )
    )
    assert dense < 1 and 1e6 < sparse < large == math.inf


@pytest.mark.parametrize(
    ("side", "limits", "message"),
    [(20, {}, "at most 256 nodes"), (12, {}, "would take"), (6, {"time_limit": 0.01}, "ran out")],
)
def test_limits(side, limits, message):
    with pytest.raises(LimitExceeded, match=message):
        solve(nx.grid_2d_graph(side, side), **limits)
