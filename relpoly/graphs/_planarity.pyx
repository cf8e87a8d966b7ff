"""The left-right planarity test of de Fraysseix and Rosenstiehl, without the embedding.

A depth-first search turns the edges into tree edges and back edges. The graph is planar if
the back edges can be put to the left or the right of the tree so that none cross. Every plan
asks this, and NetworkX's test takes longer than most plans.
"""


cdef struct Edge:
    int source, target
    int low, second     # the two least heights that it, or its subtree, returns to
    int next            # in a list: of its nesting depth, and then of its source's edges
    int bottom          # the size of the stack of conflicts when the search took it
    int below           # the next lower back edge of its interval, or -1


cdef struct Node:
    int height          # in the tree, or -1
    int entry           # its tree edge, or -1
    int next            # the next link to try, and then the next edge
    int first           # its first edge by nesting depth


cdef struct Interval:   # back edges that must lie on one side, or -1 and -1
    int low, high


cdef struct Conflict:   # two intervals that must lie on opposite sides
    Interval left, right


cdef void orient(const Graph* graph, Node* nodes, Edge* edges, const int* links) noexcept nogil:
    cdef int root, v, w, link
    cdef Edge* edge
    cdef Edge* parent
    for root in range(graph.nodes):
        v = root if nodes[root].height < 0 else -1
        nodes[root].height = max(nodes[root].height, 0)
        while v >= 0:
            link = nodes[v].next
            if link >= 0:
                nodes[v].next, edge, w = links[link], &edges[link >> 1], graph.ends[link ^ 1]
                if edge.source >= 0:
                    continue
                edge.source, edge.target = v, w
                edge.low = edge.second = nodes[v].height
                if nodes[w].height < 0:
                    nodes[w].height, nodes[w].entry, v = nodes[v].height + 1, link >> 1, w
                    continue
                edge.low = nodes[w].height
            elif nodes[v].entry < 0:
                break
            else:
                edge = &edges[nodes[v].entry]
                v = edge.source
            if nodes[v].entry >= 0:  # the edge is finished, and its parent inherits its returns
                parent = &edges[nodes[v].entry]
                if edge.low < parent.low:
                    parent.low, parent.second = edge.low, min(parent.low, edge.second)
                else:
                    parent.second = min(
                        parent.second, edge.low if edge.low > parent.low else edge.second
                    )


cdef inline bint above(const Edge* edges, Interval interval, int height) noexcept nogil:
    return interval.high >= 0 and edges[interval.high].low > height


cdef inline void append(Edge* edges, Interval* interval, Interval lower) noexcept nogil:
    if interval.high < 0:
        interval[0] = lower
    elif lower.high >= 0:
        edges[interval.low].below, interval.low = lower.high, lower.low


cdef int constrain(Edge* edges, Conflict* stack, int size, int e, int parent) noexcept nogil:
    # Puts the returns of edge e on one side, and those of its elder siblings that reach higher
    # on the other. Returns the new size of the stack, or -1 if that cannot be done.
    cdef Conflict merged = Conflict(Interval(-1, -1), Interval(-1, -1)), top
    cdef int low = edges[e].low
    while size > edges[e].bottom:
        size -= 1
        top = stack[size]
        if top.left.high >= 0:
            top.left, top.right = top.right, top.left
        if top.left.high >= 0:
            return -1
        if edges[top.right.low].low > edges[parent].low:
            append(edges, &merged.right, top.right)
    while size and (
        above(edges, stack[size - 1].left, low) or above(edges, stack[size - 1].right, low)
    ):
        size -= 1
        top = stack[size]
        if above(edges, top.right, low):
            top.left, top.right = top.right, top.left
        if above(edges, top.right, low):
            return -1
        append(edges, &merged.right, top.right)
        append(edges, &merged.left, top.left)
    stack[size] = merged
    return size + (merged.left.high >= 0 or merged.right.high >= 0)


cdef inline void trim(const Edge* edges, Interval* interval, int v) noexcept nogil:
    while interval.high >= 0 and edges[interval.high].target == v:
        interval.high = -1 if interval.high == interval.low else edges[interval.high].below


cdef bint separable(const Graph* graph, Node* nodes, Edge* edges, Conflict* stack) noexcept nogil:
    cdef int root, v, e, size = 0
    for root in range(graph.nodes):
        v = root if nodes[root].entry < 0 else -1
        while v >= 0:
            e = nodes[v].next
            if e >= 0:
                nodes[v].next, edges[e].bottom = edges[e].next, size
                if nodes[edges[e].target].entry == e:
                    v = edges[e].target
                    continue
                stack[size] = Conflict(Interval(-1, -1), Interval(e, e))
                size += 1
            elif nodes[v].entry < 0:
                break
            else:
                e = nodes[v].entry
                v = edges[e].source
                while size:  # the back edges that end at v are done with
                    trim(edges, &stack[size - 1].left, v)
                    trim(edges, &stack[size - 1].right, v)
                    if stack[size - 1].left.high >= 0 or stack[size - 1].right.high >= 0:
                        break
                    size -= 1
            if edges[e].low < nodes[v].height and e != nodes[v].first:
                size = constrain(edges, stack, size, e, nodes[v].entry)
                if size < 0:
                    return False
    return True


cdef int is_planar(Arena arena, const Graph* graph) except -1 nogil:
    cdef int n = graph.nodes, m = graph.leaves, v, e, link, depth
    cdef Node* nodes = <Node*>arena.take(n * sizeof(Node))
    cdef Edge* edges = <Edge*>arena.take(m * sizeof(Edge))
    cdef Conflict* stack = <Conflict*>arena.take((m + 1) * sizeof(Conflict))
    cdef int* links = <int*>arena.take(2 * (<size_t>m + n) * sizeof(int))
    cdef int* by_depth = links + 2 * m
    cdef bint planar

    for v in range(n):
        nodes[v] = Node(-1, -1, -1, -1)
        by_depth[2 * v] = by_depth[2 * v + 1] = -1
    for link in range(2 * m):
        v = graph.ends[link]
        links[link], nodes[v].next = nodes[v].next, link
        edges[link >> 1].source = edges[link >> 1].below = -1
    orient(graph, nodes, edges, links)
    for e in range(m):
        depth = 2 * edges[e].low + (edges[e].second < nodes[edges[e].source].height)
        edges[e].next, by_depth[depth] = by_depth[depth], e
    for depth in range(2 * n - 1, -1, -1):
        while by_depth[depth] >= 0:
            e = by_depth[depth]
            v = edges[e].source
            by_depth[depth], edges[e].next = edges[e].next, nodes[v].first
            nodes[v].first = nodes[v].next = e
    planar = separable(graph, nodes, edges, stack)
    arena.give(links)
    arena.give(stack)
    arena.give(edges)
    arena.give(nodes)
    arena.tick(100 * <long long>m)
    return planar
