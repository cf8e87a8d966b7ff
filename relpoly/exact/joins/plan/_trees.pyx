"""Join trees, their postfix programs, and the estimate of what a program costs."""

from libc.math cimport pow
from libc.stdint cimport uint64_t
from libc.stdlib cimport qsort


cdef struct Piece:      # an entry of the survey's stack
    int start           # its first place in the program
    int width           # nodes and switches
    int switches
    int terminals       # inside it
    double rows
    double entries
    # Settled when the piece is next joined:
    int shared          # variables that both sides hold
    int shared_switches
    int due             # head of the list of variables that become interior


cdef int init_tree(Arena arena, Tree* tree, int leaves) except -1 nogil:
    tree.leaves = leaves
    tree.joins = 0
    tree.children = <int*>arena.take(2 * <size_t>leaves * sizeof(int))
    return 0


cdef int write_program(Arena arena, const Tree* tree, int* program) except -1 nogil:
    cdef int pieces = 2 * tree.leaves - 1, count = 1, i, piece, a, b
    cdef int* order = <int*>arena.take(3 * <size_t>pieces * sizeof(int))  # parents first
    cdef int* length = order + pieces
    cdef int* start = length + pieces
    cdef const int* children
    order[0] = pieces - 1
    for i in range(pieces):
        if order[i] >= tree.leaves:
            children = tree.children + 2 * (order[i] - tree.leaves)
            order[count], order[count + 1] = children[0], children[1]
            count += 2
    for i in range(pieces - 1, -1, -1):
        piece = order[i]
        length[piece] = 1
        if piece >= tree.leaves:
            children = tree.children + 2 * (piece - tree.leaves)
            length[piece] += length[children[0]] + length[children[1]]
    start[pieces - 1] = 0
    for i in range(pieces):
        piece = order[i]
        program[start[piece] + length[piece] - 1] = piece if piece < tree.leaves else JOIN
        if piece >= tree.leaves:
            children = tree.children + 2 * (piece - tree.leaves)
            a, b = children[0], children[1]
            if length[a] < length[b]:
                a, b = b, a
            start[a] = start[piece]
            start[b] = start[piece] + length[a]
    arena.give(order)
    return 0


cdef inline Piece* holder(Piece* top, int place) noexcept nogil:
    while top.start > place:
        top -= 1
    return top


cdef int survey(
    Arena arena, const Leaves* leaves, const int* program, const Growth* growth,
    const unsigned char* terminal, int* interior_at, Survey* result
) except -1 nogil:
    # Widths are counted without listing any boundary, so that a hopeless plan is cheap too.
    # Two leaves meet at the next join of the stack entry that holds the earlier one.
    cdef int n = leaves.variables, place, side, v, depth = 0, width, i
    cdef int* unseen = <int*>arena.take_zeros(4 * <size_t>n * sizeof(int))
    cdef int* first = unseen + n
    cdef int* latest = first + n
    cdef int* next_due = latest + n
    cdef int ends[3]
    cdef Piece stack[DEPTH]
    cdef Piece* top
    cdef Piece* other
    cdef double pairs, held

    result[0] = Survey(0, 0, 0, 0, 0)
    for i in range(leaves.count):
        for side in range(variables_of(leaves, i, ends)):
            unseen[ends[side]] += 1
    for v in range(n):
        first[v] = -1
    for place in range(2 * leaves.count - 1):
        if program[place] != JOIN:
            assert depth < DEPTH
            top = &stack[depth]
            depth += 1
            width = variables_of(leaves, program[place], ends)
            top[0] = Piece(place, width, 0, 0, 0, 0, 0, 0, -1)
            for side in range(width):
                v = ends[side]
                top.switches += v >= leaves.nodes
                if first[v] < 0:
                    first[v] = place
                else:
                    other = holder(top, latest[v])
                    other.shared += 1
                    other.shared_switches += v >= leaves.nodes
                latest[v] = place
                unseen[v] -= 1
                if unseen[v] == 0 and v != leaves.pinned:
                    other = holder(top, first[v])
                    next_due[v], other.due = other.due, v
            top.rows = top.entries = growth.rows[width - top.switches] + top.switches
        else:
            held = 0
            for i in range(depth):
                held += stack[i].entries
            depth -= 1
            top, other = &stack[depth - 1], &stack[depth]
            pairs = top.rows * other.rows
            if top.switches or other.switches:  # every setting of them is taken to occur
                pairs = max(pairs / doubled(1, top.shared_switches), top.rows, other.rows)
                pairs = max(pairs, doubled(1, top.switches + other.switches - top.shared_switches))
            if growth.agreement != 1:  # every set of failed nodes occurs, and has its rows
                pairs *= pow(growth.agreement, min(top.shared - top.shared_switches, <int>WIDTHS))
                width = min(top.width + other.width - top.shared, WIDTHS - 1)
                pairs = max(pairs, top.rows, other.rows, pow(2, width))
            width = min(max(top.width - top.switches, other.width - other.switches), WIDTHS - 1)
            result.pairs += pairs
            result.operations += pairs * growth.entries[width]
            top.width += other.width - top.shared
            top.switches += other.switches - top.shared_switches
            top.terminals += other.terminals
            for side in range(2):
                v = other.due if side else top.due
                while v >= 0:
                    top.width -= 1
                    top.switches -= v >= leaves.nodes
                    top.terminals += terminal != NULL and v < leaves.nodes and terminal[v] != 0
                    if interior_at != NULL:
                        interior_at[v] = place
                    v = next_due[v]
            width = min(top.width - top.switches, WIDTHS - 1)
            top.rows = growth.rows[min(top.terminals, MARKINGS - 1) * WIDTHS + width]
            top.rows = min(pairs, doubled(top.rows, top.switches))
            top.entries = top.rows * growth.entries[width]
            top.shared, top.shared_switches, top.due = 0, 0, -1
            result.rows = max(result.rows, top.rows)
            result.entries = max(result.entries, held + top.entries)
        result.width = max(result.width, top.width)
    if interior_at != NULL and leaves.pinned >= 0:
        interior_at[leaves.pinned] = 2 * leaves.count
    arena.give(unseen)
    arena.tick(50 * <long long>leaves.count)
    return 0


cdef int ascending(const void* a, const void* b) noexcept nogil:
    cdef uint64_t x = (<const uint64_t*>a)[0], y = (<const uint64_t*>b)[0]
    return (x > y) - (x < y)


cdef int tree_of_order(
    Arena arena, const Leaves* leaves, const int* order, Tree* tree
) except -1 nogil:
    cdef int m = leaves.count, n = leaves.variables, pieces = 2 * m - 1
    cdef int i, j, count, piece, whole, link
    cdef int ends[3]
    cdef int* parent = <int*>arena.take((2 * <size_t>pieces + n + 3 * <size_t>m) * sizeof(int))
    cdef int* size = parent + pieces
    cdef int* head = size + pieces      # [n]: a list of the places 3 * leaf + j of each variable
    cdef int* following = head + n      # [3 * m]
    cdef uint64_t* found = <uint64_t*>arena.take(m * sizeof(uint64_t))

    for i in range(n):
        head[i] = -1
    for i in range(m):
        for j in range(variables_of(leaves, i, ends)):
            following[3 * i + j], head[ends[j]] = head[ends[j]], 3 * i + j
        arena.tick(50)
    for piece in range(pieces):
        parent[piece], size[piece] = piece, 1
    tree.joins = 0
    for i in range(n):
        count, link = 0, head[order[i]]
        while link >= 0:
            piece, link = link // 3, following[link]
            while parent[piece] != piece:
                parent[piece] = parent[parent[piece]]
                piece = parent[piece]
            found[count] = <uint64_t>size[piece] << 32 | <uint64_t>piece
            count += 1
        qsort(found, count, sizeof(uint64_t), ascending)  # small pieces meet first
        whole = <int>(found[0] & 0xFFFFFFFFU)
        for j in range(1, count):
            if found[j] != found[j - 1]:
                piece = <int>(found[j] & 0xFFFFFFFFU)
                parent[whole] = parent[piece] = join(tree, whole, piece)
                size[parent[piece]] = size[whole] + size[piece]
                whole = parent[piece]
        arena.tick(100 * count)
    whole = -1
    for piece in range(m + tree.joins):  # one piece is left of each component
        if parent[piece] == piece:
            whole = join(tree, whole, piece)
    arena.give(found)
    arena.give(parent)
    return 0
