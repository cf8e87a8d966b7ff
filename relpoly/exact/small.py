"""A short way to the ATR of a small graph, for searches over millions of them.

With one float, or one prime and one strip of lanes, there is nothing to split, choose, forecast
or schedule. Those steps would take longer than the joins. All that depends only on the numbers
of nodes and edges is kept from call to call.
"""

from functools import lru_cache
from operator import mul
from typing import NamedTuple

import numpy as np
from gmpy2 import mpz

from ..model.measures import Output
from ..model.network import Network
from ..model.polynomial import Polynomial
from ..model.problem import Problem
from ..runtime._arena import Arena
from ..runtime.budget import Budget
from ..runtime.cpu import vector_level
from .joins.compile._compiler import compile_program
from .joins.plan import JoinSearch
from .joins.plan.leaves import without_groups
from .joins.replay._strips import FloatStrip, ResidueStrip, Strip
from .joins.rules import rule_for
from .lanes._modular import interpolate, transform
from .lanes.circuit import Residues
from .lanes.evaluation import HForm
from .lanes.modular import FIRST_POINT, ModularLanes, require_match

MOST_EDGES = 28
"""Then every H coefficient is below the one prime."""
_LEAST_P = 1e-9  # a connected graph has a value of p ** MOST_EDGES or more, which a float holds


class _Shape(NamedTuple):
    problem: Problem
    inputs: Residues
    primes: Residues
    matrix: Residues
    """Takes the values of the regular lanes to the H coefficients, modulo their prime."""
    check: list[int]
    """Takes those to the value of the spare lane, modulo its prime."""


@lru_cache(maxsize=256)
def _shape(n: int, m: int) -> _Shape:
    problem = Problem(n, np.zeros((m, 2), dtype=np.int32), (Output.CONNECTED,))
    interpolation = HForm((m - n + 1,), m, n - 1)
    with Budget({}) as budget, Arena(budget, "interpolation") as arena:
        lanes = ModularLanes(interpolation, *problem.exact_inputs(), budget)
        inputs, points, primes, _ = lanes.prepare(0, lanes.count, budget)
        factors = np.ones(len(primes), dtype=np.uint32)
        interpolation.correct(factors, points, primes)
        columns = np.diag(factors[: interpolation.points])[None]
        interpolate(arena, columns, primes, FIRST_POINT)
    (q,), spare = lanes.spare_point(), lanes.moduli[-1]
    check = [(1 - q) ** (n - 1) * q**i % spare for i in range(interpolation.points)]
    matrix = np.ascontiguousarray(columns[0].T)
    return _Shape(problem, inputs, primes, matrix, check)


def small_atr(network: Network, p: float | None) -> Polynomial | float | None:
    """The polynomial or one value, or ``None`` if the call is not one for this way."""
    n, m = network.n, network.m
    if not n <= m <= MOST_EDGES or network.marked or not (p is None or _LEAST_P < p < 1):
        return None
    problem, inputs, primes, matrix, check = _shape(n, m)
    rule, level = rule_for(problem), vector_level()
    with Arena(Budget({}), "the join engine") as arena:
        leaves = without_groups(n, -1, network.ends, problem.edge_rows)
        plan = JoinSearch(leaves, rule, 0, 0, arena).plan()
        if p is not None:
            value = np.empty((1, 1))
            strip: Strip = FloatStrip(arena, level, np.array([[1.0], [p], [1 - p]]), value, 1)
        else:
            outputs = np.empty((1, len(primes)), dtype=np.uint32)
            lanes = 16 if len(primes) <= 16 else 32
            strip = ResidueStrip(arena, level, inputs, primes, outputs, lanes)
        strip.stream(lambda sink: compile_program(arena, sink, plan, rule, level))
    if p is not None:
        return min(value.item(), 1.0)  # rounding can carry a sum of probabilities past 1
    H, spare = transform(matrix, outputs, primes.item(0)), len(check)
    require_match(sum(map(mul, H, check)), outputs.item(spare), primes.item(spare))
    return Polynomial._from_q_powers(list(map(mpz, H)), n - 1, m)
