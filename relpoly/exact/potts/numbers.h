/* The kinds of number that a cell can hold, each in a portable and an AVX2 version.
 *
 * A version X has a type X_cell that tables store, a type X_sum that is worked with, and
 *
 *     X_open(cell)            the cell as a sum
 *     X_times(sum, cell)      where the true values of both are not negative
 *     X_plus(sum, sum)
 *     X_scaled(sum, k)        times Q - k, the colours that are left for class k
 *     X_close(sum)            as a cell; its true value is not negative
 *
 * Each also takes the Field. Both versions of a kind give the same bits.
 */
#ifndef RELPOLY_POTTS_NUMBERS_H
#define RELPOLY_POTTS_NUMBERS_H

#include <math.h>

#include "exact/lanes/montgomery.h"
#include "patterns.h"

#if VECTOR_X86
#include <immintrin.h>
#define FUSED __attribute__((target("avx2,bmi,bmi2,fma")))
#endif

#define LANES 8

/* No upper bound and no radius is less. Terms below 2**-1022 are flushed to zero, and beside
 * this floor that loss is far smaller than one rounding. */
#define FLOOR 0x1p-900

typedef struct {
    double colours;   /* Q, which is 0 or 1; residues may have another in `left` */
    double minus_one; /* hidden from the compiler, which would move a sign across a rounding */
    uint32_t primes[LANES];
    uint32_t inverses[LANES];           /* -1 / prime, modulo 2**32 */
    uint32_t left[MOST_BAG + 1][LANES]; /* Q - k for residues */
} Field;

/* Intervals. The processor rounds down, so a sum holds its upper bound negated. */

typedef struct { double low, high; } interval_cell, interval_sum;

VECTOR_INLINE interval_sum interval_open(interval_cell x, const Field *field) {
    return (interval_sum){x.low, x.high * field->minus_one};
}
VECTOR_INLINE interval_sum interval_times(interval_sum x, interval_cell y, const Field *field) {
    return (interval_sum){x.low * y.low, x.high * y.high};
}
VECTOR_INLINE interval_sum interval_plus(interval_sum x, interval_sum y, const Field *field) {
    return (interval_sum){x.low + y.low, x.high + y.high};
}
VECTOR_INLINE interval_sum interval_scaled(interval_sum x, int k, const Field *field) {
    const double size = k - field->colours; /* Q - k is never positive */
    return (interval_sum){size * x.high, size * x.low};
}
VECTOR_INLINE interval_cell interval_close(interval_sum x, const Field *field) {
    const double high = x.high * field->minus_one;
    return (interval_cell){0 > x.low ? 0 : x.low, FLOOR > high ? FLOOR : high};
}

/* Balls: the true value lies within `radius` of head + tail, which has about 32 digits.
 * An operation errs by less than ROUNDING times the size of its operands. */

typedef struct { double head, tail, radius; } ball_cell, ball_sum;

#define ROUNDING 0x1p-100

/* Dekker's product: a * b - rounded, exactly. */
VECTOR_INLINE double product_error(double a, double b, double rounded) {
    const double x = a * 134217729.0, a1 = x - (x - a), a2 = a - a1; /* 2**27 + 1 */
    const double y = b * 134217729.0, b1 = y - (y - b), b2 = b - b1;
    return ((a1 * b1 - rounded) + a1 * b2 + a2 * b1) + a2 * b2;
}
VECTOR_INLINE ball_sum ball_from_heads(ball_sum x, ball_cell y, double head, double error) {
    const double size = fabs(y.head);
    return (ball_sum){
        head,
        error + (x.head * y.tail + x.tail * y.head),
        fabs(x.head) * (y.radius + ROUNDING * size) + x.radius * (size + y.radius),
    };
}
/* Knuth's sum, after which the tail is at most half a unit in the last place of the head. */
VECTOR_INLINE ball_sum ball_of(double a, double b, double radius) {
    const double head = a + b, part = head - a;
    return (ball_sum){head, (a - (head - part)) + (b - part), radius};
}
VECTOR_INLINE ball_sum ball_open(ball_cell x, const Field *field) { return x; }
VECTOR_INLINE ball_sum ball_times(ball_sum x, ball_cell y, const Field *field) {
    const double head = x.head * y.head;
    return ball_from_heads(x, y, head, product_error(x.head, y.head, head));
}
/* The tail of a sum is left to grow, so its own roundings count at full size. */
VECTOR_INLINE ball_sum ball_plus(ball_sum x, ball_sum y, const Field *field) {
    const ball_sum heads = ball_of(x.head, y.head, 0);
    const double added = heads.tail + y.tail, tail = x.tail + added;
    return (ball_sum){
        heads.head, tail, x.radius + (y.radius + 0x1p-53 * (fabs(added) + fabs(tail)))
    };
}
VECTOR_INLINE ball_cell ball_close(ball_sum x, const Field *field) {
    return ball_of(x.head, x.tail, FLOOR > x.radius ? FLOOR : x.radius);
}
VECTOR_INLINE ball_sum ball_scaled(ball_sum x, int k, const Field *field) {
    return ball_times(ball_of(x.head, x.tail, x.radius), (ball_cell){field->colours - k}, field);
}

/* Residues modulo eight primes below 2**30, in Montgomery's form: times 2**32. */

typedef struct { uint32_t lanes[LANES]; } residue_cell, residue_sum;

VECTOR_INLINE residue_sum residue_open(residue_cell x, const Field *field) { return x; }
VECTOR_INLINE residue_cell residue_close(residue_sum x, const Field *field) { return x; }
VECTOR_INLINE residue_sum residue_times(residue_sum x, residue_cell y, const Field *field) {
    for (int l = 0; l < LANES; l++) {
        const uint64_t product = (uint64_t)x.lanes[l] * y.lanes[l];
        const uint32_t prime = field->primes[l];
        x.lanes[l] = lowered(montgomery(product, prime, field->inverses[l]), prime);
    }
    return x;
}
VECTOR_INLINE residue_sum residue_plus(residue_sum x, residue_sum y, const Field *field) {
    for (int l = 0; l < LANES; l++) x.lanes[l] = lowered(x.lanes[l] + y.lanes[l], field->primes[l]);
    return x;
}
VECTOR_INLINE residue_sum residue_scaled(residue_sum x, int k, const Field *field) {
    residue_cell left;
    memcpy(&left, field->left[k], sizeof left);
    return residue_times(x, left, field);
}

#if VECTOR_X86
#define FAST FUSED VECTOR_INLINE

typedef __m128d fast_interval_cell, fast_interval_sum;

FAST __m128d fast_interval_open(__m128d x, const Field *field) {
    return _mm_xor_pd(x, _mm_set_pd(-0.0, 0.0));
}
FAST __m128d fast_interval_times(__m128d x, __m128d y, const Field *field) { return x * y; }
FAST __m128d fast_interval_plus(__m128d x, __m128d y, const Field *field) { return x + y; }
FAST __m128d fast_interval_scaled(__m128d x, int k, const Field *field) {
    return _mm_set1_pd(k - field->colours) * _mm_shuffle_pd(x, x, 1);
}
FAST __m128d fast_interval_close(__m128d x, const Field *field) {
    return _mm_max_pd(_mm_set_pd(FLOOR, 0), fast_interval_open(x, field));
}

typedef ball_cell fast_ball_cell, fast_ball_sum;

#define fast_ball_open ball_open
#define fast_ball_plus ball_plus
#define fast_ball_close ball_close
FAST ball_sum fast_ball_times(ball_sum x, ball_cell y, const Field *field) {
    const double head = x.head * y.head;
    return ball_from_heads(x, y, head, __builtin_fma(x.head, y.head, -head));
}
FAST ball_sum fast_ball_scaled(ball_sum x, int k, const Field *field) {
    const ball_cell left = {field->colours - k};
    return fast_ball_times(ball_of(x.head, x.tail, x.radius), left, field);
}

typedef __m256i fast_residue_cell, fast_residue_sum;

#define ALL_LANES(array) _mm256_loadu_si256((const __m256i *)(array))
#define ODD_LANES(x) _mm256_shuffle_epi32(x, 0xF5)

FAST __m256i fast_lowered(__m256i x, const Field *field) {
    return _mm256_min_epu32(x, _mm256_sub_epi32(x, ALL_LANES(field->primes)));
}
/* For the even lanes, with the result in the odd ones. */
FAST __m256i even_products(__m256i x, __m256i y, __m256i primes, __m256i inverses) {
    const __m256i product = _mm256_mul_epu32(x, y);
    return product + _mm256_mul_epu32(_mm256_mul_epu32(product, inverses), primes);
}
FAST __m256i fast_residue_open(__m256i x, const Field *field) { return x; }
FAST __m256i fast_residue_close(__m256i x, const Field *field) { return x; }
FAST __m256i fast_residue_times(__m256i x, __m256i y, const Field *field) {
    const __m256i primes = ALL_LANES(field->primes), inverses = ALL_LANES(field->inverses);
    const __m256i even = even_products(x, y, primes, inverses);
    const __m256i odd = even_products(
        ODD_LANES(x), ODD_LANES(y), ODD_LANES(primes), ODD_LANES(inverses)
    );
    return fast_lowered(_mm256_blend_epi32(ODD_LANES(even), odd, 0xAA), field);
}
FAST __m256i fast_residue_plus(__m256i x, __m256i y, const Field *field) {
    return fast_lowered(_mm256_add_epi32(x, y), field);
}
FAST __m256i fast_residue_scaled(__m256i x, int k, const Field *field) {
    return fast_residue_times(x, ALL_LANES(field->left[k]), field);
}
#endif

/* X_dual holds value + ε * slope, where ε * ε = 0. The slope carries the weights of nodes. */
#define DUAL(X, TARGET)                                                                           \
    typedef struct { X##_cell value, slope; } X##_dual_cell;                                      \
    typedef struct { X##_sum value, slope; } X##_dual_sum;                                        \
    TARGET X##_dual_sum X##_dual_open(X##_dual_cell x, const Field *f) {                          \
        return (X##_dual_sum){X##_open(x.value, f), X##_open(x.slope, f)};                        \
    }                                                                                             \
    TARGET X##_dual_sum X##_dual_times(X##_dual_sum x, X##_dual_cell y, const Field *f) {         \
        const X##_sum a = X##_times(x.value, y.slope, f), b = X##_times(x.slope, y.value, f);     \
        return (X##_dual_sum){X##_times(x.value, y.value, f), X##_plus(a, b, f)};                 \
    }                                                                                             \
    TARGET X##_dual_sum X##_dual_plus(X##_dual_sum x, X##_dual_sum y, const Field *f) {           \
        return (X##_dual_sum){X##_plus(x.value, y.value, f), X##_plus(x.slope, y.slope, f)};      \
    }                                                                                             \
    TARGET X##_dual_sum X##_dual_scaled(X##_dual_sum x, int k, const Field *f) {                  \
        return (X##_dual_sum){X##_scaled(x.value, k, f), X##_scaled(x.slope, k, f)};              \
    }                                                                                             \
    TARGET X##_dual_cell X##_dual_close(X##_dual_sum x, const Field *f) {                         \
        return (X##_dual_cell){X##_close(x.value, f), X##_close(x.slope, f)};                     \
    }

DUAL(interval, VECTOR_INLINE)
DUAL(ball, VECTOR_INLINE)
DUAL(residue, VECTOR_INLINE)
/* For pairs of nodes it is applied twice. These are called, since they are slow to compile. */
DUAL(interval_dual, CALLED)
DUAL(ball_dual, CALLED)
DUAL(residue_dual, CALLED)
#if VECTOR_X86
DUAL(fast_interval, FAST)
DUAL(fast_ball, FAST)
DUAL(fast_residue, FAST)
DUAL(fast_interval_dual, FAST)
DUAL(fast_residue_dual, FUSED CALLED)
#endif

#endif
