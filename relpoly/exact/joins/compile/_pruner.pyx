"""Drops light row pairs, with a bound on the probability of all the states that they stand for.

A pair of rows stands for some states of its piece, with any state of the rest of the network. Its
*weight* is the product of the two rows' probabilities, times the q of each node and group on the
boundary that the pair guesses to have failed. No more probability than that depends on the pair.
The *depth* of a weight is about -4 * log2(weight).
"""

cimport cython
from libc.float cimport DBL_MIN
from libc.stdint cimport uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from relpoly.exact.joins.rules._rule cimport MASS, MAX_WIDTH, ONE, Table, chance_of, first_entry

from ._pairs cimport GUESSES, row_at, switches_of

cdef enum:
    FAILED = 1          # the guess
    SLOTS_AT_ONCE = 15  # whose guesses fit 32 bits under every rule

# A sum has under 2**30 terms a join and 2**32 in all, and each addition is off by at most 2**-53.
cdef double ROUNDING = 1 + 2.0 ** -19


cdef inline uint16_t depth_of(double weight) noexcept nogil:
    # 0 above 1. It is read from the exponent of the float, whose bias is 1023, and the two bits
    # after it.
    cdef uint64_t bits
    memcpy(&bits, &weight, 8)
    return <uint16_t>(4 * 1023 - min(bits >> 50, 4 * 1023ULL))


cdef inline double times(double a, double b) noexcept nogil:
    # A product that does not underflow.
    return max(a * b, DBL_MIN) if a > 0 and b > 0 else 0


@cython.final
cdef class Pruner:
    """For one run of the compiler. ``ceilings`` are upper bounds on the inputs."""

    def __cinit__(self, const double[::1] ceilings, int deepest):
        self.ceilings, self.deepest = ceilings, deepest

    def dropped_at_most(self):
        return self.dropped * ROUNDING

    cdef int cross(self, Pairs pairs) except -1 nogil:
        cdef size_t rows = pairs.left.table.rows, kept = 0, c
        cdef double* left = <double*>pairs.arena.take(
            (rows + pairs.right.table.rows) * sizeof(double)
        )
        cdef double* right = left + rows
        cdef double before = self.dropped
        if (
            self._weigh(pairs, &pairs.left, left) + self._weigh(pairs, &pairs.right, right)
            <= self.deepest
        ):
            pairs.arena.give(left)
            pairs.arena.give(pairs.left.depth)
            pairs.left.depth = NULL
            return pairs.cross()
        self._sort(pairs, &pairs.left)
        self._sort(pairs, &pairs.right)
        pairs.cross()
        pairs.deepest, pairs.count, self.dropped = self.deepest, 0, 0
        for c in range(pairs.crossings):
            self._trim(pairs, &pairs.crossing[c], left, right)
            pairs.crossing[kept] = pairs.crossing[c]
            kept += pairs.crossing[c].left.count > 0
            pairs.arena.tick(5 * (pairs.crossing[c].left.count + pairs.crossing[c].right.count))
        pairs.crossings = kept
        self.dropped += before
        pairs.arena.give(left)
        return 0

    cdef int _weigh(self, Pairs pairs, Rows* rows, double* weights) except -1 nogil:
        # Each row's factor in the weights of its pairs. Returns the greatest depth.
        cdef const Table* table = rows.table
        cdef const double* bounds = self.sink.bounds(table.step)
        cdef uint32_t row
        cdef int i, bit, chance, deepest = 0
        for row in range(table.rows):
            weights[row] = 0 - bounds[2 * <size_t>(first_entry(table, row) + MASS) + 1]
        if pairs.rule.guess_bits:
            self._weigh_guesses(pairs, rows, weights)
        for i in range(rows.switches.kept):
            bit = rows.switches.kept_bit[i]
            chance = self.switch_rows[table.node[table.width + bit] - self.nodes]
            for row in range(table.rows if chance != ONE else 0):
                if switches_of(table, row) >> bit & 1:
                    weights[row] = times(weights[row], self.ceilings[chance + 1])
            pairs.arena.tick(2 * table.rows)
        rows.depth = <uint16_t*>pairs.arena.take(table.rows * sizeof(uint16_t))
        for row in range(table.rows):
            i = rows.depth[row] = min(<int>depth_of(weights[row]), self.deepest + 1)
            deepest = max(deepest, i)
        pairs.arena.tick(4 * table.rows)
        return deepest

    cdef int _weigh_guesses(self, Pairs pairs, Rows* rows, double* weights) except -1 nogil:
        # The left side answers for the nodes that both sides have. A node that leaves in this
        # join has brought its chance already.
        cdef const Table* table = rows.table
        cdef bint on_left = rows == &pairs.left
        cdef uint32_t guesses[GUESSES]
        cdef int slots[MAX_WIDTH]
        cdef double q[MAX_WIDTH]
        cdef uint64_t left_has = 0
        cdef uint32_t start, many, row, guess
        cdef int bits = pairs.rule.guess_bits, count = 0, first = 0, last, s, place
        for s in range(0 if on_left else pairs.left.table.width):
            place = pairs.rule.join.shape.left.place[s]
            left_has |= 1ULL << place if place < pairs.rule.join.shape.kept else 0
        for s in range(table.width):
            place = pairs.rule.join.shape.left.place[s] if on_left else (
                pairs.rule.join.shape.right.place[s]
            )
            if place < pairs.rule.join.shape.kept and not left_has >> place & 1:
                if chance_of(pairs.rule, table.node[s]) != ONE:
                    slots[count] = s
                    q[count] = self.ceilings[chance_of(pairs.rule, table.node[s]) + 1]
                    count += 1
        while first < count:
            last, start = min(first + SLOTS_AT_ONCE, count), 0
            while start < table.rows:
                many = min(table.rows - start, <uint32_t>GUESSES)
                pairs.rule.read_guesses(table, slots + first, last - first, start, many, guesses)
                for row in range(many):
                    guess, s = guesses[row] >> pairs.rule.exclusive, last - 1
                    while guess:
                        if guess & ((1 << bits) - 1) == FAILED:
                            weights[start + row] = times(weights[start + row], q[s])
                        guess, s = guess >> bits, s - 1
                pairs.arena.tick(30 * many)
                start += many
            first = last
        return 0

    cdef int _sort(self, Pairs pairs, Rows* rows) except -1 nogil:
        # By depth. The sort by guesses that follows keeps this order among equal guesses.
        cdef uint32_t count = rows.table.rows, row
        cdef uint64_t* items = <uint64_t*>pairs.arena.take(count * sizeof(uint64_t))
        cdef uint32_t* place = <uint32_t*>pairs.arena.take_zeros(
            (self.deepest + 3) * sizeof(uint32_t)
        )
        cdef const uint16_t* depth = rows.depth
        cdef int d
        for row in range(count):
            place[depth[row] + 1] += 1
        for d in range(self.deepest + 1):
            place[d + 1] += place[d]
        for row in range(count):
            items[place[depth[row]]] = row if rows.items == NULL else rows.items[row]
            place[depth[row]] += 1
        pairs.arena.give(place)
        pairs.arena.give(rows.items)
        rows.items = items
        return pairs.arena.tick(self.deepest + 5 * count)

    cdef void _trim(
        self, Pairs pairs, Crossing* crossing, const double* left, const double* right
    ) noexcept nogil:
        # Counts the pairs that stay, weighs the others, and cuts off the left rows with no partner.
        cdef uint32_t partners = crossing.right.count, paired = 0, i, a, b
        cdef double unpaired = 0, dropped = 0, count = 0
        for i in range(crossing.left.count):
            a = row_at(&pairs.left, crossing.left.first + i)
            while partners:
                b = row_at(&pairs.right, crossing.right.first + partners - 1)
                if pairs.left.depth[a] + pairs.right.depth[b] <= self.deepest:
                    break
                unpaired += right[b]
                partners -= 1
            dropped += times(left[a], unpaired)
            count += partners
            paired += partners > 0
        crossing.left.count = paired
        pairs.count += count
        self.dropped += dropped
