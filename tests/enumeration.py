"""Every index by plain enumeration of all states. Shares no code with the package."""

from itertools import combinations, product
from math import prod


def components(nodes, edges):
    """The components, as sets, of the graph on ``nodes``; other edges are ignored."""
    block = {v: {v} for v in nodes}
    for u, v, *_ in edges:
        if u in block and v in block and block[u] is not block[v]:
            merged = block[u] | block[v]
            block.update(dict.fromkeys(merged, merged))
    return list({id(b): b for b in block.values()}.values())


def connected(terminals):
    return lambda parts: int(any(set(terminals) <= part for part in parts))


def disconnected_pairs(weights):
    return lambda parts: sum(
        weights[u] * weights[v]
        for u, v in combinations(weights, 2)
        if not any(u in part and v in part for part in parts)
    )


def connected_nodes(root, weights):
    return lambda parts: sum(weights[v] for part in parts if root in part for v in part)


def one_component(parts):
    return int(len(parts) == 1)


def edge_list(G):
    return list(G.edges(keys=True) if G.is_multigraph() else G.edges)


def f_form(G, score):
    """F_i: the sum of ``score(components)`` over the states with i failed edges."""
    edges = edge_list(G)
    return tuple(
        sum(score(components(G, up)) for up in combinations(edges, len(edges) - i))
        for i in range(len(edges) + 1)
    )


def node_f_form(G):
    """F_i: the connected induced subgraphs that lack i nodes."""
    return tuple(
        sum(one_component(components(up, G.edges)) for up in combinations(G, len(G) - i))
        for i in range(len(G) + 1)
    )


def states(elements, p):
    """Each set of working elements with its probability; ``p`` is a number or a mapping."""
    chances = [p[x] if isinstance(p, dict) else p for x in elements]
    for works in product(*([w for w in (True, False) if c != (not w)] for c in chances)):
        up = [x for x, w in zip(elements, works, strict=True) if w]
        yield up, prod(c if w else 1 - c for c, w in zip(chances, works, strict=True))


def expectation(G, score, p, node_p=1):
    """The mean of ``score(components)``. A failed node is in no component."""
    return sum(
        node_chance * edge_chance * score(components(nodes, edges))
        for nodes, node_chance in states(list(G), node_p)
        for edges, edge_chance in states(edge_list(G), p)
    )


def mixed_states(G, p, node_p=None, groups=None, directed=None):
    """Each state as (probability, working nodes, working arcs). A two-way edge is two arcs."""
    edges, groups = edge_list(G), groups or []
    one_way = {e: G.edges[e][directed] if isinstance(directed, str) else directed for e in edges}
    for standing, group_chance in states(range(len(groups)), dict(enumerate(g.p for g in groups))):
        failed = [g for i, g in enumerate(groups) if i not in standing]
        for nodes, node_chance in states(list(G), 1 if node_p is None else node_p):
            nodes = set(nodes).difference(*(g.nodes for g in failed))
            for up, edge_chance in states(edges, p):
                up = [
                    e for e in up if set(e[:2]) <= nodes and not any(e in g.edges for g in failed)
                ]
                arcs = [e[:2] for e in up] + [e[1::-1] for e in up if not one_way[e]]
                yield group_chance * node_chance * edge_chance, nodes, arcs


def reached(sources, nodes, arcs):
    """The nodes that the working sources reach."""
    found = set(sources) & nodes
    while more := {v for u, v in arcs if u in found} - found:
        found |= more
    return found


def reach_law(G, sources, p, **failures):
    """The probability of each set of nodes that the sources reach."""
    law = {}
    for chance, nodes, arcs in mixed_states(G, p, **failures):
        found = frozenset(reached(sources, nodes, arcs))
        law[found] = law.get(found, 0) + chance
    return law
