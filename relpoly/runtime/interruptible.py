"""Runs a long call into FLINT in a child process, since nothing can stop it in this one."""

import io
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar, cast

from .polling import CHECK

Result = TypeVar("Result")

_POLL_SECONDS = 0.02
_CHILD = """
import pickle, sys
function, arguments = pickle.load(sys.stdin.buffer)
pickle.dump(function(*arguments), sys.stdout.buffer)
"""


def interruptibly(long: bool, function: Callable[..., Result], *arguments: Any) -> Result:
    """``function(*arguments)``, in a child if that could be ``long``, meaning a second or so.

    Ctrl-C and the time limit of the call under way end the child.
    """
    if long and sys.executable and not getattr(sys, "frozen", False):
        # If no child can run, the answer matters more than the means to stop it.
        with suppress(OSError, pickle.UnpicklingError, EOFError):
            return cast(Result, _in_a_child(function, arguments))
    return function(*arguments)


class _Polled(io.BufferedRandom):
    """A file that checks the time limit, since a pickle can have gigabytes."""

    def __init__(self, file: IO[bytes]) -> None:
        super().__init__(io.FileIO(file.fileno(), "r+", closefd=False))

    def write(self, data: Any) -> int:
        CHECK.get()()
        return super().write(data)

    def read(self, size: int | None = -1) -> bytes:
        CHECK.get()()
        return super().read(size)


def _in_a_child(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    with tempfile.TemporaryFile() as question, tempfile.TemporaryFile() as answer:
        with _Polled(question) as file:
            pickle.dump((function, arguments), file)
            file.seek(0)
        with subprocess.Popen(
            [sys.executable, "-P", "-c", _CHILD],
            stdin=question,
            stdout=answer,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        ) as child:
            try:
                while child.returncode is None:
                    CHECK.get()()
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(_POLL_SECONDS)
            finally:
                child.kill()
                child.wait()
        with _Polled(answer) as file:
            file.seek(0)
            return pickle.load(file)
