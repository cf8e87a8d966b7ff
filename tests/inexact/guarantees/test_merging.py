"""The risk of merging against what merging really changes."""

import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import relpoly as rp
from relpoly.exact.joins.circuit import plan_joins
from relpoly.inexact.guarantees.intervals import bounded_inputs
from relpoly.inexact.guarantees.merging import merged
from relpoly.model.posing import pose
from relpoly.runtime.budget import Budget

MEASURES = [
    rp.AllTerminal(),
    rp.KTerminal([0, 5]),
    rp.Supply([0, 1], [4, 5]),
    rp.ConnectedNodes(3),
    rp.ConnectedNodes([0, 1, 2]),
    rp.DisconnectedPairs(),
]


def losses(problem, inputs, budget):
    circuit = plan_joins(problem, inputs.shape[1], False, budget)
    return circuit.floats(inputs, budget)[1] / float(problem.total)


@pytest.mark.parametrize("nodes_fail", [False, True])
@pytest.mark.parametrize("measure", MEASURES, ids=repr)
def test_the_risk_bounds_the_change_given_the_state_of_any_element(measure, nodes_fail):
    rng, tightest = random.Random(1), 0
    for _ in range(25):
        G = nx.MultiGraph(nx.path_graph(7))
        G.add_edges_from(rng.sample(range(7), 2) for _ in range(rng.randrange(3, 14)))
        p = {edge: rng.choice([0.7, 0.99, 0.999]) for edge in G.edges}
        node_p = {v: rng.choice([0.8, 0.99, 1]) for v in G} if nodes_fail else None
        with Budget({}) as budget:
            problem = pose("enclose", G, measure, p, {"node_p": node_p})
            problem = problem.replace(outputs=(measure.good, measure.bad))
            given = bounded_inputs(problem, 0).high
            rows = np.flatnonzero((given > 0) & (given < 1))
            found = merged(problem, given, rng.choice([1e-4, 0.01, 0.3]), rows, budget)
            # The first lane is the problem itself. Each other one makes the state of a row sure.
            inputs, lanes = given[:, None].repeat(1 + len(rows), axis=1), 1 + np.arange(len(rows))
            inputs[rows, lanes], inputs[np.where(rows % 2, rows + 1, rows - 1), lanes] = 1, 0
            change = losses(problem, inputs, budget) - losses(found.problem, inputs, budget)
        risk = found.risk + np.append(0, found.row_risk[rows])
        assert np.all(change >= -1e-14) and np.all(change <= risk + 1e-14)
        tightest = max(tightest, np.max(change / (risk + 1e-12)))
    assert tightest > 0.1


def test_a_grid_whose_buses_fail_too():
    G, q = nx.grid_2d_graph(70, 70), Fraction(1, 10**6)
    sources = [v for v in G if v[0] % 7 == v[1] % 7 == 3]
    found = rp.enclose(G, 1 - q, measure=rp.ConnectedNodes(sources), node_p=1 - q, relative=1e-4)
    low, high = found.unreliability
    assert found.status == "tolerance" and q * (1 - 1e-9) <= low <= high <= q * (1 + 1e-4)
