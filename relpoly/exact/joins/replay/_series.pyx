"""Replays a record with polynomials in z for numbers.

Products are plain convolutions of terms of one sign, so a tiny coefficient keeps its relative
accuracy, as it would not through evaluation points or an FFT.
"""

from relpoly.runtime._arena cimport Arena

from ._sinks cimport INPUTS, Record, Step, Term

cdef extern from "runtime/vector.h" nogil:
    unsigned flush_subnormals()
    void restore_subnormals(unsigned mode)


cdef struct Table:
    # Entry e holds the coefficients of z**low .. z**(low + length - 1).
    double* numbers     # [entries * stride], from `start` on
    size_t stride, start, low, length


cdef void convolve(
    const double* a, size_t a_length, const double* b, size_t b_length, double* out
) noexcept nogil:
    cdef size_t i, j
    cdef double factor
    cdef unsigned mode = flush_subnormals()
    if a_length < b_length:
        a, b, a_length, b_length = b, a, b_length, a_length
    for j in range(b_length):
        factor = b[j]
        if factor != 0:
            for i in range(a_length):
                out[i + j] += factor * a[i]
    restore_subnormals(mode)


cdef bint is_zero(const Table* table, size_t entries, size_t power) noexcept nogil:
    cdef size_t entry
    for entry in range(entries):
        if table.numbers[entry * table.stride + table.start + power] != 0:
            return False
    return True


cdef int multiply(Arena arena, Record record, int s, Table* tables) except -1 nogil:
    cdef const Step* step = &record.step[s]
    cdef const Table* left = &tables[step.left]
    cdef const Table* right = &tables[step.right]
    cdef Table* out = &tables[s]
    cdef const Term* term
    cdef size_t t
    cdef int segment
    out.stride = out.length = left.length + right.length - 1
    out.start, out.low = 0, left.low + right.low
    out.numbers = <double*>arena.take_zeros(step.entries * out.stride * sizeof(double))
    for segment in range(record.step[s - 1].segments if s else 0, step.segments):
        term = record.segment[segment].terms
        for t in range(record.segment[segment].count):
            convolve(
                left.numbers + term[t].left * left.stride + left.start, left.length,
                right.numbers + term[t].right * right.stride + right.start, right.length,
                out.numbers + term[t].out * out.stride,
            )
            arena.tick(10 + left.length * right.length)
    if step.left != INPUTS:
        arena.give(left.numbers)
    if step.right != INPUTS:
        arena.give(right.numbers)
    # On a large network most powers underflow to 0, and are not carried along.
    while out.length > 1 and is_zero(out, step.entries, out.length - 1):
        out.length -= 1
    while out.length > 1 and is_zero(out, step.entries, 0):
        out.start += 1
        out.low += 1
        out.length -= 1
    return 0


def expand(
    Arena arena not None, Record record not None, const double[:, ::1] inputs, size_t output,
    double[::1] coefficients,
):
    """Write one output's ``coefficients``, which start as 0. Inputs are (constant, z) pairs."""
    cdef Table* tables = <Table*>arena.take((record.steps + 1) * sizeof(Table)) + 1
    cdef const Table* last = &tables[record.steps - 1]
    cdef size_t power
    cdef int s
    tables[INPUTS] = Table(<double*>&inputs[0, 0], 2, 0, 0, 2)
    with nogil:
        for s in range(record.steps):
            multiply(arena, record, s, tables)
        for power in range(last.length):
            coefficients[last.low + power] = last.numbers[output * last.stride + last.start + power]
