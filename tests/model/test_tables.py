"""The habits of pandas and NetworkX are taken for what they are, or refused."""

import pickle
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import sympy

import relpoly as rp

pytestmark = pytest.mark.filterwarnings("error::relpoly.RelpolyWarning")

G = nx.Graph([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)])
nx.set_edge_attributes(G, {edge: 0.5 + i / 10 for i, edge in enumerate(G.edges)}, "p")
FRAME = nx.to_pandas_edgelist(G)

WITH_ATTRIBUTES = {
    "frame": lambda: FRAME,
    "columns in another order": lambda: FRAME[["p", "target", "source"]],
    "other names": lambda: FRAME.rename(columns={"source": "From", "target": "To"}),
    "records": lambda: FRAME.to_dict("records"),
    "record array": lambda: FRAME.to_records(),
    "named tuples": lambda: FRAME.itertuples(),
    "rows": lambda: [row for _, row in FRAME.iterrows()],
    "view": lambda: G.edges,
    "triples": lambda: G.edges(data=True),
    "list of triples": lambda: list(G.edges(data=True)),
    "keyed view": lambda: nx.MultiGraph(G).edges,
    "quadruples": lambda: nx.MultiGraph(G).edges(keys=True, data=True),
}


@pytest.mark.parametrize("name", WITH_ATTRIBUTES)
def test_edges_and_their_attributes(name):
    assert rp.atr(WITH_ATTRIBUTES[name](), 0.9) == pytest.approx(0.97686, rel=1e-13, abs=0)
    assert rp.atr(WITH_ATTRIBUTES[name](), "p") == pytest.approx(rp.atr(G, "p"), rel=1e-13, abs=0)
    with pytest.raises(rp.InputError, match="has no attribute 'length'"):
        rp.atr(WITH_ATTRIBUTES[name](), "length")


def test_two_columns_of_any_name():
    assert rp.atr(pd.DataFrame(list(G.edges)), 0.9) == pytest.approx(0.97686)
    assert rp.atr(pd.DataFrame(list(G.edges), columns=["a", "b"]), 0.9) == pytest.approx(0.97686)


def test_a_view_keeps_the_keys_of_parallel_edges():
    M = nx.MultiGraph([(0, 1, "old"), (0, 1, "new")])
    assert rp.importance(M.edges, 0.5) == {(0, 1, "old"): 0.5, (0, 1, "new"): 0.5}


def test_an_adjacency_frame_keeps_its_labels():
    grid = nx.grid_2d_graph(3, 3)
    frame = nx.to_pandas_adjacency(grid)
    assert rp.atr(frame, 0.9) == pytest.approx(0.94698, abs=5e-6)
    expected = rp.two_terminal(grid, (0, 1), (2, 2))
    assert rp.two_terminal(frame, (0, 1), (2, 2)) == expected
    assert rp.two_terminal(frame.iloc[:, ::-1], (0, 1), (2, 2)) == expected
    pair = pd.DataFrame([[0, 2], [2, 0]], index=["a", "b"], columns=["a", "b"])
    assert rp.atr(pair, 0.5) == 0.75


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (FRAME.set_axis(["a", "b", "c"], axis=1), "'source' and 'target'"),
        (FRAME[["source", "p"]], "'source' and 'target'"),
        (pd.DataFrame({"from": [1], "to": [2], "u": [1], "v": [3]}), "could hold the ends"),
        (pd.DataFrame([[0, 1], [1, 0]]), "ambiguous"),
        (pd.DataFrame({"source": [1, 2, 3], "target": [2, None, 1]}), "edge 1 has NaN"),
        (pd.DataFrame({"source": ["a", "b"], "target": ["b", None]}), "edge 1 has (None|NaN)"),
        (nx.to_pandas_adjacency(G, weight="p"), "multiplicity"),
        (nx.to_pandas_adjacency(nx.DiGraph(G.edges)), "not symmetric"),
        ([{"a": 1, "b": 2, "c": 3}], "'source' and 'target'"),
        (G.edges(data="p"), "could be a key, a weight or a probability"),
        (nx.DiGraph(G).edges, "directed"),
        (nx.DiGraph(G).edges(data=True), "directed"),
        ([(1, 2), (2, pd.NA)], "edge 1 has NaN or a missing value"),
        ([(1, 2), (pd.NaT, 1)], "edge 1 has NaN or a missing value"),
    ],
)
def test_what_could_be_taken_two_ways(graph, message):
    with pytest.raises(rp.InputError, match=message):
        rp.atr(graph, 0.9)


def test_a_series_is_the_mapping_that_it_is():
    by_edge = nx.get_edge_attributes(G, "p")
    assert rp.atr(G, pd.Series(by_edge)) == rp.atr(G, by_edge)
    assert rp.atr(G, FRAME.set_index(["source", "target"])["p"]) == rp.atr(G, by_edge)
    by_node = {3: 0.5, 2: 0.6, 1: 0.7, 0: 0.8}
    for series in (pd.Series(by_node), pd.Series([0.8, 0.7, 0.6, 0.5])):
        assert rp.menc(G, 0, 0.9, node_p=series) == rp.menc(G, 0, 0.9, node_p=by_node)
        assert rp.menc(G, 0, 0.9, weight=series) == rp.menc(G, 0, 0.9, weight=by_node)
        assert rp.node_reliability(G, series) == rp.node_reliability(G, by_node)


def test_a_series_that_only_counts_is_a_curve():
    points = [0.1, 0.5, 0.9]
    assert rp.atr(G, pd.Series(points)).tolist() == rp.atr(G, points).tolist()
    assert rp.node_reliability(G, pd.Series(points)).shape == (3,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rp.atr(FRAME, FRAME["p"]), "p='p'"),
        (lambda: rp.atr(G, pd.Series({(0, 1): 0.5})), r"edge \(0, 3\) is missing"),
        (lambda: rp.atr([(0, 1)] * 2, pd.Series([0.5, 0.6], [(0, 1)] * 2)), "two values"),
        (lambda: rp.edp(G, weight=pd.Series([1, None, 1, 1])), "no value for 1"),
        (lambda: rp.k_terminal(G, np.array([True, False, True, False])), "mask"),
        (lambda: rp.k_terminal(G, pd.Series([True, False, True, False])), "mask"),
        (lambda: rp.supply(G, {0: True, 1: False}), "mask"),
        (lambda: rp.menc(G, [True, False, True, False]), "mask"),
    ],
)
def test_bad_series_and_masks(call, message):
    with pytest.raises(rp.InputError, match=message):
        call()


def test_a_name_that_is_text_among_numbers():
    with pytest.warns(rp.RelpolyWarning, match="both the node 3 and the node '3'") as caught:
        assert rp.atr([(1, 2), (2, "3"), (3, 1)], 0.9) == pytest.approx(0.729)
    assert caught[0].filename == __file__
    assert rp.atr([(1, 2), (2, "hub")], 0.5) == 0.25


def test_a_sympy_weight_is_exact():
    weight = dict.fromkeys(G, sympy.Rational(1, 3))
    assert rp.menc(G, 0, weight=weight) == rp.menc(G, 0) / 3


def test_version_1_of_the_pickles_of_supply_and_group():
    """If this fails, users' pickles no longer open. Mend the code, not the fixture."""
    data = (Path(__file__).parent / "stored/failures_v1.pickle").read_bytes()
    expected = [rp.Supply([0, 1], [2]), rp.Group(Fraction(1, 2), [(0, 1)], [2], "duct")]
    assert pickle.loads(data) == expected == pickle.loads(pickle.dumps(expected))
    restore, (kind, _, *fields) = expected[0].__reduce__()
    with pytest.raises(rp.InputError, match="version 2"):
        restore(kind, 2, *fields)
