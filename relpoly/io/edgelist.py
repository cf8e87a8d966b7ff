"""Edge lists: one edge a row, between blanks, commas, semicolons, tabs or bars."""

import re
from collections.abc import Sequence
from itertools import combinations, repeat
from typing import Any

from ..model.errors import InputError
from . import doubts, pypsa
from .columns import convert_columns, dictionary, spellings
from .delimiter import BLANKS, rivals
from .direction import one_way_column, truth
from .draft import Attributes, Draft
from .header import end_columns, split_header
from .limits import broken, check_declared, shown
from .table import COMMENT_MARKS, Row, Table, data_lines, split_comment, split_table
from .values import INTEGER, bare_name, finite, names_probability

_FRACTION = re.compile(r"0?[.,][0-9]*[1-9][0-9]{0,20}+|[0-9.,]++ ?%")
_ROW_NAME = re.compile(r"(?:line|branch|link|edge|pipe|cable)?(?:id|name|nr|no|index)?|column1")
_TUPLES = re.compile(r"^(\([^()\n\"]*+\)) (\([^()\n\"]*+\))(?= |$)", re.MULTILINE)
_SAMPLE_ROWS = 1000


def parse(text: str, draft: Draft) -> None:
    delimiter = draft.options.get("delimiter")
    if delimiter in (None, BLANKS) and _TUPLES.match(text):  # as NetworkX writes a grid's nodes
        text = _TUPLES.sub(r'"\1" "\2"', text)
    table = split_table(text, delimiter)
    ends_come_first = False
    if delimiter is None and not any(end_columns(row.cells) for row in table.rows[:20]):
        for marks, chains in rivals(data_lines(text), table.delimiter)[:1]:
            ends_come_first = chains
            used, other = (marks, table.delimiter) if chains else (table.delimiter, marks)
            draft.doubt(
                f"line {table.rows[0].line} and those below are split at "
                f"{' and at '.join(map(repr, used))}. If only {other!r} separates the columns, "
                f"pass delimiter={other!r}"
            )
            if chains:
                mark = BLANKS if BLANKS in marks else marks[0]
                table = split_table(re.sub(f"[{re.escape(marks)}]", mark, text), mark)
    read_table(table, draft, len(text), ends_come_first)


def read_table(table: Table, draft: Draft, size: int, ends_come_first: bool = False) -> None:
    """Add a table's edges to the draft, and empty the table. ``size`` is that of its file."""
    if not table.rows:
        raise InputError("the file holds no edges")
    dictionaries = {
        row.line: dictionary(row.cells.pop(), row.line)
        for row in (table.rows if table.delimiter == BLANKS else ())
        if len(row.cells) > 2 and row.cells[-1].startswith("{")
    }
    first_line = table.rows[0].line
    declared, head, body = _split_off_header(table, draft, size)
    links = [row for row in body if len(row.cells) > 1]
    lone = [row for row in body if len(row.cells) == 1]
    if not links:
        raise InputError("the file holds no edges: no row of data has two cells")
    unsure = head is None and draft.options.get("header") is None and body[0].line == first_line
    if given := draft.options.get("columns") or (head and head.cells):
        names = _column_names(given, head.line if head else 1)
    else:
        names = _unnamed(links, draft, ends_come_first)
    check_declared(len(links) * len(names), "cells", size, links[0].line)
    u, v = _ends(names, links, head.line if head else 1, draft)
    lines = [row.line for row in links]
    cells = _transposed(links, names, (u, v), table.delimiter == BLANKS or not given)
    for rows in (table.rows, body, links):  # they take as much memory as the graph will
        rows.clear()
    starts, ends = cells.pop(names[u]), cells.pop(names[v])
    columns = convert_columns(cells, lines, draft.options)
    del cells
    if lone and unsure and lone[0].line == first_line:
        _check_not_title(lone[0])
    linked = _first_lines(lines, starts, ends)
    # Where rows have several delimiters, a line without any is more likely a remark.
    _check_lone(lone, linked, min(u, v), table.delimiter != BLANKS and len(names) > 2, draft)
    for row in lone:
        linked.setdefault(row.cells[0], row.line)
    spelling = spellings(linked)
    for name, line in sorted(linked.items(), key=lambda x: x[1]) if lone else linked.items():
        draft.nodes.setdefault(spelling.get(name, name), (line, {}))
    if spelling:
        starts, ends = [spelling[name] for name in starts], [spelling[name] for name in ends]
    if unsure and not lone and not draft.doubts:
        doubts.check_first_row(first_line, starts, ends, draft)
    doubts.check_names(draft)
    for name in declared:
        draft.nodes.setdefault(name, (first_line, {}))
    attributes = [*columns, *next(iter(dictionaries.values()), ())]
    _add_edges(lines, starts, ends, columns, dictionaries, draft)
    if pypsa.is_table(names[u], names[v]):
        pypsa.settle(names, draft)
    elif draft.options.get("inactive"):
        raise InputError("inactive= does not apply to an edge list, except PyPSA's")
    _settle_one_way(draft, attributes)
    _check_comments(table, draft)


def _split_off_header(
    table: Table, draft: Draft, size: int
) -> tuple[list[str], Row | None, list[Row]]:
    """The nodes that a line of counts declares, the header, and the rows of data."""
    header, given, rows = draft.options.get("header"), draft.options.get("columns"), table.rows
    declared: list[str] = []
    if header is not False:
        if given is None:
            doubts.refuse_matrix(None, rows)
            doubts.refuse_matrix(rows[0], rows[1:])
        before = len(rows)
        if doubts.take_numbered_header(rows, draft):
            return [], None, rows
        declared = doubts.take_counts(rows, draft, size)
        if len(rows) < before:
            header = None
    title, head, body = split_header(table, header, given)
    if title:
        draft.notes.append(f"the text above the header on line {title[-1].line + 1} is a title")
    if head is None:
        return declared, None, body
    if header is None and not end_columns(head.cells):
        note = f"line {head.line}, {shown(head.cells)}, is read as the header (see header=)"
        (draft.doubt if len(head.cells) == 2 else draft.notes.append)(note)
    same = [cell.casefold() for cell in head.cells]  # joined files repeat it
    body = [
        row
        for row in body
        if row.cells[0].casefold() != same[0] or [cell.casefold() for cell in row.cells] != same
    ]
    doubts.take_other_headers(body, head, end_columns(list(given or head.cells)) or (0, 1), draft)
    return declared, head, body


def _column_names(cells: Sequence[str], line: int) -> list[str]:
    names = [" ".join(cell.lower().split()) or f"column{i}" for i, cell in enumerate(cells, 1)]
    if end_columns(names) is None and names[0] == names[1]:  # as in "node, node"
        names[:2] = "source", "target"
    if len(set(names)) < len(names):
        raise broken(line, f"two columns have the same name: {shown(names)}")
    return names


def _unnamed(links: list[Row], draft: Draft, ends_come_first: bool) -> list[str]:
    """Without a header, a row is two nodes and perhaps a probability."""
    width = len(links[0].cells)
    for line, cells, *_ in links:
        if len(cells) != width:
            raise broken(
                line,
                f"{shown(cells)} has {len(cells)} cells, but line {links[0].line} has {width}. "
                "Quote names that hold the delimiter, and put # before a title",
            )

    def refuse(row: Row, cause: str) -> InputError:
        return broken(row.line, f"{cause}. Add a header, or name the columns{_example(links)}")

    names = {row.cells[0] for row in links} | {row.cells[1] for row in links}
    if fractions := {name for name in names if _FRACTION.fullmatch(name[:50])}:
        row = next(row for row in links if not fractions.isdisjoint(row.cells[:2]))
        raise refuse(row, f"{shown(row.cells)} has a fraction in place of a node")
    if width == 2 or draft.options.get("probability") is False or (width > 3 and ends_come_first):
        return ["source", "target", *(f"column{i + 1}" for i in range(2, width))]
    if width > 3:
        raise refuse(links[0], f"there are {width} columns and no header")
    flags = True
    for row in links:
        cell = row.cells[2]
        if cell.startswith("0.") and cell[2:].isascii() and cell[2:].isdigit() and not flags:
            continue
        if (value := finite(cell)) is None or not 0 <= value <= 1:
            raise refuse(row, f"{shown(cell)} is not a probability")
        flags = flags and value in (0, 1) and "%" not in cell
    if flags:
        raise refuse(links[0], "the third column holds only 0 or 1, as weights and flags do")
    draft.notes.append("the third column has no name, and is read as the probability")
    return ["source", "target", "p"]


def _example(links: list[Row]) -> str:
    """A value of ``columns`` whose ends are the two columns that share the most names."""
    rows = [row.cells for row in links[:_SAMPLE_ROWS]]
    width = max(map(len, rows))
    values = [{cell for row in rows for cell in row[i : i + 1]} for i in range(min(width, 8))]
    whole = [i for i, cells in enumerate(values) if not any(map(_FRACTION.fullmatch, cells))]
    if len(whole) < 2 or width > 12:
        return " with columns=, calling the ends source and target"

    def likelihood(pair: tuple[int, int]) -> tuple[float, bool]:
        a, b = (values[i] for i in pair)
        numbers_rows = len(a) == len(rows) > 2 and len(b) < len(rows)
        return len(a & b) / len(a | b) if len(a | b) > 2 else 0, not numbers_rows

    u, v = max(combinations(whole, 2), key=likelihood)
    names = ["length" if width == 3 and i == 2 else f"column{i + 1}" for i in range(width)]
    names[u], names[v] = "source", "target"
    return f", as in columns={names} if columns {u + 1} and {v + 1} are the ends"


def _ends(names: list[str], links: list[Row], line: int, draft: Draft) -> tuple[int, int]:
    if ends := end_columns(names):
        return ends
    # Unknown names: the ends come first, unless the first column numbers or names the rows.
    first, second, third = ({x for row in links for x in row.cells[i : i + 1]} for i in range(3))
    names_rows = _ROW_NAME.fullmatch(bare_name(names[0])) and first.isdisjoint(second)
    counts_rows = len(names) > 2 and len(first) == len(links) and (second & third or names_rows)
    if any(map(names_probability, names[:2])) or (counts_rows and not names_probability(names[2])):
        raise broken(
            line,
            f"it is not clear which of {shown(names)} are the ends of an edge. Call them source "
            f"and target in the header, or name the columns{_example(links)}",
        )
    more_candidates = sum(not names_probability(name) for name in names[2:]) > 1
    if more_candidates and first.isdisjoint(second) and not draft.options.get("columns"):
        draft.doubt(
            f"the columns {shown(names[:2])} are read as the ends, but share no node. Call the "
            f"ends source and target in the header, or name the columns{_example(links)}"
        )
    return 0, 1


def _transposed(
    links: list[Row], names: list[str], ends: tuple[int, int], full: bool
) -> dict[str, list[str]]:
    """The cells by column. With ``full``, no row may stop short."""
    width = len(names)
    for line, cells, *_ in (row for row in links if len(row.cells) != width):
        if len(cells) > width or full:
            raise broken(
                line,
                f"{shown(cells)} has {len(cells)} cells for the {width} columns {shown(names)}. "
                "Quote any cell that holds the delimiter, or name every column with columns=",
            )
        cells.extend([""] * (width - len(cells)))
    columns = [[row.cells[i] for row in links] for i in range(width)]
    for i in ends:
        if "" in columns[i]:
            line = links[columns[i].index("")].line
            raise broken(line, f"the cell for {shown(names[i])} is empty")
        if "\n" in "".join(columns[i]):
            line, cells, *_ = next(row for row in links if "\n" in row.cells[i])
            raise broken(line, f"the name {shown(cells[i])} runs over lines: a quote is misplaced")
    return dict(zip(names, columns, strict=True))


def _first_lines(lines: list[int], starts: list[str], ends: list[str]) -> dict[str, int]:
    """Where each name first occurs. Equal names become one object, which saves their memory."""
    names: dict[str, str] = {}
    found: list[int] = []
    for i, line in enumerate(lines):
        starts[i] = names.setdefault(starts[i], starts[i])
        ends[i] = names.setdefault(ends[i], ends[i])
        while len(found) < len(names):
            found.append(line)
    return dict(zip(names, found, strict=True))


def _add_edges(
    lines: list[int],
    starts: Sequence[str],
    ends: Sequence[str],
    columns: dict[str, Sequence[Any]],
    dictionaries: dict[int, Attributes],
    draft: Draft,
) -> None:
    records: list[Attributes] = [{} for _ in lines]
    for name, column in columns.items():
        for record, value in zip(records, column, strict=True):
            if value is not None:
                record[name] = value
    if dictionaries:
        for line, record in zip(lines, records, strict=True):
            record.update(dictionaries.pop(line, ()))
    draft.edges += zip(lines, starts, ends, records, repeat(True))


def _settle_one_way(draft: Draft, names: list[str]) -> None:
    """Each row is an arc, unless a column says which are."""
    if draft.options.get("directed") and (column := one_way_column(names)):
        draft.edges = [
            (line, u, v, data, truth(data.pop(column, ""), column, line))
            for line, u, v, data, _ in draft.edges
        ]


def _check_lone(
    lone: list[Row], linked: dict[str, int], column: int, must_close: bool, draft: Draft
) -> None:
    """A row of one name is an isolated node, unless it could be something else."""
    if not lone:
        return
    numbered = all(map(INTEGER.fullmatch, linked))
    for line, (name,), closed, _ in lone:
        if name in linked or column or (not closed and re.search(r"[\s,;|]", name)):
            raise broken(line, f"{shown(name)} is not an edge: a node or a delimiter is missing")
        if not INTEGER.fullmatch(name) and (numbered or (must_close and not closed)):
            raise broken(line, f"{shown(name)} is unlike the other rows. Put # before a remark")
    note = f"isolated nodes: {len(lone)}, the first on line {lone[0].line}"
    (draft.notes.append if all(row.closed for row in lone) else draft.doubt)(note)


def _check_not_title(row: Row) -> None:
    if len(name := row.cells[0]) > 1 and not INTEGER.fullmatch(name):
        raise broken(
            row.line,
            f"{shown(name)} could be a title or an isolated node. Put # before a title, or pass "
            "header=False",
        )


def _check_comments(table: Table, draft: Draft) -> None:
    """Where names start with a comment mark, a comment may be an edge."""
    if any(name.startswith(COMMENT_MARKS) for name in draft.nodes):
        for line, comment in table.comments:
            if comment[1:2].strip() and len(split_comment(comment, table.delimiter)) > 1:
                raise broken(
                    line, f"{shown(comment)} could be a comment or an edge. Quote such names"
                )
