"""Networks of every kind whose exact values are still within reach."""

import random
from contextlib import contextmanager
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import strategies as st

import relpoly as rp
from relpoly.exact.joins import circuit
from relpoly.inexact.guarantees import passes
from tests import enumeration as plain
from tests.strategies import failing_networks, node_weights, probabilities, terminal_sets

RARE = st.sampled_from([1 - Fraction(1, 10**k) for k in (1, 2, 3, 6)])


@contextmanager
def giving_up_much():
    """Even the smallest network then has nodes merged, pairs dropped and joins shared."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(passes, "CHEAP", -1)
        patch.setattr(passes, "FIRST_BITS", 3.0)
        patch.setattr(circuit, "SHARED_TERMS", 30)
        patch.setattr(circuit, "SHARED_PAIRS", 0)
        yield


@st.composite
def small_calls(draw):
    """A graph, its p, a measure, and the keywords that say how it fails."""
    G, failures = draw(failing_networks(max_nodes=6, max_edges=11))
    chance = RARE | RARE | probabilities
    p = draw(chance | st.fixed_dictionaries(dict.fromkeys(plain.edge_list(G), chance)))
    some, others = draw(terminal_sets(G)), draw(st.none() | terminal_sets(G))
    weight = draw(st.none() | node_weights(G))
    measures = [rp.Supply(some, others), rp.ConnectedNodes(some, weight)]
    if not failures.get("directed"):
        measures += [rp.AllTerminal(), rp.KTerminal(some), rp.DisconnectedPairs(weight)]
    return G, p or Fraction(0), draw(st.sampled_from(measures)), failures


def index(G, p, measure, **failures):
    """The exact value."""
    if isinstance(measure, rp.Supply):
        return rp.supply(G, measure.sources, p, targets=measure.targets, **failures)
    if isinstance(measure, rp.ConnectedNodes):
        return rp.menc(G, measure.root, p, weight=measure.weight, **failures)
    if isinstance(measure, rp.DisconnectedPairs):
        return rp.edp(G, p, weight=measure.weight, **failures)
    return rp.k_terminal(G, getattr(measure, "terminals", G), p, **failures)


def complement(p):
    return {e: 1 - x for e, x in p.items()} if isinstance(p, dict) else 1 - p


def mid_size():
    """By name: a graph, its p, a measure and its keywords."""
    rng = random.Random(1)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 6))
    cubic, dense = nx.random_regular_graph(3, 24, seed=1), nx.gnm_random_graph(9, 28, seed=1)
    arcs = nx.DiGraph()
    for edge in grid.edges:
        arcs.add_edge(*sorted(edge), one_way=rng.random() < 0.3)
    weight = {v: Fraction(rng.randrange(30), 7) for v in grid}
    ducts = [
        rp.Group(Fraction(99, 100), rng.sample(list(grid.edges), 3), rng.sample(list(grid), k % 2))
        for k in range(4)
    ]
    uneven = {e: 1 - Fraction(rng.choice([0, 1, 1, 5, 30, 200]), 1024) for e in grid.edges}
    p, nodes = Fraction(63, 64), {"node_p": Fraction(127, 128)}
    return {
        "all-terminal": (dense, Fraction(7, 8), rp.AllTerminal(), {}),
        "uneven": (grid, uneven, rp.KTerminal([0, 14, 29]), {}),
        "supply, nodes fail": (cubic, p, rp.Supply([0, 1], [5, 9, 20]), nodes),
        "demand": (grid, uneven, rp.ConnectedNodes([0, 17], weight), {}),
        "demand, nodes fail": (cubic, p, rp.ConnectedNodes(3), nodes),
        "pairs": (cubic, p, rp.DisconnectedPairs(), {}),
        "pairs, groups": (grid, p, rp.DisconnectedPairs(weight), {"groups": ducts}),
        "one-way supply": (arcs, p, rp.Supply([0], [17, 29]), {"directed": "one_way"}),
        "one-way demand": (arcs, p, rp.ConnectedNodes(0, weight), {"directed": "one_way", **nodes}),
    }


MID_SIZE = mid_size()
