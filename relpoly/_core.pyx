"""Depth-first deletion–contraction on adjacency arrays.

The search folds a connected graph into its root: the result is one piece (see
``exact/classical/piece_states.py``). Each minor is first reduced. If it then has several blocks,
each is folded into the cut node that it hangs from, the outermost first. If it is one block, its
piece is the sum over the branches of a pivot edge. That edge stands for a whole series-parallel
network, so branching on it is branching on a whole chain.

Only the minors on the way to the current one are kept, on a stack of frames.
"""

cimport cython
from libc.math cimport ldexp
from libc.stdint cimport int64_t

from relpoly.exact.classical._minor cimport Block, Minor
from relpoly.exact.classical._pieces cimport (
    CONTRACT,
    DELETE,
    DELETE_MARKED,
    DELETE_UNMARKED,
    JOINED_STATES,
    MARKED,
    MARKED_NODE,
    NEAR_MARKED_STATES,
    NO_PIECE,
    PARALLEL,
    PLAIN_NODE,
    IntegerPieces,
    Pieces,
)
from relpoly.runtime._arena cimport Arena

cdef enum:
    WHOLE_BLOCK = -1  # the only branch of a block that has no pivot
    EDGES_PER_REPORT = 100000


cdef struct Edge:
    int near, far, piece


cdef struct Frame:  # a reduced minor, whose arrays lie on the stack from `start` on
    size_t start    # n node pieces, then m edges, then the blocks
    int n, m, block_count
    int block       # the one that is being folded
    int pivot       # an edge, or -1
    int[3] branches
    int branch_count, branch
    int total       # the sum over the finished branches of the block, or NO_PIECE
    double share    # of the whole search, for each unit of `effort`


cdef inline double effort(int edges) noexcept nogil:
    """A rough guess at the cost of a block, to compare it with the others of its minor.

    It doubles with every three edges. The cap keeps sums of such guesses finite.
    """
    return ldexp(1.0, min(edges // 3, 100))


@cython.final
cdef class Search:
    cdef Pieces pieces
    cdef Arena arena
    cdef Minor minor
    cdef bint k_terminal, satyanarayana_chang
    cdef Frame* frames
    cdef int depth
    cdef int* stack
    cdef size_t used
    cdef int* renumbered  # a frame's node in the minor that is being built; -1 between uses
    cdef int64_t leaves, until_report
    cdef double done
    cdef object report

    cdef inline int* nodes(self, const Frame* frame) noexcept nogil:
        return self.stack + frame.start

    cdef inline Edge* edges(self, const Frame* frame) noexcept nogil:
        return <Edge*>(self.nodes(frame) + frame.n)

    cdef inline Block* blocks(self, const Frame* frame) noexcept nogil:
        return <Block*>(self.edges(frame) + frame.m)

    cdef inline int block_start(self, const Frame* frame, int block) noexcept nogil:
        return self.blocks(frame)[block - 1].end if block else 0

    cdef inline bint is_terminal(self, int piece) noexcept nogil:
        """Whether a node is marked in every state, so that a further mark changes nothing."""
        return self.k_terminal and self.pieces.states(piece) == 1 << MARKED

    cdef int run(self) except -1 nogil:
        """Fold the graph in `minor`, and return the piece."""
        cdef Frame* frame
        cdef double share
        cdef int size, piece = self.descend(1.0)
        while self.depth:
            frame = &self.frames[self.depth - 1]
            if piece != NO_PIECE:
                if frame.total != NO_PIECE:
                    piece = self.pieces.add(frame.total, piece)
                frame.total = piece
            if frame.branch == frame.branch_count:
                piece = self.finish_block(frame)
                continue
            size = self.build_branch(frame)
            share = frame.share * effort(size) / frame.branch_count
            self.until_report -= size
            if self.until_report < 0:
                self.until_report = EDGES_PER_REPORT
                with gil:
                    self.report(self.done + share)
            piece = self.descend(share)
        return piece

    cdef int descend(self, double share) except -2 nogil:
        """Reduce `minor`. Return its piece if it is a leaf; else push a frame for it."""
        self.minor.reduce()
        if self.minor.alive > 1:
            self.push(share)
            return NO_PIECE
        self.leaves += 1
        self.done += share
        return self.minor.nodes[self.minor.root].piece

    cdef int push(self, double share) except -1 nogil:
        cdef int n = self.minor.size, m = self.minor.blocks[self.minor.block_count - 1].end
        cdef int block_count = 1 if self.satyanarayana_chang else self.minor.block_count
        cdef size_t size = n + 3 * <size_t>m + 2 * <size_t>block_count
        self.stack = <int*>self.arena.grow(
            self.stack, (self.used + size) * sizeof(int), self.used * sizeof(int)
        )
        self.frames = <Frame*>self.arena.grow(
            self.frames, (self.depth + 1) * sizeof(Frame), self.depth * sizeof(Frame)
        )
        cdef Frame* frame = &self.frames[self.depth]
        self.depth += 1
        frame.start = self.used
        self.used += size
        frame.n, frame.m, frame.block_count = n, m, block_count
        frame.block = frame.branch = 0
        frame.total = NO_PIECE

        cdef int i, half
        cdef Edge* edges = self.edges(frame)
        cdef Block* blocks = self.blocks(frame)
        for i in range(n):
            self.nodes(frame)[i] = self.minor.nodes[i].piece
        for i in range(m):
            half = self.minor.order[i]
            edges[i].near = self.minor.halves[half].node
            edges[i].far = self.minor.halves[half ^ 1].node
            edges[i].piece = self.minor.halves[half].piece
        cdef double total_effort = 0
        for i in range(block_count):  # a single block is the last one, stretched over all edges
            blocks[i] = self.minor.blocks[self.minor.block_count - block_count + i]
            total_effort += effort(blocks[i].end - self.block_start(frame, i))
        frame.share = share / total_effort

        if block_count > 1:
            frame.pivot = -1
            frame.branches[0] = WHOLE_BLOCK
            frame.branch_count = 1
        else:
            frame.pivot = (
                self.relevant_pivot(frame) if self.satyanarayana_chang else self.cheap_pivot(frame)
            )
            self.list_branches(frame)
        return 0

    cdef inline bint splits(self, const Frame* frame, int node, int piece) noexcept nogil:
        """Whether it matters, when an edge fails, if it leaves a mark with its near node."""
        return (
            self.pieces.states(piece) & NEAR_MARKED_STATES != 0
            and not self.is_terminal(self.nodes(frame)[node])
        )

    cdef int cheap_pivot(self, const Frame* frame) noexcept nogil:
        """An edge with only two branches if there is one, at a node of least degree."""
        cdef int i, best = 0
        cdef int64_t cost, least = 0
        cdef Edge edge
        for i in range(frame.m):
            edge = self.edges(frame)[i]
            cost = min(self.minor.nodes[edge.near].degree, self.minor.nodes[edge.far].degree)
            if self.splits(frame, edge.near, edge.piece):
                cost += frame.n * self.splits(frame, edge.far, edge.piece ^ 1)
            # Ties go to the late nodes, which keeps successive pivots close to each other.
            cost = cost * 2 * frame.n - edge.near - edge.far
            if i == 0 or cost < least:
                best, least = i, cost
        return best

    cdef int relevant_pivot(self, const Frame* frame) except -1 nogil:
        """Satyanarayana and Chang's rule. They prove that a reduced graph has such an edge."""
        cdef int i, half
        cdef Edge edge
        for i in range(frame.m):
            edge = self.edges(frame)[i]
            half = self.minor.nodes[edge.near].first
            while self.minor.halves[half ^ 1].node != edge.far:
                half = self.minor.halves[half].next
            if self.minor.stays_relevant(half):
                return i
        with gil:
            raise AssertionError("no pivot keeps every edge relevant")

    cdef void list_branches(self, Frame* frame) noexcept nogil:
        cdef Edge* edge = &self.edges(frame)[frame.pivot]
        cdef int states = self.pieces.states(edge.piece), count = 0
        cdef int* branches = frame.branches
        if self.splits(frame, edge.near, edge.piece):
            edge.near, edge.far, edge.piece = edge.far, edge.near, edge.piece ^ 1
        if self.splits(frame, edge.near, edge.piece):
            # The marks that the two ends get depend on each other, so fix those of one.
            branches[0], branches[1], count = DELETE_UNMARKED, DELETE_MARKED, 2
        elif states & ~JOINED_STATES:
            branches[0], count = DELETE, 1
        if states & JOINED_STATES or count == 0:
            branches[count] = CONTRACT
            count += 1
        frame.branch_count = count
        # In random order, the share done is a fair basis for a forecast (Knuth's estimate).
        cdef int first = self.minor.random_below(count)
        branches[0], branches[first] = branches[first], branches[0]

    cdef inline int place(self, const Frame* frame, int node) noexcept nogil:
        """The number of a frame's node in `minor`, which gets the node if it is new."""
        if self.renumbered[node] < 0:
            self.renumbered[node] = self.minor.add_node(self.pieces.retain(self.nodes(frame)[node]))
        return self.renumbered[node]

    cdef int build_branch(self, Frame* frame) except -1 nogil:
        """Put the frame's next branch in `minor`. Returns the number of edges in the block."""
        cdef int branch = frame.branches[frame.branch]
        cdef int start = self.block_start(frame, frame.block), i, near, far
        cdef Block block = self.blocks(frame)[frame.block]
        cdef const int* nodes = self.nodes(frame)
        cdef const Edge* edges = self.edges(frame)
        cdef Edge pivot
        frame.branch += 1
        self.minor.clear()
        # The top's own piece is multiplied in once, after the branches are summed.
        self.renumbered[block.top] = self.minor.add_node(
            self.pieces.retain(MARKED_NODE if self.is_terminal(nodes[block.top]) else PLAIN_NODE)
        )
        if branch != WHOLE_BLOCK:
            pivot = edges[frame.pivot]
            if branch == CONTRACT:
                if pivot.far == block.top:
                    pivot.near, pivot.far = pivot.far, pivot.near
                self.renumbered[pivot.far] = self.place(frame, pivot.near)
            near, far = self.place(frame, pivot.near), self.place(frame, pivot.far)
            self.minor.absorb(far, branch, self.pieces.retain(pivot.piece))
            if branch == CONTRACT:
                self.minor.absorb(near, PARALLEL, self.pieces.retain(nodes[pivot.far]))
            elif branch == DELETE_MARKED:
                self.minor.absorb(near, PARALLEL, self.pieces.retain(MARKED_NODE))
        for i in range(start, block.end):
            if i != frame.pivot:
                near, far = self.place(frame, edges[i].near), self.place(frame, edges[i].far)
                self.minor.link(i - start, near, far, self.pieces.retain(edges[i].piece))
        for i in range(start, block.end):
            self.renumbered[edges[i].near] = self.renumbered[edges[i].far] = -1
        self.arena.tick(30 * <int64_t>(block.end - start))
        return block.end - start

    cdef int finish_block(self, Frame* frame) except -2 nogil:
        """Give a block's sum to its top. After the last, pop the frame and return its piece."""
        cdef Block block = self.blocks(frame)[frame.block]
        cdef int* nodes = self.nodes(frame)
        cdef int i, side, node
        cdef Edge edge
        for i in range(self.block_start(frame, frame.block), block.end):
            edge = self.edges(frame)[i]
            self.pieces.release(edge.piece)
            for side in range(2):
                node = edge.far if side else edge.near
                if node != block.top and nodes[node] != NO_PIECE:
                    self.pieces.release(nodes[node])
                    nodes[node] = NO_PIECE
        nodes[block.top] = self.pieces.combine(PARALLEL, nodes[block.top], frame.total)
        frame.total = NO_PIECE
        frame.branch = 0
        frame.block += 1
        if frame.block < frame.block_count:
            return NO_PIECE
        self.depth -= 1
        self.used = frame.start
        return nodes[block.top]


def factor(
    Pieces pieces,
    const int[::1] nodes,
    const int[:, ::1] ends,
    const int[::1] edges,
    int root,
    *,
    bint all_terminal,
    bint k_terminal,
    bint satyanarayana_chang,
    report,
):
    """Fold a connected graph into `root`. Returns that piece, and the leaves of the search.

    `nodes` and `edges` hold pieces. `report` is given the share done from time to time.
    """
    cdef int n = nodes.shape[0], m = edges.shape[0], i, piece
    cdef Minor minor = Minor(pieces, n, m, all_terminal, satyanarayana_chang)
    cdef Search search = Search()
    search.pieces, search.arena, search.minor = pieces, pieces.arena, minor
    search.k_terminal, search.satyanarayana_chang = k_terminal, satyanarayana_chang
    search.report, search.until_report = report, EDGES_PER_REPORT
    search.renumbered = <int*>pieces.arena.take(n * sizeof(int))
    for i in range(n):
        search.renumbered[i] = -1
        minor.add_node(pieces.retain(nodes[i]))
    minor.root = 0 if all_terminal else root
    for i in range(m):
        minor.link(i, ends[i, 0], ends[i, 1], pieces.retain(edges[i]))
    if isinstance(pieces, IntegerPieces):  # taking the GIL for each product would be slower
        piece = search.run()
    else:
        with nogil:
            piece = search.run()
    return piece, search.leaves
