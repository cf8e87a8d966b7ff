import copy
from fractions import Fraction
from itertools import permutations
from math import factorial

import networkx as nx
import numpy as np
import pytest
import sympy
from gmpy2 import mpq, mpz
from hypothesis import given, settings
from hypothesis import strategies as st

import relpoly as rp
from relpoly.runtime import memory
from tests.enumeration import components, f_form, one_component
from tests.polynomials import cycle, polynomials, reference, reliability
from tests.strategies import multigraphs, probabilities

FORMS = ("F", "N", "power", "H")  # of any polynomial
scalars = st.integers(-3, 3).flatmap(
    lambda k: st.sampled_from([k, mpz(k), np.int64(k), Fraction(k, 4), mpq(k, 3)])
)


@given(polynomials(), probabilities)
def test_each_form_means_its_definition(poly, p):
    m, q, value = poly.size, 1 - p, poly(p)
    F, N, P, H = map(poly.coefficients, FORMS)
    assert len(F) == len(N) == len(P) == m + 1
    assert value == sum(c * q**i * p ** (m - i) for i, c in enumerate(F))
    assert value == sum(c * p**k for k, c in enumerate(P))
    assert value == sum(c * q**i * p ** (m + 1 - len(H)) for i, c in enumerate(H))
    assert F[::-1] == N
    assert m + 1 - len(H) == next((i for i, c in enumerate(N) if c), m + 1)
    assert all(type(c) is (mpz if c == int(c) else mpq) for c in F + P + H)


@given(multigraphs(max_edges=7))
def test_the_c_form_counts_failing_states(G):
    poly = rp.Polynomial(f_form(G, one_component))
    C = f_form(G, lambda parts: len(parts) != 1)
    assert poly.coefficients("C") == C
    assert rp.Polynomial(C, "C").coefficients() == poly.coefficients()
    assert rp.Polynomial.from_json(poly.to_json(form="C")).coefficients() == poly.coefficients()
    assert (poly / 3).coefficients("C")[0] == 1 - mpq(poly(1)) / 3


@pytest.mark.parametrize("F", [(0, 4, 3), (1, -1, 0)])
def test_only_a_probability_has_a_c_form(F):
    with pytest.raises(rp.InputError, match="probability"):
        rp.Polynomial(F).coefficients("C")


@given(polynomials(), st.sampled_from(FORMS))
def test_forms_round_trip(poly, form):
    coefficients = poly.coefficients(form)
    again = rp.Polynomial(coefficients, form, size=poly.size)
    assert again.coefficients(form) == coefficients
    assert again.coefficients() == poly.coefficients()
    assert again == poly and hash(again) == hash(poly)


@pytest.mark.parametrize("source", FORMS)
def test_dense_conversions(source):
    poly = rp.Polynomial([(-3) ** i + 2**100 for i in range(60)], source, size=59)
    for form in FORMS:
        again = rp.Polynomial(poly.coefficients(form), form, size=59)
        assert again(Fraction(2, 7)) == poly(Fraction(2, 7))


@given(multigraphs(max_edges=7))
def test_h_form_of_a_graph_counts_spanning_trees(G):
    F = f_form(G, one_component)
    H = rp.Polynomial(F).coefficients("H")
    if nx.is_connected(G):
        assert len(H) == G.size() - len(G) + 2
        assert sum(H) == F[len(H) - 1] and min(H) >= 0
    else:
        assert H == ()


def test_powers_of_q_with_trailing_zeros_and_hidden_factors_of_p():
    terms = [mpz(c) for c in (2, 2, -4, 0, 0, 0)]  # 2 (1 - q) (1 + 2q)
    poly = rp.Polynomial._from_q_powers(terms, 1, 3, 2)
    assert poly.coefficients() == (1, 3, 0, 0)
    assert poly.coefficients("H") == (1, 2)
    assert poly(0.5) == 0.5
    assert rp.Polynomial._from_q_powers([mpz(0)], 5, 2).coefficients() == (0, 0, 0)


@settings(max_examples=settings().max_examples // 2)
@given(polynomials(), polynomials(), probabilities)
def test_arithmetic(a, b, p):
    x, y = reference(a, p), reference(b, p)
    results = (a + b, a - b, a * b, -a, a**3, a**0)
    assert [reference(r, p) for r in results] == [x + y, x - y, x * y, -x, x**3, 1]
    assert (a + b).size == max(a.size, b.size) and (a * b).size == a.size + b.size
    assert a + b - b == a and hash(a + b - b) == hash(a)
    assert (a == b) == all(a(Fraction(k, 20)) == b(Fraction(k, 20)) for k in range(21))


@settings(max_examples=settings().max_examples // 2)
@given(polynomials(), scalars, probabilities)
def test_arithmetic_with_numbers(a, number, p):
    x, c = a(p), Fraction(int(number.numerator), int(number.denominator))
    results = (a + number, number + a, a - number, number - a, a * number, number * a)
    assert [r(p) for r in results] == [x + c, x + c, x - c, c - x, x * c, x * c]
    assert {r.size for r in results} == {a.size}
    if c:
        assert (a / number)(p) == x / c
    constant = a - a + number
    assert constant == number and hash(constant) == hash(number)


def test_what_is_not_exact_is_refused():
    poly = cycle(3)
    for operation in (lambda: poly + 0.5, lambda: 0.5 * poly, lambda: 1 / poly, lambda: poly / 0.5):
        with pytest.raises(TypeError):
            operation()
    with pytest.raises(ZeroDivisionError):
        poly / 0
    assert poly != "p" and poly != float("nan") and poly - poly == 0.0


def test_immutable():
    poly = cycle(3)
    with pytest.raises(AttributeError):
        poly.size = 4
    assert copy.deepcopy(poly) == poly


@given(polynomials())
def test_calculus(poly):
    P = poly.coefficients("power")
    assert poly.deriv().coefficients("power") == (tuple(k * c for k, c in enumerate(P))[1:] or (0,))
    assert poly.deriv(2) == poly.deriv().deriv()
    assert poly.deriv(0) == poly and poly.deriv(10**9) == 0
    assert poly.integral() == sum(mpq(c) / (k + 1) for k, c in enumerate(P))


def test_signature_counts_orders_of_failure():
    G = nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 0), (3, 4)])
    stops = [0] * 6
    for order in permutations(G.edges):
        stops[next(i for i in range(6) if len(components(G, order[i + 1 :])) > 1)] += 1
    assert reliability(G).signature() == tuple(Fraction(s, factorial(6)) for s in stops)


def test_signature_of_the_bridge():
    fifth = Fraction(1, 5)
    assert rp.Polynomial([1, 5, 8, 2, 0, 0]).signature() == (0, fifth, 3 * fifth, fifth, 0)


@pytest.mark.parametrize("F", [[1], [0, 0], [1, 1], [2, 0], [1, 0, 3, 0]])
def test_signature_needs_a_monotone_system(F):
    with pytest.raises(rp.InputError, match="signature"):
        rp.Polynomial(F).signature()


def test_roots_have_multiplicity():
    p = rp.Polynomial([1, 0])
    poly = p**2 * (1 - p) * (3 * p - 1) ** 3 * (p**2 + 4) * (10**40 * p - 1)
    for form in FORMS:
        roots = rp.Polynomial(poly.coefficients(form), form, size=poly.size).roots()
        assert roots.tolist() == pytest.approx(
            [-2j, 0, 0, 2j, 1e-40, 1 / 3, 1 / 3, 1 / 3, 1], rel=1e-15, abs=0
        )
        assert np.count_nonzero(roots.imag) == 2
    assert rp.Polynomial([1, 2, 1]).roots().size == 0
    with pytest.raises(rp.InputError, match="zero"):
        (p - p).roots()


def test_notation():
    poly = rp.Polynomial([-1, Fraction(3, 2), 0, 1])
    assert str(poly) == "-p^3 + 3/2 p^2 q + q^3"
    assert repr(poly) == "<Polynomial of size 3: -p^3 + 3/2 p^2 q + q^3>"
    assert poly._repr_latex_() == r"$-p^{3} + \frac{3}{2} p^{2} q + q^{3}$"
    assert [str(rp.Polynomial([c])) for c in (0, 1, 10**5000 - 1)] == ["0", "1", "1.000e+5000"]
    huge = rp.Polynomial([7**6000] * 600)
    assert len(repr(huge)) < 120 and "..." in str(huge)


def test_sympy():
    p, x = sympy.symbols("p x")
    assert cycle(3).to_sympy() == 3 * p**2 - 2 * p**3
    assert (cycle(3) / 2).to_sympy(x) == 3 * x**2 / 2 - x**3


@pytest.mark.parametrize(
    ("arguments", "size", "message"),
    [
        (([],), None, "at least one"),
        ((5,), None, "sequence"),
        (("12",), None, "sequence"),
        (({0: 1},), None, "sequence"),
        (([1, 0.5],), None, "coefficient 1"),
        (([True],), None, "coefficient 0"),
        (([1], "G"), None, "form must be"),
        (([1], "H"), None, "needs size"),
        (([1, 2, 3], "H"), 1, "do not fit"),
        (([1, 2], "F"), 3, "do not fit"),
        (([1], "H"), -1, "size must be"),
    ],
)
def test_bad_input(arguments, size, message):
    with pytest.raises(rp.InputError, match=message):
        rp.Polynomial(*arguments, size=size)


def test_long_sparse_polynomials_stay_small(monkeypatch):
    monkeypatch.setattr(memory, "free_memory", lambda: 50e6)
    m = 100_000
    ring = rp.Polynomial([1, m] + [0] * (m - 1))
    assert ring == cycle(m) != rp.Polynomial([1], "H", size=m)
    assert ring.coefficients("H") == (1, m - 1)
    assert cycle(m).coefficients("N")[-3:] == (0, m, 1)
    assert repr(cycle(m)) == "<Polynomial of size 100000: p^100000 + 100000 p^99999 q>"
    assert (1 - ring).coefficients("power")[-2:] == (-m, m - 1)
    assert ring.integral() == Fraction(2, m + 1)
    assert ring.signature()[:3] == (0, 1, 0)
    assert ring.roots()[-1] == pytest.approx(m / (m - 1), rel=1e-15, abs=0)


def test_results_too_large_to_hold_are_refused(monkeypatch):
    monkeypatch.setattr(memory, "free_memory", lambda: 1e8)
    m = 100_000
    p = rp.Polynomial([1, 0])
    for work in (
        lambda: (p**m + 1).coefficients("H"),
        lambda: rp.Polynomial([1], "power", size=m).coefficients(),
        lambda: ((1 - p) ** m).coefficients("power"),
        lambda: rp.Polynomial([1], "H", size=10**15).coefficients(),
        lambda: rp.Polynomial([1], "H", size=10**15)(Fraction(1, 3)),
        lambda: cycle(3) ** m,
    ):
        with pytest.raises(rp.LimitExceeded, match="memory"):
            work()
