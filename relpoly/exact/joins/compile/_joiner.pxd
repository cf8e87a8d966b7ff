from libc.stdint cimport uint32_t, uint64_t

from relpoly.runtime._arena cimport Arena
from relpoly.runtime._duet cimport Duet

from ._shard cimport Shard
from ._tables cimport Table
from ._tile cimport Layout, Shape, Tile
from ._tokens cimport Operand, Pairing


cdef struct Rows:   # some of a table's
    const Table* table
    uint64_t* items             # group << 32 | row; NULL for every row in turn
    size_t count


cdef class Joiner(Duet):
    # Joins tables, and has its shards pass the terms of each step to a sink.
    cdef Arena arena
    cdef Shard first
    cdef Shard second           # takes half of a large join; None if no join is split
    cdef double large           # row pairs
    cdef bint threaded          # whether the second shard has a thread to itself
    cdef int level              # of the vector code
    cdef Layout layout
    cdef int tokens             # the most that a row carries
    cdef bint counting          # whether a closed block is a factor z
    cdef uint64_t lightest      # row pairs whose depths add up to more are dropped; 0 keeps all
    cdef const int* interior_at  # [nodes]: orders the slots
    cdef double largest         # rows of the largest table

    cdef Rows left, right       # of the join under way
    cdef Table out              # its result, but for the rows
    cdef Shape shape
    cdef Pairing pairing

    cdef void prepare(self, bint marks, bint mortal, int closing, int width) noexcept
    cdef bint precedes(self, int u, int v) noexcept nogil
    cdef int words(self, int width) noexcept nogil
    # Replaces `a` by its join with `b`, and frees both. The nodes due at `place` in the
    # program become interior. When counting, b's numbers come in a layer for each power of z.
    cdef int join(self, Table* a, Table* b, int place, bint may_finish) except -1 nogil

    cdef int _align(self, const Table* a, const Table* b, int place, Table* out) except -1 nogil
    cdef uint64_t* _grouped(self, const Table* table, const Table* other) except NULL nogil
    cdef int _fill(self, Shard shard, bint both) except -1 nogil
    cdef int _cross(self, Rows a, Rows b, Shard shard, bint both) except -1 nogil
    cdef int _take(
        self, Shard shard, const Tile* tile, int count, const uint32_t* a_rows,
        const Operand* left, uint32_t b_row
    ) except -1 nogil
