from fractions import Fraction
from itertools import product

import networkx as nx
import pytest

import relpoly as rp
from tests.io.samples import pairs

pp = pytest.importorskip("pandapower")
pytestmark = pytest.mark.filterwarnings("ignore")

CABLE, TRAFO3W = "NAYY 4x50 SE", "63/25/38 MVA 110/20/10 kV"


@pytest.fixture
def net():
    """A three-winding transformer feeds buses 1 and 2. From each, a line runs to bus 3."""
    net = pp.create_empty_network()
    for i in range(4):
        pp.create_bus(net, 20, geodata=(i, 1))
    pp.create_ext_grid(net, 0)
    pp.create_transformer3w(net, 0, 1, 2, TRAFO3W)
    pp.create_line(net, 1, 3, 2.5, CABLE, parallel=2)
    pp.create_line(net, 2, 3, 4, CABLE)
    pp.create_load(net, 2, 1)
    pp.create_load(net, 3, 4, scaling=0.5)
    pp.create_load(net, 3, 3)
    pp.create_load(net, 3, 100, in_service=False)
    pp.create_gen(net, 3, 1, in_service=False)
    pp.create_sgen(net, 2, 1)
    return net


def test_the_graph(net):
    G = rp.from_pandapower(net)
    assert G.graph["sources"] == [0]
    assert dict(G.nodes(data="demand")) == {0: 0, 1: 0, 2: 1, 3: 5}
    assert G.nodes[2]["pos"] == (2, 1)
    assert [data["length"] for data in G[1][3].values()] == [2.5, 2.5]
    assert pairs(nx.get_edge_attributes(G, "fails_with")) == pairs([(0, 1), (0, 2), (1, 2)])


def test_a_three_winding_transformer_fails_as_one(net):
    p = Fraction(9, 10)
    elements = [[(0, 1), (0, 2)], [(1, 3)], [(1, 3)], [(2, 3)]]
    supplied = connected = 0
    for state in product((0, 1), repeat=4):
        H = nx.empty_graph(4)
        H.add_edges_from(e for up, edges in zip(state, elements, strict=True) if up for e in edges)
        chance = p ** sum(state) * (1 - p) ** (4 - sum(state))
        supplied += chance * sum((0, 0, 1, 5)[v] for v in nx.node_connected_component(H, 0))
        connected += chance * nx.is_connected(H)
    G = rp.from_pandapower(net)
    assert rp.atr(G, p) == connected
    assert rp.menc(G, G.graph["sources"], 0.9, weight="demand") == pytest.approx(supplied)


def test_switches_and_service_states(net):
    pp.create_switch(net, 2, 0, "t3", closed=False)
    pp.create_switch(net, 3, 0, "l", closed=False)
    pp.create_switch(net, 3, 1, "l", closed=True)
    pp.create_switch(net, 1, 2, "b", closed=True)
    pp.create_switch(net, 0, 3, "b", closed=False)
    pp.create_line(net, 0, 3, 1, CABLE, in_service=False)
    dead = pp.create_bus(net, 20, in_service=False)
    pp.create_line(net, 0, dead, 1, CABLE)
    pp.create_ext_grid(net, dead)
    pp.create_load(net, 1, -2)
    G = rp.from_pandapower(net)
    assert list(G.edges(data="kind")) == [(0, 1, "trafo3w"), (1, 2, "switch"), (2, 3, "line")]
    assert (list(G), G.graph["sources"], G.nodes[1]["demand"]) == ([0, 1, 2, 3], [0], 0)
    assert len(G.graph["notes"]) == 3 and not nx.get_edge_attributes(G, "fails_with")


@pytest.mark.parametrize("name", ["example_multivoltage", "case30"])
def test_against_the_graph_of_pandapower(name):
    from pandapower import networks, topology

    net = getattr(networks, name)()
    G, theirs = rp.from_pandapower(net), topology.create_nxgraph(net)
    assert set(G) == set(theirs) and pairs(G.edges).keys() == pairs(theirs.edges).keys()
    assert sum(x for _, x in G.nodes(data="demand")) == pytest.approx(net.load.p_mw.sum())


def test_refusals(net):
    with pytest.raises(rp.InputError, match="from_json"):
        rp.from_pandapower("net.json")
    net.line.loc[1, "parallel"] = 0
    with pytest.raises(rp.InputError, match="line 1 has parallel=0"):
        rp.from_pandapower(net)
    net.line.loc[0, "to_bus"] = 9
    with pytest.raises(rp.InputError, match="line 0 is at the bus 9"):
        rp.from_pandapower(net)
