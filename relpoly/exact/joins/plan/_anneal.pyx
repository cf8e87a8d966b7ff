"""Improves a join tree by simulated annealing.

A move rotates ((A, B), C) into ((A, C), B). Only the inner piece changes, so a move costs
a pass over four boundaries.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

from relpoly.graphs._containers cimport RUN_TO_EXPONENTIAL, draw
from relpoly.graphs._graph cimport WIDEST

from ._pieces cimport Piece, estimate, find_ways, list_pieces, pairs_of

cdef double NEW_ROW = 1.0       # what storing a row costs, in row pairs
cdef double FLOOR = 0.05        # of the mean join: cheaper joins move freely
cdef int SLACK = 3              # how much wider than at the start a piece may get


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


cdef double total_cost(
    const Leaves* leaves, const Growth* growth, const Tree* tree, const Piece* pieces
) noexcept nogil:
    cdef double total = 0
    cdef const Piece* a
    cdef const Piece* b
    cdef int j
    for j in range(tree.joins):
        a, b = &pieces[tree.children[2 * j]], &pieces[tree.children[2 * j + 1]]
        total += pairs_of(leaves, growth, a, b)
        total += NEW_ROW * pieces[tree.leaves + j].rows
    return total


cdef inline double exponential(uint32_t bits) noexcept nogil:
    # Roughly exponential with mean 1, by exact operations only, so the same on every platform.
    cdef double value = (bits >> 24) / 256.0
    while bits & 1:
        value += 1
        bits >>= 1
    return RUN_TO_EXPONENTIAL * value


cdef double anneal(
    Arena arena, const Leaves* leaves, Tree* tree, int width, const Growth* growth, int sweeps,
    double heat, uint64_t* seed
) except -1 nogil:
    cdef int m = leaves.count, room = min(width + SLACK, <int>WIDEST), sweep, j
    cdef size_t tree_bytes = 2 * <size_t>tree.joins * sizeof(int)
    cdef Piece* pieces = list_pieces(arena, leaves, growth, tree, room)
    cdef int* best = <int*>arena.take(tree_bytes)
    cdef unsigned char* flags = <unsigned char*>arena.take_zeros(leaves.variables)
    cdef int found[2 * WIDEST + 1]
    cdef unsigned char ways[WIDEST]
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
    cdef double sweep_time = (60.0 + 2 * width) * m  # ns

    sweep_time *= 1 + (leaves.switch_of != NULL) + 2 * (leaves.traits != NULL)
    for sweep in range(sweeps + 1):
        total = total_cost(leaves, growth, tree, pieces)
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
            if leaves.traits != NULL:
                rotated.ways = ways
                find_ways(&rotated, a, c, b, &pieces[m + j], flags)
            estimate(leaves, growth, &rotated)
            old = pairs_of(leaves, growth, a, b) + pairs_of(leaves, growth, p, c) + NEW_ROW * p.rows
            new = pairs_of(leaves, growth, a, c) + pairs_of(leaves, growth, &rotated, b)
            new += NEW_ROW * rotated.rows
            if new - old <= (old + floor) * temperature * exponential(bits >> 2 | bits << 30):
                moved[0], outer[0] = outer[0], moved[0]
                rotated.boundary = <int*>memcpy(p.boundary, found, rotated.width * sizeof(int))
                if leaves.traits != NULL:
                    rotated.ways = <unsigned char*>memcpy(p.ways, ways, rotated.width)
                p[0] = rotated
        arena.tick(<long long>sweep_time)
    memcpy(tree.children, best, tree_bytes)
    seed[0] = state
    arena.give(flags)
    arena.give(best)
    arena.give(pieces)
    return (sweeps + 3) * sweep_time
