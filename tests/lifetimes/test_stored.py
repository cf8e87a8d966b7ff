"""Pickles and checkpoints of version 1. If one fails to open, mend the code and not the fixture."""

import math
import pickle
import shutil
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from multiprocessing import get_context
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import relpoly as rp
from relpoly.exact.lanes import scheduling

STORED = Path(__file__).parent / "stored"
DIAMOND = [(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)]
TYPES = dict(zip(DIAMOND, "abaab", strict=True))
RATES = dict(zip(DIAMOND, range(1, 6), strict=True))


def results():
    failures = {"node_p": 0.5, "groups": [rp.Group(0.75, DIAMOND[:2])], "directed": True}
    demand = rp.ConnectedNodes([0, 1], {0: 0, 1: 0, 2: 1, 3: 2})
    return {
        "availability": rp.availability(DIAMOND, RATES, Fraction(1, 10)),
        "guaranteed": rp.availability(DIAMOND, RATES, Fraction(1, 10), tolerance=1e-6),
        "signature": rp.survival_signature(DIAMOND, TYPES),
        "cuts": list(rp.likeliest_cuts(DIAMOND, {e: Fraction(1, k) for e, k in RATES.items()})),
        "lifetimes": [
            rp.lifetime(DIAMOND, 2.0, time_limit=100),
            rp.lifetime(DIAMOND, RATES, measure=demand, **failures),
        ],
    }


def jobs(**limits):
    return [
        rp.survival_signature(DIAMOND, TYPES, **limits),
        rp.lifetime(DIAMOND, RATES, **limits).sf([0.25, 0.5]).tolist(),
        rp.availability(DIAMOND, RATES, 0.5, **limits).frequency,
    ]


def test_pickles():
    stored, fresh = pickle.loads((STORED / "results_v1.pickle").read_bytes()), results()
    for name in ("availability", "signature"):
        assert stored[name] == fresh[name]
    low, high = stored["guaranteed"].intervals["frequency"]
    assert low <= fresh["availability"].frequency <= high < low + 2e-6
    assert set(stored["cuts"]) == set(fresh["cuts"])
    assert np.array_equal(stored["signature"].probabilities, fresh["signature"].probabilities)
    for old, new in zip(stored["lifetimes"], fresh["lifetimes"], strict=True):
        assert repr(old) == repr(new)
        assert (old.sf(0.3), old.mean()) == pytest.approx((new.sf(0.3), new.mean()))


def test_a_pickle_keeps_distributions():
    with ThreadPoolExecutor(1) as executor:
        life = rp.lifetime([(0, 1)], stats.weibull_min(2), executor=executor)
    assert pickle.loads(pickle.dumps(life)).sf(2) == pytest.approx(math.exp(-4))


def test_checkpoints(tmp_path, monkeypatch):
    signature, curve, frequency = jobs()
    shutil.copytree(STORED / "checkpoint_v1", tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(scheduling._Job, "__call__", lambda *_: pytest.fail("a lane was run"))
    assert jobs(checkpoint=tmp_path) == [signature, pytest.approx(curve), pytest.approx(frequency)]


@pytest.mark.slow
def test_another_process_gives_the_same():
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert jobs(executor=executor) == jobs()


def test_threads_share_a_lifetime():
    life, times = rp.lifetime(nx.grid_2d_graph(5, 5), 1.0), np.linspace(0, 1, 40)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(life.sf, [times] * 8))
    assert np.allclose(found, rp.atr(nx.grid_2d_graph(5, 5), np.exp(-times)), rtol=1e-12, atol=0)
