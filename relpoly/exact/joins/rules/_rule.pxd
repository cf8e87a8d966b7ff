# What a rule is. The compiler knows a measure through this interface alone.
#
# A table describes a piece of the network. Each row has a *key*, which says what the piece does
# to its boundary, and one or more *entries*, which are numbers. A rule chooses the keys, and says
# which products of entries add up to which. It never sees a number, a lane or a thread.

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from relpoly.exact.joins.replay._sinks cimport Term
from relpoly.runtime._arena cimport Arena

cdef extern from "exact/joins/rules/batch.h":
    enum:
        TILE
        MAX_SLOTS
        MAX_WORDS

    ctypedef struct Side:
        int width, words
        uint8_t place[MAX_SLOTS]

    ctypedef struct Shape:
        Side left, right
        int slots, kept
        int node[MAX_SLOTS]

    ctypedef struct Batch:
        uint64_t key[MAX_WORDS][TILE]
        uint32_t left[TILE]
        uint32_t right
        int count
        uint64_t live
        uint32_t size[TILE]
        void* work

cdef enum:
    ONE = 0             # the input row of the constant 1
    MASS = 0            # the entry of a row that holds its probability
    MAX_WIDTH = 64      # nodes and switches on one boundary
    MOST_CASES = 16     # that one call for an edge, a node or a row's outputs may return
    NO_ROW = 0x7FFFFFFF  # in place of the key of a leaf: this cannot happen


cdef struct Entries:    # of a row that has several
    uint32_t first
    uint64_t used       # a set of the rule's own. Each pair that gives the row may add to it.


cdef struct Notes:      # what a rule remembers about a table. An empty piece has all of them 0.
    int terminals       # that are interior
    int degree          # of its entries in the weights, or in z
    void* more          # NULL, or a buffer from the rule's arena, which goes with the table


cdef struct Table:
    int step            # of the sink, which holds the numbers
    int begin, end      # the first and last places in the program that make this piece
    int width
    int switches        # on the boundary. They belong to the compiler, and rules ignore them.
    int node[MAX_WIDTH]     # the boundary's nodes by slot, and then its switches
    int own_words       # of a key, that the rule fills
    int words           # of a key. With switches there is one more, with a bit for each.
    bint several        # whether a row has several entries
    Notes notes
    uint32_t rows
    uint32_t entries    # over all rows
    uint64_t* keys      # [rows * words]
    Entries* entries_of     # [rows] if `several`. Otherwise NULL, and row r is entry r.


cdef struct Join:
    const Table* left
    const Table* right
    Shape shape
    Table out           # the result, but for its rows


cdef struct EdgeCase:   # for one guess at the ends of an edge
    uint32_t works, fails   # the key that each state of the edge gives, or NO_ROW


cdef struct NodeTerm:   # in the row with `key`: entry += inputs[chance] * inputs[factor]
    uint32_t key, entry, chance, factor
    uint64_t used


cdef struct Reading:    # an entry of a row of the last table, and the output that it adds to
    uint32_t entry, output


cdef struct Found:      # the rows that some pairs of a batch gave
    int count
    int done                # those before this have their terms
    uint32_t pair[TILE]     # in the batch
    uint32_t row[TILE]      # of the result
    Entries* entries_of     # of the result's rows


cdef inline const uint64_t* key_of(const Table* table, uint32_t row) noexcept nogil:
    return table.keys + <size_t>row * table.words


cdef inline uint32_t first_entry(const Table* table, uint32_t row) noexcept nogil:
    return table.entries_of[row].first if table.several else row


cdef class Rule:
    # An instance serves one run of the compiler.
    cdef readonly object marked     # for the planner: None, or a flag for each node with a mark
    cdef readonly int terms_a_pair  # roughly, for forecasts
    cdef uint32_t outputs           # how many places the array of outputs has
    cdef int most_terms             # of one row pair
    cdef size_t work_size           # bytes of `Batch.work`
    cdef int guess_bits             # see `read_guesses`
    cdef bint exclusive             # the same

    cdef Arena arena
    cdef int level                  # of the vector code
    cdef list arrays                # keeps alive what the pointers point to
    cdef const int* node_rows       # [nodes], or NULL
    cdef const int* weight_rows     # [nodes], or NULL
    cdef Join join                  # the one under way. The compiler fills it.

    cdef const int* hold(self, array) except? NULL
    cdef int start(self, Arena arena, int level, plan) except -1

    # Leaves. The compiler has set the leaf's boundary. The rule sets its notes and `several`,
    # and returns how many items it wrote.
    cdef int edge_cases(self, Table* leaf, int edge, EdgeCase* cases) except -1 nogil
    # A node's own chance and weight. They are joined in once, just before the node leaves.
    # Without terms there is no such join.
    cdef int node_terms(self, Table* leaf, int v, NodeTerm* terms) except -1 nogil

    # Joins. `begin_join` sets the result's `own_words`, `several` and `notes`. The other four
    # change nothing in the rule, so threads may call them at once, each with its own batch.
    cdef int begin_join(self) except -1 nogil
    # A row may guess at a fact about each boundary node, such as that it has failed. Only rows
    # that agree are paired. This writes, for `rows` rows from `start` on, `guess_bits` bits for
    # each of the `count` slots, the first slot highest. 0 is a node that works and 1 one that has
    # failed. An `exclusive` rule appends one bit, and two rows that set it are never paired.
    cdef void read_guesses(
        self, const Table* table, const int* slots, int count, uint32_t start, uint32_t rows,
        uint32_t* guesses
    ) noexcept nogil
    # Takes in the left rows and their keys.
    cdef void load(self, Batch* batch) noexcept nogil
    # Joins those with the right row, and lets the last slots leave. Sets `key`, `live`, `size`.
    cdef void join_batch(self, Batch* batch) noexcept nogil
    # Writes the terms of the next found pairs, and returns their end. It may stop at any pair
    # once it has passed `enough`. There is room beyond that for TILE + most_terms.
    cdef Term* write_terms(
        self, const Batch* batch, Found* found, Term* term, const Term* enough
    ) noexcept nogil

    # The outputs. The last table has an empty boundary, or the root.
    cdef int read_row(self, const Table* table, uint32_t row, Reading* readings) noexcept nogil


cdef inline uint32_t chance_of(Rule rule, int v) noexcept nogil:
    # The input row of a node's p. Its q is the next, unless this is ONE.
    return ONE if rule.node_rows == NULL else rule.node_rows[v]
