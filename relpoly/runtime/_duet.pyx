"""A second thread for one step of a kernel."""

from cpython.pythread cimport (
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
)

from _thread import start_new_thread

cdef extern from "pythread.h" nogil:
    int PyThread_acquire_lock_timed(PyThread_type_lock lock, long long microseconds, int signals)

cdef enum:
    POLL_MICROSECONDS = 10000


cdef class Duet:
    def __dealloc__(self):
        if self.busy != NULL:
            PyThread_release_lock(self.busy)
            PyThread_free_lock(self.busy)

    cdef int play(self, int part) except -1 nogil:
        return 0

    def _play_second(self):
        try:
            with nogil:
                self.play(1)
        except BaseException as error:
            self.error, self.stopped = error, True
        PyThread_release_lock(self.busy)

    cdef int play_both(self, Arena arena) except -1:
        # Not a threading.Thread, where Ctrl-C can interrupt both the start and the wait.
        if self.busy == NULL:
            self.busy = PyThread_allocate_lock()
            if self.busy == NULL:
                raise MemoryError
            PyThread_acquire_lock(self.busy, WAIT_LOCK)
        try:
            start_new_thread(self._play_second, ())
        except RuntimeError:  # no room for another stack, as under ulimit -v
            return 0
        try:
            with nogil:
                self.play(0)
                while not PyThread_acquire_lock_timed(self.busy, POLL_MICROSECONDS, 0):
                    arena.tick(1000 * POLL_MICROSECONDS)
        except BaseException:
            self.stopped = True
            with nogil:
                PyThread_acquire_lock(self.busy, WAIT_LOCK)
            raise
        if self.error is not None:
            raise self.error
        return 1
