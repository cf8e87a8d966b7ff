"""What a command found, in a shape that every kind of output can print."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any

import numpy as np

import relpoly as rp

from ..model.polynomial import Polynomial


@dataclass(frozen=True)
class Node:
    """Marks a cell as a name, though it may look like a number."""

    label: Any

    def __str__(self) -> str:
        return str(self.label)


@dataclass(frozen=True)
class Result:
    """A table, or named polynomials. A cell is a float, a small int, a GMP number or a name."""

    columns: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    echoes: bool = False
    """Whether the first column only repeats what was asked, as p does."""
    listing: bool = False
    """Whether the rows are a list, however short, and not one answer."""
    polynomials: Mapping[str, Polynomial] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)
    """What holds for all rows."""
    summary: Sequence[tuple[str, str]] = ()
    """The facts in words. Readable text puts it above the table, and rounds the table."""
    error: float = 0.0
    """The guarantee on the chances in the table, which that rounding must keep."""
    shown: int | None = None
    """How many rows readable text lists, if not all."""
    draw: Callable[[Any], object] | None = None
    """Draws on Matplotlib axes. The default is each column of numbers against the first."""

    def drawn_by(self, draw: Callable[[Any], object]) -> "Result":
        return replace(self, draw=draw)

    def tabulated(self, form: Any) -> "Result":
        """With polynomials as columns of coefficients."""
        if not self.polynomials:
            return self
        names = [form] if len(self.polynomials) == 1 else [f"{x}_{form}" for x in self.polynomials]
        lists = [poly.coefficients(form) for poly in self.polynomials.values()]
        rows = [(i, *row) for i, row in enumerate(zip_longest(*lists, fillvalue=""))]
        return Result(("i", *names), rows, echoes=True, listing=True, facts=self.facts)


def of_polynomial(poly: Polynomial) -> Result:
    return Result(polynomials={"polynomial": poly}, draw=lambda ax: rp.plot.curves(poly, ax=ax))


def by_point(name: str, p: Any, facts: dict[str, Any] | None = None, **columns: Any) -> Result:
    """A row for each of the points ``p``, or one row if ``p`` is the name of an attribute."""
    points = [None] if isinstance(p, str) else p
    rows = list(zip(points, *(np.ravel(x).tolist() for x in columns.values()), strict=True))
    return Result((name, *columns), rows, echoes=True, facts=facts or {})
