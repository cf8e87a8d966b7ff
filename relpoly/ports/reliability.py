"""The two reliabilities of a port."""

from collections.abc import Callable
from typing import Any, Unpack

from ..runtime.budget import Budget, Limits
from .connection import Connection, exact_bits, ratio, wide_floats
from .fold import fold
from .port import Port, bottom_up


def two_terminal(port: Port, **limits: Unpack[Limits]) -> Any:
    """The probability that the poles are connected.

    It is a ``Fraction`` if some ``p`` is rational and none is a float, and otherwise a float.

    >>> from relpoly.ports import arc, parallel
    >>> two_terminal(parallel(arc(0.5), arc(0.5)))
    0.75
    """
    return _joined(port, _unchanged, limits)


def all_terminal(port: Port, **limits: Unpack[Limits]) -> Any:
    """The probability that all nodes are connected, so that some walk passes through them all."""
    return _joined(port, None, limits)


def _unchanged(weight: Any) -> Any:
    return weight


def _joined(port: Port, strand: Callable[[Any], Any] | None, limits: Limits) -> Any:
    order = bottom_up(port)
    with Budget(limits) as budget, wide_floats(port):
        exact = exact_bits(order, budget) > 0
        weights = fold(order, Connection(budget, exact, _unchanged, strand), budget)
        return ratio(weights.joined, weights.scale, exact)
