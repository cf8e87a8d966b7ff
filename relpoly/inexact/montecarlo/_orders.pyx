"""Insert edges or nodes in random order, with union-find, and record what each one gains.

Whether an edge joins two components is a coin toss that the processor cannot predict, so the
inner loops use masks and products in place of branches.
"""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from relpoly.inexact.montecarlo._random cimport below, uniform
from relpoly.runtime._arena cimport Arena

cdef extern from "runtime/vector.h":
    void prefetch "VECTOR_PREFETCH"(const void* address) noexcept nogil


cpdef enum Score:
    ALL_JOINED = 0        # 1 once there is one component
    TERMINALS_JOINED = 1  # 1 once one component holds all the mass
    JOINED_PAIRS = 2      # the sum of mass × mass over the pairs that share a component
    ROOT_MASS = 3         # the mass of the root's component
    CONNECTED_SET = 4         # the elements are nodes: 1 while those inserted form one component

cdef enum:
    RUN = 64  # elements drawn before they are inserted, so that their cache misses overlap
    NANOSECONDS_AN_ELEMENT = 20
    LARGE = 1 << 15  # nodes
    ROOT_SIZE = 1 << 30  # keeps the root at the head of its component

cdef struct Element:  # an edge, or the node u
    int32_t u
    int32_t v

cdef struct Member:
    int32_t parent  # itself at the head of a component
    int32_t size    # of the component, at its head; 0 for a node that is not yet inserted

cdef struct Forest:
    Member* members  # n
    double* mass     # n; of the component, at its head
    int32_t components   # those that count for the score
    int32_t root
    bint large       # whether `members` outgrows the caches
    int64_t fetched
    const int64_t* first      # n + 1; where each node's neighbours start
    const int32_t* neighbours
    int32_t* present          # room for the neighbours of one node


cdef inline int32_t find(Member* members, int32_t node) noexcept nogil:
    # Nearly every path is this short, so the loop is nearly never entered.
    cdef int32_t head = members[members[members[node].parent].parent].parent
    while members[head].parent != head:
        head = members[head].parent
    members[members[node].parent].parent = head
    members[node].parent = head
    return head


cdef inline int32_t unite(Member* members, int32_t* a, int32_t* b) noexcept nogil:
    # Hang the smaller of two heads, left in b, under the larger. Returns whether they differ.
    cdef int32_t size_a = members[a[0]].size, size_b = members[b[0]].size
    cdef int32_t differ = a[0] != b[0]
    cdef int32_t swap = (a[0] ^ b[0]) & -<int32_t>(size_a < size_b)
    a[0] ^= swap
    b[0] ^= swap
    members[b[0]].parent = a[0]
    members[a[0]].size = size_a + (size_b & -differ)
    return differ


cdef inline bint insert_edges(
    Score score, Forest* forest, const Element* edges, int64_t count, double* gains, int step
) noexcept nogil:
    cdef Member* members = forest.members
    cdef double* mass = forest.mass
    cdef int32_t a, b, differ, components = forest.components, root = forest.root
    cdef int64_t k
    cdef double added
    for k in range(count):
        a = find(members, edges[k].u)
        b = find(members, edges[k].v)
        differ = unite(members, &a, &b)
        if score != ALL_JOINED:
            added = differ * mass[b]
            if score == JOINED_PAIRS:
                gains[k * step] += mass[a] * added
            elif score == ROOT_MASS:
                gains[k * step] += (a == root) * added
            else:
                differ = mass[a] * added > 0
            mass[a] += added
        components -= differ
        if components == 1:
            if score == ALL_JOINED or score == TERMINALS_JOINED:
                gains[k * step] += 1
            return True
    forest.components = components
    return False


cdef bint insert_nodes(
    Forest* forest, const Element* nodes, int64_t count, double* gains, int step
) noexcept nogil:
    cdef Member* members = forest.members
    cdef const int32_t* neighbours = forest.neighbours
    cdef int32_t* present = forest.present
    cdef int32_t node, head, other, before, components = forest.components
    cdef int64_t k, arc, found
    for k in range(count):
        node = head = nodes[k].u
        found = 0
        for arc in range(forest.first[node], forest.first[node + 1]):
            present[found] = neighbours[arc]
            found += members[neighbours[arc]].size != 0
        members[node].size = 1
        before = components == 1
        if before and found:  # all that are present share one component
            members[node].parent = find(members, present[0])
            members[members[node].parent].size += 1
            continue
        components += 1
        for arc in range(found):
            other = find(members, present[arc])
            components -= unite(members, &head, &other)
        gains[k * step] += <int32_t>(components == 1) - before
    forest.components = components
    return False


cdef void fetch_members(
    Score score, Forest* forest, const Element* elements, int64_t count
) noexcept nogil:
    # An insertion is a chain of loads, each of which would wait for memory on its own.
    cdef Member* members = forest.members
    cdef int64_t k, arc
    cdef int32_t u, v
    forest.fetched += count  # GCC drops a function that does nothing but prefetch
    if score == CONNECTED_SET:
        for k in range(count):
            prefetch(forest.first + elements[k].u)
            prefetch(members + elements[k].u)
        for k in range(count):
            prefetch(forest.neighbours + forest.first[elements[k].u])
        for k in range(count):
            for arc in range(forest.first[elements[k].u], forest.first[elements[k].u + 1]):
                prefetch(members + forest.neighbours[arc])
        return
    for k in range(count):
        prefetch(members + elements[k].u)
        prefetch(members + elements[k].v)
    for k in range(count):
        u, v = members[elements[k].u].parent, members[elements[k].v].parent
        prefetch(members + u)
        prefetch(members + v)
        if score != ALL_JOINED:
            prefetch(forest.mass + u)
            prefetch(forest.mass + v)


cdef bint insert(
    Score score, Forest* forest, const Element* elements, int64_t count, double* gains, int step
) noexcept nogil:
    # Element k adds its gain to gains[k * step]. Returns whether the score is now final.
    if forest.large and count <= RUN:
        fetch_members(score, forest, elements, count)
    # Each call passes a constant, so that the compiler makes one loop a score.
    if score == ALL_JOINED:
        return insert_edges(ALL_JOINED, forest, elements, count, gains, step)
    if score == TERMINALS_JOINED:
        return insert_edges(TERMINALS_JOINED, forest, elements, count, gains, step)
    if score == JOINED_PAIRS:
        return insert_edges(JOINED_PAIRS, forest, elements, count, gains, step)
    if score == ROOT_MASS:
        return insert_edges(ROOT_MASS, forest, elements, count, gains, step)
    return insert_nodes(forest, elements, count, gains, step)


cdef void sample_order(
    Score score, Forest* forest, Element* elements, int64_t size, uint64_t state, double* gains
) noexcept nogil:
    # Fisher-Yates, as far as it is needed. It may start from any order.
    cdef int64_t k, end, start = 0
    cdef int64_t others[RUN]
    while start < size:
        end = min(start + RUN, size)
        for k in range(start, end):
            others[k - start] = k + below(&state, size - k)
            prefetch(elements + others[k - start])
        for k in range(start, end):
            elements[k], elements[others[k - start]] = elements[others[k - start]], elements[k]
        if insert(score, forest, elements + start, end - start, gains + start, 1):
            return
        start = end


cdef void sample_state(
    Score score,
    Forest* forest,
    const Element* given,
    const double* chances,
    Element* elements,
    int64_t size,
    uint64_t state,
    double* gains,
) noexcept nogil:
    # The working elements go to the front and the failed ones to the back.
    cdef int64_t k, works, working = 0
    for k in range(size):
        works = uniform(&state) < chances[k]
        elements[working] = elements[size - 1 - (k - working)] = given[k]
        working += works
    if not insert(score, forest, elements, working, gains, 0):
        insert(score, forest, elements + working, size - working, gains + 1, 0)


def add_gains(
    Score score,
    const int32_t[:, ::1] given,
    const double[::1] mass,
    int32_t root,
    const int64_t[::1] first,
    const int32_t[::1] neighbours,
    const double[::1] chances,
    const uint64_t[::1] seeds,
    const int64_t[::1] rows,
    double[:, ::1] gains,
    budget,
):
    """Draw one sample a seed, and add its gains in score to its row of ``gains``.

    Without ``chances`` the elements ``given`` come in random order, and column k takes the
    gain of the k-th. With them, column 0 takes that of the working elements and column 1
    that of the failed ones. The score must not be final before any element is inserted.
    """
    cdef int64_t sample, size = given.shape[0]
    cdef int32_t node, components = 0, n = <int32_t>mass.shape[0]
    cdef bint ordered = chances is None
    cdef Forest forest
    cdef Member* singletons
    cdef Element* elements
    cdef double* row
    cdef int64_t work = NANOSECONDS_AN_ELEMENT * (n + size)
    cdef Arena arena = Arena(budget, "sampling")
    forest.root = root
    forest.large = n > LARGE
    forest.fetched = 0
    if score == CONNECTED_SET:
        forest.first = &first[0]
        forest.neighbours = &neighbours[0] if neighbours.shape[0] else NULL
        work += NANOSECONDS_AN_ELEMENT * neighbours.shape[0]
    with arena, nogil:
        # One buffer, so that it is large enough for huge pages.
        singletons = <Member*>arena.take(
            n * (2 * sizeof(Member) + sizeof(double)) + size * sizeof(Element)
        )
        forest.members = singletons + n
        forest.mass = <double*>(forest.members + n)
        elements = <Element*>(forest.mass + n)
        if score == CONNECTED_SET:
            forest.present = <int32_t*>arena.take(neighbours.shape[0] * sizeof(int32_t))
        memcpy(elements, &given[0, 0], size * sizeof(Element))
        for node in range(n):
            singletons[node] = Member(node, score != CONNECTED_SET)
            components += mass[node] > 0 if score == TERMINALS_JOINED else score != CONNECTED_SET
        if score == ROOT_MASS:
            singletons[root].size = ROOT_SIZE
        for sample in range(seeds.shape[0]):
            memcpy(forest.members, singletons, n * sizeof(Member))
            if score != ALL_JOINED and score != CONNECTED_SET:
                memcpy(forest.mass, &mass[0], n * sizeof(double))
            forest.components = components
            row = &gains[rows[sample], 0]
            if ordered:
                sample_order(score, &forest, elements, size, seeds[sample], row)
            else:
                sample_state(
                    score, &forest, <const Element*>&given[0, 0], &chances[0], elements, size,
                    seeds[sample], row,
                )
            arena.tick(work)
