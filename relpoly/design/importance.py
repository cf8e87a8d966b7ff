"""Which element matters: an index's derivative by each probability, and the ratios built on it."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from itertools import accumulate
from typing import Any, NamedTuple, Unpack, get_args, overload

import gmpy2
import numpy as np
from numpy.typing import NDArray

from ..exact.derivatives import Differentiator, Slopes
from ..exact.parts import independent_parts
from ..inexact.guarantees.intervals import as_tolerance
from ..model.errors import TINY, InputError, warn_of_underflow
from ..model.failures import Keywords, take_failures
from ..model.measures import ALL_TERMINAL, Measure, NodeConnectedness
from ..model.network import Graph
from ..model.numbers import Curve, PerElement, Probability, Rational
from ..model.posing import pose
from ..model.problem import Problem
from ..model.reference import public
from ..runtime.budget import Budget
from .elements import Elements, Kind, element_names, element_rows, spread
from .guaranteed import WITH_TOLERANCE, as_floats, importance_bounds


class Options(Keywords, total=False):
    measure: Measure
    kind: Kind
    elements: Elements | None


@overload
def importance(
    G: Graph, p: float, *, tolerance: float | None = None, **options: Unpack[Options]
) -> dict[Any, float]: ...
@overload
def importance(
    G: Graph, p: Rational, *, tolerance: None = None, **options: Unpack[Options]
) -> dict[Any, Fraction]: ...
@overload
def importance(
    G: Graph, p: Curve, *, tolerance: float | None = None, **options: Unpack[Options]
) -> dict[Any, NDArray[Any]]: ...
@overload
def importance(
    G: Graph, p: Rational | PerElement, *, tolerance: float, **options: Unpack[Options]
) -> dict[Any, float]: ...
@overload
def importance(
    G: Graph, p: PerElement, *, tolerance: None = None, **options: Unpack[Options]
) -> dict[Any, float | Fraction]: ...
@public
def importance(
    G: Graph,
    p: Probability,
    *,
    measure: Measure = ALL_TERMINAL,
    kind: Kind = "birnbaum",
    elements: Elements | None = None,
    tolerance: float | None = None,
    **keywords: Unpack[Keywords],
) -> dict[Any, Any]:
    """How much each edge, node or group matters to an index.

    Parameters
    ----------
    kind : {"birnbaum", "criticality", "achievement", "reduction"}, optional
        ``"birnbaum"`` is the index when the element surely works less the index when it surely
        fails, so it is negative for `DisconnectedPairs`. The others are ratios to the
        unreliability U. ``"criticality"`` is the share of U that goes if the element never
        fails. ``"achievement"`` is U with the element failed, over U. ``"reduction"`` is U over U
        with the element working, and is infinite if that leaves no risk.
    elements : {"edges", "nodes", "groups"}, optional
        Default: the edges, or the nodes for `NodeConnectedness`. Without ``node_p``, each node
        is taken to work with probability 1.
    tolerance : float, optional
        Each result is then a float that is guaranteed to lie within this distance of the truth,
        in the result's own units. That reaches networks far past the exact answer, as long as
        links seldom fail. It takes no ``executor`` and no ``checkpoint``.

    Returns
    -------
    dict
        A number for each element, or an array where ``p`` is a curve. An edge is ``(u, v)``, or
        ``(u, v, key)`` in a multigraph. A group is its name, or else its position.

    Raises
    ------
    InputError
        If an argument is invalid, or a ratio is asked for where the unreliability is 0.
    LimitExceeded
        If the work is past a limit. With ``tolerance``, it gives the distance that was reached.

    Notes
    -----
    All elements together cost a few times as much as one value by the joins.

    References
    ----------
    Z. W. Birnbaum, "On the importance of different components in a multicomponent system",
    *Multivariate Analysis II*, Academic Press, 1969.

    Examples
    --------
    >>> lollipop = [(0, 1), (1, 2), (2, 0), (2, 3)]
    >>> importance(lollipop, 0.5)
    {(0, 1): 0.25, (1, 2): 0.25, (2, 0): 0.25, (2, 3): 0.5}
    >>> importance(lollipop, 0.5, kind="reduction")[2, 3]
    1.5
    >>> import networkx as nx
    >>> found = importance(nx.grid_2d_graph(20, 20), 0.999, tolerance=1e-6)
    >>> round(found[(0, 0), (0, 1)], 5)
    0.001
    """
    for name, given, valid in (("kind", kind, Kind), ("elements", elements or "edges", Elements)):
        if not isinstance(given, str) or given not in get_args(valid):
            raise InputError(f"{name} must be one of {get_args(valid)}, not {given!r}")
    failures, of_nodes = take_failures(keywords), isinstance(measure, NodeConnectedness)
    if of_nodes and elements not in (None, "nodes"):
        raise InputError(
            f"in NodeConnectedness only nodes fail, so elements cannot be {elements!r}"
        )
    if elements == "nodes" and not of_nodes and failures["node_p"] is None:
        failures["node_p"] = 1
    elements = elements or ("nodes" if of_nodes else "edges")
    with Budget(keywords) as budget:
        problem = pose("importance", G, measure, p, failures, shares=kind != "birnbaum")
        names = element_names(problem, elements)
        assert problem.p is not None
        if tolerance is not None:
            distance = as_tolerance(tolerance, "tolerance")
            found = importance_bounds(problem, elements, kind, distance, budget).value
            return as_floats(problem.p).by_name(names, found[: len(names)])
        budget.way_forward = lambda: WITH_TOLERANCE
        return problem.p.by_name(names, importances(problem, elements, kind, budget)[: len(names)])


class _Share(NamedTuple):
    """One independent part at one point. Its two numbers are ``mpq``, or ``mpfr`` for range."""

    elements: NDArray[np.intp]
    chances: NDArray[Any]
    """That each element fails."""
    slopes: Slopes
    unit: Any
    """Of the slopes."""
    value: Any
    """What they are the slopes of."""


def importances(problem: Problem, elements: Elements, kind: Kind, budget: Budget) -> NDArray[Any]:
    """Shape (elements, points). The caller's elements come first, in their order."""
    p = problem.p
    assert p is not None
    if elements == "groups":
        count = len(problem.groups) - len(problem.leaders)
    else:
        count = problem.n if elements == "nodes" else problem.m
    found = np.full((count, p.points), int(kind in ("achievement", "reduction")), p.values.dtype)
    with gmpy2.context():  # the caller may have set another precision
        by_part = _differentiated(problem, elements, kind != "birnbaum", budget)
        for point, shares in enumerate(zip(*by_part, strict=True)):
            if kind == "birnbaum":
                _fill_birnbaum(found[:, point], shares, problem)
            else:
                _fill_ratios(found[:, point], shares, kind)
            budget.check()
    if elements == "edges":
        for leader, members in zip(problem.leaders, problem.groups, strict=False):
            found[members] = found[leader]
    return found


def _differentiated(
    problem: Problem, elements: Elements, of_loss: bool, budget: Budget
) -> list[list[_Share]]:
    """For each independent part, a share for each point."""
    if elements != "edges":
        return [_shares(problem, elements, of_loss, budget)]
    return [
        [x._replace(elements=edges[x.elements]) for x in _shares(part, elements, of_loss, budget)]
        for part, edges in independent_parts(problem, budget)
    ]


def _shares(part: Problem, elements: Elements, of_loss: bool, budget: Budget) -> list[_Share]:
    p, shares = part.p, []
    assert p is not None
    if not p.points:
        return []
    first, _ = spread(part, elements, 0)
    fallible = np.flatnonzero(rows := element_rows(first, elements))
    rows = rows[fallible]
    differentiate = Differentiator(first, rows, p.points, budget, paired=True, of_loss=of_loss)
    for point in range(p.points):
        posed, at = spread(part, elements, point)
        slopes = differentiate(posed, [{}], at)
        inputs = np.array(posed.exact_inputs(at)[0]) if p.exact else posed.float_inputs(at)
        unit = gmpy2.mpq(1) if p.exact else gmpy2.exp2(slopes.exponent)
        (value,) = slopes.values.tolist()
        shares.append(_Share(fallible, inputs[rows + 1], slopes, unit, value * unit))
    budget.drop_kept()
    return shares


def _fill_birnbaum(found: NDArray[Any], shares: tuple[_Share, ...], problem: Problem) -> None:
    # The index is the product of the parts' values. Some may be 0, so nothing is divided.
    values = [
        1 + x.value if not problem.exact and gmpy2.is_signed(x.value) else x.value for x in shares
    ]
    vanished = False
    for share, others in zip(shares, _of_the_others(values, operator.mul, 1), strict=True):
        (slopes,) = share.slopes.differences
        if not problem.of_nodes:  # the index is monotone, so the wrong sign is a rounding error
            slopes = np.minimum(slopes, 0) if problem.tokens == 2 else np.maximum(slopes, 0)
        found[share.elements] = scaled = _times(slopes, others * share.unit)
        if not problem.exact and others and np.any((slopes != 0) & (scaled == 0)):
            vanished = True
    if vanished:
        warn_of_underflow("an importance")


def _fill_ratios(found: NDArray[Any], shares: tuple[_Share, ...], kind: Kind) -> None:
    def either(a: Any, b: Any) -> Any:  # the chance that one of two parts fails
        return a + (1 - a) * b

    losses = [share.value for share in shares]
    if not (loss := reduce(either, losses)):
        raise InputError(f"the unreliability is 0, and kind={kind!r} is a ratio to it")
    others_work = _of_the_others([1 - x for x in losses], operator.mul, 1)
    others_fail = _of_the_others(losses, either, 0)
    for share, work, others in zip(shares, others_work, others_fail, strict=True):
        factor = work * share.unit / loss
        works, fails = np.split(share.slopes.derivatives[0], 2)
        if kind == "criticality":
            ratios = _times(-share.slopes.differences[0], factor) * share.chances
        else:
            rest = others / loss
            ratios = _times(fails if kind == "achievement" else works, factor)
            ratios += rest if ratios.dtype == object else float(rest)
        if kind == "reduction":
            ratios = np.array([1 / x if x else math.inf for x in ratios.tolist()], ratios.dtype)
        found[share.elements] = ratios + 0  # which turns -0.0 into 0.0


def _of_the_others(values: list[Any], both: Callable[[Any, Any], Any], none: Any) -> list[Any]:
    """For each value, all the others combined."""
    before = accumulate(values[:-1], both, initial=none)
    after = list(accumulate(values[:0:-1], both, initial=none))
    return list(map(both, before, reversed(after)))


def _times(values: NDArray[Any], factor: Any) -> NDArray[Any]:
    """``factor`` may be far outside the range of floats. What falls below that range is 0."""
    if values.dtype == object:
        return np.asarray(values * factor)
    exponent, mantissa = gmpy2.frexp(gmpy2.mpfr(factor))
    scaled = np.ldexp(values * float(mantissa), max(exponent, -4 * 1024))
    return np.where(np.abs(scaled) < TINY, 0.0, scaled)
