"""The limits of the work that runs outside the batches: polynomials, bounds, cuts and ports."""

import math
import time
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import psutil
import pytest

import relpoly as rp
from relpoly import ports
from relpoly.inexact.bounds import methods, pieces
from relpoly.runtime.budget import Budget
from relpoly.runtime.interruptible import interruptibly

K4 = nx.complete_graph(4)
R = rp.Polynomial([1, 3, 0, 0])
CALLS = {
    "roots": R.roots,
    "crossings": lambda **limits: rp.crossings(R, R * R, **limits),
    "bounds": lambda **limits: rp.bounds(K4, method="bbst", **limits),
    "minimum_cuts": lambda **limits: rp.minimum_cuts(K4, **limits),
    "asymptotics": lambda **limits: rp.asymptotic_unreliability(K4, 0.1, **limits),
    "factoring": lambda **limits: rp.atr(K4, method="factoring", **limits),
    "products": lambda **limits: rp.atr(K4, method="disjoint-products", **limits),
    "port": lambda **limits: ports.two_terminal(ports.arc(), **limits),
    "walk": lambda **limits: ports.open_walk(ports.arc(), **limits),
    "pairs": lambda **limits: ports.all_pairs(ports.arc(), "distance", **limits),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_limit_that_cannot_serve_gives_a_warning(call, tmp_path):
    with pytest.warns(rp.RelpolyWarning, match="writes no checkpoint"):
        call(checkpoint=tmp_path)
    with ThreadPoolExecutor(1) as pool, pytest.warns(rp.RelpolyWarning, match="no use of the exec"):
        call(executor=pool)
    with pytest.raises(TypeError, match="timelimit"):
        call(timelimit=1)


def test_roots_take_the_limits():
    hard = rp.Polynomial([math.comb(3000, i) // (i + 1) for i in range(3001)])
    with pytest.raises(rp.LimitExceeded, match="memory_limit"):
        hard.roots(memory_limit=1e5)
    with pytest.raises(rp.LimitExceeded, match="time_limit"):
        hard.roots(time_limit=0.3)


def test_the_time_limit_ends_a_child():
    before = set(psutil.Process().children())
    with pytest.raises(rp.LimitExceeded, match="time_limit"), Budget({"time_limit": 0.1}):
        interruptibly(True, time.sleep, 600)
    assert set(psutil.Process().children()) <= before


def test_a_child_takes_and_gives_long_values():
    assert interruptibly(True, bytes.upper, b"a" * 300_000) == b"A" * 300_000


def test_a_flow_under_a_time_limit_is_the_same(monkeypatch):
    monkeypatch.setattr(ports.lengths, "_MANY_ARCS", 10)
    piece = ports.from_graph(nx.petersen_graph(), 0, 7)
    assert ports.minimum_cut(piece, time_limit=600) == 3


def test_long_products_give_the_same_bounds(monkeypatch):
    G = nx.grid_2d_graph(4, 5)
    expected = rp.bounds(G, method="factoring", depth=2)
    monkeypatch.setattr(pieces, "_SHORT", 0)
    monkeypatch.setattr(pieces, "LONG_PRODUCT", 0)
    assert rp.bounds(G, method="factoring", depth=2) == expected


def test_best_bounds_hold_when_even_the_cuts_run_out_of_time(monkeypatch):
    monkeypatch.setattr(methods, "leading_term", lambda network, budget, embed: _wait(budget))
    G = nx.petersen_graph()
    found = rp.bounds(G, time_limit=0.01)
    assert found.method == "simple"
    rows = zip(*(x.coefficients() for x in (found.lower, rp.atr(G), found.upper)), strict=True)
    assert all(low <= true <= high for low, true, high in rows)


def _wait(budget):
    for _ in range(1000):
        time.sleep(0.01)
        budget.check()


def test_a_refusal_names_only_what_serves_the_call():
    wide = ports.from_graph(nx.complete_graph(12), 0, 1, p=0.5)
    for call, advice in (
        (ports.two_terminal, "relpoly.two_terminal"),
        (ports.all_terminal, "relpoly.atr"),
        (ports.closed_walk, ""),
        (ports.component_moments, ""),
    ):
        with pytest.raises(rp.LimitExceeded) as refusal:
            call(wide)
        assert advice in str(refusal.value)
        assert str(refusal.value).count("relpoly.") == bool(advice)
