"""The smoke test of an installed relpoly, with its extras.

It runs the example of every docstring. Each public function has one, so a new function is covered
by itself. Examples are tiny, so larger calls follow that reach the kernels and the libraries.
"""

import contextlib
import doctest
import importlib
import io
import math
import os
import pickle
import pkgutil
import sys
import tempfile
import warnings
from fractions import Fraction
from importlib.resources import files
from pathlib import Path

import networkx as nx
import numpy as np
import scipy.stats

import relpoly as rp
from relpoly.cli import main

UNDECLARED = {"pandapower", "pandas", "topohub", "wntr"}
"""Packages that an example may use, although no extra for users brings them."""
GRID = nx.grid_2d_graph(8, 8)
PETERSEN = nx.petersen_graph()


def close(a, b, relative=1e-9):
    return math.isclose(a, b, rel_tol=relative)


def check_examples():
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for found in pkgutil.walk_packages(rp.__path__, "relpoly."):
        if found.name.endswith("__main__"):
            continue
        for test in doctest.DocTestFinder().find(importlib.import_module(found.name)):
            words = {word for x in test.examples for word in x.source.replace(".", " ").split()}
            if test.examples and not words & UNDECLARED:
                runner.run(test)
    assert runner.failures == 0
    assert runner.tries > len(rp.__all__)


def check_exact_methods():
    for method in ("joins", "potts", "subsets", "factoring", "satyanarayana-chang"):
        assert rp.atr(PETERSEN, method=method).coefficients("N")[9] == 2000
    R = rp.atr(GRID, workers=2)
    assert sum(R.coefficients()) == 501079193080617800221189943995  # OEIS A359992
    assert close(R(0.9), rp.atr(GRID, 0.9))
    assert R(Fraction(9, 10)) == rp.atr(GRID, Fraction(9, 10))
    assert close(rp.unreliability(GRID, 0.1), (1 - R)(0.9))
    assert close(rp.edp(PETERSEN, 0.9), rp.edp(PETERSEN, 0.9, method="factoring"))
    assert close(rp.menc(GRID, (0, 0), 0.9), sum(rp.reachability(GRID, (0, 0), 0.9).values()))
    assert close(sum(rp.importance(GRID, 0.9).values()), R.deriv()(0.9))
    assert close(rp.component_distribution(GRID, 0.9)[1], R(0.9))
    assert rp.node_reliability(PETERSEN) == rp.node_reliability(PETERSEN, method="subsets")
    assert len(rp.add_links(PETERSEN, 2, p=0.9)) == 2


def check_supply_and_time():
    corners, R = [(0, 0), (7, 7)], rp.atr(PETERSEN)
    assert rp.atr(GRID, 0.9) < rp.supply(GRID, corners, 0.9) < 1
    law = rp.outage_distribution(GRID, corners, 0.9)
    assert close(law[0], rp.supply(GRID, corners, 0.9))
    assert close(64 - law @ np.arange(len(law)), rp.menc(GRID, corners, 0.9))
    ring, duct = nx.cycle_graph(5, nx.DiGraph), rp.Group(0.5, edges=[(0, 1)])
    assert close(rp.two_terminal(ring, 0, 4, 0.5, directed=True, groups=[duct]), 2**-5)
    assert close(rp.availability(PETERSEN, 0.25, 1).value, R(0.8))
    aging = scipy.stats.weibull_min(2)
    assert close(rp.lifetime(PETERSEN, aging).sf(0.5), R(aging.sf(0.5)))
    assert close(rp.lifetime([(0, 1), (1, 2)], 1.0).mean(), 0.5, 1e-6)
    signature = rp.survival_signature(PETERSEN, dict.fromkeys(PETERSEN.edges, "pipe"))
    assert list(signature.counts) == list(R.coefficients("N"))
    assert len(next(rp.likeliest_cuts(GRID, 0.9)).edges) == 2


def check_polynomials():
    R = rp.atr(GRID)
    assert len(R.roots()) == R.size
    assert len(rp.crossings(R, rp.Polynomial([1, 0]))) == 1
    assert rp.Polynomial((R * R).coefficients("power"), "power") == R**2
    assert pickle.loads(pickle.dumps(R)) == rp.Polynomial.from_json(R.to_json()) == R
    assert R.to_sympy().subs("p", 1) == 1


def check_bounds_and_estimates():
    value = rp.atr(GRID, 0.9)
    for method in ("simple", "kruskal-katona", "ball-provan", "structural", "factoring", "best"):
        found = rp.bounds(GRID, method=method)
        assert found.lower(0.9) <= value * (1 + 1e-12) and value <= found.upper(0.9) * (1 + 1e-12)
    interval = rp.enclose(GRID, 0.9, tolerance=1e-6)
    assert interval.lower <= value <= interval.upper
    assert close(rp.estimate(GRID, 0.9, rng=1).value, value, 0.05)
    assert close(1 - rp.estimate(GRID, 0.9999, rng=1).value, rp.unreliability(GRID, 1e-4), 0.5)
    assert rp.minimum_cuts(GRID).count == 4
    piece = rp.ports.from_graph(PETERSEN, 0, 7, p=0.9)
    assert close(rp.ports.all_terminal(piece), rp.atr(PETERSEN, 0.9))
    assert rp.ports.minimum_cut(piece) == rp.ports.all_pairs(piece, "capacity")[0, 1] == 3


def check_inputs():
    from openpyxl import Workbook

    nx.write_graphml(PETERSEN, "g.graphml")
    nx.write_gml(PETERSEN, "g.gml")
    nx.write_pajek(PETERSEN, "g.net")
    nx.write_graph6(PETERSEN, "g.g6")
    rows = [("source", "target"), *((f"Zürich {u}", f"Zürich {v}") for u, v in PETERSEN.edges)]
    for name, encoding in (("g.csv", "utf-8"), ("old.csv", "cp1252")):
        Path(name).write_text("".join(f"{u},{v}\n" for u, v in rows), encoding)
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save("g.xlsx")
    with warnings.catch_warnings(action="ignore", category=rp.RelpolyWarning):  # of the encoding
        graphs = [rp.read_graph(path) for path in Path().iterdir()]
    graphs += [nx.to_scipy_sparse_array(PETERSEN), np.array(PETERSEN.edges), PETERSEN.edges]
    assert {rp.atr(G) for G in graphs} == {rp.atr(PETERSEN)}


def check_command():
    nx.write_edgelist(PETERSEN, "g.txt", data=False)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert not main(["atr", "g.txt", "-p", "0.9"])
        assert not main(["atr", "g.txt", "--plot", "curve.png"])
        assert not main(["report", "g.txt", "--sources", "0", "-p", "0.9", "-o", "page.html"])
    assert "0.98856" in printed.getvalue()
    assert Path("curve.png").stat().st_size
    assert "<svg" in Path("page.html").read_text("utf-8")


def check_clusters():
    from distributed import Client

    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        assert rp.atr(GRID, executor=client, checkpoint="kept", progress=False) == rp.atr(GRID)


if __name__ == "__main__":
    assert "site-packages" in rp.__file__, rp.__file__
    assert (files("relpoly") / "py.typed").is_file()
    os.environ["MPLBACKEND"] = "Agg"
    for name, check in list(globals().items()):
        if name.startswith("check_"):
            print(name, file=sys.stderr)
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                check()
    print("relpoly is installed and works")
