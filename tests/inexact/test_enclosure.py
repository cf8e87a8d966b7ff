import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relpoly as rp
from benchmarks.networks import load
from relpoly.runtime.budget import Budget
from tests import enumeration as plain
from tests.inexact.guarantees.cases import MID_SIZE, complement, giving_up_much, index, small_calls
from tests.strategies import multigraphs, terminal_sets

chances = st.floats(0, 1) | st.floats(0.999, 1) | st.fractions(0, 1, max_denominator=30)


@given(G=multigraphs(max_edges=9), tolerance=st.sampled_from([0.1, 1e-6, 0]), data=st.data())
def test_the_exact_value_is_inside(G, tolerance, data):
    terminals = data.draw(st.none() | terminal_sets(G))
    measure = rp.AllTerminal() if terminals is None else rp.KTerminal(terminals)
    each = st.fixed_dictionaries(dict.fromkeys(plain.edge_list(G), st.floats(0, 1)))
    p = data.draw(chances | each)
    exact = {e: Fraction(x) for e, x in p.items()} if isinstance(p, dict) else Fraction(p)
    found = rp.enclose(G, p, measure=measure, tolerance=tolerance)
    value = plain.expectation(G, plain.connected(terminals or G), exact)
    assert Fraction(found.lower) <= value <= Fraction(found.upper)
    assert found.gap <= max(tolerance, 1e-14)
    assert found.status == ("tolerance" if found.gap <= tolerance else "rounding")


@pytest.mark.parametrize("tolerance", [1e-2, 1e-5, 1e-8, 0])
def test_rows_are_dropped_and_rounding_is_included(tolerance):
    G, terminals = nx.grid_2d_graph(7, 7), [(0, 0), (3, 3), (6, 5)]
    for measure, K in ((rp.AllTerminal(), G), (rp.KTerminal(terminals), terminals)):
        with giving_up_much():
            found = rp.enclose(G, 0.97, measure=measure, tolerance=tolerance)
        assert Fraction(found.lower) < rp.k_terminal(G, K, Fraction(0.97)) < Fraction(found.upper)
        assert found.gap <= max(tolerance, 1e-12)
        assert found.gap > tolerance / 1e4 or tolerance < 1e-5  # then the exact pass is cheaper


def assert_holds(found, G, p, measure, failures):
    assert found.lower <= index(G, p, measure, **failures) <= found.upper
    low, high = found.unreliability
    assert low <= rp.unreliability(G, complement(p), measure=measure, **failures) <= high


@settings(max_examples=100)
@given(call=small_calls(), size=st.sampled_from([0.5, 1e-2, 1e-9]), relative=st.booleans())
def test_every_measure_and_way_to_fail(call, size, relative):
    G, p, measure, failures = call
    goal = {"relative": size} if relative else {"tolerance": size}
    with giving_up_much():
        found = rp.enclose(G, p, measure=measure, **goal, **failures)
    assert_holds(found, G, p, measure, failures)
    low, high = found.unreliability
    assert found.status == "tolerance"
    assert high - low <= size * low if relative else found.gap <= size


@pytest.mark.parametrize("name", MID_SIZE)
def test_mid_size_networks(name):
    G, p, measure, failures = MID_SIZE[name]
    value = index(G, p, measure, **failures)
    loss = rp.unreliability(G, complement(p), measure=measure, **failures)
    for relative in (10, 0.1, 1e-5):
        with giving_up_much():
            found = rp.enclose(G, p, measure=measure, relative=relative, **failures)
        low, high = found.unreliability
        assert found.lower < value < found.upper and low < loss < high <= low * (1 + relative)


@pytest.mark.parametrize("checks", [3, 5, 8, 12])
def test_a_run_that_is_cut_short_still_holds(checks, monkeypatch):
    def check(budget):
        calls.append(budget)
        if len(calls) > checks:
            budget.deadline = 0
            raise rp.LimitExceeded("the time ran out")

    (G, p, measure, failures), calls = MID_SIZE["demand"], []
    with giving_up_much(), monkeypatch.context() as patch:
        patch.setattr(Budget, "check", check)
        found = rp.enclose(G, p, measure=measure, tolerance=0)
    assert found.status in ("time_limit", "rounding")
    assert_holds(found, G, p, measure, failures)


@pytest.mark.parametrize("digits", [10, 50, 140])
def test_a_tiny_unreliability_has_guaranteed_digits(digits):
    G, q = nx.grid_2d_graph(7, 7), Fraction(1, 10**digits)
    low, high = rp.enclose(G, 1 - q, relative=1e-12).unreliability
    assert low <= rp.unreliability(G, q) <= high <= low * (1 + 1e-12)


def test_an_unreliability_below_the_range_of_floats():
    found = rp.enclose(nx.grid_2d_graph(7, 7), 1 - Fraction(1, 10**200), relative=1e-3)
    assert found.status == "rounding"
    assert found.unreliability[0] == 0 < found.unreliability[1] < 1e-290


def test_numbers_are_enclosed_as_they_were_given():
    near_one, path = 1 - Fraction(1, 10**30), [(0, 1), (1, 2)]
    for x in (Fraction(9, 10), Fraction(1, 3), near_one):
        for p, failures in (
            ({(0, 1): x, (1, 2): 1.0}, {}),
            (1.0, {"node_p": {0: x, 1: 1.0, 2: 1}}),
            (1.0, {"groups": [rp.Group(x, [(0, 1)]), rp.Group(1.0, [(1, 2)])]}),
        ):
            found = rp.enclose(path, p, **failures)
            assert found.lower < x < found.upper
            assert found.unreliability[0] < 1 - x < found.unreliability[1]
        found = rp.enclose([(0, 1)], x, node_p=0.5)
        assert found.lower < x / 4 < found.upper
    for scale in (Fraction(1, 3), Fraction(1, 10**400)):
        measure = rp.ConnectedNodes(0, {0: 0, 1: scale, 2: scale})
        assert_holds(rp.enclose(path, 0.5, measure=measure), path, Fraction(1, 2), measure, {})


def test_a_list_of_p_gives_arrays():
    G, p = nx.grid_2d_graph(7, 7), np.array([[0.999, 1], [0, 0.9]])
    found = rp.enclose(G, p, tolerance=1e-6)
    for place in np.ndindex(2, 2):
        one = rp.enclose(G, p[place], tolerance=1e-6)
        assert (found.lower[place], found.upper[place]) == (one.lower, one.upper)
        assert (found.status[place], found.unreliability[1][place]) == (
            "tolerance",
            one.unreliability[1],
        )
    assert found == pickle.loads(pickle.dumps(found)) != one
    assert rp.enclose(G, []).gap.shape == (0,)


def test_results_do_not_depend_on_workers():
    G, measure = nx.grid_2d_graph(11, 11), rp.ConnectedNodes((0, 0))
    one, two, many = (
        rp.enclose(G, 0.97, measure=measure, tolerance=1e-3, workers=k) for k in (1, 2, 7)
    )
    assert one == two == many


def test_sure_edges_are_contracted():
    G = nx.grid_2d_graph(70, 70)
    p = dict.fromkeys(G.edges, 1) | dict.fromkeys(G.edges((0, 0)), 0.5)
    assert rp.enclose(G, p) == rp.Enclosure(0.75, 0.75, "tolerance")


def test_stored_enclosures_open():
    stored = Path(__file__).parent / "stored" / "enclosure_v1.pickle"
    one, curve = pickle.loads(stored.read_bytes())
    assert one == rp.Enclosure(1.75, 1.75, "tolerance", (0.125, 0.125))
    assert curve.lower.tolist() == [0.25, 1] and curve.unreliability[1].tolist() == [0.75, 0]
    released = Path(__file__).parents[1] / "model" / "stored" / "results_v1.pickle"
    assert pickle.loads(released.read_bytes())["enclosure"].unreliability == (0.5625, 0.5625)
    low, high = rp.Enclosure(0.1, 0.3, "time_limit").unreliability
    assert low <= 1 - Fraction(0.3) and 1 - Fraction(0.1) <= high


@pytest.mark.parametrize("unused", [{"checkpoint": "unused"}, {"executor": ThreadPoolExecutor()}])
def test_what_it_cannot_use_gives_a_warning(unused):
    with pytest.warns(rp.RelpolyWarning, match=next(iter(unused))):
        assert rp.enclose([(0, 1)], 0.5, **unused).lower == 0.5


def test_a_real_network_beyond_exact_reach():
    found = rp.enclose(load("gabriel500"), 0.99)
    assert found.gap <= 1e-9
    assert found.lower - 1e-11 <= 0.95755856226 <= found.upper + 1e-11


def test_a_boundary_of_fifty_nodes():
    G, q = nx.grid_2d_graph(50, 50), 1e-4
    found = rp.enclose(G, 1 - q, tolerance=1e-10)
    assert found.status == "tolerance"
    # Four corners, then the 192 other rim nodes and 8 corner pairs, each cut off by 3 edges.
    assert 1 - found.upper <= 4 * q**2 + 200 * q**3 + 1e-12
    assert 1 - found.lower >= 4 * q**2 + 200 * q**3 - 1e-12


@pytest.mark.parametrize("limit", [{"time_limit": 0.3}, {"memory_limit": 2e6}])
def test_a_limit_ends_it_with_the_best_interval(limit):
    G = nx.grid_2d_graph(20, 20)
    found = rp.enclose(G, 0.9, tolerance=1e-12, **limit)
    assert [found.status] == list(limit)
    low, high = rp.estimate(G, 0.9, samples=2000, rng=1).confidence_interval(0.999)
    assert 0 <= found.lower <= high and low <= found.upper <= 1


def test_merging_reaches_past_the_largest_width():
    G, q = nx.random_regular_graph(6, 500, seed=1), 0.01
    low, high = rp.enclose(G, 1 - q, tolerance=1e-6).unreliability
    assert low <= 500 * q**6 <= high <= 1e-6
    with pytest.raises(rp.LimitExceeded, match=r"boundary of \d+ nodes.*lies between.*estimate"):
        rp.enclose(G, 1 - q, tolerance=1e-13)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"p": 0.5, "relative": -1}, "relative"),
        ({"p": 0.5, "tolerance": -1}, "tolerance"),
        ({"p": 0.5, "tolerance": float("nan")}, "tolerance"),
        ({"p": 0.5, "measure": rp.NodeConnectedness()}, "does not serve"),
    ],
)
def test_bad_input(keywords, message):
    with pytest.raises(rp.InputError, match=message):
        rp.enclose(nx.cycle_graph(3), **keywords)


def test_a_sure_edge_does_not_hide_the_failure_of_the_node_before_it():
    G = nx.path_graph(400)  # so long that its nodes are merged before any plan
    found = rp.enclose(G, 1.0, measure=rp.ConnectedNodes(0), node_p=Fraction(1, 2))
    assert found.lower <= 1 - Fraction(1, 2**400) <= found.upper < 1.01
    assert rp.reachability(G, 0, 1.0, node_p=0.5, tolerance=1e-9)[3] == pytest.approx(1 / 16)
