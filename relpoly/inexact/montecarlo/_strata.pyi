from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...runtime._arena import Arena
from .wiring import Wiring

STRATUM: np.dtype[Any]

class Splitter:
    def __init__(self, arena: Arena, wiring: Wiring, weight: NDArray[np.float64]) -> None: ...
    def split(
        self, steps: int, slack: float, patience: float
    ) -> tuple[NDArray[Any], NDArray[np.int32], NDArray[np.float64]] | None: ...
