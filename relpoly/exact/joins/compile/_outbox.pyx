"""Deals the pairs of a shared join to its shards. Equal keys go to the same shard."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcpy

from relpoly.exact.joins.rules._rule cimport Batch, Rule, Table
from relpoly.runtime._arena cimport Arena

from ._index cimport deal_keys, lowest_bit
from ._shard cimport Several, Single, letter_words

cdef enum:
    LEAST_BOX = 512  # bytes


@cython.final
cdef class Outbox(Taker):
    def __cinit__(self, Arena arena not None, Rule rule not None):
        cdef int r
        self.arena, self.rule = arena, rule
        self.equip()
        self.scratch = <Term*>arena.take((2 * TILE + rule.most_terms) * sizeof(Term))
        self.found.entries_of = self.entries
        for r in range(TILE):  # each pair stands for a row of its own
            self.found.pair[r] = self.found.row[r] = r

    cdef void empty(self, int shard_bits) noexcept nogil:
        cdef int shard
        self.shard_bits = shard_bits
        for shard in range(1 << shard_bits):
            self.letters[shard].next = self.letters[shard].start
            self.terms[shard].next = self.terms[shard].start

    cdef int _grow(self, Box* box, size_t more) except -1 nogil:
        cdef size_t used = box.next - box.start
        cdef size_t size = max(used + used // 2 + more, <size_t>LEAST_BOX)
        box.start = <char*>self.arena.grow(box.start, size, used)
        box.next, box.end = box.start + used, box.start + size
        return 0

    cdef int take(self, uint64_t pairs) except -1 nogil:
        cdef const Batch* batch = self.batch
        cdef const Table* out = &self.rule.join.out
        cdef const Term* terms = self.scratch
        cdef size_t words = out.words, size = letter_words(out) * sizeof(uint64_t), w
        cdef uint8_t shard[TILE]
        cdef uint64_t* letter
        cdef Box* box
        cdef uint32_t r
        if out.several:
            return self._take_several(pairs)
        deal_keys(self.rule.level, batch, words, self.shard_bits, shard)
        self.found.done, self.found.count = 0, batch.count
        self.rule.write_terms(batch, &self.found, self.scratch, terms + <int>TILE)
        while pairs:
            r = lowest_bit(pairs)
            pairs &= pairs - 1
            box = &self.letters[shard[r]]
            if <size_t>(box.end - box.next) < size:
                self._grow(box, size)
            letter = <uint64_t*>box.next
            box.next += size
            letter[0] = batch.key[0][r]
            w = 1
            while w < words:
                letter[w] = batch.key[w][r]
                w += 1
            memcpy(letter + words, &terms[r].left, sizeof(Single))
        return 0

    cdef int _take_several(self, uint64_t pairs) except -1 nogil:
        cdef const Batch* batch = self.batch
        cdef const Table* out = &self.rule.join.out
        cdef size_t words = out.words, size = letter_words(out) * sizeof(uint64_t), w, count
        cdef Entries* entries = self.entries
        cdef uint8_t shard[TILE]
        cdef uint64_t* letter
        cdef Box* box
        cdef uint32_t r
        deal_keys(self.rule.level, batch, words, self.shard_bits, shard)
        while pairs:
            r = lowest_bit(pairs)
            pairs &= pairs - 1
            entries[r] = Entries(0, 0)
            self.found.done, self.found.count = r, r + 1
            count = self.rule.write_terms(
                batch, &self.found, self.scratch, self.scratch + 1
            ) - self.scratch
            box = &self.terms[shard[r]]
            if <size_t>(box.end - box.next) < count * sizeof(Term):
                self._grow(box, count * sizeof(Term))
            memcpy(box.next, self.scratch, count * sizeof(Term))
            box.next += count * sizeof(Term)
            box = &self.letters[shard[r]]
            if <size_t>(box.end - box.next) < size:
                self._grow(box, size)
            letter = <uint64_t*>box.next
            box.next += size
            for w in range(words):
                letter[w] = batch.key[w][r]
            (<Several*>(letter + words))[0] = Several(batch.size[r], count, entries[r].used)
            self.arena.tick(2 * count)
        return 0
