from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint32_t

from relpoly.runtime._arena cimport Arena


cdef extern from "exact/subsets/cells.h" nogil:
    enum: LANES

    ctypedef enum CellKind:
        ONE_FLOAT
        FLOATS
        RESIDUES

    ctypedef struct Ring:
        CellKind kind
        int level
        uint32_t prime[8]
        uint32_t inverse[8]

    void add_cells(const Ring*, void*, const void*, const void*, ptrdiff_t, ptrdiff_t)
    void multiply_cells(const Ring*, void*, const void*, const void*, ptrdiff_t, ptrdiff_t)
    void multiply_residues(const Ring*, void*, const void*, const void*, ptrdiff_t, ptrdiff_t)
    void subtract_residues(const Ring*, void*, const void*, ptrdiff_t)
    void divide_series(const Ring*, void*, int, const void*, int)
    void convolve_cells(const Ring*, void*, const void*, const void*, const void*, ptrdiff_t)
    unsigned flush_subnormals()
    void restore_subnormals(unsigned mode)


cdef class Cells:
    # A few lanes of a circuit's input, and the arithmetic of their arrays. See cells.h.
    cdef Arena arena
    cdef Ring ring
    cdef ptrdiff_t size     # bytes a cell
    cdef char* rows         # one cell an input row
    cdef char* one
    cdef char* half
    cdef char* unscale      # multiplying by it leaves Montgomery form

    cdef char* take(self, ptrdiff_t count) except NULL nogil
    cdef int clear(self, char* out, ptrdiff_t count) except -1 nogil
    # out[i] = a[i] + b[i * step], and the same with a product. `out` may be `a`.
    cdef int add(
        self, char* out, const char* a, const char* b, ptrdiff_t step, ptrdiff_t count
    ) except -1 nogil
    cdef int multiply(
        self, char* out, const char* a, const char* b, ptrdiff_t step, ptrdiff_t count
    ) except -1 nogil
    # out[0] = the sum of the terms, which are overwritten.
    cdef int total(self, char* out, char* terms, ptrdiff_t count) except -1 nogil
    # Replaces one cell of residues by its inverse; 0 stays 0.
    cdef void invert(self, char* cell) noexcept nogil
    # The cells as plain numbers, in an array of shape (count, lanes of a cell).
    cdef object export(self, const char* cells, ptrdiff_t count)
