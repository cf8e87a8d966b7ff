import operator
from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from relpoly.inexact.guarantees.intervals import Interval, bounded_inputs
from relpoly.model.measures import AllTerminal
from relpoly.model.posing import pose

numbers = st.floats(-1e100, 1e100)


@given(a=numbers, b=numbers, others=st.lists(numbers, max_size=5))
def test_arithmetic_rounds_outwards(a, b, others):
    for operation in (operator.add, operator.sub, operator.mul, operator.truediv):
        if operation is not operator.truediv or b > 0:
            found = operation(Interval.of(a), Interval.of(b))
            assert float(found.low) <= operation(Fraction(a), Fraction(b)) <= float(found.high)
    found = Interval.stacked([Interval.of(a), Interval.of(np.array(others))]).sum()
    assert float(found.low) <= sum(map(Fraction, [a, *others])) <= float(found.high)


@given(p=st.floats(0, 1) | st.floats(0, 1e-15) | st.fractions(0, 1), flipped=st.booleans())
def test_a_probability_and_its_complement_are_enclosed_tightly(p, flipped):
    found = bounded_inputs(pose("enclose", [(0, 1)], AllTerminal(), p, flipped=flipped), 0)
    exact = [1, *[Fraction(p), 1 - Fraction(p)][:: -1 if flipped else 1]]
    for low, x, high in zip(found.low.tolist(), exact, found.high.tolist(), strict=True):
        assert low == x == high or (low < x < high and np.nextafter(low, 1) == high)
