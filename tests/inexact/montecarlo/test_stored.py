"""What earlier versions stored. If it fails to open, mend the code and not the fixture."""

import pickle
import shutil
from pathlib import Path

import networkx as nx
import pytest

import relpoly as rp
from relpoly.inexact.montecarlo.cuts import CutJob
from relpoly.inexact.montecarlo.orders import MixedJob, OrderJob
from relpoly.inexact.montecarlo.strata import TrialJob

STORED = Path(__file__).parent / "stored"
RELEASED = Path(__file__).parents[2] / "runtime/stored/checkpoint_rare_v1"


@pytest.fixture
def no_sampling(monkeypatch):
    for job in (CutJob, MixedJob, OrderJob, TrialJob):
        monkeypatch.setattr(job, "__call__", lambda *_: pytest.fail("a batch was drawn again"))


def with_groups(**limits):
    groups = [rp.Group(1 - 1e-4, edges=[(0, 1), (0, 4)]), rp.Group(1 - 1e-9, nodes=[7])]
    keywords = {"measure": rp.DisconnectedPairs(), "groups": groups, "samples": 1000, "rng": 1}
    return rp.estimate(nx.petersen_graph(), [0.5, 0.999], **keywords, **limits)


def test_the_cuts_of_the_first_release_are_used(tmp_path, no_sampling):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    result = rp.estimate(nx.petersen_graph(), 1 - 1e-6, samples=1000, rng=1, checkpoint=tmp_path)
    assert result.unreliability == pytest.approx(1.0000343145880885e-17, rel=1e-13, abs=0)
    low, high = result.unreliability_interval()
    assert low < rp.unreliability(nx.petersen_graph(), 1e-6) < high < 1.03 * low


def test_mixed_orders_and_trials_of_version_1_are_used(tmp_path, no_sampling):
    shutil.copytree(STORED / "checkpoint_strata_v1", tmp_path, dirs_exist_ok=True)
    found = with_groups(checkpoint=tmp_path).unreliability
    assert found == pytest.approx([0.43885685289171, 2.228196318501776e-08], rel=1e-12, abs=0)


def test_a_pickle_keeps_the_upper_end_of_its_interval():
    # Between the sides of a 6×30 grid at q = 0.01. The cuts gave the estimate and the lower end.
    result = pickle.loads((STORED / "estimate_with_upper_v1.pickle").read_bytes())
    assert result.unreliability_interval() == pytest.approx(
        (3.321677707291473e-11, 2.6459739217373124e-06), rel=1e-9, abs=0
    )
