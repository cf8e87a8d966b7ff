"""The page, as the command writes it."""

import base64
import json
import re
from html.parser import HTMLParser
from pathlib import Path

import pytest

import relpoly as rp
from relpoly.report import findings, outages, parts, study
from tests.cli.conftest import relpoly  # noqa: F401

SECTIONS = ["links that matter", "most at risk", "likeliest ways", "How large", "read and assumed"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.html, self.tags, self.attributes, self.words = html, set(), [], []
        self.feed(html)
        self.text = " ".join(" ".join(self.words).split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.words.append(data)


@pytest.fixture
def report(relpoly):  # noqa: F811
    def run(line):
        status, out, err = relpoly(f"report {line} -o out.html")
        assert (status, out) == (0, ""), err
        return Page(Path("out.html").read_text("utf-8"))

    return run


def test_the_figures_of_a_town(report):
    page = report("town.inp -p 0.9")
    for expected in (
        *SECTIONS,
        "72.9% chance that every customer is supplied",
        "20.7% of the demand is cut off",  # (1.5 * 0.1 + 2.5 * 0.271) / 4
        "matters most is pipe P1 (R – A)",
        "1 B 2.5 27.1%",
        "1 pipe P1 (R – A) 1 in 10 2 100%",
        "4 100% 10.0% 1 in 10",
        "1 can be used in one direction only",
        "Tanks are not counted",
    ):
        assert expected in page.text


def test_rates_and_repair_times(report):
    flags = "--failure-rate 1 --repair-time 6 --time-unit day --repair-unit hour"
    page = report(f"mains.csv --sources a {flags}")
    for expected in (
        "4.00% of the demand",
        "0.32 outages per day",
        "lasts 3 hours",
        "15 days a year",
    ):
        assert expected in page.text


def test_without_sources_it_is_on_all_nodes(report):
    page = report("diamond.txt -p 0.5")
    assert "43.8% chance that all nodes are connected" in page.text
    assert all(title in page.text for title in SECTIONS) and "ustomer" not in page.text
    Path("dry.inp").write_text("[JUNCTIONS]\nA 0 1\nB 0 1\n[PUMPS]\nU A B POWER 1\n")
    assert "50.0% chance that all nodes" in report("dry.inp -p 0.5").text


def test_groups_are_ranked(report):
    text = report("town.inp -p 1 --groups ducts.csv").text
    # With the vault down all is lost. With it up, the trench takes 5/8 of the demand half the time.
    assert "1 trench 50.0% 46.9% 48.4% 2 vault 25.0% 68.8% 35.5%" in text


def test_names_stay_text_and_nothing_is_loaded(report):
    names = ["<script>alert(1)</script>", '"><img src=x onerror=y>', "</title></svg>{{7*7}}"]
    edges = [{"source": names[i], "target": names[i - 1], "id": names[i]} for i in range(3)]
    Path("&lt.json").write_text(json.dumps({"nodes": [{"id": x} for x in names], "edges": edges}))
    Path("g.csv").write_text(f"group,p,node\n<iframe>,0.9,{names[0]}\n")
    page = report("'&lt.json' -p 0.9 --groups g.csv")
    assert all(name in page.text for name in (*names, "<iframe>", "&lt.json"))
    assert not page.tags & {"script", "iframe", "link", "a"} and page.html.count("<img") == 1
    assert not re.search(r"https?:|url\(|@import", page.html)
    (image,) = [value for name, value in page.attributes if name in ("src", "href", "onerror")]
    svg = base64.b64decode(image.removeprefix("data:image/svg+xml;base64,")).decode()
    assert "script" not in svg and not re.search('href="[^#]', svg)


@pytest.mark.parametrize(
    "part", ["loss", "gains", "risks", "cuts", "interruptions", "affordable_outages"]
)
def test_a_part_that_is_out_of_reach_leaves_the_rest(report, monkeypatch, part):
    def refuse(*_):
        raise rp.LimitExceeded("the time_limit ran out")

    monkeypatch.setattr(parts if "outages" in part else findings, part, refuse)
    page = report("town.inp --failure-rate 1 --repair-time 0.1")
    assert page.text.count("could not be computed in the time allowed") == 1 + (part == "loss")
    assert all(title in page.text for title in SECTIONS)
    assert page.html.count("<table>") == 5 - (part not in ("loss", "interruptions"))


def test_a_slow_outage_curve_is_a_short_one(report, monkeypatch):
    Path("path.txt").write_text("".join(f"{v} {v + 1}\n" for v in range(50)))
    assert "50 100% 1.00%" in report("path.txt -p 0.99 --sources 0").text
    monkeypatch.setattr(outages, "_EXTRA_SECONDS", 0)
    text = report("path.txt -p 0.99 --sources 0").text
    assert "30 60% 19.0%" in text and "Larger outages are possible" in text  # 1 - 0.99 ** 21


def test_guarantees_hold_the_exact_figures(report, monkeypatch):
    monkeypatch.setattr(study, "plan", lambda *_, **__: rp.Plan(30, 1e20, 1e20, 1e11))
    text = report("mains.csv --sources a --failure-rate 1 --repair-time 0.25").text
    ranges = re.findall(r"uaranteed between ([\d.]+)%? and ([\d.]+)", text)
    for (low, high), exact in zip(ranges, (4, 4, 0.32), strict=True):
        assert 0.99 * exact < float(low) <= exact <= float(high) < 1.01 * exact
    assert "lasts 0.125 units" in text and "Each risk is guaranteed" in text


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("a b\nc d\nd e\n", "-p 0.9 --sources c", "2 customers cannot be reached from any source"),
        ("a b\nc d\nd e\n", "-p 0.9", "2 nodes cannot be reached from d"),
        ("a b\n", "-p 1", "100% chance"),
        ("a b\n", "-p 0 --sources a", "100% of the demand"),
        ("a a\n", "-p 0.5", "1 node and 1 link"),
        ("a b\n", "-p 0.5 --sources a b", "No failure of links"),
        ("a b\n", "--failure-rate 0 --repair-time 1", "0 outages"),
        ("a b\na b\n", "-p 0.9999999999", "over 99.9999999%"),
    ],
)
def test_odd_networks(report, text, flags, expected):
    Path("odd.txt").write_text(text)
    assert expected in report(f"odd.txt {flags}").text
