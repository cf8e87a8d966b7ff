# The declarations of partitions.h, which explains them, and the base of the rules that use it.

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ._rule cimport MAX_SLOTS, TILE, Batch, Rule, Shape, Table

cdef extern from "exact/joins/rules/partitions.h" nogil:
    enum:
        STATE_BITS
        STATE_MASK

    ctypedef union Column:
        uint8_t row[TILE]

    ctypedef struct Slot:
        uint8_t byte, shift, mask, own

    ctypedef struct Layout:
        int mark, mortal
        Slot slot[MAX_SLOTS]

    ctypedef struct Tile:
        Column label[MAX_SLOTS]
        Column state, closed

    int label_of(const Layout* layout, const uint64_t* key, int slot)
    uint64_t rows_with_bit(const Column* column, int place)
    void tile_unpack(int level, const Layout* layout, const Shape* shape, Batch* batch, Tile* tile)
    void tile_merge(
        int level, const Layout* layout, const Shape* shape, const uint64_t* key, Tile* tile
    )
    void tile_pack(int level, const Layout* layout, int kept, int words, Tile* tile, Batch* batch)


cdef class Partitions(Rule):
    # `Batch.work` starts with a Tile.
    cdef Layout layout
    cdef const unsigned char* terminal  # [nodes] if classes carry marks, else NULL

    cdef int lay_out(self, terminals, int n, bint mortal) except -1
    cdef bint is_marked(self, int v) noexcept nogil
    # Whether rows guess that this node has failed.
    cdef bint is_mortal(self, int v) noexcept nogil
    # The key of a leaf. `failed` has a bit for each slot.
    cdef uint32_t leaf_key(self, const Table* leaf, int failed, bint merged) noexcept nogil
    # The two halves of `join_batch`. Between them a rule deals with the classes that closed.
    cdef Tile* merge(self, Batch* batch) noexcept nogil
    cdef void pack(self, Batch* batch) noexcept nogil
