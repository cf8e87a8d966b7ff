# Numbers of about 32 digits that never underflow, for what floats cannot resolve.
#
# A number is (high + low) * 2**(STEP * steps), and is never negative. `low` is the rounding error
# of `high`. `high` is 0, or lies in [1, 2**STEP), so that a product of two is still a float.

from libc.math cimport fma, ldexp

cdef enum:
    STEP = 256


cdef struct Extended:
    double high, low
    double steps        # a whole number; a float, so that NumPy sees three floats


cdef inline Extended shifted(Extended x, int steps) noexcept nogil:
    # The same number, with `steps` more steps.
    cdef double factor = ldexp(1, -STEP * steps)
    return Extended(x.high * factor, x.low * factor, x.steps + steps)


cdef inline Extended normal(double high, double low, double steps) noexcept nogil:
    cdef double total = high + low
    cdef Extended x = Extended(total, low - (total - high), steps)
    return shifted(x, 1) if total >= ldexp(1, STEP) else x


cdef inline Extended extended(double value) noexcept nogil:
    cdef Extended x = normal(value, 0, 0)
    while 0 < x.high < 1 or x.high >= ldexp(1, STEP):
        x = shifted(x, -1 if x.high < 1 else 1)
    return x


cdef inline Extended product(Extended a, Extended b) noexcept nogil:
    cdef double high = a.high * b.high
    cdef double error = fma(a.high, b.high, -high)
    return normal(high, error + (a.high * b.low + a.low * b.high), a.steps + b.steps)


cdef inline Extended plus(Extended a, Extended b) noexcept nogil:
    cdef double high, part
    if b.high != 0 and (a.high == 0 or a.steps < b.steps):
        a, b = b, a
    if b.high == 0 or a.steps > b.steps + 1:  # b is then below the last digit of a
        return a
    if a.steps > b.steps:
        b = shifted(b, 1)
    high = a.high + b.high
    part = high - a.high  # Knuth's two-sum gives the error of that addition
    return normal(high, (a.high - (high - part)) + (b.high - part) + (a.low + b.low), a.steps)
