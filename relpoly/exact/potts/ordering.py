"""The search for an elimination order, given which nodes are fixed.

Effort is in nanoseconds that are reckoned from counts, and never read from a clock. Attempts run
side by side in rounds of a fixed size. So a call always gets the same order, for any ``workers``.
"""

import math
from typing import NamedTuple

import numpy as np

from ...model.network import Indices
from ...runtime._arena import Arena
from ...runtime.cpu import vector_level
from ._search import Search, side_by_side
from .counting import bag_costs
from .form import Form

# These were fitted on power grids, router maps, lattices and random graphs.
_ATTEMPTS = 4  # a round
_FIRST_EFFORT = 4e3  # of an attempt, for each node of the core
_GROWTH = 1.6  # of that, from round to round
_START_SHARE = 0.25  # of an attempt, for fresh orders; the best of them is annealed
_PATIENCE = 8  # stop early after this many times the effort of the last gain
_LONGEST_EFFORT = 2e8  # of an attempt, since only its own thread hears Ctrl-C
_LEAST_SHARE = 1 / 6  # of the effort allowed, before stopping early
_GAIN = 0.95  # an order counts as a gain if it costs this share of the last
_CALL_EFFORT = 1e4  # of the Python around a fresh order
_THREAD_EFFORT, _THREAD_BYTES = 5e5, 1 << 20  # of an attempt that is worth a thread, and its room


class _Found(NamedTuple):
    cost: float
    order: Indices
    """Of the core."""


class Ordering:
    """It starts from ``order`` if one is given, and else from minimum fill and from a sweep."""

    def __init__(
        self, form: Form, fixed: tuple[int, ...], arena: Arena, order: Indices | None = None
    ) -> None:
        self.fixed, self._arena = fixed, arena
        self._nodes = with_first(fixed, np.arange(form.n, dtype=np.int32))
        costs = bag_costs(len(fixed), len(form.pinned) == 2)
        self._search = Search(arena, form.n, len(fixed), places(self._nodes)[form.ends], costs)
        self._peeled, self._core = (self._nodes[x] for x in self._search.nodes())
        self._effort = min(_FIRST_EFFORT * len(self._core), _LONGEST_EFFORT)
        self._spent = self._gained_at = 0.0
        self._seed, self._sweeps = 0, False
        if not len(self._core):
            self._best = _Found(0.0, self._core)
        elif order is not None:
            core = np.argsort(places(order)[self._core]).astype(np.int32)
            self._best = _Found(self._search.polish(arena, 0, core, 0, 0), core)
        else:
            filled, swept = (self._fresh(arena, sweep, 0, 0) for sweep in (False, True))
            self._sweeps = swept.cost < 10 * filled.cost  # on most graphs they are far worse
            self._best = min(filled, swept, key=lambda found: found.cost)

    @property
    def cost(self) -> float:
        """The cells of all bags in all slices. It is infinite if some bag is far too large."""
        return self._best.cost + self._search.peeled_cost

    def order(self) -> Indices:
        """All nodes, the first to be eliminated first. The fixed ones are last, in reverse."""
        parts = self._peeled, self._core[self._best.order], self.fixed[::-1]
        return np.concatenate(parts).astype(np.int32)

    def is_planar(self) -> bool:
        """Whether the large bags lie in a planar part of the graph."""
        return self._search.is_planar()

    def busiest(self) -> int | None:
        """The free node whose bags cost the most, if any bag is large."""
        if not len(self._core) or self.cost == math.inf:
            return None
        return int(self._nodes[self._search.busiest(self._arena, self._best.order)])

    def improve(self, each: float, most: float, pause: float) -> None:
        """Search until the effort reaches ``each`` for every cell of the order, or ``most``.

        It stops after the round that ends nearest to ``pause``, and a later call goes on.
        """
        budget = self._arena.budget
        while len(self._core):
            allowed = min(each * self._best.cost, most)
            patient = max(_LEAST_SHARE * allowed, _PATIENCE * self._gained_at)
            effort = min(self._effort, (allowed - self._spent) / _ATTEMPTS)
            if effort < min(_FIRST_EFFORT * len(self._core), _LONGEST_EFFORT) / 2:
                return
            if self._spent >= min(patient, pause - _ATTEMPTS * effort / 2):
                return
            threads = budget.workers if effort >= _THREAD_EFFORT else 1
            if not budget.fits(threads * (self._arena.held + _THREAD_BYTES)):
                threads = 1
            self._round(effort, threads)

    def _round(self, effort: float, threads: int) -> None:
        def attempt(number: int) -> _Found:
            seed = self._seed + number + 1
            with Arena(self._arena.budget, "planning") as arena:
                if number == 0:
                    order, left = self._best.order.copy(), effort
                else:
                    sweep = self._sweeps and number > 1
                    order = self._fresh(arena, sweep, _START_SHARE * effort, seed).order
                    left = (1 - _START_SHARE) * effort
                return _Found(self._search.polish(arena, vector_level(), order, left, seed), order)

        attempts = side_by_side(self._arena, attempt, _ATTEMPTS, threads)
        best = min(self._best, *attempts, key=lambda found: found.cost)
        self._spent, self._seed = self._spent + _ATTEMPTS * effort, self._seed + _ATTEMPTS
        if best.cost < _GAIN * self._best.cost:
            self._gained_at = self._spent
        self._best, self._effort = best, min(_GROWTH * effort, _LONGEST_EFFORT)

    def _fresh(self, arena: Arena, sweep: bool, effort: float, seed: int) -> _Found:
        best, seed = None, seed << 20
        while best is None or effort > 0:
            order, seed = np.empty(len(self._core), dtype=np.int32), seed + 1
            effort -= self._search.start(arena, order, sweep, seed) + _CALL_EFFORT
            cost = self._search.polish(arena, 0, order, 0, 0)
            if best is None or cost < best.cost:
                best = _Found(cost, order)
        return best


def with_first(first: tuple[int, ...], nodes: Indices) -> Indices:
    rest = np.ones(len(nodes), dtype=bool)
    rest[list(first)] = False
    return np.concatenate((first, nodes[rest[nodes]])).astype(np.int32)


def places(nodes: Indices) -> Indices:
    """Where each node stands in a list of all."""
    found = np.empty(len(nodes), dtype=np.int32)
    found[nodes] = np.arange(len(nodes), dtype=np.int32)
    return found
