import csv
import io

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from relpoly.io.reader import read_bytes
from tests.io.samples import pairs, read, sample
from tests.strategies import multigraphs

CLEAN = [("a", "b", {"p": 0.999}), ("a", "b", {"p": 0.5}), ("b", "c", {"p": 1.0})]


@pytest.mark.parametrize(
    "text",
    [
        "a b 0.999\na b .5\nb c 1",
        "a b 0,999\na b 0,5\nb c 1",
        "a\tb\t0.999\na  b 0.5\nb\t\tc\t1",
        "a\t\tb\t0.999\na\t\tb\t0.5\nb\t\tc\t1",
        "a,b,99.9%\na,b,50 %\nb,c,100%",
        "a|b|9.99E-01\na|b|0.5\nb|c|1",
        "SOURCE;Target;Probability\na;b;0,999\na;b;0,5\nb;c;1,000",
        "sep=;\nNode 1;Node 2;Availability (%)\na;b;99,9\na;b;50\nb;c;100%",
        'u,v,p\n"a" , "b","0,999"\n \'a\', “b” ,0.5\n,,\n\nb,c,1,,\n',
        "Links from A to B, 2024\n\nfrom,to,p\na,b,0.999\na,b,0.5\nb,c,1",
        "My net,,\nExported: 1 May\n,,\nfrom,to,p\na,b,0.999\na,b,0.5\nb,c,1",
        "One\nTwo words\nand then three\nfrom_node to_node p\na b 0.999\na b 0.5\nb c 1",
        "Netz\nVon;Nach;p\na;b;0,999\na;b;0,5\nb;c;1",
        "# it's, a; note\n% more\na,b,0.999 # first\n// a,c,0.1\na,b,0.5\nb,c,1",
        "p,to,from\n0.999,b,a\n0.5,b,a\np,to,from\n1,c,b",
        "```csv\nu,v,p\na,b,0.999\na,b,0.5\nb,c,1\n```",
        "# u v reliability\na b 0.999\na b 0.5\nb c 1",
        "a b {'p': 0.999}\na b {'p': 0.5}\nb c {'p': 1}",
        "u,v,p\na\xa0,b,0.999\n\u200ba,b,0.5\nb,c,1",
    ],
)
def test_spellings(text):
    assert list(read(text).edges(data=True)) == CLEAN


@pytest.mark.parametrize("other", ["OSLO", "Oslo.", "Ｏｓｌｏ"])
def test_names_that_look_alike_are_noted(other):
    (note,) = read(f"Oslo,Bergen\nBergen,{other}\n").graph["notes"]
    assert "'Oslo'" in note and "(line 2) are read as two nodes" in note


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 0.5\n2 3 12.5", "line 2: '12.5' is not a probability"),
        ("1 2 1\n2 3 1", "line 1.*only 0 or 1"),
        ("1 2 0.5\n2 3", "line 2.*2 cells"),
        ("1 0.5\n2 0.5", "line 1.*fraction in place of a node"),
        ("1,2,0,5\n2,3,0,9", "line 1.*4 columns and no header"),
        ("u,v,p\n1,2,0,5", "line 2.*4 cells"),
        ("u,v,p\n1,2,0.5\n2,3,99", "line 3: '99' in 'p' is not a probability"),
        ("u,v,p\n1,2,0.5\n2,3,nan", "line 3: 'nan'"),
        ("u,v,p\n1,2,0.5\n2,3,", "line 3.*no value"),
        ("u,v,p\n1,,0.5", "line 2.*'v' is empty"),
        ("u,v,prob,reliability\n1,2,0.5,0.6", "probability="),
        ("u,v,x,X\n1,2,3,4", "line 1.*same name"),
        ('u,v\n1,2\n"2,3\n3,4', "line 3.*quote"),
        ('u,v\n"1,2\n2",3\n3,4', "line 2.*runs over lines"),
        ("u,v\n1,2\n#N/A,3", "line 3.*spreadsheet error"),
        ("u\tv\tlength\n1\t2\t1,234", "line 2.*decimal="),
        ("Von,Nach\nBonn,Ulm\nUlm,Kiel", "line 1.*header or an edge"),
        ("source target\nsource a\na target", "line 1.*names a node too"),
        ("1,2\nsource,target\n2,3", "line 1.*above a header"),
        ("Rail\nBonn Ulm\nUlm Kiel", "line 1.*title or an isolated node"),
        ("1 2\n2 3\n3", "line 3.*not an edge"),
        ("a,b\nb,c\nc d", "line 3.*not an edge"),
        ("1 2\n2 3\nEOF", "line 3.*remark"),
        ("u,v\nb,#1\n#1,c", "line 3.*comment or an edge"),
        ("nr,von,nach\n1,a,b\n2,b,c", "line 1.*ends of an edge"),
        ("a b {'p': print(1)}", "line 1.*plain values"),
        ("source,target", "no edges"),
        ("from,to\n1,\n2,", "no edges"),
        ("from,to\n1,2\nn/a,3", "line 3.*missing value"),
        ("from,to\n-,-\n1,2", "line 2.*missing value"),
        ("from,to\na,b # c", "line 2.*comment or be part"),
        ("from,to,p\na,b,0.5\nConfidential", "line 3.*remark"),
    ],
)
def test_broken_and_ambiguous(text, message):
    with pytest.raises(rp.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "head", ["u,v,length", "# u,v,length", "Von,Nach,Länge", "u,v,q", "u,v,P (MW)", "# u v km"]
)
def test_other_columns_are_never_probabilities(head):
    G = read(f"{head}\n1,2,0.5\n2,3,0.25")
    assert [list(data.values()) for *_, data in G.edges(data=True)] == [[0.5], [0.25]]
    assert not nx.get_edge_attributes(G, "p")


def test_attributes():
    assert sample("net.csv")["Genève"]["New Bern"][0] == {"p": 0.9, "length": 130, "owner": "road"}
    G = read('ID;From;To;Km;Key;Note\n7;1;2;1.234,5;0;"a;\n""b"""\n8;1;2;1.234;0;')
    assert list(G[1][2].values()) == [
        {"id": 7, "km": 1234.5, "key": 0, "note": 'a;\n"b"'},
        {"id": 8, "km": 1234, "key": 0},
    ]


@pytest.mark.parametrize("cell", ["9.995E-01", "1.234e+03", "1,234E+03", "123.456e0"])
def test_three_decimals_before_an_exponent_are_no_thousands(cell):
    assert read(f"u;v;km\n1;2;{cell}")[1][2][0]["km"] == float(cell.replace(",", "."))


def test_options():
    def data(text, **options):
        return next(iter(read(text, **options).edges(data=True)))

    assert data("1 2 0.5", columns=["source", "target", "length"]) == (1, 2, {"length": 0.5})
    assert data("x 1 2", columns=["id", "target", "source"]) == (2, 1, {"id": "x"})
    assert data("1 2 0.5", probability=False) == (1, 2, {"column3": 0.5})
    assert data("u v p Up\n1 2 40 90%", probability="UP") == (1, 2, {"p": 0.9, "p_in_file": 40})
    assert data("u;v;km\n1;2;1,234", decimal=",") == (1, 2, {"km": 1.234})
    assert data("u;v;km\n1;2;1,234", decimal=".") == (1, 2, {"km": 1234})
    assert data("Von,Nach\nBonn,Ulm", header=True) == ("Bonn", "Ulm", {})
    assert data("from,to\nBonn,Ulm", header=False) == ("from", "to", {})
    assert data("a b:c,d", delimiter=":") == ("a b", "c,d", {})


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("1 2\n2 -3\n7", [1, 2, -3, 7]),
        ("1 2\n2 x", ["1", "2", "x"]),
        ("007 7\n7 8", ["007", "7", "8"]),
        ("1.0,2\n2.0,3", [1, 2, 3]),
        ("1E+00,2\n２,1", [1, 2]),
        ("1.1 1.10\n1.1 2", ["1.1", "1.10", "2"]),
        ("u v\nv w", ["u", "v", "w"]),
        ("node1 node2\nnode2 node3", ["node1", "node2", "node3"]),
        ("a b\nc d", ["a", "b", "c", "d"]),
        ("u,v\ne\u0301,O'Hare\né,Pump #3\nNew York,", ["é", "O'Hare", "Pump #3", "New York"]),
    ],
)
def test_node_names(text, nodes):
    assert list(read(text)) == nodes


@given(multigraphs().filter(lambda G: G.size()))
def test_what_networkx_and_numpy_write(G):
    written, saved = io.BytesIO(), io.BytesIO()
    nx.write_edgelist(G, written)
    np.savetxt(saved, list(G.edges()), header="source target")
    for file in (written, saved):
        assert pairs(read_bytes(file.getvalue()).edges) == pairs(G.edges)


@given(
    st.lists(st.tuples(*[st.text("ab ,;\"'ü", max_size=4).map("x{}y".format)] * 2), min_size=1),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_the_csv_module_writes(edges, delimiter, quoting):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, quoting=quoting).writerows([("from", "to"), *edges])
    assert pairs(read(file.getvalue()).edges) == pairs(edges)


def test_never_fails_is_read_as_a_truth_value():
    G = read("from,to,never_fails\na,b,Yes\nb,c,False\nc,d,")
    assert rp.atr(G, 0.5) == 0.25
