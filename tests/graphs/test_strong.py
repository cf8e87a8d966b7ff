import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from relpoly.graphs._strong import strong_components
from relpoly.runtime._arena import Arena
from relpoly.runtime.budget import Budget


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=25))
def test_against_networkx(arcs):
    G = nx.empty_graph(10, nx.DiGraph)
    G.add_edges_from(arcs)
    with Arena(Budget({}), "the test") as arena:
        found = strong_components(arena, 10, np.array(arcs, dtype=np.int32).reshape(-1, 2))
    sets = {frozenset(np.flatnonzero(found == number)) for number in found}
    assert sets == set(map(frozenset, nx.strongly_connected_components(G)))
