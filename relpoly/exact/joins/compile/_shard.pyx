"""The table that a join is building, or a part of it."""

cimport cython
from libc.string cimport memcpy

from relpoly.exact.joins.replay._sinks cimport Move
from relpoly.exact.joins.rules._rule cimport TILE, Batch, Entries, Found, Rule
from relpoly.runtime._arena cimport Arena

from ._index cimport Keys, index_keys
from ._tables cimport make_room

from relpoly.model.errors import LimitExceeded

cdef uint32_t UNPLACED = 0xFFFFFFFFU


cdef int require_size(size_t entries) except -1 nogil:
    if entries > MOST_ENTRIES:
        with gil:
            raise LimitExceeded("a table has over 2**30 entries")
    return 0


cdef inline void clear_entries(Table* table, uint32_t first_row) noexcept nogil:
    cdef uint32_t row
    for row in range(first_row, table.rows):
        table.entries_of[row] = Entries(UNPLACED, 0)


cdef inline Entries* placed(Table* table, uint32_t row, uint32_t size) noexcept nogil:
    # The entries of a row. A new row gets the next `size` of the table.
    cdef Entries* entries = &table.entries_of[row]
    cdef uint32_t if_new = 0 - <uint32_t>(entries.first == UNPLACED)  # no branch could predict it
    entries.first &= table.entries | ~if_new
    table.entries += size & if_new
    return entries


@cython.final
cdef class Shard(Taker):
    def __cinit__(self, Arena arena not None, Sink sink not None, Rule rule not None):
        self.arena, self.sink, self.rule = arena, sink, rule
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
        return self.arena.tick(200 + 8 * count)

    cdef int finish(self, const Table* out) except -1 nogil:
        self.flush(out.entries)
        return self.sink.end(out.entries)

    cdef int open(self, const Table* like, size_t rows) except -1 nogil:
        cdef uint64_t* keys = self.table.keys
        cdef Entries* entries_of = self.table.entries_of
        self.table = like[0]
        self.table.rows = self.table.entries = 0
        self.table.keys, self.table.entries_of = keys, entries_of
        self.room = <uint32_t>rows
        return make_room(self.arena, &self.index, &self.table, self.room)

    cdef inline int _make_room(self, uint32_t more) except -1 nogil:
        if self.table.entries > MOST_ENTRIES:
            require_size(self.table.entries)
        if self.table.rows + more > self.room:
            self.room = min(2 * self.table.rows, <uint32_t>MOST_ENTRIES) + TILE
            make_room(self.arena, &self.index, &self.table, self.room)
        return 0

    cdef int take(self, uint64_t pairs) except -1 nogil:
        cdef const Batch* batch = self.batch
        cdef Table* out = &self.table
        cdef const Term* enough = self.terms + <int>ENOUGH_TERMS
        cdef uint32_t known = out.rows
        cdef Keys keys = Keys(&batch.key[0][0], 1, TILE)
        cdef Found found
        cdef int k
        self._make_room(batch.count)
        found.count = index_keys(self.rule.level, &self.index, keys, pairs, found.pair, found.row)
        out.rows = self.index.rows
        if not out.several:
            out.entries = out.rows
        elif out.rows > known:
            clear_entries(out, known)
            for k in range(found.count):
                placed(out, found.row[k], batch.size[found.pair[k]])
        found.done, found.entries_of = 0, out.entries_of
        while found.done < found.count:
            self.next_term = self.rule.write_terms(batch, &found, self.next_term, enough)
            if self.next_term >= enough:
                self.flush(out.entries)
        return 0

    cdef int read(self, const uint64_t* letters, size_t count, Sink sender) except -1 nogil:
        cdef Table* out = &self.table
        cdef const Term* enough = self.terms + <int>ENOUGH_TERMS
        cdef size_t stride = letter_words(out), words = out.words, now, k
        cdef uint32_t live[TILE]
        cdef uint32_t found[TILE]
        cdef uint32_t known
        cdef Several several
        cdef Move moves[TILE]
        cdef Entries* entries
        cdef Term* term
        while count:
            now, known = min(count, <size_t>TILE), out.rows
            self._make_room(now)
            index_keys(
                self.rule.level, &self.index, Keys(letters, stride, 1), ~0ULL >> (TILE - now), live,
                found,
            )
            out.rows = self.index.rows
            if out.several:
                clear_entries(out, known)
                for k in range(now):
                    several = (<const Several*>(letters + k * stride + words))[0]
                    entries = placed(out, found[k], several.size)
                    entries.used |= several.used
                    moves[k] = Move(several.first, entries.first, several.size)
                self.sink.add_from(sender, moves, now, out.entries)
            else:
                term, out.entries = self.next_term, out.rows
                for k in range(now):
                    term[k].out = found[k]
                    memcpy(&term[k].left, letters + k * stride + words, sizeof(Single))
                self.next_term += now
                if self.next_term >= enough:
                    self.flush(out.entries)
            letters += now * stride
            count -= now
        return 0
