from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...model.network import Indices
from ...runtime._arena import Arena
from ..lanes.circuit import Residues

class Machine:
    done: float
    def __init__(
        self,
        arena: Arena,
        level: int,
        kind: int,
        tokens: int,
        cell_bytes: int,
        program: Indices,
        leaves: Indices,
        cells: int,
        cache_bytes: int,
        threads: Callable[[], int],
    ) -> None: ...
    def use_colours(self, colours: int) -> None: ...
    def use_residues(self, primes: Residues, colours: Residues) -> None: ...
    def run(
        self, numbers: NDArray[np.uint8], labels: NDArray[np.uint8], out: NDArray[np.uint8]
    ) -> None: ...
