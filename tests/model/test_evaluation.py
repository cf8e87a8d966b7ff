import sys
import warnings
from fractions import Fraction
from math import comb, inf

import numpy as np
import pytest
from gmpy2 import mpfr, mpq
from hypothesis import given
from hypothesis import strategies as st

import relpoly as rp
from tests.polynomials import cycle, polynomials, reference

P = rp.Polynomial([1, 0])
POINTS = [0, 1e-30, 1e-9, 0.001, 0.1, 0.3, 0.49, 0.5, 0.7, 0.9, 0.999, 1 - 1e-9, 1 - 2**-53, 1]


def assert_rounded(poly, points, exact):
    """Each value is accurate, or is 0.0 with a warning where it is too small for a float."""
    small = [0 < abs(value) < sys.float_info.min for value in exact]
    expected = [0 if lost else float(mpfr(x)) for x, lost in zip(exact, small, strict=True)]
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert poly(points).tolist() == pytest.approx(expected, rel=1e-14, abs=0)
    assert [x.category for x in caught] == [rp.RelpolyWarning] * any(small)


def assert_accurate(poly, points=POINTS):
    assert_rounded(poly, points, [poly(mpq(p)) for p in points])


@given(polynomials(), st.floats(0, 1) | st.sampled_from([5e-324, 0.5, 1 / 3, *POINTS]))
def test_floats_agree_with_the_definition(poly, p):
    assert_rounded(poly, [p], [reference(poly, p)])


def test_underflow_is_told_from_a_root():
    poly = (2 * P - 1) * P**1050
    for p in (0, 0.1, 0.5, 0.501, 0.9):
        assert_accurate(poly, [p])


def test_degree_4000():
    majority = rp.Polynomial([comb(4000, i) if i < 2000 else 0 for i in range(4001)])
    for poly in (majority, 1 - majority, majority.deriv(2), majority - cycle(30)):
        assert_accurate(poly, [0, 0.3, 0.49, 0.5, 0.7, 1 - 1e-9, 1])


@pytest.mark.parametrize("form", ["F", "H", "power"])
def test_cancellation(form):
    poly = (3 * P - 1) ** 200 * (2 * P - 1) * 10**300
    assert_accurate(rp.Polynomial(poly.coefficients(form), form, size=201), [*POINTS, 0.33])


def test_coefficients_beyond_floats():
    assert_accurate(rp.Polynomial([1, 0, 10**700, 0, 0]), [5e-324, 1e-300, 1e-200])
    assert_accurate(rp.Polynomial([Fraction(1, 10**400), 1, -(10**300)]))
    assert rp.Polynomial([10**400, -(10**400)])([0, 0.25, 0.5, 1]).tolist() == [-inf, -inf, 0, inf]


def test_size_100000():
    m = 100_000
    for poly in (cycle(m), 1 - cycle(m), 1 - (1 - P) ** m):
        assert_accurate(poly, [0, 2**-12, 1 - 2**-14, 1])


def test_p_selects_the_kind_of_answer():
    poly = cycle(3)
    assert [type(poly(p)) for p in (1, 0.5, np.float32(0.5))] == [float] * 3
    assert type(poly(Fraction(1, 2))) is Fraction and type(poly(mpq(1, 2))) is mpq
    assert poly([Fraction(1, 3), 1]).tolist() == [Fraction(7, 27), 1]
    assert poly(np.full((2, 6), 0.5)[:, ::2]).tolist() == [[0.5] * 3] * 2
    assert poly([]).shape == (0,)


@pytest.mark.parametrize("p", [-0.1, 2, float("nan"), [0.5, 1.5], "p", None, 1j])
def test_bad_points(p):
    with pytest.raises(rp.InputError):
        cycle(3)(p)
