"""Numbers below the range of floats, and elements that surely work or surely fail."""

import shutil
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from relpoly.exact import chooser, derivatives
from relpoly.exact.certain import can_be_positive
from relpoly.exact.solver import solve
from relpoly.model.posing import pose
from relpoly.runtime.budget import Budget
from tests.enumeration import edge_list
from tests.strategies import failing_networks, multigraphs, node_weights, terminal_sets

pytestmark = pytest.mark.filterwarnings("error::relpoly.RelpolyWarning")

mostly_certain = st.sampled_from([Fraction(0), Fraction(1), Fraction(1), Fraction(1, 3)])


def underflows():
    return pytest.warns(rp.RelpolyWarning, match="too small for a float.*Fraction")


@pytest.mark.parametrize(
    "call",
    [
        lambda: rp.atr(nx.cycle_graph(20000), 0.9),
        lambda: rp.atr(nx.path_graph(1200), 0.5),
        lambda: rp.atr(nx.cycle_graph(1200), 0.5, method="factoring"),
        lambda: rp.two_terminal(nx.ladder_graph(3000), 0, 2999, 0.5),
        lambda: rp.node_reliability(nx.cycle_graph(3000), 0.5),
        lambda: rp.unreliability(nx.complete_graph(60), 1e-9),
        lambda: rp.unreliability([(0, 1)] * 40, 1e-9, measure=rp.ConnectedNodes(0)),
        lambda: rp.menc([(0, 1), (1, 2)], 0, 1e-200, weight={0: 0, 1: 0, 2: 1}),
        lambda: rp.edp([(0, 1)], 0.5, weight={0: 1e-200, 1: 1e-200}),
    ],
)
def test_a_result_below_the_floats_is_zero_with_a_warning(call):
    with underflows():
        assert call() == 0


def test_only_the_points_that_underflow_are_zero():
    with underflows():
        found = rp.atr(nx.path_graph(1001), [0, 0.4, 0.5, 1])
    assert found.tolist() == [0, 0, 2.0**-1000, 1]


def test_a_true_zero_has_no_warning():
    G = nx.disjoint_union(nx.cycle_graph(2000), nx.path_graph(2))
    assert rp.atr(G, 0.5) == rp.two_terminal(G, 0, 2001, 0.5) == 0
    assert rp.atr(nx.path_graph(2000), [0, 1]).tolist() == [0, 1]
    assert rp.unreliability(G, 0.5, measure=rp.KTerminal([0])) == 0
    assert set(rp.importance(G, 0.5).values()) == {0}
    assert rp.reachability(G, 2000, 0.5)[0] == 0


@pytest.mark.parametrize("weight", [1e-200, 1e200, Fraction(1, 10**400)])
def test_shares_do_not_depend_on_the_unit_of_weight(weight):
    G = nx.petersen_graph()
    weights = dict.fromkeys(G, weight)
    assert rp.apc(G, 0.9, weight=weights) == pytest.approx(rp.apc(G, 0.9), rel=1e-13, abs=0)
    lost, unit = (
        rp.unreliability(G, 0.1, measure=rp.ConnectedNodes(0, w)) for w in (weights, None)
    )
    assert lost == pytest.approx(unit, rel=1e-13, abs=0)


def test_add_links_compares_what_floats_cannot_hold():
    path, candidates = nx.path_graph(1200), [(0, 2), (1, 1198), (5, 900)]
    assert rp.add_links(path, 1, p=0.5, candidates=candidates) == [(1, 1198)]
    heavy = nx.MultiGraph([(0, 1)] * 50 + [(1, 2)] * 45 + [(2, 3)] * 60)
    assert rp.add_links(heavy, 1, p=1 - 1e-9, candidates=[(0, 2), (1, 3)]) == [(0, 2)]
    ends = rp.KTerminal([0, 1199])
    assert rp.add_links(path, 1, p=0.5, measure=ends, candidates=[(0, 2), (3, 9)]) == [(3, 9)]


def test_importance_and_reachability_that_underflow():
    with underflows():
        assert set(rp.importance(nx.cycle_graph(20000), 0.9).values()) == {0}
    with underflows():
        found = rp.reachability(nx.path_graph(1200), 0, 0.5)
    assert (found[1000], found[1050], found[1199]) == (2.0**-1000, 0, 0)
    with underflows():
        assert rp.pairwise(nx.path_graph(4), 1e-120)[0, 3] == 0


def ratios_of_an_unreliability_below_the_floats(**limits):
    return rp.importance([(0, 1)] * 50, 1 - 2.0**-30, kind="achievement", **limits)[0, 1, 0]


def test_version_1_of_the_checkpoint_of_extended_numbers(tmp_path, monkeypatch):
    """If this fails, users' checkpoints no longer resume. Mend the code, not the fixture."""
    assert ratios_of_an_unreliability_below_the_floats() == pytest.approx(2.0**30, rel=1e-14, abs=0)
    shutil.copytree(Path(__file__).parent / "stored/extended_v1", tmp_path, dirs_exist_ok=True)
    monkeypatch.delattr(derivatives._Backward, "floats")
    assert ratios_of_an_unreliability_below_the_floats(checkpoint=tmp_path) == 2.0**30


def test_sure_and_dead_edges_add_no_width():
    G = nx.grid_2d_graph(40, 40)
    p = dict.fromkeys(G.edges, 1.0) | dict.fromkeys(G.edges((0, 0)), 0.5)
    p = {edge: min(p[edge], p.get(edge[::-1], 1)) for edge in G.edges}
    assert rp.atr(G, p) == 0.75
    assert rp.menc(G, (5, 5), p) == 1599.75
    assert rp.edp(G, p) == 1599 / 4
    assert rp.unreliability(G, {edge: 1 - x for edge, x in p.items()}) == 0.25
    first_row = {(u, v): 0.5 * (u[0] == v[0] == 0) for u, v in G.edges}
    assert rp.two_terminal(G, (0, 0), (0, 39), first_row) == 0.5**39
    assert rp.node_reliability(G, dict.fromkeys(G, 1) | {(0, 1): 0.5, (1, 0): 0.5}) == 0.75
    assert (rp.atr(G, 1), rp.atr(G, 0)) == (1, 0)


def measures(G, one_way=False):
    weights = st.none() | node_weights(G)
    directed = st.builds(rp.Supply, terminal_sets(G), st.none() | terminal_sets(G)) | st.builds(
        rp.ConnectedNodes, terminal_sets(G), weights
    )
    if one_way:
        return directed
    return directed | st.just(rp.AllTerminal()) | st.builds(rp.DisconnectedPairs, weights)


def check_certain_elements(problem):
    kind = problem.kind
    for outputs in ((kind.good,), (kind.bad,) if problem.weighted else (kind.good, kind.bad)):
        posed, values = problem.replace(outputs=outputs), []
        for whole in (100, -1):
            with pytest.MonkeyPatch.context() as patch, Budget({}) as budget:
                patch.setattr(chooser, "_WHOLE", whole)
                values.append(solve(posed, "joins", budget)[0])
        assert values[0] == values[1]
        assert can_be_positive(posed, outputs[-1], 0) == (values[0] > 0)


@given(st.data())
def test_contracting_changes_nothing_and_zeros_are_foreseen(data):
    G, failures = data.draw(failing_networks(max_nodes=7, max_edges=10))
    p = data.draw(st.fixed_dictionaries(dict.fromkeys(edge_list(G), mostly_certain)))
    measure = data.draw(measures(G, bool(failures.get("directed"))))
    check_certain_elements(pose("index", G, measure, p or Fraction(1), failures))


@given(st.data())
def test_the_same_where_only_nodes_fail(data):
    G = data.draw(multigraphs())
    p = data.draw(st.fixed_dictionaries(dict.fromkeys(G, mostly_certain)))
    check_certain_elements(pose("index", G, rp.NodeConnectedness(), p))
