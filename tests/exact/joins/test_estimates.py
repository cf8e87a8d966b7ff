"""The planner's estimates of rows and pairs, against what the compiler meets."""

import networkx as nx
import pytest

import relpoly as rp
from relpoly.exact.joins.circuit import plan_joins
from relpoly.exact.joins.replay._sinks import Sink
from relpoly.model.measures import Output
from relpoly.model.posing import pose
from relpoly.runtime._arena import Arena
from relpoly.runtime.budget import Budget

from .test_one_way import forward_grid, mixed

GRID, CORNER = nx.grid_2d_graph(7, 7), (0, 0)
DUCTS = [rp.Group(0.9, [((i, j), (i, j + 1)) for j in range(6)]) for i in range(7)]


@pytest.mark.parametrize(
    ("G", "measure", "failures", "outputs", "factor"),
    [
        (GRID, rp.ConnectedNodes(CORNER), {"node_p": 0.9}, None, 1.5),
        (GRID, rp.Supply([(1, 1), (1, 5), (3, 3), (5, 1), (5, 5)]), {}, None, 2),
        (GRID, rp.AllTerminal(), {"groups": DUCTS}, None, 2),
        (GRID, rp.ConnectedNodes(CORNER), {}, (Output.OUTAGE,), 1.5),
        (forward_grid(12, 12), rp.Supply([CORNER], [(11, 11)]), {"directed": True}, None, 2),
        (mixed(GRID, 0.3, 1), rp.ConnectedNodes((3, 3)), {"directed": "one_way"}, None, 10),
    ],
)
def test_predicted_pairs_are_near_the_truth(G, measure, failures, outputs, factor):
    problem = pose("plan", G, measure, 0.9, failures)
    with Budget({}) as budget, Arena(budget, "counting") as arena:
        circuit = plan_joins(problem.replace(outputs=outputs or problem.outputs), 1, False, budget)
        pairs = circuit.compile_into(Sink(arena), budget)[0]
    assert 1 / factor < circuit.plan.pairs / pairs < factor
