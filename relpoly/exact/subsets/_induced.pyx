"""A decision tree over the states of the nodes, whose leaves cover the connected sets.

The tree grows the component of the first working node. An undecided node is on the *frontier* if
it has a neighbour in that component, and else *unseen*. A frontier node with no unseen neighbour
changes nothing, whether it works or fails, so the tree never branches on it. Once the frontier is
empty, the working nodes are connected exactly if every unseen node fails. In a dense graph a few
working nodes see all others, and the tree is far smaller than 2**n.

A set is `words` 64-bit words, and a state is four sets, in the order of the enum below.
"""

cimport cython
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint64_t

from relpoly.graphs._containers cimport draw

import numpy as np

cdef extern from "exact/subsets/bits.h":
    int count_bits(uint64_t x) noexcept nogil
    int lowest_bit(uint64_t x) noexcept nogil

cdef enum:
    WORKING
    FAILED
    UNSEEN
    FRONTIER
    SETS


cdef inline void copy(uint64_t* out, const uint64_t* source, ptrdiff_t words) noexcept nogil:
    cdef ptrdiff_t i
    for i in range(words):
        out[i] = source[i]


@cython.final
cdef class Search:
    cdef const uint64_t[:, ::1] neighbours  # (n, words), without loops
    cdef uint64_t[:, ::1] stack             # the states still to visit
    cdef int n, words, depth, roots

    def __init__(self, const uint64_t[:, ::1] neighbours):
        self.neighbours = neighbours
        self.n, self.words = neighbours.shape[0], neighbours.shape[1]
        self.stack = np.empty((self.n + 2, SETS * self.words), dtype=np.uint64)

    cdef void start(self, uint64_t* state, int root) noexcept nogil:
        """The state in which ``root`` is the first working node."""
        cdef int v
        for v in range(SETS * self.words):
            state[v] = 0
        for v in range(self.n):
            state[(FAILED if v < root else UNSEEN) * self.words + v // 64] |= <uint64_t>1 << v % 64
        state[UNSEEN * self.words + root // 64] ^= <uint64_t>1 << root % 64
        self.work(state, root)

    cdef inline void work(self, uint64_t* state, int v) noexcept nogil:
        cdef int i, words = self.words
        state[WORKING * words + v // 64] |= <uint64_t>1 << v % 64
        for i in range(words):
            state[FRONTIER * words + i] |= state[UNSEEN * words + i] & self.neighbours[v, i]
            state[UNSEEN * words + i] &= ~self.neighbours[v, i]

    cdef inline bint branch(self, uint64_t* state, uint64_t* other) noexcept nogil:
        """Fail the frontier node that sees most in ``state``, and let it work in ``other``.

        At a leaf, return False.
        """
        cdef int i, j, v, seen, most = 0, pivot = 0, words = self.words
        cdef const uint64_t* neighbours = &self.neighbours[0, 0]
        cdef const uint64_t* unseen = state + UNSEEN * words
        cdef uint64_t* frontier = state + FRONTIER * words
        cdef uint64_t rest = 0, kept
        for i in range(words):
            rest |= unseen[i]
        if rest == 0:
            return False
        for i in range(words):
            rest, kept = frontier[i], 0
            while rest:
                v = 64 * i + lowest_bit(rest)
                seen = 0
                for j in range(words):
                    seen += count_bits(neighbours[v * words + j] & unseen[j])
                kept |= <uint64_t>(seen != 0) << (v & 63)
                pivot = v if seen > most else pivot
                most = max(most, seen)
                rest &= rest - 1
            frontier[i] = kept
        if most == 0:
            return False
        frontier[pivot // 64] ^= <uint64_t>1 << pivot % 64
        copy(other, state, SETS * words)
        state[FAILED * words + pivot // 64] |= <uint64_t>1 << pivot % 64
        self.work(other, pivot)
        return True

    def fill(self, uint64_t[:, :, ::1] leaves):
        """Write the next leaves and return their number, which is 0 at the end.

        ``leaves`` has shape (3, capacity, words): the working, the failed and the unseen nodes.
        """
        cdef ptrdiff_t count = 0
        cdef int part, words = self.words
        cdef uint64_t* state
        with nogil:
            while count < leaves.shape[1] and (self.depth or self.roots < self.n):
                if self.depth == 0:
                    self.start(&self.stack[0, 0], self.roots)
                    self.roots += 1
                    self.depth = 1
                state = &self.stack[self.depth - 1, 0]
                if self.branch(state, state + SETS * words):
                    self.depth += 1
                    continue
                for part in range(FRONTIER):
                    copy(&leaves[part, count, 0], state + part * words, words)
                count += 1
                self.depth -= 1
        return count

    def estimate_leaves(self, int rounds):
        """An unbiased estimate of the number of leaves, by stratified sampling of the tree.

        One random state stands for all that have as many undecided and as many unseen nodes.
        Plain random descents would miss the long runs of failures, which hold most leaves.
        """
        cdef Strata strata = Strata(self.n, self.words)
        cdef uint64_t[::1] spare = np.empty(SETS * self.words, dtype=np.uint64)
        cdef uint64_t* state
        cdef double weight, leaves = 0
        cdef int done = 0, root, undecided, unseen
        with nogil:
            while done < rounds and leaves < 1e12:  # out of reach: one round tells
                done += 1
                for root in range(self.n):
                    self.start(&spare[0], root)
                    strata.offer(&spare[0], 1)
                for undecided in range(self.n - 1, -1, -1):
                    for unseen in range(undecided + 1):
                        weight = strata.weights[undecided, unseen]
                        if weight == 0:
                            continue
                        strata.weights[undecided, unseen] = 0
                        state = &strata.states[undecided, unseen, 0]
                        if self.branch(state, &spare[0]):
                            strata.offer(state, weight)
                            strata.offer(&spare[0], weight)
                        else:
                            leaves += weight
        return leaves / done


@cython.final
cdef class Strata:
    cdef uint64_t[:, :, ::1] states     # [undecided, unseen]: one state, drawn by weight
    cdef double[:, ::1] weights         # [undecided, unseen]: how many it stands for
    cdef uint64_t random                # from a fixed seed: the choice of method is repeatable
    cdef int words

    def __init__(self, int n, int words):
        self.states = np.empty((n, n, SETS * words), dtype=np.uint64)
        self.weights = np.zeros((n, n))
        self.words = words

    cdef void offer(self, const uint64_t* state, double weight) noexcept nogil:
        cdef int i, unseen = 0, undecided = 0
        for i in range(self.words):
            unseen += count_bits(state[UNSEEN * self.words + i])
            undecided += count_bits(state[FRONTIER * self.words + i])
        undecided += unseen
        self.weights[undecided, unseen] += weight
        if draw(&self.random) / 2.0 ** 32 * self.weights[undecided, unseen] <= weight:
            copy(&self.states[undecided, unseen, 0], state, SETS * self.words)
