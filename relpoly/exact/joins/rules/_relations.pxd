# The base of the rules for one-way links. `_relations.pyx` explains it.

from libc.stdint cimport uint16_t, uint32_t, uint64_t

from ._rule cimport MAX_WORDS, Batch, Rule, Side, Table

cdef enum:
    MOST_SLOTS = 61     # of both boundaries together
    MOST_NEEDS = 64
    MOST_BITS = 64 * (MAX_WORDS - 1)    # of a key, which leaves a word for the switches
    # The flags of a row: their bits in its key, and their planes.
    TOKEN = 0
    DOOMED = 1
    FLAGS = 2
    MOST_PLANES = FLAGS + (MOST_SLOTS + MOST_NEEDS) * (MOST_SLOTS + 3)
    # Guesses at a node.
    WORKS = 0
    FAILED = 1
    CUT_OFF = 2


cdef struct Span:       # the first and last places in the program that have a node's arcs
    int first, last


cdef struct Reader:     # the bits that occur in the keys of one side of a join
    int count
    uint16_t bit[MOST_BITS]
    uint16_t plane[MOST_BITS]


cdef class Relations(Rule):
    cdef int root
    cdef const int* ends                # [2 * edges]
    cdef const unsigned char* one_way   # [edges], or NULL
    cdef int edges
    cdef Span* arcs_in                  # [nodes]
    cdef Span* arcs_out                 # [nodes]

    # Of the join under way. A set of slots has a bit for each.
    cdef int slots, kept, needs
    cdef int stride                     # planes of a column
    cdef int planes
    cdef uint64_t shared                # slots that both sides have
    cdef uint64_t targets               # slots whose being reached counts for its own sake
    cdef uint64_t entrances             # kept slots that an arc from outside the piece leads to
    cdef uint64_t exits                 # kept slots that such an arc leads from
    cdef Reader left, right
    cdef int bits                       # of the result's keys
    cdef uint16_t plane_of[MOST_BITS]   # [bits]

    cdef bint is_target(self, int v) noexcept nogil
    # The guesses that rows make at a node, as a bit for each.
    cdef int guesses_at(self, int v) noexcept nogil

    # Leaves have room for every fact about their slots, and for one need.
    cdef int describe_leaf(self, Table* leaf) except -1 nogil
    cdef uint32_t guess_key(self, int slot, int guess) noexcept nogil
    cdef uint32_t need_key(self) noexcept nogil  # of a node's leaf that needs that node
    # Whether an edge may lead from a node with one guess to a node with the other.
    cdef bint allows(self, int tail_guess, int head_guess) noexcept nogil

    # The two halves of `begin_join`. The needs of the left side come first, and then those of the
    # right, unless the rule is exclusive. `new_needs` empty ones follow. The result keeps the first
    # `needs`, which may hold `members`.
    cdef int read_sides(self, int new_needs) except -1 nogil
    cdef int choose_bits(self, int needs, uint64_t members) except -1 nogil

    # The two halves of `join_batch`. `merge` returns the planes.
    cdef uint64_t* merge(self, Batch* batch) noexcept nogil
    cdef void pack(self, const uint64_t* planes, Batch* batch) noexcept nogil
    # Forgets, in these rows, which nodes are reached and which reach which.
    cdef void forget(self, uint64_t* planes, uint64_t rows) noexcept nogil

    cdef int _read_side(
        self, const Table* table, const Side* side, int first_need, Reader* reader
    ) except -1 nogil
    cdef void _close(self, uint64_t* planes) noexcept nogil


cdef inline uint64_t* column_of(Relations rule, uint64_t* planes, int column) noexcept nogil:
    # Columns are the slots and then the needs. Plane u of a column has the rows in which slot u
    # reaches it. Plane `slots` has those in which the root does, and the guesses follow.
    return planes + FLAGS + column * rule.stride


cdef inline uint64_t any_of(const uint64_t* column, uint64_t slots) noexcept nogil:
    # The rows in which one of these slots reaches a column.
    cdef uint64_t rows = 0
    while slots:
        rows |= column[0] & (0 - (slots & 1))
        column += 1
        slots >>= 1
    return rows
