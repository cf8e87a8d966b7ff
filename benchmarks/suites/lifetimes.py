"""Availability, the mean time to failure, survival signatures and the likeliest cuts."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from importlib.resources import files
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np

import relpoly as rp
from benchmarks.case import Case
from benchmarks.networks import load

CORNERS = (0, 0), (9, 9)
RATE, REPAIR = 1e-4, 1e-3  # for a unit of length and a year; years
CUTS = 100


def _our_mean() -> Callable[[], float]:
    import scipy.integrate  # the peer's imports are not timed either
    import scipy.sparse.csgraph  # noqa: F401

    G, lifetime = nx.grid_2d_graph(10, 10), rp.lifetime
    return lambda: lifetime(G, 1.0, measure=rp.KTerminal(CORNERS)).mean()


def _their_mean() -> Callable[[], Any]:
    from repyability import Network
    from surpyval import Exponential

    law = Exponential.from_params([1.0])
    links = {f"link {k}": (u, v, law) for k, (u, v) in enumerate(nx.grid_2d_graph(10, 10).edges)}
    return lambda: Network(links, *CORNERS).mean()


def _net6() -> tuple[Any, dict[Any, float]]:
    """With each link's p. Pumps and valves have no length, and do not fail."""
    G = rp.read_graph(str(files("wntr") / "library/networks/Net6.inp"))
    lengths = {edge: G.edges[edge].setdefault("length", 0.0) for edge in G.edges}
    return G, {edge: 1 / (1 + RATE * length * REPAIR) for edge, length in lengths.items()}


def _availability() -> Callable[[], rp.Availability]:
    G, _ = _net6()
    measure = rp.ConnectedNodes(G.graph["sources"], "demand")
    return partial(rp.availability, G, RATE, REPAIR, per="length", measure=measure)


def _is_the_slope(found: rp.Availability, _: None) -> bool:
    """The frequency is how fast the unavailability would rise if all repairs stopped."""
    G, p = _net6()
    measure = rp.ConnectedNodes(G.graph["sources"], "demand")
    step = 1e-4 * REPAIR
    failures = {edge: RATE * G.edges[edge]["length"] * p[edge] for edge in G.edges}
    low, high = (
        rp.unreliability(G, {edge: x * t for edge, x in failures.items()}, measure=measure)
        for t in (REPAIR - step, REPAIR + step)
    )
    value = rp.menc(G, G.graph["sources"], p, weight="demand")
    slope = (high - low) / (2 * step)
    return math.isclose(found.value, value) and math.isclose(found.frequency, slope, rel_tol=1e-7)


def _types() -> tuple[Any, dict[Any, int]]:
    G = load("germany50")
    return G, {edge: k % 3 for k, edge in enumerate(G.edges)}


def _gives_the_reliability(signature: rp.SurvivalSignature, _: None) -> bool:
    (G, types), value = _types(), signature.counts
    chances = [Fraction(1, 2), Fraction(2, 3), Fraction(9, 10)]
    for p in reversed(chances):
        size = value.shape[-1] - 1
        value = value @ np.array([p**k * (1 - p) ** (size - k) for k in range(size + 1)])
    return bool(value == rp.atr(G, {edge: chances[k] for edge, k in types.items()}))


def _cut_problem(name: str) -> tuple[Any, dict[Any, float], list[Any]]:
    if name == "Net6":
        G, p = _net6()
        return G, p, G.graph["sources"]
    G = load(name)
    chances = 1 - 10 ** np.random.default_rng(1).uniform(-3, -1, G.number_of_edges())
    return G, dict(zip(G.edges, chances.tolist(), strict=True)), [next(iter(G))]


def _cuts(name: str) -> Callable[[], list[rp.Cut]]:
    G, p, sources = _cut_problem(name)
    return lambda: list(islice(rp.likeliest_cuts(G, p, measure=rp.Supply(sources)), CUTS))


def _are_likeliest(name: str, cuts: list[rp.Cut], _: None) -> bool:
    """They are distinct, in order and minimal, and no likelier bridge is missing."""
    G, p, sources = _cut_problem(name)
    G.add_edges_from(("root", source) for source in sources)
    for cut in cuts:
        G.remove_edges_from(cut.edges)
        side = nx.node_connected_component(G, "root")
        parted = all((u in side) != (v in side) for u, v, _ in cut.edges)
        if not parted or nx.number_connected_components(G) != 2:
            return False
        G.add_edges_from(cut.edges)
    chances, sets = [cut.probability for cut in cuts], {cut.edges for cut in cuts}
    bridges = set(map(frozenset, nx.bridges(G)))
    due = {e for e in p if frozenset(e[:2]) in bridges and 1 - p[e] > chances[-1]}
    complete = all(frozenset([edge]) in sets for edge in due)
    return complete and len(sets) == CUTS and chances == sorted(chances, reverse=True)


CASES = [
    Case(
        "mean time to failure between corners, 10×10 grid",
        _our_mean,
        _their_mean,
        "RePyability",
        ratio=30,
        peer_cap=120,
    ),
    Case("availability of demand, Net6", _availability, seconds=5, check=_is_the_slope),
    Case(
        "survival signature of 3 types, germany50",
        lambda: partial(rp.survival_signature, *_types()),
        seconds=5,
        check=_gives_the_reliability,
    ),
    *(
        Case(
            f"{CUTS} likeliest cuts of supply, {name}",
            partial(_cuts, name),
            seconds=5,
            check=partial(_are_likeliest, name),
        )
        for name in ("Net6", "case2869pegase", "case9241pegase")
    ),
]
