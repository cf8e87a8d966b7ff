"""SNDlib networks, native or XML. Their demands are between pairs of nodes, and are left out."""

import re

from ..model.errors import InputError
from .draft import Attributes, Draft
from .limits import broken, shown
from .values import finite
from .xmltree import xml_tree

_SECTION = re.compile(r"([A-Z_]++)\s*+\(")
_WORD = r"([^\s()]++)"
_NODE = re.compile(rf"{_WORD}\s*+(?:\(\s*+(?:{_WORD}\s++{_WORD}\s*+)?\))?")
_LINK = re.compile(rf"{_WORD}\s*+\(\s*+{_WORD}\s++{_WORD}\s*+\)([^()]*+)(?:\([^()]*+\))?")
_NO_NETWORK = "the file holds no links: it is an SNDlib model, solution or matrix of demands"


def parse(text: str, draft: Draft) -> None:
    (_xml if text.lstrip().startswith("<") else _native)(text, draft)
    if not draft.edges:
        raise InputError(_NO_NETWORK)


def _native(text: str, draft: Draft) -> None:
    section, opened, depth = "", 0, 0
    for line, content in enumerate(text.split("\n"), 1):
        content = content.partition("#")[0].strip()
        if content.startswith("?") and re.search(r"type:\s*+(?!network)", content):
            raise InputError(_NO_NETWORK)
        if not content or content.startswith("?"):
            continue
        if not depth:
            if not (start := _SECTION.match(content)):
                raise broken(line, f"{shown(content)} is outside every section")
            section, opened = start[1], line
            if section in ("NODES", "LINKS") and content[start.end() :].strip(" \t)"):
                raise broken(line, f"each entry of {section} needs a line of its own")
        elif content != ")" and section == "NODES":
            if not (node := _NODE.fullmatch(content)):
                raise broken(line, f"{shown(content)} is not a node, as in 'Oslo ( 10.7 59.9 )'")
            draft.add_record(line, "node", {"id": node[1]} | _position(node[2], node[3]))
        elif content != ")" and section == "LINKS":
            if not (link := _LINK.fullmatch(content)):
                raise broken(
                    line, f"{shown(content)} is not a link, as in 'L1 ( A B ) 0 0 0 0 ( )'"
                )
            _add_link(line, link[1], link[2], link[3], [*link[4].split(), ""][0], draft)
        depth = max(0, depth + content.count("(") - content.count(")"))
    if depth:
        raise broken(opened, f"the '(' of {section} is never closed")


def _xml(text: str, draft: Draft) -> None:
    root, lines = xml_tree(text, "sndlib.zib.de")
    for node in root.iterfind("networkStructure/nodes/node"):
        position = _position(node.findtext("coordinates/x"), node.findtext("coordinates/y"))
        draft.add_record(lines[node], "node", {"id": node.get("id")} | position)
    for link in root.iterfind("networkStructure/links/link"):
        u, v, capacity = map(link.findtext, ("source", "target", "preInstalledModule/capacity"))
        _add_link(lines[link], link.get("id"), u, v, capacity, draft)


def _position(x: str | None, y: str | None) -> Attributes:
    pos = [finite(x), finite(y)]
    return {} if None in pos else {"pos": pos}


def _add_link(
    line: int, name: str | None, u: str | None, v: str | None, capacity: str | None, draft: Draft
) -> None:
    record = {"source": u, "target": v, "id": name, "capacity": finite(capacity) or 0.0}
    draft.add_record(line, "edge", record)
