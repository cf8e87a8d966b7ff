"""The engine on graphs too large to enumerate: its variants against each other."""

import _thread
import pickle
import threading
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relpoly as rp
from relpoly.exact import chooser
from relpoly.exact.joins import circuit
from relpoly.exact.joins.circuit import JoinCircuit, plan_joins
from relpoly.exact.joins.plan import JoinSearch
from relpoly.exact.lanes import evaluation
from relpoly.graphs.spanning import forest_bits
from relpoly.model.measures import Output
from relpoly.model.posing import pose
from relpoly.model.problem import Problem
from relpoly.runtime import _team, cpu
from relpoly.runtime.budget import Budget
from tests.strategies import multigraphs

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 7))


def everything(G, **options):
    curve = np.linspace(0.1, 0.9, 11)
    return [
        rp.atr(G, **options),
        rp.k_terminal(G, [0, 9, 20], **options),
        rp.menc(G, 3, **options),
        rp.node_reliability(G, **options),
        rp.edp(G, Fraction(2, 3), **options),
        rp.atr(G, 0.9, **options),
        rp.edp(G, curve, **options).tolist(),
        rp.two_terminal(G, 0, 20, curve, node_p=0.9, **options).tolist(),
    ]


@pytest.fixture(scope="module")
def reference():
    return everything(GRID)


@pytest.mark.parametrize("level", range(cpu.LEVEL + 1))
def test_portable_and_vector_code_give_the_same_bits(level, reference, monkeypatch):
    monkeypatch.setattr(cpu, "LEVEL", level)
    assert everything(GRID) == reference


@pytest.mark.parametrize("workers", [1, 3])
def test_results_do_not_depend_on_workers(workers, reference):
    assert everything(GRID, workers=workers) == reference


def one_strip(G, p, **options):
    """Every rule, on so few lanes that large joins are split."""
    options["method"] = "joins"
    first, last = min(G), max(G)
    arcs = nx.empty_graph(G, nx.MultiDiGraph)
    arcs.add_edges_from((u, v, {"one_way": (u + v) % 5 == 0}) for u, v in G.edges())
    return [
        rp.atr(G, p, **options),
        rp.unreliability(G, p, measure=rp.KTerminal([first, last]), **options),
        rp.two_terminal(G, first, last, p, node_p=p, **options),
        rp.menc(G, last, p, **options),
        rp.edp(G, p, node_p=p, **options),
        rp.node_reliability(G, p, **options),
        *rp.edp(G, [p, p / 2, p / 3], **options),
        rp.supply(arcs, [first], p, targets=[last], directed="one_way", **options),
        rp.menc(arcs, first, p, directed="one_way", groups=[rp.Group(p, nodes=[last])], **options),
    ]


@settings(max_examples=25)
@given(G=multigraphs(max_nodes=9, max_edges=18), workers=st.sampled_from([1, 2, 5]))
def test_split_joins_give_the_same_exact_values(G, workers):
    expected = one_strip(G, Fraction(2, 3))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(circuit, "SHARED_TERMS", 0)
        patch.setattr(circuit, "SHARED_PAIRS", 0)
        assert one_strip(G, Fraction(2, 3), workers=workers) == expected


def test_split_joins_give_the_same_bits_on_any_number_of_threads(monkeypatch):
    def start(*arguments):
        attempts.append(arguments)
        if refusing:
            raise RuntimeError("can't start new thread")
        return _thread.start_new_thread(*arguments)

    whole, attempts, refusing = one_strip(GRID, 0.7), [], False
    monkeypatch.setattr(circuit, "SHARED_TERMS", 100)
    monkeypatch.setattr(circuit, "SHARED_PAIRS", 0)
    monkeypatch.setattr(_team, "start_new_thread", start)
    split = one_strip(GRID, 0.7, workers=1)
    assert split == pytest.approx(whole, rel=1e-13, abs=0)
    assert not attempts
    assert one_strip(GRID, 0.7, workers=2) == split
    assert len(attempts) > 100
    assert one_strip(GRID, 0.7, workers=7, memory_limit=2e8) == split
    refusing = True
    assert one_strip(GRID, 0.7, workers=2) == split


def test_a_split_join_in_many_rounds_gives_the_same_bits():
    """A round of letters takes a small share of the memory limit."""
    G = nx.grid_2d_graph(11, 11)
    expected = rp.atr(G, 0.9, method="joins", workers=1)
    assert rp.atr(G, 0.9, method="joins", workers=3, memory_limit=2e7) == expected


@settings(max_examples=15)
@given(G=multigraphs(max_nodes=5, max_edges=6))
def test_split_joins_count_components(G):
    expected = rp.chromatic_polynomial(G)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(circuit, "SHARED_TERMS", 0)
        patch.setattr(circuit, "SHARED_PAIRS", 0)
        assert rp.chromatic_polynomial(G) == expected


@pytest.mark.parametrize("on_main_thread", [False, True])
def test_an_error_on_either_thread_ends_a_split_join(on_main_thread, monkeypatch):
    def check(budget):
        began.append(threading.get_ident() != threading.main_thread().ident)
        if any(began) and began[-1] != on_main_thread:
            raise rp.LimitExceeded("on purpose")

    began = []
    monkeypatch.setattr(Budget, "check", check)
    with pytest.raises(rp.LimitExceeded, match="on purpose"):
        rp.atr(nx.grid_2d_graph(13, 13), 0.9, workers=2)
    assert Budget._claimed_by_all == 0


def test_without_room_for_a_record_it_evaluates_join_by_join(monkeypatch):
    G, records = nx.grid_2d_graph(8, 8), []
    expected = rp.atr(G), rp.atr(G, np.linspace(0, 1, 20)).tolist()
    original = JoinCircuit._record_if_it_fits
    monkeypatch.setattr(
        JoinCircuit,
        "_record_if_it_fits",
        lambda *arguments: records.append(original(*arguments)) or records[-1],
    )
    limit = {"memory_limit": 1_200_000}
    assert (rp.atr(G, **limit), rp.atr(G, np.linspace(0, 1, 20), **limit).tolist()) == expected
    assert set(records) == {None}


@settings(max_examples=25)
@given(G=multigraphs(max_nodes=13, max_edges=34), data=st.data())
def test_joins_against_subsets_on_larger_graphs(G, data):
    terminals = data.draw(st.lists(st.sampled_from(list(G)), min_size=1, max_size=5))
    weight = {v: 1 + v % 3 for v in G}
    for index in (
        lambda **method: rp.atr(G, **method),
        lambda **method: rp.k_terminal(G, terminals, **method),
        lambda **method: rp.edp(G, weight=weight, **method),
        lambda **method: rp.menc(G, terminals[0], weight=weight, **method),
        lambda **method: rp.node_reliability(G, **method),
    ):
        joins, subsets = index(method="joins"), index(method="subsets")
        assert joins.coefficients() == subsets.coefficients()


@pytest.mark.parametrize("level", [0, cpu.LEVEL])
def test_any_plan_gives_the_same_answer_even_with_keys_of_several_words(level, monkeypatch):
    G, p = nx.ladder_graph(11), Fraction(2, 3)

    def results(**joins):
        return [
            rp.atr(G, p, **joins),
            rp.unreliability(G, p, measure=rp.KTerminal([0, 5, 21]), **joins),
            rp.menc(G, 3, p, **joins),
            rp.edp(G, p, **joins),
            rp.component_distribution(G, p).tolist(),
        ]

    def rungs_first(search, seconds):
        """A line of joins whose boundary grows to all 22 nodes."""
        plan = best_plan(search, seconds)
        rung = [abs(u - v) == 11 for u, v in plan.ends]
        order = sorted(range(len(rung)), key=lambda e: (not rung[e], min(plan.ends[e] % 11)))
        program = np.array([order[0], *[x for e in order[1:] for x in (e, -1)]], dtype=np.int32)
        for place, edge in enumerate(order):
            plan.interior_at[plan.ends[edge]] = 2 * max(place, 1)
        if plan.leaves.root >= 0:
            plan.interior_at[plan.leaves.root] = len(program) + 1
        return plan._replace(program=program, width=22)

    expected, best_plan = results(), JoinSearch.plan
    monkeypatch.setattr(cpu, "LEVEL", level)
    monkeypatch.setattr(JoinSearch, "plan", rungs_first)
    monkeypatch.setattr(chooser, "_WHOLE", 100)  # so that the nodes keep their numbers
    assert results(method="joins") == expected


@given(G=multigraphs(max_nodes=12, max_edges=30))
def test_the_short_way_for_small_graphs(G):
    R = rp.atr(G, method="joins")
    assert rp.atr(G).coefficients() == R.coefficients()
    for p in (0.0, 2e-9, 0.3, 1 - 1e-16, 1.0):
        assert 1 >= rp.atr(G, p) == pytest.approx(float(R(Fraction(p))), rel=1e-14, abs=0)


def dense_blocks(size):
    """Two dense blocks and a sparse one, with a tree, a loop and a second component."""
    G = nx.MultiGraph(nx.gnp_random_graph(size, 0.8, seed=1))
    G.add_edges_from((u + size - 1, v + size - 1) for u, v in nx.complete_graph(size).edges)
    nx.add_cycle(G, [2, "a", "b", "c"])
    G.add_edges_from([("b", "d"), ("d", "d"), (size, "e"), (2, "f"), ("x", "y")])
    G.add_node("alone")
    return G


@pytest.mark.parametrize("root", [0, "d", "x"])
def test_methods_mix_block_by_block(root):
    G = dense_blocks(8)
    weight = {v: Fraction(k % 4, 3) for k, v in enumerate(G)}
    p = {edge: 0.2 + k % 7 / 10 for k, edge in enumerate(G.edges(keys=True))}
    for index, arguments in ((rp.edp, ()), (rp.apc, ()), (rp.menc, (root,))):
        exact = index(G, *arguments, weight=weight, method="joins")
        value = index(G, *arguments, p, weight=weight, method="joins")
        for method in ("auto", "subsets"):
            assert index(G, *arguments, weight=weight, method=method) == exact
            assert index(G, *arguments, p, weight=weight, method=method) == pytest.approx(value)


def test_auto_reaches_what_neither_method_does_alone():
    G = nx.complete_graph(40)
    nx.add_cycle(G, range(39, 139))
    K, C = nx.complete_graph(40), nx.cycle_graph(100)
    assert rp.atr(G, 0.9) == pytest.approx(rp.atr(K, 0.9) * rp.atr(C, 0.9))
    beyond = rp.two_terminal(K, 0, 39, 0.1) * (rp.menc(C, 0, 0.1) - 1)
    assert rp.menc(G, 0, 0.1) == pytest.approx(rp.menc(K, 0, 0.1) + beyond)
    for method in ("joins", "subsets"):
        with pytest.raises(rp.LimitExceeded):
            rp.menc(G, 0, 0.1, method=method)


@given(st.data())
def test_a_series_parallel_graph_stays_narrow_for_any_terminals(data):
    edges = [(0, 1)]
    for v in range(2, 40):
        at = data.draw(st.integers(0, len(edges) - 1))
        u, w = edges[at]
        edges += [(u, v), (v, w)]
        if data.draw(st.booleans()):
            del edges[at]
    terminals = data.draw(st.lists(st.integers(0, 39), min_size=1))
    found = rp.plan(edges, measure=rp.KTerminal(terminals))
    assert found.width <= 2
    assert found.operations <= 50 * len(edges)


def test_long_graphs_need_no_deep_stack():
    n, p = 100_000, 0.99999
    path = np.column_stack((np.arange(n - 1), np.arange(1, n)))
    assert rp.menc(path, 0, p) == pytest.approx((1 - p**n) / (1 - p))
    cycle = np.vstack((path, [n - 1, 0]))
    assert rp.atr(cycle).coefficients()[:3] == (1, n, 0)
    assert rp.two_terminal(cycle, 0, n // 2, p) == pytest.approx(1 - (1 - p ** (n // 2)) ** 2)


def test_plans_are_deterministic_and_near_the_truth():
    problem = pose("index", nx.grid_2d_graph(9, 9), rp.AllTerminal(), optional=True)
    with Budget({}) as budget:
        first, second = (plan_joins(problem, 1, False, budget) for _ in range(2))
        assert np.array_equal(first.plan.program, second.plan.program)
        assert first.plan.width == 9
        assert 0.5 < first.record(budget).terms / first.plan.operations < 1.5
        copy = pickle.loads(pickle.dumps(first))
        inputs = np.array([[1.0], [0.5], [0.5]])
        assert copy.floats(inputs, budget) == first.floats(inputs, budget)


def test_the_planner_tells_planar_graphs():
    rng, seen = np.random.default_rng(1), []
    for _ in range(400):
        G = nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(*rng.integers(2, 7, 2)))
        edges = rng.permutation(G.edges)[: int(rng.uniform(0.6, 1) * G.size())]
        edges = np.vstack((edges, rng.integers(len(G), size=(rng.integers(9), 2))))
        edges = rng.permutation(len(G))[edges].astype(np.int32)
        problem = Problem(len(G), edges, (Output.CONNECTED,))
        with Budget({}) as budget:
            seen.append(plan_joins(problem, 1, False, budget, 0).plan.planar)
        assert seen[-1] == nx.is_planar(nx.Graph(edges.tolist()))
    assert 100 < sum(seen) < 300


def test_plan_of_a_hopeless_graph():
    found = rp.plan(nx.grid_2d_graph(70, 70))
    assert 70 <= found.width <= 72
    assert found.operations > 1e30 and found.memory > 1e30


@pytest.mark.parametrize("fault", ["degrees", "bits"])
def test_the_spare_point_catches_a_wrong_bound(fault, monkeypatch):
    def too_tight(problem, denominator, budget):
        degree = problem.size - problem.n + 1
        assert problem.outputs == (Output.CONNECTED,)
        return evaluation.HForm((degree - (fault == "degrees"),), 20 + 80 * (fault != "bits"), 41)

    monkeypatch.setattr(evaluation, "_polynomial_interpolation", too_tight)
    with pytest.raises(rp.RelpolyError, match="spare point"):
        rp.atr(GRID)


@given(G=multigraphs(max_nodes=9, max_edges=25))
def test_the_bound_on_spanning_forests_is_tight(G):
    forests = sum(rp.tutte_polynomial(G).values(), start=0)
    network = pose("index", G, rp.AllTerminal(), optional=True)
    G.remove_edges_from(list(nx.selfloop_edges(G)))
    by_determinant = np.prod(
        [nx.number_of_spanning_trees(G.subgraph(part)) for part in nx.connected_components(G)]
    )
    assert forests == round(by_determinant)
    assert 0 <= forest_bits(network.n, network.ends, Budget({})) - forests.bit_length() <= 1
