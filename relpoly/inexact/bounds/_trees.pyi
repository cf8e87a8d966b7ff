import numpy as np
from numpy.typing import NDArray

from ...runtime.budget import Budget

def determinant(
    first: NDArray[np.int64],
    rows: NDArray[np.int32],
    entries: NDArray[np.int32],
    prime: int,
    budget: Budget,
) -> int: ...
