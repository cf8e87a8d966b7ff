"""Turns the arguments of a call into one ``Problem``.

Several sources become one node. They are merged if no node can fail. Otherwise they hang from an
auxiliary node by edges that never fail, so that each can still fail on its own.
"""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..runtime.polling import polled
from .errors import InputError
from .failures import Failures, Group, as_groups
from .inputs import as_network, plain_network
from .measures import (
    MEASURES,
    AnyTarget,
    ConnectedNodes,
    DisconnectedPairs,
    KTerminal,
    Measure,
    NodeConnectedness,
    Output,
    Supply,
    Weight,
    any_of,
    as_nodes,
    check_measure,
)
from .network import FAILS_WITH, NEVER_FAILS, Graph, Indices, Network
from .numbers import (
    Probabilities,
    Probability,
    as_rationals,
    as_weight,
    collect,
    edge_probabilities,
    node_probabilities,
)
from .problem import Origin, Problem

_LARGEST_TOTAL = 1e300  # of the weights, so that no sum of floats overflows
_ORDINARY_BITS = 64  # a total weight between 2**-64 and 2**64 is left as it is


def pose(
    operation: str,
    G: Graph,
    measure: Measure,
    p: Probability = None,
    failures: Failures | None = None,
    *,
    optional: bool = False,
    flipped: bool = False,
    shares: bool = False,
) -> Problem:
    """Validate the arguments of ``operation``. The problem's output is the measure's index.

    ``p`` may be ``None`` if it is ``optional``, and is q if ``flipped``. Without ``failures`` the
    operation knows only two-way edges that fail on their own. An operation that reports only
    ``shares`` of the total weight gets weights that are scaled into the range of floats.
    """
    check_measure(measure, operation)
    if failures is None:
        network = plain_network(G, operation)
    else:
        network = as_network(G, failures.get("directed"))
    given = None
    if p is not None or not optional:
        parse = node_probabilities if isinstance(measure, NodeConnectedness) else edge_probabilities
        given = parse(network, p, "q" if flipped else "p", flipped)
    origin = Origin(network, measure, np.arange(network.n, dtype=np.int32), [])
    problem = Problem(
        network.n, network.ends, (measure.value,), p=given, flipped=flipped, origin=origin
    )
    special = network.marked or network.one_way is not None  # the command passes such a Network
    if failures is not None and (special or any(x is not None for x in failures.values())):
        problem = _with_failures(problem, network, measure, failures)
    problem = _with_measure(problem, network, measure)
    if problem.weights is None or problem.exact:
        return problem
    if shares:
        return _in_range(problem)
    if max(problem.total, sum(problem.weights)) > _LARGEST_TOTAL:
        raise InputError("the weights are too large for floats; give p as a Fraction")
    return problem


def origin_of(problem: Problem) -> Origin:
    """The caller's side of a problem that ``pose`` made."""
    assert problem.origin is not None
    return problem.origin


def _with_failures(
    problem: Problem, network: Network, measure: Measure, failures: Failures
) -> Problem:
    node_p, groups = failures.get("node_p"), as_groups(failures.get("groups"))
    asked = {"node_p": node_p, "groups": groups or None, "one-way links": network.one_way}
    for name in (name for name, given in asked.items() if given is not None):
        _check_served(measure, name)
        if problem.p is None and name != "one-way links":
            raise InputError(f"{name} needs p as well: a polynomial has one variable")
    problem = problem.replace(one_way=network.one_way)
    if network.marked and not problem.of_nodes:
        problem = _with_marks(problem, network)
    if groups:
        problem = _with_groups(problem, network, groups)
    if node_p is not None:
        problem = problem.replace(node_p=node_probabilities(network, node_p, "node_p", curve=False))
    return _in_one_arithmetic(problem)


def _check_served(measure: Measure, failure: str) -> None:
    if failure in measure.failures:
        return
    served = ", ".join(kind.__name__ for kind in MEASURES if failure in kind.failures)
    advice = ""
    if failure == "one-way links":
        advice = (
            ". Ask who is reached from where, with supply, two_terminal or menc; or pass "
            "directed=False to make every arc a two-way edge"
        )
    raise InputError(f"{type(measure).__name__} does not serve {failure}; {served} do{advice}")


def _with_marks(problem: Problem, network: Network) -> Problem:
    """Edges that never fail, and edges that are one element, by their attributes."""
    sure = network.flags(NEVER_FAILS, NEVER_FAILS)
    together = defaultdict(list)
    for edge, label in enumerate(network.attribute(FAILS_WITH)):
        if not isinstance(label, Hashable):
            raise InputError(f"{FAILS_WITH} of edge {network.edges[edge]!r} must be hashable")
        if label is not None and not sure[edge]:
            together[label].append(edge)
    groups = tuple(np.array(edges, np.int32) for edges in together.values() if len(edges) > 1)
    for edges in groups:
        sure[edges] = True
    return problem.replace(
        sure=sure if sure.any() else None,
        groups=groups,
        group_nodes=(np.empty(0, np.int32),) * len(groups),
        leaders=tuple(int(edges[0]) for edges in groups),
    )


def _with_groups(problem: Problem, network: Network, groups: list[Group]) -> Problem:
    names = [place if x.name is None else x.name for place, x in enumerate(groups)]
    at_node = defaultdict(list)
    if any(group.nodes for group in groups):
        for place, v in enumerate(polled(network.ends.ravel().tolist())):
            at_node[v].append(place // 2)
    members, member_nodes = [], []
    for name, group in polled(zip(names, groups, strict=True)):
        role = f"group {name!r}: its member"
        nodes = network.nodes(tuple(group.nodes), role)
        edges = {e for edge in group.edges for e in network.edges_named(edge, role)}
        edges.update(e for v in nodes.tolist() for e in at_node[v])
        members.append(np.array(sorted(edges), dtype=np.int32))
        member_nodes.append(nodes)
    return problem.replace(
        groups=(*problem.groups, *members),
        group_nodes=(*problem.group_nodes, *member_nodes),
        group_p=collect([group.p for group in groups], True, ()),
        origin=origin_of(problem)._replace(group_names=names),
    )


def _in_one_arithmetic(problem: Problem) -> Problem:
    """The answer is exact if ``p`` is, and no other probability is a float but 0 and 1."""
    p = problem.p
    if p is None or not p.exact:
        return problem
    for name in ("node_p", "group_p"):
        other = getattr(problem, name)
        if other is not None and not other.exact:
            if np.any((other.unrounded or other).values % 1 != 0):
                return problem.replace(p=p.rounded())
            exact = Probabilities(as_rationals(other.values), other.per_element, (), p.rational)
            problem = problem.replace(**{name: exact})
    return problem


def _with_measure(problem: Problem, network: Network, measure: Measure) -> Problem:
    if isinstance(measure, DisconnectedPairs | ConnectedNodes) and measure.weight is not None:
        problem = problem.replace(weights=_weights(network, measure.weight))
    if isinstance(measure, ConnectedNodes):
        roots = network.nodes(as_nodes(any_of(measure.root), "sources"), "root")
        problem, root = _as_one_node(problem, roots)
        return problem.replace(root=root)
    if isinstance(measure, Supply):
        return _with_supply(problem, network, measure)
    if measure.value is not Output.CONNECTED:
        return problem
    if isinstance(measure, KTerminal):
        problem = problem.replace(terminals=network.nodes(tuple(measure.terminals), "terminal"))
    terminals = origin_of(problem).node_of if problem.terminals is None else problem.terminals
    if problem.groups and len(terminals) == 1:  # it can fail with no other terminal to notice
        problem, other = _as_one_node(problem, terminals)
        return problem.replace(terminals=_distinct([*terminals, other]))
    return problem


def _with_supply(problem: Problem, network: Network, measure: Supply) -> Problem:
    sources = network.nodes(tuple(measure.sources), "source")
    targets = origin_of(problem).node_of
    if measure.targets is not None:
        targets = network.nodes(tuple(measure.targets), "target")
    problem, root = _as_one_node(problem, sources)
    terminals = origin_of(problem).node_of[targets]
    if isinstance(measure, AnyTarget) and len(targets) > 1:
        problem, target = _as_one_node(problem, _distinct(terminals))
        if not problem.auxiliary:  # merging the targets has numbered the nodes afresh
            root = int(origin_of(problem).node_of[sources[0]])
        terminals = np.array([target])
    terminals = _distinct([*terminals.tolist(), root])
    everyone = len(terminals) == problem.n and not isinstance(measure, AnyTarget)
    return problem.replace(
        terminals=None if everyone else terminals, root=-1 if problem.one_way is None else root
    )


def _as_one_node(problem: Problem, nodes: Indices) -> tuple[Problem, int]:
    """A node that is connected to whatever one of ``nodes`` is connected to."""
    in_groups = any(len(members) for members in problem.group_nodes)
    if len(nodes) == 1 and not in_groups and (problem.node_p is None or problem.one_way is None):
        return problem, int(nodes[0])
    if in_groups or problem.node_p is not None:
        spokes = np.column_stack((np.full_like(nodes, problem.n), nodes))
        return problem.with_node().with_edges(spokes), problem.n
    kept = np.ones(problem.n, dtype=bool)
    kept[nodes[1:]] = False
    number = (np.cumsum(kept) - 1).astype(np.int32)
    number[nodes] = one = int(number[nodes[0]])
    weights = None
    if problem.weighted:
        given = problem.weights or [mpq(1)] * problem.n
        weights = [given[v] for v in np.flatnonzero(kept).tolist()]
        weights[one] = sum(given[v] for v in nodes.tolist())
    origin = origin_of(problem)
    origin = origin._replace(node_of=number[origin.node_of])
    n = int(kept.sum())
    return problem.replace(n=n, ends=number[problem.ends], weights=weights, origin=origin), one


def _distinct(nodes: Any) -> Indices:
    return np.array(sorted(set(np.asarray(nodes).tolist())), dtype=np.int32)


def _weights(network: Network, weight: Weight) -> list[Any]:
    values = polled(network.node_values(weight, "weight"))
    return [
        as_weight(value, f"the weight of node {label!r}")
        for label, value in zip(network.index, values, strict=True)
    ]


def _in_range(problem: Problem) -> Problem:
    """Scale the weights by a power of two, which changes no digit, if their total is extreme."""
    total = problem.total
    bits = total.numerator.bit_length() - total.denominator.bit_length()
    if problem.weights is None or abs(bits) < _ORDINARY_BITS:
        return problem
    factor = mpq(2) ** (-bits // problem.tokens)
    weights = [w * factor for w in problem.weights]
    if max(weights) > _LARGEST_TOTAL:
        raise InputError("the weights differ too much for floats; give p as a Fraction")
    return problem.replace(weights=weights)
