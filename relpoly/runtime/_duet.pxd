from cpython.pythread cimport PyThread_type_lock

from ._arena cimport Arena


cdef class Duet:
    # Work in two parts that can run at once.
    cdef bint stopped               # the other part has failed: a part should return soon
    cdef PyThread_type_lock busy    # always held, but released by the second thread as it ends
    cdef object error               # of the second thread

    cdef int play(self, int part) except -1 nogil
    # Plays part 0 here and part 1 on a new thread, and polls `arena` while it waits. That thread
    # is done with its buffers when this returns or raises. Returns 0 if it cannot start.
    cdef int play_both(self, Arena arena) except -1
