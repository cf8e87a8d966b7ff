"""Terms have both signs, and floats keep about 13 digits all the same."""

import math
from fractions import Fraction

import networkx as nx
import pytest
from gmpy2 import mpq

import relpoly as rp
from relpoly.exact.potts import fallback
from relpoly.exact.potts.arithmetic import Kind, float_pass, float_total
from relpoly.exact.potts.circuit import PottsCircuit
from relpoly.exact.potts.draft import PottsDraft
from relpoly.model.posing import pose
from relpoly.runtime._arena import Arena
from relpoly.runtime.budget import Budget

G = nx.random_regular_graph(4, 16, seed=3)
WEIGHTS = {v: v for v in G}  # the root has none, so the reached weight can be tiny too
MEASURES = {
    "all": (rp.AllTerminal(), lambda *p, **x: rp.atr(G, *p, **x)),
    "pair": (rp.KTerminal([0, 9]), lambda *p, **x: rp.two_terminal(G, 0, 9, *p, **x)),
    "three": (rp.KTerminal([0, 4, 9]), lambda *p, **x: rp.k_terminal(G, [0, 4, 9], *p, **x)),
    "root": (rp.ConnectedNodes(0, WEIGHTS), lambda *p, **x: rp.menc(G, 0, *p, weight=WEIGHTS, **x)),
    "pairs": (rp.DisconnectedPairs(), lambda *p, **x: rp.edp(G, *p, **x)),
}
POINTS = [0.0, 1e-9, 1e-3, 0.01, 0.1, 0.3, 0.5, 0.9, 1.0]


def close_to(expected):
    return pytest.approx([float(x) for x in expected], rel=1e-13, abs=0)


@pytest.mark.parametrize("last_resort", ["joins", "residues"])
@pytest.mark.parametrize("name", MEASURES)
def test_every_p_and_every_q(name, last_resort, monkeypatch):
    seconds = 0 if last_resort == "joins" else math.inf
    monkeypatch.setattr(fallback, "_seconds", lambda *_: seconds)
    measure, index = MEASURES[name]
    exact = index(method="joins")
    assert index(POINTS, method="potts") == close_to(exact(Fraction(p)) for p in POINTS)
    found = rp.unreliability(G, POINTS, measure=measure, method="potts")
    best, worst = exact(Fraction(1)), exact(Fraction(0))
    assert found == close_to((best - exact(1 - Fraction(q))) / (best - worst) for q in POINTS)


@pytest.mark.parametrize("name", ["all", "pair", "root", "pairs"])
def test_a_tiny_unreliability_needs_no_second_pass(name, monkeypatch):
    attempt, kinds = PottsCircuit._attempt, []
    monkeypatch.setattr(
        PottsCircuit, "_attempt", lambda c, kind, *x: kinds.append(kind) or attempt(c, kind, *x)
    )
    monkeypatch.delattr(fallback.Fallback, "floats")
    assert 0 < rp.unreliability(G, 1e-9, measure=MEASURES[name][0], method="potts") < 1e-33
    assert kinds == [Kind.INTERVALS]


@pytest.mark.parametrize("kind", [Kind.INTERVALS, Kind.BALLS])
@pytest.mark.parametrize("p", [0.01, 0.1, 0.3, 0.7, 0.999])
def test_the_bounds_hold_even_where_they_are_wide(kind, p):
    truth = mpq(rp.atr(G, Fraction(p)))
    with Budget({}) as budget, Arena(budget, "planning") as arena:
        problem = pose("plan", G, rp.AllTerminal(), p)
        circuit = PottsDraft(problem, 1, arena, 0).circuit()
        results = circuit._run(float_pass(circuit.form, kind, problem.float_inputs()), budget)
    for leaks, expected in ((False, truth), (True, 1 - truth)):
        middle, radius = float_total(circuit.form, kind, *results, leaks)
        assert abs(middle - expected) <= radius < (1e-18 if kind is Kind.BALLS else 1e-4)


def test_balls_serve_where_intervals_fail(monkeypatch):
    monkeypatch.delattr(fallback.Fallback, "floats")
    assert [rp.atr(G, 0.2, method="potts")] == close_to([rp.atr(G, Fraction(0.2))])


def test_tiny_and_huge_values_keep_their_digits():
    long = nx.circulant_graph(150, [1, 2])
    assert [rp.atr(long, 0.005, method="potts")] == close_to([rp.atr(long, 0.005, method="joins")])
    assert 0 < rp.atr(long, 0.005, method="potts") < 1e-260
    heavy = dict.fromkeys(G, 1e100)
    expected = 1e100 * rp.menc(G, 0, 0.2, method="joins")
    assert [rp.menc(G, 0, 0.2, weight=heavy, method="potts")] == close_to([expected])
