"""Split the ways in which a network can fail into strata, each with a guaranteed bound.

A stratum holds the states in which one terminal, its *source*, is reached from no earlier
terminal, and in which some elements are decided to work or to have failed. Then every path from
an earlier terminal to the source is broken. Paths that share no element break independently, so
the product of their chances to break bounds the stratum.

The paths come from a maximum flow with the capacities w = -ln q. Where paths share an element,
it is taken as several parts that must all fail. Each path gets a part, with a share of w that is
the path's share of the flow. The bound is then at most the chance of the likeliest cut times the
product of the paths' lengths, so it keeps its ratio to the truth as q falls.

To tighten it, the stratum with the largest bound is split on one element, again and again.
"""

cimport cython
from libc.math cimport INFINITY, ceil, exp, expm1
from libc.stdint cimport int32_t, int64_t, uint8_t

from relpoly.inexact.montecarlo._wires cimport (
    ANY_TERMINAL, INWARDS, OUTWARDS, PAIRS, Wires, head_of, wires_of
)
from relpoly.runtime._arena cimport Arena

import numpy as np

cdef int64_t UNBOUNDED = <int64_t>1 << 60  # the capacity of what works for certain
cdef double STEPS_A_WEIGHT = 1024          # capacities are whole numbers of such steps
cdef double HEAVIEST = 1e6                 # keeps a sum of capacities far below UNBOUNDED
# These two were chosen among a few values, by the bounds on grids, cliques and chains with unequal
# q. A search takes arcs with this share of the most room that is left.
cdef double NEARLY = 0.75
# A path is not worth its parts if it carries less weight than this, and under half of another's.
cdef double NEGLIGIBLE = 2
cdef double LEAST_FLOAT = 5e-324
cdef double LEAST_NORMAL_FLOAT = 2.2250738585072014e-308

cdef enum:
    NANOSECONDS_A_STEP = 20
    STEPS_A_PART = 4  # to store a part counts as work too, so that work limits memory
    END_OF_PATH = -1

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
    cdef double total_mass
    cdef int64_t* capacity   # an element; 0 if it has failed, UNBOUNDED if it works
    cdef double* load        # an element; 0 between uses
    cdef int64_t* on_path    # an element; the number of the last path that held it
    cdef int64_t paths
    cdef int64_t* flow       # an arc; from the source towards earlier terminals
    cdef uint8_t* listed     # an arc; whether it or its twin is in `used`
    cdef int64_t* used
    cdef int64_t used_count
    cdef int64_t passed_over  # the most room that the last search found too little
    cdef int64_t* entry      # a node; the arc by which a search reached it
    cdef uint8_t* seen       # a node; false between searches
    cdef int32_t* queue      # n
    cdef double* behind      # a node; the mass that it is joined to through later nodes
    cdef Stratum* strata
    cdef int32_t count
    cdef int32_t* heap       # the strata that can be split, the largest bound first
    cdef int32_t heap_size
    cdef int32_t* part_element
    # That the part fails, and at END_OF_PATH that the path breaks. At first, the path's flow.
    cdef double* part_chance
    cdef int64_t parts
    cdef int64_t work
    cdef double settled      # the bounds of the strata whose source is cut off for certain

    def __init__(self, Arena arena, wiring, weight):
        self.arena, self.wiring, self.weight = arena, wiring, weight
        self.net, self.total_mass = wires_of(wiring), wiring.mass.sum()
        cdef int64_t element, elements = self.net.elements, arcs = self.net.arcs, n = self.net.n
        self.capacity = <int64_t*>arena.take(elements * sizeof(int64_t))
        self.load = <double*>arena.take_zeros(elements * sizeof(double))
        self.on_path = <int64_t*>arena.take_zeros(elements * sizeof(int64_t))
        self.flow = <int64_t*>arena.take_zeros(arcs * sizeof(int64_t))
        self.listed = <uint8_t*>arena.take_zeros(arcs)
        self.used = <int64_t*>arena.take(arcs // 2 * sizeof(int64_t))
        self.entry = <int64_t*>arena.take(n * sizeof(int64_t))
        self.seen = <uint8_t*>arena.take_zeros(n)
        self.queue = <int32_t*>arena.take(n * sizeof(int32_t))
        self.behind = <double*>arena.take(n * sizeof(double))
        for element in range(elements):
            self.leave_undecided(element)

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
                if self.work > patience:
                    with gil:
                        return None
            self.work = 0
            while self.heap_size and self.work < steps:
                top = self.heap[0]
                if self.strata[top].bound < LEAST_NORMAL_FLOAT:
                    break
                if self.strata[top].bound * self.heap_size < slack * self.settled:
                    break
                self.pop()
                self.split_one(top)
        return (
            self.copied(self.strata, self.count, STRATUM),
            self.copied(self.part_element, self.parts, np.int32),
            self.copied(self.part_chance, self.parts, np.float64),
        )

    cdef copied(self, const void* buffer, int64_t count, dtype):
        self.arena.budget.require(count * np.dtype(dtype).itemsize, "bounding rare failures")
        array = np.empty(count, dtype)
        if count:
            self.arena.copy(<void*><size_t>array.ctypes.data, buffer, array.nbytes)
        return array

    cdef int spend(self, int64_t steps) except -1 nogil:
        self.work += steps
        return self.arena.tick(NANOSECONDS_A_STEP * steps)

    cdef void leave_undecided(self, int64_t element) noexcept nogil:
        cdef double weight = self.weight[element]
        self.capacity[element] = (
            UNBOUNDED if weight == INFINITY
            else <int64_t>ceil(min(weight, HEAVIEST) * STEPS_A_WEIGHT)
        )

    cdef int weigh_what_is_behind(self) except -1 nogil:
        # Add the nodes from the last to the first. Each becomes the head of its component.
        cdef int32_t* parent = self.queue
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
            self.spend(1 + self.net.first[node + 1] - self.net.first[node])
        return 0

    cdef int split_one(self, int32_t index) except -1 nogil:
        cdef Stratum whole = self.strata[index]
        cdef int32_t decision, above = index
        cdef double weight = self.weight[whole.pivot]
        while self.strata[above].parent >= 0:
            decision = self.strata[above].decision
            self.capacity[decision >> 1] = UNBOUNDED * (decision & 1)
            above = self.strata[above].parent
            self.work += 1
        self.strata[index].bound = 0
        self.capacity[whole.pivot] = 0
        self.add_stratum(whole.source, index, 2 * whole.pivot, whole.chance * exp(-weight))
        self.capacity[whole.pivot] = UNBOUNDED
        self.add_stratum(whole.source, index, 2 * whole.pivot + 1, -whole.chance * expm1(-weight))
        self.leave_undecided(whole.pivot)
        while self.strata[index].parent >= 0:
            self.leave_undecided(self.strata[index].decision >> 1)
            index = self.strata[index].parent
        return 0

    cdef int add_stratum(
        self, int32_t source, int32_t parent, int32_t decision, double chance
    ) except -1 nogil:
        # The capacities hold its decisions. Nothing is added if the source is surely reached.
        cdef Stratum made = Stratum(source, parent, decision, -1, self.parts, chance, 1, 0)
        cdef double broken
        self.clear_flow()
        if self.fill_paths(source, False) >= UNBOUNDED // 2:
            return 0
        self.fill_paths(source, True)
        broken = self.share_elements(made.start)
        made.pivot = self.likeliest_element(made.start)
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
        return self.spend(STEPS_A_PART * (4 + self.parts - made.start))

    cdef double largest_share(self, int32_t source, bint cut_off) except -1 nogil:
        # That the source can be charged with. If it is surely `cut_off`, all that it may reach is
        # parted from the earlier terminals. If not, the worst for pairs is to part equal halves.
        cdef double mass = self.mass_in_reach(source) if cut_off else self.behind[source]
        if self.net.loss != PAIRS:
            return mass / self.net.whole
        if not cut_off:
            mass = min(mass, self.total_mass / 2)
        return min(mass * (self.total_mass - mass) / self.net.whole, 1)

    cdef double mass_in_reach(self, int32_t source) except -1 nogil:
        # Of the later nodes that the source reaches by edges that have not failed.
        cdef int32_t node, other, done = 0, length = 1
        cdef int64_t arc
        cdef double mass = 0
        self.queue[0] = source
        self.seen[source] = True
        while done < length:
            node = self.queue[done]
            done += 1
            mass += self.net.mass[node]
            for arc in range(self.net.first[node], self.net.first[node + 1]):
                other = self.net.head[arc]
                if other > source and not self.seen[other] and self.net.ways[arc] & OUTWARDS:
                    if self.edge_capacity(self.net.edge[arc]):
                        self.seen[other] = True
                        self.queue[length] = other
                        length += 1
            self.spend(1 + self.net.first[node + 1] - self.net.first[node])
        self.forget(length)
        return mass

    cdef inline void forget(self, int32_t length) noexcept nogil:
        cdef int32_t k
        for k in range(length):
            self.seen[self.queue[k]] = False

    cdef void clear_flow(self) noexcept nogil:
        cdef int64_t k, arc
        for k in range(self.used_count):
            arc = self.used[k]
            self.flow[arc] = self.flow[self.net.twin[arc]] = 0
            self.listed[arc] = self.listed[self.net.twin[arc]] = False
        self.used_count = 0

    cdef inline int64_t edge_capacity(self, int64_t edge) noexcept nogil:
        cdef int64_t k, least = UNBOUNDED
        for k in range(self.net.first_need[edge], self.net.first_need[edge + 1]):
            least = min(least, self.capacity[self.net.needs[k]])
        return least

    cdef inline int64_t room(self, int64_t arc, bint listing) noexcept nogil:
        # The flow runs against the edges' direction, since it starts at the source.
        if listing:
            return self.flow[arc]
        if self.net.ways[arc] & INWARDS:
            return self.edge_capacity(self.net.edge[arc]) - self.flow[arc]
        return -self.flow[arc]

    cdef int64_t fill_paths(self, int32_t source, bint listing) except -1 nogil:
        # Add to the flow, or if `listing`, take the paths out of it and store them. Every path
        # loosens the bound, so those that carry much come first. Returns the most that one did.
        cdef int64_t carried, most = 0, least = UNBOUNDED // 2
        while most < UNBOUNDED // 2:
            carried = self.fill_shortest_paths(source, listing, least)
            most = max(most, carried)
            if not carried:
                if self.passed_over <= min(most / 2.0, NEGLIGIBLE * STEPS_A_WEIGHT):
                    break
                least = <int64_t>ceil(self.passed_over * NEARLY)
        return most

    cdef int64_t fill_shortest_paths(
        self, int32_t source, bint listing, int64_t least
    ) except -1 nogil:
        # One search for the nearest earlier terminals, along arcs with at least that much room.
        cdef int32_t node, other, done = 0, length = 1, level_end = 1
        cdef int64_t arc, room, carried, most = 0, steps = 0
        self.passed_over = 0
        self.queue[0] = source
        self.seen[source] = True
        while done < level_end and most < UNBOUNDED // 2:
            node = self.queue[done]
            for arc in range(self.net.first[node], self.net.first[node + 1]):
                other = self.net.head[arc]
                steps += 1
                if self.seen[other]:
                    continue
                room = self.room(arc, listing)
                if room < least:
                    self.passed_over = max(self.passed_over, room)
                elif other < source:
                    carried = self.fill_path(source, arc, listing, least)
                    most = max(most, carried)
                    # Spare the other arcs of a hub, once the way to it is full.
                    if not carried or carried >= UNBOUNDED // 2:
                        break
                else:
                    self.seen[other] = True
                    self.entry[other] = arc
                    self.queue[length] = other
                    length += 1
            done += 1
            if done == level_end and not most:
                level_end = length
        self.forget(length)
        self.spend(steps + length)
        return most

    cdef inline int64_t arc_before(self, int32_t source, int64_t arc) noexcept nogil:
        cdef int32_t tail = self.net.head[self.net.twin[arc]]
        return -1 if tail == source else self.entry[tail]

    cdef int64_t fill_path(
        self, int32_t source, int64_t last, bint listing, int64_t least
    ) except -1 nogil:
        # The path of the search that ends in `last`. An earlier path may have filled it.
        cdef int64_t arc = last, carried = UNBOUNDED, change, steps = 0
        while arc >= 0 and carried >= least:
            carried = min(carried, self.room(arc, listing))
            arc = self.arc_before(source, arc)
            steps += 1
        self.spend(steps)
        if carried < least:
            return 0
        change = -carried if listing else carried
        self.paths += 1
        arc = last
        while arc >= 0:
            self.flow[arc] += change
            self.flow[self.net.twin[arc]] -= change
            if listing:
                self.add_parts(self.net.edge[arc], carried)
            elif not self.listed[arc]:
                self.listed[arc] = self.listed[self.net.twin[arc]] = True
                self.used[self.used_count] = arc
                self.used_count += 1
            arc = self.arc_before(source, arc)
        if listing:
            self.add_part(END_OF_PATH, 0)
        return carried

    cdef int add_parts(self, int64_t edge, int64_t carried) except -1 nogil:
        cdef int64_t k
        cdef int32_t element
        for k in range(self.net.first_need[edge], self.net.first_need[edge + 1]):
            element = self.net.needs[k]
            if self.capacity[element] < UNBOUNDED and self.on_path[element] != self.paths:
                self.on_path[element] = self.paths
                self.load[element] += carried
                self.add_part(element, carried)
        return 0

    cdef int add_part(self, int32_t element, double carried) except -1 nogil:
        cdef int64_t parts = self.parts
        self.part_element = <int32_t*>self.arena.grow(
            self.part_element, (parts + 1) * sizeof(int32_t), parts * sizeof(int32_t)
        )
        self.part_chance = <double*>self.arena.grow(
            self.part_chance, (parts + 1) * sizeof(double), parts * sizeof(double)
        )
        self.part_element[parts], self.part_chance[parts] = element, carried
        self.parts += 1
        return 0

    cdef double share_elements(self, int64_t start) noexcept nogil:
        # Turn the parts' flows into their chances. Returns the chance that all paths break.
        cdef int64_t k
        cdef int32_t element
        cdef double every = 1, this = 0
        for k in range(start, self.parts):
            element = self.part_element[k]
            if element == END_OF_PATH:
                every *= this
                self.part_chance[k], this = this, 0
            else:
                self.part_chance[k] = exp(
                    -self.weight[element] * (self.part_chance[k] / self.load[element])
                )
                this += (1 - this) * self.part_chance[k]
        self.clear_loads(start)
        return every

    cdef int32_t likeliest_element(self, int64_t start) noexcept nogil:
        # The one that is most to blame for the broken paths. Among equals, the one nearest to
        # the source: it is listed last.
        cdef int64_t k
        cdef int32_t element, best = -1
        cdef double broken = 1, blame = -1
        for k in range(self.parts - 1, start - 1, -1):
            element = self.part_element[k]
            if element == END_OF_PATH:
                broken = max(self.part_chance[k], LEAST_FLOAT)
            else:
                self.load[element] += self.part_chance[k] / broken
                if self.load[element] > blame:
                    best, blame = element, self.load[element]
        self.clear_loads(start)
        return best

    cdef void clear_loads(self, int64_t start) noexcept nogil:
        cdef int64_t k
        for k in range(start, self.parts):
            if self.part_element[k] != END_OF_PATH:
                self.load[self.part_element[k]] = 0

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
