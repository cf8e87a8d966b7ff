import numpy as np
from numpy.typing import NDArray

from ....model.network import Indices
from ....runtime._arena import Arena
from ._sinks import Record

def expand(
    arena: Arena,
    level: int,
    record: Record,
    inputs: NDArray[np.float64] | NDArray[np.uint64],
    powers: Indices,
    output: int,
    coefficients: NDArray[np.float64] | NDArray[np.uint64],
    prime: int = 1,
) -> None: ...
