from ...model.network import Indices
from ...runtime._arena import Arena

LARGEST_BAG: int

def write_program(
    arena: Arena, n: int, fixed: int, ends: Indices
) -> tuple[Indices, float] | None: ...
