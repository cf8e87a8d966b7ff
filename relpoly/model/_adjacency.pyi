from collections.abc import Callable, Hashable
from typing import Any

from .network import Indices

def read_edges(
    G: Any, index: dict[Hashable, int], marks: tuple[str, ...], check: Callable[[], None]
) -> tuple[Indices, bool]: ...
