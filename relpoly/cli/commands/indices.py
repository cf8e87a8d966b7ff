"""The indices, as polynomials or as values, and what they would cost."""

from argparse import Namespace
from typing import Any

from gmpy2 import mpq

import relpoly as rp

from ...model.measures import Measure
from ...model.posing import pose
from .. import question
from ..result import Result, by_point, of_polynomial
from ..sources import Source


def index(source: Source, args: Namespace) -> Result:
    if args.tolerance is not None:
        return _guaranteed(source, args, question.measure(source, args, args.command))
    keywords = question.keywords(source, args, "weight", "method") | question.nodes(source, args)
    if args.command == "menc":
        keywords["root"] = question.roots(source, args)
    function = getattr(rp, args.command.replace("-", "_"))
    if args.p is None:
        return of_polynomial(function(source.network, **keywords))
    p = question.points(args.p)
    return by_point("p", p, value=function(source.network, p=p, **keywords))


def unreliability(source: Source, args: Namespace) -> Result:
    measure = question.measure(source, args)
    if args.tolerance is not None or args.relative is not None:
        return _guaranteed(source, args, measure)
    q, keywords = question.points(args.q), question.keywords(source, args, "method")
    return by_point("q", q, value=rp.unreliability(source.network, q, measure=measure, **keywords))


def plan(source: Source, args: Namespace) -> Result:
    measure, keywords = question.measure(source, args), question.keywords(source, args)
    found = rp.plan(source.network, measure=measure, polynomial=bool(args.polynomial), **keywords)
    rough = [float(f"{x:.2g}") for x in (found.operations, found.memory, found.seconds)]
    row = (found.width, *(int(x) if 10 <= x < 1e9 else x for x in rough))
    return Result(("width", "operations", "memory_bytes", "seconds"), [row])


def _guaranteed(source: Source, args: Namespace, measure: Measure) -> Result:
    """The middle of an enclosure. Its gap is within the tolerance, which leaves room to round."""
    network, keywords = source.network, question.keywords(source, args, "relative", exact=True)
    of_shares = args.command in ("apc", "unreliability")
    if args.tolerance is not None:
        unit = float(pose("enclose", network, measure, 0.5, {}).total) if of_shares else 1
        keywords["tolerance"] = args.tolerance * unit
    values = []
    for p in _working(source, args):
        found = rp.enclose(network, p, measure=measure, **keywords)
        low, high = found.unreliability if of_shares else (found.lower, found.upper)
        if high - low > (args.tolerance or args.relative * low) and found.status != "tolerance":
            cause = "floats allow no less" if found.status == "rounding" else f"of {found.status}"
            raise rp.LimitExceeded(
                f"the guarantee stopped at a distance of {high - low:.2g}, because {cause}."
            )
        values.append(1 - (low + high) / 2 if args.command == "apc" else (low + high) / 2)
    name = "p" if args.q is None else "q"
    guarantee = question.given(args, "tolerance", "relative")
    return by_point(name, question.points(args.p or args.q), guarantee, value=values)


def _working(source: Source, args: Namespace) -> list[Any]:
    """Each p as it was typed, and not as the float nearest to it."""
    if isinstance(args.q, str):
        network = source.network
        failing = zip(network.edges, network.edge_values(args.q, "q"), strict=True)
        return [{edge: 1 - mpq(q) for edge, q in failing}]
    if args.q is not None:
        return [1 - q for q in question.points(args.q, exact=True)]
    return [args.p] if isinstance(args.p, str) else question.points(args.p, exact=True)
