import io
import shlex
import sys
from typing import NamedTuple

import pytest

from relpoly.cli import main

FILES = {
    "diamond.txt": "0 1\n0 2\n0 3\n1 2\n2 3\n",
    "towns.csv": "From;To;Up\n=A;$b^$;90%\n$b^$;-c;0,8\n-c;=A;0,5\n-c;@d;0,25\n@d;+e, f;1\n",
    "weighted.json": """{"nodes": [{"id": 0, "w": 2, "up": 0.5, "name": "Oslo"},
        {"id": 1, "w": 3, "up": 0.25}], "edges": [{"source": 0, "target": 1}]}""",
    # R feeds A. A pump lifts water from B to A, so that A's is of no use to B but by way of C.
    "town.inp": """[JUNCTIONS]
A 0 1.5
B 0 2.5
C 0 0
[RESERVOIRS]
R 10
[TANKS]
T 10 1 0 2 5 0
[PIPES]
P1 R A 100 10 100
P2 A C 200 10 100
P3 C B 300 10 100
P4 B T 400 10 100
[PUMPS]
U B A POWER 1
""",
    "ducts.csv": "group,p,link,node\ntrench,0.5,P2,\ntrench,,P3,\nvault,75%,,A\n",
    "mains.csv": "from,to,Rate,repair,km,kind\na,b,1,0.25,1,old\na,b,0.5,0.5,2,new\n",
}


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def relpoly(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, in a directory that holds FILES."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def run(line, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        return Outcome(main(shlex.split(line)), *capsys.readouterr())

    return run
