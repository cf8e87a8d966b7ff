"""Merges neighbours that are all but surely connected.

If paths between two nodes share no edge, they fail independently. So the product of their chances
to fail bounds the *risk* that the two nodes are apart. Each merge is judged in the graph that the
earlier ones left, and their risks add up. Merging makes paths short, so it tends to spread.

A node that can fail is never merged. It can be *attached* to a class of nodes that cannot, by an
edge that never fails. Paths may pass through such nodes, but no two through the same one.
"""

cimport cython
from libc.float cimport DBL_MIN
from libc.stdint cimport int64_t

from relpoly.runtime._arena cimport Arena

import numpy as np

cdef enum:
    MOST_PATHS = 128
    MOST_LOOKS = 4096   # at links, in the search for one path
    NONE = -1

cdef double ROUNDING = 1 + 2.0 ** -19   # covers 2**32 operations, each off by 2**-53 at most
cdef double RISE = 8                    # of the risk that one merge may take, from round to round
cdef double NEGLIGIBLE = 2.0 ** -40     # of that risk: no further path is sought
# Looks in all, so that a graph in which nothing merges is given up soon: about 0.3 s, and more
# for each edge.
cdef double LEAST_EFFORT = 5e7, EFFORT_AN_EDGE = 400


cdef inline double times(double a, double b) noexcept nogil:
    # A product that does not underflow.
    return max(a * b, DBL_MIN) if a > 0 and b > 0 else 0


@cython.final
cdef class Merger:
    """The edges are two-way, and no loops. The *elements* are the m edges, and then the nodes.

    They fail independently, with at most the chances ``q``.
    """

    cdef readonly double risk           # that some merged nodes are apart
    cdef readonly object leader         # of each node's class; the root leads its own
    cdef readonly object follower       # for each edge, the node that it merged or attached, or -1
    cdef readonly object hub            # the class that each node is in or is attached to, or -1
    cdef readonly object risk_if_failed  # what the failure of each element adds to the risk

    cdef Arena arena
    cdef int n, m, root
    cdef const int[:, ::1] given
    cdef const int* ends        # [2 * m]: link 2e + i leads from ends[2e + i] to the other end
    cdef const double[::1] q
    cdef int[::1] above, taken_in, held_by
    cdef const unsigned char[::1] watched
    cdef double[::1] added
    cdef double effort          # looks that are left
    # Of a class, by its leader. Its list of links may hold some that now stay inside it.
    cdef int* first             # [n]
    cdef int* last              # [n]
    cdef int* degree            # [n]: the length of that list
    cdef int* next              # [2 * m]
    # Of the edges:
    cdef double* best           # [m]: the risk that the last attempt found
    cdef int* waiting           # [m]: a ring of those to try again
    cdef char* is_waiting       # [m]
    cdef int64_t entered, served
    # Of the attempt under way, and of its search for one path:
    cdef int64_t attempt, search
    cdef int64_t* used          # [m + n]: the last attempt that put the element on a path
    cdef int64_t* seen          # [n]: the last search that came to the class
    cdef int* came_by           # [n]
    cdef int* frontier          # [MOST_LOOKS + 1]
    cdef int* on_path           # [m + n]: the elements of the paths in turn
    cdef int paths
    cdef int path_end[MOST_PATHS + 1]
    cdef double fails[MOST_PATHS]

    def __init__(self, Arena arena not None, int n, ends, q, int root):
        cdef int link, v
        self.arena, self.n, self.m, self.root = arena, n, len(ends), root
        self.given, self.q = ends, q
        self.ends = &self.given[0, 0]
        self.above = self.leader = np.arange(n, dtype=np.int32)
        self.taken_in = self.follower = np.full(self.m, NONE, dtype=np.int32)
        self.added = self.risk_if_failed = np.zeros(len(q))
        self.held_by = self.hub = np.where(q[self.m:] == 0, self.leader, np.int32(NONE))
        self.effort = LEAST_EFFORT + EFFORT_AN_EDGE * self.m
        self.first = <int*>arena.take_zeros((4 * <size_t>n + 3 * <size_t>self.m) * sizeof(int))
        self.last, self.degree = self.first + n, self.first + 2 * <size_t>n
        self.came_by, self.next = self.degree + n, self.degree + 2 * <size_t>n
        self.waiting = self.next + 2 * <size_t>self.m
        self.best = <double*>arena.take_zeros(self.m * sizeof(double))
        self.is_waiting = <char*>arena.take_zeros(self.m)
        self.used = <int64_t*>arena.take_zeros((self.m + 2 * <size_t>n) * sizeof(int64_t))
        self.seen = self.used + self.m + n
        self.frontier = <int*>arena.take((MOST_LOOKS + 1) * sizeof(int))
        self.on_path = <int*>arena.take((<size_t>self.m + n) * sizeof(int))
        for v in range(n):
            self.first[v] = NONE
        for link in range(2 * self.m):
            v = self.ends[link]
            self.next[link], self.first[v] = self.first[v], link
            if self.degree[v] == 0:
                self.last[v] = link
            self.degree[v] += 1

    def merge(self, double allowed, const unsigned char[::1] watched):
        """Merge, the safest first, while the risk is at most ``allowed``.

        The failure of a ``watched`` element may add no more than that to the risk either.
        """
        cdef double most = allowed / (RISE * self.n)
        cdef int e, u, v
        cdef bint free
        self.watched = watched
        with nogil:
            for e in range(self.m):
                # Between two nodes that can fail, even a sure edge is a path with a risk.
                u, v = self.ends[2 * e], self.ends[2 * e + 1]
                free = self.q[e] == 0 and not (self.is_mortal(u) and self.is_mortal(v))
                if free and self.proposes(e, &u, &v):
                    self.unite(e, u, v)
                self.arena.tick(20)
            while 0 < most < allowed - self.risk:
                for e in range(self.m):
                    if self.best[e] <= RISE * most:  # merges nearby may have lowered it
                        self.consider(e, most, allowed)
                    while self.served < self.entered:
                        v = self.waiting[self.served % self.m]
                        self.is_waiting[v], self.served = False, self.served + 1
                        self.consider(v, most, allowed)
                most *= RISE
            for v in range(self.n):
                self.above[v], self.held_by[v] = self.find(v), self.hub_of(v)
            for e in range(self.m + self.n):
                self.added[e] *= ROUNDING
            self.risk *= ROUNDING

    cdef inline int find(self, int v) noexcept nogil:
        while self.above[v] != v:
            self.above[v] = self.above[self.above[v]]
            v = self.above[v]
        return v

    cdef inline bint is_mortal(self, int v) noexcept nogil:
        return self.q[self.m + v] > 0

    cdef inline int hub_of(self, int v) noexcept nogil:
        return NONE if self.held_by[v] == NONE else self.find(self.held_by[v])

    cdef bint proposes(self, int e, int* u, int* v) noexcept nogil:
        # Whether this edge calls for the class or the mortal node u to go to the class v.
        cdef int a = self.ends[2 * e], b = self.ends[2 * e + 1]
        if self.held_by[b] == NONE:
            a, b = b, a
        u[0], v[0] = self.hub_of(a), self.hub_of(b)
        if u[0] == v[0]:
            return False
        if u[0] == NONE:
            u[0] = a
            return True
        if self.degree[u[0]] > self.degree[v[0]]:
            u[0], v[0] = v[0], u[0]
        return not self.is_mortal(a) and not self.is_mortal(b)

    cdef inline int after(self, int v, int before) noexcept nogil:
        # The link of v that follows `before`, or its first. Links inside the class are removed.
        cdef int* place = &self.first[v] if before == NONE else &self.next[before]
        while place[0] != NONE and self.find(self.ends[place[0] ^ 1]) == v:
            place[0] = self.next[place[0]]
            self.degree[v] -= 1
        if place[0] == NONE:
            self.last[v] = before
        return place[0]

    cdef void unite(self, int e, int u, int v) noexcept nogil:
        cdef int link = self.first[u]
        while link != NONE:
            if not self.is_waiting[link >> 1]:
                self.waiting[self.entered % self.m] = link >> 1
                self.is_waiting[link >> 1], self.entered = True, self.entered + 1
            link = self.next[link]
        if self.is_mortal(u):
            self.held_by[u], self.taken_in[e] = v, u
            return
        if u == self.root:
            u, v = v, u
        # Both lists hold a link of e.
        self.next[self.last[u]], self.first[v] = self.first[v], self.first[u]
        self.degree[v] += self.degree[u]
        self.above[u], self.taken_in[e] = v, u

    cdef int consider(self, int e, double most, double allowed) except -1 nogil:
        cdef double risk, before = self.effort
        cdef int u, v, path, i, x
        if self.effort < 0 or not self.proposes(e, &u, &v):
            return self.arena.tick(20)
        risk = self.isolation(u, most)
        if risk <= most:
            risk = self.find_paths(u, v, most * NEGLIGIBLE)
        self.best[e] = risk
        self.arena.tick(<int64_t>(20 + 6 * (before - self.effort)))
        if risk > min(most, allowed - self.risk):
            return 0
        # No path is sure: sure edges were merged first. If a path has failed, the others remain.
        for path in range(self.paths):
            for i in range(self.path_end[path], self.path_end[path + 1]):
                x = self.on_path[i]
                if self.watched[x] and self.added[x] + risk / self.fails[path] > allowed:
                    return 0
        for path in range(self.paths):
            for i in range(self.path_end[path], self.path_end[path + 1]):
                self.added[self.on_path[i]] += risk / self.fails[path]
        self.risk += risk
        self.unite(e, u, v)
        return 0

    cdef double isolation(self, int u, double enough) noexcept nogil:
        # The chance that all links of u fail, which no paths can beat; or one below `enough`.
        cdef double chance = 1
        cdef int link = self.after(u, NONE)
        while link != NONE and chance > enough:
            chance *= self.q[link >> 1]
            link = self.after(u, link)
            self.effort -= 1
        return chance

    cdef double find_paths(self, int u, int v, double enough) noexcept nogil:
        # Takes the shortest path that is left, again and again. Returns the risk.
        cdef double risk = 1, fails
        cdef int count = 0, w, i
        self.attempt += 1
        self.paths = self.path_end[0] = 0
        while risk > enough and self.paths < MOST_PATHS:
            w, fails = self.find_path(u, v), 0
            if w == NONE:
                break
            while w != u:
                if self.is_mortal(w):
                    self.on_path[count], count = self.m + w, count + 1
                self.on_path[count], count = self.came_by[w] >> 1, count + 1
                w = self.find(self.ends[self.came_by[w]])
            for i in range(self.path_end[self.paths], count):
                self.used[self.on_path[i]] = self.attempt
                fails += self.q[self.on_path[i]] * (1 - fails)
            self.fails[self.paths], self.path_end[self.paths + 1] = fails, count
            self.paths += 1
            risk = times(risk, fails)
        return risk

    cdef int find_path(self, int u, int v) noexcept nogil:
        # A breadth-first search over the elements that no path of this attempt has. Returns where
        # it came to v, or to a node that is attached to v.
        cdef int count = 1, done = 0, looks = 0, end = NONE, x, y, link
        self.search += 1
        self.frontier[0], self.seen[u] = u, self.search
        while done < count and end == NONE:
            x, done = self.frontier[done], done + 1
            link = self.after(x, NONE)
            while link != NONE and looks < MOST_LOOKS:
                looks += 1
                y = self.find(self.ends[link ^ 1])
                if self.seen[y] != self.search and self.used[link >> 1] != self.attempt and (
                    self.used[self.m + y] != self.attempt
                ):
                    self.seen[y], self.came_by[y] = self.search, link
                    self.frontier[count], count = y, count + 1
                    if self.hub_of(y) == v:
                        end = y
                        break
                link = self.after(x, link)
        self.effort -= looks
        return end
