"""EPANET and MATPOWER: the formats of water and power networks."""

from importlib.resources import files

import pytest

import relpoly as rp
from tests.io.samples import SAMPLES, read, sample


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
