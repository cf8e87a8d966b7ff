"""What the command says about a file, and that following its advice gives the right graph."""

import re
from pathlib import Path

import pytest


def run(relpoly, text, line):
    Path("net.txt").write_text(text)
    return relpoly(line.replace("FILE", "net.txt"))


def test_a_disconnected_graph_is_noted_with_its_smallest_component(relpoly):
    status, out, err = run(relpoly, "a b\nb c\nx y\nc d\ne f\nf g\n", "atr FILE -p 0.5")
    assert (status, out, err.count("\n")) == (0, "0.0\n", 1)
    assert "3 components" in err and "['x', 'y']" in err


def test_a_doubt_is_printed_once(relpoly):
    status, out, err = run(relpoly, "0,1\nx,y\ny,z\n", "atr FILE -p 1/2")
    assert (status, out, err.count("\n")) == (0, "1/4\n", 1)
    assert err.startswith("relpoly: note:") and "--no-header" in err


def test_mirrored(relpoly):
    text = "a b\nb c\nb a\nc b\n"
    _, out, err = run(relpoly, text, "atr FILE -p 1/2")
    assert (out, err.count("\n")) == ("9/16\n", 1)
    assert err.startswith("relpoly: warning:") and "--mirrored 'merge'" in err
    assert run(relpoly, text, "atr FILE -p 1/2 --mirrored merge") == (0, "1/4\n", "")
    assert run(relpoly, text, "atr FILE -p 1/2 --mirrored keep") == (0, "9/16\n", "")


@pytest.mark.parametrize(
    "text",
    [
        "a b 70\nb c 12\nc a 9\n",
        "L1 a b\nL2 b c\nL3 c a\n",
        "7,a,b,0.1\n8,b,c,0.2\n9,c,a,0.1\n",
        "a 0.5 b\nb 0.25 c\nc 0.5 a\n",
        "nr;von;nach\n1;Ulm;Bonn\n2;Bonn;Kiel\n3;Kiel;Ulm\n",
        "Ulm,+DE Bonn,+DE 3\nBonn,+DE Kiel,+DE 4\nKiel,+DE Ulm,+DE 4\n",
        "3 3\n1 2 70\n2 3 12\n3 1 9\n",
    ],
)
def test_the_advice_on_columns_leads_to_the_triangle(relpoly, text):
    status, _, err = run(relpoly, text, "atr FILE")
    assert status == 1
    advice = re.search(r"--columns \S+", err)[0]
    assert run(relpoly, text, f"atr FILE -p 1/3 {advice}").out == "7/27\n"


@pytest.mark.parametrize(
    ("column", "line", "cause"),
    [
        ("Availability", "unreliability FILE -q availability", "holds p"),
        ("link_reliability", "unreliability FILE -q link_reliability", "holds p"),
        ("availability", "unreliability FILE -q p", "holds p"),
        ("unavailability", "atr FILE -p unavailability", "holds q"),
        ("p_fail", "atr FILE -p p_fail", "holds q"),
    ],
)
def test_a_column_of_the_complement_is_an_error(relpoly, column, line, cause):
    status, out, err = run(relpoly, f"from,to,{column}\na,b,0.25\n", line)
    assert (status, out) == (1, "") and cause in err


def test_a_column_of_failure_probabilities(relpoly):
    text = "from,to,availability,unavailability\na,b,0.75,0.25\n"
    assert run(relpoly, text, "unreliability FILE -q unavailability") == (0, "0.25\n", "")
    status, out, err = run(relpoly, "from,to,p\na,b,0.25\n", "unreliability FILE -q p")
    assert (status, out) == (0, "0.25\n") and "that a link fails" in err
