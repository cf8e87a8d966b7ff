"""The values of ``method``, what each serves, and the call that runs one."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ..model.errors import InputError
from ..model.measures import (
    MEASURES,
    AllTerminal,
    ConnectedNodes,
    DisconnectedPairs,
    KTerminal,
    NodeConnectedness,
    Query,
)
from ..model.numbers import Probabilities, to_rational
from ..model.problem import Problem, index_output
from ..runtime.budget import Budget, Limits
from . import solver
from .classical import factoring, path_methods
from .subsets import induced


class Options(Limits, total=False):
    """The keywords of the exact indices."""

    method: str
    """One of ``METHODS``. Default: ``"auto"``, which chooses by estimated cost."""


class Method(NamedTuple):
    serves: tuple[type, ...]
    direct: Callable[[Query, Probabilities | None, Budget], Any] | None = None
    """Computes the index itself, for a method that is not a circuit."""


_CONNECTIVITY = (AllTerminal, KTerminal)
METHODS = {
    "auto": Method(MEASURES),
    "joins": Method(MEASURES),
    "subsets": Method(MEASURES),
    "factoring": Method((*_CONNECTIVITY, DisconnectedPairs, ConnectedNodes), factoring.solve),
    "satyanarayana-chang": Method(
        _CONNECTIVITY, partial(factoring.solve, pivot="satyanarayana-chang")
    ),
    "inclusion-exclusion": Method(_CONNECTIVITY, path_methods.inclusion_exclusion),
    "disjoint-products": Method(_CONNECTIVITY, path_methods.disjoint_products),
}
_WITH_NODE_P = ("auto", "joins")


def compute(query: Query, problem: Problem, options: Options) -> Any:
    """The last output of ``problem``, as the kind of answer that its ``p`` asks for."""
    method = options.pop("method", "auto")
    if method != "auto":
        _check(method, query, problem)
    p = problem.p
    with Budget(options) as budget:
        if p is not None and not p.points:
            return p.wrap([])
        direct = METHODS[method].direct
        if query.kind is NodeConnectedness and _by_node_subsets(query, problem, method, budget):
            direct = induced.solve
        if direct is None:
            result = solver.solve(problem, method, budget)[-1]
        elif problem.outputs == (index_output(query),):
            result = direct(query, p, budget)
        else:
            result = _complement(direct, query, problem, budget)
    if p is None:
        return result
    if not p.exact and not problem.weighted:
        result = np.minimum(result, 1.0)  # rounding can carry a sum of probabilities past 1
    return p.wrap(result)


def _check(method: object, query: Query, problem: Problem) -> None:
    valid = [
        name
        for name, entry in METHODS.items()
        if query.kind in entry.serves and (problem.node_p is None or name in _WITH_NODE_P)
    ]
    if not isinstance(method, str) or method not in METHODS:
        fault = f"unknown method {method!r}"
    elif method not in valid:
        index = query.kind.__name__ + (" with node_p" if problem.node_p is not None else "")
        fault = f"method {method!r} does not serve {index}"
    else:
        return
    raise InputError(f"{fault}; the valid ones are {', '.join(map(repr, valid))}")


def _by_node_subsets(query: Query, problem: Problem, method: str, budget: Budget) -> bool:
    if method != "auto":
        return method == "subsets"
    if problem.n > induced.MAX_NODES or len(problem.ends) <= 2 * problem.n:
        return False
    seconds = induced.seconds(query.network, problem.p)
    if seconds < 0.01:  # less than it takes to plan the joins
        return True
    (part,) = solver.prepare(problem, "joins", budget, 0.05 * seconds)
    return seconds < part.seconds() or not budget.fits(part.least_memory())


def _complement(direct: Callable[..., Any], query: Query, problem: Problem, budget: Budget) -> Any:
    """A total less the index. It is taken in rationals, where nothing cancels."""
    total = query.pair_weight() if problem.weighted else 1
    p = problem.p
    if p is None:
        return total - direct(query, None, budget)
    values = np.array([to_rational(x) for x in p.values], dtype=object)
    exact = Probabilities(1 - values if problem.flipped else values, p.per_element, p.shape, mpq)
    found = [total - value for value in direct(query, exact, budget)]
    return found if p.exact else np.array(found, dtype=np.float64)
