"""The probability that each set of nodes is a component.

Sets are bit masks. Write C(S) for the probability that S induces a connected graph, and
cut(A, B) for the probability that every edge between A and B fails. Remove the highest node v
of S, and let T be the component of S - v that holds the next highest node x:

    C(S) = the sum over T of C(T) * (1 - cut(v, T)) * cut(T, S - T - v) * C(S - T).

For fixed v and x that is one convolution over the subsets of the nodes below x, so all of C
takes 3**n / 4 terms. A table of cut would be as large. It is factored instead, by splitting each
set in its low nodes, whose tables stay in the cache, and its high nodes.

That recurrence neither subtracts nor divides. Residues lose nothing by either, so they take a
faster way unless some q is 0. With Q(S) the probability that every edge within S fails, and the
sum over the component T of v,

    1 / Q(S) = the sum over T of C(T) / Q(T) * 1 / Q(S - T),

which for each v is one division under subset convolution.
"""

cimport cython
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memcpy

from ._cells cimport (
    RESIDUES,
    LANES,
    Cells,
    Ring,
    convolve_cells,
    flush_subnormals,
    multiply_cells,
    multiply_residues,
    restore_subnormals,
)
from ._division cimport divide

cdef enum:
    LOW = 8
    MOST = 8 * sizeof(ptrdiff_t) - 10   # the bytes of every table fit a ptrdiff_t

LOW_NODES = LOW


cdef inline ptrdiff_t sets(int nodes) noexcept nogil:
    return <ptrdiff_t>1 << nodes


@cython.final
cdef class Components:
    cdef Cells cells
    cdef ptrdiff_t size     # bytes a cell
    cdef int n, low, high   # a convolution has at most low + high nodes
    cdef char* p            # [u * n + v]: some edge between u and v works
    cdef char* q            # [u * n + v]: none does
    cdef char* chance       # [S]: C(S) at first, and then P(S is a component)
    cdef char* scratch      # 2**n cells
    cdef char* low_cuts     # cut for the splits of the low sets, as convolve_cells reads it
    cdef char* high_cuts    # [v << high | H]: cut(v, H), within the high nodes
    cdef char* cross_cuts   # [H << low | L]: cut(H, L); the last quarter of scratch
    cdef char* sides        # 2 * 2**low + 1 cells

    def __init__(
        self, Cells cells not None, int n, const int32_t[:, ::1] ends,
        const int32_t[::1] edge_rows, int required, bint may_divide,
    ):
        """Only the sets that hold the ``required`` highest nodes are sure to be right.

        Residues take the faster way only if ``may_divide``: it loses on few nodes.
        """
        if not 1 <= n <= MOST:
            raise ValueError(f"the subsets of {n} nodes cannot be numbered")
        self.cells, self.size, self.n = cells, cells.size, n
        self.low = min(max(n - 2, 0), <int>LOW)
        self.high = max(n - 2, 0) - self.low
        with nogil:
            self.chance = cells.take(sets(n))
            self.scratch = cells.take(sets(n))
            self.bundle_edges(ends, edge_rows)
            if not (may_divide and cells.ring.kind == RESIDUES and self.by_division(required)):
                self.tabulate_cuts()
                self.connect(sets(n) - sets(n - required))
                self.isolate()

    cdef int bundle_edges(
        self, const int32_t[:, ::1] ends, const int32_t[::1] edge_rows
    ) except -1 nogil:
        cdef ptrdiff_t edge, at, size = self.size
        cdef const char* row
        cdef int side
        self.p = self.cells.take(self.n * self.n)
        self.q = self.cells.take(self.n * self.n)
        self.cells.clear(self.p, self.n * self.n)
        self.cells.add(self.q, self.p, self.cells.one, 0, self.n * self.n)
        for edge in range(ends.shape[0]):  # loops land on the diagonal, which nothing reads
            row = self.cells.rows + edge_rows[edge] * size
            for side in range(2):
                at = (ends[edge, side] * self.n + ends[edge, 1 - side]) * size
                self.cells.multiply(self.scratch, self.q + at, row, 0, 1)
                self.cells.add(self.p + at, self.p + at, self.scratch, 0, 1)
                self.cells.multiply(self.q + at, self.q + at, row + size, 0, 1)
        return 0

    cdef int cuts_from(self, char* out, int v, int first, int nodes) except -1 nogil:
        """out[S] = cut(v, S << first), for the subsets S of so many nodes."""
        cdef int u
        cdef const char* q = self.q + (v * self.n + first) * self.size
        memcpy(out, self.cells.one, self.size)
        for u in range(nodes):
            self.cells.multiply(out + sets(u) * self.size, out, q + u * self.size, 0, sets(u))
        return 0

    cdef void cut(
        self, char* out, const char* table, int nodes, ptrdiff_t left, ptrdiff_t right
    ) noexcept nogil:
        """cut(left, right), from a table whose entry [v << nodes | S] is cut(v, S)."""
        memcpy(out, self.cells.one, self.size)
        table += right * self.size
        while left:
            if left & 1:
                multiply_cells(&self.cells.ring, out, out, table, 0, 1)
            left >>= 1
            table += sets(nodes) * self.size

    cdef int tabulate_cuts(self) except -1 nogil:
        cdef int v, low = self.low, high = self.high
        cdef ptrdiff_t both, rest, left, splits = 0, size = self.size
        cdef char* table = self.cells.take(low * sets(low))
        for v in range(low):
            self.cuts_from(table + v * sets(low) * size, v, 0, low)
            splits = 3 * splits + 1
        cdef char* out = self.cells.take(splits)
        self.low_cuts = out
        for both in range(1, sets(low)):
            left = rest = both & (both - 1)
            while True:
                self.cut(out, table, low, left, both ^ left)
                out += size
                if left == 0:
                    break
                left = (left - 1) & rest
        self.cells.arena.give(table)

        self.sides = self.cells.take(2 * sets(low) + 1)
        self.high_cuts = self.cells.take(high * sets(high))
        self.cross_cuts = self.scratch + (sets(self.n) - sets(low + high)) * size
        self.cells.clear(self.cross_cuts, sets(low))
        self.cells.add(self.cross_cuts, self.cross_cuts, self.cells.one, 0, sets(low))
        for v in range(high):
            self.cuts_from(self.high_cuts + v * sets(high) * size, low + v, low, high)
            self.cuts_from(self.sides, low + v, 0, low)
            for rest in range(sets(v)):
                out = self.cross_cuts + (rest << low) * size
                self.cells.multiply(out + sets(low + v) * size, out, self.sides, 1, sets(low))
        return 0

    cdef int convolve(
        self, char* out, const char* a, const char* b, int nodes, ptrdiff_t required
    ) except -1 nogil:
        """out[S] = the sum over T in S of a[T] * b[S - T] * cut(T, S - T).

        It may leave 0 where S lacks a required node.
        """
        cdef const Ring* ring = &self.cells.ring
        cdef const char* cross = self.cross_cuts
        cdef int low = min(nodes, self.low)
        cdef ptrdiff_t both, left, right, count = sets(low), span = count * self.size
        cdef char* a_side = self.sides
        cdef char* b_side = a_side + span
        cdef char* factor = b_side + span
        cdef unsigned mode
        self.cells.clear(out, sets(nodes))
        required = (required & (sets(nodes) - 1)) >> low
        for both in range(sets(nodes - low)):
            if required & ~both:
                continue
            left = both
            while True:
                right = both ^ left
                mode = flush_subnormals()
                self.cut(factor, self.high_cuts, self.high, left, right)
                multiply_cells(ring, a_side, a + left * span, cross + right * span, 1, count)
                multiply_cells(ring, a_side, a_side, factor, 0, count)
                multiply_cells(ring, b_side, b + right * span, cross + left * span, 1, count)
                convolve_cells(ring, out + both * span, a_side, b_side, self.low_cuts, count)
                restore_subnormals(mode)
                self.cells.arena.tick(64 * count)
                if left == 0:
                    break
                left = (left - 1) & both
        return 0

    cdef int connect(self, ptrdiff_t required) except -1 nogil:
        """Fill chance with C."""
        cdef int v, x, n = self.n
        cdef ptrdiff_t at, size = self.size
        cdef char* hanging = self.scratch                   # [T]: C(T) * (1 - cut(v, T))
        cdef char* rest = hanging + sets(n - 1) * size      # [R]: C(R + v) * cut(x, R)
        cdef char* upper
        cdef char* with_v
        self.cells.clear(self.chance, 1)
        for v in range(n):
            self.cells.clear(hanging, 1)
            for x in range(v):
                at, upper = (v * n + x) * size, hanging + sets(x) * size
                self.cells.multiply(upper, hanging, self.q + at, 0, sets(x))
                self.cells.add(upper, upper, self.p + at, 0, sets(x))
            self.cells.multiply(hanging, hanging, self.chance, 1, sets(v))
            with_v = self.chance + sets(v) * size
            memcpy(with_v, self.cells.one, size)
            for x in range(v):
                self.cuts_from(rest, x, 0, x)
                self.cells.multiply(rest, rest, with_v, 1, sets(x))
                # No other convolution reads the last one, which is the largest.
                self.convolve(
                    with_v + sets(x) * size, hanging + sets(x) * size, rest, x,
                    required if x == n - 2 else 0,
                )
        return 0

    cdef int isolate(self) except -1 nogil:
        """Multiply chance[S] by cut(S, all other nodes)."""
        cdef int v
        cdef ptrdiff_t half = sets(self.n - 1), size = self.size
        cdef char* cuts = self.scratch
        cdef char* upper
        # Among the nodes up to v, cuts[S] is kept for the sets that lack v. Read backwards,
        # it serves their complements.
        memcpy(cuts, self.cells.one, size)
        for v in range(1, self.n):
            upper = cuts + sets(v - 1) * size
            self.cells.clear(upper, sets(v - 1))
            self.cells.add(upper, upper, upper - size, -1, sets(v - 1))
            self.cuts_from(cuts + half * size, v, 0, v)
            self.cells.multiply(cuts, cuts, cuts + half * size, 1, sets(v))
        upper = self.chance + half * size
        self.cells.multiply(self.chance, self.chance, cuts, 1, half)
        self.cells.multiply(upper, upper, cuts + (half - 1) * size, -1, half)
        return 0

    cdef int by_division(self, int required) except -1 nogil:
        """Fill chance for good and return 1, or return 0 if some lane has no 1 / Q."""
        cdef int u, v, lane, n = self.n
        cdef ptrdiff_t size = self.size, count = sets(n)
        cdef uint32_t all_fail[LANES]
        cdef char* inverse = self.scratch  # [S]: 1 / Q(S)
        cdef char* upper
        memcpy(all_fail, self.cells.one, size)
        for v in range(n):
            for u in range(v):
                upper = self.q + (v * n + u) * size
                multiply_residues(&self.cells.ring, all_fail, all_fail, upper, 0, 1)
        for lane in range(LANES):
            if all_fail[lane] == 0:
                return 0
        memcpy(inverse, self.cells.one, size)
        self.cells.clear(self.chance, count // 2)
        for v in range(n):
            for u in range(v):
                self.cells.invert(self.q + (v * n + u) * size)
            upper = inverse + sets(v) * size
            self.cuts_from(upper, v, 0, v)
            self.cells.multiply(upper, upper, inverse, 1, sets(v))
            if v == n - 1 or not required:
                divide(self.cells, self.chance + sets(v) * size, upper, inverse, v)
        # cut(S, V - S) = Q(V) / (Q(S) * Q(V - S))
        self.cells.multiply(self.chance, self.chance, inverse + (count - 1) * size, -1, count)
        self.cells.multiply(self.chance, self.chance, <char*>all_fail, 0, count)
        return 1

    def connection(self, int terminals):
        """Rows CONNECTED and DISCONNECTED, for so many of the highest nodes. Call it once."""
        cdef ptrdiff_t half = sets(self.n - 1), good = sets(self.n - terminals), size = self.size
        cdef char* out = self.cells.take(2)
        with nogil:
            self.cells.total(out, self.chance + (2 * half - good) * size, good)
            self.cells.total(out + size, self.chance + half * size, half - good)
        return self.cells.export(out, 2)

    def weighted(self, const int32_t[::1] weight_rows):
        """Rows REACHED, LOST, TOGETHER and APART. The root is the highest node."""
        cdef int v
        cdef ptrdiff_t count = sets(self.n), half = count // 2, size = self.size
        cdef char* out = self.cells.take(4)
        cdef char* terms = self.cells.take(count)
        cdef char* weight = self.scratch                        # [S]
        cdef char* outside = weight + (count - 1) * size        # [-S]
        cdef const char* rooted = self.chance + half * size
        cdef const char* own
        cdef char* upper
        with nogil:
            self.cells.clear(weight, 1)
            self.cells.clear(terms, 1)
            for v in range(self.n):  # terms[S] is the weight of the pairs within S
                own, upper = self.cells.rows + weight_rows[v] * size, terms + sets(v) * size
                self.cells.add(weight + sets(v) * size, weight, own, 0, sets(v))
                self.cells.multiply(upper, weight, own, 0, sets(v))
                self.cells.add(upper, upper, terms, 1, sets(v))
            self.cells.multiply(terms, terms, self.chance, 1, count)
            self.cells.total(out + 2 * size, terms, count)

            # A separated pair is seen from the components of both its nodes.
            self.cells.multiply(terms, weight, outside, -1, count)
            self.cells.multiply(terms, terms, self.chance, 1, count)
            self.cells.total(out + 3 * size, terms, count)
            self.cells.multiply(out + 3 * size, out + 3 * size, self.cells.half, 0, 1)

            self.cells.multiply(terms, rooted, weight + half * size, 1, half)
            self.cells.total(out, terms, half)
            self.cells.multiply(terms, rooted, outside - half * size, -1, half)
            self.cells.total(out + size, terms, half)
        return self.cells.export(out, 4)
