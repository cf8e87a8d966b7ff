from ..model.network import Indices
from ..runtime._arena import Arena

def find_blocks(
    arena: Arena, ends: Indices, root: int, edge_block: Indices, node_block: Indices, top: Indices
) -> int: ...
