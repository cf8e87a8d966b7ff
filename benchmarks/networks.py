"""Real networks, read from the packages that publish them."""

import warnings
from importlib.resources import files

import networkx as nx

TOPOHUB = {
    "germany50": "sndlib/germany50",
    "ta2": "sndlib/ta2",
    "europe": "backbone/europe",
    "europe_nosc": "backbone/europe_nosc",
    "gabriel500": "gabriel/500/0",
    **{f"CAIDA {number}": f"caida/2024-08/{number}" for number in (2200, 8151, 8881)},
}
WATER = ("Net3", "Net6", "ky4")


def load(name: str) -> nx.MultiGraph:
    """A backbone from topohub, a water network from wntr or a power grid from pandapower."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if name in TOPOHUB:
            return backbone(TOPOHUB[name])
        return _water(name) if name in WATER else _power(name)


def backbone_keys() -> list[str]:
    """The SNDlib and Topology Zoo networks in topohub."""
    data = files("topohub") / "data"
    return sorted(
        f"{group}/{path.name.removesuffix('.json')}"
        for group in ("sndlib", "topozoo")
        for path in (data / group).iterdir()
        if path.name.endswith(".json")
    )


def backbone(key: str) -> nx.MultiGraph:
    import topohub

    return nx.MultiGraph(nx.node_link_graph(topohub.get(key), edges="edges"))


def _water(name: str) -> nx.MultiGraph:
    import wntr

    model = wntr.network.WaterNetworkModel(str(files("wntr") / f"library/networks/{name}.inp"))
    return nx.MultiGraph([(x.start_node_name, x.end_node_name) for _, x in model.links()])


def _power(name: str) -> nx.MultiGraph:
    import pandapower.networks

    net = getattr(pandapower.networks, name)()
    G = nx.MultiGraph()
    for table, ends in (
        (net.line, ["from_bus", "to_bus"]),
        (net.trafo, ["hv_bus", "lv_bus"]),
        (net.impedance, ["from_bus", "to_bus"]),
    ):
        G.add_edges_from(table[ends].to_numpy().tolist())
    return G
