"""Guaranteed answers on networks past exact reach, and joins that are shared among threads."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from math import isclose
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import relpoly as rp
from benchmarks.case import Case
from benchmarks.networks import backbone

P = 0.999
SHARE = 1e-3
"""The relative gap that is asked of an unreliability."""
TRIALS = 4000
Z95 = 1.96


def grid(name: str) -> tuple[Any, rp.ConnectedNodes]:
    """A transmission grid, supplied by its generators and weighted by demand."""
    import pandapower.networks

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        G = rp.from_pandapower(getattr(pandapower.networks, name)())
    return G, rp.ConnectedNodes(list(G.graph["sources"]), "demand")


def _demand(G: Any) -> float:
    return float(sum(demand for _, demand in G.nodes(data="demand")))


def _lost_demand(name: str) -> Callable[[], Any]:
    G, measure = grid(name)
    return partial(rp.enclose, G, P, measure=measure, relative=SHARE)


def _sampled_losses(name: str) -> tuple[Any, float]:
    """Plain Monte Carlo with SciPy: each trial's share of demand lost, and a trial's seconds."""
    G, _ = grid(name)
    number = {v: place for place, v in enumerate(G)}
    ends = np.array([(number[u], number[v]) for u, v in G.edges()])
    sources = [number[v] for v in G.graph["sources"]]
    shares = np.array([demand for _, demand in G.nodes(data="demand")]) / _demand(G)
    rng, losses, began = np.random.default_rng(1), [], time.process_time()
    for _ in range(TRIALS):
        up = ends[rng.random(len(ends)) < P].T
        graph = coo_array((np.ones(up.shape[1], dtype=bool), tuple(up)), shape=(len(G),) * 2)
        count, component = connected_components(graph, directed=False)
        dark = np.bincount(component[sources], minlength=count) == 0
        losses.append(shares @ dark[component])
    return np.array(losses), (time.process_time() - began) / TRIALS


def _is_tight(found: rp.Enclosure, share: float = SHARE) -> bool:
    low, high = found.unreliability
    return bool(found.status == "tolerance" and 0 < low <= high <= low * (1 + share))


def _agrees_with_sampling(name: str, found: rp.Enclosure, _: None) -> bool:
    losses = _sampled_losses(name)[0]
    error = abs(losses.mean() - found.unreliability[0])
    return _is_tight(found) and error < 4 * losses.std() / TRIALS**0.5


def _sampling_time(name: str, found: rp.Enclosure) -> str:
    losses, seconds = _sampled_losses(name)
    trials = (2 * Z95 * losses.std() / (SHARE * found.unreliability[0])) ** 2
    return (
        f"a SciPy sampling loop, for that gap at 95%: about {trials * seconds:,.0f} s on one core"
    )


def _importance(name: str) -> Callable[[], Any]:
    G, measure = grid(name)
    return partial(rp.importance, G, P, measure=measure, tolerance=1e-5 * _demand(G))


def _is_deletion_loss(name: str, importance: dict[Any, float], _: None) -> bool:
    """Without an edge the index falls by p times its importance. Tried from weak to strong."""
    G, measure = grid(name)
    ranked, tolerance = sorted(importance, key=importance.__getitem__), 1e-5 * _demand(G)
    enclose = partial(rp.enclose, p=P, measure=measure, tolerance=tolerance / 20)
    whole = enclose(G).lower
    for place in (0, -1000, -1):
        H = G.copy()
        H.remove_edge(*ranked[place])
        if abs(whole - enclose(H).lower - P * importance[ranked[place]]) > 1.1 * tolerance:
            return False
    return len(importance) == G.number_of_edges()


def _supply(name: str) -> Callable[[], Any]:
    G, measure = grid(name)
    return partial(rp.reachability, G, measure.root, P, tolerance=1e-7)


def _adds_up(name: str, chances: dict[Any, float], _: None) -> bool:
    G, measure = grid(name)
    lost = sum((1 - chances[v]) * demand for v, demand in G.nodes(data="demand")) / _demand(G)
    low, high = rp.enclose(G, P, measure=measure, relative=SHARE).unreliability
    return bool(low - 1e-7 <= lost <= high + 1e-7)


def _pairs(number: int) -> Callable[[], Any]:
    G = backbone(f"caida/2024-08/{number}")
    return partial(rp.enclose, G, P, measure=rp.DisconnectedPairs(), relative=SHARE)


def _is_mostly_bridges(number: int, found: rp.Enclosure, _: None) -> bool:
    """Single failures give the loss to within a few q."""
    G = backbone(f"caida/2024-08/{number}")
    pairs = 0
    for u, v in nx.bridges(G):
        side = len(nx.node_connected_component(nx.restricted_view(G, [], [(u, v, 0)]), u))
        pairs += side * (len(G) - side)
    share = (1 - P) * pairs / (len(G) * (len(G) - 1) / 2)
    return _is_tight(found) and isclose(found.unreliability[0], share, rel_tol=5e-3)


def _rare() -> Callable[[], Any]:
    return partial(rp.enclose, nx.grid_2d_graph(30, 30), 1 - 1e-6, relative=1e-6)


def _is_corners_and_rim(found: rp.Enclosure, _: None) -> bool:
    """Two edges cut off a corner, and three one of 112 other rim nodes or of 8 corner pairs."""
    q = 1 - (1 - 1e-6)
    leading = 4 * q**2 + 120 * q**3
    low, high = found.unreliability
    return _is_tight(found, 1e-6) and low <= leading * (1 + 1e-8) and leading * (1 - 1e-8) <= high


def _joins(workers: int) -> Callable[[], Any]:
    """Returns the value and the processor time of all threads."""
    G = nx.grid_2d_graph(13, 13)

    def call() -> tuple[float, float]:
        began = time.process_time()
        return rp.atr(G, 0.9, method="joins", workers=workers), time.process_time() - began

    return call


def _same_bits(ours: tuple[float, float], theirs: tuple[float, float]) -> bool:
    return ours[0] == theirs[0]


def _processor_times() -> Callable[[], Any]:
    one, eight = _joins(1), _joins(8)
    return lambda: (eight(), one())


GRIDS = ("case6470rte", "case9241pegase")
CASES = [
    *(
        Case(
            f"{name}, share of demand lost, guaranteed to 0.1%",
            partial(_lost_demand, name),
            seconds=10,
            megabytes=2000,
            check=partial(_agrees_with_sampling, name),
            remark=partial(_sampling_time, name),
        )
        for name in GRIDS
    ),
    *(
        Case(
            f"{name}, every line's importance within 1e-5 of the demand",
            partial(_importance, name),
            seconds=60,
            megabytes=4000,
            check=partial(_is_deletion_loss, name),
        )
        for name in GRIDS
    ),
    Case(
        "case9241pegase, every bus's chance of supply within 1e-7",
        partial(_supply, "case9241pegase"),
        seconds=60,
        check=partial(_adds_up, "case9241pegase"),
    ),
    *(
        Case(
            f"CAIDA {number}, share of pairs disconnected, guaranteed to 0.1%",
            partial(_pairs, number),
            seconds=20,
            check=partial(_is_mostly_bridges, number),
        )
        for number in (3356, 7922)
    ),
    Case(
        "30×30 grid, unreliability at q = 1e-6, six guaranteed digits",
        _rare,
        seconds=5,
        check=_is_corners_and_rim,
    ),
    Case(
        "13×13 grid, one value by the joins on two threads",
        partial(_joins, 2),
        partial(_joins, 1),
        "one thread",
        ratio=1.7,
        check=_same_bits,
    ),
    Case(
        "13×13 grid, one value by the joins on eight threads and then on one",
        _processor_times,
        check=lambda both, _: _same_bits(*both),
        remark=lambda both: f"processor time: {both[0][1]:.2f} s against {both[1][1]:.2f} s",
    ),
]
