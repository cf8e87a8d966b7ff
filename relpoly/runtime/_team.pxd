from cpython.pythread cimport PyThread_type_lock
from libc.stdint cimport int64_t

from ._arena cimport Arena


cdef class Team:
    # Work that several threads share. A subclass overrides `play`.
    cdef bint stopped               # a member has failed: the others should return soon
    cdef int64_t tickets            # handed out since `play_all` began
    cdef int running                # threads that have not ended; the GIL guards it
    cdef PyThread_type_lock busy    # always held, but released by the last thread as it ends
    cdef object error               # the first of any other thread

    # The work of one member. It must never wait for another member, which may not have begun.
    cdef int play(self, int member) except -1 nogil
    # Plays member 0 here and members 1 .. members - 1 on new threads. Those whose thread cannot
    # start are played here afterwards. It polls `arena` while it waits, so only member 0 may use
    # that arena. Every thread is done with its buffers when this returns or raises.
    cdef int play_all(self, int members, Arena arena) except -1
    # 0, 1, 2, ..., each to one caller only: members that take tasks by ticket stay evenly busy.
    cdef int64_t ticket(self) noexcept nogil
