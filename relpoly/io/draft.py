"""The nodes and edges that a parser found, and the rules that all formats share."""

import unicodedata
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from ..model.errors import InputError
from ..runtime.memory import require_memory
from .limits import broken, check_elements, shown
from .options import Options
from .values import INTEGER, finite, names_probability, probability

Attributes = dict[str, Any]

_COORDINATES = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("x", "y"))
_BYTES_PER_ELEMENT = 700  # of a NetworkX MultiGraph


@dataclass
class Draft:
    """A graph whose nodes are still text, and whose parts know their lines."""

    options: Options
    nodes: dict[str, tuple[int, Attributes]] = field(default_factory=dict)
    edges: list[tuple[int, str, str, Attributes]] = field(default_factory=list)
    attributes: Attributes = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """What was left out or guessed, in sentences."""
    label: str | None = None
    """The attribute that names the nodes by default, if it tells them all apart."""

    def add_node(self, line: int, name: str, attributes: Attributes) -> None:
        if name in self.nodes:
            first = self.nodes[name][0]
            raise broken(line, f"the node {shown(name)} was already declared on line {first}")
        self.nodes[name] = line, attributes

    def add_edge(self, line: int, u: str, v: str, attributes: Attributes) -> None:
        self.edges.append((line, u, v, attributes))

    def add_record(self, line: int, kind: str, record: Attributes) -> None:
        """Add a ``"node"`` that holds its ``id``, or an edge with ``source`` and ``target``."""
        names = []
        for key in ("id",) if kind == "node" else ("source", "target"):
            value = record.pop(key, None)
            if (name := _as_name(value)) is None:
                cause = f"no {key}" if value is None else f"{shown(value)} for its {key}"
                raise broken(line, f"the {kind} has {cause}")
            names.append(name)
        if kind == "node":
            self.add_node(line, names[0], record)
        else:
            self.add_edge(line, names[0], names[1], record)

    def directed(self, line: int, cause: str = "the graph is directed") -> None:
        if not self.options.get("ignore_direction"):
            raise broken(
                line,
                f"{cause}, and reliability is defined here for undirected graphs. To read each arc "
                "as an edge of its own, pass ignore_direction=True",
            )

    def settle_inactive(self, inactive: set[int], what: str, default: str) -> None:
        """Keep or drop the edges at the positions ``inactive``, and say so."""
        if not inactive:
            return
        keep = (self.options.get("inactive") or default) == "keep"
        done, other = ("kept", "drop") if keep else ("dropped", "keep")
        self.notes.append(
            f"{what} {done}: {len(inactive)}, the first on line {self.edges[min(inactive)][0]} "
            f"(inactive={other!r} {other}s them)"
        )
        if not keep:
            self.edges = [edge for i, edge in enumerate(self.edges) if i not in inactive]

    def graph(self) -> Any:
        """The finished ``MultiGraph``."""
        import networkx as nx

        if not self.nodes:
            raise InputError("the file holds no nodes")
        size = len(self.nodes) + len(self.edges)
        check_elements(size, "nodes and edges")
        require_memory(size * _BYTES_PER_ELEMENT, f"a graph of {size:,} nodes and edges")
        self._settle_probability()
        node = self._node_names()
        self._note_lookalikes(node)
        G = nx.MultiGraph()
        G.graph.update(self.attributes, notes=self.notes)
        G.add_nodes_from((node[name], _with_pos(data)) for name, (_, data) in self.nodes.items())
        for line, u, v, data in self.edges:
            for end in (u, v):
                if end not in node:
                    raise broken(line, f"the edge ends at {shown(end)}, which is not a listed node")
            # Keys count up, whatever the file says: a repeated key would replace an edge.
            key = G.add_edge(node[u], node[v])
            if data:
                G.get_edge_data(node[u], node[v], key).update(data)
        return G

    def _note_lookalikes(self, node: dict[str, Hashable]) -> None:
        """A name typed in two ways makes two nodes, and so another network."""
        spellings: dict[str, str] = {}
        for key, name in node.items():
            if isinstance(name, str) and 1 < len(name) < 1000:
                plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
                if (other := spellings.setdefault(plain, name)) != name:
                    self.notes.append(
                        f"{shown(other)} and {shown(name)} (line {self.nodes[key][0]}) are read as "
                        "two nodes"
                    )
                    return

    def _settle_probability(self) -> None:
        wanted = self.options.get("probability")
        if wanted is False or not self.edges:
            return
        present = list(dict.fromkeys(name for *_, data in self.edges for name in data))
        if wanted is None:
            found = [name for name in present if names_probability(name)]
            found = ["p"] if "p" in found else found
        else:
            alike = [name for name in present if name.casefold() == wanted.strip().casefold()]
            found = [wanted] if wanted in present else alike
            if not found:
                raise InputError(f"probability={wanted!r}, but the edges have {shown(present)}")
        if len(found) > 1:
            raise broken(
                self.edges[0][0],
                f"each of {shown(found)} could be the probability. Choose with probability=",
            )
        for name in found:
            for line, _, _, data in self.edges:
                chance = probability(data.pop(name, None), name, line)
                if "p" in data:
                    data["p_in_file"] = data["p"]
                data["p"] = chance

    def _node_names(self) -> dict[str, Hashable]:
        wanted = self.options.get("names")
        names = {name: name for name in self.nodes}
        if (attribute := wanted or self.label) and attribute != "id":
            try:
                names = self._named_by(attribute)
            except InputError as error:
                if wanted:
                    raise
                if any(attribute in data for _, data in self.nodes.values()):
                    self.notes.append(f"nodes are named by id, because of {error}")
        if all(map(INTEGER.fullmatch, names.values())):
            return {key: int(name) for key, name in names.items()}
        return dict(names.items())

    def _named_by(self, attribute: str) -> dict[str, str]:
        owners: dict[str, str] = {}
        for key, (line, data) in self.nodes.items():
            if (name := _as_name(data.get(attribute))) is None:
                raise broken(line, f"the node {shown(key)} has no {attribute}")
            if owners.setdefault(name, key) != key:
                raise broken(line, f"the {attribute} {shown(name)} is repeated")
        return {key: name for name, key in owners.items()}


def clean_name(text: str) -> str:
    """One spelling for names that look the same."""
    if not text.isascii() and len(text) < 1000:  # normalising can take quadratic time
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u200b", "")
    return text.strip()


def _as_name(value: object) -> str | None:
    if isinstance(value, list) and all(isinstance(part, int | float | str) for part in value):
        return str(tuple(value))  # how JSON stores the nodes of a grid
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int | float | str) and not isinstance(value, bool) and value == value:
        return clean_name(str(value)) or None
    return None


def _with_pos(data: Attributes) -> Attributes:
    """Set ``"pos"`` to a pair of floats, from whichever attributes hold coordinates."""
    if not data:
        return data
    graphics = data.get("graphics")
    known = {**graphics, **data} if isinstance(graphics, dict) else data
    known = {name.casefold(): value for name, value in known.items()}
    for pair in (data.get("pos"), *([known.get(x), known.get(y)] for x, y in _COORDINATES)):
        if isinstance(pair, list) and len(pair) == 2 and None not in (pos := (*map(finite, pair),)):
            return {**data, "pos": pos}
    return data
