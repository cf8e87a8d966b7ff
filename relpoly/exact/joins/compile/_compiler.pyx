"""Walks a program: makes the table of each leaf, joins the tables, and collects the outputs."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from relpoly.exact.joins.plan._trees cimport DEPTH, JOIN
from relpoly.exact.joins.replay._sinks cimport INPUTS, Sink
from relpoly.runtime._arena cimport Arena

from ._joiner cimport Joiner
from ._shard cimport Shard
from ._tables cimport Entries, Table
from ._tile cimport CLOSE_FREELY, CLOSE_ONCE, FAILED, FINISHED, OPEN, tile_label
from ._tokens cimport APART, CAN_LOSE, LOST, MASS, SINGLE, TOGETHER, entry_count

from relpoly.exact.lanes.circuit import Output

cdef uint32_t ONE = 0  # the input row of the constant
cdef uint32_t OUTPUTS = len(Output)
cdef uint32_t OUT_CONNECTED = Output.CONNECTED, OUT_DISCONNECTED = Output.DISCONNECTED
cdef uint32_t OUT_REACHED = Output.REACHED, OUT_LOST = Output.LOST
cdef uint32_t OUT_TOGETHER = Output.TOGETHER, OUT_APART = Output.APART
cdef uint32_t OUT_INDUCED = Output.INDUCED, OUT_COMPONENTS = Output.COMPONENTS


@cython.final
cdef class Compiler:
    cdef Joiner joiner
    cdef Shard shard                    # its first
    cdef const int* ends                # [2 * leaves]
    cdef const int* edge_rows           # [leaves]; ONE for an edge that always works
    cdef const int* node_rows           # [nodes], or NULL
    cdef const int* weight_rows         # [nodes], or NULL
    cdef const unsigned char* terminal  # [nodes], or NULL
    cdef int terminals                  # that must be interior before a block may close
    cdef int z_row, root

    cdef inline bint is_terminal(self, int v) noexcept nogil:
        return self.terminal != NULL and self.terminal[v] != 0

    cdef inline bint can_fail(self, int v) noexcept nogil:
        # A failed terminal decides the outcome, so it needs no rows of its own.
        return self.joiner.layout.mortal and not self.is_terminal(v)

    cdef int open_leaf(self, Table* leaf, int u, int v, int tokens) except -1 nogil:
        if self.joiner.precedes(v, u):
            u, v = v, u
        leaf.width, leaf.words, leaf.tokens, leaf.terminals = 1 + (u != v), 1, tokens, 0
        leaf.node[0], leaf.node[1] = u, v
        leaf.rows = leaf.entries = 0
        leaf.keys = <uint64_t*>self.joiner.arena.take(5 * sizeof(uint64_t))
        leaf.entries_of = <Entries*>self.joiner.arena.take(2 * sizeof(Entries)) if tokens else NULL
        leaf.step = self.shard.sink.begin(INPUTS, INPUTS)
        return 0

    cdef uint32_t add_row(self, Table* leaf, int failed, bint merged, int state) noexcept nogil:
        # `failed` has a bit for each slot. Returns the row's first entry.
        cdef uint8_t* key = <uint8_t*>&leaf.keys[leaf.rows]
        cdef uint32_t first = leaf.entries
        cdef int s, label, marks = self.joiner.layout.step - 1
        leaf.keys[leaf.rows] = 0
        key[0] = state
        for s in range(leaf.width):
            label = self.joiner.layout.slot[0 if merged else s].own
            if self.is_terminal(leaf.node[s]) or (merged and self.is_terminal(leaf.node[1 - s])):
                label |= marks
            if not failed >> s & 1:
                key[self.joiner.layout.slot[s].byte] |= label << self.joiner.layout.slot[s].shift
        if leaf.tokens:
            leaf.entries_of[leaf.rows] = Entries(first, 1ULL << CAN_LOSE if failed else 1)
        leaf.entries += entry_count(leaf.tokens, not failed)
        leaf.rows += 1
        return first

    cdef int edge_leaf(self, Table* leaf, int edge) except -1 nogil:
        cdef uint32_t p = self.edge_rows[edge], works, fails
        cdef int failed, mortal
        self.open_leaf(leaf, self.ends[2 * edge], self.ends[2 * edge + 1], 0)
        mortal = self.can_fail(leaf.node[0]) + 2 * (leaf.width - 1) * self.can_fail(leaf.node[1])
        for failed in range(4):
            if failed & ~mortal:
                continue
            works = fails = self.add_row(leaf, failed, not failed, OPEN)
            self.shard.emit(leaf, works, p, ONE)
            if p != ONE:
                if leaf.width == 2 and not failed:
                    fails = self.add_row(leaf, 0, False, OPEN)
                self.shard.emit(leaf, fails, p + 1, ONE)
        return self.shard.finish(leaf)

    cdef int attach_node(self, Table* table, int v) except -1 nogil:
        # Brings in a node's own chance and weight, once: just before it becomes interior.
        cdef Table leaf
        cdef uint32_t p = ONE if self.node_rows == NULL else self.node_rows[v], first
        self.open_leaf(&leaf, v, v, self.weight_rows != NULL)
        first = self.add_row(&leaf, 0, False, OPEN)
        self.shard.emit(&leaf, first + MASS, p, ONE)
        if leaf.tokens:
            self.shard.emit(&leaf, first + SINGLE, p, self.weight_rows[v])
        if self.can_fail(v):
            first = self.add_row(&leaf, 1, False, OPEN)
            self.shard.emit(&leaf, first + MASS, p + 1, ONE)
            if leaf.tokens:
                self.shard.emit(&leaf, first + LOST, p + 1, self.weight_rows[v])
        elif p != ONE and self.joiner.layout.keep_failures:
            self.shard.emit(&leaf, self.add_row(&leaf, 0, False, FAILED), p + 1, ONE)
        self.shard.finish(&leaf)
        return self.joiner.join(table, &leaf, -1, table.terminals >= self.terminals)

    cdef int add_layer(self, Table* table) except -1 nogil:
        # Appends the last layer of its numbers times z.
        cdef uint32_t entries = table.entries, entry
        table.step = self.shard.sink.begin(table.step, INPUTS)
        table.entries += table.rows
        for entry in range(entries):
            self.shard.emit(table, entry, entry, ONE)
        for entry in range(entries - table.rows, entries):
            self.shard.emit(table, entry + table.rows, entry, self.z_row)
        return self.shard.finish(table)

    cdef int join(self, Table* a, Table* b, int place) except -1 nogil:
        cdef Table* large = a if a.rows >= b.rows else b
        cdef Table* small = b if a.rows >= b.rows else a
        cdef int due[128]
        cdef int count = 0, s, v, i
        for s in range(a.width + b.width):
            v = due[count] = a.node[s] if s < a.width else b.node[s - a.width]
            if self.joiner.interior_at[v] == place:
                i = 0
                while due[i] != v:
                    i += 1
                count += i == count
        for i in range(count):
            if self.node_rows != NULL or self.weight_rows != NULL:
                self.attach_node(small, due[i])
        for i in range(count):
            small.terminals += self.terminal == NULL or self.is_terminal(due[i])
            if self.joiner.counting:
                self.add_layer(small)
        self.joiner.join(large, small, place, a.terminals + b.terminals >= self.terminals)
        if large != a:
            a[0] = large[0]
        return 0

    cdef int collect(self, Table* table) except -1 nogil:
        # The last step: the outputs, in the order of Output.
        cdef Table out
        cdef uint32_t row, first
        cdef int blocks, state
        out.entries = OUTPUTS
        self.shard.sink.begin(table.step, INPUTS)
        for row in range(table.rows):
            first = table.entries_of[row].first if table.tokens else row
            state = (<const uint8_t*>&table.keys[row])[0] & 3
            # The boundary is empty, or it is the root, which may have failed.
            blocks = table.width and (
                tile_label(&self.joiner.layout, &table.keys[row], 0) >= self.joiner.layout.mortal
            )
            if self.joiner.counting:
                self.shard.emit(&out, OUT_COMPONENTS, first, ONE)
            elif state == FINISHED:
                self.shard.emit(&out, OUT_CONNECTED, first, ONE)
                self.shard.emit(&out, OUT_INDUCED, first, ONE)
            elif not table.tokens:
                self.shard.emit(&out, OUT_DISCONNECTED, first, ONE)
            else:
                self.shard.emit(&out, OUT_LOST, first + LOST, ONE)
                if blocks:
                    self.shard.emit(&out, OUT_REACHED, first + SINGLE, ONE)
                if table.tokens == 2:
                    self.shard.emit(&out, OUT_TOGETHER, first + blocks + TOGETHER, ONE)
                    self.shard.emit(&out, OUT_APART, first + blocks + APART, ONE)
        return self.shard.finish(&out)

    cdef int run(self, const int* program, int length) except -1 nogil:
        cdef Table stack[DEPTH]
        cdef int depth = 0, place
        for place in range(length):
            if program[place] == JOIN:
                depth -= 1
                self.join(&stack[depth - 1], &stack[depth], place)
            else:
                self.edge_leaf(&stack[depth], program[place])
                depth += 1
        if self.root >= 0:
            self.attach_node(&stack[0], self.root)
        return self.collect(&stack[0])


cdef inline const int* start_of(const int[::1] array) noexcept:
    if array is None:
        return NULL
    return &array[0]


def compile_program(
    Arena arena, Sink sink, plan, rule, question, int level, uint64_t lightest=0,
    Sink branch=None, double large=0,
):
    """Pass every step of a plan to ``sink``. Returns the row pairs and the largest table's rows.

    With ``lightest``, row pairs that weigh less than about ``2 ** (-lightest / 4)`` are dropped.
    With a ``branch`` of the sink, joins of ``large`` row pairs or more are split in two shards.
    """
    cdef const int[:, ::1] ends = plan.ends
    cdef const int[::1] program = plan.program, interior_at = plan.interior_at
    cdef const int[::1] edge_rows = plan.leaf_rows(question.edge_rows)
    cdef const unsigned char[::1] terminal = rule.terminal
    cdef Joiner joiner = Joiner.__new__(Joiner)
    cdef Compiler compiler = Compiler.__new__(Compiler)

    joiner.arena, joiner.level, joiner.lightest = arena, level, lightest
    joiner.first = compiler.shard = Shard(arena, sink, 0, level, rule.tokens)
    if branch is not None:
        joiner.second = Shard(branch.arena, branch, 1, level, rule.tokens)
        joiner.large, joiner.threaded = large, arena.budget.workers > 1
    joiner.tokens, joiner.layout.keep_failures = rule.tokens, rule.keep_failures
    joiner.counting = rule.counting
    joiner.interior_at = &interior_at[0]
    joiner.prepare(
        rule.marks, rule.mortal, CLOSE_ONCE if rule.close_once else CLOSE_FREELY, plan.width
    )
    compiler.joiner = joiner
    compiler.ends, compiler.edge_rows = &ends[0, 0], &edge_rows[0]
    compiler.node_rows = start_of(question.node_rows)
    compiler.weight_rows = start_of(question.weight_rows)
    if terminal is not None:
        compiler.terminal = &terminal[0]
    compiler.terminals = rule.terminals
    compiler.z_row, compiler.root = question.z_row, question.root
    arena.budget.progress.follow(lambda: joiner.first.pairs / plan.pairs)
    with nogil:
        compiler.run(&program[0], <int>program.shape[0])
    return joiner.first.pairs, joiner.largest
