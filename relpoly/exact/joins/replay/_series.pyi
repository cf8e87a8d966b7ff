from ....runtime._arena import Arena
from ...lanes.circuit import Floats
from ._sinks import Record

def expand(
    arena: Arena, record: Record, inputs: Floats, output: int, coefficients: Floats
) -> None: ...
