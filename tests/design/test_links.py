from collections import Counter
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relpoly as rp
from relpoly.design.gains import gain_ceilings
from relpoly.design.links import STRATEGIES
from relpoly.model.posing import pose
from relpoly.runtime.budget import Budget
from tests.design.measures import edge_measures, node_index
from tests.enumeration import connected_nodes, disconnected_pairs, expectation
from tests.strategies import (
    edge_probabilities,
    multigraphs,
    node_probabilities,
    node_weights,
    probabilities,
)


def free_pairs(G):
    return [pair for pair in combinations(G, 2) if not G.has_edge(*pair)]


def with_links(G, links):
    H = G.copy()
    H.add_edges_from(links)
    return H


def draw_candidates(G, data):
    """The argument, and the pairs that it leaves to choose from."""
    node = st.sampled_from(list(G))
    candidates = data.draw(st.none() | st.lists(st.tuples(node, node), min_size=4, max_size=12))
    if candidates is None:
        return None, free_pairs(G)
    return candidates, [e for e in free_pairs(G) if e in candidates or e[::-1] in candidates]


def assert_greedy(links, allowed, value, tolerance=0):
    links = [tuple(sorted(link)) for link in links]
    for step, link in enumerate(links):
        values = {e: value([*links[:step], e]) for e in allowed if e not in links[:step]}
        assert max(values.values()) - values[link] <= tolerance * abs(values[link])


@settings(max_examples=40)
@given(multigraphs(6, 5), st.data())
def test_exact_is_greedy(G, data):
    measure, score = data.draw(edge_measures(G))
    candidates, allowed = draw_candidates(G, data)
    p = data.draw(edge_probabilities(G))
    link_p = {e: data.draw(probabilities) for e in allowed}
    sign = -1 if isinstance(measure, rp.DisconnectedPairs) else 1
    chances = p | {(*e, 0): x for e, x in link_p.items()}
    k = min(2, len(allowed))
    options = {"measure": measure, "candidates": candidates, "link_p": link_p}
    links = rp.add_links(G, k, p=p, **options)
    assert len(links) == k
    assert_greedy(
        links, allowed, lambda new: sign * expectation(with_links(G, new), score, chances)
    )
    assert rp.add_links(G, k, p={e: float(x) for e, x in p.items()}, **options) == links


@settings(max_examples=30)
@given(multigraphs(5, 5), st.data())
def test_exact_is_greedy_when_nodes_fail(G, data):
    candidates, allowed = draw_candidates(G, data)
    p, k = data.draw(node_probabilities(G)), min(2, len(allowed))
    options = {"measure": rp.NodeConnectedness(), "candidates": candidates}
    links = rp.add_links(G, k, p=p, **options)
    assert_greedy(links, allowed, lambda new: node_index(with_links(G, new), p))
    assert rp.add_links(G, k, p={v: float(x) for v, x in p.items()}, **options) == links


@pytest.mark.parametrize("p", [0.3, 0.9, 1 - 2.0**-50])
@pytest.mark.parametrize("seed", range(3))
def test_exact_on_a_larger_graph_and_near_certainty(seed, p):
    G = nx.connected_watts_strogatz_graph(12, 4, 0.6, seed=seed)
    G.add_edges_from([(0, 12), (5, 13)][:seed])  # many links mend these, some better than others
    (link,) = rp.add_links(G, 1, p=p)
    lost = {e: rp.unreliability(with_links(G, [e]), 1 - p) for e in free_pairs(G)}
    assert lost[link] == pytest.approx(min(lost.values()), rel=1e-11, abs=0)


@settings(max_examples=30)
@given(multigraphs(5, 5), st.data())
def test_ceilings_bound_the_gains(G, data):
    weights = data.draw(node_weights(G))
    measure, score = data.draw(
        st.sampled_from(
            [
                (rp.DisconnectedPairs(weights), disconnected_pairs(weights)),
                (rp.ConnectedNodes(0, weights), connected_nodes(0, weights)),
            ]
        )
    )
    p, pairs = data.draw(edge_probabilities(G)), free_pairs(G)
    problem = pose("index", G, measure, p or Fraction(1))
    with Budget({}) as budget:
        ceilings = gain_ceilings(problem, np.array(pairs, dtype=int).reshape(-1, 2), budget)
    before = expectation(G, score, p)
    for pair, ceiling in zip(pairs, ceilings, strict=True):
        assert (
            abs(expectation(with_links(G, [pair]), score, p | {(*pair, 0): 1}) - before) <= ceiling
        )


@pytest.mark.parametrize("p", [0.4, 0.95, 1 - 2.0**-50, Fraction(9, 10)])
def test_skipping_links_keeps_the_greedy_choice(p):
    G = nx.connected_watts_strogatz_graph(9, 2, 0.6, seed=0)
    x, tolerance = Fraction(p), 1e-12 if isinstance(p, float) else 0
    links = rp.add_links(G, 2, p=p, measure=rp.DisconnectedPairs())
    assert_greedy(links, free_pairs(G), lambda new: -rp.edp(with_links(G, new), x), tolerance)
    links = rp.add_links(G, 2, p=p, measure=rp.ConnectedNodes(3))
    assert_greedy(
        links, free_pairs(G), lambda new: rp.menc(with_links(G, new), 3, x) - 9, tolerance
    )


@pytest.mark.parametrize("p", [0.9, 1, Fraction(1, 2)])
def test_components_are_joined_first(p):
    G = nx.disjoint_union_all([nx.path_graph(size) for size in (4, 1, 3, 5)])
    assert nx.is_connected(with_links(G, rp.add_links(G, 3, p=p)))
    H = with_links(G, rp.add_links(G, 2, p=p, measure=rp.KTerminal([0, 4, 5])))
    assert nx.node_connected_component(H, 0) >= {4, 5}


def test_symmetric_choices_go_to_the_first_nodes():
    assert rp.add_links(nx.cycle_graph(8), 2, p=0.9) == [(0, 4), (2, 6)]


@given(multigraphs(), st.sampled_from([1, -1]), st.data())
def test_degree_strategies(G, sign, data):
    candidates, allowed = draw_candidates(G, data)
    strategy = "lowest-degree" if sign == 1 else "highest-degree"
    links = rp.add_links(G, len(allowed), strategy=strategy, candidates=candidates)
    degree = Counter(end for u, v in G.edges() if u != v for end in (u, v))
    for link in links:
        rank = {v: (sign * degree[v], v) for pair in allowed for v in pair}
        u = min(rank, key=rank.get)
        v = min((w for w in rank if tuple(sorted((u, w))) in allowed), key=rank.get)
        assert set(link) == {u, v}
        allowed.remove(tuple(sorted(link)))
        degree.update(link)
    assert not allowed


@given(multigraphs(5), st.sampled_from(STRATEGIES), st.data())
def test_every_free_pair_fits_and_no_more(G, strategy, data):
    candidates, allowed = draw_candidates(G, data)
    before = list(G.edges)
    options = {"p": 0.5, "strategy": strategy, "candidates": candidates, "rng": 1}
    links = rp.add_links(G, len(allowed), **options)
    assert sorted(tuple(sorted(link)) for link in links) == allowed
    assert set(links) <= set(candidates or allowed)
    assert list(G.edges) == before
    with pytest.raises(rp.InputError, match=f"room for only {len(allowed)} "):
        rp.add_links(G, len(allowed) + 1, **options)


def test_random_is_seeded_and_uniform():
    G = nx.path_graph(5)
    draws = [rp.add_links(G, 1, strategy="random", rng=seed)[0] for seed in range(600)]
    assert rp.add_links(G, 1, strategy="random", rng=7) == [draws[7]]
    assert all(60 < draws.count(pair) < 140 for pair in free_pairs(G))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": -1}, "k must be"),
        ({"strategy": "best"}, "unknown strategy"),
        ({"p": None}, "needs p"),
        ({"p": [0.5, 0.6]}, "not a list"),
        ({"p": {(0, 1): 0.5, (1, 2): 0.5}}, "give link_p"),
        ({"link_p": 2}, "link_p is 2"),
        ({"link_p": [0.5]}, "link_p must be"),
        ({"link_p": {}}, r"\(0, 2\) is missing"),
        ({"link_p": 0.5, "measure": rp.NodeConnectedness()}, "never fail"),
        ({"candidates": [(0, 9)]}, "9 is not a node"),
        ({"candidates": (0, 2)}, "not a pair"),
        ({"candidates": 3}, "iterable"),
        ({"strategy": "random", "rng": "x"}, "rng must be"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(rp.InputError, match=message):
        rp.add_links(nx.path_graph(3), **{"k": 1, "p": 0.5} | options)


def test_one_time_limit_covers_all_links():
    with pytest.raises(rp.LimitExceeded, match="time_limit"):
        rp.add_links(nx.path_graph(40), 500, p=0.9, time_limit=0.1)
