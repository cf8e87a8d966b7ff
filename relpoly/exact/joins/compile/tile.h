/* Joins one row of a table with a tile of rows of another.
 *
 * A row is a partition of the boundary. Each slot of the boundary carries a label:
 *
 *     0                                         a failed node, if nodes can fail
 *     (lowest slot of its block + mortal) * step + mark     otherwise
 *
 * where step is 2 if blocks carry marks, else 1. Slots are ordered by how long they stay on
 * the boundary. So the nodes that a join makes interior are its highest slots, a block is
 * closed exactly when its lowest slot is one of them, and the other labels stay as they are.
 *
 * A tile holds a column of labels for each slot. Every step is then the same few byte
 * operations on each column, at any width, and the compiler turns them into vector code.
 */
#ifndef RELPOLY_TILE_H
#define RELPOLY_TILE_H

#include <stdint.h>
#include <string.h>

#include "runtime/vector.h"

#define TILE 64         /* rows */
#define MAX_SLOTS 126   /* of two boundaries together: every label fits a byte */
#define MAX_WORDS 8     /* of a key: a byte for each slot of one boundary, and the state */
#define NO_SHARD 255    /* of a row that has ended */

enum { OPEN, FINISHED, FAILED };            /* a row's state, in the lowest bits of its key */
enum { CLOSE_FREELY, CLOSE_ONCE };          /* what a closed block does to the state */

typedef union {
    uint8_t row[TILE];
    uint64_t word[TILE / 8];    /* eight rows at once, for shifts that cross no byte */
} Column;

typedef struct {
    uint8_t byte, shift, mask;  /* where a slot's label lies in a key */
    uint8_t own;                /* its label as an unmarked block of its own */
} Slot;

typedef struct {
    int step, mortal, closing, ranked;
    int keep_failures;          /* whether FAILED rows live on */
    Slot slot[MAX_SLOTS];
} Layout;

typedef struct {
    int width, words;
    uint8_t place[MAX_SLOTS];   /* each of its slots, among those of both boundaries */
} Side;

typedef struct {
    Side left, right;
    int slots;                  /* of both boundaries together */
    int kept, words;            /* width and key length of the result */
    int may_finish;             /* whether the one component may close here */
    int shards;                 /* that share the rows of the result: 1 or 2 */
} Shape;

typedef struct {
    Column base[MAX_SLOTS], base_state;     /* the left rows */
    Column label[MAX_SLOTS], state;         /* the same, joined with one right row */
    Column closed;                          /* blocks that closed and count */
    Column shard;                           /* that takes the row, by its key; or NO_SHARD */
    Column rank[MAX_SLOTS + 1];             /* blocks whose lowest slot is below this one */
    uint64_t key[MAX_WORDS][TILE];
} Tile;

#define EACH_ROW for (int r = 0; r < TILE; r++)
#define EACH_WORD for (int r = 0; r < TILE / 8; r++)
#define EACH_BYTE 0x0101010101010101u

static inline int tile_label(const Layout *layout, const uint64_t *key, int s) {
    const Slot slot = layout->slot[s];
    return ((const uint8_t *)key)[slot.byte] >> slot.shift & slot.mask;
}

/* From tile->key to tile->base, renumbered to the slots of both boundaries. */
VECTOR_INLINE void tile_unpack_body(const Layout *layout, const Shape *shape, Tile *tile) {
    Column plane[8 * MAX_WORDS];
    uint8_t inserted[MAX_SLOTS];    /* the labels of the slots so far that the left side lacks */
    const uint8_t step = (uint8_t)layout->step;
    int insertions = 0, s = 0;

    for (int w = 0; w < shape->left.words; w++) {
        const uint8_t *bytes = (const uint8_t *)tile->key[w];
        Column *to = plane + 8 * w;
        EACH_ROW for (int b = 0; b < 8; b++) to[b].row[r] = bytes[8 * r + b];
    }
    EACH_WORD tile->base_state.word[r] = plane[0].word[r] & 3 * EACH_BYTE;
    for (int place = 0; place < shape->slots; place++) {
        Column column;
        if (s < shape->left.width && shape->left.place[s] == place) {
            const Slot slot = layout->slot[s++];
            const uint64_t mask = slot.mask * EACH_BYTE;
            EACH_WORD column.word[r] = plane[slot.byte].word[r] >> slot.shift & mask;
            for (int i = 0; i < insertions; i++) {
                const uint8_t from = inserted[i];
                EACH_ROW column.row[r] += column.row[r] >= from ? step : 0;
            }
        } else {
            const uint8_t own = inserted[insertions++] = layout->slot[place].own;
            EACH_ROW column.row[r] = own;
        }
        EACH_WORD tile->base[place].word[r] = column.word[r];
    }
}
VECTOR_KERNEL(tile_unpack, (const Layout *layout, const Shape *shape, Tile *tile),
              (layout, shape, tile))

VECTOR_INLINE void tile_merge(Column *label, int slots, int x, int y, uint8_t marks, uint8_t mark) {
    Column a, b, both;
    EACH_ROW {
        const uint8_t u = a.row[r] = label[x].row[r], v = b.row[r] = label[y].row[r];
        both.row[r] = (u < v ? u : v) | ((u | v) & marks) | mark;
    }
    for (int s = 0; s < slots; s++) EACH_ROW {
        const uint8_t old = label[s].row[r], merged = both.row[r];
        label[s].row[r] = ((old == a.row[r]) | (old == b.row[r])) ? merged : old;
    }
}

/* The rule of the connectivity measures: one block that counts may close, and it is the last. */
VECTOR_INLINE void tile_close_once(const Layout *layout, const Shape *shape, Tile *tile) {
    const uint8_t counts = layout->step == 2 ? 1 : 255, early = shape->may_finish ? 0 : 1;
    const uint8_t alive = layout->mortal ? 0 : 1;
    Column remains, state;
    EACH_ROW remains.row[r] = early | (counts == 255 && shape->kept ? alive : 0);
    for (int s = 0; s < shape->kept && !early; s++)
        EACH_ROW remains.row[r] |= tile->label[s].row[r] & counts;
    EACH_ROW {
        const uint8_t sum = tile->state.row[r] + tile->closed.row[r];
        const uint8_t worst = (sum != 0) & (remains.row[r] != 0) ? FAILED : sum;
        state.row[r] = worst < FAILED ? worst : FAILED;
    }
    /* Once the outcome is known, only the failed nodes still tell rows apart. */
    for (int s = 0; s < shape->kept && (layout->keep_failures || !early); s++) {
        const uint8_t own = layout->slot[s].own;
        EACH_ROW {
            const uint8_t old = tile->label[s].row[r];
            tile->label[s].row[r] = (state.row[r] != 0) & ((old | alive) != 0) ? own : old;
        }
    }
    EACH_ROW tile->state.row[r] = state.row[r];
}

/* Equal keys must go to one shard. The parity of a key's bits divides them evenly. */
VECTOR_INLINE void tile_deal(
    const Layout *layout, const Shape *shape, const Column *plane, Tile *tile
) {
    const uint8_t ended = (uint8_t)(FAILED + layout->keep_failures);
    Column parity = {{0}};
    if (shape->shards == 2) {
        for (int b = 0; b < 8; b++) EACH_WORD parity.word[r] ^= plane[b].word[r];
        for (int half = 4; half; half /= 2) EACH_WORD parity.word[r] ^= parity.word[r] >> half;
    }
    EACH_ROW tile->shard.row[r] = tile->state.row[r] >= ended ? NO_SHARD : parity.row[r] & 1;
}

/* Joins the unpacked rows with the right row `key`. Fills all of the tile but its base. */
VECTOR_INLINE void tile_join_body(
    const Layout *layout, const Shape *shape, const uint64_t *key, Tile *tile
) {
    const int slots = shape->slots;
    const uint8_t marks = (uint8_t)(layout->step - 1), state = *(const uint8_t *)key & 3;
    Column plane[8 * MAX_WORDS], count;

    for (int s = 0; s < slots; s++) EACH_WORD tile->label[s].word[r] = tile->base[s].word[r];
    EACH_ROW tile->state.row[r] = tile->base_state.row[r] + state;
    for (int s = 0; s < shape->right.width; s++) {
        const int label = tile_label(layout, key, s), x = shape->right.place[s];
        const int lowest = (label >> marks) - layout->mortal;
        if (lowest < 0)
            EACH_ROW tile->label[x].row[r] = 0;
        else if (lowest != s || label & marks)
            tile_merge(tile->label, slots, x, shape->right.place[lowest], marks, label & marks);
    }

    EACH_ROW count.row[r] = 0;
    for (int s = shape->kept; s < slots; s++) {
        const uint8_t leads = layout->slot[s].own | marks;
        EACH_ROW count.row[r] += tile->label[s].row[r] == leads;
    }
    EACH_ROW tile->closed.row[r] = count.row[r];
    if (layout->closing == CLOSE_ONCE) tile_close_once(layout, shape, tile);
    if (layout->ranked) {
        EACH_ROW tile->rank[0].row[r] = count.row[r] = 0;
        for (int s = 0; s < slots; s++) {
            const uint8_t leads = layout->slot[s].own;
            EACH_ROW count.row[r] += tile->label[s].row[r] == leads;
            EACH_WORD tile->rank[s + 1].word[r] = count.word[r];
        }
    }

    EACH_WORD plane[0].word[r] = tile->state.word[r];
    for (int b = 1; b < 8 * shape->words; b++) EACH_WORD plane[b].word[r] = 0;
    for (int s = 0; s < shape->kept; s++) {
        const Slot slot = layout->slot[s];
        EACH_WORD plane[slot.byte].word[r] |= tile->label[s].word[r] << slot.shift;
    }
    tile_deal(layout, shape, plane, tile);
    for (int w = 0; w < shape->words; w++) {
        uint8_t *bytes = (uint8_t *)tile->key[w];
        const Column *from = plane + 8 * w;
        EACH_ROW for (int b = 0; b < 8; b++) bytes[8 * r + b] = from[b].row[r];
    }
}
VECTOR_KERNEL(tile_join,
              (const Layout *layout, const Shape *shape, const uint64_t *key, Tile *tile),
              (layout, shape, key, tile))

#endif
