"""Walks a program: makes the table of each leaf, joins the tables, and collects the outputs.

The rule supplies all that depends on the measure. Shared-risk groups are dealt with here, for
every rule alike. Each is a *switch*: a bit of the key, which is set where the group has failed.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint32_t, uint64_t

from relpoly.exact.joins.plan._trees cimport DEPTH, JOIN
from relpoly.exact.joins.replay._sinks cimport INPUTS, Sink
from relpoly.exact.joins.rules._rule cimport (
    MAX_SLOTS,
    MOST_CASES,
    NO_ROW,
    ONE,
    EdgeCase,
    Entries,
    NodeTerm,
    Notes,
    Reading,
    Rule,
    Table,
    first_entry,
)
from relpoly.runtime._arena cimport Arena

from ._joiner cimport Joiner
from ._pairs cimport Pairs
from ._pruner cimport Pruner
from ._shard cimport Shard


cdef inline void describe_leaf(Table* leaf, int begin, int end) noexcept nogil:
    # A piece with no boundary yet.
    leaf.begin, leaf.end = begin, end
    leaf.width = leaf.switches = leaf.rows = leaf.entries = 0
    leaf.own_words, leaf.several, leaf.notes, leaf.entries_of = 1, False, Notes(0, 0, NULL), NULL


cdef inline uint32_t leaf_row(Table* leaf, uint64_t key, uint64_t switches) noexcept nogil:
    # Finds or adds a row.
    cdef uint64_t* keys = leaf.keys
    cdef uint32_t row
    for row in range(leaf.rows):
        if keys[0] == key and (not leaf.switches or keys[1] == switches):
            return row
        keys += leaf.words
    keys[0], keys[1] = key, switches
    if leaf.several:
        leaf.entries_of[leaf.rows] = Entries(leaf.entries, 0)
    leaf.rows += 1
    leaf.entries += 1
    return leaf.rows - 1


@cython.final
cdef class Compiler:
    cdef Rule rule
    cdef Joiner joiner
    cdef Shard shard                    # the joiner's
    cdef int nodes                      # higher numbers are switches
    cdef const int* ends                # [2 * leaves]
    cdef const int* leaf_rows           # [leaves]; ONE for an edge that always works
    cdef const int* switch_of           # [leaves], or NULL without switches
    cdef const int* switch_rows         # [switches]; ONE for the result of a gate
    cdef int root

    cdef int open_leaf(self, Table* leaf, size_t rows) except -1 nogil:
        leaf.words = 1 + (leaf.switches > 0)
        leaf.keys = <uint64_t*>self.joiner.arena.take(2 * rows * sizeof(uint64_t))
        if leaf.several:
            leaf.entries_of = <Entries*>self.joiner.arena.take(rows * sizeof(Entries))
        leaf.step = self.shard.sink.begin(INPUTS, INPUTS)
        return 0

    cdef int add_state(self, Table* leaf, uint32_t key, int bits, uint32_t chance) except -1 nogil:
        if key != NO_ROW:
            self.shard.emit(leaf, leaf_row(leaf, key, bits), chance, ONE)
        return 0

    cdef int edge_leaf(self, Table* leaf, int edge) except -1 nogil:
        # Both p and q appear even where the edge makes no difference. Then the derivative by
        # each is the output given that state of the edge.
        cdef EdgeCase cases[MOST_CASES]
        cdef uint32_t p = self.leaf_rows[edge]
        cdef int u = self.ends[2 * edge], v = self.ends[2 * edge + 1], count, cut, i
        if self.joiner.precedes(v, u):
            u, v = v, u
        leaf.width, leaf.node[0], leaf.node[1] = 1 + (u != v), u, v
        if self.switch_of != NULL and self.switch_of[edge] >= 0:
            leaf.switches, leaf.node[leaf.width] = 1, self.switch_of[edge]
        count = self.rule.edge_cases(leaf, edge, cases)
        self.open_leaf(leaf, 3 * count)
        for cut in range(1 + leaf.switches):
            for i in range(count):
                self.add_state(leaf, cases[i].fails if cut else cases[i].works, cut, p)
                if p != ONE:
                    self.add_state(leaf, cases[i].fails, cut, p + 1)
        return self.shard.finish(leaf)

    cdef int gate_leaf(self, Table* leaf, int gate) except -1 nogil:
        # Three switches, in ascending order. The last is set if either of the others is.
        cdef int inputs
        leaf.switches, leaf.node[2] = 3, self.switch_of[gate]
        leaf.node[0], leaf.node[1] = self.ends[2 * gate], self.ends[2 * gate + 1]
        self.open_leaf(leaf, 4)
        for inputs in range(4):
            self.add_state(leaf, 0, inputs | (inputs != 0) << 2, ONE)
        return self.shard.finish(leaf)

    cdef int attach_switch(self, Table* table, int switch) except -1 nogil:
        # Brings in a group's chance, just before its switch leaves the boundary.
        cdef Table leaf
        cdef uint32_t p = self.switch_rows[switch - self.nodes]
        if p == ONE:
            return 0
        describe_leaf(&leaf, table.begin, table.end)
        leaf.switches, leaf.node[0] = 1, switch
        self.open_leaf(&leaf, 2)
        self.add_state(&leaf, 0, 0, p)
        self.add_state(&leaf, 0, 1, p + 1)
        self.shard.finish(&leaf)
        return self.joiner.join(table, &leaf, -1)

    cdef int attach_node(self, Table* table, int v) except -1 nogil:
        # The same for a node's chance and weight. The terms of a row come together.
        cdef Table leaf
        cdef NodeTerm terms[MOST_CASES]
        cdef uint32_t row, entry
        cdef int count, i
        describe_leaf(&leaf, table.begin, table.end)
        leaf.width, leaf.node[0] = 1, v
        count = self.rule.node_terms(&leaf, v, terms)
        if count == 0:
            return 0
        self.open_leaf(&leaf, count)
        for i in range(count):
            row = leaf_row(&leaf, terms[i].key, 0)
            entry = first_entry(&leaf, row) + terms[i].entry
            leaf.entries = max(leaf.entries, entry + 1)
            if leaf.several:
                leaf.entries_of[row].used |= terms[i].used
            self.shard.emit(&leaf, entry, terms[i].chance, terms[i].factor)
        self.shard.finish(&leaf)
        return self.joiner.join(table, &leaf, -1)

    cdef int join(self, Table* a, Table* b, int place) except -1 nogil:
        cdef Table* large = a if a.rows >= b.rows else b
        cdef Table* small = b if a.rows >= b.rows else a
        cdef int due[MAX_SLOTS]
        cdef int in_a = a.width + a.switches, count = 0, s, v, i
        for s in range(in_a + b.width + b.switches):
            v = due[count] = a.node[s] if s < in_a else b.node[s - in_a]
            if self.joiner.interior_at[v] == place:
                i = 0
                while due[i] != v:
                    i += 1
                count += i == count
        for i in range(count):
            if due[i] < self.nodes:
                self.attach_node(small, due[i])
            else:
                self.attach_switch(small, due[i])
        self.joiner.join(large, small, place)
        if large != a:
            a[0] = large[0]
        return 0

    cdef int collect(self, const Table* table) except -1 nogil:
        # The last step: the outputs, as the rule numbers them.
        cdef Table out
        cdef Reading readings[MOST_CASES]
        cdef uint32_t row
        cdef int i
        out.entries = self.rule.outputs
        self.shard.sink.begin(table.step, INPUTS)
        for row in range(table.rows):
            for i in range(self.rule.read_row(table, row, readings)):
                self.shard.emit(
                    &out, readings[i].output, first_entry(table, row) + readings[i].entry, ONE
                )
        return self.shard.finish(&out)

    cdef int run(self, const int* program, int length) except -1 nogil:
        cdef Table stack[DEPTH]
        cdef int depth = 0, place
        for place in range(length):
            if program[place] == JOIN:
                depth -= 1
                self.join(&stack[depth - 1], &stack[depth], place)
                continue
            describe_leaf(&stack[depth], place, place)
            if self.ends[2 * program[place]] < self.nodes:
                self.edge_leaf(&stack[depth], program[place])
            else:
                self.gate_leaf(&stack[depth], program[place])
            depth += 1
        if self.root >= 0:
            self.attach_node(&stack[0], self.root)
        return self.collect(&stack[0])


cdef double pairs_so_far(Joiner joiner):
    return joiner.joined + (0 if joiner.crew is None else joiner.crew.done * joiner.pairs.count)


def compile_program(
    Arena arena, Sink sink, plan, Rule rule, int level, double large=INFINITY,
    Pruner pruner=None,
):
    """Pass every step of a plan to ``sink``. Returns the row pairs and the largest table's rows.

    Threads share the joins of ``large`` terms or more, and a ``pruner`` drops light row pairs.
    """
    leaves = plan.leaves
    cdef const int[:, ::1] ends = leaves.ends
    cdef const int[::1] program = plan.program
    cdef Joiner joiner = Joiner.__new__(Joiner)
    cdef Compiler compiler = Compiler.__new__(Compiler)

    rule.start(arena, level, plan)
    joiner.arena, joiner.rule, joiner.large, joiner.pruner = arena, rule, large, pruner
    joiner.pairs = Pairs(arena, rule)
    joiner.shard = compiler.shard = Shard(arena, sink, rule)
    joiner.shard.equip()
    joiner.interior_at = rule.hold(plan.interior_at)
    compiler.rule, compiler.joiner = rule, joiner
    compiler.nodes, compiler.root, compiler.ends = leaves.nodes, leaves.root, &ends[0, 0]
    compiler.leaf_rows = rule.hold(leaves.rows)
    compiler.switch_of = rule.hold(leaves.switch_of)
    compiler.switch_rows = rule.hold(leaves.switch_rows)
    if pruner is not None:
        pruner.sink, pruner.nodes, pruner.switch_rows = sink, leaves.nodes, compiler.switch_rows
    else:
        arena.budget.progress.follow(lambda: pairs_so_far(joiner) / plan.pairs)
    try:
        with nogil:
            compiler.run(&program[0], <int>program.shape[0])
    finally:
        if joiner.crew is not None:
            joiner.crew.close()
    return joiner.joined, joiner.largest
