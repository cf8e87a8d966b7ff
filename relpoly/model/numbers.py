"""Validated numbers: probabilities of every kind, weights and counts."""

import math
import numbers
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..runtime.polling import polled
from .errors import InputError
from .network import Network
from .tables import is_pandas

Probability: TypeAlias = Any
"""A number, a rational, a list or array, a mapping, or an attribute's name."""
Floats: TypeAlias = NDArray[np.float64]

# The kinds of ``p``, for the overloads that type a result by them.
Rational: TypeAlias = Fraction | Decimal
Curve: TypeAlias = list[Any] | tuple[Any, ...] | range | NDArray[Any]
PerElement: TypeAlias = str | Mapping[Any, Any]

_REALS = (float, int, numbers.Real, Decimal)  # the first two are far quicker to tell
_RATIONALS = (Fraction, mpq, Decimal)


@dataclass(frozen=True, eq=False)
class Probabilities:
    """A validated ``p``: the points of a curve, or one value for each element."""

    values: NDArray[Any]
    """Float64, or ``mpq`` objects if ``exact``."""
    per_element: bool = False
    """Whether ``values`` has one entry an element, and not one a point of the curve. With a
    second axis, each element has a curve of its own."""
    shape: tuple[int, ...] = ()
    """The shape of the answer: empty for one value."""
    rational: type | None = None
    """The type of an exact answer, ``Fraction`` or ``mpq``; ``None`` for floats."""
    unrounded: "Probabilities | None" = None
    """The same as rationals, where these floats only come near to what the caller gave."""

    @property
    def exact(self) -> bool:
        return self.rational is not None

    @property
    def points(self) -> int:
        """How many values the answer has."""
        return 1 if self.per_element and self.values.ndim == 1 else int(self.values.shape[-1])

    def at(self, point: int) -> NDArray[Any]:
        """The values at one point: one an element, or the one that all elements share."""
        if self.per_element:
            return self.values if self.values.ndim == 1 else self.values[:, point]
        return self.values[point : point + 1]

    def spread(self, count: int, point: int = 0) -> "Probabilities":
        """One point, with a value of its own for each of ``count`` elements."""
        values = self.at(point) if self.per_element else self.at(point).repeat(count)
        return Probabilities(values, True, (), self.rational)

    def extended(self, values: Any) -> "Probabilities":
        """With the values of further elements."""
        more = np.array([to_rational(x) for x in values] if self.exact else values)
        if self.values.ndim == 2:
            more = more[:, None].repeat(self.points, axis=1)
        joined = np.concatenate((self.values, more.astype(self.values.dtype)))
        unrounded = self.unrounded and self.unrounded.extended(values)
        return Probabilities(joined, True, self.shape, self.rational, unrounded)

    def rounded(self) -> "Probabilities":
        """Exact values as floats, which remember them."""
        return Probabilities(self.floats(), self.per_element, self.shape, None, self)

    def floats(self) -> NDArray[np.float64]:
        return self.values.astype(np.float64)

    def wrap(self, results: Any) -> Any:
        """Give one result a point the type and the shape that the caller's ``p`` asks for."""
        if self.rational is None:
            array = np.asarray(results, dtype=np.float64)
        else:
            array = np.array([self.as_rational(x) for x in results], dtype=object)
        return array.reshape(self.shape) if self.shape else array.item()

    def shaped(self, found: NDArray[Any]) -> NDArray[Any]:
        """The same for many results, with the points along the last axis."""
        if self.exact:
            found = np.frompyfunc(self.as_rational, 1, 1)(found)
        return found.reshape((*found.shape[:-1], *self.shape))

    def by_name(self, names: list[Any], found: NDArray[Any]) -> dict[Any, Any]:
        """The same as a dictionary, from shape (names, points)."""
        values = self.shaped(found)
        return dict(polled(zip(names, values if self.shape else values.tolist(), strict=True)))

    def as_rational(self, value: Any) -> Any:
        if isinstance(value, float) and math.isinf(value):  # a ratio to 0
            return value
        value = mpq(value)
        if self.rational is Fraction:
            return Fraction(int(value.numerator), int(value.denominator))
        return value


def is_real(value: object) -> bool:
    return isinstance(value, _REALS) and not isinstance(value, bool)


def to_rational(value: Any) -> Any:
    """A finite real number as an ``mpq``, without rounding."""
    if isinstance(value, numbers.Integral):
        return mpq(int(value))
    if hasattr(value, "as_integer_ratio"):
        return mpq(*value.as_integer_ratio())
    if isinstance(value, numbers.Rational):  # such as SymPy's
        return mpq(int(value.numerator), int(value.denominator))
    return mpq(float(value))


def as_rationals(values: NDArray[Any]) -> NDArray[Any]:
    """The same for a line of floats or integers. A line of ``mpq`` stays as it is."""
    if values.dtype == object:
        return values
    return np.fromiter(map(mpq, polled(values.tolist())), object, len(values))


def check_probability(value: Any, what: str) -> None:
    if not is_real(value):
        raise InputError(f"{what} must be a number in [0, 1], not {value!r}")
    if value != value:
        raise InputError(f"{what} is NaN, but must be in [0, 1]")
    if not 0 <= value <= 1:
        raise InputError(f"{what} is {value}, but must be in [0, 1]")


def as_weight(value: Any, what: str) -> Any:
    """A finite number, zero or more, as an ``mpq``."""
    if not is_real(value) or value != value or value in (math.inf, -math.inf):
        raise InputError(f"{what} must be a finite number, not {value!r}")
    if value < 0:
        raise InputError(f"{what} is negative: {value}")
    return to_rational(value)


def as_count(value: Any, name: str, least: int = 0) -> int:
    """A whole number of at least ``least``. ``1e6`` counts as one."""
    whole = is_real(value) and value == value and abs(value) != math.inf and value == int(value)
    if not whole or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def as_points(p: Probability, name: str = "p") -> Probabilities:
    """Validate a number, or a list or array of numbers, in [0, 1]."""
    if is_real(p):
        check_probability(p, name)
        return collect([p], False, ())
    if not isinstance(p, list | tuple | range) and not hasattr(p, "__array__"):
        raise InputError(f"{name} must be a number in [0, 1] or a list of them, not {p!r}")
    array = np.asarray(p) if hasattr(p, "__array__") else np.array(p, dtype=object)
    if array.dtype.kind in "iuf" and array.itemsize <= 8 and np.all((array >= 0) & (array <= 1)):
        return Probabilities(array.astype(np.float64).ravel(), False, array.shape)
    values = array.ravel().tolist()
    for position, value in enumerate(values):
        check_probability(value, f"{name}[{position}]" if array.ndim else name)
    return collect(values, False, array.shape)


def edge_probabilities(
    network: Network, p: Probability, name: str = "p", flipped: bool = False
) -> Probabilities:
    """Validate any kind of ``p`` for the edges of a network. If ``flipped``, it is q."""
    series = is_pandas(p, "Series")
    if not isinstance(p, str | Mapping) and not (series and any(map(_is_tuple, p.index))):
        if series and network.column is not None and len(p) == network.m:
            raise InputError(
                f"{name} is a Series with a value for each row of the table, which could also be a "
                f"curve. Name the column, as in {name}={p.name or name!r}, or pass a list for a "
                "curve"
            )
        return as_points(p, name)
    values = network.edge_values(p, name, unmarked=int(not flipped))
    for position in _suspects(values):
        check_probability(values[position], f"{name} of edge {network.edges[position]!r}")
    return collect(values, True, ())


def node_probabilities(
    network: Network, p: Probability, name: str = "p", flipped: bool = False, curve: bool = True
) -> Probabilities:
    """The same for the nodes. A Series is a curve if it just counts from 0, and not the nodes."""
    by_node = isinstance(p, str | Mapping)
    if is_pandas(p, "Series"):
        index = p.index.tolist()
        by_node = not curve or index != list(range(len(p))) or set(index) == network.index.keys()
    if not by_node:
        if not curve and not is_real(p):
            raise InputError(f"{name} must be a number, a node mapping or an attribute's name")
        return as_points(p, name)
    values = network.node_values(p, name)
    for position in _suspects(values):
        check_probability(values[position], f"{name} of node {network.labels[position]!r}")
    return collect(values, True, ())


def _is_tuple(label: object) -> bool:
    return isinstance(label, tuple)


def _suspects(values: list[Any]) -> Iterator[int]:
    """Where the slow, full check is due."""
    return polled(i for i, x in enumerate(values) if type(x) is not float or not 0 <= x <= 1)


def collect(values: list[Any], per_element: bool, shape: tuple[int, ...]) -> Probabilities:
    """The answer is exact if some value is a rational and none is a float."""
    kinds = set(map(type, values))
    if kinds == {float} or all(issubclass(kind, float | numbers.Integral) for kind in kinds):
        return Probabilities(np.array(values, dtype=np.float64), per_element, shape)
    rationals = {kind for kind in kinds if issubclass(kind, _RATIONALS)}
    array = np.array([to_rational(value) for value in polled(values)], dtype=object)
    exact = Probabilities(array, per_element, shape, mpq if mpq in rationals else Fraction)
    if all(issubclass(kind, numbers.Integral) for kind in kinds - rationals):
        return exact
    return exact.rounded()
