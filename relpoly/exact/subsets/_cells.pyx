"""Arrays of float or modular lanes behind one interface, so that a recurrence is written once."""

cimport cython
from libc.string cimport memcpy, memmove, memset

from relpoly.exact.lanes._montgomery cimport montgomery_inverse

import numpy as np

from relpoly.runtime.cpu import vector_level

cdef enum:
    STRETCH = 65536         # cells between two polls of the budget
    CELL_NANOSECONDS = 8    # a rough cost, which only spaces the polls
    PRIME_BITS = 30


@cython.final
cdef class Cells:
    def __init__(self, Arena arena not None, inputs, primes=None):
        """``inputs`` has shape (rows, 1) or (rows, 8); with ``primes``, (rows, 8)."""
        cdef int lane
        rows, lanes = inputs.shape
        if lanes != LANES and (lanes != 1 or primes is not None):
            raise ValueError(f"a cell cannot hold {lanes} lanes")
        if primes is None:
            self.ring.kind = FLOATS if lanes == LANES else ONE_FLOAT
            table = np.empty((rows + 3, lanes))
            table[:rows] = inputs
            table[rows:] = [[1.0], [0.5], [1.0]]  # the cells one, half and unscale
        else:
            self.ring.kind = RESIDUES
            for lane in range(LANES):
                self.ring.prime[lane] = primes[lane]
                self.ring.inverse[lane] = montgomery_inverse(primes[lane])
            table = np.empty((rows + 3, lanes), dtype=np.uint32)
            table[:rows] = (inputs.astype(np.uint64) << 32) % primes
            table[rows:] = np.array([[1 << 32], [1 << 31], [1]], dtype=np.uint64) % primes
        cdef const unsigned char[:, ::1] raw = table.view(np.uint8)
        self.arena = arena
        self.ring.level = vector_level()
        self.size = raw.shape[1]
        self.rows = self.take(raw.shape[0])
        memcpy(self.rows, &raw[0, 0], raw.shape[0] * self.size)
        self.one = self.rows + (raw.shape[0] - 3) * self.size
        self.half = self.one + self.size
        self.unscale = self.half + self.size

    cdef char* take(self, ptrdiff_t count) except NULL nogil:
        return <char*>self.arena.take(count * self.size)

    cdef int clear(self, char* out, ptrdiff_t count) except -1 nogil:
        cdef ptrdiff_t part
        while count > 0:
            part = min(count, <ptrdiff_t>STRETCH)
            memset(out, 0, part * self.size)
            self.arena.tick(part * CELL_NANOSECONDS)
            out += part * self.size
            count -= part
        return 0

    cdef int add(
        self, char* out, const char* a, const char* b, ptrdiff_t step, ptrdiff_t count
    ) except -1 nogil:
        return in_stretches(self, add_cells, out, a, b, step, count)

    cdef int multiply(
        self, char* out, const char* a, const char* b, ptrdiff_t step, ptrdiff_t count
    ) except -1 nogil:
        return in_stretches(self, multiply_cells, out, a, b, step, count)

    cdef int total(self, char* out, char* terms, ptrdiff_t count) except -1 nogil:
        if count == 0:
            return self.clear(out, 1)
        while count > 1:  # folding in halves keeps the rounding error logarithmic
            self.add(terms, terms, terms + (count + 1) // 2 * self.size, 1, count // 2)
            count = (count + 1) // 2
        memmove(out, terms, self.size)
        return 0

    cdef void invert(self, char* cell) noexcept nogil:
        cdef uint32_t base[LANES]
        cdef uint32_t factor[LANES]
        cdef const uint32_t* one = <const uint32_t*>self.one
        cdef int bit, lane
        memcpy(base, cell, sizeof(base))
        memcpy(cell, one, sizeof(base))
        for bit in range(PRIME_BITS - 1, -1, -1):  # base ** (prime - 2)
            for lane in range(LANES):
                factor[lane] = base[lane] if (self.ring.prime[lane] - 2) >> bit & 1 else one[lane]
            multiply_residues(&self.ring, cell, cell, cell, 0, 1)
            multiply_residues(&self.ring, cell, cell, factor, 0, 1)

    cdef object export(self, const char* cells, ptrdiff_t count):
        result = np.empty((count, self.size), dtype=np.uint8)
        cdef unsigned char[:, ::1] raw = result
        self.multiply(<char*>&raw[0, 0], cells, self.unscale, 0, count)
        return result.view(np.uint32 if self.ring.kind == RESIDUES else np.float64)


ctypedef void (*Cellwise)(
    const Ring*, void*, const void*, const void*, ptrdiff_t, ptrdiff_t
) noexcept nogil


cdef inline int in_stretches(
    Cells cells, Cellwise operation, char* out, const char* a, const char* b, ptrdiff_t step,
    ptrdiff_t count,
) except -1 nogil:
    cdef ptrdiff_t part, at, done = 0
    while done < count:
        part = min(count - done, <ptrdiff_t>STRETCH)
        at = done * cells.size
        operation(&cells.ring, out + at, a + at, b + at * step, step, part)
        cells.arena.tick(part * CELL_NANOSECONDS)
        done += part
    return 0
