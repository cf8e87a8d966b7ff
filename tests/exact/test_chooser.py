"""What the chooser spends on plans that it does not use."""

import networkx as nx
import numpy as np
import pytest

import relpoly as rp
from relpoly.exact import chooser
from relpoly.exact.joins.circuit import JoinDraft, plan_joins
from relpoly.exact.potts.draft import PottsDraft
from relpoly.model.posing import pose
from relpoly.runtime._arena import Arena
from relpoly.runtime.budget import Budget

CUBIC = pose("index", nx.random_regular_graph(3, 70, seed=1), rp.AllTerminal(), 0.99)
PAUSES = (0, 3e-4, 1e-3, 3e-3)


def test_pauses_do_not_change_the_plan_of_the_joins():
    with Budget({}) as budget, Arena(budget, "the test") as arena:
        draft = JoinDraft(CUBIC, 1, False, arena, 15)
        costs = [draft.circuit(seconds).plan.operations for seconds in PAUSES]
        paused, direct = draft.circuit().plan, plan_joins(CUBIC, 1, False, budget).plan
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > paused.operations
    assert np.array_equal(paused.program, direct.program)
    assert np.array_equal(paused.interior_at, direct.interior_at)


def test_pauses_do_not_change_the_order_of_potts_tables():
    with Budget({}) as budget, Arena(budget, "the test") as arena:
        paused, direct = (PottsDraft(CUBIC, 8, arena, 15) for _ in range(2))
        first = paused.seconds()
        for seconds in PAUSES:
            paused.improve(seconds)
        assert np.array_equal(paused.circuit().plan.program, direct.circuit().plan.program)
        assert paused.seconds() < first


@pytest.mark.parametrize(
    ("G", "p"),
    [
        (nx.random_regular_graph(6, 500, seed=1), 0.99),  # too wide for any bag
        (nx.grid_2d_graph(6, 6), 0.99),  # quick
        (nx.random_regular_graph(3, 60, seed=1), 0.1),  # floats would cancel
    ],
)
def test_potts_tables_are_not_planned_where_they_cannot_win(G, p, monkeypatch):
    monkeypatch.delattr(chooser, "PottsDraft")
    assert rp.plan(G, p=p).method == "joins"
