"""Paths from the earlier terminals to one terminal, the source, that break independently.

They come from a maximum flow with the capacities w = -ln q. Where paths share an element,
it is taken as several parts that must all fail. Each path gets a part, with a share of w that is
the path's share of the flow. The chance that all paths break is then that of the likeliest cut
times a factor that depends on the paths' lengths. So it keeps its ratio to the truth as q falls.
"""

cimport cython
from libc.math cimport INFINITY, ceil, exp
from libc.stdint cimport int32_t, int64_t, uint8_t

from relpoly.inexact.montecarlo._wires cimport INWARDS, OUTWARDS, wires_of
from relpoly.runtime._arena cimport Arena

cdef int64_t UNBOUNDED = <int64_t>1 << 60  # the capacity of what works for certain
cdef double STEPS_A_WEIGHT = 1024          # capacities are whole numbers of such steps
cdef double HEAVIEST = 1e6                 # keeps a sum of capacities far below UNBOUNDED
# These two were chosen among a few values, by the bounds on grids, cliques and chains with unequal
# q. A search takes arcs with this share of the most room that is left.
cdef double NEARLY = 0.75
# A path is not worth its parts if it carries less weight than this, and under half of another's.
cdef double NEGLIGIBLE = 2
cdef double LEAST_FLOAT = 5e-324

cdef enum:
    NANOSECONDS_A_STEP = 20


@cython.final
cdef class Paths:
    """For a ``Wiring`` whose elements fail with exp(-weight). ``arena`` owns every buffer."""

    def __init__(self, Arena arena, wiring, weight):
        self.arena, self.wiring, self.weight, self.net = arena, wiring, weight, wires_of(wiring)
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
        for element in range(elements):
            self.leave_undecided(element)

    cdef double add(self, int32_t source) except -2 nogil:
        # Append the parts of the source's paths, and return the chance that all of them break.
        # Returns -1, and appends nothing, if a path works for certain.
        cdef int64_t start = self.parts
        self.clear_flow()
        if self.fill_paths(source, False) >= UNBOUNDED // 2:
            return -1
        self.fill_paths(source, True)
        return self.share_elements(start)

    cdef void decide(self, int64_t element, bint works) noexcept nogil:
        self.capacity[element] = UNBOUNDED * works

    cdef int spend(self, int64_t steps) except -1 nogil:
        self.work += steps
        return self.arena.tick(NANOSECONDS_A_STEP * steps)

    cdef void leave_undecided(self, int64_t element) noexcept nogil:
        cdef double weight = self.weight[element]
        self.capacity[element] = (
            UNBOUNDED if weight == INFINITY
            else <int64_t>ceil(min(weight, HEAVIEST) * STEPS_A_WEIGHT)
        )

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

    cdef void forget(self, int32_t length) noexcept nogil:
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

    cdef int64_t edge_capacity(self, int64_t edge) noexcept nogil:
        cdef int64_t k, least = UNBOUNDED
        for k in range(self.net.first_need[edge], self.net.first_need[edge + 1]):
            least = min(least, self.capacity[self.net.needs[k]])
        return least

    cdef int64_t room(self, int64_t arc, bint listing) noexcept nogil:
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

    cdef int64_t arc_before(self, int32_t source, int64_t arc) noexcept nogil:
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
