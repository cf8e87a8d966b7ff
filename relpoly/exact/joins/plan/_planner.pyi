import numpy as np
from numpy.typing import NDArray

from ....model.network import Indices
from ....runtime._arena import Arena
from .growth import Growth
from .leaves import Leaves

MAX_WIDTH: int
GROWTH_SHAPE: tuple[int, int, int]
WAYS: tuple[int, int]

def bare_nodes(n: int, ends: Indices) -> list[int]: ...

class Planner:
    def __init__(
        self,
        arena: Arena,
        given: Leaves,
        terminal: NDArray[np.uint8] | None,
        estimates: Growth,
        effort: float,
        most: float,
    ) -> None: ...
    def improve(self, pause: float) -> bool: ...
    def write(
        self, program: Indices, interior_at: Indices
    ) -> tuple[int, float, float, float, float, bool]: ...
