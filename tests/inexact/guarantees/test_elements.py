"""Importance and reachability with a tolerance, against the exact rationals."""

import math
import re
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import get_args

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relpoly as rp
from relpoly.design.elements import Kind
from relpoly.design.guaranteed import importance_bounds
from relpoly.inexact.guarantees import elements as elements_module
from relpoly.model.posing import pose
from relpoly.runtime.budget import Budget
from tests.inexact.guarantees.cases import MID_SIZE, RARE, giving_up_much, small_calls
from tests.strategies import multigraphs, probabilities


def assert_within(found, exact, tolerance):
    assert found.keys() == exact.keys()
    for name, value in found.items():
        assert type(value) is float
        if math.isinf(value):
            assert value == exact[name]
        else:
            assert abs(Fraction(value) - exact[name]) <= tolerance, name


@settings(max_examples=100)
@given(call=small_calls(), share=st.sampled_from([0.3, 1e-2, 1e-8]), data=st.data())
def test_every_importance_is_within_the_tolerance(call, share, data):
    G, p, measure, failures = call
    elements = data.draw(st.sampled_from(["edges", "nodes"] + ["groups"] * ("groups" in failures)))
    kind = data.draw(st.sampled_from(get_args(Kind)))
    options = {"measure": measure, "kind": kind, "elements": elements, **failures}
    try:
        exact = rp.importance(G, p, **options)
    except rp.InputError:
        with pytest.raises(rp.InputError, match="unreliability is 0"):
            rp.importance(G, p, tolerance=share, **options)
        return
    tolerance = share * float(max([1, *(abs(x) for x in exact.values() if x != math.inf)]))
    with giving_up_much():
        assert_within(rp.importance(G, p, tolerance=tolerance, **options), exact, tolerance)


@given(call=small_calls(), tolerance=st.sampled_from([0.3, 1e-2, 1e-12]))
def test_every_reachability_is_within_the_tolerance(call, tolerance):
    G, p, measure, failures = call
    root = list(getattr(measure, "sources", [0]))
    with giving_up_much():
        found = rp.reachability(G, root, p, tolerance=tolerance, **failures)
    assert_within(found, rp.reachability(G, root, p, **failures), tolerance)


@settings(max_examples=20)
@given(G=multigraphs(), p=RARE | probabilities, tolerance=st.sampled_from([0.1, 1e-9]))
def test_node_connectedness(G, p, tolerance):
    measure = rp.NodeConnectedness()
    with giving_up_much():
        found = rp.importance(G, p, measure=measure, tolerance=tolerance)
    assert_within(found, rp.importance(G, p, measure=measure), tolerance)


@pytest.mark.parametrize("name", MID_SIZE)
def test_mid_size_networks(name):
    G, p, measure, failures = MID_SIZE[name]
    exact = rp.importance(G, p, measure=measure, **failures)
    reach = rp.reachability(G, 0, p, **failures)
    for tolerance in (0.1, 1e-4):
        with giving_up_much():
            found = rp.importance(G, p, measure=measure, tolerance=tolerance, **failures)
            reached = rp.reachability(G, 0, p, tolerance=tolerance, **failures)
        assert_within(found, exact, tolerance)
        assert_within(reached, reach, tolerance)


def test_bounds_for_a_problem_that_holds_q():
    G, q = nx.grid_2d_graph(6, 6), 1e-30
    exact = list(rp.importance(G, 1 - Fraction(q), kind="criticality").values())
    with giving_up_much(), Budget({}) as budget:
        problem = pose("importance", G, rp.AllTerminal(), q, flipped=True)
        low, high, _ = importance_bounds(problem, "edges", "criticality", 1e-6, budget)
    assert all(
        a <= x <= b for a, x, b in zip(low[:, 0].tolist(), exact, high[:, 0].tolist(), strict=True)
    )
    assert np.max(high - low) <= 2e-6 and max(exact) > 0.2


def test_edges_that_never_fail_or_fail_as_one():
    G = nx.wheel_graph(7)
    G.edges[0, 1]["never_fails"] = True
    G.edges[1, 2]["fails_with"] = G.edges[3, 4]["fails_with"] = "duct"
    for kind in get_args(Kind):
        with giving_up_much():
            found = rp.importance(G, Fraction(99, 100), kind=kind, tolerance=1e-3)
        assert_within(found, rp.importance(G, Fraction(99, 100), kind=kind), 1e-3)


def test_a_curve_gives_arrays():
    G, p = nx.grid_2d_graph(4, 4), [0.9, 1, 0]
    for function in (rp.importance, lambda G, p, **more: rp.reachability(G, (0, 0), p, **more)):
        found, exact = function(G, p, tolerance=1e-9), function(G, p)
        assert all(np.allclose(found[x], exact[x], rtol=0, atol=1e-9) for x in exact)


def test_a_dense_graph_past_the_largest_width():
    G, q = nx.complete_graph(90), 0.01
    G.add_edges_from([(0, "spur"), (1, "loop"), (2, "loop")])
    found = rp.importance(G, 1 - q, tolerance=1e-9)
    expected = {(0, "spur"): 1 - q * q, (1, "loop"): q * (1 - q), (2, "loop"): q * (1 - q)}
    assert all(abs(value - expected.get(edge, 0)) <= 1e-9 for edge, value in found.items())
    reach = rp.reachability(G, 5, 1 - q, tolerance=1e-9)
    assert [reach[v] for v in (0, "spur", "loop")] == pytest.approx([1, 1 - q, 1 - q * q], abs=1e-9)


def test_results_do_not_depend_on_workers():
    G, p, measure, _ = MID_SIZE["demand"]
    with giving_up_much():
        one, many = (
            rp.importance(G, p, measure=measure, tolerance=1e-4, workers=k) for k in (1, 5)
        )
    assert one == many


def test_a_refusal_gives_a_distance_that_can_be_had():
    G, limit = nx.grid_2d_graph(14, 14), {"memory_limit": 2e7, "workers": 1}
    with pytest.raises(rp.LimitExceeded, match="memory_limit") as refusal:
        rp.reachability(G, (0, 0), 0.99, tolerance=1e-13, **limit)
    distance = float(re.search(r"reached is (\S+)\.", str(refusal.value))[1])
    assert 1e-13 < distance < 0.1 and "estimate" not in str(refusal.value)
    assert len(rp.reachability(G, (0, 0), 0.99, tolerance=2 * distance, **limit)) == 196
    with pytest.raises(rp.LimitExceeded, match=r"time_limit.*distance"):
        rp.importance(nx.grid_2d_graph(25, 25), 0.8, tolerance=1e-9, time_limit=0.3)
    with pytest.raises(rp.LimitExceeded, match=r"rounding.*reached is \S+e-1[56]"):
        rp.importance(nx.cycle_graph(4), 0.9, tolerance=1e-20)
    with pytest.raises(rp.LimitExceeded, match=r"boundary of \d+ nodes.*distance"):
        rp.importance(nx.complete_graph(70), 0.5, kind="criticality", tolerance=1e-6)


def test_a_hopeless_tolerance_is_refused_before_the_memory_is_full(monkeypatch):
    monkeypatch.setattr(elements_module, "_FORECAST_TERMS", 1e6)
    with pytest.raises(rp.LimitExceeded, match=r"the last pass needs about.*distance"):
        rp.reachability(nx.grid_2d_graph(25, 25), (0, 0), 0.9, tolerance=1e-12, memory_limit=1e9)


def test_an_exact_refusal_names_what_serves_the_call():
    G = nx.complete_graph(64)
    for call in (rp.importance, rp.pairwise, lambda G, p: rp.reachability(G, 0, p)):
        with pytest.raises(rp.LimitExceeded, match="tolerance=") as refusal:
            call(G, 0.999)
        assert not re.search("enclose|estimate", str(refusal.value))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"tolerance": -1}, "tolerance"),
        ({"tolerance": "small"}, "tolerance"),
        ({"tolerance": 0.1, "checkpoint": "unused"}, "checkpoint cannot"),
        ({"tolerance": 0.1, "executor": ThreadPoolExecutor()}, "executor cannot"),
    ],
)
def test_bad_input(keywords, message):
    with pytest.raises(rp.InputError, match=message):
        rp.importance(nx.cycle_graph(3), 0.9, **keywords)
    with pytest.raises(rp.InputError, match=message):
        rp.reachability(nx.cycle_graph(3), 0, 0.9, **keywords)
