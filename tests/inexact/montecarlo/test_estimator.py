import pickle
import sys
from fractions import Fraction
from math import comb

import gmpy2
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from relpoly.inexact.montecarlo.curves import binomial
from relpoly.inexact.montecarlo.orders import OrderJob, scoring_of
from relpoly.inexact.montecarlo.wiring import masses_of
from relpoly.model.posing import pose
from relpoly.runtime.budget import Budget
from tests import enumeration as en
from tests.strategies import (
    edge_probabilities,
    multigraphs,
    node_probabilities,
    node_weights,
    terminal_sets,
)

SURE = 1 - 1e-7
HOUSES = nx.MultiGraph(
    [(0, 1), (0, 1), (1, 2), (2, 3), (3, 0), (2, 4), (3, 4), (4, 5), (5, 6), (6, 2), (6, 6)]
)
WEIGHTS = {0: 1, 1: 0.5, 2: 2, 3: 0, 4: 3, 5: 10, 6: 1}
MEASURES = [
    rp.AllTerminal(),
    rp.KTerminal([0, 5]),
    rp.DisconnectedPairs(WEIGHTS),
    rp.ConnectedNodes(0, WEIGHTS),
    rp.NodeConnectedness(),
]
every_measure = pytest.mark.parametrize("measure", MEASURES, ids=lambda x: type(x).__name__)


def score(G, measure):
    match measure:
        case rp.KTerminal():
            return en.connected(measure.terminals)
        case rp.DisconnectedPairs():
            return en.disconnected_pairs(measure.weight)
        case rp.ConnectedNodes():
            return en.connected_nodes(measure.root, measure.weight)
    return en.one_component


def f_form(G, measure):
    return en.node_f_form(G) if measure == MEASURES[-1] else en.f_form(G, score(G, measure))


def evaluate(F, p):
    p = Fraction(p)
    return sum(Fraction(c) * (1 - p) ** i * p ** (len(F) - 1 - i) for i, c in enumerate(F))


def measures(G):
    return st.one_of(
        st.sampled_from([rp.AllTerminal(), rp.NodeConnectedness()]),
        st.builds(rp.KTerminal, terminal_sets(G)),
        st.builds(rp.DisconnectedPairs, node_weights(G)),
        st.builds(rp.ConnectedNodes, st.sampled_from(list(G)), node_weights(G)),
    )


@given(multigraphs(6, 8), st.data())
def test_curves_and_coefficients_agree_with_enumeration(G, data):
    measure, points = data.draw(measures(G)), [0, 0.05, 0.5, 0.9, 0.9999, 1]
    F = f_form(G, measure)
    result = rp.estimate(G, points, measure=measure, samples=5000, rng=1)
    exact = np.array([float(evaluate(F, p)) for p in points])
    low, high = result.confidence_interval(SURE)
    assert np.all((low <= exact) & (exact <= high))
    assert np.all((low <= result.value) & (result.value <= high))
    assert result.value[[0, -1]] == pytest.approx(exact[[0, -1]])
    means = np.array([float(c) / comb(len(F) - 1, i) for i, c in enumerate(F)])
    assert result.normalized_coefficients() == pytest.approx(means, abs=0.04 * means.max())


@given(multigraphs(6, 8), st.data())
def test_probabilities_of_their_own_agree_with_enumeration(G, data):
    measure = data.draw(measures(G))
    if measure == rp.NodeConnectedness():
        p = data.draw(node_probabilities(G))
        exact = en.expectation(G, en.one_component, 1, p)
    else:
        p = data.draw(edge_probabilities(G))
        exact = en.expectation(G, score(G, measure), p)
    low, high = rp.estimate(G, p, measure=measure, samples=5000, rng=2).confidence_interval(SURE)
    assert low <= float(exact) <= high


@every_measure
@pytest.mark.parametrize("samples", [3, 300])
def test_the_interval_covers_the_exact_value(measure, samples):
    points = [0.01, 0.5, 0.97, 1 - 1e-6]
    F = f_form(HOUSES, measure)
    exact = np.array([float(evaluate(F, p)) for p in points])
    hits = 0
    for seed in range(60):
        result = rp.estimate(HOUSES, points, measure=measure, samples=samples, rng=seed)
        low, high = result.confidence_interval()
        assert np.all(low < high)
        hits += (low <= exact) & (exact <= high)
    assert hits.min() >= 52


@pytest.mark.parametrize("p", [0.03, 0.97])
def test_the_interval_covers_with_probabilities_of_their_own(p):
    G, hits = nx.path_graph(2), 0
    for seed in range(200):
        low, high = rp.estimate(G, {(0, 1): p}, samples=10, rng=seed).confidence_interval()
        hits += low <= p <= high
    assert hits >= 180


@every_measure
def test_the_standard_error_is_the_spread_between_runs_and_sets_the_width(measure):
    runs = [rp.estimate(HOUSES, 0.6, measure=measure, samples=1500, rng=s) for s in range(60)]
    error = np.mean([run.standard_error for run in runs])
    assert np.std([run.value for run in runs]) == pytest.approx(error, rel=0.3, abs=0)
    low, high = runs[0].confidence_interval()
    assert 3.9 < (high - low) / runs[0].standard_error < 4.7


def test_no_failure_seen_is_no_certainty():
    G = nx.complete_bipartite_graph(20, 20)
    result = rp.estimate(G, dict.fromkeys(G, 0.9), measure=MEASURES[-1], samples=100, rng=0)
    assert (result.value, result.unreliability) == (1, 0)
    assert result.confidence_interval() == pytest.approx((0.962, 1), abs=1e-3)
    low, high = rp.estimate(G, 1 - 1e-9, samples=100, rng=0).confidence_interval()
    assert low < high == 1


def test_certain_values_have_no_width():
    assert rp.estimate([(0, 1), (2, 3)], 0.9).confidence_interval() == (0, 0)
    assert rp.estimate(nx.empty_graph(1), 0.2).confidence_interval() == (1, 1)
    assert rp.estimate(HOUSES, 1).confidence_interval() == (1, 1)
    perfect = dict.fromkeys(HOUSES.edges(), 1.0)
    assert rp.estimate(HOUSES, perfect, samples=9).unreliability_interval() == (0, 0)


def test_tiny_values_keep_their_digits():
    ring = nx.cycle_graph(50)
    exact = 1e-200 + 50 * 1e-196 * (1 - 1e-4)
    assert rp.estimate(ring, 1e-4, samples=5).value == pytest.approx(exact, rel=1e-12, abs=0)
    pairs = rp.estimate([(0, 1)] * 3, 1 - Fraction(1, 10**30), measure=rp.DisconnectedPairs())
    assert pairs.value == pytest.approx(1e-90, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("G", "p", "measure"),
    [
        (nx.complete_graph(60), 1 - 1e-9, rp.AllTerminal()),
        (nx.complete_graph(60), 1 - 1e-9, rp.DisconnectedPairs()),
        (nx.path_graph(3), 1 - Fraction(1, 10**400), rp.ConnectedNodes(0)),
        (nx.path_graph(3), 1 - Fraction(1, 10**400), rp.NodeConnectedness()),
        (nx.path_graph(2), {(0, 1): 1 - Fraction(1, 10**400)}, rp.AllTerminal()),
    ],
)
def test_an_unreliability_that_underflows(G, p, measure):
    with pytest.warns(rp.RelpolyWarning, match="unreliability is above 0"):
        result = rp.estimate(G, p, measure=measure, samples=50, rng=1)
    low, high = result.unreliability_interval()
    assert low == result.unreliability == 0 < high < 1e-300


def test_a_reliability_that_underflows():
    with pytest.warns(rp.RelpolyWarning, match="the estimated reliability"):
        result = rp.estimate(nx.cycle_graph(50), 1e-9, samples=5)
    low, high = result.confidence_interval()
    assert low == result.value == 0 < high


@pytest.mark.filterwarnings("error")
@every_measure
def test_a_true_zero_is_no_underflow(measure):
    assert rp.estimate(HOUSES, [0, 1], measure=measure, samples=5).unreliability[1] == 0
    apart = nx.disjoint_union(nx.path_graph(4), nx.path_graph(3))
    assert rp.estimate(apart, 1, measure=measure, samples=5).unreliability > 0


@pytest.mark.parametrize("measure", [rp.AllTerminal(), rp.DisconnectedPairs()])
def test_workers_do_not_change_the_result(measure):
    G, points = nx.grid_2d_graph(12, 12), [0.7, 0.9999]
    one, three = (
        rp.estimate(G, points, measure=measure, samples=12_000, rng=7, workers=workers)
        for workers in (1, 3)
    )
    assert pickle.dumps(one) == pickle.dumps(three)
    other = rp.estimate(G, points, measure=measure, samples=12_000, rng=8)
    assert np.all(other.unreliability != one.unreliability)


def test_a_generator_is_advanced():
    rng = np.random.default_rng(3)
    first, second = (rp.estimate(HOUSES, 0.5, samples=999, rng=rng).value for _ in range(2))
    assert first == rp.estimate(HOUSES, 0.5, samples=999, rng=3).value != second


def test_a_job_pickles_and_knows_its_identity():
    def job(entropy=1, measure=MEASURES[1]):
        problem = pose("index", HOUSES, measure, optional=True)
        return OrderJob(entropy, 100, 18, scoring_of(problem, masses_of(problem)), None)

    copy = pickle.loads(pickle.dumps(job()))
    assert np.array_equal(copy(0, Budget({})), job()(0, Budget({})))
    others = (job(2), job(measure=rp.KTerminal([0, 4])))
    assert copy.identity() == job().identity() not in [other.identity() for other in others]


def test_results_take_the_shape_of_p():
    result = rp.estimate(HOUSES, np.full((2, 3), 0.5), samples=10)
    fields = (result.p, result.value, result.standard_error, *result.unreliability_interval())
    assert {x.shape for x in fields} == {(2, 3)}
    assert rp.estimate(HOUSES, [], samples=10).value.shape == (0,)
    result = rp.estimate(HOUSES, Fraction(1, 2), samples=10)
    assert {type(x) for x in (result.p, result.value, *result.confidence_interval())} == {float}
    assert result.samples == 10
    assert "statistical" in repr(result)


def test_coefficients_do_not_overflow():
    result = rp.estimate(nx.cycle_graph(3000), [], samples=2)
    assert result.coefficients()[:3] == (1, 3000, 0)
    assert result.coefficients("N") == result.coefficients()[::-1]
    middle = result.coefficients("C")[1500]
    assert middle > sys.float_info.max
    assert float(middle / gmpy2.comb(3000, 1500)) == pytest.approx(1, rel=1e-15, abs=0)


@pytest.mark.parametrize(("size", "p"), [(0, 0.3), (1, 0.5), (40, 1e-9), (10**6, 0.3), (9, 1.0)])
def test_binomial_weights(size, p):
    from scipy.stats import binom

    window, weights = binomial(size, p, 1 - p)
    everywhere = np.zeros(size + 1)
    everywhere[window] = weights
    assert np.allclose(everywhere, binom.pmf(range(size + 1), size, p), rtol=1e-8, atol=1e-290)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"samples": 1}, "samples"),
        ({"samples": 2.5}, "samples"),
        ({"samples": 10**400}, "samples"),
        ({"rng": "seed"}, "rng"),
        ({"rng": -1}, "rng"),
        ({"measure": "atr"}, "measure"),
        ({"p": 1.5}, r"\[0, 1\]"),
        ({"p": None}, "p must be"),
        ({"measure": rp.DisconnectedPairs(dict.fromkeys(HOUSES, 1e200))}, "too large"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(rp.InputError, match=cause):
        rp.estimate(HOUSES, **{"p": 0.5, **arguments})


def test_bad_questions_to_a_result():
    result = rp.estimate(HOUSES, 0.5, measure=MEASURES[2], samples=5)
    for level in (0, 1, 95, float("nan"), "high"):
        with pytest.raises(rp.InputError, match="level"):
            result.confidence_interval(level)
    for form, cause in (("C", "probabilities"), ("power", "noise")):
        with pytest.raises(rp.InputError, match=cause):
            result.coefficients(form)
    with pytest.raises(rp.InputError, match="own p"):
        rp.estimate([(0, 1)], {(0, 1): 0.5}, samples=5).coefficients()


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({"samples": 10**13}, "would take"),
        ({"samples": 10**6, "time_limit": 0.05}, "ran out"),
        ({"memory_limit": 1000}, "memory"),
    ],
)
def test_limits(limits, cause):
    with pytest.raises(rp.LimitExceeded, match=cause):
        rp.estimate(nx.grid_2d_graph(10, 10), 0.5, **limits)


def test_fewer_samples_are_advised_only_where_they_help():
    G = nx.grid_2d_graph(10, 10)
    with pytest.raises(rp.LimitExceeded, match="Fewer samples"):
        rp.estimate(G, 0.5, samples=10**13)
    with pytest.raises(rp.LimitExceeded) as refusal:
        rp.estimate(G, 0.5, memory_limit=1000)
    assert "samples" not in str(refusal.value) and "enclose" not in str(refusal.value)
