"""The arithmetic of factoring: the weights of pieces, as floats or as gmpy2 integers."""

from libc.stdint cimport int64_t
from libc.string cimport memset

import numpy as np
from gmpy2 import mpz, unpack

from relpoly.runtime._arena cimport Arena

cdef enum:
    INTEGER_BYTES = 64  # an mpz without its digits
    SCRATCH_FACTOR = 6  # GMP multiplies in a few times the room of the product
    PART_BITS = 1 << 25  # GMP cannot be interrupted, so it gets no longer factors than this


cdef inline int as_seen(int state, int piece) noexcept nogil:
    """The number of a stored state when the poles are taken in the order of `piece`."""
    if piece & 1 and (state == NEAR_MARKED or state == FAR_MARKED):
        return NEAR_MARKED + FAR_MARKED - state
    return state


cdef class Pieces:
    """A pool of pieces. A subclass keeps their weights."""

    def __init__(self, Arena arena, transitions):
        self.arena = arena
        self.transitions = transitions
        self.slots = self.transitions.shape[1]
        self.free = -1
        self.load({JOINED: 1})
        self.load({MARKED: 1})

    def load(self, dict weights):
        """A piece with these weights by state. It lasts as long as the pool."""
        cdef int number = self._new()
        for state, weight in weights.items():
            if self._store(number * self.slots + state, weight):
                self.records[number].states |= 1 << state
        # The search has short cuts for the two pieces that every pool starts with.
        if number > 1 and len(weights) == 1 and weights.get(JOINED) == 1:
            return PLAIN_NODE
        return 2 * number

    def weight(self, int piece, int state):
        if self.states(piece) >> state & 1:
            return self._fetch((piece >> 1) * self.slots + as_seen(state, piece))
        return 0

    cdef int combine(self, int operation, int a, int b) except -1 nogil:
        cdef int in_a = self.records[a >> 1].states, in_b = self.records[b >> 1].states
        if b == PLAIN_NODE and (operation == SERIES or not in_a & ~JOINED_STATES):
            self.release(b)
            return a
        if a == PLAIN_NODE and operation == PARALLEL and not in_b & ~JOINED_STATES:
            self.release(a)
            return b
        cdef Term[MOST_STATES * MOST_STATES] terms
        cdef int count = 0, i, j, k
        for i in range(self.slots):
            if not in_a >> i & 1:
                continue
            for j in range(self.slots):
                if not in_b >> j & 1:
                    continue
                k = self.transitions[operation, as_seen(i, a), as_seen(j, b)]
                if k >= 0:
                    terms[count].out = k
                    terms[count].a = (a >> 1) * self.slots + i
                    terms[count].b = (b >> 1) * self.slots + j
                    count += 1
        return self._sum_up(terms, count, a, b)

    cdef int add(self, int a, int b) except -1 nogil:
        cdef Term[2 * MOST_STATES] terms
        cdef int count = 0, side, piece, k
        for side in range(2):
            piece = b if side else a
            for k in range(self.slots):
                if self.states(piece) >> k & 1:
                    terms[count].out = k
                    terms[count].a = (piece >> 1) * self.slots + as_seen(k, piece)
                    terms[count].b = 0  # the plain node's weight, 1
                    count += 1
        return self._sum_up(terms, count, a, b)

    cdef int _sum_up(self, Term* terms, int count, int a, int b) except -1 nogil:
        """A new piece in place of a and b. Each term's `out` comes as a state of that piece."""
        cdef int number = self._new(), reached = 0, t
        for t in range(count):
            terms[t].adds = reached >> terms[t].out & 1
            reached |= 1 << terms[t].out
            terms[t].out += number * self.slots
        self.records[number].states = reached
        self._evaluate(terms, count)
        self.release(a)
        self.release(b)
        return 2 * number

    cdef int retain(self, int piece) noexcept nogil:
        self.records[piece >> 1].references += 1
        return piece

    cdef void release(self, int piece) noexcept nogil:
        cdef Record* record = &self.records[piece >> 1]
        assert record.references > 0
        record.references -= 1
        if record.references == 0:
            record.references = self.free
            self.free = piece >> 1

    cdef int states(self, int piece) noexcept nogil:
        cdef int states = self.records[piece >> 1].states
        if piece & 1 and (states >> NEAR_MARKED ^ states >> FAR_MARKED) & 1:
            return states ^ (1 << NEAR_MARKED | 1 << FAR_MARKED)
        return states

    cdef int _new(self) except -1 nogil:
        cdef int number = self.free
        if number >= 0:
            self.free = self.records[number].references
        else:
            if self.count == self.capacity:
                self.capacity += self.capacity // 2 + 16
                self.records = <Record*>self.arena.grow(
                    self.records, self.capacity * sizeof(Record), self.count * sizeof(Record)
                )
                with gil:
                    self._reserve(self.count * self.slots, self.capacity * self.slots)
            number = self.count
            self.count += 1
        self.records[number].states = 0
        self.records[number].references = 1
        return number

    cdef int _reserve(self, Py_ssize_t old_slots, Py_ssize_t slots) except -1:
        raise NotImplementedError

    cdef int _evaluate(self, const Term* terms, int count) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef int _store(self, Py_ssize_t slot, weight) except -1:
        """Set a weight, and return whether it is non-zero."""
        raise NotImplementedError

    cdef object _fetch(self, Py_ssize_t slot):
        raise NotImplementedError


cdef class FloatPieces(Pieces):
    """A weight is a float for each of several points of a curve."""

    def __init__(self, Arena arena, transitions, Py_ssize_t points):
        self.points = points
        super().__init__(arena, transitions)

    cdef int _reserve(self, Py_ssize_t old_slots, Py_ssize_t slots) except -1:
        cdef size_t size = self.points * sizeof(double)
        self.weights = <double*>self.arena.grow(self.weights, slots * size, old_slots * size)
        return 0

    cdef int _evaluate(self, const Term* terms, int count) except -1 nogil:
        cdef Py_ssize_t t, i, points = self.points
        cdef double* out
        cdef const double* a
        cdef const double* b
        for t in range(count):
            out = self.weights + terms[t].out * points
            a = self.weights + terms[t].a * points
            b = self.weights + terms[t].b * points
            if terms[t].adds:
                for i in range(points):
                    out[i] += a[i] * b[i]
            else:
                for i in range(points):
                    out[i] = a[i] * b[i]
        return self.arena.tick(20 + count * (4 + points))

    cdef int _store(self, Py_ssize_t slot, weight) except -1:
        cdef double* out = self.weights + slot * self.points
        cdef const double[:] curve
        cdef Py_ssize_t i
        cdef bint varies = isinstance(weight, np.ndarray), non_zero = False
        if varies:
            curve = weight
        for i in range(self.points):
            out[i] = curve[i] if varies else <double>weight
            non_zero |= out[i] != 0
        return non_zero

    cdef object _fetch(self, Py_ssize_t slot):
        return np.array(<double[:self.points]>(self.weights + slot * self.points))


cdef class IntegerPieces(Pieces):
    """A weight is an mpz: a numerator, or a whole vector of coefficients side by side."""

    def __init__(self, Arena arena, transitions):
        self.weights = []
        super().__init__(arena, transitions)

    def close(self):
        """Free the weights, and give their memory back to the budget."""
        self.weights.clear()
        self.arena.budget.release(self.claimed)
        self.claimed = 0

    cdef int _reserve(self, Py_ssize_t old_slots, Py_ssize_t slots) except -1:
        self.bits = <int64_t*>self.arena.grow(
            self.bits, slots * sizeof(int64_t), old_slots * sizeof(int64_t)
        )
        memset(self.bits + old_slots, 0, (slots - old_slots) * sizeof(int64_t))
        self.weights += [None] * (slots - old_slots)
        self.held += (slots - old_slots) * INTEGER_BYTES
        return 0

    cdef int _account(self, Py_ssize_t slot, int64_t bits) except -1:
        # GMP aborts when it cannot allocate, so the claim must come before the product.
        self.held += bits // 8 - self.bits[slot] // 8
        self.bits[slot] = bits
        cdef int64_t short_by = self.held + SCRATCH_FACTOR * (bits // 8) - self.claimed
        if short_by > 0:
            short_by += self.claimed // 16
            self.arena.budget.claim(short_by, "factoring")
            self.claimed += short_by
        return 0

    cdef int _evaluate(self, const Term* terms, int count) except -1 nogil:
        cdef int t
        cdef int64_t bits
        cdef Term term
        with gil:
            one = self.weights[0]
            for t in range(count):
                term = terms[t]
                bits = self.bits[term.a] + self.bits[term.b]
                self._account(term.out, max(bits, self.bits[term.out]) + 1 if term.adds else bits)
                a, b = self.weights[term.a], self.weights[term.b]
                if a is one or b is one:
                    product = a if b is one else b
                else:
                    product = a * b if bits <= 2 * PART_BITS else self._long_product(a, b)
                self.weights[term.out] = self.weights[term.out] + product if term.adds else product
                self.arena.tick(100 + bits)
        return 0

    cdef object _long_product(self, a, b):
        cdef list left = unpack(a, PART_BITS), right = unpack(b, PART_BITS)
        product = mpz(0)
        for k in reversed(range(len(left) + len(right) - 1)):
            column = mpz(0)
            for i in range(max(0, k + 1 - len(right)), min(k + 1, len(left))):
                column += left[i] * right[k - i]
                self.arena.tick(PART_BITS)
            product = (product << PART_BITS) + column
        return product

    cdef int _store(self, Py_ssize_t slot, weight) except -1:
        weight = self.weights[0] if slot and weight == 1 else mpz(weight)
        self._account(slot, (weight - 1).bit_length())
        self.weights[slot] = weight
        return weight != 0

    cdef object _fetch(self, Py_ssize_t slot):
        return self.weights[slot]
