from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from relpoly.exact.joins.rules._rule cimport MAX_WIDTH, Batch, Rule, Table
from relpoly.runtime._arena cimport Arena

cdef enum:
    GUESSES = 1024      # read from a rule at a time


cdef struct Switches:   # of one side of a join, by their bits in its keys
    int shared
    uint8_t shared_bit[MAX_WIDTH]   # [shared]: those that the other side has too
    int kept
    uint8_t kept_bit[MAX_WIDTH]     # [kept]: those that stay on the boundary
    uint8_t new_bit[MAX_WIDTH]      # [kept]: the same, in the keys of the result


cdef struct Rows:       # one side of a join
    const Table* table
    Switches switches
    uint64_t* items     # [table.rows]: guesses << 32 | row, sorted. NULL for every row in turn.
    uint16_t* depth     # [table.rows], or NULL. Rows with equal guesses are sorted by it.


cdef struct Run:        # of places in `Rows.items`
    uint32_t first, count


cdef struct Crossing:   # rows of the two sides that agree in their guesses
    Run left, right


cdef struct Cursor:     # the batch that comes next
    size_t crossing
    uint32_t left, right    # counted from the starts of its runs


cdef inline uint32_t row_at(const Rows* rows, size_t place) noexcept nogil:
    return <uint32_t>(place if rows.items == NULL else rows.items[place])


cdef inline uint64_t switches_of(const Table* table, uint32_t row) noexcept nogil:
    return table.keys[<size_t>row * table.words + table.words - 1]


cdef class Taker:
    # Receives batches of joined pairs. One thread uses it at a time.
    cdef Arena arena
    cdef Rule rule
    cdef Batch* batch

    cdef int equip(self) except -1      # gives it a batch
    # `pairs` has a bit for each pair of the batch that gives a row.
    cdef int take(self, uint64_t pairs) except -1 nogil


cdef class Pairs:
    # The row pairs of a join, as a sequence of batches that can be cut anywhere.
    cdef Arena arena
    cdef Rule rule
    cdef Rows left, right
    cdef Crossing* crossing     # [crossings]; none is empty
    cdef size_t crossings
    cdef int deepest            # if rows have depths: the most that those of a pair add up to
    cdef double count           # of pairs

    # These two set up the join that the rule holds. Between them, rows may be put in any order.
    cdef int read_guesses(self) except -1 nogil
    cdef int cross(self) except -1 nogil
    cdef void release(self) noexcept nogil
    cdef double terms(self) noexcept nogil      # of all pairs, roughly
    # Joins the next `batches` for the taker, and moves the cursor past them. With None it only
    # moves the cursor. Returns how many there were. Threads may call it at once.
    cdef double walk(self, Cursor* at, double batches, Taker taker) except -1 nogil

    cdef bint _guessing
    cdef int _read_side(self, Rows* rows, const Table* other) except -1 nogil
    cdef int _add(self, Run left, Run right) except -1 nogil
    cdef uint32_t _partners(self, const Cursor* at) noexcept nogil
    cdef int _join(self, const Cursor* at, uint32_t count, Taker taker) except -1 nogil
