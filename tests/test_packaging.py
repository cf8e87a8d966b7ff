"""What a clone says about itself."""

import shutil
import subprocess
import sys
from pathlib import Path

import relpoly as rp

ROOT = Path(__file__).parent.parent


def test_an_unbuilt_clone_says_how_to_build_it(tmp_path):
    unbuilt = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(ROOT / "relpoly", tmp_path / "relpoly", ignore=unbuilt)
    shutil.copy(ROOT / "setup.py", tmp_path)
    # Without the site module, no editable install can supply the kernels.
    script = f"import sys; sys.path += {sys.path[1:]!r}; import relpoly; relpoly.atr([(0, 1)])"
    command = [sys.executable, "-S", "-E", "-c", script]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    message = done.stderr.splitlines()[-1]
    assert message.startswith("ImportError: relpoly is being imported from the source")
    assert "pip install -e" in message


def test_the_citation_has_this_version():
    assert f"\nversion: {rp.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
