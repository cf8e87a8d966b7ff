from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ...runtime.budget import Budget

class Score(IntEnum):
    ALL_JOINED = 0
    TERMINALS_JOINED = 1
    JOINED_PAIRS = 2
    ROOT_MASS = 3
    CONNECTED_SET = 4

def add_gains(
    score: int,
    given: NDArray[np.int32],
    mass: NDArray[np.float64],
    root: int,
    first: NDArray[np.int64] | None,
    neighbours: NDArray[np.int32] | None,
    chances: NDArray[np.float64] | None,
    seeds: NDArray[np.uint64],
    rows: NDArray[np.int64],
    gains: NDArray[np.float64],
    budget: Budget,
) -> None: ...
