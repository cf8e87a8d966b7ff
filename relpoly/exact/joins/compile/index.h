/* Finds the row of a table that has a key, or adds one.
 *
 * A large index outgrows the cache, so it is kept small: four bytes an entry, holding a row
 * in the low bits and part of its key's hash in the rest. A bucket of eight entries is searched
 * at once. It is half full on average, and spills into the next when it is full.
 */
#ifndef RELPOLY_INDEX_H
#define RELPOLY_INDEX_H

#if defined(_MSC_VER)
#include <intrin.h>
#endif

#include "exact/joins/rules/batch.h"
#include "runtime/vector.h"

#define BUCKET 8

typedef struct {
    uint32_t *entries;  /* [BUCKET * buckets]: 0 if empty, else tag << row_bits | row + 1 */
    uint32_t buckets;
    int row_bits;
    uint64_t *keys;     /* the table's: [words * room for rows] */
    uint32_t rows;
    int words;
} Index;

VECTOR_INLINE uint32_t lowest_bit(uint64_t bits) {
#if defined(_MSC_VER)
    unsigned long place;
    _BitScanForward64(&place, bits);
    return place;
#else
    return __builtin_ctzll(bits);
#endif
}

/* Both factors are odd, with well mixed bits. The second is 2^64 over the golden ratio. */
VECTOR_INLINE uint32_t hash_word(uint32_t hash, uint64_t word) {
    return (uint32_t)((word ^ hash * 0xC2B2AE3D27D4EB4Fu) * 0x9E3779B97F4A7C15u >> 32);
}

VECTOR_INLINE uint32_t *index_home(const Index *index, uint32_t hash) {
    return index->entries + ((uint64_t)hash * index->buckets >> 32) * BUCKET;
}

/* Word w of `key` is key[w * stride]. */
static uint32_t index_find(Index *index, uint32_t hash, const uint64_t *key, size_t stride) {
    const uint32_t tag = hash << index->row_bits, row_mask = (1u << index->row_bits) - 1;
    const uint32_t *end = index->entries + (size_t)index->buckets * BUCKET;
    const int words = index->words;
    uint32_t *entry = index_home(index, hash);
    for (; *entry; entry = entry + 1 == end ? index->entries : entry + 1) {
        const uint32_t row = (*entry & row_mask) - 1;
        int w = (*entry ^ tag) > row_mask ? -1 : 0;
        while (w >= 0 && w < words && index->keys[(size_t)row * words + w] == key[w * stride]) w++;
        if (w == words) return row;
    }
    for (int w = 0; w < words; w++) index->keys[(size_t)index->rows * words + w] = key[w * stride];
    *entry = tag | ++index->rows;
    return index->rows - 1;
}

/* Enters the next `count` of the rows whose keys are stored already. */
static inline void index_refill(Index *index, uint32_t count) {
    while (count) {
        const uint32_t now = count < TILE ? count : TILE;
        const uint64_t *keys = index->keys + (size_t)index->rows * index->words;
        uint32_t hash[TILE] = {0};
        for (uint32_t r = 0; r < now; r++) {
            for (int w = 0; w < index->words; w++)
                hash[r] = hash_word(hash[r], keys[r * index->words + w]);
            VECTOR_PREFETCH(index_home(index, hash[r]));
        }
        for (uint32_t r = 0; r < now; r++) index_find(index, hash[r], keys + r * index->words, 1);
        count -= now;
    }
}

/* The first place in a bucket that is empty or has the tag, or else BUCKET. */
typedef unsigned (*Place)(const uint32_t *bucket, uint32_t tag, uint32_t row_mask);

/* Word w of key k is keys[k * stride + w * word_stride]. */
typedef struct {
    const uint64_t *keys;
    size_t stride, word_stride;
} Keys;

#define KEY(k, w) given.keys[(k) * given.stride + (w) * given.word_stride]

#define INDEX_PARAMETERS \
    Index *index, const Keys given, uint64_t chosen, uint32_t *live, uint32_t *found
#define INDEX_ARGUMENTS index, given, chosen, live, found

/* Lists in `live` the keys that have a bit in `chosen`, and in `found` the table's row for each.
 * Returns how many there are. The table has room for them all.
 *
 * Whether a key is new cannot be predicted, so no pass branches on it. The search stores nothing
 * in the index, so that its loads overlap. */
VECTOR_INLINE int index_keys_body(INDEX_PARAMETERS, const int words, Place place_of) {
    const Index local = *index;
    const uint32_t row_mask = (1u << local.row_bits) - 1;
    uint32_t hash[TILE], *entry[TILE], rows = local.rows;
    uint64_t key[MAX_WORDS][TILE], fresh = 0, differ = 0;
    int lives = 0;

    for (; chosen; chosen &= chosen - 1, lives++) {
        const uint32_t r = live[lives] = lowest_bit(chosen);
        uint32_t mixed = 0;
        for (int w = 0; w < words; w++) mixed = hash_word(mixed, key[w][lives] = KEY(r, w));
        VECTOR_PREFETCH(entry[lives] = index_home(&local, hash[lives] = mixed));
    }
    for (int k = 0; k < lives; k++) {
        const unsigned place = place_of(entry[k], hash[k] << local.row_bits, row_mask);
        const uint32_t old = *(entry[k] += place % BUCKET) & row_mask;
        fresh |= (uint64_t)((old == 0) | (place / BUCKET)) << k;
        found[k] = old - 1;
        VECTOR_PREFETCH(local.keys + (size_t)old * words);
    }
    for (; fresh; fresh &= fresh - 1) {
        const uint32_t k = lowest_bit(fresh);
        if (*entry[k]) {    /* the bucket is full, or an earlier key of this batch came first */
            index->rows = rows;
            found[k] = index_find(index, hash[k], &key[0][k], TILE);
            rows = index->rows;
        } else {
            for (int w = 0; w < words; w++) local.keys[(size_t)rows * words + w] = key[w][k];
            found[k] = rows++;
            *entry[k] = hash[k] << local.row_bits | rows;
        }
    }
    index->rows = rows;
    /* A tag can match by chance. */
    for (int k = 0; k < lives; k++) for (int w = 0; w < words; w++)
        differ |= local.keys[(size_t)found[k] * words + w] ^ key[w][k];
    for (int k = 0; differ && k < lives; k++)
        found[k] = index_find(index, hash[k], &key[0][k], TILE);
    return lives;
}

static inline unsigned place_portable(const uint32_t *bucket, uint32_t tag, uint32_t row_mask) {
    unsigned stops = 1 << BUCKET;
    for (int i = 0; i < BUCKET; i++)
        stops |= ((bucket[i] == 0) | ((bucket[i] ^ tag) <= row_mask)) << i;
    return lowest_bit(stops);
}

#if VECTOR_X86
#include <immintrin.h>

VECTOR_AVX2 static inline unsigned place_avx2(
    const uint32_t *bucket, uint32_t tag, uint32_t row_mask
) {
    const __m256i entries = _mm256_load_si256((const __m256i *)bucket);
    const __m256i other = _mm256_andnot_si256(
        _mm256_set1_epi32((int)row_mask), _mm256_xor_si256(entries, _mm256_set1_epi32((int)tag)));
    const __m256i least = _mm256_min_epu32(other, entries);
    const __m256i stop = _mm256_cmpeq_epi32(least, _mm256_setzero_si256());
    return lowest_bit(_mm256_movemask_ps(_mm256_castsi256_ps(stop)) | 1 << BUCKET);
}

VECTOR_AVX2 static int index_keys_avx2(INDEX_PARAMETERS) {
    if (index->words == 1) return index_keys_body(INDEX_ARGUMENTS, 1, place_avx2);
    if (index->words == 2) return index_keys_body(INDEX_ARGUMENTS, 2, place_avx2);
    return index_keys_body(INDEX_ARGUMENTS, index->words, place_avx2);
}
#endif

static inline int index_keys(int level, INDEX_PARAMETERS) {
#if VECTOR_X86
    if (level) return index_keys_avx2(INDEX_ARGUMENTS);
#endif
    return index_keys_body(INDEX_ARGUMENTS, index->words, place_portable);
}

#endif
