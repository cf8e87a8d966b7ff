"""The jobs that insert elements in random order, and record what each insertion gains."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...graphs.reach import components
from ...model.measures import (
    AllTerminal,
    ConnectedNodes,
    DisconnectedPairs,
    KTerminal,
    NodeConnectedness,
)
from ...model.network import Indices
from ...model.problem import Problem
from ...runtime._arena import Arena
from ...runtime.budget import Budget
from ._mixed import MixedOrders
from ._orders import Score, add_gains
from .sampling import Floats, Integers, Sampler, arcs_of
from .wiring import Masses, Wiring, pair_sum

_SCORES = {
    AllTerminal: Score.ALL_JOINED,
    KTerminal: Score.TERMINALS_JOINED,
    DisconnectedPairs: Score.JOINED_PAIRS,
    ConnectedNodes: Score.ROOT_MASS,
    NodeConnectedness: Score.CONNECTED_SET,
}
# Errors come from the spread between bunches of samples, which costs far less than to weigh
# each sample at each p. Large networks get fewer bunches, to keep memory linear.
_MOST_BUNCHES, _LEAST_BUNCHES, _BUNCH_CELLS = 256, 16, 1 << 22


class Scoring(NamedTuple):
    """A measure as a score that runs from 0 to ``whole``."""

    score: int
    elements: Indices
    mass: Floats
    root: int
    first: Integers | None = None
    neighbours: Indices | None = None
    whole: float = 1.0
    start: float = 0.0
    """The score with no element inserted."""
    shortfall: float | None = None
    """``whole`` less the score with all inserted. ``None`` if scores are whole numbers."""
    total: float = 1.0
    """``whole`` in the caller's units of weight."""


def scoring_of(problem: Problem, masses: Masses) -> Scoring:
    n, ends = problem.n, problem.ends
    scoring = Scoring(int(_SCORES[problem.kind]), ends, masses.mass, problem.root)
    if problem.kind is NodeConnectedness:
        arcs = arcs_of(ends, n)
        nodes = np.arange(n, dtype=np.int32).repeat(2).reshape(n, 2)
        return scoring._replace(elements=nodes, first=arcs.first, neighbours=arcs.head)
    if problem.kind is AllTerminal:
        return scoring._replace(start=float(n == 1))
    if problem.terminals is not None:
        return scoring._replace(start=float(len(problem.terminals) == 1))
    (mass, whole, total), component = masses, components(n, ends)
    if problem.kind is ConnectedNodes:
        start = float(mass[problem.root])
        shortfall = float(mass[component != component[problem.root]].sum())
    else:
        start, shortfall = 0.0, pair_sum(np.bincount(component, mass))
    if not whole:  # there is nothing to lose
        whole = start = 1.0
    return scoring._replace(whole=whole, start=start, shortfall=shortfall, total=total)


@dataclass(frozen=True, eq=False)
class Orders(Sampler):
    """The samples are summed in bunches. A batch gives a row for each bunch that it touches.

    A table of gains has a column for the score before any insertion, one for the gain of each
    insertion, and one for what is still lost after the last.
    """

    least_batch = 8

    @property
    @abstractmethod
    def insertions(self) -> int: ...

    @property
    @abstractmethod
    def whole(self) -> float:
        """The score if nothing is lost."""

    @property
    def is_random(self) -> bool:
        return True

    @property
    def is_monotone(self) -> bool:
        return True

    @abstractmethod
    def add(self, batch: Floats, gains: Floats) -> None:
        """Add the result of a batch to its rows of a table of gains."""

    @abstractmethod
    def complete(self, gains: Floats, sizes: Integers, budget: Budget) -> Floats:
        """Fill in what the batches leave out. Returns the gains of the worst and the best case."""

    @property
    def bunches(self) -> int:
        fitting = max(_BUNCH_CELLS // (self.insertions + 1), _LEAST_BUNCHES)
        return min(self.samples, _MOST_BUNCHES, fitting)

    def bunch(self, sample: int) -> int:
        return sample * self.bunches // self.samples

    def draw(self, batch: int) -> tuple[NDArray[np.uint64], Integers]:
        """The seed of each of a batch's samples, and its row in the batch's result."""
        span = self.span(batch)
        rows = np.arange(span.start, span.stop, dtype=np.int64) * self.bunches // self.samples
        return self.stream(batch).integers(2**64, size=len(span), dtype=np.uint64), rows - rows[0]


@dataclass(frozen=True, eq=False)
class OrderJob(Orders):
    """For a plain problem. Its batches leave out the first and the last column."""

    scoring: Scoring
    chances: Floats | None
    """Each element's probability. Then a sample is one state, and has two insertions: that of
    the working elements, and that of the others."""

    def stored(self) -> tuple[str, list[object]]:
        s = self.scoring
        graph = [s.score, s.elements, s.mass, s.root, s.first, s.neighbours]
        return "OrderJob 1", [*graph, s.whole, s.start, s.shortfall, s.total, self.chances]

    @property
    def insertions(self) -> int:
        return len(self.scoring.elements) if self.chances is None else 2

    @property
    def whole(self) -> float:
        return self.scoring.whole

    @property
    def is_random(self) -> bool:
        return len(self.scoring.elements) > 0 and self.scoring.start < self.whole

    @property
    def is_monotone(self) -> bool:
        return self.scoring.score != Score.CONNECTED_SET

    def __call__(self, batch: int, budget: Budget) -> Floats:
        (seeds, rows), s = self.draw(batch), self.scoring
        gains = np.zeros((rows[-1] + 1, self.insertions))
        graph = (s.score, s.elements, s.mass, s.root, s.first, s.neighbours)
        add_gains(*graph, self.chances, seeds, rows, gains, budget)
        return gains

    def add(self, batch: Floats, gains: Floats) -> None:
        gains[:, 1:-1] += batch

    def complete(self, gains: Floats, sizes: Integers, budget: Budget) -> Floats:
        s = self.scoring
        gains[:, 0] = s.start * sizes
        gains[:, -1] = (
            s.whole * sizes - gains.sum(axis=1) if s.shortfall is None else s.shortfall * sizes
        )
        return np.asarray(gains[[0, 0]] / sizes[0])  # every sample starts and ends alike


@dataclass(frozen=True, eq=False)
class MixedJob(Orders):
    """For a problem with failing nodes, groups, one-way edges or edges that never fail."""

    wiring: Wiring
    varied: int
    """How many of the elements share the p of a curve. They come first."""
    works: Floats
    """The p of each element. That of the varied ones is 0."""
    fails: Floats

    def stored(self) -> tuple[str, list[object]]:
        return "MixedJob 1", [*self.wiring.stored(), self.varied, self.fails]

    @property
    def insertions(self) -> int:
        return self.varied

    @property
    def whole(self) -> float:
        return self.wiring.whole

    @cached_property
    def _members(self) -> tuple[Integers, Integers]:
        """An arc of each edge that needs a varied element, sorted by element, and their starts."""
        wiring = self.wiring
        counts = np.diff(wiring.first_need)
        arc = np.empty(len(counts), dtype=np.int64)
        arc[wiring.arcs.edge] = np.arange(len(wiring.ways))
        varied = wiring.needs < self.varied
        elements = wiring.needs[varied]
        first = np.append(0, np.cumsum(np.bincount(elements, minlength=self.varied)))
        members = arc.repeat(counts)[varied][np.argsort(elements, kind="stable")]
        return first.astype(np.int64), members

    def _gains(
        self, fails: Floats, seeds: NDArray[np.uint64], rows: Integers, budget: Budget
    ) -> Floats:
        gains = np.zeros((rows[-1] + 1, self.varied + 2))
        with Arena(budget, "sampling") as arena:
            MixedOrders(arena, self.wiring, fails, *self._members).add_gains(seeds, rows, gains)
        return gains

    def __call__(self, batch: int, budget: Budget) -> Floats:
        return self._gains(self.fails, *self.draw(batch), budget)

    def add(self, batch: Floats, gains: Floats) -> None:
        gains += batch

    def complete(self, gains: Floats, sizes: Integers, budget: Budget) -> Floats:
        once = np.zeros(1, dtype=np.uint64), np.zeros(1, dtype=np.int64)
        cases = (self.fails > 0, self.works == 0)
        return np.vstack([self._gains(x.astype(np.float64), *once, budget) for x in cases])
