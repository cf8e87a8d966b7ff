"""Joins the pendant, series and parallel pieces, which have at most two boundary nodes.

That finishes any series-parallel graph in linear time. The pieces that remain are the leaves of
the *core*. A leaf with a switch always remains.
"""

cimport cython

from relpoly.graphs._containers cimport free_adjacency
from relpoly.runtime._arena cimport Arena

from ._trees cimport Traits, init_tree, join, variables_of


cdef inline bint has_switch(const Leaves* leaves, int leaf) noexcept nogil:
    return leaves.switch_of != NULL and leaves.switch_of[leaf] >= 0


@cython.final
cdef class Reducer(Reduction):
    def __cinit__(self, Arena arena not None):
        self.arena = arena

    cdef int parallel(self, int a, int b) except -1 nogil:
        return join(&self.tree, a, b)

    cdef int series(self, int a, int v, int b) except -1 nogil:
        return join(&self.tree, join(&self.tree, self.hanging[v], a), b)

    cdef int pendant(self, int piece, int v, int anchor) except -1 nogil:
        return self.loop(join(&self.tree, self.hanging[v], piece), anchor)

    cdef int loop(self, int piece, int v) except -1 nogil:
        self.hanging[v] = join(&self.tree, self.hanging[v], piece)
        return 0

    cdef int reduce(self, const Leaves* leaves) except -2 nogil:
        cdef int n = leaves.variables, finished = -1, v, i
        cdef int near[3]
        init_tree(self.arena, &self.tree, leaves.count)
        self.open(n, leaves.count)
        self.hanging = <int*>self.arena.take(n * sizeof(int))
        for v in range(n):
            self.hanging[v], self.waiting[v] = -1, v
        for i in range(leaves.count):
            if has_switch(leaves, i):
                self.switched += 1
                for v in range(variables_of(leaves, i, near)):
                    self.held[near[v]] = True
            else:
                self.link(leaves.ends[2 * i], leaves.ends[2 * i + 1], i)
        if leaves.pinned >= 0:
            self.held[leaves.pinned] += 1
        self.shrink(n, True)
        if leaves.pinned >= 0:
            self.held[leaves.pinned] -= 1
        for v in range(n):
            if self.graph.degree[v] == 0 and not self.held[v]:
                finished = join(&self.tree, finished, self.hanging[v])
        self.arena.give(self.waiting)
        return finished

    cdef int find_core(self, const Leaves* leaves, Leaves* core) except -1 nogil:
        cdef size_t room = <size_t>self.graph.edges + self.switched
        cdef int* ends = <int*>self.arena.take(3 * room * sizeof(int))
        cdef int* switch_of = ends + 2 * room
        cdef int* number = <int*>self.arena.take(leaves.variables * sizeof(int))
        cdef int u, v, edge, leaf
        self.number = number
        core[0] = Leaves(0, 0, 0, ends, NULL, -1, NULL)
        if self.switched:
            core.switch_of = switch_of
        for v in range(leaves.variables):
            number[v] = core.variables if self.held[v] or self.graph.degree[v] > 0 else -1
            core.variables += number[v] >= 0
            core.nodes += number[v] >= 0 and v < leaves.nodes
        if leaves.pinned >= 0:
            core.pinned = number[leaves.pinned]
        for edge in range(self.graph.edges):
            u, v = self.graph.links[2 * edge].node, self.graph.links[2 * edge + 1].node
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
        free_adjacency(self.arena, &self.graph)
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
