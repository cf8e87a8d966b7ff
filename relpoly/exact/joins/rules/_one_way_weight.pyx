"""The rule for the weight that the root reaches, over one-way and two-way links.

A *token* stands on an interior node and counts its weight. It can have any set of slots for its
need, so it is part of the key. A row without a token holds a probability. A row with one holds the
sum of probability times weight, over the nodes where it may stand. Two such rows are never paired.

A token whose need is met is reached, and one whose need has no slot left is doomed. Either way it
is settled, and nothing else in the row matters but its guesses.
"""

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from ._relations cimport DOOMED, FAILED, TOKEN, Relations, any_of, column_of
from ._rule cimport MASS, ONE, Batch, NodeTerm, Reading, Table, chance_of, key_of

from relpoly.exact.joins.plan import growth
from relpoly.model.measures import Output


@cython.final
cdef class OneWayWeight(Relations):
    cdef uint32_t reached, lost     # outputs

    def __init__(self, problem):
        super().__init__(problem)
        self.exclusive = True
        self.reached, self.lost = Output.REACHED, Output.LOST

    def growth(self):
        return growth.of_relations(1 + self.guess_bits, 2 + self.guess_bits, token=True)

    cdef int node_terms(self, Table* leaf, int v, NodeTerm* terms) except -1 nogil:
        cdef uint32_t p = chance_of(self, v), weight = self.weight_rows[v]
        cdef uint32_t need = 0 if v == self.root else self.need_key()
        cdef uint32_t failed = self.guess_key(0, FAILED)
        self.describe_leaf(leaf)
        terms[0] = NodeTerm(0, MASS, p, ONE, 0)
        terms[1] = NodeTerm(1 << TOKEN | need, MASS, p, weight, 0)
        terms[2] = NodeTerm(failed, MASS, p + 1, ONE, 0)
        terms[3] = NodeTerm(failed | 1 << TOKEN | 1 << DOOMED, MASS, p + 1, weight, 0)
        return 2 if p == ONE else 4

    cdef int begin_join(self) except -1 nogil:
        self.read_sides(0)
        return self.choose_bits(1, self.entrances)

    cdef void join_batch(self, Batch* batch) noexcept nogil:
        cdef uint64_t* planes = self.merge(batch)
        cdef const uint64_t* need = column_of(self, planes, self.slots)
        cdef uint64_t token = planes[TOKEN], pending = any_of(need, self.entrances), idle
        cdef uint64_t* column
        cdef int kept = self.kept, u, v
        planes[DOOMED] |= any_of(need, (1ULL << self.slots) - 1) & ~pending
        # A row with a token is about that token alone. It does not matter what else a member of
        # its need reaches, nor what reaches a slot that leads nowhere.
        for v in range(kept if token else 0):
            column = column_of(self, planes, v)
            idle = token & ~pending if self.exits >> v & 1 else token
            for u in range(kept):
                column[u] &= ~(need[u] | idle)
            column[self.slots] &= ~idle
        self.pack(planes, batch)

    cdef int read_row(self, const Table* table, uint32_t row, Reading* readings) noexcept nogil:
        cdef uint64_t flags = key_of(table, row)[0]
        readings[0] = Reading(MASS, self.lost if flags >> DOOMED & 1 else self.reached)
        return flags >> TOKEN & 1
