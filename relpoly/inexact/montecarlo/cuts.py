"""The unreliability of a plain network that seldom fails, from random cuts.

Number the terminals. The network fails if, for exactly one i, the terminals before i are
connected to each other and not to i. A sample picks i, and `_cuts` estimates the chance of
that as exp(-D_i) times a count of cuts, where D_i is the weight of the lightest. As q falls
the count tends to a fixed distribution, so the relative error stays bounded. But the bound can
be vast, and the samples do not show when it is. See rare.py for what guards against that.
"""

from dataclasses import dataclass, replace

import gmpy2
import numpy as np

from ...graphs.reach import components
from ...model.network import Indices
from ...model.numbers import Probabilities
from ...model.problem import Problem
from ...runtime._arena import Arena
from ...runtime.batches import run_batches
from ...runtime.budget import Budget
from ...runtime.polling import polled
from ._cuts import Cuts
from .sampling import Arcs, Floats, Integers, Sampler, arcs_of, hubs_first
from .shares import Shares

_FULL_CAPACITY = 1 << 20
_LENGTH_POWERS = (0, 1, 2, 4)
_DEAD = 1e-300  # an edge of less weight never works; its share of the heaviest could underflow
_BYTES_AN_ELEMENT = 150
_WHAT = "sampling cuts"


@dataclass(frozen=True, eq=False)
class CutJob(Sampler):
    """``batches`` batches a point. Each gives the `_moments` of its samples."""

    least_batch = 200
    arcs: Arcs
    capacity: Indices
    """Of each arc: its weight as a share of the heaviest, rounded down."""
    weight: Floats
    """Of each arc: -ln q as a share of the heaviest."""
    scales: Floats
    """Of each point: the heaviest -ln q."""
    flows: Integers
    """Of each source: the value of its maximum flow."""
    lengths: Integers
    """Of each source: the edges that its flow fills, a clue to how many cuts it has."""

    def stored(self) -> tuple[str, list[object]]:
        edges = [*self.arcs.stored(), self.capacity, self.weight]
        return "CutJob 1", [*edges, self.scales, self.flows, self.lengths]

    def lightest(self, point: int) -> Floats:
        """-D for each source."""
        return np.asarray(-self.scales[point] / _FULL_CAPACITY * self.flows)

    def chances(self, point: int) -> Floats:
        """How often each source is picked: ideally, as often as it is the one that fails.

        Its number of cuts is unknown: 1 for a star, and about its length squared for a ring.
        A mixture of such guesses is never much worse than the best of them.
        """
        lightest, lengths = self.lightest(point), np.log(self.lengths)
        guesses = [lightest + power * lengths for power in _LENGTH_POWERS]
        return np.asarray(np.mean([np.exp(guess - _log_sum(guess)) for guess in guesses], axis=0))

    def __call__(self, batch: int, budget: Budget) -> Floats:
        point, part = divmod(batch, self.batches)
        stream, arcs, scale = self.stream(batch), self.arcs, self.scales[point]
        chances = self.chances(point)
        picks = np.sort(stream.choice(len(chances), len(self.span(part)), p=chances))
        weight = scale * self.weight
        edge_arcs = np.flatnonzero(np.arange(len(weight)) < arcs.twin).astype(np.int64)
        hazard = -np.cumsum(np.log(-np.expm1(-weight[edge_arcs])))
        seed = int(stream.integers(2**63))
        with Arena(budget, _WHAT) as arena:
            cuts = Cuts(arena, arcs.first, arcs.head, arcs.twin, self.capacity)
            unit = scale / _FULL_CAPACITY
            logs = cuts.log_counts(picks + 1, weight, unit, edge_arcs, hazard, seed)
        return _moments(logs + self.lightest(point)[picks] - np.log(chances[picks]))


def _log_sum(logs: Floats) -> float:
    peak = logs.max()
    return float(peak + np.log(np.exp(logs - peak).sum()) if peak > -np.inf else peak)


def _moments(logs: Floats) -> Floats:
    """The logarithms of the largest sample, of their sum and of the sum of their squares."""
    return np.array([logs.max(), _log_sum(logs), _log_sum(2 * logs)])


def sample_cuts(
    problem: Problem, points: Integers, samples: int, entropy: int, budget: Budget
) -> Shares:
    """The unreliability at some points of p. Only the lower ends of its intervals are of use."""
    assert problem.p is not None
    logs, elements = _failure_weights(problem.p), problem.n + problem.m
    # At each point, edge e fails with exp(-scale × weights[e]).
    weights, scales = (
        (logs, np.ones(1)) if problem.p.per_element else (np.ones(problem.m), logs[points])
    )
    budget.claim(_BYTES_AN_ELEMENT * elements // 2, _WHAT)
    ends, weights, n, terminals = _fallible_part(problem, weights)
    counts = np.full((2, len(scales)), [[samples], [samples - 1]], float)
    if terminals == 1:
        return Shares(*np.zeros((4, len(scales))), *counts)
    budget.check()
    arcs, heaviest = arcs_of(ends, n), weights.max(initial=_DEAD)
    budget.check()
    weight = weights[arcs.edge] / heaviest
    capacity = (weight * _FULL_CAPACITY).astype(np.int32)
    with Arena(budget, _WHAT) as arena:
        flows, lengths = Cuts(arena, arcs.first, arcs.head, arcs.twin, capacity).flows(terminals)
    job = CutJob(
        entropy, samples, elements, arcs, capacity, weight, scales * heaviest, flows, lengths + 1
    )
    results: list[Floats] = []
    all_points = replace(job, samples=samples * len(scales))
    threads = all_points.threads(budget, _BYTES_AN_ELEMENT * elements // 2)
    run_batches(
        job, job.batches * len(scales), budget, results.append, threads=threads, stage=_WHAT
    )
    by_point = np.reshape(results, (len(scales), job.batches, 3))
    means, errors = np.transpose([_summary(samples, moments) for moments in by_point])
    return Shares(means, errors, np.zeros(len(scales)), np.ones(len(scales)), *counts)


def _failure_weights(given: Probabilities) -> Floats:
    """-ln q, also for a rational q that is lost in a float p."""
    if given.exact:
        context = gmpy2.context()
        return np.array([-float(context.log(1 - p)) for p in polled(given.values)])
    with np.errstate(divide="ignore"):
        return -np.log1p(-given.floats())


def _summary(samples: int, moments: Floats) -> tuple[float, float]:
    """The mean and its error."""
    total, squares = _log_sum(moments[:, 1]), _log_sum(moments[:, 2])
    if total == -np.inf:
        return 0.0, 0.0
    mean = min(float(np.exp(total - np.log(samples))), 1.0)
    effective = np.exp(2 * total - squares)
    return mean, mean * np.sqrt(max(samples / effective - 1, 0) / (samples - 1))


def _fallible_part(problem: Problem, weights: Floats) -> tuple[Indices, Floats, int, int]:
    """Contract the perfect edges, drop the dead ones and loops, and put the terminals first.

    Returns the edges' ends and weights, and the numbers of nodes and of terminals.
    """
    ends, n = problem.ends, problem.n
    terminals = np.arange(n) if problem.terminals is None else problem.terminals
    if (perfect := np.isinf(weights)).any():
        merged = components(n, ends[perfect])
        ends, terminals, n = merged[ends], np.unique(merged[terminals]), int(merged.max()) + 1
    fallible = (weights > _DEAD) & (ends[:, 0] != ends[:, 1])
    ends = ends[fallible]
    number = np.empty(n, dtype=np.int32)
    number[hubs_first(ends, np.bincount(terminals, minlength=n) > 0)] = np.arange(n)
    return number[ends], weights[fallible], n, len(terminals)
