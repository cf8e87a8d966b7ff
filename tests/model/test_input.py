"""Every kind of graph and of p, and the errors for bad ones."""

import copy
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

import relpoly as rp
from relpoly.model.inputs import as_network
from tests.strategies import multigraphs

TRIANGLE = [(0, 1), (1, 2), (2, 0)]


@given(G=multigraphs())
def test_every_kind_of_graph_gives_the_same_answer(G):
    expected = rp.edp(G).coefficients()
    matrix = nx.to_numpy_array(G)
    forms = [sparse.csr_array(matrix), sparse.coo_matrix(matrix), sparse.dok_array(matrix)]
    forms.append(nx.relabel_nodes(G, lambda v: [None, "a", (1, 2), 2.5, frozenset()][v % 5] or v))
    if len(G) != 2:
        forms += [matrix, matrix.astype(np.uint8)]
    if not nx.number_of_isolates(G):
        pairs = list(G.edges())
        forms += [pairs, iter(pairs), [list(pair) for pair in pairs], G.edges()]
        forms += [np.array(pairs), np.array(pairs).astype(str)] if len(pairs) != 2 else []
    for form in forms:
        if not isinstance(form, nx.Graph) or len(form) == len(G):
            assert rp.edp(form).coefficients() == expected


def test_a_simple_graph_keeps_its_loops_and_its_edge_order():
    G = nx.Graph([(2, 1, {"p": 0.5}), (0, 0, {"p": 0.1}), (0, 2, {"p": 0.25}), (1, 3, {"p": 1})])
    assert rp.atr(G).size == 4
    assert rp.two_terminal(G, 0, 2, "p") == 0.25


def test_the_input_is_not_changed():
    G = nx.MultiGraph([(0, 1), (0, 1), (1, 1), (1, 2)])
    matrix = sparse.coo_array(([1, 1, 2], ([0, 0, 1], [1, 1, 0])), shape=(2, 2))
    before = copy.deepcopy(G)
    rp.edp(G), rp.atr(G, 0.5)
    assert nx.utils.graphs_equal(G, before)
    assert rp.atr(matrix, 0.5) == 0.75
    assert matrix.nnz == 3


def test_probabilities_by_edge():
    G = nx.MultiGraph([("a", "b"), ("a", "b"), ("b", "c")])
    assert rp.atr(G, {("b", "a"): 0.5, ("b", "c"): 1}) == 0.75
    assert rp.atr(G, {("a", "b"): 0.5, ("b", "a", 1): 0, ("c", "b", 0): 1}) == 0.5
    assert rp.atr(list(G.edges()), {("a", "b", 0): 0, ("a", "b", 1): 0.5, ("b", "c"): 1}) == 0.5
    assert rp.atr(G, defaultdict(lambda: 0.5)) == 0.375
    assert rp.atr(G, Decimal("0.5")) == Fraction(3, 8)


def test_the_advice_for_a_directed_graph_keeps_parallel_edges():
    G = nx.DiGraph([(0, 1), (1, 0)])
    with pytest.raises(rp.InputError, match="directed") as caught:
        rp.atr(G)
    names = {"G": G, "nx": nx}
    exec(str(caught.value).split("convert it with ")[1], names)
    assert rp.atr(names["H"], 0.5) == 0.75


@pytest.mark.parametrize(
    ("G", "message"),
    [
        ([], "no nodes"),
        (nx.Graph(), "no nodes"),
        (np.zeros((0, 0)), "no nodes"),
        (np.ones((2, 2)), "ambiguous"),
        (np.triu(np.ones((3, 3))), r"not symmetric: entries \(0, 1\)"),
        (np.full((3, 3), 0.5), "whole number"),
        (np.full((3, 3), -1), "whole number"),
        (np.full((3, 3), np.nan), "whole number"),
        (np.ones((3, 4)), "shape"),
        (np.ones(3), "shape"),
        (np.array([[0, 1], [1, 2], [2, np.nan]]), "edge 2 has NaN"),
        ([(0, 1), (1, 2, 3)], "edge 1.* is not a pair"),
        (["ab", "bc"], "edge 0 is not a pair"),
        ([([0], 1)], "hashable"),
        ({0: [1]}, "not dict"),
        ("network.gml", "read_graph"),
        (None, "not NoneType"),
    ],
)
def test_bad_graphs(G, message):
    with pytest.raises(rp.InputError, match=message):
        rp.atr(G)


@pytest.mark.parametrize(
    ("p", "message"),
    [
        (1.5, r"p is 1.5, but must be in \[0, 1\]"),
        (Fraction(-1, 2), "p is -1/2"),
        (float("nan"), "NaN"),
        ([0.5, 2], r"p\[1\] is 2"),
        (np.array([0.5, np.nan]), r"p\[1\] is NaN"),
        ([[0.5], [0.5, 0.5]], "must be a number"),
        (True, "must be a number"),
        (1j, "must be a number"),
        ({(0, 1): 0.5, (1, 2): 0.5}, r"edge \(2, 0\) is missing"),
        ({(0, 1): 0.5, (1, 2): 0.5, (0, 2): "x"}, r"edge \(2, 0\) must be a number"),
        ({(0, 1): 0.5, (1, 0): 0.6}, "different values"),
        ("p", "only a NetworkX graph"),
    ],
)
def test_bad_probabilities(p, message):
    with pytest.raises(rp.InputError, match=message):
        rp.atr(TRIANGLE, p)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda G: rp.atr(G, "up"), r"edge \(0, 1\) has no attribute 'up'"),
        (lambda G: rp.k_terminal(G, [0, 7]), "terminal 7 is not a node"),
        (lambda G: rp.k_terminal(G, [[0]]), "not a node"),
        (lambda G: rp.k_terminal(G, []), "no terminals"),
        (lambda G: rp.k_terminal(G, 0), "collection"),
        (lambda G: rp.menc(G, "x"), "root 'x' is not a node"),
        (lambda G: rp.edp(G, weight={0: 1, 1: -2, 2: 1}), "node 1 is negative"),
        (lambda G: rp.edp(G, weight={0: 1, 1: np.inf, 2: 1}), "node 1 must be a finite"),
        (lambda G: rp.edp(G, 0.5, weight={0: 1e200, 1: 1e200, 2: 1}), "too large for floats"),
        (lambda G: rp.edp(G, weight={0: 1}), "node 1 is missing"),
        (lambda G: rp.edp(G, weight="size"), "node 0 has no attribute 'size'"),
        (lambda G: rp.edp(G, weight=[1, 1, 1]), "node mapping"),
        (lambda G: rp.atr(G, workers=0), "workers"),
        (lambda G: rp.atr(G, time_limit=-1), "time_limit"),
        (lambda G: rp.atr(G, memory_limit="1GB"), "memory_limit"),
        (lambda G: rp.atr(G, progress="yes"), "progress"),
        (lambda G: rp.atr(G, executor=4), "executor"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message) as caught:
        call(nx.Graph(TRIANGLE))
    assert isinstance(caught.value, rp.InputError) and isinstance(caught.value, rp.RelpolyError)


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="'threads'"):
        rp.atr(TRIANGLE, threads=2)


def test_a_matrix_of_too_many_edges_is_refused():
    with pytest.raises(rp.LimitExceeded, match="edges"):
        rp.atr(np.full((3, 3), 1e14))


def test_measures_are_frozen_values():
    assert rp.KTerminal(iter([1, 2])) == rp.KTerminal([1, 2])
    assert len({rp.AllTerminal(), rp.AllTerminal(), rp.DisconnectedPairs({0: 1})}) == 2
    with pytest.raises(AttributeError):
        rp.ConnectedNodes(0).root = 1


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("view", ["whole", "nodes", "edges", "no edge"])
def test_edges_come_in_the_order_of_networkx(kind, view):
    rng = np.random.default_rng(1)
    G = kind(rng.integers(30, size=(120, 2)).tolist())
    if view == "nodes":  # so few that NetworkX goes through them in the order of their set
        G = G.subgraph(range(12))
    elif view != "whole":
        G = nx.restricted_view(G, [], list(G.edges)[:: 1 if view == "no edge" else 3])
    network = as_network(G, False)
    assert network.labels == list(G)
    assert [tuple(network.labels[v] for v in ends) for ends in network.ends] == list(G.edges())
    assert (network.ends.shape, network.marked) == ((G.number_of_edges(), 2), False)
    for *_, attributes in list(G.edges(data=True))[-1:]:
        attributes["never_fails"] = True
        assert as_network(G, False).marked
