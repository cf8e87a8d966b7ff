from collections.abc import Callable

from ....model.numbers import Floats
from ....runtime._arena import Arena
from ...lanes.circuit import Residues
from ._sinks import Record, Sink

class Strip:
    def replay(self, record: Record) -> None: ...
    def stream(self, compile_into: Callable[[Sink], object]) -> None: ...

class FloatStrip(Strip):
    def __init__(
        self, arena: Arena, level: int, inputs: Floats, outputs: Floats, lanes: int
    ) -> None: ...

class BoundStrip(FloatStrip):
    def __init__(self, arena: Arena, inputs: Floats, outputs: Floats) -> None: ...

class ResidueStrip(Strip):
    def __init__(
        self,
        arena: Arena,
        level: int,
        inputs: Residues,
        primes: Residues,
        outputs: Residues,
        lanes: int,
    ) -> None: ...
