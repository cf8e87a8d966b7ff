"""GraphML. Expat builds the tree, and NetworkX decodes the typed attributes.

Edges are collected here: NetworkX merges those that share an id or a key, and skips nested graphs.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree.ElementTree import Element

from ..model.errors import InputError
from .draft import Draft
from .limits import broken, check_declared, shown
from .xmltree import xml_tree

_NS = "{http://graphml.graphdrawing.org/xmlns}"


def parse(text: str, draft: Draft) -> None:
    from networkx.readwrite.graphml import GraphMLReader

    root, lines = xml_tree(text, "graphdrawing.org", _NS)
    graphs = root.findall(f"{_NS}graph")
    if len(graphs) > 1:
        raise broken(lines[graphs[1]], "a second graph starts here; a file must hold one")
    if not graphs:
        raise InputError("the file has no <graph> inside <graphml>")
    for element in root.iter(f"{_NS}hyperedge"):
        raise broken(lines[element], "hyperedges are not supported")
    reader = GraphMLReader()
    keys: dict[str, Any] = {}
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
    for element in root.findall(f"{_NS}key"):
        if element.get("attr.type") not in reader.python_type:  # such as graph-tool's vectors
            element.set("attr.type", "string")
        element.attrib.setdefault("attr.name", element.get("id", ""))
        holder = Element("graphml")
        holder.append(element)
        with _on_line(lines[element]):
            found, values = reader.find_graphml_keys(holder)
        keys |= found
        for kind, known in defaults.items():
            if element.get("for", "all") in (kind, "all"):
                known |= {found[key]["name"]: value for key, value in values.items()}

    check_declared(max(map(len, defaults.values())) * len(lines), "values", len(text), lines[root])

    def data(element: Element) -> dict[str, Any]:
        with _on_line(lines[element]):
            for item in element.findall(f"{_NS}data"):
                is_float = keys.get(item.get("key", ""), {}).get("type") is float
                if is_float and "0x" in (item.text or ""):  # graph-tool writes floats in hex
                    item.text = repr(float.fromhex(item.text or ""))
            return dict(reader.decode_data_elements(keys, element))

    draft.attributes = data(graphs[0])
    groups, holders = [], []
    for graph in graphs[0].iter(f"{_NS}graph"):
        default = "true" if graph.get("edgedefault") == "directed" else "false"
        for element in graph:
            kind = element.tag.removeprefix(_NS)
            if kind not in defaults:
                continue
            one_way = kind == "edge" and element.get("directed", default) in ("true", "1")
            if one_way:
                draft.directed(lines[element], "the edge is directed")
            record = defaults[kind] | data(element)
            for name in ("id",) if kind == "node" else ("source", "target"):
                record[name] = element.get(name)
            if kind == "edge" and "id" in element.attrib:
                record.setdefault("id", element.get("id"))
            draft.add_record(lines[element], kind, record, one_way)
            if kind == "node" and "yfiles.foldertype" in element.attrib:  # as yEd marks a group
                groups.append(next(reversed(draft.nodes)))
            elif kind == "node" and element.find(f"{_NS}graph") is not None:
                holders.append(next(reversed(draft.nodes)))
    draft.drop_groups(groups)
    if holders:
        draft.doubt(
            f"the nodes {shown(holders)} hold graphs. Each is read as a node of its own, which is "
            "not joined to its members"
        )


@contextmanager
def _on_line(line: int) -> Iterator[None]:
    from networkx import NetworkXError

    try:
        yield
    except (NetworkXError, ValueError, KeyError, TypeError, AttributeError) as error:
        cause = f"a key or a value does not fit its declaration: {shown(str(error))}"
        raise broken(line, cause) from None
