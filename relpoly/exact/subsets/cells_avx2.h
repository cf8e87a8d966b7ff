/* The AVX2 versions of the loops in cells.h, which includes this file. */
#include <immintrin.h>

#define AVX2_INLINE VECTOR_AVX2 VECTOR_INLINE

/* A cell in 64-bit lanes. Products read only the low half of each. */
typedef struct { __m256i even, odd; } Spread;

AVX2_INLINE __m256i packed(const uint32_t *cell) {
    return _mm256_loadu_si256((const __m256i *)cell);
}

AVX2_INLINE Spread spread(const uint32_t *cell) {
    /* This shuffle is free as a part of a load. */
    __m256 odd = _mm256_movehdup_ps(_mm256_loadu_ps((const float *)cell));
    return (Spread){packed(cell), _mm256_castps_si256(odd)};
}

AVX2_INLINE Spread spread_product(Spread x, Spread y) {
    return (Spread){_mm256_mul_epu32(x.even, y.even), _mm256_mul_epu32(x.odd, y.odd)};
}

AVX2_INLINE Spread spread_sum(Spread x, Spread y) {
    return (Spread){_mm256_add_epi64(x.even, y.even), _mm256_add_epi64(x.odd, y.odd)};
}

AVX2_INLINE Spread spread_montgomery(Spread x, Spread prime, Spread inverse) {
    x = spread_sum(x, spread_product(spread_product(x, inverse), prime));
    return (Spread){_mm256_shuffle_epi32(x.even, 0xF5), _mm256_shuffle_epi32(x.odd, 0xF5)};
}

AVX2_INLINE __m256i packed_lowered(__m256i x, __m256i prime) {
    return _mm256_min_epu32(x, _mm256_sub_epi32(x, prime));
}

AVX2_INLINE Spread spread_accumulated(Spread sum, Spread x, Spread y, Spread prime) {
    sum = spread_sum(sum, spread_product(x, y));
    return (Spread){
        packed_lowered(sum.even, _mm256_slli_epi64(prime.even, 32)),
        packed_lowered(sum.odd, _mm256_slli_epi64(prime.odd, 32))};
}

/* x / 2^32 as a cell, for x below prime * 2^32. */
AVX2_INLINE __m256i spread_reduced(Spread x, Spread prime, Spread inverse) {
    x = spread_montgomery(x, prime, inverse);
    return packed_lowered(_mm256_blend_epi32(x.even, x.odd, 0xAA), prime.even);
}

AVX2_INLINE void store_sum(uint32_t *out, __m256i x, __m256i y, __m256i prime) {
    _mm256_storeu_si256((__m256i *)out, packed_lowered(_mm256_add_epi32(x, y), prime));
}

VECTOR_AVX2 static inline void add_residues_avx2(
    const Ring *ring, uint32_t *out, const uint32_t *a, const uint32_t *b, ptrdiff_t step,
    ptrdiff_t count
) {
    const __m256i prime = packed(ring->prime);
    for (ptrdiff_t i = 0; i < count * LANES; i += LANES)
        store_sum(out + i, packed(a + i), packed(b + i * step), prime);
}

VECTOR_AVX2 static inline void multiply_residues_avx2(
    const Ring *ring, uint32_t *out, const uint32_t *a, const uint32_t *b, ptrdiff_t step,
    ptrdiff_t count
) {
    const Spread prime = spread(ring->prime), inverse = spread(ring->inverse);
    for (ptrdiff_t i = 0; i < count * LANES; i += LANES) {
        Spread x = spread_product(spread(a + i), spread(b + i * step));
        _mm256_storeu_si256((__m256i *)(out + i), spread_reduced(x, prime, inverse));
    }
}

VECTOR_AVX2 static inline void subtract_residues_avx2(
    const Ring *ring, uint32_t *out, const uint32_t *b, ptrdiff_t count
) {
    const __m256i prime = packed(ring->prime);
    for (ptrdiff_t i = 0; i < count * LANES; i += LANES)
        store_sum(out + i, packed(out + i), _mm256_sub_epi32(prime, packed(b + i)), prime);
}

VECTOR_AVX2 static inline void divide_series_avx2(
    const Ring *ring, uint32_t *x, int terms, const uint32_t *y, int degree
) {
    const Spread prime = spread(ring->prime), inverse = spread(ring->inverse);
    for (ptrdiff_t k = 1; k < terms; k++) {
        Spread sum = {_mm256_setzero_si256(), _mm256_setzero_si256()};
        /* The newest coefficient comes last, so that the sum need not wait for it. */
        for (ptrdiff_t j = k < degree ? k : degree; j > 0; j--) {
            const Spread known = spread(x + (k - j) * LANES);
            sum = spread_accumulated(sum, spread(y + j * LANES), known, prime);
        }
        __m256i negated = _mm256_sub_epi32(prime.even, spread_reduced(sum, prime, inverse));
        store_sum(x + k * LANES, packed(x + k * LANES), negated, prime.even);
    }
}

VECTOR_AVX2 static inline void convolve_residues_avx2(
    const Ring *ring, uint32_t *out, const uint32_t *a, const uint32_t *b, const uint32_t *cut,
    ptrdiff_t sets
) {
    const Spread prime = spread(ring->prime), inverse = spread(ring->inverse);
    for (ptrdiff_t set = 0; set < sets; set++) {
        Spread sum = {_mm256_setzero_si256(), _mm256_setzero_si256()};
        if (set == 0) sum = spread_product(spread(a), spread(b));
        else EACH_SPLIT(set) {
            const ptrdiff_t i = left * LANES, j = (set ^ left) * LANES;
            Spread both = spread_sum(
                spread_product(spread(a + i), spread(b + j)),
                spread_product(spread(a + j), spread(b + i)));
            both = spread_montgomery(both, prime, inverse);
            sum = spread_accumulated(sum, both, spread(cut), prime);
            cut += LANES;
        }
        uint32_t *cell = out + set * LANES;
        store_sum(cell, packed(cell), spread_reduced(sum, prime, inverse), prime.even);
    }
}

VECTOR_AVX2 static inline void convolve_floats_avx2(
    double *out, const double *a, const double *b, const double *cut, ptrdiff_t sets
) {
    EACH(LANES) out[l] += a[l] * b[l];
    for (ptrdiff_t set = 1; set < sets; set++) {
        __m256d sum[2] = {_mm256_setzero_pd(), _mm256_setzero_pd()};
        EACH_SPLIT(set) EACH(2) {
            const ptrdiff_t i = left * LANES + 4 * l, j = (set ^ left) * LANES + 4 * l;
            __m256d both = _mm256_loadu_pd(a + i) * _mm256_loadu_pd(b + j)
                         + _mm256_loadu_pd(a + j) * _mm256_loadu_pd(b + i);
            sum[l] += both * _mm256_loadu_pd(cut);
            cut += 4;
        }
        double *cell = out + set * LANES;
        EACH(2) _mm256_storeu_pd(cell + 4 * l, _mm256_loadu_pd(cell + 4 * l) + sum[l]);
    }
}
