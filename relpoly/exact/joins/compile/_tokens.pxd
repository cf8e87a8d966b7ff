# The rule for weighted measures. A token stands on a node and counts its weight: one token
# gives the weight connected to a root, and two give sums over pairs of nodes.
#
# Tokens do not change how partitions join, so they stay out of the key. A row with b blocks
# carries these entries, as far as its table has tokens:
#
#     no token     MASS
#     one token    LOST (its block has closed), then one entry for each block
#     two tokens   TOGETHER, APART (both settled), then one entry for each pair of blocks
#
# Blocks are numbered by their lowest slot. A node brings its token only as it becomes interior,
# so many blocks can hold none. Their entries stay 0, and no term reads them.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from relpoly.exact.joins.replay._sinks cimport Term
from relpoly.runtime._arena cimport Arena

from ._tables cimport Entries, Table
from ._tile cimport Layout, Side, Tile, tile_label

cdef enum:
    MASS = 0
    LOST = 1
    SINGLE = 2          # + block
    TOGETHER = 2        # + b
    APART = 3           # + b
    PAIR = 4            # + b + high * (high - 1) / 2 + low
    CAN_LOSE = 63       # the bit of Entries.holders that stands for LOST
    MOST_TERMS = 16384  # of one row pair, at the widest


cdef struct Operand:    # a row, as one side of a join
    uint32_t first      # its first entry
    int tokens, blocks
    bint can_lose
    int holders         # blocks that can hold a token
    uint8_t block[64]   # [holders]: their numbers
    uint8_t place[64]   # [holders]: their lowest slots, among those of both boundaries


cdef inline uint32_t entry_count(int tokens, int blocks) noexcept nogil:
    if tokens < 2:
        return SINGLE + blocks if tokens else 1
    return PAIR + blocks + blocks * (blocks - 1) // 2


cdef inline void read_operand(
    const Layout* layout, const Side* side, const Table* table, uint32_t row, Operand* operand
) noexcept nogil:
    cdef const uint64_t* key = table.keys + <size_t>row * table.words
    cdef Entries entries = table.entries_of[row] if table.tokens else Entries(row, 0)
    cdef int s, leads, blocks = 0, holders = 0
    for s in range(table.width if table.tokens else 0):
        operand.block[holders], operand.place[holders] = blocks, side.place[s]
        leads = tile_label(layout, key, s) == layout.slot[s].own
        holders += leads & entries.holders >> blocks
        blocks += leads
    operand.first, operand.tokens, operand.blocks = entries.first, table.tokens, blocks
    operand.holders, operand.can_lose = holders, entries.holders >> CAN_LOSE


cdef struct Pairing:
    # entry[(b * side + x) * side + y] is the entry, in a row of b blocks, for tokens on blocks
    # x and y. Numbers from b upward are blocks that have closed.
    uint16_t* entry
    int side


cdef inline int widen(Arena arena, Pairing* pairing, int slots) except -1 nogil:
    cdef int side = slots + 1, b, x, y, high
    cdef uint16_t* entry
    if side <= pairing.side:
        return 0
    entry = pairing.entry = <uint16_t*>arena.grow(pairing.entry, 2 * side * side * side, 0)
    pairing.side = side
    for b in range(side):
        for x in range(side):
            for y in range(side):
                high = max(x, y)
                entry[0] = b + PAIR + high * (high - 1) // 2 + min(x, y)
                if x == y or high >= b:
                    entry[0] = b + (TOGETHER if x == y else APART)
                entry += 1
    return 0


cdef struct Target:     # the row that a pair of rows gives
    uint32_t first, blocks
    uint64_t holders
    Pairing pairing     # for its number of blocks


cdef inline Term* put(
    Term* term, uint32_t out, uint32_t own, uint32_t other, bint swapped
) noexcept nogil:
    term[0] = Term(out, other, own) if swapped else Term(out, own, other)
    return term + 1


cdef inline Term* carry(
    Term* term, Target* to, const Operand* side, const uint32_t* goes, uint32_t other, bint swapped
) noexcept nogil:
    # The tokens of one side, times the mass of the other.
    cdef uint32_t out = to.first, blocks = to.blocks, first = side.first, pairs, high
    cdef uint64_t holders = 0
    cdef int count = side.holders, x, y
    cdef const uint16_t* entry
    cdef bint closed
    if side.can_lose:
        term = put(term, out + LOST, first + LOST, other, swapped)
        holders = 1ULL << CAN_LOSE
    for x in range(count):
        closed = goes[x] >= blocks
        holders |= 1ULL << (<uint32_t>CAN_LOSE if closed else goes[x])
        term = put(
            term, out + (<uint32_t>LOST if closed else SINGLE + goes[x]),
            first + SINGLE + side.block[x], other, swapped,
        )
    to.holders |= holders
    if side.tokens < 2:
        return term
    first += side.blocks
    term = put(term, out + blocks + TOGETHER, first + TOGETHER, other, swapped)
    term = put(term, out + blocks + APART, first + APART, other, swapped)
    for x in range(1, count):
        high = side.block[x]
        pairs = first + PAIR + (high * (high - 1) >> 1)
        entry = to.pairing.entry + goes[x] * to.pairing.side
        for y in range(x):
            term = put(term, out + entry[goes[y]], pairs + side.block[y], other, swapped)
    return term


cdef inline void follow(
    const Layout* layout, const Tile* tile, int r, const Operand* side, uint32_t* goes
) noexcept nogil:
    # The block of the result that each holder becomes part of.
    cdef int x
    for x in range(side.holders):
        goes[x] = tile.rank[tile.label[side.place[x]].row[r] - layout.mortal].row[r]


cdef inline Term* expand(
    Term* term, const Layout* layout, const Tile* tile, int r, const Operand* left,
    const Operand* right, Table* out, uint32_t row, Pairing pairing
) noexcept nogil:
    # Writes the terms of the tile's row r, which gives `row` of `out`, and returns their end.
    cdef Entries* entries = &out.entries_of[row]
    cdef Target to = Target(entries.first, tile.rank[out.width].row[r], entries.holders, pairing)
    cdef const uint16_t* paired
    cdef uint32_t left_goes[64]
    cdef uint32_t right_goes[64]
    cdef uint32_t apart = to.first + to.blocks + APART, entry
    cdef int count = left.holders, x, y
    to.pairing.entry += to.blocks * pairing.side * pairing.side
    follow(layout, tile, r, left, left_goes)
    follow(layout, tile, r, right, right_goes)
    term = put(term, to.first + MASS, left.first + MASS, right.first + MASS, False)
    term = carry(term, &to, left, left_goes, right.first + MASS, False)
    term = carry(term, &to, right, right_goes, left.first + MASS, True)
    entries.holders = to.holders
    if out.tokens < 2:
        return term
    for y in range(right.holders):  # a token from each side
        entry = right.first + SINGLE + right.block[y]
        if left.can_lose:
            term = put(term, apart, left.first + LOST, entry, False)
        paired = to.pairing.entry + right_goes[y] * pairing.side
        for x in range(count):
            term = put(
                term, to.first + paired[left_goes[x]], left.first + SINGLE + left.block[x], entry,
                False,
            )
    if right.can_lose:
        for x in range(-left.can_lose, count):
            entry = LOST if x < 0 else SINGLE + left.block[x]
            term = put(term, apart, left.first + entry, right.first + LOST, False)
    return term
