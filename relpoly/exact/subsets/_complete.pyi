from ...model.numbers import Floats
from ...runtime._arena import Arena
from ..lanes.circuit import Residues
from ._cells import Cells

def connection_floats(arena: Arena, n: int, terminals: int, p: Floats, q: Floats) -> Floats: ...
def connected_residues(cells: Cells, n: int, terminals: int) -> Residues: ...
