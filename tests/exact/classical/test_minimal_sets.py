from collections import Counter
from itertools import combinations, islice

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relpoly import InputError, minimal_cut_sets, minimal_path_sets
from tests.enumeration import components, connected, edge_list
from tests.strategies import multigraphs, terminal_sets


def minimal(edges, holds):
    sets = (frozenset(s) for k in range(len(edges) + 1) for s in combinations(edges, k))
    good = {s for s in sets if holds(s)}
    return Counter(s for s in good if not any(s - {edge} in good for edge in s))


@given(multigraphs(), st.data())
def test_each_set_comes_once(G, data):
    terminals = data.draw(st.none() | terminal_sets(G))
    edges, score = edge_list(G), connected(terminals or list(G))
    paths = minimal(edges, lambda up: score(components(G, up)))
    cuts = minimal(edges, lambda down: not score(components(G, set(edges) - down)))
    assert Counter(minimal_path_sets(G, terminals)) == paths
    assert Counter(minimal_cut_sets(G, terminals)) == cuts


def test_known_counts():
    grid = nx.grid_2d_graph(4, 4)
    for sets, count in [
        (minimal_path_sets(nx.petersen_graph()), 2000),
        (minimal_path_sets(grid, [(0, 0), (3, 3)]), 184),
        (minimal_cut_sets(grid), 627),
        (minimal_cut_sets(nx.complete_graph(8)), 2**7 - 1),
        (minimal_cut_sets(nx.complete_graph(8), [1, 4, 6]), 2**5 * 3),
    ]:
        assert list(Counter(sets).values()) == [1] * count


def test_degenerate_terminals():
    G = [(0, 1), (2, 3)]
    assert list(minimal_path_sets(G, [0])) == list(minimal_cut_sets(G, [0, 3])) == [frozenset()]
    assert list(minimal_cut_sets(G, [0])) == list(minimal_path_sets(G)) == []


def test_edges_have_keys_only_in_a_multigraph():
    assert list(minimal_cut_sets([("a", "b")])) == [{("a", "b")}]
    assert list(minimal_cut_sets([("a", "b"), ("a", "b")])) == [{("a", "b", 0), ("a", "b", 1)}]


@pytest.mark.parametrize("terminals", [None, [(0, 0), (29, 29)], [(3, 20), (15, 15), (29, 0)]])
@pytest.mark.parametrize("sets", [minimal_path_sets, minimal_cut_sets])
def test_a_large_grid_is_listed_lazily(sets, terminals):
    assert len(set(islice(sets(nx.grid_2d_graph(30, 30), terminals), 30))) == 30


def test_depth_is_not_bound_by_the_stack():
    G = nx.path_graph(3000)
    assert len(next(minimal_path_sets(G))) == 2999
    assert [len(path) for path in minimal_path_sets(G, [0, 2999])] == [2999]
    assert len(set(islice(minimal_cut_sets(nx.cycle_graph(1100)), 1100))) == 1100


@pytest.mark.parametrize("sets", [minimal_path_sets, minimal_cut_sets])
def test_input_is_read_at_the_call(sets):
    with pytest.raises(InputError, match="terminal 9"):
        sets([(0, 1)], [0, 9])
    with pytest.raises(InputError, match="no terminals"):
        sets([(0, 1)], [])
    G = nx.MultiGraph([(0, 1)])
    iterator = sets(G)
    G.clear()
    assert list(iterator) == [{(0, 1, 0)}]
