"""Runs a program of steps, for one slice at a time, on any number of threads.

Each cell of a result is computed by one thread, and always in the same way. So no bit of it
depends on the number of threads.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset

from relpoly.exact.lanes._montgomery cimport montgomery_inverse, to_montgomery
from relpoly.runtime._arena cimport Arena
from relpoly.runtime._team cimport Team

from ._forest cimport count_bits, lowest_bit
from ._program cimport MOST_BAG, MOST_FACTORS, Instruction, completions, count_strings

cdef extern from "exact/potts/step.h" nogil:
    enum:
        LANES
        INTERVALS

    ctypedef struct Field:
        double colours, minus_one
        uint32_t primes[LANES]
        uint32_t inverses[LANES]
        uint32_t left[MOST_BAG + 1][LANES]

    ctypedef struct View:
        int classes

    ctypedef struct Slot:
        pass

    ctypedef struct Cache:
        Slot* slots
        size_t mask
        uint8_t* store
        size_t size

    ctypedef void* TileSums

    ctypedef struct Step:
        TileSums sums
        int downward
        size_t cell_bytes
        const Field* field
        int free, tiled, eliminated, classes, factors
        const char* tables[MOST_FACTORS]
        uint32_t places[MOST_FACTORS]
        View views[MOST_FACTORS]
        char* out

    int see(View* view, int label)
    size_t tile_bytes(int nodes, int classes)
    void empty_cache(Cache* cache)
    TileSums sums_for(int level, int kind, int tokens)
    void do_tiles(const Step* step, Cache* cache, int64_t begin, int64_t end)

cdef enum:
    TASK_CELLS = 1 << 15    # of a bag: some tens of microseconds
    MEMBER_TASKS = 4        # a thread is worth starting for so many
    TASKS = 1024            # a large step has about so many, unless they would take too long
    LONGEST_TASK = 1 << 21
    SLOT_BYTES = 256        # of patterns, for each slot of their index

count_strings()


cdef struct Entry:  # a table on the stack
    const Instruction* source
    char* cells
    size_t size     # bytes, with its leak


cdef class Machine(Team):
    """``cells`` is the peak of the program. Each thread keeps ``cache_bytes`` of patterns.

    ``threads()`` is asked before each large step.
    """

    cdef Arena arena
    cdef object threads
    cdef const int32_t[:, ::1] program
    cdef const int32_t[:, ::1] leaves
    cdef Field field
    cdef Step step
    cdef char* workspace
    cdef size_t workspace_bytes, cache_bytes
    cdef Entry* stack
    cdef Cache** caches     # [cached], one a member
    cdef int cached
    cdef int64_t results, stride, task_nanoseconds  # of the step in hand
    cdef readonly double done
    """The cells of all bags so far."""

    def __init__(
        self, Arena arena, int level, int kind, int tokens, size_t cell_bytes,
        const int32_t[:, ::1] program, const int32_t[:, ::1] leaves, size_t cells,
        size_t cache_bytes, threads,
    ):
        cdef const Instruction* steps = <const Instruction*>&program[0, 0]
        cdef Py_ssize_t at, depth = 0, deepest = 0
        self.arena, self.program, self.leaves, self.threads = arena, program, leaves, threads
        self.step.sums, self.step.downward = sums_for(level, kind, tokens), kind == INTERVALS
        self.step.cell_bytes, self.step.field, self.field.minus_one = cell_bytes, &self.field, -1
        for at in range(program.shape[0]):
            depth += 1 - steps[at].factors
            deepest = max(deepest, depth)
            cache_bytes = max(
                cache_bytes,
                tile_bytes(
                    steps[at].tiled, steps[at].free + count_bits(steps[at].fixed) - steps[at].tiled
                ),
            )
        self.workspace_bytes, self.cache_bytes = cells * cell_bytes, cache_bytes
        self.workspace = <char*>arena.take(self.workspace_bytes)
        self.stack = <Entry*>arena.take(deepest * sizeof(Entry))
        self.add_cache()

    cdef int add_cache(self) except -1:
        cdef size_t slots = 64
        cdef Cache* cache
        while slots * SLOT_BYTES < self.cache_bytes:
            slots *= 2
        self.caches = <Cache**>self.arena.grow(
            self.caches, (self.cached + 1) * sizeof(Cache*), self.cached * sizeof(Cache*)
        )
        cache = <Cache*>self.arena.take(sizeof(Cache) + slots * sizeof(Slot) + self.cache_bytes)
        cache.slots, cache.mask = <Slot*>(cache + 1), slots - 1
        cache.store, cache.size = <uint8_t*>(cache.slots + slots), self.cache_bytes
        empty_cache(cache)
        self.caches[self.cached] = cache
        self.cached += 1
        return 0

    def use_colours(self, int colours):
        self.field.colours = colours

    def use_residues(self, const uint32_t[::1] primes, const uint32_t[::1] colours):
        """For eight lanes. Cells are in Montgomery's form, and ``colours`` is not."""
        cdef uint32_t prime
        cdef int lane, k
        for lane in range(LANES):
            prime = self.field.primes[lane] = primes[lane]
            self.field.inverses[lane] = montgomery_inverse(prime)
            for k in range(MOST_BAG + 1):
                self.field.left[k][lane] = to_montgomery(colours[lane] + prime - k, prime)

    cdef int play(self, int member) except -1 nogil:
        cdef int64_t begin = self.ticket() * self.stride
        while begin < self.results and not self.stopped:
            do_tiles(&self.step, self.caches[member], begin, begin + self.stride)
            if member == 0:
                self.arena.tick(self.task_nanoseconds)
            begin = self.ticket() * self.stride
        return 0

    cdef int share(self, int64_t cells) except -1:
        cdef int64_t task = min(max(cells // TASKS, <int64_t>TASK_CELLS), <int64_t>LONGEST_TASK)
        cdef int members = min(self.threads(), cells // (MEMBER_TASKS * TASK_CELLS))
        while self.cached < members and self.arena.budget.fits(2 * self.cache_bytes + (1 << 16)):
            self.add_cache()
        self.stride = max(self.results // (cells // task), 1)
        self.task_nanoseconds = task * self.step.cell_bytes // 4
        return self.play_all(min(members, self.cached), self.arena)

    cdef int multiply(
        self, const Instruction* instruction, const Entry* factors, const uint8_t* labels
    ) except -1 nogil:
        cdef Step* step = &self.step
        cdef View bag
        cdef uint32_t fixed = instruction.fixed
        cdef int node, label, f
        cdef int64_t cells
        step.free, step.tiled = instruction.free, instruction.tiled
        step.eliminated, step.factors = instruction.eliminated, instruction.factors
        memset(&bag, 0, sizeof(View))
        for f in range(step.factors):
            step.tables[f], step.places[f] = factors[f].cells, factors[f].source.places
            step.views[f] = bag
        while fixed:
            node, fixed = lowest_bit(fixed), fixed & (fixed - 1)
            label = see(&bag, labels[node])
            for f in range(step.factors):
                if factors[f].source.fixed >> node & 1:
                    see(&step.views[f], label)
        step.classes = bag.classes
        cells = completions[step.free][step.classes]
        if cells < 2 * MEMBER_TASKS * TASK_CELLS:
            do_tiles(step, self.caches[0], 0, self.results)
            self.arena.tick(200 + cells * step.cell_bytes // 4)
        else:
            with gil:
                self.share(cells)
        self.done += cells
        return 0

    def run(self, const uint8_t[:, ::1] numbers, const uint8_t[::1] labels, uint8_t[::1] out):
        """Write the leak and the value of the slice where fixed node v is in class ``labels[v]``.

        Leaf i is ``numbers[leaves[i, 0]]`` if its ends are in one class, and otherwise
        ``numbers[leaves[i, 1]]``.
        """
        cdef const Instruction* steps = <const Instruction*>&self.program[0, 0]
        cdef const Instruction* step
        cdef size_t size = self.step.cell_bytes
        cdef size_t used[2]     # bytes at each end of the workspace
        cdef Entry made
        cdef Py_ssize_t at, depth = 0
        cdef uint32_t fixed, classes
        cdef int i, apart
        used[0] = used[1] = 0
        with nogil:
            for at in range(self.program.shape[0]):
                step, classes = &steps[at], 0
                fixed = step.fixed
                while fixed:
                    classes |= 1U << labels[lowest_bit(fixed)]
                    fixed &= fixed - 1
                self.results = completions[step.free - step.eliminated][count_bits(classes)]
                made.source, made.size = step, (self.results + 1) * size
                made.cells = self.workspace + size + (
                    self.workspace_bytes - used[1] - made.size if step.side else used[0]
                )
                used[step.side] += made.size
                assert used[0] + used[1] <= self.workspace_bytes
                depth -= step.factors
                if step.factors:
                    self.step.out = made.cells
                    self.multiply(step, self.stack + depth, &labels[0])
                    for i in range(step.factors):
                        used[1 - step.side] -= self.stack[depth + i].size
                else:
                    memset(made.cells - size, 0, size)
                    apart = count_bits(classes) == 2
                    for i in range(self.results):
                        memcpy(
                            made.cells + i * size,
                            &numbers[self.leaves[step.leaf, i + apart], 0],
                            size,
                        )
                self.stack[depth] = made
                depth += 1
            memcpy(&out[0], made.cells - size, 2 * size)
