"""Sources and demand, one-way links, shared-risk groups and outages. Times include planning."""

import math
import warnings
from functools import partial
from importlib.resources import files

import networkx as nx
import numpy as np

import relpoly as rp

from ..case import Case, agree
from ..networks import load

P, Q = 0.99, 0.01
SAMPLES = 20_000


def water(name, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return rp.read_graph(str(files("wntr") / f"library/networks/{name}.inp"), **options)


def power(name):
    import pandapower.networks

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return rp.from_pandapower(getattr(pandapower.networks, name)())


def forward_grid(n):
    return nx.DiGraph(sorted(nx.grid_2d_graph(n, n).edges))


def half_one_way(name):
    """Every second link, in a random order, is one-way in a random direction."""
    rng, G, edges = np.random.default_rng(1), nx.MultiDiGraph(), list(load(name).edges())
    for k, e in enumerate(rng.permutation(len(edges))):
        G.add_edge(*edges[e][:: rng.choice([1, -1])], one_way=k % 2 == 0)
    return G


def neighbouring_pipes(G, count):
    """Groups of three pipes in a row, or at one junction."""
    rng, edges, groups = np.random.default_rng(1), list(G.edges(keys=True)), []
    for first in rng.permutation(len(edges)):
        near = [edge for edge in edges if set(edge[:2]) & set(edges[first][:2])]
        near.remove(edges[first])
        if len(near) >= 2:
            others = [near[k] for k in rng.choice(len(near), 2, replace=False)]
            groups.append(rp.Group(0.999, [edges[first], *others]))
        if len(groups) == count:
            break
    return groups


def demand(G):
    return rp.ConnectedNodes(list(G.graph["sources"]), "demand")


def _sampled(lost, G, measure, **failures):
    """Whether a share that is lost lies within five standard errors of a Monte Carlo estimate."""
    found = rp.estimate(G, P, measure=measure, samples=SAMPLES, rng=1, **failures)
    total = sum(weight for _, weight in G.nodes(data=measure.weight)) if measure.weight else len(G)
    return abs(found.value - total * (1 - lost)) <= 5 * found.standard_error


def _corners():
    return partial(rp.two_terminal, forward_grid(8), (0, 0), (7, 7), 0.9, directed=True)


def _corners_by_graphillion(**order):
    from graphillion import DiGraphSet

    arcs = list(forward_grid(8).edges)

    def run():
        DiGraphSet.set_universe(arcs, **order)
        paths = DiGraphSet.directed_st_paths((0, 0), (7, 7))
        return DiGraphSet({}).supergraphs(paths).probability(dict.fromkeys(arcs, 0.9))

    return run


def _is_the_known_value(value, peer):
    return agree(value, 0.97510962771664) and (peer is None or agree(value, peer))


def _germany():
    return partial(rp.two_terminal, half_one_way("germany50"), 0, 49, P, directed="one_way")


def _is_what_the_other_rule_gives(value, peer):
    return agree(value, rp.reachability(half_one_way("germany50"), 0, P, directed="one_way")[49])


def _lost(name):
    def setup():
        G = water(name, directed=True)
        return partial(rp.unreliability, G, Q, measure=demand(G), directed="one_way")

    def check(value, peer):
        G = water(name, directed=True)
        return _sampled(value, G, demand(G), directed="one_way")

    return Case(f"{name} with its one-way links, demand lost", setup, seconds=5, check=check)


def _grouped():
    G = water("ky4")
    return partial(rp.unreliability, G, Q, measure=demand(G), groups=neighbouring_pipes(G, 100))


def _grouped_is_sampled(value, peer):
    G = water("ky4")
    return _sampled(value, G, demand(G), groups=neighbouring_pipes(G, 100))


def _buses():
    G = power("case3120sp")
    return partial(rp.reachability, G, list(G.graph["sources"]), P)


def _buses_are_sampled(chances, peer):
    G = power("case3120sp")
    lost = 1 - math.fsum(chances.values()) / len(G)
    return _sampled(lost, G, rp.ConnectedNodes(list(G.graph["sources"])))


def _outages():
    G = water("ky4")
    return partial(rp.outage_distribution, G, list(G.graph["sources"]), P, limit=200)


def _starts_with_supply(law, peer):
    G = water("ky4")
    return agree(law[0], rp.supply(G, G.graph["sources"], P)) and agree(law.sum(), 1)


CASES = [
    Case("8×8 forward grid, corner to corner", _corners, _corners_by_graphillion,
         "Graphillion 2.1, in its default order", ratio=100, peer_cap=120,
         check=_is_the_known_value),
    Case("8×8 forward grid, corner to corner, the peer in row order", _corners,
         partial(_corners_by_graphillion, traversal="as-is"), "Graphillion 2.1",
         check=_is_the_known_value),
    Case("germany50 with half its links one-way, two-terminal", _germany, seconds=0.1,
         check=_is_what_the_other_rule_gives),
    _lost("ky10"),
    _lost("Net6"),
    Case("ky4 with 100 groups of three pipes, demand lost", _grouped, seconds=2,
         check=_grouped_is_sampled),
    Case("case3120sp from its generators, every bus's chance of supply", _buses, seconds=10,
         check=_buses_are_sampled),
    Case("ky4, the outage distribution up to 200 nodes", _outages, seconds=10,
         check=_starts_with_supply),
]  # fmt: skip
