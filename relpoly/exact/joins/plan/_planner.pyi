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
def find_program(
    arena: Arena,
    given: Leaves,
    terminal: NDArray[np.uint8] | None,
    estimates: Growth,
    effort: float,
    most: float,
    program: Indices,
    interior_at: Indices,
) -> tuple[int, float, float, float, float, bool]: ...
