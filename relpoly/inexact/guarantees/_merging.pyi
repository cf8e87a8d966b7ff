import numpy as np
from numpy.typing import NDArray

from ...model.network import Indices
from ...model.numbers import Floats
from ...runtime._arena import Arena

class Merger:
    risk: float
    leader: NDArray[np.int32]
    follower: NDArray[np.int32]
    hub: NDArray[np.int32]
    risk_if_failed: Floats
    def __init__(self, arena: Arena, n: int, ends: Indices, q: Floats, root: int) -> None: ...
    def merge(self, allowed: float, watched: NDArray[np.uint8]) -> None: ...
