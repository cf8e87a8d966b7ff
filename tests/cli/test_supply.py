"""Sources, demands, directions and groups. The values for town.inp are worked by hand."""

import json
import re
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import pytest

import relpoly as rp
from relpoly.report import study


def answer(relpoly, line):
    outcome = relpoly(f"{line} --json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def risks(document):
    return {row["node"]: row["risk"] for row in document["results"]}


@pytest.mark.parametrize(
    ("flags", "supply", "expected"),
    [
        ("", "1/8", {"B": "7/8", "A": "1/2"}),
        ("--no-directed", "5/16", {"B": "11/16", "A": "1/2"}),
        ("--tanks", "15/32", {"B": "7/16", "A": "11/32"}),
        ("--sources T", "5/16", {"A": "11/16", "B": "1/2"}),
        ("--targets C", "1/4", {"C": "3/4"}),
        ("--node-p 1/2", "1/128", {"B": "127/128", "A": "7/8"}),
        ("--groups ducts.csv", "3/64", {"B": "61/64", "A": "5/8"}),
    ],
)
def test_supply(relpoly, flags, supply, expected):
    found = answer(relpoly, f"supply town.inp -p 1/2 {flags}")
    assert list(risks(found).items()) == list(expected.items())
    lost = sum(Fraction(row["expected_loss"]) for row in found["results"])
    assert Fraction(found["demand_lost"]) == lost
    if flags != "--tanks":
        assert found["supply"] == supply


def test_the_file_is_all_that_is_needed_and_what_was_assumed_is_said(relpoly):
    status, out, err = relpoly("supply town.inp -p 0.5")
    assert status == 0 and "0.125" in out and "2.9375 of 4" in out
    for assumed in ("['R']", "--tanks", "one direction only: 1", "base demand: 2"):
        assert err.count(assumed) == 1
    assert relpoly("supply town.inp --form power --csv").out.startswith(
        "i,power\n0,0\n1,0\n2,0\n3,1"
    )


def test_released_commands_still_read_pumps_as_two_way(relpoly):
    assert relpoly("two-terminal town.inp -s R -t B -p 1/2").out == "5/16\n"
    assert relpoly("two-terminal town.inp -s R -t B -p 1/2 --directed").out == "1/8\n"
    assert "B,5/16" in relpoly("reachability town.inp --root R -p 1/2 --csv").out
    assert "B,1/8" in relpoly("reachability town.inp -p 1/2 --csv").out
    assert relpoly("unreliability town.inp --measure demand -q 1/2").out == "47/64\n"
    assert relpoly("unreliability town.inp --measure supply -q 1/2").out == "7/8\n"


def test_tiny_chances_keep_their_digits(relpoly):
    found = answer(relpoly, "supply diamond.txt --sources 0 -p 0.999999999999999999999")
    assert risks(found) == pytest.approx({1: 1e-42, 3: 1e-42, 2: 4e-63}, rel=1e-12, abs=0)
    assert found["share_lost"] == pytest.approx(2e-42 / 3, rel=1e-12, abs=0)
    found = answer(relpoly, "supply town.inp -p 1e-20")
    assert found["supply"] == pytest.approx(1e-60, rel=1e-12, abs=0)


def test_a_customer_that_is_never_reached_is_noted(relpoly):
    _, out, err = relpoly("supply diamond.txt --sources 1 --directed -p 1 --csv")
    assert "every link works: 1, [0]" in err and out.splitlines()[1].startswith("0,1.0,1.0")


def test_the_outage_distribution_is_in_a_unit_that_suits_the_demands(relpoly):
    found = answer(relpoly, "supply town.inp -p 1/2 --outage")
    law = {row["size"]: row["probability"] for row in found["results"] if row["probability"] != "0"}
    assert (found["unit"], law) == ("1/2", {"0": "1/8", "5/2": "3/8", "4": "1/2"})
    _, out, err = relpoly("supply town.inp -p 0.5 --outage --unit 2 --limit 1")
    assert "units of 2: 2" in err and out.split()[-3:] == ["2", "0.875", "0.875"]


def test_past_exact_reach_it_turns_to_a_guarantee(relpoly):
    Path("dense.txt").write_text("".join(f"{u} {v}\n" for u, v in combinations(range(9), 2)))
    line = "supply dense.txt --sources 0 -p 0.9"
    exact = answer(relpoly, line)
    assert exact["share_lost_error"] == exact["risk_error"] == 0
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(study, "plan", lambda *_, **__: rp.Plan(30, 1e20, 1e20, 1e11))
        found, text = answer(relpoly, line), relpoly(line).out
    assert text.count("guaranteed within") == 3
    for name in ("unsupplied", "share_lost"):
        assert abs(found[name] - exact[name]) <= found[f"{name}_error"] < 1e-3 * exact[name]
    assert risks(found) == pytest.approx(risks(exact), abs=found["risk_error"])


def test_readable_text_keeps_the_digits_of_its_guarantee(relpoly):
    out = relpoly("supply town.inp -p 0.7777 --tolerance 1e-12").out
    value, error = re.search(r"is not: +(\S+), guaranteed within (\S+)", out).groups()
    exact = 1 - Fraction("0.7777") ** 3
    assert abs(Fraction(value) - exact) <= float(error) <= 1e-12
    assert abs(Fraction(re.search(r"B +2.5 +(\S+)", out)[1]) - exact) <= 1e-12


@pytest.mark.parametrize(
    "text",
    [
        "Ducts, 2026\n\nGroup;Availability (%);From;To\nx;50;C;A\nx;50,0;B;C\n",
        "\ufeffsrlg\tfailure probability\tpipe\r\nx\t0.5\tP2\r\n\r\nx\t\tP3\r\n",
        "group,q,link,from,to,key,remark\nx,0.5,P2,A,C,0,old\nx,5.000E-01,,B,C,,\n",
    ],
)
def test_groups_as_people_write_them(relpoly, text):
    Path("g.csv").write_text(text, "utf-8", newline="")
    assert answer(relpoly, "supply town.inp -p 1/2 --groups g.csv")["supply"] == "1/16"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no row names the columns"),
        ("group,p,link\n", "no group"),
        ("group,link\nx,P1\n", "line 1: the columns are"),
        ("group,failure rate,link\nx,0.1,P1\n", "line 1: the columns are"),
        ("group,p,link,pipe\nx,1,P1,P2\n", "two columns"),
        ("group,p,link\nx,0.9,P1\nx,0.8,P2\n", "line 3: the group 'x' has another p"),
        ("group,p,link\nx,0.9,P1\n,,P2\n", "line 3: the row names no group"),
        ("group,link,p\nx,P1,0,9\n", "line 2: the row has 4 cells"),
        ("group,p,link\nx,99,P1\n", "line 2: '99' in 'p'"),
        ("group,p,link\nx,,P1\n", "no probability"),
        ("group,p,link\nx,0.9,\n", "no member"),
        ("group,p,link\nx,0.9,P9\n", "line 2: no link has the id 'P9'"),
        ("group,p,from,to\nx,0.9,R,B\n", "no link joins 'R' and 'B'"),
        ("group,p,from,to\nx,0.9,R,\n", "both its ends"),
        ("group,p,link,from,to\nx,0.9,P2,R,A\n", "between these nodes"),
        ("group,p,node\nx,0.9,Q\n", "line 2: 'Q' is not a node"),
    ],
)
def test_a_bad_file_of_groups_is_refused(relpoly, text, cause):
    Path("g.csv").write_text(text)
    status, out, err = relpoly("supply town.inp -p 0.9 --groups g.csv")
    assert (status, out) == (1, "") and "g.csv: " in err and cause in err


@pytest.mark.parametrize("command", ["enclose", "estimate --seed 1"])
def test_other_commands_take_the_same_question(relpoly, command):
    line = f"{command} town.inp -p 0.5 --measure supply --groups ducts.csv"
    (row,) = answer(relpoly, line)["results"]
    assert row.get("lower", row.get("low")) <= 3 / 64 <= row.get("upper", row.get("high")) < 0.06
