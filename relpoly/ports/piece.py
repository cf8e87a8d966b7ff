"""Sums over the states of an indivisible piece, by eliminating its inner nodes one at a time.

A table lists the states of some of the parts, as their boundary nodes see them: which of those
nodes are connected, and, for walks, which have odd degree. Two tables join by pairing their rows.
When a node leaves the boundary, rows in which its degree is odd are dropped, and a component that
leaves with it is counted as stranded. The pairs of rows depend on the shape alone, so they are
recorded once and replayed for every piece of that shape, in any arithmetic.
"""

from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..graphs.elimination import eliminated
from ..model.errors import LimitExceeded
from ..runtime.budget import Budget
from ..runtime.polling import polled
from .port import Shape

MAX_WIDTH = 9
"""Neighbours of a node at the time it is eliminated."""
MAX_PAIRS = 500_000
"""Pairs of rows in one join."""
_BYTES_PER_PAIR = 16
_ROWS_PER_CHECK = 64

_Row = tuple[tuple[int, ...], int]
"""For each boundary node the first position in its class, and a bit for each odd position."""
_JOINED: _Row = ((0, 0), 0)
_APART: _Row = ((0, 1), 0)
_CROSSED: _Row = ((0, 0), 0b11)
_ALONE: list[_Row] = [((0,), 0)]


class _Table(NamedTuple):
    boundary: tuple[int, ...]
    rows: Sequence[_Row]


class _Join(NamedTuple):
    left: int
    right: int
    size: int
    pairs: "array[int]"
    """Four numbers a pair: the left row, the right row, the result's row, stranded components."""


@dataclass
class Pieces:
    """Evaluates pieces in one arithmetic.

    A part, like the result, is a weight for each of: poles joined, poles apart and, for walks,
    poles joined and of odd degree.
    """

    budget: Budget
    zero: Any
    one: Any
    add: Callable[[Any, Any], Any]
    multiply: Callable[[Any, Any], Any]
    strand: Callable[[Any], Any] | None
    """The weight with one more component that holds no pole; ``None`` if there may be none."""
    walks: bool = False

    def __post_init__(self) -> None:
        self._states = (_JOINED, _APART, _CROSSED) if self.walks else (_JOINED, _APART)
        self._records: dict[Shape, tuple[list[_Join], list[int | None]]] = {}

    def evaluate(self, shape: Shape, parts: Sequence[Sequence[Any]]) -> list[Any]:
        if shape not in self._records:
            self._records[shape] = self._record(shape)
        joins, answers = self._records[shape]
        add, multiply = self.add, self.multiply
        tables = dict(enumerate([*parts, *[[self.one]] * shape.nodes]))
        for number, (left, right, size, pairs) in enumerate(joins, len(tables)):
            a, b = tables.pop(left), tables.pop(right)
            out = tables[number] = [None] * size
            numbers = iter(pairs)
            for i, j, k, stranded in zip(numbers, numbers, numbers, numbers, strict=True):
                if not k % _ROWS_PER_CHECK:
                    self.budget.check()
                weight = multiply(a[i], b[j])
                while stranded and self.strand:
                    weight, stranded = self.strand(weight), stranded - 1
                out[k] = weight if out[k] is None else add(out[k], weight)
        (result,) = tables.values()
        return [self.zero if row is None else result[row] for row in answers]

    def _record(self, shape: Shape) -> tuple[list[_Join], list[int | None]]:
        order = _elimination_order(shape, self.budget)
        # Each node has a table of its own too, so that one without arcs is not forgotten.
        first = [_Table(ends, self._states) for ends in polled(shape.ends)]
        first += [_Table((v,), _ALONE) for v in polled(range(shape.nodes))]
        tables = dict(enumerate(first))
        holders: list[set[int]] = [set() for _ in polled(range(shape.nodes))]
        for number, table in polled(tables.items()):
            for v in table.boundary:
                holders[v].add(number)
        joins: list[_Join] = []

        def join(left: int, right: int) -> int:
            a, b = tables.pop(left), tables.pop(right)
            nodes = sorted({*a.boundary, *b.boundary})
            for v in nodes:
                holders[v] -= {left, right}
            table, pairs = self._join(a, b, nodes, [v for v in nodes if v < 2 or holders[v]], shape)
            number = len(first) + len(joins)
            joins.append(_Join(left, right, len(table.rows), pairs))
            tables[number] = table
            for v in table.boundary:
                holders[v].add(number)
            return number

        def join_all(numbers: set[int]) -> int:
            # The widest table first: the others then add few rows to it.
            result, *rest = sorted(numbers, key=lambda t: (-len(tables[t].boundary), t))
            for number in rest:
                result = join(result, number)
            return result

        for v in order:
            # Its own table goes last, which keeps the node on the boundary until then.
            own = len(shape.ends) + v
            others = holders[v] - {own}
            join(join_all(others) if others else join_all({min(holders[0])}), own)
        rows = list(tables[join_all(set(tables))].rows)
        return joins, [rows.index(state) if state in rows else None for state in self._states]

    def _join(
        self, a: _Table, b: _Table, nodes: list[int], kept: list[int], shape: Shape
    ) -> tuple[_Table, "array[int]"]:
        count = len(a.rows) * len(b.rows)
        if count > MAX_PAIRS:
            raise _too_wide(shape, f"{count:,} pairs of states in one step", MAX_PAIRS)
        self.budget.claim(count * _BYTES_PER_PAIR, "an indivisible piece")
        # Kept nodes come first, so that their positions are those of the result.
        place = {v: i for i, v in enumerate(dict.fromkeys(kept + nodes))}
        rows: dict[_Row, int] = {}
        pairs = array("i")
        right = _by_partition(b, place)
        for links, left_rows in _by_partition(a, place):
            for other_links, right_rows in right:
                self.budget.check()
                classes = _merge(len(place), links + other_links)
                stranded = len({first for first in classes if first >= len(kept)})
                if stranded and self.strand is None:
                    continue
                partition = tuple(classes[: len(kept)])
                for i, odd in left_rows:
                    for j, other_odd in right_rows:
                        if not (odd ^ other_odd) >> len(kept):
                            k = rows.setdefault((partition, odd ^ other_odd), len(rows))
                            pairs.extend((i, j, k, stranded))
        return _Table(tuple(kept), list(rows)), pairs


def _by_partition(
    table: _Table, place: dict[int, int]
) -> list[tuple[list[tuple[int, int]], list[tuple[int, int]]]]:
    """Each partition as links between places, with its rows' numbers and odd places."""
    places = [place[v] for v in table.boundary]
    groups: dict[tuple[int, ...], list[tuple[int, int]]] = {}
    moved: dict[int, int] = {}
    for number, (partition, odd) in enumerate(table.rows):
        if odd not in moved:
            moved[odd] = 0
            for i, at in enumerate(places):
                moved[odd] ^= (odd >> i & 1) << at  # the two ends of a loop cancel
        groups.setdefault(partition, []).append((number, moved[odd]))
    return [
        ([(places[i], places[first]) for i, first in enumerate(partition) if first != i], rows)
        for partition, rows in groups.items()
    ]


def _merge(size: int, links: list[tuple[int, int]]) -> list[int]:
    """For each place, the first place that the links connect it to."""
    classes = list(range(size))
    for u, v in links:
        low, high = sorted((classes[u], classes[v]))
        if low != high:
            classes = [low if first == high else first for first in classes]
    return classes


def _elimination_order(shape: Shape, budget: Budget) -> list[int]:
    """The inner nodes, each time one with the fewest neighbours."""
    order = []
    for v, neighbours in eliminated(shape.nodes, polled(shape.ends), kept=2):
        budget.check()
        if len(neighbours) > MAX_WIDTH:
            raise _too_wide(shape, f"a boundary of {len(neighbours)} nodes or more", MAX_WIDTH)
        order.append(v)
    return order


def _too_wide(shape: Shape, need: str, limit: int) -> LimitExceeded:
    return LimitExceeded(
        f"a piece of {shape.nodes:,} nodes and {len(shape.ends):,} arcs needs {need}, past the "
        f"limit of {limit:,}. Compose it of smaller pieces"
    )
