"""The determinant of a sparse symmetric matrix modulo a prime. See ``trees.py``."""

from libc.stdint cimport int32_t, int64_t, uint64_t

from relpoly.runtime._arena cimport Arena

cdef enum:
    NONE = -1


cdef uint64_t inverse(uint64_t value, uint64_t prime) noexcept nogil:
    cdef int64_t a = value, b = prime, x = 1, y = 0, quotient
    while b:
        quotient = a // b
        a, b = b, a - quotient * b
        x, y = y, x - quotient * y
    return x if x >= 0 else x + prime


def determinant(
    const int64_t[::1] first,
    const int32_t[::1] rows,
    const int32_t[::1] entries,
    uint64_t prime,
    budget,
):
    """The determinant modulo a prime below 2**31, or 0 if a pivot vanishes.

    Column j of the lower triangle is ``first[j]:first[j + 1]`` of ``rows`` and ``entries``. Its
    rows rise from j, and include those that elimination fills.
    """
    cdef int32_t n = len(first) - 1, j, k, later, row
    cdef int64_t i, at
    cdef uint64_t result = 1, square = prime * prime, multiplier, total
    cdef Arena arena = Arena(budget, "counting spanning trees")
    cdef int32_t* factor    # the finished columns, in the places of `entries`
    cdef uint64_t* column   # n: the current column, each entry below prime**2
    cdef uint64_t* scale    # n: minus the inverse of each pivot
    cdef int64_t* cursor    # n: where a finished column has its next row
    cdef int32_t* waiting   # n: the first finished column whose next row this is
    cdef int32_t* behind    # n: the next column in the same list
    with arena:
        factor = <int32_t*>arena.take(first[n] * sizeof(int32_t))
        column = <uint64_t*>arena.take(n * sizeof(uint64_t))
        scale = <uint64_t*>arena.take(n * sizeof(uint64_t))
        cursor = <int64_t*>arena.take(n * sizeof(int64_t))
        waiting = <int32_t*>arena.take(n * sizeof(int32_t))
        behind = <int32_t*>arena.take(n * sizeof(int32_t))
        with nogil:
            for j in range(n):
                waiting[j] = NONE
            for j in range(n):
                for i in range(first[j], first[j + 1]):
                    column[rows[i]] = entries[i] % <int64_t>prime + prime
                k = waiting[j]
                while k != NONE:
                    at = cursor[k]
                    multiplier = factor[at] * scale[k] % prime
                    for i in range(at, first[k + 1]):
                        # One subtraction keeps the sum in range, where a division would be slow.
                        total = column[rows[i]] + multiplier * factor[i]
                        column[rows[i]] = min(total, total - square)
                    arena.tick(10 + 2 * (first[k + 1] - at))
                    later = behind[k]
                    cursor[k] = at + 1
                    if at + 1 < first[k + 1]:
                        row = rows[at + 1]
                        behind[k], waiting[row] = waiting[row], k
                    k = later
                for i in range(first[j], first[j + 1]):
                    factor[i] = <int32_t>(column[rows[i]] % prime)
                result = result * factor[first[j]] % prime
                if not result:
                    break
                scale[j] = prime - inverse(factor[first[j]], prime)
                cursor[j] = first[j] + 1
                if cursor[j] < first[j + 1]:
                    row = rows[cursor[j]]
                    behind[j], waiting[row] = waiting[row], j
    return result
