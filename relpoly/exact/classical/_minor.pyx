"""A minor on adjacency arrays, and the reductions that shrink it without branching."""

cimport cython

from ._pieces cimport HANG, NO_PIECE, PARALLEL, SERIES, UNMARKED_STATES, Pieces


@cython.final
cdef class Minor:
    def __init__(self, Pieces pieces, size_t n, size_t m, bint all_terminal, bint plain_series):
        """Room for any minor of a graph with n nodes and m edges."""
        self.pieces = pieces
        self.all_terminal = all_terminal
        self.plain_series = plain_series
        self.nodes = <Node*>pieces.arena.take(n * sizeof(Node))
        self.halves = <Half*>pieces.arena.take(2 * m * sizeof(Half))
        self.queue = <int*>pieces.arena.take(n * sizeof(int))
        self.pending = <int*>pieces.arena.take((n + m) * sizeof(int))
        self.blocks = <Block*>pieces.arena.take(n * sizeof(Block))
        self.order = <int*>pieces.arena.take(m * sizeof(int))
        self.idle = <int*>pieces.arena.take(m * sizeof(int))

    cdef void clear(self) noexcept nogil:
        self.size = self.alive = self.queued = self.root = 0

    cdef int add_node(self, int piece) noexcept nogil:
        cdef Node* node = &self.nodes[self.size]
        node.piece = piece
        node.degree = 0
        node.first = -1
        node.queued = False
        self.size += 1
        self.alive += 1
        return self.size - 1

    cdef int link(self, int edge, int u, int v, int piece) except -1 nogil:
        """Add an edge. A loop goes into its node, and a parallel edge into its twin."""
        if u == v:
            return self.absorb(u, PARALLEL, piece)
        if self.nodes[v].degree < self.nodes[u].degree:
            u, v, piece = v, u, piece ^ 1
        cdef int half = self.nodes[u].first, scanned = 0, side
        while half >= 0 and self.halves[half ^ 1].node != v:
            half = self.halves[half].next
            scanned += 1
        if scanned > 64:
            self.pieces.arena.tick(5 * scanned)
        if half >= 0:  # relinking it puts it first, where the next twin finds it at once
            piece = self.pieces.combine(PARALLEL, self._unlink(half), piece)
        cdef Node* node
        for side in range(2):
            half = 2 * edge + side
            node = &self.nodes[v if side else u]
            self.halves[half].node = v if side else u
            self.halves[half].piece = piece ^ side
            self.halves[half].next = node.first
            self.halves[half].previous = -1
            if node.first >= 0:
                self.halves[node.first].previous = half
            node.first = half
            node.degree += 1
        return 0

    cdef int _unlink(self, int half) noexcept nogil:
        """Remove an edge, and return its piece as seen from `half`."""
        cdef Half* end
        cdef int side
        for side in range(2):
            end = &self.halves[half ^ side]
            if end.previous >= 0:
                self.halves[end.previous].next = end.next
            else:
                self.nodes[end.node].first = end.next
            if end.next >= 0:
                self.halves[end.next].previous = end.previous
            self.nodes[end.node].degree -= 1
        return self.halves[half].piece

    cdef int absorb(self, int node, int operation, int piece) except -1 nogil:
        self.nodes[node].piece = self.pieces.combine(operation, self.nodes[node].piece, piece)
        return 0

    cdef bint has_marks(self, int piece) noexcept nogil:
        return self.all_terminal or self.pieces.states(piece) & ~UNMARKED_STATES != 0

    cdef int random_below(self, int limit) noexcept nogil:
        """The same sequence in every run: Knuth's linear congruential generator, from MMIX."""
        self.seed = self.seed * 6364136223846793005ULL + 1442695040888963407ULL
        return <int>((self.seed >> 32) * limit >> 32)

    cdef void _enqueue(self, int node) noexcept nogil:
        if self.nodes[node].degree <= 2 and not self.nodes[node].queued:
            self.nodes[node].queued = True
            self.queue[self.queued] = node
            self.queued += 1

    cdef int reduce(self) except -1 nogil:
        """Fold away all that needs no branching. Unless one node is left, find the blocks."""
        cdef int node, i
        while True:
            for node in range(self.size):
                if self.nodes[node].piece != NO_PIECE:
                    self._enqueue(node)
            while self.queued and self.alive > 1:
                # In random order a long chain multiplies numbers of like size, which is
                # far cheaper than growing one of them edge by edge.
                i = self.random_below(self.queued)
                node = self.queue[i]
                self.queued -= 1
                self.queue[i] = self.queue[self.queued]
                self.nodes[node].queued = False
                if self.all_terminal or node != self.root:
                    self._fold(node)
            while self.nodes[self.root].piece == NO_PIECE:
                self.root += 1
            if self.alive == 1:
                return 0
            self._find_blocks(-1)
            if self.idle_count == 0:
                return 0
            for i in range(self.idle_count):  # all of their states count, as for a loop
                self.absorb(self.root, PARALLEL, self._unlink(self.idle[i]))

    cdef int _fold(self, int v) except -1 nogil:
        """Remove a node of degree two or less."""
        cdef Node* node = &self.nodes[v]
        cdef int half = node.first, piece = node.piece, u, w
        if node.degree == 2 and self.plain_series and self.has_marks(piece):
            return 0
        node.piece = NO_PIECE
        self.alive -= 1
        if node.degree == 0:  # it had only irrelevant edges
            return self.absorb(self.root, PARALLEL, piece)
        u = self.halves[half ^ 1].node
        piece = self.pieces.combine(SERIES, self._unlink(half ^ 1), piece)
        if node.degree == 0:
            self.absorb(u, HANG, piece)
        else:
            half = node.first
            w = self.halves[half ^ 1].node
            self.link(half >> 1, u, w, self.pieces.combine(SERIES, piece, self._unlink(half)))
            self._enqueue(w)
        self._enqueue(u)
        return 0

    cdef int _find_blocks(self, int without) except -1 nogil:
        """Hopcroft and Tarjan's search, which ignores one edge. Returns the nodes reached.

        A block with no mark in it or below it is irrelevant, and goes to `idle`.
        """
        cdef int v, w, half, reached = 1, waiting = 0, listed = 0
        cdef Node* node
        cdef Node* other
        for v in range(self.size):
            node = &self.nodes[v]
            node.visit = 0
            node.cursor = node.first
            node.marks_below = node.piece != NO_PIECE and self.has_marks(node.piece)
        self.block_count = self.idle_count = 0
        v = self.root
        self.nodes[v].visit = self.nodes[v].low = 1
        self.nodes[v].entry = -1
        while True:
            node = &self.nodes[v]
            half = node.cursor
            if half >= 0:
                node.cursor = self.halves[half].next
                w = self.halves[half ^ 1].node
                other = &self.nodes[w]
                if half >> 1 == without or half ^ 1 == node.entry or other.visit > node.visit:
                    continue
                self.pending[waiting] = half
                waiting += 1
                if other.visit:
                    node.low = min(node.low, other.visit)
                else:
                    reached += 1
                    other.visit = other.low = reached
                    other.entry = half
                    v = w
                self.nodes[v].marks_below |= self.has_marks(self.halves[half].piece)
                continue
            if v == self.root:
                self.pieces.arena.tick(10 * self.size + 30 * (listed + self.idle_count))
                return reached
            v = self.halves[node.entry].node
            other = &self.nodes[v]
            other.low = min(other.low, node.low)
            other.marks_below |= node.marks_below
            if node.low < other.visit:
                continue
            while half != node.entry:
                waiting -= 1
                half = self.pending[waiting]
                if node.marks_below:
                    self.order[listed] = half
                    listed += 1
                else:
                    self.idle[self.idle_count] = half
                    self.idle_count += 1
            if node.marks_below:
                self.blocks[self.block_count].top = v
                self.blocks[self.block_count].end = listed
                self.block_count += 1

    cdef bint stays_relevant(self, int half) except -1 nogil:
        """Whether neither deleting nor contracting an edge leaves an irrelevant one.

        This overwrites the blocks.
        """
        if self._find_blocks(half >> 1) < self.alive or self.idle_count:
            return False
        # Contraction makes a cut node of the two ends, so each part between them needs a terminal.
        cdef int u = self.halves[half].node, v = self.halves[half ^ 1].node
        cdef int w, found = 0, done = 0
        for w in range(self.size):
            self.nodes[w].visit = w == u or w == v or self.nodes[w].piece == NO_PIECE
            if not self.nodes[w].visit and (w == self.root or self.has_marks(self.nodes[w].piece)):
                self.nodes[w].visit = True
                self.pending[found] = w
                found += 1
        while done < found:
            half = self.nodes[self.pending[done]].first
            done += 1
            while half >= 0:
                w = self.halves[half ^ 1].node
                if not self.nodes[w].visit:
                    self.nodes[w].visit = True
                    self.pending[found] = w
                    found += 1
                half = self.halves[half].next
        return found == self.alive - 2
