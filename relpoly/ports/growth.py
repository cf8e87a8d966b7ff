"""The growth model: a port that gains one arc at a time, in series or in parallel at random."""

from dataclasses import dataclass
from fractions import Fraction
from statistics import NormalDist
from typing import Any, Unpack

import gmpy2
import numpy as np
from numpy.typing import NDArray

from ..model.errors import InputError
from ..model.numbers import as_count, check_probability
from ..runtime.budget import Budget, Limits
from ..runtime.memory import require_memory
from .components import as_law, law_rule
from .compose import arc, parallel, series
from .connection import Weights, check_bits
from .fold import number_type
from .port import Port

_BYTES_PER_ARC = 250


@dataclass(frozen=True)
class Growth:
    """Start from one arc. Add each further one in series with probability ``s``, else in parallel.

    Every arc works with probability ``p``. With n arcs, the number of components is asymptotically
    normal, with mean ``n * mean_rate`` and variance ``n * variance_rate`` (Theorem 12 of
    Tsitsiashvili and Osipova).

    >>> model = Growth(s=0.3, p=0.7)
    >>> round(model.mean_rate, 10), round(model.variance_rate, 10)
    (0.0139655172, 0.0174320708)
    """

    s: Any
    p: Any

    def __post_init__(self) -> None:
        for name in ("s", "p"):
            check_probability(getattr(self, name), name)
        ports = [arc(self.s), arc(self.p)]
        kind = Fraction if number_type(ports, "p") is Fraction else float
        for name, port in zip(("s", "p"), ports, strict=True):
            object.__setattr__(self, name, kind(port._detail.p))

    @property
    def _apart(self) -> Any:
        """The long-run probability Q that the poles are not connected."""
        parts, joins = self.s * (1 - self.p), (1 - self.s) * self.p
        return parts / (parts + joins) if parts else parts

    @property
    def mean_rate(self) -> Any:
        """The constant A = Qsq."""
        return self._apart * self.s * (1 - self.p)

    @property
    def variance_rate(self) -> Any:
        """The constant B = A(1 − A + 2PQ), where P = 1 − Q."""
        return self.mean_rate * (1 - self.mean_rate + 2 * (1 - self._apart) * self._apart)

    def normal_limit(self, arcs: int) -> NormalDist:
        """The normal law that the number of components approaches."""
        n = as_count(arcs, "arcs", 1)
        return NormalDist(float(n * self.mean_rate), float(n * self.variance_rate) ** 0.5)

    def law(self, arcs: int, **limits: Unpack[Limits]) -> NDArray[Any]:
        """The joint law as in ``component_law``, over the growth and the failures together."""
        n = as_count(arcs, "arcs", 1)
        exact = isinstance(self.p, Fraction)
        with Budget(limits) as budget, gmpy2.context(precision=128):
            bits = (self.s.denominator * self.p.denominator - 1).bit_length() if exact else 0
            rule = law_rule(n + 1, check_bits(n * bits) if exact else 0, budget)
            link = port = rule.arc(arc(self.p)._detail)
            coin = rule.arc(arc(self.s)._detail)
            for _ in range(n - 1):
                budget.check()
                a, b = rule.series(port, link), rule.parallel(port, link)
                joined, apart = (coin.joined * a[i] + coin.apart * b[i] for i in (0, 1))
                port = Weights(joined, apart, a.scale * coin.scale)
            return as_law(port, n + 1, exact, budget)

    def sample(self, arcs: int, *, rng: Any = None) -> Port:
        """One port grown at random. ``rng`` is a seed or a NumPy generator."""
        n = as_count(arcs, "arcs", 1)
        require_memory(n * _BYTES_PER_ARC, f"a port of {n:,} arcs")
        try:
            generator = np.random.default_rng(rng)
        except (TypeError, ValueError):
            raise InputError(f"rng must be a seed or a NumPy generator, not {rng!r}") from None
        link = port = arc(self.p)
        for in_series in generator.random(n - 1) < float(self.s):
            port = (series if in_series else parallel)(port, link)
        return port
