"""Random orders where an edge needs several elements, or leads one way.

A sample first draws the elements whose probability is fixed. It then inserts those that vary
with p, in random order, and records what each gains. An edge starts to work with its last element.
The nodes that the root reaches only grow in number, so all the searches together visit each arc
once. Pairs are counted with union-find.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from relpoly.inexact.montecarlo._random cimport below, uniform
from relpoly.inexact.montecarlo._wires cimport (
    ANY_TERMINAL, INWARDS, OUTWARDS, PAIRS, Wires, head_of, wires_of
)
from relpoly.runtime._arena cimport Arena

cdef enum:
    NANOSECONDS_A_STEP = 50
    INSERTIONS_A_TICK = 1 << 12


@cython.final
cdef class MixedOrders:
    """Samples of a ``Wiring``, whose first ``varied`` elements vary. ``arena`` owns every buffer.

    ``fails`` has the q of every element. The varied element k is needed by the edges of the arcs
    ``members[first_member[k] : first_member[k + 1]]``.
    """

    cdef Arena arena
    cdef object wiring
    cdef Wires net
    cdef const double[::1] fails
    cdef const int64_t[::1] first_member, members
    cdef int32_t varied
    cdef int32_t* order     # varied
    cdef uint8_t* up        # an element
    cdef uint8_t* reached   # a node
    cdef int32_t* queue     # n; for pairs, each node's parent
    cdef double* mass       # n; for pairs, that of each component at its head
    cdef int32_t missing    # the terminals that are not reached

    def __init__(self, Arena arena, wiring, fails, first_member, members):
        self.arena, self.wiring, self.net = arena, wiring, wires_of(wiring)
        self.fails, self.first_member, self.members = fails, first_member, members
        self.varied = len(first_member) - 1
        self.order = <int32_t*>arena.take(self.varied * sizeof(int32_t))
        self.up = <uint8_t*>arena.take(self.net.elements)
        self.reached = <uint8_t*>arena.take(self.net.n)
        self.queue = <int32_t*>arena.take(self.net.n * sizeof(int32_t))
        self.mass = <double*>arena.take(self.net.n * sizeof(double))
        cdef int32_t k
        for k in range(self.varied):
            self.order[k] = k

    def add_gains(self, const uint64_t[::1] seeds, const int64_t[::1] rows, double[:, ::1] gains):
        """Draw one sample a seed, and add to its row of ``gains``.

        Column 0 takes the score before any insertion, column k the gain of the k-th, and the
        last column what is still lost after all of them.
        """
        cdef int64_t sample
        with nogil:
            for sample in range(seeds.shape[0]):
                self.sample(seeds[sample], &gains[rows[sample], 0])
                self.arena.tick(NANOSECONDS_A_STEP * (self.net.elements + self.net.arcs + 1))

    cdef int sample(self, uint64_t seed, double* gains) except -1 nogil:
        cdef int64_t k, other, member
        cdef int32_t element
        memset(self.up, False, self.varied)
        for k in range(self.varied, self.net.elements):
            self.up[k] = uniform(&seed) >= self.fails[k]
        gains[0] += self.begin()
        for k in range(self.varied):
            if not self.missing:
                break
            other = k + below(&seed, self.varied - k)
            element = self.order[other]
            self.order[other], self.order[k] = self.order[k], element
            self.up[element] = True
            for member in range(self.first_member[element], self.first_member[element + 1]):
                gains[k + 1] += self.insert(self.members[member])
            if k % INSERTIONS_A_TICK == INSERTIONS_A_TICK - 1:
                self.arena.tick(NANOSECONDS_A_STEP * INSERTIONS_A_TICK)
        gains[self.varied + 1] += self.shortfall()
        return 0

    cdef inline bint works(self, int64_t arc) noexcept nogil:
        cdef int64_t k, edge = self.net.edge[arc]
        for k in range(self.net.first_need[edge], self.net.first_need[edge + 1]):
            if not self.up[self.net.needs[k]]:
                return False
        return True

    cdef double begin(self) noexcept nogil:
        cdef int32_t node
        cdef int64_t arc
        cdef double score = 0
        self.missing = self.net.terminals
        if self.net.loss != PAIRS:
            memset(self.reached, False, self.net.n)
            return self.spread(0)
        memcpy(self.mass, self.net.mass, self.net.n * sizeof(double))
        for node in range(self.net.n):
            self.queue[node] = node
        for arc in range(self.net.arcs):
            if arc < self.net.twin[arc]:
                score += self.insert(arc)
        return score

    cdef double insert(self, int64_t arc) noexcept nogil:
        cdef int32_t u = self.net.head[self.net.twin[arc]], v = self.net.head[arc]
        cdef double gain
        if self.net.loss != PAIRS:
            if self.reached[u] == self.reached[v] or not self.works(arc):
                return 0
            if self.net.ways[arc] & (OUTWARDS if self.reached[u] else INWARDS):
                return self.spread(v if self.reached[u] else u)
            return 0
        if not self.works(arc):
            return 0
        u, v = head_of(self.queue, u), head_of(self.queue, v)
        if u == v:
            return 0
        if self.mass[u] < self.mass[v]:
            u, v = v, u
        gain = self.mass[u] * self.mass[v]
        self.queue[v] = u
        self.mass[u] += self.mass[v]
        return gain

    cdef double spread(self, int32_t start) noexcept nogil:
        # Reach `start` and all that it leads to, and return the gain.
        cdef int32_t node, other, done = 0, length = 1, before = self.missing
        cdef int64_t arc
        cdef double mass = 0
        self.queue[0] = start
        self.reached[start] = True
        while done < length:
            node = self.queue[done]
            done += 1
            mass += self.net.mass[node]
            self.missing -= node < self.net.terminals
            for arc in range(self.net.first[node], self.net.first[node + 1]):
                other = self.net.head[arc]
                if not self.reached[other] and self.net.ways[arc] & OUTWARDS and self.works(arc):
                    self.reached[other] = True
                    self.queue[length] = other
                    length += 1
        if self.net.loss == ANY_TERMINAL:
            return before and not self.missing
        return mass

    cdef double shortfall(self) noexcept nogil:
        # A sum of its own, since the whole less the score would lose the digits of a small loss.
        cdef int32_t node
        cdef double lost = 0, before = 0
        if self.net.loss == ANY_TERMINAL or not self.missing:
            return self.missing > 0
        for node in range(self.net.n):
            if self.net.loss != PAIRS:
                lost += self.net.mass[node] * (not self.reached[node])
            elif self.queue[node] == node:
                lost += self.mass[node] * before
                before += self.mass[node]
        return lost
