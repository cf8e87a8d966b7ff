"""Edge lists that are not what they seem, and those that are."""

import io

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from relpoly.io import table
from relpoly.io.reader import read_bytes
from tests.io.samples import content, doubted, pairs, read

PATH = [("a", "b"), ("b", "c"), ("c", "d")]
NUMBERED = [(1, 2), (2, 3), (3, 4)]
KITE = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
ROWS = "".join(f"{u} {v}\n" for u, v in KITE)


@pytest.mark.parametrize(
    ("text", "edges", "doubt"),
    [
        (f"4 5\n{ROWS}", KITE, "line 1.*count"),
        (f"4\n{ROWS}", KITE, "line 1.*count"),
        (f"4\n5\n{ROWS}", KITE, "line 1.*count"),
        (f"4 4 5\n{ROWS}", KITE, "line 1.*count"),
        (f"5 4\n{ROWS}", [(5, 4), *KITE], "line 1.*header=True"),
        ("4 3\n1 2\n2 3\n3 4", [(4, 3), *NUMBERED], "could count.*header=True"),
        ("0,1\na,b\nb,c\nc,d", PATH, "column numbers"),
        ("0,1,2\n1,2,0.5\n2,3,0.5\n3,4,0.9", NUMBERED, "column numbers"),
        (",0,1\n0,1,2\n1,2,3\n2,3,4", NUMBERED, "column numbers"),
        ("from,to,length\n,,km\na,b,1\nb,c,2\nc,d,3", PATH, "line 2.*units"),
        ("from,to,length\n-,-,km\nstr,str,float\na,b,1\nb,c,2\nc,d,3", PATH, "line 2.*units"),
        ("from,to\nint,int\n1,2\n2,3\n3,4", NUMBERED, "line 2.*units"),
        ("from,to\nstring,string\na,b\nb,c\nc,d", PATH, "line 2.*units"),
        ("from,to\na,b\nb,c\nsource,target\nc,d", PATH, "line 4.*second header"),
        ("a;b,0.5\nb;c,0.25\nc;d,0.5", PATH, "delimiter="),
        ("a,b 7 0\nb,c 8 0\nc,d 9 1", PATH, "delimiter=','"),
        ("a,1 b,2\nb,2 c,3", None, "delimiter=','"),
        ("1 2\n2 3\n3 l", [("1", "2"), ("2", "3"), ("3", "l")], "'l' on line 3"),
        ("1 2\n2 3\n03 1", [("1", "2"), ("2", "3"), ("03", "1")], "'03' on line 3"),
        ("x y\na b\nb c\nc d", [("x", "y"), *PATH], "joins nothing else"),
        ("a b\nb c\na;c b", [*PATH[:2], ("a;c", "b")], "'a;c' on line 3.*delimiter"),
        ("Oslo,Bergen\nBergen,OSLO", [("Oslo", "Bergen"), ("Bergen", "OSLO")], "two nodes"),
        ("km,kv,von,nach\n5,20,a,b\n5,20,b,c", [(5, 20), (5, 20)], "columns 3 and 4"),
    ],
)
def test_a_doubt_is_a_warning_and_a_note(text, edges, doubt):
    with pytest.warns(rp.RelpolyWarning, match=doubt) as caught:
        G = rp.read_graph(io.StringIO(text), header=True if "von" in text else None)
    assert pairs(G.edges) == pairs(edges or [("a,1", "b,2"), ("b,2", "c,3")])
    assert len(G) == len({v for edge in G.edges() for v in edge})
    assert str(caught[0].message) in G.graph["notes"]
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("text", "options", "edges"),
    [
        (ROWS, {}, KITE),
        ("3 2\n2 1\n1 3", {}, [(3, 2), (2, 1), (1, 3)]),
        ("s 1\n1 2\n2 t", {}, [("s", "1"), ("1", "2"), ("2", "t")]),
        ("Plant 1,Town 1\nPlant 1,Town 2", {}, [("Plant 1", "Town 1"), ("Plant 1", "Town 2")]),
        (
            "Ulm, DE\tRom, IT\nUlm, DE\tGap, FR",
            {},
            [("Ulm, DE", x) for x in ("Rom, IT", "Gap, FR")],
        ),
        ("Bus 0,Bus 1\nBus 2,Bus 3", {}, [("Bus 0", "Bus 1"), ("Bus 2", "Bus 3")]),
        ("from,to\nbus3,bus4\nbus1,bus2", {}, [("bus3", "bus4"), ("bus1", "bus2")]),
        ("bus0,bus1\na,b\nb,c\nc,d", {}, PATH),
        ("Title\nfrom,to,km\na,b,n/a\nb,c,2\nc,d,3", {}, PATH),
        ("from,to,2020,2021\na,b,1,2\nb,c,2,3\nc,d,3,4", {}, PATH),
        ("InitialNode,FinalNode,Circuit\na,b,x\nb,c,x\nc,d,x", {}, PATH),
        ("name,bus0,bus1,x,type\nL1,a,b,1,\nL2,b,c,1,\nL3,c,d,1,", {}, PATH),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}", {}, [("(0, 0)", "(0, 1)"), ("(0, 1)", "(1, 1)")]),
        (f"4 5\n{ROWS}", {"header": False}, [(4, 5), *KITE]),
        (f"4 5\n{ROWS}", {"header": True}, KITE),
        ("4 3\n1 2\n2 3\n3 4", {"header": True}, NUMBERED),
        ("x y\na b\nb c\nc d", {"header": True}, PATH),
        ("0,1\na,b", {"header": False}, [("0", "1"), ("a", "b")]),
        ("a;b,x\nb;c,y", {"delimiter": ",", "header": False}, [("a;b", "x"), ("b;c", "y")]),
    ],
)
def test_no_doubt(text, options, edges):
    G, doubts = doubted(text, **options)
    assert (pairs(G.edges), doubts) == (pairs(edges), [])


@pytest.mark.parametrize("header", [None, True])
def test_named_columns_over_a_header_whose_last_column_is_empty(header):
    text = "nr,von,nach,km,art\n0,a,b,1,\n1,b,c,1,\n2,c,d,1,\n"
    G = read(text, columns=["id", "source", "target", "km", "kind"], header=header)
    assert pairs(G.edges) == pairs(PATH)


def test_a_count_of_nodes_keeps_the_isolated_ones():
    assert sorted(read(f"5 5\n{ROWS}")) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0", "adjacency matrix"),
        (",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0", "adjacency matrix"),
        ("name,plant,town\nT1,A,X\nT2,A,Y\nT3,B,X", "header or an edge|ends of an edge"),
        ("name,plant,town,km\nT1,A,X,1\nT2,A,Y,2\nT3,B,X,3", "ends of an edge"),
        ("from,to\na,b\nsource,target,owner\nc,d,x", "line 3.*second header"),
        ("a b {'p': np.load('x')}", "plain values"),
        ("a b {'p': np.float64(print(1))}", "plain values"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(rp.InputError, match=message):
        read(text)


def test_numpy_scalars_as_networkx_writes_them():
    data = {"p": np.float32(0.5), "n": np.int64(-3), "up": np.True_, "by": np.str_("x")}
    file = io.BytesIO()
    nx.write_edgelist(nx.Graph([(0, 1, data)]), file)
    assert read_bytes(file.getvalue())[0][1][0] == data


def test_pypsa():
    lines = "name,bus0,bus1,s_nom,length,active\n0,1,2,9,7.5,True\n1,2,3,9,4,False\n"
    G = read(lines, directed=True)
    assert (list(G), list(G.edges(data="one_way"))) == ([1, 2, 3], [(1, 2, False)])
    assert list(read(lines, inactive="keep").edges(data="length")) == [(1, 2, 7.5), (2, 3, 4)]
    links = "name,bus0,bus1,bus2,p_nom,p_min_pu\nx,a,b,,5,-1\ny,b,c,d,5,0\n"
    G, (doubt,) = doubted(links, directed=True)
    assert list(G.edges(data="one_way")) == [("a", "b", False), ("b", "c", True)]
    assert "line 3 has a bus2" in doubt


cells = st.sampled_from(["a", "b c", "7", "8", "0.5", "1e-3", "1.250", '"d\ne"', " f", "", "-2"])


@given(st.lists(st.tuples(*[st.sampled_from(["a", "b c", "7"])] * 2, cells), min_size=1))
def test_plain_lines_read_as_the_others_do(rows):
    def text(end):
        return "from,to,x\n" + "\n".join(",".join(row) + end for row in rows)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "_BATCH", 3)
        quick = read(text(""))
    assert content(quick) == content(read(text(" ")))
