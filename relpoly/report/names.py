"""What people call the links and the nodes of a network."""

from collections.abc import Hashable
from typing import Any

from ..model.network import Network

_NAMING = ("id", "ID", "Id", "name", "Name", "label")


def link_ids(network: Network) -> list[Any]:
    """The name that the file gives each link, or ``None``."""
    columns = (network.attribute(name) for name in _NAMING)
    return next((x for x in columns if any(v is not None for v in x)), [None] * network.m)


def node_names(network: Network) -> dict[Hashable, str]:
    """Their labels, unless those are bare numbers and the file has a word for each node."""
    labels = network.labels
    if network.source is not None and all(isinstance(v, int) for v in labels):
        for attribute in ("name", "label"):
            words = [word for _, word in network.source.nodes(data=attribute)]
            if all(isinstance(word, str) for word in words) and len(set(words)) == len(words):
                return dict(zip(labels, words, strict=True))
    return {v: str(v) for v in labels}


def link_names(network: Network, nodes: dict[Hashable, str]) -> list[tuple[str, str]]:
    """For each link, a name such as "pipe 12", which may be empty, and its two ends."""
    names = []
    kinds, ids = network.attribute("kind"), link_ids(network)
    for (u, v, key), kind, name in zip(network.keyed_edges, kinds, ids, strict=True):
        own = "" if name is None else f"{kind if isinstance(kind, str) else 'link'} {name}"
        parallel = f" (key {key})" if key and not own else ""
        names.append((own, f"{nodes[u]} – {nodes[v]}{parallel}"))
    return names


def idle_tanks(network: Network, sources: list[Hashable]) -> int:
    """How many of the nodes are called tanks, and are not among the ``sources``."""
    kinds = [] if network.source is None else network.source.nodes(data="kind")
    return len({v for v, kind in kinds if kind == "tank"}.difference(sources))
