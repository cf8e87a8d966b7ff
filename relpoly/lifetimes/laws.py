"""The lifetime distributions of the edges, as cumulative hazards.

An edge survives a time t with probability ``exp(-factor * H(t))``, where H is the cumulative
hazard of its *law*. Law 0 has ``H(t) = t``, so a failure rate is a factor, and so is a length.
"""

import sys
from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..model.errors import InputError
from ..model.network import Indices, Mask, Network
from ..model.numbers import Floats, as_weight, is_real
from ..runtime.polling import CHECK, polled
from .amounts import Amount, by_edge, check_amount, is_by_edge, lengths

LATEST = 1e300
"""No later time is looked at, so that sums of times stay within the range of floats."""

_STEPS = 54  # ten strides cross the range of floats, and the halvings then give ten digits
_COARSE = 34.0  # a hazard: past it, a survival function that is 1 - cdf has one digit at most


class Family(NamedTuple):
    """Laws that one call evaluates: a distribution, and a column for each of its parameters."""

    distribution: Any
    laws: Indices
    args: tuple[Floats, ...]
    kwds: dict[str, Floats]

    def call(self, method: str, *times: Floats) -> Any:
        CHECK.get()()
        if not hasattr(self.distribution, method):  # SciPy's newer classes have other names
            method = method.replace("sf", "ccdf")
        # Some of SciPy's distributions do not broadcast their parameters themselves.
        given = np.broadcast_arrays(*times, *self.args, *self.kwds.values())
        count = len(times) + len(self.args)
        kwds = dict(zip(self.kwds, given[count:], strict=True))
        with np.errstate(all="ignore"):
            return getattr(self.distribution, method)(*given[:count], **kwds)

    def column(self, values: Any) -> Floats:
        return np.broadcast_to(np.asarray(values, dtype=np.float64), (len(self.laws), 1))

    def hazards(self, times: Floats) -> Floats:
        """From shape (laws, times). Each end of the distribution keeps its digits."""
        failed = np.asarray(self.call("cdf", times), dtype=np.float64)
        with np.errstate(all="ignore"):
            early = -np.log1p(-failed)
        return early if (failed < 0.5).all() else np.where(failed < 0.5, early, self._late(times))

    def _late(self, times: Floats) -> Floats:
        alive = np.asarray(self.call("sf", times), dtype=np.float64)
        if (alive < 1 / LATEST).any():  # logsf reaches further, but can be very slow
            found = -np.asarray(self.call("logsf", times), dtype=np.float64)
            return np.where(alive < 0, np.inf, found)
        return -np.log(alive)

    def horizons(self) -> tuple[Floats, Floats]:
        """The last time at which each law tells its hazard, and that hazard.

        A survival function underflows in the end, and many break down long before. A law of
        bounded support has no horizon, which is given as infinity.
        """
        bounded = np.isfinite(self.column(self.call("support")[1]))
        early = np.maximum(self.column(self.call("median")), 1 / LATEST)
        late, known = self.column(sys.float_info.max), self._late(early)
        for step in range(0 if bounded.all() else _STEPS):
            with np.errstate(over="ignore"):  # in growing strides, and then by halves
                middle = np.minimum(early * np.exp(2.0**step), np.sqrt(early) * np.sqrt(late))
            found = self._late(middle)
            sound = np.isfinite(found) & np.where(known < _COARSE, found >= known, found > known)
            sound &= (found < _COARSE) | ~_is_a_complement(self.call("sf", middle))
            early, late = np.where(sound, middle, early), np.where(sound, late, middle)
            known = np.where(sound, found, known)
        return np.where(bounded, np.inf, early)[:, 0], np.where(bounded, np.inf, known)[:, 0]


def _is_a_complement(chances: Floats) -> Mask:
    """Whether small chances look like 1 less a float: whole multiples of ``2 ** -53``."""
    with np.errstate(all="ignore"):
        return np.asarray((chances > 0) & (chances * 2.0**53 % 1 == 0))


class Laws:
    """The distributions are the laws 1, 2, and so on. ``law`` and ``factor`` are by edge."""

    def __init__(self, distributions: list[Any], law: Indices, factor: Floats) -> None:
        self.distributions, self.law, self.factor = distributions, law, factor
        self.count = 1 + len(distributions)
        self.families = _families(distributions)

    def hazards(self, times: Floats) -> Floats:
        """Shape (laws, times). It is infinite past a law's horizon."""
        found = np.empty((self.count, len(times)))
        found[0] = np.maximum(times, 0)
        for family in self.families:
            horizons = self.horizons[0][family.laws, None]
            within = family.hazards(np.minimum(times, horizons))
            found[family.laws] = np.where(times > horizons, np.inf, np.maximum(within, 0))
        for law, time in np.argwhere(np.isnan(found))[:1].tolist():
            raise InputError(
                f"the distribution {self.name(law)} gives no probability at {times[time]:g}"
            )
        return found

    @cached_property
    def horizons(self) -> Floats:
        """Two rows by law, as ``Family.horizons`` gives them."""
        found = np.full((2, self.count), np.inf)
        for family in self.families:
            found[:, family.laws] = family.horizons()
        return found

    @cached_property
    def supports(self) -> Floats:
        """Two rows by law: the earliest and the latest time of failure."""
        found = np.tile([[0], [np.inf]], self.count)
        for family in self.families:
            found[:, family.laws] = [family.column(x)[:, 0] for x in family.call("support")]
        return found

    def last_known(self) -> tuple[Floats, Floats]:
        """For each edge the horizon, infinite if it never fails, and its own hazard until then."""
        times, hazards = np.where(self.factor > 0, self.horizons[:, self.law], np.inf)
        with np.errstate(over="ignore"):
            return times, hazards * np.where(self.factor > 0, self.factor, 1)

    def scales(self) -> Floats:
        """A typical lifetime of each edge that can fail."""
        medians = np.ones(self.count)
        for family in self.families:
            medians[family.laws] = family.column(family.call("median"))[:, 0]
        law, factor = self.law[self.factor > 0], self.factor[self.factor > 0]
        with np.errstate(over="ignore"):
            return np.clip(np.where(law == 0, 1 / factor, medians[law]), 1 / LATEST, LATEST)

    def name(self, law: int) -> str:
        return _name(self.distributions[law - 1])


def as_laws(network: Network, source: Any, per: Amount) -> Laws:
    """Validate ``distribution`` and ``per``."""
    if is_by_edge(source):
        given = by_edge(network, source, "distribution")
    elif is_real(source):
        as_weight(source, "the failure rate")
        given = [source] * network.m
    else:
        _check_distribution(source, "distribution")
        given = [source] * network.m
    number: dict[int, int] = {}
    distributions, law, rates = [], np.zeros(network.m, dtype=np.int32), [1] * network.m
    for edge, value in enumerate(polled(given)):
        if type(value) is float or is_real(value):
            check_amount(network, edge, value, "the failure rate")
            rates[edge] = value
            continue
        if id(value) not in number:
            _check_distribution(value, f"the distribution of edge {network.edges[edge]!r}")
            distributions.append(value)
            number[id(value)] = len(distributions)
        law[edge] = number[id(value)]
    try:
        with np.errstate(over="raise"):
            factor = np.array(rates, np.float64) * np.array(lengths(network, per), np.float64)
    except (OverflowError, FloatingPointError):
        raise InputError(
            "a rate times a length is too large for a float; use other units"
        ) from None
    laws = Laws(distributions, law, factor)
    for wrong in np.flatnonzero(~(laws.supports[0] >= 0))[:1].tolist():
        edge = int(np.argmax(law == wrong))
        whose = f" of edge {network.edges[edge]!r}" * is_by_edge(source)
        fault = "allows negative times; truncate it at 0, as scipy.stats.truncnorm does"
        if np.isnan(laws.supports[0, wrong]):
            fault = "has invalid parameters"
        raise InputError(f"the failure distribution {laws.name(wrong)}{whose} {fault}")
    return laws


def _check_distribution(value: Any, what: str) -> None:
    has = [hasattr(value, name) for name in ("cdf", "support", "median", "logsf", "logccdf")]
    if not all(has[:3]) or not any(has[3:]):
        raise InputError(
            f"{what} must be a failure rate or a frozen scipy.stats distribution, not {value!r:.80}"
        )
    try:
        single = _signature(value) is not None or np.ndim(value.support()[0]) == 0
    except TypeError:
        raise InputError(
            f"{what} lacks its parameters; freeze it, as in scipy.stats.weibull_min(2, scale=30)"
        ) from None
    if not single:
        raise InputError(f"{what} has arrays for parameters; give each edge its own distribution")


def _signature(frozen: Any) -> Hashable:
    """What SciPy's own distributions share if they differ only in numbers; else ``None``."""
    generator = getattr(frozen, "dist", None)
    standard = getattr(sys.modules.get("scipy.stats"), str(getattr(generator, "name", "")), None)
    if standard is None or type(standard) is not type(generator):
        return None
    if not all(map(is_real, (*frozen.args, *frozen.kwds.values()))):
        return None
    return type(generator).__name__, len(frozen.args), tuple(frozen.kwds)


def _families(distributions: list[Any]) -> list[Family]:
    together = defaultdict(list)
    for law, frozen in enumerate(polled(distributions), 1):
        together[_signature(frozen) or law].append(law)
    families = []
    for key, laws in together.items():
        members, numbers = [distributions[law - 1] for law in laws], np.array(laws, np.int32)
        if isinstance(key, int):
            families.append(Family(members[0], numbers, (), {}))
            continue
        given = np.array([(*x.args, *x.kwds.values()) for x in members], dtype=np.float64)
        columns, count = given.T[:, :, None], len(members[0].args)
        kwds = dict(zip(members[0].kwds, columns[count:], strict=True))
        families.append(Family(members[0].dist, numbers, tuple(columns[:count]), kwds))
    return families


def _name(distribution: Any) -> str:
    if not hasattr(distribution, "dist"):
        return str(getattr(distribution, "name", distribution))
    given = [*map(str, distribution.args), *(f"{k}={x}" for k, x in distribution.kwds.items())]
    return f"{distribution.dist.name}({', '.join(given)})"
