"""Every kind of importance, and new links, where nodes and groups fail and links are one-way."""

import dataclasses
import math
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from tests.enumeration import edge_list, reach_law
from tests.strategies import edge_probabilities, failing_networks, node_weights, terminal_sets

KINDS = ("criticality", "achievement", "reduction")


@st.composite
def cases(draw, **sizes):
    """A network, a measure, and the measure's loss by enumeration."""
    G, failures = draw(failing_networks(**sizes))
    sources, targets, weight = draw(terminal_sets(G)), draw(terminal_sets(G)), draw(node_weights(G))
    measure, lost = draw(
        st.sampled_from(
            [
                (rp.Supply(sources), lambda found: found != set(G)),
                (rp.Supply(sources, targets), lambda found: not found >= set(targets)),
                (rp.ConnectedNodes(sources, weight), lambda x: sum(weight[v] for v in set(G) - x)),
            ]
        )
    )

    def loss(H, p, **changes):
        law = reach_law(H, sources, p, **(failures | changes))
        return Fraction(sum(chance * lost(found) for found, chance in law.items()))

    return G, draw(edge_probabilities(G)), failures, measure, loss


@given(cases(max_nodes=4, max_edges=5), st.sampled_from(["edges", "nodes", "groups"]))
def test_against_enumeration(case, elements):
    G, p, failures, measure, loss = case
    groups, node_p = failures.get("groups", []), failures.get("node_p", 1)
    node_p = node_p if isinstance(node_p, dict) else dict.fromkeys(G, node_p)
    elements = "nodes" if elements == "groups" and not groups else elements
    chances = {"edges": p, "nodes": node_p, "groups": dict(enumerate(g.p for g in groups))}[
        elements
    ]

    def given_that(x, works):
        if elements == "groups":
            changed = [*groups[:x], dataclasses.replace(groups[x], p=works), *groups[x + 1 :]]
            return loss(G, p, groups=changed)
        return (
            loss(G, p | {x: works})
            if elements == "edges"
            else loss(G, p, node_p=node_p | {x: works})
        )

    def found(kind, p=p or Fraction(1)):
        return rp.importance(G, p, measure=measure, kind=kind, elements=elements, **failures)

    U, pairs = loss(G, p), {x: (given_that(x, 1), given_that(x, 0)) for x in chances}
    expected = {"birnbaum": {x: b - a for x, (a, b) in pairs.items()}}
    if U:
        expected["criticality"] = {x: (b - a) * (1 - chances[x]) / U for x, (a, b) in pairs.items()}
        expected["achievement"] = {x: b / U for x, (a, b) in pairs.items()}
        expected["reduction"] = {x: U / a if a else math.inf for x, (a, b) in pairs.items()}
    else:
        with pytest.raises(rp.InputError, match="unreliability is 0"):
            found("reduction")
    for kind, values in expected.items():
        assert found(kind) == values
        floats = found(kind, {edge: float(x) for edge, x in p.items()} or 1.0)
        assert floats == pytest.approx({x: float(v) for x, v in values.items()}, abs=1e-12)


def test_the_published_bridge():
    """RePyability 0.15 gives these for the bridge network at p = 0.9."""
    bridge, ends = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)], rp.KTerminal([1, 4])
    published = [
        (0.49349442379182157, 0.07527881040892194),
        (5.441449814126394, 1.6775092936802973),
        (1.9743119266055047, 1.0814070351758793),
    ]
    for kind, values in zip(KINDS, published, strict=True):
        found = rp.importance(bridge, [0.5, 0.9], measure=ends, kind=kind)
        assert (found[1, 2][1], found[2, 3][1]) == pytest.approx(values, rel=1e-13, abs=0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "measure", [rp.AllTerminal(), rp.ConnectedNodes(0), rp.DisconnectedPairs()]
)
def test_ratios_keep_their_digits_when_failures_are_rare(kind, measure):
    G, p = nx.complete_graph(5), 1 - 1e-9  # most of its edges matter 1e18 times less than others
    G.add_edges_from([(3, 5), (5, 4), (0, 6), (6, 7), (7, 0)])
    exact = rp.importance(G, Fraction(p), measure=measure, kind=kind)
    found = rp.importance(G, p, measure=measure, kind=kind)
    assert found == pytest.approx({x: float(v) for x, v in exact.items()}, rel=1e-11, abs=0)


def test_the_ratios_where_only_nodes_fail():
    path, measure, half = nx.path_graph(3), rp.NodeConnectedness(), Fraction(1, 2)
    assert rp.importance(path, half, measure=measure, kind="achievement") == {0: 1, 1: 2, 2: 1}


@given(cases(max_nodes=4, max_edges=4))
def test_a_new_link_is_the_best_one(case):
    G, p, failures, measure, loss = case
    if failures.get("directed") is True:  # the new link is two-way
        nx.set_edge_attributes(G, True, "one_way")
        failures["directed"] = "one_way"
    left = {}
    for u, v in nx.non_edges(nx.Graph(G)):
        H = G.copy()
        H.add_edge(u, v, one_way=False)
        left[frozenset((u, v))] = loss(H, dict.fromkeys(edge_list(H), Fraction(2, 3)) | p)
    if left:
        keywords = {"measure": measure, "link_p": Fraction(2, 3), **failures}
        (link,) = rp.add_links(G, 1, p=p or Fraction(1), **keywords)
        assert left[frozenset(link)] == min(left.values())


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"kind": "raw"}, "kind must be one of"),
        ({"elements": "links"}, "elements must be one of"),
        ({"elements": "groups"}, "needs groups"),
        ({"elements": "groups", "groups": [rp.Group(1, [(0, 1)], name="x")] * 2}, "called 'x'"),
        ({"elements": "edges", "measure": rp.NodeConnectedness()}, "only nodes fail"),
    ],
)
def test_bad_input(keywords, message):
    with pytest.raises(rp.InputError, match=message):
        rp.importance([(0, 1)], 0.5, **keywords)
