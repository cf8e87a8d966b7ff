from relpoly.exact.joins.replay._sinks cimport Sink

from ._pairs cimport Crossing, Pairs, Rows


cdef class Pruner:
    # Drops the light row pairs of each join, and adds up what they may weigh.
    cdef Sink sink              # gives the weights of rows
    cdef const double[::1] ceilings     # of the inputs
    cdef const int* switch_rows         # [switches], from the number `nodes` on
    cdef int nodes
    cdef int deepest
    cdef double dropped         # but for the rounding of its own sums and products

    # In place of `pairs.cross()`.
    cdef int cross(self, Pairs pairs) except -1 nogil

    cdef int _weigh(self, Pairs pairs, Rows* rows, double* weights) except -1 nogil
    cdef int _weigh_guesses(self, Pairs pairs, Rows* rows, double* weights) except -1 nogil
    cdef int _sort(self, Pairs pairs, Rows* rows) except -1 nogil
    cdef void _trim(
        self, Pairs pairs, Crossing* crossing, const double* left, const double* right
    ) noexcept nogil
