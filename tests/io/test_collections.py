"""The formats of public collections: Pajek, DIMACS, PACE, TNTP and SNDlib; and those refused."""

import networkx as nx
import pytest
from hypothesis import given

import relpoly as rp
from tests.io.samples import SAMPLES, content, doubted, pairs, read, sample
from tests.strategies import multigraphs


@pytest.mark.parametrize("name", ["net.net", "net.col", "net.stp", "net.tntp", "native.txt"])
def test_the_first_lines_overrule_the_extension_of_an_edge_list(name):
    assert content(read(SAMPLES[name], "links.csv")) == content(sample(name))


@pytest.mark.parametrize("name", ["x.net", "x.gr", "x.col", "x.dot", "x.raw"])
def test_an_edge_list_by_any_name(name):
    assert pairs(read("c p\np e\ne graph", name).edges) == pairs(["cp", "pe", ("e", "graph")])


def test_pajek():
    G = sample("net.net")
    assert list(G.nodes(data="pos"))[:2] == [("Zürich", (0.1, 0.2)), ("New Bern", (0.3, 0.4))]
    assert dict(G.degree) == {"Zürich": 3, "New Bern": 3, "Chur": 2, "Zug": 0}
    assert G["Zürich"]["New Bern"][0] == {"weight": 2.5}
    assert list(sample("net.net", names="id")) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("*Vertices 3\n*Matrix\n0 1 0\n1 0 2\n0 2 0", [(1, 2), (2, 3)]),
        ("*Vertices 3 1\n*Matrix\n1 1", [(1, 2), (1, 3)]),
        ('*Vertices 3\n*Edges :1 "rail"\n1 2\n*Edges\n2: 2 3', [(1, 2), (2, 3)]),
        ("*Partition p\n*Vertices 3\n1\n1\n2\n*Network n\n*Vertices 3\n*Edges\n1 3", [(1, 3)]),
        ("p tw 3 2\n1 2\n2 3", [(1, 2), (2, 3)]),
        ("p ocr 1 2 2\n1 2\n1 3", [(1, 2), (1, 3)]),
    ],
)
def test_layouts(text, edges):
    G = read(text)
    assert (list(G), pairs(G.edges)) == ([1, 2, 3], pairs(edges))


@given(multigraphs())
def test_what_networkx_writes_for_pajek(G):
    H = read("\n".join(nx.generate_pajek(nx.relabel_nodes(G, str))))
    assert (list(H), pairs(H.edges)) == (list(G), pairs(G.edges))


def test_dimacs():
    G = sample("net.col")
    assert (list(G), list(G.edges())) == ([1, 2, 3, 4], [(1, 2), (2, 3)])
    G = sample("net.stp")
    assert (list(G.edges(data="weight")), G.graph["terminals"]) == ([(1, 2, 7), (2, 3, 9)], [1, 3])
    G = read("p min 3 2\nn 1 5\nn 3 -5\na 1 2 0 9 1\na 2 3 0 8 1", directed=True)
    assert (G.graph["sources"], dict(G.nodes(data="demand"))) == ([1], {1: 0, 2: 0, 3: 5})
    assert read("p max 2 1\nn 2 s\nn 1 t\na 2 1 4", directed=True).graph["sources"] == [2]
    assert read("p sp 2 2\na 1 2 70\na 2 1 70", mirrored="merge")[1][2] == {0: {"length": 70}}


def test_tntp():
    G, (doubt,) = doubted(SAMPLES["net.tntp"])
    assert list(G.edges(data="length")) == [(1, 2, 6), (1, 3, 8), (2, 3, 2.5)]
    assert "two-way: 1" in doubt
    D, doubts = doubted(SAMPLES["net.tntp"], directed=True)
    assert (list(D.edges(data="one_way")), doubts) == ([(1, 2, 0), (2, 3, 0), (3, 1, 1)], [])
    assert sample("net.tntp", mirrored="keep").size() == 5
    zones = SAMPLES["net.tntp"].replace("NODE> 1", "NODE> 2")
    assert "zones" in doubted(zones, directed=True)[1][0]


def test_sndlib():
    G = sample("native.txt")
    assert content(G) == content(sample("sndlib.xml"))
    assert dict(G.nodes(data="pos")) == {"Zürich": (8.5, 47.4), "Bern": (7.4, 46.9), "Chur": None}
    assert list(G.edges(data="capacity")) == [("Zürich", "Bern", 40), ("Bern", "Chur", 0)]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("net.net", "3 1 2", "3 1 9", "line 13.*'9'"),
        ("net.net", "*Arcs", "*Arks", "line 8.*not a section"),
        ("net.net", "*Edgeslist", "*Vertices 4", "line 12.*second network"),
        ("net.net", "2 1\n", "2\n", "line 11.*two vertices"),
        ("net.col", "4 2", "4 3", "line 2: 3 edges are declared, but 2"),
        ("net.col", "e 2 3", "e 2 5", "line 5.*1 to 4"),
        ("net.col", "edge", "cnf", "line 2.*not declare a graph"),
        ("net.stp", "Edges 2", "Edges 3", "line 4: 3 edges"),
        ("net.tntp", "LINKS> 5", "LINKS> 6", "line 3: 6 links"),
        ("net.tntp", "<NUMBER OF LINKS> 5", "", "_net.tntp"),
        ("native.txt", "( Bern Chur )", "( Bern )", "line 13.*not a link"),
        ("native.txt", "( Bern Chur )", "( Bern Zug )", "line 13.*'Zug'"),
        ("native.txt", "type: network", "type: model", "no links"),
        ("sndlib.xml", "<target>Bern</target>", "", "line 5.*no target"),
    ],
)
def test_broken(name, old, new, message):
    with pytest.raises(rp.InputError, match=message):
        read(SAMPLES[name].replace(old, new), name)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ('/* a */\nstrict digraph "x y" {\na -> b\n}', "x.txt", "DOT.*gv2gml"),
        ("graph{a--b}", "", "DOT"),
        ('{"type": "FeatureCollection", "features": []}', "x.json", "GeoJSON.*momepy"),
        ('{"_module": "pandapower", "_class": "pandapowerNet"}', "x.json", "from_pandapower"),
        ("0, 100.0, 33 / PSS(R)E 33\n\n\n1,'A',138\n", "", "PSS/E.*psse2mpc"),
        ("0 100.0\n\n\n1 'A' 138\n0\n", "x.raw", "PSS/E"),
    ],
)
def test_formats_that_are_refused_by_name(text, name, message):
    with pytest.raises(rp.InputError, match=message):
        read(text, name)
