import pytest

import relpoly as rp
from benchmarks import known
from benchmarks.networks import load

LARGE = ("case1354pegase", "Net6", "europe_nosc")


@pytest.mark.parametrize("name", known.ATR_AT_99)
def test_values(name):
    G = load(name)
    assert rp.atr(G, 0.99) == pytest.approx(known.ATR_AT_99[name], rel=1e-12, abs=0)
    if name in known.K_TERMINAL_AT_90:
        terminals, value = known.K_TERMINAL_AT_90[name]
        assert rp.k_terminal(G, terminals, 0.9) == pytest.approx(value, rel=1e-11, abs=0)
        assert rp.k_terminal(G, terminals)(0.9) == pytest.approx(value, rel=1e-11, abs=0)
    if name in known.MENC_AND_EDP_AT_90:
        root, menc, edp = known.MENC_AND_EDP_AT_90[name]
        assert [rp.menc(G, root, 0.9), rp.menc(G, root)(0.9)] == pytest.approx(
            [menc] * 2, 1e-11, abs=0
        )
        assert [rp.edp(G, 0.9), rp.edp(G)(0.9)] == pytest.approx([edp] * 2, 1e-11, abs=0)


@pytest.mark.parametrize(
    "name",
    [pytest.param(x, marks=[pytest.mark.slow] * (x in LARGE)) for x in known.ATR_FINGERPRINT],
)
def test_whole_polynomials(name):
    assert known.fingerprint(rp.atr(load(name))) == known.ATR_FINGERPRINT[name]
