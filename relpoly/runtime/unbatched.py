"""The limits of work that is not cut into batches, and so can be neither shared out nor resumed."""

from ..model.errors import warn
from .budget import Budget, Limits

UNBATCHED = """
Parameters
----------
workers : int, optional
    Has no effect, since this work takes one thread.
executor, checkpoint : optional
    This work has no batches to send away or to keep, so either gives a warning.
"""
"""How the reference describes the limits that such work cannot use."""


def warn_of_unused(budget: Budget, what: str) -> None:
    """Tell a caller who counts on a cluster, or on resuming, that ``what`` offers neither."""
    if budget.executor is not None:
        warn(f"{what} runs in this process, and makes no use of the executor")
    if budget.checkpoint is not None:
        warn(f"{what} writes no checkpoint, so a later call starts from the beginning")


def unbatched(limits: Limits, what: str) -> Budget:
    """The budget of such work."""
    budget = Budget(limits)
    warn_of_unused(budget, what)
    return budget
