"""What a refusal recommends. It names only the functions that serve the call that was refused."""

import numpy as np

from ..model.measures import AllTerminal, AnyTarget
from ..model.posing import origin_of
from ..model.problem import Problem

_SELDOM = 0.0101  # a mean q of 1%, with room for rounding: the guarantees suit p of 0.99 and above


def way_forward(problem: Problem, too_wide: bool = False) -> str:
    """For an index that is out of exact reach, and perhaps ``too_wide`` for the joins at all."""
    measure = origin_of(problem).measure
    if isinstance(measure, AnyTarget) and len(set(measure.targets or ())) > 1:
        return "Merge the targets into one node, and a measure can then name the question."
    if problem.p is None:
        ways = [] if too_wide else ["for one value, which costs far less, give p"]
        if isinstance(measure, AllTerminal) and problem.plain:
            ways.append("for bounds on the coefficients use relpoly.bounds")
        ways.append("for a Monte Carlo curve use relpoly.estimate")
    else:
        ways = ["for a Monte Carlo answer use relpoly.estimate"]
        if "enclose" in measure.operations and (not too_wide or _seldom_fails(problem)):
            ways.insert(0, "for a guaranteed interval use relpoly.enclose")
    text = "; ".join(ways)
    return f"{text[0].upper()}{text[1:]}."


def _seldom_fails(problem: Problem) -> bool:
    """Then ``enclose`` can narrow a network, by merging nodes that are all but surely connected."""
    assert problem.p is not None
    given = problem.p.floats()
    return bool(np.mean(given if problem.flipped else 1 - given) <= _SELDOM)
