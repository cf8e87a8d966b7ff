"""The two reliabilities of a port."""

from fractions import Fraction
from typing import Unpack

import gmpy2

from ..model.errors import warn_of_underflow
from ..runtime.budget import Limits
from ..runtime.unbatched import unbatched
from .connection import Connection, exact_bits, long_floats, possible, ratio, unchanged
from .flatten import as_a_graph
from .fold import fold
from .port import Port, as_port, bottom_up
from .reference import a_reliability


@a_reliability
def two_terminal(port: Port, **limits: Unpack[Limits]) -> float | Fraction:
    """The probability that the poles are connected.

    Examples
    --------
    >>> from relpoly.ports import arc, parallel
    >>> two_terminal(parallel(arc(0.5), arc(0.5)))
    0.75
    """
    return _joined(port, True, limits)


@a_reliability
def all_terminal(port: Port, **limits: Unpack[Limits]) -> float | Fraction:
    """The probability that all nodes are connected.

    Examples
    --------
    >>> from relpoly.ports import arc, parallel, series
    >>> all_terminal(parallel(arc(0.5), series(arc(0.5), arc(0.5))))
    0.5
    """
    return _joined(port, False, limits)


def _joined(port: Port, stranding: bool, limits: Limits) -> float | Fraction:
    """``stranding`` says whether a state counts in which some nodes reach neither pole."""
    with unbatched(limits, "a port's reliability") as budget, long_floats(as_port(port)):
        call = "two_terminal(G, 0, 1, 'p')" if stranding else "atr(G, 'p')"
        budget.way_forward = lambda: as_a_graph(port, call)
        order = bottom_up(port)
        exact = exact_bits(order, budget) > 0
        rule = Connection(budget, exact, unchanged, unchanged if stranding else None)
        joined, _, scale = fold(order, rule, budget)
        if not joined and gmpy2.get_context().underflow and possible(order, stranding, budget)[0]:
            warn_of_underflow("the reliability")
        return ratio(joined, scale, exact, "the reliability")
