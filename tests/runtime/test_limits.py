"""Limits, interrupts, threads and progress."""

import _thread
import contextlib
import io
import os
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import psutil
import pytest

import relpoly as rp
from relpoly.runtime import budget, memory, progress
from relpoly.runtime.budget import Budget
from relpoly.runtime.interruptible import interruptibly

LONG_CALLS = {
    "value": lambda **limits: rp.atr(nx.grid_2d_graph(14, 14), 0.9, **limits),
    "polynomial": lambda **limits: rp.edp(nx.grid_2d_graph(9, 9), **limits),
    "subsets": lambda **limits: rp.edp(nx.gnp_random_graph(18, 0.7, seed=1), **limits),
    "factoring": lambda **limits: rp.edp(nx.grid_2d_graph(5, 6), method="factoring", **limits),
}


@contextlib.contextmanager
def interrupt_after(seconds):
    timer = threading.Timer(seconds, _thread.interrupt_main)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        timer.cancel()
        timer.join()


@pytest.mark.parametrize("name", LONG_CALLS)
def test_ctrl_c_leaves_nothing_behind(name):
    threads = threading.active_count()
    with interrupt_after(0.6):
        LONG_CALLS[name]()
    assert threading.active_count() == threads
    assert Budget._claimed_by_all == 0
    assert rp.atr(nx.cycle_graph(3), 0.5) == 0.5


@pytest.mark.parametrize("name", LONG_CALLS)
def test_time_limit(name):
    with pytest.raises(rp.LimitExceeded, match=r"time_limit of 0\.3 s.*raise time_limit"):
        LONG_CALLS[name](time_limit=0.3)


@pytest.mark.parametrize(
    "call",
    [
        lambda: rp.atr(nx.grid_2d_graph(40, 40), 0.9),
        lambda: rp.edp(nx.path_graph(200_000)),
        lambda: rp.atr(nx.gnp_random_graph(60, 0.5, seed=1), method="subsets"),
        lambda: rp.node_reliability(nx.grid_2d_graph(40, 40), 0.9),
        lambda: rp.component_distribution(nx.grid_2d_graph(40, 40), 0.9),
        lambda: rp.atr(nx.grid_2d_graph(11, 11), 0.9, memory_limit=1e6, method="joins"),
    ],
)
def test_hopeless_work_gets_an_estimate(call):
    with pytest.raises(rp.LimitExceeded, match=r"about \d.*raise (time|memory)_limit"):
        call()


WIDE, TOO_WIDE = nx.grid_2d_graph(22, 22), nx.random_regular_graph(6, 500, seed=1)
CORNERS = [(0, 0), (21, 21)]


@pytest.mark.parametrize(
    ("G", "index", "arguments", "measure", "named"),
    [
        (WIDE, rp.atr, [0.9999], rp.AllTerminal(), {"enclose", "estimate"}),
        (WIDE, rp.supply, [CORNERS, 0.9999], rp.Supply(CORNERS), {"enclose", "estimate"}),
        (WIDE, rp.edp, [0.9999], rp.DisconnectedPairs(), {"enclose", "estimate"}),
        (WIDE, rp.two_terminal, [(5, 5), CORNERS, 0.9999], None, set()),
        (WIDE, rp.tutte_polynomial, [], None, set()),
        (WIDE, rp.atr, [], rp.AllTerminal(), {"bounds", "estimate"}),
        (TOO_WIDE, rp.atr, [0.9999], rp.AllTerminal(), {"enclose", "estimate"}),
        (TOO_WIDE, rp.atr, [0.7], rp.AllTerminal(), {"estimate"}),
        (TOO_WIDE, rp.node_reliability, [0.9999], rp.NodeConnectedness(), {"estimate"}),
    ],
)
def test_a_refusal_names_only_what_serves_the_call(G, index, arguments, measure, named):
    with pytest.raises(rp.LimitExceeded) as caught:
        index(G, *arguments, time_limit=30, memory_limit=1e8)
    assert set(re.findall(r"relpoly\.(\w+)", str(caught.value))) == named
    if "enclose" in named:
        assert rp.enclose(G, 0.9999, measure=measure, tolerance=1e-6).status == "tolerance"
    if "estimate" in named:
        assert rp.estimate(G, 0.9, measure=measure, samples=10, rng=1).value > 0


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
@pytest.mark.address_space
def test_under_ulimit_the_process_survives():
    script = """
import resource, psutil, networkx as nx, relpoly as rp
small = nx.grid_2d_graph(8, 8)
expected = rp.atr(small, workers=1)
limit = psutil.Process().memory_info().vms + 60_000_000
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
for G in nx.grid_2d_graph(14, 14), nx.grid_2d_graph(16, 16):
    for p in 0.9, None:
        try:
            rp.atr(G, p, memory_limit=1e12, method="joins")
        except rp.LimitExceeded as error:
            print("memory" in str(error))
print(rp.atr(small) == expected)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["True"] * 5, "")


@pytest.mark.parametrize(
    ("line", "folder", "names"),
    [
        ("0::/a/b", "a", ("memory.max", "memory.current", "inactive_file")),
        (
            "4:memory:/a/b",
            "memory/a",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ),
    ],
)
def test_a_containers_limit_is_read_at_every_level(tmp_path, line, folder, names):
    (tmp_path / "cgroup").write_text(f"3:cpu:/x\n{line}\n")
    for level, limit in ((tmp_path / folder, "1000"), (tmp_path / folder / "b", "max")):
        level.mkdir(parents=True)
        (level / names[0]).write_text(f"{limit}\n")
        (level / names[1]).write_text("700\n")
        (level / "memory.stat").write_text(f"anon 5\n{names[2]} 50\n")
    assert list(memory.cgroup_headroom(tmp_path / "cgroup", tmp_path)) == [350]


def test_the_default_limit_follows_the_free_memory(monkeypatch):
    monkeypatch.setattr(budget, "free_memory", lambda container: 20_000_000)
    with pytest.raises(rp.LimitExceeded, match="limit of 14 MB"):
        rp.atr(nx.grid_2d_graph(13, 13), 0.9, method="joins")


def test_a_memory_limit_overrides_the_containers_figures(monkeypatch):
    monkeypatch.setattr(budget, "free_memory", lambda container: 8e6 if container else 4e9)
    assert (Budget({}).memory, Budget({"memory_limit": 1e9}).memory) == (5.6e6, 1e9)


def test_calls_from_several_threads():
    def work(k):
        G = nx.grid_2d_graph(5 + k % 3, 6)
        return rp.atr(G), rp.edp(G, 0.9), rp.enclose(G, 0.9), rp.tutte_polynomial(G)

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(work, range(12))) == [work(k) for k in range(3)] * 4


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "shown", "drawn"),
    [(Terminal, None, True), (Terminal, False, False), (io.StringIO, None, False),
     (io.StringIO, True, True)],
)  # fmt: skip
@pytest.mark.parametrize("p", [None, 0.9])
def test_a_bar_is_for_people(monkeypatch, stream, shown, drawn, p):
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(sys, "stderr", stream())
    rp.atr(nx.grid_2d_graph(9, 9), p, progress=shown)
    assert ("%|" in sys.stderr.getvalue()) == drawn


def test_short_work_shows_no_bar(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(progress, "DELAY", 60)
    rp.atr(nx.grid_2d_graph(7, 7))
    assert sys.stderr.getvalue() == ""


@pytest.mark.address_space
def test_memory_stays_flat_over_ten_thousand_calls():
    # In this process, memory that other tests freed would hide a leak, and huge pages fake one.
    script = Path(__file__).with_name("many_calls.py")
    growth, ended = subprocess.check_output([sys.executable, script, "10000"]).split()
    assert int(ended) > 300
    assert int(growth) < 2_000_000


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_ctrl_c_stops_a_long_call_into_flint():
    terms = [1 + k * k % 997 for k in range(3000)]
    timer = threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        rp.Polynomial(terms).roots()
    children = [x for x in psutil.Process().children() if x.status() != psutil.STATUS_ZOMBIE]
    psutil.wait_procs([x for x in children if "-P" in x.cmdline()], timeout=5)
    assert not any("-P" in x.cmdline() for x in children if x.is_running())


def test_a_child_gives_the_same_answer_and_is_not_needed(monkeypatch):
    assert interruptibly(True, os.getpid) != os.getpid()
    assert interruptibly(True, divmod, 7, 2) == (3, 1)
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    assert interruptibly(True, os.getpid) == os.getpid()
