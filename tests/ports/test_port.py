import copy
import math
import pickle
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from relpoly import ports
from relpoly.ports import arc, glue, parallel, replace, series
from tests.io.samples import pairs
from tests.ports.examples import BRIDGE, fewer, small_ports


def edges(port):
    return ports.to_networkx(port).edges


def stored_example():
    link = arc(Fraction(9, 10), length=2.5, name="link")
    return glue(series(link, parallel(link, arc())), ports.from_graph(BRIDGE, 0, 1), at=(2, 3))


def test_the_stored_format():
    data = (Path(__file__).parent / "stored/port-1.pickle").read_bytes()
    assert pickle.loads(data) == stored_example()
    restore, (_, rows) = stored_example().__reduce__()
    with pytest.raises(rp.InputError, match="format 2"):
        restore(2, rows)


@fewer
@given(small_ports(), small_ports(), st.data())
def test_gluing_numbers_the_nodes_as_documented(a, b, data):
    u, v = (data.draw(st.integers(0, x.nodes - 1)) for x in (a, b))
    number = [*range(a.nodes, a.nodes + b.nodes - 1)]
    number.insert(v, u)
    port = glue(a, b, at=(u, v))
    moved = [(number[x], number[y]) for x, y, _ in edges(b)]
    assert pairs(edges(port)) == pairs([*edges(a), *moved])
    assert (port.nodes, port.arcs) == (len(ports.to_networkx(port)), len(edges(port)))
    assert pickle.loads(pickle.dumps(port)) == port != a


@fewer
@given(small_ports(10))
def test_replacing_subdivides_each_arc(port):
    port = replace(port, [arc(name=i) for i in range(port.arcs)])
    halves = [series(arc(name=i), arc(name=i)) for i in range(port.arcs)]
    assert replace(port, dict(enumerate(halves))) == replace(port, halves)

    def stars(port):
        G = ports.to_networkx(port)
        return [sorted([x for *_, x in G.edges(v, data="name")]) for v in G]

    loops = {x for u, v, x in edges(port)(data="name") if u == v}
    doubled = [sorted(star + [x for x in star if x in loops]) for star in stars(port)]
    middles = [[i, i] for i in range(port.arcs)]
    assert sorted(stars(replace(port, halves))) == sorted(doubled + middles)


def test_from_graph():
    G = nx.MultiGraph([("a", "b", {"p": 0.5, "km": 3}), ("b", "c", {"p": 0.25, "km": 4})])
    port = ports.from_graph(G, "c", "a", length="km", capacity={("b", "a"): 7, ("b", "c"): 8})
    assert list(edges(port)(data=True)) == [
        (0, 2, {"p": 0.25, "length": 4, "capacity": 8, "name": ("b", "c", 0)}),
        (1, 2, {"p": 0.5, "length": 3, "capacity": 7, "name": ("a", "b", 0)}),
    ]
    assert ports.shortest_path(replace(port, {("a", "b", 0): arc(length=10)})) == 14


def test_nothing_recurses():
    port = link = arc(Fraction(1, 2), length=2, capacity=3)
    for _ in range(1000):
        port = glue(parallel(series(port, link), link), link)
    port = replace(port, [link] * port.arcs)
    G = ports.to_networkx(port)
    assert ports.shortest_path(port) == nx.shortest_path_length(G, 0, 1, "length")
    assert (ports.minimum_cut(port), ports.closed_walk(port)) == (6, 6004)
    assert ports.component_moments(port).mean > 500


@pytest.mark.parametrize("depth", [10_000, pytest.param(100_000, marks=pytest.mark.slow)])
def test_deep_nesting(depth):
    link = arc(1 - 2**-20, length=2, capacity=3)
    port = link
    for _ in range(depth):
        port = series(port, link)
    n = depth + 1
    assert ports.two_terminal(port) == pytest.approx((1 - 2**-20) ** n, rel=1e-14, abs=0)
    assert repr(port) == f"<Port: series, {n + 1:,} nodes, {n:,} arcs>"
    twin = pickle.loads(pickle.dumps(port))
    assert twin == port and hash(twin) == hash(port)
    assert copy.deepcopy(port) is copy.copy(port) is port


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: arc(1.5, name="pump"), "p of the arc 'pump' is 1.5"),
        (lambda: arc(math.nan), "p of the arc is NaN"),
        (lambda: arc("0.5"), "p of the arc must be a number"),
        (lambda: arc(length=-1, name=7), "length of the arc 7 is negative"),
        (lambda: arc(capacity=math.inf), "capacity of the arc must be a finite"),
        (lambda: arc(name=[]), "hashable"),
        (lambda: ports.from_graph([(0, 1)], 0, 1, length={(0, 1): -2}), r"arc \(0, 1\) is neg"),
        (lambda: ports.from_graph([(0, 1)], 0, 1, p=[0.5]), "p must be a number, an edge mapping"),
        (lambda: ports.from_graph([(0, 1)], 0, 0), "poles of a port must differ"),
        (lambda: ports.from_graph([(0, 1)], 0, 2), "target 2"),
        (lambda: series(), "at least one"),
        (lambda: parallel(arc(), 0.5), "part 1 of parallel must be a Port"),
        (lambda: glue(arc(), arc(), at=(0, 2)), "second port has the nodes 0 to 1"),
        (lambda: replace(arc(), [arc(), arc()]), "1 arcs, but 2 parts"),
        (lambda: replace(arc(), {"x": arc()}), "no arc named 'x'"),
        (lambda: ports.two_terminal(nx.path_graph(2)), "must be a Port"),
        (lambda: ports.all_pairs(arc(), "flow"), "quantity must be"),
        (lambda: ports.Growth(2, 0.5), "s is 2"),
        (lambda: ports.Growth(0.5, 0.5).law(0), "arcs must be"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(rp.InputError, match=message):
        call()


def test_immutable():
    with pytest.raises(AttributeError):
        arc().nodes = 3


def test_time_limit():
    with pytest.raises(rp.LimitExceeded, match="time_limit"):
        ports.all_terminal(series(arc(), arc()), time_limit=1e-9)
