from libc.stdint cimport uint32_t

from relpoly.runtime._arena cimport Arena

cdef extern from "exact/joins/replay/term.h":
    ctypedef struct Term:
        uint32_t out, left, right

    ctypedef struct Move:
        uint32_t source, target, count

cdef enum:
    FIRST_BYTES = 2048      # of a list that grows, so that a small graph needs no second buffer
    INPUTS = -1             # in place of a step: the table of inputs


cdef class Sink:
    # Receives the compiled steps in order. Each step makes a table from two earlier ones,
    # and each table but the inputs is read by exactly one later step. The last is the outputs.
    cdef Arena arena
    cdef int steps
    cdef size_t entry_bytes     # if it evaluates as it goes

    # Starts a step, and returns its number.
    cdef int begin(self, int left, int right) except -1 nogil
    # More terms of the step, whose table has `entries` so far.
    cdef int absorb(self, const Term* terms, size_t count, size_t entries) except -1 nogil
    cdef int end(self, size_t entries) except -1 nogil
    # A finished table's numbers, if the sink encloses them as it goes: for each entry a lower
    # bound, and then minus an upper bound.
    cdef const double* bounds(self, int step) noexcept nogil

    # A sink that evaluates as it goes lets threads make a step in parts. Each part goes to a
    # *branch*, which has an arena of its own and numbers its entries from 0. Between the sink's
    # `begin` and `end`, its branches `begin` and take terms, or the entries of other branches. Then
    # the sink makes room, and the branches deliver their entries.
    cdef Sink branch(self, Arena arena)
    cdef int add_from(
        self, Sink source, const Move* moves, size_t count, size_t entries
    ) except -1 nogil
    cdef int make_room(self, size_t entries) except -1 nogil
    cdef int deliver(self, size_t first_entry) except -1 nogil


cdef struct Step:
    int left, right
    int segments            # the end of its run of segments, which starts at the previous step's
    size_t entries
    size_t offset           # in a workspace where tables that live together do not overlap


cdef struct Segment:
    Term* terms
    size_t count


cdef class Record(Sink):
    # Keeps the steps, to replay them for any number of lanes.
    cdef Step* step
    cdef Segment* segment
    cdef int segments
    cdef readonly size_t terms      # in all
    cdef readonly size_t workspace  # entries
    cdef readonly bint ordered      # whether the terms of an entry come together
    cdef Term* pending
    cdef size_t pending_count
    cdef Term* slab                 # where the next segment goes
    cdef size_t slab_room

    cdef int _seal(self, size_t entries) except -1 nogil
