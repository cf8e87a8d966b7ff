"""Computes the parts of a report, each in its own share of the time."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from ..model.errors import LimitExceeded
from . import findings
from .findings import Repairs
from .outages import affordable_outages, outages
from .study import Study

PART_SECONDS = 30.0
"""What each part may take, if the study has no deadline."""

_RESERVE = 3  # of the time that is left a part takes one in this many, since most need far less


class Options(NamedTuple):
    top: int
    """The length of each table."""
    repairs: Repairs | None = None
    unit: Fraction | None = None
    limit: int | None = None


class Parts(NamedTuple):
    found: dict[str, Any]
    refused: dict[str, str]
    """For each part that is out of reach, the limit that it met: "time", "memory" or "size"."""


def compute(study: Study, options: Options) -> Parts:
    """The headline comes first, and the part that is likeliest to run out of time comes last."""
    found: dict[str, Any] = {}
    jobs: dict[str, Callable[[Study], Any]] = {
        "share": lambda s: findings.loss(s, s.amount),
        "failure": lambda s: findings.loss(s, s.everyone),
    }
    if repairs := options.repairs:
        jobs["interruptions"] = lambda s: findings.interruptions(s, repairs, found.get("share"))
    jobs |= {
        "links": lambda s: findings.gains(s, found.get("share")),
        "risks": lambda s: findings.risks(s, found.get("share")),
    }
    if study.failures.get("groups"):
        jobs["groups"] = lambda s: findings.gains(s, found.get("share"), "groups")
    jobs |= {
        "cuts": lambda s: findings.cuts(s, options.top),
        "outages": lambda s: (
            affordable_outages(s, options.unit)
            if options.limit is None
            else outages(s, options.unit, options.limit)
        ),
    }
    refused = {}
    for done, (name, job) in enumerate(jobs.items()):
        seconds = study.seconds_left / min(len(jobs) - done, _RESERVE)
        try:
            found[name] = job(study.within(seconds if seconds < math.inf else PART_SECONDS))
        except LimitExceeded as refusal:
            refused[name] = next((x for x in ("memory", "time") if x in str(refusal)), "size")
    return Parts(found, refused)
