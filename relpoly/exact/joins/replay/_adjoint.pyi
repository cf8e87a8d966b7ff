from ....runtime._arena import Arena
from ...lanes.circuit import Floats, Residues
from ._sinks import Record

def gradient(
    arena: Arena,
    record: Record,
    inputs: Floats | Residues,
    derivatives: Floats | Residues,
    output: int,
    complement: int = -1,
    prime: int = 0,
) -> float: ...
