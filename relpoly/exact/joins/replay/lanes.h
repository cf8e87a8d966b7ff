/* The loops that evaluate terms, out[k] += left[i] * right[j], over a strip of lanes.
 * An entry of a table is one strip: 1 or FLOAT_LANES doubles, two bounds, or 16, 32 or 64 residues.
 */
#ifndef RELPOLY_LANES_H
#define RELPOLY_LANES_H

#include <fenv.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "runtime/vector.h"
#include "term.h"

#define FLOAT_LANES 8
#define MOST_LANES 64
#define LINE_LANES 16   /* residues in a cache line */
#define AHEAD 12    /* terms between a prefetch and its use */

#if defined(__GNUC__)
#define UNROLLED _Pragma("GCC unroll 8")    /* so that sums stay in registers */
#else
#define UNROLLED
#endif

typedef struct {
    uint32_t prime[MOST_LANES];
    uint32_t inverse[MOST_LANES];   /* montgomery_inverse of each */
} Moduli;

VECTOR_INLINE void add_floats_body(
    const Term *terms, size_t count, int lanes, const double *left, const double *right,
    double *out
) {
    if (lanes == 1) {
        size_t t = 0;
        for (; t + 4 * AHEAD < count; t++) {
            VECTOR_PREFETCH(out + terms[t + 4 * AHEAD].out);
            out[terms[t].out] += left[terms[t].left] * right[terms[t].right];
        }
        for (; t < count; t++) out[terms[t].out] += left[terms[t].left] * right[terms[t].right];
        return;
    }
    for (size_t t = 0; t < count; t++) {
        const double *a = left + (size_t)terms[t].left * FLOAT_LANES;
        const double *b = right + (size_t)terms[t].right * FLOAT_LANES;
        double *to = out + (size_t)terms[t].out * FLOAT_LANES, sum[FLOAT_LANES];
        if (t + AHEAD < count) VECTOR_PREFETCH(out + (size_t)terms[t + AHEAD].out * FLOAT_LANES);
        for (int l = 0; l < FLOAT_LANES; l++) sum[l] = to[l] + a[l] * b[l];
        memcpy(to, sum, sizeof sum);
    }
}
VECTOR_KERNEL(add_floats,
              (const Term *terms, size_t count, int lanes, const double *left,
               const double *right, double *out),
              (terms, count, lanes, left, right, out))

#define LINE 8          /* doubles in a cache line */
#define MOVES_AHEAD 6

VECTOR_INLINE void move_floats_body(
    const Move *moves, size_t count, size_t lanes, const double *source, double *out
) {
    for (size_t m = 0; m < count + MOVES_AHEAD; m++) {
        for (size_t i = 0; m < count && i < moves[m].count * lanes + LINE - 1; i += LINE) {
            VECTOR_PREFETCH(source + moves[m].source * lanes + i);
            VECTOR_PREFETCH(out + moves[m].target * lanes + i);
        }
        if (m >= MOVES_AHEAD) {
            const Move move = moves[m - MOVES_AHEAD];
            const double *__restrict added = source + move.source * lanes;
            double *__restrict total = out + move.target * lanes;
            for (size_t i = 0; i < move.count * lanes; i++) total[i] += added[i];
        }
    }
}
VECTOR_KERNEL(move_floats,
              (const Move *moves, size_t count, size_t lanes, const double *source, double *out),
              (moves, count, lanes, source, out))

/* An entry is a lower bound, and then minus an upper bound. Rounding down moves both outwards. */
static void add_bounds_body(
    const Term *terms, size_t count, const double *left, const double *right, double *out
) {
    for (size_t t = 0; t < count; t++) {
        const double *a = left + 2 * (size_t)terms[t].left, *b = right + 2 * (size_t)terms[t].right;
        double *to = out + 2 * (size_t)terms[t].out, sum[2];
        if (t + 2 * AHEAD < count) {
            VECTOR_PREFETCH(out + 2 * (size_t)terms[t + 2 * AHEAD].out);
            VECTOR_PREFETCH(left + 2 * (size_t)terms[t + 2 * AHEAD].left);
        }
        for (int l = 0; l < 2; l++) sum[l] = to[l] + a[l] * fabs(b[l]);
        memcpy(to, sum, sizeof sum);
    }
}

/* The call through a volatile pointer keeps the arithmetic between the changes of mode.
 * Returns 0 if the platform cannot round down. */
static int add_bounds(
    const Term *terms, size_t count, const double *left, const double *right, double *out
) {
    void (*volatile add)(const Term *, size_t, const double *, const double *, double *)
        = add_bounds_body;
    const int mode = fegetround();
    if (fesetround(FE_DOWNWARD)) return 0;
    add(terms, count, left, right, out);
    fesetround(mode);
    return 1;
}

/* residues.h is one loop, written for a vector of pairs of 32-bit lanes. */

static inline uint64_t pair_load(const uint32_t *from) { return from[0] | (uint64_t)from[1] << 32; }
static inline void pair_store(uint32_t *to, uint64_t x) {
    to[0] = (uint32_t)x;
    to[1] = (uint32_t)(x >> 32);
}
static inline uint64_t pair_reduce(uint64_t x, uint64_t by) {
    const uint32_t low = (uint32_t)x, less = low - (uint32_t)by;
    const uint32_t high = (uint32_t)(x >> 32), lower = high - (uint32_t)(by >> 32);
    return (less < low ? less : low) | (uint64_t)(lower < high ? lower : high) << 32;
}
#define NAME(name) name##_portable
#define TARGET
#define V uint64_t
#define LOAD(from) pair_load(from)
#define STORE(to, x) pair_store(to, x)
#define ADD(x, y) ((x) + (y))
#define MULTIPLY(x, y) ((uint64_t)(uint32_t)(x) * (uint32_t)(y))
#define DOWN(x) ((x) >> 32)
#define UP(x) ((x) << 32)
#define REDUCE(x, by) pair_reduce(x, by)
#include "residues.h"

#if VECTOR_X86
#include <immintrin.h>

#define NAME(name) name##_avx2
#define TARGET VECTOR_AVX2
#define V __m256i
#define LOAD(from) _mm256_loadu_si256((const V *)(from))
#define STORE(to, x) _mm256_storeu_si256((V *)(to), x)
#define ADD _mm256_add_epi64
#define MULTIPLY _mm256_mul_epu32
#define DOWN(x) _mm256_srli_epi64(x, 32)
#define UP(x) _mm256_slli_epi64(x, 32)
#define REDUCE(x, by) _mm256_min_epu32(x, _mm256_sub_epi32(x, by))
#include "residues.h"

#define NAME(name) name##_avx512
#define TARGET VECTOR_AVX512
#define V __m512i
#define LOAD(from) _mm512_loadu_si512(from)
#define STORE(to, x) _mm512_storeu_si512(to, x)
#define ADD _mm512_add_epi64
#define MULTIPLY _mm512_mul_epu32
#define DOWN(x) _mm512_srli_epi64(x, 32)
#define UP(x) _mm512_slli_epi64(x, 32)
#define REDUCE(x, by) _mm512_min_epu32(x, _mm512_sub_epi32(x, by))
#include "residues.h"
#endif

/* Residues are in Montgomery form. Entries of `out` from `filled` on are not yet written and
 * stand for 0; the new `filled` is returned. Terms may come in any order, but those of one
 * entry that come together share one reduction. */
static size_t add_residues(
    int level, const Term *terms, size_t count, int lanes, const uint32_t *left,
    const uint32_t *right, uint32_t *out, size_t filled, const Moduli *moduli
) {
#if VECTOR_X86
    if (level == 2) return add_avx512(terms, count, lanes, left, right, out, filled, moduli);
    if (level == 1) return add_avx2(terms, count, lanes, left, right, out, filled, moduli);
#endif
    return add_portable(terms, count, lanes, left, right, out, filled, moduli);
}

#endif
