"""One network with its sources, customers and chances of failure, and the time to study it in."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from time import monotonic
from typing import Any, TypeVar

import numpy as np
from gmpy2 import mpq

from ..exact.planning import plan
from ..graphs.reach import components, reached
from ..model.errors import LimitExceeded
from ..model.measures import ALL_TERMINAL, ConnectedNodes, DisconnectedPairs, Measure, Supply
from ..model.network import Mask, Network
from ..runtime.budget import Budget

Found = TypeVar("Found")

_PATIENCE = 10.0  # seconds that one exact answer may be forecast to take
_HEADROOM = 3  # importance and risks cost this many times the value that a plan forecasts
_MOMENT = 1e-9  # seconds: the time limit of a call that starts too late, so that it is refused


@dataclass(frozen=True, eq=False)
class Study:
    """Without ``sources`` the question is whether all nodes are connected to each other."""

    network: Network
    chances: Any
    """That an edge fails: a rational, or a mapping from edges to rationals. In a float, either
    this or its complement would lose digits."""
    sources: list[Hashable]
    demand: Mapping[Hashable, Any]
    """Of every node."""
    customers: list[Hashable]
    """The nodes that must be supplied."""
    failures: Mapping[str, Any] = field(default_factory=dict)
    """The keywords ``node_p`` and ``groups``. Directions are in ``network``."""
    limits: Mapping[str, Any] = field(default_factory=dict)
    """All but ``time_limit``, for which ``deadline`` stands."""
    deadline: float = math.inf
    tolerance: float | None = None
    """If given, every chance and share is to be guaranteed within it, and need not be exact."""
    exact: bool = False
    """Whether the answers are to be rationals."""
    _plans: dict[type, Any] = field(default_factory=dict)

    @property
    def q(self) -> Any:
        return self._each(mpq if self.exact else float)

    @property
    def p(self) -> Any:
        return self._each(lambda q: 1 - q if self.exact else float(1 - q))

    @property
    def unrounded_p(self) -> Any:
        return self._each(lambda q: 1 - q)

    def _each(self, of: Callable[[Any], Any]) -> Any:
        if isinstance(self.chances, Mapping):
            return {edge: of(q) for edge, q in self.chances.items()}
        return of(self.chances)

    @cached_property
    def edge_q(self) -> list[float]:
        q = self._each(float)
        return self.network.edge_values(q, "q") if isinstance(q, dict) else [q] * self.network.m

    @cached_property
    def total(self) -> Any:
        """The whole demand."""
        values = list(self.demand.values())
        return math.fsum(values) if isinstance(values[0], float) else sum(values)

    @cached_property
    def roots(self) -> list[Hashable]:
        """The sources, or else the hub: the node with most links in the largest component."""
        if self.sources:
            return self.sources
        network = self.network
        component = components(network.n, network.ends)
        largest = component == np.bincount(component).argmax()
        degrees = np.bincount(network.ends.ravel(), minlength=network.n) + 1
        return [network.labels[int(np.argmax(degrees * largest))]]

    @property
    def everyone(self) -> Measure:
        """Holds if nobody is cut off."""
        return Supply(self.sources, self.customers) if self.sources else ALL_TERMINAL

    @property
    def served(self) -> ConnectedNodes:
        """The demand that the roots reach."""
        return ConnectedNodes(self.roots, self.demand)

    @property
    def amount(self) -> Measure:
        """Says how much is cut off: demand, or else pairs of nodes."""
        return self.served if self.sources else DisconnectedPairs()

    @property
    def shares(self) -> Measure:
        """``amount``, with weights that make its whole 1."""
        whole = self.whole_amount or 1
        if self.sources:
            return ConnectedNodes(self.roots, {v: x / whole for v, x in self.demand.items()})
        return DisconnectedPairs(dict.fromkeys(self.network.labels, whole**-0.5))

    @property
    def whole_amount(self) -> float:
        return float(self.total if self.sources else math.comb(self.network.n, 2))

    def cut_off(self, failed: list[int]) -> Mask:
        """The nodes that no root reaches when just these edges have failed."""
        network = self.network
        working = np.ones(network.m, dtype=bool)
        working[failed] = False
        spokes = np.array([(network.n, network.index[v]) for v in self.roots], dtype=np.int32)
        one_way = network.one_way
        if one_way is not None:
            one_way = np.append(one_way[working], [True] * len(spokes))
        ends = np.vstack((network.ends[working], spokes))
        return ~reached(network.n + 1, ends, one_way, network.n)[:-1]

    @cached_property
    def stranded(self) -> list[Hashable]:
        """The customers that are cut off even when everything works."""
        lost = self.cut_off([])
        return [v for v in self.customers if lost[self.network.index[v]]]

    def within(self, seconds: float) -> "Study":
        return replace(self, deadline=min(self.deadline, monotonic() + seconds))

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - monotonic(), _MOMENT)

    @property
    def keywords(self) -> Any:
        """For a call that starts now."""
        timed = {"time_limit": self.seconds_left} if self.deadline < math.inf else {}
        return {**self.failures, **self.limits, **timed}

    def answer(
        self,
        measure: Measure,
        exact: Callable[["Study"], Found],
        guaranteed: Callable[["Study"], Found],
    ) -> Found:
        """Exactly if that is within reach for ``measure``, and else with a guarantee."""
        if self.tolerance is None and self._in_reach(measure):
            try:  # a forecast can be wrong, so some time is kept for the other way
                return exact(self.within(self.seconds_left * 2 / 3))
            except LimitExceeded:
                pass
        limits = {name: x for name, x in self.limits.items() if name != "checkpoint"}
        return guaranteed(replace(self, limits=limits))

    def _in_reach(self, measure: Measure) -> bool:
        if type(measure) not in self._plans:
            try:
                self._plans[type(measure)] = plan(self.network, measure=measure, **self.keywords)
            except LimitExceeded:
                return False
        forecast = self._plans[type(measure)]
        quick = forecast.seconds <= min(_PATIENCE, self.seconds_left / _HEADROOM)
        limits: Any = self.limits
        return bool(quick and Budget(limits).fits(_HEADROOM * forecast.memory))
