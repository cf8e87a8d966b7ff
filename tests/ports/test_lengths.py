import math
import random
from fractions import Fraction
from itertools import combinations, pairwise, permutations

import networkx as nx
import pytest
from hypothesis import given

import relpoly as rp
from relpoly import ports
from relpoly.ports import arc, glue, parallel, piece, series
from tests.enumeration import connected, expectation
from tests.ports.examples import BRIDGE, fewer, small_ports


def tour(G, last):
    """The best order of visits from node 0 to ``last``, on the metric closure, by subsets."""
    distance = nx.floyd_warshall(G, weight="length")
    inner = [v for v in G if v not in (0, last)]
    best = {(frozenset(), 0): 0}
    for _ in inner:
        longer = {}
        for (seen, u), length in best.items():
            for v in set(inner) - seen:
                key = seen | {v}, v
                longer[key] = min(longer.get(key, math.inf), length + distance[u][v])
        best = longer
    return min(length + distance[u][last] for (_, u), length in best.items())


def cut(G, s, t):
    rest = [v for v in G if v not in (s, t)]
    sides = ({s, *side} for k in range(len(rest) + 1) for side in combinations(rest, k))
    edges = list(G.edges(data="capacity"))
    return min(sum(x for u, v, x in edges if (u in side) != (v in side)) for side in sides)


def check(port):
    G = ports.to_networkx(port)
    assert ports.shortest_path(port) == nx.floyd_warshall(G, weight="length")[0][1]
    assert ports.minimum_cut(port) == cut(G, 0, 1)
    assert (ports.closed_walk(port), ports.open_walk(port)) == (tour(G, 0), tour(G, 1))


@fewer
@given(small_ports(9).filter(lambda port: port.nodes <= 9))
def test_against_brute_force(port):
    check(port)


@pytest.mark.parametrize("seed", range(20))
def test_pieces_whose_arcs_are_paths_and_cycles(seed):
    rng = random.Random(seed)

    def link():
        return arc(length=rng.choice([1, 2, 3, 20]), capacity=rng.randrange(9))

    skeleton = ports.from_graph(nx.gnm_random_graph(5, rng.randint(5, 8), seed), 0, 1)
    parts = [link() for _ in range(skeleton.arcs)]
    parts[0] = series(link(), link(), link())
    parts[-1] = parallel(series(link(), link()), link())
    rng.shuffle(parts)
    check(ports.replace(skeleton, parts))


def test_known_tours():
    petersen = ports.from_graph(nx.petersen_graph(), 0, 1)
    assert (ports.closed_walk(petersen), ports.minimum_cut(petersen)) == (11, 3)
    G = nx.complete_graph(7)
    length = {(u, v): 10 + (3 * u + v * v) % 10 for u, v in G.edges}
    orders = ([0, *order, 1] for order in permutations(range(2, 7)))
    best = min(sum(length[min(e), max(e)] for e in pairwise(order)) for order in orders)
    assert ports.open_walk(ports.from_graph(G, 0, 1, length=length)) == best


def test_kinds_of_number():
    for length, expected in [
        (10**30 + 1, 3 * 10**30 + 3),
        (Fraction(1, 3), Fraction(1)),
        (0.5, 1.5),
    ]:
        value = ports.shortest_path(series(*[arc(length=length)] * 3))
        assert (value, type(value)) == (expected, type(expected))
    assert ports.shortest_path(series(*[arc(length=0.1)] * 1000)) == math.fsum([0.1] * 1000)


def test_a_piece_that_is_too_wide(monkeypatch):
    port = ports.from_graph(nx.complete_graph(11), 0, 1)
    assert (ports.shortest_path(port), ports.minimum_cut(port)) == (1, 10)
    with pytest.raises(rp.LimitExceeded, match=r"11 nodes.*boundary of 10"):
        ports.closed_walk(port)
    monkeypatch.setattr(piece, "MAX_PAIRS", 100)
    with pytest.raises(rp.LimitExceeded, match="pairs of states"):
        ports.closed_walk(ports.from_graph(nx.complete_graph(6), 0, 1))


@fewer
@given(small_ports(5))
def test_all_pairs(port):
    G = ports.to_networkx(port)
    distance, p = nx.floyd_warshall(G, weight="length"), nx.get_edge_attributes(G, "p")
    for quantity, expected, diagonal in [
        ("distance", lambda u, v: distance[u][v], 0),
        ("capacity", lambda u, v: cut(G, u, v), math.inf),
        ("reliability", lambda u, v: expectation(G, connected((u, v)), p), 1),
    ]:
        matrix = ports.all_pairs(port, quantity)
        assert set(matrix.diagonal()) == {diagonal}
        for u, v in combinations(G, 2):
            assert matrix[u, v] == matrix[v, u] == expected(u, v)


def test_all_pairs_of_glued_bridges():
    bridge = ports.from_graph(BRIDGE, 0, 1, p=0.5, length=2**60 + 1, capacity=0.1)
    port = glue(glue(bridge, bridge), bridge, at=(4, 0))
    assert ports.all_pairs(port, "reliability")[0, 7] == pytest.approx(0.125, rel=1e-12, abs=0)
    assert ports.all_pairs(port, "distance")[0, 7] == 6 * (2**60 + 1)
    assert ports.all_pairs(port, "capacity")[2, [3, 7]] == pytest.approx(
        [0.3, 0.2], rel=1e-12, abs=0
    )
