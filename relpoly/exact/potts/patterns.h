/* Ranks of partitions, and the patterns that lead from the cells of a bag to those of a factor.
 *
 * A partition is a restricted growth string: each node in turn joins one of the k classes so far,
 * or opens class k. Strings are ranked in lexical order, so all strings with one prefix are
 * adjacent. A *tile* is the strings of a bag that share all but their last few nodes. Within a
 * tile, the cells that a factor is read at depend only on how the classes of the prefix match
 * the factor's own. That list of cells is a *pattern*, and few patterns serve very many tiles.
 */
#ifndef RELPOLY_POTTS_PATTERNS_H
#define RELPOLY_POTTS_PATTERNS_H

#include <stdint.h>
#include <string.h>

#include "exact/subsets/bits.h"
#include "runtime/vector.h"

#if defined(__GNUC__) /* for functions whose inlining takes long to compile, and gains little */
#define CALLED static __attribute__((noinline))
#else
#define CALLED static
#endif

#define MOST_BAG 24    /* nodes; Bell(25) is near the end of 64 bits */
#define MOST_TILE 4    /* nodes */
#define MOST_FACTORS 4 /* of one step */

/* [r][k]: the ways in which r more nodes continue a string with k classes. */
static int64_t completions[MOST_BAG + 1][MOST_BAG + 2];
/* [r][k][j]: those of them that open j classes. */
static int32_t openings[MOST_TILE + 1][MOST_BAG + 2][MOST_TILE + 1];

static inline void count_strings(void) {
    for (int k = 0; k <= MOST_BAG; k++) completions[0][k] = openings[0][k][0] = 1;
    for (int r = 1; r <= MOST_BAG; r++)
        for (int k = 0; r + k <= MOST_BAG; k++) {
            completions[r][k] = k * completions[r - 1][k] + completions[r - 1][k + 1];
            for (int j = 0; r <= MOST_TILE && j <= r; j++)
                openings[r][k][j] = k * openings[r - 1][k][j]
                                    + (j ? openings[r - 1][k + 1][j - 1] : 0);
        }
}

#define LABEL_BITS 5   /* enough for MOST_BAG classes, and 0 */
#define LABEL_MASK 31
#define WORD_LABELS 12 /* that fit 64 bits */

/* A prefix of the bag's string, as one factor sees it. */
typedef struct {
    uint64_t labels[2]; /* for each class of the bag: 1 + the factor's class, or 0 */
    int64_t rank;       /* of the factor's first cell with this prefix */
    int classes;        /* of the factor */
} View;

/* The factor's class for a class of the bag, which it opens if need be. */
VECTOR_INLINE int see(View *view, int label) {
    const int high = label >= WORD_LABELS, shift = LABEL_BITS * (label - WORD_LABELS * high);
    const int known = view->labels[high] >> shift & LABEL_MASK;
    if (known) return known - 1;
    view->labels[high] |= (uint64_t)++view->classes << shift;
    return view->classes - 1;
}

/* Appends a node of the factor, which has `later` more, to the prefix. */
VECTOR_INLINE void advance(View *view, int label, int later) {
    const int64_t each = completions[later][view->classes];
    view->rank += see(view, label) * each;
}

/* The cells of a tile, in the order in which they are summed: by the cell of the result, and
 * then by the number of classes that the eliminated nodes open. */
typedef struct {
    int cells, results;
    uint8_t *labels;  /* [cells * MOST_TILE] */
    uint8_t *classes; /* [results] */
} Shape;

typedef struct {
    uint64_t labels[2];
    uint32_t kind; /* the shape and the factor's nodes in it; 0 in an empty slot */
    uint32_t at;   /* bytes into `store` */
} Slot;

/* The shapes and patterns of one thread. When it is full, it starts afresh. */
typedef struct {
    Shape shapes[MOST_TILE + 1][MOST_TILE + 1][MOST_BAG + 1]; /* [nodes][eliminated][classes] */
    Slot *slots;
    size_t mask, filled; /* slots - 1, and those in use */
    uint8_t *store;
    size_t size, used; /* bytes */
} Cache;

/* The bytes of `store` that one tile may need. */
static inline size_t tile_bytes(int nodes, int classes) {
    return (size_t)completions[nodes][classes] * (MOST_TILE + 1 + 2 * MOST_FACTORS) + 2;
}

static inline void empty_cache(Cache *cache) {
    memset(cache->shapes, 0, sizeof cache->shapes);
    memset(cache->slots, 0, (cache->mask + 1) * sizeof(Slot));
    cache->filled = cache->used = 0;
}

/* Lists the strings of nodes `at` .. `nodes` - 1 that end with `goal` classes. */
CALLED void list_sums(Shape *shape, uint8_t *string, int at, int nodes, int classes, int goal) {
    if (classes > goal || classes + nodes - at < goal) return;
    if (at == nodes) {
        memcpy(shape->labels + MOST_TILE * shape->cells++, string, MOST_TILE);
        return;
    }
    for (string[at] = 0; string[at] <= classes; string[at]++)
        list_sums(shape, string, at + 1, nodes, classes + (string[at] == classes), goal);
}

CALLED void list_results(Shape *shape, uint8_t *string, int at, int kept, int nodes, int classes) {
    if (at == kept) {
        shape->classes[shape->results++] = (uint8_t)classes;
        for (int opened = 0; opened <= nodes - kept; opened++)
            list_sums(shape, string, at, nodes, classes, classes + opened);
        return;
    }
    for (string[at] = 0; string[at] <= classes; string[at]++)
        list_results(shape, string, at + 1, kept, nodes, classes + (string[at] == classes));
}

/* Call it first for each tile: it also makes room for the tile's patterns. */
VECTOR_INLINE const Shape *find_shape(Cache *cache, int nodes, int eliminated, int classes) {
    if (cache->used + tile_bytes(nodes, classes) > cache->size || 2 * cache->filled > cache->mask)
        empty_cache(cache);
    Shape *shape = &cache->shapes[nodes][eliminated][classes];
    if (!shape->cells) {
        const size_t cells = (size_t)completions[nodes][classes];
        uint8_t string[MOST_TILE] = {0};
        shape->labels = cache->store + cache->used;
        shape->classes = shape->labels + MOST_TILE * cells;
        list_results(shape, string, 0, nodes - eliminated, nodes, classes);
        cache->used += MOST_TILE * cells + (shape->results + 1) / 2 * 2;
    }
    return shape;
}

static void write_pattern(const Shape *shape, const View *view, unsigned held, uint16_t *pattern) {
    int places[MOST_TILE], count = 0;
    uint8_t known[MOST_BAG + 1];
    for (; held; held &= held - 1) places[count++] = lowest_bit(held);
    for (int label = 0; label < MOST_BAG; label++)
        known[label] = view->labels[label / WORD_LABELS] >> LABEL_BITS * (label % WORD_LABELS)
                       & LABEL_MASK;
    for (int cell = 0; cell < shape->cells; cell++) {
        const uint8_t *string = shape->labels + MOST_TILE * cell;
        int rank = 0, classes = view->classes;
        uint8_t before[MOST_TILE];
        for (int i = 0; i < count; i++) {
            const int was = before[i] = known[string[places[i]]], label = was ? was - 1 : classes;
            rank += label * (int)completions[count - 1 - i][classes];
            known[string[places[i]]] = (uint8_t)(label + 1);
            classes += !was;
        }
        for (int i = count - 1; i >= 0; i--) known[string[places[i]]] = before[i];
        pattern[cell] = (uint16_t)rank;
    }
}

/* `held` has a bit for each node of the tile that the factor holds. */
VECTOR_INLINE const uint16_t *find_pattern(
    Cache *cache, const Shape *shape, const View *view, unsigned held
) {
    const uint32_t number = (uint32_t)((const char *)shape - (const char *)cache->shapes);
    const uint32_t kind = (number + 1) << MOST_TILE | held;
    const uint64_t odd = 0x9E3779B97F4A7C15u; /* 2^64 over the golden ratio, for a hash */
    size_t at = (size_t)(((view->labels[1] + kind) * odd + view->labels[0]) * odd >> 40);
    for (;; at++) {
        Slot *slot = cache->slots + (at & cache->mask);
        if (!slot->kind) {
            *slot = (Slot){{view->labels[0], view->labels[1]}, kind, (uint32_t)cache->used};
            write_pattern(shape, view, held, (uint16_t *)(cache->store + cache->used));
            cache->used += 2 * (size_t)shape->cells;
            cache->filled++;
        }
        if (slot->kind == kind && slot->labels[0] == view->labels[0]
            && slot->labels[1] == view->labels[1])
            return (const uint16_t *)(cache->store + slot->at);
    }
}

#endif
