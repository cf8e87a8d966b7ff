"""Which version of the vector loops runs. All versions give the same results."""

from ._cpu import supported_level

LEVEL = supported_level()
"""0 for portable code, 1 for AVX2, 2 for AVX-512. Tests lower it."""


def vector_level() -> int:
    return LEVEL
