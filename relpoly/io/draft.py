"""The nodes and edges that a parser found, and the rules that all formats share."""

import unicodedata
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from ..model.errors import InputError
from ..runtime.memory import require_memory
from .direction import Edge, merge, mirrored_pairs, opposite_pairs, truth
from .limits import broken, check_elements, shown
from .options import Options
from .values import INTEGER, finite, names_probability, probability

Attributes = dict[str, Any]

_COORDINATES = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("x", "y"))
_BYTES_PER_ELEMENT = 400  # of a NetworkX MultiGraph, without the attributes


@dataclass
class Draft:
    """A graph whose nodes are still text, and whose parts know their lines."""

    options: Options
    nodes: dict[str, tuple[int, Attributes]] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    attributes: Attributes = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """What was left out or guessed, in sentences."""
    doubts: list[str] = field(default_factory=list)
    """The notes that deserve a warning, since the file could be meant in another way."""
    label: str | None = None
    """The attribute that names the nodes by default, if it tells them all apart."""
    node_lists: dict[str, list[str]] = field(default_factory=dict)
    """Attributes of the graph that list nodes, such as ``"sources"``."""
    mirrored: str | None = None
    """The format's own default for that option."""
    direction: tuple[int, str] | None = None
    """Where and how the file says that it is directed."""
    probability: str | None = None
    """The attribute that became ``"p"``."""

    def doubt(self, note: str) -> None:
        self.notes.append(note)
        self.doubts.append(note)

    def add_node(self, line: int, name: str, attributes: Attributes) -> None:
        if name in self.nodes:
            first = self.nodes[name][0]
            raise broken(line, f"the node {shown(name)} was already declared on line {first}")
        self.nodes[name] = line, attributes

    def add_edge(
        self, line: int, u: str, v: str, attributes: Attributes, one_way: bool = False
    ) -> None:
        self.edges.append((line, u, v, attributes, one_way))

    def add_record(self, line: int, kind: str, record: Attributes, one_way: bool = False) -> None:
        """Add a ``"node"`` that holds its ``id``, or an edge with ``source`` and ``target``."""
        names = []
        for key in ("id",) if kind == "node" else ("source", "target"):
            value = record.pop(key, None)
            if (name := as_name(value)) is None:
                cause = f"no {key}" if value is None else f"{shown(value)} for its {key}"
                raise broken(line, f"the {kind} has {cause}")
            names.append(name)
        if kind == "node":
            self.add_node(line, names[0], record)
        else:
            if self.options.get("directed") and "one_way" in record:
                one_way = truth(record["one_way"], "one_way", line)
            self.add_edge(line, names[0], names[1], record, one_way)

    def directed(self, line: int, cause: str = "the graph is directed") -> None:
        """The file has arcs. That is an error unless an option says what to do with them."""
        self.direction = self.direction or (line, cause)

    def set_demands(self, demands: dict[str, float | None]) -> None:
        """Give every node its ``"demand"``: 0 if it is not listed, and none if it is unreadable."""
        negative, unreadable = [], []
        for name, (_, data) in self.nodes.items():
            if (demand := demands.get(name, 0.0)) is None:
                unreadable.append(name)
                continue
            if demand < 0:
                negative.append(name)
            data["demand"] = max(0.0, demand)
        if negative:
            self.notes.append(negative_demands(negative))
        if unreadable:
            self.doubt(f"the demand is not a number, and is left out, at {shown(unreadable)}")

    def drop_groups(self, groups: list[str]) -> None:
        """Leave out the boxes that a drawing puts around nodes, unless an edge ends at one."""
        linked = {end for edge in self.edges for end in edge[1:3]} if groups else set()
        if boxes := [name for name in groups if name not in linked]:
            self.notes.append(
                f"groups of nodes are not nodes, and are left out: {len(boxes)}, the first on line "
                f"{self.nodes[boxes[0]][0]}"
            )
            for name in boxes:
                del self.nodes[name]
        if kept := [name for name in groups if name in linked]:
            self.doubt(
                f"edges end at the groups {shown(kept)}, so each is read as a node of its own, "
                "which is not joined to its members"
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
        """The finished graph. It takes over the nodes and edges, and leaves the draft empty."""
        import networkx as nx

        if not self.nodes:
            raise InputError("the file holds no nodes")
        size = len(self.nodes) + len(self.edges)
        check_elements(size, "nodes and edges")
        require_memory(size * _BYTES_PER_ELEMENT, f"a graph of {size:,} nodes and edges")
        self._settle_probability()
        for line, _, _, data, _ in self.edges:
            if isinstance(data.get("never_fails"), str):  # as text, "no" would count as true
                data["never_fails"] = truth(data["never_fails"] or "no", "never_fails", line)
        self._settle_direction()
        node = self._node_names()
        self._note_lookalikes(node)
        directed = self.options.get("directed")
        G = nx.MultiDiGraph() if directed else nx.MultiGraph()
        lists = {key: [node[name] for name in names] for key, names in self.node_lists.items()}
        G.graph.update(self.attributes | lists, notes=self.notes)
        G.add_nodes_from(node.values())
        # NetworkX's dictionaries are filled directly. add_edge would copy every edge's attributes.
        forward, backward = G._adj, G._pred if directed else G._adj
        places = {name: (v, forward[v], backward[v]) for name, v in node.items()}
        for name, (_, data) in self.nodes.items():
            if data:
                G.nodes[node[name]].update(_with_pos(data))
        del node
        self.nodes.clear()
        self.edges.reverse()
        while self.edges:
            line, start, end, data, one_way = self.edges.pop()
            try:
                (u, after_u, _), (v, _, before_v) = places[start], places[end]
            except KeyError as error:
                cause = f"the edge ends at {shown(error.args[0])}, which is not a listed node"
                raise broken(line, cause) from None
            if directed:
                data["one_way"] = one_way
            # Keys count up, whatever the file says: a repeated key would replace an edge.
            if (parallel := after_u.get(v)) is None:
                after_u[v] = before_v[u] = {0: data}
            else:
                parallel[len(parallel)] = data
        return G

    def _settle_direction(self) -> None:
        directed = self.options.get("directed")
        mirrored = self.options.get("mirrored") or self.mirrored
        if mirrored == "merge":
            self.edges, differing = merge(self.edges, opposite_pairs(self.edges))
            if differing:
                self.notes.append(f"opposite edges differ in {shown(differing)}; the first counts")
        if self.direction and not directed and not self.options.get("ignore_direction"):
            self._refuse_arcs(*self.direction, merged=mirrored == "merge")
        if mirrored is None:
            two_way = [edge for edge in self.edges if not edge[4]] if directed else self.edges
            if pairs := mirrored_pairs(two_way):
                second = min(pairs)
                self.doubt(
                    f"links listed in both directions: {len(pairs):,}, as on lines "
                    f"{two_way[pairs[second]][0]} and {two_way[second][0]}. Each is read as two "
                    "parallel edges. Pass mirrored='merge' for one edge, or mirrored='keep'"
                )

    def _refuse_arcs(self, line: int, cause: str, merged: bool) -> None:
        arcs = [edge for edge in self.edges if edge[4] and edge[1] != edge[2]]
        if merged and not arcs:
            return
        if merged:
            line, cause = arcs[0][0], "the arc has no opposite"
        elif arcs and 2 * len(opposite_pairs(arcs)) == len(arcs):
            cause += ". Every arc has an opposite, and mirrored='merge' makes each pair one edge"
        raise broken(
            line,
            f"{cause}. Pass directed=True to keep directions, or ignore_direction=True to read "
            "each arc as a two-way edge of its own",
        )

    def _note_lookalikes(self, node: dict[str, Hashable]) -> None:
        """A name typed in two ways makes two nodes, and so another network."""
        spellings: dict[str, str] = {}
        for key, name in node.items():
            if isinstance(name, str) and 1 < len(name) < 1000:
                plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
                if (other := spellings.setdefault(plain, name)) != name:
                    self.doubt(
                        f"{shown(other)} and {shown(name)} (line {self.nodes[key][0]}) are read as "
                        "two nodes"
                    )
                    return

    def _settle_probability(self) -> None:
        wanted = self.options.get("probability")
        if wanted is False or not self.edges:
            return
        present = list(dict.fromkeys(chain.from_iterable(edge[3] for edge in self.edges)))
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
            self.probability = name
            for line, _, _, data, _ in self.edges:
                if name == "p" and type(chance := data.get("p")) is float and 0 <= chance <= 1:
                    continue
                chance = probability(data.pop(name, None), name, line)
                if "p" in data:
                    data["p_in_file"] = data["p"]
                data["p"] = chance

    def _node_names(self) -> dict[str, Hashable]:
        wanted = self.options.get("names")
        names = dict(zip(self.nodes, self.nodes, strict=True))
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
            if (name := as_name(data.get(attribute))) is None:
                raise broken(line, f"the node {shown(key)} has no {attribute}")
            if owners.setdefault(name, key) != key:
                raise broken(line, f"the {attribute} {shown(name)} is repeated")
        return {key: name for name, key in owners.items()}


def negative_demands(nodes: Sequence[Hashable]) -> str:
    return f"negative demands count as 0: {len(nodes)}, the first at {shown(nodes[0])}"


def clean_name(text: str) -> str:
    """One spelling for names that look the same."""
    if not text.isascii() and len(text) < 1000:  # normalising can take quadratic time
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u200b", "")
    return text.strip()


def as_name(value: object) -> str | None:
    if isinstance(value, list) and all(isinstance(part, int | float | str) for part in value):
        return str(tuple(value))  # how JSON stores the nodes of a grid
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int | float | str) and not isinstance(value, bool) and value == value:
        return clean_name(str(value)) or None
    return None


def _with_pos(data: Attributes) -> Attributes:
    """Set ``"pos"`` to a pair of floats, from whichever attributes hold coordinates."""
    graphics = data.get("graphics")
    known = {**graphics, **data} if isinstance(graphics, dict) else data
    known = {name.casefold(): value for name, value in known.items()}
    for pair in (data.get("pos"), *([known.get(x), known.get(y)] for x, y in _COORDINATES)):
        if isinstance(pair, list) and len(pair) == 2 and None not in (pos := (*map(finite, pair),)):
            return {**data, "pos": pos}
    return data
