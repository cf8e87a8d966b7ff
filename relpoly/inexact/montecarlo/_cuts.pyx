"""Draw the cuts that part one terminal, the source, from all earlier ones, the sinks.

Give each edge the weight w = -ln q, so that a cut fails with exp(-its weight). Under a
maximum flow of value D, the cut around a set A of nodes weighs D plus the residual capacity
of the arcs that leave A. Let each arc be shut with exp(-its residual capacity), else open.
Then no open arc leaves A with probability exp(D - weight): every minimum cut is closed for
certain, and each heavier cut as often as it should be beside them. So

    P(the source's component is some A) = exp(-D) E[the number of closed, connected sets A].

Knuth's estimator counts those sets: it follows one line of random choices, and multiplies the
numbers of options. Whether A is connected depends on the edges inside it, whether the sinks
are on those outside, and whether it is closed on those across, so one draw serves all three.
"""

cimport cython
from libc.math cimport INFINITY, exp, log, log1p
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memset

from relpoly.inexact.montecarlo._random cimport below, uniform
from relpoly.runtime._arena cimport Arena

import numpy as np

cdef enum:  # the state of an arc
    WORKS = 1  # its edge works
    OPEN = 2

cdef enum:  # the side of a node
    UNDECIDED = 0
    INSIDE = 1
    OUTSIDE = 2

cdef enum:  # the mark of a node in a search
    UNMARKED = 0
    WANTED = 1
    REACHED = 2

cdef enum:
    NANOSECONDS_AN_ARC = 20

cdef struct Carrier:  # an edge with flow, and the chances of its three nested mishaps
    int64_t arc       # in the direction of the flow
    double shut       # this arc is shut
    double failed     # and the edge has failed
    double twin_shut  # and the arc against the flow is shut too


@cython.final
cdef class Cuts:
    """A loopless network with whole capacities, whose terminals are the nodes 0, 1, 2 ...

    The arcs of node v are ``first[v] .. first[v + 1] - 1``. ``arena`` owns every buffer.
    """

    cdef Arena arena
    cdef const int64_t[::1] first, twin
    cdef const int32_t[::1] head, capacity
    cdef int32_t n
    cdef int64_t arcs
    cdef int32_t* flow      # an arc; the negative of its twin's
    cdef uint8_t* listed    # an arc; whether it is in `used`
    cdef int64_t* used      # one arc of each edge that has carried flow
    cdef int64_t used_count
    cdef int64_t* entry     # a node; the arc by which a search reached it
    cdef uint8_t* state     # an arc
    cdef int64_t* failed    # an arc of each edge that was drawn as failed, at most twice
    cdef int64_t failed_count
    cdef uint8_t* side      # a node
    cdef uint8_t* mark      # a node; UNMARKED between searches
    cdef int32_t* wanted    # n; the nodes that the next search has to connect
    cdef int32_t wanted_count
    cdef int64_t visits     # nodes that those searches have reached
    cdef int32_t* inside    # n; the source's side in order of arrival
    cdef int32_t* queue     # n
    cdef int32_t* stops     # n + 1; lengths of `inside` at which a chain may stop

    def __init__(self, Arena arena, first, head, twin, capacity):
        self.arena = arena
        self.first, self.head, self.twin, self.capacity = first, head, twin, capacity
        self.n, self.arcs = len(first) - 1, len(head)
        self.flow = <int32_t*>arena.take_zeros(self.arcs * sizeof(int32_t))
        self.listed = <uint8_t*>arena.take_zeros(self.arcs)
        self.used = <int64_t*>arena.take(self.arcs // 2 * sizeof(int64_t))
        self.entry = <int64_t*>arena.take(self.n * sizeof(int64_t))
        self.state = <uint8_t*>arena.take(self.arcs)
        self.failed = <int64_t*>arena.take(self.arcs * sizeof(int64_t))
        self.side = <uint8_t*>arena.take(self.n)
        self.mark = <uint8_t*>arena.take_zeros(self.n)
        self.wanted = <int32_t*>arena.take(self.n * sizeof(int32_t))
        self.inside = <int32_t*>arena.take(self.n * sizeof(int32_t))
        self.queue = <int32_t*>arena.take(self.n * sizeof(int32_t))
        self.stops = <int32_t*>arena.take((self.n + 1) * sizeof(int32_t))

    def flows(self, int32_t terminals):
        """For the sources 1, 2 ...: the maximum flow, and the edges it more than half fills."""
        values, lengths = np.zeros((2, terminals - 1), dtype=np.int64)
        cdef int64_t[::1] value = values, length = lengths
        cdef int32_t source
        cdef int64_t k, arc
        with nogil:
            for source in range(1, terminals):
                value[source - 1] = self.maximise_flow(source)
                for k in range(self.used_count):
                    arc = self.used[k]
                    length[source - 1] += 2 * abs(self.flow[arc]) > self.capacity[arc]
        return values, lengths

    def log_counts(
        self,
        const int64_t[::1] sources,
        const double[::1] weight,
        double unit,
        const int64_t[::1] edge_arcs,
        const double[::1] hazard,
        uint64_t seed,
    ):
        """For each source, the logarithm of one estimate of the number of sets A.

        ``weight`` is w for each arc, at least ``unit`` times its capacity. ``edge_arcs`` has one
        arc of each edge, and ``hazard`` the running sum of their -ln p. Sort the sources:
        a run of equal ones shares its flow.
        """
        logs = np.empty(sources.shape[0])
        cdef double[::1] out = logs
        cdef Carrier* carriers = NULL
        cdef int64_t sample, k, arc
        cdef double carried
        with nogil:
            for sample in range(sources.shape[0]):
                if sample == 0 or sources[sample] != sources[sample - 1]:
                    self.maximise_flow(<int32_t>sources[sample])
                    carriers = <Carrier*>self.arena.grow(
                        carriers, self.used_count * sizeof(Carrier), 0
                    )
                    for k in range(self.used_count):
                        arc = self.used[k]
                        if self.flow[arc] < 0:
                            arc = self.twin[arc]
                        carried = unit * self.flow[arc]
                        carriers[k] = Carrier(
                            arc,
                            exp(carried - weight[arc]),
                            exp(-weight[arc]),
                            exp(-carried - weight[arc]),
                        )
                self.draw_edges(&edge_arcs[0], &hazard[0], &seed)
                self.draw_carriers(carriers, &seed)
                memset(self.side, UNDECIDED, self.n)
                out[sample] = self.log_count(<int32_t>sources[sample], &seed)
                self.arena.tick(self.arcs)
        return logs

    cdef int64_t maximise_flow(self, int32_t source) except -1 nogil:
        # Shortest augmenting paths. All work is local: late sources have sinks nearby.
        cdef int64_t k, pushed, value = 0
        for k in range(self.used_count):
            self.flow[self.used[k]] = self.flow[self.twin[self.used[k]]] = 0
            self.listed[self.used[k]] = self.listed[self.twin[self.used[k]]] = False
        self.used_count = 0
        while True:
            pushed = self.push_to_nearest_sinks(source)
            if pushed == 0:
                return value
            value += pushed

    cdef int64_t push_to_nearest_sinks(self, int32_t source) except -1 nogil:
        cdef int32_t node, other, done = 0, length = 1, level_end = 1
        cdef int64_t arc, pushed = 0, scanned = 0
        self.queue[0] = source
        self.mark[source] = REACHED
        while done < level_end:
            node = self.queue[done]
            scanned += self.first[node + 1] - self.first[node]
            for arc in range(self.first[node], self.first[node + 1]):
                other = self.head[arc]
                if self.flow[arc] == self.capacity[arc] or self.mark[other] == REACHED:
                    continue
                if other < source:
                    pushed += self.augment(source, arc)
                else:
                    self.mark[other] = REACHED
                    self.entry[other] = arc
                    self.queue[length] = other
                    length += 1
            done += 1
            if done == level_end and pushed == 0:
                level_end = length
        self.unmark(self.queue, length)
        self.arena.tick(NANOSECONDS_AN_ARC * (scanned + length))
        return pushed

    cdef int32_t augment(self, int32_t source, int64_t last) noexcept nogil:
        # Fill the path of the search that ends in `last`. An earlier path may have filled it.
        cdef int64_t arc = last
        cdef int32_t room = self.capacity[arc] - self.flow[arc]
        while room and self.head[self.twin[arc]] != source:
            arc = self.entry[self.head[self.twin[arc]]]
            room = min(room, self.capacity[arc] - self.flow[arc])
        arc = last
        while room:
            self.flow[arc] += room
            self.flow[self.twin[arc]] -= room
            if not self.listed[arc]:
                self.listed[arc] = self.listed[self.twin[arc]] = True
                self.used[self.used_count] = arc
                self.used_count += 1
            if self.head[self.twin[arc]] == source:
                break
            arc = self.entry[self.head[self.twin[arc]]]
        return room

    cdef void draw_edges(
        self, const int64_t* edge_arcs, const double* hazard, uint64_t* seed
    ) noexcept nogil:
        # Failures are few, so jump from each to the next by an exponential step in the hazard.
        cdef int64_t middle, high, edge = 0, edges = self.arcs // 2
        cdef double reached = -log1p(-uniform(seed))
        memset(self.state, WORKS | OPEN, self.arcs)
        self.failed_count = 0
        while reached < hazard[edges - 1]:
            high = edges - 1
            while edge < high:
                middle = (edge + high) // 2
                if hazard[middle] <= reached:
                    edge = middle + 1
                else:
                    high = middle
            self.set_state(edge_arcs[edge], False, False, False)
            reached = hazard[edge] - log1p(-uniform(seed))

    cdef void draw_carriers(self, const Carrier* carriers, uint64_t* seed) noexcept nogil:
        cdef int64_t k
        cdef double luck
        for k in range(self.used_count):
            luck = uniform(seed)
            self.set_state(
                carriers[k].arc,
                luck >= carriers[k].failed,
                luck >= carriers[k].shut,
                luck >= carriers[k].twin_shut,
            )

    cdef void set_state(self, int64_t arc, bint works, bint along, bint against) noexcept nogil:
        self.state[arc] = WORKS * works + OPEN * along
        self.state[self.twin[arc]] = WORKS * works + OPEN * against
        if not works:
            self.failed[self.failed_count] = arc
            self.failed_count += 1

    cdef int32_t enclose(self, int32_t source, int32_t node, int32_t size) except -1 nogil:
        # Append `node` and all that it reaches by open arcs to inside[:size], and return the
        # new size. If that reaches the outside, `node` is outside too and the size stays.
        cdef const int64_t* first = &self.first[0]
        cdef const int32_t* head = &self.head[0]
        cdef const uint8_t* state = self.state
        cdef uint8_t* side = self.side
        cdef int32_t* inside = self.inside
        cdef int32_t other, tail, done = size, length = size + 1
        cdef int64_t arc, scanned = 0
        inside[size] = node
        side[node] = INSIDE
        while done < length:
            tail = inside[done]
            scanned += first[tail + 1] - first[tail]
            for arc in range(first[tail], first[tail + 1]):
                other = head[arc]
                if side[other] == INSIDE or not state[arc] & OPEN:
                    continue
                if side[other] == OUTSIDE or other < source:
                    self.undo(size, length)
                    # So is the whole path, at which later searches may stop.
                    while tail != node:
                        side[tail] = OUTSIDE
                        tail = head[self.twin[self.entry[tail]]]
                    side[node] = OUTSIDE
                    length = size
                    break
                side[other] = INSIDE
                self.entry[other] = arc
                inside[length] = other
                length += 1
            done += 1
        self.arena.tick(NANOSECONDS_AN_ARC * scanned)
        return length

    cdef void undo(self, int32_t start, int32_t end) noexcept nogil:
        cdef int32_t k
        for k in range(start, end):
            self.side[self.inside[k]] = UNDECIDED

    cdef int32_t extend(self, int32_t source, int32_t* start, int32_t size) except -1 nogil:
        # Enclose one more neighbour across a working edge from inside[start:size], if any can
        # be. Returns the new size, and moves `start` past the nodes that have no such neighbour.
        cdef int32_t node, length
        cdef int64_t arc
        while start[0] < size:
            node = self.inside[start[0]]
            for arc in range(self.first[node], self.first[node + 1]):
                node = self.head[arc]
                if self.side[node] == UNDECIDED and node > source and self.state[arc] & WORKS:
                    length = self.enclose(source, node, size)
                    if length > size:
                        return length
            start[0] += 1
        return size

    cdef double log_count(self, int32_t source, uint64_t* seed) except? 1 nogil:
        cdef int32_t longer, options, choice, newest, settled = 0
        cdef int32_t size = self.enclose(source, source, 0)
        cdef double logarithm = 0
        if size == 0:
            return -INFINITY
        while True:
            # Grow a chain of ever larger closed sets downstream, and stop at any one of them
            # with equal chances. A coin toss at each step would all but never reach the last.
            options = 0
            longer = self.extend(source, &settled, size)
            while longer > size:
                self.stops[options] = newest = size
                options += 1
                size = longer
                longer = self.extend(source, &newest, size)
            if options == 0:
                break
            logarithm += log(options + 1)
            choice = <int32_t>below(seed, options + 1)
            if choice < options:
                self.undo(self.stops[choice], size)
                size = self.stops[choice]
                self.side[self.inside[size]] = OUTSIDE
        for newest in range(size):
            self.want(self.inside[newest])
        if self.wanted_are_connected() and self.sinks_are_connected(source, size):
            return logarithm
        return -INFINITY

    cdef int sinks_are_connected(self, int32_t source, int32_t size) except -1 nogil:
        # Without the nodes inside. If not, the failure belongs to an earlier source.
        cdef int32_t sink
        if source == 1 or self.damage_is_bypassed(size):
            return True
        for sink in range(source):
            self.want(sink)
        return self.wanted_are_connected()

    cdef int damage_is_bypassed(self, int32_t size) except -1 nogil:
        # Whether short detours avoid the inside and each failed edge. As a rule they do, and
        # that spares a search of the whole network.
        cdef int64_t k, arc
        cdef int32_t u, v
        self.visits = 0
        for k in range(size):
            for arc in range(self.first[self.inside[k]], self.first[self.inside[k] + 1]):
                if self.side[self.head[arc]] != INSIDE:
                    self.want(self.head[arc])
        if not self.wanted_are_connected():
            return False
        for k in range(self.failed_count):
            u, v = self.head[self.failed[k]], self.head[self.twin[self.failed[k]]]
            if self.side[u] != INSIDE and self.side[v] != INSIDE:
                if self.visits > self.n // 2:
                    return False
                self.want(u)
                self.want(v)
                if not self.wanted_are_connected():
                    return False
        return True

    cdef void want(self, int32_t node) noexcept nogil:
        if self.mark[node] != WANTED:
            self.mark[node] = WANTED
            self.wanted[self.wanted_count] = node
            self.wanted_count += 1

    cdef int wanted_are_connected(self) except -1 nogil:
        # By working edges on their own side of the cut. Forgets them afterwards.
        cdef int32_t node, other, done = 0, length = 1, missing = self.wanted_count - 1
        cdef int64_t arc, scanned = 0
        cdef bint inside = self.side[self.wanted[0]] == INSIDE
        self.queue[0] = self.wanted[0]
        self.mark[self.wanted[0]] = REACHED
        while done < length and missing:
            node = self.queue[done]
            scanned += self.first[node + 1] - self.first[node]
            for arc in range(self.first[node], self.first[node + 1]):
                other = self.head[arc]
                if self.mark[other] == REACHED or not self.state[arc] & WORKS:
                    continue
                if (self.side[other] == INSIDE) == inside:
                    missing -= self.mark[other] == WANTED
                    self.mark[other] = REACHED
                    self.queue[length] = other
                    length += 1
            done += 1
        self.unmark(self.queue, length)
        self.unmark(self.wanted, self.wanted_count)
        self.wanted_count = 0
        self.visits += length
        self.arena.tick(NANOSECONDS_AN_ARC * scanned)
        return missing == 0

    cdef void unmark(self, const int32_t* nodes, int32_t count) noexcept nogil:
        cdef int32_t k
        for k in range(count):
            self.mark[nodes[k]] = UNMARKED
