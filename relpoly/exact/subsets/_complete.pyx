"""The reliability of the complete graph on n nodes, in about n**2 / 2 terms a lane.

Write c(s) for the probability that K_s is connected. Given k terminals lie in one component of
s nodes with probability binomial(n - k, s - k) * c(s) * q**(s * (n - s)).
"""

from libc.math cimport expm1, fma, frexp, ldexp, log, log1p
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from relpoly.runtime._arena cimport Arena

from ._cells cimport Cells, subtract_residues

import numpy as np

cdef enum:
    NEGLIGIBLE = 96     # bits below the largest term of a sum
    UNDERFLOW = -1100   # an exponent that no float reaches


cdef struct Scaled:  # a positive float with an exponent that cannot overflow
    double fraction
    int64_t exponent


cdef inline Scaled normalised(double x, int64_t exponent) noexcept nogil:
    cdef Scaled result
    cdef int shift
    result.fraction = frexp(x, &shift)
    result.exponent = exponent + shift
    return result


cdef inline Scaled times(Scaled x, Scaled y, double factor) noexcept nogil:
    return normalised(x.fraction * y.fraction * factor, x.exponent + y.exponent)


cdef void fill_powers(Scaled* power, ptrdiff_t n, double p, double q) noexcept nogil:
    """power[t] = q**t for t < n, each rounded once.

    A result holds n**2 / 2 factors q, so the rounding of q = 1 - p would cost as many units in
    the last place. The smaller of p and q is taken as exact, and the product is kept in two floats.
    """
    cdef Scaled base = normalised(1 - p if p < q else q, 0)
    cdef double base_tail = ldexp((1 - (1 - p)) - p, -<int>base.exponent) if p < q else 0
    cdef double head, product, tail = 0
    cdef ptrdiff_t t
    power[0] = normalised(1, 0)
    for t in range(1, n):
        head = power[t - 1].fraction
        product = head * base.fraction
        tail = fma(head, base.fraction, -product) + (head * base_tail + tail * base.fraction)
        head = product + tail
        power[t] = normalised(head, power[t - 1].exponent + base.exponent)
        tail = (tail - (head - product)) * (power[t].fraction / head)


cdef Scaled convolution(
    const Scaled* a, const Scaled* b, ptrdiff_t size, const double* halvings
) noexcept nogil:
    """The sum of a[t] * b[size - t] for t = 1 .. size."""
    cdef int64_t below, top = a[size].exponent + b[0].exponent
    cdef double total = 0
    cdef ptrdiff_t t
    for t in range(1, size):
        top = max(top, a[t].exponent + b[size - t].exponent)
    for t in range(1, size + 1):
        below = top - a[t].exponent - b[size - t].exponent
        if below < NEGLIGIBLE:
            total += a[t].fraction * b[size - t].fraction * halvings[below]
    return normalised(total, top)


cdef int connection(
    Arena arena, ptrdiff_t n, ptrdiff_t k, double p, double q, Scaled* work, double* out
) except -1 nogil:
    """out[0] and out[1]: k terminals are connected, and are not. Neither p nor q is 0.

    Without one of its nodes, a connected graph falls into components that each touch that node.
    With inner(s) = c(s) / ((s - 1)! * q**binomial(s, 2)), that is a sum of positive terms:

        s * rest[s] = the sum over t of hanging[t] * rest[s - t],
        hanging[t] = inner(t) * (1 - q**t),  inner(s + 1) = rest[s] / q**s.
    """
    cdef Scaled* power = work
    cdef Scaled* rest = power + n
    cdef Scaled* hanging = rest + n
    cdef Scaled inner, chance, outer = normalised(1, 0)
    cdef double halvings[NEGLIGIBLE]
    cdef double value, step, holds_all = 1, misses_some = 0, log_q = log1p(-p) if p < q else log(q)
    cdef ptrdiff_t s
    halvings[0] = 1
    for s in range(1, NEGLIGIBLE):
        halvings[s] = halvings[s - 1] / 2
    fill_powers(power, n, p, q)
    # size_chance[s - 1]: the component of one terminal has s nodes.
    cdef double* size_chance = <double*>(hanging + n)
    rest[0] = normalised(1, 0)
    for s in range(1, n + 1):
        inner = normalised(
            rest[s - 1].fraction / power[s - 1].fraction,
            rest[s - 1].exponent - power[s - 1].exponent,
        )
        outer = times(outer, power[n - s], 1 if s == 1 else n - s + 1)
        chance = times(inner, outer, 1)
        size_chance[s - 1] = ldexp(chance.fraction, <int>max(chance.exponent, <int64_t>UNDERFLOW))
        if s < n:
            hanging[s] = times(inner, normalised(-expm1(s * log_q), 0), 1)
            rest[s] = convolution(hanging, rest, s, halvings)
            rest[s] = normalised(rest[s].fraction / s, rest[s].exponent)
            arena.tick(2 * s + 100)
    out[0] = out[1] = 0
    for s in range(n, 0, -1):  # holds_all: such a component holds the other terminals
        out[0] += size_chance[s - 1] * holds_all
        out[1] += size_chance[s - 1] * misses_some
        if s >= k and s > 1:
            step = holds_all / (s - 1)
            misses_some += step * (k - 1)
            if k > 1:
                holds_all = step * (s - k)
    value = out[0] + out[1]  # 1 but for rounding, which must not lift a result past 1
    out[0] /= value
    out[1] /= value
    return 0


def connection_floats(
    Arena arena not None, ptrdiff_t n, ptrdiff_t terminals, const double[::1] p, const double[::1] q
):
    """Rows CONNECTED and DISCONNECTED, with one column a lane."""
    result = np.empty((p.shape[0], 2))
    cdef double[:, ::1] out = result
    cdef Scaled* work = <Scaled*>arena.take(4 * n * sizeof(Scaled))
    cdef ptrdiff_t lane
    with nogil:
        for lane in range(p.shape[0]):
            if terminals == 1 or q[lane] == 0:
                out[lane, 0], out[lane, 1] = 1, 0
            elif p[lane] == 0:
                out[lane, 0], out[lane, 1] = 0, 1
            else:
                connection(arena, n, terminals, p[lane], q[lane], work, &out[lane, 0])
    return result.T


def connected_residues(Cells cells not None, ptrdiff_t n, ptrdiff_t terminals):
    """CONNECTED in the 8 modular lanes of ``cells``, whose one row is q.

    Nothing is lost by subtracting here, and the chances of a node's component sizes add up to 1.
    In K_s, with share[t] = c(t) * q**(t * (s - t)) / (t - 1)!, that gives share[s] from

        1 / (s - 1)! = the sum over t of share[t] / (s - t)!.
    """
    cdef ptrdiff_t s, k = terminals, size = cells.size
    cdef char* number = cells.take(6 * (n + 1))     # each table is indexed by 0 .. n
    cdef char* factorial = number + (n + 1) * size
    cdef char* inverse = factorial + (n + 1) * size     # of the factorial
    cdef char* power = inverse + (n + 1) * size
    cdef char* share = power + (n + 1) * size
    cdef char* terms = share + (n + 1) * size
    cdef char* out
    with nogil:
        cells.clear(number, 1)
        memcpy(factorial, cells.one, size)
        memcpy(power, cells.one, size)
        for s in range(n):
            cells.add(number + (s + 1) * size, number + s * size, cells.one, 0, 1)
            out = factorial + (s + 1) * size
            cells.multiply(out, out - size, number + (s + 1) * size, 0, 1)
            cells.multiply(power + (s + 1) * size, power + s * size, cells.rows, 0, 1)
        memcpy(inverse + n * size, factorial + n * size, size)
        cells.invert(inverse + n * size)
        for s in range(n, 0, -1):
            cells.multiply(inverse + (s - 1) * size, inverse + s * size, number + s * size, 0, 1)

        for s in range(1, n + 1):
            out = share + s * size
            cells.multiply(share + size, share + size, power + size, 1, s - 1)
            cells.multiply(terms, share + size, inverse + (s - 1) * size, -1, s - 1)
            cells.total(terms, terms, s - 1)
            memcpy(out, inverse + (s - 1) * size, size)
            subtract_residues(&cells.ring, out, terms, 1)

        # The sum over s >= k of share[s] * (s - 1)! * binomial(n - k, s - k).
        cells.multiply(terms, share + k * size, factorial + (k - 1) * size, 1, n - k + 1)
        cells.multiply(terms, terms, inverse, 1, n - k + 1)
        cells.multiply(terms, terms, inverse + (n - k) * size, -1, n - k + 1)
        cells.total(share, terms, n - k + 1)
        cells.multiply(share, share, factorial + (n - k) * size, 0, 1)
    return cells.export(share, 1)[0]
