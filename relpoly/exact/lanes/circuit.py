"""What the exact methods share: a problem goes in, and a circuit over lanes comes out.

A circuit is a fixed sequence of sums and products. It reads an array of inputs with one row
a quantity and one column a *lane*, and lanes do not affect each other. Float lanes give values
and curves. Modular lanes, each with a prime of its own, give exact results.
"""

from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...model.numbers import Floats
from ...runtime.budget import Budget

Residues: TypeAlias = NDArray[np.uint32]


class Circuit(Protocol):
    """Safe to evaluate from several threads at once. It pickles, for an executor."""

    def seconds(self, lanes: int, exact: bool) -> float:
        """A rough time on one core for one call with this many lanes."""
        ...

    def memory(self, lanes: int, exact: bool) -> float:
        """The bytes that one such call holds."""
        ...

    def floats(self, inputs: Floats, budget: Budget) -> Floats:
        """From shape (rows, lanes) in C order to shape (outputs, lanes)."""
        ...

    def residues(self, inputs: Residues, primes: Residues, budget: Budget) -> Residues:
        """As ``floats``, modulo each lane's prime, which lies between 2**29 and 2**30.

        The number of lanes is a multiple of 8.
        """
        ...
