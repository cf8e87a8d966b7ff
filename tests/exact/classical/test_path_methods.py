from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relpoly import edp
from relpoly.exact.classical import factoring, path_methods
from relpoly.exact.classical.path_methods import disjoint_products, inclusion_exclusion
from relpoly.model.errors import InputError, LimitExceeded
from relpoly.model.measures import terminal_measure
from relpoly.model.posing import pose
from relpoly.runtime.budget import Budget
from tests.enumeration import connected, expectation, f_form
from tests.strategies import edge_probabilities, multigraphs, terminal_sets

both = pytest.mark.parametrize("method", [inclusion_exclusion, disjoint_products])


def run(method, G, terminals=None, p=None, **limits):
    with Budget(limits) as budget:
        return method(pose("index", G, terminal_measure(terminals), p, optional=True), budget)


def theta(paths, length):
    G = nx.Graph()
    for i in range(paths):
        nx.add_path(G, ["s", *((i, j) for j in range(length - 1)), "t"])
    return G


@both
@given(multigraphs(max_edges=9), st.data())
def test_against_enumeration(method, G, data):
    terminals = data.draw(st.none() | terminal_sets(G))
    score = connected(terminals or list(G))
    polynomial = run(method, G, terminals)
    assert polynomial.coefficients() == f_form(G, score)
    points = [0, Fraction(2, 7), 1]
    assert run(method, G, terminals, points) == [polynomial(x) for x in points]
    p = data.draw(edge_probabilities(G))
    assert run(method, G, terminals, p) == [expectation(G, score, p)]


@both
def test_floats_do_not_cancel(method):
    G = nx.complete_graph(5)
    exact = run(factoring.solve, G)
    points = [1e-30, 0.5, 1 - 1e-4]
    expected = [float(exact(Fraction(x))) for x in points]
    assert run(method, G, None, points) == pytest.approx(expected, rel=1e-15, abs=0)
    assert run(method, G, None, dict.fromkeys(G.edges, points[2])) == pytest.approx(
        expected[2:], rel=1e-15, abs=0
    )


@both
def test_many_edges_in_few_paths(method):
    G = theta(3, 30)
    assert run(method, G, ["s", "t"]) == run(factoring.solve, G, ["s", "t"])


@both
def test_refusals(method):
    with pytest.raises(LimitExceeded, match=r"minimal path sets.*method='auto'"):
        run(method, nx.grid_2d_graph(6, 6))
    with pytest.raises(LimitExceeded, match="1,000 edges"):
        run(method, nx.path_graph(1002))
    with pytest.raises(LimitExceeded, match="time_limit"):
        run(method, nx.petersen_graph(), time_limit=0.01)
    with pytest.raises(LimitExceeded, match="memory_limit"):
        run(method, theta(16, 2), ["s", "t"], memory_limit=100_000)
    with pytest.raises(InputError, match="does not serve DisconnectedPairs"):
        edp([(0, 1)], method=method.__name__.replace("_", "-"))


def test_too_many_products(monkeypatch):
    monkeypatch.setattr(path_methods, "MOST_PRODUCTS", 1000)
    with pytest.raises(LimitExceeded, match="1,000 disjoint products"):
        run(disjoint_products, theta(10, 10), ["s", "t"])
