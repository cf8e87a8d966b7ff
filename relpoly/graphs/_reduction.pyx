"""Pendant, series and parallel reductions: for the join planner, and for pieces in Python."""

cimport cython

from ._containers cimport add_edge, find_edge, first_links, init_adjacency, remove_node


cdef class Reduction:
    cdef int open(self, int nodes, int edges) except -1 nogil:
        self.held = <char*>self.arena.take_zeros(nodes)
        self.waiting = <int*>self.arena.take(3 * <size_t>nodes * sizeof(int))
        self.piece = <int*>self.arena.take((edges + <size_t>nodes) * sizeof(int))
        return init_adjacency(self.arena, &self.graph, nodes, edges)

    cdef int link(self, int u, int v, int piece) except -1 nogil:
        cdef size_t size = self.graph.edges * sizeof(int)
        cdef int edge
        self.arena.tick(100)
        if u == v:
            return self.loop(piece, u)
        edge = find_edge(&self.graph, u, v)
        if edge >= 0:
            piece = self.parallel(self.piece[edge], piece)
        else:
            self.piece = <int*>self.arena.grow(self.piece, size + sizeof(int), size)
            edge = add_edge(self.arena, &self.graph, u, v)
        self.piece[edge] = piece
        return 0

    cdef int shrink(self, int count, bint depth_first) except -1 nogil:
        cdef size_t first = 0, end = count
        cdef int links[2]
        cdef int v, degree, older, newer, piece
        while first < end:
            if depth_first:
                end -= 1
                v = self.waiting[end]
            else:
                v = self.waiting[first]
                first += 1
            if self.held[v] or not 1 <= self.graph.degree[v] <= 2:
                continue
            degree = remove_node(&self.graph, v, links)
            newer, older = self.graph.links[links[0]].node, self.graph.links[links[degree - 1]].node
            piece = self.piece[links[0] >> 1]
            if degree == 1:
                self.pendant(piece, v, newer)
            else:
                self.link(newer, older, self.series(piece, v, self.piece[links[1] >> 1]))
            # Either way, the neighbour on the older edge comes up first.
            self.waiting[end] = newer if depth_first else older
            self.waiting[end + degree - 1] = older if depth_first else newer
            end += degree
            self.arena.tick(100)
        return 0

    cdef int parallel(self, int a, int b) except -1 nogil:
        raise NotImplementedError

    cdef int series(self, int a, int v, int b) except -1 nogil:
        raise NotImplementedError

    cdef int pendant(self, int piece, int v, int anchor) except -1 nogil:
        raise NotImplementedError

    cdef int loop(self, int piece, int v) except -1 nogil:
        raise NotImplementedError


@cython.final
cdef class PieceGraph(Reduction):
    """Its nodes are any distinct integers, and its pieces whatever ``algebra`` combines."""

    cdef object algebra, check
    cdef list labels, pieces
    cdef dict number

    def __init__(self, Arena arena not None, algebra, nodes, edges):
        self.arena, self.algebra, self.check = arena, algebra, arena.budget.check
        self.labels, self.number, self.pieces = list(nodes), {}, []
        self.open(len(self.labels), len(edges))
        for label in self.labels:
            self.number[label] = len(self.number)
            arena.tick(100)
        for u, v, piece in edges:
            self.add(u, v, piece)

    cpdef add(self, u, v, piece):
        self.pieces.append(piece)
        self.link(self.number[u], self.number[v], len(self.pieces) - 1)

    def reduce(self, nodes):
        """Take out nodes with one or two neighbours, starting from some distinct ``nodes``."""
        cdef int count = 0
        for label in nodes[: len(self.labels)]:
            self.waiting[count] = self.number[label]
            count += 1
        self.shrink(count, False)

    def degree(self, label):
        """The number of neighbours, or -1 for a node that has left."""
        return self.graph.degree[<int>self.number[label]]

    def star(self, label, int most):
        """The pieces at a node by neighbour, oldest first, and at ``most`` so many."""
        cdef int count = first_links(&self.graph, self.number[label], most, self.waiting), link
        cdef dict found = {}
        while count:
            count -= 1
            link = self.waiting[count]
            found[self.labels[self.graph.links[link].node]] = self.pieces[self.piece[link >> 1]]
        return found

    def remove(self, label):
        """Take out a node, and return its star."""
        star = self.star(label, len(self.labels))
        for i in range(remove_node(&self.graph, self.number[label], self.waiting)):
            self._take(self.piece[self.waiting[i] >> 1])
        return star

    def nodes(self):
        return [self.labels[v] for v in range(len(self.labels)) if self.graph.degree[v] >= 0]

    def edges(self):
        """``(u, v, piece)`` for each, oldest first."""
        cdef int edge, u, v
        found = []
        for edge in range(self.graph.edges):
            v, u = self.graph.links[2 * edge].node, self.graph.links[2 * edge + 1].node
            if min(self.graph.degree[u], self.graph.degree[v]) >= 0:
                found.append((self.labels[u], self.labels[v], self.pieces[self.piece[edge]]))
            self.arena.tick(200)
        return found

    cdef _take(self, int piece):
        # A piece can be large, so none is kept once it is used. Its use can take long too.
        self.check()
        found, self.pieces[piece] = self.pieces[piece], None
        return found

    cdef int parallel(self, int a, int b) except -1 with gil:
        self.pieces[a] = self.algebra.parallel(self.pieces[a], self._take(b))
        return a

    cdef int series(self, int a, int v, int b) except -1 with gil:
        self.pieces[a] = self.algebra.series(self.pieces[a], self._take(b))
        return a

    cdef int pendant(self, int piece, int v, int anchor) except -1 with gil:
        self.algebra.bridge(self._take(piece))
        return 0

    cdef int loop(self, int piece, int v) except -1 with gil:
        self.algebra.loop(self._take(piece))
        return 0
