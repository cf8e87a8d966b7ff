"""The graph of a pandapower network. Only its tables are read, so pandapower is not imported."""

import json
import math
from collections.abc import Hashable, Iterator, Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any

from ..model.errors import InputError, warn
from ..model.reference import public
from .draft import negative_demands
from .limits import check_elements

if TYPE_CHECKING:
    import networkx as nx

_BRANCHES = {  # by table: the columns of its buses, and what a switch calls it
    "line": (("from_bus", "to_bus"), "l"),
    "trafo": (("hv_bus", "lv_bus"), "t"),
    "trafo3w": (("hv_bus", "mv_bus", "lv_bus"), "t3"),
    "impedance": (("from_bus", "to_bus"), None),
    "tcsc": (("from_bus", "to_bus"), None),
    "dcline": (("from_bus", "to_bus"), None),
}
_LOADS = {"load": ("p_mw",), "asymmetric_load": ("p_a_mw", "p_b_mw", "p_c_mw")}


@public
def from_pandapower(net: Mapping[str, Any]) -> "nx.MultiGraph":
    """The graph of a pandapower network, as it is switched.

    The nodes are the buses in service, by index. Lines, transformers, impedances, series
    capacitors, DC lines and closed switches between buses are edges. A branch is left out if it
    is out of service, or if an open switch or a bus out of service cuts it off. One with
    ``parallel=2`` is two edges. A three-winding transformer is an edge between each two of its
    buses, and these fail as one.

    Parameters
    ----------
    net : pandapower.pandapowerNet
        It is not changed, and needs no power flow.

    Returns
    -------
    networkx.MultiGraph
        ``G.graph["sources"]`` lists the buses with an external grid or a generator (``gen``) in
        service. Static generators do not count, since they cannot feed an island. Each node has
        ``"demand"``, the scaled sum of its loads in MW, and ``"name"`` and ``"pos"`` if the
        network has them. Each edge has ``"kind"``, the name of its table, and ``"id"``, its index
        there. Lines have ``"length"``, in km. The edges of a three-winding transformer share a
        label in ``"fails_with"``. ``G.graph["notes"]`` lists what was left out.

    Raises
    ------
    InputError
        ``net`` is not a pandapower network, or an element refers to a bus that does not exist.

    Warns
    -----
    RelpolyWarning
        The network has a DC grid (``bus_dc``), which is left out.

    Notes
    -----
    Time and memory are linear in the size of the tables. A negative demand counts as 0.

    Examples
    --------
    >>> import pandapower.networks
    >>> G = from_pandapower(pandapower.networks.case9())
    >>> G.number_of_edges(), G.graph["sources"], G.nodes[4]["demand"]
    (9, [0, 1, 2], 90.0)
    """
    import networkx as nx

    if not isinstance(net, Mapping) or not hasattr(net.get("bus"), "columns"):
        raise InputError(
            f"net must be a pandapower network, not {type(net).__name__}. For a file, use "
            "pandapower.from_json first"
        )
    G = nx.MultiGraph(notes=[])
    try:
        _add_buses(G, net)
        _add_branches(G, net)
        _add_supply(G, net)
    except KeyError as error:
        raise InputError(f"a table of the network lacks the column {error}") from None
    if any(_in_service(net, "bus_dc")):
        G.graph["notes"].append("the DC grid (bus_dc, line_dc and the converters) is left out")
        warn(G.graph["notes"][-1])
    return G


def _rows(net: Mapping[str, Any], table: str) -> Iterator[tuple[int, dict[str, Any]]]:
    if (frame := net.get(table)) is not None:
        yield from zip(frame.index.tolist(), frame.to_dict("records"), strict=True)


def _in_service(net: Mapping[str, Any], table: str) -> Iterator[tuple[int, dict[str, Any]]]:
    return ((index, row) for index, row in _rows(net, table) if row.get("in_service", True))


def _bus(net: Mapping[str, Any], table: str, index: int, bus: Any) -> int:
    if bus not in net["bus"].index:
        raise InputError(f"{table} {index} is at the bus {bus!r}, which does not exist")
    return int(bus)


def _add_buses(G: Any, net: Mapping[str, Any]) -> None:
    places = {index: (row["x"], row["y"]) for index, row in _rows(net, "bus_geodata")}  # version 2
    for index, row in _in_service(net, "bus"):
        G.add_node(index, demand=0.0)
        if isinstance(row.get("name"), str | int):
            G.nodes[index]["name"] = row["name"]
        try:
            x, y = map(float, places.get(index) or json.loads(row["geo"])["coordinates"][:2])
        except (KeyError, TypeError, ValueError):
            continue  # coordinates are optional
        if math.isfinite(x) and math.isfinite(y):
            G.nodes[index]["pos"] = x, y
    if not G:
        raise InputError("the network has no bus in service")
    if dropped := len(net["bus"]) - len(G):
        G.graph["notes"].append(f"buses out of service are left out: {dropped}")


def _add_branches(G: Any, net: Mapping[str, Any]) -> None:
    switches = list(_rows(net, "switch"))
    opened = {(x["et"], x["element"], x["bus"]) for _, x in switches if not x["closed"]}
    cut = {(code, element) for code, element, _ in opened if code != "t3"}
    dropped = 0
    for table, (columns, code) in _BRANCHES.items():
        for index, row in _rows(net, table):
            ends = [_bus(net, table, index, row[column]) for column in columns]
            live = [bus for bus in ends if bus in G and (code, index, bus) not in opened]
            if len(live) < 2 or (code, index) in cut or not row.get("in_service", True):
                dropped += 1
                continue
            data = {"kind": table, "id": index}
            if table == "line":
                data["length"] = float(row["length_km"])
            if len(live) == 3:
                data["fails_with"] = f"{table} {index}"
            for u, v in [*combinations(live, 2)] * _circuits(row, table, index):
                G.add_edge(u, v, **data)
    for index, row in switches:
        if row["et"] == "b" and row["closed"]:
            u, v = (_bus(net, "switch", index, row[column]) for column in ("bus", "element"))
            if u in G and v in G:
                G.add_edge(u, v, kind="switch", id=index)
    if dropped:
        G.graph["notes"].append(f"branches out of service or switched off are left out: {dropped}")


def _circuits(row: dict[str, Any], table: str, index: int) -> int:
    count = row.get("parallel", 1)
    if not isinstance(count, int | float) or not count >= 1 or count % 1 != 0:
        raise InputError(f"{table} {index} has parallel={count!r}, not a whole number from 1 up")
    check_elements(count, "parallel circuits")
    return int(count)


def _add_supply(G: Any, net: Mapping[str, Any]) -> None:
    feeding = {
        _bus(net, table, index, row["bus"])
        for table in ("ext_grid", "gen")
        for index, row in _in_service(net, table)
    }
    G.graph["sources"] = [bus for bus in G if bus in feeding]
    for table, columns in _LOADS.items():
        for index, row in _in_service(net, table):
            power = sum(row[column] for column in columns) * row.get("scaling", 1.0)
            if not math.isfinite(power):
                raise InputError(f"{table} {index} has the power {power}")
            if (bus := _bus(net, table, index, row["bus"])) in G:
                G.nodes[bus]["demand"] += power
    negative: list[Hashable] = [bus for bus, demand in G.nodes(data="demand") if demand < 0]
    for node in negative:
        G.nodes[node]["demand"] = 0.0
    if negative:
        G.graph["notes"].append(negative_demands(negative))
