import shutil
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from multiprocessing import get_context
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relpoly as rp
from relpoly.exact import laws
from relpoly.runtime import cpu
from tests import enumeration
from tests.strategies import failing_networks, probabilities, terminal_sets

BRIDGE = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 6))
STORED = Path(__file__).parent / "stored" / "checkpoint_series_v1"


@settings(max_examples=30)
@given(network=failing_networks(), p=probabilities, data=st.data())
def test_against_enumeration(network, p, data):
    G, failures = network
    sources = data.draw(terminal_sets(G))
    weight = data.draw(st.fixed_dictionaries(dict.fromkeys(G, st.integers(0, 4))))
    limit = data.draw(st.none() | st.integers(0, 12))
    last = sum(weight.values()) if limit is None else limit
    expected = [0] * (last + 1)
    for found, chance in enumeration.reach_law(G, sources, p, **failures).items():
        expected[min(sum(weight[v] for v in G if v not in found), last)] += chance
    options = {"weight": weight, "limit": limit, **failures}
    assert rp.outage_distribution(G, sources, p, **options).tolist() == expected
    found = rp.outage_distribution(G, sources, float(p), **options)
    assert found == pytest.approx([float(x) for x in expected], rel=1e-12, abs=0)


@pytest.mark.parametrize("node_p", [1, Fraction(4, 5)])
def test_arcs_between_zones_and_within_them(node_p):
    """Two arcs lead from zone 1, 2 to zone 3, 4, 5. There a cycle of arcs must not feed itself."""
    G, p = nx.MultiDiGraph(), Fraction(2, 3)
    G.add_edges_from([(0, 1), (1, 2), (4, 5)], one_way=False)
    G.add_edges_from([(1, 3), (2, 4), (3, 4), (5, 3), (5, 0)], one_way=True)
    failures, expected = {"directed": "one_way", "node_p": node_p}, [0] * 64
    for found, chance in enumeration.reach_law(G, [0], p, **failures).items():
        expected[sum(2**v for v in G if v not in found)] += chance
    law = rp.outage_distribution(G, 0, p, weight={v: 2**v for v in G}, **failures)
    assert law.tolist() == expected


def test_the_bridge():
    """By enumeration, at p = 0.9."""
    assert rp.outage_distribution(BRIDGE, 1, 0.9) == pytest.approx(
        [0.97686, 0.01134, 0.0018, 0.01, 0]
    )
    assert rp.outage_distribution(BRIDGE, [1, 4], 0.9)[:3] == pytest.approx(
        [0.99792, 0.00198, 1e-4]
    )


def test_the_mean_is_the_expected_loss_and_entry_0_is_supply():
    G, p, sources = nx.DiGraph(list(GRID.edges)), Fraction(4, 5), [0, 14]
    nx.set_edge_attributes(G, {edge: sum(edge) % 5 == 0 for edge in G.edges}, "pump")
    weight = {v: 1 + v % 3 for v in G}
    groups = [rp.Group(p, [(1, 2), (7, 8)]), rp.Group(p, nodes=[8, 20])]
    failures = {"directed": "pump", "node_p": Fraction(9, 10), "groups": groups}
    law = rp.outage_distribution(G, sources, p, weight=weight, **failures)
    assert law.sum() == 1 and law[0] == rp.supply(G, sources, p, **failures)
    lost = rp.unreliability(G, 1 - p, measure=rp.ConnectedNodes(sources, weight), **failures)
    assert law @ np.arange(len(law)) == lost * sum(weight.values())


@pytest.mark.parametrize("level", [0, cpu.LEVEL])
def test_tails_keep_their_relative_accuracy(level, monkeypatch):
    monkeypatch.setattr(cpu, "LEVEL", level)
    p, weight = 1 - Fraction(1, 2**30), {v: 1 + v % 7 for v in GRID}
    exact = rp.outage_distribution(GRID, 8, p, weight=weight)
    found = rp.outage_distribution(GRID, 8, float(p), weight=weight)
    assert found == pytest.approx(exact.astype(float), rel=1e-12, abs=0)
    tail = rp.outage_distribution(GRID, 8, float(p), weight=weight, limit=40)[-1]
    assert tail < 1e-30 and tail == pytest.approx(float(exact[40:].sum()), rel=1e-12, abs=0)


def test_long_series_on_a_star_are_binomial():
    from scipy.stats import binom

    law = rp.outage_distribution(nx.star_graph(4000), 0, 0.5, limit=2100)
    assert law[:-1] == pytest.approx(binom.pmf(range(2100), 4000, 0.5), rel=1e-9, abs=1e-290)
    assert law[-1] == pytest.approx(binom.sf(2099, 4000, 0.5), rel=1e-9, abs=0)


def test_heavy_weights_spread_the_law_out():
    light = rp.outage_distribution(GRID, 0, 0.7)
    heavy = rp.outage_distribution(GRID, 0, 0.7, unit=Fraction(1, 150))
    assert heavy[::150] == pytest.approx(light, rel=1e-12, abs=0)
    assert np.count_nonzero(heavy) == np.count_nonzero(light)
    vast = rp.outage_distribution(GRID, 0, 0.7, weight=dict.fromkeys(GRID, 10**30), limit=2)
    assert vast == pytest.approx([light[0], 0, light[1:].sum()])


def test_weights_are_rounded_to_units_one_by_one():
    path = nx.path_graph(4)
    with pytest.warns(rp.RelpolyWarning, match="3 of 4 weights were rounded.* 2 of them to 0"):
        law = rp.outage_distribution(path, [0, 1], 0.5, weight={0: 4, 1: 4, 2: 10, 3: 15}, unit=10)
    assert law.tolist() == [0.25, 0, 0.25, 0.5]
    tenths = {0: 0, 1: 0.3, 2: 0.1, 3: 0}  # not whole multiples as floats, and yet no warning
    assert rp.outage_distribution(path, 0, 0.5, weight=tenths, unit=0.1)[4] == 0.5


def test_a_curve_gives_a_row_for_each_value():
    found = rp.outage_distribution([(0, 1)], 0, [0.25, 1])
    assert found.tolist() == [[0.25, 0.75, 0], [1, 0, 0]]
    assert rp.outage_distribution([(0, 1)], 0, []).shape == (0, 3)
    exact = rp.outage_distribution([(0, 1)], 0, [Fraction(1, 3), Fraction(1, 4)], limit=1)
    assert (12 * exact).tolist() == [[4, 8], [3, 9]] and type(exact[0, 0]) is Fraction


@pytest.mark.slow
def test_an_executor_gives_the_same_bits():
    curve = np.linspace(0.1, 0.9, 20)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        found = rp.outage_distribution(GRID, 0, curve, executor=pool)
    assert np.array_equal(found, rp.outage_distribution(GRID, 0, curve))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": 0}, "unit must be more than 0"),
        ({"unit": -1}, "unit is negative"),
        ({"unit": "kW"}, "unit must be a finite number"),
        ({"limit": -1}, "limit must be a whole number"),
        ({"limit": 2.5}, "limit must be a whole number"),
        ({"weight": dict.fromkeys([1, 2, 3, 4], -1)}, "weight of node 1 is negative"),
        ({"root": 7}, "root 7"),
        ({"root": []}, "no sources"),
        ({"p": None}, "p must be"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(rp.InputError, match=message):
        rp.outage_distribution(BRIDGE, **{"root": 1, "p": 0.5, **options})


@pytest.mark.parametrize("unit", [1e-7, 1e-30])
def test_too_many_entries_are_refused(unit):
    with pytest.raises(rp.LimitExceeded, match="larger unit or a smaller limit"):
        rp.outage_distribution(BRIDGE, 1, 0.5, unit=unit, memory_limit=1e8)


def every_series_job(**limits):
    return [
        rp.outage_distribution(BRIDGE, 1, [0.5, 0.25], **limits).tolist(),
        rp.outage_distribution(BRIDGE, 1, Fraction(1, 3), limit=2, **limits).tolist(),
        rp.component_distribution(BRIDGE, 0.5, **limits).tolist(),
    ]


def test_checkpoints_of_version_1_open(tmp_path, monkeypatch):
    expected = every_series_job()
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    for options in ({"limit": 3}, {"unit": 0.5, "limit": 4}):  # other jobs, so not to be read
        found = rp.outage_distribution(BRIDGE, 1, [0.5, 0.25], checkpoint=tmp_path, **options)
        assert np.array_equal(found, rp.outage_distribution(BRIDGE, 1, [0.5, 0.25], **options))
    monkeypatch.delattr(laws, "expand")
    assert every_series_job(checkpoint=tmp_path) == expected
