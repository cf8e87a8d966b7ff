import io

import networkx as nx
import pytest
from hypothesis import given
from scipy.io import mmwrite

import relpoly as rp
from relpoly.io.reader import read_bytes
from tests.io.samples import SAMPLES, pairs, read, sample
from tests.strategies import multigraphs

GENERAL = "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 {}\n2 1 {}\n"


@given(multigraphs())
def test_what_scipy_writes(G):
    matrix = nx.to_scipy_sparse_array(G, dtype=int)
    for form in (matrix, matrix.toarray().astype(float)):
        for symmetry in ("general", "symmetric"):
            file = io.BytesIO()
            mmwrite(file, form, symmetry=symmetry)
            H = read_bytes(file.getvalue())
            assert list(H) == [v + 1 for v in G]
            assert pairs((u - 1, v - 1) for u, v in H.edges()) == pairs(G.edges)


def test_meanings_of_an_entry():
    def edges(text, **options):
        return list(read(text, **options).edges(data=True))

    assert list(sample("net.mtx").edges()) == [(1, 2), (1, 2), (2, 3), (3, 3)]
    assert edges(GENERAL.format(0.5, 0.5), entries="probability") == [(1, 2, {"p": 0.5})]
    assert edges(GENERAL.format(-7, -7), entries="weight") == [(1, 2, {"weight": -7})]
    assert len(edges(GENERAL.format(1, 2), ignore_direction=True)) == 3
    assert edges("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n1 3") == [(1, 3, {})]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GENERAL.format(0.5, 0.5), "line 4.*entries="),
        (GENERAL.format(1, 2), "line 3.*ignore_direction"),
        (GENERAL.format(1, "1x"), "line 4: '1x'"),
        (GENERAL.format(1, ""), "line 4.*3 numbers"),
        (GENERAL.format(1, 1).replace("general", "symmetric"), "line 3.*both"),
        (GENERAL.format(1, 1).replace("real", "complex"), "line 1"),
        (SAMPLES["net.mtx"].replace("4 4", "4 5"), "line 3.*square"),
        (SAMPLES["net.mtx"].replace("3 2 1", "5 2 1"), "line 5.*index"),
        (SAMPLES["net.mtx"] + "4 1 1", "line 3: 3 entries are declared, but 4"),
    ],
)
def test_broken(text, message):
    with pytest.raises(rp.InputError, match=message):
        read(text)


def test_unsigned_integers():
    text = SAMPLES["net.mtx"].replace("integer", "unsigned-integer")
    assert pairs(read(text).edges) == pairs(sample("net.mtx").edges)
