"""Rates, repairs and types. mains.csv has two parallel links, so the values are worked by hand."""

import json
import math

import pytest


def rows(relpoly, line):
    outcome = relpoly(f"{line} --json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)["results"]


@pytest.mark.parametrize(
    "flags",
    [
        "--failure-rate 1 --repair-time 1/4",
        "--failure-rate rate --per km --repair-time 6 --time-unit day --repair-unit hour",
    ],
)
def test_availability(relpoly, flags):
    (row,) = rows(relpoly, f"availability mains.csv {flags}")
    found = [row[name] for name in ("value", "unavailability", "frequency", "mean_outage")]
    assert found == pytest.approx([0.96, 0.04, 0.32, 0.125])


def test_each_link_has_its_own_repair_time(relpoly):
    (row,) = rows(relpoly, "availability mains.csv --failure-rate rate --repair-time repair")
    assert (row["repair_time"], row["mean_outage"]) == (None, pytest.approx(1 / 6))


def test_links_without_a_length_get_the_default(relpoly):
    line = "lifetime town.inp --failure-rate 1/100 --per length --per-default 0 -s A -t B"
    _, out, err = relpoly(line)
    assert out == "inf\n" and "links with no length: 1" in err


def test_lifetime(relpoly):
    assert rows(relpoly, "lifetime mains.csv --failure-rate rate") == [
        {"mean": pytest.approx(7 / 3)}
    ]
    line = "lifetime mains.csv --distribution 'weibull_min(2, scale=10)' --per km --times 0:10:2"
    expected = 1 - (1 - math.exp(-1)) * (1 - math.exp(-2))
    assert rows(relpoly, line) == [
        {"t": 0, "survival": 1},
        {"t": 10, "survival": pytest.approx(expected)},
    ]


def test_survival_signature(relpoly):
    out = relpoly("survival-signature diamond.txt --csv").out.split()
    assert (out[0], out[4]) == ("working_edges,count,probability", "3,8,0.8")
    found = rows(relpoly, "survival-signature diamond.txt --elements nodes -s 1 -t 3")
    assert [row["count"] for row in found] == ["0", "0", "0", "2", "1"]


def test_likeliest_cuts(relpoly):
    out = relpoly("likeliest-cuts towns.csv -p up -k 2 --csv").out.splitlines()
    assert [line.split(",")[0] for line in out] == ["cut", "1", "2", "2"]
    assert out[1] == "1,0.75,'-c,'@d,0"
