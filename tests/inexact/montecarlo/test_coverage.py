"""Intervals for small losses, against exact values on networks of middle size."""

import networkx as nx
import numpy as np
import pytest

import relpoly as rp
from tests.enumeration import edge_list

ENDS = rp.KTerminal(["s", "t"])


def chains(links, count, length, crossed=False, direct=0):
    """``links`` parallel edges from s to a, and then ``count`` chains from a to t.

    The smallest cut is the first. The chains have larger cuts, but so many that they are likelier.
    ``direct`` edges beside the chains must fail too before any of those cuts shows.
    """
    G = nx.MultiGraph([("s", "a")] * links + [("a", "t")] * direct)
    for k in range(count):
        nx.add_path(G, ["a", *((k, i) for i in range(length - 1)), "t"])
    if crossed:
        G.add_edges_from(((k, 1), (k + 1, 1)) for k in range(count - 1))
    return G


def sides(rows, columns):
    G = nx.grid_2d_graph(rows, columns)
    G.add_edges_from(
        (end, (i, j)) for i in range(rows) for end, j in (("s", 0), ("t", columns - 1))
    )
    return G


def ring_with_a_leaf():
    """The three edges of the leaf are the smallest cut. The double ring has thousands of four."""
    G = nx.MultiGraph(list(nx.cycle_graph(300).edges) * 2)
    G.add_edges_from([("leaf", 0), ("leaf", 100), ("leaf", 200)])
    return G


def own_q(G, q, spread):
    rng = np.random.default_rng(0)
    # Through p and back, so that the exact value is for the very numbers that are estimated.
    return {edge: 1 - (1 - q * spread ** rng.uniform(-1, 1)) for edge in edge_list(G)}


def runs(G, q, measure, count, samples):
    p = {edge: 1 - x for edge, x in q.items()}
    return [rp.estimate(G, p, measure=measure, samples=samples, rng=x) for x in range(count)]


def test_many_large_cuts_beside_one_small_one():
    G, q = chains(4, 5, 50), 1e-7
    (result,) = runs(G, own_q(G, q, 1), ENDS, 1, 5000)
    low, high = result.unreliability_interval()
    assert 3.2e-27 < low < q**4 + (1 - (1 - q) ** 50) ** 5 < 1.001 * high < 3.25e-27


@pytest.mark.parametrize("spread", [1, 5])
@pytest.mark.parametrize(
    ("G", "q", "measure"),
    [
        (chains(4, 5, 50, crossed=True), 1e-7, ENDS),
        (chains(4, 5, 50, crossed=True), 1e-7, rp.ConnectedNodes("s", {"t": 1})),
        (chains(6, 5, 40, crossed=True, direct=3), 1e-3, ENDS),
        (chains(16, 20, 10), 1e-4, ENDS),
        (sides(5, 12), 0.01, ENDS),
        (ring_with_a_leaf(), 1e-4, rp.AllTerminal()),
    ],
    ids=["crossed", "weighted", "direct", "many chains", "grid", "ring"],
)
def test_intervals_cover_where_the_likeliest_cuts_are_not_the_smallest(G, q, measure, spread):
    if isinstance(measure, rp.ConnectedNodes):
        measure = rp.ConnectedNodes("s", dict.fromkeys(G, 0) | measure.weight)
    q = own_q(G, q, spread)
    exact, results = rp.unreliability(G, q, measure=measure), runs(G, q, measure, 12, 100)
    for level, least in ((0.95, 10), (0.9999, 12)):
        low, high = np.transpose([x.unreliability_interval(level) for x in results])
        assert np.count_nonzero((low <= exact) & (exact <= high)) >= least


@pytest.mark.parametrize("q", [1e-3, 1e-6, 1e-12])
@pytest.mark.parametrize(
    "G",
    [
        nx.grid_2d_graph(6, 6),
        nx.complete_graph(8),
        nx.barbell_graph(5, 3),
        nx.random_regular_graph(3, 24, 1),
        nx.barabasi_albert_graph(30, 2, 1),
        nx.balanced_tree(3, 3),
    ],
    ids=["grid", "clique", "barbell", "cubic", "hubs", "tree"],
)
def test_weighted_measures_keep_a_bounded_relative_error(G, q):
    nodes, rng = sorted(G, key=G.degree), np.random.default_rng(1)
    uneven = {v: float(np.exp(5 * rng.normal())) for v in G}
    # Nearly all the weight is on the node that is the hardest to cut off.
    heavy = dict.fromkeys(G, 1e-3 * q) | {nodes[-1]: 1, nodes[-2]: 1}
    q = own_q(G, q, 3)
    for weight in (None, uneven, heavy):
        for measure in (rp.ConnectedNodes(nodes[-2], weight), rp.DisconnectedPairs(weight)):
            (result,) = runs(G, q, measure, 1, 4000)
            low, high = result.unreliability_interval(1 - 1e-5)
            assert low <= rp.unreliability(G, q, measure=measure) <= high < 1.6 * low


def test_terminals_far_apart_get_a_short_interval():
    G, measure = nx.grid_2d_graph(30, 30, periodic=True), rp.KTerminal([(0, 0), (15, 15)])
    low, high = rp.estimate(G, 0.99, measure=measure, samples=3000, rng=1).unreliability_interval()
    assert 1.9e-8 < low < 2.0008e-8 < high < 3e-8  # two stars, and eight cuts of six edges
