# Small containers for the planners. Their buffers belong to an Arena.

from libc.stdint cimport uint32_t, uint64_t

from relpoly.runtime._arena cimport Arena

cdef extern from "graphs/random.h" nogil:
    const double RUN_TO_EXPONENTIAL
    uint32_t draw(uint64_t* state)


cdef struct Link:       # one direction of an edge; links 2e and 2e + 1 are edge e
    int node            # where it leads
    int next            # the next newer link from the same node, or -1
    int chained         # the next link in the same hash bucket, or -1


cdef struct Adjacency:
    # A simple graph that gains edges and loses nodes.
    int* head           # [nodes]: the oldest link, or -1. A link may lead to a removed node.
    int* last           # [nodes]: the newest link
    int* degree         # [nodes]: -1 once removed
    Link* links
    int edges
    int* buckets        # [mask + 1]: links from a lower to a higher node
    uint32_t mask


cdef inline int init_adjacency(Arena arena, Adjacency* graph, int nodes, int edges) except -1 nogil:
    cdef size_t i
    graph.mask = 1
    while graph.mask < 3 * <size_t>edges:
        graph.mask = 2 * graph.mask + 1
    graph.head = <int*>arena.take((3 * <size_t>nodes + graph.mask + 1) * sizeof(int))
    graph.buckets = graph.head + nodes
    graph.degree = graph.buckets + graph.mask + 1
    graph.last = graph.degree + nodes
    for i in range(<size_t>nodes + graph.mask + 1):
        graph.head[i] = -1
    for i in range(<size_t>nodes):
        graph.degree[i] = 0
    graph.links = <Link*>arena.take(4 * <size_t>edges * sizeof(Link))
    graph.edges = 0
    return 0


cdef inline void free_adjacency(Arena arena, Adjacency* graph) noexcept nogil:
    arena.give(graph.head)
    arena.give(graph.links)


cdef inline int* bucket(const Adjacency* graph, int low, int high) noexcept nogil:
    # Like edges of a path or a lattice get neighbouring buckets, which suits the cache.
    # The factor is 2**64 over the golden ratio, which spreads small differences over the high bits.
    cdef uint64_t mixed = <uint64_t>(high - low) * 0x9E3779B97F4A7C15ULL
    return graph.buckets + ((mixed >> 33) + low & graph.mask)


cdef inline int find_edge(const Adjacency* graph, int u, int v) noexcept nogil:
    cdef int low = min(u, v), high = max(u, v)
    cdef int link = bucket(graph, low, high)[0]
    while link >= 0 and (graph.links[link].node != high or graph.links[link + 1].node != low):
        link = graph.links[link].chained
    return link >> 1 if link >= 0 else -1


cdef inline void append_link(Adjacency* graph, int v, int link) noexcept nogil:
    (&graph.head[v] if graph.head[v] < 0 else &graph.links[graph.last[v]].next)[0] = link
    graph.last[v] = link
    graph.degree[v] += 1


cdef inline int add_edge(Arena arena, Adjacency* graph, int u, int v) except -1 nogil:
    cdef int low = min(u, v), high = max(u, v), link = 2 * graph.edges
    cdef int* first = bucket(graph, low, high)
    graph.links = <Link*>arena.grow(graph.links, (link + 2) * sizeof(Link), link * sizeof(Link))
    graph.links[link], graph.links[link + 1] = Link(high, -1, first[0]), Link(low, -1, -1)
    first[0] = link
    append_link(graph, low, link)
    append_link(graph, high, link + 1)
    graph.edges += 1
    return link >> 1


cdef inline int first_links(Adjacency* graph, int v, int most, int* found) noexcept nogil:
    # Lists the `most` oldest links from v, or all that there are, with the newest of them first.
    # It drops the links to removed nodes that it passes, so it never drops the last.
    cdef int* link = &graph.head[v]
    cdef int count = max(0, min(most, graph.degree[v])), left = count
    while left:
        if graph.degree[graph.links[link[0]].node] < 0:
            link[0] = graph.links[link[0]].next
        else:
            left -= 1
            found[left] = link[0]
            link = &graph.links[link[0]].next
    return count


cdef inline int live_links(Adjacency* graph, int v, int* found) noexcept nogil:
    return first_links(graph, v, graph.degree[v], found)


cdef inline int remove_node(Adjacency* graph, int v, int* found) noexcept nogil:
    # Lists the links that v had.
    cdef int count = live_links(graph, v, found), i
    for i in range(count):
        graph.degree[graph.links[found[i]].node] -= 1
    graph.degree[v] = -1
    return count


cdef struct Queue:
    # A binary heap of nodes by score. A new score makes a node's older items stale.
    uint64_t* items     # score << 32 | node
    size_t count
    uint32_t* score     # [nodes]


cdef inline int push(Arena arena, Queue* queue, int node, uint32_t score) except -1 nogil:
    cdef uint64_t item = <uint64_t>score << 32 | <uint64_t>node
    cdef size_t at = queue.count
    queue.items = <uint64_t*>arena.grow(queue.items, 8 * max(at + 1, <size_t>64), 8 * at)
    queue.count += 1
    queue.score[node] = score
    while at and queue.items[(at - 1) // 2] > item:
        queue.items[at] = queue.items[(at - 1) // 2]
        at = (at - 1) // 2
    queue.items[at] = item
    return 0


cdef inline int pop(Queue* queue, const Adjacency* graph) noexcept nogil:
    # The remaining node of least score, or -1.
    cdef uint64_t least, item
    cdef size_t at, child
    cdef int node
    while queue.count:
        least = queue.items[0]
        queue.count -= 1
        item = queue.items[queue.count]
        at = 0
        while 2 * at + 1 < queue.count:
            child = 2 * at + 1
            child += child + 1 < queue.count and queue.items[child + 1] < queue.items[child]
            if queue.items[child] >= item:
                break
            queue.items[at] = queue.items[child]
            at = child
        queue.items[at] = item
        node = <int><uint32_t>least
        if graph.degree[node] >= 0 and queue.score[node] == least >> 32:
            return node
    return -1
