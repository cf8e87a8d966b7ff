import _thread
import multiprocessing
import os
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import numpy as np
import psutil
import pytest

import relpoly as rp
from relpoly.exact.lanes import scheduling
from tests.runtime.jobs import Squares, run, squares

GRID = nx.grid_2d_graph(8, 8)


class Watched(Executor):
    """Records what is submitted, and calls ``event`` after the submission numbered ``at``."""

    def __init__(self, executor, at=None, event=None):
        self.executor, self.at, self.event = executor, at, event
        self.runs, self.futures = [], []

    def submit(self, function, *arguments):
        self.futures.append(self.executor.submit(function, *arguments))
        self.runs.append(arguments[1])
        if len(self.runs) == self.at:
            self.event()
        return self.futures[-1]


class Failing(Squares):
    def __call__(self, batch, budget):
        if batch == 5:
            raise ZeroDivisionError
        return super().__call__(batch, budget)


class Greedy(Squares):
    def __call__(self, batch, budget):
        budget.claim(2_000_000, "the test")
        budget.release(2_000_000)
        return super().__call__(batch, budget)


@pytest.fixture
def pool():
    with ThreadPoolExecutor(2) as executor:
        yield executor


@pytest.fixture
def narrow(monkeypatch):
    """Many short runs, even on a small graph."""
    monkeypatch.setattr(scheduling, "_BATCH_SECONDS", 0)
    monkeypatch.setattr(scheduling, "strips", lambda lanes, exact: (8,))
    monkeypatch.setattr("relpoly.runtime.remote._FIRST_RUN_BATCHES", 2)


@pytest.mark.parametrize("count", [0, 1, 2, 50])
def test_results_come_in_order(count, pool):
    assert run(Squares(), count) == run(Squares(), count, 3) == squares(count)
    assert run(Squares(), count, executor=pool) == squares(count)


@pytest.mark.parametrize("room", [0, 1, 2])
def test_fewer_threads_serve_when_no_more_can_start(room, monkeypatch):
    start, started = threading.Thread.start, []

    def limited(thread):
        if len(started) == room:
            raise RuntimeError("can't start new thread")
        started.append(thread)
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", limited)
    assert run(Squares(), 30, 4) == squares(30)
    assert not any(thread.is_alive() for thread in started)


def test_an_executor_gets_each_batch_once_in_runs_and_never_the_job_itself(pool):
    job, watched = Squares(), Watched(pool)
    assert run(job, 200, executor=watched, workers=2) == squares(200)
    assert [batch for batches in watched.runs for batch in batches] == list(range(200))
    assert 2 <= len(watched.runs) <= 25
    assert job.ran == []


def test_few_batches_are_spread_over_all_workers(pool):
    watched = Watched(pool)
    run(Squares(), 10, executor=watched, workers=10)
    assert watched.runs == [[batch] for batch in range(10)]


def test_every_kind_of_answer_is_the_same_through_an_executor(pool):
    G = nx.disjoint_union(nx.grid_2d_graph(4, 5), nx.complete_graph(9))
    G.add_edge(0, 20)
    for call in (
        lambda **limits: rp.atr(G, **limits),
        lambda **limits: rp.edp(G, **limits),
        lambda **limits: rp.two_terminal(G, 19, 25, Fraction(9, 10), **limits),
        lambda **limits: rp.atr(G, np.linspace(0, 1, 50), **limits).tolist(),
        lambda **limits: rp.estimate(G, 0.99, samples=40_000, rng=1, **limits).unreliability,
    ):
        watched = Watched(pool)
        assert call(executor=watched) == call()
        assert watched.runs


@pytest.mark.parametrize("remote", [False, True])
@pytest.mark.parametrize("stop", [KeyboardInterrupt, rp.LimitExceeded])
def test_stopping_ends_running_and_pending_work(remote, stop):
    before, limits = threading.active_count(), {}
    with ThreadPoolExecutor(2) as pool:
        watched = Watched(pool)
        if stop is KeyboardInterrupt:
            timer = threading.Timer(0.2, _thread.interrupt_main)
            timer.start()
        else:
            limits["time_limit"] = 0.2
        with pytest.raises(stop, match="time_limit of 0.2 s" if limits else None):
            run(Squares(seconds=600), 100, 2, executor=watched if remote else None, **limits)
    if stop is KeyboardInterrupt:
        timer.join()
    assert threading.active_count() == before
    assert any(future.cancelled() for future in watched.futures) == remote


def test_the_time_limit_holds_when_the_executor_never_answers():
    class Silent(Executor):
        def submit(self, *arguments):
            return Future()

    with pytest.raises(rp.LimitExceeded, match="time_limit"):
        run(Squares(), 5, executor=Silent(), time_limit=0.1)


def test_workers_keep_the_memory_limit(pool):
    assert run(Greedy(), 3, executor=pool, memory_limit=3e6) == squares(3)
    with pytest.raises(rp.LimitExceeded, match="limit of 1 MB"):
        run(Greedy(), 3, executor=pool, memory_limit=1e6)


def test_a_fault_of_the_job_reaches_the_caller(pool):
    with pytest.raises(ZeroDivisionError):
        run(Failing(), 20, 2)
    with pytest.raises(ZeroDivisionError), pytest.warns(UserWarning, match="ZeroDivisionError"):
        run(Failing(), 20, executor=pool)


def test_work_ends_locally_when_the_executor_is_shut_down(pool):
    watched = Watched(pool, 6, lambda: pool.shutdown(wait=False, cancel_futures=True))
    with pytest.warns(UserWarning, match="runs in this process"):
        assert run(Squares(seconds=0.002), 60, 2, executor=watched, workers=2) == squares(60)


def test_a_broken_process_pool_still_gives_the_exact_result(narrow):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        worker = psutil.Process(pool.submit(os.getpid).result())
        watched = Watched(pool, 4, worker.kill)
        with pytest.warns(UserWarning, match="BrokenProcessPool"):
            found = rp.atr(GRID, executor=watched, workers=1)
    assert watched.futures[0].exception() is None
    assert found == rp.atr(GRID)


def test_dask_gives_the_exact_result_though_a_worker_is_killed(narrow, recwarn):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        executor = client.get_executor()
        sampled = rp.estimate(GRID, 0.8, samples=30_000, rng=1, executor=client)
        victim, pid = min(client.run(os.getpid).items())
        worker = psutil.Process(pid)

        def kill_it_at_work():
            deadline = time.monotonic() + 60
            while not client.processing()[victim]:
                assert time.monotonic() < deadline
                time.sleep(0.01)
            worker.kill()

        worker.suspend()  # so that it cannot finish what it is given
        found = rp.atr(GRID, executor=Watched(executor, 6, kill_it_at_work), workers=2)
        assert pid not in client.run(os.getpid).values()
    assert found == rp.atr(GRID)
    assert sampled.value == rp.estimate(GRID, 0.8, samples=30_000, rng=1).value
    assert not [warning for warning in recwarn if "executor failed" in str(warning.message)]
