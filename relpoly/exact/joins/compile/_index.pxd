# The declarations of index.h, which explains them.

from libc.stdint cimport uint32_t, uint64_t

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

    ctypedef struct Keys:
        const uint64_t* keys
        size_t stride, word_stride

    void index_refill(Index* index, uint32_t count)
    int index_keys(
        int level, Index* index, Keys given, uint64_t chosen, uint32_t* live, uint32_t* found
    )
    uint32_t lowest_bit(uint64_t bits)
