"""The base of all rules. `_rule.pxd` explains each method."""

from relpoly.model.measures import Output

cdef uint32_t OUTPUTS = len(Output)


cdef class Rule:
    def __init__(self, problem):
        self.arrays, self.outputs = [], OUTPUTS
        self.terms_a_pair = self.most_terms = 1
        self.node_rows = self.hold(problem.node_rows)
        self.weight_rows = self.hold(problem.weight_rows)

    def growth(self):
        """The planner's estimate of how many rows and entries a table has."""
        raise NotImplementedError

    cdef const int* hold(self, array) except? NULL:
        cdef const int[::1] view = array
        if array is None or view.shape[0] == 0:
            return NULL
        self.arrays.append(array)
        return &view[0]

    cdef int start(self, Arena arena, int level, plan) except -1:
        self.arena, self.level = arena, level
        return 0

    cdef int edge_cases(self, Table* leaf, int edge, EdgeCase* cases) except -1 nogil:
        return 0

    cdef int node_terms(self, Table* leaf, int v, NodeTerm* terms) except -1 nogil:
        return 0

    cdef int begin_join(self) except -1 nogil:
        return 0

    cdef void read_guesses(
        self, const Table* table, const int* slots, int count, uint32_t start, uint32_t rows,
        uint32_t* guesses
    ) noexcept nogil:
        pass

    cdef void load(self, Batch* batch) noexcept nogil:
        pass

    cdef void join_batch(self, Batch* batch) noexcept nogil:
        pass

    cdef Term* write_terms(
        self, const Batch* batch, Found* found, Term* term, const Term* enough
    ) noexcept nogil:
        # Where each row is one entry, a pair is one product.
        cdef uint32_t right = batch.right
        cdef int count = found.count, k
        for k in range(count):
            term[k] = Term(found.row[k], batch.left[found.pair[k]], right)
        found.done = count
        return term + count

    cdef int read_row(self, const Table* table, uint32_t row, Reading* readings) noexcept nogil:
        return 0
