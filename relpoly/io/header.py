"""Which row of an edge list names the columns, and which columns hold the ends."""

import re
from collections import Counter
from collections.abc import Sequence

from .limits import broken, shown
from .table import Row, Table, split_comment
from .values import bare_name, number

_ENDS = [
    *[("source", "target"), ("source", "destination"), ("source", "dest"), ("source", "sink")],
    *[("src", "dst"), ("src", "dest"), ("src", "tgt"), ("src", "trg"), ("from", "to")],
    *[("start", "end"), ("origin", "destination"), ("tail", "head"), ("u", "v"), ("i", "j")],
    *[("fbus", "tbus"), ("upstream", "downstream")],
]
# These count only where nothing else names the ends: "initial" and "final" may be dates too.
_RARER_ENDS = [
    *[("fr", "to"), ("initial", "final"), ("init", "term"), ("origin", "dest")],
    *[("aend", "zend"), ("aend", "bend"), ("sending", "receiving")],
]
_NODE = "node|vertex|bus|site|endpoint|end|junction|station|city|router"
_NUMBERED_END = re.compile(f"(?:{_NODE})(?:([1aui])|([2bvj])|(0))")
_FILLER = re.compile(f"^(?:{_NODE})(?=.)|(?<=.)(?:node|vertex|bus|site)?(?:id|name)?$")
_TITLE_ROWS = 20
_CHOOSE = "Pass header=True or header=False"


def end_columns(cells: list[str]) -> tuple[int, int] | None:
    """The two columns whose names say that they hold the ends of an edge."""
    place: dict[object, int] = {}
    for column, cell in enumerate(cells):
        name = bare_name(cell)
        if numbered := _NUMBERED_END.fullmatch(name):
            place.setdefault(numbered.lastindex, column)
        place.setdefault(name, column)
        place.setdefault(_FILLER.sub("", name), column)
    # The numbers are groups of _NUMBERED_END: bus0 and bus1 come before bus1 and bus2.
    for first, second in (*_ENDS, (3, 1), (1, 2), *_RARER_ENDS):
        if first in place and second in place:
            return place[first], place[second]
    return None


def split_header(
    table: Table, header: bool | None, columns: Sequence[str] | None
) -> tuple[list[Row], Row | None, list[Row]]:
    """The rows of the title, the header if there is one, and the rows of data."""
    rows = table.rows
    if header is False:
        return [], None, rows
    given = [name.strip().casefold() for name in columns or ()]
    ends = end_columns(given) or (0, 1)
    at = _header_position(rows, bool(header), ends)
    if at is None and [cell.casefold() for cell in rows[0].cells] == given:
        at = None if _recurring(rows, 0, ends) else 0
    if at is None:
        return [], _commented_header(table), rows
    title, head, body = rows[:at], rows[at], rows[at + 1 :]
    if title and header is None:
        ends = end_columns(head.cells) or ends
        nodes = {cell for row in body for i in ends for cell in row.cells[i : i + 1]}
        for row in title:
            pair = [cell for i in ends for cell in row.cells[i : i + 1]]
            known = sum(cell in nodes or cell.isdigit() for cell in pair)
            if len(row.cells) == len(head.cells) and known == 2:
                raise broken(
                    row.line,
                    f"this looks like an edge, above a header on line {head.line}. {_CHOOSE}",
                )
    return title, head, body


def _header_position(rows: list[Row], certain: bool, expected: tuple[int, int]) -> int | None:
    widths = Counter(len(row.cells) for row in rows[:1000] if len(row.cells) > 1)
    if not widths:
        return None
    width = max(widths, key=lambda w: (widths[w], w))
    for at, row in enumerate(rows[:_TITLE_ROWS]):
        ends = end_columns(row.cells)
        # A title such as "Links from A to B" holds the same words, in a row too wide for it.
        if ends and (len(row.cells) <= width or not _has_header(rows[at + 1 : _TITLE_ROWS])):
            if certain or _is_named_header(rows, at, ends):
                return at
            break
    # Otherwise the header, if there is one, is the first row as wide as the table.
    at = next(i for i, row in enumerate(rows) if len(row.cells) == width)
    if at and width < len(rows[at - 1].cells) <= rows[at].width:  # the last columns are empty
        at -= 1
    return at if at < _TITLE_ROWS and (certain or _is_other_header(rows, at, expected)) else None


def _has_header(rows: list[Row]) -> bool:
    return any(end_columns(row.cells) for row in rows)


def _text_over_numbers(rows: list[Row], at: int, column: int) -> bool:
    below = [cell for row in rows[at + 1 : at + 200] for cell in row.cells[column : column + 1]]
    numbers = [number(cell) is not None for cell in below if cell]
    top = rows[at].cells[column]
    return any(map(str.isalpha, top)) and number(top) is None and 2 * sum(numbers) > len(numbers)


def _recurring(rows: list[Row], at: int, ends: tuple[int, int]) -> bool:
    """Whether either name in this row is a node in a row that differs from it."""
    cells = rows[at].cells
    names = {cells[i] for i in ends}
    others = (row.cells for row in rows if row.cells != cells)
    return any(i < len(other) and other[i] in names for other in others for i in ends)


def _is_named_header(rows: list[Row], at: int, ends: tuple[int, int]) -> bool:
    line, cells, *_ = rows[at]
    rest = [i for i in range(len(cells)) if i not in ends]
    has_number = any(number(cells[i]) is not None for i in rest)
    from_zero = cells[ends[0]].endswith("0")
    if any(_text_over_numbers(rows, at, i) for i in rest) and not (has_number and from_zero):
        return True
    if has_number:  # an edge, unless years name columns
        years = all(re.fullmatch(r"\D*|(?:19|20)\d\d", cells[i]) for i in rest)
        return years and cells[ends[0]][1:].isalpha() and not _recurring(rows, at, ends)
    if from_zero and not rest and _numbered_alike(rows, at, ends):
        return False
    if not _recurring(rows, at, ends):
        return True
    if at or len(cells[ends[0]]) == 1 or _NUMBERED_END.fullmatch(bare_name(cells[ends[0]])):
        return False  # as in "u v", "v w", or "node1 node2", "node2 node3"
    raise broken(line, f"{shown(cells)} looks like a header, but names a node too. {_CHOOSE}")


def _numbered_alike(rows: list[Row], at: int, ends: tuple[int, int]) -> bool:
    """Whether the rows below "Bus 0, Bus 1" go on with such names, so that it is an edge."""
    below = (cell for row in rows[at : at + 200] for i in ends for cell in row.cells[i : i + 1])
    return len({cell.rstrip("0123456789") for cell in below}) == 1


def _is_other_header(rows: list[Row], at: int, ends: tuple[int, int]) -> bool:
    line, cells, *_ = rows[at]
    if any(number(cell) is not None for cell in cells) or at + 1 == len(rows):
        return False
    if max(ends) >= len(cells) or _recurring(rows, at, ends):
        return False
    if any(_text_over_numbers(rows, at, i) for i in range(len(cells))):
        return True
    # An edge that touches no other, or a header in words that are not known here.
    stems = {
        cell.rstrip("0123456789")
        for row in rows[at:]
        for i in ends
        for cell in row.cells[i : i + 1]
    }
    if len(stems) == 1 or all(len(stem) == 1 for stem in stems):
        return False
    raise broken(line, f"{shown(cells)} could be a header or an edge. {_CHOOSE}")


def _commented_header(table: Table) -> Row | None:
    """A header behind a comment mark, as NumPy and SNAP write it."""
    first = table.rows[0]
    above = [comment for comment in table.comments if comment[0] < first.line]
    for line, comment in reversed(above[-_TITLE_ROWS:]):
        for delimiter in (table.delimiter, ",", " "):
            cells = split_comment(comment, delimiter)
            named = end_columns(cells) and all(number(cell) is None for cell in cells)
            if named and len(cells) == len(first.cells):
                return Row(line, cells)
    return None
