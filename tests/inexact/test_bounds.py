import random
from itertools import pairwise
from math import comb

import networkx as nx
import pytest
from flint import fmpz_mat
from hypothesis import given

import relpoly as rp
from relpoly.inexact.bounds import classical, methods, structural, trees
from relpoly.model.inputs import as_network
from relpoly.runtime.budget import Budget
from tests.enumeration import f_form, one_component
from tests.strategies import multigraphs

CLASSICAL = ["simple", "bbst", "kruskal-katona", "ball-provan"]
METHODS = [*CLASSICAL, "structural", "factoring", "best"]

SLIDES = [
    *[(1, 2), (1, 5), (1, 6), (2, 3), (2, 6), (2, 7), (3, 4), (3, 7), (3, 8), (4, 8)],
    *[(5, 9), (6, 9), (7, 8), (7, 9), (7, 10), (8, 11), (8, 12), (9, 12), (10, 11)],
]
SLIDES_LOWER = (1, 19, 165, 758, 1754, 216, 28, 8, 6990) + (0,) * 11
SLIDES_EXACT = (1, 19, 165, 866, 3043, 7415, 12393, 13212, 6990) + (0,) * 11
SLIDES_UPPER = (1, 19, 165, 867, 3206, 10205, 13677, 25730, 6990) + (0,) * 11


def assert_rising(*vectors):
    for column in zip(*vectors, strict=True):
        assert list(column) == sorted(column)


def assert_nested(results, exact):
    """Each result lies within the one before it, and the last holds ``exact``."""
    lowers = [result.lower.coefficients() for result in results]
    uppers = [result.upper.coefficients() for result in results]
    assert_rising(*lowers, exact, *reversed(uppers))


def exact_counts(G):
    return rp.atr(G).coefficients()


def fully_factored(G):
    result = rp.bounds(G, method="factoring", depth=10**6)
    assert result.exact
    return result.lower.coefficients()


def knotted(rng, nodes, extra):
    """A multigraph that reductions do not finish, with chains, bundles, loops and blocks."""
    G = nx.MultiGraph(nx.random_regular_graph(3, nodes, rng.randrange(10**6)))
    for _ in range(extra):
        u, v = rng.choice(list(G.edges()))
        kind = rng.randrange(6)
        if kind == 0:
            G.remove_edge(u, v)
            nx.add_path(G, [u, len(G), v])
        else:
            G.add_edge(u, rng.choice([v, len(G), *G]))
    return G


def check_every_method(G, exact):
    assert_nested([rp.bounds(G, method=method) for method in CLASSICAL], exact)
    results = [rp.bounds(G, method="bbst"), rp.bounds(G, method="structural")]
    results += [rp.bounds(G, method="factoring", depth=depth) for depth in range(4)]
    assert_nested(results, exact)


@given(multigraphs())
def test_every_bound_holds_on_small_multigraphs(G):
    exact = f_form(G, one_component)
    check_every_method(G, exact)
    best = rp.bounds(G, time_limit=60)
    assert best.exact and best.lower.coefficients() == exact


def test_every_bound_holds_where_reductions_do_not_finish():
    rng = random.Random(1)
    for _ in range(15):
        G = knotted(rng, rng.choice([4, 6]), 3)
        exact = f_form(G, one_component)
        assert fully_factored(G) == exact
        check_every_method(G, exact)


@pytest.mark.parametrize("shortened", [False, True])
def test_every_bound_holds_on_larger_graphs(shortened, monkeypatch):
    if shortened:  # as on very large graphs
        monkeypatch.setattr(classical, "_MOST_TERMS", 1)
        monkeypatch.setattr(classical, "_LEAST_TERMS", 2)
        monkeypatch.setattr(structural, "_LARGEST_PIECE", 5)
    rng = random.Random(2)
    for _ in range(15):
        G = knotted(rng, rng.choice([8, 12, 20]), rng.randrange(15))
        if rng.random() < 0.3:
            G = nx.disjoint_union(G, nx.complete_graph(5, nx.MultiGraph))
            G.add_edges_from([(0, len(G) - 1), (0, len(G) - 2)])
        exact = exact_counts(G)
        for method in METHODS[:-1]:
            assert_nested([rp.bounds(G, method=method)], exact)


def test_the_example_of_the_slides():
    result = rp.bounds(SLIDES, method="structural")
    lower, upper = result.lower.coefficients(), result.upper.coefficients()
    assert_rising(SLIDES_LOWER, lower, SLIDES_EXACT, upper, SLIDES_UPPER)
    assert (result.method, result.depth, result.exact) == ("structural", 0, False)
    assert fully_factored(SLIDES) == SLIDES_EXACT


def test_more_depth_tightens():
    G = nx.grid_2d_graph(4, 4)
    results = [rp.bounds(G, method="factoring", depth=depth) for depth in range(5)]
    assert_nested(results, exact_counts(G))
    gaps = [result.upper(0.9) - result.lower(0.9) for result in results]
    assert all(wide > narrow for wide, narrow in pairwise(gaps))
    assert [result.depth for result in results] == list(range(5))


def test_simple_and_bbst_follow_their_formulas():
    G = nx.petersen_graph()  # 10 cuts of 3 edges, and 2000 trees
    simple, bbst = (rp.bounds(G, method=method) for method in ("simple", "bbst"))
    assert simple.lower.coefficients()[:7] == (1, 15, 105, 445, 0, 0, 2000)
    assert simple.upper.coefficients()[:7] == (1, 15, 105, 445, 1365, 3003, 2000)
    for i in (4, 5):
        assert 0 <= bbst.lower.coefficients()[i] - 2000 * comb(15, i) / comb(15, 6) < 2
        assert 0 <= 445 * comb(15, i) / comb(15, 3) - bbst.upper.coefficients()[i] < 2


def pseudopower(value, k, i, lift):
    """The (i, k) pseudopower of Kruskal and Katona, or with ``lift`` of Macaulay."""
    total = 0
    for j in range(k, 0, -1):
        if value:
            a = j
            while comb(a + 1, j) <= value:
                a += 1
            value -= comb(a, j)
            total += comb(a + lift * (i - k), j + i - k) if j + i >= k else 0
    return total


@pytest.mark.parametrize(
    "G", [nx.Graph(SLIDES), nx.petersen_graph(), nx.complete_graph(6), nx.grid_2d_graph(3, 5)]
)
def test_kruskal_katona_and_ball_provan_follow_their_definitions(G):
    exact = exact_counts(G)
    m, c = G.size(), nx.edge_connectivity(G)
    d = m - len(G) + 1
    result = rp.bounds(G, method="kruskal-katona")
    for i in range(c + 1, d):
        assert result.lower.coefficients()[i] == pseudopower(exact[d], d, i, False)
        assert result.upper.coefficients()[i] == pseudopower(exact[c], c, i, False)

    head = [int(h) for h in rp.Polynomial(exact).coefficients("H")[: c + 1]]
    late, early = list(head), list(head)
    for k in range(c + 1, d + 1):
        early.append(min(pseudopower(head[c], c, k, True), exact[d] - sum(early)))
        h = 0
        while sum(late) + sum(pseudopower(h, k, i, True) for i in range(k, d + 1)) < exact[d]:
            h += 1
        late.append(h)
    result = rp.bounds(G, method="ball-provan")
    assert result.lower == rp.Polynomial(late, "H", size=m)
    assert result.upper == rp.Polynomial(early, "H", size=m)


def test_series_parallel_graphs_are_exact():
    assert rp.bounds(nx.ladder_graph(100), method="structural").exact
    result = rp.bounds(nx.cycle_graph(3000))
    assert result.exact and result.lower.coefficients()[:3] == (1, 3000, 0)


def test_spanning_trees_against_a_dense_determinant():
    rng = random.Random(3)
    graphs = [knotted(rng, 60, 80), nx.complete_graph(30), nx.grid_2d_graph(9, 9), nx.path_graph(2)]
    for G in graphs:
        laplacian = nx.laplacian_matrix(G).toarray()[1:, 1:].tolist()
        assert trees.spanning_trees(as_network(G), Budget({})) == int(fmpz_mat(laplacian).det())


def test_spanning_trees_skip_a_prime_that_divides_a_pivot(monkeypatch):
    monkeypatch.setattr(trees, "_PRIME_BITS", 5)
    assert trees.spanning_trees(as_network([(0, 1)] * 31 + [(1, 2)] * 29), Budget({})) == 31 * 29


def test_best_is_exact_where_that_is_cheap():
    for G in (nx.grid_2d_graph(6, 6), nx.complete_graph(14)):
        best = rp.bounds(G, time_limit=60)
        assert (best.method, best.exact, best.lower) == ("exact", True, rp.atr(G))


def test_best_falls_back_where_the_exact_polynomial_is_out_of_reach():
    best = rp.bounds(nx.random_regular_graph(4, 150, seed=1), depth=1, time_limit=15)
    assert (best.method, best.depth, best.exact) == ("factoring", 1, False)
    assert 0.99 < best.lower(0.99) < best.upper(0.99) < 1


@pytest.fixture
def without_exact(monkeypatch):
    monkeypatch.setattr(methods, "_exact", lambda network, limits: None)


def test_best_is_as_tight_as_every_method(without_exact):
    G = nx.grid_2d_graph(4, 4)
    best = rp.bounds(G, depth=4, time_limit=60)
    assert (best.method, best.depth, best.exact) == ("factoring", 4, False)
    exact = exact_counts(G)
    for method in METHODS[:-1]:
        assert_nested([rp.bounds(G, method=method), best], exact)


def test_best_holds_without_the_number_of_trees(without_exact, monkeypatch):
    rng = random.Random(4)
    graphs = [knotted(rng, 8, 6) for _ in range(10)]
    answers = [exact_counts(G) for G in graphs]
    monkeypatch.setattr(methods, "spanning_trees", lambda *arguments: None)
    for G, exact in zip(graphs, answers, strict=True):
        assert_nested([rp.bounds(G, depth=0, time_limit=60)], exact)


def test_best_answers_however_short_the_time():
    result = rp.bounds(SLIDES, time_limit=1e-9)
    assert not result.exact
    assert_nested([result], SLIDES_EXACT)


@pytest.mark.parametrize("method", METHODS)
def test_disconnected_graphs_and_one_node(method):
    for G, exact in [([(0, 1), (0, 1), (2, 3)], (0,) * 4), ([(0, 0)] * 2, (1, 2, 1))]:
        result = rp.bounds(G, method=method)
        assert result.exact and result.lower.coefficients() == exact


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"method": "sperner"}, "method must be one of"),
        ({"method": "factoring", "depth": -1}, "depth must be"),
        ({"depth": 1.5}, "depth must be"),
        ({"method": "simple", "depth": 2}, "depth is for"),
        ({"time_limit": 0}, "time_limit"),
    ],
)
def test_bad_arguments(keywords, cause):
    with pytest.raises(rp.InputError, match=cause):
        rp.bounds(SLIDES, **keywords)


def test_limits():
    G = nx.grid_2d_graph(12, 12)
    with pytest.raises(rp.LimitExceeded, match="time_limit"):
        rp.bounds(G, method="factoring", depth=40, time_limit=0.1)
    with pytest.raises(rp.LimitExceeded, match="memory_limit"):
        rp.bounds(G, memory_limit=1000)
    with pytest.raises(rp.LimitExceeded, match="coefficients"):
        rp.bounds([(0, 1)] * 60_000, time_limit=1)
