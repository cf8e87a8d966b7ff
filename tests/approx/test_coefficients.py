from math import comb

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import relpoly as rp
from relpoly import approx
from tests import enumeration as en
from tests.strategies import multigraphs

NODES = rp.NodeConnectedness()


def star(n):
    connected = [0, n, *(comb(n - 1, k - 1) for k in range(2, n + 1))]
    return rp.Polynomial(connected, form="N")


def test_laplace_reads_the_share_at_the_mean():
    assert approx.laplace(star(10), [0, 0.1, 0.15, 0.2, 1]) == pytest.approx(
        [0, 1, 0.6, 0.2, 1], rel=1e-12, abs=0
    )


def test_laplace_improves_with_size():
    p = np.linspace(0.2, 1, 9)
    small, large = (abs(approx.laplace(star(n), p) - star(n)(p)).max() for n in (10, 1200))
    assert large < 1e-12 < 0.1 < small


def test_laplace_monte_carlo_tends_to_laplace():
    p = np.linspace(0, 1, 21)
    sampled = approx.laplace_monte_carlo(nx.star_graph(9), p, measure=NODES, samples=20_000, rng=1)
    assert sampled == pytest.approx(approx.laplace(star(10), p), abs=0.015)


@given(multigraphs(6, 8))
def test_cut_set_counts_agree_with_enumeration(G):
    for measure, F in (
        (NODES, en.node_f_form(G)),
        (rp.AllTerminal(), en.f_form(G, en.one_component)),
    ):
        counts = approx.cut_set_counts(G, measure=measure, samples=5000, rng=1)
        for j, (count, working) in enumerate(zip(counts, F, strict=True)):
            sets = comb(len(F) - 1, j)
            assert 0 <= count <= sets
            assert abs(count - (sets - working)) <= 0.035 * sets


def test_bad_input():
    G = nx.path_graph(3)
    with pytest.raises(rp.InputError, match="laplace_monte_carlo"):
        approx.laplace(G, 0.5)
    with pytest.raises(rp.InputError, match="p is 2"):
        approx.laplace_monte_carlo(G, 2, measure=NODES)
    with pytest.raises(rp.InputError, match="does not serve"):
        approx.cut_set_counts(G, measure=rp.DisconnectedPairs())
