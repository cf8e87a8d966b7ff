from libc.stdint cimport uint32_t, uint64_t

from relpoly.exact.joins.replay._sinks cimport Sink, Term
from relpoly.exact.joins.rules._rule cimport Batch, Rule, Table
from relpoly.runtime._arena cimport Arena

from ._index cimport Index

cdef enum:
    ENOUGH_TERMS = 2048     # passed on at a time
    MOST_ENTRIES = 1 << 30  # of a table, so that 32 bits number them


cdef class Shard:
    # Builds the rows of a table whose keys were dealt to it, and passes their terms to a sink.
    # Shard 0 takes every row, unless a join is split. One thread uses a shard at a time.
    cdef Arena arena
    cdef Sink sink
    cdef Rule rule
    cdef int number
    cdef Table table
    cdef Index index
    cdef uint32_t room          # rows that the index can hold
    cdef Term* terms            # not yet passed on
    cdef Term* next_term
    cdef Batch* batch           # of the thread that starts with this shard
    cdef double pairs           # of rows, made by that thread so far

    # A step of the sink, made by hand: any number of `emit`, then `finish`.
    cdef int emit(self, const Table* out, uint32_t to, uint32_t a, uint32_t b) except -1 nogil
    cdef int flush(self, uint32_t entries) except -1 nogil
    cdef int finish(self, const Table* out) except -1 nogil

    # Starts an empty table like `like`. All the shards together expect `rows` rows.
    cdef int open(self, const Table* like, size_t rows, int shards) except -1 nogil
    # Finds or adds the row that each of the batch's `pairs` gives, and passes on their terms.
    cdef int take(self, const Batch* batch, uint64_t pairs) except -1 nogil
    # Finishes the other shard, and puts its rows after these.
    cdef int append(self, Shard other) except -1 nogil
