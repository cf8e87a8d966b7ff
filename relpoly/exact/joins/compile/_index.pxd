# The declarations of index.h, which explains them.

from libc.stdint cimport uint32_t, uint64_t

from relpoly.exact.joins.rules._rule cimport Batch

cdef extern from "exact/joins/compile/index.h" nogil:
    enum:
        BUCKET

    ctypedef struct Index:
        uint32_t* entries
        uint32_t buckets
        int row_bits
        uint64_t* keys
        uint32_t rows
        int words

    void index_refill(Index* index, uint32_t count)
    int index_batch(
        int level, Index* index, const Batch* batch, uint64_t pairs, uint32_t* live, uint32_t* found
    )
    void index_letters(
        int level, Index* index, const uint64_t* letters, size_t stride, int count, uint32_t* found
    )
    uint32_t lowest_bit(uint64_t bits)
