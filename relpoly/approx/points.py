"""Evaluate a formula at the caller's ``p``."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from ..model.numbers import Floats, Probability, Rational, as_points
from ..model.reference import public_with

Point: TypeAlias = float | Rational
Approximation: TypeAlias = float | Floats

an_approximation = public_with("""
Parameters
----------
p : float or array
    The probability that an element works. A list or array gives a curve.

Returns
-------
float or numpy.ndarray
    An approximation with no bound on its error, in the shape of ``p``.

References
----------
X. Liu, R. Kooij and P. Van Mieghem, *Node Reliability: Approximation, Upper Bounds, and
Applications to Network Robustness*.
""")


def evaluate(formula: Callable[[Floats], Any], p: Probability) -> Approximation:
    """A float, or an array in the shape of ``p``. An approximation is never a rational."""
    points = as_points(p)
    values = np.asarray(formula(points.floats()), dtype=np.float64)
    return values.reshape(points.shape) if points.shape else float(values.item())


def none_happens(chance: Any, trials: Any) -> Any:
    """(1 - chance) ** trials, accurate for a tiny chance too."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(trials == 0, 1.0, np.exp(trials * np.log1p(-np.minimum(chance, 1))))
