"""Draw states from the strata of `_strata`, and find what each loses.

A trial picks a stratum in proportion to its bound, and draws a state in which all the stratum's
paths are broken. Its score is the loss that is charged to the source, over the most that this can
be. So a score lies in [0, 1], and its mean times the sum of the bounds is the expected loss.

Each loss is charged to one source. A failure to connect goes to the first terminal that the root
does not reach. A node's mass goes to the first terminal that reaches the node. A pair goes to
the later of the first terminals of its two components.

An element is drawn only when a search meets it. Most trials end after a few steps, at a detour.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from relpoly.inexact.montecarlo._paths cimport END_OF_PATH
from relpoly.inexact.montecarlo._random cimport uniform
from relpoly.inexact.montecarlo._wires cimport (
    ANY_TERMINAL, INWARDS, OUTWARDS, PAIRS, Wires, wires_of
)
from relpoly.runtime._arena cimport Arena

cdef enum:
    NANOSECONDS_A_STEP = 20
    STEPS_TO_START = 20  # what it costs to pick a stratum

# Nothing is cleared between trials. An element or a node holds `now` plus one of these, and
# anything less than `now` means that nothing is known of it yet.
cdef enum:
    FAILED = 0
    WORKS = 1
    CUT_OFF = 0  # reached from no earlier terminal
    CHARGED = 1  # cut off, and reached from the source
    REACHED = 2
    VISITED = 3  # by the search of the whole network
    MARKS = 4


@cython.final
cdef class Trials:
    """Trials in the ``Strata`` of a ``Wiring``. ``arena`` owns every buffer."""

    cdef Arena arena
    cdef object wiring
    cdef Wires net
    cdef const double[::1] fails, running, part_chance
    cdef const double[:] most
    cdef const int32_t[:] source, parent, decision
    cdef const int64_t[:] start
    cdef const int32_t[::1] part_element
    cdef int64_t* state    # an element
    cdef int64_t* mark     # a node
    cdef int32_t* queue    # n
    cdef int32_t* charged  # n
    cdef int32_t wanted    # the number of nodes with mass
    cdef int64_t now, work
    cdef uint64_t seed

    def __init__(self, Arena arena, wiring, strata, uint64_t seed):
        self.arena, self.wiring, self.seed = arena, wiring, seed
        self.net, self.wanted = wires_of(wiring), (wiring.mass > 0).sum()
        self.fails, self.running = strata.fails, strata.running
        self.part_element, self.part_chance = strata.part_element, strata.part_chance
        table = strata.table
        self.source, self.parent = table["source"], table["parent"]
        self.decision, self.start, self.most = table["decision"], table["start"], table["most"]
        self.state = <int64_t*>arena.take_zeros(self.net.elements * sizeof(int64_t))
        self.mark = <int64_t*>arena.take_zeros(self.net.n * sizeof(int64_t))
        self.queue = <int32_t*>arena.take(self.net.n * sizeof(int32_t))
        self.charged = <int32_t*>arena.take(self.net.n * sizeof(int32_t))

    def sums(self, int64_t count):
        """Of the scores of ``count`` trials, and of their squares."""
        cdef double score, total = 0, squares = 0
        with nogil:
            while count:
                score = self.score()
                total += score
                squares += score * score
                count -= 1
        return total, squares

    def steps_a_trial(self, int64_t steps):
        """The mean work of the trials that take about ``steps`` in all."""
        cdef int64_t count = 0
        self.work = 0
        with nogil:
            while self.work < steps:
                self.score()
                count += 1
        return self.work / <double>count

    cdef double score(self) except -1 nogil:
        cdef int64_t before = self.work
        cdef int32_t index = self.pick(), source = self.source[index]
        cdef double loss = 0
        self.now += MARKS
        self.draw_stratum(index)
        if self.is_cut_off(source, source):
            if self.net.loss == ANY_TERMINAL:
                loss = self.is_first_failure(source)
            else:
                loss = self.charged_mass(source)
                if self.net.loss == PAIRS:
                    loss *= self.mass_before(source)
                loss /= self.net.whole
        self.arena.tick(NANOSECONDS_A_STEP * (self.work - before))
        return min(loss / self.most[index], 1) if loss else 0

    cdef int32_t pick(self) noexcept nogil:
        cdef int32_t middle, low = 0, high = <int32_t>self.running.shape[0] - 1
        cdef double luck = uniform(&self.seed) * self.running[high]
        while low < high:
            middle = low + (high - low) // 2
            if self.running[middle] <= luck:
                low = middle + 1
            else:
                high = middle
        self.work += STEPS_TO_START
        return low

    cdef void draw_stratum(self, int32_t index) noexcept nogil:
        cdef int64_t k, first = self.start[index], stop = self.part_element.shape[0]
        if index + 1 < self.start.shape[0]:
            stop = self.start[index + 1]
        self.work += stop - first
        for k in range(first, stop):
            if self.part_element[k] == END_OF_PATH:
                self.break_path(first, k)
                first = k + 1
        while self.parent[index] >= 0:
            self.state[self.decision[index] >> 1] = self.now + (self.decision[index] & 1)
            index = self.parent[index]
            self.work += 1

    cdef void break_path(self, int64_t first, int64_t end) noexcept nogil:
        # Choose the first part that fails. The later ones fail as they would anyway.
        cdef double luck = uniform(&self.seed) * self.part_chance[end], so_far = 0
        cdef bint failed, broken = False
        cdef int64_t k
        cdef int64_t* state
        for k in range(first, end):
            if broken:
                failed = uniform(&self.seed) < self.part_chance[k]
            else:
                so_far += (1 - so_far) * self.part_chance[k]
                broken = failed = luck < so_far or k == end - 1
            state = self.state + self.part_element[k]  # it works if any of its parts does
            state[0] = max(state[0], self.now + (FAILED if failed else WORKS))

    cdef inline bint works(self, int64_t arc) noexcept nogil:
        cdef int64_t k, edge = self.net.edge[arc]
        cdef int32_t element
        for k in range(self.net.first_need[edge], self.net.first_need[edge + 1]):
            element = self.net.needs[k]
            if self.state[element] < self.now:
                self.state[element] = self.now + (uniform(&self.seed) >= self.fails[element])
            if self.state[element] == self.now + FAILED:
                return False
        return True

    cdef bint is_cut_off(self, int32_t start, int32_t source) noexcept nogil:
        # Search backwards from `start` for a terminal before `source`.
        cdef int32_t node, other, done = 0, length = 1
        cdef int64_t arc
        self.queue[0] = start
        self.mark[start] = self.now + CUT_OFF
        while done < length:
            node = self.queue[done]
            done += 1
            for arc in range(self.net.first[node], self.net.first[node + 1]):
                self.work += 1
                other = self.net.head[arc]
                if self.now <= self.mark[other] < self.now + REACHED:
                    continue
                if not self.net.ways[arc] & INWARDS or not self.works(arc):
                    continue
                if other < source or self.mark[other] == self.now + REACHED:
                    for done in range(length):
                        self.mark[self.queue[done]] = 0
                    self.mark[start] = self.now + REACHED
                    return False
                self.mark[other] = self.now + CUT_OFF
                self.queue[length] = other
                length += 1
        return True

    cdef double charged_mass(self, int32_t source) except -1 nogil:
        # Of the nodes that the source reaches, and no earlier terminal does.
        cdef int32_t node, other, done = 0, length = 1
        cdef int64_t arc, before
        cdef double mass = 0
        self.charged[0] = source
        self.mark[source] = self.now + CHARGED
        while done < length:
            node = self.charged[done]
            done += 1
            mass += self.net.mass[node]
            for arc in range(self.net.first[node], self.net.first[node + 1]):
                self.work += 1
                other = self.net.head[arc]
                if other < source or self.mark[other] > self.now + CUT_OFF:
                    continue
                if not self.net.ways[arc] & OUTWARDS or not self.works(arc):
                    continue
                before = self.work
                if self.mark[other] == self.now + CUT_OFF or self.is_cut_off(other, source):
                    self.mark[other] = self.now + CHARGED
                    self.charged[length] = other
                    length += 1
                self.arena.tick(NANOSECONDS_A_STEP * (self.work - before))
        return mass

    cdef int32_t spread(self, int32_t starts, int32_t source, int32_t missing) noexcept nogil:
        # Queue what the first `starts` nodes reach, and return how many that is. Stop once
        # `missing` more of the nodes before `source` are found.
        cdef int32_t node, other, done = 0, length = starts
        cdef int64_t arc
        for node in range(starts):
            self.queue[node] = node
            self.mark[node] = self.now + VISITED
        while done < length and missing:
            node = self.queue[done]
            done += 1
            self.work += 1 + self.net.first[node + 1] - self.net.first[node]
            for arc in range(self.net.first[node], self.net.first[node + 1]):
                other = self.net.head[arc]
                if self.mark[other] == self.now + VISITED or not self.net.ways[arc] & OUTWARDS:
                    continue
                if self.works(arc):
                    self.mark[other] = self.now + VISITED
                    self.queue[length] = other
                    length += 1
                    missing -= other < source
        return length

    cdef bint is_first_failure(self, int32_t source) noexcept nogil:
        # A terminal without mass is a waypoint. That it is cut off is no failure in itself.
        cdef bint waypoint = self.net.mass[source] == 0
        cdef int32_t k, earlier = 0, wanted = 0
        for k in range(self.spread(1, source, source - 1 + waypoint)):
            earlier += self.queue[k] < source
            wanted += self.net.mass[self.queue[k]] > 0
        return earlier == source and wanted < self.wanted

    cdef double mass_before(self, int32_t source) noexcept nogil:
        # Of the components of the earlier terminals.
        cdef int32_t k
        cdef double mass = 0
        for k in range(self.spread(source, source, 1)):
            mass += self.net.mass[self.queue[k]]
        return mass
