"""Damaged files give a graph or one of our errors, on one line, and nothing else."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relpoly as rp
from relpoly.io.reader import read_bytes
from relpoly.model.inputs import as_network
from tests.io.samples import SAMPLES

WORDS = [
    *(bytes([byte]) for byte in b"\0\n\r\t \"'#%&,-.0:;<=>?[\\]{|}~\x81\xfe\xff"),
    *b"1e999 -1 nan null true [] {} ... 99999999 source p id \\ud800 &#0; sep=".split(),
    *("²".encode(), "\u2003".encode(), "İ".encode(), b"9" * 5000, b"1" * 400),
]
OPTIONS = {
    "csv": [{"header": True}, {"header": False}, {"probability": "length"}, {"delimiter": "]"}],
    "txt": [{"columns": ["a", "b"]}, {"columns": ["p", "u", "v"]}, {"probability": False}],
    "gml": [{"names": "label"}],
    "json": [{"names": "pos"}, {"probability": "dist"}],
    "mtx": [{"entries": "probability"}, {"ignore_direction": True}],
    "inp": [{"inactive": "drop"}, {"tanks": True}],
    "tntp": [{"mirrored": "keep"}],
    "net": [{"mirrored": "merge"}],
}


def mutate(data, edits):
    """Each edit replaces a stretch by a word, or by another stretch of the file."""
    for place, length, new in edits:
        at = place % (len(data) + 1)
        if isinstance(new, int):
            new = data[new % (len(data) + 1) :][: new % 23]
        data = data[:at] + new + data[at + length :]
    return data


def survives(data, name, options):
    try:
        G = read_bytes(data, name=name, **options)
    except (rp.InputError, rp.LimitExceeded) as error:
        assert "\n" not in str(error) and len(str(error)) < 500
    else:
        assert as_network(G).n == len(G)
        assert len(set(map(type, G))) == 1


edits = st.tuples(
    st.integers(0, 999),
    st.sampled_from([0, 1, 1, 2, 3, 5, 8, 20, 999]),
    st.sampled_from(WORDS) | st.integers(0, 999) | st.binary(max_size=2),
)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=settings().max_examples // 2)
@given(st.lists(edits, min_size=1, max_size=4), st.booleans(), st.data())
def test_mutations(name, changes, named, data):
    options = data.draw(st.sampled_from([{}, *OPTIONS.get(name.split(".")[1], [])]))
    survives(mutate(SAMPLES[name].encode(), changes), name if named else "", options)


def test_found_more_cells_than_named_columns():
    with pytest.raises(rp.InputError, match="line 1"):
        read_bytes(b"1 2 3\n2 3 1", columns=["a", "b"])
