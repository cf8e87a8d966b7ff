from libc.stdint cimport int64_t


cdef enum:
    SPARES = 4


cdef struct Chunk:  # the header of one allocation, in its arena's ring
    Chunk* before
    Chunk* after
    void* start     # as malloc returned it
    size_t size     # bytes that the caller may use


cdef class Arena:
    # Owns a kernel's buffers, counts them against a Budget and polls that Budget.
    # One thread uses an arena at a time. Its buffers go when it does, so an exception
    # (a limit, Ctrl-C) may unwind a nogil kernel from anywhere.
    cdef readonly object budget
    cdef readonly size_t held, peak     # bytes
    cdef object what                    # names the work in messages
    cdef Chunk ring
    cdef Chunk* spare[SPARES]           # large buffers that were given back, or NULL
    cdef size_t claimed                 # from the budget, the allowance included
    cdef size_t allowance
    cdef int64_t until_poll

    # Uninitialised, aligned to 64 bytes.
    cdef void* take(self, size_t size) except NULL nogil
    cdef void* take_zeros(self, size_t size) except NULL nogil
    # Sets bytes to 0, and polls meanwhile: fresh memory can take seconds a gigabyte.
    cdef int clear(self, void* buffer, size_t size) except -1 nogil
    # The same for a copy.
    cdef int copy(self, void* target, const void* source, size_t size) except -1 nogil
    # At least `size` bytes that start with the first `keep` of `buffer`, which may be NULL.
    cdef void* grow(self, void* buffer, size_t size, size_t keep) except NULL nogil
    cdef void give(self, void* buffer) noexcept nogil
    # Report about `nanoseconds` of work. Checks the budget every 10 ms or so.
    cdef int tick(self, int64_t nanoseconds) except -1 nogil
    cdef int _claim(self, size_t size) except -1
    cdef void* _reuse(self, size_t size) noexcept nogil
    cdef void _free(self, Chunk* chunk) noexcept nogil
    cdef void _free_all(self) noexcept nogil
