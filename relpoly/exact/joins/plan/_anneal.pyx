"""Improves a join tree by simulated annealing.

A move rotates ((A, B), C) into ((A, C), B). Only the inner piece changes, so a move costs
a pass over four boundaries.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

from relpoly.graphs._containers cimport draw
from relpoly.graphs._graph cimport WIDEST

cdef double NEW_ROW = 1.0       # what storing a row costs, in row pairs
cdef double FLOOR = 0.05        # of the mean join: cheaper joins move freely
cdef int SLACK = 3              # how much wider than at the start a piece may get


cdef struct Piece:
    double rows
    int leaves
    int width
    int* boundary       # [room], in no order


cdef inline double estimate(const double* rows, int width, int leaves) noexcept nogil:
    return rows[width] if leaves > 60 else min(rows[width], <double>(1ULL << leaves))


cdef int find_boundaries(
    Arena arena, const Graph* graph, const Tree* tree, const double* rows, Piece* pieces
) except -1 nogil:
    # A node is on a piece's boundary unless all of its leaves lie in the piece's own stretch
    # of a walk through the tree.
    cdef int m = graph.leaves, n = graph.nodes, count = 1, i, j, side, v, at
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
        first[v], last[v], listed[v] = m, m if v == graph.pinned else 0, -1
    start[2 * m - 2] = 0
    for i in range(2 * m - 1):
        at = order[i]
        if at >= m:
            children = tree.children + 2 * (at - m)
            start[children[0]] = start[at]
            start[children[1]] = start[at] + pieces[children[0]].leaves
        else:
            for side in range(2):
                v = pieces[at].boundary[side] = graph.ends[2 * at + side]
                first[v], last[v] = min(first[v], start[at]), max(last[v], start[at])
    for i in range(2 * m - 2, -1, -1):
        at = order[i]
        piece = &pieces[at]
        piece.width = 2 if at < m else 0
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
        piece.rows = estimate(rows, piece.width, piece.leaves)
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


cdef double total_cost(const Tree* tree, const Piece* pieces) noexcept nogil:
    cdef double total = 0
    cdef int j
    for j in range(tree.joins):
        total += pieces[tree.children[2 * j]].rows * pieces[tree.children[2 * j + 1]].rows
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
    Arena arena, const Graph* graph, Tree* tree, int width, const double* rows, int sweeps,
    double heat, uint64_t* seed
) except -1 nogil:
    cdef int m = graph.leaves, room = min(width + SLACK, <int>WIDEST), sweep, j, count
    cdef size_t tree_bytes = 2 * <size_t>tree.joins * sizeof(int)
    cdef Piece* pieces = <Piece*>arena.take(2 * <size_t>m * sizeof(Piece))
    cdef int* boundaries = <int*>arena.take((room + 2) * <size_t>m * sizeof(int))
    cdef int* best = <int*>arena.take(tree_bytes)
    cdef unsigned char* flags = <unsigned char*>arena.take_zeros(graph.nodes)
    cdef int found[2 * WIDEST + 1]
    cdef int* inner
    cdef int* outer
    cdef int* moved
    cdef Piece* a
    cdef Piece* b
    cdef Piece* c
    cdef Piece* p
    cdef uint32_t bits
    cdef uint64_t state = seed[0]
    cdef double total, least = INFINITY, floor, temperature, old, new, new_rows
    cdef double sweep_time = (60.0 + 2 * width) * m

    for j in range(2 * m - 1):
        pieces[j].boundary = boundaries + (
            2 * <size_t>j if j < m else 2 * <size_t>m + <size_t>room * (j - m)
        )
    find_boundaries(arena, graph, tree, rows, pieces)
    for sweep in range(sweeps + 1):
        total = total_cost(tree, pieces)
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
            count = collect(c, flags, found, collect(a, flags, found, 0))
            flag(b, flags, 0)  # the outer boundary lies within those of A, B and C
            if count > room:
                continue
            new_rows = estimate(rows, count, a.leaves + c.leaves)
            old = a.rows * b.rows + p.rows * (c.rows + NEW_ROW)
            new = a.rows * c.rows + new_rows * (b.rows + NEW_ROW)
            if new - old <= (old + floor) * temperature * exponential(bits >> 2 | bits << 30):
                moved[0], outer[0] = outer[0], moved[0]
                p.rows, p.leaves, p.width = new_rows, a.leaves + c.leaves, count
                memcpy(p.boundary, found, count * sizeof(int))
        arena.tick(<long long>sweep_time)
    memcpy(tree.children, best, tree_bytes)
    seed[0] = state
    arena.give(flags)
    arena.give(best)
    arena.give(boundaries)
    arena.give(pieces)
    return (sweeps + 3) * sweep_time
