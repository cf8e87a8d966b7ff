"""`likeliest_cuts` against enumeration of all sets of edges."""

import math
from fractions import Fraction
from itertools import combinations, islice

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from tests.enumeration import edge_list, reach_law
from tests.strategies import edge_probabilities, failing_networks, multigraphs, terminal_sets

TRIANGLE = [(0, 1), (1, 2), (0, 2)]


def enumerated(G, sources, targets, directed=None):
    edges, found = edge_list(G), []
    for size in range(len(edges) + 1):
        for cut in map(frozenset, combinations(edges, size)):
            if not any(smaller < cut for smaller in found):
                p = {edge: int(edge not in cut) for edge in edges}
                (reached,) = reach_law(G, sources, p, directed=directed)
                found += [cut] * (not set(targets) <= reached)
    return found


def check(cuts, expected, p):
    cuts = list(cuts)
    assert len(cuts) == len(expected) and {cut.edges for cut in cuts} == set(expected)
    chances = [math.prod(1 - p[edge] for edge in cut.edges) for cut in cuts]
    assert [cut.probability for cut in cuts] == chances == sorted(chances, reverse=True)


@given(st.data())
def test_terminals(data):
    G = data.draw(multigraphs(9, 16))
    p, K = data.draw(edge_probabilities(G)), data.draw(terminal_sets(G))
    check(rp.likeliest_cuts(G, p), list(rp.minimal_cut_sets(G)), p)
    check(rp.likeliest_cuts(G, p, measure=rp.KTerminal(K)), list(rp.minimal_cut_sets(G, K)), p)


@given(st.data())
def test_supply(data):
    G, failures = data.draw(failing_networks(6, 9))
    p, directed = data.draw(edge_probabilities(G)), failures.get("directed")
    sources, targets = data.draw(terminal_sets(G))[:2], data.draw(st.none() | terminal_sets(G))
    cuts = rp.likeliest_cuts(G, p, measure=rp.Supply(sources, targets), directed=directed)
    check(cuts, enumerated(G, sources, targets or G, directed), p)


@pytest.mark.parametrize("seed", range(6))
def test_dense_directed_graphs(seed):
    G = nx.gnm_random_graph(6, 7, seed, directed=True)
    nx.add_path(G, range(6))
    p = {(u, v): Fraction((seed + 3 * u + v) % 7, 6) for u, v in G.edges}
    targets = [[5], [3, 5], list(G)][seed % 3]
    cuts = rp.likeliest_cuts(G, p, measure=rp.Supply([0], targets), directed=True)
    check(cuts, enumerated(G, [0], targets, True), p)


def test_order_is_exact_where_floats_tie():
    p = {(k, k + 1): Fraction(1, 2) + Fraction(k * 7 % 5, 10**40) for k in range(5)}
    p[0, 5] = Fraction(1, 3)
    check(rp.likeliest_cuts(list(p), p), list(rp.minimal_cut_sets(list(p))), p)


def test_it_is_lazy():
    G = nx.grid_2d_graph(30, 30)
    sizes = [len(cut.edges) for cut in islice(rp.likeliest_cuts(G, 0.9), 129)]
    # The corners; then the other nodes of the rim, and each corner with either neighbour.
    assert sizes == [2] * 4 + [3] * (4 * 28 + 8) + [4] * 5
    ring = rp.likeliest_cuts(nx.cycle_graph(3000), 0.5, time_limit=20)
    assert len({cut.edges for cut in islice(ring, 20)}) == 20


def test_a_network_without_cycles_ends():
    G = nx.DiGraph(nx.grid_2d_graph(12, 12).edges)
    cuts = rp.likeliest_cuts(G, 0.5, measure=rp.Supply([(0, 0)]), directed=True, time_limit=20)
    assert {cut.edges for cut in cuts} == {frozenset(G.in_edges(v)) for v in G if v != (0, 0)}


def test_marked_edges():
    G = nx.Graph()
    G.add_edges_from(TRIANGLE, fails_with="transformer")
    G.add_edges_from([(0, 3), (1, 3)])
    G.add_edge(2, 4, never_fails=True)
    found = {cut.edges: cut.probability for cut in rp.likeliest_cuts(G, 0.5)}
    assert found == {frozenset(TRIANGLE): 0.5, frozenset([(0, 3), (1, 3)]): 0.25}
    found = {cut.edges for cut in rp.likeliest_cuts(G, 0.5, measure=rp.KTerminal([0, 1]))}
    assert found == {frozenset([*TRIANGLE, (v, 3)]) for v in (0, 1)}
    G.add_edge(3, 4, fails_with="transformer")
    with pytest.raises(rp.InputError, match="connected to each other"):
        rp.likeliest_cuts(G, 0.5)


def test_underflow():
    with pytest.warns(rp.RelpolyWarning, match="too small for a float"):
        (cut,) = rp.likeliest_cuts([(0, 1)] * 400, 0.9)
    assert (len(cut.edges), cut.probability) == (400, 0)


def test_it_goes_on_after_a_refusal(monkeypatch):
    G = nx.petersen_graph()
    cuts, found, calls = rp.likeliest_cuts(G, Fraction(1, 2)), [], iter(range(10**6))

    def sometimes(budget):
        if next(calls) % 40 == 39:
            raise rp.LimitExceeded("out of time")

    monkeypatch.setattr("relpoly.runtime.budget.Budget.check", sometimes)
    while True:
        try:
            for cut in cuts:
                found.append(cut)
            break
        except rp.LimitExceeded:
            pass
    monkeypatch.undo()
    check(found, list(rp.minimal_cut_sets(G)), dict.fromkeys(G.edges, Fraction(1, 2)))


def test_memory_limit():
    cuts = rp.likeliest_cuts(nx.complete_graph(20), 0.5, memory_limit=1e6)
    with pytest.raises(rp.LimitExceeded, match="memory"):
        list(cuts)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"p": 2}, "must be in"),
        ({"p": [0.5, 0.9]}, "not a curve"),
        ({"p": None}, "must be a number"),
        ({"measure": rp.KTerminal([0, 9])}, "not a node"),
        ({"measure": rp.ConnectedNodes(0)}, "does not serve"),
        ({"node_p": 0.5}, "node_p"),
        ({"checkpoint": "kept"}, "checkpoint"),
    ],
)
def test_bad_input_is_refused_at_the_call(arguments, message):
    with pytest.raises(rp.InputError, match=message):
        rp.likeliest_cuts(TRIANGLE, **{"p": 0.5} | arguments)
