"""Signs that an edge list is not what it seems: rows that are no edges, and odd names."""

import re
from collections.abc import Sequence
from itertools import islice

from .draft import Draft
from .header import end_columns
from .limits import broken, check_declared, shown
from .table import Row
from .values import INTEGER, bare_name, finite, number

_SAMPLE_ROWS = 200
_UNIT_ROWS = 3
_OTHER_HEADERS = 20  # each costs a pass over the file
_HEADER_WORD = re.compile(
    r"(?i)(?:source|src|from|start|origin|tail|target|dst|dest|to)\D*|(?:node|bus|vertex)\W?[01ab]"
)
_FIRST_IS_DATA = "Pass header=False if it is an edge"


def take_counts(rows: list[Row], draft: Draft, size: int) -> list[str]:
    """Remove a first line that counts the nodes and edges. Gives the nodes that it declares."""
    skip = 2 if len(rows) > 2 and len(rows[0].cells) == len(rows[1].cells) == 1 else 1
    words = [cell for row in rows[:skip] for cell in row.cells]
    line, m = rows[0].line, len(rows) - skip
    if not m or len(words) > 3 or not all(INTEGER.fullmatch(word) for word in words):
        return []
    counts = [int(word) for word in words]
    if len(counts) == 3 and counts[0] == counts[1]:  # the size of a matrix, and its entries
        del counts[0]
    if len(counts) > 2 or (len(counts) == 2 and m not in counts):
        return []
    if any(len(row.cells) < 2 for row in rows[skip:]):
        return []
    names = {cell for row in rows[skip:] for cell in row.cells[:2]}
    numbers = [int(name) for name in names if INTEGER.fullmatch(name)]
    n = counts[0]
    first = 0 if 0 in numbers else 1
    in_range = len(numbers) == len(names) and first <= min(numbers) <= max(numbers) < first + n
    like_an_edge = skip == 1 and len(words) == len(rows[1].cells)
    if len(counts) == 1:
        fits = n in (len(names), m)
        in_range = in_range and n == len(names)
    else:
        # A line that may be an edge needs more evidence: most of the nodes must turn up.
        fits = counts[1] == m and (
            n == len(names) or (in_range and (not like_an_edge or n <= 2 * len(names)))
        )
    if like_an_edge and not draft.options.get("header") and (not fits or m < 3 or m < n):
        if m > 2 and (fits or counts == [m, len(names)]):
            draft.doubt(
                f"line {line}, {shown(words)}, is read as an edge, but could count the nodes and "
                "edges. Pass header=True if it does, or else header=False"
            )
        return []
    if not fits:
        return []
    if draft.options.get("header") is None:
        draft.doubt(
            f"line {line}, {shown(words)}, is read as a count of nodes or edges. Pass header=False "
            "if it is part of the graph"
        )
    del rows[:skip]
    check_declared(n if in_range else 0, "nodes", size, line)
    return [str(v) for v in range(first, first + n)] if in_range else []


def take_numbered_header(rows: list[Row], draft: Draft) -> bool:
    """Remove the ``0,1`` that pandas writes above unnamed columns, and the index of its rows."""
    if len(rows) < 2 or draft.options.get("header"):  # then the numbers name the columns
        return False
    line, cells, *_ = rows[0]
    indexed = not cells[0]
    names = cells[indexed:]
    if len(names) < 2 or names != [str(i) for i in range(len(names))]:
        return False
    below = [row.cells for row in rows[1 : _SAMPLE_ROWS + 1]]
    by_name = not any(INTEGER.fullmatch(cell) for row in below for cell in row[:2])
    by_value = len(names) > 2 and not any(
        INTEGER.fullmatch(cell) for row in below for cell in row[2:3]
    )
    if not (indexed or by_name or by_value):
        return False
    draft.doubt(f"line {line}, {shown(cells)}, is read as column numbers. {_FIRST_IS_DATA}")
    del rows[0]
    if indexed and len(draft.options.get("columns") or ()) != len(cells):
        rows[:] = [row._replace(cells=row.cells[1:]) for row in rows if len(row.cells) > 1]
    return True


def take_other_headers(body: list[Row], head: Row, ends: tuple[int, int], draft: Draft) -> None:
    """Remove rows of units or types under the header, and the headers of files joined on."""
    for _ in range(_UNIT_ROWS):
        if len(body) < 2 or not _is_units(body, ends):
            break
        line, cells, *_ = body.pop(0)
        draft.doubt(f"line {line}, {shown(cells)}, is read as units or types, and not as an edge")
    if not end_columns(head.cells):
        return
    # Only a row with a word of a header in it needs the slow test.
    u = ends[0]
    suspects = [row for row in body if len(row.cells) > u and _HEADER_WORD.fullmatch(row.cells[u])]
    named = ((row, found) for row in suspects[:_SAMPLE_ROWS] if (found := end_columns(row.cells)))
    for row, found in islice(named, _OTHER_HEADERS):
        if _stands_apart(row, body, ends):
            if any(number(cell) is not None for cell in row.cells):
                continue
            if row.cells[u][-1].isdigit() and not _has_no_number(row, body):
                continue  # nodes may be called "Bus 1" and "Bus 2"
            if sorted(found) != sorted(ends) or len(row.cells) != len(head.cells):
                raise broken(row.line, f"{shown(row.cells)} is a second header, of other columns")
            draft.doubt(f"line {row.line}, {shown(row.cells)}, is read as a second header")
            body.remove(row)


def _stands_apart(row: Row, rows: list[Row], ends: tuple[int, int]) -> bool:
    names = {row.cells[i] for i in ends if i < len(row.cells)}
    return not any(
        i < len(other.cells) and other.cells[i] in names and other.cells != row.cells
        for other in rows
        for i in ends
    )


def _has_no_number(row: Row, rows: list[Row]) -> bool:
    """Whether a row has text, and no number, where the others have a column of numbers."""
    if any(number(cell) is not None for cell in row.cells):
        return False
    others = [other.cells for other in rows[:_SAMPLE_ROWS] if other is not row]
    for i, cell in enumerate(row.cells):
        numeric = [number(other[i]) is not None for other in others if i < len(other) and other[i]]
        if cell and 2 * sum(numeric) >= len(numeric) > 0:
            return True
    return False


def _is_units(body: list[Row], ends: tuple[int, int]) -> bool:
    row = body[0]
    if len(row.cells) <= max(ends):
        return False
    u, v = (row.cells[i] for i in ends)
    if u == v and bare_name(u) in ("str", "string", "text", "object"):
        return _stands_apart(row, body, ends)
    if len(row.cells) == 2 and u == v and not bare_name(u):
        return False  # two missing values
    # Units are alike for both ends. Two different names are an edge, unless nodes are numbered.
    numbered = len(row.cells) > 2 and all(
        INTEGER.fullmatch(cell) for i in ends for cell in body[-1].cells[i : i + 1]
    )
    alike = u == v or numbered or end_columns(row.cells) is not None
    return alike and _has_no_number(row, body) and (not u or _stands_apart(row, body, ends))


def refuse_matrix(head: Row | None, rows: list[Row]) -> None:
    """A square table with a row and a column for each node is no list of edges."""
    n = len(rows)
    if n < 3 or any(len(row.cells) > n + 1 or len(row.cells) < n for row in rows[:2]):
        return
    labelled = head is not None and head.cells[-n:] == [row.cells[0] for row in rows]
    table = [[finite(cell) for cell in row.cells] for row in rows]
    symmetric = all(len(row) == n and row[i] == 0 for i, row in enumerate(table)) and all(
        table[i][j] == table[j][i] is not None for i in range(n) for j in range(i)
    )
    if labelled or symmetric:
        read = "read_csv(path, index_col=0).to_numpy()" if labelled else "loadtxt(path)"
        raise broken(
            (head or rows[0]).line,
            "this is an adjacency matrix, and not a list of edges. In Python, pass it as the "
            f"graph, from {'pandas' if labelled else 'numpy'}.{read}",
        )


def check_first_row(line: int, starts: Sequence[str], ends: Sequence[str], draft: Draft) -> None:
    """A first row that joins nothing else, where the others do, may be a header."""
    pair = {starts[0], ends[0]}
    others_join = len(draft.nodes) - len(pair) < 2 * (len(starts) - 1)
    if others_join and pair.isdisjoint(starts[1:]) and pair.isdisjoint(ends[1:]):
        draft.doubt(
            f"line {line}, {shown([starts[0], ends[0]])}, is read as an edge, but joins nothing "
            "else. Pass header=True if it is a header, or else header=False"
        )


def check_names(draft: Draft) -> None:
    """Text among numbered nodes, and a name that is two other names and a delimiter."""
    nodes = draft.nodes
    odd = [name for name in nodes if not INTEGER.fullmatch(name)]
    numbered = len(nodes) - len(odd)
    words = [name for name in odd if not name.isdecimal() or name.lstrip("0") in nodes]
    if words and numbered > 1 and len(words) <= max(1, numbered // 20):
        draft.doubt(
            f"{shown(words[0])} on line {nodes[words[0]][0]} is read as a node, but nearly all "
            "other nodes are numbers"
        )
        return
    for name in odd:
        parts = re.split(r"\s*+[;|,\t]\s*+", name[:200], maxsplit=2)
        if len(parts) > 1 and parts[0] in nodes and parts[1] in nodes:
            draft.doubt(
                f"{shown(name)} on line {nodes[name][0]} is read as one node, but holds a "
                "delimiter between the names of two others"
            )
            return
