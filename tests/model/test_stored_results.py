"""Pickles that commit b108ef0 made. If one fails to open, mend the code and not the fixture."""

import pickle
from fractions import Fraction
from pathlib import Path

import pytest

import relpoly as rp

DIAMOND = [(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)]


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((Path(__file__).parent / "stored/results_v1.pickle").read_bytes())


def test_plan(stored):
    plan = stored["plan"]
    assert isinstance(plan, rp.Plan) and repr(plan).startswith("Plan(")
    assert (plan.width, plan.operations, plan.memory) == (2, 36, 103152.4)
    assert plan.seconds == 2.081624e-05


def test_enclosure(stored):
    assert stored["enclosure"] == rp.Enclosure(0.4375, 0.4375, "tolerance")
    assert stored["enclosure"].gap == 0


def test_estimates(stored):
    curve, weighted = stored["estimate"], stored["weighted estimate"]
    assert isinstance(curve, rp.Estimate) and curve.measure == rp.KTerminal([1, 3])
    low, high = curve.unreliability_interval(0.9999)
    exact = rp.unreliability(DIAMOND, [0.5, 0.001], measure=curve.measure)
    assert all(low < exact) and all(exact < high) and all(high < 2 * low)
    assert len(curve.coefficients()) == 6
    assert (weighted.samples, weighted.value) == (2000, pytest.approx(3.006))
    assert weighted.confidence_interval() == pytest.approx((2.959703585658653, 3.0508765910565483))


def test_bounds_and_cuts(stored):
    assert stored["bounds"] == rp.bounds(DIAMOND)
    assert stored["bounds"].lower == rp.atr(DIAMOND)
    assert stored["minimum cuts"] == rp.MinimumCuts(2, 2)


def test_measures(stored):
    assert stored["measures"] == [
        rp.AllTerminal(),
        rp.KTerminal([1, 3]),
        rp.DisconnectedPairs("load"),
        rp.ConnectedNodes(0, {0: 1, 1: 2, 2: 3, 3: 4}),
        rp.NodeConnectedness(),
    ]
    assert rp.importance(DIAMOND, 1, measure=stored["measures"][3])[0, 1] == 0


def test_results_of_ports(stored):
    assert stored["moments"] == rp.ports.Moments(Fraction(1029, 1000), Fraction(30159, 10**6))
    assert stored["growth"] == rp.ports.Growth(Fraction(3, 10), Fraction(7, 10))
    assert float(stored["growth"].mean_rate) == pytest.approx(0.0139655172)
    assert stored["component law"][1, 1] == Fraction(243, 250)
