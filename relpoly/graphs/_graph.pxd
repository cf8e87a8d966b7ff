# A graph as the planners see it.

cdef enum:
    WIDEST = 60         # the most nodes on a boundary, or in a bag, that any planner considers


cdef struct Graph:
    int nodes
    int leaves          # its edges, which are the leaves of a join tree
    const int* ends     # [2 * leaves]; every node is the end of some leaf
    int pinned          # a node that never leaves the boundary, or -1
