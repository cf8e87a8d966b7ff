"""The forest of an elimination order: the scope of every node, and the cost of all bags."""

from libc.math cimport INFINITY


cdef int init_forest(
    Arena arena, Forest* forest, const Graph* graph, const uint32_t* touches, const double* costs
) except -1 nogil:
    forest.graph, forest.touches, forest.costs = graph, touches, costs
    forest.nodes = <Node*>arena.take(graph.nodes * sizeof(Node))
    forest.seen = <int64_t*>arena.take_zeros(graph.nodes * sizeof(int64_t))
    forest.clock = 0
    return 0


cdef inline void absorb(Forest* forest, Node* node, const Node* child) noexcept nogil:
    # Adds the child's scope, but for the nodes seen at this clock. `size` stops past LONGEST.
    cdef int i, u, size = node.size
    cdef int64_t clock = forest.clock
    for i in range(child.size):
        u = node.scope[size] = child.scope[i]
        size += (forest.seen[u] != clock) & (size <= LONGEST)
        forest.seen[u] = clock
    node.size = size
    node.fixed |= child.fixed


cdef int plant(Arena arena, Forest* forest, const int* order) except -1 nogil:
    cdef const Graph* graph = forest.graph
    cdef Node* nodes = forest.nodes
    cdef Node* node
    cdef int* place = <int*>arena.take(graph.nodes * sizeof(int))
    cdef int i, j, u, v, parent
    for i in range(graph.nodes):
        v = order[i]
        place[v], nodes[v].child, nodes[v].size, nodes[v].fixed = i, -1, 0, forest.touches[v]
    for i in range(graph.leaves):
        u, v = graph.ends[2 * i], graph.ends[2 * i + 1]
        if place[u] > place[v]:
            u, v = v, u
        nodes[u].scope[nodes[u].size] = v
        nodes[u].size += nodes[u].size <= LONGEST
    forest.cost = 0
    for i in range(graph.nodes):
        v = order[i]
        node = &nodes[v]
        node.edges = node.size
        forest.clock += 1
        forest.seen[v] = forest.clock
        for j in range(node.size):
            forest.seen[node.scope[j]] = forest.clock
        u = node.child
        while u >= 0:
            absorb(forest, node, &nodes[u])
            u = nodes[u].sibling
        if node.size > LONGEST:
            forest.cost = INFINITY
            break
        parent = -1
        for j in range(node.size):
            if parent < 0 or place[node.scope[j]] < place[parent]:
                parent = node.scope[j]
        node.parent = parent
        if parent >= 0:
            node.sibling, nodes[parent].child = nodes[parent].child, v
        forest.cost += forest.costs[SIZES * count_bits(node.fixed) + node.size + 1]
        arena.tick(100)
    arena.give(place)
    return 0
