"""TNTP road networks. Each row is an arc, and a pair of opposite arcs is one road."""

import re

from .direction import opposite_pairs
from .draft import Draft
from .limits import broken, shown
from .values import plain_number, whole

_METADATA = re.compile(r"<([^<>]*+)>(.*)")
_VALUES = ("capacity", "length", "free_flow_time")


def parse(text: str, draft: Draft) -> None:
    counts: dict[str, tuple[int, int]] = {}
    for line, content in enumerate(text.split("\n"), 1):
        content = content.partition("~")[0].strip()
        if found := _METADATA.match(content):
            key = found[1].strip().upper()
            if key in ("NUMBER OF NODES", "NUMBER OF LINKS", "FIRST THRU NODE"):
                counts[key] = line, whole(found[2].strip(" \t;"), line, f"<{key}>")
        elif words := content.replace(";", " ").split():
            if "NUMBER OF LINKS" not in counts:
                break
            _add_arc(line, words, draft)
    if "NUMBER OF LINKS" not in counts:
        raise broken(1, "<NUMBER OF LINKS> is missing. The roads are in the file named *_net.tntp")
    line, declared = counts["NUMBER OF LINKS"]
    if declared != len(draft.edges):
        cause = f"{declared:,} links are declared, but {len(draft.edges):,} follow"
        if declared > len(draft.edges):
            raise broken(line, cause)
        draft.doubt(f"on line {line}, {cause}")
    draft.nodes = dict(sorted(draft.nodes.items(), key=lambda item: int(item[0])))
    draft.mirrored = "merge"
    if (unused := counts.get("NUMBER OF NODES", (0, 0))[1] - len(draft.nodes)) > 0:
        draft.notes.append(f"declared nodes that are on no link are left out: {unused:,}")
    if (first := counts.get("FIRST THRU NODE", (0, 1))[1]) > 1:
        draft.doubt(
            f"the nodes below {first} are zones, which traffic may not pass through, but are read "
            "as ordinary nodes"
        )
    single = len(draft.edges) - 2 * len(opposite_pairs(draft.edges))
    if single and not draft.options.get("directed"):
        draft.doubt(f"one-way roads are read as two-way: {single:,} (see directed=)")


def _add_arc(line: int, words: list[str], draft: Draft) -> None:
    if len(words) < 2:
        raise broken(line, f"{shown(words[0])} is not a link: it needs two nodes")
    u, v = (str(whole(word, line, "a node")) for word in words[:2])
    for name in (u, v):
        draft.nodes.setdefault(name, (line, {}))
    values = zip(_VALUES, map(plain_number, words[2:]), strict=False)
    draft.add_edge(line, u, v, {name: x for name, x in values if x is not None}, True)
