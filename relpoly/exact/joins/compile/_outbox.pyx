"""Deals the pairs of a shared join to its shards. Equal keys go to the same shard."""

cimport cython

from relpoly.exact.joins.rules._rule cimport Batch, Rule, Table
from relpoly.runtime._arena cimport Arena

from ._index cimport lowest_bit
from ._shard cimport ENOUGH_TERMS, Several, Single, require_size

cdef extern from "runtime/vector.h":
    void prefetch "VECTOR_PREFETCH"(const void* address) noexcept nogil

cdef enum:
    LEAST_BOX = 512     # bytes
    AHEAD = 192         # bytes between a prefetch and its use


cdef inline uint32_t deal(const Batch* batch, uint32_t r, size_t words, int bits) noexcept nogil:
    # A hash of a pair's key. Any odd factor with well mixed bits would do, except the index's own.
    # With that one, the keys of a shard would crowd into a few buckets.
    cdef uint64_t mixed = 0
    cdef size_t w
    for w in range(words):
        mixed = (mixed + batch.key[w][r]) * 0xD6E8FEB86659FD93ULL
    return <uint32_t>(mixed >> (64 - bits))


cdef inline uint64_t* next_letter(Outbox outbox, Box* box, size_t size) except NULL nogil:
    if <size_t>(box.end - box.next) < size:
        outbox._grow(box, size)
    box.next += size
    prefetch(box.next + AHEAD)
    return <uint64_t*>(box.next - size)


cdef inline int post(
    Outbox outbox, uint64_t pairs, size_t words, const Term* terms
) except -1 nogil:
    # Writes the letters of pairs that are one term each. Without `terms`, an entry is its row.
    cdef const Batch* batch = outbox.batch
    cdef size_t size = words * sizeof(uint64_t) + sizeof(Single), w
    cdef uint32_t right = batch.right, r
    cdef int bits = outbox.shard_bits
    cdef uint64_t* letter
    cdef uint64_t key
    cdef Single single
    while pairs:
        r = lowest_bit(pairs)
        pairs &= pairs - 1
        key = batch.key[0][r]
        single.left = batch.left[r] if terms == NULL else terms[r].left
        single.right = right if terms == NULL else terms[r].right
        letter = next_letter(outbox, &outbox.letters[deal(batch, r, words, bits)], size)
        letter[0] = key
        for w in range(1, words):
            letter[w] = batch.key[w][r]
        (<Single*>(letter + words))[0] = single
    return 0


@cython.final
cdef class Outbox(Taker):
    def __cinit__(self, Arena arena not None, Sink sink not None, Rule rule not None):
        self.arena, self.sink, self.rule = arena, sink, rule
        self.equip()
        self.terms = <Term*>arena.take((ENOUGH_TERMS + TILE + rule.most_terms) * sizeof(Term))
        self.found.entries_of = self.entries_of

    cdef int fill(self, Pairs pairs, double batches, int shard_bits) except -1 nogil:
        cdef int i
        self.shard_bits, self.entries, self.next_term = shard_bits, 0, self.terms
        for i in range(1 << shard_bits):
            self.letters[i].next = self.letters[i].start
        for i in range(TILE):
            self.found.pair[i] = self.found.row[i] = i
        self.sink.begin(pairs.left.table.step, pairs.right.table.step)
        pairs.walk(&self.stretch, batches, self)
        return self._flush()

    cdef int _grow(self, Box* box, size_t more) except -1 nogil:
        cdef size_t used = box.next - box.start
        cdef size_t size = max(used + used // 2 + more, <size_t>LEAST_BOX)
        box.start = <char*>self.arena.grow(box.start, size, used)
        box.next, box.end = box.start + used, box.start + size
        return 0

    cdef int _flush(self) except -1 nogil:
        cdef size_t count = self.next_term - self.terms
        self.next_term = self.terms
        require_size(self.entries)
        return self.sink.absorb(self.terms, count, self.entries)

    cdef int take(self, uint64_t pairs) except -1 nogil:
        cdef const Table* out = &self.rule.join.out
        if out.several:
            return self._take_several(pairs)
        if self.rule.join.left.several or self.rule.join.right.several:
            self.found.done, self.found.count = 0, self.batch.count
            self.rule.write_terms(self.batch, &self.found, self.terms, self.terms + <int>TILE)
            return post(self, pairs, out.words, self.terms)
        if out.words == 1:  # the usual case, which gets a loop of its own
            return post(self, pairs, 1, NULL)
        return post(self, pairs, out.words, NULL)

    cdef int _take_several(self, uint64_t pairs) except -1 nogil:
        cdef const Batch* batch = self.batch
        cdef const Term* enough = self.terms + <int>ENOUGH_TERMS
        cdef Found* found = &self.found
        cdef size_t words = self.rule.join.out.words, w
        cdef size_t size = words * sizeof(uint64_t) + sizeof(Several)
        cdef int hash_bits = self.shard_bits - SIZE_BITS, count = 0, k
        cdef uint64_t* letter
        cdef uint32_t r, shard
        while pairs:
            r = found.pair[count] = lowest_bit(pairs)
            self.entries_of[count] = Entries(self.entries, 0)
            self.entries += batch.size[r]
            pairs &= pairs - 1
            count += 1
        found.done, found.count = 0, count
        while found.done < count:
            self.next_term = self.rule.write_terms(batch, found, self.next_term, enough)
            if self.next_term >= enough:
                self._flush()
        for k in range(count):
            r = found.pair[k]
            shard = batch.size[r] % (1 << SIZE_BITS) << hash_bits | deal(batch, r, words, hash_bits)
            letter = next_letter(self, &self.letters[shard], size)
            for w in range(words):
                letter[w] = batch.key[w][r]
            (<Several*>(letter + words))[0] = Several(
                self.entries_of[k].first, batch.size[r], self.entries_of[k].used
            )
        return 0
