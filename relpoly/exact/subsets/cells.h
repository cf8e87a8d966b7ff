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

#include "exact/lanes/montgomery.h"
#include "runtime/vector.h"

#define LANES 8
#define EACH(lanes) for (int l = 0; l < (lanes); l++)

/* The splits of `set` > 0 in two sides: `left` runs down through the subsets that lack its
 * lowest node. */
#define EACH_SPLIT(set)                                                     \
    for (ptrdiff_t rest = (set) & ((set) - 1), left = rest, more = 1; more; \
         more = left, left = (left - 1) & rest)

typedef enum { ONE_FLOAT, FLOATS, RESIDUES } CellKind;

typedef struct {
    CellKind kind;
    int level;               /* of the vector code */
    uint32_t prime[LANES];
    uint32_t inverse[LANES]; /* montgomery_inverse of each */
} Ring;

#if VECTOR_X86
#include "exact/subsets/cells_avx2.h"
#define PREFER_AVX2(kind_, call) \
    if (ring->level && ring->kind == (kind_)) { call; return; }
#else
#define PREFER_AVX2(kind_, call)
#endif

#define CELLWISE(type, lanes, expression)                     \
    for (ptrdiff_t i = 0; i < count; i++) {                   \
        const type *x = (const type *)a + i * (lanes);        \
        const type *y = (const type *)b + i * step * (lanes); \
        type z[lanes];                                        \
        EACH(lanes) z[l] = (expression);                      \
        EACH(lanes) ((type *)out)[i * (lanes) + l] = z[l];    \
    }

/* out[i] = a[i] + b[i * step] */
static inline void add_cells(
    const Ring *ring, void *out, const void *a, const void *b, ptrdiff_t step, ptrdiff_t count
) {
    PREFER_AVX2(RESIDUES, add_residues_avx2(ring, out, a, b, step, count))
    if (ring->kind == ONE_FLOAT) CELLWISE(double, 1, x[l] + y[l])
    else if (ring->kind == FLOATS) CELLWISE(double, LANES, x[l] + y[l])
    else CELLWISE(uint32_t, LANES, lowered(x[l] + y[l], ring->prime[l]))
}

static inline void multiply_residues(
    const Ring *ring, void *out, const void *a, const void *b, ptrdiff_t step, ptrdiff_t count
) {
    PREFER_AVX2(RESIDUES, multiply_residues_avx2(ring, out, a, b, step, count))
    CELLWISE(uint32_t, LANES, lowered(
        montgomery((uint64_t)x[l] * y[l], ring->prime[l], ring->inverse[l]), ring->prime[l]))
}

/* out[i] = a[i] * b[i * step] */
static inline void multiply_cells(
    const Ring *ring, void *out, const void *a, const void *b, ptrdiff_t step, ptrdiff_t count
) {
    if (ring->kind == ONE_FLOAT) CELLWISE(double, 1, x[l] * y[l])
    else if (ring->kind == FLOATS) CELLWISE(double, LANES, x[l] * y[l])
    else multiply_residues(ring, out, a, b, step, count);
}

/* out[i] -= b[i] */
static inline void subtract_residues(const Ring *ring, void *out, const void *b, ptrdiff_t count) {
    const void *a = out;
    const ptrdiff_t step = 1;
    PREFER_AVX2(RESIDUES, subtract_residues_avx2(ring, out, b, count))
    CELLWISE(uint32_t, LANES, lowered(x[l] + ring->prime[l] - y[l], ring->prime[l]))
}

/* Divides a power series of residues, in place, by a polynomial whose constant term is 1. */
static inline void divide_series(
    const Ring *ring, void *series, int terms, const void *polynomial, int degree
) {
    PREFER_AVX2(RESIDUES, divide_series_avx2(ring, series, terms, polynomial, degree))
    uint32_t *x = series;
    const uint32_t *y = polynomial;
    for (int k = 1; k < terms; k++) EACH(LANES) {
        const uint32_t prime = ring->prime[l];
        uint64_t sum = 0;
        for (int j = k < degree ? k : degree; j > 0; j--)
            sum = accumulated(sum, y[j * LANES + l], x[(k - j) * LANES + l], prime);
        uint32_t known = lowered(montgomery(sum, prime, ring->inverse[l]), prime);
        x[k * LANES + l] = lowered(x[k * LANES + l] + prime - known, prime);
    }
}

VECTOR_INLINE void convolve_floats(
    const int lanes, double *out, const double *a, const double *b, const double *cut,
    ptrdiff_t sets
) {
    EACH(lanes) out[l] += a[l] * b[l];
    for (ptrdiff_t set = 1; set < sets; set++) {
        double sum[LANES] = {0};
        EACH_SPLIT(set) {
            const ptrdiff_t i = left * lanes, j = (set ^ left) * lanes;
            EACH(lanes) sum[l] += (a[i + l] * b[j + l] + a[j + l] * b[i + l]) * cut[l];
            cut += lanes;
        }
        EACH(lanes) out[set * lanes + l] += sum[l];
    }
}

static inline void convolve_residues(
    const Ring r, uint32_t *out, const uint32_t *a, const uint32_t *b, const uint32_t *cut,
    ptrdiff_t sets
) {
    for (ptrdiff_t set = 0; set < sets; set++) {
        uint64_t sum[LANES] = {0};
        if (set == 0) EACH(LANES) sum[l] = (uint64_t)a[l] * b[l];
        else EACH_SPLIT(set) {
            const ptrdiff_t i = left * LANES, j = (set ^ left) * LANES;
            EACH(LANES) {
                uint64_t both = (uint64_t)a[i + l] * b[j + l] + (uint64_t)a[j + l] * b[i + l];
                uint32_t x = montgomery(both, r.prime[l], r.inverse[l]);
                sum[l] = accumulated(sum[l], x, cut[l], r.prime[l]);
            }
            cut += LANES;
        }
        EACH(LANES) {
            uint32_t x = lowered(montgomery(sum[l], r.prime[l], r.inverse[l]), r.prime[l]);
            out[set * LANES + l] = lowered(out[set * LANES + l] + x, r.prime[l]);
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
    else if (ring->kind == FLOATS) convolve_floats(LANES, out, a, b, cut, sets);
    else convolve_residues(*ring, out, a, b, cut, sets);
}

#endif
