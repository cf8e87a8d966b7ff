from fractions import Fraction

import numpy as np
import pytest

from relpoly.report import words
from relpoly.report.outages import suitable_unit


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        (words.percent(0.98012), "98.0%"),
        (words.percent(0.99999987), "99.999987%"),
        (words.percent(1), "100%"),
        (words.percent(9.4858e-4), "0.0949%"),
        (words.percent(3.21e-14), "3.21 × 10⁻¹²%"),
        (words.number(51924.64), "51,925"),
        (words.one_in(0.007), "1 in 140"),
        (words.one_in(3e-9), "1 in 330 million"),
        (words.one_in(0.405), "4 in 10"),
        (words.one_in(0.16), "1 in 6"),
        (words.one_in(0.99), ""),
        (words.span(0.5), "30 minutes"),
        (words.span(100), "4.2 days"),
        (words.guarantee((0.1234549, 1e-9)), "guaranteed between 12.34% and 12.35%"),
        (words.guarantee((0.5, 0.6)), "guaranteed between 0% and 100%"),
    ],
)
def test_wording(found, expected):
    assert found == expected


@pytest.mark.parametrize(
    ("demands", "unit"),
    [
        ([1] * 5000, 1),
        ([30, 10, 0], 10),
        ([0.3, 0.1], Fraction(1, 10)),
        ([np.pi * 1e-3], Fraction(1, 50_000)),  # the whole demand stays in view
        ([7.7] * 5000, 2),  # a unit of 5 would misplace 30% of it
    ],
)
def test_a_suitable_unit(demands, unit):
    assert suitable_unit(np.array(demands, dtype=float)) == unit
