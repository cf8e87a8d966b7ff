"""Improves a join tree by simulated annealing.

A move rotates ((A, B), C) into ((A, C), B). Only the inner piece changes, so a move costs
a pass over four boundaries.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

from relpoly.graphs._containers cimport draw
from relpoly.graphs._graph cimport WIDEST

from ._trees cimport doubled, variables_of

cdef double NEW_ROW = 1.0       # what storing a row costs, in row pairs
cdef double FLOOR = 0.05        # of the mean join: cheaper joins move freely
cdef int SLACK = 3              # how much wider than at the start a piece may get


cdef struct Piece:
    double rows
    int leaves
    int width           # nodes and switches
    int switches
    int* boundary       # [room], in no order


cdef inline void estimate(const Leaves* leaves, const double* rows, Piece* piece) noexcept nogil:
    # Sets a piece's rows. Each edge at most doubles them.
    cdef int i
    piece.switches = 0
    for i in range(piece.width if leaves.switch_of != NULL else 0):
        piece.switches += piece.boundary[i] >= leaves.nodes
    piece.rows = rows[piece.width - piece.switches]
    if piece.leaves <= 60:
        piece.rows = min(piece.rows, <double>(1ULL << piece.leaves))
    piece.rows = doubled(piece.rows, piece.switches)


cdef inline double agreement(int nodes, const Piece* a, const Piece* b) noexcept nogil:
    # The share of row pairs that agree on the switches of both pieces.
    cdef int shared = 0, i, j
    if not (a.switches and b.switches):
        return 1
    for i in range(a.width):
        for j in range(b.width if a.boundary[i] >= nodes else 0):
            shared += a.boundary[i] == b.boundary[j]
    return 1.0 / <double>(1ULL << shared)


cdef inline double two_joins(
    int nodes, const Piece* a, const Piece* b, const Piece* both, const Piece* c
) noexcept nogil:
    # The cost of ((a, b), c).
    return a.rows * b.rows * agreement(nodes, a, b) + both.rows * (
        c.rows * agreement(nodes, both, c) + NEW_ROW
    )


cdef int find_boundaries(
    Arena arena, const Leaves* leaves, const Tree* tree, const double* rows, Piece* pieces
) except -1 nogil:
    # A node is on a piece's boundary unless all of its leaves lie in the piece's own stretch
    # of a walk through the tree.
    cdef int m = leaves.count, n = leaves.variables, count = 1, i, j, side, v, at
    cdef int* order = <int*>arena.take((4 * <size_t>m + 3 * <size_t>n) * sizeof(int))
    cdef int* start = order + 2 * m
    cdef int* first = start + 2 * m
    cdef int* last = first + n
    cdef int* listed = last + n
    cdef const int* children
    cdef Piece* piece
    cdef Piece* child

    order[0] = 2 * m - 2
    for i in range(2 * m - 1):
        if order[i] >= m:
            children = tree.children + 2 * (order[i] - m)
            order[count], order[count + 1] = children[0], children[1]
            count += 2
    for i in range(2 * m - 2, -1, -1):
        pieces[order[i]].leaves = 1
        if order[i] >= m:
            children = tree.children + 2 * (order[i] - m)
            pieces[order[i]].leaves = pieces[children[0]].leaves + pieces[children[1]].leaves
    for v in range(n):
        first[v], last[v], listed[v] = m, m if v == leaves.pinned else 0, -1
    start[2 * m - 2] = 0
    for i in range(2 * m - 1):
        at = order[i]
        if at >= m:
            children = tree.children + 2 * (at - m)
            start[children[0]] = start[at]
            start[children[1]] = start[at] + pieces[children[0]].leaves
        else:
            pieces[at].width = variables_of(leaves, at, pieces[at].boundary)
            for side in range(pieces[at].width):
                v = pieces[at].boundary[side]
                first[v], last[v] = min(first[v], start[at]), max(last[v], start[at])
    for i in range(2 * m - 2, -1, -1):
        at = order[i]
        piece = &pieces[at]
        piece.width = piece.width if at < m else 0
        for side in range(0 if at < m else 2):
            child = &pieces[tree.children[2 * (at - m) + side]]
            for j in range(child.width):
                v = child.boundary[j]
                if listed[v] != at and (
                    first[v] < start[at] or last[v] >= start[at] + piece.leaves
                ):
                    listed[v] = at
                    piece.boundary[piece.width] = v
                    piece.width += 1
        estimate(leaves, rows, piece)
    arena.give(order)
    return 0


cdef inline void flag(const Piece* piece, unsigned char* flags, unsigned char value) noexcept nogil:
    cdef const int* boundary = piece.boundary
    cdef int i
    for i in range(piece.width):
        flags[boundary[i]] = value


cdef inline int collect(
    const Piece* piece, unsigned char* flags, int* found, int count
) noexcept nogil:
    # Appends the flagged nodes of a boundary, and clears their flags.
    cdef const int* boundary = piece.boundary
    cdef int i, v
    for i in range(piece.width):
        v = found[count] = boundary[i]
        count += flags[v]
        flags[v] = 0
    return count


cdef double total_cost(int nodes, const Tree* tree, const Piece* pieces) noexcept nogil:
    cdef double total = 0
    cdef const Piece* a
    cdef const Piece* b
    cdef int j
    for j in range(tree.joins):
        a, b = &pieces[tree.children[2 * j]], &pieces[tree.children[2 * j + 1]]
        total += a.rows * b.rows * agreement(nodes, a, b)
        total += NEW_ROW * pieces[tree.leaves + j].rows
    return total


cdef inline double exponential(uint32_t bits) noexcept nogil:
    # Roughly exponential with mean 1, by exact operations only, so the same on every platform.
    cdef double value = (bits >> 24) / 256.0
    while bits & 1:
        value += 1
        bits >>= 1
    return 0.7 * value


cdef double anneal(
    Arena arena, const Leaves* leaves, Tree* tree, int width, const double* rows, int sweeps,
    double heat, uint64_t* seed
) except -1 nogil:
    cdef int m = leaves.count, room = min(width + SLACK, <int>WIDEST), sweep, j
    cdef size_t tree_bytes = 2 * <size_t>tree.joins * sizeof(int)
    cdef Piece* pieces = <Piece*>arena.take(2 * <size_t>m * sizeof(Piece))
    cdef int* boundaries = <int*>arena.take((room + 3) * <size_t>m * sizeof(int))
    cdef int* best = <int*>arena.take(tree_bytes)
    cdef unsigned char* flags = <unsigned char*>arena.take_zeros(leaves.variables)
    cdef int found[2 * WIDEST + 1]
    cdef int* inner
    cdef int* outer
    cdef int* moved
    cdef Piece* a
    cdef Piece* b
    cdef Piece* c
    cdef Piece* p
    cdef Piece rotated
    cdef uint32_t bits
    cdef uint64_t state = seed[0]
    cdef double total, least = INFINITY, floor, temperature, old, new
    cdef double sweep_time = (60.0 + 2 * width) * m * (1 if leaves.switch_of == NULL else 2)  # ns

    for j in range(2 * m - 1):
        pieces[j].boundary = boundaries + (
            3 * <size_t>j if j < m else 3 * <size_t>m + <size_t>room * (j - m)
        )
    find_boundaries(arena, leaves, tree, rows, pieces)
    for sweep in range(sweeps + 1):
        total = total_cost(leaves.nodes, tree, pieces)
        if total < least:
            least = total
            memcpy(best, tree.children, tree_bytes)
        if sweep == sweeps:
            break
        temperature = heat * (sweeps - 1 - sweep) / sweeps
        floor = FLOOR * least / m
        for j in range(tree.joins):
            bits = draw(&state)
            inner = tree.children + 2 * j + (bits & 1)
            outer = tree.children + 2 * j + (~bits & 1)
            if inner[0] < m:
                inner, outer = outer, inner
                if inner[0] < m:
                    continue
            moved = tree.children + 2 * (inner[0] - m) + (bits >> 1 & 1)
            a = &pieces[tree.children[2 * (inner[0] - m) + (~bits >> 1 & 1)]]
            b, c, p = &pieces[moved[0]], &pieces[outer[0]], &pieces[inner[0]]
            # The new piece keeps the nodes of A and C that B or the rest of the graph needs.
            flag(b, flags, 1)
            flag(&pieces[m + j], flags, 1)
            rotated.width = collect(c, flags, found, collect(a, flags, found, 0))
            flag(b, flags, 0)  # the outer boundary lies within those of A, B and C
            if rotated.width > room:
                continue
            rotated.leaves, rotated.boundary = a.leaves + c.leaves, found
            estimate(leaves, rows, &rotated)
            old = two_joins(leaves.nodes, a, b, p, c)
            new = two_joins(leaves.nodes, a, c, &rotated, b)
            if new - old <= (old + floor) * temperature * exponential(bits >> 2 | bits << 30):
                moved[0], outer[0] = outer[0], moved[0]
                rotated.boundary = <int*>memcpy(p.boundary, found, rotated.width * sizeof(int))
                p[0] = rotated
        arena.tick(<long long>sweep_time)
    memcpy(tree.children, best, tree_bytes)
    seed[0] = state
    arena.give(flags)
    arena.give(best)
    arena.give(boundaries)
    arena.give(pieces)
    return (sweeps + 3) * sweep_time
