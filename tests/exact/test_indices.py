"""Every index against plain enumeration, by every method and for every kind of p."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from gmpy2 import mpq, mpz
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from tests import enumeration as plain
from tests.strategies import (
    edge_probabilities,
    multigraphs,
    node_probabilities,
    node_weights,
    probabilities,
    terminal_sets,
)

INDICES = ["atr", "k_terminal", "two_terminal", "edp", "apc", "menc"]
METHODS = ["joins", "subsets", "factoring"]


def draw_index(data, G, name):
    """The index as a function of p and keywords, and its score for enumeration."""
    node = st.sampled_from(list(G))
    weight = data.draw(st.none() | node_weights(G))
    weights = weight or dict.fromkeys(G, 1)
    arguments, keywords = (), {"weight": weight} if name in ("edp", "apc", "menc") else {}
    if name == "atr":
        score = plain.connected(G)
    elif name == "k_terminal":
        arguments = (data.draw(terminal_sets(G)),)
        score = plain.connected(arguments[0])
    elif name == "two_terminal":
        arguments = (data.draw(node), data.draw(node))
        score = plain.connected(arguments)
    elif name == "menc":
        arguments = (data.draw(node),)
        score = plain.connected_nodes(arguments[0], weights)
    else:
        score = apart = plain.disconnected_pairs(weights)
        if name == "apc":
            total = Fraction(sum(a * b for a, b in combinations(weights.values(), 2)) or 1)
            score = lambda parts: 1 - apart(parts) / total  # noqa: E731
    return lambda *p, **more: getattr(rp, name)(G, *arguments, *p, **keywords, **more), score


@pytest.mark.parametrize("name", INDICES)
@given(G=multigraphs(max_edges=9), data=st.data())
def test_polynomials_and_equal_probabilities(name, G, data):
    index, score = draw_index(data, G, name)
    F = plain.f_form(G, score)
    p = data.draw(probabilities)
    points = [p, Fraction(1, 7), Fraction(1), Fraction(0)]
    m = G.number_of_edges()
    values = [sum(f * (1 - x) ** i * x ** (m - i) for i, f in enumerate(F)) for x in points]
    for method in METHODS:
        assert index(method=method).coefficients() == F
        assert index(p, method=method) == values[0]
        assert index(float(p), method=method) == pytest.approx(float(values[0]), rel=1e-12, abs=0)
        curve = index([float(x) for x in points], method=method)
        assert curve == pytest.approx([float(v) for v in values], rel=1e-12, abs=0)
    assert index(points).tolist() == values


@pytest.mark.parametrize("name", INDICES)
@given(G=multigraphs(max_edges=8), data=st.data())
def test_each_edge_with_its_own_probability(name, G, data):
    index, score = draw_index(data, G, name)
    p = data.draw(edge_probabilities(G))
    expected = plain.expectation(G, score, p)
    nx.set_edge_attributes(G, {edge: float(x) for edge, x in p.items()}, "up")
    for method in METHODS:
        assert index(p, method=method) == (expected if p else pytest.approx(float(expected)))
        assert index("up", method=method) == pytest.approx(float(expected), rel=1e-12, abs=0)


@pytest.mark.parametrize("name", INDICES)
@given(G=multigraphs(max_nodes=5, max_edges=6), data=st.data())
def test_nodes_and_links_failing_together(name, G, data):
    index, score = draw_index(data, G, name)
    p = data.draw(probabilities | edge_probabilities(G).filter(bool))
    node_p = data.draw(probabilities | node_probabilities(G))
    expected = plain.expectation(G, score, p, node_p)
    assert index(p, node_p=node_p) == expected
    nx.set_node_attributes(G, node_p, "up")
    assert index(p, node_p="up") == expected
    floats = {v: float(x) for v, x in G.nodes(data="up")}
    assert index(p, node_p=floats) == pytest.approx(float(expected), rel=1e-12, abs=0)


@pytest.mark.parametrize("method", ["auto", "joins", "subsets"])
@given(G=multigraphs(max_nodes=8, max_edges=18), data=st.data())
def test_node_reliability(method, G, data):
    assert rp.node_reliability(G, method=method).coefficients() == plain.node_f_form(G)
    p = data.draw(probabilities | node_probabilities(G))
    expected = plain.expectation(G, plain.one_component, 1, p)
    assert rp.node_reliability(G, p, method=method) == expected
    floats = {v: float(x) for v, x in p.items()} if isinstance(p, dict) else float(p)
    assert rp.node_reliability(G, floats, method=method) == pytest.approx(float(expected))


@given(G=multigraphs(max_edges=8), data=st.data())
def test_unreliability(G, data):
    terminals = data.draw(st.none() | terminal_sets(G))
    measure = rp.AllTerminal() if terminals is None else rp.KTerminal(terminals)
    q = data.draw(st.just(Fraction(1e-9)) | edge_probabilities(G).filter(bool))
    each = isinstance(q, dict)
    p = {edge: 1 - x for edge, x in q.items()} if each else 1 - q
    expected = 1 - plain.expectation(G, plain.connected(terminals or G), p)
    floats = {edge: float(x) for edge, x in q.items()} if each else float(q)
    for method in METHODS:
        assert rp.unreliability(G, q, measure=measure, method=method) == expected
        found = rp.unreliability(G, floats, measure=measure, method=method)
        assert found == pytest.approx(float(expected), rel=1e-12, abs=0)


@pytest.mark.parametrize("measure", [rp.AllTerminal(), rp.KTerminal([(0, 0), (2, 3), (5, 5)])])
def test_unreliability_keeps_its_digits_on_a_grid_with_several_blocks(measure):
    G = nx.grid_2d_graph(6, 6)
    nx.add_cycle(G, [(5, 5), "a", "b"])
    terminals = getattr(measure, "terminals", G)
    exact = 1 - rp.k_terminal(G, terminals, 1 - Fraction(1e-9))
    assert rp.unreliability(G, 1e-9, measure=measure) == pytest.approx(float(exact), 1e-12, 0)


def test_p_selects_the_kind_of_answer():
    G = nx.cycle_graph(4)
    assert isinstance(rp.atr(G), rp.Polynomial)
    assert all(type(c) is mpz for c in rp.atr(G).coefficients())
    for p in (0.5, 1, np.float32(0.5), np.int64(1), np.array(0.5)):
        assert type(rp.atr(G, p)) is float
    assert type(rp.atr(G, Fraction(1, 2))) is Fraction
    assert type(rp.atr(G, mpq(1, 2))) is mpq
    assert type(rp.apc(G, Fraction(1, 2), node_p=1)) is Fraction
    assert type(rp.atr(G, Fraction(1, 2), node_p=0.5)) is float
    assert rp.atr(G, np.full((2, 3), 0.5)).shape == (2, 3)
    assert rp.apc(G, np.full((2, 3), 0.5)).shape == (2, 3)
    assert rp.atr(G, []).shape == (0,)


def test_a_long_curve_matches_the_polynomial():
    G, p = nx.grid_2d_graph(5, 5), np.linspace(0, 1, 1001)
    assert rp.atr(G, p) == pytest.approx(rp.atr(G)(p), rel=1e-12, abs=0)
    assert rp.edp(G, p) == pytest.approx(rp.edp(G)(p), rel=1e-12, abs=0)


def test_a_denominator_may_be_one_of_the_primes():
    p = Fraction(1, 1073741789)
    assert rp.atr(nx.cycle_graph(3), p) == p**3 + 3 * p**2 * (1 - p)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda G: rp.atr(G, method="magic"), "unknown method 'magic'.*'joins'.*'factoring'"),
        (lambda G: rp.atr(G, method=["joins"]), "unknown method"),
        (lambda G: rp.edp(G, method="disjoint-products"), "does not serve.*'subsets'"),
        (lambda G: rp.node_reliability(G, method="factoring"), "does not serve.*'joins'"),
        (lambda G: rp.atr(G, 0.5, node_p=0.5, method="subsets"), "with node_p.*'joins'"),
        (lambda G: rp.atr(G, node_p=0.5), "node_p needs p"),
        (lambda G: rp.atr(G, 0.5, node_p=[0.5]), "node_p must be a number"),
        (lambda G: rp.atr(G, 0.5, node_p={0: 1, 1: 2, 2: 1}), "node_p of node 1 is 2"),
        (lambda G: rp.unreliability(G, None), "q must be"),
        (lambda G: rp.plan(G, measure=rp.AllTerminal), "measure must be"),
    ],
)
def test_bad_pairings(call, message):
    with pytest.raises(rp.InputError, match=message):
        call(nx.cycle_graph(3))
