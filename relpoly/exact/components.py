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
from ..model.reference import public
from ..runtime.budget import Budget, Limits
from .lanes.modular import InZ
from .laws import laws_of
from .solver import coefficients_of

_TYPICAL = 100  # coefficients at most, of a series in a table: the others have underflowed


@public
def component_distribution(G: Graph, p: Probability, **limits: Unpack[Limits]) -> NDArray[Any]:
    """The probability of each number of components.

    Returns
    -------
    numpy.ndarray
        Of n + 1 entries: entry k is the probability of exactly k components. A curve of ``p``
        gives a row for each of its values. Rationals give exact rationals. Floats keep their
        relative accuracy down to about 1e-300.

    Notes
    -----
    The cost is that of `atr`, times at most the square of the number of nodes.

    Examples
    --------
    >>> component_distribution([(0, 1), (1, 2)], 0.5).tolist()
    [0.0, 0.25, 0.5, 0.25]
    """
    with Budget(limits) as budget:
        problem = pose("component_distribution", G, ALL_TERMINAL, p)
        problem, given, n = problem.replace(outputs=(Output.COMPONENTS,)), problem.p, problem.n
        assert given is not None
        if given.exact:
            laws = np.empty((given.points, n + 1), dtype=object)
            for point, law in enumerate(laws):
                law[:] = _exact_law(problem, point, budget)
        else:
            what = "the component distribution"
            laws = laws_of(problem, [1], n + 1, min(n // 2, _TYPICAL), what, budget)
    return np.ascontiguousarray(np.moveaxis(given.shaped(laws.T), 0, -1))


def _exact_law(problem: Problem, point: int, budget: Budget) -> list[Any]:
    """Exact coefficients lose nothing by interpolation, which is cheaper than series."""
    constants, denominator = problem.exact_inputs(point)
    interpolation = InZ((problem.n,), denominator.bit_length(), problem.z_row)
    found = coefficients_of(problem, interpolation, constants, denominator, budget)
    return [mpq(numerator, denominator) for numerator in found]
