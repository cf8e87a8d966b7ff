from libc.stdint cimport uint64_t

from relpoly.runtime._arena cimport Arena

from ._trees cimport Growth, Leaves, Tree

# Replaces a tree of the given `width`, at most WIDEST, by the cheapest one met in `sweeps`
# passes of rotations that cool from `heat`.
# Returns the nanoseconds that the work is reckoned at.
cdef double anneal(
    Arena arena, const Leaves* leaves, Tree* tree, int width, const Growth* growth, int sweeps,
    double heat, uint64_t* seed
) except -1 nogil
