"""Estimates of how many rows a table has, by the width of its boundary."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model.problem import Problem
from ._planner import GROWTH_SHAPE

_MARKINGS, _WIDTHS = GROWTH_SHAPE
_CROSSING = 0.8  # of the way from Catalan to Bell: tori lie near 0.5, and random graphs near 0.9
_LARGEST = 340.0  # natural logarithm of a count, so that the product of two is still a float
_WIDTH = np.arange(_WIDTHS, dtype=np.float64)
_CLASSES = (_WIDTH + 1) / 2  # the mean over the non-crossing partitions


class Growth(NamedTuple):
    tables: NDArray[np.float64]
    """Off the plane, then in it: a line of rows for 0, 1, ... interior terminals, and last a
    line of entries a row."""
    agreement: float
    """The share of row pairs that agree in their guesses about one shared node."""


@cache
def of_partitions(marks: bool, mortal: bool, tokens: int = 0) -> Growth:
    rows = _log_partitions() + mortal * _log_failures()
    entries = (np.ones(_WIDTHS), 2 + _CLASSES, 4 + _CLASSES * (_CLASSES + 3) / 2)[tokens]
    return _tabulate(rows, marks, entries, 0.55 if mortal else 1.0)


@cache
def of_induced_partitions() -> Growth:
    """Any set of nodes can fail, but working neighbours are always in one class."""
    rows = np.log(2) * _WIDTH + 0.36 * _log_partitions()
    return _tabulate(rows, False, np.ones(_WIDTHS), 0.55)


def of_relations(problem: Problem, marks: bool, mortal: bool, token: bool = False) -> Growth:
    rows = _log_partitions() + mortal * _log_failures() + token * np.log(2 + _CLASSES)
    return _tabulate(rows, marks, np.ones(_WIDTHS), 0.55 if mortal else 1.0)


def of_outages(problem: Problem, mortal: bool) -> Growth:
    rows = _log_partitions() + (1 + mortal) * _log_failures()
    return _tabulate(rows, False, np.ones(_WIDTHS), 0.4 if mortal else 0.55)


def _tabulate(
    log_rows: NDArray[np.float64], marks: bool, entries: NDArray[np.float64], agreement: float
) -> Growth:
    lines = [
        log_rows + np.minimum(inside * np.log(1 + _CLASSES / 2), _CLASSES * np.log(2)) * marks
        for inside in range(_MARKINGS)
    ]
    tables = np.stack([*np.exp(np.minimum(lines, _LARGEST)).round(), [entries] * 2], axis=1)
    return Growth(tables, agreement)


def _log_failures() -> NDArray[np.float64]:
    return math.log(2.5) * _WIDTH.clip(max=2) / 2 + math.log(1.33) * (_WIDTH - 2).clip(0)


@cache
def _log_partitions() -> NDArray[np.float64]:
    """A planar piece allows the non-crossing partitions (Catalan), and any piece all (Bell)."""
    catalan = np.cumsum(np.log((4 * _WIDTH - 2).clip(1) / (_WIDTH + 1)))
    row, bell = np.zeros(1), [0.0]
    while len(bell) < _WIDTHS:  # Bell's triangle
        bell.append(row[-1])
        row = np.logaddexp.accumulate(np.concatenate((row[-1:], row)))
    return np.array([catalan + _CROSSING * (np.array(bell) - catalan), catalan])
