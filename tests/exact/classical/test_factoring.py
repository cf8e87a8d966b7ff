import _thread
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations
from math import comb

import networkx as nx
import numpy as np
import pytest
from gmpy2 import mpq, mpz
from hypothesis import assume, given
from hypothesis import strategies as st

from relpoly.exact.chooser import check_method
from relpoly.exact.classical.factoring import count_leaves, solve
from relpoly.model.errors import InputError, LimitExceeded
from relpoly.model.measures import (
    AllTerminal,
    ConnectedNodes,
    DisconnectedPairs,
    KTerminal,
    NodeConnectedness,
)
from relpoly.model.posing import pose
from relpoly.runtime.budget import Budget
from tests import enumeration
from tests.strategies import edge_probabilities, multigraphs, node_weights, terminal_sets

CHANG = "satyanarayana-chang"
CHORDED_CYCLE = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 7), (7, 1), (3, 7)]
LADDER = [(0, 1), (0, 5), (1, 2), (1, 5), (2, 3), (2, 4), (3, 4), (4, 5)]
MEASURES = [AllTerminal(), KTerminal([0, 3, 7]), DisconnectedPairs(), ConnectedNodes(2)]


def factor(G, measure, p=None, pivot="auto", **limits):
    problem = pose("index", G, measure, p, optional=True)
    with Budget(limits) as budget:
        check_method("factoring" if pivot == "auto" else pivot, problem)
        found = solve(problem, budget, pivot=pivot)
    return found if p is None else problem.p.wrap(found)


def leaves(G, measure, pivot=CHANG):
    return count_leaves(pose("index", G, measure, optional=True), Budget({}), pivot=pivot)


def grid(side):
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))


@st.composite
def rigid_graphs(draw):
    """Graphs that reductions alone do not solve: K4 or more, with chains and other extras."""
    G = nx.MultiGraph(combinations(range(4), 2))
    for _ in range(draw(st.integers(0, 4))):
        if draw(st.booleans()):
            u, v, key = draw(st.sampled_from(list(G.edges)))
            G.remove_edge(u, v, key)
            nx.add_path(G, [u, len(G), v])
        else:
            G.add_edge(draw(st.integers(0, len(G) - 1)), draw(st.integers(0, len(G))))
    return G


@st.composite
def problems(draw):
    """A graph, a measure, its score for enumeration, and a pivot rule that serves it."""
    G = draw(multigraphs(max_edges=9) | rigid_graphs())
    kind = draw(st.sampled_from([KTerminal, DisconnectedPairs, ConnectedNodes, AllTerminal]))
    if kind in (AllTerminal, KTerminal):
        terminals = draw(terminal_sets(G)) if kind is KTerminal else list(G)
        measure = KTerminal(terminals) if kind is KTerminal else AllTerminal()
        return G, measure, enumeration.connected(terminals), draw(st.sampled_from(["auto", CHANG]))
    weights = draw(node_weights(G))
    if kind is DisconnectedPairs:
        return G, kind(weights), enumeration.disconnected_pairs(weights), "auto"
    root = draw(st.sampled_from(list(G)))
    return G, kind(root, weights), enumeration.connected_nodes(root, weights), "auto"


@given(problems())
def test_polynomials_and_curves_match_enumeration(problem):
    G, measure, score, pivot = problem
    expected = enumeration.f_form(G, score)
    assert factor(G, measure, pivot=pivot).coefficients() == expected
    points = [Fraction(x) for x in (0, 1e-9, 0.3, 1 - 1e-12, 1)]
    m = len(expected) - 1
    curve = [sum(f * (1 - p) ** i * p ** (m - i) for i, f in enumerate(expected)) for p in points]
    assert list(factor(G, measure, points, pivot)) == curve
    floats = factor(G, measure, [float(p) for p in points], pivot)
    assert floats == pytest.approx([float(x) for x in curve], rel=1e-13, abs=0)


@given(problems(), st.data())
def test_a_probability_for_each_edge(problem, data):
    G, measure, score, pivot = problem
    assume(G.edges)
    p = data.draw(edge_probabilities(G))
    expected = enumeration.expectation(G, score, p)
    assert factor(G, measure, p, pivot) == expected
    floats = {edge: float(x) for edge, x in p.items()}
    assert factor(G, measure, floats, pivot) == pytest.approx(float(expected), rel=1e-13, abs=0)


@pytest.mark.parametrize("seed", range(8))
def test_the_indices_agree_on_graphs_too_large_to_enumerate(seed):
    G = nx.MultiGraph(nx.gnm_random_graph(8, 15, seed=seed))
    G.add_edges_from((u + 7, v + 7) for u, v in nx.gnm_random_graph(6, 9, seed=seed).edges)
    p = Fraction(2, 3)
    pairs = {pair: factor(G, KTerminal(pair), p, CHANG) for pair in combinations(sorted(G), 2)}
    assert factor(G, DisconnectedPairs(), p) == sum(1 - r for r in pairs.values())
    assert factor(G, ConnectedNodes(0), p) == 1 + sum(pairs[0, v] for v in G if v)
    assert (
        factor(G, KTerminal(G)) == factor(G, AllTerminal()) == factor(G, AllTerminal(), None, CHANG)
    )
    assert factor(G, KTerminal([0, 3, 5, 9])) == factor(G, KTerminal([0, 3, 5, 9]), None, CHANG)


def test_worked_examples():
    assert factor(CHORDED_CYCLE, AllTerminal()).coefficients() == (1, 8, 19, 0, 0, 0, 0, 0, 0)
    edp = factor(CHORDED_CYCLE, DisconnectedPairs())
    assert edp.coefficients() == (0, 0, 72, 495, 941, 927, 521, 160, 21)
    menc = factor(CHORDED_CYCLE, ConnectedNodes(1))
    assert menc.coefficients() == (7, 56, 174, 242, 211, 121, 45, 10, 1)
    assert factor(nx.diamond_graph(), AllTerminal()).coefficients("power") == (0, 0, 0, 8, -11, 4)
    two_terminal = factor(LADDER, KTerminal([0, 3]))
    assert two_terminal.coefficients("power") == (0, 0, 0, 2, 4, -2, -13, 14, -4)
    neighbours = {1: [2, 5, 6], 2: [3, 6, 7], 3: [4, 7, 8], 7: [8, 9, 10], 8: [4, 11, 12]}
    G = nx.Graph(neighbours | {9: [5, 6, 12], 10: [11]})
    expected = (1, 19, 165, 866, 3043, 7415, 12393, 13212, 6990)
    assert factor(G, AllTerminal()).coefficients() == expected + (0,) * 11


@pytest.mark.parametrize("G", [nx.petersen_graph(), nx.complete_graph(6), grid(4)])
def test_coefficients_that_are_known_in_advance(G):
    n, m, connectivity = len(G), len(G.edges), nx.edge_connectivity(G)
    atr = factor(G, AllTerminal()).coefficients()
    assert atr[:connectivity] == tuple(comb(m, i) for i in range(connectivity))
    assert atr[connectivity] < comb(m, connectivity)
    assert atr[m - n + 1 :] == (round(nx.number_of_spanning_trees(G)),) + (0,) * (n - 1)
    edp = factor(G, DisconnectedPairs()).coefficients()
    pairs, wedges = comb(n, 2), sum(comb(d, 2) for _, d in G.degree)
    assert edp[:connectivity] == (0,) * connectivity
    assert edp[-3:] == (comb(m, 2) * (pairs - 2) - wedges, m * (pairs - 1), pairs)


@given(multigraphs(max_edges=9) | rigid_graphs(), st.booleans(), st.data())
def test_leaves_equal_the_domination(G, all_terminal, data):
    terminals = list(G) if all_terminal else data.draw(terminal_sets(G))
    measure = AllTerminal() if all_terminal else KTerminal(terminals)
    f = enumeration.f_form(G, enumeration.connected(terminals))
    assume(any(f))
    # The last non-zero power coefficient is the domination without the irrelevant edges.
    m = len(f) - 1
    power = [
        sum((-1) ** (k - i) * comb(m - i, k - i) * f[m - i] for i in range(k + 1))
        for k in range(m + 1)
    ]
    assert leaves(G, measure) == abs(next(c for c in reversed(power) if c))


def test_leaves_of_known_graphs():
    assert leaves(nx.complete_graph(7), AllTerminal()) == 720
    assert leaves(nx.cycle_graph(30), AllTerminal()) == 29
    assert leaves(LADDER, KTerminal([0, 3])) == 4
    assert leaves(LADDER, KTerminal([0, 3]), "auto") == 1
    for terminals in ([0, 15], [0, 5, 6], [1, 4, 10, 11, 15]):
        domination = factor(grid(4), KTerminal(terminals)).coefficients("power")[-1]
        assert leaves(grid(4), KTerminal(terminals)) == abs(domination)


def test_long_paths_cycles_and_trees():
    n, p = 30_000, 0.9999
    path = np.column_stack((np.arange(n - 1), np.arange(1, n)))
    assert factor(path, KTerminal([0, n - 1]), p) == pytest.approx(p ** (n - 1), rel=1e-10, abs=0)
    assert factor(path, ConnectedNodes(0), p) == pytest.approx(
        (1 - p**n) / (1 - p), rel=1e-10, abs=0
    )
    edp = sum((n - d) * (1 - p**d) for d in range(1, n))
    assert factor(path, DisconnectedPairs(), p) == pytest.approx(edp, rel=1e-10, abs=0)
    cycle = np.vstack((path, [[n - 1, 0]]))
    assert factor(cycle, AllTerminal()).coefficients()[:3] == (1, n, 0)
    tree = np.column_stack((np.arange(n - 1) // 3, np.arange(1, n)))
    assert factor(tree, AllTerminal(), p) == pytest.approx(p ** (n - 1), rel=1e-10, abs=0)


def test_a_long_chain_of_blocks():
    G = [edge for i in range(0, 9000, 3) for edge in combinations(range(i, i + 4), 2)]
    p = mpq(9, 10)
    assert factor(G, AllTerminal(), p) == factor(G[:6], AllTerminal(), p) ** 3000
    across = factor(G[:6], KTerminal([0, 3]), 0.9)
    assert factor(G, KTerminal([0, 9000]), 0.9) == pytest.approx(across**3000, rel=1e-10, abs=0)


def test_a_curve_of_several_batches_and_an_empty_one():
    p = np.linspace(0, 1, 2500)
    assert factor(nx.cycle_graph(3), AllTerminal(), p) == pytest.approx(
        3 * p**2 - 2 * p**3, rel=1e-12, abs=0
    )
    assert factor(nx.cycle_graph(3), AllTerminal(), []).shape == (0,)


def test_weights_of_very_different_sizes():
    measure = DisconnectedPairs({0: 1e200, 1: 1e-200})
    assert factor([(0, 1)], measure, 0.75) == pytest.approx(0.25, rel=1e-12, abs=0)
    for weight in (1e200, 10**400):
        with pytest.raises(InputError, match="too large"):
            factor([(0, 1)], DisconnectedPairs({0: weight, 1: weight}), 0.5)


def test_integers_too_long_to_multiply_in_one_call():
    a, b = (mpz(1) << 70_000_000) - 12345, mpz(3) ** 40
    measure = DisconnectedPairs({0: a, 1: b})
    assert factor([(0, 1)], measure, mpq(1, 2)) - mpq(a * b, 2) == 0


def test_unserved_measures():
    with pytest.raises(InputError, match="does not serve DisconnectedPairs"):
        factor([(0, 1)], DisconnectedPairs(), pivot=CHANG)
    with pytest.raises(InputError, match="does not serve NodeConnectedness"):
        factor([(0, 1)], NodeConnectedness())


@pytest.mark.parametrize("p", [None, 0.5])
def test_limits_and_interrupts(p):
    with pytest.raises(LimitExceeded, match="time_limit"):
        factor(grid(9), AllTerminal(), p, time_limit=0.05)
    with pytest.raises(LimitExceeded, match="memory_limit"):
        factor(grid(20), DisconnectedPairs(), p, memory_limit=300_000)
    G, timer = grid(7), threading.Timer(0.1, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        factor(G, DisconnectedPairs(), p, time_limit=30)


def test_hopeless_work_is_refused():
    with pytest.raises(LimitExceeded, match="factoring would take about"):
        factor(grid(20), AllTerminal(), 0.9)


def test_progress_rises_to_the_total_and_memory_is_returned():
    budget, steps = Budget({}), []
    budget.progress.advance = steps.append
    solve(pose("index", nx.complete_graph(10), AllTerminal(), optional=True), budget)
    assert len(steps) > 2
    assert min(steps) > 0
    assert sum(steps) == pytest.approx(1, rel=1e-12, abs=0)
    assert budget.claimed == 0


def test_threads():
    def work(measure):
        return factor(nx.petersen_graph(), measure), factor(grid(4), measure, 0.7)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, MEASURES)) == [work(measure) for measure in MEASURES]
