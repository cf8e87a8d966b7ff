from libc.stdint cimport int64_t, uint32_t, uint64_t

from relpoly.graphs._graph cimport Graph
from relpoly.runtime._arena cimport Arena


cdef extern from "exact/subsets/bits.h" nogil:
    int count_bits(uint64_t x)
    int lowest_bit(uint64_t x)

cdef enum:
    LONGEST = 30        # the most free nodes in a scope
    SIZES = 32          # a table of costs has SIZES * SIZES entries: [fixed nodes][free nodes]


cdef struct Node:
    # A free node in the elimination forest. Its *scope* is the nodes outside its subtree that
    # are next to the subtree. Its *bag* is the scope and the node itself.
    int parent          # the first of its scope to be eliminated, or -1
    int child, sibling  # its first child and its parent's next child, or -1
    int size            # of `scope`
    int edges           # the first so many of `scope` are its own neighbours
    uint32_t fixed      # the fixed nodes of its scope
    int scope[LONGEST + 2]


cdef struct Forest:
    const Graph* graph          # of the free nodes
    const uint32_t* touches     # [nodes]: the fixed nodes that are next to each
    const double* costs         # of a bag
    Node* nodes
    int64_t* seen               # [nodes]: the last `clock` at which each was met
    int64_t clock
    double cost


cdef int init_forest(
    Arena arena, Forest* forest, const Graph* graph, const uint32_t* touches, const double* costs
) except -1 nogil
# The forest of an order. Its cost is infinite, and it is unfinished, if some scope is too long.
cdef int plant(Arena arena, Forest* forest, const int* order) except -1 nogil
