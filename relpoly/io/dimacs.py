"""DIMACS graphs, and their relatives: the files of the PACE challenges and of SteinLib."""

from ..model.errors import InputError
from .draft import Attributes, Draft
from .limits import broken, check_declared, shown
from .values import finite, plain_number, whole

_NOT_GRAPHS = ("cnf", "wcnf", "sat", "hs", "htd", "aux")
_ARC_VALUES = {"sp": ["length"], "max": ["capacity"], "min": ["low", "capacity", "cost"]}

_Rows = list[tuple[int, list[str]]]


def parse(text: str, draft: Draft) -> None:
    rows = [
        (line, words)
        for line, content in enumerate(text.lower().split("\n"), 1)
        if (words := content.split()) and words[0] != "c" and words[0][0] not in "%#"
    ]
    if rows and rows[0][1][0] in ("33d32945", "section"):
        _steiner(rows, draft, len(text))
    elif rows and rows[0][1][0] == "p":
        _problem(rows, draft, len(text))
    else:
        raise InputError("the file must start with a line such as 'p edge 10 15'")


def _problem(rows: _Rows, draft: Draft, size: int) -> None:
    at, (_, *words) = rows[0]
    if len(words) < 3 or (kind := words[0]) in _NOT_GRAPHS:
        raise broken(at, f"{shown(' '.join(['p', *words]))} does not declare a graph")
    counts = [whole(word, at, "a count") for word in words[1:]]
    body = rows[1:]
    if (
        kind == "ocr" and len(counts) > 2
    ):  # the two sides of a bipartite graph, and perhaps an order
        counts[:2] = [counts[0] + counts[1]]
        body = [row for row in body if len(row[1]) > 1]
    _add_nodes(counts[0], at, draft, size)
    sources: list[str] = []
    demands: dict[str, float | None] = {}
    for line, words in body:
        if words[0] in ("e", "a"):
            _add_link(line, words[1:], words[0] == "a", _ARC_VALUES.get(kind, ["weight"]), draft)
        elif words[0].isdecimal():
            _add_link(line, words, False, ["weight"], draft)
        elif words[0] == "n" and len(words) == 3:
            node, value = _node(words[1], line, draft), finite(words[2])
            if kind == "min" and value is not None:  # a supply, or minus a demand
                sources += [node] * (value > 0)
                demands[node] = max(0.0, -value)
            elif kind == "max":
                sources += [node] * (words[2] == "s")
            elif value is not None:
                draft.nodes[node][1]["weight"] = value
        elif words[0] not in ("n", "d", "v", "x"):  # the rest describe how the graph was made
            raise broken(line, f"{shown(' '.join(words))} is not a line of a DIMACS graph")
    if kind in ("min", "max"):
        draft.node_lists["sources"] = sources
    if kind == "min":
        draft.set_demands(demands)
    _check_count(counts[1], at, draft)


def _steiner(rows: _Rows, draft: Draft, size: int) -> None:
    section, m, at = "", 0, rows[0][0]
    terminals = []
    for line, (key, *words) in rows:
        if key in ("section", "end"):
            section = " ".join(words)
        elif section == "graph" and key in ("e", "a"):
            _add_link(line, words, key == "a", ["weight"], draft)
        elif section == "graph" and key in ("nodes", "edges", "arcs") and words:
            count = whole(words[0], line, "a count")
            if key == "nodes":
                _add_nodes(count, line, draft, size)
            else:
                m, at = m + count, line
        elif section == "graph":
            raise broken(line, f"{shown(' '.join([key, *words]))} is not a line of a graph")
        elif section == "terminals" and key in ("t", "tp") and words:
            terminals.append(_node(words[0], line, draft))
        elif section == "coordinates" and key == "dd" and words:
            draft.nodes[_node(words[0], line, draft)][1]["pos"] = words[1:3]
    draft.node_lists["terminals"] = terminals
    _check_count(m, at, draft)


def _add_nodes(n: int, line: int, draft: Draft, size: int) -> None:
    check_declared(n, "nodes", size, line)
    for v in range(1, n + 1):
        draft.add_node(line, str(v), {})


def _node(word: str, line: int, draft: Draft) -> str:
    if word not in draft.nodes and (word := word.lstrip("0") or "0") not in draft.nodes:
        raise broken(line, f"{shown(word)} is not a node: they are 1 to {len(draft.nodes):,}")
    return word


def _add_link(line: int, words: list[str], one_way: bool, names: list[str], draft: Draft) -> None:
    if len(words) < 2:
        raise broken(line, "an edge needs two nodes")
    data: Attributes = {}
    for name, word in zip(names, words[2:], strict=False):
        if (value := plain_number(word)) is None:
            raise broken(line, f"the {name} {shown(word)} is not a number")
        data[name] = value
    if one_way:
        draft.directed(line, "the file has arcs")
    draft.add_edge(line, _node(words[0], line, draft), _node(words[1], line, draft), data, one_way)


def _check_count(declared: int, line: int, draft: Draft) -> None:
    found = len(draft.edges)
    counts = f"{declared:,} edges are declared, but {found:,} follow"
    # Some collections count each edge at both of its ends, and some list it at both.
    if found < declared != 2 * found:
        raise broken(line, counts)
    if found not in (declared, 2 * declared):
        draft.doubt(f"on line {line}, {counts}")
