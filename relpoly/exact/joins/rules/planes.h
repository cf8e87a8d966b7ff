/* The hot loops of _relations.pyx. A plane is a word with a bit for each row of a batch. */
#ifndef RELPOLY_PLANES_H
#define RELPOLY_PLANES_H

#include <stdint.h>

#include "runtime/vector.h"

/* In each square of side 2 * half, swaps the two quarters that lie off the diagonal. `low` has
 * the bits of a word that lie in the first half of a square. */
VECTOR_INLINE void swap_quarters(uint64_t *words, const int half, const uint64_t low) {
    for (int square = 0; square < 64; square += 2 * half)
        for (int i = square; i < square + half; i++) {
            const uint64_t differ = (words[i] >> half ^ words[i + half]) & low;
            words[i] ^= differ << half;
            words[i + half] ^= differ;
        }
}

/* Swaps bit j of word i with bit i of word j, in 64 words. That turns keys into planes and back. */
VECTOR_INLINE void transpose_body(uint64_t *words) {
    swap_quarters(words, 32, 0x00000000FFFFFFFFu);
    swap_quarters(words, 16, 0x0000FFFF0000FFFFu);
    swap_quarters(words, 8, 0x00FF00FF00FF00FFu);
    swap_quarters(words, 4, 0x0F0F0F0F0F0F0F0Fu);
    swap_quarters(words, 2, 0x3333333333333333u);
    swap_quarters(words, 1, 0x5555555555555555u);
}
VECTOR_KERNEL(transpose, (uint64_t *words), (words))

/* Warshall's algorithm, with only the slots in `by` as middle nodes. Where a middle node reaches
 * a column, so does every slot that reaches the middle node, and the root, at plane `slots`. */
VECTOR_INLINE void close_through_body(
    uint64_t *columns, int count, int stride, int slots, uint64_t by
) {
    for (int middle = 0; middle < slots; middle++) {
        const uint64_t *before = columns + middle * stride;
        for (int c = 0; by >> middle & 1 && c < count; c++) {
            uint64_t *column = columns + c * stride;
            const uint64_t rows = column[middle];
            if (rows && c != middle)
                for (int u = 0; u <= slots; u++) column[u] |= before[u] & rows;
        }
    }
}
VECTOR_KERNEL(close_through, (uint64_t *columns, int count, int stride, int slots, uint64_t by),
              (columns, count, stride, slots, by))

#endif
