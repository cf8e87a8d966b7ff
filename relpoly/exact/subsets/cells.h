/* Arithmetic on arrays of cells. A cell is one float, 8 floats, or 8 residues in Montgomery form
 * (x * 2^32 modulo the lane's prime, below the prime, which lies between 2^29 and 2^30).
 *
 * Steps count cells: 0 repeats one cell and -1 reads backwards. `out` may be `a`.
 *
 * Compilers vectorise the products of residues and the convolutions badly, so those have AVX2
 * versions in intrinsics. A cell of residues fills 256 bits, and AVX-512 machines run these too.
 */
#ifndef RELPOLY_CELLS_H
#define RELPOLY_CELLS_H

#include <stddef.h>
#include <stdint.h>

#include "runtime/vector.h"

#define WIDTH 8
#define EACH(width) for (int l = 0; l < (width); l++)

/* The splits of `set` > 0 in two sides: `left` runs down through the subsets that lack its
 * lowest node. */
#define EACH_SPLIT(set)                                                     \
    for (ptrdiff_t rest = (set) & ((set) - 1), left = rest, more = 1; more; \
         more = left, left = (left - 1) & rest)

typedef enum { ONE_FLOAT, FLOATS, RESIDUES } CellKind;

typedef struct {
    CellKind kind;
    int level;               /* of the vector code */
    uint32_t prime[WIDTH];
    uint32_t inverse[WIDTH]; /* -1 / prime modulo 2^32 */
} Ring;

#if VECTOR_X86
#include "exact/subsets/cells_avx2.h"
#define PREFER_AVX2(kind_, call) \
    if (ring->level && ring->kind == (kind_)) { call; return; }
#else
#define PREFER_AVX2(kind_, call)
#endif

/* x / 2^32 modulo the prime; the result is at most prime + x / 2^32. */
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

#define CELLWISE(type, width, expression)                     \
    for (ptrdiff_t i = 0; i < count; i++) {                   \
        const type *x = (const type *)a + i * (width);        \
        const type *y = (const type *)b + i * step * (width); \
        type z[width];                                        \
        EACH(width) z[l] = (expression);                      \
        EACH(width) ((type *)out)[i * (width) + l] = z[l];    \
    }

/* out[i] = a[i] + b[i * step] */
static inline void add_cells(
    const Ring *ring, void *out, const void *a, const void *b, ptrdiff_t step, ptrdiff_t count
) {
    PREFER_AVX2(RESIDUES, add_residues_avx2(ring, out, a, b, step, count))
    if (ring->kind == ONE_FLOAT) CELLWISE(double, 1, x[l] + y[l])
    else if (ring->kind == FLOATS) CELLWISE(double, WIDTH, x[l] + y[l])
    else CELLWISE(uint32_t, WIDTH, lowered(x[l] + y[l], ring->prime[l]))
}

static inline void multiply_residues(
    const Ring *ring, void *out, const void *a, const void *b, ptrdiff_t step, ptrdiff_t count
) {
    PREFER_AVX2(RESIDUES, multiply_residues_avx2(ring, out, a, b, step, count))
    CELLWISE(uint32_t, WIDTH, lowered(
        montgomery((uint64_t)x[l] * y[l], ring->prime[l], ring->inverse[l]), ring->prime[l]))
}

/* out[i] = a[i] * b[i * step] */
static inline void multiply_cells(
    const Ring *ring, void *out, const void *a, const void *b, ptrdiff_t step, ptrdiff_t count
) {
    if (ring->kind == ONE_FLOAT) CELLWISE(double, 1, x[l] * y[l])
    else if (ring->kind == FLOATS) CELLWISE(double, WIDTH, x[l] * y[l])
    else multiply_residues(ring, out, a, b, step, count);
}

/* out[i] -= b[i] */
static inline void subtract_residues(const Ring *ring, void *out, const void *b, ptrdiff_t count) {
    const void *a = out;
    const ptrdiff_t step = 1;
    PREFER_AVX2(RESIDUES, subtract_residues_avx2(ring, out, b, count))
    CELLWISE(uint32_t, WIDTH, lowered(x[l] + ring->prime[l] - y[l], ring->prime[l]))
}

/* Divides a power series of residues, in place, by a polynomial whose constant term is 1. */
static inline void divide_series(
    const Ring *ring, void *series, int terms, const void *polynomial, int degree
) {
    PREFER_AVX2(RESIDUES, divide_series_avx2(ring, series, terms, polynomial, degree))
    uint32_t *x = series;
    const uint32_t *y = polynomial;
    for (int k = 1; k < terms; k++) EACH(WIDTH) {
        const uint32_t prime = ring->prime[l];
        uint64_t sum = 0;
        for (int j = k < degree ? k : degree; j > 0; j--)
            sum = accumulated(sum, y[j * WIDTH + l], x[(k - j) * WIDTH + l], prime);
        uint32_t known = lowered(montgomery(sum, prime, ring->inverse[l]), prime);
        x[k * WIDTH + l] = lowered(x[k * WIDTH + l] + prime - known, prime);
    }
}

VECTOR_INLINE void convolve_floats(
    const int width, double *out, const double *a, const double *b, const double *cut,
    ptrdiff_t sets
) {
    EACH(width) out[l] += a[l] * b[l];
    for (ptrdiff_t set = 1; set < sets; set++) {
        double sum[WIDTH] = {0};
        EACH_SPLIT(set) {
            const ptrdiff_t i = left * width, j = (set ^ left) * width;
            EACH(width) sum[l] += (a[i + l] * b[j + l] + a[j + l] * b[i + l]) * cut[l];
            cut += width;
        }
        EACH(width) out[set * width + l] += sum[l];
    }
}

static inline void convolve_residues(
    const Ring r, uint32_t *out, const uint32_t *a, const uint32_t *b, const uint32_t *cut,
    ptrdiff_t sets
) {
    for (ptrdiff_t set = 0; set < sets; set++) {
        uint64_t sum[WIDTH] = {0};
        if (set == 0) EACH(WIDTH) sum[l] = (uint64_t)a[l] * b[l];
        else EACH_SPLIT(set) {
            const ptrdiff_t i = left * WIDTH, j = (set ^ left) * WIDTH;
            EACH(WIDTH) {
                uint64_t both = (uint64_t)a[i + l] * b[j + l] + (uint64_t)a[j + l] * b[i + l];
                uint32_t x = montgomery(both, r.prime[l], r.inverse[l]);
                sum[l] = accumulated(sum[l], x, cut[l], r.prime[l]);
            }
            cut += WIDTH;
        }
        EACH(WIDTH) {
            uint32_t x = lowered(montgomery(sum[l], r.prime[l], r.inverse[l]), r.prime[l]);
            out[set * WIDTH + l] = lowered(out[set * WIDTH + l] + x, r.prime[l]);
        }
    }
}

/* out[S] += the sum over T in S of a[T] * b[S - T] * cut(T, S - T), for S below `sets`.
 * `cut` is symmetric, so it holds one cell for each split of each S > 0, in EACH_SPLIT order. */
static inline void convolve_cells(
    const Ring *ring, void *out, const void *a, const void *b, const void *cut, ptrdiff_t sets
) {
    PREFER_AVX2(RESIDUES, convolve_residues_avx2(ring, out, a, b, cut, sets))
    PREFER_AVX2(FLOATS, convolve_floats_avx2(out, a, b, cut, sets))
    if (ring->kind == ONE_FLOAT) convolve_floats(1, out, a, b, cut, sets);
    else if (ring->kind == FLOATS) convolve_floats(WIDTH, out, a, b, cut, sets);
    else convolve_residues(*ring, out, a, b, cut, sets);
}

#endif
