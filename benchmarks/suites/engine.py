"""The join engine, on grids and real networks. Times include planning."""

import math
import os
from functools import cache, partial

import networkx as nx

import relpoly as rp

from .. import known
from ..case import Case, agree
from ..networks import backbone, backbone_keys, load

P = 0.99
CORNERS = (0, 0), (9, 9)
GRAPHILLION = "Graphillion 2.1"


def graph(name):
    if name.startswith("grid"):
        return nx.grid_2d_graph(int(name[4:]), int(name[4:]))
    return nx.petersen_graph() if name == "petersen" else load(name)


def ours(function, name, *arguments, **keywords):
    def setup():
        return partial(getattr(rp, function), graph(name), *arguments, **keywords)

    return setup


@cache
def graphillion(name, threads=None):
    """One value. Grids go in row order, and other networks in Graphillion's default order."""

    def setup():
        if threads:
            os.environ["OMP_NUM_THREADS"] = str(threads)
        from graphillion import GraphSet

        G = graph(name)
        order = {"traversal": "as-is"} if name.startswith("grid") else {}
        edges = sorted(G.edges()) if order else list(nx.Graph(G).edges())
        chances = {(u, v): 1 - (1 - P) ** G.number_of_edges(u, v) for u, v in edges}

        def run():
            GraphSet.set_universe(edges, **order)
            return GraphSet.reliability(chances, list(G))

        return run

    return setup


def _two_terminal_by_repyability():
    from repyability import Network

    links = {f"link {k}": (u, v, 1 - P) for k, (u, v) in enumerate(graph("grid10").edges)}
    return lambda: float(Network(links, *CORNERS).sf(1.0))


def _same_at_p(polynomial, value):
    return agree(polynomial(P), value)


def _is_known(name):
    def check(value, peer):
        return agree(value, known.ATR_AT_99[name]) and (peer is None or agree(value, peer))

    return check


def _is_enclosed(name, tolerance):
    """Against dropped rows and directed rounding, under another plan."""

    def check(value, peer):
        found = rp.enclose(graph(name), P, tolerance=tolerance)
        return found.gap <= tolerance and found.lower - 1e-13 <= value <= found.upper + 1e-13

    return check


def _is_the_pairwise_sum(value, peer):
    G = graph("grid10")
    return agree(value, (100 * 100 - rp.pairwise(G, P).sum()) / 2)


def _backbones():
    graphs = [backbone(key) for key in backbone_keys()]
    return lambda: [(rp.atr(G), rp.edp(G), rp.menc(G, next(iter(G)))) for G in graphs]


def _have_their_known_coefficients(found, peer):
    for key, (atr, edp, menc) in zip(backbone_keys(), found, strict=True):
        G = backbone(key)
        n, m, root = len(G), G.number_of_edges(), next(iter(G))
        trees = nx.number_of_spanning_trees(G)
        links = m - nx.number_of_selfloops(G)
        if not (
            math.isclose(atr.coefficients("N")[n - 1], trees, rel_tol=1e-8)
            and edp.coefficients("N")[1] == m * math.comb(n, 2) - links
            and menc.coefficients("N")[1] == m + sum(v != root for _, v in G.edges(root))
        ):
            return False
    return len(found) == 229


def _hopeless(build):
    def setup():
        G, atr = build(), rp.atr

        def run():
            try:
                return atr(G, P)
            except rp.LimitExceeded:
                return "refused"

        return run

    return setup


def _on(build, function, *arguments):
    return lambda: partial(getattr(rp, function), build(), *arguments)


LONG = 100_000
NEARLY = 1 - 1e-6

CASES = [
    Case("12×12 grid, ATR at one p", ours("atr", "grid12", P), graphillion("grid12"),
         GRAPHILLION, ratio=50, peer_cap=120),
    Case("12×12 grid, ATR at one p, one thread each", ours("atr", "grid12", P, workers=1),
         graphillion("grid12", 1), GRAPHILLION, ratio=30, peer_cap=120),
    Case("10×10 grid, exact ATR polynomial", ours("atr", "grid10"), graphillion("grid10"),
         f"{GRAPHILLION}, one value", ratio=3, check=_same_at_p),
    Case("12×12 grid, exact ATR polynomial", ours("atr", "grid12"), graphillion("grid12"),
         f"{GRAPHILLION}, one value", ratio=1, megabytes=1000, check=_same_at_p, peer_cap=120),
    Case("10×10 grid, two-terminal at one p", ours("two_terminal", "grid10", *CORNERS, P),
         _two_terminal_by_repyability, "RePyability 0.15", ratio=1),
    Case("14×14 grid, ATR at one p", ours("atr", "grid14", P), seconds=60, megabytes=2000,
         check=_is_enclosed("grid14", 1e-11)),
    *[
        Case(f"{name}, ATR at one p", ours("atr", name, P), graphillion(name), GRAPHILLION,
             seconds=3, megabytes=1000, check=_is_known(name), peer_cap=30)
        for name in ("case300", "ky4", "case1354pegase", "Net6", "europe_nosc")
    ],
    Case("Net6, exact ATR polynomial", ours("atr", "Net6"), seconds=15, megabytes=2000,
         check=lambda R, _: known.fingerprint(R) == known.ATR_FINGERPRINT["Net6"]),
    Case("Net6, exact ATR polynomial, two threads", ours("atr", "Net6", workers=2),
         ours("atr", "Net6", workers=1), "one thread", ratio=1.7, check=lambda a, b: a == b),
    Case("12×12 grid, exact ATR polynomial, two threads", ours("atr", "grid12", workers=2),
         ours("atr", "grid12", workers=1), "one thread", ratio=1.7, check=lambda a, b: a == b),
    Case("10×10 grid, EDP at one p", ours("edp", "grid10", P), seconds=0.5,
         check=_is_the_pairwise_sum),
    Case("germany50, exact EDP polynomial", ours("edp", "germany50"), seconds=1,
         check=lambda R, _: agree(R(0.9), known.MENC_AND_EDP_AT_90["germany50"][2])),
    Case("germany50, exact MENC polynomial", ours("menc", "germany50", 48), seconds=1,
         check=lambda R, _: agree(R(0.9), known.MENC_AND_EDP_AT_90["germany50"][1])),
    Case("229 backbones, exact ATR, EDP and MENC", _backbones, seconds=30,
         check=_have_their_known_coefficients),
    Case("Petersen graph, exact ATR", ours("atr", "petersen"), seconds=200e-6,
         check=lambda R, _: R.coefficients("H") == (1, 9, 45, 155, 390, 696, 704)),
    Case("Path of 100,000 nodes, ATR at one p", _on(partial(nx.path_graph, LONG), "atr", NEARLY),
         seconds=3, check=lambda R, _: agree(R, NEARLY ** (LONG - 1))),
    Case("Cycle of 100,000 nodes, two-terminal at one p",
         _on(partial(nx.cycle_graph, LONG), "two_terminal", 0, LONG // 2, NEARLY), seconds=3,
         check=lambda R, _: agree(R, 1 - (1 - NEARLY ** (LONG // 2)) ** 2)),
    Case("Binary tree of 131,071 nodes, MENC at one p",
         _on(partial(nx.balanced_tree, 2, 16), "menc", 0, 0.5), seconds=3,
         check=lambda R, _: agree(R, 17)),
    Case("40×40 grid, refusal", _hopeless(partial(graph, "grid40")), seconds=5,
         check=lambda found, _: found == "refused"),
    Case("6-regular graph on 500 nodes, refusal",
         _hopeless(partial(nx.random_regular_graph, 6, 500, seed=1)), seconds=5,
         check=lambda found, _: found == "refused"),
]  # fmt: skip
