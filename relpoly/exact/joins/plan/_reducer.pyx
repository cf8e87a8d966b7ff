"""Joins the pendant, series and parallel pieces, which have at most two boundary nodes.

That finishes any series-parallel graph in linear time. The pieces that remain are the leaves of
the *core*. A leaf with a switch always remains.
"""

cimport cython

from relpoly.graphs._containers cimport (
    add_edge,
    find_edge,
    free_adjacency,
    init_adjacency,
    remove_node,
)

from ._trees cimport Traits, init_tree, join, variables_of


cdef inline bint has_switch(const Leaves* leaves, int leaf) noexcept nogil:
    return leaves.switch_of != NULL and leaves.switch_of[leaf] >= 0


@cython.final
cdef class Reducer:
    def __cinit__(self, Arena arena not None):
        self.arena = arena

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

    cdef int reduce(self, const Leaves* leaves) except -2 nogil:
        cdef int n = leaves.variables, finished = -1, waiting = 0, v, i, count, piece
        cdef int links[2]
        cdef int near[3]
        cdef int* stack = <int*>self.arena.take(3 * <size_t>n * sizeof(int))
        cdef int* degree
        init_tree(self.arena, &self.tree, leaves.count)
        init_adjacency(self.arena, &self.adjacency, n, leaves.count)
        self.piece = <int*>self.arena.take((leaves.count + <size_t>n) * sizeof(int))
        self.hanging = <int*>self.arena.take(n * sizeof(int))
        self.held = <char*>self.arena.take_zeros(n)
        degree = self.adjacency.degree
        for v in range(n):
            self.hanging[v] = -1
            stack[v] = v
        for i in range(leaves.count):
            if has_switch(leaves, i):
                self.switched += 1
                for v in range(variables_of(leaves, i, near)):
                    self.held[near[v]] = True
            else:
                self.add(leaves.ends[2 * i], leaves.ends[2 * i + 1], i)
            self.arena.tick(100)
        waiting = n
        while waiting:
            waiting -= 1
            v = stack[waiting]
            if not 0 <= degree[v] <= 2 or v == leaves.pinned or self.held[v]:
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
        if leaves.pinned >= 0 and degree[leaves.pinned] == 0 and not self.held[leaves.pinned]:
            finished = join(&self.tree, finished, self.hanging[leaves.pinned])
        self.arena.give(stack)
        return finished

    cdef int find_core(self, const Leaves* leaves, Leaves* core) except -1 nogil:
        cdef size_t room = <size_t>self.adjacency.edges + self.switched
        cdef int* ends = <int*>self.arena.take(3 * room * sizeof(int))
        cdef int* switch_of = ends + 2 * room
        cdef int* number = <int*>self.arena.take(leaves.variables * sizeof(int))
        cdef int u, v, edge, leaf
        self.number = number
        core[0] = Leaves(0, 0, 0, ends, NULL, -1, NULL)
        if self.switched:
            core.switch_of = switch_of
        for v in range(leaves.variables):
            number[v] = core.variables if self.held[v] or self.adjacency.degree[v] > 0 else -1
            core.variables += number[v] >= 0
            core.nodes += number[v] >= 0 and v < leaves.nodes
        if leaves.pinned >= 0:
            core.pinned = number[leaves.pinned]
        for edge in range(self.adjacency.edges):
            u, v = self.adjacency.links[2 * edge].node, self.adjacency.links[2 * edge + 1].node
            if min(number[u], number[v]) >= 0:
                ends[2 * core.count], ends[2 * core.count + 1] = number[u], number[v]
                switch_of[core.count] = -1
                self.piece[core.count] = self.with_hanging(self.piece[edge], u, v)
                core.count += 1
        for leaf in range(leaves.count if self.switched else 0):
            if has_switch(leaves, leaf):
                u, v = leaves.ends[2 * leaf], leaves.ends[2 * leaf + 1]
                ends[2 * core.count], ends[2 * core.count + 1] = number[u], number[v]
                switch_of[core.count] = number[leaves.switch_of[leaf]]
                self.piece[core.count] = self.with_hanging(leaf, u, v)
                core.count += 1
        free_adjacency(self.arena, &self.adjacency)
        return 0 if leaves.traits == NULL else self.find_traits(leaves, core)

    cdef int find_traits(self, const Leaves* leaves, Leaves* core) except -1 nogil:
        # Each leaf of the core sums up those that it is made of.
        cdef int pieces = leaves.count + self.tree.joins, piece, side, end, leaf
        cdef int* owner = <int*>self.arena.take(pieces * sizeof(int))
        cdef Traits* traits = <Traits*>self.arena.take_zeros(core.count * sizeof(Traits))
        for piece in range(pieces):
            owner[piece] = -1
        for leaf in range(core.count):
            owner[self.piece[leaf]] = leaf
        for piece in range(pieces - 1, -1, -1):
            leaf = owner[piece]
            if leaf < 0:
                continue
            if piece >= leaves.count:
                for side in range(2):
                    owner[self.tree.children[2 * (piece - leaves.count) + side]] = leaf
                continue
            traits[leaf].arcs = min(traits[leaf].arcs + leaves.traits[piece].arcs, 2)
            traits[leaf].terminals |= leaves.traits[piece].terminals > 0
            for side in range(2):
                for end in range(2):
                    if self.number[leaves.ends[2 * piece + side]] == core.ends[2 * leaf + end]:
                        traits[leaf].ways[end] |= leaves.traits[piece].ways[side]
        core.traits = traits
        self.arena.give(owner)
        return 0

    cdef int with_hanging(self, int piece, int u, int v) noexcept nogil:
        # The first leaf of the core at a node takes what hangs from that node.
        piece, self.hanging[u] = join(&self.tree, piece, self.hanging[u]), -1
        piece, self.hanging[v] = join(&self.tree, piece, self.hanging[v]), -1
        return piece

    cdef int graft(self, const Tree* core) noexcept nogil:
        cdef int offset = self.tree.leaves + self.tree.joins - core.leaves, i, child
        for i in range(2 * core.joins):
            child = core.children[i]
            self.tree.children[2 * self.tree.joins + i] = (
                self.piece[child] if child < core.leaves else child + offset
            )
        self.tree.joins += core.joins
        return self.tree.leaves + self.tree.joins - 1
