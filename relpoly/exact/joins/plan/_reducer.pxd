from relpoly.graphs._reduction cimport Reduction

from ._trees cimport Leaves, Tree


cdef class Reducer(Reduction):
    # Its pieces are those of `tree`. Once the core is found, `piece` has one for each core leaf.
    cdef Tree tree
    cdef int* hanging   # [variables]: the piece whose boundary is this node alone, or -1
    cdef int* number    # [variables]: in the core, or -1
    cdef int switched   # leaves with a switch. Their variables are held.

    # Returns the piece made of the components that are finished, or -1.
    cdef int reduce(self, const Leaves* leaves) except -2 nogil
    # What is left, numbered afresh.
    cdef int find_core(self, const Leaves* leaves, Leaves* core) except -1 nogil
    # Appends the core's tree, and returns its root.
    cdef int graft(self, const Tree* core) noexcept nogil

    cdef int find_traits(self, const Leaves* leaves, Leaves* core) except -1 nogil
    cdef int with_hanging(self, int piece, int u, int v) noexcept nogil
