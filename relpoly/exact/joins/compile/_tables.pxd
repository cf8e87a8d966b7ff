# The memory of a table's rows, and sorting them.

from libc.stdint cimport uint32_t, uint64_t

from relpoly.exact.joins.rules._rule cimport Entries, Table
from relpoly.runtime._arena cimport Arena

from ._index cimport BUCKET, Index, index_refill

cdef enum:
    REFILL_ROWS = 65536     # between two polls of the budget
    DIGIT_BITS = 8          # that one pass of the sort looks at
    DIGITS = 1 << DIGIT_BITS


cdef inline void release(Arena arena, Table* table) noexcept nogil:
    arena.give(table.keys)
    arena.give(table.entries_of)
    arena.give(table.notes.more)


cdef inline int reserve(Arena arena, Table* table, size_t rows) except -1 nogil:
    # Sizes the table's arrays for `rows` rows, keeping those that it has.
    cdef size_t key_bytes = table.words * sizeof(uint64_t)
    table.keys = <uint64_t*>arena.grow(table.keys, rows * key_bytes, table.rows * key_bytes)
    if table.several:
        table.entries_of = <Entries*>arena.grow(
            table.entries_of, rows * sizeof(Entries), table.rows * sizeof(Entries)
        )
    return 0


cdef inline int make_room(Arena arena, Index* index, Table* table, size_t rows) except -1 nogil:
    # The same, and for the index too.
    cdef size_t size
    reserve(arena, table, rows)
    index.keys, index.words, index.rows, index.row_bits = table.keys, table.words, 0, 1
    while rows >> index.row_bits:
        index.row_bits += 1
    index.buckets = <uint32_t>(2 * rows // BUCKET)
    size = <size_t>index.buckets * BUCKET * sizeof(uint32_t)
    index.entries = <uint32_t*>arena.grow(index.entries, size, 0)
    arena.clear(index.entries, size)
    while index.rows < table.rows:
        index_refill(index, min(table.rows - index.rows, <uint32_t>REFILL_ROWS))
        arena.tick(2000000)
    return 0


cdef inline uint64_t* sort_rows(Arena arena, uint64_t* items, size_t count) except NULL nogil:
    # A radix sort of items group << 32 | row by group. Takes `items`, and returns the result.
    cdef uint64_t* other = <uint64_t*>arena.take(count * sizeof(uint64_t))
    cdef uint64_t groups = 0
    cdef size_t place[DIGITS + 1]
    cdef size_t i
    cdef int shift = 32
    for i in range(count):
        groups |= items[i]
    while shift < 64 and groups >> shift:
        for i in range(<size_t>DIGITS + 1):
            place[i] = 0
        for i in range(count):
            place[(items[i] >> shift) % DIGITS + 1] += 1
        for i in range(<size_t>DIGITS):
            place[i + 1] += place[i]
        for i in range(count):
            other[place[(items[i] >> shift) % DIGITS]] = items[i]
            place[(items[i] >> shift) % DIGITS] += 1
        items, other = other, items
        shift += DIGIT_BITS
        arena.tick(5 * count)
    arena.give(other)
    return items
