"""One value under a memory limit, on an executor, and from a checkpoint."""

import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import networkx as nx
import psutil
import pytest

import relpoly as rp
from relpoly.exact.potts import plan
from relpoly.exact.potts.slices import SliceJob
from relpoly.runtime.budget import Budget
from tests.runtime.test_batches import Watched

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

STORED = Path(__file__).parent / "stored" / "slices_v1"
G = nx.circulant_graph(16, [1, 2, 5, 8])
POTTS = {"method": "potts"}
TIGHT = {"method": "potts", "memory_limit": 400_000}


@pytest.fixture
def ran(monkeypatch):
    """The slices that are computed in batches."""
    compute, seen = SliceJob.__call__, []

    def watched(job, batch, budget):
        found = compute(job, batch, budget)
        seen.extend(job.lanes_of(batch))
        return found

    monkeypatch.setattr(SliceJob, "__call__", watched)
    return seen


@pytest.mark.parametrize(
    "measure",
    [
        rp.AllTerminal(),
        rp.KTerminal([0, 9]),
        rp.KTerminal([0, 5, 9]),
        rp.ConnectedNodes(4),
        rp.DisconnectedPairs(),
    ],
)
def test_slices_fit_a_limit_that_the_whole_does_not(measure):
    tight = POTTS | {"memory_limit": rp.plan(G, measure=measure, **POTTS).memory / 3}
    expected = rp.unreliability(G, Fraction(1, 2), measure=measure, method="subsets")
    assert rp.unreliability(G, Fraction(1, 2), measure=measure, **tight) == expected
    found = rp.unreliability(G, 0.5, measure=measure, **tight)
    assert found == pytest.approx(float(expected), rel=1e-13, abs=0)


def test_auto_slices_where_the_joins_do_not_fit():
    wide, limit = nx.random_regular_graph(3, 60, seed=1), {"memory_limit": 1e6}
    with pytest.raises(rp.LimitExceeded, match="memory"):
        rp.atr(wide, 0.9, method="joins", **limit)
    assert rp.atr(wide, 0.9, **limit) == pytest.approx(rp.atr(wide, 0.9), rel=1e-13, abs=0)


def test_a_limit_below_any_slice_is_refused():
    with pytest.raises(rp.LimitExceeded, match="memory"):
        rp.atr(G, 0.9, memory_limit=20_000, **POTTS)


def test_a_time_limit_ends_a_step_on_every_thread():
    with pytest.raises(rp.LimitExceeded, match="ran out"):
        rp.atr(nx.complete_bipartite_graph(12, 40), 0.9, time_limit=0.4, workers=3, **POTTS)
    assert Budget._claimed_by_all == 0


def test_long_work_is_sliced_for_an_executor(ran, monkeypatch):
    monkeypatch.setattr(plan, "SPREAD_SECONDS", 0)
    wide = nx.random_regular_graph(3, 60, seed=1)
    with ThreadPoolExecutor(2) as pool:
        watched = Watched(pool)
        found = rp.atr(wide, 0.9, executor=watched, **POTTS)
    assert found == pytest.approx(rp.atr(wide, 0.9), rel=1e-13, abs=0)
    assert len(watched.runs) > 1
    assert sorted(ran) == list(range(len(ran)))


def test_an_interrupted_value_resumes_under_another_limit(tmp_path, ran, monkeypatch):
    compute = SliceJob.__call__

    def interrupted(job, batch, budget):
        if batch == 10:
            raise KeyboardInterrupt
        return compute(job, batch, budget)

    with monkeypatch.context() as patch:
        patch.setattr(SliceJob, "__call__", interrupted)
        with pytest.raises(KeyboardInterrupt):
            rp.atr(G, 0.9, checkpoint=tmp_path, **TIGHT)
    found = rp.atr(G, 0.9, checkpoint=tmp_path, **POTTS)
    assert found == pytest.approx(rp.atr(G, 0.9, method="subsets"), rel=1e-13, abs=0)
    assert ran == list(range(len(ran)))
    assert len(ran) > 10
    ran.clear()
    assert rp.atr(G, 0.9, checkpoint=tmp_path, method="joins") == found
    assert rp.atr(G, 0.8, checkpoint=tmp_path, **TIGHT) < found
    assert ran


def test_lanes_that_another_method_stored_are_used(tmp_path, ran):
    stored = rp.atr(G, 0.9, checkpoint=tmp_path, method="subsets")
    assert rp.atr(G, 0.9, checkpoint=tmp_path, **TIGHT) == stored
    assert ran == []


def stored_calls(**limits):
    """Intervals, balls, residues and slopes."""
    half = Fraction(1, 2)
    return [
        rp.atr(G, 0.9, **limits),
        rp.atr(G, 0.25, **limits),
        rp.two_terminal(G, 0, 9, half, **limits),
        rp.menc(G, 4, 0.9, **limits),
    ]


def test_version_1_opens(tmp_path, ran):
    """The fixture has slices and no finished lanes. Mend the code, not the fixture."""
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    found = stored_calls(checkpoint=tmp_path, **POTTS)
    assert ran == []
    assert found == pytest.approx(stored_calls(method="subsets"), rel=1e-13, abs=0)


def test_dask_gives_the_value_though_a_worker_is_killed():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        victim, pid = min(client.run(os.getpid).items())
        worker = psutil.Process(pid)

        def kill_it_at_work():
            deadline = time.monotonic() + 60
            while not client.processing()[victim]:
                assert time.monotonic() < deadline
                time.sleep(0.01)
            worker.kill()

        worker.suspend()  # so that it cannot finish what it is given
        watched = Watched(client.get_executor(), 2, kill_it_at_work)
        found = rp.atr(G, 0.9, executor=watched, workers=2, **TIGHT)
        assert pid not in client.run(os.getpid).values()
    assert found == rp.atr(G, 0.9, **TIGHT)
