"""Finds a cheap join tree.

Pendant, series and parallel pieces are joined first, which finishes any series-parallel
graph in linear time. For the *core* that remains, rounds of fresh starts and annealing go on
until their cost is a fair share of the work that the best tree predicts. Effort is reckoned
from counts and not from the clock, so a plan depends on its input alone.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from relpoly.runtime._arena cimport Arena

from ._anneal cimport anneal
from relpoly.graphs._containers cimport (
    Adjacency,
    add_edge,
    draw,
    find_edge,
    free_adjacency,
    init_adjacency,
    remove_node,
)
from relpoly.graphs._graph cimport WIDEST, Graph
from relpoly.graphs._orders cimport min_fill_order, sweep_order
from relpoly.graphs._planarity cimport is_planar
from ._trees cimport (
    MARKINGS,
    WIDTHS,
    Growth,
    Survey,
    Tree,
    init_tree,
    join,
    survey,
    tree_of_order,
    write_program,
)

MAX_WIDTH = WIDEST
GROWTH_SHAPE = (MARKINGS, WIDTHS)

cdef double LEAST_EFFORT = 2e5      # ns: below this, the first tree stands
cdef double HOPELESS_ROWS = 1e9     # a table this large fits nowhere, and one near it seldom
cdef double HOPELESS_EFFORT = 8e8   # ns spent on a plan that stays hopeless
cdef double PATIENCE = 6            # stop early after this many times the effort of the last gain
cdef double HEAT = 0.7, REHEAT = 0.4


cdef struct Candidate:
    Tree tree
    Survey cost


cdef struct Search:
    const Graph* core
    const Growth* growth
    int* order          # [nodes], scratch
    int* program        # [2 * leaves - 1], scratch
    uint64_t seed
    double spent        # ns
    bint too_wide       # for minimum fill, which is slow to find that out


cdef int appraise(Arena arena, Search* search, Candidate* candidate) except -1 nogil:
    write_program(arena, &candidate.tree, search.program)
    survey(arena, search.core, search.program, search.growth, NULL, NULL, &candidate.cost)
    search.spent += 600.0 * search.core.leaves
    return 0


cdef void keep_better(Candidate* best, const Candidate* other) noexcept nogil:
    cdef bint better = other.cost.operations < best.cost.operations
    if max(best.cost.width, other.cost.width) > WIDEST:
        better = other.cost.width < best.cost.width
    if better:
        memcpy(best.tree.children, other.tree.children, 2 * <size_t>other.tree.joins * sizeof(int))
        best.tree.joins = other.tree.joins
        best.cost = other.cost


cdef inline void forget(Candidate* candidate) noexcept nogil:
    candidate.cost.operations = INFINITY
    candidate.cost.width = 1 << 30


cdef int fresh_start(Arena arena, Search* search, bint sweep, Candidate* trial) except -1 nogil:
    cdef const Graph* core = search.core
    sweep |= search.too_wide
    cdef double work = 0 if sweep else min_fill_order(arena, core, &search.seed, search.order)
    cdef int start = draw(&search.seed) % core.nodes
    if sweep or search.order[0] < 0:
        search.too_wide |= not sweep
        if draw(&search.seed) % 4:  # a sweep ends at the rim, which is a good place to begin
            work += sweep_order(arena, core, start, &search.seed, search.order)
            start = search.order[core.nodes - 1]
        work += sweep_order(arena, core, start, &search.seed, search.order)
    search.spent += work
    tree_of_order(arena, core, search.order, &trial.tree)
    return appraise(arena, search, trial)


cdef int polish(
    Arena arena, Search* search, Candidate* candidate, int sweeps, double heat
) except -1 nogil:
    if candidate.cost.width > WIDEST:
        return 0
    search.spent += anneal(
        arena, search.core, &candidate.tree, candidate.cost.width, search.growth.rows, sweeps,
        heat, &search.seed,
    )
    return appraise(arena, search, candidate)


cdef int search_core(
    Arena arena, const Graph* core, const Growth* growth, double effort, double most, Tree* tree
) except -1 nogil:
    cdef Search search = Search(core, growth, NULL, NULL, 1, 0, False)
    cdef Candidate best, start, trial
    cdef int round_ = 0, sweeps = 8
    cdef double allowed, before, gained_at = 0, to_beat = INFINITY
    search.order = <int*>arena.take((core.nodes + 2 * <size_t>core.leaves) * sizeof(int))
    search.program = search.order + core.nodes
    init_tree(arena, &best.tree, core.leaves)
    init_tree(arena, &start.tree, core.leaves)
    init_tree(arena, &trial.tree, core.leaves)
    fresh_start(arena, &search, False, &best)
    while True:
        allowed = min(effort * best.cost.operations, most)
        allowed = min(allowed, HOPELESS_EFFORT * max(1.0, HOPELESS_ROWS / best.cost.rows))
        if best.cost.operations < to_beat:
            gained_at, to_beat = search.spent, 0.97 * best.cost.operations
        if allowed < LEAST_EFFORT or (
            round_ and search.spent >= min(allowed, max(allowed / 8, PATIENCE * gained_at))
        ):
            tree[0] = best.tree
            return 0
        # Rounds take turns: new sweeps, new minimum-fill orders, and the best tree reheated.
        forget(&start)
        if round_ % 3 == 2:
            keep_better(&start, &best)
        else:
            before = search.spent
            while search.spent - before < 10.0 * sweeps * core.leaves:
                fresh_start(arena, &search, round_ % 3 == 0, &trial)
                keep_better(&start, &trial)
            keep_better(&best, &start)
        polish(arena, &search, &start, sweeps, REHEAT if round_ % 3 == 2 else HEAT)
        keep_better(&best, &start)
        round_ += 1
        sweeps = <int>min(1.3 * sweeps, 8 + allowed / (200.0 * core.leaves))


cdef class Reducer:
    """Joins the pieces that have at most two boundary nodes."""

    cdef Arena arena
    cdef Tree tree
    cdef Adjacency adjacency
    cdef int* piece     # [edge of the adjacency]
    cdef int* hanging   # [nodes]: the piece whose boundary is this node alone, or -1

    cdef int add(self, int u, int v, int piece) except -1 nogil:
        cdef int edge
        if u == v:
            self.hanging[u] = join(&self.tree, self.hanging[u], piece)
            return 0
        edge = find_edge(&self.adjacency, u, v)
        if edge < 0:
            self.piece[add_edge(self.arena, &self.adjacency, u, v)] = piece
        else:
            self.piece[edge] = join(&self.tree, self.piece[edge], piece)
        return 0

    cdef int reduce(self, const Graph* graph) except -2 nogil:
        # Returns the piece made of the components that are finished, or -1.
        cdef int n = graph.nodes, finished = -1, waiting = 0, v, i, count, piece
        cdef int links[2]
        cdef int near[2]
        cdef int* stack = <int*>self.arena.take(3 * <size_t>n * sizeof(int))
        cdef int* degree
        init_tree(self.arena, &self.tree, graph.leaves)
        init_adjacency(self.arena, &self.adjacency, n, graph.leaves)
        self.piece = <int*>self.arena.take((graph.leaves + <size_t>n) * sizeof(int))
        self.hanging = <int*>self.arena.take(n * sizeof(int))
        degree = self.adjacency.degree
        for v in range(n):
            self.hanging[v] = -1
            stack[v] = v
        for i in range(graph.leaves):
            self.add(graph.ends[2 * i], graph.ends[2 * i + 1], i)
            self.arena.tick(100)
        waiting = n
        while waiting:
            waiting -= 1
            v = stack[waiting]
            if not 0 <= degree[v] <= 2 or v == graph.pinned:
                continue
            count = remove_node(&self.adjacency, v, links)
            piece = self.hanging[v]
            for i in range(count):
                piece = join(&self.tree, piece, self.piece[links[i] >> 1])
                near[i] = stack[waiting] = self.adjacency.links[links[i]].node
                waiting += 1
            if count:
                self.add(near[0], near[count - 1], piece)
            else:
                finished = join(&self.tree, finished, piece)
            self.arena.tick(200)
        if graph.pinned >= 0 and degree[graph.pinned] == 0:
            finished = join(&self.tree, finished, self.hanging[graph.pinned])
        self.arena.give(stack)
        return finished

    cdef int find_core(self, const Graph* graph, Graph* core) except -1 nogil:
        # What is left, numbered afresh. `piece` then lists the pieces of its leaves.
        cdef int* ends = <int*>self.arena.take(2 * <size_t>self.adjacency.edges * sizeof(int))
        cdef int* number = <int*>self.arena.take(graph.nodes * sizeof(int))
        cdef int v, edge, side, piece
        core[0] = Graph(0, 0, ends, -1)
        for v in range(graph.nodes):
            number[v] = core.nodes if self.adjacency.degree[v] > 0 else -1
            core.nodes += number[v] >= 0
        if graph.pinned >= 0:
            core.pinned = number[graph.pinned]
        for edge in range(self.adjacency.edges):
            if min(number[self.adjacency.links[2 * edge].node],
                   number[self.adjacency.links[2 * edge + 1].node]) < 0:
                continue
            piece = self.piece[edge]
            for side in range(2):
                v = self.adjacency.links[2 * edge + side].node
                ends[2 * core.leaves + side] = number[v]
                piece = join(&self.tree, piece, self.hanging[v])
                self.hanging[v] = -1
            self.piece[core.leaves] = piece
            core.leaves += 1
        free_adjacency(self.arena, &self.adjacency)
        return 0

    cdef int graft(self, const Tree* core) noexcept nogil:
        # Appends the core's tree, and returns its root.
        cdef int offset = self.tree.leaves + self.tree.joins - core.leaves, i, child
        for i in range(2 * core.joins):
            child = core.children[i]
            self.tree.children[2 * self.tree.joins + i] = (
                self.piece[child] if child < core.leaves else child + offset
            )
        self.tree.joins += core.joins
        return self.tree.leaves + self.tree.joins - 1


def bare_nodes(int n, const int[:, ::1] ends):
    """The nodes that have no edge."""
    cdef bytearray flags = bytearray(n)
    cdef char* touched = flags
    cdef Py_ssize_t edge
    cdef int v
    for edge in range(ends.shape[0]):
        touched[ends[edge, 0]] = touched[ends[edge, 1]] = True
    return [v for v in range(n) if not touched[v]]


def find_program(
    Arena arena, const int[:, ::1] ends, int pinned, const unsigned char[::1] terminal,
    const double[:, :, ::1] growth_tables, double agreement, double effort, double most,
    int[::1] program, int[::1] interior_at,
):
    """Fill ``program`` and ``interior_at``, and return the survey of the plan as a tuple.

    ``growth_tables`` has a table for graphs that are not planar, then one for those that are: the
    lines of rows, then a line of entries. Planning may take ``effort`` nanoseconds for each
    operation of the plan, and ``most`` in all.
    """
    cdef Graph graph = Graph(interior_at.shape[0], ends.shape[0], &ends[0, 0], pinned), core
    cdef Growth growth
    cdef const unsigned char* terminals = NULL
    cdef Reducer reducer = Reducer.__new__(Reducer)
    cdef Tree core_tree
    cdef Survey cost
    cdef int finished, planar
    reducer.arena = arena
    if terminal is not None:
        terminals = &terminal[0]
    with nogil:
        finished = reducer.reduce(&graph)
        reducer.find_core(&graph, &core)
        planar = is_planar(arena, &core)
        growth = Growth(
            &growth_tables[planar, 0, 0], &growth_tables[planar, MARKINGS, 0], agreement
        )
        if core.leaves:
            search_core(arena, &core, &growth, effort, most, &core_tree)
            join(&reducer.tree, reducer.graft(&core_tree), finished)
        assert reducer.tree.joins == graph.leaves - 1
        write_program(arena, &reducer.tree, &program[0])
        survey(arena, &graph, &program[0], &growth, terminals, &interior_at[0], &cost)
    return cost.width, cost.pairs, cost.operations, cost.rows, cost.entries, bool(planar)
