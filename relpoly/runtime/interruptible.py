"""Runs a long call into FLINT in a child process, since Ctrl-C cannot stop it in this one."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

Result = TypeVar("Result")

_CHILD = """
import pickle, sys
function, arguments = pickle.load(sys.stdin.buffer)
pickle.dump(function(*arguments), sys.stdout.buffer)
"""


def interruptibly(long: bool, function: Callable[..., Result], *arguments: Any) -> Result:
    """``function(*arguments)``, in a child if that could be ``long``, meaning a second or so."""
    if long and sys.executable and not getattr(sys, "frozen", False):
        try:
            child = subprocess.run(
                [sys.executable, "-P", "-c", _CHILD],
                input=pickle.dumps((function, arguments)),
                capture_output=True,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                check=True,
            )
            return cast(Result, pickle.loads(child.stdout))
        except (OSError, subprocess.CalledProcessError, pickle.UnpicklingError, EOFError):
            pass  # the answer matters more than the means to stop it
    return function(*arguments)
