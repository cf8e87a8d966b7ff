"""Split the ways in which a network can fail into strata, each with a guaranteed bound.

A stratum holds the states in which one terminal, its *source*, is reached from no earlier
terminal, and in which some elements are decided to work or to have failed. Then every path from
an earlier terminal to the source is broken. Paths that share no element break independently, so
the product of their chances to break bounds the stratum. The module `_paths` finds them.

To tighten the bounds, the stratum with the largest bound is split on one element, again and again.
"""

cimport cython
from libc.math cimport exp, expm1
from libc.stdint cimport int32_t, int64_t

from relpoly.inexact.montecarlo._paths cimport Paths
from relpoly.inexact.montecarlo._wires cimport ANY_TERMINAL, PAIRS, Wires, head_of, wires_of
from relpoly.runtime._arena cimport Arena

import numpy as np

cdef double LEAST_FLOAT = 5e-324
cdef double LEAST_NORMAL_FLOAT = 2.2250738585072014e-308

cdef enum:
    STEPS_A_PART = 4  # to store a part counts as work too, so that work limits memory

cdef struct Stratum:
    int32_t source
    int32_t parent    # the stratum that was split, or -1
    int32_t decision  # what it adds to its parent: 2 × element, plus 1 if that works
    int32_t pivot     # the element to split it on, or -1 if the source is cut off for certain
    int64_t start     # its paths are the parts from here to the next stratum's start
    double chance     # of all its decisions
    double most       # no state in it loses a larger share
    double bound      # on its expected loss; 0 once it is split

STRATUM = np.dtype(
    [(name, "i4") for name in ("source", "parent", "decision", "pivot")]
    + [("start", "i8"), ("chance", "f8"), ("most", "f8"), ("bound", "f8")]
)


@cython.final
cdef class Splitter:
    """The strata of a ``Wiring`` whose elements fail with exp(-weight). ``arena`` owns them."""

    cdef Arena arena
    cdef object wiring
    cdef Wires net
    cdef const double[::1] weight
    cdef Paths paths
    cdef double total_mass
    cdef double* behind      # a node; the mass that it is joined to through later nodes
    cdef Stratum* strata
    cdef int32_t count
    cdef int32_t* heap       # the strata that can be split, the largest bound first
    cdef int32_t heap_size
    cdef double settled      # the bounds of the strata whose source is cut off for certain

    def __init__(self, Arena arena, wiring, weight):
        self.arena, self.wiring, self.weight = arena, wiring, weight
        self.net, self.total_mass = wires_of(wiring), wiring.mass.sum()
        self.behind = <double*>arena.take(self.net.n * sizeof(double))
        self.paths = Paths(arena, wiring, weight)

    def split(self, int64_t steps, double slack, double patience):
        """Make one stratum a terminal, and then split them for about ``steps`` steps of work.

        It stops sooner if the strata that can be split add less than ``slack`` times the others.
        Returns the strata, and the elements and the chances of their parts. Returns ``None``
        if the first strata alone take more steps than ``patience``.
        """
        cdef int32_t source, top
        with nogil:
            self.weigh_what_is_behind()
            for source in range(1, self.net.terminals):
                self.add_stratum(source, -1, -1, 1)
                if self.paths.work > patience:
                    with gil:
                        return None
            self.paths.work = 0
            while self.heap_size and self.paths.work < steps:
                top = self.heap[0]
                if self.strata[top].bound < LEAST_NORMAL_FLOAT:
                    break
                if self.strata[top].bound * self.heap_size < slack * self.settled:
                    break
                self.pop()
                self.split_one(top)
        return (
            self.copied(self.strata, self.count, STRATUM),
            self.copied(self.paths.part_element, self.paths.parts, np.int32),
            self.copied(self.paths.part_chance, self.paths.parts, np.float64),
        )

    cdef copied(self, const void* buffer, int64_t count, dtype):
        self.arena.budget.require(count * np.dtype(dtype).itemsize, "bounding rare failures")
        array = np.empty(count, dtype)
        if count:
            self.arena.copy(<void*><size_t>array.ctypes.data, buffer, array.nbytes)
        return array

    cdef int weigh_what_is_behind(self) except -1 nogil:
        # Add the nodes from the last to the first. Each becomes the head of its component.
        cdef int32_t* parent = self.paths.queue
        cdef int32_t node, other
        cdef int64_t arc
        for node in range(self.net.n - 1, 0, -1):
            parent[node] = node
            self.behind[node] = self.net.mass[node]
            for arc in range(self.net.first[node], self.net.first[node + 1]):
                if self.net.head[arc] > node:
                    other = head_of(parent, self.net.head[arc])
                    if other != node:
                        parent[other] = node
                        self.behind[node] += self.behind[other]
            self.paths.spend(1 + self.net.first[node + 1] - self.net.first[node])
        return 0

    cdef int split_one(self, int32_t index) except -1 nogil:
        cdef Stratum whole = self.strata[index]
        cdef int32_t decision, above = index
        cdef double weight = self.weight[whole.pivot]
        while self.strata[above].parent >= 0:
            decision = self.strata[above].decision
            self.paths.decide(decision >> 1, decision & 1)
            above = self.strata[above].parent
            self.paths.work += 1
        self.strata[index].bound = 0
        self.paths.decide(whole.pivot, False)
        self.add_stratum(whole.source, index, 2 * whole.pivot, whole.chance * exp(-weight))
        self.paths.decide(whole.pivot, True)
        self.add_stratum(whole.source, index, 2 * whole.pivot + 1, -whole.chance * expm1(-weight))
        self.paths.leave_undecided(whole.pivot)
        while self.strata[index].parent >= 0:
            self.paths.leave_undecided(self.strata[index].decision >> 1)
            index = self.strata[index].parent
        return 0

    cdef int add_stratum(
        self, int32_t source, int32_t parent, int32_t decision, double chance
    ) except -1 nogil:
        # `paths` holds its decisions. Nothing is added if the source is surely reached.
        cdef Stratum made = Stratum(source, parent, decision, -1, self.paths.parts, chance, 1, 0)
        cdef double broken = self.paths.add(source)
        if broken < 0:
            return 0
        made.pivot = self.paths.likeliest_element(made.start)
        if self.net.loss != ANY_TERMINAL:
            made.most = self.largest_share(source, made.pivot < 0)
        made.bound = max(chance * broken * made.most, LEAST_FLOAT)  # 0 would mean impossible
        self.strata = <Stratum*>self.arena.grow(
            self.strata, (self.count + 1) * sizeof(Stratum), self.count * sizeof(Stratum)
        )
        self.strata[self.count] = made
        self.count += 1
        if made.pivot < 0:
            self.settled += made.bound
        else:
            self.push(self.count - 1)
        return self.paths.spend(STEPS_A_PART * (4 + self.paths.parts - made.start))

    cdef double largest_share(self, int32_t source, bint cut_off) except -1 nogil:
        # That the source can be charged with. If it is surely `cut_off`, all that it may reach is
        # parted from the earlier terminals. If not, the worst for pairs is to part equal halves.
        cdef double mass = self.paths.mass_in_reach(source) if cut_off else self.behind[source]
        if self.net.loss != PAIRS:
            return mass / self.net.whole
        if not cut_off:
            mass = min(mass, self.total_mass / 2)
        return min(mass * (self.total_mass - mass) / self.net.whole, 1)

    cdef int push(self, int32_t index) except -1 nogil:
        cdef int32_t place = self.heap_size
        self.heap = <int32_t*>self.arena.grow(
            self.heap, (place + 1) * sizeof(int32_t), place * sizeof(int32_t)
        )
        self.heap_size += 1
        while place and self.strata[self.heap[(place - 1) // 2]].bound < self.strata[index].bound:
            self.heap[place] = self.heap[(place - 1) // 2]
            place = (place - 1) // 2
        self.heap[place] = index
        return 0

    cdef void pop(self) noexcept nogil:
        self.heap_size -= 1
        cdef int32_t child = 1, place = 0, last = self.heap[self.heap_size]
        while child < self.heap_size:
            if child + 1 < self.heap_size:
                child += (
                    self.strata[self.heap[child + 1]].bound > self.strata[self.heap[child]].bound
                )
            if self.strata[self.heap[child]].bound <= self.strata[last].bound:
                break
            self.heap[place] = self.heap[child]
            place, child = child, 2 * child + 1
        self.heap[place] = last
