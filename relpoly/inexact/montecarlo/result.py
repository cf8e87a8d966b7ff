"""The result of a Monte Carlo run."""

from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar, cast

import gmpy2
import numpy as np

from ...model.errors import InputError
from ...model.measures import DisconnectedPairs, Measure
from ...model.network import Mask
from ...model.numbers import is_real
from .sampling import Floats
from .shares import Shares

Value = TypeVar("Value", float, Floats)
Interval = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Generic[Value]):
    """A statistical estimate of an index, made by `estimate`. It is not a guaranteed bound.

    The values, the errors and the ends of intervals are floats, or arrays in the shape of ``p``.

    Attributes
    ----------
    p : float, array, mapping or str
        The probabilities as floats, or the mapping or the attribute's name that was given.
    measure : measure
        Which index was estimated.
    samples : int
        The number of random orders or states.

    Examples
    --------
    >>> import relpoly as rp
    >>> result = rp.estimate([(0, 1), (1, 2), (2, 0)], [0.5, 0.9], samples=100, rng=1)
    >>> result.value.round(3).tolist()
    [0.5, 0.972]
    """

    p: Any
    measure: Measure
    samples: int
    _shape: tuple[int, ...]
    _total: float
    _kept: Shares
    _lost: Shares
    _by_failures: tuple[Floats, Floats] | None = None
    _upper: Shares | None = None
    """Gives the upper ends for ``_lost``. The pickles of the first release lack it."""

    @property
    def value(self) -> Value:
        """The estimate of the index."""
        return self._wrap(self._total * self._index.mean)

    @property
    def standard_error(self) -> Value:
        """Of `value`, from the spread of the samples. It is 0 if they were all equal.

        It knows nothing of outcomes that no sample showed. `confidence_interval` allows for them.
        """
        return self._wrap(self._total * self._index.error)

    def confidence_interval(self, level: float = 0.95) -> tuple[Value, Value]:
        """An interval for `value`, at each point separately.

        It allows for outcomes too rare to have been sampled. So it is wider than the standard
        error suggests, and is a single number only where the value is certain.

        Parameters
        ----------
        level : float, optional
            How often such an interval holds the true value, between 0 and 1.

        Returns
        -------
        low, high : float or numpy.ndarray
            The ends of the interval.

        Raises
        ------
        InputError
            If ``level`` is not between 0 and 1.

        Examples
        --------
        >>> import networkx as nx
        >>> import relpoly as rp
        >>> low, high = rp.estimate(nx.complete_graph(4), 0.5, rng=1).confidence_interval(0.99)
        >>> low < 38 / 64 < high
        True
        """
        kept, lost = self._intervals(level)
        low, high = lost if self._index is self._lost else kept
        return self._wrap(self._total * low), self._wrap(self._total * high)

    @property
    def unreliability(self) -> Value:
        """The estimate of 1 - R, without cancellation.

        For ``DisconnectedPairs`` and ``ConnectedNodes`` it is the share of the pairs' or the
        nodes' weight that is cut off.
        """
        return self._wrap(self._lost.mean)

    @property
    def unreliability_standard_error(self) -> Value:
        """Of `unreliability`, as `standard_error` is of `value`."""
        return self._wrap(self._lost.error)

    def unreliability_interval(self, level: float = 0.95) -> tuple[Value, Value]:
        """An interval for `unreliability`, as `confidence_interval` is for `value`.

        Parameters
        ----------
        level : float, optional
            How often such an interval holds the true value, between 0 and 1.

        Returns
        -------
        low, high : float or numpy.ndarray
            The ends of the interval. ``high`` is 0 only if nothing can be lost.

        Raises
        ------
        InputError
            If ``level`` is not between 0 and 1.

        Examples
        --------
        >>> import networkx as nx
        >>> import relpoly as rp
        >>> low, high = rp.estimate(nx.complete_graph(4), 1 - 1e-6, rng=1).unreliability_interval()
        >>> print(f"{low:.1e} {high:.1e}")
        4.0e-18 4.0e-18
        """
        low, high = self._intervals(level)[1]
        return self._wrap(low), self._wrap(high)

    def normalized_coefficients(self, form: Literal["F", "N", "C"] = "F") -> Floats:
        """The estimated coefficients of the polynomial, each divided by C(m, i).

        Parameters
        ----------
        form : {"F", "N", "C"}, optional
            In the form ``"F"``, entry i is the mean of the index over the states with i failed
            elements. ``"N"`` counts working elements, and ``"C"`` gives the failing states.

        Returns
        -------
        numpy.ndarray
            m + 1 floats. An entry far below 1 / ``samples`` is usually estimated as 0.

        Raises
        ------
        InputError
            If the estimate was made with ``node_p``, ``groups`` or a ``p`` for each element.
            Also for another form, and for ``"C"`` with a weighted measure.

        Examples
        --------
        >>> import relpoly as rp
        >>> rp.estimate([(0, 1), (1, 2), (2, 0)], 0.5, samples=10).normalized_coefficients()
        array([1., 1., 0., 0.])
        """
        if self._by_failures is None:
            raise InputError(
                "there are no coefficients when each element has its own p, or with node_p or "
                "groups: a polynomial has one variable"
            )
        if not isinstance(form, str) or form not in ("F", "N", "C"):
            raise InputError(
                f"form must be 'F', 'N' or 'C', not {form!r}: in the others the noise of "
                "sampling swamps the coefficients"
            )
        kept, lost = self._by_failures
        if form == "C":
            if hasattr(self.measure, "weight"):
                raise InputError("the form 'C' is for probabilities only")
            return lost.copy()
        means = self._total * (lost if isinstance(self.measure, DisconnectedPairs) else kept)
        return means if form == "F" else means[::-1]

    def coefficients(self, form: Literal["F", "N", "C"] = "F") -> tuple[gmpy2.mpfr, ...]:
        """The estimated coefficients of the polynomial.

        Parameters
        ----------
        form : {"F", "N", "C"}, optional
            As for `normalized_coefficients`.

        Returns
        -------
        tuple of gmpy2.mpfr
            m + 1 numbers. Floats would overflow from 1,030 elements on.

        Raises
        ------
        InputError
            Where `normalized_coefficients` does.

        Examples
        --------
        >>> import relpoly as rp
        >>> result = rp.estimate([(0, 1), (1, 2), (2, 0)], 0.5, samples=10)
        >>> [float(x) for x in result.coefficients()]
        [1.0, 3.0, 0.0, 0.0]
        """
        means = self.normalized_coefficients(form).tolist()
        wide, narrow = gmpy2.context(precision=128), gmpy2.context(precision=53)
        size, states, counts = len(means) - 1, 1, []
        for i, mean in enumerate(means):
            counts.append(narrow.mul(states, mean))
            states = wide.div(wide.mul(states, size - i), i + 1)
        return tuple(counts)

    def __repr__(self) -> str:
        if self._shape:
            answer = f"a curve of {len(self._kept.mean):,} points"
        else:
            answer = (
                f"value={self.value:.6g}, standard_error={self.standard_error:.2g}, "
                f"unreliability={self.unreliability:.4g}"
            )
        return f"<Estimate (statistical, from {self.samples:,} samples): {answer}>"

    @property
    def _index(self) -> Shares:
        """The share that the index counts."""
        return self._lost if isinstance(self.measure, DisconnectedPairs) else self._kept

    def _intervals(self, level: float) -> tuple[Interval, Interval]:
        """For the shares kept and lost. Both come from the smaller, which has more digits."""
        if not is_real(level) or level != level or not 0 < level < 1:
            raise InputError(f"level must be a number between 0 and 1, such as 0.95, not {level!r}")
        kept, lost = self._kept.interval(float(level)), self._lost.interval(float(level))
        if self._upper is not None:
            lost = lost[0], np.maximum(self._upper.interval(float(level))[1], self._lost.mean)
        return (
            _mirrored(kept, lost, self._lost.mean < self._kept.mean),
            _mirrored(lost, kept, self._kept.mean < self._lost.mean),
        )

    def _wrap(self, values: Floats) -> Value:
        return cast(Value, values.reshape(self._shape).copy() if self._shape else values.item())


def _mirrored(own: Interval, complement: Interval, where: Mask) -> Interval:
    """An interval that is in places one minus that of its complement."""
    least, most = complement
    # Round outwards, or a tiny unreliability would give the interval (1, 1).
    low, high = np.where(most > 0, np.nextafter(1 - most, 0), 1.0), np.nextafter(1 - least, 1)
    return np.where(where, low, own[0]), np.where(where, high, own[1])
