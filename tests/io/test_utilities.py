"""EPANET and MATPOWER: the formats of water and power networks."""

from importlib.resources import files

import pytest

import relpoly as rp
from tests.io.samples import SAMPLES, content, doubted, read, sample


def links(G):
    return {data["id"]: data["status"] for *_, data in G.edges(data=True)}


def test_epanet():
    G = sample("net.inp")
    assert list(G) == ["J1", "Süd", "J3", "R", "Old tank"]
    assert links(G) == {"P1": "open", "P2": "closed", "P3": "cv", "U1": "closed", "V1": "open"}
    assert G.nodes["J1"] == {"kind": "junction", "pos": (1.5, 2.0), "demand": 0}
    assert G["J1"]["Süd"][0]["length"] == 100.5
    assert "closed links kept: 2" in G.graph["notes"][0]
    H = sample("net.inp", inactive="drop")
    assert (list(H), set(links(H))) == (list(G), {"P1", "P3", "V1"})


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["Net1", "Net3"])
def test_against_wntr(name):
    wntr = pytest.importorskip("wntr")
    path = files("wntr") / f"library/networks/{name}.inp"
    model, G = wntr.network.WaterNetworkModel(str(path)), rp.read_graph(path)
    assert {str(v): pos for v, pos in G.nodes(data="pos")} == {
        name: node.coordinates for name, node in model.nodes()
    }
    assert {
        data["id"]: ({str(u), str(v)}, data["status"] == "closed")
        for u, v, data in G.edges(data=True)
    } == {
        name: ({x.start_node_name, x.end_node_name}, x.initial_status.name == "Closed")
        for name, x in model.links()
    }


def test_matpower():
    G = sample("net.m")
    assert list(G) == [1, 2, 30, 4]
    assert list(G.edges(data="kind")) == [(1, 2, "branch"), (1, 2, "branch"), (1, 30, "dcline")]
    assert "dropped: 2, the first on line 17" in G.graph["notes"][0]
    kept = sample("net.m", inactive="keep")
    assert [status for *_, status in kept.edges(data="status")] == [1, 1, 1, 0, 0]
    assert read(SAMPLES["net.m"].replace("mpc.", ""), "version1.m").size() == 3


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("net.inp", "U1 R J1 HEAD 1", "U1 R", "line 18.*two nodes"),
        ("net.inp", "U1 R", "U1 Q", "line 18.*'Q'"),
        ("net.inp", "P2", "P1", "line 15.*repeated"),
        ("net.inp", "J3", "J1", "line 8.*declared on line 6"),
        ("net.inp", "0 Closed", "0 Shut", "line 15.*'Shut'"),
        ("net.inp", "100.5", "long", "line 14.*length"),
        ("net.inp", "V1 35", "V9 35", "line 23.*not a listed link"),
        ("net.inp", "[PIPES]", "[PIPS]", "line 13.*not a section"),
        ("net.inp", "[END]", "[END]\n[PIPES]", "line 27.*after"),
        ("net.m", "2 1 0 135", "2 1 0", "line 8.*3 columns"),
        ("net.m", "30 1 0 135\n", "1+2 1 0 135\n", "line 9.*whole number"),
        ("net.m", "[ 1 30 1", "[ 1 31 1", "line 19.*'31'"),
        ("net.m", "135;\n];", "135;\n", "line 6.*never closed"),
        ("net.m", "10 ];", "10 ]';", "line 19.*expression"),
        ("net.m", "(:, [BR_R BR_X]) =", "(2, BR_STATUS) =", "line 21.*nothing in a file is run"),
        ("net.m", "(:, [BR_R BR_X]) =", "(2, :) =", "line 21.*nothing in a file is run"),
        ("net.m", "mpc.branch = [", "mpc.lines = [", "no 'mpc.branch"),
    ],
)
def test_broken(name, old, new, message):
    with pytest.raises(rp.InputError, match=message):
        read(SAMPLES[name].replace(old, new), name)


WATER = """[JUNCTIONS]
A 0 5
B 0 7
C 0 -2
D
[RESERVOIRS]
R 50
[TANKS]
T 30 1 0 5 10 0
Old 40
[PIPES]
8 A B 10 12 100 0 Open
9 B C 10 12 100 0 CV
10 C T 10 12 100 0 Closed
x1 Old A 10 12 100
x2 Old B 10 12 100
[PUMPS]
U R A HEAD 1
[VALVES]
V1 A D 8 PRV 40
V2 B D 8 psv 40
V3 C D 8 FCV 40
[DEMANDS]
B 1.5
B 2 daily
T 9
[END]
"""


def test_epanet_sources_demands_and_directions():
    G = read(WATER, directed=True)
    assert G.graph["sources"] == ["R", "Old"]
    assert read(WATER, tanks=True).graph["sources"] == ["R", "T", "Old"]
    assert dict(G.nodes(data="demand")) == dict.fromkeys(G, 0) | {"A": 5, "B": 3.5}
    assert any("negative demands count as 0: 1" in note for note in G.graph["notes"])
    arcs = {data["id"]: (u, v) for u, v, data in G.edges(data=True) if data["one_way"]}
    assert arcs == {"9": ("B", "C"), "U": ("R", "A"), "V1": ("A", "D"), "V2": ("B", "D")}


def test_an_unreadable_demand_is_left_out():
    G, (doubt,) = doubted(WATER.replace("A 0 5", "A 0 much"))
    assert "demand" not in G.nodes["A"] and "['A']" in doubt


@pytest.mark.parametrize(
    ("row", "closed"),
    [
        ("8 10 Closed", {"8", "9", "10"}),
        ("x1 x2 Closed", {"10", "x1", "x2"}),
        ("10 1", {"10"}),
        ("10 Open\nU 0", {"U"}),
    ],
)
def test_epanet_status(row, closed):
    G = read(WATER.replace("[END]", f"[STATUS]\n{row}\n[END]"))
    assert {link for link, status in links(G).items() if status == "closed"} == closed


def test_what_epanet_tolerates():
    clean = content(read(WATER))
    assert content(read(WATER + "\0" * 99)) == clean
    assert content(read(WATER.replace("[END]", "[COORDINATES]\nA nan 1\nB 1"))) == clean
    assert content(read(WATER.replace(" ", "\xa0"))) == clean
    assert read(WATER.replace("Old", "Old\u3000well")).degree["Old\u3000well"] == 2
    with pytest.raises(rp.InputError, match="not text"):
        read(WATER.replace("[END]", "\0" * 9))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["Net2", "Net3", "ky10"])
def test_supply_against_wntr(name):
    wntr = pytest.importorskip("wntr")
    path = files("wntr") / f"library/networks/{name}.inp"
    model, G = wntr.network.WaterNetworkModel(str(path)), rp.read_graph(path, directed=True)
    assert [str(v) for v in G.graph["sources"]] == model.reservoir_name_list
    unit = wntr.epanet.util.FlowUnits[model.options.hydraulic.inpfile_units].factor
    demands = {str(v): x * unit for v, x in G.nodes(data="demand")}
    for junction, node in model.junctions():
        expected = sum(node.demand_timeseries_list.base_demand_list())
        assert demands[junction] == pytest.approx(max(0, expected))
    assert {x["id"]: (str(u), str(v)) for u, v, x in G.edges(data=True) if x["one_way"]} == {
        link: (x.start_node_name, x.end_node_name)
        for link, x in model.links()
        if x.link_type == "Pump"
        or getattr(x, "check_valve", False)
        or getattr(x, "valve_type", "") in ("PRV", "PSV")
    }


POWER = """mpc.bus = [ 1 3 0; 2 1 40; 3 2 -5; 4 4 8; 5 2 2 ];
mpc.branch = [ 1 2 0 0 0 0 0 0 0 0 1 ];
mpc.gen = [
 3 0 0 0 0 1 100 1 50; 1 0 0 0 0 1 100 1 50; 1 0 0 0 0 1 100 0 50;
 2 0 0 0 0 1 100 -1 50; 4 0 0 0 0 1 100 1 50; 5 0 0 0 0 1 100 1 0
];
"""


def test_matpower_sources_and_demands():
    G, doubts = doubted(POWER)
    assert (G.graph["sources"], doubts) == ([1, 3, 5], [])
    assert [x for _, x in G.nodes(data="demand")] == [0, 40, 0, 8, 2]
    negative, condenser = G.graph["notes"]
    assert "first at '3'" in negative and "at [5]" in condenser
    G, doubts = doubted(POWER + "mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;")
    assert (G.nodes[2]["demand"], doubts) == (pytest.approx(0.04), [])


@pytest.mark.parametrize(
    ("more", "doubt"),
    [
        ("mpc.bus(2, PD) = 7;", "line 7 changes the demands"),
        ("mpc.gen(1, GEN_STATUS) = 0;", "sources are left out.*line 7"),
        ("mpc.line3p = [\n1 1 2 1 ];", "tables.*'line3p'"),
    ],
)
def test_what_matpower_leaves_out(more, doubt):
    with pytest.warns(rp.RelpolyWarning, match=doubt):
        assert ("sources" in read(POWER + more).graph) == ("gen" not in more)


def test_matpower_switches():
    G = read(POWER + "mpc.switch = [ 2 3 0 0 1 9 1; 3 5 0 0 0 9 1; 1 5 0 0 1 9 0 ];")
    assert list(G.edges(data="kind")) == [(1, 2, "branch"), (2, 3, "switch")]
