"""The kinds of number in numbers.h: how a pass is given its leaves, and how its slices are read."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ...model.numbers import Floats
from ...runtime.polling import polled
from ..lanes.circuit import Residues
from .form import Form, Sum

LANES = 8
"""Of one pass with residues. A pass with floats has one."""


class Kind(IntEnum):
    """As in step.h."""

    INTERVALS = 0
    BALLS = 1
    RESIDUES = 2

    def cell_bytes(self, tokens: int) -> int:
        return (16, 24, 4 * LANES)[self] << tokens

    def seconds(self, tokens: int) -> float:
        """For one unit of a plan's work. Measured on the benchmark networks."""
        return 1e-9 * (1.4, 6.5, 3.0)[self] * (1.0, 2.0, 6.0)[tokens]


class Pass(NamedTuple):
    """The inputs of one run through all slices."""

    kind: Kind
    numbers: NDArray[Any]
    """Shape (numbers, parts, words): a part is the value or a slope."""
    primes: Residues | None = None
    colours: Residues | None = None


class Bounded(NamedTuple):
    """The truth lies within ``radius`` of ``middle``. Both are ``mpq``."""

    middle: Any
    radius: Any


def _numbers(form: Form, unit: NDArray[Any], plain: NDArray[Any], weights: NDArray[Any]) -> Any:
    first, count = 2 + len(plain), len(weights)
    numbers = np.zeros((first + form.tokens * count, 1 << form.tokens, len(unit)), unit.dtype)
    numbers[0, 0], numbers[2:first, 0], numbers[first:, 0] = unit, plain, unit
    for token in range(form.tokens):
        numbers[first + token * count :][:count, 1 << token] = weights
    return numbers


def float_pass(form: Form, kind: Kind, inputs: Floats) -> Pass:
    """For one lane. The lesser of p and q is taken as given, and the other as exactly its rest."""
    p, q, weights = inputs[form.pair_rows], inputs[form.pair_rows + 1], inputs[form.weight_rows]
    head = np.where(p < q, 1 - p, q)
    tail = np.where(p < q, (1 - head) - p, 0)
    if kind is Kind.BALLS:
        unit = np.array([1.0, 0, 0])
        chances = np.column_stack((head, tail, np.zeros_like(head)))
    else:
        unit = np.ones(2)
        beyond = np.nextafter(head, head + np.sign(tail))
        chances = np.column_stack((np.minimum(head, beyond), np.maximum(head, beyond)))
    plain = np.vstack((chances, np.broadcast_to(unit, chances.shape)))
    return Pass(kind, _numbers(form, unit, plain, np.outer(weights, unit)))


def residue_pass(form: Form, inputs: Residues, primes: Residues, z_row: int) -> Pass:
    p, q = inputs[form.pair_rows], inputs[form.pair_rows + 1]
    colours = inputs[z_row] if form.sum is Sum.COLOURINGS else np.full_like(primes, form.colours)
    plain = np.vstack((q, p + q))
    numbers = _numbers(form, np.ones(LANES, dtype=np.uint64), plain, inputs[form.weight_rows])
    montgomery = ((numbers << np.uint64(32)) % primes).astype(np.uint32)
    return Pass(Kind.RESIDUES, montgomery, primes.copy(), colours.copy())


def _multiples(form: Form, colours: Any, leaks: bool, most: int) -> list[Any]:
    """By the number of its classes, how often a slice counts towards the sum or the leak."""
    first = 2 if leaks or len(form.pinned) == 2 else 1
    found = [colours * 0] * first + [colours * 0 + 1]
    for k in range(first, most):
        found.append(found[-1] * (colours - k))
    return found


def float_total(
    form: Form, kind: Kind, results: Floats, classes: NDArray[Any], leaks: bool
) -> Bounded | None:
    """The sum or its leak, from ``results[slice, leak or value, part, word]``. None on overflow.

    Slices are added in rationals, so that their order does not matter.
    """
    multiples = _multiples(form, form.colours, leaks, int(classes.max()))
    terms = [(multiples[k], results[classes == k, 1, -1]) for k in np.unique(classes).tolist()]
    middle = radius = mpq(0)
    for multiple, cells in terms + [(1, results[:1, 0, -1])] * leaks:
        if not np.isfinite(cells).all():
            return None
        sums = [sum(map(mpq, polled(column))) for column in cells.T.tolist()]
        if kind is Kind.INTERVALS:
            middle += multiple * (sums[0] + sums[1]) / 2
            radius += abs(multiple) * (sums[1] - sums[0]) / 2
        else:  # the radii were themselves rounded, by far less than a factor of 2
            middle += multiple * (sums[0] + sums[1])
            radius += abs(multiple) * 2 * sums[2]
    counted = max(form.tokens, 1)  # a pair is met in both orders
    return Bounded(middle / counted, radius / counted)


def residue_total(
    form: Form, given: Pass, results: Residues, classes: NDArray[Any], leaks: bool
) -> NDArray[Any]:
    """The same for eight lanes of residues, as Python integers."""
    assert given.primes is not None
    assert given.colours is not None
    primes = given.primes.astype(object)
    multiples = _multiples(form, given.colours.astype(object), leaks, int(classes.max()))
    total = results[0, 0, -1].astype(object) * leaks
    for k in np.unique(classes).tolist():
        total += multiples[k] * results[classes == k, 1, -1].sum(axis=0, dtype=np.uint64).astype(
            object
        )
    unit = max(form.tokens, 1) << 32
    return np.asarray(total * [pow(unit, -1, prime) for prime in primes] % primes)
