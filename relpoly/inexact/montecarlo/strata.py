"""The expected loss of a network that seldom fails, from samples with a guaranteed ceiling.

`_strata` bounds the loss from above, and `_trials` estimates which share of that bound is real.
No sample can exceed the bound. So an interval can allow for all that the samples did not show.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.network import Indices
from ...runtime._arena import Arena
from ...runtime.batches import run_batches
from ...runtime.budget import Budget
from ._strata import Splitter
from ._trials import Trials
from .sampling import Floats, Sampler
from .shares import Shares
from .wiring import Wiring

# Splitting gets about as many steps as the samples take, within limits. The lower one is a few
# milliseconds. The upper one is a few seconds, and keeps the strata below about 300 MB.
_LEAST_STEPS, _MOST_STEPS = 1 << 18, 1 << 27
_SLACK = 1e-3  # splitting stops when all but this share of the bound is known to be real
_PATIENCE = 2  # times the steps of splitting
_PILOT_SAMPLES = 8  # the work that is spent to learn what a trial costs
_BYTES_AN_ELEMENT = 24
_WHAT = "sampling rare failures"


class Strata(NamedTuple):
    """The module `_strata` describes the table, and `_paths` the parts."""

    wiring: Wiring
    fails: Floats
    """The q of each element."""
    table: NDArray[Any]
    part_element: Indices
    part_chance: Floats
    running: Floats
    """The running sum of the strata's bounds."""

    @property
    def ceiling(self) -> float:
        """The loss is no larger, as a share of the whole. It is 0 only if nothing can be lost."""
        return float(self.table["bound"].sum())

    @property
    def loose(self) -> bool:
        """Whether most of the ceiling comes from strata that could be split further."""
        return bool(2 * self.table["bound"][self.table["pivot"] >= 0].sum() > self.ceiling)

    @property
    def size(self) -> int:
        """Bytes."""
        return sum(x.nbytes for x in self[1:])


def strata_of(
    wiring: Wiring, p: Floats, q: Floats, steps: int, budget: Budget, optional: bool = False
) -> Strata | None:
    """For the elements' ``p`` and ``q``, with about ``steps`` steps of splitting.

    If they are ``optional``, it gives up where the first strata cost far more than that.
    """
    with np.errstate(divide="ignore"):
        weight = np.where(p < q, -np.log1p(-p), -np.log(q))
    steps = min(max(steps, _LEAST_STEPS), _MOST_STEPS)
    with Arena(budget, "bounding rare failures") as arena:
        splitter = Splitter(arena, wiring, weight)
        found = splitter.split(steps, _SLACK, _PATIENCE * steps if optional else np.inf)
    return found and Strata(wiring, q, *found, np.cumsum(found[0]["bound"]))


@dataclass(frozen=True, eq=False)
class TrialJob(Sampler):
    """A batch gives its number of trials, its ceiling, and the sums of its scores and squares.

    So a stored batch stays valid if a later release splits the strata in another way.
    """

    least_batch = 8
    strata: Strata
    repeats: int
    """The trials in a sample. Together they cost about as much as one search of the network."""

    def stored(self) -> tuple[str, list[object]]:
        return "TrialJob 1", [*self.strata.wiring.stored(), self.strata.fails]

    def __call__(self, batch: int, budget: Budget) -> Floats:
        count, seed = self.repeats * len(self.span(batch)), int(self.stream(batch).integers(2**63))
        with Arena(budget, _WHAT) as arena:
            sums = Trials(arena, self.strata.wiring, self.strata, seed).sums(count)
        return np.array([count, self.strata.ceiling, *sums])


def sample_strata(
    strata: Strata, samples: int, elements: int, entropy: int, budget: Budget
) -> Shares:
    """The share that is lost, at one point. The ceiling must be above 0."""
    with Arena(budget, _WHAT) as arena:
        search = 2 * elements + 100  # steps; the constant is for the start of a tiny search
        pilot = Trials(arena, strata.wiring, strata, entropy % 2**63)
        repeats = max(int(search / pilot.steps_a_trial(_PILOT_SAMPLES * search)), 1)
    job = TrialJob(entropy, samples, elements, strata, repeats)
    results: list[Floats] = []
    threads = job.threads(budget, _BYTES_AN_ELEMENT * elements)
    run_batches(job, job.batches, budget, results.append, threads=threads, stage=_WHAT)
    counts, ceilings, sums, squares = np.transpose(results)
    count, ceiling = counts.sum(), ceilings.max()
    mean, square = (
        (x * (ceilings / ceiling) ** k).sum() / count for k, x in ((1, sums), (2, squares))
    )
    error = np.sqrt(max(square - mean * mean, 0) / (count - 1))
    return Shares.at_one_point(ceiling * mean, ceiling * error, ceiling, count)
