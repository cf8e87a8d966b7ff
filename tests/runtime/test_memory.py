"""The free memory of a container, read from made-up control groups."""

import pytest

import relpoly as rp
from relpoly.runtime import memory

V2 = {"memory.max": 1000, "memory.high": "max", "memory.current": 990}
V1 = {"memory.limit_in_bytes": 1000, "memory.usage_in_bytes": 990}
STAT_2 = {"memory.stat": "anon 90\nfile 900\nshmem 50\ninactive_file 250\nactive_file 600"}
STAT_1 = {"memory.stat": "active_file 1\ntotal_inactive_file 250\ntotal_active_file 600"}


@pytest.mark.parametrize(
    ("line", "folder", "files", "room"),
    [
        ("0::/a", "a", V2 | STAT_2, [860]),
        ("0::/", "", V2 | STAT_2 | {"memory.high": 500}, [360]),
        ("0::/a", "a", V2 | STAT_2 | {"memory.max": "max", "memory.high": 500}, [360]),
        ("0::/a", "a", V2 | STAT_2 | {"memory.max": "max"}, []),
        ("0::/a", "a", V2, [10]),
        ("0::/a", "a", {"memory.max": 1000}, [1000]),
        ("4:memory:/a", "memory/a", V1 | STAT_1, [860]),
        ("4:memory:/docker/hidden", "memory", V1, [10]),
        ("4:cpu,memory:/a", "cpu,memory/a", V1 | STAT_1, [860]),
        ("4:memory,cpu:/a", "cpu,memory/a", V1 | STAT_1, [860]),
        ("4:cpu:/a", "memory/a", V1, []),
    ],
)
def test_headroom(tmp_path, line, folder, files, room):
    (tmp_path / "cgroup").write_text(f"{line}\n")
    (tmp_path / folder).mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (tmp_path / folder / name).write_text(f"{content}\n")
    assert list(memory.cgroup_headroom(tmp_path / "cgroup", tmp_path)) == room


def test_the_user_can_say_what_is_free(monkeypatch):
    monkeypatch.setattr(memory, "cgroup_headroom", lambda *paths: [8 << 20])
    monkeypatch.setenv("RELPOLY_FREE_MEMORY", "3e8")
    assert memory.free_memory() == 300_000_000
    for text in ("plenty", "0", "nan", "inf"):
        monkeypatch.setenv("RELPOLY_FREE_MEMORY", text)
        with pytest.raises(rp.InputError, match="RELPOLY_FREE_MEMORY must be"):
            memory.free_memory()
