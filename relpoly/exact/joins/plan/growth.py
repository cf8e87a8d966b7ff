"""Estimates of how many rows a table has, by the width of its boundary.

To fit a constant again, compare a plan's ``rows`` and ``pairs`` with what ``compile_program``
returns for it.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ....model.network import Mask
from ....model.numbers import Floats
from ._planner import GROWTH_SHAPE

_MARKINGS, _WIDTHS, _BOOSTS = GROWTH_SHAPE
_LARGEST = 340.0  # natural logarithm of a count, so that the product of two is still a float
_WIDTH = np.arange(_WIDTHS, dtype=np.float64)
_CLASSES = (_WIDTH + 1) / 2  # the mean over the non-crossing partitions

_CROSSING = 0.8
"""How far a table off the plane lies from Catalan to Bell, in logarithms. The largest tables of
tori gave 0.6 to 0.7, and those of random cubic graphs and of K9 gave 0.85 to 0.95."""
_AGREEMENT = (1.0, 0.55, 0.35)
"""The share of row pairs that agree on a shared node, if it has one, two or three guesses. It is
a little over the share for equally common guesses. With these, the predicted pairs of square grids
of side 4 to 9 are within a factor of 1.5 of the true ones."""
_INDUCED = 0.36
"""The power of the partitions that occurs for each set of failed nodes, if no edge fails. It makes
the predicted pairs of square grids of side 6 to 11 right within a factor of 1.6."""
_BOOST_A_NODE, _BOOST_AN_ARC = 0.6, 1.6
"""See ``OneWay.boost``. They are least squares in the logarithm of the rows, over 9,000 tables of
width 5 or more. Those came from lattices and random regular graphs with 2% to all of their links
one-way. The typical error is a factor of 2.9, against 5.9 by the width alone."""
_MOST_NEEDS = 2
"""Interior terminals that count as receivers. In the same fit, 2 was better than 1 or 3."""


class OneWay(NamedTuple):
    """What the directions of links do to a table. ``_pieces.pyx`` defines senders and receivers.

    With k of each, a table has the rows of width k, times a boost. Each further node that sends or
    receives multiplies them by ``spread``.
    """

    boost: Floats
    """By k and by the number of one-way links in the piece. Its logarithm grows by
    ``_BOOST_AN_ARC`` a link at first, and levels off at ``_BOOST_A_NODE * (k - 1)``."""
    spread: float
    needs: int
    """How many interior terminals count as receivers. If none, every node is a target."""
    token: bool
    """Whether the rows with a token are to be added. It is one more receiver."""


class Growth(NamedTuple):
    tables: Floats
    """For each shape of ``_log_partitions``: a line of rows for 0, 1, ... interior terminals, and
    last a line of entries a row."""
    agreement: float
    """The share of row pairs that agree in their guesses about one shared node."""
    one_way: OneWay | None = None
    rooted: Mask | None = None
    """The one-way links that the rule takes as coming from the root. They give no boost."""


@cache
def of_partitions(marks: bool, guesses: int, tokens: int = 0) -> Growth:
    """A node has so many ``guesses``. With any but the first it is in no class."""
    rows = _log_partitions()
    for _ in range(guesses - 1):
        rows = _on_any_subset(rows)
    # Each class may hold a token, and with two so may each pair of classes.
    entries = (np.ones(_WIDTHS), 2 + _CLASSES, 4 + _CLASSES * (_CLASSES + 3) / 2)[tokens]
    return Growth(_tabulate(rows, marks, entries), _AGREEMENT[guesses - 1])


@cache
def of_induced_partitions() -> Growth:
    """Any set of nodes can fail, but working neighbours are always in one class."""
    rows = np.log(2) * _WIDTH + _INDUCED * _log_partitions()
    return Growth(_tabulate(rows, False, np.ones(_WIDTHS)), _AGREEMENT[1])


@cache
def of_relations(guesses: int, spread: int, needs: bool = False, token: bool = False) -> Growth:
    """A receiver that only the root can reach has ``spread`` states."""
    nodes, arcs = np.ogrid[:_BOOSTS, :_BOOSTS]
    most = _BOOST_A_NODE * (nodes - 1).clip(1e-9)
    boost = np.exp(-most * np.expm1(-_BOOST_AN_ARC * arcs / most)).round(3)
    one_way = OneWay(boost, spread, _MOST_NEEDS * needs, token)
    return of_partitions(False, guesses)._replace(one_way=one_way)


def _tabulate(log_rows: Floats, marks: bool, entries: Floats) -> Floats:
    # An interior terminal marks one of the classes, of which about half are new choices. All
    # together they can at most mark any set of classes.
    lines = [
        log_rows + np.minimum(inside * np.log(1 + _CLASSES / 2), _CLASSES * np.log(2)) * marks
        for inside in range(_MARKINGS)
    ]
    rows = np.exp(np.minimum(lines, _LARGEST)).round()  # whole, and so the same on every platform
    return np.stack([*rows, [entries] * len(log_rows)], axis=1)


def _on_any_subset(log_counts: Floats) -> Floats:
    """From the ways to partition w nodes to the ways to partition some of them."""
    sums = np.empty_like(log_counts)
    for width in range(_WIDTHS):  # the sum of binomial(width, k) * counts[k], by Pascal's rule
        sums[..., width] = log_counts[..., 0]
        log_counts = np.logaddexp(log_counts[..., :-1], log_counts[..., 1:])
    return sums


@cache
def _log_partitions() -> Floats:
    """For three shapes of graph: off the plane, in it, and in it but for one node.

    A planar piece allows the non-crossing partitions (Catalan), and any piece all (Bell). Beside
    a planar piece, the class of one further node can be any set, and the others do not cross.
    """
    catalan = np.cumsum(np.log((4 * _WIDTH - 2).clip(1) / (_WIDTH + 1)))
    row, bell = np.zeros(1), [0.0]
    while len(bell) < _WIDTHS:  # Bell's triangle
        bell.append(row[-1])
        row = np.logaddexp.accumulate(np.concatenate((row[-1:], row)))
    apex = np.append(0, _on_any_subset(catalan)[:-1])
    return np.array([catalan + _CROSSING * (np.array(bell) - catalan), catalan, apex])
