import networkx as nx
from hypothesis import given

from relpoly.graphs._reduction import PieceGraph
from relpoly.graphs.series_parallel import cores_of
from relpoly.runtime._arena import Arena
from relpoly.runtime.budget import Budget
from tests.strategies import multigraphs


class Trees:
    """A piece is its numbers of spanning trees, and of forests with a tree at each pole."""

    def __init__(self):
        self.factor = 1

    def parallel(self, a, b):
        return a[0] * b[1] + a[1] * b[0], a[1] * b[1]

    def series(self, a, b):
        return a[0] * b[0], a[0] * b[1] + a[1] * b[0]

    def bridge(self, piece):
        self.factor *= piece[0]

    def loop(self, piece):
        self.factor *= piece[1]


@given(multigraphs(max_nodes=12, max_edges=26))
def test_the_cores_keep_the_number_of_spanning_trees(G):
    G, trees = nx.relabel_nodes(G, lambda v: 7 * v), Trees()
    cores = cores_of(list(G), [(u, v, (1, 1)) for u, v in G.edges()], trees, Budget({}))
    assert (cores is None) == (not nx.is_connected(G))
    for links, edges in cores or ():
        core = nx.Graph((u, v, {"weight": whole / split}) for u, v, (whole, split) in edges)
        assert nx.is_biconnected(core)
        assert all(len(star) == core.degree[v] >= 3 for v, star in links.items())
        trees.factor *= nx.number_of_spanning_trees(core, weight="weight")
        for _, _, (_, split) in edges:
            trees.factor *= split
    if cores is not None:
        assert round(trees.factor) == round(nx.number_of_spanning_trees(G))


def test_a_star_lists_the_oldest_pieces_that_are_left():
    edges = [(0, v, (v, 1)) for v in (5, 3, 9, 4)]
    with Arena(Budget({}), "the test") as arena:
        graph = PieceGraph(arena, Trees(), range(10), edges)
        assert graph.remove(4) == {0: (4, 1)}
        assert graph.remove(5) == {0: (5, 1)}
        assert list(graph.star(0, 10)) == [3, 9]
        graph.add(1, 0, (1, 1))
        assert list(graph.star(0, 10)) == [3, 9, 1]
        assert list(graph.star(0, 2)) == [3, 9]
        assert (graph.degree(0), graph.degree(5)) == (3, -1)
