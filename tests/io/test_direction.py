"""``mirrored=`` and ``directed=``."""

import json
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given

import relpoly as rp
from tests.io.samples import SAMPLES, doubted, pairs, read, sample
from tests.strategies import multigraphs


def _numbered(D, mark):
    return "".join(f"{mark}{u + 1} {v + 1}\n" for u, v in D.edges())


ARC_WRITERS = {  # each with the number of its first node
    "edgelist": (lambda D: "from to\n" + _numbered(D, ""), 1),
    "gml": (lambda D: "\n".join(nx.generate_gml(D)), 0),
    "graphml": (lambda D: "\n".join(nx.generate_graphml(D)), 0),
    "json": (lambda D: json.dumps(nx.node_link_data(D, edges="edges")), 0),
    "pajek": (lambda D: f"*Vertices {len(D)}\n*Arcs\n" + _numbered(D, ""), 1),
    "dimacs": (lambda D: f"p sp {len(D)} {D.size()}\n" + _numbered(D, "a "), 1),
    "tntp": (lambda D: f"<NUMBER OF LINKS> {D.size()}\n" + _numbered(D, ""), 1),
    "mtx": (
        lambda D: (
            f"%%MatrixMarket matrix coordinate pattern general\n{len(D)} {len(D)} {D.size()}\n"
            + _numbered(D, "")
        ),
        1,
    ),
}
loopless = multigraphs().map(lambda G: nx.MultiGraph([e for e in G.edges() if e[0] != e[1]]))
graphs = loopless.filter(len).map(nx.convert_node_labels_to_integers)


@given(graphs)
def test_merging_undoes_a_mirror(G):
    for write, first in ARC_WRITERS.values():
        for directed in (None, True):
            H, doubts = doubted(write(G.to_directed()), mirrored="merge", directed=directed)
            assert pairs((u - first, v - first) for u, v in H.edges()) == pairs(G.edges)
            assert not doubts and not any(x for *_, x in H.edges(data="one_way"))


@given(graphs)
def test_arcs_keep_their_direction(G):
    D = nx.MultiDiGraph()
    D.add_nodes_from(G)
    D.add_edges_from((u, v) if i % 3 else (v, u) for i, (u, v) in enumerate(G.edges()))
    for write, first in ARC_WRITERS.values():
        H = read(write(D), directed=True, mirrored="keep")
        assert type(H) is nx.MultiDiGraph
        assert Counter((u - first, v - first) for u, v in H.edges()) == Counter(D.edges())
        assert all(x is True for *_, x in H.edges(data="one_way"))
        assert sorted(H.in_edges) == sorted(H.edges)


@pytest.mark.parametrize("name", SAMPLES)
def test_directed_changes_nothing_else(name):
    if name == "dense.mtx":  # a general matrix lists arcs
        assert sample(name, directed=True).size() == 2
        return
    G, D = sample(name), sample(name, directed=True)
    assert list(D.nodes(data=True)) == list(G.nodes(data=True))
    assert pairs(D.edges) == pairs(G.edges)
    one_way = {x for *_, x in D.edges(data="one_way")}
    mixed, arcs = ("net.inp", "net.tntp"), ("net.csv", "net.txt", "net.edges")
    assert one_way == ({True, False} if name in mixed else {name in arcs})


@pytest.mark.parametrize("streets", [0, 20])
def test_a_mirror_warns_and_is_kept(streets):
    arcs = [*nx.cycle_graph(100).to_directed().edges, *((v, v + 7) for v in range(streets))]
    text = "".join(f"{u} {v}\n" for u, v in arcs)
    G, (doubt,) = doubted(text)
    assert G.size() == len(arcs) and "mirrored='merge'" in doubt and ": 100," in doubt
    assert doubted(text, mirrored="keep")[1] == doubted(text, directed=True)[1] == []
    assert read(text, mirrored="merge").size() == 100 + streets


def test_one_parallel_link_is_no_mirror():
    assert doubted("a b\nb a\nb c\nc a")[1] == []


def test_merging_attributes():
    G = read("u,v,km,p\na,b,3,0.5\nb,a,4,0.5", mirrored="merge")
    assert G["a"]["b"][0] == {"km": 3, "p": 0.5} and "'km'" in G.graph["notes"][0]
    with pytest.raises(rp.InputError, match=r"line 3.*differs.*line 2"):
        read("u,v,p\na,b,0.5\nb,a,0.25", mirrored="merge")


def test_an_arc_without_an_opposite_needs_a_decision():
    with pytest.raises(rp.InputError, match=r"line 5.*no opposite.*directed=True"):
        read("*Vertices 3\n*Arcs\n1 2\n2 1\n2 3", mirrored="merge")
    with pytest.raises(rp.InputError, match="mirrored='merge'"):
        read("*Vertices 2\n*Arcs\n1 2\n2 1")


@pytest.mark.parametrize(
    "text",
    [
        "from,to,One way\n1,2,yes\n2,3,0",
        "1 2 {'one_way': True}\n2 3 {'one_way': False}",
        "*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3",
        '<graphml><graph edgedefault="directed"><node id="1"/><node id="2"/><node id="3"/>'
        '<edge source="1" target="2"/><edge source="2" target="3" directed="false"/>'
        "</graph></graphml>",
    ],
)
def test_mixed_networks_and_their_round_trip(text):
    G = read(text, directed=True)
    for H in (G, read("\n".join(nx.generate_gml(G)), directed=True)):
        assert list(H.edges(data="one_way")) == [(1, 2, True), (2, 3, False)]


def test_a_direction_that_is_no_truth_value():
    with pytest.raises(rp.InputError, match="line 3: -1 in 'oneway'"):
        read("from,to,oneway\n1,2,1\n2,3,-1", directed=True)
