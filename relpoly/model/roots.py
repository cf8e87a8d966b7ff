"""Certified complex roots."""

import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..runtime.budget import Budget
from ..runtime.interruptible import interruptibly
from .errors import InputError
from .expansion import Basis, Expansion, convert, height, to_flint, working_bytes

_SURE_BITS = 60  # a few more than a float holds
# From this degree, or this many bits in all coefficients, FLINT can take a second.
_LONG_DEGREE, _LONG_BITS = 150, 100_000
_precision_lock = threading.Lock()  # python-flint has one precision for all threads


def complex_roots(f: Expansion, budget: Budget) -> NDArray[np.complex128]:
    """The roots in p, sorted and repeated by multiplicity."""
    if not f.terms:
        raise InputError("the polynomial is zero, so every p is a root")
    # The F basis shows every factor p and q. The rest is solved for q, in which the roots of a
    # reliability polynomial lie around the origin and are found several times faster.
    f = convert(convert(f, Basis.STATES), Basis.Q_POWERS)
    count, bits = len(f.terms), height(f.terms)
    budget.require(working_bytes(f.degree, 0) + working_bytes(count, bits + count), "finding roots")
    others = interruptibly(f.span > _LONG_DEGREE or count * bits > _LONG_BITS, _solve, f.terms)
    found = [(0j, f.p_power), (1 + 0j, f.q_power), *others]
    roots, counts = zip(*found, strict=True)
    return np.sort(np.repeat(roots, counts))


def _solve(terms: tuple[Any, ...]) -> list[tuple[complex, int]]:
    from flint import ctx

    in_q = to_flint(terms)
    with _precision_lock:
        saved, ctx.prec = ctx.prec, 2 * _SURE_BITS
        try:
            while True:  # a root very near p = 0 loses digits in 1 - q
                balls = [(1 - q, count) for q, count in in_q.complex_roots()]
                if all(p.rel_accuracy_bits() >= _SURE_BITS for p, _ in balls):
                    return [(_rounded(p), count) for p, count in balls]
                ctx.prec *= 2
        finally:
            ctx.prec = saved


def _rounded(ball: Any) -> complex:
    return complex(0 if ball.real.contains(0) else float(ball.real), float(ball.imag))
