"""From flags to the arguments of the library: nodes, measures, probabilities and rates."""

from argparse import Namespace
from collections.abc import Hashable
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

import relpoly as rp

from ..io.limits import shown
from ..lifetimes.amounts import amounts
from ..model.measures import Measure
from ..model.numbers import as_weight
from ..report.names import idle_tanks
from ..report.words import HOURS
from .flags import LIMITS
from .groups import read_groups
from .messages import flag
from .sources import Source
from .values import Points


def given(args: Namespace, *names: str) -> dict[str, Any]:
    """The flags that were given, so that the library's defaults hold for the rest."""
    return {name: value for name in names if (value := getattr(args, name)) is not None}


def points(p: Points | str, exact: bool = False) -> Any:
    """A name, or a list. GMP's rationals, unlike Python's, print with any number of digits."""
    if isinstance(p, str):
        return p
    return [mpq(x) if exact or p.exact else float(x) for x in p.values]


def point(p: Points | str, exact: bool = False) -> Any:
    return p if isinstance(p, str) else points(p, exact)[0]


def is_exact(args: Namespace) -> bool:
    return isinstance(p := args.p or args.q, Points) and p.exact


def as_typed(value: float) -> Any:
    """The decimal that a file held, of which the float is only the nearest."""
    return mpq(Fraction(repr(value)))


def failures(source: Source, args: Namespace, exact: bool = False) -> dict[str, Any]:
    """The keywords ``node_p`` and ``groups``. Directions are in ``source.network``."""
    found, exact = {}, exact or is_exact(args)
    if args.node_p is not None:
        found["node_p"] = point(args.node_p, exact)
    if args.groups is not None:
        found["groups"] = read_groups(args.groups, source, mpq if exact else float)
    return found


def keywords(source: Source, args: Namespace, *own: str, exact: bool = False) -> dict[str, Any]:
    """How the network fails, the limits, and those of the flags ``own`` that were given."""
    return failures(source, args, exact) | given(args, *own, *LIMITS)


def nodes(source: Source, args: Namespace) -> dict[str, Any]:
    named = given(args, "source", "target", "terminals")
    return {k: source.nodes(x) if k == "terminals" else source.node(x) for k, x in named.items()}


def listed_sources(source: Source, args: Namespace) -> list[Hashable]:
    """Those of the flag, or else those of the file, which may have none."""
    if args.sources is not None:
        return list(dict.fromkeys(source.nodes(args.sources)))
    listed = None if source.code else source.graph.graph.get("sources")
    if not listed or not isinstance(listed, list):
        return []
    found = list(dict.fromkeys(v if v in source.graph else source.node(str(v)) for v in listed))
    tanks = idle_tanks(source.network, found)
    source.assume(
        f"sources, from the file: {len(found):,}, {shown(found)}"
        + f"; tanks that are not sources: {tanks:,} (tanks=True counts them)" * bool(tanks)
    )
    return found


def roots(source: Source, args: Namespace) -> list[Hashable]:
    """The root, or the sources."""
    if args.root is not None:
        return source.nodes([args.root])
    if not (found := listed_sources(source, args)):
        flags = "--root or --sources" if args.command in ("menc", "reachability") else "--sources"
        raise rp.InputError(f"{source.name} names no sources; give them with {flags}")
    return found


def demands(
    source: Source, args: Namespace, sources: list[Hashable]
) -> tuple[dict[Hashable, Any], list[Hashable]]:
    """Every node's demand, and the customers. Only a customer has demand."""
    labels = source.network.labels
    targets = None if args.targets is None else list(dict.fromkeys(source.nodes(args.targets)))
    if args.weight is not None:
        values = source.network.node_values(args.weight, "--weight")
    else:
        values = [] if source.code else [x for _, x in source.graph.nodes("demand", default=0)]
    own = {
        v: float(as_weight(x, f"the demand of node {v!r}"))
        for v, x in zip(labels, values, strict=False)
    }
    customers = targets or [v for v in own if own[v]]
    if any(own.get(v) for v in customers):
        if targets is None:
            source.assume(f"customers, the nodes with a base demand: {len(customers):,}")
    elif args.weight is not None:
        raise rp.InputError(f"--weight {args.weight} is 0 at every customer")
    else:
        supplying = set(sources)
        customers = targets or [v for v in labels if v not in supplying] or labels
        own = dict.fromkeys(customers, 1.0)
        who = "each target" if targets else "each node that is no source"
        source.assume(f"there are no demands, so {who} is a customer with a demand of 1")
    demand = dict.fromkeys(labels, 0.0) | {v: own[v] for v in customers}
    return {v: as_typed(x) for v, x in demand.items()} if is_exact(args) else demand, customers


def measure(source: Source, args: Namespace, name: str | None = None) -> Measure:
    named = nodes(source, args)
    match name or args.measure:
        case "k-terminal":
            return rp.KTerminal(named["terminals"])
        case "two-terminal" if args.directed:
            return rp.Supply([named["source"]], [named["target"]])
        case "two-terminal":
            return rp.KTerminal((named["source"], named["target"]))
        case "edp" | "apc":
            return rp.DisconnectedPairs(args.weight)
        case "menc":
            return rp.ConnectedNodes(roots(source, args), args.weight)
        case "supply":
            sources = roots(source, args)
            return rp.Supply(sources, demands(source, args, sources)[1])
        case "demand":
            sources = roots(source, args)
            return rp.ConnectedNodes(sources, demands(source, args, sources)[0])
        case "node-reliability":
            return rp.NodeConnectedness()
    return rp.AllTerminal()


def edge_attribute(source: Source, name: str, option: str) -> str:
    """As the file spells it. The case of its letters does not matter."""
    edges = [] if source.code else source.graph.edges(data=True)
    present = list(dict.fromkeys(key for _, _, data in edges for key in data))
    alike = [key for key in present if str(key).casefold() == name.casefold()]
    if name not in present and len(alike) != 1:
        raise rp.InputError(
            f"{flag(option)}: there is no column or attribute {name!r}; the links have "
            f"{shown(present)}"
        )
    return name if name in present else alike[0]


def _by_edge(source: Source, value: Any, option: str) -> dict[Any, float]:
    if isinstance(value, str):
        value = edge_attribute(source, value, option)
    found = amounts(source.network, value, flag(option))
    return dict(zip(source.network.edges, map(float, found), strict=True))


def lengths(source: Source, args: Namespace) -> dict[Any, float] | None:
    """What ``--per`` multiplies each link's rate by."""
    if args.per is None:
        return None
    network = source.network
    values = network.attribute(edge_attribute(source, args.per, "per"))
    if missing := [edge for edge, x in zip(network.edges, values, strict=True) if x is None]:
        fact = f"links with no {args.per}: {len(missing):,}, the first {shown(missing[0][:2])}"
        if args.per_default is None:
            raise rp.InputError(f"{fact}. Give them one with --per-default; with 0 they never fail")
        source.assume(f"{fact}; each counts as {args.per_default:g}")
    filled = (args.per_default if x is None else x for x in values)
    return _by_edge(source, dict(zip(network.edges, filled, strict=True)), "per")


def failure_rates(source: Source, args: Namespace) -> dict[Any, float]:
    """Each link's own, with ``--per`` multiplied in."""
    rates, per = _by_edge(source, args.failure_rate, "failure_rate"), lengths(source, args)
    if per is None:
        return rates
    return _by_edge(source, {edge: x * per[edge] for edge, x in rates.items()}, "failure_rate")


def repair_times(source: Source, args: Namespace, time: float | str) -> dict[Any, float]:
    """Each link's own, in the unit of the rates."""
    scale = HOURS[args.repair_unit] / HOURS[args.time_unit] if args.repair_unit else 1
    scaled = {edge: x * scale for edge, x in _by_edge(source, time, "repair_time").items()}
    return _by_edge(source, scaled, "repair_time")  # which refuses an overflow
