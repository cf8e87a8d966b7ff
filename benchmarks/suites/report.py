"""The command's report, from the file to the page."""

import io
from collections.abc import Callable
from contextlib import redirect_stderr
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import relpoly as rp
from benchmarks.case import Case
from relpoly.cli import main

MOST_BYTES = 5_000_000


def _net6() -> Path:
    wntr = find_spec("wntr")
    assert wntr is not None and wntr.origin is not None
    return Path(wntr.origin).parent / "library/networks/Net6.inp"


def _report() -> Callable[[], bytes]:
    def run() -> bytes:
        with TemporaryDirectory() as folder, redirect_stderr(io.StringIO()):
            page = Path(folder) / "report.html"
            main(["report", str(_net6()), "-p", "0.999", "-o", str(page)])
            return page.read_bytes()

    return run


def _is_whole(page: bytes, _: None) -> bool:
    """No part is missing, the file is small enough, and its loss is the library's."""
    G = rp.read_graph(_net6(), directed=True)
    served = rp.ConnectedNodes(G.graph["sources"], "demand")
    loss = rp.unreliability(G, 0.001, measure=served, directed="one_way")
    text = page.decode()
    return (
        len(page) < MOST_BYTES and "could not be computed" not in text and f">{loss:.3%}<" in text
    )


CASES = [
    Case(
        "the whole report, Net6",
        _report,
        seconds=30,
        check=_is_whole,
        remark=lambda page: f"a file of {len(page) / 1e6:.2f} MB; the target is under 5 MB",
    )
]
