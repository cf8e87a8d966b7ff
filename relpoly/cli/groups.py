"""The file of ``--groups``: a table with a row for each member of a group."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..io.draft import clean_name
from ..io.limits import broken, shown
from ..io.table import Row, split_table
from ..io.text import decode, read_all, unpack
from ..io.values import bare_name, names_failure, names_probability, probability
from ..model.errors import InputError, LimitExceeded
from ..model.failures import Group
from .sources import Source

_ROLES = {
    "group": ("group", "groupname", "groupid", "srlg"),
    "link": ("link", "linkid", "edge", "edgeid", "pipe", "pipeid"),
    "from": ("from", "source", "fromnode", "node1"),
    "to": ("to", "target", "tonode", "node2"),
    "key": ("key",),
    "node": ("node", "nodeid"),
}
_LAYOUT = "group, p, and link, node or both from and to"


@dataclass
class _Draft:
    line: int
    p: Fraction | None = None
    edges: list[Any] = field(default_factory=list)
    nodes: list[Hashable] = field(default_factory=list)


def read_groups(file: str, source: Source, number: Callable[[Fraction], Any]) -> list[Group]:
    """``number`` gives each probability the type that the computation needs."""
    try:
        with open(file, "rb") as stream:
            text, guess = decode(unpack(read_all(stream)[0]), None)
        drafts = _drafts(split_table(text, None).rows, source)
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror or error}") from None
    except (InputError, LimitExceeded) as error:
        # The flag --encoding is for the network's file.
        cause = str(error).replace("Name the right encoding with encoding=", "Save it as UTF-8")
        cause = cause.replace("needs encoding=", "must be saved as UTF-8")
        raise type(error)(f"{file}: {cause}") from None
    if guess:
        source.assume(f"{file} is not UTF-8, and is read as {guess}")
    return [Group(number(x.p or Fraction(0)), x.edges, x.nodes, name) for name, x in drafts.items()]


def _drafts(rows: list[Row], source: Source) -> dict[str, _Draft]:
    start = next((i for i, row in enumerate(rows) if "group" in map(_role, row.cells)), None)
    if start is None:
        raise InputError(f"no row names the columns, which are {_LAYOUT}")
    header, members = rows[start], _Members(source)
    roles = _roles(header)
    drafts: dict[str, _Draft] = {}
    for row in rows[start + 1 :]:
        if row.cells == header.cells:  # as where two files were joined
            continue
        if len(row.cells) > header.width:
            raise broken(
                row.line, f"the row has {len(row.cells)} cells, but the header {header.width}"
            )
        cells = {role: cell for role, cell in zip(roles, row.cells, strict=False) if role and cell}
        if "group" not in cells:
            raise broken(row.line, "the row names no group")
        draft = drafts.setdefault(cells["group"], _Draft(row.line))
        for role in cells.keys() & {"p", "q"}:
            p = _chance(cells[role], header.cells[roles.index(role)], role, row.line)
            if draft.p not in (None, p):
                raise broken(row.line, f"the group {shown(cells['group'])} has another p above")
            draft.p = p
        try:
            members.add(cells, draft)
        except InputError as error:
            raise broken(row.line, str(error)) from None
    if not drafts:
        raise InputError("the file lists no group")
    for name, draft in drafts.items():
        if draft.p is None or not (draft.edges or draft.nodes):
            missing = "probability" if draft.p is None else "member"
            raise broken(draft.line, f"the group {shown(name)} has no {missing}")
    return drafts


def _role(column: str) -> str | None:
    if names_probability(column):
        return "p"
    # A rate of failure is no probability.
    if bare_name(column) == "q" or (names_failure(column) and _is_chance(column)):
        return "q"
    return next((role for role, names in _ROLES.items() if bare_name(column) in names), None)


def _is_chance(column: str) -> bool:
    name = bare_name(column)
    return name in ("pfail", "pfailure") or any(x in name for x in ("prob", "avail", "reliab"))


def _roles(header: Row) -> list[str | None]:
    roles = [_role(cell) for cell in header.cells]
    for role in (role for role in roles if role and roles.count(role) > 1):
        raise broken(header.line, f"two columns could be the {role}")
    names_members = {"link", "node"} & set(roles) or {"from", "to"} <= set(roles)
    if ("p" in roles) == ("q" in roles) or not names_members:
        raise broken(header.line, f"the columns are {shown(header.cells)}, but must be {_LAYOUT}")
    return roles


def _chance(cell: str, column: str, role: str, line: int) -> Fraction:
    """That the group works."""
    try:
        value = Fraction(repr(probability(cell, column, line)))
    except InputError:
        raise broken(
            line,
            f"{shown(cell)} in {shown(column)} is not a number from 0 to 1, or a percentage with "
            "its % sign",
        ) from None
    return value if role == "p" else 1 - value


class _Members:
    """Finds the nodes and the links of a network by the names that its file gave them."""

    def __init__(self, source: Source) -> None:
        self.source, network = source, source.network
        self.nodes = {str(v): v for v in network.labels}
        self.by_id: dict[str, list[Any]] = defaultdict(list)
        self.by_ends: dict[frozenset[Hashable], list[Any]] = defaultdict(list)
        for edge, name in zip(network.keyed_edges, source.link_ids, strict=True):
            self.by_ends[frozenset(edge[:2])].append(edge)
            if name is not None:
                self.by_id[clean_name(str(name))].append(edge)

    def node(self, text: str) -> Hashable:
        return self.nodes[text] if text in self.nodes else self.source.node(text)

    def add(self, cells: dict[str, str], draft: _Draft) -> None:
        """Whatever a row says of a link must hold for it."""
        if "node" in cells:
            draft.nodes.append(self.node(cells["node"]))
        if ("from" in cells) != ("to" in cells) or ("key" in cells and "from" not in cells):
            raise InputError("a link needs both its ends")
        edges = None
        if "from" in cells:
            edges = self.by_ends[frozenset(self.node(cells[end]) for end in ("from", "to"))]
            edges = [edge for edge in edges if cells.get("key") in (None, str(edge[2]))]
            if not edges:
                key = f" with the key {shown(cells['key'])}" if "key" in cells else ""
                raise InputError(
                    f"no link{key} joins {shown(cells['from'])} and {shown(cells['to'])}"
                )
        if "link" in cells:
            named = [edge for edge in self.by_id[cells["link"]] if edges is None or edge in edges]
            if len(named) != 1:
                which = f"{len(named)} links have" if named else "no link has"
                ends = "; name it by from and to" if edges is None else " between these nodes"
                raise InputError(f"{which} the id {shown(cells['link'])}{ends}")
            edges = named
        draft.edges += edges or []
