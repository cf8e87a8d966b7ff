"""Monte Carlo estimates: random orders for whole curves, strata and cuts for rare failures."""

from .estimator import estimate
from .result import Estimate

__all__ = ["Estimate", "estimate"]
