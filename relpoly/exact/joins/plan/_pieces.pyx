"""Lists the boundaries of a tree's pieces, and estimates their rows with one-way links.

With one-way links the width says little. A node of the boundary is a *sender* if an arc leads to
it from outside the piece and from it into the piece, and a *receiver* if it is the other way round.
A row relates the senders to the receivers. A sweep with the direction of the arcs has one sender,
the root, and so only 2 ** width rows. `growth.of_relations` gives the estimate.
"""

from ._trees cimport BOOSTS, IN, INSIDE, OUT, OUTSIDE, Traits, variables_of


cdef int find_boundaries(
    Arena arena, const Leaves* leaves, const Tree* tree, Piece* pieces, int* order
) except -1 nogil:
    # Also fills `order` with the pieces, parents first.
    # A node is on a piece's boundary unless all of its leaves lie in the piece's own stretch
    # of a walk through the tree.
    cdef int m = leaves.count, n = leaves.variables, count = 1, i, j, side, v, at
    cdef int* start = <int*>arena.take((2 * <size_t>m + 3 * <size_t>n) * sizeof(int))
    cdef int* first = start + 2 * m
    cdef int* last = first + n
    cdef int* listed = last + n
    cdef const int* children
    cdef Piece* piece
    cdef Piece* child

    order[0] = 2 * m - 2
    for i in range(2 * m - 1):
        if order[i] >= m:
            children = tree.children + 2 * (order[i] - m)
            order[count], order[count + 1] = children[0], children[1]
            count += 2
    for i in range(2 * m - 2, -1, -1):
        pieces[order[i]].leaves = 1
        if order[i] >= m:
            children = tree.children + 2 * (order[i] - m)
            pieces[order[i]].leaves = pieces[children[0]].leaves + pieces[children[1]].leaves
    for v in range(n):
        first[v], last[v], listed[v] = m, m if v == leaves.pinned else 0, -1
    start[2 * m - 2] = 0
    for i in range(2 * m - 1):
        at = order[i]
        if at >= m:
            children = tree.children + 2 * (at - m)
            start[children[0]] = start[at]
            start[children[1]] = start[at] + pieces[children[0]].leaves
        else:
            pieces[at].width = variables_of(leaves, at, pieces[at].boundary)
            for side in range(pieces[at].width):
                v = pieces[at].boundary[side]
                first[v], last[v] = min(first[v], start[at]), max(last[v], start[at])
    for i in range(2 * m - 2, -1, -1):
        at = order[i]
        piece = &pieces[at]
        piece.width = piece.width if at < m else 0
        for side in range(0 if at < m else 2):
            child = &pieces[tree.children[2 * (at - m) + side]]
            for j in range(child.width):
                v = child.boundary[j]
                if listed[v] != at and (
                    first[v] < start[at] or last[v] >= start[at] + piece.leaves
                ):
                    listed[v] = at
                    piece.boundary[piece.width] = v
                    piece.width += 1
        arena.tick(20 + 10 * piece.width)
    arena.give(start)
    return 0


cdef inline void note(const Piece* piece, int bits, int shift, uint8_t* scratch) noexcept nogil:
    cdef int i
    for i in range(piece.width):
        scratch[piece.boundary[i]] |= (piece.ways[i] & bits) << shift


cdef inline void erase(const Piece* piece, uint8_t* scratch) noexcept nogil:
    cdef int i
    for i in range(piece.width):
        scratch[piece.boundary[i]] = 0


cdef inline void read_ways(Piece* piece, const uint8_t* scratch) noexcept nogil:
    cdef int i
    for i in range(piece.width):
        piece.ways[i] = scratch[piece.boundary[i]]


cdef void find_ways(
    Piece* piece, const Piece* a, const Piece* b, const Piece* sibling, const Piece* parent,
    uint8_t* scratch
) noexcept nogil:
    piece.arcs, piece.terminals = a.arcs + b.arcs, a.terminals + b.terminals
    note(a, INSIDE, 0, scratch)
    note(b, INSIDE, 0, scratch)
    if parent != NULL:
        note(sibling, INSIDE, OUTSIDE, scratch)
        note(parent, INSIDE << OUTSIDE, 0, scratch)
    read_ways(piece, scratch)
    erase(a, scratch)
    erase(b, scratch)
    if parent != NULL:  # whose boundary lies within those of the others
        erase(sibling, scratch)


cdef int find_all_ways(
    Arena arena, const Leaves* leaves, const Tree* tree, Piece* pieces, const int* order
) except -1 nogil:
    # The arcs inside each piece go up the tree, and then those outside it come down.
    cdef uint8_t* scratch = <uint8_t*>arena.take_zeros(leaves.variables)
    cdef const int* children
    cdef Traits traits
    cdef Piece* piece
    cdef int m = leaves.count, i, j
    for i in range(2 * m - 2, -1, -1):
        piece = &pieces[order[i]]
        if order[i] < m:
            traits = leaves.traits[order[i]]
            piece.arcs, piece.terminals = traits.arcs, traits.terminals
            for j in range(piece.width):
                piece.ways[j] = traits.ways[j] if piece.boundary[j] < leaves.nodes else 0
        else:
            children = tree.children + 2 * (order[i] - m)
            find_ways(piece, &pieces[children[0]], &pieces[children[1]], NULL, NULL, scratch)
    for i in range(2 * m - 1):
        children = tree.children + 2 * (order[i] - m)
        for j in range(2 if order[i] >= m else 0):
            piece = &pieces[children[j]]
            note(piece, INSIDE, 0, scratch)
            note(&pieces[children[1 - j]], INSIDE, OUTSIDE, scratch)
            note(&pieces[order[i]], INSIDE << OUTSIDE, 0, scratch)
            read_ways(piece, scratch)
            erase(piece, scratch)
            erase(&pieces[children[1 - j]], scratch)
        arena.tick(200)
    arena.give(scratch)
    return 0


cdef Piece* list_pieces(
    Arena arena, const Leaves* leaves, const Growth* growth, const Tree* tree, int room
) except NULL nogil:
    cdef size_t m = leaves.count, slots = (room + 3) * m, j, at
    cdef Piece* pieces = <Piece*>arena.take(2 * m * sizeof(Piece) + slots * (sizeof(int) + 1))
    cdef int* boundaries = <int*>(pieces + 2 * m)
    cdef int* order = <int*>arena.take(2 * m * sizeof(int))
    for j in range(2 * m - 1):
        at = 3 * j if j < m else 3 * m + room * (j - m)
        pieces[j].boundary, pieces[j].ways = boundaries + at, <uint8_t*>(boundaries + slots) + at
    find_boundaries(arena, leaves, tree, pieces, order)
    if leaves.traits != NULL:
        find_all_ways(arena, leaves, tree, pieces, order)
    for j in range(2 * m - 1):
        estimate(leaves, growth, &pieces[j])
    arena.give(order)
    return pieces


cdef inline double related(
    const Growth* growth, const Piece* piece, int senders, int receivers, int both
) noexcept nogil:
    cdef int fewer = min(senders, receivers)
    cdef double rows = growth.rows[fewer]
    rows *= growth.boost[fewer * BOOSTS + min(piece.arcs, BOOSTS - 1)]
    for _ in range(senders + receivers - both - fewer):
        rows *= growth.spread
    if growth.agreement < 1:  # each guess at a node can double them, as an edge can
        return bounded(rows, piece.leaves + piece.arcs + 2 * piece.width, piece)
    return bounded(rows, piece.leaves + piece.arcs, piece)


cdef void estimate_one_way(const Leaves* leaves, const Growth* growth, Piece* piece) noexcept nogil:
    cdef int senders = 0, receivers = min(piece.terminals, growth.needs), both = 0, i, v, ways
    cdef bint sends, receives
    for i in range(piece.width):
        v, ways = piece.boundary[i], piece.ways[i]
        sends = ways & OUT and (ways >> OUTSIDE & IN or v == leaves.pinned)
        receives = ways & IN and (ways >> OUTSIDE & OUT or not growth.needs)
        senders, receivers, both = senders + sends, receivers + receives, both + sends * receives
    piece.rows = piece.plain_rows = related(growth, piece, senders, receivers, both)
    if growth.token:
        piece.rows += related(growth, piece, senders, receivers + 1, both)


cdef double agreement(
    const Leaves* leaves, const Growth* growth, const Piece* a, const Piece* b
) noexcept nogil:
    # The share of row pairs that agree on what both pieces hold.
    cdef double share = 1, factor
    cdef int i, j
    for i in range(a.width):
        factor = growth.agreement if leaves.traits != NULL else 1
        if a.boundary[i] >= leaves.nodes:
            factor = 0.5
        for j in range(b.width if factor != 1 else 0):
            if a.boundary[i] == b.boundary[j]:
                share *= factor
    return share


cdef int survey_ways(
    Arena arena, const Leaves* leaves, const Growth* growth, const Tree* tree, Survey* result
) except -1 nogil:
    cdef Piece* pieces = list_pieces(arena, leaves, growth, tree, result.width)
    cdef Piece* a
    cdef Piece* b
    cdef Piece* out
    cdef double pairs
    cdef int j
    result.pairs = result.rows = result.entries = 0
    for j in range(tree.joins):
        a, b = &pieces[tree.children[2 * j]], &pieces[tree.children[2 * j + 1]]
        out, pairs = &pieces[tree.leaves + j], pairs_of(leaves, growth, a, b)
        result.pairs += pairs
        result.rows = max(result.rows, out.rows)
        result.entries = max(result.entries, a.rows + b.rows + out.rows)
    result.operations = result.pairs
    arena.give(pieces)
    return 0
