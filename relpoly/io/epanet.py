"""EPANET input files: junctions, reservoirs and tanks, joined by pipes, pumps and valves."""

import re
from collections import defaultdict

from ..model.errors import InputError
from .draft import Attributes, Draft, clean_name
from .limits import broken, shown
from .values import finite

_NODES = ("junction", "reservoir", "tank")
_LINKS = ("pipe", "pump", "valve")
_READ = (*_NODES, *_LINKS, "status", "coordinate", "demand")
_SKIPPED = (
    *("title", "tag", "pattern", "curve", "control", "rule", "energy", "emitter"),
    *("quality", "source", "reaction", "mixing", "time", "report", "option", "vertice", "label"),
    *("backdrop", "roughness", "leakage"),
)
_SECTIONS = {name.rstrip("s"): name for name in (*_READ, *_SKIPPED, "end")}
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')  # any other blank may be part of an ID
_WIDE_SPACE = re.compile(r"[^\S \t\n]")
_LEADING_NUMBER = re.compile("[0-9]{0,18}")

_Rows = list[tuple[int, str, list[str]]]
"""The line, the section and the words of each row."""


def parse(text: str, draft: Draft) -> None:
    if _WIDE_SPACE.search(text):
        try:
            _parse(text, Draft(draft.options), check_ends=True)
        except InputError:  # then they separate, as in text that was pasted from a document
            text = _WIDE_SPACE.sub(" ", text)
    _parse(text, draft)


def _parse(text: str, draft: Draft, check_ends: bool = False) -> None:
    rows = _rows(text, draft)
    for line, kind, words in rows["node"]:
        draft.add_node(line, words[0], {"kind": kind})
    if not draft.nodes:
        raise InputError("the file has no [JUNCTIONS], [RESERVOIRS] or [TANKS]")
    position: dict[str, int] = {}
    for line, kind, words in rows["link"]:
        if len(words) < 3:
            raise broken(line, f"a {kind} needs an ID and two nodes")
        if position.setdefault(words[0], len(draft.edges)) != len(draft.edges):
            raise broken(line, f"the link ID {shown(words[0])} is repeated")
        data: dict[str, object] = {"id": words[0], "kind": kind, "status": "open"}
        if kind == "pipe":
            for name, word in zip(("length", "diameter"), words[3:], strict=False):
                data[name] = _number(word, line, name)
            if len(words) > 6 and words[6:8][-1][:1].isalpha():  # the minor loss is optional
                data["status"] = _status(words[6:8][-1], line)
        if check_ends and not draft.nodes.keys() >= set(words[1:3]):
            raise broken(line, "the link ends at a node that is not listed")
        regulates = kind == "valve" and "".join(words[4:5]).upper() in ("PRV", "PSV")
        one_way = kind == "pump" or regulates or data["status"] == "cv"
        draft.add_edge(line, words[1], words[2], data, one_way)
    for line, _, words in rows["status"]:
        for link in _links_named(words, position, line):
            _set_status(draft.edges[position[link]][3], words[-1], line)
    for _, _, words in rows["coordinate"]:
        pos = [finite(word) for word in words[1:3]]
        # EPANET passes over what it cannot use here, such as the coordinates of deleted nodes.
        if words[0] in draft.nodes and len(pos) == 2 and None not in pos:
            draft.nodes[words[0]][1]["pos"] = pos
    closed = {i for i, edge in enumerate(draft.edges) if edge[3]["status"] == "closed"}
    draft.settle_inactive(closed, "closed links", "keep")
    _settle_sources(rows["node"], draft)
    _settle_demands(rows, draft)


def _links_named(words: list[str], links: dict[str, int], line: int) -> list[str]:
    """A row of [STATUS] names one link, or the first and the last of a range."""
    if len(words) == 2 and words[0] in links:
        return words[:1]
    if len(words) != 3:
        raise broken(line, f"{shown(' '.join(words))} is not a listed link and its status")
    low, high = map(_leading_number, words[:2])
    if low and high:
        return [link for link in links if low <= _leading_number(link) <= high]
    return [link for link in links if words[0] <= link <= words[1]]


def _leading_number(word: str) -> int:
    digits = _LEADING_NUMBER.match(word)
    return int(digits[0] or 0) if digits else 0


def _set_status(data: Attributes, word: str, line: int) -> None:
    setting = finite(word)
    if setting is None or data["kind"] != "pipe":  # a number means nothing for a pipe
        stopped = data["kind"] == "pump" and setting == 0
        data["status"] = "closed" if stopped else _status(word, line)


def _settle_sources(nodes: _Rows, draft: Draft) -> None:
    tanks = draft.options.get("tanks")
    # Older files list reservoirs among the tanks, with no more than a head, or no diameter.
    sources = draft.node_lists["sources"] = [
        words[0]
        for _, kind, words in nodes
        if kind == "reservoir"
        or (kind == "tank" and (tanks or len(words) < 4 or finite("".join(words[5:6])) == 0))
    ]
    if not sources and any(kind == "tank" for _, kind, _ in nodes):
        draft.notes.append("there is no reservoir, and so no source (tanks=True counts the tanks)")


def _settle_demands(rows: dict[str, _Rows], draft: Draft) -> None:
    """A junction's rows in [DEMANDS] add up, and replace its own demand."""
    own = {words[0]: words[2:3] for _, kind, words in rows["node"] if kind == "junction"}
    listed = defaultdict(list)
    for line, _, words in rows["demand"]:
        if words[0] in own:
            listed[words[0]].append("".join(words[1:2]))
        elif words[0] not in draft.nodes and words[0].upper() != "MULTIPLY":
            draft.doubt(f"the demand on line {line} is at {shown(words[0])}, which is not a node")
    demands: dict[str, float | None] = {}
    for name, words in (own | listed).items():
        values = [value for value in map(finite, words) if value is not None]
        demands[name] = sum(values, 0.0) if len(values) == len(words) else None
    draft.set_demands(demands)


def _rows(text: str, draft: Draft) -> dict[str, _Rows]:
    rows: dict[str, _Rows] = defaultdict(list)
    section = "title"
    for line, content in enumerate(text.split("\n"), 1):
        content = content.partition(";")[0].strip()
        if content.startswith("["):
            name = content[1:].partition("]")[0].strip().lower().rstrip("s")
            if section == "end" and _SECTIONS.get(name) in _READ:
                raise broken(line, f"{shown(content)} comes after [END]")
            if name not in _SECTIONS and section != "title":
                _unknown_section(content, name, line, draft)
            if section != "end" and (name in _SECTIONS or section != "title"):
                section = _SECTIONS.get(name, "")
        elif content and section in _READ:
            words = [clean_name(quoted or bare) for quoted, bare in _WORD.findall(content)]
            group = "node" if section in _NODES else "link" if section in _LINKS else section
            rows[group].append((line, section, words))
    return rows


def _unknown_section(content: str, name: str, line: int, draft: Draft) -> None:
    from difflib import get_close_matches

    if name == "conduit":
        raise broken(line, "this is a SWMM file, not an EPANET file")
    for meant in get_close_matches(name[:20], _READ, 1, 0.7):
        raise broken(line, f"{shown(content)} is not a section; is it the one for each {meant}?")
    draft.doubt(f"the unknown section {shown(content)} on line {line} is skipped")


def _number(word: str, line: int, what: str) -> float:
    if (value := finite(word)) is None:
        raise broken(line, f"the {what} {shown(word)} is not a number")
    return value


def _status(word: str, line: int) -> str:
    if word.lower() in ("open", "closed", "cv"):
        return word.lower()
    if word.lower() == "active" or finite(word) is not None:  # a valve's setting or a pump's speed
        return "open"
    raise broken(line, f"the status {shown(word)} is not OPEN, CLOSED or CV")
