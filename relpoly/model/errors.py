"""The exceptions and the warning that relpoly raises."""

import inspect
import sys
import warnings

TINY = sys.float_info.min
"""Below this a float loses digits, and rounding can keep a long product from ever reaching 0."""


class RelpolyError(Exception):
    """Base class of every error that relpoly raises."""


class InputError(RelpolyError, ValueError):
    """An argument or a file is invalid. The message names the cause."""


class LimitExceeded(RelpolyError):
    """The work is past a limit. The message gives the estimate and the way forward."""


class RelpolyWarning(UserWarning):
    """Something to know before a result is trusted: a doubtful reading, or an underflow."""


def warn(message: str) -> None:
    """Raise a ``RelpolyWarning`` at the line that called into relpoly."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("relpoly."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RelpolyWarning, stacklevel=level)


def warn_of_underflow(what: str) -> None:
    warn(
        f"{what} is above 0 but too small for a float (below about 1e-308), and is given as 0.0. "
        "For the exact number, give the probabilities as fractions.Fraction"
    )
