from fractions import Fraction
from math import prod

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from relpoly import approx
from tests import enumeration as en
from tests.strategies import multigraphs, probabilities

FORMULAS = [approx.node_reliability, approx.link_reliability, approx.arithmetic, approx.geometric]


@given(multigraphs(), probabilities)
def test_the_formulas(G, p):
    links = G.copy()
    links.remove_edges_from(list(nx.selfloop_edges(G)))
    n, q = len(G), 1 - p
    lonely = [q**degree for _, degree in nx.Graph(links).degree]
    unlinked = [q**degree for _, degree in links.degree]
    expected = [
        (1 - sum(lonely) / n) ** (n * p),
        (1 - sum(unlinked) / n) ** n if n > 1 else 1,
        (1 - p * sum(lonely) / n) ** n,
        prod(1 - p * x for x in lonely),
    ]
    assert [formula(G, p) for formula in FORMULAS] == pytest.approx(
        list(map(float, expected)), rel=1e-12, abs=0
    )


@given(multigraphs(), probabilities | st.floats(0, 1))
def test_the_degree_bound_holds(G, p):
    bound, exact = approx.degree_bound(G, p), approx.degree_bound(G, Fraction(p))
    assert type(bound) is type(p)
    assert en.expectation(G, en.one_component, 1, Fraction(p)) <= exact <= bound <= 1
    assert bound == pytest.approx(float(exact), rel=1e-12, abs=0)


def test_the_degree_bound_takes_low_degrees_far_apart():
    p = q = Fraction(1, 2)
    bound = (1 - p * q) ** 2 * (1 - p * q**2) + 3 * p * q**6
    assert approx.degree_bound(nx.path_graph(7), p) == bound


def test_the_first_order_forms_are_no_bounds():
    star, exact = nx.star_graph(9), 0.5 + 9 * 0.5**10
    assert approx.geometric(star, 0.5) < approx.arithmetic(star, 0.5) < 0.08
    assert exact < approx.degree_bound(star, 0.5)


def test_a_dense_graph_is_close_to_monte_carlo():
    G, p = nx.random_regular_graph(12, 300, seed=1), np.linspace(0.3, 0.7, 9)
    links = rp.estimate(G, p, samples=2000, rng=1).value
    nodes = rp.estimate(G, p, measure=rp.NodeConnectedness(), samples=2000, rng=1).value
    assert approx.link_reliability(G, p) == pytest.approx(links, abs=0.04)
    for formula in (approx.node_reliability, approx.arithmetic, approx.geometric):
        assert formula(G, p) == pytest.approx(nodes, abs=0.06)
    assert approx.node_from_link(links, p) == pytest.approx(nodes, abs=0.06)


@pytest.mark.parametrize("formula", [*FORMULAS, approx.degree_bound])
def test_shapes_and_bad_input(formula):
    G = nx.cycle_graph(5)
    assert formula(G, np.full((2, 3), 0.5)).tolist() == [[formula(G, 0.5)] * 3] * 2
    for p in (1.5, float("nan"), "p", {0: 0.5}, None):
        with pytest.raises(rp.InputError, match=r"p (is|must)"):
            formula(G, p)


def test_the_relation_needs_one_reliability_a_point():
    with pytest.raises(rp.InputError, match="shape"):
        approx.node_from_link([0.1, 0.2], 0.5)
    with pytest.raises(rp.InputError, match="reliability"):
        approx.node_from_link(2, 0.5)
