"""Finds an order in which to eliminate the free nodes, with a low sum of the costs of its bags.

Nodes with few neighbours go first, where that cannot widen any other bag. For the *core* that
remains, rounds of fresh starts and annealing follow. Effort is reckoned from counts and not from
the clock, so an order depends on its input alone.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from relpoly.graphs._containers cimport (
    Adjacency,
    add_edge,
    draw,
    find_edge,
    free_adjacency,
    init_adjacency,
    live_links,
    remove_node,
)
from relpoly.graphs._graph cimport Graph
from relpoly.graphs._orders cimport min_fill_order, sweep_order
from relpoly.graphs._planarity cimport is_planar
from relpoly.runtime._arena cimport Arena
from relpoly.runtime._team cimport Team

from ._anneal cimport anneal
from ._forest cimport SIZES, Forest, count_bits, init_forest, plant

import numpy as np

COST_SIZES = SIZES

cdef enum:
    FEW = 4     # neighbours: such a bag costs no more than the bookkeeping of its step


cdef class Attempts(Team):
    cdef object attempt
    cdef list results

    cdef int play(self, int member) except -1 nogil:
        with gil:
            while not self.stopped and (number := self.ticket()) < len(self.results):
                self.results[number] = self.attempt(number)
        return 0


def side_by_side(Arena arena, attempt, int count, int threads):
    """``[attempt(i) for i in range(count)]``, on several threads."""
    cdef Attempts team = Attempts()
    team.attempt, team.results = attempt, [None] * count
    team.play_all(min(count, threads), arena)
    return team.results


cdef class Search:
    """Nodes below ``fixed`` are never eliminated. ``costs[i, j]`` is for a bag of i fixed nodes
    and j free ones. Threads may call the methods at once, each with an arena of its own."""

    cdef Arena arena            # owns the buffers
    cdef const double[:, ::1] costs
    cdef int fixed, free, peeled
    cdef int* order             # [free]: the peeled nodes, then each node of the core
    cdef uint32_t* touches      # [core.nodes]: the fixed nodes that are next to each
    cdef Graph core
    cdef readonly double peeled_cost

    def __init__(
        self, Arena arena, int n, int fixed, const int[:, ::1] ends, const double[:, ::1] costs
    ):
        cdef Adjacency adjacency
        cdef Py_ssize_t edge
        cdef int u, v
        self.arena, self.costs, self.fixed, self.free = arena, costs, fixed, n - fixed
        with nogil:
            self.order = <int*>arena.take(n * sizeof(int))
            self.touches = <uint32_t*>arena.take_zeros(n * sizeof(uint32_t))
            init_adjacency(arena, &adjacency, n, ends.shape[0])
            for edge in range(ends.shape[0]):
                u, v = min(ends[edge, 0], ends[edge, 1]), max(ends[edge, 0], ends[edge, 1])
                if u < fixed:
                    self.touches[v] |= 1U << u
                elif u != v and find_edge(&adjacency, u, v) < 0:
                    add_edge(arena, &adjacency, u, v)
                arena.tick(100)
            self.peel(&adjacency, fixed, n)
            self.find_core(&adjacency, fixed, n)
            free_adjacency(arena, &adjacency)

    cdef bint is_safe(self, Adjacency* graph, int v) noexcept nogil:
        # Whether eliminating v is the same as merging it into one neighbour, the `hub`.
        cdef int near[FEW]
        cdef int count, i, j, hubs = -1
        if graph.degree[v] > FEW:
            return False
        count = live_links(graph, v, near)
        for i in range(count):
            near[i] = graph.links[near[i]].node
            if self.touches[v] & ~self.touches[near[i]]:
                hubs &= 1 << i
            for j in range(i):
                if find_edge(graph, near[i], near[j]) < 0:
                    hubs &= 1 << i | 1 << j
        return hubs != 0

    cdef int peel(self, Adjacency* graph, int fixed, int n) except -1 nogil:
        # The neighbours of a peeled node wait for the next round. So the pieces of a chain pair
        # up with their equals in length, which keeps rounding errors small.
        cdef int* queue = <int*>self.arena.take(3 * <size_t>n * sizeof(int))
        cdef int* later = queue + n
        cdef int* due = later + n   # the round in which a node is looked at next
        cdef int near[FEW]
        cdef int waiting = n - fixed, round_ = 0, deferred, at, count, v, i, j
        for v in range(fixed, n):
            queue[v - fixed], due[v] = v, 0
        while waiting:
            deferred = 0
            for at in range(waiting):
                v = queue[at]
                self.arena.tick(200)
                if due[v] != round_ or not self.is_safe(graph, v):
                    continue
                count = remove_node(graph, v, near)
                self.order[self.peeled] = v
                self.peeled += 1
                self.peeled_cost += self.costs[count_bits(self.touches[v]), count + 1]
                for i in range(count):
                    near[i] = graph.links[near[i]].node
                    self.touches[near[i]] |= self.touches[v]
                    for j in range(i):
                        if find_edge(graph, near[i], near[j]) < 0:
                            add_edge(self.arena, graph, near[i], near[j])
                    if due[near[i]] <= round_:
                        due[near[i]], later[deferred] = round_ + 1, near[i]
                        deferred += 1
            memcpy(queue, later, deferred * sizeof(int))
            waiting, round_ = deferred, round_ + 1
        self.arena.give(queue)
        return 0

    cdef int find_core(self, const Adjacency* graph, int fixed, int n) except -1 nogil:
        cdef int* ends = <int*>self.arena.take(2 * <size_t>graph.edges * sizeof(int))
        cdef int* number = <int*>self.arena.take(n * sizeof(int))
        cdef int edge, u, v
        self.core = Graph(0, 0, ends, -1)
        for v in range(fixed, n):
            if graph.degree[v] >= 0:
                number[v], self.touches[self.core.nodes] = self.core.nodes, self.touches[v]
                self.order[self.peeled + self.core.nodes] = v
                self.core.nodes += 1
        for edge in range(graph.edges):
            u, v = graph.links[2 * edge].node, graph.links[2 * edge + 1].node
            if graph.degree[u] >= 0 and graph.degree[v] >= 0:
                ends[2 * self.core.leaves], ends[2 * self.core.leaves + 1] = number[u], number[v]
                self.core.leaves += 1
        self.arena.give(number)
        return 0

    def nodes(self):
        """The peeled nodes in their order, and those of the core. An order of the core holds
        places in the second array."""
        nodes = np.empty(self.free + 1, dtype=np.int32)
        cdef int[::1] view = nodes
        memcpy(&view[0], self.order, self.free * sizeof(int))
        return nodes[: self.peeled], nodes[self.peeled : self.free]

    def is_planar(self):
        """Whether the core is."""
        return bool(is_planar(self.arena, &self.core))

    def start(self, Arena arena, int[::1] order, bint sweep, uint64_t seed):
        """Write an order of the core by minimum fill or by a sweep. Returns its nanoseconds."""
        cdef double work
        with nogil:
            draw(&seed)
            if sweep:  # a sweep ends at the rim, which is a good place to begin
                work = sweep_order(
                    arena, &self.core, draw(&seed) % self.core.nodes, &seed, &order[0]
                )
                work += sweep_order(arena, &self.core, order[self.core.nodes - 1], &seed, &order[0])
            else:
                work = min_fill_order(arena, &self.core, &seed, &order[0])
        return work

    def polish(self, Arena arena, int level, int[::1] order, double effort, uint64_t seed):
        """Anneal an order of the core in place, for ``effort`` nanoseconds. Returns its cost."""
        cdef Forest forest
        if order[0] < 0:  # minimum fill gave up
            return INFINITY
        with nogil:
            init_forest(arena, &forest, &self.core, self.touches, &self.costs[0, 0])
            plant(arena, &forest, &order[0])
            if effort > 0 and forest.cost < INFINITY:
                anneal(arena, level, &forest, self.fixed, &order[0], effort, seed)
                plant(arena, &forest, &order[0])
            arena.give(forest.nodes)
            arena.give(forest.seen)
        return forest.cost

    def busiest(self, Arena arena, const int[::1] order):
        """The node of the core whose bags cost the most in all, under an order of finite cost."""
        cdef Forest forest
        cdef double* loads = <double*>arena.take_zeros(self.core.nodes * sizeof(double))
        cdef double cost
        cdef int best = order[0], v, i
        init_forest(arena, &forest, &self.core, self.touches, &self.costs[0, 0])
        plant(arena, &forest, &order[0])
        for v in order:
            cost = self.costs[count_bits(forest.nodes[v].fixed), forest.nodes[v].size + 1]
            loads[v] += cost
            for i in range(forest.nodes[v].size):
                loads[forest.nodes[v].scope[i]] += cost
            if loads[v] >= loads[best]:
                best = v
        arena.give(loads)
        arena.give(forest.nodes)
        arena.give(forest.seen)
        return self.order[self.peeled + best]
