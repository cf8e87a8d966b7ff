"""Pickles that carry a version, so that a later release can tell what they hold."""

from typing import Any

from .errors import InputError

_VERSIONS = (1,)


def reduced(value: object, version: int, *arguments: Any) -> tuple[Any, ...]:
    """What ``__reduce__`` returns for a value that its class makes again from ``arguments``."""
    return restored, (type(value), version, *arguments)


def restored(kind: type, version: int, *arguments: Any) -> Any:
    """Stored pickles name this function. A class that changes its arguments migrates here."""
    if version not in _VERSIONS:
        raise InputError(
            f"the pickle holds a {kind.__name__} of version {version}, which this relpoly does "
            "not know; a newer relpoly may read it"
        )
    return kind(*arguments)
