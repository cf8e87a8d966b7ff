import re
import subprocess
import sys
from pathlib import Path

import pytest

from relpoly.cli import commands

COMMAND = [sys.executable, "-m", "relpoly"]


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("", 2, "COMMAND"),
        ("art diamond.txt", 2, "invalid choice"),
        ("atr -p 0.5 0.6", 2, "FILE is missing"),
        ("atr diamond.txt --js", 2, "--js"),
        ("atr diamond.txt --json --csv", 2, "one of"),
        ("atr diamond.txt -p 99", 2, "99%"),
        ("atr diamond.txt -p 0,99", 2, "with a point"),
        ("atr diamond.txt -p 1/0", 2, "'1/0'"),
        ("atr diamond.txt -p 1e-999999999", 2, "takes numbers"),
        ("atr diamond.txt -p 0:1:0.1", 2, "START:STOP:COUNT"),
        ("atr diamond.txt -p 0.5 up", 2, "one name"),
        ("atr diamond.txt -p 0.5 --form F", 2, "polynomial"),
        ("edp diamond.txt --form C", 2, "probability"),
        ("atr diamond.txt --memory-limit lots", 2, "500MB"),
        ("atr diamond.txt --time-limit 0", 2, "90s"),
        ("atr diamond.txt --plot out", 2, ".png"),
        ("atr towns.csv -p up --plot out.png", 2, "curve"),
        ("two-terminal diamond.txt -s 1", 2, "--target"),
        ("plan diamond.txt -s 1", 2, "needs --target"),
        ("plan diamond.txt --measure edp --root 1", 2, "--root does not apply"),
        ("importance diamond.txt -p 0.5 0.6", 2, "one value"),
        ("estimate diamond.txt -p 0.5 --checkpoint saved", 2, "--seed"),
        ("supply town.inp --outage", 2, "--outage needs -p"),
        ("supply town.inp -p 0.9 --unit 2", 2, "--unit needs --outage"),
        ("supply town.inp -p 0.9 --outage --unit 0", 2, "more than 0"),
        ("supply town.inp -p 0.9 0.99 --outage", 2, "one value"),
        ("atr diamond.txt --tolerance 0.1", 2, "needs -p"),
        ("atr diamond.txt -p 0.9 --tolerance 0.1 --method joins", 2, "one of"),
        ("importance diamond.txt -p 0.9 --directed", 2, "two-terminal, menc, supply, demand"),
        ("importance diamond.txt -p 0.9 --elements groups", 2, "needs --groups"),
        ("likeliest-cuts diamond.txt -p 0.9 --measure edp", 2, "invalid choice"),
        ("availability mains.csv --failure-rate=-1 --repair-time 1", 2, "zero or more"),
        ("availability mains.csv --failure-rate 1 --repair-time 0,5", 2, "with a point"),
        ("availability mains.csv --failure-rate 1 --repair-time 1 --repair-unit day", 2, "needs"),
        ("lifetime mains.csv", 2, "--distribution"),
        ("lifetime mains.csv --distribution 'exit(1)'", 2, "scipy.stats"),
        ("lifetime mains.csv --distribution 'gamma(scale=2)'", 2, "gamma(a, loc=0"),
        ("report town.inp -o out.html", 2, "needs -p"),
        ("report town.inp -o out.html --failure-rate 1", 2, "--repair-time"),
        ("report town.inp -p 0.9 -o town.inp", 2, ".html"),
        ("report town.inp -p 0.9 -o nowhere/out.html", 1, "no directory"),
        ("report diamond.txt -p 0.9 -o out.html --targets 1", 1, "needs --sources"),
        ("supply diamond.txt -p 0.9", 1, "give them with --sources"),
        ("supply town.inp -p 0.9 --sources Q", 1, "'Q' is not a node"),
        ("supply town.inp --groups ducts.csv", 1, "needs -p"),
        ("supply directed.json --sources 1", 1, "--directed to keep"),
        ("atr directed.json", 1, "Pass --ignore-direction"),
        ("plan directed.json", 1, "Pass --ignore-direction"),
        ("lifetime mains.csv --distribution 'norm(5)'", 1, "negative"),
        ("lifetime mains.csv --failure-rate speed", 1, "no column or attribute 'speed'"),
        ("lifetime mains.csv --failure-rate kind", 1, "'old'"),
        ("lifetime town.inp --failure-rate 1 --per length", 1, "--per-default"),
        ("atr 'no\nfile'", 1, "cannot read no\\nfile"),
        ("atr .", 1, "cannot read"),
        ("atr -", 1, "empty"),
        ("atr towns.csv -p down", 1, "no column or attribute 'down'"),
        ("atr lengths.txt", 1, "--columns source,target,length"),
        ("atr directed.json", 1, "--ignore-direction"),
        ("menc diamond.txt --root time_limit", 1, "'time_limit' is not a node"),
        ("atr diamond.txt --node-p 0.5", 1, "--node-p needs -p"),
        ("atr diamond.txt --method guess", 1, "'joins'"),
        ("atr diamond.txt --plot nowhere/out.png", 1, "no directory"),
        ("atr diamond.txt --memory-limit 10", 3, "raise --memory-limit"),
        ("atr diamond.txt --time-limit 1e-9", 3, "give -p"),
    ],
)
def test_an_error_is_one_line(relpoly, line, status, cause):
    Path("lengths.txt").write_text("1 2 70\n2 3 12\n")
    Path("directed.json").write_text(
        '{"directed": true, "nodes": [{"id": 1}], "edges": [{"source": 1, "target": 1}]}'
    )
    found, out, err = relpoly(line)
    assert (found, out, err.count("\n")) == (status, "", 1)
    assert err.startswith("relpoly: error: ")
    assert cause in err


@pytest.mark.parametrize(
    ("line", "ways"),
    [
        ("atr", ["-p", "bounds"]),
        ("edp", ["-p"]),
        ("atr -p 0.9", ["--tolerance", "estimate"]),
        ("apc -p 0.9", ["--tolerance", "estimate"]),
        ("node-reliability -p 0.9", ["estimate"]),
        ("unreliability -q 0.1 --measure edp", ["--relative", "estimate"]),
        ("importance -p 0.9", ["--tolerance"]),
        ("importance -p 0.9 --measure node-reliability", []),
        ("reachability -p 0.9 --root 0", ["--tolerance"]),
        ("availability --failure-rate 1 --repair-time 0.1", ["--tolerance"]),
        ("supply -p 0.9 --sources 0", ["estimate"]),
        ("lifetime --failure-rate 1", ["enclose"]),
        ("add-links -p 0.9", []),
        ("likeliest-cuts -p 0.9", []),
        ("survival-signature", []),
        ("tutte-polynomial", []),
        ("plan", []),
    ],
)
def test_a_refusal_names_only_what_serves(relpoly, line, ways):
    status, _, err = relpoly(f"{line} diamond.txt --time-limit 1e-9")
    assert status == 3 and not re.search(r"relpoly\.|\w=|_limit", err)
    named = re.findall(r"(?:give (-[\w-]+)( 1e-\d)?|'relpoly (\w+)([^']*)')", err)
    assert [flag or command for flag, _, command, _ in named] == ways
    for flag, value, command, flags in named:
        if flag:
            again = f"{line} {flag}{value or ' 0.9'}"
        else:
            again = f"{command}{flags} -p 0.9" + " --sources 0" * ("--sources" in line)
        assert relpoly(f"{again} diamond.txt").status == 0, again


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (MemoryError, 3)])
def test_an_interruption_is_one_line(relpoly, monkeypatch, fault, status):
    def fail(source, args):
        raise fault

    monkeypatch.setitem(commands.COMMANDS, "atr", fail)
    found, out, err = relpoly("atr diamond.txt")
    assert (found, out, err.count("\n")) == (status, "", 1)


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "atr", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "relpoly.cli.parser" in imported
    assert not imported & {"numpy", "networkx", "gmpy2", "scipy", "matplotlib"}


def test_a_stream_is_answered_as_it_arrives_and_a_closed_pipe_ends_it_quietly():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "atr", "-"], bufsize=0, **pipes) as process:
        process.stdin.write(b"Bw\n")
        assert process.stdout.readline().split() == b"Bw 1 3 0 0".split()
        process.stdout.close()
        process.stdin.write(b"Bw\n")
        assert process.wait(60) == 0
        assert process.stderr.read() == b""
