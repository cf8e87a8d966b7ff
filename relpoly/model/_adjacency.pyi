from collections.abc import Callable, Hashable
from typing import Any

from .network import Indices

def read_adjacency(
    G: Any, marks: tuple[str, ...], check: Callable[[], None]
) -> tuple[dict[Hashable, int], Indices, bool]: ...
