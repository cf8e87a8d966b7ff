"""Several sources, and every way to fail, against enumeration."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from tests.enumeration import (
    edge_list,
    expectation,
    mixed_states,
    one_component,
    reach_law,
    reached,
)
from tests.strategies import (
    edge_probabilities,
    failing_networks,
    multigraphs,
    node_probabilities,
    node_weights,
    probabilities,
    terminal_sets,
)

HALF = Fraction(1, 2)
BRIDGE = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]


def any_p(G):
    return probabilities | edge_probabilities(G) if G.edges else probabilities


def flipped(p):
    return {edge: 1 - x for edge, x in p.items()} if isinstance(p, dict) else 1 - p


def in_floats(p):
    return {edge: float(x) for edge, x in p.items()} if isinstance(p, dict) else float(p)


@given(st.data())
def test_what_sources_reach(data):
    G, failures = data.draw(failing_networks())
    p, weight = data.draw(any_p(G)), data.draw(node_weights(G))
    sources, targets = data.draw(terminal_sets(G)), data.draw(terminal_sets(G))
    law = reach_law(G, sources, p, **failures)

    def mean(score):
        return sum(chance * score(found) for found, chance in law.items())

    supplied = mean(set(targets).issubset)
    served, total = mean(lambda found: sum(weight[v] for v in found)), sum(weight.values())
    assert rp.supply(G, sources, p, **failures) == mean(set(G).issubset)
    assert rp.supply(G, sources, p, targets=targets, **failures) == supplied
    assert rp.two_terminal(G, sources, set(targets), p, **failures) == mean(
        lambda found: bool(found & set(targets))
    )
    assert rp.menc(G, sources, p, weight=weight, **failures) == served
    assert rp.menc(G, sources, in_floats(p), **failures) == pytest.approx(
        mean(len), rel=1e-12, abs=0
    )
    assert rp.reachability(G, sources, p, **failures) == {v: mean({v}.issubset) for v in G}
    for measure, lost in (
        (rp.Supply(sources, targets), 1 - supplied),
        (rp.ConnectedNodes(sources, weight), 1 - Fraction(served) / total if total else 0),
    ):
        assert rp.unreliability(G, flipped(p), measure=measure, **failures) == lost


@given(st.data())
def test_the_measures_without_a_source(data):
    G, failures = data.draw(failing_networks(one_way=False))
    p, terminals = data.draw(any_p(G)), data.draw(terminal_sets(G))
    laws = {v: reach_law(G, [v], p, **failures) for v in G}

    def together(nodes):
        return sum(chance for found, chance in laws[nodes[0]].items() if found >= set(nodes))

    pairs = [together(pair) for pair in combinations(G, 2)]
    assert rp.atr(G, p, **failures) == together(list(G))
    assert rp.k_terminal(G, terminals, p, **failures) == together(terminals)
    assert rp.edp(G, p, **failures) == len(pairs) - sum(pairs)
    assert rp.pairwise(G, p, **failures).tolist() == [[together([u, v]) for v in G] for u in G]
    lost = rp.unreliability(G, flipped(p), measure=rp.DisconnectedPairs(), **failures)
    assert lost == 1 - rp.apc(G, p, **failures) == (1 - sum(pairs) / len(pairs) if pairs else 0)


@given(st.data())
def test_every_method_serves_several_sources_and_the_unreliability(data):
    G = data.draw(multigraphs(max_nodes=6, max_edges=8))
    sources, targets, q = (data.draw(x) for x in (terminal_sets(G), terminal_sets(G), any_p(G)))
    for measure in (
        rp.Supply(sources, targets),
        rp.ConnectedNodes(sources, data.draw(node_weights(G))),
        rp.DisconnectedPairs(),
    ):
        lost = rp.unreliability(G, q, measure=measure, method="joins")
        for method in measure.methods:
            assert rp.unreliability(G, q, measure=measure, method=method) == lost
    polynomial = rp.supply(G, sources, targets=targets)
    assert polynomial.size == G.size()
    assert polynomial(HALF) == rp.supply(G, sources, HALF, targets=targets, method="factoring")


@given(st.data())
def test_the_unreliability_where_only_nodes_fail(data):
    G = data.draw(multigraphs())
    p = data.draw(probabilities | node_probabilities(G))
    for method in rp.NodeConnectedness.methods:
        lost = rp.unreliability(G, flipped(p), measure=rp.NodeConnectedness(), method=method)
        assert lost == 1 - expectation(G, one_component, 1, p)


@pytest.mark.parametrize(
    "measure",
    [
        rp.Supply([(0, 0), (4, 4)], [(2, 2), (1, 3)]),
        rp.ConnectedNodes([(0, 0), (4, 4)], {(i, j): i * j for i in range(5) for j in range(5)}),
        rp.DisconnectedPairs(),
        rp.NodeConnectedness(),
    ],
)
def test_a_rare_loss_keeps_its_digits(measure):
    G = nx.grid_2d_graph(5, 5)
    exact = rp.unreliability(G, Fraction(1e-9), measure=measure)
    assert 0 < exact < 1e-16
    assert rp.unreliability(G, 1e-9, measure=measure) == pytest.approx(exact, rel=1e-12, abs=0)


def test_a_tuple_is_one_node():
    G = nx.grid_2d_graph(2, 2)
    G.add_edges_from([(0, (0, 0)), (1, (1, 1))])
    assert rp.menc(G, (0, 1), 0) == 1
    assert rp.menc(G, [0, 1], 0) == rp.menc(G, {0, 1}, 0) == 2


def test_the_names_of_arcs():
    D = nx.DiGraph([(0, 1), (1, 0), (1, 2)])
    p = {(0, 1): 0.5, (1, 0): 0.25, (1, 2): 0.5}
    assert rp.two_terminal(D, 0, 2, p, directed=True) == 0.25
    assert rp.two_terminal(D, 0, 2, p, directed=False) == 0.3125
    assert rp.two_terminal(D, 2, 1, {(0, 1): 0, (1, 0): 0, (2, 1): 0.5}, directed=False) == 0.5
    with pytest.raises(rp.InputError, match=r"edge \(1, 0\) is missing"):
        rp.two_terminal(D, 0, 2, {(0, 1): 0.5, (1, 2): 0.5}, directed=True)
    for arcs in (BRIDGE, nx.DiGraph(BRIDGE).edges, nx.to_pandas_adjacency(nx.DiGraph(BRIDGE))):
        assert rp.two_terminal(arcs, 1, 4, 0.9, directed=True) == pytest.approx(0.97119)


@given(st.data())
def test_edges_that_never_fail_or_fail_as_one(data):
    G = data.draw(multigraphs(max_nodes=5, max_edges=7))
    marks = st.sampled_from([{}, {"never_fails": True}, {"fails_with": "a"}, {"fails_with": "b"}])
    plain, together = {}, {"a": [], "b": []}
    for edge in edge_list(G):
        G.edges[edge].update(mark := data.draw(marks))
        plain[edge] = 1 if mark else HALF
        together.get(mark.get("fails_with"), []).append(edge)
    groups = [rp.Group(HALF, edges) for edges in together.values() if edges]
    states = list(mixed_states(G, plain, groups=groups))
    served = sum(chance * len(reached([0], nodes, arcs)) for chance, nodes, arcs in states)
    whole = sum(chance for chance, nodes, arcs in states if reached([0], nodes, arcs) == set(G))
    assert rp.menc(G, 0, HALF) == rp.menc(G, 0)(HALF) == served
    assert rp.atr(G, HALF) == rp.atr(G)(HALF) == whole
    assert rp.atr(G).size == list(plain.values()).count(HALF) + len(groups)


def test_an_operation_that_ignores_those_marks_says_so():
    G = nx.Graph([(0, 1, {"never_fails": True}), (1, 2)])
    with pytest.warns(rp.RelpolyWarning, match="minimum_cuts takes every edge"):
        assert rp.minimum_cuts(G).count == 2
    assert rp.atr(G, {(1, 2): 0.5}) == 0.5


ARCS = nx.DiGraph(BRIDGE)
ARCS.edges[1, 2]["pump"] = True
WORDS = nx.DiGraph([(1, 2, {"pump": "no"})])
DUCT = [rp.Group(0.5, [(1, 2)])]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rp.supply(BRIDGE, []), "no sources"),
        (lambda: rp.menc(BRIDGE, []), "no sources"),
        (lambda: rp.two_terminal(BRIDGE, 1, set()), "no targets"),
        (lambda: rp.supply(BRIDGE, 1), "sources must be a collection"),
        (lambda: rp.supply(BRIDGE, [9]), "source 9 is not a node"),
        (lambda: rp.supply(BRIDGE, [1], targets=[9]), "target 9 is not a node"),
        (lambda: rp.atr(BRIDGE, 1, groups=[rp.Group(1, [(1, 4)], name="x")]), r"'x'.*\(1, 4\)"),
        (lambda: rp.atr(BRIDGE, 1, groups=[rp.Group(1, nodes=[9])]), "member 9 is not a node"),
        (lambda: rp.atr(BRIDGE, 1, groups=[rp.Group(1, (1, 2))]), "member 1 is not an edge"),
        (lambda: rp.atr(BRIDGE, 1, groups=DUCT[0]), "list of relpoly.Group"),
        (lambda: rp.atr(BRIDGE, groups=DUCT), "groups needs p"),
        (lambda: rp.Group(1.5, [(1, 2)]), r"must be in \[0, 1\]"),
        (lambda: rp.Group(0.5), "no edges and no nodes"),
        (lambda: rp.supply(ARCS, [1]), "directed=True"),
        (lambda: rp.supply(ARCS, [1], directed="pump"), r"edge \(1, 3\) has no attribute 'pump'"),
        (lambda: rp.supply(WORDS, [1], directed="pump"), "True or False, not 'no'"),
        (lambda: rp.supply(ARCS, [1], directed=1.5), "directed must be"),
        (lambda: rp.supply(nx.Graph(BRIDGE), [1], directed=True), "needs a directed graph"),
        (lambda: rp.atr(ARCS, directed=True), "AllTerminal does not serve one-way.*supply"),
        (lambda: rp.edp(ARCS, directed=True), "supply"),
        (lambda: rp.k_terminal(ARCS, [1, 4], directed=True), "supply"),
        (lambda: rp.node_reliability(BRIDGE, 1, groups=DUCT), "does not serve groups"),
        (lambda: rp.node_reliability(BRIDGE, 1, node_p=1), "does not serve node_p"),
        (lambda: rp.supply(ARCS, [1], directed=True, method="factoring"), "with one-way links"),
        (lambda: rp.atr(BRIDGE, 1, groups=DUCT, method="subsets"), "with groups"),
        (lambda: rp.add_links(BRIDGE, 1, strategy="random", groups=DUCT), "no use for groups"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(rp.InputError, match=message):
        call()
