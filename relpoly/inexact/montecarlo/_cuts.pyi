import numpy as np
from numpy.typing import NDArray

from ...runtime._arena import Arena

class Cuts:
    def __init__(
        self,
        arena: Arena,
        first: NDArray[np.int64],
        head: NDArray[np.int32],
        twin: NDArray[np.int64],
        capacity: NDArray[np.int32],
    ) -> None: ...
    def flows(self, terminals: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
    def log_counts(
        self,
        sources: NDArray[np.int64],
        weight: NDArray[np.float64],
        unit: float,
        edge_arcs: NDArray[np.int64],
        hazard: NDArray[np.float64],
        seed: int,
    ) -> NDArray[np.float64]: ...
