"""The rule for whether the root reaches every terminal, over one-way and two-way links.

A terminal that leaves the boundary unreached leaves a need behind: the slots that reach it. A row
is doomed when one of its needs has no slot left that could be reached from outside.

A need is dropped if it holds a terminal of the boundary, or all of another need, since it is then
met whenever they are. So where every node is a terminal there are no needs at all.
"""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from ._relations cimport DOOMED, FAILED, MOST_NEEDS, WORKS, Relations, any_of, column_of
from ._rule cimport MASS, ONE, Batch, NodeTerm, Reading, Table, chance_of, key_of

import numpy as np

from relpoly.exact.joins.plan import growth
from relpoly.model.measures import Output


cdef inline int most_needs(uint64_t members) noexcept nogil:
    # Of the sets of k members, at most C(k, k // 2) can be such that none holds another (Sperner).
    cdef int k = 0, most = 1
    while members and most < MOST_NEEDS:
        members &= members - 1
        k += 1
        most = 2 * most if k % 2 == 0 else most * k // (k // 2 + 1)
    return most if k else 0


@cython.final
cdef class OneWay(Relations):
    cdef const unsigned char* terminal  # [nodes], or NULL for all. The root is one.
    cdef int terminals                  # other than the root
    cdef bint keep_failures             # whether doomed rows are added up, and not dropped
    cdef uint32_t success, failure      # outputs
    # Of the join under way:
    cdef int old_needs                  # those of the two sides. The leaving terminals' follow.
    cdef uint64_t members               # the slots that a need of the result may hold
    cdef bint all_seen                  # whether every terminal is interior or on the boundary

    def __init__(self, problem):
        cdef const unsigned char[::1] flags
        super().__init__(problem)
        self.terminals = problem.n - 1
        if problem.terminals is not None:
            marked = np.zeros(problem.n, dtype=np.uint8)
            marked[problem.terminals] = marked[problem.root] = 1
            if (count := np.count_nonzero(marked)) < problem.n:
                flags = marked
                self.arrays.append(marked)
                self.terminal, self.terminals = &flags[0], count - 1
        self.guess_bits = self.node_rows != NULL and self.terminal != NULL
        self.keep_failures = Output.DISCONNECTED in problem.outputs
        self.success, self.failure = Output.CONNECTED, Output.DISCONNECTED

    def growth(self):
        guesses = 1 + self.guess_bits
        return growth.of_relations(guesses, guesses + 1, needs=self.terminal != NULL)

    cdef bint is_target(self, int v) noexcept nogil:
        return self.terminal == NULL or self.terminal[v] != 0

    cdef int guesses_at(self, int v) noexcept nogil:
        # A failed terminal decides the outcome, so it needs no rows of its own.
        return 1 << WORKS if self.is_target(v) else Relations.guesses_at(self, v)

    cdef int node_terms(self, Table* leaf, int v, NodeTerm* terms) except -1 nogil:
        cdef uint32_t p = chance_of(self, v)
        if p == ONE:
            return 0
        self.describe_leaf(leaf)
        terms[0] = NodeTerm(0, MASS, p, ONE, 0)
        if self.is_target(v):
            terms[1] = NodeTerm(1 << DOOMED, MASS, p + 1, ONE, 0)
            return 1 + self.keep_failures
        terms[1] = NodeTerm(self.guess_key(0, FAILED), MASS, p + 1, ONE, 0)
        return 2

    cdef int begin_join(self) except -1 nogil:
        cdef int leaving = 0, staying = 0, s, v
        for s in range(self.join.shape.slots):
            v = self.join.shape.node[s]
            if self.is_target(v) and v != self.root:
                leaving += s >= self.join.shape.kept
                staying += s < self.join.shape.kept
        self.join.out.notes.terminals = (
            self.join.left.notes.terminals + self.join.right.notes.terminals + leaving
        )
        self.all_seen = self.join.out.notes.terminals + staying == self.terminals
        self.read_sides(leaving)
        self.old_needs, self.members = self.needs - leaving, self.entrances & ~self.targets
        return self.choose_bits(min(self.needs, most_needs(self.members)), self.members)

    cdef void join_batch(self, Batch* batch) noexcept nogil:
        cdef uint64_t* planes = self.merge(batch)
        cdef uint64_t pending[MOST_NEEDS]   # the rows that have each need
        self.update_needs(planes, pending)
        if self.all_seen:
            self.drop_detours(planes, pending)
        if self.members and self.needs > 1:
            self.drop_implied(planes, pending)
            self.sort_needs(planes)
        if self.keep_failures:
            self.forget(planes, planes[DOOMED])
        else:
            batch.live = ~planes[DOOMED]
        self.pack(planes, batch)

    cdef void update_needs(self, uint64_t* planes, uint64_t* pending) noexcept nogil:
        # Adds the needs of the terminals that leave, and cuts all down to their members.
        cdef uint64_t staying = self.targets & ((1ULL << self.kept) - 1)
        cdef uint64_t* column
        cdef int slots = self.slots, k, u
        for k in range(self.old_needs):
            pending[k] = any_of(column_of(self, planes, slots + k), (1ULL << slots) - 1)
        k = self.old_needs
        for u in range(slots):
            column = column_of(self, planes, u)
            if (self.targets & ~staying) >> u & 1:
                memcpy(column_of(self, planes, slots + k), column, slots * sizeof(uint64_t))
                pending[k] = ~column[slots]
                k += 1
            elif (staying & ~self.entrances) >> u & 1:
                planes[DOOMED] |= ~column[slots] & ~any_of(column, self.entrances)
        for k in range(self.needs):
            column = column_of(self, planes, slots + k)
            pending[k] &= ~any_of(column, staying)
            planes[DOOMED] |= pending[k] & ~any_of(column, self.members)
            for u in range(self.kept):
                column[u] &= pending[k] if self.members >> u & 1 else 0

    cdef void drop_detours(self, uint64_t* planes, const uint64_t* pending) noexcept nogil:
        # Once a slot that reaches every terminal is reached, all is well. So it does not matter
        # which other nodes it reaches. The same holds for the root, which is plane `slots`.
        cdef uint64_t enough
        cdef uint64_t* column
        cdef int slots = self.slots, u, v
        for u in range(slots + 1):
            if u < slots and not self.entrances >> u & 1:
                continue
            enough = ~0ULL
            for v in range(self.needs):
                enough &= ~pending[v] | column_of(self, planes, slots + v)[u]
            for v in range(self.kept):
                column = column_of(self, planes, v)
                if self.targets >> v & 1 and v != u:
                    enough &= column[slots] | column[u]
            for v in range(self.kept):
                if not self.targets >> v & 1:
                    column_of(self, planes, v)[u] &= ~enough

    cdef void drop_implied(self, uint64_t* planes, uint64_t* pending) noexcept nogil:
        cdef uint64_t* need
        cdef const uint64_t* other
        cdef uint64_t holds_other
        cdef int kept = self.kept, i, j, u
        for i in range(self.needs):
            need = column_of(self, planes, self.slots + i)
            for j in range(self.needs):
                other = column_of(self, planes, self.slots + j)
                holds_other = pending[i] & pending[j] if j != i else 0
                for u in range(kept if holds_other else 0):
                    holds_other &= need[u] | ~other[u]
                pending[i] &= ~holds_other
            for u in range(kept):
                need[u] &= pending[i]

    cdef void sort_needs(self, uint64_t* planes) noexcept nogil:
        # Insertion sort, in every row at once. The largest need, read as a number, comes first.
        cdef uint64_t* earlier
        cdef uint64_t* later
        cdef uint64_t swapping, differ
        cdef int kept = self.kept, i, j, u
        for i in range(1, self.needs):
            for j in range(i, 0, -1):
                later = column_of(self, planes, self.slots + j)
                earlier, swapping = later - self.stride, 0
                for u in range(kept):  # the last slot in which they differ decides
                    differ = earlier[u] ^ later[u]
                    swapping = (swapping & ~differ) | (later[u] & differ)
                if not swapping:
                    break
                for u in range(kept):
                    differ = (earlier[u] ^ later[u]) & swapping
                    earlier[u] ^= differ
                    later[u] ^= differ

    cdef int read_row(self, const Table* table, uint32_t row, Reading* readings) noexcept nogil:
        cdef bint doomed = key_of(table, row)[0] >> DOOMED & 1
        readings[0] = Reading(MASS, self.failure if doomed else self.success)
        return 1
