"""The join of two tables: pair their rows, merge the blocks, and add equal rows."""

cimport cython
from libc.string cimport memcpy

from relpoly.exact.joins.replay._sinks cimport Term

from ._shard cimport BATCH, MOST_ENTRIES
from ._tables cimport sort_rows
from ._tile cimport MAX_SLOTS, TILE, tile_join, tile_label, tile_unpack
from ._tokens cimport expand, read_operand, widen

from relpoly.runtime.budget import WAY_FORWARD
from relpoly.model.errors import LimitExceeded

cdef extern from "runtime/vector.h":
    void prefetch "VECTOR_PREFETCH"(const void* address) noexcept nogil


cdef inline uint64_t depth_of(double weight) noexcept nogil:
    # About -4 * log2(weight), read from the bits of a weight in [0, 1].
    cdef uint64_t bits
    memcpy(&bits, &weight, 8)
    return 4 * 1023 - min(bits >> 50, 4 * 1023ULL)


cdef inline size_t likely_rows(const Table* a, const Table* b, int width) noexcept nogil:
    # Each further boundary node multiplies the rows by three or four. A table can still grow.
    cdef const Table* large = a if a.rows >= b.rows else b
    cdef size_t rows = large.rows + large.rows // 8
    if width > large.width:
        rows = min(large.rows * 7ULL // 2, <uint64_t>a.rows * b.rows)
    return min(rows, <size_t>MOST_ENTRIES)


cdef inline Rows take_group(Rows* rows, uint64_t group) noexcept nogil:
    # Cuts the rows of a group off the front.
    cdef Rows taken = Rows(rows.table, rows.items, 0)
    while taken.count < rows.count and rows.items[taken.count] >> 32 == group:
        taken.count += 1
    rows.items += taken.count
    rows.count -= taken.count
    return taken


@cython.final
cdef class Joiner(Duet):
    cdef void prepare(self, bint marks, bint mortal, int closing, int width) noexcept:
        cdef int s, bits, byte = 0, used = 2  # the state takes two bits
        self.layout.step = 1 + marks
        self.layout.mortal = mortal
        self.layout.closing = closing
        self.layout.ranked = self.tokens > 0
        for s in range(min(2 * width + 4, <int>MAX_SLOTS)):
            self.layout.slot[s].own = (s + mortal) * self.layout.step
            bits = 0
            while (self.layout.slot[s].own + marks) >> bits:
                bits += 1
            if used + bits > 8:
                byte, used = byte + 1, 0
            self.layout.slot[s].byte = byte
            self.layout.slot[s].shift = used
            self.layout.slot[s].mask = (1 << bits) - 1
            used += bits

    cdef bint precedes(self, int u, int v) noexcept nogil:
        if self.interior_at[u] != self.interior_at[v]:
            return self.interior_at[u] > self.interior_at[v]
        return u < v

    cdef int words(self, int width) noexcept nogil:
        return self.layout.slot[max(width - 1, 0)].byte // 8 + 1

    cdef int _align(self, const Table* a, const Table* b, int place, Table* out) except -1 nogil:
        # Merges the two boundaries into the shape of the join, and the boundary of `out`.
        cdef Shape* shape = &self.shape
        cdef int i = 0, j = 0, v
        shape.left.width, shape.left.words = a.width, a.words
        shape.right.width, shape.right.words = b.width, b.words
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
            shape.slots += 1
            if self.interior_at[v] > place:
                assert out.width < 64
                out.node[out.width] = v
                out.width += 1
        shape.kept = out.width
        shape.words = out.words = self.words(out.width)
        return 0

    cdef uint64_t* _grouped(self, const Table* table, const Table* other) except NULL nogil:
        # Its rows as group << 32 | row, sorted. The group is a row's depth when light rows
        # are dropped, and else the set of its failed nodes that the other table holds too.
        cdef uint64_t* items = <uint64_t*>self.arena.take(table.rows * sizeof(uint64_t))
        cdef const double* weights = self.first.sink.weights(table.step)
        cdef const uint64_t* key
        cdef int shared[64]
        cdef int count = 0, s, t
        cdef uint32_t row
        cdef uint64_t group
        for s in range(0 if self.lightest else table.width):
            for t in range(other.width):
                shared[count] = s
                count += table.node[s] == other.node[t]
        if count > 32:
            with gil:
                raise LimitExceeded(f"a join shares {count} nodes that can fail. {WAY_FORWARD}.")
        for row in range(table.rows):
            key = table.keys + <size_t>row * table.words
            group = depth_of(weights[row]) if self.lightest else 0
            for s in range(count):
                group = 2 * group + (tile_label(&self.layout, key, shared[s]) == 0)
            items[row] = group << 32 | row
        return sort_rows(self.arena, items, table.rows)

    cdef int join(self, Table* a, Table* b, int place, bint may_finish) except -1 nogil:
        cdef Table* out = &self.out
        cdef bint done = False
        # Where nodes fail, most pairs disagree on which have, and are never made.
        cdef double pairs = a.rows * (1.0 if self.layout.mortal else <double>b.rows)

        self._align(a, b, place, out)
        self.shape.may_finish = may_finish
        out.tokens = min(self.tokens, a.tokens + b.tokens)
        if out.tokens:
            widen(self.arena, &self.pairing, self.shape.slots)
        out.terminals = a.terminals + b.terminals
        self.left, self.right = Rows(a, NULL, a.rows), Rows(b, NULL, b.rows)
        if self.lightest or self.layout.mortal:
            self.left.items, self.right.items = self._grouped(a, b), self._grouped(b, a)
        self.shape.shards = 1 + (self.second is not None and pairs >= self.large)
        out.step = self.first.sink.begin(a.step, b.step)
        if self.shape.shards == 2:
            self.second.sink.begin(a.step, b.step)
            if self.threaded:
                with gil:
                    done = self.play_both(self.arena)
        if not done:
            self._fill(self.first, self.shape.shards == 2)
        self.arena.give(self.left.items)
        self.arena.give(self.right.items)
        self.arena.give(a.keys)
        self.arena.give(a.entries_of)
        self.arena.give(b.keys)
        self.arena.give(b.entries_of)
        if self.shape.shards == 2:
            self.first.append(self.second)
        a[0] = self.first.table
        self.largest = max(self.largest, <double>a.rows)
        return self.first.finish(a)

    cdef int play(self, int part) except -1 nogil:
        return self._fill(self.second, False) if part else self._fill(self.first, False)

    cdef int _fill(self, Shard shard, bint both) except -1 nogil:
        # Makes every row pair, for `shard`, and with `both` for the second shard too.
        cdef Rows a = self.left, b = self.right
        cdef uint64_t group
        cdef size_t rows = likely_rows(a.table, b.table, self.out.width) + 16
        shard.open(&self.out, rows, self.shape.shards)
        if both:
            self.second.open(&self.out, rows, 2)
        if not self.layout.mortal:
            return self._cross(a, b, shard, both)
        while a.count and b.count:
            group = min(a.items[0], b.items[0]) >> 32
            self._cross(take_group(&a, group), take_group(&b, group), shard, both)
        return 0

    cdef int _cross(self, Rows a, Rows b, Shard shard, bint both) except -1 nogil:
        cdef Tile* tile = shard.tile
        cdef uint32_t a_rows[TILE]
        cdef Operand left[TILE]
        cdef size_t start = 0, j
        cdef uint32_t b_row
        cdef const uint64_t* a_keys = a.table.keys
        cdef int words = a.table.words, count, r, w

        while start < a.count and b.count and not self.stopped:
            count = <int>min(<size_t>TILE, a.count - start)
            for r in range(count):
                a_rows[r] = <uint32_t>(start + r if a.items == NULL else a.items[start + r])
            if a.items == NULL and words == 1 and start + 2 * TILE <= a.count:
                memcpy(tile.key[0], a_keys + start, TILE * sizeof(uint64_t))
                for r in range(TILE, 2 * TILE, 8):
                    prefetch(a_keys + start + r)
            else:
                for w in range(words):
                    for r in range(count):
                        tile.key[w][r] = a_keys[<size_t>a_rows[r] * words + w]
            for r in range(count if shard.table.tokens else 0):
                read_operand(&self.layout, &self.shape.left, a.table, a_rows[r], &left[r])
            tile_unpack(self.level, &self.layout, &self.shape, tile)
            for j in range(b.count):
                b_row = <uint32_t>(j if b.items == NULL else b.items[j])
                while self.lightest and count and (
                    (a.items[start + count - 1] >> 32) + (b.items[j] >> 32) > self.lightest
                ):
                    count -= 1
                if count == 0 or self.stopped:
                    break
                tile_join(
                    self.level, &self.layout, &self.shape,
                    b.table.keys + <size_t>b_row * b.table.words, tile,
                )
                self._take(shard, tile, count, a_rows, left, b_row)
                if both:
                    self._take(self.second, tile, count, a_rows, left, b_row)
                shard.pairs += count
                shard.arena.tick(1000)
            start += TILE
        return 0

    cdef int _take(
        self, Shard shard, const Tile* tile, int count, const uint32_t* a_rows,
        const Operand* left, uint32_t b_row
    ) except -1 nogil:
        # Gives a shard its rows of the tile, and their terms.
        cdef uint32_t found[TILE]
        cdef uint32_t live[TILE]
        cdef Operand right
        cdef Term* term = shard.next_term
        cdef int lives = shard.find_rows(tile, count, live, found), k
        if shard.table.tokens:
            read_operand(&self.layout, &self.shape.right, self.right.table, b_row, &right)
            for k in range(lives):
                shard.next_term = expand(
                    shard.next_term, &self.layout, tile, live[k], &left[live[k]], &right,
                    &shard.table, found[k], self.pairing,
                )
                if shard.next_term - shard.terms >= BATCH:
                    shard.flush(shard.table.entries)
            return 0
        for k in range(lives):
            term[k] = Term(found[k], a_rows[live[k]], b_row)
        for k in range(lives if self.counting else 0):
            term[k].right += self.right.table.rows * tile.closed.row[live[k]]
        shard.next_term += lives
        return shard.flush(shard.table.entries) if shard.next_term - shard.terms >= BATCH else 0
