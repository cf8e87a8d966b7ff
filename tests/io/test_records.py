"""GML, GraphML and node-link JSON: the formats that list nodes and edges as records."""

import json
from importlib.resources import files

import networkx as nx
import pytest
from hypothesis import given

import relpoly as rp
from tests.io.samples import SAMPLES, pairs, read, sample
from tests.strategies import multigraphs

WRITERS = {
    "gml": lambda G: "\n".join(nx.generate_gml(G)),
    "graphml": lambda G: "\n".join(nx.generate_graphml(G)),
    "json": lambda G: json.dumps(nx.node_link_data(G, edges="edges")),
    "d3": lambda G: json.dumps(nx.node_link_data(G, edges="links"), indent=1),
}


@given(multigraphs())
def test_what_networkx_writes(G):
    nx.set_edge_attributes(G, {edge: 1 / (i + 1) for i, edge in enumerate(G.edges)}, "p")
    for graph in (G, nx.relabel_nodes(G, lambda v: f'"é" <{v}> & [')):
        for write in WRITERS.values():
            H = read(write(graph))
            assert list(H) == list(graph)
            assert list(H.edges(data="p")) == list(graph.edges(data="p"))


@pytest.mark.parametrize("writer", WRITERS)
def test_directed(writer):
    text = WRITERS[writer](nx.DiGraph([(0, 1), (1, 0)]))
    with pytest.raises(rp.InputError, match=r"line \d.*ignore_direction"):
        read(text)
    assert read(text, ignore_direction=True).number_of_edges(0, 1) == 2


def test_topology_zoo_style():
    G = sample("net.gml")
    assert list(G.nodes(data="label")) == [(0, "Zürich"), (1, "None"), (2, "None"), (3, "A & B")]
    assert list(G.edges(data="p")) == [(0, 1, 0.001), (0, 1, 0.5), (1, 2, 0.9)]
    assert nx.get_node_attributes(G, "pos") == {0: (8.5, 47.4), 1: (1.0, 2.0)}
    assert "named by id" in G.graph["notes"][0]
    with pytest.raises(rp.InputError, match=r"line 6.*'None' is repeated"):
        sample("net.gml", names="label")


def test_graphml_defaults_repeated_ids_and_nested_graphs():
    G = sample("net.graphml")
    assert list(G.nodes(data="pos")) == [("Zürich", (1, 2)), ("b", None), ("c", None), ("d", None)]
    assert [p for *_, p in G.edges(data="p")] == [0.5, 0.9, 0.9]


def test_json_names():
    assert list(sample("net.json")) == [0, 1, 2]
    assert list(sample("net.json", names="name")) == ["Zürich", "Bern", "[{Chur"]
    assert list(read(WRITERS["json"](nx.grid_2d_graph(1, 2))).edges()) == [("(0, 0)", "(0, 1)")]


@pytest.mark.parametrize("key", ["sndlib/germany50", "topozoo/Abilene", "backbone/africa"])
def test_topohub(key):
    topohub = pytest.importorskip("topohub")
    expected = nx.relabel_nodes(nx.node_link_graph(topohub.get(key), edges="edges"), int)
    G = rp.read_graph(files("topohub") / f"data/{key}.json")
    assert pairs(G.edges) == pairs(expected.edges)
    assert list(G.nodes(data="pos")) == [(v, tuple(x)) for v, x in expected.nodes(data="pos")]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("net.gml", "target 2", "target 9", "line 10.*'9'.*not a listed node"),
        ("net.gml", "id 2", "id 1", "line 6.*declared on line 5"),
        ("net.gml", "source 1 target 2", "source 1", "line 10.*no target"),
        ("net.gml", "0.5 key 0 ]", "0.5 key 0", "line 2.*never closed"),
        ("net.gml", "p 0.9", "p 9.0", "line 10.*not a probability"),
        ("net.gml", "p 0.9", "", "line 10.*no value"),
        ("net.gml", '"e2"', '"e2', "line 10.*quote"),
        ("net.gml", "\n]\n", "\n]\ngraph [ ]", "line 12.*second graph"),
        ("net.graphml", 'source="d"', 'source="z"', "line 9.*not a listed node"),
        ("net.graphml", ">0.5<", ">high<", "line 10.*high"),
        ("net.graphml", '<node id="b"/>', "<node/>", "line 8.*no id"),
        ("net.graphml", '<node id="b"/>', "<hyperedge/>", "line 8.*hyperedges"),
        ("net.graphml", "</graphml>", "", "line 14.*XML is broken"),
        ("net.graphml", "?>", '?><!DOCTYPE g [<!ENTITY a "b">]>', "line 1.*not expanded"),
        ("net.graphml", "?>", '?><!DOCTYPE g SYSTEM "g.dtd"><!-- &a; -->', "not expanded"),
        ("net.json", '"source": "1"', '"source": "5"', "line 5.*not a listed node"),
        ("net.json", '"source": "1"', '"source": null', "line 5.*no source"),
        ("net.json", '"p": 0.75', '"p": 0.75, "p": 1', "line 5.*repeats the key"),
        ("net.json", '"p": 0.9', '"p": NaN', "line 4.*not a probability"),
        ("net.json", '"Bern"', "Bern", "line 3.*JSON is broken"),
        ("net.json", '"edges"', '"arcs"', '"edges" or "links"'),
    ],
)
def test_broken(name, old, new, message):
    with pytest.raises(rp.InputError, match=f"^{name}: .*{message}"):
        read(SAMPLES[name].replace(old, new), name)


def test_groups_in_a_drawing_are_not_nodes():
    graphml = SAMPLES["net.graphml"].replace('id="c"', 'id="c" yfiles.foldertype="folder"')
    gml = SAMPLES["net.gml"].replace("id 3 ", "id 3 isGroup 1 ")
    for text in (graphml, gml):
        G = read(text)
        assert len(G) == 3 and nx.is_connected(G) and "groups" in G.graph["notes"][0]
    with pytest.warns(rp.RelpolyWarning, match="edges end at the groups"):
        assert len(read(gml.replace("target 2", "target 3"))) == 4
    with pytest.warns(rp.RelpolyWarning, match="hold graphs"):
        sample("net.graphml")


def test_graph_tool_types():
    text = SAMPLES["net.graphml"].replace('"int"', '"vector_float"').replace(">0.5<", ">0x1p-2<")
    assert read(text)["Zürich"]["b"][0]["p"] == 0.25


@pytest.mark.parametrize(("ids", "graph"), [("xyz", {}), ([1, 2, 3], {}), ([2, 0, 1], [])])
def test_json_links_by_position(ids, graph):
    links = [{"source": 0, "target": 1}, {"source": 1, "target": 2}]
    text = json.dumps({"graph": graph, "nodes": [{"id": v} for v in ids], "links": links})
    with pytest.warns(rp.RelpolyWarning, match="positions"):
        assert pairs(read(text).edges) == pairs([ids[:2], ids[1:]])


def test_json_links_by_id():
    text = '{"nodes": [{"id": 2}, {"id": 0}, {"id": 1}], "links": [{"source": 0, "target": 1}]}'
    assert list(read(text).edges()) == [(0, 1)]
