"""What the rules for two-way edges share: a key is a partition of the boundary into classes."""

from ._rule cimport ONE, EdgeCase, chance_of, key_of

import numpy as np


cdef class Partitions(Rule):
    cdef int lay_out(self, terminals, int n, bint mortal) except -1:
        # A class carries a mark if it holds a terminal, unless every node is one.
        cdef const unsigned char[::1] flags
        cdef int s, bits, byte = 0, used = STATE_BITS
        if terminals is not None and len(terminals) < n:
            self.marked = np.zeros(n, dtype=np.uint8)
            self.marked[terminals] = 1
            flags = self.marked
            self.terminal, self.layout.mark = &flags[0], 1
        self.guess_bits = self.layout.mortal = mortal
        self.work_size = sizeof(Tile)
        # A slot gets the bits that its highest label needs, all in one byte.
        for s in range(min(n + 1, <int>MAX_SLOTS)):
            self.layout.slot[s].own = (s + mortal) << self.layout.mark
            bits = 0
            while (self.layout.slot[s].own + self.layout.mark) >> bits:
                bits += 1
            if used + bits > 8:
                byte, used = byte + 1, 0
            self.layout.slot[s].byte = byte
            self.layout.slot[s].shift = used
            self.layout.slot[s].mask = (1 << bits) - 1
            used += bits
        return 0

    cdef bint is_marked(self, int v) noexcept nogil:
        return self.terminal != NULL and self.terminal[v] != 0

    cdef bint is_mortal(self, int v) noexcept nogil:
        # A failed terminal decides the outcome, so it needs no rows of its own.
        return self.layout.mortal and chance_of(self, v) != ONE and not self.is_marked(v)

    cdef uint32_t leaf_key(self, const Table* leaf, int failed, bint merged) noexcept nogil:
        cdef const Slot* slot = self.layout.slot
        cdef uint32_t key = 0, label
        cdef int s
        for s in range(leaf.width):
            label = slot[0 if merged else s].own | self.is_marked(leaf.node[s])
            if merged:
                label |= self.is_marked(leaf.node[leaf.width - 1 - s])
            if not failed >> s & 1:
                key |= label << (8 * slot[s].byte + slot[s].shift)
        return key

    cdef int edge_cases(self, Table* leaf, int edge, EdgeCase* cases) except -1 nogil:
        cdef int mortal = 0, count = 0, failed, s
        for s in range(leaf.width):
            mortal |= self.is_mortal(leaf.node[s]) << s
        for failed in range(4):
            if not failed & ~mortal:
                cases[count].works = self.leaf_key(leaf, failed, not failed)
                cases[count].fails = self.leaf_key(leaf, failed, False)
                count += 1
        return count

    cdef int begin_join(self) except -1 nogil:
        self.join.out.own_words = self.layout.slot[max(self.join.out.width - 1, 0)].byte // 8 + 1
        return 0

    cdef void read_guesses(
        self, const Table* table, const int* slots, int count, uint32_t start, uint32_t rows,
        uint32_t* guesses
    ) noexcept nogil:
        cdef const uint64_t* key
        cdef uint32_t row, guess
        cdef int s
        for row in range(rows):
            key, guess = key_of(table, start + row), 0
            for s in range(count):
                guess = 2 * guess + (not label_of(&self.layout, key, slots[s]))
            guesses[row] = guess

    cdef void load(self, Batch* batch) noexcept nogil:
        tile_unpack(self.level, &self.layout, &self.join.shape, batch, <Tile*>batch.work)

    cdef Tile* merge(self, Batch* batch) noexcept nogil:
        cdef const uint64_t* right = key_of(self.join.right, batch.right)
        tile_merge(self.level, &self.layout, &self.join.shape, right, <Tile*>batch.work)
        return <Tile*>batch.work

    cdef void pack(self, Batch* batch) noexcept nogil:
        cdef const Table* out = &self.join.out
        tile_pack(self.level, &self.layout, out.width, out.own_words, <Tile*>batch.work, batch)
        batch.live = ~0ULL
