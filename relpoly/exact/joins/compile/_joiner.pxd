from libc.stdint cimport uint8_t, uint16_t, uint64_t

from relpoly.exact.joins.rules._rule cimport MAX_WIDTH, Rule, Table
from relpoly.runtime._arena cimport Arena
from relpoly.runtime._duet cimport Duet

from ._shard cimport Shard


cdef struct Rows:   # some of a table's
    const Table* table
    uint64_t* items     # [count]: guesses << 32 | row, sorted. NULL for every row in turn.
    size_t count
    uint16_t* depth     # [table.rows] if light pairs are dropped. Equal guesses are sorted by it.


cdef struct Switches:   # of one side of a join, by their bits in its keys
    int shared
    uint8_t shared_bit[MAX_WIDTH]   # [shared]: those that the other side has too
    int kept
    uint8_t kept_bit[MAX_WIDTH]     # [kept]: those that stay on the boundary
    uint8_t new_bit[MAX_WIDTH]      # [kept]: the same, in the keys of the result


cdef class Joiner(Duet):
    # Joins tables, and has its shards pass the terms of each step to a sink.
    cdef Arena arena
    cdef Rule rule              # holds the join under way
    cdef Shard first
    cdef Shard second           # takes half of a large join; None if no join is split
    cdef double large           # row pairs
    cdef bint threaded          # whether the second shard has a thread to itself
    cdef uint64_t lightest      # row pairs whose depths add up to more are dropped; 0 keeps all
    cdef const int* interior_at  # [nodes and switches]: orders the slots
    cdef double largest         # rows of the largest table

    cdef Rows left, right       # of the join under way
    cdef Switches left_switches, right_switches
    cdef int shards             # that share its rows: 1 or 2

    cdef bint precedes(self, int u, int v) noexcept nogil
    # Replaces `a` by its join with `b`, and frees both. The nodes and switches that are due at
    # `place` in the program become interior.
    cdef int join(self, Table* a, Table* b, int place) except -1 nogil

    cdef int _align_nodes(self, const Table* a, const Table* b, int place) except -1 nogil
    cdef int _align_switches(self, const Table* a, const Table* b, int place) except -1 nogil
    cdef int _sort(self, Rows* rows, const Table* other, const Switches* switches) except -1 nogil
    cdef int _sort_by_depth(self, Rows* rows, bint guessing) except -1 nogil
    cdef int _fill(self, Shard shard, bint both) except -1 nogil
    cdef int _cross(self, Rows a, Rows b, Shard shard, bint both) except -1 nogil
