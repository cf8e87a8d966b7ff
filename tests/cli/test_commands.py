import csv
import importlib.util
import io
import json
import math
import re
import shutil
import sys
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from gmpy2 import mpq

import relpoly as rp
from relpoly.cli import commands, parser
from tests.enumeration import connected, expectation, f_form

DIAMOND = nx.Graph([(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)])
STORED = Path(__file__).parent / "stored"


def results(outcome):
    assert (outcome.status, outcome.err) == (0, "")
    return json.loads(outcome.out)["results"]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("atr diamond.txt", "p^5 + 5 p^4 q + 8 p^3 q^2"),
        ("atr diamond.txt -p 0.5", "0.4375"),
        ("atr diamond.txt -p 50% --method factoring --workers 1 --time-limit 1m", "0.4375"),
        ("atr -p 1/2 diamond.txt", "7/16"),
        ("atr diamond.txt -p 1/2 --node-p 0.5 --memory-limit 1GiB", "7/256"),
        ("atr diamond.txt -p 0,0.5 -p 1", "p    value\n0.0  0.0\n0.5  0.4375\n1.0  1.0"),
        ("atr diamond.txt -p 0:1/2:2 --csv", "p,value\n0,0\n1/2,7/16"),
        ("atr diamond.txt --form H", "i  H\n0  1\n1  3\n2  4"),
        ("two-terminal diamond.txt -s 1 -t 3 -p 1/2", "1/2"),
        ("two-terminal towns.csv --source=-c --target @d -p UP", "0.25"),
        ("k-terminal --terminals 0,1 2 3 diamond.txt -p 1/2", "7/16"),
        ("k-terminal towns.csv --terminals @d '+e, f' -p 1/3", "1/3"),
        ("edp weighted.json --weight w -p 1/3", "4"),
        ("apc weighted.json", "p"),
        ("menc weighted.json --root Oslo --weight w -p 1/3", "3"),
        ("node-reliability weighted.json -p up", "0.625"),
        ("atr weighted.json -p 1 --node-p up", "0.125"),
        ("unreliability weighted.json -q 1e-200", "1e-200"),
        ("unreliability towns.csv -q up --source=-c -t @d", "0.25"),
        ("minimum-cuts diamond.txt", "size:   2\ncount:  2"),
        ("domination diamond.txt --terminals 1 3", "2"),
        ("tutte-polynomial weighted.json --csv", "i,j,coefficient\n1,0,1"),
        ("chromatic-polynomial weighted.json --csv", "i,coefficient\n0,0\n1,-1\n2,1"),
        ("reachability weighted.json --root 1 -p 1/3 --csv", "node,reachability\n0,1/3\n1,1"),
        ("atr diamond.txt -p 0.5 --tolerance 1e-3", "value:      0.4375\ntolerance:  0.001"),
        ("menc diamond.txt --root 0,1,2 -p 1/2", "15/4"),
        ("menc --sources 0 1 2 diamond.txt -p 1/2", "15/4"),
        ("unreliability weighted.json -q 1/4 --weight w", "1/4"),
        ("unreliability weighted.json -q 1/4 --weight w --root 0", "3/20"),
        ("add-links diamond.txt -p 0.9 --csv", "source,target\n1,3"),
        ("add-links diamond.txt --strategy random --seed 1 --csv", "source,target\n1,3"),
    ],
)
def test_answers(relpoly, line, expected):
    assert relpoly(line) == (0, expected + "\n", "")


def test_every_command_is_wired_and_has_help(relpoly):
    assert commands.COMMANDS.keys() == parser.COMMANDS.keys()
    for command in parser.COMMANDS:
        assert f"  {command}  " in relpoly("--help").out
        assert relpoly(f"{command} --help").out.startswith(f"usage: relpoly {command} FILE")
    assert relpoly("--version").out.split()[1][0].isdigit()


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("polynomial", "atr diamond.txt"),
        ("values", "two-terminal diamond.txt -s 1 -t 3 -p 1/2 1"),
        ("supply", "supply town.inp -p 1/2"),
        ("supply_curve", "supply town.inp -p 1/2 1"),
        ("outage", "supply town.inp -p 1/2 --outage --limit 4"),
        ("groups", "importance town.inp -p 1/2 --groups ducts.csv --elements groups"),
        ("cuts", "likeliest-cuts town.inp -p 1/2 --measure supply"),
        ("availability", "availability mains.csv --failure-rate 1 --repair-time 1 --time-unit day"),
        ("lifetime", "lifetime mains.csv --failure-rate 0 --times 0 1"),
        ("signature", "survival-signature mains.csv --types kind"),
        ("relative", "enclose diamond.txt -p 0.5 --relative 0.1"),
        ("tolerance", "atr diamond.txt -p 0.5 --tolerance 0.1"),
    ],
)
def test_json_version_1_keeps_its_fields(relpoly, name, line):
    stored = json.loads((STORED / f"{name}_v1.json").read_text())
    assert stored.items() <= json.loads(relpoly(f"{line} --json").out).items()


def test_a_polynomial_in_json_reads_back(relpoly):
    document = json.loads(relpoly("atr diamond.txt --json --form power").out)
    poly = rp.Polynomial.from_json(json.dumps(document["polynomial"]))
    assert list(poly.coefficients()) == list(f_form(DIAMOND, connected(set(DIAMOND))))


def test_printed_bounds_hold_for_the_typed_probability(relpoly):
    points = [f"0.{i}" for i in range(1, 100, 3)]
    for command in ("enclose", "bounds"):
        table = relpoly(f"{command} diamond.txt --csv -p {' '.join(points)}").out
        for p, row in zip(points, csv.DictReader(io.StringIO(table)), strict=True):
            exact = expectation(DIAMOND, connected(set(DIAMOND)), Fraction(p))
            for read in (Fraction, float):
                assert exact - 1e-9 < read(row["lower"]) <= exact <= read(row["upper"])


def test_other_operations_match_the_library(relpoly):
    (found,) = results(
        relpoly("estimate diamond.txt -p 0.6 --root 1 --seed 3 --samples 1e3 --json")
    )
    G = rp.read_graph("diamond.txt")
    expected = rp.estimate(G, 0.6, measure=rp.ConnectedNodes(1), rng=3, samples=1000)
    assert found["value"] == expected.value
    assert (found["low"], found["high"]) == expected.confidence_interval()
    ranked = results(relpoly("importance diamond.txt -p 0.9 --measure edp --json"))
    expected = rp.importance(G, 0.9, measure=rp.DisconnectedPairs())
    assert {(x["source"], x["target"], x["key"]): x["importance"] for x in ranked} == expected
    assert [x["importance"] for x in ranked] == sorted(expected.values())
    assert results(relpoly("plan diamond.txt --json"))[0]["width"] == rp.plan(G).width
    bounds = json.loads(relpoly("bounds diamond.txt --method simple --json").out)
    assert bounds["lower"] == json.loads(rp.bounds(G, method="simple").lower.to_json())


def test_candidates_come_from_a_file(relpoly):
    Path("new.csv").write_text("from,to\n=A,@d\n")
    line = "add-links towns.csv -p up --link-p 0.9 --candidates new.csv --json"
    assert results(relpoly(line)) == [{"source": "=A", "target": "@d"}]


def test_huge_numbers_are_abbreviated_only_in_readable_output(relpoly):
    Path("bundle.txt").write_text("0 1\n" * 200)
    middle = str(math.comb(200, 100))
    for flags in ("", "--form F"):
        _, out, err = relpoly(f"atr bundle.txt {flags}")
        assert middle not in out and "--full" in err
    for flags in ("--full", "--full --form F", "--csv", "--json"):
        _, out, err = relpoly(f"atr bundle.txt {flags}")
        assert middle in out and not err


@pytest.mark.parametrize("flags", ["", "--csv", "--json"])
def test_numbers_past_the_digit_limit_of_python_print(relpoly, flags):
    Path("bundle.txt").write_text("0 1\n" * 50)
    expected = str(1 - (1 - mpq(1, 10**90)) ** 50)
    assert len(expected) > 2 * 4300
    assert expected in relpoly(f"atr bundle.txt -p 1/1e90 {flags}").out


def test_names_stay_text_in_a_spreadsheet(relpoly):
    rows = csv.reader(io.StringIO(relpoly("reachability towns.csv --root @d -p up --csv").out))
    assert [row[0] for row in rows] == ["node", "'=A", "$b^$", "'-c", "'@d", "'+e, f"]
    assert relpoly("atr - --csv", b"@\n").out == "graph,F\n'@,1\n"


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("edp $a^$.csv", "edp: $a^$.csv"),
        ("atr towns.csv -p 1/2 1", "reliability"),
        ("unreliability towns.csv -q 0 1e-6 0.1", "unreliability"),
        ("bounds towns.csv", "reliability"),
        ("enclose towns.csv -p 0.9", "guaranteed range"),
        ("estimate towns.csv -p 0.1:0.9:40 --samples 50", "confidence interval"),
        ("importance towns.csv -p up", "importance"),
        ("importance towns.csv -p up --kind reduction --elements nodes", "importance"),
        ("importance town.inp -p 0.9 --groups ducts.csv --elements groups", "trench"),
        ("supply town.inp -p 0.9", "risk of being cut off"),
        ("supply town.inp -p 0.9 0.99", "chance that every customer is supplied"),
        ("supply town.inp -p 0.9 --outage", "demand cut off"),
        ("likeliest-cuts towns.csv -p up", "0.75"),
        (
            "availability mains.csv --failure-rate 1 --repair-time 0.1,0.2 --time-unit day",
            "outages per day",
        ),
        ("lifetime mains.csv --failure-rate rate", "survival"),
        ("survival-signature mains.csv --types kind", "working: new"),
        ("add-links towns.csv -k 5 --strategy lowest-degree", "$b^$"),
    ],
)
def test_plots(relpoly, line, text):
    matplotlib = pytest.importorskip("matplotlib")
    Path("$a^$.csv").write_text(Path("towns.csv").read_text())
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        status, out, _ = relpoly(f"{line} --plot out.svg")
    assert status == 0 and out
    assert f">{text}<" in Path("out.svg").read_text()


@pytest.mark.parametrize(
    "line", ["atr -p", "enclose -p", "estimate --samples 9 -p", "unreliability -q"]
)
def test_one_point_gets_a_curve_with_whole_ticks(relpoly, monkeypatch, line):
    from matplotlib.figure import Figure

    drawn = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: drawn.append(figure))
    asked = 0.001 if "-q" in line else 0.999
    assert relpoly(f"{line} {asked} diamond.txt --plot out.png --csv").out.count("\n") == 2
    (ax,) = drawn[0].axes
    drawn[0].draw_without_rendering()
    marker, curve = (x.get_xdata() for x in ax.lines[:2])
    assert marker[0] == asked and len(curve) == 9 and curve[4] == asked
    assert not ax.xaxis.get_offset_text().get_text() + ax.yaxis.get_offset_text().get_text()


@pytest.mark.parametrize(
    "line",
    [
        "k-terminal --terminals 0 1 3 -p 0.9",
        "two-terminal -s 1 -t 3 --directed -p 0.9 --node-p 0.8",
        "edp -p 0.9 0.5",
        "apc -p 0.9",
        "menc --sources 1 3 -p 0.9",
        "unreliability --measure edp -q 0.1",
        "importance -p 0.9 --kind achievement --elements nodes --node-p 0.9",
        "reachability --root 0 -p 0.9 --directed",
        "availability --failure-rate 1 --repair-time 0.1",
    ],
)
def test_a_tolerance_is_kept_and_printed(relpoly, line):
    exact = results(relpoly(f"{line} diamond.txt --json")._replace(err=""))
    document = json.loads(relpoly(f"{line} diamond.txt --json --tolerance 1e-4").out)
    assert document["tolerance"] == 1e-4
    for found, row in zip(
        *(sorted(x, key=lambda r: r.get("node", 0)) for x in (document["results"], exact)),
        strict=True,
    ):
        assert found == pytest.approx(row, abs=1e-4)


def test_a_relative_guarantee_keeps_the_digits_of_a_rare_failure(relpoly):
    (row,) = results(relpoly("unreliability diamond.txt -q 1e-20 --relative 1e-6 --json"))
    assert row["value"] == pytest.approx(2e-40, rel=1e-6, abs=0)
    (row,) = results(relpoly("enclose diamond.txt -p 0.999999 --relative 1e-6 --json"))
    exact = 1 - expectation(DIAMOND, connected(set(DIAMOND)), Fraction("0.999999"))
    assert exact * 0.999999 < row["unreliability_low"] <= exact <= row["unreliability_high"]


def test_an_underflow_is_one_note(relpoly):
    Path("path.txt").write_text("".join(f"{v} {v + 1}\n" for v in range(400)))
    status, out, err = relpoly("atr path.txt -p 0.1 --plot out.svg")
    assert (status, out, err.count("\n")) == (0, "0.0\n", 1)
    assert err.startswith("relpoly: note:") and "-p as a fraction" in err


def test_a_stream_gives_one_line_a_graph(relpoly):
    graphs = nx.graph_atlas_g()[1:53]
    stream = b"".join(nx.to_graph6_bytes(G, header=False) for G in graphs)
    lines = [line.split("\t") for line in relpoly("atr -", stream).out.splitlines()]
    assert [code for code, _ in lines] == stream.decode().split()
    for G, (_, coefficients) in zip(graphs, lines, strict=True):
        assert list(map(int, coefficients.split())) == list(f_form(G, connected(set(G))))
    Path("two.g6").write_bytes(b">>graph6<<Bw\r\n:Bd\r\n")
    assert relpoly("atr two.g6 -p 1/2 1 --csv").out == "graph,value\nBw,1/2 1\n:Bd,1/4 1\n"
    documents = map(json.loads, relpoly("menc two.g6 --root 0 -p 1 --json").out.splitlines())
    assert [(x["graph"], x["results"][0]["value"]) for x in documents] == [("Bw", 3), (":Bd", 3)]


def test_a_fault_in_a_stream_names_its_line(relpoly):
    for line, stream in (("atr -", b"Bw\nBww\n"), ("menc - --root 2", b"Bw\nA_\n")):
        status, out, err = relpoly(line, stream)
        assert (status, out.count("\n"), err.count("line 2")) == (1, 1, 1)


def test_standard_input_takes_any_format(relpoly):
    status, out, err = relpoly("atr - -p p", b"Fiber\nfrom,to,p\na,b,0.25\n")  # valid graph6!
    assert (status, out) == (0, "0.25\n")
    assert err.startswith("relpoly: note:")
    assert relpoly("atr - -p 0.5", "a b\n".encode("utf-16")).out == "0.5\n"
    assert relpoly("atr - --format graph6") == (0, "", "")


def test_topohub(relpoly, monkeypatch):
    pytest.importorskip("topohub")
    from benchmarks.networks import load

    found = float(relpoly("atr topohub:sndlib/germany50 -p 0.99").out)
    assert found == pytest.approx(rp.atr(load("germany50"), 0.99), rel=1e-13, abs=0)
    assert "topohub:sndlib/germany50?" in relpoly("atr topohub:germany50").err
    monkeypatch.setitem(sys.modules, "topohub", None)
    assert "pip install topohub" in relpoly("atr topohub:sndlib/germany50").err
    if sys.platform != "win32":
        Path("topohub:sndlib").mkdir()
        Path("topohub:sndlib/germany50").write_text("1 2\n")
        assert relpoly("atr topohub:sndlib/germany50").out == "p\n"


def test_a_damaged_checkpoint_is_a_warning_of_one_line(relpoly):
    first = relpoly("atr diamond.txt --checkpoint saved")
    next(Path("saved").glob("*/*")).write_bytes(b"")
    status, out, err = relpoly("atr diamond.txt --checkpoint saved")
    assert (status, out, err.count("\n")) == (0, first.out, 1)
    assert err.startswith("relpoly: warning:")


@pytest.mark.parametrize("page", ["command-line.md", "report.md", "water-tutorial.md"])
def test_the_manuals_examples_run(relpoly, tmp_path, page):
    """Every line of an ``sh`` block succeeds, and a ``console`` block shows what is printed."""
    manual = (Path(__file__).parents[2] / "docs" / page).read_text("utf-8")
    (tmp_path / "links.csv").write_text("from,to,availability\nOslo,Bergen,0.9\n")
    wntr = Path(importlib.util.find_spec("wntr").origin).parent
    shutil.copy(wntr / "library/networks/Net3.inp", tmp_path)
    blocks = re.findall(r"^```(sh|console|text)\n(.*?)^```", manual, re.MULTILINE | re.DOTALL)
    for table in (text for _, text in blocks if text.startswith("group,")):
        (tmp_path / "groups.csv").write_text(table)
    examples = []
    for kind, text in blocks:
        lines = text.replace("\\\n", "").splitlines(keepends=True)
        if kind == "sh":
            examples += [(line.split("#")[0], None) for line in lines]
        elif kind == "console":
            examples.append((lines[0], "".join(lines[1:])))
    assert examples
    for line, printed in examples:
        status, out, _ = relpoly(line.split("relpoly ")[1], stdin=b"CV\nC]\n" * ("geng" in line))
        assert status == 0 and (out or " -o " in line) and printed in (None, out), line
