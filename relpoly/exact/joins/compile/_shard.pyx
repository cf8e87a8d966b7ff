"""The table that a join is building, or a half of it."""

cimport cython

from relpoly.exact.joins.rules._rule cimport TILE, Entries, Found

from ._index cimport index_batch
from ._tables cimport make_room, release, reserve

from relpoly.model.errors import LimitExceeded

cdef uint32_t UNPLACED = 0xFFFFFFFFU


cdef inline int require_size(const Table* table) except -1 nogil:
    if table.entries > MOST_ENTRIES:
        with gil:
            raise LimitExceeded("a table has over 2**30 entries")
    return 0


@cython.final
cdef class Shard:
    def __cinit__(self, Arena arena not None, Sink sink not None, Rule rule not None, int number):
        self.arena, self.sink, self.rule, self.number = arena, sink, rule, number
        self.batch = <Batch*>arena.take_zeros(sizeof(Batch))
        self.batch.work = arena.take(rule.work_size)
        self.terms = self.next_term = <Term*>arena.take(
            (ENOUGH_TERMS + TILE + rule.most_terms) * sizeof(Term)
        )

    cdef int emit(self, const Table* out, uint32_t to, uint32_t a, uint32_t b) except -1 nogil:
        self.next_term[0] = Term(to, a, b)
        self.next_term += 1
        return self.flush(out.entries) if self.next_term - self.terms >= ENOUGH_TERMS else 0

    cdef int flush(self, uint32_t entries) except -1 nogil:
        cdef size_t count = self.next_term - self.terms
        self.next_term = self.terms
        self.sink.absorb(self.terms, count, entries)
        return self.arena.tick(200 + 4 * count)

    cdef int finish(self, const Table* out) except -1 nogil:
        self.flush(out.entries)
        return self.sink.end(out.entries)

    cdef int open(self, const Table* like, size_t rows, int shards) except -1 nogil:
        self.table = like[0]
        self.table.rows = self.table.entries = 0
        self.table.keys, self.table.entries_of = NULL, NULL
        if self.number == 0:
            reserve(self.arena, &self.table, rows)  # for `append`
        self.room = <uint32_t>(rows // shards)
        return make_room(self.arena, &self.index, &self.table, self.room)

    cdef int take(self, const Batch* batch, uint64_t pairs) except -1 nogil:
        cdef Table* out = &self.table
        cdef const Term* enough = self.terms + <int>ENOUGH_TERMS
        cdef uint32_t known = out.rows, row
        cdef Found found
        cdef int k
        require_size(out)
        if known + batch.count > self.room:
            self.room = min(2 * known, <uint32_t>MOST_ENTRIES) + TILE
            make_room(self.arena, &self.index, out, self.room)
        found.count = index_batch(self.rule.level, &self.index, batch, pairs, found.pair, found.row)
        out.rows = self.index.rows
        if not out.several:
            out.entries = out.rows
        elif out.rows > known:
            for row in range(known, out.rows):
                out.entries_of[row] = Entries(UNPLACED, 0)
            for k in range(found.count):
                if out.entries_of[found.row[k]].first == UNPLACED:
                    out.entries_of[found.row[k]].first = out.entries
                    out.entries += batch.size[found.pair[k]]
        found.done, found.entries_of = 0, out.entries_of
        while found.done < found.count:
            self.next_term = self.rule.write_terms(batch, &found, self.next_term, enough)
            if self.next_term >= enough:
                self.flush(out.entries)
        return 0

    cdef int append(self, Shard other) except -1 nogil:
        cdef Table* out = &self.table
        cdef Table* more = &other.table
        cdef size_t words = out.words
        cdef uint32_t row
        self.flush(out.entries)
        other.finish(more)
        reserve(self.arena, out, out.rows + more.rows)
        self.arena.copy(out.keys + out.rows * words, more.keys, more.rows * words * 8)
        for row in range(more.rows if out.several else 0):
            out.entries_of[out.rows + row] = more.entries_of[row]
            out.entries_of[out.rows + row].first += out.entries
        out.rows += more.rows
        out.entries += more.entries
        release(other.arena, more)
        return require_size(out)
