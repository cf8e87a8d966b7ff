"""Pajek networks: numbered vertices, then edges and arcs as pairs, as lists or as a matrix."""

import re
from collections.abc import Iterator

from ..model.errors import InputError
from .draft import Attributes, Draft
from .limits import broken, check_declared, shown
from .values import finite, plain_number, whole

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")

_Rows = list[tuple[int, list[str]]]


def parse(text: str, draft: Draft) -> None:
    n = first_mode = 0
    in_network = True  # a project file goes on with partitions and vectors, which list vertices
    for line, name, words, rows in _sections(text):
        if name == "network" or name in _OTHER_OBJECTS:
            in_network = name == "network"
        elif not in_network:
            continue
        elif name == "vertices":
            if n:
                raise broken(line, "a second network starts here; a file must hold one")
            n = whole([*words, ""][0], line, "the number of vertices")
            first_mode = int(words[1]) if words[1:] and words[1].isdecimal() else 0
            check_declared(n, "nodes", len(text), line)
            _add_vertices(rows, n, line, draft)
        elif name not in _LINKS:
            raise broken(line, f"{shown('*' + name)} is not a section of a Pajek network")
        elif not n:
            raise broken(line, "*Vertices must come first")
        elif name == "matrix":
            _add_matrix(rows, n, first_mode, line, draft)
        else:
            _add_links(rows, name, draft)
    if not n:
        raise InputError("the file has no *Vertices")
    draft.label = "label"


def _sections(text: str) -> Iterator[tuple[int, str, list[str], _Rows]]:
    """The line, the name, the further words and the rows of each section."""
    section: tuple[int, str, list[str], _Rows] | None = None
    for line, content in enumerate(text.split("\n"), 1):
        content = content.strip()
        if not content or content.startswith(("%", "#", "/*")):
            continue
        words = [quoted or bare for quoted, bare in _WORD.findall(content)]
        if content.startswith("*"):
            if section:
                yield section
            section = line, words[0][1:].partition(":")[0].lower(), words[1:], []
        elif section:
            section[3].append((line, words))
        else:
            raise broken(line, "*Vertices must come first")
    if section:
        yield section


def _vertex(word: str, line: int) -> str:
    return str(whole(word.removeprefix("-"), line, "a vertex"))  # lists may give it a sign


def _add_vertices(rows: _Rows, n: int, at: int, draft: Draft) -> None:
    for line, words in rows:
        data: Attributes = {"label": words[1]} if words[1:] else {}
        if len(words) > 3 and None not in (pos := [finite(word) for word in words[2:4]]):
            data["pos"] = pos
        draft.add_node(line, _vertex(words[0], line), data)
    first = 0 if "0" in draft.nodes else 1  # some programs count from 0
    if len(draft.nodes) == n:
        return
    names = [str(v) for v in range(first, first + n)]
    for name in draft.nodes.keys() - set(names):
        raise broken(draft.nodes[name][0], f"the vertex {name} is past the {n:,} that are declared")
    draft.nodes = {name: draft.nodes.get(name, (at, {})) for name in names}


def _add_links(rows: _Rows, section: str, draft: Draft) -> None:
    one_way, listed = section.startswith("arcs"), section.endswith("list")
    for line, words in rows:
        if words[0].endswith(":"):  # the number of a relation
            words = words[1:]
        if len(words) < 2 - listed:
            raise broken(line, "a link needs two vertices")
        if one_way and words[1:]:
            draft.directed(line, "the file has arcs")
        for word in words[1:] if listed else words[1:2]:
            weight = None if listed or len(words) < 3 else plain_number(words[2])
            data = {} if weight is None else {"weight": weight}
            draft.add_edge(line, _vertex(words[0], line), _vertex(word, line), data, one_way)


def _add_matrix(rows: _Rows, n: int, first_mode: int, at: int, draft: Draft) -> None:
    """In a two-mode network, the rows are the first mode and the columns are the second."""
    height, width = first_mode or n, n - first_mode
    cells = [(line, word) for line, words in rows for word in words]
    if len(cells) != height * width:
        raise broken(at, f"the matrix has {len(cells):,} entries, and not {height}×{width}")
    entries = {}
    for position, (line, word) in enumerate(cells):
        if (weight := plain_number(word)) is None:
            raise broken(line, f"{shown(word)} is not a number")
        if weight:
            entries[position // width + 1, first_mode + position % width + 1] = line, weight
    symmetric = all(entries.get((v, u), (0, 0))[1] == x for (u, v), (_, x) in entries.items())
    asked = draft.options.get("directed") or draft.options.get("mirrored") == "keep"
    arcs = not first_mode and bool(asked or not symmetric)
    if arcs and not symmetric:
        draft.directed(at, "the matrix is not symmetric")
    for (u, v), (line, weight) in entries.items():
        if arcs or u <= v:
            draft.add_edge(line, str(u), str(v), {"weight": weight}, arcs)
