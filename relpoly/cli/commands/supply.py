"""``relpoly supply``: the chance that all are supplied, the demand lost, and who is at risk."""

import math
from argparse import Namespace
from collections.abc import Hashable
from dataclasses import replace
from time import monotonic
from typing import Any

from gmpy2 import mpq

import relpoly as rp

from ...io.limits import shown
from ...report import findings
from ...report.findings import Figure
from ...report.outages import outages
from ...report.study import Study
from .. import question
from ..flags import LIMITS
from ..output import rounded
from ..result import Node, Result, of_polynomial
from ..sources import Source

TOP = 10


def supply(source: Source, args: Namespace) -> Result:
    sources = question.roots(source, args)
    if args.p is None:
        targets = question.demands(source, args, sources)[1]
        keywords = question.keywords(source, args)
        return of_polynomial(rp.supply(source.network, sources, targets=targets, **keywords))
    chances = chances_of_failure(source, args)
    study = study_of(source, args, sources, chances[0])
    if len(chances) > 1:
        found = [_headline(replace(study, chances=q)) for q in chances]
        rows = [(p, *x.values()) for p, x in zip(question.points(args.p), found, strict=True)]
        return Result(("p", *found[0]), rows, echoes=True)
    facts = _headline(study)
    result = Result(facts=facts, listing=True, summary=_summary(facts, bool(args.full)))
    if args.outage:
        return _with_outages(result, study, source, args)
    return _with_customers(result, study, source, args)


def chances_of_failure(source: Source, args: Namespace) -> list[Any]:
    """Each is taken from the decimals of its p, so that it has all its digits."""
    if isinstance(args.p, str):
        network = source.network
        working = zip(network.edges, network.edge_values(args.p, "-p"), strict=True)
        return [{edge: 1 - question.as_typed(p) for edge, p in working}]
    return [mpq(1 - p) for p in args.p.values]


def study_of(source: Source, args: Namespace, sources: list[Hashable], q: Any) -> Study:
    network, limits = source.network, question.given(args, *LIMITS)
    if sources:
        demand, customers = question.demands(source, args, sources)
    else:
        demand, customers = dict.fromkeys(network.labels, 1.0), network.labels
    deadline = monotonic() + limits.pop("time_limit", math.inf)
    study = Study(
        network,
        q,
        sources,
        demand,
        customers,
        failures=question.failures(source, args),
        limits=limits,
        deadline=deadline,
        tolerance=args.tolerance,
        exact=question.is_exact(args),
    )
    if sources and study.stranded:
        source.assume(
            f"customers that no source reaches even when every link works: "
            f"{len(study.stranded):,}, {shown(study.stranded)}"
        )
    return study


def _headline(study: Study) -> dict[str, Any]:
    failure, share = findings.loss(study, study.everyone), findings.loss(study, study.amount)
    success = findings.success(study, failure)
    return {
        "supply": success.value,
        "unsupplied": failure.value,
        "total_demand": study.total,
        "demand_lost": share.value * (float(study.total) if share.error else study.total),
        "share_lost": share.value,
        "unsupplied_error": failure.error,
        "share_lost_error": share.error,
    }


def _summary(facts: dict[str, Any], full: bool) -> list[tuple[str, str]]:
    text = {name: str(x) if full else rounded(x) for name, x in facts.items()}
    for name in ("unsupplied", "share_lost"):
        if error := facts[f"{name}_error"]:
            value = facts[name] if full else rounded(facts[name], error)
            text[name] = f"{value}, guaranteed within {error:g}"
    return [
        ("every customer is supplied", text["supply"]),
        ("some customer is not", text["unsupplied"]),
        ("expected demand lost", f"{text['demand_lost']} of {text['total_demand']}"),
        ("as a share", text["share_lost"]),
    ]


def _with_customers(result: Result, study: Study, source: Source, args: Namespace) -> Result:
    columns = ("node", "demand", "risk", "expected_loss")
    mean = Figure(result.facts["share_lost"], result.facts["share_lost_error"])
    try:
        risks, error = findings.risks(study, mean)
    except rp.LimitExceeded as refusal:
        raise rp.LimitExceeded(
            f"the share of the demand that is lost is {rounded(mean.value)}, but each customer's "
            f"risk is out of reach: {refusal}"
        ) from None
    demand = {v: float(x) for v, x in study.demand.items()} if error else study.demand
    rows = [(Node(v), demand[v], x, demand[v] * x) for v, x in risks.items()][: args.top]
    shown = TOP if args.top is None else args.top
    heading = f"{min(shown, len(rows)):,} of {len(risks):,}"
    heading += f", each risk guaranteed within {error:g}" * bool(error)

    def draw(ax: Any) -> None:
        rp.plot.risks(source.network, risks, sources=study.sources, ax=ax)

    return replace(
        result,
        columns=columns,
        rows=rows,
        facts={**result.facts, "risk_error": error},
        summary=[*result.summary, ("customers most at risk", heading)],
        error=error,
        shown=shown,
        draw=draw,
    )


def _with_outages(result: Result, study: Study, source: Source, args: Namespace) -> Result:
    found = outages(study, args.unit, args.limit)
    unit: Any = mpq(found.unit) if question.is_exact(args) else float(found.unit)
    if found.rounded:
        source.assume(
            f"demands that were rounded to whole units of {float(unit):g}: {found.rounded:,}, of "
            f"them {found.vanished:,} to 0 (a smaller --unit rounds less)"
        )
    sizes = (type(unit)(k * found.unit) for k in range(len(found.law)))
    rows = list(zip(sizes, found.law.tolist(), found.tail.tolist(), strict=True))
    steps = (
        f"in units of {float(unit):g}" + "; the last row holds the larger ones" * found.open_ended
    )

    def draw(ax: Any) -> None:
        ax.set_xlabel("demand cut off")
        rp.plot.exceedance(found.law, unit=unit, ax=ax)

    return replace(
        result,
        columns=("size", "probability", "at_least"),
        rows=rows,
        facts={**result.facts, "unit": unit},
        summary=[*result.summary, ("sizes of outage", steps)],
        draw=draw,
    )
