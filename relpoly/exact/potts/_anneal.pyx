"""Improves an elimination order by simulated annealing.

The order becomes a binary tree, whose leaves are edges and whose joins multiply two tables. A
join costs as much as the bag that holds both scopes. Rotations improve the tree, and the nodes
are then listed in the order in which they leave the scopes. Annealing the order itself does far
worse, since most ways to a better order lead through much larger bags.
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy

from ._forest cimport Node, lowest_bit

cdef extern from "exact/potts/rotations.h" nogil:
    enum:
        MOST_WORDS

    ctypedef struct Tree:
        int leaves, joins, words
        uint64_t fixed
        int* children
        uint64_t* scopes
        double* join_costs
        const double* costs
        uint64_t seed

    double bag_cost(const Tree* tree, const uint64_t* a, const uint64_t* b, int words)
    void sweep(int level, Tree* tree, double temperature, double floor)

# Both were fitted on power grids, router maps, lattices and random graphs.
cdef double HEAT = 1.2      # at first, a rotation that about doubles two joins is often taken
cdef double FLOOR = 0.001   # of the mean join: cheaper joins move freely


cdef inline uint64_t* scope_of(const Tree* tree, int piece) noexcept nogil:
    return tree.scopes + piece * tree.words


cdef inline void add_node(const Tree* tree, int piece, int bit) noexcept nogil:
    scope_of(tree, piece)[bit >> 6] |= 1ULL << (bit & 63)


cdef int join(Tree* tree, int a, int b) noexcept nogil:
    # The piece made of a and b, where a may be -1 for nothing. Its scope is left empty.
    if a < 0:
        return b
    tree.children[2 * tree.joins], tree.children[2 * tree.joins + 1] = a, b
    tree.joins += 1
    return tree.leaves + tree.joins - 1


cdef int build(
    Arena arena, Tree* tree, const Forest* forest, const int* kept, int count, const int* bits
) except -1 nogil:
    # `bits[node]` is its place in a set, or -1. The subtree of such a node is one leaf.
    cdef const Node* node
    cdef int* pieces = <int*>arena.take(forest.graph.nodes * sizeof(int))
    cdef int i, j, v, child, piece, leaf = 0, whole = -1
    tree.leaves = tree.joins = 0
    for i in range(count):
        node = &forest.nodes[kept[i]]
        tree.leaves += node.edges + (forest.touches[kept[i]] != 0 or node.edges == 0)
        child = node.child
        while child >= 0:
            tree.leaves += bits[child] < 0
            child = forest.nodes[child].sibling
    tree.children = <int*>arena.take(2 * <size_t>tree.leaves * sizeof(int))
    tree.join_costs = <double*>arena.take(tree.leaves * sizeof(double))
    tree.scopes = <uint64_t*>arena.take_zeros(2 * <size_t>tree.leaves * tree.words * 8)
    for i in range(count):
        v, piece = kept[i], -1
        node = &forest.nodes[v]
        if forest.touches[v] != 0 or node.edges == 0:
            scope_of(tree, leaf)[0] = forest.touches[v]
            add_node(tree, leaf, bits[v])
            piece, leaf = leaf, leaf + 1
        for j in range(node.edges):
            add_node(tree, leaf, bits[v])
            add_node(tree, leaf, bits[node.scope[j]])
            piece, leaf = join(tree, piece, leaf), leaf + 1
        child = node.child
        while child >= 0:
            if bits[child] < 0:
                scope_of(tree, leaf)[0] = forest.nodes[child].fixed
                for j in range(forest.nodes[child].size):
                    add_node(tree, leaf, bits[forest.nodes[child].scope[j]])
                pieces[child], leaf = leaf, leaf + 1
            piece = join(tree, piece, pieces[child])
            child = forest.nodes[child].sibling
        pieces[v] = piece
        if node.parent < 0:
            whole = join(tree, whole, piece)
    arena.give(pieces)
    return 0


cdef int find_scopes(Arena arena, Tree* tree, int* pieces) except -1 nogil:
    # The scope of a join: the nodes both inside and outside it. Lists all pieces, parents first.
    cdef int words = tree.words, count = 1, i, w, side, piece
    cdef uint64_t* outside = <uint64_t*>arena.take_zeros(2 * <size_t>tree.leaves * words * 8)
    cdef const int* pair
    pieces[0] = 2 * tree.joins
    for i in range(2 * tree.joins + 1):
        if pieces[i] >= tree.leaves:
            pair = tree.children + 2 * (pieces[i] - tree.leaves)
            pieces[count], pieces[count + 1] = pair[0], pair[1]
            count += 2
    for i in range(count - 1, -1, -1):
        if pieces[i] >= tree.leaves:
            pair = tree.children + 2 * (pieces[i] - tree.leaves)
            for w in range(words):
                scope_of(tree, pieces[i])[w] = (
                    scope_of(tree, pair[0])[w] | scope_of(tree, pair[1])[w]
                )
    outside[pieces[0] * words] = tree.fixed
    for i in range(count):
        piece = pieces[i]
        if piece >= tree.leaves:
            pair = tree.children + 2 * (piece - tree.leaves)
            for w in range(words):
                for side in range(2):
                    outside[pair[side] * words + w] = (
                        outside[piece * words + w] | scope_of(tree, pair[1 - side])[w]
                    )
                scope_of(tree, piece)[w] &= outside[piece * words + w]
    arena.give(outside)
    return 0


cdef int cool(Arena arena, int level, Tree* tree, double effort) except -1 nogil:
    # Leaves the cheapest tree that was met in `children`.
    cdef size_t size = 2 * <size_t>tree.joins * sizeof(int)
    cdef int* best = <int*>arena.take(size)
    cdef double each = (16.0 + 2 * tree.words) * tree.joins  # ns, measured
    cdef double total, temperature, least = INFINITY
    cdef int sweeps = <int>min(effort / each, 1e9) + 1, done, j
    for j in range(tree.joins):
        tree.join_costs[j] = bag_cost(
            tree,
            scope_of(tree, tree.children[2 * j]),
            scope_of(tree, tree.children[2 * j + 1]),
            tree.words,
        )
    for done in range(sweeps + 1):
        total = 0
        for j in range(tree.joins):
            total += tree.join_costs[j]
        if total < least or done == 0:
            least = total
            memcpy(best, tree.children, size)
        temperature = HEAT * max(0.95 - <double>done / sweeps, 0.0)  # the last sweeps only descend
        sweep(level, tree, temperature, FLOOR * least / tree.leaves)
        arena.tick(<long long>each)
    memcpy(tree.children, best, size)
    arena.give(best)
    return 0


cdef int anneal(
    Arena arena, int level, const Forest* forest, int fixed, int* order, double effort,
    uint64_t seed
) except -1 nogil:
    # A set holds only so many nodes: the last of the order, whose bags are the largest.
    cdef int n = forest.graph.nodes, count = min(n, 64 * MOST_WORDS - fixed), at = 0, i, w
    cdef int* kept = order + n - count
    cdef int* bits = <int*>arena.take((<size_t>n + count) * sizeof(int))
    cdef int* nodes = bits + n
    cdef int* pieces
    cdef const int* pair
    cdef uint64_t gone
    cdef Tree tree
    tree.words, tree.fixed, tree.costs, tree.seed = 1, (1ULL << fixed) - 1, forest.costs, seed
    while 64 * tree.words < fixed + count:
        tree.words *= 2
    for i in range(n):
        bits[order[i]] = -1 if i < n - count else fixed + i - (n - count)
    memcpy(nodes, kept, count * sizeof(int))
    build(arena, &tree, forest, kept, count, bits)
    pieces = <int*>arena.take(2 * <size_t>tree.leaves * sizeof(int))
    find_scopes(arena, &tree, pieces)
    cool(arena, level, &tree, effort)
    find_scopes(arena, &tree, pieces)
    for i in range(2 * tree.joins, -1, -1):
        if pieces[i] >= tree.leaves:
            pair = tree.children + 2 * (pieces[i] - tree.leaves)
            for w in range(tree.words):
                gone = scope_of(&tree, pair[0])[w] | scope_of(&tree, pair[1])[w]
                gone &= ~scope_of(&tree, pieces[i])[w]
                while gone:
                    kept[at] = nodes[64 * w + lowest_bit(gone) - fixed]
                    gone, at = gone & (gone - 1), at + 1
    assert at == count
    arena.give(pieces)
    arena.give(tree.scopes)
    arena.give(tree.join_costs)
    arena.give(tree.children)
    arena.give(bits)
    return 0
