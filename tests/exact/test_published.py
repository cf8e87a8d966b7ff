"""Counts from the OEIS and from other projects, and worked examples from the papers."""

from fractions import Fraction

import networkx as nx
import pytest

import relpoly as rp

HALF = Fraction(1, 2)
# Connected spanning subgraphs of the n × n grid.
A359992 = {
    1: 1,
    2: 5,
    3: 431,
    4: 555195,
    5: 10286937043,
    6: 2692324030864335,
    7: 9852929684161379901975,
    8: 501079193080617800221189943995,
    9: 352690403996687922642590703716802346343,
    10: 3426297680513758764075706102615040790667832304415,
    11: 458508006189588425325361635000918336126387961057365005349963,
}
# Its spanning trees.
A007341 = {
    1: 1,
    2: 4,
    3: 192,
    4: 100352,
    5: 557568000,
    6: 32565539635200,
    7: 19872369301840986112,
    8: 126231322912498539682594816,
    9: 8326627661691818545121844900397056,
    10: 5694319004079097795957215725765328371712000,
    11: 40325021721404118513276859513497679249183623593590784,
    12: 2954540993952788006228764987084443226815814190099484786032640000,
}
# Its connected induced subgraphs.
A059525 = {
    1: 1,
    2: 13,
    3: 218,
    4: 11506,
    5: 2301877,
    6: 1732082741,
    7: 4872949974666,
    8: 51016818604894742,
    9: 1980555831431088025753,
    10: 284374318545830329487309785,
    11: 150730745416633777472365437495914,
    12: 294516896499779486414143877573183893666,
    13: 2119097214294718323017954923662829194285541981,
}
# Connected labelled graphs, in all and by edges.
A001187 = {
    1: 1,
    2: 1,
    3: 4,
    4: 38,
    5: 728,
    6: 26704,
    7: 1866256,
    8: 251548592,
    9: 66296291072,
    10: 34496488594816,
    11: 35641657548953344,
    12: 73354596206766622208,
    13: 301272202649664088951808,
    14: 2471648811030443735290891264,
    15: 40527680937730480234609755344896,
    16: 1328578958335783201008338986845427712,
}
A062734 = {
    1: [1],
    2: [0, 1],
    3: [0, 0, 3, 1],
    4: [0, 0, 0, 16, 15, 6, 1],
    5: [0, 0, 0, 0, 125, 222, 205, 120, 45, 10, 1],
    6: [0, 0, 0, 0, 0, 1296, 3660, 5700, 6165, 4945, 2997, 1365, 455, 105, 15, 1],
}
# Edge sets of the hypercube that join two nodes, by their distance.
A373034 = {
    0: [1],
    1: [2, 1],
    2: [16, 9, 7],
    3: [4096, 2703, 2334, 2160],
    4: [4294967296, 3425712321, 3245350248, 3170502909, 3127853061],
}
# Its connected induced subgraphs, by size.
A369999 = {
    0: [1],
    1: [2, 1],
    2: [4, 4, 4, 1],
    3: [8, 12, 24, 38, 48, 28, 8, 1],
    4: [16, 32, 96, 280, 784, 1952, 4304, 7280, 8720, 7136, 4192, 1804, 560, 120, 16, 1],
}
# The same for the dodecahedron, from Rohan Shah's residualConnectivity.
DODECAHEDRON = [
    20,
    30,
    60,
    140,
    312,
    690,
    1480,
    3150,
    6500,
    12588,
    21540,
    30470,
    32700,
    24620,
    12672,
    4495,
    1120,
    190,
    20,
    1,
]


def up_to(sizes, quick):
    """Sizes past ``quick`` run with ``pytest -m slow``."""
    return [pytest.param(n, marks=[pytest.mark.slow] * (n > quick)) for n in sizes]


def hypercube(n):
    G = nx.empty_graph(2**n)
    G.add_edges_from((v, v ^ 1 << bit) for v in range(2**n) for bit in range(n))
    return G


@pytest.mark.parametrize("n", up_to(A007341, 10))
def test_grids(n):
    N = rp.atr(nx.grid_2d_graph(n, n)).coefficients("N")
    assert N[n * n - 1] == A007341[n]
    assert not any(N[: n * n - 1])
    assert n not in A359992 or sum(N) == A359992[n]


@pytest.mark.parametrize("n", up_to(A059525, 9))
def test_induced_subgraphs_of_grids(n):
    assert rp.node_reliability(nx.grid_2d_graph(n, n), HALF) * 2 ** (n * n) == A059525[n]


@pytest.mark.parametrize("n", A001187)
def test_complete_graphs(n):
    for method in ["auto", "joins"][: 2 if n <= 10 else 1]:
        N = rp.atr(nx.complete_graph(n), method=method).coefficients("N")
        assert sum(N) == A001187[n]
        assert n not in A062734 or list(N) == A062734[n]


@pytest.mark.parametrize("n", A373034)
def test_hypercubes(n):
    G = hypercube(n)
    found = [sum(rp.two_terminal(G, 0, 2**k - 1).coefficients()) for k in range(n + 1)]
    assert found == A373034[n]
    for method in ("joins", "subsets"):
        assert list(rp.node_reliability(G, method=method).coefficients("N")[1:]) == A369999[n]


def test_dodecahedron():
    found = rp.node_reliability(nx.dodecahedral_graph())
    assert list(found.coefficients("N")) == [0, *DODECAHEDRON]


@pytest.mark.parametrize(
    ("p", "expected"),
    [
        ([0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8], 0.147968),
        ([0.5, 0.5, 1, 1, 1, 1, 1], 0.75),
        ([0.5] * 7, 0.1796875),
    ],
)
def test_values_that_graphillion_tests(p, expected):
    edges = [(1, 2), (1, 4), (2, 3), (2, 5), (3, 6), (4, 5), (5, 6)]
    assert rp.atr(edges, dict(zip(edges, p, strict=True))) == pytest.approx(
        expected, rel=1e-14, abs=0
    )


def test_the_example_of_rodionov_and_rodionova():
    G = nx.cycle_graph(range(1, 8))
    G.add_edge(3, 7)
    assert rp.atr(G).coefficients() == (1, 8, 19, 0, 0, 0, 0, 0, 0)
    assert rp.edp(G).coefficients() == (0, 0, 72, 495, 941, 927, 521, 160, 21)
    assert rp.menc(G, 1).coefficients() == (7, 56, 174, 242, 211, 121, 45, 10, 1)


def test_the_examples_of_naim():
    R = rp.atr(nx.diamond_graph())
    assert R.coefficients("N") == (0, 0, 0, 8, 5, 1)
    assert R.coefficients("power") == (0, 0, 0, 8, -11, 4)
    edges = [(0, 1), (0, 5), (1, 2), (1, 5), (2, 3), (2, 4), (3, 4), (4, 5)]
    assert rp.parity(edges, [0, 3]) == (0, 0, 0, 2, 4, -2, -13, 14, -4)
    assert rp.domination(edges, [0, 3]) == -4
    assert rp.minimum_domination(edges) == 1


def test_the_example_of_the_coefficient_bounds():
    edges = [(1, 2), (1, 5), (1, 6), (2, 3), (2, 6), (2, 7), (3, 4), (3, 7), (3, 8), (4, 8)]
    edges += [(5, 9), (6, 9), (7, 8), (7, 9), (7, 10), (8, 11), (8, 12), (9, 12), (10, 11)]
    assert rp.atr(edges).coefficients()[:9] == (1, 19, 165, 866, 3043, 7415, 12393, 13212, 6990)


def with_pendant(G, at):
    G.add_edge(at, "pendant")
    return G


@pytest.mark.parametrize("n", [4, 7, 30])
@pytest.mark.parametrize("p", [Fraction(3, 10), Fraction(8, 9)])
def test_the_closed_forms_of_liu_kooij_and_van_mieghem(n, p):
    q = 1 - p
    path = n * p * q ** (n + 1) - (n + 1) * p**2 * q**n + p ** (n + 2)
    star = q * (p + (n - 2) * p * q ** (n - 2))
    for G, expected in [
        (nx.complete_graph(n), 1 - q**n),
        (with_pendant(nx.complete_graph(n - 1), 0), q - q**n + p**2 + p * q ** (n - 1)),
        (nx.cycle_graph(n), n * p * (p**n - q**n) / (2 * p - 1) - (n - 1) * p**n),
        (nx.path_graph(n), path / (1 - 2 * p) ** 2),
        (nx.star_graph(n - 1), p + (n - 1) * p * q ** (n - 1)),
        (with_pendant(nx.star_graph(n - 2), 1), star + p**3 + (p * p + p * q) * q ** (n - 2)),
    ]:
        assert rp.node_reliability(G, p) == expected
        assert rp.node_reliability(G)(p) == expected
