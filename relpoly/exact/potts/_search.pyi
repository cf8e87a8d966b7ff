from collections.abc import Callable
from typing import TypeVar

from ...model.network import Indices
from ...model.numbers import Floats
from ...runtime._arena import Arena

_Result = TypeVar("_Result")
COST_SIZES: int

def side_by_side(
    arena: Arena, attempt: Callable[[int], _Result], count: int, threads: int
) -> list[_Result]: ...

class Search:
    peeled_cost: float
    def __init__(self, arena: Arena, n: int, fixed: int, ends: Indices, costs: Floats) -> None: ...
    def nodes(self) -> tuple[Indices, Indices]: ...
    def is_planar(self) -> bool: ...
    def start(self, arena: Arena, order: Indices, sweep: bool, seed: int) -> float: ...
    def polish(
        self, arena: Arena, level: int, order: Indices, effort: float, seed: int
    ) -> float: ...
    def busiest(self, arena: Arena, order: Indices) -> int: ...
