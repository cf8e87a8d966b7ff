from relpoly.runtime._arena cimport Arena

from ._graph cimport Graph

# Whether a simple graph is planar.
cdef int is_planar(Arena arena, const Graph* graph) except -1 nogil
