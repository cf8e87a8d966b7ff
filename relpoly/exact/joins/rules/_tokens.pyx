"""The rule for the weight connected to a root, and for sums over pairs of nodes.

A *token* stands on a node and counts its weight. One token gives the weight that is connected to
the root, which stays on the boundary. Two tokens give sums over pairs.

Tokens do not change how partitions join, so they stay out of the key. A row with c classes has
these entries, as far as its table has tokens:

    no token     MASS
    one token    LOST (its class has closed), then one entry for each class
    two tokens   TOGETHER, APART (both settled), then one entry for each pair of classes

Classes are numbered by their lowest slot. A node brings its token only as it leaves, so many
classes can hold none. Their entries stay 0, and no term reads them: `Entries.used` has a bit for
each class that can hold a token.
"""

cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from relpoly.exact.joins.replay._sinks cimport Term
from relpoly.runtime._arena cimport Arena

from ._partitions cimport Column, Layout, Partitions, Tile, label_of
from ._rule cimport (
    MASS,
    MAX_SLOTS,
    ONE,
    TILE,
    Batch,
    Entries,
    Found,
    NodeTerm,
    Reading,
    Side,
    Table,
    chance_of,
    key_of,
)

from relpoly.exact.joins.plan import growth
from relpoly.model.measures import Output

cdef enum:
    LOST = 1
    SINGLE = 2          # + class
    TOGETHER = 2        # + c
    APART = 3           # + c
    PAIR = 4            # + c + high * (high - 1) / 2 + low
    CAN_LOSE = 63       # the bit of Entries.used that stands for LOST
    TERMS = 5           # of one row pair, roughly
    MOST_TERMS = 16384  # the same at the widest


cdef struct Operand:    # a row, as one side of a join
    uint32_t first      # its first entry
    int tokens, classes
    bint can_lose
    int holders         # classes that can hold a token
    uint8_t number[64]  # [holders]: their numbers
    uint8_t place[64]   # [holders]: their lowest slots, among those of both boundaries


cdef struct Work:       # of a batch
    Tile tile
    Column rank[MAX_SLOTS + 1]  # how many classes have their lowest slot below this one
    Operand left[TILE]
    Operand right


cdef inline uint32_t entry_count(int tokens, int classes) noexcept nogil:
    if tokens < 2:
        return SINGLE + classes if tokens else 1
    return PAIR + classes + classes * (classes - 1) // 2


cdef inline void read_operand(
    const Layout* layout, const Side* side, const Table* table, uint32_t row, Operand* operand
) noexcept nogil:
    cdef const uint64_t* key = key_of(table, row)
    cdef Entries entries = table.entries_of[row] if table.several else Entries(row, 0)
    cdef int s, leads, classes = 0, holders = 0
    for s in range(table.width if table.several else 0):
        operand.number[holders], operand.place[holders] = classes, side.place[s]
        leads = label_of(layout, key, s) == layout.slot[s].own
        holders += leads & entries.used >> classes
        classes += leads
    operand.first, operand.classes = entries.first, classes
    operand.tokens = table.notes.degree
    operand.holders, operand.can_lose = holders, entries.used >> CAN_LOSE


cdef struct Pairing:
    # entry[(c * side + x) * side + y] is the entry, in a row of c classes, for tokens on classes
    # x and y. Numbers from c upward are classes that have closed.
    uint16_t* entry
    int side


cdef inline int widen(Arena arena, Pairing* pairing, int slots) except -1 nogil:
    cdef int side = slots + 1, c, x, y, high
    cdef uint16_t* entry
    if side <= pairing.side:
        return 0
    entry = pairing.entry = <uint16_t*>arena.grow(pairing.entry, 2 * side * side * side, 0)
    pairing.side = side
    for c in range(side):
        for x in range(side):
            for y in range(side):
                high = max(x, y)
                entry[0] = c + PAIR + high * (high - 1) // 2 + min(x, y)
                if x == y or high >= c:
                    entry[0] = c + (TOGETHER if x == y else APART)
                entry += 1
    return 0


cdef struct Target:     # the row that a pair of rows gives
    uint32_t first, classes
    uint64_t holders
    Pairing pairing     # for its number of classes


cdef inline Term* put(
    Term* term, uint32_t out, uint32_t own, uint32_t other, bint swapped
) noexcept nogil:
    term[0] = Term(out, other, own) if swapped else Term(out, own, other)
    return term + 1


cdef inline Term* carry(
    Term* term, Target* to, const Operand* side, const uint32_t* goes, uint32_t other, bint swapped
) noexcept nogil:
    # The tokens of one side, times the mass of the other.
    cdef uint32_t out = to.first, classes = to.classes, first = side.first, pairs, high
    cdef uint64_t holders = 0
    cdef int count = side.holders, x, y
    cdef const uint16_t* entry
    cdef bint closed
    if side.can_lose:
        term = put(term, out + LOST, first + LOST, other, swapped)
        holders = 1ULL << CAN_LOSE
    for x in range(count):
        closed = goes[x] >= classes
        holders |= 1ULL << (<uint32_t>CAN_LOSE if closed else goes[x])
        term = put(
            term, out + (<uint32_t>LOST if closed else SINGLE + goes[x]),
            first + SINGLE + side.number[x], other, swapped,
        )
    to.holders |= holders
    if side.tokens < 2:
        return term
    first += side.classes
    term = put(term, out + classes + TOGETHER, first + TOGETHER, other, swapped)
    term = put(term, out + classes + APART, first + APART, other, swapped)
    for x in range(1, count):
        high = side.number[x]
        pairs = first + PAIR + (high * (high - 1) >> 1)
        entry = to.pairing.entry + goes[x] * to.pairing.side
        for y in range(x):
            term = put(term, out + entry[goes[y]], pairs + side.number[y], other, swapped)
    return term


cdef inline void follow(
    const Work* work, int mortal, int r, const Operand* side, uint32_t* goes
) noexcept nogil:
    # The class of the result that each holder becomes part of.
    cdef int x
    for x in range(side.holders):
        goes[x] = work.rank[work.tile.label[side.place[x]].row[r] - mortal].row[r]


cdef inline Term* expand(
    Term* term, const Work* work, int mortal, int r, int width, int tokens, Entries* entries,
    Pairing pairing
) noexcept nogil:
    # Writes the terms of pair r, whose result has `entries`, and returns their end.
    cdef const Operand* left = &work.left[r]
    cdef const Operand* right = &work.right
    cdef Target to = Target(entries.first, work.rank[width].row[r], entries.used, pairing)
    cdef const uint16_t* paired
    cdef uint32_t left_goes[64]
    cdef uint32_t right_goes[64]
    cdef uint32_t apart = to.first + to.classes + APART, entry
    cdef int count = left.holders, x, y
    to.pairing.entry += to.classes * pairing.side * pairing.side
    follow(work, mortal, r, left, left_goes)
    follow(work, mortal, r, right, right_goes)
    term = put(term, to.first + MASS, left.first + MASS, right.first + MASS, False)
    term = carry(term, &to, left, left_goes, right.first + MASS, False)
    term = carry(term, &to, right, right_goes, left.first + MASS, True)
    entries.used = to.holders
    if tokens < 2:
        return term
    for y in range(right.holders):  # a token from each side
        entry = right.first + SINGLE + right.number[y]
        if left.can_lose:
            term = put(term, apart, left.first + LOST, entry, False)
        paired = to.pairing.entry + right_goes[y] * pairing.side
        for x in range(count):
            term = put(
                term, to.first + paired[left_goes[x]], left.first + SINGLE + left.number[x], entry,
                False,
            )
    if right.can_lose:
        for x in range(-left.can_lose, count):
            entry = LOST if x < 0 else SINGLE + left.number[x]
            term = put(term, apart, left.first + entry, right.first + LOST, False)
    return term


@cython.final
cdef class Tokens(Partitions):
    cdef int tokens     # the most that a row carries
    cdef Pairing pairing
    cdef uint32_t reached, lost, together, apart    # outputs

    def __init__(self, problem):
        super().__init__(problem)
        self.lay_out(None, problem.n, self.node_rows != NULL)
        self.tokens = 1 + (Output.TOGETHER in problem.outputs or Output.APART in problem.outputs)
        self.terms_a_pair, self.most_terms, self.work_size = TERMS, MOST_TERMS, sizeof(Work)
        self.reached, self.lost = Output.REACHED, Output.LOST
        self.together, self.apart = Output.TOGETHER, Output.APART

    def growth(self):
        return growth.of_partitions(False, 1 + self.layout.mortal, self.tokens)

    cdef int node_terms(self, Table* leaf, int v, NodeTerm* terms) except -1 nogil:
        cdef uint32_t p = chance_of(self, v), weight = self.weight_rows[v]
        cdef uint32_t works = self.leaf_key(leaf, 0, False), fails = self.leaf_key(leaf, 1, False)
        leaf.several, leaf.notes.degree = True, 1
        terms[0] = NodeTerm(works, MASS, p, ONE, 0)
        terms[1] = NodeTerm(works, SINGLE, p, weight, 1)
        terms[2] = NodeTerm(fails, MASS, p + 1, ONE, 0)
        terms[3] = NodeTerm(fails, LOST, p + 1, weight, 1ULL << CAN_LOSE)
        return 4 if self.is_mortal(v) else 2

    cdef int begin_join(self) except -1 nogil:
        cdef Table* out = &self.join.out
        cdef int brought = self.join.left.notes.degree + self.join.right.notes.degree
        out.notes.degree, out.several = min(self.tokens, brought), brought > 0
        if out.several:
            widen(self.arena, &self.pairing, self.join.shape.slots)
        return Partitions.begin_join(self)

    cdef void load(self, Batch* batch) noexcept nogil:
        cdef Work* work = <Work*>batch.work
        cdef int r
        Partitions.load(self, batch)
        for r in range(batch.count if self.join.out.several else 0):
            read_operand(
                &self.layout, &self.join.shape.left, self.join.left, batch.left[r], &work.left[r]
            )

    cdef void join_batch(self, Batch* batch) noexcept nogil:
        cdef Work* work = <Work*>batch.work
        cdef const Tile* tile = self.merge(batch)
        cdef int tokens = self.join.out.notes.degree, r, s
        cdef Column count
        cdef uint8_t leads
        self.pack(batch)
        if not tokens:
            return
        for r in range(TILE):
            work.rank[0].row[r] = count.row[r] = 0
        for s in range(self.join.shape.slots):
            leads = self.layout.slot[s].own
            for r in range(TILE):
                count.row[r] += tile.label[s].row[r] == leads
            work.rank[s + 1] = count
        count = work.rank[self.join.shape.kept]
        for r in range(batch.count):
            batch.size[r] = entry_count(tokens, count.row[r])
        read_operand(
            &self.layout, &self.join.shape.right, self.join.right, batch.right, &work.right
        )

    cdef Term* write_terms(
        self, const Batch* batch, Found* found, Term* term, const Term* enough
    ) noexcept nogil:
        cdef int mortal = self.layout.mortal, width = self.join.out.width
        cdef int tokens = self.join.out.notes.degree, k = found.done
        if not tokens:
            return Partitions.write_terms(self, batch, found, term, enough)
        while k < found.count and term < enough:
            term = expand(
                term, <const Work*>batch.work, mortal, found.pair[k], width, tokens,
                &found.entries_of[found.row[k]], self.pairing,
            )
            k += 1
        found.done = k
        return term

    cdef int read_row(self, const Table* table, uint32_t row, Reading* readings) noexcept nogil:
        # There is one class if the boundary is the root and that works, and otherwise none.
        cdef int classes = (
            table.width and label_of(&self.layout, key_of(table, row), 0) >= self.layout.mortal
        )
        readings[0] = Reading(LOST, self.lost)
        readings[1] = Reading(SINGLE, self.reached)
        if table.notes.degree < 2:
            return 1 + classes
        readings[1 + classes] = Reading(TOGETHER + classes, self.together)
        readings[2 + classes] = Reading(APART + classes, self.apart)
        return 3 + classes
