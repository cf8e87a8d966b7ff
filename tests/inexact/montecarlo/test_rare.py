from fractions import Fraction
from math import comb, prod

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import relpoly as rp
from relpoly.inexact.montecarlo.cuts import sample_cuts
from relpoly.model.posing import pose
from relpoly.runtime.budget import Budget
from tests import enumeration as en
from tests.strategies import multigraphs, terminal_sets

TINY = [Fraction(1, 10**k) for k in (6, 12, 40)]


def assert_close(result, exact, error):
    assert result.unreliability_standard_error <= error * result.unreliability
    assert result.unreliability == pytest.approx(float(exact), rel=4 * error, abs=0)


def blobs(count):
    """Tori in a row, three far-apart edges between neighbours. No minimum cut is a star."""
    G = nx.disjoint_union_all([nx.grid_2d_graph(8, 8, periodic=True)] * count)
    G.add_edges_from((64 * k + v, 64 * k + 64 + v) for k in range(count - 1) for v in (0, 27, 45))
    return G


@given(multigraphs(6, 9), st.data())
def test_cuts_are_unbiased_at_any_q(G, data):
    terminals = data.draw(st.just(list(G)) | terminal_sets(G))
    choices = st.sampled_from([0, 1e-9, 1e-3, 0.1, 0.3, 0.3, 0.6, 1])
    q = {edge: Fraction(data.draw(choices)) for edge in en.edge_list(G)}
    exact = 1 - en.expectation(G, en.connected(terminals), {e: 1 - x for e, x in q.items()})
    assume(exact < 1)
    problem = pose("index", G, rp.KTerminal(terminals), {e: 1 - x for e, x in q.items()})
    with Budget({}) as budget:
        shares = sample_cuts(problem, np.zeros(1, dtype=int), 20_000, 1, budget)
    assert shares.interval(1 - 1e-6)[0][0] <= float(exact)
    assert shares.mean[0] == pytest.approx(float(exact), rel=0.06, abs=0)


@pytest.mark.parametrize("q", TINY)
def test_the_relative_error_is_bounded(q):
    def check(G, cuts, size, terminals=None):
        measure = rp.KTerminal(terminals) if terminals else rp.AllTerminal()
        result = rp.estimate(G, 1 - q, measure=measure, samples=4000, rng=1)
        assert_close(result, cuts * q**size, 0.025)

    check(nx.grid_2d_graph(20, 20), 4, 2)
    check(nx.grid_2d_graph(12, 12), 2, 4, [(3, 3), (8, 8)])
    check(nx.cycle_graph(200), comb(200, 2), 2)
    check(nx.cycle_graph(200), 50 * 150, 2, [0, 50])
    check(nx.complete_graph(7), 7, 6)
    check(blobs(4), 3, 3)
    check(blobs(4), 2, 3, [5, 70, 140])


def test_edges_that_do_not_matter_do_no_harm():
    G = blobs(2)
    G.add_edges_from((v, ("leaf", v, k)) for v in range(128) for k in range(3))
    result = rp.estimate(G, 1 - 1e-6, measure=rp.KTerminal([9, 99]), samples=500, rng=0)
    assert_close(result, 1e-18, 0.01)


def test_the_likeliest_cut_need_not_be_the_smallest():
    G = blobs(2)
    nx.set_edge_attributes(G, 1 - 1e-9, "p")
    star = list(G.edges(10))
    for edge, q in zip(star, (1e-3, 1e-4, 1e-5, 1e-6), strict=True):
        G.edges[edge]["p"] = 1 - q
    assert_close(rp.estimate(G, "p", samples=1000, rng=0), 1e-18, 0.01)


def test_exponentially_many_minimum_cuts():
    G, rng = nx.Graph(), np.random.default_rng(0)
    paths = [["s", *((k, i) for i in range(9)), "t"] for k in range(6)]
    for path in paths:
        nx.add_path(G, path)
    p = dict.fromkeys(G.edges, 1 - 1e-6)
    measure = rp.KTerminal(["s", "t"])
    assert_close(rp.estimate(G, p, measure=measure, samples=500, rng=0), 1e-30, 0.01)
    rows = [{e: 1 - rng.uniform(1e-6, 1e-5) for e in nx.utils.pairwise(path)} for path in paths]
    p = {edge: x for row in rows for edge, x in row.items()}
    exact = prod(1 - prod(row.values()) for row in rows)
    assert_close(rp.estimate(G, p, measure=measure, samples=20_000, rng=0), exact, 0.03)


@pytest.mark.parametrize("terminals", [None, [0, 11]])
def test_the_interval_covers_cuts_that_are_seldom_drawn(terminals):
    # A bridge, and a ring whose many cuts of two edges add a tenth or so.
    G, q = nx.cycle_graph(range(1, 21)), 1e-3
    G.add_edge(0, 1)
    p = 1 - q
    ring = 1 - (1 - p**10) ** 2 if terminals else p**20 + 20 * q * p**19
    measure, hits = rp.KTerminal(terminals or G), 0
    for seed in range(200):
        low, high = rp.estimate(G, p, measure=measure, samples=5, rng=seed).unreliability_interval()
        assert high < 2 * low
        hits += low <= 1 - p * ring <= high
    assert hits >= 180


def test_a_curve_mixes_both_samplers():
    q = np.array([0.5, 0.1, 1e-3, 1e-8, 0])
    result = rp.estimate(nx.complete_graph(4), 1 - q, samples=20_000, rng=0)
    exact = 4 * q**3 + 3 * q**4 - 12 * q**5 + 6 * q**6
    assert result.unreliability == pytest.approx(exact, rel=0.03, abs=0)
    assert result.value + result.unreliability == pytest.approx(1)
