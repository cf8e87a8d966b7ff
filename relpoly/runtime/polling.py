"""Lets code that has no budget at hand, such as input validation, keep to the time limit."""

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from itertools import chain, islice
from operator import length_hint
from typing import TypeVar

Item = TypeVar("Item")

CHECK: ContextVar[Callable[[], None]] = ContextVar("check", default=lambda: None)
"""The ``check`` of the budget that this thread has entered."""

_STRIDE = 4096  # items between checks: a few milliseconds of Python


def polled(items: Iterable[Item]) -> Iterator[Item]:
    """The same items. Now and then it checks the time limit of the call under way."""
    if 0 < length_hint(items) <= _STRIDE:
        return iter(items)
    return chain.from_iterable(_strides(iter(items)))


def _strides(items: Iterator[Item]) -> Iterator[list[Item]]:
    check = CHECK.get()
    while stride := list(islice(items, _STRIDE)):
        yield stride
        if len(stride) == _STRIDE:
            check()
