"""What the docstrings of a port's quantities share."""

from ..model.reference import public_with
from ..runtime.unbatched import UNBATCHED

_QUANTITY = """
Raises
------
InputError
    If ``port`` is not a port.

Notes
-----
The operations are linear in the distinct parts, and exponential in the width of an indivisible
piece.

References
----------
G. Tsitsiashvili and M. Osipova, *New Asymptotic and Algorithmic Results in Calculation of
Random Graphs Connectivity*.
"""
_RELIABILITY = """
Returns
-------
float or Fraction
    A ``Fraction`` if some ``p`` is rational and none is a float. A value that is too small for
    a float is 0.0, with a warning.
"""
_LENGTH = """
Returns
-------
int, float or Fraction
    A float if some arc's value is one, else a ``Fraction`` if some arc's is, else an int.
"""

a_quantity = public_with(UNBATCHED, _QUANTITY)
a_reliability = public_with(UNBATCHED, _QUANTITY, _RELIABILITY)
a_length = public_with(UNBATCHED, _QUANTITY, _LENGTH)
