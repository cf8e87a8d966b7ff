import math
import pickle
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relpoly.exact.subsets import build, recurrence, serves
from relpoly.model.errors import LimitExceeded
from relpoly.model.measures import Output
from relpoly.runtime import cpu
from relpoly.runtime.budget import Budget
from tests import strategies
from tests.exact.subsets.lanes import (
    CONNECTION,
    WEIGHTED,
    assert_gives,
    enumerated_connection,
    enumerated_weights,
    floats,
    pose,
    residues,
)

TINY = Fraction(1, 10**20)
small_graphs = strategies.multigraphs(max_edges=8)


def chances(G):
    return strategies.edge_probabilities(G) | st.sampled_from(
        [0, TINY, Fraction(2, 7), 1 - TINY, 1]
    )


@given(small_graphs, st.data())
def test_connection_matches_enumeration(G, data):
    p, terminals = data.draw(chances(G)), data.draw(st.none() | strategies.terminal_sets(G))
    expected = enumerated_connection(G, p, terminals)
    for outputs in (CONNECTION, CONNECTION[:1], CONNECTION[1:]):
        problem, rows = pose(G, outputs, p, terminals=terminals)
        assert_gives(build(problem), rows, [expected[output] for output in outputs])


@given(small_graphs, st.data())
def test_weighted_outputs_match_enumeration(G, data):
    p, weights = data.draw(chances(G)), data.draw(strategies.node_weights(G))
    root = data.draw(st.sampled_from(list(G)))
    outputs = tuple(data.draw(st.lists(st.sampled_from(WEIGHTED), min_size=1, unique=True)))
    expected = dict(zip(WEIGHTED, enumerated_weights(G, p, root, weights), strict=True))
    rooted = min(outputs) <= Output.LOST
    problem, rows = pose(G, outputs, p, root=root if rooted else -1, weights=weights)
    assert_gives(build(problem), rows, [expected[output] for output in outputs])


@pytest.mark.parametrize("seed", range(3))
def test_graphs_past_the_low_nodes_match_enumeration(seed):
    rng = random.Random(seed)
    G = nx.random_labeled_tree(13, seed=seed)
    G.add_edges_from(rng.sample(list(nx.non_edges(G)), 4))
    p = dict.fromkeys(G.edges, 1)  # few uncertain edges keep the enumeration short
    p.update((edge, Fraction(rng.randrange(1, 9), 9)) for edge in rng.sample(list(p), 8))
    for terminals in (None, [3, 7], [0, 4, 5, 9]):
        expected = enumerated_connection(G, p, terminals)
        for count in (1, 2):
            problem, rows = pose(G, CONNECTION[:count], p, terminals=terminals)
            assert_gives(build(problem), rows, expected[:count])
    weights = {v: rng.randrange(5) for v in G}
    problem, rows = pose(G, WEIGHTED, p, root=6, weights=weights)
    assert_gives(build(problem), rows, enumerated_weights(G, p, 6, weights))


@given(small_graphs, st.data())
def test_ranked_transforms_match_enumeration(G, data):
    p, weights = data.draw(chances(G)), data.draw(strategies.node_weights(G))
    terminals = data.draw(strategies.terminal_sets(G))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(recurrence, "_LEAST_DIVIDED", 1)
        problem, rows = pose(G, CONNECTION, p, terminals=terminals)
        assert_gives(build(problem), rows, enumerated_connection(G, p, terminals))
        problem, rows = pose(G, WEIGHTED, p, root=0, weights=weights)
        assert_gives(build(problem), rows, enumerated_weights(G, p, 0, weights))


@pytest.mark.parametrize("level", range(cpu.LEVEL + 1))
@pytest.mark.parametrize("outputs", [CONNECTION, WEIGHTED[:2], WEIGHTED])
def test_ranked_transforms_match_the_recurrence(outputs, level, monkeypatch):
    G = nx.gnp_random_graph(14, 0.6, seed=4)
    p = {edge: Fraction(k, 97) for k, edge in enumerate(G.edges)}
    problem, rows = pose(G, outputs, p, terminals=[1, 5], root=3, weights=dict(G.degree))
    expected = residues(build(problem), rows)
    monkeypatch.setattr(recurrence, "_LEAST_DIVIDED", 1)
    monkeypatch.setattr(cpu, "LEVEL", level)
    np.testing.assert_array_equal(residues(build(problem), rows), expected)


def test_petersen_graph_has_its_published_count():
    problem, rows = pose(nx.petersen_graph(), CONNECTION[:1], Fraction(1, 2))
    assert_gives(build(problem), rows, [Fraction(5968, 2**15)])


def test_extreme_probabilities_give_the_leading_terms():
    G = nx.gnp_random_graph(14, 0.7, seed=2)
    problem, rare = pose(G, CONNECTION, TINY)
    values = floats(build(problem), rare, pose(G, CONNECTION, 1 - TINY)[1])
    assert values[0, 0] / 1e-260 == pytest.approx(nx.number_of_spanning_trees(G), rel=1e-12, abs=0)
    degrees = sorted(degree for _, degree in G.degree)
    assert values[1, 1] / 1e-20 ** degrees[0] == pytest.approx(
        degrees.count(degrees[0]), rel=1e-12, abs=0
    )


@pytest.mark.parametrize("level", range(cpu.LEVEL + 1))
def test_a_lane_depends_on_neither_its_neighbours_nor_the_vector_code(level, monkeypatch):
    G = nx.gnp_random_graph(12, 0.6, seed=3)
    posed = [
        pose(G, WEIGHTED, Fraction(k, 11), root=2, weights={v: v + k for v in G}) for k in range(12)
    ]
    circuit, points = build(posed[0][0]), [rows for _, rows in posed]
    alone = np.hstack([floats(circuit, rows) for rows in points])
    exact = np.hstack([residues(circuit, rows) for rows in points[3:6]])
    monkeypatch.setattr(cpu, "LEVEL", level)
    circuit = pickle.loads(pickle.dumps(circuit))
    for lanes in (1, 2, 5, 9, 12):
        np.testing.assert_array_equal(floats(circuit, *points[:lanes]), alone[:, :lanes])
    np.testing.assert_array_equal(residues(circuit, *points[3:6]), exact)


def test_hopeless_work_has_finite_estimates_and_is_refused():
    problem, rows = pose(nx.cycle_graph(5000), CONNECTION, 0.5)
    circuit = build(problem)
    assert 1e20 < circuit.seconds(32, True) < math.inf
    assert 1e20 < circuit.memory(1, False) < math.inf
    with pytest.raises(LimitExceeded, match="subsets of 5000 nodes"):
        floats(circuit, rows)


@pytest.mark.parametrize("n", [3, 9, 15])
@pytest.mark.parametrize("lanes", [1, 8])
def test_the_estimated_memory_is_enough(n, lanes):
    G = nx.cycle_graph(n)
    problem, rows = pose(G, WEIGHTED, 1, root=0, weights=dict.fromkeys(G, 1))
    circuit = build(problem)
    values = floats(circuit, *[rows] * lanes, memory_limit=circuit.memory(lanes, False))
    assert values[0, 0] == n


def test_the_time_limit_stops_it_and_frees_the_tables():
    problem, rows = pose(nx.gnp_random_graph(23, 0.5, seed=1), CONNECTION, 0.5)
    with Budget({"time_limit": 0.05}) as budget:
        with pytest.raises(LimitExceeded, match="time_limit"):
            build(problem).floats(np.array(rows)[:, None], budget)
        assert budget.claimed == 0


def test_failing_nodes_are_not_served():
    problem = pose(nx.path_graph(2), CONNECTION, 0.5)[0]
    assert serves(problem)
    with pytest.raises(ValueError, match="failing nodes"):
        build(problem.replace(node_p=problem.p))
