import pickle
from fractions import Fraction
from math import comb

import gmpy2
import networkx as nx
import numpy as np
import pytest

from relpoly.exact.subsets import build
from relpoly.exact.subsets.complete import CompleteCircuit
from relpoly.exact.subsets.recurrence import SubsetCircuit
from relpoly.model.errors import LimitExceeded
from relpoly.model.problem import Problem
from relpoly.runtime import cpu
from tests.exact.subsets.lanes import (
    CONNECTION,
    WEIGHTED,
    assert_gives,
    enumerated_connection,
    floats,
    pose,
    residues,
)

POINTS = [0, Fraction(1, 10**20), Fraction(1, 9), Fraction(3, 4), 1 - Fraction(1, 10**20), 1]


def complete(n, terminals=None):
    ends = np.column_stack(np.triu_indices(n, 1)).astype(np.int32)
    chosen = None if terminals is None else np.arange(terminals, dtype=np.int32)
    return build(Problem(n, ends, CONNECTION, chosen))


@pytest.mark.parametrize("n", [2, 3, 6, 12])
def test_agrees_with_the_subset_recurrence(n):
    G = nx.complete_graph(n)
    weights = {v: Fraction(v % 4, 3) for v in G}
    cases = [(CONNECTION, {"terminals": range(k)}) for k in {1, 2, n // 2, n - 1, n}]
    for outputs, options in [*cases, (WEIGHTED, {"root": 1, "weights": weights})]:
        posed = [pose(G, outputs, p, **options) for p in POINTS]
        question, points = posed[0][0], [rows for _, rows in posed]
        ours, general = pickle.loads(pickle.dumps(build(question))), SubsetCircuit(question)
        assert isinstance(ours, CompleteCircuit)
        np.testing.assert_allclose(floats(ours, *points), floats(general, *points), rtol=1e-13)
        np.testing.assert_array_equal(
            residues(ours, *points), residues(general, *points), strict=True
        )


@pytest.mark.parametrize("level", range(cpu.LEVEL + 1))
def test_counts_connected_labelled_graphs(level, monkeypatch):
    monkeypatch.setattr(cpu, "LEVEL", level)
    value = Fraction(1328578958335783201008338986845427712, 2**120)  # OEIS A001187
    assert_gives(complete(16), [1, Fraction(1, 2), Fraction(1, 2)], [value, 1 - value])


@pytest.mark.parametrize(
    ("edges", "special"),
    [
        ([(0, 1), (2, 1), (0, 2), (1, 1)], True),
        ([(0, 1), (1, 0), (0, 2)], False),
        ([(0, 1), (1, 2), (0, 2), (0, 2)], False),
        ([(0, 1), (1, 2), (2, 2)], False),
    ],
)
def test_only_simple_complete_graphs_are_special(edges, special):
    G, p = nx.MultiGraph(edges), Fraction(1, 3)
    question, rows = pose(G, CONNECTION, p)
    assert isinstance(build(question), CompleteCircuit) == special
    assert_gives(build(question), rows, enumerated_connection(G, p, None))


def by_subtraction(n, k, p):
    """Gilbert's recurrence, with enough bits to survive its cancellation."""
    with gmpy2.context(precision=3000):
        q = 1 - gmpy2.mpfr(p)
        powers, shares = [q**t for t in range(n + 1)], []
        for s in range(1, n + 1):
            shares = [share * powers[t] for t, share in enumerate(shares, 1)]
            shares.append(1 - sum(comb(s - 1, t) * share for t, share in enumerate(shares)))
        value = sum(comb(n - k, s - k) * shares[s - 1] for s in range(k, n + 1))
        return [float(value), float(1 - value)]


@pytest.mark.parametrize("k", [2, 7, 200])
@pytest.mark.parametrize("p", [3e-4, 0.005, 0.03, 0.3, 0.9])
def test_floats_keep_their_relative_accuracy(k, p):
    values = floats(complete(200, k), [1, p, 1 - p])[:, 0]
    np.testing.assert_allclose(values, by_subtraction(200, k, p), rtol=1e-13)


def test_a_thousand_nodes_are_parted_by_an_isolated_one():
    values = floats(complete(1100), [1, 0.25, 0.75], [1, 5e-324, 1], [1, 1, 5e-324])
    expected = [[1, 0, 1], [float(1100 * Fraction(3, 4) ** 1099), 1, 0]]
    np.testing.assert_allclose(values, expected, rtol=1e-13)


def test_the_time_limit_stops_it():
    with pytest.raises(LimitExceeded, match="time_limit"):
        floats(complete(500), *[[1, 0.5, 0.5]] * 50_000, time_limit=0.05)
