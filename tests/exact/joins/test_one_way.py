"""The rules for one-way links, and groups with every rule."""

from fractions import Fraction
from math import comb

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relpoly as rp
from relpoly.exact.joins import circuit
from relpoly.runtime import cpu
from tests import enumeration
from tests.strategies import (
    edge_probabilities,
    failing_networks,
    node_weights,
    probabilities,
    terminal_sets,
)

P = Fraction(2, 3)


def forward_grid(rows, columns):
    return nx.DiGraph((u, v) for u, v in nx.grid_2d_graph(rows, columns).edges)


def streets(n):
    """The arcs of odd rows and odd columns point back."""
    arcs = forward_grid(n, n).edges
    return nx.DiGraph((v, u) if u[int(u[1] == v[1])] % 2 else (u, v) for u, v in arcs)


def mixed(G, share, seed):
    """Each edge is one-way with probability `share`, in a random direction."""
    rng, D = np.random.default_rng(seed), nx.MultiDiGraph()
    D.add_nodes_from(G)
    for edge in G.edges():
        D.add_edge(*edge[:: rng.choice([1, -1])], one_way=bool(rng.random() < share))
    return D


@settings(max_examples=40)
@given(network=failing_networks(), data=st.data())
def test_reach_by_enumeration(network, data):
    G, failures = network
    p = data.draw(probabilities | edge_probabilities(G) if G.edges else probabilities)
    sources, targets = data.draw(terminal_sets(G)), data.draw(terminal_sets(G))
    weight = data.draw(node_weights(G))
    law = enumeration.reach_law(G, sources, p, **failures).items()
    for some in (targets, list(G)):
        expected = sum(chance for found, chance in law if found >= set(some))
        assert rp.supply(G, sources, p, targets=some, **failures) == expected
    reach = {v: sum(chance for found, chance in law if v in found) for v in G}
    assert rp.reachability(G, sources, p, **failures) == reach
    expected = sum(weight[v] * reach[v] for v in G)
    assert rp.menc(G, sources, p, weight=weight, **failures) == expected


@settings(max_examples=20)
@given(network=failing_networks(one_way=False), p=probabilities, data=st.data())
def test_groups_with_partitions_by_enumeration(network, p, data):
    G, failures = network
    terminals, weight = data.draw(terminal_sets(G)), data.draw(node_weights(G))
    states = [
        (chance, enumeration.components(nodes, arcs))
        for chance, nodes, arcs in enumeration.mixed_states(G, p, **failures)
    ]
    for found, score in (
        (rp.atr(G, p, **failures), enumeration.connected(G)),
        (rp.k_terminal(G, terminals, p, **failures), enumeration.connected(terminals)),
        (rp.edp(G, p, weight=weight, **failures), enumeration.disconnected_pairs(weight)),
    ):
        assert found == sum(chance * score(parts) for chance, parts in states)


@pytest.mark.parametrize("seed", range(8))
def test_many_needs_by_enumeration(seed):
    """Targets that hang from several nodes of a dense core, so that rows hold several needs."""
    rng = np.random.default_rng(seed)
    G = mixed(nx.complete_graph(5), 0.8, seed)
    for target in range(5, 8):
        G.add_edges_from(((int(v), target) for v in rng.choice(5, 2, False)), one_way=True)
    G.add_edges_from([(8, 0), (8, 1)], one_way=True)
    p = dict.fromkeys(G.edges(keys=True), 0.6)
    p.update(dict.fromkeys(list(p)[:: len(p) // 5], 1.0))  # fewer states
    law = enumeration.reach_law(G, [8], p, directed="one_way").items()
    expected = sum(chance for found, chance in law if found >= {5, 6, 7})
    assert rp.supply(G, [8], p, targets=[5, 6, 7], directed="one_way") == pytest.approx(expected)


@pytest.mark.parametrize("level", [0, cpu.LEVEL])
def test_opposite_arcs_give_the_values_of_an_edge(level, monkeypatch):
    """With a p of their own the arcs stay apart, so the one-way rules do the work."""
    monkeypatch.setattr(cpu, "LEVEL", level)
    monkeypatch.setattr(circuit, "SHARED_TERMS", 500)
    monkeypatch.setattr(circuit, "SHARED_PAIRS", 0)
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 6))
    D, groups = G.to_directed(), [rp.Group(P, nodes=[4, 7]), rp.Group(P, nodes=[7, 14])]
    for failures in ({}, {"node_p": P}, {"groups": groups}):
        for p in (P, dict.fromkeys(D.edges, P)):
            one_way = {"directed": True, **failures}
            assert rp.menc(D, 1, p, **one_way) == rp.menc(G, 1, P, **failures)
            for targets in (None, [17], [5, 8, 12, 16]):
                expected = rp.supply(G, [1], P, targets=targets, **failures)
                assert rp.supply(D, [1], p, targets=targets, **one_way) == expected


def test_opposite_arcs_keep_their_own_importance():
    G = nx.DiGraph([(0, 1), (0, 2), (1, 2), (2, 1), (1, 3), (2, 3), (3, 0)])
    p = dict.fromkeys(G.edges, P) | {(0, 1): Fraction(1, 5)}
    found = rp.importance(G, p, measure=rp.Supply([0], [3]), directed=True)
    for arc in G.edges:
        works, fails = (rp.two_terminal(G, 0, 3, p | {arc: x}, directed=True) for x in (1, 0))
        assert found[arc] == works - fails
    assert found[1, 2] != found[2, 1] and found[3, 0] == 0


def test_small_losses_keep_their_digits():
    G, q = mixed(nx.grid_2d_graph(4, 4), 0.2, 3), Fraction(1, 10**9)
    for measure in (rp.ConnectedNodes((0, 0)), rp.Supply([(0, 0)], [(3, 3), (0, 3)])):
        exact = rp.unreliability(G, q, measure=measure, directed="one_way")
        assert 0 < exact < 1e-8
        found = rp.unreliability(G, 1e-9, measure=measure, directed="one_way")
        assert found == pytest.approx(exact, rel=1e-13, abs=0)


def test_an_edge_in_many_groups():
    G = nx.cycle_graph(40)
    groups = [rp.Group(P, edges=[(0, 1), (v, v + 1)]) for v in range(1, 39)]
    assert rp.atr(G, Fraction(1), groups=groups) == P**38


def test_groups_that_spread_too_far_are_refused():
    G, rng = nx.grid_2d_graph(5, 60), np.random.default_rng(1)
    edges = list(G.edges)
    groups = [rp.Group(0.99, [edges[e] for e in rng.choice(len(edges), 4)]) for _ in range(150)]
    with pytest.raises(rp.LimitExceeded, match="boundary"):
        rp.atr(G, 0.9, groups=groups)


def test_directed_percolation_series():
    """OEIS A006727 (I. Jensen)."""
    published = (1, 2, 4, 8, 15, 28, 50, 90, 156, 274, 466)
    G = forward_grid(11, 11)
    G.remove_nodes_from([v for v in list(G) if sum(v) > 10])
    assert rp.menc(G, (0, 0), directed=True).coefficients("power")[:11] == published


def test_rooted_complete_digraphs():
    """The connected labelled graphs (OEIS A001187), with a free arc for each pair."""
    for n, connected in enumerate([1, 4, 38, 728, 26704], start=2):
        G = nx.complete_graph(n, nx.DiGraph)
        assert sum(rp.supply(G, [0], directed=True).coefficients()) == connected * 2 ** comb(n, 2)
        found = rp.supply(G, [0], dict.fromkeys(G.edges, Fraction(1, 2)), directed=True)
        assert found * 2 ** comb(n, 2) == connected


def test_mixed_grids_with_failing_nodes():
    """Binary arrays with a path of ones from top to bottom that never goes up (OEIS)."""
    published = {(2, 5): 781, (3, 4): 1985, (4, 4): 22193, (5, 3): 5503, (5, 5): 10056087}
    for (rows, columns), count in published.items():
        G = forward_grid(rows, columns)
        nx.set_edge_attributes(G, {(u, v): u[0] != v[0] for u, v in G.edges}, "down")
        top, bottom = ([(row, j) for j in range(columns)] for row in (0, rows - 1))
        found = rp.two_terminal(G, top, bottom, Fraction(1), node_p=Fraction(1, 2), directed="down")
        assert found * 2 ** len(G) == count


def test_directed_bridge_and_grids():
    """Values from Graphillion 2.1."""
    bridge = nx.DiGraph([(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)])
    assert rp.two_terminal(bridge, 1, 4, directed=True).coefficients("N") == (0, 0, 2, 7, 5, 1)
    for G, n, value in (
        (forward_grid(6, 6), 6, 0.974852679188269),
        (forward_grid(8, 8), 8, 0.97510962771664),
        (streets(5), 5, 0.8925728524827908),
        (streets(7), 7, 0.8979155226670512),
    ):
        found = rp.two_terminal(G, (0, 0), (n - 1, n - 1), 0.9, directed=True)
        assert found == pytest.approx(value, rel=1e-12, abs=0)


@pytest.mark.parametrize("n", [13, 20])
def test_the_plan_sweeps_with_the_arcs(n):
    """Across the arcs a table has about 4 ** n rows, and along them 2 ** n."""
    measure = rp.Supply([(0, 0)], [(n - 1, n - 1)])
    assert rp.plan(forward_grid(n, n), measure=measure, directed=True).operations < 2 * n**2 * 2**n


def test_all_nodes_of_an_acyclic_graph_need_no_width():
    expected = 0.99**78 * (1 - 0.01**2) ** 39**2
    assert rp.supply(forward_grid(40, 40), [(0, 0)], 0.99, directed=True) == pytest.approx(expected)


def test_a_hopeless_one_way_network_is_refused():
    with pytest.raises(rp.LimitExceeded, match="boundary"):
        rp.two_terminal(streets(31), (0, 0), (30, 30), 0.9, directed=True)


def test_a_few_groups_all_over_cost_no_more_than_their_cases():
    G, rng = nx.grid_2d_graph(4, 30), np.random.default_rng(1)
    edges = list(G.edges)
    groups = [rp.Group(0.9, [edges[e] for e in rng.choice(len(edges), 60)]) for _ in range(5)]
    assert rp.plan(G, groups=groups).operations < 4 * 2**5 * rp.plan(G).operations


def test_equal_groups_act_as_one():
    G = nx.grid_2d_graph(4, 4)
    duct = list(G.edges)[::7]
    expected = rp.atr(G, P, groups=[rp.Group(P**70, duct)])
    assert rp.atr(G, P, groups=[rp.Group(P, duct)] * 70) == expected
