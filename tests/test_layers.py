"""Which modules may import which, as docs/contributing.md and docs/engine.md promise."""

import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "relpoly"
LAYERS = [  # from the bottom
    {"model", "runtime"},
    {"graphs"},
    {"exact", "_core"},
    {"inexact"},
    {"design", "lifetimes"},
    {"approx", "ports"},
    {"cli", "report", "plot", "io"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


def imports(folder):
    """The modules of the package that the sources under a folder import from."""
    found = set()
    for path in (PACKAGE / folder).rglob("*"):
        if path.suffix in (".py", ".pyx", ".pxd"):
            package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
            names = re.findall(r"^ *from (\S+) c?import", path.read_text("utf-8"), re.MULTILINE)
            found |= {resolve_name(name, package) for name in names}
    return {name.removeprefix("relpoly.") for name in found if name.startswith("relpoly.")}


@pytest.mark.parametrize("folder", sorted(LEVEL.keys() - {"_core"}))
def test_imports_point_down(folder):
    assert max(LEVEL[name.split(".")[0]] for name in imports(folder)) == LEVEL[folder]


@pytest.mark.parametrize("folder", ["exact/joins/compile", "exact/joins/replay"])
def test_the_compiler_and_the_replay_know_no_measure(folder):
    found = imports(folder)
    assert {name for name in found if name.startswith("model")} == {"model.errors"}
    assert {name for name in found if "rules" in name} <= {"exact.joins.rules._rule"}
