"""The rule for the law of the weight that is cut off from the root.

A row guesses for each node on its boundary whether it will be reached in the end, has failed, or
is cut off. A link from a reached node to one that is cut off must fail. Every node that is guessed
to be reached must really be, and that is checked as for terminals. So in each state of the network
exactly one guess survives.

So an arc that lies on no cycle may trust the guess at its tail, which is checked without that arc.
It is *rooted*: if its tail is guessed to be reached, it acts as an arc from the root. No key then
has to say what reaches what through it.

A node v that is not reached gives the factor in input row `z_row + v`, which is z ** its weight.
"""

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from ._relations cimport CUT_OFF, FAILED, FLAGS, WORKS, Relations, any_of, column_of
from ._rule cimport MASS, NO_ROW, ONE, Batch, EdgeCase, NodeTerm, Reading, Table, chance_of

import numpy as np

from relpoly.exact.joins.plan import growth
from relpoly.graphs.reach import on_no_cycle
from relpoly.model.measures import Output


@cython.final
cdef class Outage(Relations):
    cdef uint32_t output
    cdef object rooted_mask
    cdef const unsigned char* rooted    # [edges], or NULL if every link is two-way

    def __init__(self, problem):
        cdef const unsigned char[::1] flags
        super().__init__(problem)
        self.guess_bits, self.output = 2, Output.OUTAGE
        self.weight_rows = self.hold(problem.z_row + np.arange(problem.n, dtype=np.int32))
        if self.one_way != NULL:
            self.rooted_mask = on_no_cycle(problem.n, problem.ends, problem.one_way, problem.root)
            flags = self.rooted_mask.view(np.uint8)
            self.rooted = &flags[0]

    def growth(self):
        guesses = 2 + (self.node_rows != NULL)
        return growth.of_relations(guesses, guesses)._replace(rooted=self.rooted_mask)

    cdef int guesses_at(self, int v) noexcept nogil:
        return Relations.guesses_at(self, v) | (v != self.root) << CUT_OFF

    cdef bint allows(self, int tail_guess, int head_guess) noexcept nogil:
        return not (tail_guess == WORKS and head_guess == CUT_OFF)

    cdef int edge_cases(self, Table* leaf, int edge, EdgeCase* cases) except -1 nogil:
        # In a leaf's key, "the other slot reaches it" is the bit above "the root reaches it".
        cdef int count = Relations.edge_cases(self, leaf, edge, cases), i
        cdef uint32_t by_other = 0b1010 << (FLAGS + 2 * self.guess_bits), works
        if leaf.width == 2 and self.rooted != NULL and self.rooted[edge]:
            for i in range(count):
                works = cases[i].works
                if works != NO_ROW:
                    cases[i].works = works & ~by_other | (works & by_other) >> 1
        return count

    cdef int node_terms(self, Table* leaf, int v, NodeTerm* terms) except -1 nogil:
        cdef uint32_t p = chance_of(self, v), power = self.weight_rows[v]
        cdef int count = 1
        self.describe_leaf(leaf)
        terms[0] = NodeTerm(self.guess_key(0, WORKS), MASS, p, ONE, 0)
        if p != ONE:
            terms[count] = NodeTerm(self.guess_key(0, FAILED), MASS, p + 1, power, 0)
            count += 1
        terms[count] = NodeTerm(self.guess_key(0, CUT_OFF), MASS, p, power, 0)
        return count + (v != self.root)

    cdef int begin_join(self) except -1 nogil:
        self.read_sides(0)
        return self.choose_bits(0, 0)

    cdef void join_batch(self, Batch* batch) noexcept nogil:
        # A node with no more arcs into it must be reached, or hang from a slot that still can be.
        cdef uint64_t* planes = self.merge(batch)
        cdef const uint64_t* column
        cdef int slots = self.slots, v
        for v in range(slots):
            if (self.targets & ~self.entrances) >> v & 1:
                column = column_of(self, planes, v)
                batch.live &= (
                    column[slots] | column[slots + 1] | column[slots + 2]
                    | any_of(column, self.entrances)
                )
        self.pack(planes, batch)

    cdef int read_row(self, const Table* table, uint32_t row, Reading* readings) noexcept nogil:
        readings[0] = Reading(MASS, self.output)
        return 1
