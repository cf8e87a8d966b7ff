"""Any number of threads for one step of a kernel."""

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

cdef extern from *:
    """
    #if defined(_MSC_VER)
    #include <intrin.h>
    #define count_up(counter) _InterlockedExchangeAdd64(counter, 1)
    #else
    #define count_up(counter) __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED)
    #endif
    """
    int64_t count_up(int64_t* counter) noexcept nogil

cdef enum:
    POLL_MICROSECONDS = 10000


cdef class Team:
    def __dealloc__(self):
        if self.busy != NULL:
            PyThread_release_lock(self.busy)
            PyThread_free_lock(self.busy)

    cdef int play(self, int member) except -1 nogil:
        return 0

    cdef int64_t ticket(self) noexcept nogil:
        return count_up(&self.tickets)

    def _play_on_thread(self, int member):
        try:
            with nogil:
                self.play(member)
        except BaseException as error:
            if not self.stopped:
                self.error, self.stopped = error, True
        self.running -= 1
        if self.running == 0:
            PyThread_release_lock(self.busy)

    cdef int play_all(self, int members, Arena arena) except -1:
        # Not threading.Threads, where Ctrl-C can interrupt both the start and the wait.
        cdef int member, started = 1
        cdef bint waiting = False
        if self.busy == NULL:
            self.busy = PyThread_allocate_lock()
            if self.busy == NULL:
                raise MemoryError
            PyThread_acquire_lock(self.busy, WAIT_LOCK)
        self.stopped, self.error, self.tickets = False, None, 0
        self.running = 1  # this thread counts until it has started all the others
        try:
            try:
                while started < members:
                    self.running += 1
                    try:
                        start_new_thread(self._play_on_thread, (started,))
                    except BaseException:
                        self.running -= 1
                        raise
                    started += 1
            except RuntimeError:  # no room for another stack, as under ulimit -v
                pass
            finally:
                self.running -= 1
                waiting = self.running > 0
            with nogil:
                self.play(0)
                for member in range(started, members):
                    if not self.stopped:
                        self.play(member)
                while waiting and not PyThread_acquire_lock_timed(self.busy, POLL_MICROSECONDS, 0):
                    arena.tick(1000 * POLL_MICROSECONDS)
        except BaseException:
            self.stopped = True
            if waiting:
                with nogil:
                    PyThread_acquire_lock(self.busy, WAIT_LOCK)
            self.error = None
            raise
        if self.error is not None:
            error, self.error = self.error, None
            raise error
        return 0
