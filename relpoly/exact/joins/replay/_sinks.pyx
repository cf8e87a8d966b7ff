"""Where compiled steps go, and the record that keeps them."""

cimport cython
from libc.string cimport memcpy

cdef size_t SEGMENT = 1 << 21  # terms that are ordered together


cdef class Sink:
    def __cinit__(self, Arena arena not None, *args):
        self.arena = arena

    cdef int begin(self, int left, int right) except -1 nogil:
        self.steps += 1
        return self.steps - 1

    cdef int absorb(self, const Term* terms, size_t count, size_t entries) except -1 nogil:
        return 0

    cdef int end(self, size_t entries) except -1 nogil:
        return 0

    cdef const double* bounds(self, int step) noexcept nogil:
        return NULL

    cdef Sink branch(self, Arena arena):
        raise NotImplementedError

    cdef int add_from(
        self, Sink source, const Move* moves, size_t count, size_t entries
    ) except -1 nogil:
        return 0

    cdef int make_room(self, size_t entries) except -1 nogil:
        return 0

    cdef int deliver(self, size_t first_entry) except -1 nogil:
        return 0


cdef class Record(Sink):
    def __cinit__(self, Arena arena, bint ordered):
        self.ordered = ordered

    cdef int begin(self, int left, int right) except -1 nogil:
        cdef size_t size = self.steps * sizeof(Step)
        self.step = <Step*>self.arena.grow(
            self.step, max(size + sizeof(Step), <size_t>FIRST_BYTES), size
        )
        self.step[self.steps] = Step(left, right, 0, 0, 0)
        return Sink.begin(self, left, right)

    cdef int absorb(self, const Term* terms, size_t count, size_t entries) except -1 nogil:
        cdef size_t size = self.pending_count * sizeof(Term)
        self.pending = <Term*>self.arena.grow(self.pending, size + count * sizeof(Term), size)
        memcpy(self.pending + self.pending_count, terms, count * sizeof(Term))
        self.pending_count += count
        return self._seal(entries) if self.pending_count >= SEGMENT else 0

    cdef int end(self, size_t entries) except -1 nogil:
        self._seal(entries)
        self.step[self.steps - 1].segments = self.segments
        self.step[self.steps - 1].entries = entries
        return 0

    cdef int _seal(self, size_t entries) except -1 nogil:
        cdef size_t count = self.pending_count, size = self.segments * sizeof(Segment), i
        cdef Term* terms
        cdef const Term* pending = self.pending
        cdef uint32_t* place
        if count > self.slab_room or self.slab == NULL:  # few large buffers fault fewer pages
            self.slab_room = max(count, min(4 * self.terms + 256, SEGMENT))
            self.slab = <Term*>self.arena.take(self.slab_room * sizeof(Term))
        terms = self.slab
        self.slab += count
        self.slab_room -= count
        if self.ordered and count > 8:
            place = <uint32_t*>self.arena.take_zeros((entries + 1) * sizeof(uint32_t))
            for i in range(count):
                place[pending[i].out + 1] += 1
            for i in range(entries):
                place[i + 1] += place[i]
            for i in range(count):
                terms[place[pending[i].out]] = pending[i]
                place[pending[i].out] += 1
            self.arena.give(place)
        else:
            memcpy(terms, pending, count * sizeof(Term))
        self.segment = <Segment*>self.arena.grow(
            self.segment, max(size + sizeof(Segment), <size_t>FIRST_BYTES), size
        )
        self.segment[self.segments] = Segment(terms, count)
        self.segments += 1
        self.terms += count
        self.pending_count = 0
        return self.arena.tick(8 * count)

    def finish(self):
        """Place the tables in one workspace.

        Two stacks grow towards each other, and a table goes opposite its larger operand. A long
        run of joins then needs room for two tables, with no gaps.
        """
        cdef int* below = <int*>self.arena.take(self.steps * (sizeof(int) + 2))
        cdef char* side = <char*>(below + self.steps)
        cdef char* dead = side + self.steps
        cdef int top[2]
        cdef size_t height[2]
        cdef int s, larger, end
        cdef Step* step
        top[0] = top[1] = -1
        height[0] = height[1] = 0
        for s in range(self.steps):
            step = &self.step[s]
            larger = step.left
            if step.right != INPUTS and self.step[step.right].entries > self.step[larger].entries:
                larger = step.right
            end = side[s] = 0 if larger == INPUTS else 1 - side[larger]
            dead[s], below[s], top[end] = False, top[end], s
            step.offset = height[end]
            height[end] += step.entries
            self.workspace = max(self.workspace, height[0] + height[1])
            if step.left != INPUTS:
                dead[step.left] = True
            if step.right != INPUTS:
                dead[step.right] = True
            for end in range(2):
                while top[end] >= 0 and dead[top[end]]:
                    height[end] = self.step[top[end]].offset
                    top[end] = below[top[end]]
        for s in range(self.steps):
            if side[s]:
                self.step[s].offset = self.workspace - self.step[s].offset - self.step[s].entries
        self.arena.give(below)
        self.arena.give(self.pending)
        self.pending = NULL


@cython.final
cdef class Tee(Sink):
    """Passes each step to two fresh sinks. The first gives the bounds."""

    cdef Sink first, second

    def __cinit__(self, Arena arena, Sink first not None, Sink second not None):
        self.first, self.second = first, second

    cdef int begin(self, int left, int right) except -1 nogil:
        self.first.begin(left, right)
        return self.second.begin(left, right)

    cdef int absorb(self, const Term* terms, size_t count, size_t entries) except -1 nogil:
        self.first.absorb(terms, count, entries)
        return self.second.absorb(terms, count, entries)

    cdef int end(self, size_t entries) except -1 nogil:
        self.first.end(entries)
        return self.second.end(entries)

    cdef const double* bounds(self, int step) noexcept nogil:
        return self.first.bounds(step)
