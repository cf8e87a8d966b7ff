"""Strongly connected components, by the path-based depth-first search (Gabow, 2000).

SciPy has them too, but importing it takes longer than most calls that need them.
"""

from relpoly.runtime._arena cimport Arena

import numpy as np


def strong_components(Arena arena not None, int n, const int[:, ::1] arcs):
    """For each node, a number that it shares with the nodes that it reaches and that reach it."""
    result = np.full(n, -1, dtype=np.int32)
    cdef int[::1] component = result
    cdef int* first = <int*>arena.take((5 * <size_t>n + arcs.shape[0]) * sizeof(int))
    cdef int* place = first + n     # in `open_nodes`, or -1 before a node is visited
    cdef int* path = place + n      # from the start of the search
    cdef int* open_nodes = path + n     # visited, and in no finished component
    cdef int* starts = open_nodes + n   # the places where the components on the path begin
    cdef int* following = starts + n    # [arcs]: `first` heads a list of each node's untried arcs
    cdef int start, v, arc, depth = 0, opened = 0, begun = 0
    with nogil:
        for v in range(n):
            first[v] = place[v] = -1
        for arc in range(arcs.shape[0]):
            following[arc], first[arcs[arc, 0]] = first[arcs[arc, 0]], arc
        for start in range(n):
            v = start
            while depth or place[v] < 0:
                if place[v] < 0:
                    place[v] = starts[begun] = opened
                    open_nodes[opened] = path[depth] = v
                    opened, begun, depth = opened + 1, begun + 1, depth + 1
                elif component[v] < 0:  # a cycle: all from v on is one component
                    while starts[begun - 1] > place[v]:
                        begun -= 1
                while depth and first[path[depth - 1]] < 0:
                    depth -= 1
                    if starts[begun - 1] == place[path[depth]]:
                        begun -= 1
                        while opened > starts[begun]:
                            opened -= 1
                            component[open_nodes[opened]] = path[depth]
                if depth:
                    arc = first[path[depth - 1]]
                    v, first[path[depth - 1]] = arcs[arc, 1], following[arc]
                arena.tick(30)
    arena.give(first)
    return result
