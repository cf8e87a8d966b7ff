"""The rule for all-terminal, K-terminal and node reliability.

A class *counts* if it holds a terminal. Where classes carry no marks, every class counts. The
network is connected if exactly one class that counts ever closes. So a row's state is the number
of them that have closed, and the row fails when one closes while another is still to come.
"""

cimport cython
from libc.stdint cimport uint8_t, uint32_t

from ._partitions cimport STATE_MASK, Column, Partitions, Tile, rows_with_bit
from ._rule cimport MASS, ONE, TILE, Batch, NodeTerm, Reading, Table, chance_of, key_of

from relpoly.exact.joins.plan import growth
from relpoly.model.measures import Output

cdef enum:
    OPEN = 0
    FINISHED = 1
    FAILED = 2      # or more
    FAILED_BIT = 1  # the place of the one bit of FAILED


@cython.final
cdef class Connectivity(Partitions):
    cdef bint induced           # whether the working nodes are to be connected
    cdef bint keep_failures     # whether failed rows are added up, and not dropped
    cdef int terminals          # that must be interior before the one class may close
    cdef bint may_finish        # whether they are, after this join
    cdef uint32_t success, failure  # outputs

    def __init__(self, problem):
        super().__init__(problem)
        terminals, n = problem.terminals, problem.n
        self.induced = Output.INDUCED in problem.outputs
        self.terminals = 0 if self.induced else n if terminals is None else len(terminals)
        self.lay_out(terminals, n, self.node_rows != NULL and self.terminals < n)
        self.keep_failures = Output.DISCONNECTED in problem.outputs
        self.success = Output.INDUCED if self.induced else Output.CONNECTED
        self.failure = Output.DISCONNECTED

    def growth(self):
        if self.induced:
            return growth.of_induced_partitions()
        return growth.of_partitions(self.layout.mark, 1 + self.layout.mortal)

    cdef int node_terms(self, Table* leaf, int v, NodeTerm* terms) except -1 nogil:
        cdef uint32_t p = chance_of(self, v), key = self.leaf_key(leaf, 0, False)
        if p == ONE:
            return 0
        terms[0] = NodeTerm(key, MASS, p, ONE, 0)
        if self.is_mortal(v):
            terms[1] = NodeTerm(self.leaf_key(leaf, 1, False), MASS, p + 1, ONE, 0)
            return 2
        terms[1] = NodeTerm(key | FAILED, MASS, p + 1, ONE, 0)
        return 1 + self.keep_failures

    cdef int begin_join(self) except -1 nogil:
        cdef int inside = self.join.left.notes.terminals + self.join.right.notes.terminals, s
        for s in range(self.join.shape.kept, self.join.shape.slots):
            inside += not self.layout.mark or self.is_marked(self.join.shape.node[s])
        self.join.out.notes.terminals = inside
        self.may_finish = inside >= self.terminals
        return Partitions.begin_join(self)

    cdef void join_batch(self, Batch* batch) noexcept nogil:
        cdef Tile* tile = self.merge(batch)
        self.judge(tile)
        if self.keep_failures or self.may_finish:
            self.forget_classes(tile)
        self.pack(batch)
        if not self.keep_failures:
            batch.live = ~rows_with_bit(&tile.state, FAILED_BIT)

    cdef void judge(self, Tile* tile) noexcept nogil:
        # Sets each row's state.
        cdef Column more    # not 0 if a class that counts is on the boundary, or still to come
        cdef bint all_count = not self.layout.mark and not self.layout.mortal
        cdef uint8_t surely = not self.may_finish or (all_count and self.join.shape.kept > 0)
        # A label counts by its mark. Without marks it counts unless it is 0, a failed node.
        cdef uint8_t counting_bits = 0x01 if self.layout.mark else 0xFF, closed
        cdef int r, s
        for r in range(TILE):
            more.row[r] = surely
        for s in range(0 if surely else self.join.shape.kept):
            for r in range(TILE):
                more.row[r] |= tile.label[s].row[r] & counting_bits
        for r in range(TILE):
            closed = tile.state.row[r] + tile.closed.row[r]
            closed += (closed != OPEN) & (more.row[r] != 0)
            tile.state.row[r] = min(closed, <uint8_t>FAILED)

    cdef void forget_classes(self, Tile* tile) noexcept nogil:
        # Once the outcome is known, only the failed nodes still tell rows apart.
        cdef Column state = tile.state
        cdef uint8_t immortal = not self.layout.mortal, own, old
        cdef int r, s
        for s in range(self.join.shape.kept):
            own = self.layout.slot[s].own
            for r in range(TILE):
                old = tile.label[s].row[r]
                tile.label[s].row[r] = (
                    own if (state.row[r] != OPEN) & ((old | immortal) != 0) else old
                )

    cdef int read_row(self, const Table* table, uint32_t row, Reading* readings) noexcept nogil:
        cdef bint finished = key_of(table, row)[0] & STATE_MASK == FINISHED
        readings[0] = Reading(MASS, self.success if finished else self.failure)
        return 1
