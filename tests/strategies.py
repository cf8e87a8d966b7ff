"""Hypothesis strategies: multigraphs with loops, bridges and several components."""

from fractions import Fraction

import networkx as nx
from hypothesis import strategies as st

import relpoly as rp

from .enumeration import edge_list

probabilities = st.integers(0, 12).map(lambda k: Fraction(k, 12))


@st.composite
def multigraphs(draw, max_nodes=7, max_edges=10):
    n = draw(st.integers(1, max_nodes))
    G = nx.empty_graph(n, nx.MultiGraph)
    if n - 1 <= max_edges and draw(st.integers(0, 3)):  # mostly connected
        order = draw(st.permutations(range(n)))
        G.add_edges_from((order[draw(st.integers(0, i - 1))], order[i]) for i in range(1, n))
    node = st.integers(0, n - 1)
    for _ in range(draw(st.integers(0, max_edges - G.number_of_edges()))):
        G.add_edge(draw(node), draw(node))
    return G


def terminal_sets(G):
    return st.lists(st.sampled_from(list(G)), min_size=1, unique=True)


def node_weights(G):
    weight = st.integers(0, 5) | st.fractions(0, 3, max_denominator=4)
    return st.fixed_dictionaries(dict.fromkeys(G, weight))


def edge_probabilities(G):
    return st.fixed_dictionaries(dict.fromkeys(edge_list(G), probabilities))


def node_probabilities(G):
    return st.fixed_dictionaries(dict.fromkeys(G, probabilities))


@st.composite
def groups(draw, G, most=2):
    """Groups that may overlap, of edges and of nodes."""
    found = []
    for _ in range(draw(st.integers(1, most))):
        edges = draw(st.lists(st.sampled_from(edge_list(G)), max_size=3)) if G.edges else []
        nodes = draw(st.lists(st.sampled_from(list(G)), min_size=not edges, max_size=2))
        found.append(rp.Group(draw(probabilities), edges, nodes))
    return found


@st.composite
def failing_networks(draw, max_nodes=5, max_edges=6, one_way=True):
    """A multigraph, and any combination of the keywords `node_p`, `groups` and `directed`."""
    G, failures = draw(multigraphs(max_nodes, max_edges)), {}
    if one_way and draw(st.booleans()):
        edges, G = list(G.edges()), nx.empty_graph(len(G), nx.MultiDiGraph)
        for edge in edges:
            G.add_edge(*edge[:: draw(st.sampled_from([1, -1]))], one_way=draw(st.booleans()))
        failures["directed"] = draw(st.sampled_from(["one_way", True, False]))
    if draw(st.booleans()):
        failures["node_p"] = draw(probabilities | node_probabilities(G))
    if draw(st.booleans()):
        failures["groups"] = draw(groups(G))
    return G, failures
