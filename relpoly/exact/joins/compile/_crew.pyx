"""Shares a large join among any number of threads. No key is made twice.

The result is built in shards, and a hash of a key says which shard holds its row. The work goes in
rounds. First each thread joins stretches of the pairs, and writes each pair as a letter to its
shard. Then each thread takes shards, and reads their letters in the order of the pairs. At the end
the shards are laid end to end.

So the order of the rows, and of the terms in every sum, depends on the number of shards alone.
That number follows from the size of the join, and never from the number of threads.
"""

cimport cython
from libc.math cimport INFINITY, ceil, log2
from libc.stdint cimport int64_t, uint64_t

from relpoly.exact.joins.rules._rule cimport TILE, Entries

from ._outbox cimport MOST_SHARD_BITS, SIZE_BITS, Box, Outbox
from ._pairs cimport Cursor
from ._shard cimport letter_words, require_size
from ._tables cimport reserve

cdef enum:
    MAKE, READ, DELIVER     # the phases

# Chosen by timing grids 11 to 13 nodes wide. Long rounds keep a shard in the cache while it reads.
# Where letters come with evaluated entries, those count for more, and short rounds keep them there.
cdef double ROUND_BYTES = 8e6, EVALUATED_BYTES = 2e6    # for each thread
cdef double ROUND_SHARE = 1.0 / 32                      # of the memory limit, at most
cdef double SHARD_PAIRS = 1024  # a join of this many pairs times s * s has about s shards
cdef double UNEVEN = 1.0625     # a shard may get so many times its share of the rows
# For each thread. With more, no thread waits long for the last one, but each box holds few letters.
cdef int OUTBOXES = 8, EVALUATING_OUTBOXES = 3


@cython.final
cdef class Crew(Team):
    def __cinit__(self, Arena arena not None, double large):
        self.arena, self.large, self.workers = arena, large, arena.budget.workers
        self.kept, self.arenas = [], []

    cdef int close(self) except -1:
        for arena in self.arenas:
            arena.close()
        return 0

    cdef int fill(self, Pairs pairs, Sink sink, size_t rows) except -1:
        cdef double work = pairs.terms()
        cdef Cursor at = Cursor(0, 0, 0)
        cdef double batches = pairs.walk(&at, INFINITY, None), left = batches
        cdef double size = pairs.count * letter_words(&pairs.rule.join.out) * sizeof(uint64_t)
        cdef double most = ROUND_BYTES
        cdef int bits = max(1, <int>(log2(pairs.count / SHARD_PAIRS) / 2))
        cdef int outboxes = OUTBOXES
        if not self.room:
            self.room = self.arena.budget.memory * ROUND_SHARE
        self.pairs, self.sink = pairs, sink
        self.members = <int>min(<double>self.workers, 1 + 2 * work / max(self.large, 1.0))
        if pairs.rule.join.out.several:
            size += work * sink.entry_bytes
            bits, outboxes = max(bits, SIZE_BITS) + 1, EVALUATING_OUTBOXES
            most = EVALUATED_BYTES if self.members > 1 else EVALUATED_BYTES / 4
        self.shard_bits = min(bits, <int>MOST_SHARD_BITS)
        self.likely_rows = <size_t>(UNEVEN * (rows >> self.shard_bits)) + TILE
        outboxes = 1 if self.members == 1 else min(outboxes * self.members, <int>MOST_OUTBOXES)
        self.batches = ceil(batches / (ceil(size / min(most * self.members, self.room)) * outboxes))
        self._hire(1 << self.shard_bits, outboxes)
        at = Cursor(0, 0, 0)
        while left:
            self.outboxes = 0
            while left and self.outboxes < outboxes:
                (<Outbox>self.outbox[self.outboxes]).stretch = at
                left -= pairs.walk(&at, self.batches, None)
                self.outboxes += 1
            self._run(MAKE, self.outboxes)
            self._run(READ, 1 << self.shard_bits)
            self.likely_rows, self.done = 0, 1 - left / batches
        return 0

    cdef int _hire(self, int shards, int outboxes) except -1:
        cdef int i
        for i in range(shards + outboxes):
            if (self.shard[i] if i < shards else self.outbox[i - shards]) != NULL:
                continue
            arena = Arena(self.arena.budget, self.arena.what)
            self.arenas.append(arena)
            if i < shards:
                self.kept.append(Shard(arena, self.sink.branch(arena), self.pairs.rule))
                self.shard[i] = <PyObject*>self.kept[len(self.kept) - 1]
            else:
                self.kept.append(Outbox(arena, self.sink.branch(arena), self.pairs.rule))
                self.outbox[i - shards] = <PyObject*>self.kept[len(self.kept) - 1]
        return 0

    cdef int collect(self, Table* out) except -1:
        cdef size_t rows = 0, entries = 0
        cdef Shard shard
        cdef int i
        for i in range(1 << self.shard_bits):
            shard = <Shard>self.shard[i]
            self.first_row[i], self.first_entry[i] = rows, entries
            rows += shard.table.rows
            entries += shard.table.entries
        require_size(entries)
        self.out, self.done = out, 0
        out.rows, out.keys, out.entries_of = 0, NULL, NULL
        self.sink.make_room(entries)
        reserve(self.arena, out, rows)
        out.rows, out.entries = rows, entries
        self._run(DELIVER, 1 << self.shard_bits)
        return self.sink.end(entries)

    cdef int _run(self, int phase, int tasks) except -1:
        self.phase = phase
        return self.play_all(min(self.members, tasks), self.arena)

    cdef int play(self, int member) except -1 nogil:
        cdef int64_t task = self.ticket()
        cdef int64_t tasks = self.outboxes if self.phase == MAKE else 1 << self.shard_bits
        while task < tasks and not self.stopped:
            if self.phase == MAKE:
                (<Outbox>self.outbox[task]).fill(self.pairs, self.batches, self.shard_bits)
            elif self.phase == READ:
                self._read(<Shard>self.shard[task], task)
            else:
                self._deliver(<Shard>self.shard[task], task)
            if member == 0:  # only this thread sees Ctrl-C
                self.arena.tick(100_000)
            task = self.ticket()
        return 0

    cdef int _read(self, Shard shard, int number) except -1 nogil:
        cdef const Table* out = &self.pairs.rule.join.out
        cdef size_t size = letter_words(out) * sizeof(uint64_t)
        cdef const Box* letters
        cdef int i
        if self.likely_rows:
            shard.open(out, self.likely_rows)
            shard.sink.begin(self.pairs.left.table.step, self.pairs.right.table.step)
        for i in range(self.outboxes):
            letters = &(<Outbox>self.outbox[i]).letters[number]
            shard.read(
                <const uint64_t*>letters.start, (letters.next - letters.start) // size,
                (<Outbox>self.outbox[i]).sink,
            )
        return shard.flush(shard.table.entries)

    cdef int _deliver(self, Shard shard, int number) except -1 nogil:
        cdef const Table* part = &shard.table
        cdef size_t first = self.first_row[number], words = part.words
        cdef Entries* entries_of
        cdef uint32_t row
        shard.arena.copy(
            self.out.keys + first * words, part.keys, part.rows * words * sizeof(uint64_t)
        )
        for row in range(part.rows if part.several else 0):
            entries_of = &self.out.entries_of[first + row]
            entries_of[0] = part.entries_of[row]
            entries_of.first += self.first_entry[number]
        return shard.sink.deliver(self.first_entry[number])
