"""Reading a million edges from CSV, against NetworkX's parser building the same MultiGraph."""

import random
import resource
import sys
import tempfile
from pathlib import Path

import networkx as nx

import relpoly as rp

from ..case import Case

EDGES, NODES = 1_000_000, 300_000
ALLOWED = 1.5  # times NetworkX's time, and times its memory

TABLES = {  # the columns after the ends, and how a node is written
    "numbered nodes": ([], "{}"),
    "numbered nodes, p": (["p"], "{}"),
    "named nodes, p and length": (["p", "length"], "Site {}"),
}


def _peak_megabytes():
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def _side(read, columns, name):
    def setup():
        folder, rng = tempfile.TemporaryDirectory(), random.Random(1)
        with Path(folder.name, "edges.csv").open("w") as file:
            print("source", "target", *columns, sep=",", file=file)
            for _ in range(EDGES):
                ends = (name.format(rng.randrange(NODES)) for _ in range(2))
                print(*ends, *(f"{rng.random():.6f}" for _ in columns), sep=",", file=file)

        def run():
            G = read(Path(folder.name, "edges.csv"), columns, int if name == "{}" else str)
            return len(G), _peak_megabytes()

        return run

    return setup


def _ours(path, columns, node_type):
    return rp.read_graph(path)


def _theirs(path, columns, node_type):
    with path.open() as file:
        next(file)
        data = [(column, float) for column in columns]
        return nx.parse_edgelist(
            file, delimiter=",", create_using=nx.MultiGraph, nodetype=node_type, data=data
        )


CASES = [
    Case(
        f"CSV of a million edges, in {ALLOWED}× the peer's memory: {title}",
        _side(_ours, *table),
        _side(_theirs, *table),
        "NetworkX",
        ratio=1 / ALLOWED,
        check=lambda ours, theirs: ours[0] == theirs[0] and ours[1] <= ALLOWED * theirs[1],
    )
    for title, table in TABLES.items()
]
