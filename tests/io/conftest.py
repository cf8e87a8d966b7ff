import warnings

import pytest

import relpoly as rp


@pytest.fixture(autouse=True)
def quiet_doubts():
    """The samples are odd on purpose. Tests of the warnings ask for them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rp.RelpolyWarning)
        yield
