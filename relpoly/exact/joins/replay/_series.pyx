"""Replays a record with polynomials in z for numbers.

Products are plain convolutions of terms of one sign, so a tiny coefficient keeps its relative
accuracy, as it would not through evaluation points or an FFT. The coefficient of the `last` power
stands for that power and all higher ones. So a tail is summed, and never found by subtraction.
"""

from libc.stdint cimport uint32_t, uint64_t

from relpoly.runtime._arena cimport Arena

from ._sinks cimport INPUTS, Record, Step, Term

cdef extern from "exact/joins/replay/series.h" nogil:
    enum:
        LONGEST

    unsigned flush_subnormals()
    void restore_subnormals(unsigned mode)
    void convolve_floats(
        int level, const double* a, int a_length, const double* b, int b_length, double* out,
        int length
    )

ctypedef fused number:
    double
    uint64_t  # a residue. It is below its prime in a finished table, and below 2**63 before.

cdef enum:
    SHORT = 3  # a factor of up to this many coefficients is not worth the vector code


cdef struct Series:     # an entry: the coefficients of z**low .. z**(end - 1)
    size_t start        # among its table's numbers
    int low, end


cdef struct Table:
    Series* series      # [entries]
    void* numbers


cdef struct Ring:
    int last            # power of z
    int level           # of the vector code
    uint64_t prime
    uint64_t excess     # the largest multiple of the prime that is below 2**63


cdef inline void add_product(number* total, number a, number b, const Ring* ring) noexcept nogil:
    total[0] += a * b
    if number is uint64_t:
        total[0] -= (total[0] >> 63) * ring.excess


cdef inline void convolve(
    const number* a, int a_length, const number* b, int b_length, number* out, int length,
    const Ring* ring
) noexcept nogil:
    # Adds the first `length` coefficients of a * b to `out`.
    cdef int i, j
    if number is double:
        if b_length > SHORT:
            convolve_floats(ring.level, a, a_length, b, b_length, out, length)
            return
    for j in range(b_length):
        for i in range(min(a_length, length - j) if b[j] != 0 else 0):
            add_product(&out[i + j], b[j], a[i], ring)


cdef inline void add_tail(
    const number* a, int a_length, const number* b, int b_length, number* total, int length,
    const Ring* ring
) noexcept nogil:
    # Adds up the other coefficients. Each b[j] meets a sum of the last coefficients of a.
    cdef number rest = 0
    cdef int i = a_length, j
    for j in range(max(length - a_length + 1, 0), b_length):
        while i > 0 and i + j > length:
            i -= 1
            rest += a[i]
        if number is uint64_t:
            rest %= ring.prime
        add_product(total, b[j], rest, ring)


cdef int multiply(
    Arena arena, const number* a, Series x, const number* b, Series y, number* out, Series z,
    const Ring* ring
) except -1 nogil:
    # Adds the product of two entries to a third. It goes piece by piece, to poll in between.
    cdef int a_length = x.end - x.low, b_length = y.end - y.low, i = 0, j, some_a, some_b
    cdef int length = ring.last - x.low - y.low  # of the product, below the last power
    cdef unsigned mode
    if a_length < b_length:
        return multiply(arena, b, y, a, x, out, z, ring)
    a, b, out = a + x.start, b + y.start, out + z.start
    if b_length and a_length + b_length - 1 > length:
        mode = flush_subnormals()
        add_tail(a, a_length, b, b_length, out + (ring.last - z.low), length, ring)
        restore_subnormals(mode)
    while i < a_length:
        j, some_a = 0, min(a_length - i, <int>LONGEST)
        while j < min(b_length, length - i):
            some_b = min(b_length - j, <int>LONGEST)
            mode = flush_subnormals()
            convolve(
                a + i, some_a, b + j, some_b, out + (x.low + y.low - z.low + i + j),
                min(some_a + some_b - 1, length - i - j), ring,
            )
            restore_subnormals(mode)
            arena.tick(some_a * some_b)
            j += some_b
        i += some_a
    return arena.tick(20 + a_length)


cdef size_t lay_out(Record record, int s, Table* tables, int last) noexcept nogil:
    # Finds the powers that each entry of a step can have. Returns how many there are in all.
    cdef const Step* step = &record.step[s]
    cdef Series* out = tables[s].series
    cdef const Term* terms
    cdef Series x, y
    cdef Series* z
    cdef size_t t, total = 0
    cdef int segment
    for t in range(step.entries):
        out[t] = Series(0, last, 0)
    for segment in range(record.step[s - 1].segments if s else 0, step.segments):
        terms = record.segment[segment].terms
        for t in range(record.segment[segment].count):
            x, y = tables[step.left].series[terms[t].left], tables[step.right].series[terms[t].right]
            z = &out[terms[t].out]
            if x.end > x.low and y.end > y.low:
                z.low = min(z.low, x.low + y.low)
                z.end = max(z.end, min(x.end + y.end - 1, last + 1))
    for t in range(step.entries):
        out[t].start, out[t].end = total, max(out[t].end, out[t].low)
        total += out[t].end - out[t].low
    return total


cdef inline void trim(number* numbers, Series* series, const Ring* ring) noexcept nogil:
    # On a large network most powers underflow to 0, and are not carried along.
    cdef int i
    numbers += series.start
    if number is uint64_t:
        for i in range(series.end - series.low):
            numbers[i] %= ring.prime
    while series.end > series.low and numbers[series.end - series.low - 1] == 0:
        series.end -= 1
    while series.end > series.low and numbers[0] == 0:
        numbers += 1
        series.start += 1
        series.low += 1


cdef int replay_step(
    Arena arena, Record record, int s, Table* tables, const number* left, const Ring* ring
) except -1 nogil:
    cdef const Step* step = &record.step[s]
    cdef const number* right = <const number*>tables[step.right].numbers
    cdef number* out
    cdef Term term
    cdef size_t t
    cdef int segment, side, operand
    tables[s].series = <Series*>arena.take(step.entries * sizeof(Series))
    out = <number*>arena.take_zeros(lay_out(record, s, tables, ring.last) * sizeof(number))
    tables[s].numbers = out
    for segment in range(record.step[s - 1].segments if s else 0, step.segments):
        for t in range(record.segment[segment].count):
            term = record.segment[segment].terms[t]
            multiply(
                arena, left, tables[step.left].series[term.left],
                right, tables[step.right].series[term.right], out, tables[s].series[term.out], ring,
            )
    for t in range(step.entries):
        trim(out, &tables[s].series[t], ring)
        arena.tick(10 * (1 + <long long>tables[s].series[t].end - tables[s].series[t].low))
    for side in range(2):
        operand = step.right if side else step.left
        if operand != INPUTS:
            arena.give(tables[operand].series)
            arena.give(tables[operand].numbers)
    return 0


def expand(
    Arena arena not None, int level, Record record not None, number[::1] inputs,
    const int[::1] powers, size_t output, number[::1] coefficients, uint32_t prime=1,
):
    """Write one output's ``coefficients``, which start as 0, and of which the last is the tail.

    Input r stands for ``inputs[r] * z ** powers[r]``. There are fewer than 2**30 coefficients.
    """
    cdef Ring ring = Ring(<int>coefficients.shape[0] - 1, level, prime, (1ULL << 63) // prime * prime)
    cdef Table* tables = <Table*>arena.take((record.steps + 1) * sizeof(Table)) + 1
    cdef Series* given = <Series*>arena.take(inputs.shape[0] * sizeof(Series))
    cdef Series result
    cdef int s, power
    tables[INPUTS] = Table(given, &inputs[0])
    with nogil:
        for s in range(inputs.shape[0]):
            power = min(powers[s], ring.last)
            given[s] = Series(s, power, power + (inputs[s] != 0))
        for s in range(record.steps):
            replay_step(
                arena, record, s, tables, <const number*>tables[record.step[s].left].numbers, &ring
            )
        s = record.steps - 1
        result = tables[s].series[output]
        for power in range(result.low, result.end):
            coefficients[power] = (<number*>tables[s].numbers)[result.start + power - result.low]
