"""Whole curves from random orders of insertion.

The first k elements of a random order are a random set of k, for every k at once. So the mean
score after k insertions estimates N_k / C(m, k), and a binomial average of those means gives
the index at any p. The share that is kept and the share that is lost are summed from opposite
ends, so that neither is the small difference of two large numbers.
"""

import math

import numpy as np

from ...runtime.batches import run_batches
from ...runtime.budget import Budget
from .orders import Orders
from .sampling import SECONDS_AN_ELEMENT, Floats
from .shares import Shares

_UNDERFLOW = 745  # exp(-745) is the least float


class Curves:
    """The shares kept and lost after each number of insertions, for each bunch of samples."""

    def __init__(self, job: Orders, budget: Budget) -> None:
        self.job = job
        budget.expect_batches(SECONDS_AN_ELEMENT * job.samples * job.elements, "sampling")
        budget.claim(16 * (job.bunches + 2) * (job.insertions + 2), "sampling")
        self.sizes = np.diff(-(-np.arange(job.bunches + 1) * job.samples // job.bunches))
        gains = np.zeros((job.bunches, job.insertions + 2))
        if job.is_random:
            self._sample(gains, budget)
        extremes = job.complete(gains, self.sizes, budget)
        self.kept, self.lost = _curves(gains, job.whole * self.sizes[:, None], budget)
        # For both shares, in the worst and the best case: before the insertions, and after them.
        self._extremes = [x[:, [0, -1]] for x in _curves(extremes, job.whole, budget)]

    def _sample(self, gains: Floats, budget: Budget) -> None:
        job = self.job
        tops = (job.bunch(job.span(batch).start) for batch in range(job.batches))

        def add(batch: Floats) -> None:
            top = next(tops)
            job.add(batch, gains[top : top + len(batch)])

        threads = job.threads(budget, 64 * job.elements)
        run_batches(job, job.batches, budget, add, threads=threads, stage="sampling")

    def by_failures(self) -> tuple[Floats, Floats]:
        """The mean shares kept and lost with 0, 1, 2 ... failed elements."""
        return self._mean(self.kept)[::-1], self._mean(self.lost)[::-1]

    def at_state(self) -> tuple[Shares, Shares]:
        """The shares kept and lost, where each element has a probability of its own."""
        middle = self.job.insertions // 2  # there are two insertions, or none
        return self._shares(np.array([self._average(slice(middle, middle + 1), np.ones(1))]))

    def at(self, p: Floats, q: Floats, budget: Budget) -> tuple[Shares, Shares]:
        """The shares kept and lost at each point. ``q`` is 1 - p, rounded separately."""
        budget.claim(200 * len(p), "the curve")
        table = np.empty((len(p), 2, 4))
        for point in range(len(p)):
            budget.check()
            table[point] = self._average(*binomial(self.job.insertions, p[point], q[point]))
        return self._shares(table)

    def _shares(self, table: Floats) -> tuple[Shares, Shares]:
        # The smaller share has more digits, and the two should add up to 1.
        means = table[:, :, 0]
        means[:] = np.where(means > means[:, ::-1], 1 - means[:, ::-1], means)
        counts = np.full((2, len(table)), [[self.job.samples], [self.job.bunches - 1]], float)
        return Shares(*table[:, 0].T, *counts), Shares(*table[:, 1].T, *counts)

    def _mean(self, rows: Floats) -> Floats:
        # Not a matrix product: BLAS may round differently with another number of threads.
        return np.asarray(np.einsum("g,g...", self.sizes, rows) / self.job.samples)

    def _average(self, window: slice, weights: Floats) -> list[list[float]]:
        """Mean, error, least and most of a weighted sum of columns, for both shares."""
        job = self.job
        # The two ends of a curve are known best, and only a curve of nodes strays beyond them.
        first, last = int(window.start == 0 < job.insertions), int(window.stop > job.insertions)
        at_none, at_all = first * weights[0], last * weights[-1]
        between = weights[first : len(weights) - last].sum()
        rows = []
        for curves, ends in zip((self.kept, self.lost), self._extremes, strict=True):
            values = np.einsum("gk,k->g", curves[:, window], weights)
            mean = float(self._mean(values))
            scale = values.max() or 1.0  # squares of tiny values would underflow
            spread = self._mean(((values - mean) / scale) ** 2) / (job.bunches - 1)
            none, every = np.sort(ends, axis=0).T
            limits = np.array((ends.min(), ends.max()) if job.is_monotone else (0, 1))
            least, most = at_none * none + at_all * every + between * limits
            rows.append([mean, scale * math.sqrt(spread), least, most])
        return rows


def _curves(gains: Floats, whole: Floats | float, budget: Budget) -> tuple[Floats, Floats]:
    """The shares kept and lost after each number of insertions. It overwrites ``gains``."""
    lost = np.empty_like(gains[:, 1:])
    kept = gains[:, :-1]
    for row in range(len(gains)):
        budget.check()
        np.cumsum(gains[row, :0:-1], out=lost[row, ::-1])
        np.cumsum(kept[row], out=kept[row])
    for curves in (kept, lost):
        budget.check()
        curves /= whole
        np.minimum(curves, 1, out=curves)
    return kept, lost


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
