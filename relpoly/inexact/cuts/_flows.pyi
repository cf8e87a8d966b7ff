import numpy as np
from numpy.typing import NDArray

from ...runtime._arena import Arena

class NestedCuts(Arena):
    def start(
        self,
        first: NDArray[np.int32],
        arcs: NDArray[np.int32],
        head: NDArray[np.int32],
        capacity: NDArray[np.int32],
        size: int,
    ) -> None: ...
    def next_batch(self) -> tuple[int, NDArray[np.int32], NDArray[np.int32]] | None: ...
