"""What the rules for one-way links share: a key is the relation "reaches" on the boundary.

A key has a bit for each of these facts: that the root reaches a slot, and that one slot reaches
another through the piece. It may also hold *needs*. A need is the set of slots that reach some
interior node, and it is met once the root reaches one of them.

Rows stay few because a key leaves out what can no longer matter: arcs into a node that is
reached, arcs from a node that nothing outside the piece leads to, and arcs into a node that leads
nowhere and is no target. Each table has its own list of the facts that its keys can hold.

A batch is turned on its side. Each fact becomes a *plane*: one word, with a bit for each row. One
operation on words then serves the whole batch, at any width.
"""

from libc.string cimport memcpy, memset

from relpoly.exact.joins.plan._trees cimport JOIN
from relpoly.runtime._arena cimport Arena

from ._rule cimport NO_ROW, ONE, TILE, EdgeCase, Shape, chance_of, key_of

from relpoly.exact.joins.errors import TooWide

cdef extern from "exact/joins/rules/planes.h" nogil:
    void transpose(int level, uint64_t* words)
    void close_through(int level, uint64_t* columns, int count, int stride, int slots, uint64_t by)

cdef enum:
    # How a table's list names a fact, beside the numbers of slots.
    BY_ROOT = MOST_SLOTS    # a source, followed by the two bits of a guess
    FIRST_NEED = 64         # a column
    FLAG = 255              # a column


cdef struct Fact:
    unsigned char source, column


cdef struct Facts:      # a table's `notes.more`
    int count
    Fact fact[MOST_BITS]    # [count]: what each bit of a key says. Only these are allocated.


cdef inline void add_fact(Facts* facts, int source, int column) noexcept nogil:
    if facts.count < MOST_BITS:
        facts.fact[facts.count] = Fact(source, column)
    facts.count += 1


cdef inline void add_flags_and_guesses(Facts* facts, int width, int guess_bits) noexcept nogil:
    # Every key starts with these.
    cdef int s, bit
    facts.count = 0
    for bit in range(FLAGS):
        add_fact(facts, bit, FLAG)
    for s in range(width):
        for bit in range(guess_bits):
            add_fact(facts, BY_ROOT + 1 + bit, s)


cdef inline int keep_facts(Arena arena, const Facts* facts, Table* table) except -1 nogil:
    cdef size_t size = sizeof(int) + facts.count * sizeof(Fact)
    table.notes.more = memcpy(arena.take(size), facts, size)
    table.own_words = (facts.count + 63) // 64
    return 0


cdef inline void occurring_bits(const Table* table, uint64_t* bits) noexcept nogil:
    cdef uint32_t row
    cdef int w
    for w in range(table.own_words):
        bits[w] = 0
        for row in range(table.rows):
            bits[w] |= key_of(table, row)[w]


cdef inline int needs_of(const Table* table, const uint64_t* occurring) noexcept nogil:
    # The most that a row has.
    cdef const Facts* facts = <const Facts*>table.notes.more
    cdef int needs = 0, bit
    for bit in range(0 if facts == NULL else facts.count):
        if occurring[bit // 64] >> bit % 64 & 1 and FIRST_NEED <= facts.fact[bit].column < FLAG:
            needs = facts.fact[bit].column - FIRST_NEED + 1
    return needs


cdef inline void stretch(Span* span, int place) noexcept nogil:
    span.first, span.last = min(span.first, place), max(span.last, place)


cdef inline bint lies_outside(Span span, const Table* table) noexcept nogil:
    return span.first < table.begin or span.last > table.end


cdef int refuse() except -1 with gil:
    raise TooWide("a table for one-way links has too many ways to reach its boundary")


cdef class Relations(Rule):
    def __init__(self, problem):
        cdef const unsigned char[::1] one_way
        super().__init__(problem)
        self.root, self.edges = problem.root, len(problem.ends)
        self.ends = self.hold(problem.ends.reshape(-1))
        if problem.one_way is not None and self.edges:
            one_way = problem.one_way.view("uint8")
            self.arrays.append(one_way)
            self.one_way = &one_way[0]
        self.guess_bits = self.node_rows != NULL
        self.work_size = 2 * MOST_PLANES * sizeof(uint64_t)  # the left rows, and their results

    cdef int start(self, Arena arena, int level, plan) except -1:
        cdef const int[::1] program = plan.program
        cdef int n = plan.leaves.nodes, place, edge, tail, head, way
        self.arcs_in = <Span*>arena.take(2 * <size_t>n * sizeof(Span))
        self.arcs_out = self.arcs_in + n
        for tail in range(2 * n):
            self.arcs_in[tail] = Span(<int>program.shape[0], -1)
        for place in range(program.shape[0]):
            edge = program[place]
            if edge == JOIN or edge >= self.edges:
                continue
            for way in range(1 if self.one_way != NULL and self.one_way[edge] else 2):
                tail, head = self.ends[2 * edge + way], self.ends[2 * edge + 1 - way]
                if head != tail and head != self.root:
                    stretch(&self.arcs_out[tail], place)
                    stretch(&self.arcs_in[head], place)
        return Rule.start(self, arena, level, plan)

    cdef bint is_target(self, int v) noexcept nogil:
        return True

    cdef int guesses_at(self, int v) noexcept nogil:
        return 1 << WORKS | (chance_of(self, v) != ONE) << FAILED

    cdef bint allows(self, int tail_guess, int head_guess) noexcept nogil:
        return True

    cdef int describe_leaf(self, Table* leaf) except -1 nogil:
        # After the guesses come two bits for each slot: that the root reaches it, and that the
        # other slot does. A lone slot has in place of the second that it is in a need.
        cdef Facts facts
        cdef int s
        add_flags_and_guesses(&facts, 2, self.guess_bits)
        for s in range(leaf.width):
            add_fact(&facts, BY_ROOT, s)
            if leaf.width == 2:
                add_fact(&facts, 1 - s, s)
            else:
                add_fact(&facts, s, FIRST_NEED)
        return keep_facts(self.arena, &facts, leaf)

    cdef uint32_t guess_key(self, int slot, int guess) noexcept nogil:
        return guess << (FLAGS + slot * self.guess_bits)

    cdef uint32_t need_key(self) noexcept nogil:
        return 1 << (FLAGS + 2 * self.guess_bits + 1)

    cdef int edge_cases(self, Table* leaf, int edge, EdgeCase* cases) except -1 nogil:
        cdef int guess[2]
        cdef int at_first = self.guesses_at(leaf.node[0]), count = 0, both, head, tail
        cdef int at_second = self.guesses_at(leaf.node[1]) if leaf.width == 2 else 1 << WORKS
        cdef bint one_way = leaf.width == 2 and self.one_way != NULL and self.one_way[edge]
        cdef uint32_t works, by_root = 1 << (FLAGS + 2 * self.guess_bits)
        self.describe_leaf(leaf)
        for both in range(9):  # each of the three guesses, at either end
            guess[0], guess[1] = both % 3, both // 3
            if not at_first >> guess[0] & at_second >> guess[1] & 1:
                continue
            works = cases[count].fails = self.guess_key(0, guess[0]) | self.guess_key(1, guess[1])
            for head in range(2 if leaf.width == 2 else 0):
                tail = 1 - head
                if one_way and leaf.node[head] != self.ends[2 * edge + 1]:
                    continue
                if not self.allows(guess[tail], guess[head]):
                    works = NO_ROW
                elif guess[tail] == guess[head] == WORKS and leaf.node[head] != self.root:
                    works |= by_root << (2 * head + (leaf.node[tail] != self.root))
            cases[count].works = works
            count += 1
        return count

    cdef void read_guesses(
        self, const Table* table, const int* slots, int count, uint32_t start, uint32_t rows,
        uint32_t* guesses
    ) noexcept nogil:
        cdef const uint64_t* key
        cdef uint32_t row, guess, mask = (1 << self.guess_bits) - 1
        cdef int s, bit
        for row in range(rows):
            key, guess = key_of(table, start + row), 0
            for s in range(count):
                bit = FLAGS + slots[s] * self.guess_bits
                guess = guess << self.guess_bits | key[bit // 64] >> bit % 64 & mask
            guesses[row] = 2 * guess + (key[0] >> TOKEN & 1) if self.exclusive else guess

    cdef int read_sides(self, int new_needs) except -1 nogil:
        cdef const Shape* shape = &self.join.shape
        cdef const Table* out = &self.join.out
        cdef uint64_t on_left = 0, slot
        cdef int s, v, needs
        self.slots, self.kept, self.stride = shape.slots, shape.kept, shape.slots + 3
        if self.slots > MOST_SLOTS:
            refuse()
        self.shared = self.targets = self.entrances = self.exits = 0
        for s in range(shape.left.width):
            on_left |= 1ULL << shape.left.place[s]
        for s in range(shape.right.width):
            self.shared |= on_left & 1ULL << shape.right.place[s]
        for s in range(self.slots):
            v = shape.node[s]
            slot = <uint64_t>(v != self.root) << s
            self.targets |= slot * self.is_target(v)
            self.entrances |= slot * (s < self.kept and lies_outside(self.arcs_in[v], out))
            self.exits |= slot * (s < self.kept and lies_outside(self.arcs_out[v], out))
        needs = self._read_side(self.join.left, &shape.left, 0, &self.left)
        if self.exclusive:
            self._read_side(self.join.right, &shape.right, 0, &self.right)
            self.needs = 1
        else:
            self.needs = needs + self._read_side(self.join.right, &shape.right, needs, &self.right)
        self.needs += new_needs
        if self.needs > MOST_NEEDS:
            refuse()
        self.planes = FLAGS + (self.slots + self.needs) * self.stride
        return 0

    cdef int _read_side(
        self, const Table* table, const Side* side, int first_need, Reader* reader
    ) except -1 nogil:
        # Returns the most needs that a row has.
        cdef const Facts* facts = <const Facts*>table.notes.more
        cdef uint64_t occurring[MAX_WORDS]
        cdef int bit, source, column
        occurring_bits(table, occurring)
        reader.count = 0
        for bit in range(0 if facts == NULL else facts.count):
            if not occurring[bit // 64] >> bit % 64 & 1:
                continue
            source, column = facts.fact[bit].source, facts.fact[bit].column
            if column != FLAG:
                source = side.place[source] if source < BY_ROOT else self.slots + source - BY_ROOT
                if column < FIRST_NEED:
                    column = side.place[column]
                else:
                    column += self.slots + first_need - FIRST_NEED
                source += FLAGS + column * self.stride
            reader.bit[reader.count], reader.plane[reader.count] = bit, source
            reader.count += 1
        return needs_of(table, occurring)

    cdef int choose_bits(self, int needs, uint64_t members) except -1 nogil:
        # No row has a fact that is not in the closure of all the facts that occur.
        cdef uint64_t* possible = <uint64_t*>self.arena.take_zeros(self.planes * sizeof(uint64_t))
        cdef const uint64_t* column
        cdef Facts facts
        cdef Fact fact
        cdef int i, u, v
        for i in range(self.left.count):
            possible[self.left.plane[i]] = True
        for i in range(self.right.count):
            possible[self.right.plane[i]] = True
        self._close(possible)
        add_flags_and_guesses(&facts, self.kept, self.guess_bits)
        for v in range(self.kept):
            column = column_of(self, possible, v)
            if not (self.targets | self.exits) >> v & 1:
                continue
            if column[self.slots]:
                add_fact(&facts, BY_ROOT, v)
            for u in range(self.kept):
                if column[u] and u != v and self.entrances >> u & 1:
                    add_fact(&facts, u, v)
        for v in range(needs):
            for u in range(self.kept):
                if members >> u & 1:
                    add_fact(&facts, u, FIRST_NEED + v)
        self.arena.give(possible)
        if facts.count > MOST_BITS:
            refuse()
        self.bits = facts.count
        for i in range(self.bits):
            fact = facts.fact[i]
            u = fact.source if fact.source < BY_ROOT else self.slots + fact.source - BY_ROOT
            v = fact.column if fact.column < FIRST_NEED else self.slots + fact.column - FIRST_NEED
            self.plane_of[i] = u if fact.column == FLAG else FLAGS + v * self.stride + u
        return keep_facts(self.arena, &facts, &self.join.out)

    cdef void _close(self, uint64_t* planes) noexcept nogil:
        # Each side is transitive already, so a new path changes sides at shared slots only.
        close_through(
            self.level, planes + <int>FLAGS, self.slots + self.needs, self.stride, self.slots,
            self.shared,
        )

    cdef void load(self, Batch* batch) noexcept nogil:
        cdef uint64_t* planes = <uint64_t*>batch.work
        cdef int i
        memset(planes, 0, self.planes * sizeof(uint64_t))
        for i in range(self.join.left.own_words):
            transpose(self.level, batch.key[i])
        for i in range(self.left.count):
            planes[self.left.plane[i]] = batch.key[self.left.bit[i] // 64][self.left.bit[i] % 64]

    cdef uint64_t* merge(self, Batch* batch) noexcept nogil:
        cdef uint64_t* planes = <uint64_t*>batch.work + self.planes
        cdef const uint64_t* key = key_of(self.join.right, batch.right)
        cdef uint64_t* column
        cdef uint64_t unreached
        cdef unsigned bit
        cdef int slots = self.slots, i, u
        memcpy(planes, batch.work, self.planes * sizeof(uint64_t))
        for i in range(self.right.count):
            bit = self.right.bit[i]
            planes[self.right.plane[i]] |= 0 - (key[bit // 64] >> bit % 64 & 1)
        self._close(planes)
        for i in range(slots + self.needs):  # what is reached needs no arcs into it
            column = column_of(self, planes, i)
            unreached = ~column[slots]
            for u in range(slots):
                column[u] &= unreached
        batch.live = ~0ULL
        return planes

    cdef void forget(self, uint64_t* planes, uint64_t rows) noexcept nogil:
        cdef uint64_t* column
        cdef int slots = self.slots, i, u
        for i in range(slots + self.needs if rows else 0):
            column = column_of(self, planes, i)
            for u in range(slots + 1):
                column[u] &= ~rows

    cdef void pack(self, const uint64_t* planes, Batch* batch) noexcept nogil:
        cdef int bits = self.bits, w, i
        for w in range(self.join.out.own_words):
            memset(batch.key[w], 0, TILE * sizeof(uint64_t))
            for i in range(min(bits - 64 * w, 64)):
                batch.key[w][i] = planes[self.plane_of[64 * w + i]]
            transpose(self.level, batch.key[w])
