from ..model.network import Indices
from ..runtime._arena import Arena

def strong_components(arena: Arena, n: int, arcs: Indices) -> Indices: ...
