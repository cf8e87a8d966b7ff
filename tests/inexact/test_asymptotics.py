import random
from fractions import Fraction
from itertools import combinations
from math import comb, prod

import networkx as nx
import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from benchmarks.suites.cuts import honeycomb
from relpoly.inexact.cuts import leading
from relpoly.model.inputs import as_network
from relpoly.runtime.budget import Budget
from tests.enumeration import components, edge_list
from tests.strategies import edge_probabilities, multigraphs


def smallest_failing_sets(G):
    edges = edge_list(G)
    for size in range(len(edges) + 1):
        cuts = [
            cut
            for cut in combinations(edges, size)
            if len(components(G, set(edges) - set(cut))) > 1
        ]
        if cuts:
            return size, cuts
    return 0, []


def by_node_subsets(G, weights):
    network = as_network(G)
    sides = np.arange(1, 1 << (network.n - 1))[:, None]
    crossing = (sides >> network.ends[:, 0] ^ sides >> network.ends[:, 1]) & 1
    sizes = crossing.sum(axis=1)
    cuts = crossing[sizes == sizes.min()]
    return sizes.min(), sum(prod(weights[e] for e in np.flatnonzero(cut)) for cut in cuts)


def route(G, weights, embed):
    return leading.leading_term(as_network(G), Budget({}), weights, embed=embed)


def shuffled(edges, rng):
    edges = list(edges)
    rng.shuffle(edges)
    return nx.MultiGraph(edges)


def random_planar(n, rng):
    """A thinned triangulation with some bundles."""
    from scipy.spatial import ConvexHull

    points = np.array([[rng.gauss(0, 1) for _ in range(3)] for _ in range(n)])
    hull = ConvexHull(points / np.linalg.norm(points, axis=1)[:, None])
    G = nx.Graph(pair for face in hull.simplices.tolist() for pair in combinations(face, 2))
    least, most = rng.choice([3, 3, 4]), rng.choice([1, 1, 2, 4])
    for u, v in rng.sample(list(G.edges), n):
        if min(G.degree[u], G.degree[v]) > least:
            G.remove_edge(u, v)
    return shuffled((edge for edge in G.edges for _ in range(rng.randint(1, most))), rng)


def union_of_tours(n, rng):
    """Tours that mostly agree leave many minimum cuts, which cross."""
    edges = []
    for _ in range(rng.randint(2, 3)):
        tour = list(range(n))
        for i in rng.sample(range(n), 3):
            tour[i - 1], tour[i] = tour[i], tour[i - 1]
        edges += nx.utils.pairwise(tour, cyclic=True)
    return shuffled(edges[rng.randint(0, 1) :], rng)


@given(st.data())
def test_against_enumeration(data):
    G = data.draw(multigraphs(max_edges=12))
    q = data.draw(edge_probabilities(G))
    size, cuts = smallest_failing_sets(G)
    assert rp.minimum_cuts(G) == rp.MinimumCuts(size, len(cuts))
    expected = sum(prod(q[edge] for edge in cut) for cut in cuts)
    assert rp.asymptotic_unreliability(G, q) == expected
    floats = {edge: float(value) for edge, value in q.items()}
    assert rp.asymptotic_unreliability(G, floats) == pytest.approx(
        float(expected), rel=1e-12, abs=0
    )


@pytest.mark.parametrize("build", [random_planar, union_of_tours])
def test_both_routes_against_all_node_subsets(build):
    rng = random.Random(1)
    for _ in range(120):
        G = build(rng.randint(5, 11), rng)
        weights = [mpq(rng.randint(1, 99), 100) for _ in G.edges]
        expected = by_node_subsets(G, weights)
        assert route(G, weights, embed=False) == expected
        assert route(G, weights, embed=True) == expected


def test_flows_against_the_dual_on_larger_graphs():
    rng = random.Random(2)
    for _ in range(15):
        G = random_planar(150, rng)
        weights = [rng.randint(1, 99) for _ in G.edges]
        assert route(G, weights, embed=False) == route(G, weights, embed=True)


def test_planar_graphs_go_through_the_dual(monkeypatch):
    monkeypatch.delattr(leading, "add_nested_cuts")
    assert rp.minimum_cuts(nx.icosahedral_graph()) == rp.MinimumCuts(5, 12)
    assert rp.minimum_cuts(nx.grid_2d_graph(9, 9)) == rp.MinimumCuts(2, 4)


def ring_of_cliques(count, size, strands):
    G = nx.disjoint_union_all([nx.complete_graph(size)] * count)
    for i in range(count):
        G.add_edges_from(
            (i * size + k, (i + 1) % count * size + strands + k) for k in range(strands)
        )
    return G


@pytest.mark.parametrize(
    ("G", "size", "count"),
    [
        (nx.empty_graph(1), 0, 0),
        ([(0, 0)], 0, 0),
        (nx.empty_graph(3), 0, 1),
        (nx.disjoint_union(nx.complete_graph(4), nx.complete_graph(5)), 0, 1),
        ([(0, 1)] * 7, 7, 1),
        (nx.barbell_graph(5, 2), 1, 3),
        (nx.cycle_graph(20_000), 2, comb(20_000, 2)),
        (nx.complete_graph(40), 39, 40),
        (nx.hypercube_graph(6), 6, 64),
        (nx.grid_2d_graph(12, 12, periodic=True), 4, 144),
        (nx.grid_2d_graph(3, 20, periodic=(True, False)), 3, 6 + 19),
        (ring_of_cliques(50, 4, 1), 2, comb(50, 2)),
        (ring_of_cliques(300, 6, 2), 4, comb(300, 2)),
        (nx.windmill_graph(30, 5), 4, 30 * 5),
    ],
)
def test_known_families(G, size, count):
    cuts = rp.minimum_cuts(G)
    assert (cuts.size, cuts.count) == route(G, None, embed=False) == (size, count)
    assert type(cuts.size) is type(cuts.count) is int


@pytest.mark.parametrize(
    ("a", "b", "published"),
    [(2, 2, 45), (3, 3, 55), (3, 4, 60), (3, 5, 65), (4, 4, 65), (5, 5, 75)],
)
def test_honeycombs_of_tsitsiashvili_and_osipova(a, b, published):
    G = honeycomb(a, b)
    assert rp.minimum_cuts(G) == rp.MinimumCuts(2, 18 + 2 * (a + b - 4))
    assert rp.asymptotic_unreliability(G, Fraction(5, 1000)) == Fraction(published, 100_000)


def test_each_kind_of_q():
    G = nx.complete_graph(5)
    nx.set_edge_attributes(G, 0.5, "q")
    for q, expected in [
        (0.5, 0.3125),
        (np.float32(0.5), 0.3125),
        (1, 5.0),
        ("q", 0.3125),
        (Fraction(1, 2), Fraction(5, 16)),
        (mpq(1, 2), mpq(5, 16)),
        (dict.fromkeys(G.edges, Fraction(1, 2)), Fraction(5, 16)),
    ]:
        value = rp.asymptotic_unreliability(G, q)
        assert value == expected and type(value) is type(expected)
    assert rp.asymptotic_unreliability(G, [[0, 0.5]]).tolist() == [[0, 0.3125]]
    assert rp.asymptotic_unreliability(G, [Fraction(1, 3)]).tolist() == [Fraction(5, 81)]
    assert rp.asymptotic_unreliability(nx.empty_graph(2), [0, 0.5]).tolist() == [1, 1]
    assert rp.asymptotic_unreliability(nx.empty_graph(1), [0, 0.5]).tolist() == [0, 0]


@pytest.mark.parametrize("q", [1.5, float("nan"), None, {(0, 1): 0.1}, "q"])
def test_bad_q(q):
    with pytest.raises(rp.InputError, match="q"):
        rp.asymptotic_unreliability(nx.path_graph(3), q)


@pytest.mark.parametrize("limit", [{"time_limit": 1e-9}, {"memory_limit": 100}])
def test_limits(limit):
    with pytest.raises(rp.LimitExceeded):
        rp.minimum_cuts(nx.petersen_graph(), **limit)


@pytest.mark.filterwarnings("error::relpoly.RelpolyWarning")
def test_underflow():
    ring, q = nx.cycle_graph(1000), 1e-156  # q**2 is denormal, and the count lifts it back
    expected = float(499_500 * Fraction(q) ** 2)
    for chance in (q, dict.fromkeys(ring.edges, q)):
        found = rp.asymptotic_unreliability(ring, chance)
        assert found == pytest.approx(expected, rel=1e-14, abs=0)
    assert rp.asymptotic_unreliability(ring, [0, 0.5]).tolist() == [0, 499_500 / 4]
    for chance in (1e-160, 1e-200, dict.fromkeys(ring.edges, 1e-200)):
        with pytest.warns(rp.RelpolyWarning, match="too small for a float"):
            assert rp.asymptotic_unreliability(ring, chance) == 0
