from ...model.numbers import Floats
from ...runtime._arena import Arena
from ..lanes.circuit import Residues

class Cells:
    def __init__(
        self, arena: Arena, inputs: Floats | Residues, primes: Residues | None = None
    ) -> None: ...
