"""Potts tables against enumeration, against the joins, and against published values."""

from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from relpoly.exact import chooser, solver
from relpoly.exact.potts.draft import PottsDraft
from relpoly.runtime import cpu
from relpoly.runtime._arena import Arena
from tests import enumeration, strategies

POTTS = {"method": "potts"}
TANGLED = nx.gnm_random_graph(22, 62, seed=4)  # bags of ten nodes


@given(strategies.multigraphs(), st.data())
def test_terminals_against_enumeration(G, data):
    terminals, p = (
        data.draw(strategies.terminal_sets(G)),
        data.draw(strategies.edge_probabilities(G)),
    )
    floats = {edge: float(x) for edge, x in p.items()}
    for nodes in (terminals, list(G)):
        score, measure = enumeration.connected(nodes), rp.KTerminal(nodes)
        found = rp.k_terminal(G, nodes, **POTTS).coefficients("F")
        assert list(found) == list(enumeration.f_form(G, score))
        if p:
            expected = enumeration.expectation(G, score, p)
            assert rp.k_terminal(G, nodes, p, **POTTS) == expected
            q = {edge: 1 - x for edge, x in p.items()}
            assert rp.unreliability(G, q, measure=measure, **POTTS) == 1 - expected
            found = rp.k_terminal(G, nodes, floats, **POTTS)
            assert found == pytest.approx(float(expected), rel=1e-12, abs=0)


@given(strategies.multigraphs(), st.data())
def test_reached_weight_against_enumeration(G, data):
    root, weights = data.draw(st.sampled_from(list(G))), data.draw(strategies.node_weights(G))
    p, score = data.draw(strategies.probabilities), enumeration.connected_nodes(root, weights)
    expected = enumeration.expectation(G, score, p)
    assert rp.menc(G, root, weight=weights, **POTTS)(p) == expected
    found = rp.menc(G, root, float(p), weight=weights, **POTTS)
    assert found == pytest.approx(float(expected), rel=1e-12, abs=0)


@given(strategies.multigraphs(), st.data())
def test_pairs_against_enumeration(G, data):
    weights, p = data.draw(strategies.node_weights(G)), data.draw(strategies.probabilities)
    expected = enumeration.expectation(G, enumeration.disconnected_pairs(weights), p)
    assert rp.edp(G, weight=weights, **POTTS)(p) == expected
    found = rp.edp(G, float(p), weight=weights, **POTTS)
    assert found == pytest.approx(float(expected), rel=1e-12, abs=0)


MEASURES = [
    rp.AllTerminal(),
    rp.KTerminal([3, 17]),
    rp.KTerminal([0, 5, 9, 20]),
    rp.ConnectedNodes(2, {v: 1 + v % 3 for v in TANGLED}),
    rp.DisconnectedPairs({v: 1 + v % 2 for v in TANGLED}),
]


@pytest.mark.parametrize("measure", MEASURES)
def test_large_bags_against_the_joins_in_every_version(measure, monkeypatch):
    def values():
        points = ([0.05, 0.6, 0.8], Fraction(1, 2))
        return [rp.unreliability(TANGLED, p, measure=measure, **POTTS) for p in points]

    floats, exact = values()
    by_joins = rp.unreliability(TANGLED, [0.5, 0.05, 0.6, 0.8], measure=measure, method="joins")
    assert [float(exact), *floats] == pytest.approx(by_joins, rel=1e-12, abs=0)
    monkeypatch.setattr(cpu, "LEVEL", 0)
    portable = values()
    assert (portable[0].tolist(), portable[1]) == (floats.tolist(), exact)


def test_a_polynomial_equals_that_of_the_joins():
    G = nx.random_regular_graph(4, 24, seed=2)
    assert rp.atr(G, **POTTS) == rp.atr(G, method="joins")


@pytest.mark.parametrize(
    ("G", "value"),
    [  # at p = 0.99, from a separate program
        (nx.hypercube_graph(5), 0.999999996799993),
        (nx.random_regular_graph(3, 80, seed=1), 0.999916692563585),
    ],
)
def test_auto_chooses_potts_tables_off_the_plane(G, value):
    assert rp.plan(G).method == "potts"
    assert rp.atr(G, 0.99) == pytest.approx(value, rel=1e-13, abs=0)


def test_auto_leaves_small_and_planar_graphs_to_the_joins():
    for G in (nx.petersen_graph(), nx.grid_2d_graph(12, 12), nx.circular_ladder_graph(500)):
        assert rp.plan(G).method == "joins"


def test_the_forecast_follows_p():
    G = nx.random_regular_graph(3, 80, seed=1)
    assert rp.plan(G, p=0.01).method == "joins"
    assert rp.plan(G, p=[0.99] * 20).seconds > 5 * rp.plan(G, p=0.99).seconds
    for bad in ({"p": 0.9, "polynomial": True}, {"p": []}):
        with pytest.raises(rp.InputError, match="no p"):
            rp.plan(G, **bad)


def test_workers_change_no_bit():
    """Steps are shared in the first graph, and slices run side by side in the second."""
    for G in (nx.complete_bipartite_graph(10, 12), nx.barabasi_albert_graph(50, 3, seed=1)):
        assert len({rp.unreliability(G, 0.1, workers=w, **POTTS) for w in (1, 2, 5)}) == 1


def test_edges_that_never_fail():
    G = nx.Graph(TANGLED)
    for edge in list(G.edges)[::7]:
        G.edges[edge]["never_fails"] = True
    assert rp.atr(G, **POTTS) == rp.atr(G, method="joins")


def test_long_chains_and_large_stars():
    p, n = 1 - 1e-5, 20_000
    expected = p ** (n - 1) * (p + n * (1 - p))
    assert rp.atr(nx.cycle_graph(n), p, **POTTS) == pytest.approx(expected, rel=1e-11, abs=0)
    assert rp.menc(nx.star_graph(n), 1, 0.5, **POTTS) == pytest.approx(1.5 + (n - 1) / 4)


def test_more_nodes_than_annealing_holds():
    G = nx.circulant_graph(700, [1, 2, 3])
    expected = rp.unreliability(G, 0.1, method="joins")
    assert rp.unreliability(G, 0.1, **POTTS) == pytest.approx(expected, rel=1e-12, abs=0)


def test_what_it_does_not_serve_is_refused():
    with pytest.raises(rp.InputError, match="node_p"):
        rp.atr(TANGLED, 0.9, node_p=0.9, **POTTS)
    with pytest.raises(rp.LimitExceeded):
        rp.atr(nx.complete_graph(40), 0.9, **POTTS)


@pytest.mark.parametrize("seed", range(3))
def test_invariants_equal_those_of_the_joins(seed, monkeypatch):
    def by_potts(problem, lanes, budget, *more):
        with Arena(budget, "planning") as arena:
            return PottsDraft(problem, lanes, arena, 0).circuit()

    def values():
        dominations = [rp.domination(G, terminals) for terminals in (None, [0, 4], [1, 2, 3])]
        return rp.tutte_polynomial(G), rp.chromatic_polynomial(G), dominations

    G = nx.MultiGraph(nx.gnm_random_graph(9, 15, seed=seed))
    G.add_edges_from([(0, 1), (0, 1), (9, 10), (2, 2)][: 2 + seed])
    expected = values()
    monkeypatch.setattr(chooser, "choose_tables", by_potts)
    monkeypatch.setattr(solver, "choose_tables", by_potts)
    assert values() == expected
