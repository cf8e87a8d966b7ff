"""Guaranteed intervals for an index. The package ``guarantees`` does the work."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Generic, TypeVar, Unpack, overload

import numpy as np
from gmpy2 import mpq

from ..exact.certain import contracted
from ..exact.joins.errors import TooWide
from ..exact.parts import independent_parts
from ..model.errors import InputError, LimitExceeded
from ..model.failures import Keywords, take_failures
from ..model.measures import ALL_TERMINAL, Measure, Output
from ..model.network import Graph
from ..model.numbers import Curve, Floats, PerElement, Probability, Rational, is_real
from ..model.pickles import reduced
from ..model.posing import pose
from ..model.problem import Problem
from ..model.reference import public
from ..runtime.budget import Budget
from ..runtime.unbatched import unbatched
from .guarantees.intervals import as_tolerance, rounded, unrounded, with_shares
from .guarantees.passes import share_done
from .guarantees.values import Loss, Status, Tightener

Number = TypeVar("Number", float, Floats)

DEFAULT_SECONDS = 60.0
"""The ``time_limit`` of ``enclose`` when none is given."""

_GRACE = 0.5  # seconds past the limit, to learn the shape and the unit of the result
_STEPS = 100  # of the progress bar, for each value of p
_UNKNOWN = Loss(mpq(0), mpq(1))


@dataclass(frozen=True, eq=False)
class Enclosure(Generic[Number]):
    """A guarantee: the index lies between ``lower`` and ``upper``, rounding included.

    For a list or an array of ``p``, every number here is an array of its shape, and so is
    ``status``.

    Attributes
    ----------
    lower, upper : float
        Bounds on the index: a probability, or for a weighted measure a weight.
    status : {"tolerance", "time_limit", "memory_limit", "rounding"}
        Why the interval is no tighter. It is as tight as was asked, or the work met a limit, or
        only rounding is left in the gap.
    unreliability : (float, float)
        Bounds on the unreliability, or for a weighted measure on the share of the weight that is
        cut off. They keep their digits however small they are.

    Examples
    --------
    >>> found = enclose([(0, 1), (1, 2)], 0.5)
    >>> found.lower, found.upper, found.unreliability
    (0.25, 0.25, (0.75, 0.75))
    """

    lower: Number
    upper: Number
    status: Any
    unreliability: tuple[Number, Number] = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.unreliability is None:  # the bounds are then those of a probability
            low, high = 1 - mpq(self.upper), 1 - mpq(self.lower)
            bounds = rounded(low, -math.inf), rounded(high, math.inf)
            object.__setattr__(self, "unreliability", bounds)

    @property
    def gap(self) -> Number:
        """``upper - lower``."""
        return self.upper - self.lower

    def _fields(self) -> tuple[Any, ...]:
        return tuple(getattr(self, field.name) for field in fields(self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Enclosure):
            return NotImplemented
        return all(map(np.array_equal, self._fields(), other._fields()))

    def __hash__(self) -> int:
        return hash((self.lower, self.upper, self.status))

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self, 1, *self._fields())

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Opens the pickles that have no version, and no ``unreliability``."""
        self.__dict__.update(state)
        self.__post_init__()


class Options(Keywords, total=False):
    measure: Measure
    tolerance: float
    relative: float | None


@overload
def enclose(
    G: Graph, p: float | Rational | PerElement, **options: Unpack[Options]
) -> Enclosure[float]: ...
@overload
def enclose(G: Graph, p: Curve, **options: Unpack[Options]) -> Enclosure[Floats]: ...
@public
def enclose(
    G: Graph,
    p: Probability,
    *,
    measure: Measure = ALL_TERMINAL,
    tolerance: float = 1e-9,
    relative: float | None = None,
    **keywords: Unpack[Keywords],
) -> Enclosure[Any]:
    """A guaranteed interval for an index, and for its unreliability.

    It reaches networks far too wide for an exact value, as long as links seldom fail. At the
    ``time_limit`` or the ``memory_limit`` it returns the best interval so far.

    Parameters
    ----------
    p : float, rational, array, mapping or str
        The probability that an edge works. A list or an array gives an interval for each value.
        A mapping from edges, or the name of an edge attribute, gives each edge its own. A float
        cannot lie between 1 - 1e-16 and 1, so write such a ``p`` as a ``Fraction``.
    tolerance : float, optional
        The largest ``upper - lower`` that will do, in the units of the index.
    relative : float, optional
        Stop when ``high - low <= relative * low``, where ``low, high`` is the ``unreliability``.
        Then ``tolerance`` plays no part.
    time_limit : float, optional
        Seconds, for all values of ``p`` together. Default: 60.
    executor, checkpoint : optional
        This work has no batches to send away or to keep, so either gives a warning.

    Returns
    -------
    Enclosure

    Raises
    ------
    InputError
        If an argument is invalid, or the measure is `NodeConnectedness`.
    LimitExceeded
        If the network is too wide for the interval that was asked. The message has the best one.

    Notes
    -----
    The cost depends on how many simultaneous failures matter, so it suits p of 0.99 and above.

    Examples
    --------
    >>> import networkx as nx
    >>> found = enclose(nx.grid_2d_graph(15, 15), 0.999)
    >>> round(found.lower, 8), found.gap <= 1e-9, found.status
    (0.99999594, True, 'tolerance')
    >>> torus = nx.grid_2d_graph(20, 20, periodic=True)
    >>> low, high = enclose(torus, 0.9999, relative=1e-4).unreliability
    >>> f"{low:.2e}", f"{high:.2e}"
    ('4.00e-14', '4.00e-14')
    """
    failures = take_failures(keywords)
    tolerance = as_tolerance(tolerance, "tolerance")
    relative = None if relative is None else as_tolerance(relative, "relative")
    if keywords.get("time_limit") is None:
        keywords["time_limit"] = DEFAULT_SECONDS
    with unbatched(keywords, "enclose") as budget:
        budget.deadline += _GRACE
        try:
            problem = pose("enclose", G, measure, p, failures)
        except LimitExceeded:
            if measure.value is Output.CONNECTED and (is_real(p) or isinstance(p, str | Mapping)):
                return Enclosure(0.0, 1.0, "time_limit")
            raise
        budget.deadline -= _GRACE
        return enclosed(problem, tolerance, relative, budget)


class _Goal:
    """What was asked, in terms of the loss."""

    def __init__(self, problem: Problem, tolerance: float, relative: float | None) -> None:
        self.total, self.is_loss = problem.total, problem.outputs[-1] is problem.kind.bad
        self.tolerance, self.relative = tolerance, relative
        if self.total > np.finfo(float).max:
            raise InputError("the weights are too large for floats")

    def index(self, loss: Loss) -> tuple[float, float]:
        low, high = loss if self.is_loss else (1 - loss.high, 1 - loss.low)
        return rounded(self.total * low, -math.inf), rounded(self.total * high, math.inf)

    def wanted(self, loss: Loss) -> float:
        if self.relative is None:
            return float(mpq(self.tolerance) / self.total)
        return min(self.relative, 0.5) * float(loss.high)

    def judge(self, loss: Loss) -> Status | None:
        if self.relative is None:
            (low, high), allowed = self.index(loss), self.tolerance
        else:
            low, high = _unreliability(loss)
            allowed = low and self.relative * low
        if high - low <= allowed:
            return "tolerance"
        # Past this, a tighter loss would round to the same floats.
        unit = self.total if self.relative is None else 1
        return "rounding" if loss.gap * unit <= mpq(math.ulp(high)) / 4 else None


def _unreliability(loss: Loss) -> tuple[float, float]:
    return rounded(loss.low, -math.inf), rounded(loss.high, math.inf)


def enclosed(
    problem: Problem, tolerance: float, relative: float | None, budget: Budget
) -> Enclosure[Any]:
    """``enclose`` for a problem that ``pose`` made. Its ``p`` may hold q."""
    assert problem.p is not None
    goal = _Goal(problem, tolerance, relative)
    points, shape = problem.p.points, problem.p.shape
    found: list[tuple[Loss, Status]] = [(Loss(mpq(0), mpq(0)), "tolerance")] * points
    if goal.total:
        tighteners: list[Tightener] = []
        stopped: Status = "time_limit"
        try:
            _tighten(problem, goal, tighteners, budget)
        except TooWide as error:
            raise LimitExceeded(str(error)) from None
        except (LimitExceeded, MemoryError):
            stopped = "memory_limit" if budget.seconds_left > 0 else "time_limit"
        found = [(x.loss, x.status or stopped) for x in tighteners]
        found += [(_UNKNOWN, stopped)] * (points - len(found))

    def shaped(values: Any) -> Any:
        return np.reshape(values, shape) if shape else values[0]

    bounds = [(*goal.index(loss), *_unreliability(loss)) for loss, _ in found]
    lower, upper, low, high = (shaped([line[k] for line in bounds]) for k in range(4))
    return Enclosure(lower, upper, shaped([status for _, status in found]), (low, high))


def _tighten(problem: Problem, goal: _Goal, tighteners: list[Tightener], budget: Budget) -> None:
    """Add a tightener for each point, and let them take turns, so that a limit cuts all alike."""
    assert problem.p is not None
    kind, points = problem.kind, problem.p.points
    problem = with_shares(contracted(unrounded(problem))).replace(outputs=(kind.good, kind.bad))
    parts = [part for part, _ in independent_parts(problem, budget)]
    budget.progress.start("tightening", _STEPS * points)
    for point in range(points):
        tighteners.append(Tightener(parts, point, goal.wanted, goal.judge, budget))
        _step(tighteners[-1], goal, budget)
    while unfinished := [x for x in tighteners if x.status is None]:
        for tightener in unfinished:
            _step(tightener, goal, budget)


def _step(tightener: Tightener, goal: _Goal, budget: Budget) -> None:
    if tightener.status is not None:
        return
    budget.check()
    before = share_done(float(tightener.loss.gap), goal.wanted(tightener.loss))
    try:
        tightener.step()
    except TooWide as error:
        low, high = _unreliability(tightener.loss)
        reached = f" It can only show that the unreliability lies between {low!r} and {high!r}."
        advice = "For a Monte Carlo answer use relpoly.estimate."
        raise TooWide(f"{error}.{reached * (high - low < 0.5)} {advice}") from None
    after = share_done(float(tightener.loss.gap), goal.wanted(tightener.loss))
    budget.progress.advance(_STEPS * (after - before))
