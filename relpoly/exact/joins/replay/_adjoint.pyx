"""Replays a record forwards and then backwards, for the derivative by every input at once."""

from libc.stdint cimport uint32_t, uint64_t

from relpoly.runtime._arena cimport Arena

from ._sinks cimport INPUTS, Record, Step, Term

ctypedef fused number:
    double
    uint32_t  # a residue

cdef size_t POLL = 1 << 16  # terms between polls


cdef inline void add_product(number* total, number a, number b, uint32_t prime) noexcept nogil:
    if number is double:
        total[0] += a * b
    else:
        total[0] = <uint32_t>((total[0] + <uint64_t>a * b) % prime)


cdef int sweep(
    Arena arena, Record record, int s, number** table, number** slope, uint32_t prime,
    bint backwards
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
            if backwards:
                for t in range(count):
                    term = terms[t]
                    above = out[term.out]
                    if above != 0:
                        add_product(&left_slope[term.left], above, right[term.right], prime)
                        add_product(&right_slope[term.right], above, left[term.left], prime)
            else:
                for t in range(count):
                    term = terms[t]
                    add_product(&out[term.out], left[term.left], right[term.right], prime)
            arena.tick(100 + 8 * count)
            done += count
    return 0


def gradient(
    Arena arena not None, Record record not None, number[::1] inputs, number[::1] derivatives,
    int output, int complement=-1, uint32_t prime=0,
):
    """Add the derivative of ``output`` by each input to ``derivatives``. Returns its value.

    Floats take minus the ``complement`` in its place, if there is one and it is smaller.
    Residues are modulo ``prime``.
    """
    cdef int steps = record.steps, s, side, operand
    cdef number** table = <number**>arena.take_zeros(2 * (steps + 1) * sizeof(void*)) + 1
    cdef number** slope = table + steps + 1
    cdef number value, sign = 1
    table[INPUTS], slope[INPUTS] = &inputs[0], &derivatives[0]
    with nogil:
        for s in range(steps):
            table[s] = <number*>arena.take_zeros(record.step[s].entries * sizeof(number))
            sweep(arena, record, s, table, slope, prime, False)
        s = steps - 1
        if number is double:
            if complement >= 0 and table[s][complement] < table[s][output]:
                output, sign = complement, -1
        value = sign * table[s][output]
        slope[s] = <number*>arena.take_zeros(record.step[s].entries * sizeof(number))
        slope[s][output] = sign
        for s in range(steps - 1, -1, -1):
            arena.give(table[s])
            for side in range(2):
                operand = record.step[s].right if side else record.step[s].left
                if operand != INPUTS:
                    slope[operand] = <number*>arena.take_zeros(
                        record.step[operand].entries * sizeof(number)
                    )
            sweep(arena, record, s, table, slope, prime, True)
            arena.give(slope[s])
        arena.give(table - 1)
    return value
