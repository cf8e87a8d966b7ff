from ...runtime._arena import Arena
from ..lanes.circuit import Floats, Residues

class Cells:
    def __init__(
        self, arena: Arena, inputs: Floats | Residues, primes: Residues | None = None
    ) -> None: ...
