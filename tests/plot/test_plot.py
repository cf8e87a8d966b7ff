import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.cbook import is_math_text

import relpoly as rp
from benchmarks.networks import load
from tests.polynomials import complete_graph, cycle

LINK = rp.Polynomial([1, 0])


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def node_positions(G, **options):
    ax = rp.plot.reachability(G, dict.fromkeys(G, 1), **options)
    return np.asarray(ax.collections[1].get_offsets())


def test_curves_mark_crossings_in_range():
    _, given = pyplot.subplots()
    ax = rp.plot.curves({"triangle": cycle(3), "link": LINK}, ax=given)
    assert ax is given
    assert [text.get_text() for text in ax.get_legend().texts] == ["triangle", "link"]
    p, values = ax.lines[0].get_data()
    assert values == pytest.approx(3 * p**2 - 2 * p**3)
    assert ax.collections[0].get_offsets().tolist() == [[0.5, 0.5]]
    assert not rp.plot.curves([cycle(3), LINK], p=[0.6, 0.9]).collections
    assert not rp.plot.curves([cycle(3), LINK], crossings=False).collections


@pytest.mark.parametrize("form", ["F", "H", "power"])
def test_unreliability_does_not_cancel(form):
    poly = rp.Polynomial(complete_graph(6).coefficients(form), form, size=15)
    ax = rp.plot.unreliability(poly, q=[1e-30, 1e-20, 1])
    assert ax.get_yscale() == "log"
    assert ax.lines[0].get_ydata() == pytest.approx([6e-150, 6e-100, 1], rel=1e-12, abs=0)


def test_bounds_fill_the_band():
    ax = rp.plot.bounds(SimpleNamespace(lower=LINK**2, upper=LINK), p=[0, 0.5, 1])
    assert {(0.5, 0.25), (0.5, 0.5)} <= set(map(tuple, ax.collections[0].get_paths()[0].vertices))


def test_estimates():
    curve = SimpleNamespace(
        p=[0.9, 0.5], value=[0.8, 0.3], confidence_interval=lambda: ([0.7, 0.2], [0.85, 0.4])
    )
    ax = rp.plot.estimate(curve)
    assert ax.lines[0].get_xydata().tolist() == [[0.5, 0.3], [0.9, 0.8]]
    corners = set(map(tuple, ax.collections[0].get_paths()[0].vertices))
    assert corners == {(0.5, 0.2), (0.5, 0.4), (0.9, 0.7), (0.9, 0.85)}
    one = SimpleNamespace(p=0.5, value=0.3, confidence_interval=lambda: (0.2, 0.4))
    (bar,) = rp.plot.estimate(one).collections[0].get_segments()
    assert bar.tolist() == [[0.5, 0.2], [0.5, 0.4]]


def test_roots():
    assert rp.plot.roots(cycle(3)).collections[0].get_offsets().tolist() == [[0, 0], [1.5, 0]]


def test_each_edge_of_a_backbone_has_its_value_at_its_place():
    G = load("germany50")
    values = {(v, u): i for i, (u, v) in enumerate(reversed(list(G.edges())))}
    edges = rp.plot.importance(G, values).collections[0]
    at = {tuple(point): v for v, point in G.nodes(data="pos")}
    drawn = [frozenset(at[tuple(end)] for end in path) for path in edges.get_segments()]
    assert dict(zip(drawn, edges.get_array(), strict=True)) == {
        frozenset(edge): value for edge, value in values.items()
    }


def test_parallel_edges_and_loops_lie_apart():
    G = nx.MultiGraph([(0, 1), (1, 0), (0, 1), (1, 1), (1, 1)])
    ax = rp.plot.importance(G, {edge: i for i, edge in enumerate(G.edges)})
    middles = [path[len(path) // 2] for path in ax.collections[0].get_segments()]
    assert len(np.unique(np.round(middles, 2), axis=0)) == 5


def test_the_most_important_edge_looks_alike_for_either_sign():
    def top_colour(sign):
        edges = rp.plot.importance([(0, 1), (1, 2)], {(0, 1): sign, (1, 2): 2 * sign}).collections[
            0
        ]
        return edges.to_rgba(2 * sign)

    assert top_colour(1) == top_colour(-1)


def test_rounding_errors_get_no_colours():
    edges = rp.plot.importance([(0, 1), (1, 2)], {(0, 1): 0.3, (1, 2): 0.3 + 2e-15}).collections[0]
    assert edges.to_rgba(0.3) == edges.to_rgba(0.3 + 2e-15)


def test_importance_of_nodes():
    ax = rp.plot.importance(nx.path_graph(3), {2: 0.1, 1: 0.5, 0: 0.2})
    assert ax.collections[1].get_array().tolist() == [0.2, 0.5, 0.1]


@pytest.mark.parametrize(
    "attributes",
    [
        lambda x, y: {"pos": (x, y)},
        lambda x, y: {"pos": f"{x},{y}!"},
        lambda x, y: {"x": x, "y": y},
        lambda x, y: {"Longitude": str(x), "Latitude": y},
    ],
)
def test_own_coordinates(attributes):
    G = nx.path_graph(3)
    nx.set_node_attributes(G, {0: attributes(1, 2), 2: attributes(5, 8)})
    first, filled_in, last = node_positions(G).tolist()
    assert (first, last) == ([1, 2], [5, 8])
    assert filled_in == pytest.approx([3, 5], abs=0.5)
    assert node_positions(G, pos={v: (v, 0) for v in G}).tolist() == [[0, 0], [1, 0], [2, 0]]


@pytest.mark.parametrize(
    "G",
    [nx.empty_graph(1), nx.path_graph(2), nx.empty_graph(4), nx.star_graph(5), nx.star_graph(300)],
)
def test_layouts_are_repeatable_and_keep_nodes_apart(G):
    points = node_positions(G)
    assert len(np.unique(points, axis=0)) == len(G)
    assert (points == node_positions(G)).all()


def test_labels_stay_text():
    name = "_from $1 to $x_{"
    for ax in (rp.plot.curves({name: LINK}), rp.plot.importance(nx.empty_graph([name]), {})):
        (text,) = ax.texts or ax.get_legend().texts
        assert not is_math_text(text.get_text())
        assert text.get_text().replace("\\$", "$").endswith(name)
        ax.figure.canvas.draw()


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: rp.plot.curves([]), "no polynomials"),
        (lambda: rp.plot.curves(nx.path_graph(2)), "expected Polynomials"),
        (lambda: rp.plot.curves(LINK, p=0.5), "two points"),
        (lambda: rp.plot.curves(LINK, ax=[]), "Axes"),
        (lambda: rp.plot.unreliability(5 * LINK), "exceeds 1"),
        (lambda: rp.plot.bounds(SimpleNamespace(lower=0.1, upper=0.2)), "Polynomials"),
        (lambda: rp.plot.estimate(0.5), "relpoly.estimate"),
        (lambda: rp.plot.exceedance([[0.5, 0.5]]), "one row"),
        (lambda: rp.plot.exceedance([0.5, 0.4]), "add up to 1"),
        (lambda: rp.plot.availability(0.5), "relpoly.availability"),
        (lambda: rp.plot.lifetime(rp.lifetime([(0, 1)], 1.0), t=3), "two times"),
        (lambda: rp.plot.survival_signature([1]), "relpoly.survival_signature"),
        (lambda: rp.plot.cuts([(0, 1)], [{(0, 1)}]), "likeliest_cuts"),
        (lambda: rp.plot.ranking({"a": np.nan}), "number"),
        (lambda: rp.plot.importance([(0, 1)], {}), "missing"),
        (lambda: rp.plot.importance([(0, 1)], {(0, 1): np.nan}), "finite"),
        (lambda: rp.plot.reachability([(0, 1)], [1, 1]), "must map"),
        (lambda: node_positions(nx.path_graph(2), pos={0: (0, 0), 1: "far"}), "two numbers"),
    ],
)
def test_bad_input_leaves_no_figure(draw, message):
    with pytest.raises(rp.InputError, match=message):
        draw()
    assert not pyplot.get_fignums()


def test_missing_matplotlib_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="plot extra"):
        rp.plot.curves(LINK)


def test_labels_may_list_the_nodes_to_name():
    G = nx.path_graph(4)
    ax = rp.plot.importance(G, rp.importance(G, 0.9), labels={3, 0})
    assert [text.get_text() for text in ax.texts] == ["0", "3"]
    with pytest.raises(rp.InputError, match="label 9 is not a node"):
        rp.plot.reachability(G, rp.reachability(G, 0, 0.9), labels=[9])


def test_exceedance_keeps_the_digits_of_its_tail():
    law = rp.outage_distribution(nx.cycle_graph(4), 0, 1 - 2.0**-40)
    x, y = rp.plot.exceedance(law, unit=5).lines[0].get_data()
    assert x.tolist() == [0, 5, 10, 15]
    assert y[1:] == pytest.approx(np.array([6, 3, 1]) * 2.0**-80, rel=1e-9, abs=0)
    rp.plot.exceedance([1.0]).figure.canvas.draw()


def test_availability_places_each_result_or_names_it():
    results = {name: rp.availability([(0, 1)], rate, 0.25) for name, rate in (("a", 1), ("b", 0))}
    ax = rp.plot.availability(results)
    assert ax.collections[0].get_offsets().tolist() == [[0.25, 0.8]]
    assert ax.texts[0].get_text().endswith(": b")
    assert np.prod(ax.lines[0].get_xydata(), axis=1) == pytest.approx([0.1, 0.1])


@pytest.mark.parametrize("rate", [1e-7, 3.0])
def test_a_survival_curve_finds_its_own_times(rate):
    t, alive = rp.plot.lifetime(rp.lifetime([(0, 1)], rate)).lines[0].get_data()
    assert alive == pytest.approx(np.exp(-rate * t))
    assert 0.004 < alive[-1] <= 0.01


def test_signatures_of_any_number_of_types():
    def drawn(types):
        ring = [(0, 1), (1, 2), (2, 0)]
        found = rp.survival_signature(ring, dict(zip(ring, types, strict=True)))
        return rp.plot.survival_signature(found)

    assert drawn("aaa").lines[0].get_ydata().tolist() == [0, 0, 1, 1]
    assert drawn("aab").images[0].get_array().tolist() == [[0, 0, 1], [0, 1, 1]]
    assert [line.get_ydata().tolist() for line in drawn("abc").lines] == [[1, 1]] * 3


def test_cuts_are_drawn_at_their_edges():
    G, pos = [(0, 1), (1, 2), (2, 0), (2, 3)], {v: (v, v * v) for v in range(4)}
    ax = rp.plot.cuts(G, rp.likeliest_cuts(G, 0.9), pos=pos)
    assert ax.collections[2].get_segments()[0].tolist() == [[2, 4], [3, 9]]
    assert [len(lines.get_segments()) for lines in ax.collections[2:]] == [1, 2, 2, 2]


def test_an_infinite_ratio_is_drawn_as_the_largest():
    values = {(0, 1): 2.0, (1, 2): np.inf}
    assert rp.plot.importance(list(values), values).collections[0].get_array().tolist() == [2, 2]
    first, second = rp.plot.ranking(values).patches
    assert first.get_width() > second.get_width() == 2


@pytest.mark.slow
def test_the_script_of_the_water_tutorials_picture(tmp_path):
    root, picture = Path(__file__).parents[2], tmp_path / "net3.png"
    subprocess.run([sys.executable, root / "examples/net3.py", picture], check=True)
    assert pyplot.imread(picture).shape == pyplot.imread(root / "docs/net3.png").shape
