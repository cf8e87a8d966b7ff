"""The answers of a study. Each is exact where that is within reach, and else guaranteed."""

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ..design.cuts import likeliest_cuts
from ..design.importance import importance
from ..design.reach import reachability
from ..exact.derivatives import by_weights
from ..exact.indices import atr, supply, unreliability
from ..inexact.enclosure import enclose
from ..lifetimes.repair import availability
from ..model.errors import LimitExceeded
from ..model.failures import take_failures
from ..model.measures import ConnectedNodes, Measure, Output, Supply
from ..model.posing import origin_of, pose
from ..runtime.budget import Budget
from .study import Study

_RELATIVE = 1e-3  # the guarantee that is aimed at, as a share of a typical figure
_FINEST, _COARSEST = 1e-12, 1e-5  # of the guarantee on a list; floats give little more
_ROUNDING = 1e-15  # relative: covers the rounding of a midpoint, and of typed numbers to floats
_MOST_CUTS = 2000  # that are searched for the largest among equally likely ones
_TIE = 1e-9  # relative


class Figure(NamedTuple):
    """The truth is within ``error`` of ``value``. An exact figure has the error 0."""

    value: Any
    error: float = 0.0

    @classmethod
    def between(cls, low: float, high: float) -> "Figure":
        return cls((low + high) / 2, rounded_up((high - low) / 2 + _ROUNDING * high))


class Listing(NamedTuple):
    """A number for each element, and one guarantee for all of them."""

    values: dict[Any, Any]
    error: float = 0.0


def rounded_up(error: float) -> float:
    """To two digits, with a tenth to spare for rounding the value when it is printed."""
    return float(f"{1.2 * error:.1e}")


def loss(study: Study, measure: Measure) -> Figure:
    """The chance that ``measure`` fails, or the share of its weight that is cut off."""

    def exact(study: Study) -> Figure:
        return Figure(unreliability(study.network, study.q, measure=measure, **study.keywords))

    def guaranteed(study: Study) -> Figure:
        aim: Any = {"relative": _RELATIVE}
        if study.tolerance is not None:
            unit = 1 if isinstance(measure, type(study.everyone)) else study.whole_amount
            aim = {"tolerance": study.tolerance * unit}
        found = enclose(study.network, study.unrounded_p, measure=measure, **aim, **study.keywords)
        low, high = found.unreliability
        missed = high - low > (low if study.tolerance is None else study.tolerance)
        if missed and found.status != "tolerance":
            raise LimitExceeded(
                f"the work met its {found.status}, with the loss known only to lie between "
                f"{low!r} and {high!r}."
            )
        return Figure.between(low, high)

    return study.answer(measure, exact, guaranteed)


def success(study: Study, failure: Figure) -> Figure:
    """The chance that nobody is cut off, given the chance that somebody is."""
    if failure.error:
        return Figure(1 - failure.value, rounded_up(failure.error + _ROUNDING))
    if failure.value < 0.5:
        return Figure(1 - failure.value)
    # The difference would lose the digits of a small chance.
    if study.sources:
        targets = study.customers
        return Figure(
            supply(study.network, study.sources, study.p, targets=targets, **study.keywords)
        )
    return Figure(atr(study.network, study.p, **study.keywords))


def _tolerance(study: Study, mean: Figure | None) -> float:
    """A power of ten that leaves three digits to whatever stands out from the mean."""
    if study.tolerance is not None:
        return study.tolerance
    typical = mean.value if mean and mean.value else max(study.edge_q, default=0)
    return max(_power_of_ten(_RELATIVE * typical or 1), _FINEST)


def _power_of_ten(most: float) -> float:
    return float(f"1e{math.floor(math.log10(most))}")


def risks(study: Study, mean: Figure | None) -> Listing:
    """Each customer's chance of being cut off, the highest first. ``mean`` sets the accuracy."""

    def exact(study: Study) -> Listing:
        # The loss is derived by each node's weight. 1 - reachability would cancel its digits.
        keywords = study.keywords
        failures = take_failures(keywords)
        with Budget(keywords) as budget:
            measure = ConnectedNodes(study.roots)
            problem = pose("reachability", study.network, measure, study.q, failures, flipped=True)
            found = by_weights(problem.replace(outputs=(Output.LOST,)), budget)[0]
            assert problem.p is not None
            by_node = np.maximum(found[origin_of(problem).node_of], 0)
            return Listing(problem.p.by_name(study.network.labels, by_node))

    def guaranteed(study: Study) -> Listing:
        error = _tolerance(study, mean)
        found = reachability(
            study.network, study.roots, study.unrounded_p, tolerance=error / 2, **study.keywords
        )
        return Listing({v: 1 - x for v, x in found.items()}, error)

    values, error = study.answer(study.served, exact, guaranteed)

    def rank(v: Hashable) -> Any:  # risks that differ by rounding alone go by demand
        return -float(f"{float(values[v]):.9e}"), -study.demand[v]

    return Listing({v: values[v] for v in sorted(study.customers, key=rank)}, error)


def gains(study: Study, mean: Figure | None, elements: Any = "edges") -> Listing:
    """For each link or group, the share that is lost when it is down and not when it is up."""

    def found(study: Study, error: float = 0.0) -> Listing:
        p = study.unrounded_p if error else study.p
        keywords = study.keywords | ({"tolerance": error / 2} if error else {})
        values = importance(study.network, p, measure=study.shares, elements=elements, **keywords)
        return Listing({name: abs(x) for name, x in values.items()}, error)

    # The mean loss is about q times the sum of these, so they stand 1 / q above it.
    likeliest = max(study.edge_q, default=0) or 1
    error = study.tolerance or _power_of_ten(min(_tolerance(study, mean) / likeliest, _COARSEST))
    return study.answer(study.amount, found, lambda study: found(study, error))


class Repairs(NamedTuple):
    """By edge, in one unit of time."""

    rates: dict[Any, float]
    times: dict[Any, float]

    def unavailabilities(self) -> dict[Any, Any]:
        odds = {edge: mpq(rate) * mpq(self.times[edge]) for edge, rate in self.rates.items()}
        return {edge: x / (1 + x) for edge, x in odds.items()}


class Interruptions(NamedTuple):
    """Of the average unit of demand, or of the average pair."""

    frequency: Figure
    length: float


def interruptions(study: Study, repairs: Repairs, mean: Figure | None) -> Interruptions:
    def exact(study: Study) -> Interruptions:
        found = availability(study.network, *repairs, measure=study.amount, **study.keywords)
        return Interruptions(Figure(found.frequency), float(found.mean_outage))

    def guaranteed(study: Study) -> Interruptions:
        # One tolerance holds for all results, each in its own unit. So the weights become shares,
        # and time gets a unit in which the frequency and the length of outages are about equal.
        size = math.sqrt(mean.value if mean and mean.value else max(study.edge_q, default=0)) or 1
        scale = size / (max(repairs.times.values(), default=0) or size)
        found = availability(
            study.network,
            {edge: rate / scale for edge, rate in repairs.rates.items()},
            {edge: time * scale for edge, time in repairs.times.items()},
            measure=study.shares,
            tolerance=_RELATIVE * size,
            **study.keywords,
        )
        assert found.intervals is not None
        low, high = found.intervals["frequency"]
        return Interruptions(Figure.between(low * scale, high * scale), found.mean_outage / scale)

    return study.answer(study.amount, exact, guaranteed)


class Cut(NamedTuple):
    edges: list[int]
    probability: float
    customers: int
    """How many it cuts off."""
    share: float
    """Of the demand."""


class Cuts(NamedTuple):
    listed: list[Cut]
    ties: int
    """How many others were found that are as likely as the last."""
    complete: bool
    """Whether those are all that are as likely."""


def cuts(study: Study, count: int) -> Cuts:
    """The likeliest cuts of links alone. Of equally likely ones, those that cut off most."""
    network, stranded = study.network, set(study.stranded)
    targets = [v for v in study.customers if v not in stranded]
    if not targets:
        return Cuts([], 0, True)
    demand = np.zeros(network.n)
    places = [network.index[v] for v in targets]
    demand[places] = [float(study.demand[v] / study.total) for v in targets]
    limits: Any = {name: x for name, x in study.keywords.items() if name.endswith("_limit")}
    measure = Supply(study.roots, targets)
    found: list[Cut] = []
    complete = False
    try:
        with Budget(limits) as budget:
            for cut in likeliest_cuts(network, study.p, measure=measure, **limits):
                chance = float(cut.probability)
                least = found[count - 1].probability * (1 - _TIE) if len(found) >= count else 0
                if chance <= least or len(found) == _MOST_CUTS:
                    break
                edges = sorted(e for x in cut.edges for e in network.edges_named(x, "edge"))
                lost = study.cut_off(edges)
                found.append(Cut(edges, chance, int(lost[places].sum()), float(demand @ lost)))
                budget.check()
        complete = len(found) < _MOST_CUTS
    except LimitExceeded:
        if len(found) < count:
            raise
    found.sort(key=lambda cut: (-float(f"{cut.probability:.8e}"), -cut.share, cut.edges))
    return Cuts(found[:count], max(len(found) - count, 0), complete)
