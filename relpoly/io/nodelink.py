"""Node-link JSON, as NetworkX and topohub write it."""

import json
import re
from typing import Any

from ..model.errors import InputError
from .draft import Draft
from .limits import broken, check_depth, shown

_NEXT_BRACKET = re.compile(r'(?:[^"\[\]{}]++|"(?:[^"\\]++|\\.)*+")*+([\[\]{}])')


def parse(text: str, draft: Draft) -> None:
    starts = iter(_object_lines(text))
    lines: dict[int, int] = {}

    def build(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record: dict[str, Any] = {}
        line = lines[id(record)] = next(starts)
        for key, value in pairs:
            if key in record:
                raise broken(line, f"the object that starts here repeats the key {shown(key)}")
            record[key] = value
        return record

    try:
        document = json.loads(text, object_pairs_hook=build)
    except json.JSONDecodeError as error:
        raise broken(error.lineno, f"the JSON is broken: {error.msg}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with too many digits") from None
    lists = [key for key in ("edges", "links") if isinstance(document, dict) and key in document]
    if len(lists) != 1 or "nodes" not in document:
        raise InputError('node-link JSON is an object with "nodes" and either "edges" or "links"')
    top = lines[id(document)]
    if document.get("directed"):
        draft.directed(top)
    if isinstance(document.get("graph"), dict):
        draft.attributes = document["graph"]
    ids: list[str] = []
    by_position = False
    for kind, key in (("node", "nodes"), ("edge", lists[0])):
        if not isinstance(document[key], list):
            raise broken(top, f'"{key}" must be a list')
        line = top
        for position, record in enumerate(document[key]):
            if not isinstance(record, dict):
                raise broken(line, f'"{key}"[{position}], after this line, is not an object')
            line = lines[id(record)]
            if kind == "node":
                record.setdefault("id", position)  # D3 links refer to nodes by position
            elif by_position:
                record["source"], record["target"] = ids[record["source"]], ids[record["target"]]
            draft.add_record(line, kind, record, bool(document.get("directed")))
        if kind == "node":
            ids = list(draft.nodes)
            if by_position := _ends_are_positions(document, lists[0], ids):
                draft.doubt("the ends of the links are read as positions in the list of nodes")


def _ends_are_positions(document: dict[str, Any], key: str, ids: list[str]) -> bool:
    """NetworkX 1 and D3 3 number the nodes from 0, whatever their ids are."""
    links = document[key]
    if not isinstance(links, list) or not all(isinstance(link, dict) for link in links):
        return False
    ends = [link.get(end) for link in links for end in ("source", "target")]
    if not all(type(end) is int and 0 <= end < len(ids) for end in ends):
        return False
    if all(ids[end] == str(end) for end in ends):
        return False
    known = set(ids)
    listed = [str(end) in known for end in ends]
    if key == "edges":  # a later layout, where one unlisted end is a slip
        return not any(listed)
    # Only NetworkX 1 wrote the graph's attributes as a list.
    return not all(listed) or isinstance(document.get("graph"), list)


def _object_lines(text: str) -> list[int]:
    """The first line of each object, in the order in which they close. Checks the nesting."""
    lines, opened = [], []
    line, position = 1, 0
    while match := _NEXT_BRACKET.match(text, position):
        line += text.count("\n", position, match.end())
        position = match.end()
        if match[1] in "[{":
            opened.append(line)
            check_depth(len(opened), line)
        elif opened:
            start = opened.pop()
            if match[1] == "}":
                lines.append(start)
    return lines
