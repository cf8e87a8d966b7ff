"""Whole curves from random orders of insertion.

The first k elements of a random order are a random set of k, for every k at once. So the mean
score after k insertions estimates N_k / C(m, k), and a binomial average of those means gives
the index at any p. The share that is kept and the share that is lost are summed from opposite
ends, so that neither is the small difference of two large numbers.
"""

import math
import sys
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError
from ...model.measures import (
    AllTerminal,
    ConnectedNodes,
    DisconnectedPairs,
    KTerminal,
    NodeConnectedness,
)
from ...model.network import Indices
from ...model.problem import Problem
from ...runtime.batches import run_batches
from ...runtime.budget import Budget
from ._orders import Score, add_gains
from .sampling import SECONDS_AN_ELEMENT, Floats, Integers, Sampler, arcs_of, block_numbers
from .shares import Shares

_SCORES = {
    AllTerminal: Score.ALL_JOINED,
    KTerminal: Score.TERMINALS_JOINED,
    DisconnectedPairs: Score.JOINED_PAIRS,
    ConnectedNodes: Score.ROOT_MASS,
    NodeConnectedness: Score.ONE_BLOCK,
}
# Errors come from the spread between groups of samples, which costs far less than to weigh
# each sample at each p. Large networks get fewer groups, to keep memory linear.
_MOST_GROUPS, _LEAST_GROUPS, _GROUP_CELLS = 256, 16, 1 << 22
_UNDERFLOW = 745  # exp(-745) is the least float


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


def scoring_of(problem: Problem) -> Scoring:
    n, ends = problem.n, problem.ends
    scoring = Scoring(int(_SCORES[problem.kind]), ends, np.ones(n), problem.root)
    if problem.kind is NodeConnectedness:
        arcs = arcs_of(ends, n)
        nodes = np.arange(n, dtype=np.int32).repeat(2).reshape(n, 2)
        return scoring._replace(elements=nodes, first=arcs.first, neighbours=arcs.head)
    if problem.kind is AllTerminal:
        return scoring._replace(start=float(n == 1))
    if problem.terminals is not None:
        mass = np.bincount(problem.terminals, minlength=n).astype(np.float64)
        return scoring._replace(mass=mass, start=float(len(problem.terminals) == 1))
    return _weighted(problem, scoring)


def _weighted(problem: Problem, scoring: Scoring) -> Scoring:
    mass, unit = scoring.mass, 1.0
    if problem.weights is not None:
        heaviest = max(problem.weights) or 1
        mass = np.array([float(weight / heaviest) for weight in problem.weights])
        unit = float(heaviest) if heaviest <= sys.float_info.max else math.inf
    block = block_numbers(problem.ends, problem.n)
    if problem.kind is ConnectedNodes:
        whole, start = float(mass.sum()), float(mass[problem.root])
        shortfall, total = float(mass[block != block[problem.root]].sum()), whole * unit
    else:
        whole, start = _pair_sum(mass), 0.0
        shortfall, total = _pair_sum(np.bincount(block, mass)), whole * unit * unit
    if not math.isfinite(total):
        raise InputError("the weights are too large for an estimate in floats; scale them down")
    if not whole:  # there is nothing to lose
        whole = start = 1.0
    return scoring._replace(mass=mass, whole=whole, start=start, shortfall=shortfall, total=total)


def _pair_sum(mass: NDArray[np.floating] | NDArray[np.integer]) -> float:
    return float(np.sum(mass[1:] * np.cumsum(mass)[:-1]))


@dataclass(frozen=True, eq=False)
class OrderJob(Sampler):
    """A batch gives the summed gains of each group that it touches, one row a group."""

    least_batch = 8
    scoring: Scoring
    chances: Floats | None
    """Each element's probability. Then a sample is one state, and not an order."""

    @property
    def columns(self) -> int:
        return len(self.scoring.elements) if self.chances is None else 2

    @property
    def groups(self) -> int:
        fitting = max(_GROUP_CELLS // (self.columns + 1), _LEAST_GROUPS)
        return min(self.samples, _MOST_GROUPS, fitting)

    def group(self, sample: int) -> int:
        return sample * self.groups // self.samples

    def __call__(self, batch: int, budget: Budget) -> Floats:
        span, s = self.span(batch), self.scoring
        rows = np.arange(span.start, span.stop, dtype=np.int64) * self.groups // self.samples
        rows -= rows[0]
        seeds = self.stream(batch).integers(2**64, size=len(span), dtype=np.uint64)
        gains = np.zeros((rows[-1] + 1, self.columns))
        graph = (s.score, s.elements, s.mass, s.root, s.first, s.neighbours)
        add_gains(*graph, self.chances, seeds, rows, gains, budget)
        return gains


class Curves:
    """The shares kept and lost after each number of insertions, for each group of samples."""

    def __init__(self, job: OrderJob, budget: Budget) -> None:
        self.job = job
        s = job.scoring
        budget.expect_batches(SECONDS_AN_ELEMENT * job.samples * job.elements, "sampling")
        budget.claim(16 * job.groups * (job.columns + 1), "sampling")
        self.sizes = np.diff(-(-np.arange(job.groups + 1) * job.samples // job.groups))
        self.kept, self.lost = np.zeros((2, job.groups, job.columns + 1))
        if len(s.elements) and s.start < s.whole:
            self._sample(budget)
        sizes = self.sizes[:, None]
        np.cumsum(self.kept[:, :0:-1], axis=1, out=self.lost[:, ::-1][:, 1:])
        self.kept[:, :1] = s.start * sizes
        budget.check()
        np.cumsum(self.kept, axis=1, out=self.kept)
        whole = s.whole * sizes
        self.lost += whole - self.kept[:, -1:] if s.shortfall is None else s.shortfall * sizes
        for curves in (self.kept, self.lost):
            budget.check()
            curves /= whole
            np.minimum(curves, 1, out=curves)

    def _sample(self, budget: Budget) -> None:
        job = self.job
        tops = (job.group(job.span(batch).start) for batch in range(job.batches))

        def add(gains: Floats) -> None:
            top = next(tops)
            self.kept[top : top + len(gains), 1:] += gains

        threads = job.threads(budget, 64 * job.elements)
        run_batches(job, job.batches, budget, add, threads=threads, stage="sampling")

    def by_failures(self) -> tuple[Floats, Floats]:
        """The mean shares kept and lost with 0, 1, 2 ... failed elements."""
        return self._mean(self.kept)[::-1], self._mean(self.lost)[::-1]

    def at_state(self) -> tuple[Shares, Shares]:
        """The shares kept and lost, where each element has a probability of its own."""
        return self._shares(np.array([self._average(slice(1, 2), np.ones(1))]))

    def at(self, p: Floats, q: Floats, budget: Budget) -> tuple[Shares, Shares]:
        """The shares kept and lost at each point. ``q`` is 1 - p, rounded separately."""
        budget.claim(200 * len(p), "the curve")
        table = np.empty((len(p), 2, 4))
        for point in range(len(p)):
            budget.check()
            table[point] = self._average(*binomial(self.job.columns, p[point], q[point]))
        return self._shares(table)

    def _shares(self, table: Floats) -> tuple[Shares, Shares]:
        # The smaller share has more digits, and the two should add up to 1.
        means = table[:, :, 0]
        means[:] = np.where(means > means[:, ::-1], 1 - means[:, ::-1], means)
        counts = np.full((2, len(table)), [[self.job.samples], [self.job.groups - 1]], float)
        return Shares(*table[:, 0].T, *counts), Shares(*table[:, 1].T, *counts)

    def _mean(self, rows: Floats) -> Floats:
        # Not a matrix product: BLAS may round differently with another number of threads.
        return np.asarray(np.einsum("g,g...", self.sizes, rows) / self.job.samples)

    def _average(self, window: slice, weights: Floats) -> list[list[float]]:
        """Mean, error, least and most of a weighted sum of columns, for both shares."""
        job = self.job
        # The two ends of a curve are certain, and only a curve of nodes strays beyond them.
        first, last = int(window.start == 0 < job.columns), int(window.stop > job.columns)
        at_none, at_all = first * weights[0], last * weights[-1]
        between = weights[first : len(weights) - last].sum()
        rows = []
        for curves in (self.kept, self.lost):
            values = np.einsum("gk,k->g", curves[:, window], weights)
            mean = float(self._mean(values))
            scale = values.max() or 1.0  # squares of tiny values would underflow
            spread = self._mean(((values - mean) / scale) ** 2) / (job.groups - 1)
            none, every = curves[0, 0], curves[0, -1]
            limits = (0, 1) if job.scoring.score == Score.ONE_BLOCK else sorted((none, every))
            least, most = (at_none * none + at_all * every + between * x for x in limits)
            rows.append([mean, scale * math.sqrt(spread), least, most])
        return rows


def binomial(size: int, p: float, q: float) -> tuple[slice, Floats]:
    """The chances that 0 .. size elements work, within the window where they do not underflow."""
    mode = min(int((size + 1) * p), size) if q else size
    if not p or not q:
        return slice(mode, mode + 1), np.ones(1)
    # Bernstein's inequality; the products run outwards from the mode, so they only fall.
    third = _UNDERFLOW / 3
    reach = int(third + math.sqrt(third**2 + 2 * _UNDERFLOW * size * p * q)) + 2
    low, high = max(mode - reach, 0), min(mode + reach, size)
    up, down = np.arange(mode, high), np.arange(mode, low, -1)
    above = np.cumprod((size - up) * p / ((up + 1) * q))
    below = np.cumprod(down * q / ((size - down + 1) * p))
    weights = np.concatenate((below[::-1], [1.0], above))
    return slice(low, high + 1), weights / weights.sum()
