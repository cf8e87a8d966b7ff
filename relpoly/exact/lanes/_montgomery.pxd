from libc.stdint cimport uint32_t, uint64_t


cdef extern from "exact/lanes/montgomery.h" nogil:
    uint32_t montgomery_inverse(uint32_t prime)
    uint32_t to_montgomery(uint32_t x, uint32_t prime)
    uint32_t montgomery(uint64_t x, uint32_t prime, uint32_t inverse)
