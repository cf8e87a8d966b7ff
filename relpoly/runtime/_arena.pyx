"""The owner of a kernel's buffers, and its link to the limits of the call."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uintptr_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

cdef extern from *:
    """
    #if defined(__linux__)
    #include <sys/mman.h>
    #endif
    /* Tables are read at random, so huge pages save page faults and TLB misses. */
    static void advise_huge_pages(void *start, size_t size) {
    #if defined(MADV_HUGEPAGE)
        uintptr_t first = ((uintptr_t)start + 4095) & ~(uintptr_t)4095;
        if (size >= (4u << 20)) madvise((void *)first, size - 4096, MADV_HUGEPAGE);
    #endif
    }
    """
    void advise_huge_pages(void* start, size_t size) noexcept nogil

cdef enum:
    ALIGNMENT = 64
    POLL_NANOSECONDS = 10000000
    LEAST_CLAIM = 131072
    LARGE = 131072      # bytes from which malloc may go to the system, whose pages are slow
    SLICE = 1 << 22     # bytes that are cleared or copied between polls


@cython.no_gc_clear
cdef class Arena:
    def __cinit__(self, budget, what):
        self.ring.before = self.ring.after = &self.ring
        self.budget = budget
        self.what = what
        self.until_poll = POLL_NANOSECONDS
        if budget.memory_limit is None:  # so little is always there, and needs no accounts
            self.claimed = self.allowance = LEAST_CLAIM

    def __dealloc__(self):
        self._free_all()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.close()

    def close(self):
        """Free every buffer now: a traceback may keep the arena itself alive for long."""
        self._free_all()
        if self.claimed > self.allowance:
            self.budget.release(self.claimed - self.allowance)
            self.claimed = self.allowance

    cdef void _free_all(self) noexcept nogil:
        memset(self.spare, 0, sizeof(self.spare))
        while self.ring.after != NULL and self.ring.after != &self.ring:
            self._free(self.ring.after)

    cdef void _free(self, Chunk* chunk) noexcept nogil:
        chunk.before.after = chunk.after
        chunk.after.before = chunk.before
        self.held -= chunk.size
        free(chunk.start)

    cdef void* _reuse(self, size_t size) noexcept nogil:
        # The spare buffer that fits best. If none does they all go, so they never add to the peak.
        cdef Chunk* chunk = NULL
        cdef int i, best = 0
        for i in range(SPARES):
            if self.spare[i] != NULL and size <= self.spare[i].size <= 2 * size:
                if chunk == NULL or self.spare[i].size < chunk.size:
                    chunk, best = self.spare[i], i
        if chunk != NULL:
            self.spare[best] = NULL
            return chunk + 1
        for i in range(SPARES):
            if self.spare[i] != NULL:
                self._free(self.spare[i])
                self.spare[i] = NULL
        return NULL

    cdef int _claim(self, size_t size) except -1:
        # Claim ahead where that fits, so that most allocations need no GIL.
        cdef size_t short_by = size - self.claimed
        cdef size_t ahead = max(short_by, self.claimed // 8, <size_t>LEAST_CLAIM)
        if ahead > short_by and not self.budget.fits(ahead):
            ahead = short_by
        self.budget.claim(ahead, self.what)
        self.claimed += ahead
        return 0

    cdef void* take(self, size_t size) except NULL nogil:
        cdef void* start = NULL
        if size >= LARGE or self.held + size > self.claimed:
            start = self._reuse(size)
        if start != NULL:
            return start
        if self.held + size > self.claimed:
            with gil:
                self._claim(self.held + size)
        start = malloc(size + sizeof(Chunk) + ALIGNMENT)
        if start == NULL:
            with gil:
                raise MemoryError
        advise_huge_pages(start, size)
        cdef uintptr_t address = <uintptr_t>start + sizeof(Chunk) + ALIGNMENT - 1
        cdef Chunk* chunk = <Chunk*>(address - address % ALIGNMENT) - 1
        chunk.start = start
        chunk.size = size
        chunk.before = &self.ring
        chunk.after = self.ring.after
        chunk.after.before = chunk
        self.ring.after = chunk
        self.held += size
        self.peak = max(self.peak, self.held)
        return chunk + 1

    cdef void* take_zeros(self, size_t size) except NULL nogil:
        cdef void* buffer = self.take(size)
        self.clear(buffer, size)
        return buffer

    cdef int clear(self, void* buffer, size_t size) except -1 nogil:
        cdef size_t done = 0
        while size - done > SLICE:
            memset(<char*>buffer + done, 0, SLICE)
            done += SLICE
            self.tick(SLICE)
        memset(<char*>buffer + done, 0, size - done)
        return 0

    cdef int copy(self, void* target, const void* source, size_t size) except -1 nogil:
        cdef size_t done = 0
        while size - done > SLICE:
            memcpy(<char*>target + done, <const char*>source + done, SLICE)
            done += SLICE
            self.tick(SLICE)
        memcpy(<char*>target + done, <const char*>source + done, size - done)
        return 0

    cdef void* grow(self, void* buffer, size_t size, size_t keep) except NULL nogil:
        cdef size_t old = 0 if buffer == NULL else (<Chunk*>buffer - 1).size
        if buffer != NULL and old >= size:
            return buffer
        if keep == 0:
            self.give(buffer)
            return self.take(max(size, old + old // 2))
        cdef void* larger = self.take(max(size, old + old // 2))
        self.copy(larger, buffer, keep)
        self.give(buffer)
        return larger

    cdef void give(self, void* buffer) noexcept nogil:
        if buffer == NULL:
            return
        cdef Chunk* chunk = <Chunk*>buffer - 1
        cdef int i
        for i in range(SPARES if chunk.size >= LARGE else 0):
            chunk, self.spare[i] = self.spare[i], chunk
            if chunk == NULL:
                return
        self._free(chunk)

    cdef int tick(self, int64_t nanoseconds) except -1 nogil:
        self.until_poll -= nanoseconds
        if self.until_poll < 0:
            self.until_poll = POLL_NANOSECONDS
            with gil:
                PyErr_CheckSignals()
                self.budget.check()
        return 0
