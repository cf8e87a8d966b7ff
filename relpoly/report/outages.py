"""The distribution of the demand that is cut off, in a unit that suits the demands."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from time import monotonic
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..exact.outage import outage_distribution
from ..model.errors import LimitExceeded
from ..model.numbers import Floats
from .study import Study

MOST_UNITS = 300
"""Where a distribution ends by default. Its cost is up to quadratic in this."""

_FEWEST_UNITS = 30
_EXTRA_SECONDS = 16.0  # that a report spends on making its curve longer
_MISPLACED = 0.1  # of the demand, summed over the customers without sign; the errors mostly cancel
_ROUNDING = 1e-12  # a share of the demand that is the error of floats, as in 0.3 / 0.1


class Outages(NamedTuple):
    law: NDArray[Any]
    """Entry k is the chance that k units are cut off."""
    unit: Fraction
    open_ended: bool
    """Whether the last entry holds the larger outages too."""
    rounded: int
    """How many demands were changed to make whole units."""
    vanished: int
    """How many of those became 0."""

    @property
    def tail(self) -> NDArray[Any]:
        """The chance of k units or more."""
        return np.asarray(np.minimum(np.cumsum(self.law[::-1])[::-1], 1))


def outages(study: Study, unit: Fraction | None = None, limit: int | None = None) -> Outages:
    demands = np.array(list(study.demand.values()), dtype=np.float64)
    unit = unit or suitable_unit(demands)
    units = [math.floor(Fraction(x) / unit + Fraction(1, 2)) for x in demands.tolist()]
    last = min(sum(units), MOST_UNITS if limit is None else limit)
    weight = dict(zip(study.demand, units, strict=True))
    law = outage_distribution(
        study.network, study.roots, study.p, weight=weight, limit=last, **study.keywords
    )
    now = np.array([float(k * unit) for k in units])
    changed = np.abs(now - demands) > _ROUNDING * demands
    return Outages(law, unit, last < sum(units), int(changed.sum()), int(changed[now == 0].sum()))


def affordable_outages(study: Study, unit: Fraction | None = None) -> Outages:
    """A short distribution, and then one as long as the time of the first suggests will fit."""
    start = monotonic()
    short = outages(study, unit, _FEWEST_UNITS)
    longer = study.within(min(study.seconds_left, _EXTRA_SECONDS))
    # The cost grows about linearly, since most series in a table are far shorter than the last.
    limit = _FEWEST_UNITS * longer.seconds_left / max(monotonic() - start, 1e-3) / 2
    if not short.open_ended or limit < 2 * _FEWEST_UNITS:
        return short
    try:
        return outages(longer, unit, min(int(limit), MOST_UNITS))
    except LimitExceeded:
        return short


def suitable_unit(demands: Floats) -> Fraction:
    """The largest round number that rounds nothing, or else one that is fine enough.

    It is as fine as ``MOST_UNITS`` allows with the whole demand in view. If that would misplace
    much of the demand, it is finer still, and the distribution ends before the whole is reached.
    """
    total = float(demands.sum())
    if not total:
        return Fraction(1)
    units = _round_numbers(float(demands.max()))
    unit = next(units)
    for finer in units:
        step = float(unit)
        misplaced = np.abs(np.floor(demands / step + 0.5) * step - demands).sum() / total
        if misplaced < _ROUNDING or (misplaced <= _MISPLACED and total / finer > MOST_UNITS):
            break
        unit = finer
    return unit


def _round_numbers(largest: float) -> Iterator[Fraction]:
    """..., 50, 20, 10, 5, 2, 1, 1/2, ..., from about ``largest`` down."""
    for power in count(math.floor(math.log10(largest)), -1):
        yield from (digit * Fraction(10) ** power for digit in (5, 2, 1))
