"""Sources, failing nodes, groups, one-way links and marked edges, against enumeration."""

from fractions import Fraction
from math import comb

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from relpoly.inexact.montecarlo import strata
from relpoly.inexact.montecarlo.wiring import chances_of, masses_of, wiring_of, with_sure_root
from relpoly.model.posing import pose
from relpoly.runtime.budget import Budget
from tests import enumeration as en
from tests.strategies import edge_probabilities, failing_networks, node_weights, terminal_sets

SURE = 1 - 1e-7
ORDINARY = [0, Fraction(1, 20), Fraction(1, 2), Fraction(9, 10), 1]


def measures(G, failures):
    sources = terminal_sets(G)
    served = [
        st.builds(rp.Supply, sources, st.none() | sources),
        st.builds(rp.ConnectedNodes, sources, st.none() | node_weights(G)),
    ]
    if not failures.get("directed"):
        served += [
            st.just(rp.AllTerminal()),
            st.builds(rp.KTerminal, sources),
            st.builds(rp.DisconnectedPairs, st.none() | node_weights(G)),
        ]
    return st.one_of(served)


def share_lost(G, measure, nodes, arcs):
    if isinstance(measure, rp.Supply):
        return not set(measure.targets or G) <= en.reached(measure.sources, nodes, arcs)
    if isinstance(measure, rp.AllTerminal | rp.KTerminal):
        return 1 - en.connected(getattr(measure, "terminals", G))(en.components(nodes, arcs))
    weight = measure.weight or dict.fromkeys(G, 1)
    if isinstance(measure, rp.ConnectedNodes):
        lost = set(G) - en.reached(measure.root, nodes, arcs)
        return Fraction(sum(weight[v] for v in lost)) / (sum(weight.values()) or 1)
    apart = en.disconnected_pairs(weight)
    return Fraction(apart(en.components(nodes, arcs))) / (apart([]) or 1)


def exact_loss(G, measure, p, failures):
    states = en.mixed_states(G, p, **failures)
    return float(sum(chance * share_lost(G, measure, *state) for chance, *state in states))


def made_rare(G, failures, factor):
    """The same failures, each but the certain ones ``factor`` times as likely."""

    def rare(p):
        if isinstance(p, dict):
            return {x: rare(chance) for x, chance in p.items()}
        return p and 1 - (1 - p) * factor

    changed = dict(failures)
    if "node_p" in failures:
        changed["node_p"] = rare(failures["node_p"])
    if "groups" in failures:
        changed["groups"] = [rp.Group(rare(x.p), x.edges, x.nodes) for x in failures["groups"]]
    return rare, changed


@given(failing_networks(4, 5), st.data())
def test_curves_agree_with_enumeration(network, data):
    G, failures = network
    measure = data.draw(measures(G, failures))
    result = rp.estimate(G, ORDINARY, measure=measure, samples=3000, rng=1, **failures)
    exact = np.array([exact_loss(G, measure, p, failures) for p in ORDINARY])
    low, high = result.unreliability_interval(SURE)
    assert np.all((low <= exact) & (exact <= high) & (high - low < 0.12))


@given(failing_networks(4, 5), st.data())
def test_rare_and_common_failures_of_their_own_agree_with_enumeration(network, data):
    G, failures = network
    measure = data.draw(measures(G, failures))
    factor = data.draw(st.sampled_from([1, Fraction(1, 10**3), Fraction(1, 10**20)]))
    rare, failures = made_rare(G, failures, factor)
    p = rare(data.draw(edge_probabilities(G)))
    result = rp.estimate(G, p, measure=measure, samples=3000, rng=1, **failures)
    exact = exact_loss(G, measure, p, failures)
    low, high = result.unreliability_interval(SURE)
    assert low <= exact <= high
    if exact < 0.005:
        assert high - low <= 0.5 * exact


@given(failing_networks(4, 6), st.data())
def test_strata_bound_the_loss_and_their_trials_are_unbiased(network, data):
    G, failures = network
    measure, p = data.draw(measures(G, failures)), data.draw(edge_probabilities(G))
    problem = with_sure_root(pose("estimate", G, measure, p, failures))
    exact = exact_loss(G, measure, p, failures)
    route = np.arange(problem.n)[: data.draw(st.integers(0, 5))]
    with Budget({}) as budget, pytest.MonkeyPatch.context() as patch:
        patch.setattr(strata, "_LEAST_STEPS", 0)
        wiring = wiring_of(problem, masses_of(problem), budget, route)
        steps = data.draw(st.sampled_from([0, 200, 10**5]))
        found = strata.strata_of(wiring, *chances_of(problem, wiring.rows, 0), steps, budget)
        assert found.ceiling >= exact * (1 - 1e-12)
        if found.ceiling:
            low, high = strata.sample_strata(found, 5000, 10, 1, budget).interval(SURE)
            assert low[0] <= exact <= high[0]


@pytest.mark.parametrize("p", [Fraction(7, 10), 1 - Fraction(1, 10**9)])
def test_edges_that_never_fail_or_fail_together(p):
    G = nx.cycle_graph(6)
    G.edges[0, 1]["never_fails"] = True
    G.edges[1, 2]["fails_with"] = G.edges[4, 5]["fails_with"] = "one cable"
    exact = float(1 - p * (p**3 + 3 * p**2 * (1 - p)))
    own = dict.fromkeys(G.edges, p)
    for result in (rp.estimate(G, x, samples=20_000, rng=1) for x in (own, p)):
        low, high = result.unreliability_interval(SURE)
        assert low <= exact <= high < 1.1 * low
    assert result.normalized_coefficients() == pytest.approx([1, 0.75, 0, 0, 0], abs=0.02)


def test_one_way_links_have_coefficients_and_further_probabilities_have_none():
    G, measure = nx.DiGraph([(0, 1), (1, 2), (2, 0), (0, 2)]), rp.Supply([0], [2])
    result = rp.estimate(G, 0.5, measure=measure, directed=True, rng=1)
    means = [x / comb(4, i) for i, x in enumerate((1, 4, 4, 1, 0))]
    assert result.normalized_coefficients() == pytest.approx(means, abs=0.01)
    for more in ({"node_p": 0.5}, {"groups": [rp.Group(0.5, nodes=[1])]}):
        result = rp.estimate(G, 0.5, measure=measure, directed=True, samples=9, **more)
        with pytest.raises(rp.InputError, match="node_p or groups"):
            result.coefficients()


def test_groups_that_are_spread_over_the_whole_network():
    # Only the group that holds all four edges of one node matters as q falls.
    G, rng, q = nx.grid_2d_graph(20, 20, periodic=True), np.random.default_rng(0), 1e-7
    edges = list(G.edges)
    spread = [rp.Group(1 - q, [edges[k] for k in rng.choice(800, 3)]) for _ in range(200)]
    groups = [*spread, rp.Group(1 - q, [*G.edges((7, 7)), edges[0]])]
    for measure, share in ((rp.AllTerminal(), 1), (rp.ConnectedNodes((0, 9)), 1 / 400)):
        result = rp.estimate(G, 1 - q, measure=measure, groups=groups, samples=2000, rng=1)
        low, high = result.unreliability_interval(SURE)
        assert low <= share * q <= high < 1.1 * low


def test_workers_do_not_change_the_result():
    G, keywords = nx.grid_2d_graph(12, 12), {"node_p": 1 - 1e-7, "samples": 12_000, "rng": 7}
    one, three = (rp.estimate(G, [0.8, 0.9999], workers=x, **keywords) for x in (1, 3))
    assert one.unreliability.tolist() == three.unreliability.tolist()


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({}, "directed"),
        ({"directed": True}, "one-way"),
        ({"directed": False, "measure": rp.NodeConnectedness(), "node_p": 0.5}, "node_p"),
        ({"directed": True, "measure": rp.Supply([7])}, "7"),
    ],
)
def test_what_is_not_served(keywords, cause):
    with pytest.raises(rp.InputError, match=cause):
        rp.estimate(nx.DiGraph([(0, 1)]), 0.5, **keywords)
