from relpoly.exact.joins.rules._rule cimport Rule, Table
from relpoly.runtime._arena cimport Arena

from ._crew cimport Crew
from ._pairs cimport Pairs
from ._pruner cimport Pruner
from ._shard cimport Shard


cdef class Joiner:
    # Joins tables, and passes the terms of each step to a sink.
    cdef Arena arena
    cdef Rule rule              # holds the join under way
    cdef Pairs pairs            # of that join
    cdef Shard shard            # makes the tables that are not shared
    cdef double large           # the least work of a join that is shared, in terms
    cdef Crew crew              # makes those tables; None until the first
    cdef Pruner pruner          # None keeps every pair
    cdef const int* interior_at  # [nodes and switches]: orders the slots
    cdef double joined          # row pairs, in the joins that have ended
    cdef double largest         # rows of the largest table

    cdef bint precedes(self, int u, int v) noexcept nogil
    # Replaces `a` by its join with `b`, and frees both. The nodes and switches that are due at
    # `place` in the program become interior. With -1, `b` brings the chance of one of them.
    cdef int join(self, Table* a, Table* b, int place) except -1 nogil

    cdef int _align_nodes(self, const Table* a, const Table* b, int place) except -1 nogil
    cdef int _align_switches(self, const Table* a, const Table* b, int place) except -1 nogil
