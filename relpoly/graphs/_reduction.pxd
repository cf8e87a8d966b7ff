from relpoly.runtime._arena cimport Arena

from ._containers cimport Adjacency


cdef class Reduction:
    # A graph whose edges are *pieces* of a network. It shrinks by pendant, series and parallel
    # reductions. A piece is a number here, and a subclass says what it stands for.
    cdef Arena arena
    cdef Adjacency graph
    cdef int* piece     # [edge of the graph]
    cdef char* held     # [nodes]: whether the node must stay
    cdef int* waiting   # [3 * nodes]: the nodes to look at. Each that leaves adds two at most.

    # Starts without edges. About `edges` are expected.
    cdef int open(self, int nodes, int edges) except -1 nogil
    cdef int link(self, int u, int v, int piece) except -1 nogil
    # Takes out nodes with one or two neighbours, until none is left. It starts from the first
    # `count` of `waiting`. Depth first, one piece grows along a chain. Otherwise the pieces of a
    # chain can pair up with their equals in size.
    cdef int shrink(self, int count, bint depth_first) except -1 nogil

    # A subclass supplies these four.
    # The piece that replaces two between the same nodes.
    cdef int parallel(self, int a, int b) except -1 nogil
    # The piece that replaces the only two at `v`, and that node.
    cdef int series(self, int a, int v, int b) except -1 nogil
    # Accounts for `v` and its only piece, which hangs from `anchor`.
    cdef int pendant(self, int piece, int v, int anchor) except -1 nogil
    # Accounts for a piece with both ends at `v`.
    cdef int loop(self, int piece, int v) except -1 nogil
