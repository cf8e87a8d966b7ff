"""Pictures of results, drawn with Matplotlib.

Each function draws on ``ax``, or on a new figure if that is ``None``, and returns the axes.
"""

from .estimates import estimate
from .lifetimes import lifetime, survival_signature
from .networks import cuts, importance, reachability, risks
from .outages import availability, exceedance
from .polynomials import bounds, curves, roots, unreliability
from .rankings import ranking

__all__ = [
    "availability",
    "bounds",
    "curves",
    "cuts",
    "estimate",
    "exceedance",
    "importance",
    "lifetime",
    "ranking",
    "reachability",
    "risks",
    "roots",
    "survival_signature",
    "unreliability",
]
