"""GML, including the Topology Zoo's repeated labels and unflagged parallel edges.

NetworkX's parser refuses both, reads ``1e-3`` as 1, and names no line for a broken edge.
"""

import html
import re
from collections.abc import Iterator
from typing import Any

from ..model.errors import InputError
from .draft import Attributes, Draft
from .limits import broken, check_depth, shown
from .values import plain_number

_TOKEN = re.compile(r'\s*+(?:#[^\n]*+\s*+)*+("[^"]*+"|[\[\]"]|[^\s\[\]"]++|\Z)')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#x[0-9a-fA-F]{1,6}|\w{1,30});")
_NOT_FINITE = {"NAN", "INF", "+INF", "-INF"}
_LIST_MARK = "_networkx_list_start"

_Entry = tuple[int, str, Any]
"""A line, a key, and a value, which is a list of entries for ``[ ... ]``."""


def parse(text: str, draft: Draft) -> None:
    graphs = [entry for entry in _entries(text) if entry[1].lower() == "graph"]
    if len(graphs) > 1:
        raise broken(graphs[1][0], "a second graph starts here; a file must hold one")
    if not graphs or not isinstance(graphs[0][2], list):
        raise InputError("the file has no 'graph [ ... ]'")
    rest, groups = [], []
    directed = False
    for line, key, value in graphs[0][2]:
        if key.lower() == "directed" and value not in (0, "0", "false"):
            directed = True
            draft.directed(line)
    for line, key, value in graphs[0][2]:
        kind = key.lower()
        if kind in ("node", "edge"):
            if not isinstance(value, list):
                raise broken(line, f"'[' must follow {key!r}")
            _check_record(value)
            record = _attributes(value)
            draft.add_record(line, kind, record, directed)
            if kind == "node" and record.get("isGroup") == 1:  # as yEd marks it
                groups.append(next(reversed(draft.nodes)))
        elif kind not in ("directed", "multigraph"):
            rest.append((line, key, value))
    draft.drop_groups(groups)
    draft.attributes = _attributes(rest)
    draft.label = "label"


def _check_record(entries: list[_Entry]) -> None:
    seen = set()
    for line, key, value in entries:
        nested = key in ("node", "edge") and isinstance(value, list)
        if nested or (key in seen and key in ("id", "source", "target")):
            raise broken(line, f"{key!r} is out of place: a ']' is missing before it")
        seen.add(key)


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line, counted = 1, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", counted, match.start(1))
        counted = match.start(1)
        if match[1] == '"':
            raise broken(line, "a quote is never closed")
        if match[1]:
            yield line, match[1]


def _entries(text: str) -> list[_Entry]:
    stack: list[tuple[int, list[_Entry]]] = [(1, [])]
    tokens = _tokens(text)
    for line, key in tokens:
        if key == "]" and len(stack) > 1:
            stack.pop()
            continue
        if not _KEY.fullmatch(key):
            raise broken(line, f"expected a key, but found {shown(key)}")
        _, token = next(tokens, (line, "]"))
        if token == "]":
            raise broken(line, f"{shown(key)} has no value")
        value = [] if token == "[" else _scalar(token, key, line)
        stack[-1][1].append((line, key, value))
        if token == "[":
            check_depth(len(stack), line)
            stack.append((line, value))
    if len(stack) > 1:
        raise broken(stack[-1][0], "this '[' is never closed")
    return stack[0][1]


def _scalar(token: str, key: str, line: int) -> Any:
    if token.startswith('"'):
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    if (value := plain_number(token)) is not None:
        return value
    if token.upper() in _NOT_FINITE:
        return float(token)
    if key in ("id", "label", "source", "target"):
        return token
    raise broken(line, f"{shown(key)} has the value {shown(token)}, not a number or a quoted text")


def _attributes(entries: list[_Entry]) -> Attributes:
    """A repeated key gives a list. The recursion is as deep as the nesting, which is limited."""
    found: dict[str, list[Any]] = {}
    for _, key, value in entries:
        found.setdefault(key, []).append(_attributes(value) if isinstance(value, list) else value)
    return {
        key: values[0] if len(values) == 1 else [x for x in values if x != _LIST_MARK]
        for key, values in found.items()
    }
