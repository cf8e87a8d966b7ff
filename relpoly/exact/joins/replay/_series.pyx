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
    cdef number factor
    cdef int i, j
    if number is double:
        if b_length > SHORT:
            convolve_floats(ring.level, a, a_length, b, b_length, out, length)
            return
    for j in range(b_length):
        factor = b[j]
        for i in range(min(a_length, length - j) if factor != 0 else 0):
            add_product(out + j + i, factor, a[i], ring)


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


cdef Term* sorted_terms(Arena arena, Record record, int s, size_t* count) except NULL nogil:
    # A step's terms by their result, and then by their right factor. It is two counting sorts.
    cdef const Step* step = &record.step[s]
    cdef int first = record.step[s - 1].segments if s else 0, segment
    cdef size_t t
    cdef Term* terms
    count[0] = 0
    for segment in range(first, step.segments):
        count[0] += record.segment[segment].count
    terms, count[0] = <Term*>arena.take(count[0] * sizeof(Term)), 0
    for segment in range(first, step.segments):
        t = record.segment[segment].count
        arena.copy(terms + count[0], record.segment[segment].terms, t * sizeof(Term))
        count[0] += t
    if step.right != INPUTS:
        terms = sort_by(arena, terms, count[0], record.step[step.right].entries, False)
        terms = sort_by(arena, terms, count[0], step.entries, True)
    return terms


cdef Term* sort_by(
    Arena arena, Term* terms, size_t count, size_t values, bint by_result
) except NULL nogil:
    # Takes `terms`, and returns the result.
    cdef Term* ordered = <Term*>arena.take(count * sizeof(Term))
    cdef size_t* place = <size_t*>arena.take_zeros((values + 1) * sizeof(size_t))
    cdef size_t t, value
    for t in range(count):
        place[(terms[t].out if by_result else terms[t].right) + 1] += 1
    for value in range(values):
        place[value + 1] += place[value]
    for t in range(count):
        value = terms[t].out if by_result else terms[t].right
        ordered[place[value]] = terms[t]
        place[value] += 1
        if t % 4096 == 0:
            arena.tick(50000)
    arena.give(place)
    arena.give(terms)
    return ordered


cdef size_t lay_out(
    const Term* terms, size_t count, const Series* left, const Series* right, Series* out,
    size_t entries, int last
) noexcept nogil:
    # Finds the powers that each entry of a step can have. Returns how many there are in all.
    cdef Series x, y
    cdef Series* z
    cdef size_t t, total = 0
    for t in range(entries):
        out[t] = Series(0, last, 0)
    for t in range(count):
        x, y, z = left[terms[t].left], right[terms[t].right], &out[terms[t].out]
        if x.end > x.low and y.end > y.low:
            z.low = min(z.low, x.low + y.low)
            z.end = max(z.end, min(x.end + y.end - 1, last + 1))
    for t in range(entries):
        out[t].start, out[t].end = total, max(out[t].end, out[t].low)
        total += out[t].end - out[t].low
    return total


cdef inline Series add_up(
    const Term* terms, size_t count, const Series* series, const number* numbers, number* total,
    const Ring* ring
) noexcept nogil:
    # The sum of the terms' left factors. `total` has room for every power.
    cdef Series whole = Series(0, ring.last, 0), x
    cdef size_t t
    cdef int i
    for t in range(count):
        x = series[terms[t].left]
        if x.end > x.low:
            whole.low, whole.end = min(whole.low, x.low), max(whole.end, x.end)
    whole.start, whole.end = whole.low, max(whole.end, whole.low)
    for i in range(whole.low, whole.end):
        total[i] = 0
    for t in range(count):
        x = series[terms[t].left]
        for i in range(x.end - x.low):
            (total + x.low)[i] += (numbers + x.start)[i]
    if number is uint64_t:
        for i in range(whole.low, whole.end):
            total[i] %= ring.prime
    return whole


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
    Arena arena, Record record, int s, Table* tables, number* scratch, const Ring* ring
) except -1 nogil:
    # Terms that differ only in their left factor share one product, with the sum of those.
    cdef const Step* step = &record.step[s]
    cdef Table left = tables[step.left], right = tables[step.right]
    cdef size_t count, t = 0, run
    cdef Term* terms = sorted_terms(arena, record, s, &count)
    cdef Series* series = <Series*>arena.take(step.entries * sizeof(Series))
    cdef number* out = <number*>arena.take_zeros(
        sizeof(number)
        * lay_out(terms, count, left.series, right.series, series, step.entries, ring.last)
    )
    cdef const number* factor
    cdef Series x
    cdef int side, operand
    tables[s] = Table(series, out)
    while t < count:
        run, factor, x = 1, <const number*>left.numbers, left.series[terms[t].left]
        while t + run < count and run < LONGEST and (
            terms[t + run].out == terms[t].out and terms[t + run].right == terms[t].right
        ):
            run += 1
        if run > 1:
            factor, x = scratch, add_up(terms + t, run, left.series, factor, scratch, ring)
            arena.tick(run * (x.end - x.low))
        multiply(
            arena, factor, x, <const number*>right.numbers, right.series[terms[t].right], out,
            series[terms[t].out], ring,
        )
        t += run
    arena.give(terms)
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
    cdef Ring ring = Ring(coefficients.shape[0] - 1, level, prime, (1ULL << 63) // prime * prime)
    cdef Table* tables = <Table*>arena.take((record.steps + 1) * sizeof(Table)) + 1
    cdef Series* given = <Series*>arena.take(inputs.shape[0] * sizeof(Series))
    cdef number* scratch = <number*>arena.take(coefficients.shape[0] * sizeof(number))
    cdef Series result
    cdef int s, power
    tables[INPUTS] = Table(given, &inputs[0])
    with nogil:
        for s in range(inputs.shape[0]):
            power = min(powers[s], ring.last)
            given[s] = Series(s, power, power + (inputs[s] != 0))
        for s in range(record.steps):
            replay_step(arena, record, s, tables, scratch, &ring)
        s = record.steps - 1
        result = tables[s].series[output]
        for power in range(result.low, result.end):
            coefficients[power] = (<number*>tables[s].numbers)[result.start + power - result.low]
