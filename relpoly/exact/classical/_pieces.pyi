from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...runtime._arena import Arena

class Pieces:
    def load(self, weights: dict[int, Any]) -> int: ...
    def weight(self, piece: int, state: int) -> Any: ...

class FloatPieces(Pieces):
    def __init__(self, arena: Arena, transitions: NDArray[np.int8], points: int) -> None: ...

class IntegerPieces(Pieces):
    def __init__(self, arena: Arena, transitions: NDArray[np.int8]) -> None: ...
    def close(self) -> None: ...
