"""The blocks (biconnected components) of a multigraph, by depth-first search."""

from relpoly.runtime._arena cimport Arena


def find_blocks(
    Arena arena not None, const int[:, ::1] ends, int root, int[::1] edge_block,
    int[::1] node_block, int[::1] top,
):
    """Number the blocks, each after those that hang from it, and return how many there are.

    The search starts at ``root``. ``top[block]`` is the block's node nearest to the start of
    its component. ``node_block[v]`` is the one block in which v is not the top, or -1 for a
    start. ``edge_block`` is -1 for a loop.
    """
    cdef int n = <int>node_block.shape[0], m = <int>ends.shape[0]
    cdef int* head = <int*>arena.take((6 * <size_t>n + 2 * <size_t>m) * sizeof(int))
    cdef int* found = head + n      # when the search reached it, or 0
    cdef int* low = found + n
    cdef int* entry = low + n       # the edge that it came by
    cdef int* path = entry + n
    cdef int* unplaced = path + n   # nodes that have no block yet
    cdef int* following = unplaced + n
    cdef int blocks = 0, clock = 0, waiting = 0, depth, start, link, u, v, e

    with nogil:
        for v in range(n):
            head[v], found[v], node_block[v] = -1, 0, -1
        for link in range(2 * m):
            v = ends[link >> 1, link & 1]
            following[link], head[v] = head[v], link
        for start in range(-1, n):
            v = root if start < 0 else start
            if found[v]:
                continue
            clock += 1
            found[v] = low[v] = clock
            entry[v], path[0], depth = -1, v, 1
            while depth:
                v = path[depth - 1]
                link = head[v]
                arena.tick(20)
                if link >= 0:
                    head[v] = following[link]
                    u = ends[link >> 1, 1 - (link & 1)]
                    if not found[u]:
                        clock += 1
                        found[u] = low[u] = clock
                        entry[u], path[depth], unplaced[waiting] = link >> 1, u, u
                        depth, waiting = depth + 1, waiting + 1
                    elif link >> 1 != entry[v]:
                        low[v] = min(low[v], found[u])
                    continue
                depth -= 1
                if depth:
                    u = path[depth - 1]
                    low[u] = min(low[u], low[v])
                    if low[v] >= found[u]:
                        while node_block[v] < 0:
                            waiting -= 1
                            node_block[unplaced[waiting]] = blocks
                        top[blocks] = u
                        blocks += 1
        for e in range(m):
            u, v = ends[e, 0], ends[e, 1]
            edge_block[e] = -1 if u == v else node_block[u if found[u] > found[v] else v]
    return blocks
