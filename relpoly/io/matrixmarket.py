"""Matrix Market adjacency matrices."""

from collections import defaultdict

from .draft import Draft
from .limits import broken, check_declared, check_elements, shown
from .values import finite, plain_number

_BANNER = "%%MatrixMarket matrix coordinate|array pattern|integer|real general|symmetric"
_SYNONYMS = {"unsigned-integer": "integer", "double": "real"}

_Line = tuple[int, list[str]]
_Entry = tuple[int, float]
"""A line and a value."""


def parse(text: str, draft: Draft) -> None:
    check_elements(text.count("\n"), "lines")
    lines = [(i, words) for i, x in enumerate(text.split("\n"), 1) if (words := x.split())]
    at, banner = lines[0] if lines else (1, [])
    banner = [word.lower().lstrip("%") for word in banner]
    banner = [_SYNONYMS.get(word, word) for word in banner]
    choices = [words.lower().lstrip("%").split("|") for words in _BANNER.split()]
    known = len(banner) == 5 and all(map(list.__contains__, choices, banner))
    if not known or banner[2:4] == ["array", "pattern"]:
        raise broken(at, f"the first line must be {_BANNER!r}")
    layout, field, symmetry = banner[2:]
    lines = [line for line in lines[1:] if not line[1][0].startswith("%")]
    if not lines:
        raise broken(at, "the line with the matrix's size is missing")
    n = _check_size(lines, layout, symmetry, len(text))
    for v in range(n):
        draft.add_node(lines[0][0], str(v + 1), {})
    entries = _entries(lines, n, layout, field, symmetry)
    arcs = symmetry == "general" and _are_arcs(entries, draft)
    if symmetry == "general":
        entries = {(u, v): found for (u, v), found in entries.items() if arcs or u >= v}
    else:
        for (u, v), found in entries.items():
            if u < v and (v, u) in entries:
                raise broken(
                    found[0][0], f"a symmetric matrix lists both ({u}, {v}) and ({v}, {u})"
                )
    _add_edges(entries, draft, len(text), arcs)


def _whole(word: str) -> int | None:
    value = plain_number(word)
    return value if isinstance(value, int) and value >= 0 else None


def _check_size(lines: list[_Line], layout: str, symmetry: str, size: int) -> int:
    at, words = lines[0]
    counts = [count for count in map(_whole, words) if count is not None]
    if not len(counts) == len(words) == (3 if layout == "coordinate" else 2):
        raise broken(at, f"{shown(' '.join(words))} is not the size of a matrix in {layout} form")
    n = counts[0]
    if n != counts[1] or not n:
        raise broken(
            at, f"an adjacency matrix is square and not empty, and this is {n}×{counts[1]}"
        )
    check_declared(n, "nodes", size, at)
    full = n * n if symmetry == "general" else n * (n + 1) // 2
    expected = counts[2] if layout == "coordinate" else full
    check_declared(expected, "entries", size, at)
    if expected != len(lines) - 1:
        raise broken(at, f"{expected:,} entries are declared, but {len(lines) - 1:,} follow")
    return n


def _numbers(line: _Line, n: int, indices: int, valued: bool) -> list[float]:
    at, words = line
    if len(words) != indices + valued:
        raise broken(at, f"an entry has {indices + valued} numbers, not {len(words)}")
    numbers = []
    for i, word in enumerate(words):
        value = _whole(word) if i < indices else finite(word)
        if value is None or (i < indices and not 1 <= value <= n):
            wanted = f"an index from 1 to {n}" if i < indices else "a finite number"
            raise broken(at, f"{shown(word)} is not {wanted}")
        numbers.append(value)
    return numbers


def _entries(
    lines: list[_Line], n: int, layout: str, field: str, symmetry: str
) -> dict[tuple[int, int], list[_Entry]]:
    nodes = range(1, n + 1)
    by_column = ((u, v) for v in nodes for u in nodes if symmetry == "general" or u >= v)
    entries = defaultdict(list)
    for line in lines[1:]:
        numbers = _numbers(line, n, 2 * (layout == "coordinate"), field != "pattern")
        cell = next(by_column) if layout == "array" else (int(numbers[0]), int(numbers[1]))
        if value := 1.0 if field == "pattern" else numbers[-1]:
            entries[cell].append((line[0], value))
    return entries


def _are_arcs(entries: dict[tuple[int, int], list[_Entry]], draft: Draft) -> bool:
    """Whether each entry of a general matrix counts, and not only those of one triangle."""
    for (u, v), found in entries.items():
        if sorted(x for _, x in found) != sorted(x for _, x in entries.get((v, u), [])):
            draft.directed(found[0][0], f"the entries ({u}, {v}) and ({v}, {u}) differ")
            return True
    return bool(draft.options.get("directed")) or draft.options.get("mirrored") == "keep"


def _add_edges(
    entries: dict[tuple[int, int], list[_Entry]], draft: Draft, size: int, arcs: bool
) -> None:
    meaning: str = draft.options.get("entries") or "multiplicity"
    if meaning == "multiplicity":
        total = 0.0
        for at, value in (entry for found in entries.values() for entry in found):
            if value < 0 or not value.is_integer():
                raise broken(
                    at,
                    f"{value} is not a number of parallel edges. Pass entries='probability' or "
                    "entries='weight'",
                )
            check_declared(total := total + value, "edges", size, at)
        if total > sum(map(len, entries.values())) and not draft.options.get("entries"):
            draft.doubt("entries above 1 count parallel edges (see entries=)")
    for (u, v), found in entries.items():
        for at, value in found:
            for _ in range(int(value) if meaning == "multiplicity" else 1):
                data = {} if meaning == "multiplicity" else {meaning: value}
                draft.add_edge(at, str(u), str(v), data, arcs)
