import numpy as np
from numpy.typing import NDArray

from ....model.problem import Problem
from ..plan.growth import Growth

class Rule:
    marked: NDArray[np.uint8] | None
    terms_a_pair: int
    def __init__(self, problem: Problem) -> None: ...
    def growth(self) -> Growth: ...
