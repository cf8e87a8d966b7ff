from libc.stdint cimport int32_t, int64_t, uint32_t

cdef extern from "exact/potts/patterns.h" nogil:
    enum:
        MOST_BAG
        MOST_TILE
        MOST_FACTORS

    const int64_t completions[MOST_BAG + 1][MOST_BAG + 2]
    void count_strings()


cdef struct Instruction:
    # It replaces the topmost `factors` tables of a stack by one. A row of an int32 array.
    int32_t factors
    int32_t leaf        # if it has no factors
    int32_t free        # nodes of its bag that are not fixed
    int32_t tiled       # the last so many of them make a tile
    int32_t eliminated  # the last so many are summed over
    uint32_t fixed      # a bit for each fixed node of its bag
    uint32_t places     # a bit for each free node of its consumer's bag that its result holds
    int32_t side        # the end of the workspace, 0 or 1, that takes its result
