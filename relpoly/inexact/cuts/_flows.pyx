"""The nested minimum cuts between each node and all earlier ones. See ``flows.py``."""

from libc.stdint cimport int32_t, int64_t

from relpoly.runtime._arena cimport Arena

import numpy as np

cdef enum:
    BATCH = 65536  # edges of cuts
    NONE = -1


cdef class NestedCuts(Arena):
    # The nodes below `source` are the sink. Arc a runs from head[a ^ 1] to head[a].
    cdef const int32_t[::1] first       # n + 1: where each node's arcs start in `arcs`
    cdef const int32_t[::1] arcs        # 2m
    cdef const int32_t[::1] head        # 2m
    cdef const int32_t[::1] capacity    # m
    cdef int32_t n, source
    cdef int64_t size                   # no cut above this is of interest
    cdef int64_t* residual              # 2m
    cdef int32_t* used                  # the edges that carry flow
    cdef size_t used_count
    # A mark is valid while it equals `stamp` or `source`, so nothing is cleared.
    cdef int64_t stamp
    cdef int64_t* seen                  # n: stamp of the last search that came here
    cdef int64_t* served                # n: stamp, if the branch from here reached the sink
    cdef int32_t* inside                # n: source, if the node cannot reach the sink
    cdef int32_t* entry                 # n: the arc by which the search came
    cdef int32_t* branch                # n: the source's neighbour on the way here
    cdef int32_t* queue                 # n
    cdef int32_t* side                  # n: the nodes that are inside
    cdef int32_t side_count
    cdef int32_t* number                # n: place on `queue` + 1; 0 before, NONE after
    cdef int32_t* low                   # n
    cdef int32_t* cursor                # n
    cdef int32_t* crossing              # 2m: the arcs that leave the current cut's inner side
    cdef int32_t crossing_count
    cdef int32_t* members               # the batch: edges, cut after cut
    cdef int32_t* starts
    cdef size_t member_count, cut_count

    def start(self, first, arcs, head, capacity, int64_t size):
        """Take a connected graph in which each node but 0 has a lower neighbour."""
        self.first, self.arcs, self.head, self.capacity = first, arcs, head, capacity
        self.n = len(first) - 1
        self.size = size
        cdef size_t n = self.n, m = len(capacity), arc
        self.residual = <int64_t*>self.take(2 * m * sizeof(int64_t))
        for arc in range(2 * m):
            self.residual[arc] = self.capacity[arc // 2]
        self.seen = <int64_t*>self.take_zeros(n * sizeof(int64_t))
        self.served = <int64_t*>self.take_zeros(n * sizeof(int64_t))
        self.inside = self._integers(n)
        self.entry = self._integers(n)
        self.branch = self._integers(n)
        self.queue = self._integers(n)
        self.side = self._integers(n)
        self.number = self._integers(n)
        self.low = self._integers(n)
        self.cursor = self._integers(n)
        self.crossing = self._integers(2 * m)

    def next_batch(self):
        """``(size, edges, starts)`` of some cuts of one size, or ``None`` at the end.

        Sizes never rise. The batches of the last size hold each cut of that size once.
        """
        self.member_count = self.cut_count = 0
        with nogil:
            while self.source + 1 < self.n and self.member_count < BATCH:
                self.source += 1
                self._step()
        if not self.cut_count:
            return None
        return (
            self.size,
            np.array(<int32_t[:self.member_count]>self.members),
            np.array(<int32_t[:self.cut_count]>self.starts),
        )

    cdef int32_t* _integers(self, size_t count) except NULL:
        return <int32_t*>self.take_zeros(count * sizeof(int32_t))

    cdef int32_t* _room(self, int32_t* buffer, size_t count, size_t more) except NULL nogil:
        return <int32_t*>self.grow(
            buffer, (count + more) * sizeof(int32_t), count * sizeof(int32_t)
        )

    cdef int _step(self) except -1 nogil:
        cdef int64_t flow = 0, more = 1
        cdef int32_t edge
        cdef size_t k
        while more and flow <= self.size:
            more = self._augment(self.size + 1 - flow)
            flow += more
        if flow < self.size:
            self.size = flow
            self.member_count = self.cut_count = 0
        if flow == self.size:
            self._find_largest_side()
            self._record_nested_sides()
        for k in range(self.used_count):
            edge = self.used[k]
            self.residual[2 * edge] = self.residual[2 * edge + 1] = self.capacity[edge]
        self.used_count = 0
        return 0

    cdef int64_t _augment(self, int64_t wanted) except -1 nogil:
        # One breadth-first search, and one path through each neighbour of the source: such
        # paths share no edge, and a dense graph is done in a search or two.
        cdef int32_t taken = 0, count = 1, v, w, k, arc
        cdef int64_t flow = 0
        self.stamp += 1
        self.queue[0] = self.branch[self.source] = self.source
        self.seen[self.source] = self.stamp
        while taken < count and flow < wanted:
            v = self.queue[taken]
            taken += 1
            if self.served[self.branch[v]] == self.stamp:
                continue
            self.tick(4 * (self.first[v + 1] - self.first[v]))
            for k in range(self.first[v], self.first[v + 1]):
                arc = self.arcs[k]
                w = self.head[arc]
                if not self.residual[arc] or self.seen[w] == self.stamp:
                    continue
                if w < self.source:
                    flow += self._push(arc)
                    if v != self.source:
                        self.served[self.branch[v]] = self.stamp
                        break
                else:
                    self.seen[w] = self.stamp
                    self.entry[w] = arc
                    self.branch[w] = w if v == self.source else self.branch[v]
                    self.queue[count] = w
                    count += 1
        return flow

    cdef int64_t _push(self, int32_t last) except -1 nogil:
        cdef int64_t amount = self.residual[last]
        cdef int32_t arc = last
        cdef size_t length = 1
        while self.head[arc ^ 1] != self.source:
            arc = self.entry[self.head[arc ^ 1]]
            amount = min(amount, self.residual[arc])
            length += 1
        self.used = self._room(self.used, self.used_count, length)
        arc = last
        for _ in range(length):
            self.residual[arc] -= amount
            self.residual[arc ^ 1] += amount
            self.used[self.used_count] = arc // 2
            self.used_count += 1
            arc = self.entry[self.head[arc ^ 1]]
        return amount

    cdef int _find_largest_side(self) except -1 nogil:
        # Each side of a minimum cut is connected, so it is found by trying neighbours. That
        # keeps the work near the source, where a search back from the sink would go everywhere.
        cdef int32_t taken = 0, v, w, k
        self.side_count = 0
        self._enclose(self.source)
        while taken < self.side_count:
            v = self.side[taken]
            taken += 1
            for k in range(self.first[v], self.first[v + 1]):
                w = self.head[self.arcs[k]]
                if w > self.source and self.inside[w] != self.source:
                    self._enclose(w)
        return 0

    cdef int _enclose(self, int32_t start) except -1 nogil:
        # Put inside all that `start` reaches, unless it reaches the sink.
        cdef int32_t taken = self.side_count, count = taken + 1, v, w, k, arc
        self.stamp += 1
        self.side[taken] = start
        self.seen[start] = self.stamp
        while taken < count:
            v = self.side[taken]
            taken += 1
            self.tick(4 * (self.first[v + 1] - self.first[v]))
            for k in range(self.first[v], self.first[v + 1]):
                arc = self.arcs[k]
                w = self.head[arc]
                if not self.residual[arc]:
                    continue
                if w < self.source:
                    return 0
                if self.seen[w] != self.stamp and self.inside[w] != self.source:
                    self.seen[w] = self.stamp
                    self.side[count] = w
                    count += 1
        for k in range(self.side_count, count):
            self.inside[self.side[k]] = self.source
            self.number[self.side[k]] = 0
        self.side_count = count
        return 0

    cdef int _record_nested_sides(self) except -1 nogil:
        # Tarjan's search ends the strong components of the residual graph from the source
        # outwards, and each one extends the inner side to the next cut.
        cdef int32_t k, root, v, w, arc, count = 0
        self.crossing_count = 0
        for k in range(self.side_count):
            root = v = self.side[k]
            if self.number[root]:
                continue
            while True:
                if not self.number[v]:
                    self.queue[count] = v
                    count += 1
                    self.number[v] = self.low[v] = count
                    self.cursor[v] = self.first[v]
                if self.cursor[v] < self.first[v + 1]:
                    arc = self.arcs[self.cursor[v]]
                    self.cursor[v] += 1
                    w = self.head[arc]
                    if not self.residual[arc] or self.number[w] == NONE:
                        continue
                    if self.number[w]:
                        self.low[v] = min(self.low[v], self.number[w])
                    else:
                        self.entry[w] = arc
                        v = w
                    continue
                if self.low[v] == self.number[v]:
                    self._record(self.low[v] - 1, count)
                    count = self.low[v] - 1
                if v == root:
                    break
                w = self.head[self.entry[v] ^ 1]
                self.low[w] = min(self.low[w], self.low[v])
                v = w
        return 0

    cdef int _record(self, int32_t begin, int32_t end) except -1 nogil:
        # Move queue[begin:end] to the inner side, and add the cut around it to the batch.
        cdef int32_t i, k, v, w, count = self.crossing_count, kept = 0
        for i in range(begin, end):
            v = self.queue[i]
            self.number[v] = NONE
            for k in range(self.first[v], self.first[v + 1]):
                self.crossing[count] = self.arcs[k]
                count += 1
        self.tick(10 * <int64_t>count)
        for k in range(count):
            w = self.head[self.crossing[k]]
            if self.inside[w] != self.source or self.number[w] != NONE:
                self.crossing[kept] = self.crossing[k]
                kept += 1
        self.crossing_count = kept
        self.starts = self._room(self.starts, self.cut_count, 1)
        self.starts[self.cut_count] = <int32_t>self.member_count
        self.cut_count += 1
        self.members = self._room(self.members, self.member_count, kept)
        for k in range(kept):
            self.members[self.member_count + k] = self.crossing[k] // 2
        self.member_count += kept
        return 0
