"""Turns an elimination order into the instructions of a stack machine.

Nodes are numbered against the order: the highest goes first, and the lowest few are fixed. Each
table waits in the bucket of its highest node. Two things save time and memory. A step eliminates
several nodes at once where that needs no larger bag, so the largest tables are never stored. And
factors with few nodes are multiplied with each other first, in bags that are far smaller.
"""

from libc.stdint cimport uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memmove

from relpoly.runtime._arena cimport Arena

from ._forest cimport count_bits, lowest_bit

import numpy as np

LARGEST_BAG = MOST_BAG

cdef enum:
    PARTNERS = 256  # the factors that are tried as the partner of one

count_strings()


cdef struct Table:
    Instruction step
    int first, next     # its first factor, and the next table in the same bucket or step; or -1
    size_t bag          # where its free nodes stand in `Builder.nodes`, ascending
    double cells        # of the result, with its leak, in the slice where that is largest
    double peak         # the most cells that are held at once on the way to it


cdef struct Factor:
    uint64_t held       # the fixed nodes in the high half, and the places in the low
    int size            # bits of `held`
    int table


cdef int larger_first(const void* a, const void* b) noexcept nogil:
    cdef const Factor* x = <const Factor*>a
    cdef const Factor* y = <const Factor*>b
    if x.size != y.size:
        return y.size - x.size
    return (x.held > y.held) - (x.held < y.held) if x.held != y.held else x.table - y.table


cdef inline int tile_nodes(int free, uint32_t fixed) noexcept nogil:
    # A larger tile spreads the cost of finding its patterns, but they take longer to write.
    # The sizes were fitted on the benchmark networks. A pattern's entries have 16 bits, which
    # four nodes overflow in a bag of more than 18.
    cdef int bag = free + count_bits(fixed)
    return min(free, 4 if 15 <= bag <= 18 else 3 if bag >= 9 else 2)


cdef inline uint32_t within(uint32_t part, uint32_t whole) noexcept nogil:
    # The places that `part` has among the bits of `whole`.
    cdef uint32_t places = 0
    while part:
        places |= 1U << count_bits(whole & ((1U << lowest_bit(part)) - 1))
        part &= part - 1
    return places


cdef class Builder:
    cdef Arena arena
    cdef int fixed, count
    cdef Table* tables      # [count]
    cdef int* buckets       # [n]; bucket 0 takes the tables that have no free node
    cdef int* nodes         # [filled]
    cdef size_t filled
    cdef Factor* factors    # scratch

    cdef int add(self, const int* bag, int free, uint32_t fixed) except -1 nogil:
        cdef size_t listed = 0 if bag == NULL else free
        self.nodes = <int*>self.arena.grow(
            self.nodes, (self.filled + MOST_BAG) * sizeof(int), self.filled * sizeof(int)
        )
        if listed:
            memcpy(self.nodes + self.filled, bag, listed * sizeof(int))
        self.tables[self.count] = Table(
            Instruction(0, -1, free, tile_nodes(free, fixed), 0, fixed, 0, 0),
            -1, -1, self.filled, 0, 0,
        )
        self.filled += listed
        self.count += 1
        return self.count - 1

    cdef void post(self, int number) noexcept nogil:
        cdef Table* table = &self.tables[number]
        cdef int kept = table.step.free - table.step.eliminated
        cdef int* bucket = &self.buckets[self.nodes[table.bag + kept - 1] if kept else 0]
        table.next, bucket[0] = bucket[0], number

    cdef int add_leaf(self, int leaf, int u, int v) except -1 nogil:
        cdef int bag[2]
        cdef int free = 0, i, node, number
        cdef uint32_t fixed = 0
        for i in range(1 + (u != v)):
            node = max(u, v) if i else min(u, v)
            if node < self.fixed:
                fixed |= 1U << node
            else:
                bag[free] = node
                free += 1
        number = self.add(bag, free, fixed)
        self.tables[number].step.leaf = leaf
        self.post(number)
        return 0

    cdef void adopt(self, int number, const Factor* factors, int count) noexcept nogil:
        # Gives a table its factors, in the order that holds the fewest cells at once.
        cdef Table* table = &self.tables[number]
        cdef Table* factor
        cdef int* link
        cdef int i
        cdef double held = 0
        table.first, table.step.factors = -1, count
        for i in range(count):
            factor, link = &self.tables[factors[i].table], &table.first
            factor.step.places = <uint32_t>factors[i].held
            while link[0] >= 0 and (
                self.tables[link[0]].peak - self.tables[link[0]].cells >= factor.peak - factor.cells
            ):
                link = &self.tables[link[0]].next
            factor.next, link[0] = link[0], factors[i].table
        table.cells = 1 + completions[table.step.free - table.step.eliminated][
            count_bits(table.step.fixed)
        ]
        i = table.first
        while i >= 0:
            table.peak = max(table.peak, held + self.tables[i].peak)
            held, i = held + self.tables[i].cells, self.tables[i].next
        table.peak = max(table.peak, held + table.cells)

    cdef Factor multiply(self, Factor a, Factor b) noexcept nogil:
        cdef uint64_t held = a.held | b.held
        cdef Factor pair[2]
        cdef int free = count_bits(<uint32_t>held), i
        pair[0], pair[1] = a, b
        for i in range(2):
            pair[i].held = within(<uint32_t>pair[i].held, <uint32_t>held)
        self.tables[self.count] = Table(
            Instruction(0, -1, free, tile_nodes(free, held >> 32), 0, held >> 32, 0, 0),
            -1, -1, 0, 0, 0,
        )
        self.count += 1
        self.adopt(self.count - 1, pair, 2)
        return Factor(held, count_bits(held), self.count - 1)

    cdef int pair_up(self, int count, int largest, int enough) except -1 nogil:
        # Multiplies sorted factors in bags of at most `largest` nodes, the smallest first, until
        # `enough` are left or no more can be. Returns how many are left.
        cdef Factor* factors = self.factors
        cdef Factor product
        cdef int last = count - 1, best, least, size, i
        while last > 0 and count > enough:
            best, least = -1, largest + 1
            for i in range(last - 1, max(last - PARTNERS, -1), -1):
                if factors[i].size >= least:
                    break
                size = count_bits(factors[i].held | factors[last].held)
                if size < least:
                    best, least = i, size
            self.arena.tick(500 + count // 4 * (best < last - 1))
            if best >= 0:
                product = self.multiply(factors[best], factors[last])
                while best > 0 and factors[best - 1].size < product.size:
                    factors[best] = factors[best - 1]
                    best -= 1
                factors[best] = product
                count -= 1
                memmove(factors + last, factors + last + 1, (count - last) * sizeof(Factor))
            last -= 1
        return count

    cdef int close(self, int number) except -1 nogil:
        # Settles the factors of a table, once it is known which nodes it eliminates.
        cdef Table* table = &self.tables[number]
        cdef const Table* factor
        cdef int bag = table.step.free + count_bits(table.step.fixed), count = 0, at, i, j, largest
        cdef uint64_t held
        at = table.first
        while at >= 0:
            factor, j = &self.tables[at], 0
            held = <uint64_t>factor.step.fixed << 32
            for i in range(factor.step.free - factor.step.eliminated):
                while self.nodes[table.bag + j] != self.nodes[factor.bag + i]:
                    j += 1
                held |= 1U << j
            self.factors[count] = Factor(held, count_bits(held), at)
            count, at = count + 1, factor.next
            self.arena.tick(100)
        qsort(self.factors, count, sizeof(Factor), larger_first)
        # With two nodes fewer, a bag costs less than one more factor would in the whole.
        count = self.pair_up(count, bag - 2, 1 if bag > 5 else MOST_FACTORS)
        for largest in range(bag - 1, bag + 1):
            count = self.pair_up(count, largest, MOST_FACTORS)
        self.adopt(number, self.factors, count)
        return 0

    cdef int eliminate(self, int v) except -2 nogil:
        # Returns the table that takes in the bucket of v, or -1 if the bag is too large.
        cdef int bag[MOST_BAG + 1]
        cdef const Table* table
        cdef int free = 0, at = self.buckets[v], host = -1, following, node, i, j
        cdef uint32_t fixed = 0
        while at >= 0:
            table, j = &self.tables[at], 0
            fixed |= table.step.fixed
            for i in range(table.step.free - table.step.eliminated):
                node = self.nodes[table.bag + i]
                while j < free and bag[j] < node:
                    j += 1
                if j == free or bag[j] != node:
                    memmove(bag + j + 1, bag + j, (free - j) * sizeof(int))
                    bag[j], free = node, free + 1
                if free + count_bits(fixed) > MOST_BAG:
                    return -1
            at = table.next
        if free <= 1 and fixed == 0:  # the last node of a component needs a class to compare with
            fixed = 1
        at = self.buckets[v]
        while at >= 0 and v:  # a step that ends with this very bag can go on to eliminate v
            table = &self.tables[at]
            if (
                0 < table.step.eliminated < table.step.tiled
                and table.step.free - table.step.eliminated == free
                and table.step.fixed == fixed
                and (host < 0 or table.step.free > self.tables[host].step.free)
            ):
                host = at
            at = table.next
        if host < 0:
            host = self.add(bag, free, fixed)
        self.tables[host].step.eliminated += v > 0
        at = self.buckets[v]
        while at >= 0:
            following = self.tables[at].next
            if at != host:
                self.close(at)
                self.tables[at].next, self.tables[host].first = self.tables[host].first, at
            at = following
        return host

    cdef int write(self, int root, Instruction* program) except -1 nogil:
        # Backwards, each table before its factors. A result and its factors lie at opposite ends
        # of the workspace, so both ends are stacks and nothing is ever moved.
        cdef int* stack = <int*>self.arena.take(self.count * sizeof(int))
        cdef int depth = 1, at, factor
        cdef const Table* table
        stack[0] = root
        for at in range(self.count - 1, -1, -1):
            depth -= 1
            table = &self.tables[stack[depth]]
            program[at], factor = table.step, table.first
            while factor >= 0:
                self.tables[factor].step.side = 1 - table.step.side
                stack[depth], factor = factor, self.tables[factor].next
                depth += 1
        return 0


def write_program(Arena arena, int n, int fixed, const int[:, ::1] ends):
    """The instructions, and the most cells that they hold at once; or None if a bag is too large.

    At least one node is fixed, and every node is the end of some leaf.
    """
    cdef Builder builder = Builder.__new__(Builder)
    cdef int leaves = ends.shape[0], leaf, v, root = 0
    cdef int32_t[:, ::1] rows
    builder.arena, builder.fixed = arena, fixed
    with nogil:
        builder.tables = <Table*>arena.take((2 * <size_t>leaves + n) * sizeof(Table))
        builder.factors = <Factor*>arena.take(leaves * sizeof(Factor))
        builder.buckets = <int*>arena.take(n * sizeof(int))
        for v in range(n):
            builder.buckets[v] = -1
        for leaf in range(leaves):
            builder.add_leaf(leaf, ends[leaf, 0], ends[leaf, 1])
            arena.tick(50)
        for v in range(n - 1, fixed - 1, -1):
            root = builder.eliminate(v)
            if root < 0:
                break
            builder.post(root)
        if root >= 0:
            root = builder.eliminate(0)
            builder.close(root)
    if root < 0:
        return None
    program = np.empty((builder.count, sizeof(Instruction) // sizeof(int32_t)), dtype=np.int32)
    rows = program
    builder.write(root, <Instruction*>&rows[0, 0])
    return program, builder.tables[root].peak
