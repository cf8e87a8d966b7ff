from libc.stdint cimport uint32_t, uint64_t

from relpoly.exact.joins.replay._sinks cimport Sink, Term
from relpoly.exact.joins.rules._rule cimport TILE, Entries, Found

from ._pairs cimport Cursor, Pairs, Taker

cdef enum:
    MOST_SHARD_BITS = 8
    MOST_SHARDS = 1 << MOST_SHARD_BITS
    # Where rows have several entries, their number gives so many bits of the shard. Rows of one
    # size then lie together, and the processor can predict the loops over their entries.
    SIZE_BITS = 3


cdef struct Box:    # a growing buffer
    char* start
    char* next
    char* end


cdef class Outbox(Taker):
    # Takes one stretch of a shared join, and sorts its pairs into a box of letters for each shard.
    cdef Cursor stretch     # where it starts
    cdef int shard_bits
    cdef Box letters[MOST_SHARDS]
    # If rows have several entries, the outbox evaluates each pair as a row of its own.
    cdef Sink sink
    cdef uint32_t entries
    cdef Term* terms        # not yet passed on
    cdef Term* next_term
    cdef Found found
    cdef Entries entries_of[TILE]

    # Joins so many batches from the start of the stretch, in place of what it held.
    cdef int fill(self, Pairs pairs, double batches, int shard_bits) except -1 nogil

    cdef int _grow(self, Box* box, size_t more) except -1 nogil
    cdef int _take_several(self, uint64_t pairs) except -1 nogil
    cdef int _flush(self) except -1 nogil
