import math

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial import KDTree

import relpoly as rp
from relpoly import approx

P = np.linspace(0.4, 1, 7)


def mean_curve(graphs):
    runs = [rp.estimate(G, P, measure=rp.NodeConnectedness(), samples=50, rng=1) for G in graphs]
    return np.mean([run.value for run in runs], axis=0)


def test_erdos_renyi_is_close_to_monte_carlo():
    sampled = mean_curve(nx.fast_gnp_random_graph(500, 0.024, seed=seed) for seed in range(12))
    assert approx.erdos_renyi(500, 0.024, P) == pytest.approx(sampled, abs=0.12)


def test_random_geometric_is_close_to_monte_carlo_on_a_torus():
    trees = (KDTree(np.random.default_rng(seed).random((300, 2)), boxsize=1) for seed in range(12))
    sampled = mean_curve(tree.query_pairs(0.14) for tree in trees)
    formula = approx.random_geometric(300, 0.14, P)
    assert formula == pytest.approx(
        (1 - (1 - math.pi * 0.14**2) ** (300 * P - 1)) ** (300 * P), rel=1e-12, abs=0
    )
    assert formula == pytest.approx(sampled, abs=0.12)


def test_random_geometric_at_its_edges():
    assert approx.random_geometric(10, 0.1, [0, 0.05, 0.1]).tolist() == [0, 0, 0]
    assert approx.random_geometric(10, 0, 1) == 0
    assert approx.random_geometric(10, 5, 0.5) == 1


def test_the_curves_cross_at_the_crossing():
    small, large = (1000, 0.014), (4000, 0.004)
    p = approx.erdos_renyi_crossing(*small, *large)
    root = brentq(lambda p: approx.erdos_renyi(*small, p) - approx.erdos_renyi(*large, p), 0.4, 1)
    assert p == pytest.approx(root, rel=1e-12, abs=0) == approx.erdos_renyi_crossing(*large, *small)
    for other in (small, (1000, 0.02), (2000, 0.007), (2000, 0.005), (4000, 0.0036)):
        assert approx.erdos_renyi_crossing(*small, *other) is None


def test_the_width_is_that_of_the_curve():
    n, density = 10**9, 1e-7
    start, end = (
        brentq(lambda p, y: approx.erdos_renyi(n, density, p) - y, 0.01, 1, args=(y,))
        for y in (0.1, 0.8)
    )
    width = approx.erdos_renyi_width(n, density, low=0.1, high=0.8)
    assert 0.93 * (end - start) < width < end - start
    assert approx.erdos_renyi_width(10, 0) == math.inf


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: approx.erdos_renyi(0, 0.1, 0.5), "n must"),
        (lambda: approx.erdos_renyi(10**400, 0.1, 0.5), "too large"),
        (lambda: approx.erdos_renyi(10, 3, 0.5), "density"),
        (lambda: approx.erdos_renyi_crossing(10, 0.1, 2.5, 0.1), "n2"),
        (lambda: approx.erdos_renyi_width(10, 0.1, low=0.9, high=0.1), "low < high"),
        (lambda: approx.random_geometric(10, -1, 0.5), "radius"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(rp.InputError, match=cause):
        call()
