from libc.stdint cimport uint64_t

from relpoly.runtime._arena cimport Arena

from ._containers cimport Adjacency
from ._graph cimport Graph

# Each takes a simple graph and fills order[nodes]. They return the nanoseconds that the work
# is reckoned at. Minimum fill gives up, with order[0] = -1, once it is too wide for the engine.
cdef double min_fill_order(
    Arena arena, const Graph* graph, uint64_t* seed, int* order
) except -1 nogil
cdef double sweep_order(
    Arena arena, const Graph* graph, int start, uint64_t* seed, int* order
) except -1 nogil

# Fills a fresh adjacency with the graph's edges.
cdef int load(Arena arena, const Graph* graph, Adjacency* adjacency) except -1 nogil
