"""`availability` against enumeration, and against the Markov chain of the edges' states."""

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
from tests.enumeration import (
    components,
    connected,
    connected_nodes,
    disconnected_pairs,
    edge_list,
    reach_law,
)
from tests.strategies import failing_networks, multigraphs, node_weights, terminal_sets

BRIDGE = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
TRIANGLE = [(0, 1), (1, 2), (0, 2)]
amounts = st.integers(0, 6).map(lambda k: Fraction(k, 2))


def figures(found):
    return found.value, found.unavailability, found.frequency, found.mean_outage


def by_edge(G):
    return st.fixed_dictionaries(dict.fromkeys(edge_list(G), amounts))


def as_floats(values):
    return {key: float(x) for key, x in values.items()}


def markov_chain(G, rate, repair, loss):
    """The mean loss, and the rate at which it rises, from the chain's stationary law."""
    edges = edge_list(G)
    states = list(product((True, False), repeat=len(edges)))
    generator = np.zeros((len(states), len(states)))
    for i, state in enumerate(states):
        for k, edge in enumerate(edges):
            j = states.index((*state[:k], not state[k], *state[k + 1 :]))
            generator[i, j] = rate[edge] if state[k] else 1 / repair[edge]
    balance = (generator - np.diag(generator.sum(axis=1))).T
    balance[0] = 1
    law = np.linalg.solve(balance, np.eye(len(states))[0])
    up = ([e for e, works in zip(edges, state, strict=True) if works] for state in states)
    losses = np.array([float(loss(components(G, working))) for working in up])
    return law @ losses, law @ (generator * np.maximum(losses - losses[:, None], 0)).sum(axis=1)


@given(st.data())
def test_markov_chain(data):
    G = data.draw(multigraphs(5, 6))
    rate = as_floats(data.draw(by_edge(G)))
    repair = {edge: float(x) + 0.25 for edge, x in data.draw(by_edge(G)).items()}
    p = {edge: 1 / (1 + rate[edge] * repair[edge]) for edge in rate}
    K, w = data.draw(terminal_sets(G)), data.draw(node_weights(G))
    pairs, total = disconnected_pairs(w)([]), sum(w.values())
    for measure, index, loss in (
        (rp.AllTerminal(), rp.atr(G, p), lambda x: 1 - connected(G)(x)),
        (rp.KTerminal(K), rp.k_terminal(G, K, p), lambda x: 1 - connected(K)(x)),
        (
            rp.ConnectedNodes(0, w),
            rp.menc(G, 0, p, weight=w),
            lambda x: (total - connected_nodes(0, w)(x)) / (total or 1),
        ),
        (
            rp.DisconnectedPairs(w),
            rp.edp(G, p, weight=w),
            lambda x: disconnected_pairs(w)(x) / (pairs or 1),
        ),
    ):
        found = rp.availability(G, rate, repair, measure=measure)
        expected = (index, *markov_chain(G, rate, repair, loss))
        assert figures(found)[:3] == pytest.approx(expected, abs=1e-11)


@given(st.data())
def test_every_way_to_fail(data):
    G, failures = data.draw(failing_networks(4, 5))
    rate, repair = data.draw(by_edge(G)), data.draw(by_edge(G))
    sources, targets = data.draw(terminal_sets(G)), data.draw(terminal_sets(G))
    p = {edge: 1 / (1 + rate[edge] * repair[edge]) for edge in rate}
    measure, score, total = rp.ConnectedNodes(sources), len, len(G)
    if data.draw(st.booleans()):
        measure, score, total = rp.Supply(sources, targets), set(targets).issubset, 1

    def index(p):
        return sum(x * score(nodes) for nodes, x in reach_law(G, sources, p, **failures).items())

    value = index(p)
    # The index falls by this much when a working edge fails.
    starts = sum(rate[e] * p[e] * (index(p | {e: 1}) - index(p | {e: 0})) for e in p)
    expected = (value, 1 - Fraction(value, total), Fraction(starts, total))
    if G.edges:
        found = rp.availability(G, rate, repair, measure=measure, **failures)
        assert figures(found)[:3] == expected and type(found.frequency) is Fraction
        assert not starts or found.mean_outage == expected[1] / expected[2]
    found = rp.availability(G, as_floats(rate), as_floats(repair), measure=measure, **failures)
    assert figures(found)[:3] == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("rate", [1e-9, 1e-40, 1e9, 1e20])
@pytest.mark.parametrize("node_p", [None, Fraction(9, 10)])
@pytest.mark.parametrize(
    "measure", [rp.AllTerminal(), rp.ConnectedNodes(0, dict(enumerate(range(9))))]
)
def test_digits_are_kept(rate, node_p, measure):
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 3))
    if node_p and rate == 1e-40:
        rate = 1e-14  # extended numbers hold 29 digits
    exact = rp.availability(G, Fraction(rate), 1, measure=measure, node_p=node_p)
    found = rp.availability(G, rate, 1, measure=measure, node_p=node_p)
    assert figures(found) == pytest.approx(tuple(map(float, figures(exact))), rel=1e-11, abs=0)


def test_many_blocks():
    chain = [(2 * k + u, 2 * k + v) for k in range(200) for u, v in TRIANGLE]
    one, found = rp.availability(TRIANGLE, 0.1, 0.5), rp.availability(chain, 0.1, 0.5)
    assert found.value == pytest.approx(one.value**200)
    assert found.frequency == pytest.approx(200 * one.frequency * one.value**199)


def test_zeros():
    assert figures(rp.availability([(0, 1), (1, 2)], 3, 0)) == (1, 0, 6, 0)
    assert figures(rp.availability(TRIANGLE, 3, 0)) == (1, 0, 0, 0)
    assert figures(rp.availability(TRIANGLE, 0, 3)) == (1, 0, 0, 0)
    assert figures(rp.availability([(0, 1), (2, 3)], 1, 1)) == (0, 1, 0, math.inf)
    assert figures(rp.availability([(0, 1)], 0, 1, node_p=0.5)) == (0.25, 0.75, 0, math.inf)
    alone = rp.availability(nx.empty_graph(1), 1, Fraction(1))
    assert figures(alone) == (1, 0, 0, 0) and type(alone.value) is Fraction


def test_mean_outage_outlasts_underflow():
    with pytest.warns(rp.RelpolyWarning, match="too small for a float"):
        found = rp.availability([(0, 1)] * 50, 1e-9, 2.0)
    assert figures(found) == (1, 0, 0, pytest.approx(2 / 50))


def test_forms_of_input():
    table = pd.DataFrame(BRIDGE, columns=["u", "v"]).assign(length=[1, 2, 0, 4, 5.0], hours=3.0)
    rates = {edge: 0.5 * x for edge, x in zip(BRIDGE, table.length, strict=True)}
    expected = rp.availability(BRIDGE, rates, 3)
    assert rp.availability(table, 0.5, "hours", per="length") == expected
    assert rp.availability(BRIDGE, pd.Series(rates), 3) == expected
    with pytest.raises(rp.InputError, match="index does not name edges"):
        rp.availability(table, table.length, 3)


def test_marked_edges():
    G = nx.Graph()
    G.add_edges_from(TRIANGLE, fails_with="transformer", rate=Fraction(2))
    G.add_edge(2, 3, never_fails=True)
    assert rp.availability(G, "rate", 1) == rp.availability([(0, 1)], Fraction(2), 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"failure_rate": -1}, "failure_rate is negative"),
        ({"failure_rate": math.nan}, "failure_rate must be a finite"),
        ({"failure_rate": [1, 2]}, "failure_rate must be a number"),
        ({"failure_rate": {(0, 1): 1}}, r"failure_rate: edge \(0, 2\) is missing"),
        ({"repair_time": math.inf}, "repair_time must be a finite"),
        ({"repair_time": "length"}, r"repair_time of edge \(0, 1\) is negative"),
        ({"per": "length"}, r"length.* of edge \(0, 1\) is negative"),
        ({"per": "km"}, "has no attribute 'km'"),
        ({"failure_rate": 1e200, "repair_time": 1e200}, "too large"),
        ({"failure_rate": 1e-200, "repair_time": 1e-200}, "too small"),
        ({"measure": rp.NodeConnectedness()}, "does not serve NodeConnectedness"),
    ],
)
def test_bad_input(arguments, message):
    G = nx.Graph((u, v, {"length": -1}) for u, v in TRIANGLE)
    with pytest.raises(rp.InputError, match=message):
        rp.availability(G, **{"failure_rate": 1, "repair_time": 1} | arguments)


def test_refusal():
    with pytest.raises(rp.LimitExceeded, match="pass tolerance="):
        rp.availability(nx.grid_2d_graph(30, 30), 1, 1, time_limit=0.5)


def check_guarantee(found, exact, tolerance):
    for name, (low, high) in found.intervals.items():
        value, truth = getattr(found, name), getattr(exact, name)
        assert type(value) is float and low <= truth <= high and low <= value <= high
        assert value == truth or abs(Fraction(value) - truth) <= tolerance


@given(st.data())
def test_tolerance_on_small_graphs(data):
    G, failures = data.draw(failing_networks(4, 5))
    rate, repair = data.draw(by_edge(G)), data.draw(by_edge(G)) or Fraction(1)
    measure = data.draw(st.sampled_from([rp.Supply, rp.ConnectedNodes]))([0])
    exact = rp.availability(G, rate, repair, measure=measure, **failures)
    if exact.frequency or not exact.unavailability or not exact.value:
        found = rp.availability(G, rate, repair, measure=measure, tolerance=1e-3, **failures)
        check_guarantee(found, exact, 1e-3)


@pytest.mark.parametrize("measure", [rp.AllTerminal(), rp.DisconnectedPairs()])
def test_tolerance_where_states_are_dropped(measure):
    G, repair = nx.grid_2d_graph(7, 7), Fraction(1, 512)
    exact = rp.availability(G, 2, repair, measure=measure)
    assert exact.intervals is None
    check_guarantee(rp.availability(G, 2, repair, measure=measure, tolerance=1e-4), exact, 1e-4)


def test_tolerance_past_exact_reach():
    # Nearly every outage is of a corner: both its edges are down, until either is repaired.
    found = rp.availability(nx.grid_2d_graph(25, 25), 0.1, 1e-4, tolerance=1e-7)
    assert figures(found)[1:] == pytest.approx((4e-10, 8e-6, 5e-5), rel=0.01, abs=0)
    with pytest.raises(rp.InputError, match="tolerance"):
        rp.availability(TRIANGLE, 1, 1, tolerance=-1)
