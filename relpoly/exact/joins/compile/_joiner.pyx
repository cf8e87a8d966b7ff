"""The join of two tables: pair the rows that agree, have the rule join them, and add equal rows."""

cimport cython
from libc.math cimport INFINITY

from relpoly.exact.joins.rules._rule cimport MAX_WIDTH, MAX_WORDS, Notes, Shape

from ._pairs cimport Cursor, Switches
from ._shard cimport MOST_ENTRIES
from ._tables cimport release

# The rows of a result, over those of its larger operand. A further boundary node multiplies them by
# three or four. These are only first guesses, since a table can still grow.
cdef double SAME_WIDTH = 1.125, WIDER = 3.5
cdef size_t SPARE_ROWS = 16


cdef inline size_t likely_rows(
    const Table* a, const Table* b, const Table* out, double pairs
) noexcept nogil:
    cdef const Table* large = a if a.rows >= b.rows else b
    cdef bint wider = out.width + out.switches > large.width + large.switches
    cdef double rows = large.rows * (WIDER if wider else SAME_WIDTH)
    return <size_t>min(rows, pairs, <double>MOST_ENTRIES) + SPARE_ROWS


@cython.final
cdef class Joiner:
    cdef bint precedes(self, int u, int v) noexcept nogil:
        if self.interior_at[u] != self.interior_at[v]:
            return self.interior_at[u] > self.interior_at[v]
        return u < v

    cdef int _align_nodes(self, const Table* a, const Table* b, int place) except -1 nogil:
        # Merges the two boundaries into the shape of the join, and the boundary of the result.
        cdef Shape* shape = &self.rule.join.shape
        cdef Table* out = &self.rule.join.out
        cdef int i = 0, j = 0, v
        shape.left.width, shape.left.words = a.width, a.own_words
        shape.right.width, shape.right.words = b.width, b.own_words
        shape.slots = out.width = 0
        while i < a.width or j < b.width:
            if j == b.width or (i < a.width and self.precedes(a.node[i], b.node[j])):
                v = a.node[i]
            else:
                v = b.node[j]
            if i < a.width and a.node[i] == v:
                shape.left.place[i] = shape.slots
                i += 1
            if j < b.width and b.node[j] == v:
                shape.right.place[j] = shape.slots
                j += 1
            shape.node[shape.slots] = v
            shape.slots += 1
            if self.interior_at[v] > place:
                assert out.width < MAX_WIDTH
                out.node[out.width] = v
                out.width += 1
        shape.kept = out.width
        return 0

    cdef int _align_switches(self, const Table* a, const Table* b, int place) except -1 nogil:
        # The same for the switches, which a table lists in ascending order.
        cdef Table* out = &self.rule.join.out
        cdef Switches* left = &self.pairs.left.switches
        cdef Switches* right = &self.pairs.right.switches
        cdef const int* of_a = a.node + a.width
        cdef const int* of_b = b.node + b.width
        cdef Switches* giver
        cdef int i = 0, j = 0, switch
        cdef bint in_a, in_b
        out.switches = left.shared = right.shared = left.kept = right.kept = 0
        while i < a.switches or j < b.switches:
            in_a = i < a.switches and (j == b.switches or of_a[i] <= of_b[j])
            in_b = j < b.switches and (i == a.switches or of_b[j] <= of_a[i])
            switch = of_a[i] if in_a else of_b[j]
            if in_a and in_b:
                left.shared_bit[left.shared], right.shared_bit[right.shared] = i, j
                left.shared += 1
                right.shared += 1
            if self.interior_at[switch] > place:
                assert out.width + out.switches < MAX_WIDTH
                giver = right if in_b else left
                giver.kept_bit[giver.kept] = j if in_b else i
                giver.new_bit[giver.kept] = out.switches
                giver.kept += 1
                out.node[out.width + out.switches] = switch
                out.switches += 1
            i += in_a
            j += in_b
        return 0

    cdef int join(self, Table* a, Table* b, int place) except -1 nogil:
        cdef Table* out = &self.rule.join.out
        cdef Cursor start = Cursor(0, 0, 0)
        cdef size_t rows
        cdef bint shared

        self.rule.join.left, self.rule.join.right = a, b
        self._align_nodes(a, b, place)
        self._align_switches(a, b, place)
        out.begin, out.end = min(a.begin, b.begin), max(a.end, b.end)
        out.several, out.notes = False, Notes(0, 0, NULL)
        self.rule.begin_join()
        out.words = out.own_words + (out.switches > 0)
        assert out.words <= MAX_WORDS
        self.pairs.read_guesses()
        if self.pruner is None or place < 0:
            self.pairs.cross()
        else:
            self.pruner.cross(self.pairs)
        rows = likely_rows(a, b, out, self.pairs.count)
        shared = self.pairs.count > 0 and self.pairs.terms() >= self.large
        out.step = self.shard.sink.begin(a.step, b.step)
        if shared:
            with gil:
                if self.crew is None:
                    self.crew = Crew(self.arena, self.large)
                self.crew.fill(self.pairs, self.shard.sink, rows)
        else:
            self.shard.open(out, rows)
            self.pairs.walk(&start, INFINITY, self.shard)
        self.pairs.release()
        release(self.arena, a)
        release(self.arena, b)
        if shared:
            a[0] = out[0]
            with gil:
                self.crew.collect(a)
        else:
            a[0] = self.shard.table
            self.shard.table.keys, self.shard.table.entries_of = NULL, NULL
            self.shard.finish(a)
        self.joined += self.pairs.count
        self.largest = max(self.largest, <double>a.rows)
        return 0
