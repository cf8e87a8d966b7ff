from libc.stdint cimport uint64_t

from relpoly.exact.joins.replay._sinks cimport Term
from relpoly.exact.joins.rules._rule cimport TILE, Entries, Found

from ._pairs cimport Cursor, Taker

cdef enum:
    MOST_SHARD_BITS = 8
    MOST_SHARDS = 1 << MOST_SHARD_BITS


cdef struct Box:    # a growing buffer
    char* start
    char* next
    char* end


cdef class Outbox(Taker):
    # Takes one stretch of a shared join, and sorts its pairs into a box of letters for each shard.
    cdef Cursor stretch     # where it starts
    cdef int shard_bits
    cdef Box letters[MOST_SHARDS]
    cdef Box terms[MOST_SHARDS]     # if rows have several entries
    cdef Found found
    cdef Entries entries[TILE]      # of the rows in `found`
    cdef Term* scratch      # for the terms that a rule writes

    cdef void empty(self, int shard_bits) noexcept nogil

    cdef int _grow(self, Box* box, size_t more) except -1 nogil
    cdef int _take_several(self, uint64_t pairs) except -1 nogil
