"""Which rows of two tables are paired, and in what order."""

cimport cython
from libc.string cimport memcpy

from relpoly.exact.joins.rules._rule cimport TILE

from ._tables cimport sort_rows

from relpoly.exact.joins.errors import TooWide

cdef extern from "runtime/vector.h":
    void prefetch "VECTOR_PREFETCH"(const void* address) noexcept nogil


cdef inline Run take_equal(const Rows* rows, uint32_t* place, uint64_t guesses) noexcept nogil:
    # The rows with these guesses from `place` on, which moves past them.
    cdef uint32_t first = place[0]
    while place[0] < rows.table.rows and rows.items[place[0]] >> 32 == guesses:
        place[0] += 1
    return Run(first, place[0] - first)


cdef inline uint64_t kept_switches(const Rows* rows, uint32_t row) noexcept nogil:
    # This row's part of the last word of a result's key.
    cdef uint64_t old = switches_of(rows.table, row), new = 0
    cdef int i
    for i in range(rows.switches.kept):
        new |= (old >> rows.switches.kept_bit[i] & 1) << rows.switches.new_bit[i]
    return new


cdef inline void gather(const Rows* rows, size_t start, int count, Batch* batch) noexcept nogil:
    # Puts `count` rows from `start` on, and their keys, in a batch.
    cdef const uint64_t* keys = rows.table.keys
    cdef int words = rows.table.words, r, w
    batch.count = count
    for r in range(count):
        batch.left[r] = row_at(rows, start + r)
    if rows.items == NULL and words == 1 and start + 2 * TILE <= rows.table.rows:
        memcpy(batch.key[0], keys + start, TILE * sizeof(uint64_t))
        for r in range(TILE, 2 * TILE, 8):
            prefetch(keys + start + r)
        return
    for w in range(rows.table.own_words):
        for r in range(count):
            batch.key[w][r] = keys[<size_t>batch.left[r] * words + w]


cdef class Taker:
    cdef int equip(self) except -1:
        self.batch = <Batch*>self.arena.take_zeros(sizeof(Batch))
        self.batch.work = self.arena.take(self.rule.work_size)
        return 0

    cdef int take(self, uint64_t pairs) except -1 nogil:
        return 0


@cython.final
cdef class Pairs:
    def __cinit__(self, Arena arena not None, Rule rule not None):
        self.arena, self.rule = arena, rule

    cdef int read_guesses(self) except -1 nogil:
        self.left.table, self.right.table = self.rule.join.left, self.rule.join.right
        self._read_side(&self.left, self.right.table)
        self._read_side(&self.right, self.left.table)
        self._guessing = self.left.items != NULL
        return 0

    cdef int _read_side(self, Rows* rows, const Table* other) except -1 nogil:
        # Notes what each row guesses about the nodes and switches of the other side.
        cdef const Table* table = rows.table
        cdef const Switches* switches = &rows.switches
        cdef uint32_t guesses[GUESSES]
        cdef int shared[MAX_WIDTH + 1]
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
                raise TooWide(
                    f"a join shares {count + switches.shared} nodes and groups that can fail"
                )
        if not (bits or switches.shared):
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
        return 0

    cdef int cross(self) except -1 nogil:
        cdef Rows* a = &self.left
        cdef Rows* b = &self.right
        cdef uint32_t i = 0, j = 0
        cdef uint64_t guesses
        cdef Run left, right
        self.crossings, self.count = 0, 0
        if not self._guessing:
            return self._add(Run(0, a.table.rows), Run(0, b.table.rows))
        a.items = sort_rows(self.arena, a.items, a.table.rows)
        b.items = sort_rows(self.arena, b.items, b.table.rows)
        while i < a.table.rows or j < b.table.rows:
            guesses = min(
                a.items[i] if i < a.table.rows else ~0ULL, b.items[j] if j < b.table.rows else ~0ULL
            ) >> 32 & ~<uint64_t>self.rule.exclusive
            left = take_equal(a, &i, guesses)
            right = take_equal(b, &j, guesses)
            self._add(left, right)
            if self.rule.exclusive:
                self._add(take_equal(a, &i, guesses + 1), right)
                self._add(left, take_equal(b, &j, guesses + 1))
        return 0

    cdef int _add(self, Run left, Run right) except -1 nogil:
        cdef size_t size = self.crossings * sizeof(Crossing)
        if left.count and right.count:
            self.crossing = <Crossing*>self.arena.grow(self.crossing, size + sizeof(Crossing), size)
            self.crossing[self.crossings].left = left
            self.crossing[self.crossings].right = right
            self.crossings += 1
            self.count += <double>left.count * right.count
        return self.arena.tick(20 + left.count + right.count)

    cdef void release(self) noexcept nogil:
        self.arena.give(self.left.items)
        self.arena.give(self.left.depth)
        self.arena.give(self.right.items)
        self.arena.give(self.right.depth)
        self.left.items = self.right.items = NULL
        self.left.depth = self.right.depth = NULL

    cdef double terms(self) noexcept nogil:
        # Each entry of either row is multiplied by the mass of the other.
        cdef const Table* a = self.left.table
        cdef const Table* b = self.right.table
        return self.count * (
            <double>a.entries / max(a.rows, 1U) + <double>b.entries / max(b.rows, 1U) - 1
        )

    cdef double walk(self, Cursor* at, double batches, Taker taker) except -1 nogil:
        cdef double done = 0
        cdef uint32_t partners, count
        while done < batches and at.crossing < self.crossings:
            partners = self._partners(at)
            count = <uint32_t>min(<double>(partners - at.right), batches - done)
            if taker is not None:
                self._join(at, count, taker)
            done += count
            at.right += count
            if at.right == partners:
                at.left, at.right = at.left + TILE, 0
            if at.left >= self.crossing[at.crossing].left.count:
                at.crossing, at.left = at.crossing + 1, 0
        return done

    cdef uint32_t _partners(self, const Cursor* at) noexcept nogil:
        # How many right rows are paired with the first left row at the cursor.
        cdef const Crossing* crossing = &self.crossing[at.crossing]
        cdef uint32_t low = 0, high = crossing.right.count, middle
        cdef int room
        if self.left.depth == NULL:
            return high
        room = self.deepest - self.left.depth[row_at(&self.left, crossing.left.first + at.left)]
        while low < high:
            middle = (low + high) // 2
            if self.right.depth[row_at(&self.right, crossing.right.first + middle)] <= room:
                low = middle + 1
            else:
                high = middle
        return low

    cdef int _join(self, const Cursor* at, uint32_t count, Taker taker) except -1 nogil:
        # One tile of left rows with `count` right rows.
        cdef const Crossing* crossing = &self.crossing[at.crossing]
        cdef Batch* batch = taker.batch
        cdef bint switched = self.rule.join.out.switches > 0
        cdef uint64_t* switch_word = batch.key[self.rule.join.out.words - 1]
        cdef const uint16_t* depth = self.left.depth
        cdef uint64_t left_switches[TILE]
        cdef uint64_t right_switches
        cdef uint32_t j
        cdef int r = min(crossing.left.count - at.left, <uint32_t>TILE), room

        gather(&self.left, crossing.left.first + at.left, r, batch)
        self.rule.load(batch)
        for r in range(batch.count if switched else 0):
            left_switches[r] = kept_switches(&self.left, batch.left[r])
        for j in range(at.right, at.right + count):
            batch.right = row_at(&self.right, crossing.right.first + j)
            if depth != NULL:
                room = self.deepest - self.right.depth[batch.right]
                while depth[batch.left[batch.count - 1]] > room:
                    batch.count -= 1
            self.rule.join_batch(batch)
            if switched:
                right_switches = kept_switches(&self.right, batch.right)
                for r in range(batch.count):
                    switch_word[r] = left_switches[r] | right_switches
            taker.take(batch.live & ~0ULL >> (TILE - batch.count))
            taker.arena.tick(1000)
        return 0
