"""The mean time to failure: the area under a survival curve, its far tail included."""

import math
from collections.abc import Callable

import numpy as np

from ..model.errors import InputError
from ..model.numbers import Floats
from .laws import LATEST, Laws
from .quadrature import TOLERANCE, integral

_STEP = 4.0  # the ratio between the first times that are looked at
_FIRST_PANEL = 500.0  # times the wait for the first failure: its first node is then about there
_LATE = 1024.0  # mean lives, after which an exponential survival function has underflowed
_FAR = 1e200  # typical lives: a tail that is too heavy for a mean has not underflowed by then
_SPAN = 1e20  # the ratio of the times between which the power of a tail is measured
_SAME_POWER = 1e-13  # some times the rounding of such a power
_UNDERFLOW = 700.0  # a hazard: a horizon past it is where floats end, and no fault of a law


def mean_of(curve: Callable[[Floats], Floats], laws: Laws) -> float:
    """The area under a curve that falls to 0 in the end."""
    scales = laws.scales()
    early, late = scales.min() / len(scales), min(float(scales.max()) * _LATE, LATEST)
    count = 2 + int((math.log(late) - math.log(early)) / math.log(_STEP))
    grid = np.geomspace(early, late, count)
    if laws.distributions:
        far = min(float(scales.max()) * _FAR, LATEST)
        grid = np.concatenate((grid, np.geomspace(late, far, 8)[1:], far / _SPAN ** np.arange(3)))
    kinks = laws.supports[(laws.supports > 0) & (laws.supports < LATEST)]
    times = np.unique(np.concatenate(([0], grid, kinks)))
    values = curve(times)
    # One panel serves the early times, up to where the curve has lost a quarter.
    inside = (values > 0.75 * values[0]) & (times < _FIRST_PANEL * float(early))
    kept = ~np.append(inside[1:], False) | np.isin(times, [0, *kinks])
    least, end = float(np.diff(times) @ values[1:]), float(times[-1])
    rest = _beyond(curve, end, least) if values[-1] > 0 else 0.0
    if rest == math.inf:
        return rest
    _check_horizons(curve, laws, end, least + rest)
    return rest + integral(curve, times[kept], values[kept], smooth=not laws.distributions)


def _beyond(curve: Callable[[Floats], Floats], end: float, area: float) -> float:
    """The area after ``end``, where the curve is still above 0. It needs a tail that is a power."""
    values = curve(end / _SPAN ** np.array([2.0, 1.0, 0.0]))
    before, power = (-np.log(values[1:] / values[:-1]) / math.log(_SPAN)).tolist()
    drift = power - before
    if end < LATEST or abs(drift) < _SAME_POWER:  # else the lives themselves may be that long
        if 0 < power < 1 + _SAME_POWER and drift < _SAME_POWER:
            return math.inf
        if power > 1:
            rest = float(end * values[-1] / (power - 1))
            # The rest takes about 1 / (power - 1) in the logarithm, and the power drifts meanwhile.
            doubt = abs(drift) / math.log(_SPAN) / (power - 1) + _SAME_POWER / 10
            if rest * min(doubt / (power - 1), 1) <= TOLERANCE * (area + rest):
                return rest
    raise InputError(
        f"the mean may be infinite: the survival curve is still {values[-1]:.3g} at the time "
        f"{end:.3g}, and falls too slowly to tell"
    )


def _check_horizons(curve: Callable[[Floats], Floats], laws: Laws, end: float, area: float) -> None:
    """Refuse a mean that depends on times at which a distribution has broken down."""
    times, hazards = laws.last_known()
    doubtful = (times < end) & (hazards < _UNDERFLOW)
    # Taking an edge for failed at its horizon lowers the curve by at most its chance to survive.
    drops = np.bincount(laws.law[doubtful], np.exp(-hazards[doubtful]), laws.count)
    suspects = np.flatnonzero(drops * np.minimum(laws.horizons[0], end) > TOLERANCE * area)
    if not len(suspects):
        return
    when = laws.horizons[0, suspects]
    lost = np.minimum(curve(when), drops[suspects]) * when
    for law in suspects[lost > TOLERANCE * area][:1].tolist():
        raise InputError(
            f"the mean may be infinite: it depends on times past {laws.horizons[0, law]:.3g}, "
            f"where the distribution {laws.name(law)} no longer computes its survival function"
        )
