from libc.stdint cimport uint64_t

from relpoly.exact.classical._pieces cimport Pieces


cdef struct Node:
    int piece   # NO_PIECE once the node is folded away
    int degree
    int first   # its first half-edge, or -1
    bint queued
    # The depth-first search for blocks:
    int visit, low, entry, cursor
    bint marks_below


cdef struct Half:  # edge e has the halves 2e and 2e + 1
    int node
    int piece   # the edge's, with this end as the near pole
    int next, previous


cdef struct Block:
    int top  # its node nearest to the root
    int end  # its edges end here in `order`


cdef class Minor:
    # One connected graph without loops or parallel edges, whose nodes and edges are pieces.
    # It owns a reference to each.
    cdef Pieces pieces
    cdef bint all_terminal  # every node counts as marked, and any can be the root
    cdef bint plain_series  # series reductions spare the marked nodes
    cdef int size, alive, root
    cdef Node* nodes        # `size` long; `alive` of them are left
    cdef Half* halves
    cdef int* queue         # the nodes that may be reducible
    cdef int queued
    cdef int* pending       # half-edges or nodes that a search has yet to deal with
    cdef uint64_t seed
    # Set by `reduce`: the blocks, each before the one that it hangs from.
    cdef Block* blocks
    cdef int block_count
    cdef int* order         # one half of each edge, block by block
    cdef int* idle          # one half of each irrelevant edge
    cdef int idle_count

    cdef void clear(self) noexcept nogil
    cdef int add_node(self, int piece) noexcept nogil
    # `edge` is an unused edge number.
    cdef int link(self, int edge, int u, int v, int piece) except -1 nogil
    cdef int absorb(self, int node, int operation, int piece) except -1 nogil
    cdef int reduce(self) except -1 nogil
    cdef bint has_marks(self, int piece) noexcept nogil
    cdef bint stays_relevant(self, int half) except -1 nogil
    cdef int random_below(self, int limit) noexcept nogil

    cdef int _unlink(self, int half) noexcept nogil
    cdef void _enqueue(self, int node) noexcept nogil
    cdef int _fold(self, int node) except -1 nogil
    cdef int _find_blocks(self, int without) except -1 nogil
