"""Which elements matter, who is reached, and which links to add."""

import sys
from argparse import Namespace
from itertools import islice
from typing import Any

import relpoly as rp

from .. import pictures, question
from ..result import Node, Result
from ..sources import Source, read


def importance(source: Source, args: Namespace) -> Result:
    network, measure = source.network, question.measure(source, args)
    p, keywords = _one_p(source, args, "kind", "elements")
    found = rp.importance(network, p, measure=measure, **keywords)
    ranked = sorted(found.items(), key=lambda item: -abs(item[1]))[: args.top]
    elements = args.elements or ("nodes" if args.measure == "node-reliability" else "edges")
    rows: list[tuple[Any, ...]]
    if elements == "edges":
        links = _Links(source, args.of_supply)
        columns, rows = links.columns, [(*links.cells[edge], x) for edge, x in ranked]
    else:
        columns, rows = [elements.removesuffix("s")], [(Node(v), x) for v, x in ranked]

    def draw(ax: Any) -> None:
        if elements == "groups":
            rp.plot.ranking(found, ax=ax)
        else:
            rp.plot.importance(network, found, ax=ax)

    guarantee = question.given(args, "tolerance")
    return Result([*columns, "importance"], rows, listing=True, facts=guarantee, draw=draw)


def reachability(source: Source, args: Namespace) -> Result:
    p, keywords = _one_p(source, args)
    found = rp.reachability(source.network, question.roots(source, args), p, **keywords)
    return Result(
        ("node", "reachability"),
        [(Node(v), x) for v, x in found.items()],
        listing=True,
        facts=question.given(args, "tolerance"),
        draw=lambda ax: rp.plot.reachability(source.network, found, ax=ax),
    )


def likeliest_cuts(source: Source, args: Namespace) -> Result:
    network, measure = source.network, question.measure(source, args)
    p, keywords = question.point(args.p, exact=True), question.keywords(source, args)
    found = rp.likeliest_cuts(network, p, measure=measure, **keywords)
    cuts = list(islice(found, min(args.count, sys.maxsize)))
    if cuts and not cuts[0].edges:
        source.assume("the network is down even when every link works, so it has no cut to list")
    links, place = _Links(source, True), {edge: i for i, edge in enumerate(network.edges)}
    rows = [
        (
            rank,
            cut.probability if question.is_exact(args) else float(cut.probability),
            *links.cells[edge],
        )
        for rank, cut in enumerate(cuts, 1)
        for edge in sorted(cut.edges, key=place.__getitem__)
    ]
    return Result(
        ["cut", "probability", *links.columns],
        rows,
        listing=True,
        draw=lambda ax: rp.plot.cuts(network, cuts, ax=ax),
    )


def add_links(source: Source, args: Namespace) -> Result:
    network, keywords = source.network, question.keywords(source, args, "strategy")
    if args.p is not None:
        keywords["p"] = question.point(args.p)
    if args.link_p is not None:
        keywords["link_p"] = question.point(args.link_p, question.is_exact(args))
    if args.candidates is not None:
        listed = next(read(args.candidates, None, {}))
        if listed.code:
            raise rp.InputError("--candidates takes one graph, and not a stream")
        nodes = {v: source.node(str(v)) for v in listed.graph}
        keywords["candidates"] = [(nodes[u], nodes[v]) for u, v in listed.graph.edges()]
    measure = question.measure(source, args)
    links = rp.add_links(network, args.count, measure=measure, rng=args.seed, **keywords)
    return Result(
        ("source", "target"),
        [(Node(u), Node(v)) for u, v in links],
        listing=True,
        draw=lambda ax: pictures.new_links(network, links, ax),
    )


def _one_p(source: Source, args: Namespace, *own: str) -> tuple[Any, dict[str, Any]]:
    """The p and the keywords. A guarantee is for the p that was typed, so that stays unrounded."""
    exact = args.tolerance is not None
    keywords = question.keywords(source, args, "tolerance", *own, exact=exact)
    return question.point(args.p, exact), keywords


class _Links:
    """The columns that name a link, and each link's cells."""

    def __init__(self, source: Source, with_ids: bool) -> None:
        network, ids = source.network, source.link_ids
        with_ids = with_ids and any(name is not None for name in ids)
        self.columns = ["source", "target", "key", *["id"] * with_ids]
        self.cells = {
            edge: (Node(u), Node(v), key, *[Node("" if name is None else name)] * with_ids)
            for edge, (u, v, key), name in zip(network.edges, network.keyed_edges, ids, strict=True)
        }
