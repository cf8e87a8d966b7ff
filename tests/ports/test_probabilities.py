from collections import Counter
from decimal import Decimal
from fractions import Fraction
from itertools import product
from math import prod

import networkx as nx
import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given

import relpoly as rp
from relpoly import ports
from relpoly.ports import arc, parallel, series
from tests.enumeration import components, edge_list, states
from tests.ports.examples import BRIDGE, small_ports


def enumerated_law(port):
    G = ports.to_networkx(port)
    law = np.full((2, port.nodes + 1), Fraction(0))
    for up, chance in states(edge_list(G), nx.get_edge_attributes(G, "p")):
        parts = components(G, up)
        law[int(any({0, 1} <= part for part in parts)), len(parts)] += chance
    return law


def moments(weights):
    k = np.arange(len(weights))
    mean = weights @ k / weights.sum()
    return ports.Moments(mean, weights @ (k - mean) ** 2 / weights.sum())


@given(small_ports())
def test_against_enumeration(port):
    law = enumerated_law(port)
    assert ports.component_law(port).tolist() == law.tolist()
    assert ports.two_terminal(port) == law[1].sum()
    assert ports.all_terminal(port) == law[1, 1]
    assert ports.component_moments(port) == moments(law.sum(axis=0))
    for connected in (False, True):
        if law[int(connected)].any():
            assert ports.component_moments(port, connected=connected) == moments(law[+connected])
        else:
            with pytest.raises(rp.InputError, match="poles are"):
                ports.component_moments(port, connected=connected)


def test_the_bridge_in_each_kind_of_number():
    for p, kind in [(0.5, float), (np.float32(0.5), float), (Decimal("0.5"), Fraction)]:
        value = ports.two_terminal(ports.from_graph(BRIDGE, 0, 1, p=p))
        assert (value, type(value)) == (0.5, kind)
    p = mpq(9, 10)
    bridge = ports.from_graph(BRIDGE, 0, 1, p=p)
    assert ports.two_terminal(bridge) == 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    assert type(ports.two_terminal(series(bridge, arc()))) is Fraction
    assert type(ports.two_terminal(series(bridge, arc(0.5)))) is float


def test_floats_keep_their_tails():
    def build(p):
        port = ports.from_graph(nx.grid_2d_graph(3, 3), (0, 0), (2, 2), p=p)
        return parallel(series(port, port), port)

    p = 1 - 2**-30
    floats, exact = build(p), build(Fraction(p))
    expected = ports.component_law(exact).astype(float)
    assert 0 < expected[expected > 0].min() < 1e-250
    with pytest.warns(rp.RelpolyWarning, match="tails"):
        assert ports.component_law(floats) == pytest.approx(expected, rel=1e-12, abs=1e-300)
    variance = float(ports.component_moments(exact).variance)
    assert ports.component_moments(floats).variance == pytest.approx(variance, rel=1e-14, abs=0)


def test_doubling():
    def path(p):
        port = arc(p)
        for _ in range(200):
            port = series(port, port)
        return port

    assert ports.component_moments(path(0.75)) == ports.Moments(2.0**198, 3 * 2.0**196)
    for refused in (ports.to_networkx, ports.component_law, ports.two_terminal):
        with pytest.raises(rp.LimitExceeded):
            refused(path(Fraction(3, 4)))


def test_growth_law_is_the_mixture_over_all_histories():
    s, link = Fraction(3, 10), arc(Fraction(7, 10))
    mixture = Counter()
    for history in product([series, parallel], repeat=4):
        port = link
        for step in history:
            port = step(port, link)
        chance = prod(s if step is series else 1 - s for step in history)
        for place, value in np.ndenumerate(enumerated_law(port)):
            mixture[place] += chance * value
    assert Counter(dict(np.ndenumerate(ports.Growth(s, Fraction(7, 10)).law(5)))) == mixture


@pytest.mark.parametrize(("s", "p"), [(0.3, 0.7), (0.8, 0.4), (1, 0.5), (0, 0), (1, 1)])
def test_growth_constants_are_the_increments_of_the_exact_law(s, p):
    model = ports.Growth(s, p)
    before, after = (moments(model.law(n).sum(axis=0)) for n in (80, 81))
    assert after.mean - before.mean == pytest.approx(model.mean_rate, abs=1e-11)
    assert after.variance - before.variance == pytest.approx(model.variance_rate, abs=1e-10)


@pytest.mark.filterwarnings("ignore:a probability in the tails")
def test_growth_approaches_its_normal_limit():
    model = ports.Growth(0.6, 0.5)

    def distance(n):
        cumulative = model.law(n).sum(axis=0).cumsum()
        return max(abs(x - model.normal_limit(n).cdf(k + 0.5)) for k, x in enumerate(cumulative))

    assert distance(1600) < 0.3 * distance(100) < 0.05
    port = model.sample(3000, rng=1)
    assert port == model.sample(3000, rng=1) != model.sample(3000, rng=2)
    assert ports.component_moments(port).mean / 3000 == pytest.approx(
        model.mean_rate, rel=0.1, abs=0
    )
