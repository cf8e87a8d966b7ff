from libc.math cimport ldexp

from relpoly.runtime._arena cimport Arena

cdef enum:
    JOIN = -1           # in a program: join the two topmost tables
    DEPTH = 40          # a program's stack: the larger subtree goes first, so log2(leaves) + 1
    WIDTHS = 512        # columns of a Growth table; wider boundaries read the last
    MARKINGS = 5        # its rows: 0, 1, 2, 3, or more terminals inside a piece
    BOOSTS = 64         # rows and columns of `Growth.boost`
    # The ways of a node in a piece have a bit if some arc of the piece leads into it, and one if
    # some leads out. Shifted by OUTSIDE come the same two bits for the rest of the graph.
    IN = 1
    OUT = 2
    INSIDE = IN | OUT
    OUTSIDE = 2


cdef struct Traits:     # of a leaf, where links are one-way
    int ways[2]         # at each end
    int arcs            # its one-way links. Between two nodes, more than two act as two.
    int terminals       # each of which is counted in one leaf


cdef struct Leaves:     # see leaves.py
    int variables       # nodes, and then switches. Each is in some leaf.
    int nodes
    int count
    const int* ends         # [2 * count]
    const int* switch_of    # [count]: -1 for none. NULL without switches.
    int pinned          # a node that never leaves the boundary, or -1
    const Traits* traits    # [count], or NULL if every link is two-way


cdef struct Tree:
    # Pieces 0 .. leaves - 1 are the leaves, and piece leaves + j is join j.
    # In a finished tree the last join is the root.
    int leaves
    int joins
    int* children       # [2 * (leaves - 1)]


cdef struct Growth:
    # How a rule's tables grow with the width of their boundary.
    const double* rows      # [MARKINGS * WIDTHS]
    const double* entries   # [WIDTHS]: numbers that a row carries
    double agreement        # share of the row pairs that agree on one shared node
    # With one-way links. See `growth.OneWay`.
    const double* boost     # [BOOSTS * BOOSTS]
    double spread
    int needs
    bint token


cdef struct Survey:
    int width
    double pairs        # row pairs, over all joins
    double operations   # multiply-adds a lane
    double rows         # of the largest table
    double entries      # the most that are held at once


cdef inline int variables_of(const Leaves* leaves, int leaf, int* found) noexcept nogil:
    # Lists the one, two or three variables of a leaf.
    cdef int count = 1 + (leaves.ends[2 * leaf] != leaves.ends[2 * leaf + 1])
    found[0], found[1] = leaves.ends[2 * leaf], leaves.ends[2 * leaf + 1]
    if leaves.switch_of == NULL or leaves.switch_of[leaf] < 0:
        return count
    found[count] = leaves.switch_of[leaf]
    return count + 1


cdef inline double doubled(double rows, int switches) noexcept nogil:
    # Each switch on a boundary doubles the rows, and each shared one halves the pairs. The cap
    # keeps a product of two estimates finite.
    return min(ldexp(rows, min(switches, 500)), 1e148) if switches else rows


cdef inline int join(Tree* tree, int a, int b) noexcept nogil:
    # The piece made of a and b, either of which may be -1 for nothing.
    if a < 0 or b < 0:
        return max(a, b)
    tree.children[2 * tree.joins] = a
    tree.children[2 * tree.joins + 1] = b
    tree.joins += 1
    return tree.leaves + tree.joins - 1


cdef int init_tree(Arena arena, Tree* tree, int leaves) except -1 nogil
# Writes the tree in postfix order to program[2 * leaves - 1]: a leaf's number, or JOIN.
cdef int write_program(Arena arena, const Tree* tree, int* program) except -1 nogil
# Estimates a program's cost. `terminal[nodes]` may be NULL. If `interior_at[variables]` is not,
# it receives the place in the program where each variable leaves the boundary.
cdef int survey(
    Arena arena, const Leaves* leaves, const int* program, const Growth* growth,
    const unsigned char* terminal, int* interior_at, Survey* result
) except -1 nogil
# The tree that, for each variable in turn, joins all pieces that hold it.
cdef int tree_of_order(
    Arena arena, const Leaves* leaves, const int* order, Tree* tree
) except -1 nogil
