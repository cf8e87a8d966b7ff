"""The law of the weight that is cut off from a root."""

from typing import Any, Unpack

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..model.errors import InputError, warn
from ..model.failures import Keywords, take_failures
from ..model.measures import ConnectedNodes, Output, Root, Weight
from ..model.network import Graph, Network
from ..model.numbers import Probability, Rational, as_count, as_weight
from ..model.posing import origin_of, pose
from ..model.reference import public
from ..runtime.budget import Budget
from ..runtime.polling import polled
from .laws import laws_of

_ROUNDING = mpq(1, 10**12)  # a relative change below this is the error of a float, as in 0.3 / 0.1
_WAY_FORWARD = (
    "A larger unit or a smaller limit makes the distribution cheaper. For the expected loss alone "
    "use relpoly.unreliability or relpoly.estimate, with ConnectedNodes."
)


@public
def outage_distribution(
    G: Graph,
    root: Root,
    p: Probability,
    *,
    weight: Weight = None,
    unit: float | Rational = 1,
    limit: int | None = None,
    **keywords: Unpack[Keywords],
) -> NDArray[Any]:
    """The probability of each size of outage: of the weight that is cut off from the root.

    A node that has failed is cut off too.

    Parameters
    ----------
    unit : float or rational, optional
        The weight that one entry stands for. Each node's weight is rounded to the nearest whole
        number of units, halves upward, with a warning if that changes it. Default: 1.
    limit : int, optional
        The array ends at this entry, which holds outages of that many units or more. Default:
        the total weight, in units.

    Returns
    -------
    numpy.ndarray
        Entry k is the probability that exactly k units are cut off. A curve of ``p`` gives a row
        for each of its values. Rationals give exact rationals. Floats keep their relative
        accuracy down to about 1e-300, in the last entry too.

    Notes
    -----
    The cost is linear in the edges, exponential in the width of the graph, and up to quadratic
    in the number of entries.

    Examples
    --------
    >>> path = [(0, 1), (1, 2)]
    >>> outage_distribution(path, 0, 0.5).tolist()
    [0.25, 0.25, 0.5, 0.0]
    >>> outage_distribution(path, 0, 0.5, weight={0: 0, 1: 30, 2: 10}, unit=10, limit=2).tolist()
    [0.25, 0.25, 0.5]
    """
    failures = take_failures(keywords)
    if not (step := as_weight(unit, "unit")):
        raise InputError("unit must be more than 0")
    with Budget(keywords) as budget:
        problem = pose("outage_distribution", G, ConnectedNodes(root), p, failures)
        origin, given = origin_of(problem), problem.p
        assert given is not None
        units = [0] * problem.n  # merged sources add up, and an auxiliary node has none
        own = _whole_units(origin.network, weight, step)
        for v, count in zip(origin.node_of.tolist(), own, strict=True):
            units[v] += count
        total = sum(units)
        last = total if limit is None else as_count(limit, "limit")
        problem = problem.replace(outputs=(Output.OUTAGE,), weights=None)
        # Few nodes can make only few different sums.
        typical = min(last, total // 2, 2 ** min(problem.n // 2, 30))
        budget.way_forward = lambda: _WAY_FORWARD
        laws = laws_of(problem, units, last + 1, typical, "the outage distribution", budget)
        return np.ascontiguousarray(np.moveaxis(given.shaped(laws.T), 0, -1))


def _whole_units(network: Network, weight: Weight, unit: Any) -> list[int]:
    values = [1] * network.n if weight is None else network.node_values(weight, "weight")
    exact = [
        as_weight(value, f"the weight of node {label!r}") / unit
        for label, value in polled(zip(network.index, values, strict=True))
    ]
    whole = [int(x + mpq(1, 2)) for x in polled(exact)]
    changed = [k for x, k in polled(zip(exact, whole, strict=True)) if abs(x - k) > x * _ROUNDING]
    if changed:
        warn(
            f"{len(changed):,} of {network.n:,} weights were rounded to whole units, "
            f"{changed.count(0):,} of them to 0. A smaller unit rounds less"
        )
    return whole
