"""Networks off the plane against the last release, and others that must not have become slower.

The release imports this module too, so it names nothing that the release lacks.
"""

import math
from functools import cache, partial

import networkx as nx

import relpoly as rp

from .. import known
from ..case import Case, Mean
from ..networks import load

P = 0.99
BUILT = {
    "Q5": partial(nx.hypercube_graph, 5),
    "Random cubic, 80 nodes": partial(nx.random_regular_graph, 3, 80, seed=1),
    "Barabási–Albert, 50 nodes": partial(nx.barabasi_albert_graph, 50, 3, seed=1),
    "K(12, 40)": partial(nx.complete_bipartite_graph, 12, 40),
    "Random cubic, 60 nodes": partial(nx.random_regular_graph, 3, 60, seed=1),
    "10×10 grid": partial(nx.grid_2d_graph, 10, 10),
    "Petersen graph": nx.petersen_graph,
}
SIX = ("case2869pegase", *known.WIDE_ATR_AT_99)
MEAN = Mean("Geometric mean of the six networks at one p", 20)
NO_SLOWER = 0.9  # a ratio of 1, less the noise of timing


def graph(name):
    return BUILT[name]() if name in BUILT else load(name)


def _setup(function, name, p, limits):
    G, index = graph(name), getattr(rp, function)
    call = partial(index, G, *[next(iter(G))] * (function == "menc"), p, **limits)
    # A polynomial travels between releases as plain integers.
    return call if p is not None else lambda: [int(x) for x in call().coefficients("F")]


@cache
def ours(function, name, p=P, **limits):
    return partial(_setup, function, name, p, limits)


def _digits(value, other):
    return value == other if isinstance(value, list) else math.isclose(value, other, rel_tol=1e-12)


def against_release(name, work, function, p=P, value=None, **targets):
    def check(found, peer):
        others = [x for x in (peer, value) if x is not None]
        return bool(others) and all(_digits(found, other) for other in others)

    peer = partial(_setup, function, name, p, {})
    return Case(f"{name}, {work}", ours(function, name, p), peer, "release", release=True,
                peer_cap=300, check=check, **targets)  # fmt: skip


def on_two_threads(name, work, p=P):
    two, one = (ours("atr", name, p, workers=workers) for workers in (2, 1))
    return Case(f"{name}, {work}, two threads", two, one, "one thread", ratio=1.7,
                check=lambda a, b: a == b)  # fmt: skip


def _is_enclosed(name):
    """Against the joins, with dropped rows and directed rounding."""

    def check(value, peer):
        found = rp.enclose(graph(name), P, tolerance=1e-10)
        return found.gap <= 1e-10 and found.lower - 1e-13 <= value <= found.upper + 1e-13

    return check


def _bipartite_unreliability():
    return partial(rp.unreliability, graph("K(12, 40)"), 1 - P)


def _is_that_of_isolated_nodes(value, peer):
    """Every other cut of K(12, 40) has at least 24 edges."""
    return math.isclose(value, 40 * (1 - P) ** 12, rel_tol=1e-12)


ONE_VALUE = "ATR at one p"
CASES = [
    *[
        against_release(name, ONE_VALUE, "atr", value=known.WIDE_ATR_AT_99.get(name), ratio=6,
                        mean=MEAN)
        for name in SIX
    ],
    against_release("case1354pegase", ONE_VALUE, "atr", ratio=4),
    against_release("case1354pegase", "MENC at one p", "menc", ratio=4),
    against_release("case1354pegase", "EDP at one p", "edp", ratio=1),
    against_release("Q5", "exact ATR polynomial", "atr", None, ratio=4),
    Case("K(12, 40), unreliability at one q", _bipartite_unreliability, seconds=3,
         check=_is_that_of_isolated_nodes),
    Case(f"CAIDA 2200, {ONE_VALUE} within 4 GB", ours("atr", "CAIDA 2200", memory_limit=4e9),
         seconds=90, megabytes=4200, check=_is_enclosed("CAIDA 2200")),
    Case(f"case2848rte, {ONE_VALUE}", ours("atr", "case2848rte"), seconds=45,
         check=_is_enclosed("case2848rte")),
    *[
        Case(f"{name}, {ONE_VALUE} within {size} MB", ours("atr", name, memory_limit=size * 1e6),
             ours("atr", name, P), "no limit", check=_digits)
        for name, size in (("Q5", 5), ("CAIDA 8151", 100))
    ],
    on_two_threads("CAIDA 8881", ONE_VALUE),
    on_two_threads("K(12, 40)", ONE_VALUE),
    on_two_threads("case2848rte", ONE_VALUE),
    on_two_threads("Q5", "exact ATR polynomial", None),
    *[
        against_release("Random cubic, 60 nodes", f"ATR at p = {p}", "atr", p, ratio=NO_SLOWER)
        for p in (0.5, 0.01)
    ],
    *[
        against_release(name, ONE_VALUE, "atr", ratio=NO_SLOWER)
        for name in ("Petersen graph", "germany50", "case300", "Net6", "10×10 grid")
    ],
    against_release("germany50", "exact ATR polynomial", "atr", None, ratio=NO_SLOWER),
]  # fmt: skip
