from cpython.object cimport PyObject
from libc.stdint cimport uint32_t

from relpoly.exact.joins.replay._sinks cimport Sink
from relpoly.exact.joins.rules._rule cimport Table
from relpoly.runtime._arena cimport Arena
from relpoly.runtime._team cimport Team

from ._outbox cimport MOST_SHARDS
from ._pairs cimport Pairs
from ._shard cimport Shard

cdef enum:
    MOST_OUTBOXES = 512


cdef class Crew(Team):
    # Shares the large joins of one run of the compiler among threads.
    cdef double large           # the least work of a join that is shared, in terms
    cdef int workers
    cdef double room            # bytes for the letters of a round
    cdef list kept              # the shards and the outboxes, which serve join after join
    cdef list arenas            # theirs
    cdef PyObject* shard[MOST_SHARDS]
    cdef PyObject* outbox[MOST_OUTBOXES]
    cdef uint32_t first_row[MOST_SHARDS]    # of each shard, in the whole table
    cdef uint32_t first_entry[MOST_SHARDS]

    # Of the join under way:
    cdef Arena arena
    cdef Sink sink
    cdef Pairs pairs
    cdef Table* out
    cdef int members, shard_bits, outboxes, phase
    cdef size_t likely_rows     # of a shard; 0 once the shards are open
    cdef double batches         # for one outbox
    cdef double done            # the share of the pairs that have been joined

    cdef int close(self) except -1      # frees its memory
    # Makes the rows of a step that the sink has begun. About `rows` are expected.
    cdef int fill(self, Pairs pairs, Sink sink, size_t rows) except -1
    # Puts them in `out`, which the rule has described, and ends the step.
    cdef int collect(self, Table* out) except -1

    cdef int _hire(self, int shards, int outboxes) except -1
    cdef int _run(self, int phase, int tasks) except -1
    cdef int _read(self, Shard shard, int number) except -1 nogil
    cdef int _deliver(self, Shard shard, int number) except -1 nogil
