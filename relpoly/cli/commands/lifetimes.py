"""Networks in time: with repairs, without them, and by how many elements still work."""

import re
from argparse import Namespace
from typing import Any

import numpy as np
from gmpy2 import mpz

import relpoly as rp

from ...io.values import plain_number
from .. import question
from ..messages import UsageError
from ..result import Result, by_point
from ..sources import Source

_FIGURES = ("value", "unavailability", "frequency", "mean_outage")
_LAW = re.compile(r"\s*(?:(?:scipy\.)?stats\.)?([a-z]\w*)\s*(?:\((.*)\))?\s*")
_PARAMETER = re.compile(r"\s*(?:([a-zA-Z]\w*)\s*=)?\s*(\S+)\s*")


def availability(source: Source, args: Namespace) -> Result:
    measure, keywords = question.measure(source, args), question.keywords(source, args, "tolerance")
    rates = question.failure_rates(source, args)
    times = [args.repair_time] if isinstance(args.repair_time, str) else args.repair_time
    repairs = [question.repair_times(source, args, time) for time in times]
    found = [
        rp.availability(source.network, rates, x, measure=measure, **keywords) for x in repairs
    ]
    columns = {name: [getattr(x, name) for x in found] for name in _FIGURES}
    facts = question.given(args, "time_unit", "tolerance")
    labels = (f"repair time {time if isinstance(time, str) else f'{time:g}'}" for time in times)

    def draw(ax: Any) -> None:
        if unit := args.time_unit:
            ax.set(xlabel=f"mean length of an outage, in {unit}s", ylabel=f"outages per {unit}")
        rp.plot.availability(dict(zip(labels, found, strict=True)), ax=ax)

    return by_point("repair_time", args.repair_time, facts, **columns).drawn_by(draw)


def lifetime(source: Source, args: Namespace) -> Result:
    if args.distribution is None:
        law, per = question.failure_rates(source, args), None
    else:
        law, per = _distribution(args.distribution), question.lengths(source, args)
    measure, keywords = question.measure(source, args), question.keywords(source, args)
    found = rp.lifetime(source.network, law, measure=measure, per=per, **keywords)
    if args.times is None:
        result = Result(("mean",), [(found.mean(),)])
    else:
        result = by_point("t", args.times, {"mean": found.mean()}, survival=found.sf(args.times))
    times = args.times if args.times and len(args.times) > 1 else None
    return result.drawn_by(lambda ax: rp.plot.lifetime(found, t=times, ax=ax))


def _distribution(text: str) -> Any:
    """From a name and numbers. Nothing in the text is executed."""
    from scipy import stats

    law = _LAW.fullmatch(text)
    family = getattr(stats, law[1], None) if law else None
    if not law or not isinstance(family, stats.rv_continuous):
        raise UsageError(
            "--distribution takes a continuous distribution of scipy.stats with its parameters, "
            f"such as 'weibull_min(2, scale=30)', and not {text!r}"
        )
    parts = [_PARAMETER.fullmatch(x) for x in (law[2] or "").split(",") if x.strip()]
    numbers = [(x[1], plain_number(x[2])) if x else (None, None) for x in parts]
    named = {name: x for name, x in numbers if name}
    shapes = [x for name, x in numbers if not name]
    try:
        if len(named) + len(shapes) == len(numbers) and all(x is not None for _, x in numbers):
            return family(*shapes, **named)
    except TypeError:
        pass
    wanted = ", ".join(filter(None, (family.shapes, "loc=0, scale=1")))
    raise UsageError(f"--distribution {text}: write {law[1]}({wanted}), with a number for each")


def survival_signature(source: Source, args: Namespace) -> Result:
    network = source.network
    elements: Any = args.elements or ("nodes" if args.measure == "node-reliability" else "edges")
    types: Any = args.types
    if types is None:
        types = dict.fromkeys(network.edges if elements == "edges" else network.labels, elements)
    elif elements == "edges":
        types = question.edge_attribute(source, types, "types")
    measure, keywords = question.measure(source, args), question.keywords(source, args)
    found = rp.survival_signature(network, types, measure=measure, elements=elements, **keywords)
    rows = [
        (*working, mpz(count), float(found.probabilities[working]))
        for working, count in np.ndenumerate(found.counts)
    ]
    return Result(
        [*(f"working_{name}" for name in found.types), "count", "probability"],
        rows,
        listing=True,
        draw=lambda ax: rp.plot.survival_signature(found, ax=ax),
    )
