"""What a refusal recommends. It names only the functions that serve the call that was refused."""

from ..model.measures import AllTerminal
from ..model.problem import Problem


def way_forward(problem: Problem) -> str:
    """For an index that is out of exact reach."""
    measure = problem.kind if problem.origin is None else type(problem.origin.measure)
    if problem.p is None:
        ways = ["For one value, which costs far less, give p"]
        if measure is AllTerminal and problem.plain:
            ways.append("for bounds on the coefficients use relpoly.bounds")
        return ", ".join([*ways, "and for a Monte Carlo curve use relpoly.estimate."])
    if "enclose" in measure.operations:
        return (
            "For a guaranteed interval use relpoly.enclose, for a Monte Carlo answer "
            "relpoly.estimate."
        )
    return "For a Monte Carlo answer use relpoly.estimate."
