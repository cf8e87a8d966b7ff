"""Bounds, guaranteed intervals and Monte Carlo."""

import math
from argparse import Namespace
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

import relpoly as rp

from .. import question
from ..result import Result, by_point
from ..sources import Source


def bounds(source: Source, args: Namespace) -> Result:
    found = rp.bounds(source.network, **question.keywords(source, args, "method", "depth"))
    facts = {"method": found.method}
    if args.p is None:
        sides = {"lower": found.lower, "upper": found.upper}
        return Result(polynomials=sides, facts=facts, draw=lambda ax: rp.plot.bounds(found, ax=ax))
    points = question.points(args.p, exact=True)
    lower, upper = found.lower(points), found.upper(points)
    if not args.p.exact:
        lower, upper = [_outwards(x, -1) for x in lower], [_outwards(x, 1) for x in upper]
    return by_point("p", question.points(args.p), facts, lower=lower, upper=upper)


def enclose(source: Source, args: Namespace) -> Result:
    measure = question.measure(source, args)
    # The guarantee is for the p that was typed, and not for the float nearest to it.
    keywords = question.keywords(source, args, "tolerance", "relative", exact=True)
    points = [args.p] if isinstance(args.p, str) else question.points(args.p, exact=True)
    found = [rp.enclose(source.network, p, measure=measure, **keywords) for p in points]
    columns = {
        "lower": [_outwards(x.lower, -1) for x in found],
        "upper": [_outwards(x.upper, 1) for x in found],
        "gap": [x.gap for x in found],
        "status": [x.status for x in found],
    }
    if args.relative is not None:
        columns["unreliability_low"] = [_outwards(x.unreliability[0], -1) for x in found]
        columns["unreliability_high"] = [_outwards(x.unreliability[1], 1) for x in found]
    return by_point("p", question.points(args.p), None, **columns)


def estimate(source: Source, args: Namespace) -> Result:
    p, keywords = question.points(args.p), question.keywords(source, args, "samples")
    measure = question.measure(source, args)
    found = rp.estimate(source.network, p, measure=measure, rng=args.seed, **keywords)
    low, high = found.confidence_interval(args.level)
    least, most = found.unreliability_interval(args.level)
    return by_point(
        "p",
        p,
        {"samples": found.samples, "level": args.level},
        value=found.value,
        standard_error=found.standard_error,
        low=low,
        high=high,
        unreliability=found.unreliability,
        unreliability_low=least,
        unreliability_high=most,
    )


def _outwards(bound: Any, side: int) -> float:
    """A float that is still a bound, both as it is and as it prints."""
    value = float(bound)
    while any(side * (mpq(x) - mpq(bound)) < 0 for x in (value, Fraction(repr(value)))):
        value = math.nextafter(value, side * math.inf)
    return value
