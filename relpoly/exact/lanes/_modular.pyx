"""Arithmetic modulo primes below 2**30: powers lane by lane, and interpolation."""

from libc.stdint cimport int64_t, uint32_t, uint64_t

from relpoly.runtime._arena cimport Arena


cdef struct Factor:
    # Shoup's form of a fixed factor, which multiplies without a division.
    uint32_t value
    uint32_t quotient   # value * 2**32 // prime


cdef inline Factor as_factor(uint64_t value, uint32_t prime) noexcept nogil:
    return Factor(<uint32_t>value, <uint32_t>((value << 32) // prime))


cdef inline uint32_t times(uint32_t x, Factor factor, uint32_t prime) noexcept nogil:
    cdef uint32_t rest = x * factor.value - <uint32_t>(<uint64_t>x * factor.quotient >> 32) * prime
    return min(rest, rest - prime)


cdef inline uint32_t minus(uint32_t x, uint32_t y, uint32_t prime) noexcept nogil:
    cdef uint32_t difference = x - y
    return min(difference, difference + prime)


cdef inline uint64_t product(uint64_t x, uint64_t y, uint64_t prime, uint64_t ratio) noexcept nogil:
    # Barrett's reduction, for a prime above 2**29 and ratio = 2**61 // prime. The shifts add
    # up to 61, and are split so that the product of the two 32-bit factors fits 64 bits.
    cdef uint64_t whole = x * y
    cdef uint64_t rest = whole - ((whole >> 28) * ratio >> 33) * prime
    return min(rest, rest - prime)


cdef uint32_t power(uint64_t base, int64_t exponent, uint64_t prime) noexcept nogil:
    cdef uint64_t result = 1, ratio = (1ULL << 61) // prime
    exponent %= <int64_t>prime - 1
    if exponent < 0:
        exponent += prime - 1
    while exponent:
        if exponent & 1:
            result = product(result, base, prime, ratio)
        base = product(base, base, prime, ratio)
        exponent >>= 1
    return <uint32_t>result


def scale(
    uint32_t[::1] values, const uint32_t[::1] bases, int64_t exponent, const uint32_t[::1] primes
):
    """Multiply each value by its base to the ``exponent``, which may be negative.

    No base is 0 modulo its prime.
    """
    cdef Py_ssize_t lane
    cdef uint64_t factor
    with nogil:
        for lane in range(values.shape[0]):
            factor = power(bases[lane], exponent, primes[lane])
            values[lane] = <uint32_t>(values[lane] * factor % primes[lane])


cdef int interpolate_row(
    Arena arena, uint32_t* y, uint32_t* scratch, Py_ssize_t count, uint32_t first, uint32_t prime
) except -1 nogil:
    cdef Py_ssize_t i, k
    cdef uint64_t factorial = 1
    cdef Factor factor
    # Newton's form: the k-th forward difference over k factorial.
    for k in range(count):
        scratch[k] = y[0]
        for i in range(count - k - 1):
            y[i] = minus(y[i + 1], y[i], prime)
        factorial = factorial * max(k, 1) % prime
        arena.tick(count - k)
    factorial = power(factorial, -1, prime)
    for k in range(count - 1, -1, -1):
        y[k] = <uint32_t>(scratch[k] * factorial % prime)
        factorial = factorial * k % prime
    # Horner's scheme multiplies it out; y[k:] is the polynomial so far.
    for k in range(count - 2, -1, -1):
        factor = as_factor(first + k, prime)
        for i in range(k, count - 1):
            y[i] = minus(y[i], times(y[i + 1], factor, prime), prime)
        arena.tick(count - k)
    return 0


def interpolate(
    Arena arena not None, uint32_t[:, :, ::1] values, const uint32_t[::1] primes, uint32_t first
):
    """Replace each ``values[prime, row]``, taken at first, first + 1, ..., by coefficients."""
    cdef Py_ssize_t count = values.shape[2], k, row
    cdef uint32_t* scratch = <uint32_t*>arena.take(count * sizeof(uint32_t))
    with nogil:
        for k in range(values.shape[0]):
            for row in range(values.shape[1]):
                interpolate_row(arena, &values[k, row, 0], scratch, count, first, primes[k])


def transform(const uint32_t[:, ::1] matrix, const uint32_t[:, ::1] values, uint64_t prime):
    """``matrix`` times the start of the first row of ``values``, as a list."""
    cdef Py_ssize_t row, k
    cdef uint64_t total, ratio = (1ULL << 61) // prime
    cdef list result = []
    for row in range(matrix.shape[0]):
        total = 0
        for k in range(matrix.shape[1]):
            total += product(matrix[row, k], values[0, k], prime, ratio)
        result.append(total % prime)
    return result
