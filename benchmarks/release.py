"""The last release as a peer. It runs in a process of its own, in place of the checkout."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

COMMIT = "b108ef0"
VARIABLE = "RELPOLY_RELEASE"
CHECKOUT = Path(__file__).resolve().parent.parent


def location() -> Path:
    """A folder that holds the release's package, built. It is installed there on first use."""
    if given := os.environ.get(VARIABLE):
        if not Path(given, "relpoly").is_dir():
            raise SystemExit(f"{VARIABLE} must name a folder that holds the package relpoly")
        return Path(given).resolve()
    target = CHECKOUT / "build" / f"release-{COMMIT}-{sys.implementation.cache_tag}"
    if not target.is_dir():
        print(f"Installing commit {COMMIT} in {target}", file=sys.stderr, flush=True)
        target.parent.mkdir(exist_ok=True)
        try:
            _install(target)
        except (OSError, subprocess.CalledProcessError) as error:
            message = f"cannot install commit {COMMIT} ({error}); set {VARIABLE} to a built copy"
            raise SystemExit(message) from None
    return target


def _install(target: Path) -> None:
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        source, built = Path(folder, "source"), Path(folder, "built")
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=CHECKOUT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(source, filter="data")
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
        subprocess.run([*pip, built, source], check=True, stdout=sys.stderr)
        built.rename(target)  # so that a folder of this name is always complete


def import_from(folder: str) -> None:
    """Make ``import relpoly`` give the package in ``folder``, and nothing else from there."""
    sys.path.insert(0, folder)
    import relpoly

    sys.path.remove(folder)
    if Path(folder) not in Path(relpoly.__file__).parents:
        raise SystemExit(f"relpoly was imported from {relpoly.__file__}, and not from {folder}")
