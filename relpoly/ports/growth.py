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
from ..model.reference import public, public_with
from ..runtime.budget import Limits
from ..runtime.memory import require_memory
from ..runtime.unbatched import UNBATCHED, unbatched
from .components import as_law, law_rule
from .compose import arc, parallel, series
from .connection import PRECISION, Weights, check_bits
from .fold import number_type
from .port import Port

_BYTES_PER_ARC = 250


@dataclass(frozen=True)
class Growth:
    """A port that starts from one arc, and gains each further one in series or in parallel.

    With n arcs, the number of components is asymptotically normal, with mean ``n * mean_rate`` and
    variance ``n * variance_rate``.

    Parameters
    ----------
    s : float or rational
        The probability that a new arc is added in series.
    p : float or rational
        The probability that an arc works.

    Raises
    ------
    InputError
        If ``s`` or ``p`` is not in [0, 1].

    References
    ----------
    G. Tsitsiashvili and M. Osipova, *New Asymptotic and Algorithmic Results in Calculation of
    Random Graphs Connectivity*, Theorem 12.

    Examples
    --------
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
    def mean_rate(self) -> float | Fraction:
        """The growth of the mean with each arc: A = Qsq, with Q = sq / (sq + (1 - s)p)."""
        rate: float | Fraction = self._apart * self.s * (1 - self.p)
        return rate

    @property
    def variance_rate(self) -> float | Fraction:
        """The growth of the variance with each arc: B = A(1 − A + 2PQ), where P = 1 − Q."""
        spread: float | Fraction = 2 * (1 - self._apart) * self._apart
        return self.mean_rate * (1 - self.mean_rate + spread)

    @public
    def normal_limit(self, arcs: int) -> NormalDist:
        """The normal law that the number of components approaches.

        Parameters
        ----------
        arcs : int
            The number of arcs, at least 1.

        Returns
        -------
        statistics.NormalDist
            With the mean and the variance that the rates give.

        Raises
        ------
        InputError
            If ``arcs`` is not a whole number of at least 1.

        Examples
        --------
        >>> Growth(s=0.5, p=0.5).normal_limit(800).mean
        100.0
        """
        n = as_count(arcs, "arcs", 1)
        return NormalDist(float(n * self.mean_rate), float(n * self.variance_rate) ** 0.5)

    @public_with(UNBATCHED)
    def law(self, arcs: int, **limits: Unpack[Limits]) -> NDArray[Any]:
        """The joint law as in `component_law`, over the growth and the failures together.

        Parameters
        ----------
        arcs : int
            The number of arcs, at least 1.

        Returns
        -------
        numpy.ndarray
            Of shape ``(2, arcs + 2)``. Entry ``[1, k]`` is the probability of k components with the
            poles connected, and ``[0, k]`` that with the poles apart. Entries are ``Fraction``
            objects for rational probabilities. Floats keep their relative accuracy down to about
            1e-290, and those that underflow are 0.0, with a warning.

        Raises
        ------
        InputError
            If ``arcs`` is not a whole number of at least 1.

        Notes
        -----
        The time is at most quadratic in the arcs.

        Examples
        --------
        >>> Growth(s=0.5, p=0.5).law(2).tolist()
        [[0.0, 0.0, 0.375, 0.125], [0.0, 0.5, 0.0, 0.0]]
        """
        n = as_count(arcs, "arcs", 1)
        exact = isinstance(self.p, Fraction)
        with unbatched(limits, "Growth.law") as budget, gmpy2.context(precision=PRECISION):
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

    @public
    def sample(self, arcs: int, *, rng: Any = None) -> Port:
        """One port grown at random.

        Parameters
        ----------
        arcs : int
            The number of arcs, at least 1.
        rng : int or numpy.random.Generator, optional
            The source of randomness.

        Returns
        -------
        Port
            With so many arcs.

        Raises
        ------
        LimitExceeded
            If the result does not fit in memory.

        Examples
        --------
        >>> Growth(s=0.3, p=0.7).sample(100, rng=1).arcs
        100
        """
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
