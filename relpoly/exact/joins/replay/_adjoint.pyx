"""Replays a record forwards and then backwards, for the derivative by every input at once."""

from libc.stdint cimport uint32_t, uint64_t

from relpoly.runtime._arena cimport Arena

from ._extended cimport STEP, Extended, extended, plus, product
from ._sinks cimport INPUTS, Record, Step, Term

ctypedef fused number:
    double
    uint32_t  # a residue
    Extended

from relpoly.model.errors import RelpolyError

cdef extern from "fenv.h" nogil:
    enum:
        FE_TONEAREST
        FE_DOWNWARD
        FE_UPWARD

    int fesetround(int mode)

EXTENDED_STEP = STEP

cdef size_t POLL = 1 << 16  # terms between polls


cdef inline void add_product(number* total, number a, number b, uint32_t prime) noexcept nogil:
    if number is double:
        total[0] += a * b
    elif number is uint32_t:
        total[0] = <uint32_t>((total[0] + <uint64_t>a * b) % prime)
    else:
        total[0] = plus(total[0], product(a, b))


cdef inline bint is_less(number a, number b) noexcept nogil:
    if number is Extended:
        if a.high == 0 or b.high == 0 or a.steps == b.steps:
            return a.high < b.high
        return a.steps < b.steps
    else:
        return a < b


cdef inline bint is_zero(number a) noexcept nogil:
    if number is Extended:
        return a.high == 0
    else:
        return a == 0


cdef int sweep(
    Arena arena, Record record, int s, number** table, number** slope, uint32_t prime,
    int rounding, bint backwards
) except -1 nogil:
    # Index INPUTS of `table` and `slope` is valid. A slope is the output's derivative by a table.
    cdef const Step* step = &record.step[s]
    cdef number* left = table[step.left]
    cdef number* right = table[step.right]
    cdef number* left_slope = slope[step.left]
    cdef number* right_slope = slope[step.right]
    cdef number* out = slope[s] if backwards else table[s]
    cdef const Term* terms
    cdef Term term
    cdef number above
    cdef size_t t, done, count
    cdef int segment
    for segment in range(record.step[s - 1].segments if s else 0, step.segments):
        done = 0
        while done < record.segment[segment].count:
            terms = record.segment[segment].terms + done
            count = min(POLL, record.segment[segment].count - done)
            # The loops read and write memory, so a compiler cannot move them past these calls.
            if rounding != FE_TONEAREST and fesetround(rounding):
                with gil:
                    raise RelpolyError("this platform cannot round as a guarantee needs")
            if backwards:
                for t in range(count):
                    term = terms[t]
                    above = out[term.out]
                    if not is_zero(above):
                        add_product(&left_slope[term.left], above, right[term.right], prime)
                        add_product(&right_slope[term.right], above, left[term.left], prime)
            else:
                for t in range(count):
                    term = terms[t]
                    add_product(&out[term.out], left[term.left], right[term.right], prime)
            if rounding != FE_TONEAREST:
                fesetround(FE_TONEAREST)
            arena.tick(100 + sizeof(number) * count)
            done += count
    return 0


cdef int differentiate(
    Arena arena, Record record, number* inputs, number* derivatives, int output, int complement,
    uint32_t prime, int rounding, number one, number* value,
) except -1 nogil:
    # Returns whether the complement was taken.
    cdef int steps = record.steps, s, side, operand
    cdef number** table = <number**>arena.take_zeros(2 * (steps + 1) * sizeof(void*)) + 1
    cdef number** slope = table + steps + 1
    table[INPUTS], slope[INPUTS] = inputs, derivatives
    for s in range(steps):
        table[s] = <number*>arena.take_zeros(record.step[s].entries * sizeof(number))
        sweep(arena, record, s, table, slope, prime, rounding, False)
    s = steps - 1
    if complement >= 0 and is_less(table[s][complement], table[s][output]):
        output = complement
    value[0] = table[s][output]
    slope[s] = <number*>arena.take_zeros(record.step[s].entries * sizeof(number))
    slope[s][output] = one
    for s in range(steps - 1, -1, -1):
        arena.give(table[s])
        for side in range(2):
            operand = record.step[s].right if side else record.step[s].left
            if operand != INPUTS:
                slope[operand] = <number*>arena.take_zeros(
                    record.step[operand].entries * sizeof(number)
                )
        sweep(arena, record, s, table, slope, prime, rounding, True)
        arena.give(slope[s])
    arena.give(table - 1)
    return output == complement


def float_gradient(
    Arena arena not None, Record record not None, double[::1] inputs, double[::1] found,
    int output, int complement, int towards=0,
):
    """Add the derivative of ``output`` by each input to ``found``, whose last entry gets its value.

    It takes the ``complement`` in its place, if that is not -1 and is smaller, and says if it did.
    Every operation rounds down if ``towards`` is -1, and up if it is 1.
    """
    cdef int rounding = FE_DOWNWARD if towards < 0 else FE_UPWARD if towards else FE_TONEAREST
    cdef bint taken
    with nogil:
        taken = differentiate[double](
            arena, record, &inputs[0], &found[0], output, complement, 0, rounding, 1,
            &found[inputs.shape[0]],
        )
    return taken


def extended_gradient(
    Arena arena not None, Record record not None, const double[::1] inputs, double[:, ::1] found,
    int output, int complement,
):
    """The same in extended numbers. Each is a line (high, low, steps) of ``found``."""
    cdef Py_ssize_t rows = inputs.shape[0], row
    cdef Extended* given = <Extended*>arena.take(rows * sizeof(Extended))
    cdef Extended* slopes = <Extended*>&found[0, 0]
    cdef bint taken
    with nogil:
        for row in range(rows):
            given[row] = extended(inputs[row])
        taken = differentiate[Extended](
            arena, record, given, slopes, output, complement, 0, FE_TONEAREST, extended(1),
            &slopes[rows],
        )
    arena.give(given)
    return taken


def residue_gradient(
    Arena arena not None, Record record not None, uint32_t[::1] inputs, uint32_t[::1] found,
    int output, uint32_t prime,
):
    """The same modulo ``prime``, where nothing cancels."""
    with nogil:
        differentiate[uint32_t](
            arena, record, &inputs[0], &found[0], output, -1, prime, FE_TONEAREST, 1,
            &found[inputs.shape[0]],
        )
