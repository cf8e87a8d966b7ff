"""The true gain of every possible new link, from one record.

A *probe* is an extra node of no weight, with an edge that never works to each end of a possible
link. Let its edge to u surely work: the probe is then a part of u, and the derivative by its
edge to v is the gain of a sure link from u to v. So one backward replay prices every link at u,
and the probe widens a boundary by one node at most.

The tables of the two weighted measures grow much with each end, so there the links that provably
cannot win are left out first.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..exact.derivatives import Differentiator, Setting, by_weights
from ..model.measures import Output
from ..model.network import Indices
from ..model.numbers import Probabilities
from ..model.problem import Problem
from ..runtime.budget import Budget

_CLOSE = 1e-13  # floats that differ by less than this share of their size count as equal
_MARGIN = 1e-9  # by which a ceiling in floats is raised: far more than its rounding errors
_FEW = 8  # links: pricing these costs less than finding ceilings


class _Probed(NamedTuple):
    problem: Problem
    slopes: Differentiator
    settings: list[Setting]
    """For each end, the inputs that make the probe a part of it."""


def best_links(problem: Problem, pairs: Indices, chances: NDArray[Any], budget: Budget) -> Indices:
    """The positions of the ``pairs`` whose links, working with ``chances``, gain the most.

    ``problem.p`` has one value an element.
    """
    kept = np.flatnonzero(pairs[:, 0] != pairs[:, 1]).astype(np.int32)  # not two merged sources
    if not len(kept):
        return np.arange(len(pairs), dtype=np.int32)
    if problem.weighted and problem.plain and len(kept) > _FEW:
        ceilings = gain_ceilings(problem, pairs[kept], budget) * chances[kept]
        likely = kept[np.argsort(-ceilings, kind="stable")[: _FEW // 2]]
        kept = kept[ceilings >= _compare(problem, pairs[likely], chances[likely], budget)[1]]
    if len(kept) < len(pairs):
        pairs, chances = pairs[kept], chances[kept]
    return kept[_compare(problem, pairs, chances, budget)[0]]


def gain_ceilings(problem: Problem, pairs: Indices, budget: Budget) -> NDArray[Any]:
    """Upper bounds on the gain of a sure link, for ``REACHED`` and ``APART``.

    Let A(x, y) be the chance that x and y are apart. In every state, A(x, z) + A(y, z) - A(x, y)
    is at least 0, and it is 2 if x and y are together without z. So half of it bounds the chance
    of that event, and a sum over x bounds the weight that y has with it while z is away.
    """
    apart = by_weights(problem.replace(outputs=(Output.APART,), root=-1), budget)[:, :, 0]
    weights = np.array(problem.weights or [mpq(1)] * problem.n, dtype=apart.dtype)
    total, away = weights.sum(), apart @ weights
    raised = 1 if problem.exact else 1 + _MARGIN

    def cut_off(y: Any, z: Any) -> Any:
        return (raised * (total * apart[y, z] + away[z]) - away[y]) / 2

    u, v = pairs.T
    if problem.outputs[0] is Output.APART:
        # The link joins two components, and one of them at least lacks any given hub.
        hub = away.argmin()
        return np.asarray(total * (cut_off(u, hub) + cut_off(v, hub)))

    def brought_in(far: Indices, near: Indices) -> Any:
        # The component of `far` is gained if `near` is with the root and `far` is not.
        root = problem.root
        chance = (raised * (apart[near, far] + apart[root, far]) - apart[near, root]) / 2
        return np.minimum(np.minimum(cut_off(far, near), cut_off(far, root)), total * chance)

    return np.asarray(brought_in(u, v) + brought_in(v, u))


def _compare(
    problem: Problem, pairs: Indices, chances: NDArray[Any], budget: Budget
) -> tuple[NDArray[np.bool_], Any]:
    """Which links are best, and a gain below which no link could count as equal to them."""
    budget.check()
    counts = np.bincount(pairs.ravel(), minlength=problem.n)
    nodes = np.flatnonzero(counts).astype(np.int32)
    turned = counts[pairs[:, 1]] > counts[pairs[:, 0]]  # so that few replays cover all pairs
    budget.check()
    u, v = (np.cumsum(counts > 0) - 1)[np.where(turned[:, None], pairs[:, ::-1], pairs)].T
    budget.check()
    replayed = np.bincount(u, minlength=len(nodes)) > 0
    sources, source = np.flatnonzero(replayed), (np.cumsum(replayed) - 1)[u]
    budget.require(48.0 * len(sources) * len(nodes), "the gains of the links")
    probed = _probe(problem, nodes, len(sources), budget)
    settings = [probed.settings[s] for s in sources]
    values, found, _, exponent = probed.slopes(probed.problem, settings)
    budget.drop_kept()
    sign = -1 if problem.outputs[0] is Output.APART else 1
    works, fails = sign * found[source, v], sign * found[source, len(nodes) + v]
    induced = problem.outputs[0] is Output.INDUCED
    if induced:  # the settings took it for granted that u works
        assert problem.p is not None
        chances = chances * problem.p.values[nodes[u]]
    gains = chances * (works - fails)
    if problem.exact:
        return gains == gains.max(), gains.max()
    slack = _CLOSE * (np.abs(values).max() + abs(gains.max()))
    if induced or len(set(np.signbit(values))) > 1:  # the replays measured from different zeros
        best = gains >= gains.max() - slack
    else:  # near certainty many links gain almost all there is, and differ in what they leave
        after = chances * works + (1 - chances) * fails
        best = after >= after.max() - _CLOSE * abs(after.max())
    return best, math.ldexp(gains.max() - 2 * slack, exponent)


def _probe(problem: Problem, nodes: Indices, replays: int, budget: Budget) -> _Probed:
    p, m, of_nodes = problem.p, problem.m, problem.of_nodes
    assert p is not None
    if of_nodes:  # the spokes need a p, so the edges get one, which they do not use
        ones = Probabilities(p.values[:0], True, (), p.rational).extended([1] * m)
        problem = problem.replace(p=ones, node_p=p, sure=np.ones(m, dtype=bool))
    spokes = np.column_stack((nodes, np.full_like(nodes, problem.n)))
    probed = problem.with_node().with_edges(spokes, [0] * len(nodes))
    rows = probed.edge_rows[m:]
    settings = [{row: 1, row + 1: 0} for row in rows.tolist()]
    if of_nodes:  # the probe counts as a working node, and so u must work too
        probed = probed.replace(auxiliary=0)
        assert probed.node_rows is not None
        for setting, row in zip(settings, probed.node_rows[nodes].tolist(), strict=True):
            setting.update({row: 1, row + 1: 0})
    return _Probed(probed, Differentiator(probed, rows, replays, budget, paired=True), settings)
