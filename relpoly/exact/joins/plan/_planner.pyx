"""Finds a cheap join tree.

The reducer goes first. For the core that it leaves, rounds of fresh starts and annealing go on
until their cost is a fair share of the work that the best tree predicts. Effort is reckoned
from counts and not from the clock, so a plan depends on its input alone. A search can pause
between rounds, which changes nothing in the plan that it ends with.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from relpoly.graphs._containers cimport (
    Adjacency,
    add_edge,
    draw,
    find_edge,
    free_adjacency,
    init_adjacency,
)
from relpoly.graphs._graph cimport WIDEST, Graph
from relpoly.graphs._orders cimport min_fill_order, sweep_order
from relpoly.graphs._planarity cimport is_planar
from relpoly.runtime._arena cimport Arena

from ._anneal cimport anneal
from ._pieces cimport survey_ways
from ._reducer cimport Reducer
from ._trees cimport (
    BOOSTS,
    IN,
    MARKINGS,
    OUT,
    WIDTHS,
    Growth,
    Leaves,
    Survey,
    Traits,
    Tree,
    init_tree,
    join,
    survey,
    tree_of_order,
    variables_of,
    write_program,
)

MAX_WIDTH = WIDEST
GROWTH_SHAPE = (MARKINGS, WIDTHS, BOOSTS)
WAYS = (IN, OUT)

cdef enum:  # the tables of a Growth
    CROSSING, PLANAR, APEX

# These were chosen by trial on grids and real networks. They only decide the speed.
cdef double LEAST_EFFORT = 2e5      # ns: below this, the first tree stands
cdef double SURVEY_EFFORT = 600     # ns a leaf
cdef double HOPELESS_ROWS = 1e9     # a table this large fits nowhere, and one near it seldom
cdef double HOPELESS_EFFORT = 8e8   # ns spent on a plan that stays hopeless
cdef double PATIENCE = 6            # stop early after this many times the effort of the last gain
cdef double LEAST_SHARE = 1.0 / 8   # of the effort allowed, before stopping early
cdef double GAIN = 0.97             # a tree counts as a gain if it costs this share of the last
cdef double START_EFFORT = 10       # ns on fresh starts, for each leaf and each sweep of annealing
cdef int FEWEST_SWEEPS = 8          # of annealing, in the first round
cdef double MORE_SWEEPS = 1.3       # times as many, from round to round
cdef double SWEEP_SHARE = 200       # ns of the effort allowed, for each leaf and each further sweep
cdef double ONE_WAY_EFFORT = 4      # times as much: trees of one width differ far more in cost
# At the start of annealing, a move that raises the cost of its joins by about this share is taken.
cdef double HEAT = 0.7, REHEAT = 0.4    # from a fresh tree, and from the best so far


cdef struct Candidate:
    Tree tree
    Survey cost


cdef struct Search:
    const Leaves* core
    Graph graph         # links the variables that share a leaf
    const Growth* growth
    int* order          # [variables], scratch
    int* program        # [2 * leaves - 1], scratch
    uint64_t seed
    double spent        # ns
    bint too_wide       # for minimum fill, which is slow to find that out


cdef int link_variables(Arena arena, const Leaves* core, int below, Graph* graph) except -1 nogil:
    # The simple graph on the variables `below` a number that has an edge where two share a leaf.
    cdef Adjacency adjacency
    cdef int found[3]
    cdef int leaf, i, j, u, v
    cdef int* ends
    graph[0] = Graph(below, core.count, core.ends, core.pinned)
    if core.switch_of == NULL:
        return 0
    ends = <int*>arena.take(6 * <size_t>core.count * sizeof(int))
    init_adjacency(arena, &adjacency, below, 2 * core.count)
    for leaf in range(core.count):
        for i in range(variables_of(core, leaf, found)):
            for j in range(i):
                u, v = found[i], found[j]
                if max(u, v) < below and find_edge(&adjacency, u, v) < 0:
                    ends[2 * adjacency.edges], ends[2 * adjacency.edges + 1] = u, v
                    add_edge(arena, &adjacency, u, v)
        arena.tick(200)
    graph.ends, graph.leaves = ends, adjacency.edges
    free_adjacency(arena, &adjacency)
    return 0


cdef int shape_of(Arena arena, const Leaves* core) except -1 nogil:
    # Sources that were merged into one node make a planar network cross itself, but only there.
    # That node is the root, or else likely to have the most edges.
    cdef Graph graph
    cdef int* degree
    cdef int* ends
    cdef int apex = 0, count = 0, i
    link_variables(arena, core, core.nodes, &graph)
    if is_planar(arena, &graph):
        return PLANAR
    degree = <int*>arena.take_zeros((graph.nodes + 2 * <size_t>graph.leaves) * sizeof(int))
    ends = degree + graph.nodes
    for i in range(2 * graph.leaves):
        degree[graph.ends[i]] += 1
        if degree[graph.ends[i]] > degree[apex]:
            apex = graph.ends[i]
    if graph.pinned >= 0:
        apex = graph.pinned
    for i in range(graph.leaves):
        ends[2 * count], ends[2 * count + 1] = graph.ends[2 * i], graph.ends[2 * i + 1]
        count += graph.ends[2 * i] != apex and graph.ends[2 * i + 1] != apex
    graph.ends, graph.leaves = ends, count
    i = APEX if is_planar(arena, &graph) else CROSSING
    arena.give(degree)
    return i


cdef int appraise(Arena arena, Search* search, Candidate* candidate) except -1 nogil:
    write_program(arena, &candidate.tree, search.program)
    survey(arena, search.core, search.program, search.growth, NULL, NULL, &candidate.cost)
    search.spent += SURVEY_EFFORT * search.core.count
    if search.core.traits != NULL and candidate.cost.width <= WIDEST:
        survey_ways(arena, search.core, search.growth, &candidate.tree, &candidate.cost)
        search.spent += SURVEY_EFFORT * search.core.count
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
    cdef const Graph* core = &search.graph
    sweep |= search.too_wide
    cdef double work = 0 if sweep else min_fill_order(arena, core, &search.seed, search.order)
    cdef int start = draw(&search.seed) % core.nodes
    if sweep or search.order[0] < 0:
        search.too_wide |= not sweep
        if search.core.traits != NULL and core.pinned >= 0 and draw(&search.seed) % 2:
            start = core.pinned  # so it goes with the arcs
        elif draw(&search.seed) % 4:  # a sweep ends at the rim, which is a good place to begin
            work += sweep_order(arena, core, start, &search.seed, search.order)
            start = search.order[core.nodes - 1]
        work += sweep_order(arena, core, start, &search.seed, search.order)
    search.spent += work
    tree_of_order(arena, search.core, search.order, &trial.tree)
    return appraise(arena, search, trial)


cdef int polish(
    Arena arena, Search* search, Candidate* candidate, int sweeps, double heat
) except -1 nogil:
    if candidate.cost.width > WIDEST:
        return 0
    search.spent += anneal(
        arena, search.core, &candidate.tree, candidate.cost.width, search.growth, sweeps,
        heat, &search.seed,
    )
    return appraise(arena, search, candidate)


def bare_nodes(int n, const int[:, ::1] ends):
    """The nodes that have no edge."""
    cdef bytearray flags = bytearray(n)
    cdef char* touched = flags
    cdef Py_ssize_t edge
    cdef int v
    for edge in range(ends.shape[0]):
        touched[ends[edge, 0]] = touched[ends[edge, 1]] = True
    return [v for v in range(n) if not touched[v]]


@cython.final
cdef class Planner:
    """For the ``given`` leaves. ``estimates`` is a ``growth.Growth``.

    Planning may take ``effort`` nanoseconds for each operation of the plan, and ``most`` in all.
    """

    cdef Arena arena
    cdef object arrays          # keeps alive what the pointers point to
    cdef const unsigned char* terminal
    cdef Leaves leaves, core
    cdef Growth growth
    cdef Reducer reducer
    cdef int finished           # the reducer's piece
    cdef int reduced_joins      # of its tree, before the core's are added
    cdef bint planar

    cdef Search search
    cdef Candidate best, start, trial
    cdef int rounds, sweeps     # so far; and of the next annealing
    cdef double effort, most
    cdef double gained_at, to_beat  # the effort at the last gain, and what would be the next

    def __init__(
        self, Arena arena not None, given, const unsigned char[::1] terminal, estimates,
        double effort, double most,
    ):
        cdef const int[:, ::1] ends = given.ends, traits = given.traits
        cdef const int[::1] switch_of = given.switch_of
        cdef const double[:, :, ::1] tables = estimates.tables
        cdef const double[:, ::1] boost
        cdef int shape
        self.arena, self.reducer, self.effort, self.most = arena, Reducer(arena), effort, most
        self.arrays = given, estimates, None if terminal is None else terminal.base
        self.leaves = Leaves(
            given.variables, given.nodes, ends.shape[0], &ends[0, 0], NULL, given.root, NULL
        )
        self.growth.agreement = estimates.agreement
        if terminal is not None:
            self.terminal = &terminal[0]
        if switch_of is not None:
            self.leaves.switch_of = &switch_of[0]
        if traits is not None:
            boost, self.growth.spread, self.growth.needs, self.growth.token = estimates.one_way
            self.leaves.traits, self.growth.boost = <const Traits*>&traits[0, 0], &boost[0, 0]
            self.effort *= ONE_WAY_EFFORT
        with nogil:
            self.finished = self.reducer.reduce(&self.leaves)
            self.reducer.find_core(&self.leaves, &self.core)
            self.reduced_joins = self.reducer.tree.joins
            shape = shape_of(arena, &self.core)
            self.planar = shape == PLANAR
            self.growth.rows = &tables[shape, 0, 0]
            self.growth.entries = &tables[shape, MARKINGS, 0]
            if self.core.count > 1:
                self._first_tree()

    cdef int _first_tree(self) except -1 nogil:
        cdef int variables = self.core.variables, count = self.core.count
        self.search.core, self.search.growth, self.search.seed = &self.core, &self.growth, 1
        self.sweeps, self.to_beat = FEWEST_SWEEPS, INFINITY
        link_variables(self.arena, &self.core, variables, &self.search.graph)
        self.search.order = <int*>self.arena.take((variables + 2 * <size_t>count) * sizeof(int))
        self.search.program = self.search.order + variables
        init_tree(self.arena, &self.best.tree, count)
        init_tree(self.arena, &self.start.tree, count)
        init_tree(self.arena, &self.trial.tree, count)
        return fresh_start(self.arena, &self.search, False, &self.best)

    cdef int _round(self) except -1 nogil:
        # Rounds take turns: new sweeps, new minimum-fill orders, and the best tree reheated.
        cdef Search* search = &self.search
        cdef double before = search.spent
        cdef int turn = self.rounds % 3
        forget(&self.start)
        if turn == 2:
            keep_better(&self.start, &self.best)
        else:
            while search.spent - before < START_EFFORT * self.sweeps * self.core.count:
                fresh_start(self.arena, search, turn == 0, &self.trial)
                keep_better(&self.start, &self.trial)
            keep_better(&self.best, &self.start)
        polish(self.arena, search, &self.start, self.sweeps, REHEAT if turn == 2 else HEAT)
        keep_better(&self.best, &self.start)
        self.rounds += 1
        return 0

    def improve(self, double pause):
        """Search to the end, or until the effort so far is ``pause``. True if it went on at all."""
        cdef const Survey* cost = &self.best.cost
        cdef int before = self.rounds
        cdef double allowed, patient
        with nogil:
            while self.core.count > 1:
                allowed = min(self.effort * cost.operations, self.most)
                allowed = min(allowed, HOPELESS_EFFORT * max(1.0, HOPELESS_ROWS / cost.rows))
                if cost.operations < self.to_beat:
                    self.gained_at, self.to_beat = self.search.spent, GAIN * cost.operations
                patient = max(LEAST_SHARE * allowed, PATIENCE * self.gained_at)
                if min(allowed, pause) < LEAST_EFFORT or (
                    self.rounds and self.search.spent >= min(allowed, patient, pause)
                ):
                    break
                self._round()
                self.sweeps = <int>min(
                    MORE_SWEEPS * self.sweeps,
                    FEWEST_SWEEPS + allowed / (SWEEP_SHARE * self.core.count),
                )
        return self.rounds > before

    def write(self, int[::1] program, int[::1] interior_at):
        """Fill both arrays for the best tree so far, and return its survey."""
        cdef Tree* tree = &self.reducer.tree
        cdef Survey cost
        with nogil:
            tree.joins = self.reduced_joins
            if self.core.count == 1:
                join(tree, self.reducer.piece[0], self.finished)
            elif self.core.count:
                join(tree, self.reducer.graft(&self.best.tree), self.finished)
            assert tree.joins == self.leaves.count - 1
            write_program(self.arena, tree, &program[0])
            survey(
                self.arena, &self.leaves, &program[0], &self.growth, self.terminal,
                &interior_at[0], &cost,
            )
            if self.leaves.traits != NULL and cost.width <= WIDEST:
                survey_ways(self.arena, &self.leaves, &self.growth, tree, &cost)
        return cost.width, cost.pairs, cost.operations, cost.rows, cost.entries, self.planar
