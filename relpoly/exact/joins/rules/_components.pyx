"""The rule for the number of components, and so for the Tutte and chromatic polynomials.

Each class that closes gives a factor z. With marks, only a class that holds a terminal does.

A term has only two factors, so the powers of z are made beforehand. Each node that is about to
leave gives every row of the smaller table one more entry: its mass times the next power of z.
The join in which the nodes leave then reads the entry for the number of classes that closed.
"""

cimport cython
from libc.stdint cimport uint32_t

from relpoly.exact.joins.replay._sinks cimport Term

from ._partitions cimport Partitions, Tile
from ._rule cimport (
    MASS,
    MAX_WIDTH,
    ONE,
    TILE,
    Batch,
    Found,
    NodeTerm,
    Reading,
    Table,
    first_entry,
)

from relpoly.exact.joins.plan import growth
from relpoly.model.measures import Output


@cython.final
cdef class Components(Partitions):
    cdef uint32_t z_row, output

    def __init__(self, problem):
        super().__init__(problem)
        self.lay_out(problem.terminals, problem.n, False)
        self.z_row, self.output = problem.z_row, Output.COMPONENTS
        self.most_terms = MAX_WIDTH + 1

    def growth(self):
        return growth.of_partitions(self.layout.mark, 1)

    cdef int node_terms(self, Table* leaf, int v, NodeTerm* terms) except -1 nogil:
        cdef uint32_t key = self.leaf_key(leaf, 0, False)
        leaf.several, leaf.notes.degree = True, 1
        terms[0] = NodeTerm(key, MASS, ONE, ONE, 0)
        terms[1] = NodeTerm(key, MASS + 1, self.z_row, ONE, 0)
        return 2

    cdef int begin_join(self) except -1 nogil:
        if self.join.shape.kept == self.join.shape.slots:
            self.join.out.notes.degree = self.join.left.notes.degree + self.join.right.notes.degree
            self.join.out.several = self.join.out.notes.degree > 0
        return Partitions.begin_join(self)

    cdef void join_batch(self, Batch* batch) noexcept nogil:
        cdef int r
        self.merge(batch)
        self.pack(batch)
        for r in range(TILE if self.join.out.several else 0):
            batch.size[r] = self.join.out.notes.degree + 1

    cdef Term* write_terms(
        self, const Batch* batch, Found* found, Term* term, const Term* enough
    ) noexcept nogil:
        cdef const Tile* tile = <const Tile*>batch.work
        cdef uint32_t right = first_entry(self.join.right, batch.right), r
        cdef int count = found.count, k
        if self.join.out.several:
            return self.raise_degree(batch, found, term, right)
        for k in range(count):
            r = found.pair[k]
            term[k] = Term(found.row[k], batch.left[r], right + tile.closed.row[r])
        found.done = count
        return term + count

    cdef Term* raise_degree(
        self, const Batch* batch, Found* found, Term* term, uint32_t node
    ) noexcept nogil:
        # Joins one row with a node's table, whose entries are 1 and z.
        cdef uint32_t out = found.entries_of[found.row[found.done]].first
        cdef uint32_t left = first_entry(self.join.left, batch.left[found.pair[found.done]])
        cdef int degree = self.join.left.notes.degree, power
        for power in range(degree + 1):
            term[power] = Term(out + power, left + power, node + MASS)
        term[degree + 1] = Term(out + degree + 1, left + degree, node + MASS + 1)
        found.done += 1
        return term + degree + 2

    cdef int read_row(self, const Table* table, uint32_t row, Reading* readings) noexcept nogil:
        readings[0] = Reading(MASS, self.output)
        return 1
