"""The table that a join is building, or a half of it."""

cimport cython

from ._tables cimport Entries, make_room, reserve
from ._tile cimport TILE, index_tile
from ._tokens cimport MOST_TERMS, entry_count

from relpoly.runtime.budget import WAY_FORWARD
from relpoly.model.errors import LimitExceeded

cdef uint32_t UNPLACED = 0xFFFFFFFFU


cdef inline int require_size(const Table* table) except -1 nogil:
    if table.entries > MOST_ENTRIES:
        with gil:
            raise LimitExceeded(f"a table has over 2**30 entries. {WAY_FORWARD}.")
    return 0


@cython.final
cdef class Shard:
    def __cinit__(self, Arena arena not None, Sink sink not None, int number, int level, tokens):
        self.arena, self.sink, self.number, self.level = arena, sink, number, level
        self.tile = <Tile*>arena.take(sizeof(Tile))
        self.terms = self.next_term = <Term*>arena.take(
            (BATCH + (MOST_TERMS if tokens else TILE)) * sizeof(Term)
        )

    cdef int emit(self, const Table* out, uint32_t to, uint32_t a, uint32_t b) except -1 nogil:
        self.next_term[0] = Term(to, a, b)
        self.next_term += 1
        return self.flush(out.entries) if self.next_term - self.terms >= BATCH else 0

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
        return make_room(self.arena, &self.index, &self.table, rows // shards)

    cdef int find_rows(
        self, const Tile* tile, int count, uint32_t* live, uint32_t* found
    ) except -1 nogil:
        cdef Table* out = &self.table
        cdef uint32_t known = out.rows, row
        cdef int lives, k
        require_size(out)
        if known + count > out.room:
            make_room(self.arena, &self.index, out, min(2 * known, <uint32_t>MOST_ENTRIES) + TILE)
        lives = index_tile(self.level, &self.index, tile, count, self.number, live, found)
        out.rows = self.index.rows
        if not out.tokens:
            out.entries = out.rows
        elif out.rows > known:
            for row in range(known, out.rows):
                out.entries_of[row] = Entries(UNPLACED, 0)
            for k in range(lives):
                if out.entries_of[found[k]].first == UNPLACED:
                    out.entries_of[found[k]].first = out.entries
                    out.entries += entry_count(out.tokens, tile.rank[out.width].row[live[k]])
        return lives

    cdef int append(self, Shard other) except -1 nogil:
        cdef Table* out = &self.table
        cdef const Table* more = &other.table
        cdef size_t words = out.words
        cdef uint32_t row
        self.flush(out.entries)
        other.finish(more)
        reserve(self.arena, out, out.rows + more.rows)
        self.arena.copy(out.keys + out.rows * words, more.keys, more.rows * words * 8)
        for row in range(more.rows if out.tokens else 0):
            out.entries_of[out.rows + row] = more.entries_of[row]
            out.entries_of[out.rows + row].first += out.entries
        out.rows += more.rows
        out.entries += more.entries
        other.arena.give(more.keys)
        other.arena.give(more.entries_of)
        return require_size(out)
