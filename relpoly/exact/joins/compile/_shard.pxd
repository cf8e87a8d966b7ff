from libc.stdint cimport uint32_t, uint64_t

from relpoly.exact.joins.replay._sinks cimport Sink, Term
from relpoly.exact.joins.rules._rule cimport Table

from ._index cimport Index
from ._pairs cimport Taker

cdef enum:
    ENOUGH_TERMS = 2048     # passed on at a time
    MOST_ENTRIES = 1 << 30  # of a table, so that 32 bits number them


# In a shared join, a pair reaches its shard as a *letter*: the words of its key, and then one of
# these two.
cdef struct Single:     # the factors of its one term
    uint32_t left, right


cdef struct Several:    # its entries, which the sender has evaluated
    uint32_t first, size
    uint64_t used


cdef inline size_t letter_words(const Table* table) noexcept nogil:
    return table.words + (sizeof(Several) if table.several else sizeof(Single)) // sizeof(uint64_t)


cdef class Shard(Taker):
    # Builds a table, or the part of it whose keys were dealt to this shard, and passes the terms
    # of its rows to a sink.
    cdef Sink sink
    cdef Table table
    cdef Index index
    cdef uint32_t room          # rows that the index can hold
    cdef Term* terms            # not yet passed on
    cdef Term* next_term

    # A step of the sink, made by hand: any number of `emit`, then `finish`.
    cdef int emit(self, const Table* out, uint32_t to, uint32_t a, uint32_t b) except -1 nogil
    cdef int flush(self, uint32_t entries) except -1 nogil
    cdef int finish(self, const Table* out) except -1 nogil

    # Starts an empty table like `like`, with room for `rows` rows. It keeps the arrays of the last
    # one, unless they were taken away.
    cdef int open(self, const Table* like, size_t rows) except -1 nogil
    # As `take` does for a batch: finds or adds the row of each, and passes on their terms.
    cdef int read(self, const uint64_t* letters, size_t count, Sink sender) except -1 nogil

    cdef int _make_room(self, uint32_t more) except -1 nogil


cdef int require_size(size_t entries) except -1 nogil
