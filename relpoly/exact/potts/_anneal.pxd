from libc.stdint cimport uint64_t

from relpoly.runtime._arena cimport Arena

from ._forest cimport Forest


# Rewrites the order that `forest` was planted from, in about `effort` nanoseconds. The new
# order is usually cheaper, but not always.
cdef int anneal(
    Arena arena, int level, const Forest* forest, int fixed, int* order, double effort,
    uint64_t seed
) except -1 nogil
