from fractions import Fraction

import numpy as np
import pytest

import relpoly as rp
from relpoly import ports
from relpoly.ports import arc, glue, series

pytestmark = pytest.mark.filterwarnings("error::relpoly.RelpolyWarning")


def doubled(port, times):
    for _ in range(times):
        port = series(port, port)
    return port


@pytest.mark.parametrize("call", [ports.two_terminal, ports.all_terminal])
def test_a_reliability(call):
    assert call(doubled(arc(0.5), 9)) == 2.0**-512
    # A denormal float, a number below all floats, and one below MPFR's own range.
    for times in (10, 20, 100):
        with pytest.warns(rp.RelpolyWarning, match="too small for a float"):
            assert call(doubled(arc(0.5), times)) == 0
        assert call(series(doubled(arc(0.5), times), arc(0))) == 0


def test_a_condition_that_underflows_is_not_called_impossible():
    with pytest.raises(rp.LimitExceeded, match="underflows"):
        ports.component_moments(doubled(arc(0.5), 100), connected=True)


def test_the_tails_of_a_law():
    assert ports.component_law(doubled(arc(0.5), 9))[1, 1] == 2.0**-512
    with pytest.warns(rp.RelpolyWarning, match="too small for a float"):
        law = ports.component_law(doubled(arc(2**-7), 8))
    assert law[1, 1] == 0 and law[law > 0].min() >= np.finfo(float).tiny
    assert ports.component_law(doubled(arc(Fraction(1, 128)), 8))[1, 1] == Fraction(1, 128) ** 256


def test_pairs():
    assert ports.all_pairs(glue(arc(1e-160), arc(0)), "reliability")[0, 2] == 0
    with pytest.warns(rp.RelpolyWarning, match="too small for a float"):
        found = ports.all_pairs(glue(arc(1e-160), arc(1e-160)), "reliability")
    assert found[0].tolist() == [1, 1e-160, 0]
