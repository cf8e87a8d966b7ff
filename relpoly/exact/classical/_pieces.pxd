from libc.stdint cimport int8_t, int64_t

from relpoly.runtime._arena cimport Arena


cdef enum:  # states, as in piece_states.py
    JOINED
    MARKED
    APART
    NEAR_MARKED
    FAR_MARKED
    BOTH_MARKED
    MOST_STATES = 10

cdef enum:  # sets of states
    UNMARKED_STATES = 0b0000000101
    JOINED_STATES = 0b0101000011
    NEAR_MARKED_STATES = 0b0000101000

cdef enum:  # operations on two pieces; from HANG on, the first is a node and the second an edge
    PARALLEL         # also merges two nodes, or a node and a loop
    SERIES           # the far pole of the first is the near pole of the second
    HANG             # the edge dangles from the node by its near pole
    CONTRACT         # the edge's joined states
    DELETE           # the far half of the edge's other states ...
    DELETE_UNMARKED  # ... where the near half has no mark
    DELETE_MARKED    # ... where it has one

# A piece is named by twice its number, plus one if its poles are swapped. Pieces never change,
# so minors share them, and they are counted references.
cdef enum:
    NO_PIECE = -1
    PLAIN_NODE = 0
    MARKED_NODE = 2


cdef struct Record:
    int states      # the set of states whose weight may be non-zero
    int references  # of a free record: the next free one


cdef struct Term:  # weight[out] (+)= weight[a] * weight[b]
    Py_ssize_t out, a, b
    bint adds


cdef class Pieces:
    cdef Arena arena
    cdef const int8_t[:, :, ::1] transitions
    cdef Py_ssize_t slots  # of a piece: state s of piece number i is slot i * slots + s
    cdef Record* records
    cdef int count, capacity, free

    # These two take over the caller's references to a and b.
    cdef int combine(self, int operation, int a, int b) except -1 nogil
    cdef int add(self, int a, int b) except -1 nogil
    cdef int retain(self, int piece) noexcept nogil
    cdef void release(self, int piece) noexcept nogil
    cdef int states(self, int piece) noexcept nogil

    cdef int _sum_up(self, Term* terms, int count, int a, int b) except -1 nogil
    cdef int _new(self) except -1 nogil
    cdef int _reserve(self, Py_ssize_t old_slots, Py_ssize_t slots) except -1
    cdef int _evaluate(self, const Term* terms, int count) except -1 nogil
    cdef int _store(self, Py_ssize_t slot, weight) except -1
    cdef object _fetch(self, Py_ssize_t slot)


cdef class FloatPieces(Pieces):
    cdef Py_ssize_t points
    cdef double* weights  # `points` a slot


cdef class IntegerPieces(Pieces):
    cdef list weights
    cdef int64_t* bits  # a slot: its weight is at most 2 ** bits
    cdef int64_t held, claimed  # bytes of the weights, which GMP allocates

    cdef int _account(self, Py_ssize_t slot, int64_t bits) except -1
    cdef object _long_product(self, a, b)
