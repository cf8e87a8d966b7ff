"""Links that a file lists once in each direction, and links that work in one direction only."""

from typing import Any

from .limits import broken, shown
from .values import bare_name

Edge = tuple[int, str, str, dict[str, Any], bool]
"""The line, the two ends, the attributes, and whether the file makes it one-way."""

_TRUTH = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "1.0"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "0.0"), False),
}
_PROBES = 64


def truth(value: object, column: str, line: int) -> bool:
    if (found := _TRUTH.get(str(value).lower())) is None:
        raise broken(line, f"{shown(value)} in {shown(column)} is not true or false, 1 or 0")
    return found


def one_way_column(names: list[str]) -> str | None:
    return next((name for name in names if bare_name(name) in ("oneway", "directed")), None)


def opposite_pairs(edges: list[Edge]) -> dict[int, int]:
    """For each edge that runs against an earlier one, that one's position. None is used twice."""
    waiting: dict[tuple[str, str], list[int]] = {}
    for position in range(len(edges) - 1, -1, -1):
        waiting.setdefault(edges[position][1:3], []).append(position)
    pairs = {}
    for (u, v), forward in waiting.items():
        if u < v:
            backward = waiting.get((v, u), [])
            for a, b in zip(reversed(forward), reversed(backward), strict=False):
                pairs[max(a, b)] = min(a, b)
    return pairs


def mirrored_pairs(edges: list[Edge]) -> dict[int, int]:
    """The opposite pairs, if there are too many of them to be parallel links."""
    # A few probes spare an ordinary large file the full count.
    probes = {(v, u) for _, u, v, _, _ in edges[:: len(edges) // _PROBES + 1] if u != v}
    starts = {v for v, _ in probes}
    if 4 * len(probes & {e[1:3] for e in edges if e[1] in starts}) <= len(probes):
        return {}
    pairs = opposite_pairs(edges)
    links = sum(edge[1] != edge[2] for edge in edges)
    # A road network has some one-way streets. In a small file, only a full mirror is a sign.
    mostly = len(pairs) >= 5 and 2 * len(pairs) > links / 2
    return pairs if mostly or 2 * len(pairs) == links else {}


def merge(edges: list[Edge], pairs: dict[int, int]) -> tuple[list[Edge], list[str]]:
    """Make each pair one two-way edge. Also gives the attributes in which a pair differed."""
    differing: dict[str, None] = {}
    for second, first in pairs.items():
        line, u, v, data, _ = edges[first]
        other = edges[second][3]
        if data.get("p") != other.get("p"):
            raise broken(
                edges[second][0],
                f"the probability differs from that of the opposite edge on line {line}, so the "
                "two cannot be merged",
            )
        differing |= {name: None for name in data if data[name] != other.get(name, data[name])}
        edges[first] = line, u, v, other | data, False
    return [edge for i, edge in enumerate(edges) if i not in pairs], list(differing)
