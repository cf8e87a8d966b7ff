import errno
import hashlib
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import relpoly as rp
from relpoly.exact.lanes import scheduling
from relpoly.inexact.montecarlo.orders import OrderJob
from relpoly.runtime import checkpoint, checkpoint_file
from relpoly.runtime.budget import Budget
from tests.runtime.jobs import Squares, run, squares

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

STORED = Path(__file__).parent / "stored" / "checkpoint_v1"
DIAMOND = [(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)]


def files(directory):
    return sorted(directory.glob("*/*.batches"))


@pytest.fixture
def lanes(monkeypatch):
    """The lanes that are evaluated."""
    evaluate, seen = scheduling._Job.__call__, []

    def watched(job, batch, budget):
        seen.extend(job.lanes_of(batch))
        return evaluate(job, batch, budget)

    monkeypatch.setattr(scheduling._Job, "__call__", watched)
    return seen


def test_version_1_opens(tmp_path, lanes):
    """If this fails, users' checkpoints no longer resume. Mend the code, not the fixture."""
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    job = Squares()
    assert run(job, 3, checkpoint=tmp_path) == squares(3)
    assert rp.atr(DIAMOND, checkpoint=tmp_path).coefficients("F") == (1, 5, 8, 0, 0, 0)
    paths = rp.two_terminal(DIAMOND, 1, 3, checkpoint=tmp_path)
    assert paths.coefficients("power") == (0, 0, 2, 2, -5, 2)
    assert rp.atr(DIAMOND, Fraction(1, 2), checkpoint=tmp_path) == Fraction(14, 32)
    assert rp.atr(DIAMOND, [0.5, 1.0], checkpoint=tmp_path).tolist() == [14 / 32, 1]
    assert job.ran == lanes == []


def every_kind_of_job(**limits):
    grid, measure = nx.grid_2d_graph(8, 8), rp.KTerminal([1, 3])
    return [
        rp.atr(grid, **limits),
        rp.edp(DIAMOND, weight={0: 1, 1: Fraction(1, 2), 2: 3, 3: 1}, **limits),
        rp.menc(DIAMOND, 0, 0.5, node_p=0.5, **limits),
        rp.node_reliability(nx.cycle_graph(5), **limits),
        rp.tutte_polynomial(DIAMOND, **limits),
        rp.chromatic_polynomial(DIAMOND, **limits),
        rp.domination(DIAMOND, **limits),
        rp.importance(DIAMOND, 0.5, measure=measure, **limits),
        rp.importance(DIAMOND, Fraction(1, 3), **limits),
        rp.estimate(DIAMOND, 0.5, samples=100, rng=1, **limits).value,
    ]


def test_version_1_opens_for_every_kind_of_job(tmp_path, lanes, monkeypatch):
    expected = every_kind_of_job()
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    lanes.clear()
    monkeypatch.delattr(OrderJob, "__call__")
    assert every_kind_of_job(checkpoint=tmp_path) == expected
    assert lanes == []


def test_version_1_opens_for_the_remaining_exact_jobs(tmp_path, lanes):
    shutil.copytree(STORED.with_name("checkpoint_more_v1"), tmp_path, dirs_exist_ok=True)
    half, petersen, kept = Fraction(1, 2), nx.petersen_graph(), {"checkpoint": tmp_path}
    own = {edge: Fraction(1, 3 + i) for i, edge in enumerate(DIAMOND)}
    sure = {edge: 1.0 if edge[0] == 0 else 0.5 for edge in petersen.edges}
    node_p = {0: 1, 1: half, 2: half, 3: 1}
    assert rp.unreliability(DIAMOND, [1e-3, 0.5], **kept)[1] == 0.5625
    assert rp.unreliability(DIAMOND, own, measure=rp.KTerminal([1, 3]), **kept) == Fraction(2, 21)
    assert rp.apc(DIAMOND, 0.5, **kept) == 0.640625
    assert rp.component_distribution(DIAMOND, half, **kept)[4] == Fraction(1, 32)
    assert rp.reachability(DIAMOND, 0, 0.5, **kept)[2] == 0.71875
    assert rp.pairwise(DIAMOND, half, **kept)[0, 1] == Fraction(21, 32)
    assert rp.atr(petersen, sure, **kept) == 0.38623046875
    assert rp.two_terminal(DIAMOND, 1, 3, half, node_p=node_p, **kept) == Fraction(3, 16)
    assert rp.minimum_domination(DIAMOND, **kept) == 1
    assert rp.atr(nx.complete_graph(9), 0.5, **kept) == 0.9647380076348782
    assert rp.add_links([*DIAMOND, (3, 4)], 1, p=0.5, **kept) == [(1, 4)]
    assert rp.atr(nx.barbell_graph(8, 1), 0.5, **kept) == 0.21953513360394883
    assert lanes == []


@pytest.mark.parametrize("threads", [1, 3])
def test_only_missing_batches_run_and_many_share_a_file(tmp_path, threads):
    run(Squares(), 20, threads, checkpoint=tmp_path)
    assert len(files(tmp_path)) < 5
    job = Squares()
    assert run(job, 30, threads, checkpoint=str(tmp_path)) == squares(30)
    assert sorted(job.ran) == list(range(20, 30))


def test_a_gap_is_filled_through_an_executor(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "_FILE_BYTES", 0)
    run(Squares(), 9, checkpoint=tmp_path)
    for path in files(tmp_path)[1::3]:
        path.unlink()
    with ThreadPoolExecutor(2) as pool:
        assert run(Squares(), 9, checkpoint=tmp_path, executor=pool) == squares(9)
    assert [int(path.name[:12]) for path in files(tmp_path)] == list(range(9))


def test_lanes_survive_a_change_of_width(tmp_path, lanes, monkeypatch):
    G = nx.grid_2d_graph(6, 6)
    monkeypatch.setattr(checkpoint, "_FILE_BYTES", 0)
    monkeypatch.setattr(scheduling, "_BATCH_SECONDS", 0)

    def with_width(width):
        monkeypatch.setattr(scheduling, "strips", lambda lanes, exact: (width,))
        lanes.clear()
        return rp.atr(G, checkpoint=tmp_path, workers=1)

    expected = with_width(16)
    assert len(lanes) > 48
    assert (with_width(24), lanes) == (expected, [])
    files(tmp_path)[2].unlink()  # lanes 32 to 47
    assert (with_width(24), lanes) == (expected, list(range(24, 48)))
    assert (with_width(8), lanes) == (expected, [])  # from pieces that overlap


def test_one_directory_serves_many_jobs_and_problems(tmp_path, lanes):
    G = nx.disjoint_union(nx.grid_2d_graph(4, 4), nx.wheel_graph(7))
    G.add_edge(0, 16)
    moved = nx.Graph(G)
    moved.remove_edge(0, 1)
    moved.add_edge(0, 5)
    calls = [
        lambda **limits: rp.atr(G, **limits),
        lambda **limits: rp.atr(moved, **limits),
        lambda **limits: rp.atr(G, 0.9, **limits),
        lambda **limits: rp.atr(G, 0.8, **limits),
        lambda **limits: rp.atr(G, 0.8, node_p=0.9, **limits),
        lambda **limits: rp.unreliability(G, 0.8, **limits),
        lambda **limits: list(rp.atr(G, [Fraction(1, 3), Fraction(2, 3)], **limits)),
        lambda **limits: rp.two_terminal(G, 1, 20, **limits),
        lambda **limits: rp.two_terminal(G, 5, 20, **limits),
        lambda **limits: rp.menc(G, 1, 0.5, **limits),
        lambda **limits: rp.menc(G, 5, 0.5, **limits),
        lambda **limits: rp.menc(G, 5, 0.5, weight={v: v for v in G}, **limits),
    ]
    expected = [call() for call in calls]
    assert [call(checkpoint=tmp_path) for call in calls] == expected
    lanes.clear()
    assert [call(checkpoint=tmp_path) for call in calls] == expected
    assert lanes == []


def test_an_estimate_resumes_with_its_seed_only(tmp_path, monkeypatch):
    def value(rng):
        G = nx.petersen_graph()
        return rp.estimate(G, 0.6, samples=2000, rng=rng, checkpoint=tmp_path).value

    first = value(1)
    assert value(2) != first
    monkeypatch.delattr(OrderJob, "__call__")
    assert value(1) == first


def test_every_cut_and_every_changed_byte_is_detected():
    data = checkpoint_file.encode("job", [checkpoint_file.Piece(0, 3, np.arange(3.0))])
    assert checkpoint_file.decode("job", data)[0].values.tolist() == [0, 1, 2]
    for at in range(len(data)):
        for bad in (data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :], data + b"\0"):
            with pytest.raises(checkpoint_file.Damaged):
                checkpoint_file.decode("job", bad)


@pytest.mark.parametrize(
    "edit", [(b"<f8", b"|O"), (b"[3]", b"[4]"), (b"[3]", b"[-1]"), (b'"stop":3', b'"stop":9')]
)
def test_a_wrong_header_is_detected_under_a_right_checksum(edit):
    data = checkpoint_file.encode("job", [checkpoint_file.Piece(0, 3, np.arange(3.0))])
    body = data[:-32].replace(*edit)
    with pytest.raises(checkpoint_file.Damaged):
        checkpoint_file.decode("job", body + hashlib.sha256(body).digest())


def test_a_damaged_file_is_recomputed_with_one_warning(tmp_path):
    run(Squares(), 1, checkpoint=tmp_path)
    (path,) = files(tmp_path)
    path.write_bytes(path.read_bytes()[:-40])
    job = Squares()
    with pytest.warns(UserWarning, match="damaged"):
        assert run(job, 1, checkpoint=tmp_path) == squares(1)
    assert run(job, 1, checkpoint=tmp_path) == squares(1)
    assert job.ran == [0]


def test_a_file_that_goes_bad_during_the_run_is_not_used(tmp_path):
    run(Squares(), 1, checkpoint=tmp_path)
    run(Squares(), 2, checkpoint=tmp_path)
    opened = checkpoint.Checkpoint(tmp_path, b"squares", Budget({}))
    files(tmp_path)[0].write_bytes(b"")
    with pytest.warns(UserWarning, match="damaged"):
        assert opened.get(range(1)) is None


@pytest.mark.parametrize("cause", ["version 2", "another problem"])
def test_a_foreign_file_is_neither_used_nor_destroyed(tmp_path, cause):
    run(Squares(), 1, checkpoint=tmp_path / "ours")
    run(Squares("cubes"), 1, checkpoint=tmp_path / "theirs")
    (path,), (other,) = files(tmp_path / "ours"), files(tmp_path / "theirs")
    later = path.read_bytes().replace(b"checkpoint 1", b"checkpoint 2")
    path.write_bytes(data := later if cause == "version 2" else other.read_bytes())
    job = Squares()
    with pytest.warns(UserWarning, match=cause):
        assert run(job, 1, checkpoint=tmp_path / "ours") == squares(1)
    assert job.ran == [0]
    assert path.read_bytes() == data


def test_an_unusable_directory_is_an_input_error(tmp_path):
    (tmp_path / "file").touch()
    for bad in (tmp_path / "file", tmp_path / "file" / "below", "", "a\0b"):
        with pytest.raises(rp.InputError, match="directory"):
            rp.atr(DIAMOND, checkpoint=bad)


def test_a_full_disk_does_not_cost_the_result(tmp_path, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "replace", full)
    with pytest.warns(UserWarning, match="No space"):
        assert run(Squares(), 3, checkpoint=tmp_path) == squares(3)
    assert list(tmp_path.glob("*/*")) == []


def test_what_is_finished_at_the_time_limit_is_kept(tmp_path):
    first, second = Squares(seconds=0.01), Squares()
    with pytest.raises(rp.LimitExceeded):
        run(first, 100, checkpoint=tmp_path, time_limit=0.2)
    assert run(second, 100, checkpoint=tmp_path) == squares(100)
    assert first.ran + second.ran == list(range(100))


def test_long_work_is_not_refused_when_it_can_go_by_instalments(tmp_path):
    with pytest.raises(rp.LimitExceeded):
        scheduling.refuse_if_hopeless(1e4, 0, "it", Budget({"time_limit": 1, "workers": 1}))
    scheduling.refuse_if_hopeless(1e4, 0, "it", Budget({"time_limit": 1, "checkpoint": tmp_path}))
    with pytest.raises(rp.LimitExceeded):
        scheduling.refuse_if_hopeless(1e12, 0, "it", Budget({"checkpoint": tmp_path}))


STALLS_AT_THE_FOURTH_BATCH = """
import sys, time, networkx as nx, relpoly as rp
from relpoly.exact.lanes import scheduling
evaluate = scheduling._Job.__call__
def slow(job, batch, budget):
    time.sleep([0, 0, 0.6, 600][batch])
    return evaluate(job, batch, budget)
scheduling._Job.__call__, scheduling._BATCH_SECONDS = slow, 0
rp.atr(nx.grid_2d_graph(8, 8), workers=1, checkpoint=sys.argv[1])
"""


def test_a_killed_run_resumes(tmp_path, lanes, monkeypatch):
    def stored():
        return sum(path.read_bytes().count(b'"start"') for path in files(tmp_path))

    with subprocess.Popen([sys.executable, "-c", STALLS_AT_THE_FOURTH_BATCH, tmp_path]) as process:
        try:
            deadline = time.monotonic() + 60
            while stored() < 3 and process.poll() is None and time.monotonic() < deadline:
                time.sleep(0.02)
        finally:
            process.kill()
    monkeypatch.setattr(scheduling, "_BATCH_SECONDS", 0)
    G = nx.grid_2d_graph(8, 8)
    resumed = rp.atr(G, checkpoint=tmp_path)
    rest = sorted(lanes)
    lanes.clear()
    assert resumed == rp.atr(G)
    assert rest == sorted(lanes)[3 * 32 :] != []
