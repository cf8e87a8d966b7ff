"""Horner's rule in twice the precision of a float, and with no limit on the exponent."""

from libc.math cimport NAN, fabs, fma, frexp, ldexp
from libc.stdint cimport int64_t

cdef enum:
    REACH = 400  # binary places that a mantissa may drift from 1 before it is scaled back
    OUT_OF_RANGE = 4000  # an exponent past this gives zero or infinity

cdef double STEP_ERROR = ldexp(1, -100)  # of one step, relative to the sum of magnitudes
cdef double TOLERANCE = ldexp(1, -50)
cdef double HUGE_MANTISSA = ldexp(1, REACH // 2)
cdef double TINY_MANTISSA = ldexp(1, -(REACH // 2))
cdef double[2 * REACH + 1] POWERS_OF_TWO
POWERS_OF_TWO = [ldexp(1, k) for k in range(-REACH, REACH + 1)]


cdef struct Scaled:  # (high + low) * 2**exponent
    double high
    double low
    double exponent  # a whole number; as a float it cannot wrap round


cdef inline Scaled normalised(double high, double low, double exponent) noexcept nogil:
    """Normalised: the high part is in [1/2, 1), and the low part is below its last place."""
    cdef int shift
    cdef Scaled x
    cdef double total = high + low
    x.high = frexp(total, &shift)
    x.low = ldexp(rounding_of_sum(high, low, total), -shift)
    x.exponent = exponent + shift
    return x


cdef inline double rounding_of_sum(double a, double b, double total) noexcept nogil:
    cdef double part = total - a
    return (a - (total - part)) + (b - part)


cdef inline Scaled times(Scaled a, Scaled b) noexcept nogil:
    cdef double high = a.high * b.high
    cdef double low = fma(a.high, b.high, -high) + (a.high * b.low + a.low * b.high)
    return normalised(high, low, a.exponent + b.exponent)


cdef inline Scaled over(Scaled a, Scaled b) noexcept nogil:
    cdef double high = a.high / b.high
    cdef double rest = fma(-high, b.high, a.high) + (a.low - high * b.low)
    return normalised(high, rest / b.high, a.exponent - b.exponent)


cdef inline Scaled times_power(Scaled x, Scaled base, int64_t power) noexcept nogil:
    while power:
        if power & 1:
            x = times(x, base)
        power >>= 1
        if power:
            base = times(base, base)
    return x


cdef inline double scaled(double x, double exponent) noexcept nogil:
    return ldexp(x, <int>max(-OUT_OF_RANGE, min(OUT_OF_RANGE, exponent)))


cdef double horner(
    const double *highs, const double *lows, const int64_t *exponents, Py_ssize_t count,
    Scaled ratio, Scaled factor,
) noexcept nogil:
    """``factor * sum(term[i] * ratio**i)``, or NaN if cancellation leaves too few digits."""
    cdef Py_ssize_t i
    cdef int shift
    cdef int64_t gap, exponent = exponents[count - 1], ratio_exponent = <int64_t>ratio.exponent
    cdef double high = highs[count - 1], low = lows[count - 1], product, term, weight, total
    cdef double magnitude = fabs(high)  # the same sum without signs; it bounds the error
    for i in range(count - 2, -1, -1):
        product = high * ratio.high
        low = fma(high, ratio.high, -product) + (high * ratio.low + low * ratio.high)
        high = product
        magnitude *= ratio.high
        exponent += ratio_exponent
        gap = exponents[i] - exponent
        if highs[i] != 0 and gap >= -REACH:  # a smaller term is far below the error
            if gap > REACH:
                high, low, magnitude, exponent, gap = 0, 0, 0, exponents[i], 0
            weight = POWERS_OF_TWO[REACH + gap]
            term = highs[i] * weight
            total = high + term
            low += rounding_of_sum(high, term, total) + lows[i] * weight
            high = total
            magnitude += fabs(term)
        if i % 4 == 0:  # keeps the low part small, and with it the error of its own arithmetic
            total = high + low
            high, low = total, rounding_of_sum(high, low, total)
        if not TINY_MANTISSA < magnitude < HUGE_MANTISSA:
            magnitude = frexp(magnitude, &shift)
            high, low = ldexp(high, -shift), ldexp(low, -shift)
            exponent += shift
    cdef double error = count * STEP_ERROR * magnitude
    if error > TOLERANCE * fabs(high) and scaled(error, exponent + factor.exponent + 2) != 0:
        return NAN
    factor = times(normalised(high, low, <double>exponent), factor)
    return scaled(factor.high, factor.exponent)


def evaluate(
    const double[::1] high,
    const double[::1] low,
    const int64_t[::1] exponents,
    int p_step,
    int q_step,
    int64_t p_power,
    int64_t q_power,
    const double[::1] points,
    double[::1] values,
):
    """Sum ``term[i] * p**(p_power + i * p_step) * q**(q_power + i * q_step)`` at each point.

    Term i is ``(high[i] + low[i]) * 2**exponents[i]`` with ``high[i]`` zero or near 1 in
    magnitude, and the last term is not zero. The steps are (-1, 1), (0, 1) or (1, 0). A value is
    NaN if it is not sure to be accurate, and at p = 0 and p = 1.
    """
    cdef Py_ssize_t k
    cdef Scaled p, q, ratio, factor
    with nogil:
        for k in range(points.shape[0]):
            if not 0 < points[k] < 1:
                values[k] = NAN
                continue
            p, q = normalised(points[k], 0, 0), normalised(1, -points[k], 0)
            if p_step < 0:
                ratio = over(q, p)
            else:
                ratio = q if q_step else p
            factor = times_power(times_power(normalised(1, 0, 0), p, p_power), q, q_power)
            values[k] = horner(&high[0], &low[0], &exponents[0], high.shape[0], ratio, factor)
