"""Evaluates steps over a strip of lanes: from a record, or as they are compiled."""

cimport cython
from libc.stdint cimport uint32_t
from libc.string cimport memset

from relpoly.exact.lanes._montgomery cimport montgomery, montgomery_inverse, to_montgomery
from relpoly.runtime._arena cimport Arena

from ._sinks cimport FIRST_BYTES, INPUTS, Move, Record, Sink, Step, Term

from relpoly.model.errors import RelpolyError

cdef extern from "exact/joins/replay/lanes.h" nogil:
    enum:
        FLOAT_LANES
        MOST_LANES

    ctypedef struct Moduli:
        uint32_t prime[MOST_LANES]
        uint32_t inverse[MOST_LANES]

    void add_floats(
        int level, const Term* terms, size_t count, int lanes, const double* left,
        const double* right, double* out
    )
    void move_floats(
        int level, const Move* moves, size_t count, size_t lanes, const double* source, double* out
    )
    bint add_bounds(
        const Term* terms, size_t count, const double* left, const double* right, double* out
    )
    size_t add_residues(
        int level, const Term* terms, size_t count, int lanes, const uint32_t* left,
        const uint32_t* right, uint32_t* out, size_t filled, const Moduli* moduli
    )

cdef size_t POLL = 1 << 15  # terms between polls

cdef enum:
    ONE = 0         # the input row of the constant
    AT_ONCE = 256   # terms that stand for moves


cdef class Strip:
    """A few adjacent lanes of a call's inputs and outputs, and their arithmetic."""

    cdef Arena arena
    cdef int level
    cdef int lanes          # of a strip
    cdef size_t size        # bytes of an entry
    cdef char* inputs       # [rows] entries
    cdef Py_ssize_t first   # lane of the call
    cdef Py_ssize_t total   # lanes of the call

    cdef void load(self) noexcept nogil:
        pass

    cdef void store(self, const char* outputs) noexcept nogil:
        pass

    cdef int add(
        self, const Term* terms, size_t count, const char* left, const char* right, char* out,
        size_t entries, size_t* filled
    ) except -1 nogil:
        # The entries of `out` from `filled` on are not yet written, and stand for 0.
        return 0

    cdef int move(
        self, const Move* moves, size_t count, const char* source, char* out, size_t entries
    ) except -1 nogil:
        # Adds entries of `source` to those of `out`, which are all written.
        cdef Term terms[AT_ONCE]
        cdef size_t many = 0, m
        cdef uint32_t e
        for m in range(count):
            for e in range(moves[m].count):
                terms[many] = Term(moves[m].target + e, moves[m].source + e, ONE)
                many += 1
                if many == AT_ONCE:
                    self.add(terms, many, source, self.inputs, out, entries, &entries)
                    many = 0
        return self.add(terms, many, source, self.inputs, out, entries, &entries)

    cdef void fill(self, char* out, size_t entries, size_t* filled) noexcept nogil:
        if entries > filled[0]:
            memset(out + filled[0] * self.size, 0, (entries - filled[0]) * self.size)
            filled[0] = entries

    def replay(self, Record record not None):
        """Evaluate every strip from a record."""
        cdef char* workspace = <char*>self.arena.take(record.workspace * self.size)
        with nogil:
            while self.first < self.total:
                self.load()
                self._replay(record, workspace)
                self.first += self.lanes
        self.arena.give(workspace)
        self.arena.give(self.inputs)

    cdef int _replay(self, Record record, char* workspace) except -1 nogil:
        cdef const Step* step
        cdef const char* left
        cdef const char* right
        cdef char* out = NULL
        cdef size_t filled, done, count
        cdef int s, segment = 0
        for s in range(record.steps):
            step = &record.step[s]
            left = right = self.inputs
            if step.left != INPUTS:
                left = workspace + record.step[step.left].offset * self.size
            if step.right != INPUTS:
                right = workspace + record.step[step.right].offset * self.size
            out, filled, done = workspace + step.offset * self.size, 0, 0
            while segment < step.segments:
                count = min(POLL, record.segment[segment].count - done)
                self.add(
                    record.segment[segment].terms + done, count, left, right, out, step.entries,
                    &filled,
                )
                self.arena.tick(50 + count * (2 + self.size // 8))
                done += count
                if done == record.segment[segment].count:
                    segment, done = segment + 1, 0
            self.fill(out, step.entries, &filled)
        self.store(out)
        return 0

    def stream(self, compile_into):
        """Evaluate every strip while ``compile_into(sink)`` compiles, and keep no record."""
        cdef Stream sink
        while self.first < self.total:
            self.load()
            sink = Stream(self.arena, self)
            compile_into(sink)
            self.store(sink.table[sink.steps - 1])
            self.arena.give(sink.table[sink.steps - 1])
            self.arena.give(sink.table)
            self.arena.give(sink.bytes)
            self.first += self.lanes


cdef class FloatStrip(Strip):
    """One lane, or FLOAT_LANES."""

    cdef const double[:, ::1] source
    cdef double[:, ::1] target

    def __init__(
        self, Arena arena not None, int level, const double[:, ::1] inputs,
        double[:, ::1] outputs, int lanes,
    ):
        self.arena, self.level, self.source, self.target = arena, level, inputs, outputs
        self.total = inputs.shape[1]
        self.lanes = lanes
        self.size = self.lanes * sizeof(double)
        self.inputs = <char*>arena.take(inputs.shape[0] * self.size)

    cdef void load(self) noexcept nogil:
        cdef Py_ssize_t row, lane
        for row in range(self.source.shape[0]):
            for lane in range(self.lanes):  # spare lanes repeat the last
                (<double*>self.inputs)[row * self.lanes + lane] = self.source[
                    row, min(self.first + lane, self.total - 1)
                ]

    cdef void store(self, const char* outputs) noexcept nogil:
        cdef Py_ssize_t row, lane
        for row in range(self.target.shape[0]):
            for lane in range(min(self.lanes, self.total - self.first)):
                self.target[row, self.first + lane] = (<const double*>outputs)[
                    row * self.lanes + lane
                ]

    cdef int add(
        self, const Term* terms, size_t count, const char* left, const char* right, char* out,
        size_t entries, size_t* filled
    ) except -1 nogil:
        self.fill(out, entries, filled)
        add_floats(
            self.level, terms, count, self.lanes, <const double*>left, <const double*>right,
            <double*>out,
        )
        return 0

    cdef int move(
        self, const Move* moves, size_t count, const char* source, char* out, size_t entries
    ) except -1 nogil:
        move_floats(self.level, moves, count, self.lanes, <const double*>source, <double*>out)
        return 0


@cython.final
cdef class BoundStrip(FloatStrip):
    """Two lanes that enclose numbers of 0 or more: a lower bound, and minus an upper bound."""

    def __init__(self, Arena arena, inputs, outputs):
        super().__init__(arena, 0, inputs, outputs, 2)

    cdef int add(
        self, const Term* terms, size_t count, const char* left, const char* right, char* out,
        size_t entries, size_t* filled
    ) except -1 nogil:
        self.fill(out, entries, filled)
        if not add_bounds(terms, count, <const double*>left, <const double*>right, <double*>out):
            with gil:
                raise RelpolyError("this platform cannot round down, which a guarantee needs")
        return 0

    cdef int move(
        self, const Move* moves, size_t count, const char* source, char* out, size_t entries
    ) except -1 nogil:
        return Strip.move(self, moves, count, source, out, entries)  # which rounds outwards


@cython.final
cdef class ResidueStrip(Strip):
    cdef const uint32_t[:, ::1] source
    cdef const uint32_t[::1] primes
    cdef uint32_t[:, ::1] target
    cdef Moduli moduli

    def __init__(
        self, Arena arena not None, int level, const uint32_t[:, ::1] inputs,
        const uint32_t[::1] primes, uint32_t[:, ::1] outputs, int lanes,
    ):
        self.arena, self.level, self.source, self.target = arena, level, inputs, outputs
        self.total, self.primes = inputs.shape[1], primes
        self.lanes = lanes
        self.size = self.lanes * sizeof(uint32_t)
        self.inputs = <char*>arena.take(inputs.shape[0] * self.size)

    cdef void load(self) noexcept nogil:
        cdef Py_ssize_t row, lane, source
        cdef uint32_t prime
        for lane in range(self.lanes):
            source = min(self.first + lane, self.total - 1)
            prime = self.moduli.prime[lane] = self.primes[source]
            self.moduli.inverse[lane] = montgomery_inverse(prime)
            for row in range(self.source.shape[0]):
                (<uint32_t*>self.inputs)[row * self.lanes + lane] = to_montgomery(
                    self.source[row, source], prime
                )

    cdef void store(self, const char* outputs) noexcept nogil:
        cdef Py_ssize_t row, lane
        for row in range(self.target.shape[0]):
            for lane in range(min(self.lanes, self.total - self.first)):
                self.target[row, self.first + lane] = montgomery(
                    (<const uint32_t*>outputs)[row * self.lanes + lane], self.moduli.prime[lane],
                    self.moduli.inverse[lane],
                )

    cdef int add(
        self, const Term* terms, size_t count, const char* left, const char* right, char* out,
        size_t entries, size_t* filled
    ) except -1 nogil:
        filled[0] = add_residues(
            self.level, terms, count, self.lanes, <const uint32_t*>left, <const uint32_t*>right,
            <uint32_t*>out, filled[0], &self.moduli,
        )
        return 0


@cython.final
cdef class Stream(Sink):
    """Evaluates each step as it comes, and frees the tables that it read."""

    cdef Strip strip
    cdef char** table       # [steps]
    cdef size_t* bytes      # [steps]
    cdef int left, right
    cdef size_t filled

    def __cinit__(self, Arena arena, Strip strip not None):
        self.strip, self.entry_bytes = strip, strip.size

    cdef int begin(self, int left, int right) except -1 nogil:
        cdef size_t size = self.steps * sizeof(char*)
        cdef size_t more = max(size + sizeof(char*), <size_t>FIRST_BYTES)
        self.table = <char**>self.arena.grow(self.table, more, size)
        self.bytes = <size_t*>self.arena.grow(self.bytes, more, size)
        self.table[self.steps] = NULL
        self.left, self.right, self.filled = left, right, 0
        return Sink.begin(self, left, right)

    cdef int absorb(self, const Term* terms, size_t count, size_t entries) except -1 nogil:
        cdef char** out = &self.table[self.steps - 1]
        if out[0] == NULL and self.left != INPUTS:  # mostly about as large as its left operand
            out[0] = <char*>self.arena.take(self.bytes[self.left] + self.bytes[self.left] // 8)
        return self.add(self.arena, terms, count, out, entries, &self.filled)

    cdef int add(
        self, Arena arena, const Term* terms, size_t count, char** out, size_t entries,
        size_t* filled
    ) except -1 nogil:
        out[0] = <char*>arena.grow(out[0], entries * self.strip.size, filled[0] * self.strip.size)
        self.strip.add(
            terms, count,
            self.strip.inputs if self.left == INPUTS else self.table[self.left],
            self.strip.inputs if self.right == INPUTS else self.table[self.right],
            out[0], entries, filled,
        )
        return arena.tick(count * self.strip.size // 8)

    cdef int end(self, size_t entries) except -1 nogil:
        self.strip.fill(self.table[self.steps - 1], entries, &self.filled)
        self.bytes[self.steps - 1] = entries * self.strip.size
        self.free_operands()
        return 0

    cdef void free_operands(self) noexcept nogil:
        if self.left != INPUTS:
            self.arena.give(self.table[self.left])
        if self.right != INPUTS:
            self.arena.give(self.table[self.right])
        self.left = self.right = INPUTS

    cdef const double* bounds(self, int step) noexcept nogil:
        return <const double*>self.table[step]

    cdef Sink branch(self, Arena arena):
        return Branch(arena, self)

    cdef int make_room(self, size_t entries) except -1 nogil:
        self.free_operands()
        self.table[self.steps - 1] = <char*>self.arena.take(entries * self.strip.size)
        self.filled = entries
        return 0


@cython.final
cdef class Branch(Sink):
    """Evaluates a part of a stream's current step, whose entries it keeps all written."""

    cdef Stream trunk
    cdef char* numbers
    cdef size_t filled

    def __cinit__(self, Arena arena, Stream trunk not None):
        self.trunk = trunk

    cdef int begin(self, int left, int right) except -1 nogil:
        self.filled = 0
        return 0

    cdef int absorb(self, const Term* terms, size_t count, size_t entries) except -1 nogil:
        self.trunk.add(self.arena, terms, count, &self.numbers, entries, &self.filled)
        self.trunk.strip.fill(self.numbers, entries, &self.filled)
        return 0

    cdef int add_from(
        self, Sink source, const Move* moves, size_t count, size_t entries
    ) except -1 nogil:
        self.absorb(NULL, 0, entries)
        self.trunk.strip.move(moves, count, (<Branch>source).numbers, self.numbers, entries)
        return self.arena.tick(count * (20 + moves[0].count * self.trunk.entry_bytes // 4))

    cdef int deliver(self, size_t first_entry) except -1 nogil:
        cdef size_t size = self.trunk.entry_bytes
        cdef char* table = self.trunk.table[self.trunk.steps - 1]
        return self.arena.copy(table + first_entry * size, self.numbers, self.filled * size)
