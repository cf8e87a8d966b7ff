import numpy as np
from numpy.typing import NDArray

from ...runtime._arena import Arena
from .wiring import Wiring

class MixedOrders:
    def __init__(
        self,
        arena: Arena,
        wiring: Wiring,
        fails: NDArray[np.float64],
        first_member: NDArray[np.int64],
        members: NDArray[np.int64],
    ) -> None: ...
    def add_gains(
        self, seeds: NDArray[np.uint64], rows: NDArray[np.int64], gains: NDArray[np.float64]
    ) -> None: ...
