"""`survival_signature` against enumeration and published tables."""

import math
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from tests.enumeration import components, connected, edge_list, one_component, reach_law
from tests.strategies import failing_networks, multigraphs, terminal_sets

TRIANGLE = [(0, 1), (1, 2), (0, 2)]


def some_types(elements):
    return st.fixed_dictionaries({}, optional=dict.fromkeys(elements, st.sampled_from("abc")))


def enumerated(elements, types, works):
    """``works`` takes a mapping from every element to 1 or 0."""
    names = sorted(set(types.values()))
    counts = np.zeros([[*types.values()].count(name) + 1 for name in names], dtype=int)
    for bits in product((0, 1), repeat=len(types)):
        state = dict(zip(types, bits, strict=True))
        index = tuple(sum(state[x] for x in types if types[x] == name) for name in names)
        counts[index] += works(dict.fromkeys(elements, 1) | state)
    return counts.tolist()


@given(st.data())
def test_types_of_edges(data):
    G = data.draw(multigraphs(6, 9))
    edges, K = edge_list(G), data.draw(terminal_sets(G))
    types = data.draw(some_types(edges))
    for measure, score in ((rp.AllTerminal(), connected(G)), (rp.KTerminal(K), connected(K))):
        expected = enumerated(edges, types, lambda x, f=score: f(components(G, filter(x.get, x))))
        assert rp.survival_signature(G, types, measure=measure).counts.tolist() == expected


@given(st.data())
def test_types_of_nodes(data):
    G = data.draw(multigraphs(6, 9))
    types, K = data.draw(some_types(G)), data.draw(terminal_sets(G))
    for measure, score in (
        (rp.NodeConnectedness(), one_component),
        (rp.KTerminal(K), connected(K)),
    ):
        expected = enumerated(G, types, lambda x, f=score: f(components(filter(x.get, x), G.edges)))
        found = rp.survival_signature(G, types, measure=measure, elements="nodes")
        assert found.counts.tolist() == expected


@given(st.data(), st.sampled_from(["edges", "nodes"]))
def test_supply(data, elements):
    G, failures = data.draw(failing_networks())
    options = {"directed": failures.get("directed")}
    sources, targets = data.draw(terminal_sets(G)), data.draw(terminal_sets(G))
    listed = edge_list(G) if elements == "edges" else list(G)
    types = data.draw(some_types(listed))

    def works(state):
        p, node_p = (state, None) if elements == "edges" else (1, state)
        (reached,) = reach_law(G, sources, p, node_p=node_p, **options)
        return set(targets) <= reached

    measure = rp.Supply(sources, targets)
    found = rp.survival_signature(G, types, measure=measure, elements=elements, **options)
    assert found.counts.tolist() == enumerated(listed, types, works)


def test_published_signature_of_nodes():
    """From the tests of L. Aslett's R package ReliabilityTheory."""
    edges = map(tuple, ["25", "s1", "12", "13", "24", "34", "45", "46", "5t", "6t", "36"])
    types = dict.fromkeys("346", "T2") | dict.fromkeys("125", "T1")
    found = rp.survival_signature(edges, types, measure=rp.KTerminal(["s", "t"]), elements="nodes")
    assert found.types == ("T1", "T2")
    expected = [[0, 0, 0, 0], [0, 0, 1 / 9, 1 / 3], [0, 0, 4 / 9, 2 / 3], [1, 1, 1, 1]]
    assert found.probabilities.tolist() == expected


def test_published_signature_of_links():
    """Coolen, Coolen-Maturi and others, 2014, by way of the tests of kterminalsurvsigs."""
    G = nx.Graph((u, v, {"kind": k}) for u, v, k in ["ab1", "bc1", "bd2", "cd2", "ce1", "de2"])
    found = rp.survival_signature(G, "kind", measure=rp.KTerminal(["a", "e"]))
    assert found.counts.tolist() == [[0, 0, 0, 0], [0, 0, 1, 1], [0, 0, 4, 2], [1, 3, 3, 1]]


@pytest.mark.parametrize("G", [nx.grid_2d_graph(7, 7), nx.complete_graph(9)])
def test_large_counts_give_the_reliability(G):
    types = {edge: k % 2 for k, edge in enumerate(G.edges)}
    counts, (a, b) = rp.survival_signature(G, types).counts, (Fraction(1, 3), Fraction(4, 5))
    m, n = np.subtract(counts.shape, 1).tolist()
    value = sum(
        count * a**i * (1 - a) ** (m - i) * b**j * (1 - b) ** (n - j)
        for (i, j), count in np.ndenumerate(counts)
    )
    assert value == rp.atr(G, {edge: (a, b)[k] for edge, k in types.items()})


def test_elements_without_a_type():
    expected = rp.survival_signature(TRIANGLE, {(1, 0): 7, (1, 2): 7})
    assert expected.counts.tolist() == [0, 2, 1] and type(expected.counts[1]) is int
    for missing in (None, math.nan):
        types = dict(zip(TRIANGLE, (7, 7, missing), strict=True))
        assert rp.survival_signature(TRIANGLE, types) == expected
        assert rp.survival_signature(TRIANGLE, pd.Series(types)) == expected


def test_marked_edges():
    G = nx.Graph()
    G.add_edges_from(TRIANGLE, fails_with="transformer", kind="a")
    G.add_edge(2, 3, never_fails=True, kind="b")
    found = rp.survival_signature(G, "kind")
    assert (found.types, found.counts.tolist()) == (("a",), [0, 1])
    with pytest.raises(rp.InputError, match="fail as one element"):
        rp.survival_signature(G, {(0, 1): "a"})


@pytest.mark.parametrize("count", [12, 35, 1000])
def test_too_large_to_hold(count):
    G = nx.path_graph(2000)
    with pytest.raises(rp.LimitExceeded, match="fewer types"):
        rp.survival_signature(G, {edge: k % count for k, edge in enumerate(G.edges)})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"types": "kind"}, "none of the edges has the attribute"),
        ({"types": ["a"]}, "must be a mapping"),
        ({"types": {(0, 5): "a"}}, "not an edge"),
        ({"types": {(0, 1): []}}, "hashable"),
        ({"types": {(0, 1): "a", (1, 2): 1}}, "cannot be sorted"),
        ({"elements": "nodes"}, "not a node"),
        ({"elements": "groups"}, "elements must be"),
        ({"node_p": 0.5}, "node_p"),
        ({"measure": rp.ConnectedNodes(0)}, "does not serve"),
        ({"measure": rp.NodeConnectedness()}, "elements='nodes'"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(rp.InputError, match=message):
        rp.survival_signature(TRIANGLE, **{"types": {(0, 1): "a"}} | arguments)
