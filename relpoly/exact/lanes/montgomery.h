/* Montgomery's arithmetic on one residue, for odd primes below 2^30.
 *
 * A residue x is held as x * 2^32 modulo the prime. A product of two then needs a division by
 * 2^32, which takes two multiplications and a shift, and none by the prime.
 */
#ifndef RELPOLY_MONTGOMERY_H
#define RELPOLY_MONTGOMERY_H

#include <stdint.h>

#include "runtime/vector.h"

/* -1 / prime modulo 2^32: the `inverse` that `montgomery` takes. */
VECTOR_INLINE uint32_t montgomery_inverse(uint32_t prime) {
    /* An odd number is its own inverse to 3 bits, and each step of Newton's doubles that. */
    uint32_t inverse = prime;
    for (int bits = 3; bits < 32; bits *= 2) inverse *= 2 - prime * inverse;
    return 0 - inverse;
}

VECTOR_INLINE uint32_t to_montgomery(uint32_t x, uint32_t prime) {
    return (uint32_t)(((uint64_t)x << 32) % prime);
}

/* x / 2^32 modulo the prime. The result is at most prime + x / 2^32, and is below the prime if
 * x is. So this reduces a product, and it also takes a residue out of Montgomery form. */
VECTOR_INLINE uint32_t montgomery(uint64_t x, uint32_t prime, uint32_t inverse) {
    return (uint32_t)((x + (uint64_t)((uint32_t)x * inverse) * prime) >> 32);
}

/* x modulo the prime, for x below twice the prime. */
VECTOR_INLINE uint32_t lowered(uint32_t x, uint32_t prime) {
    return x - prime < x ? x - prime : x;
}

/* sum + x * y, reduced only as far as prime * 2^32, which bounds both terms. */
VECTOR_INLINE uint64_t accumulated(uint64_t sum, uint32_t x, uint32_t y, uint32_t prime) {
    uint64_t more = sum + (uint64_t)x * y, less = more - ((uint64_t)prime << 32);
    return less < more ? less : more;
}

#endif
