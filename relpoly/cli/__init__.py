"""The ``relpoly`` command. Nothing heavy is imported until the arguments are known to be good."""

import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from ..model.errors import LimitExceeded, RelpolyError, RelpolyWarning
from .messages import UsageError, tell
from .parser import parse

__all__ = ["main"]

_FAILED, _USAGE, _LIMIT, _INTERRUPTED = 1, 2, 3, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on ``argv``, by default that of the process. Returns the exit status."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", RelpolyWarning)
            warnings.showwarning = partial(_show_once, set())
            _run(sys.argv[1:] if argv is None else argv)
            sys.stdout.flush()
        return 0
    except BrokenPipeError:
        _discard_output()
        return 0
    except KeyboardInterrupt:
        return _fail("interrupted", _INTERRUPTED)
    except UsageError as error:
        return _fail(error, _USAGE)
    except LimitExceeded as error:
        return _fail(error, _LIMIT)
    except MemoryError:
        return _fail("the system has no more memory to give", _LIMIT)
    except (RelpolyError, ImportError) as error:
        return _fail(error, _FAILED)
    except OSError as error:
        _discard_output()
        return _fail(error, _FAILED)
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        advice = "please report it; python -X dev -m relpoly shows the traceback"
        return _fail(f"a fault in relpoly ({type(error).__name__}: {error}); {advice}", _FAILED)


def _run(argv: Sequence[str]) -> None:
    try:
        args = parse(argv)
    except SystemExit:  # after --help or --version
        return
    from .running import run

    run(args)


def _show_once(shown: set[str], message: object, category: type, *_: object, **__: object) -> None:
    if str(message) not in shown:
        shown.add(str(message))
        tell("note" if issubclass(category, RelpolyWarning) else "warning", message)


def _fail(message: object, status: int) -> int:
    tell("error", message)
    return status


def _discard_output() -> None:
    """Or Python would try again to flush it at exit, and complain."""
    with suppress(OSError, ValueError):
        descriptor = sys.stdout.fileno()
        with open(os.devnull, "wb") as sink:
            os.dup2(sink.fileno(), descriptor)
