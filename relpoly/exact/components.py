"""The law of the number of components."""

from typing import Any, Unpack

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..model.measures import ALL_TERMINAL, Output
from ..model.network import Graph
from ..model.numbers import Probability
from ..model.posing import pose
from ..model.problem import Problem
from ..runtime._arena import Arena
from ..runtime.budget import Budget, Limits
from .joins.circuit import JoinCircuit
from .joins.replay._series import expand
from .lanes.modular import InZ
from .lanes.scheduling import refuse_if_hopeless
from .solver import polynomials_by_joins

_WHAT = "the component distribution"


def component_distribution(G: Graph, p: Probability, **limits: Unpack[Limits]) -> NDArray[Any]:
    """An array of n + 1 entries: entry k is the probability of exactly k components.

    ``p`` is one probability or one for each edge; a list gives a row for each of its values.
    Rationals give exact rationals. Floats keep their relative accuracy down to about 1e-300.

    >>> component_distribution([(0, 1), (1, 2)], 0.5).tolist()
    [0.0, 0.25, 0.5, 0.25]
    """
    with Budget(limits) as budget:
        problem = pose("component_distribution", G, ALL_TERMINAL, p)
        problem, given = problem.replace(outputs=(Output.COMPONENTS,)), problem.p
        assert given is not None
        laws = np.zeros((given.points, problem.n + 1), dtype=given.values.dtype)
        if given.exact:
            for point, law in enumerate(laws):
                law[:] = [given.as_rational(x) for x in _exact_law(problem, point, budget)]
        else:
            _fill_float_laws(problem, laws, budget)
    return laws.reshape(*given.shape, problem.n + 1)


def _exact_law(problem: Problem, point: int, budget: Budget) -> list[Any]:
    constants, denominator = problem.exact_inputs(point)
    interpolation = InZ((problem.n,), denominator.bit_length(), problem.z_row)
    found = polynomials_by_joins(problem, interpolation, constants, denominator, budget)
    return [mpq(numerator, denominator) for numerator in found]


def _fill_float_laws(problem: Problem, laws: NDArray[np.float64], budget: Budget) -> None:
    lanes = max(problem.n, 16)  # a number is a polynomial, of up to this many coefficients
    circuit = JoinCircuit(problem, lanes, False, budget)
    memory = circuit.record_memory() + 8 * circuit.plan.entries * min(lanes, 100)
    refuse_if_hopeless(len(laws) * circuit.seconds(min(lanes, 100), False), memory, _WHAT, budget)
    record = circuit.record(budget)
    budget.progress.start("evaluating", len(laws))
    for point, law in enumerate(laws):
        constants = problem.float_inputs(point)
        inputs = np.column_stack((constants, np.arange(len(constants)) == problem.z_row))
        with Arena(budget, _WHAT) as arena:
            expand(arena, record, inputs, Output.COMPONENTS, law)
        budget.progress.advance(1)
        budget.check()
