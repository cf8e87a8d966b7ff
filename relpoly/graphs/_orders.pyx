"""Orders in which to eliminate the nodes of a graph.

Minimum fill suits sparse, irregular networks. A sweep suits lattices and strips, where the
best tree is nearly a line.
"""

from libc.stdint cimport uint32_t

from ._containers cimport (
    Queue,
    add_edge,
    draw,
    find_edge,
    free_adjacency,
    init_adjacency,
    live_links,
    pop,
    push,
    remove_node,
)
from ._graph cimport WIDEST

cdef uint32_t LAST = 0xFFFFFFFFU  # the score of a node that must wait
cdef uint32_t AN_EDGE = 256       # the score of one edge of fill, which leaves room for noise
cdef int MOST_BEYOND = 1000       # neighbours that count in a sweep, so that a score fits 32 bits
# Rough nanoseconds: of a node's score, of each pair of its neighbours, and of an edge in a sweep.
cdef double SCORE_WORK = 150, PAIR_WORK = 8, SWEEP_WORK = 400


cdef int load(Arena arena, const Graph* graph, Adjacency* adjacency) except -1 nogil:
    cdef int e
    init_adjacency(arena, adjacency, graph.nodes, graph.leaves)
    for e in range(graph.leaves):
        add_edge(arena, adjacency, graph.ends[2 * e], graph.ends[2 * e + 1])
        arena.tick(50)
    return 0


cdef uint32_t fill_score(Adjacency* graph, int v, uint32_t noise, double* work) noexcept nogil:
    cdef int near[WIDEST]
    cdef int count, i, j
    cdef uint32_t fill = 0
    if graph.degree[v] > WIDEST:
        return LAST
    count = live_links(graph, v, near)
    for i in range(count):
        near[i] = graph.links[near[i]].node
        for j in range(i):
            fill += find_edge(graph, near[i], near[j]) < 0
    work[0] += SCORE_WORK + PAIR_WORK * count * count
    return AN_EDGE * fill + noise


cdef double min_fill_order(
    Arena arena, const Graph* graph, uint64_t* seed, int* order
) except -1 nogil:
    cdef Adjacency adjacency
    cdef Queue queue = Queue(NULL, 0, <uint32_t*>arena.take(graph.nodes * sizeof(uint32_t)))
    cdef int near[WIDEST]
    cdef int v, done, count, i, j
    cdef uint32_t noise = AN_EDGE << (draw(seed) % 3)  # up to four edges of fill
    cdef double work = 1, before

    load(arena, graph, &adjacency)
    for v in range(graph.nodes):
        push(arena, &queue, v, fill_score(&adjacency, v, draw(seed) % noise, &work))
        arena.tick(500)
    if graph.pinned >= 0:
        push(arena, &queue, graph.pinned, LAST)
    for done in range(graph.nodes):
        v = order[done] = pop(&queue, &adjacency)
        if adjacency.degree[v] > WIDEST:
            order[0] = -1
            break
        before = work
        count = remove_node(&adjacency, v, near)
        for i in range(count):
            near[i] = adjacency.links[near[i]].node
            for j in range(i):
                if find_edge(&adjacency, near[i], near[j]) < 0:
                    add_edge(arena, &adjacency, near[i], near[j])
        for i in range(count):
            if near[i] != graph.pinned:
                push(
                    arena, &queue, near[i],
                    fill_score(&adjacency, near[i], draw(seed) % noise, &work),
                )
        arena.tick(<long long>(work - before))
    arena.give(queue.items)
    arena.give(queue.score)
    free_adjacency(arena, &adjacency)
    return work


cdef double sweep_order(
    Arena arena, const Graph* graph, int start, uint64_t* seed, int* order
) except -1 nogil:
    # Takes the frontier node with the fewest neighbours beyond the frontier, the oldest first.
    cdef int n = graph.nodes, clock = 0, done, v, u, w, count, i, j
    cdef Adjacency adjacency
    cdef Queue queue = Queue(NULL, 0, <uint32_t*>arena.take(n * sizeof(uint32_t)))
    cdef int* reached = <int*>arena.take_zeros(4 * <size_t>n * sizeof(int))  # when, or 0
    cdef int* beyond = reached + n
    cdef int* near = beyond + n
    cdef int* further = near + n
    cdef uint32_t patience = 4 << (2 * (draw(seed) % 5))  # the age that one neighbour is worth

    load(arena, graph, &adjacency)
    for v in range(n):
        beyond[v] = adjacency.degree[v]
        push(arena, &queue, v, LAST - (v == start))
    for done in range(n):
        v = order[done] = pop(&queue, &adjacency)
        count = live_links(&adjacency, v, near)
        for i in range(-1, count):
            u = v if i < 0 else adjacency.links[near[i]].node
            if reached[u]:
                continue
            clock += 1
            reached[u] = clock
            for j in range(-1, live_links(&adjacency, u, further)):
                w = u if j < 0 else adjacency.links[further[j]].node
                beyond[w] -= w != u
                if reached[w]:
                    push(arena, &queue, w, min(beyond[w], MOST_BEYOND) * patience + reached[w])
        remove_node(&adjacency, v, near)
        arena.tick(200 * count)
    arena.give(reached)
    arena.give(queue.items)
    arena.give(queue.score)
    free_adjacency(arena, &adjacency)
    return SWEEP_WORK * graph.leaves
