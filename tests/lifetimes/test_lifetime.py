"""`lifetime` against enumeration, the chain of failures in rationals, and closed forms."""

import math
from fractions import Fraction
from functools import cache

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import relpoly as rp
from tests.enumeration import components, connected, disconnected_pairs, edge_list, reach_law
from tests.strategies import failing_networks, multigraphs, node_weights, terminal_sets

BRIDGE = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
ONE, SERIES, TWIN = [(0, 1)], [(0, 1), (1, 2)], [(0, 1), (0, 1)]
LAWS = [0, 2.0, stats.weibull_min(2), stats.weibull_min(0.5), stats.uniform(0, 2)]


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def exact_mean(G, rates, score):
    """The time spent in each state, times its score, as the edges fail one by one."""

    @cache
    def remaining(up):
        now, total = score(components(G, up)), sum(Fraction(rates[e]) for e in up)
        if not now or not total:
            return math.inf if now else 0
        later = (Fraction(rates[e]) * remaining(up - {e}) for e in up if rates[e])
        return (now + sum(later)) / total

    return remaining(frozenset(rates))


@given(st.data())
def test_mean_of_rates_far_apart(data):
    G = data.draw(multigraphs(5, 7))
    rate = st.sampled_from([0.0, 1.0, 3.0]) | st.floats(-15, 15).map(lambda x: 10**x)
    rates = data.draw(st.fixed_dictionaries(dict.fromkeys(edge_list(G), rate)))
    K, w = data.draw(terminal_sets(G)), data.draw(node_weights(G))
    pairs = Fraction(disconnected_pairs(w)([]) or 1)
    for measure, score in (
        (rp.AllTerminal(), connected(G)),
        (rp.KTerminal(K), connected(K)),
        (rp.DisconnectedPairs(w), lambda x: 1 - disconnected_pairs(w)(x) / pairs),
    ):
        assert rp.lifetime(G, rates, measure=measure).mean() == close(exact_mean(G, rates, score))


@given(st.data())
def test_curve_with_every_way_to_fail(data):
    G, failures = data.draw(failing_networks(4, 5))
    law = st.sampled_from(LAWS)
    laws = data.draw(st.fixed_dictionaries(dict.fromkeys(edge_list(G), law)))
    sources, targets = data.draw(terminal_sets(G)), data.draw(terminal_sets(G))
    p = {e: x.sf(0.7) if hasattr(x, "sf") else math.exp(-0.7 * x) for e, x in laws.items()}
    reach = reach_law(G, sources, p, **failures)
    for measure, score in (
        (rp.Supply(sources, targets), set(targets).issubset),
        (rp.ConnectedNodes(sources), lambda nodes: len(nodes) / len(G)),
    ):
        expected = sum(x * score(nodes) for nodes, x in reach.items())
        assert rp.lifetime(G, laws, measure=measure, **failures).sf(0.7) == close(expected)


@pytest.mark.parametrize("rate", [3e3, 1e4, 3e4])
def test_a_spare_that_fails_at_once(rate):
    """It leaves the curve's start as it is, and adds a small hump just after."""
    mean = rp.lifetime(TWIN, {(0, 1, 0): 1.0, (0, 1, 1): rate}).mean()
    assert mean == pytest.approx(1 + 1 / rate - 1 / (1 + rate), rel=1e-10, abs=0)


def test_published_means():
    """The grid's is from RePyability 0.15."""
    assert rp.lifetime(BRIDGE, 1, measure=rp.KTerminal([1, 4])).mean() == close(49 / 60)
    corners = rp.KTerminal([(0, 0), (7, 7)])
    assert rp.lifetime(nx.grid_2d_graph(8, 8), 1, measure=corners).mean() == close(
        0.4435826835616676
    )


@pytest.mark.parametrize("G", [nx.complete_graph(12), nx.wheel_graph(40), nx.barbell_graph(9, 200)])
def test_mean_from_the_polynomial(G):
    powers = rp.atr(G).coefficients("power")
    expected = sum(Fraction(int(c), k) for k, c in enumerate(powers) if k)
    assert rp.lifetime(G, 1e-3).mean() == close(1e3 * float(expected))


@pytest.mark.parametrize(
    "law",
    [
        stats.weibull_min(0.1),
        stats.weibull_min(200, scale=1e-30),
        stats.gamma(0.01),
        stats.lognorm(8, scale=1e9),
        stats.lognorm(1e-6),
        stats.uniform(1, 1e-7),
        stats.triang(0.4999),
        stats.beta(0.2, 0.2),
        stats.expon(loc=1e6),
        stats.truncnorm(-3, np.inf, loc=3),
        stats.pareto(1.1),
        stats.pareto(1.001),
        stats.lomax(1.5, scale=1e-9),
        stats.invgamma(1.3),
        stats.poisson(3),
        stats.rv_histogram(([3, 0, 1, 7, 2], [0, 0.11, 0.5, 0.9999, 1.7, 40]), density=False),
    ],
)
def test_mean_of_hard_distributions(law):
    assert rp.lifetime(ONE, law).mean() == close(law.mean())


def test_newer_classes_of_scipy():
    uniform = getattr(stats, "Uniform", None) or pytest.skip("they came with SciPy 1.15")
    assert rp.lifetime(TWIN, uniform(a=0, b=3)).mean() == close(2)


def test_heavy_tails():
    for law in (stats.pareto(1), stats.pareto(0.3), stats.halfcauchy(), stats.levy()):
        assert rp.lifetime(TWIN, law).mean() == math.inf
    assert rp.lifetime(SERIES, stats.pareto(1)).mean() == close(2)
    assert rp.lifetime(SERIES, stats.pareto(0.5)).mean() == math.inf
    faint = {(0, 1, 0): 1.0, (0, 1, 1): stats.pareto(1, scale=1e-30)}
    assert rp.lifetime(TWIN, faint).mean() == math.inf


def test_a_tail_that_is_lost_to_rounding():
    class Coarse(stats.rv_continuous):
        def _cdf(self, t, power):
            return 1 - (1 + t) ** -power

    coarse = Coarse(a=0)
    with pytest.raises(rp.InputError, match="may be infinite"):
        rp.lifetime(ONE, coarse(1), time_limit=10).mean()
    assert rp.lifetime(SERIES, coarse(3)).mean() == close(1 / 5)


def test_a_distribution_for_each_edge():
    scales = np.geomspace(1, 1e4, 300)
    laws = {(k, k + 1): stats.weibull_min(2, scale=x) for k, x in enumerate(scales)}
    assert rp.lifetime(list(laws), laws).mean() == close(math.gamma(1.5) / math.hypot(*1 / scales))


def test_per_length():
    G = nx.Graph([(0, 1, {"km": 3}), (1, 2, {"km": 0})])
    for law in (0.5, stats.weibull_min(3)):
        found, pieces = rp.lifetime(G, law, per="km"), rp.lifetime(nx.path_graph(4), law)
        assert (found.sf(1), found.mean()) == close((pieces.sf(1), pieces.mean()))
    short = rp.lifetime(ONE, stats.gamma(2), per={(0, 1): 1e-4})
    assert short.sf(100) == close((101 * math.exp(-100)) ** 1e-4)
    for call in (short.mean, lambda: short.sf(1e4)):
        with pytest.raises(rp.InputError, match=r"gamma\(2\).* its survival function"):
            call()


def test_times():
    life = rp.lifetime(SERIES, {(0, 1): 1.0, (1, 2): 0})
    assert type(life.sf(Fraction(1))) is float and life.sf([]).shape == (0,)
    times = np.array([[-1, 0, 1e-20], [500, 1e4, math.inf]])
    assert life.sf(times) == close(np.exp(-times.clip(0)))
    assert rp.lifetime(TWIN, 0).sf(math.inf) == 1
    for wrong in (math.nan, "soon", None, [1, None], True, 1j):
        with pytest.raises(rp.InputError, match=r"^t "):
            life.sf(wrong)


def test_weight_on_the_root_lasts_for_ever():
    assert rp.lifetime(SERIES, 1, measure=rp.ConnectedNodes(0)).mean() == math.inf
    served = rp.lifetime(SERIES, 1, measure=rp.ConnectedNodes(0, {0: 0, 1: 1, 2: 3}))
    assert served.mean() == close((1 + 3 / 2) / 4)


def test_marked_edges_and_fixed_chances():
    G = nx.Graph()
    G.add_edges_from([(0, 1), (1, 2), (0, 2)], fails_with="transformer", rate=2)
    G.add_edge(2, 3, never_fails=True)
    assert rp.lifetime(G, "rate", node_p=0.5).mean() == close(0.5**4 / 2)


def test_limits_hold_for_each_call():
    life = rp.lifetime(nx.grid_2d_graph(30, 30), 1, time_limit=0.3)
    for call in (life.mean, lambda: life.sf(1)):
        with pytest.raises(rp.LimitExceeded):
            call()


@pytest.mark.parametrize(
    ("distribution", "message"),
    [
        (-1, "rate is negative"),
        ({(0, 1): math.inf, (1, 2): 1}, r"rate of edge \(0, 1\) must be a finite"),
        ({(0, 1): 1}, r"edge \(1, 2\) is missing"),
        (stats.norm(100, 1), r"norm\(100, 1\) allows negative times"),
        ({(0, 1): 1, (1, 2): stats.expon(-1)}, r"edge \(1, 2\) allows negative times"),
        (stats.weibull_min(-1), "invalid parameters"),
        (stats.weibull_min, "lacks its parameters"),
        (stats.expon(scale=[1, 2]), "arrays for parameters"),
        ([1, 2], "must be a failure rate or"),
    ],
)
def test_bad_input(distribution, message):
    with pytest.raises(rp.InputError, match=message):
        rp.lifetime(SERIES, distribution)
