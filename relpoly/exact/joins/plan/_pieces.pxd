# The pieces of a join tree with their boundaries listed, and the estimate of each one's rows.

from libc.stdint cimport uint8_t

from relpoly.runtime._arena cimport Arena

from ._trees cimport Growth, Leaves, Survey, Tree, doubled


cdef struct Piece:
    double rows
    int leaves
    int width           # nodes and switches
    int switches
    int* boundary       # [width], in no order
    # With one-way links:
    uint8_t* ways       # [width]: see `Traits`
    int arcs, terminals
    double plain_rows   # those without a token


# Returns every piece of a tree that is at most `room` wide, in one buffer.
cdef Piece* list_pieces(
    Arena arena, const Leaves* leaves, const Growth* growth, const Tree* tree, int room
) except NULL nogil

# Sets the `ways` of `piece`, which is made of a and b, and is joined with `sibling` to `parent`.
# `scratch[variables]` is all 0, before and after.
cdef void find_ways(
    Piece* piece, const Piece* a, const Piece* b, const Piece* sibling, const Piece* parent,
    uint8_t* scratch
) noexcept nogil
cdef void estimate_one_way(const Leaves* leaves, const Growth* growth, Piece* piece) noexcept nogil
cdef double agreement(
    const Leaves* leaves, const Growth* growth, const Piece* a, const Piece* b
) noexcept nogil

# Corrects a survey for the directions of the links, which `survey` does not see.
cdef int survey_ways(
    Arena arena, const Leaves* leaves, const Growth* growth, const Tree* tree, Survey* result
) except -1 nogil


cdef inline void estimate(const Leaves* leaves, const Growth* growth, Piece* piece) noexcept nogil:
    cdef int i
    piece.switches = 0
    for i in range(piece.width if leaves.switch_of != NULL else 0):
        piece.switches += piece.boundary[i] >= leaves.nodes
    if leaves.traits != NULL:
        estimate_one_way(leaves, growth, piece)
    else:
        piece.rows = bounded(growth.rows[piece.width - piece.switches], piece.leaves, piece)


cdef inline double bounded(double rows, int edges, const Piece* piece) noexcept nogil:
    # Each edge at most doubles the rows.
    if edges <= 60:
        rows = min(rows, <double>(1ULL << edges))
    return doubled(rows, piece.switches)


cdef inline double pairs_of(
    const Leaves* leaves, const Growth* growth, const Piece* a, const Piece* b
) noexcept nogil:
    cdef double pairs = a.rows * b.rows
    if leaves.traits == NULL and not (a.switches and b.switches):
        return pairs
    if growth.token:  # which at most one row of a pair has
        pairs = a.rows * b.plain_rows + a.plain_rows * b.rows
    return max(pairs * agreement(leaves, growth, a, b), a.rows, b.rows)
