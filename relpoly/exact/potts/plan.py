"""Chooses the nodes to slice by and the order of the others, and reckons what that costs."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model.network import Indices
from ...runtime._arena import Arena
from ._program import write_program
from .counting import STEP_CELLS, cells
from .form import Form
from .ordering import Ordering, places

MOST_FIXED = 11
"""Nodes. They have 678,570 partitions."""
SPREAD_SECONDS = 1.0
"""Work that takes longer than this is sliced for an executor or a checkpoint."""

_EFFORT = 0.2  # planning may take this share of the time that the plan is expected to take
_HOPELESS_CELLS = 1e14  # days of work
_HOPELESS_EFFORT = 3e8  # ns spent on an order that stays hopeless
_SPREAD_SLICES = 200
_SPREAD_PRICE = 2.0  # slices for an executor or a checkpoint may take this many times as long
_WORSE = 1.2  # slices that take this many times as long need an order of their own, or are no use
_LARGE_BYTES = 1 << 25  # from here, slices may save more on fresh pages than they cost
# A cell costs this much work for each factor and for each result, where 1 is about a nanosecond
# with intervals. Fitted on the steps of the benchmark networks.
_FACTOR_WORK, _RESULT_WORK = 0.45, 2.0
_PAGE_SECONDS = 0.6e-9  # for each byte of fresh memory


class PottsPlan(NamedTuple):
    fixed: tuple[int, ...]
    """The pinned nodes, and then those whose partitions make the slices."""
    program: Indices | None
    """Rows of ``Instruction``, as in _program.pxd. ``None`` if some bag is too large."""
    width: int
    """The most nodes in the scope of any table, whether it is stored or not."""
    cells: float
    """Of all bags, in all slices."""
    work: float
    """Nanoseconds of one pass with intervals, roughly."""
    peak: float
    """The most cells that are held at once."""


class Costs(NamedTuple):
    """What a plan is for."""

    seconds: float
    """Of all passes, for one unit of work."""
    cell_bytes: int
    fits: Callable[[PottsPlan], bool]
    spread: bool
    """Whether an executor or a checkpoint wants many slices."""
    settled: bool = False
    """Whether it has slices already, so that only a lack of memory should cut them further."""


def plan_of(form: Form, ordering: Ordering, arena: Arena) -> PottsPlan:
    written, fixed = None, ordering.fixed
    if ordering.cost < math.inf:
        nodes = ordering.order()[::-1]
        fixed = fixed or (int(nodes[0]),)
        with Arena(arena.budget, "planning") as scratch:
            written = write_program(scratch, form.n, len(fixed), places(nodes)[form.ends])
    if written is None:
        return PottsPlan(fixed, None, 0, math.inf, math.inf, 0.0)
    program, peak = written
    factors, _, free, _, eliminated, masks = program.T[:6]
    held = sum(masks >> node & 1 for node in range(len(fixed)))
    table = cells(len(fixed), len(form.pinned) == 2)
    bags, results = table[held, free], table[held, free - eliminated]
    work = _FACTOR_WORK * bags * factors + _RESULT_WORK * results
    steps = STEP_CELLS * np.count_nonzero(factors) * table[0, 0]
    width = int((held + free - (eliminated > 0)).max())
    return PottsPlan(fixed, program, width, float(bags.sum()), float(work.sum() + steps), peak)


def improve(ordering: Ordering, costs: Costs, most_seconds: float, pause: float = math.inf) -> None:
    """The search pauses once it has taken about ``pause`` seconds in all."""
    each, most = _EFFORT * 1e9 * costs.seconds, 1e9 * most_seconds
    ordering.improve(each, min(most, _HOPELESS_EFFORT), 1e9 * pause)
    if ordering.cost < _HOPELESS_CELLS:
        ordering.improve(each, most, 1e9 * pause)


def seconds_of(plan: PottsPlan, costs: Costs) -> float:
    return plan.work * costs.seconds + plan.peak * costs.cell_bytes * _PAGE_SECONDS


def sliced(
    form: Form, ordering: Ordering, costs: Costs, most_seconds: float, arena: Arena
) -> PottsPlan:
    """Fix one more node at a time, while memory needs it or it costs little time."""
    best = plan = plan_of(form, ordering, arena)
    whole = seconds_of(plan, costs)
    spread = costs.spread and whole > SPREAD_SECONDS
    while len(plan.fixed) < MOST_FIXED and plan.program is not None:
        few = spread and cells(len(plan.fixed), False)[0, 0] < _SPREAD_SLICES
        needed = not costs.fits(best)
        wanted = few or plan.peak * costs.cell_bytes > _LARGE_BYTES
        if not needed and (costs.settled or not wanted):
            break
        if (node := ordering.busiest()) is None:
            break
        ordering = Ordering(form, (*ordering.fixed, node), arena, ordering.order())
        plan = plan_of(form, ordering, arena)
        unsuited = seconds_of(plan, costs) > _WORSE * seconds_of(best, costs)
        if unsuited and best.cells < _HOPELESS_CELLS:
            improve(ordering, costs._replace(seconds=costs.seconds / 8), most_seconds / 8)
            plan = plan_of(form, ordering, arena)
        seconds = seconds_of(plan, costs)
        if needed or seconds < (_SPREAD_PRICE * whole if few else seconds_of(best, costs)):
            best = plan
        elif seconds > _WORSE * seconds_of(best, costs):
            break
    return best
