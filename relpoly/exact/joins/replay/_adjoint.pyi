import numpy as np
from numpy.typing import NDArray

from ....model.numbers import Floats
from ....runtime._arena import Arena
from ._sinks import Record

EXTENDED_STEP: int

def float_gradient(
    arena: Arena,
    record: Record,
    inputs: Floats,
    found: Floats,
    output: int,
    complement: int,
    towards: int = 0,
) -> bool: ...
def extended_gradient(
    arena: Arena, record: Record, inputs: Floats, found: Floats, output: int, complement: int
) -> bool: ...
def residue_gradient(
    arena: Arena,
    record: Record,
    inputs: NDArray[np.uint32],
    found: NDArray[np.uint32],
    output: int,
    prime: int,
) -> None: ...
