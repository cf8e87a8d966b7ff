"""The join of two tables: pair the rows that agree, have the rule join them, and add equal rows."""

cimport cython
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

from relpoly.exact.joins.rules._rule cimport (
    MASS,
    MAX_WORDS,
    TILE,
    Batch,
    Notes,
    Shape,
    first_entry,
    key_of,
)

from ._index cimport odd_keys
from ._shard cimport MOST_ENTRIES
from ._tables cimport release, sort_rows

from relpoly.model.errors import LimitExceeded

cdef extern from "runtime/vector.h":
    void prefetch "VECTOR_PREFETCH"(const void* address) noexcept nogil

cdef enum:
    GUESSES = 1024  # read at a time


cdef inline uint16_t depth_of(double weight) noexcept nogil:
    # About -4 * log2(weight), or 0 above 1. It is read from the exponent of the float, whose bias
    # is 1023, and the two bits after it.
    cdef uint64_t bits
    memcpy(&bits, &weight, 8)
    return <uint16_t>(4 * 1023 - min(bits >> 50, 4 * 1023ULL))


cdef inline size_t likely_rows(const Table* a, const Table* b, const Table* out) noexcept nogil:
    # Each further boundary node multiplies the rows by three or four. A table can still grow.
    cdef const Table* large = a if a.rows >= b.rows else b
    cdef size_t rows = large.rows + large.rows // 8
    if out.width + out.switches > large.width + large.switches:
        rows = min(large.rows * 7ULL // 2, <uint64_t>a.rows * b.rows)
    return min(rows, <size_t>MOST_ENTRIES)


cdef inline Rows take_equal(Rows* rows, uint64_t guesses) noexcept nogil:
    # Cuts the rows with these guesses off the front.
    cdef Rows taken = Rows(rows.table, rows.items, 0, rows.depth)
    while taken.count < rows.count and rows.items[taken.count] >> 32 == guesses:
        taken.count += 1
    rows.items += taken.count
    rows.count -= taken.count
    return taken


cdef inline uint64_t switches_of(const Table* table, uint32_t row) noexcept nogil:
    return key_of(table, row)[table.words - 1]


cdef inline uint64_t kept_switches(
    const Switches* switches, const Table* table, uint32_t row
) noexcept nogil:
    # This row's part of the last word of a result's key.
    cdef uint64_t old = switches_of(table, row), new = 0
    cdef int i
    for i in range(switches.kept):
        new |= (old >> switches.kept_bit[i] & 1) << switches.new_bit[i]
    return new


cdef inline void gather(const Rows* rows, size_t start, Batch* batch) noexcept nogil:
    # Puts the rows from `start` on, and their keys, in a batch.
    cdef const uint64_t* keys = rows.table.keys
    cdef int words = rows.table.words, count = <int>min(<size_t>TILE, rows.count - start), r, w
    batch.count = count
    for r in range(count):
        batch.left[r] = <uint32_t>(start + r if rows.items == NULL else rows.items[start + r])
    if rows.items == NULL and words == 1 and start + 2 * TILE <= rows.count:
        memcpy(batch.key[0], keys + start, TILE * sizeof(uint64_t))
        for r in range(TILE, 2 * TILE, 8):
            prefetch(keys + start + r)
        return
    for w in range(rows.table.own_words):
        for r in range(count):
            batch.key[w][r] = keys[<size_t>batch.left[r] * words + w]


@cython.final
cdef class Joiner(Duet):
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
        cdef Switches* left = &self.left_switches
        cdef Switches* right = &self.right_switches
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

    cdef int _sort(self, Rows* rows, const Table* other, const Switches* switches) except -1 nogil:
        # Orders a side's rows by what they guess about the nodes and switches of the other side.
        cdef const Table* table = rows.table
        cdef uint32_t guesses[GUESSES]
        cdef int shared[MAX_WIDTH]
        cdef int count = 0, bits, s, t
        cdef uint32_t row
        cdef uint64_t guess
        for s in range(table.width if self.rule.guess_bits else 0):
            for t in range(other.width):
                shared[count] = s
                count += table.node[s] == other.node[t]
        bits = count * self.rule.guess_bits + self.rule.exclusive
        if bits + switches.shared > 32:
            with gil:
                raise LimitExceeded(
                    f"a join shares {count + switches.shared} nodes and groups that can fail"
                )
        if not (bits or switches.shared or self.lightest):
            return 0
        rows.items = <uint64_t*>self.arena.take(table.rows * sizeof(uint64_t))
        for row in range(table.rows):
            if bits and row % GUESSES == 0:
                t = min(table.rows - row, <uint32_t>GUESSES)
                self.rule.read_guesses(table, shared, count, row, t, guesses)
                self.arena.tick(10 * t)
            guess = guesses[row % GUESSES] if bits else 0
            for s in range(switches.shared):
                guess |= (switches_of(table, row) >> switches.shared_bit[s] & 1) << (bits + s)
            rows.items[row] = guess << 32 | row
        if self.lightest:
            self._sort_by_depth(rows, bits or switches.shared)
        rows.items = sort_rows(self.arena, rows.items, table.rows)
        return 0

    cdef int _sort_by_depth(self, Rows* rows, bint guessing) except -1 nogil:
        # The sort by guesses that follows keeps this order among equal guesses.
        cdef const double* weights = self.first.sink.weights(rows.table.step)
        cdef uint64_t* items = <uint64_t*>self.arena.take(rows.count * sizeof(uint64_t))
        cdef uint32_t row
        rows.depth = <uint16_t*>self.arena.take(rows.count * sizeof(uint16_t))
        for row in range(rows.count):
            rows.depth[row] = depth_of(weights[first_entry(rows.table, row) + MASS])
            items[row] = <uint64_t>rows.depth[row] << 32 | row
        items = sort_rows(self.arena, items, rows.count)
        for row in range(rows.count):
            items[row] = rows.items[<uint32_t>items[row]] if guessing else <uint32_t>items[row]
        self.arena.give(rows.items)
        rows.items = items
        return 0

    cdef int join(self, Table* a, Table* b, int place) except -1 nogil:
        cdef Table* out = &self.rule.join.out
        cdef bint done = False
        cdef double pairs = a.rows

        self.rule.join.left, self.rule.join.right = a, b
        self._align_nodes(a, b, place)
        self._align_switches(a, b, place)
        out.begin, out.end = min(a.begin, b.begin), max(a.end, b.end)
        out.several, out.notes = False, Notes(0, 0, NULL)
        self.rule.begin_join()
        out.words = out.own_words + (out.switches > 0)
        assert out.words <= MAX_WORDS
        self.left, self.right = Rows(a, NULL, a.rows, NULL), Rows(b, NULL, b.rows, NULL)
        self._sort(&self.left, b, &self.left_switches)
        self._sort(&self.right, a, &self.right_switches)
        # Where rows guess, most pairs disagree, and are never made.
        if not self.rule.guess_bits:
            pairs *= b.rows / <double>(1ULL << self.left_switches.shared)
        self.shards = 1 + (self.second is not None and pairs >= self.large)
        out.step = self.first.sink.begin(a.step, b.step)
        if self.shards == 2:
            self.second.sink.begin(a.step, b.step)
            if self.threaded:
                with gil:
                    done = self.play_both(self.arena)
        if not done:
            self._fill(self.first, self.shards == 2)
        self.arena.give(self.left.items)
        self.arena.give(self.left.depth)
        self.arena.give(a.notes.more)
        release(self.arena, a)
        self.arena.give(self.right.items)
        self.arena.give(self.right.depth)
        self.arena.give(b.notes.more)
        release(self.arena, b)
        if self.shards == 2:
            self.first.append(self.second)
        a[0] = self.first.table
        self.largest = max(self.largest, <double>a.rows)
        return self.first.finish(a)

    cdef int play(self, int part) except -1 nogil:
        return self._fill(self.second, False) if part else self._fill(self.first, False)

    cdef int _fill(self, Shard shard, bint both) except -1 nogil:
        # Makes every row pair, for `shard`, and with `both` for the second shard too.
        cdef const Table* out = &self.rule.join.out
        cdef Rows a = self.left, b = self.right, some_a, some_b
        cdef uint64_t guesses
        cdef size_t rows = likely_rows(a.table, b.table, out) + 16
        shard.open(out, rows, self.shards)
        if both:
            self.second.open(out, rows, 2)
        if a.items == NULL:
            return self._cross(a, b, shard, both)
        while a.count and b.count:
            guesses = min(a.items[0], b.items[0]) >> 32 & ~<uint64_t>self.rule.exclusive
            some_a, some_b = take_equal(&a, guesses), take_equal(&b, guesses)
            self._cross(some_a, some_b, shard, both)
            if self.rule.exclusive:
                self._cross(take_equal(&a, guesses + 1), some_b, shard, both)
                self._cross(some_a, take_equal(&b, guesses + 1), shard, both)
        return 0

    cdef int _cross(self, Rows a, Rows b, Shard shard, bint both) except -1 nogil:
        cdef Batch* batch = shard.batch
        cdef bint switched = self.rule.join.out.switches > 0
        cdef uint64_t* switch_word = batch.key[self.rule.join.out.words - 1]
        cdef uint64_t left_switches[TILE]
        cdef uint64_t right_switches, pairs, odd = 0
        cdef size_t start = 0, j
        cdef int r

        while start < a.count and b.count and not self.stopped:
            gather(&a, start, batch)
            self.rule.load(batch)
            for r in range(batch.count if switched else 0):
                left_switches[r] = kept_switches(&self.left_switches, a.table, batch.left[r])
            for j in range(b.count):
                batch.right = <uint32_t>(j if b.items == NULL else b.items[j])
                while self.lightest and batch.count and (
                    a.depth[batch.left[batch.count - 1]] + b.depth[batch.right] > self.lightest
                ):
                    batch.count -= 1
                if batch.count == 0 or self.stopped:
                    break
                self.rule.join_batch(batch)
                if switched:
                    right_switches = kept_switches(&self.right_switches, b.table, batch.right)
                    for r in range(batch.count):
                        switch_word[r] = left_switches[r] | right_switches
                pairs = batch.live & ~0ULL >> (TILE - batch.count)
                if self.shards == 2:
                    odd_keys(self.rule.level, batch, &odd)
                shard.take(batch, pairs & (odd if shard.number else ~odd))
                if both:
                    self.second.take(batch, pairs & odd)
                shard.pairs += batch.count
                shard.arena.tick(1000)
            start += TILE
        return 0
