cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from relpoly.inexact.montecarlo._wires cimport Wires
from relpoly.runtime._arena cimport Arena


cdef enum:
    END_OF_PATH = -1  # in place of an element, after the parts of each path


@cython.final
cdef class Paths:
    cdef Arena arena
    cdef object wiring
    cdef Wires net
    cdef const double[::1] weight
    cdef int64_t* capacity   # an element; 0 if it has failed, UNBOUNDED if it works
    cdef double* load        # an element; 0 between uses
    cdef int64_t* on_path    # an element; the number of the last path that held it
    cdef int64_t paths
    cdef int64_t* flow       # an arc; from the source towards earlier terminals
    cdef uint8_t* listed     # an arc; whether it or its twin is in `used`
    cdef int64_t* used
    cdef int64_t used_count
    cdef int64_t passed_over  # the most room that the last search found too little
    cdef int64_t* entry      # a node; the arc by which a search reached it
    cdef uint8_t* seen       # a node; false between searches
    cdef int32_t* queue      # n
    cdef int32_t* part_element
    # That the part fails, and at END_OF_PATH that the path breaks. At first, the path's flow.
    cdef double* part_chance
    cdef int64_t parts
    cdef int64_t work

    cdef double add(self, int32_t source) except -2 nogil
    cdef void decide(self, int64_t element, bint works) noexcept nogil
    cdef int spend(self, int64_t steps) except -1 nogil
    cdef void leave_undecided(self, int64_t element) noexcept nogil
    cdef double mass_in_reach(self, int32_t source) except -1 nogil
    cdef void forget(self, int32_t length) noexcept nogil
    cdef void clear_flow(self) noexcept nogil
    cdef int64_t edge_capacity(self, int64_t edge) noexcept nogil
    cdef int64_t room(self, int64_t arc, bint listing) noexcept nogil
    cdef int64_t fill_paths(self, int32_t source, bint listing) except -1 nogil
    cdef int64_t fill_shortest_paths(
        self, int32_t source, bint listing, int64_t least
    ) except -1 nogil
    cdef int64_t arc_before(self, int32_t source, int64_t arc) noexcept nogil
    cdef int64_t fill_path(
        self, int32_t source, int64_t last, bint listing, int64_t least
    ) except -1 nogil
    cdef int add_parts(self, int64_t edge, int64_t carried) except -1 nogil
    cdef int add_part(self, int32_t element, double carried) except -1 nogil
    cdef double share_elements(self, int64_t start) noexcept nogil
    cdef int32_t likeliest_element(self, int64_t start) noexcept nogil
    cdef void clear_loads(self, int64_t start) noexcept nogil
