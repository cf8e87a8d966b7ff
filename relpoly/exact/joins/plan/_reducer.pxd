from relpoly.graphs._containers cimport Adjacency
from relpoly.runtime._arena cimport Arena

from ._trees cimport Leaves, Tree


cdef class Reducer:
    cdef Arena arena
    cdef Tree tree
    cdef Adjacency adjacency
    cdef int* piece     # [edge of the adjacency], and later [leaf of the core]
    cdef int* hanging   # [variables]: the piece whose boundary is this node alone, or -1
    cdef char* held     # [variables]: whether it is in a leaf with a switch
    cdef int* number    # [variables]: in the core, or -1
    cdef int switched   # such leaves

    # Returns the piece made of the components that are finished, or -1.
    cdef int reduce(self, const Leaves* leaves) except -2 nogil
    # What is left, numbered afresh.
    cdef int find_core(self, const Leaves* leaves, Leaves* core) except -1 nogil
    # Appends the core's tree, and returns its root.
    cdef int graft(self, const Tree* core) noexcept nogil

    cdef int add(self, int u, int v, int piece) except -1 nogil
    cdef int find_traits(self, const Leaves* leaves, Leaves* core) except -1 nogil
    cdef int with_hanging(self, int piece, int u, int v) noexcept nogil
