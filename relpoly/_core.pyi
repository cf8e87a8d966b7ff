from collections.abc import Callable

from .exact.classical._pieces import Pieces
from .model.network import Indices

def factor(
    pieces: Pieces,
    nodes: Indices,
    ends: Indices,
    edges: Indices,
    root: int,
    *,
    all_terminal: bool,
    k_terminal: bool,
    satyanarayana_chang: bool,
    report: Callable[[float], object],
) -> tuple[int, int]: ...
