/* Joins partitions of the boundary, a batch at a time.
 *
 * A key holds a state in its lowest STATE_BITS, and then a label for each slot:
 *
 *     0                                                     a failed node, if nodes can fail
 *     (lowest slot of its class + mortal) * step + mark     otherwise
 *
 * The nodes that a join makes interior are its highest slots. So a class *closes*, that is, it
 * leaves the boundary, exactly when its lowest slot leaves. The other labels stay as they are.
 *
 * A tile holds a column of labels for each slot, with a byte for each row of the batch. Every
 * step is then the same few byte operations on each column, at any width, and the C compiler
 * turns them into vector code.
 */
#ifndef RELPOLY_PARTITIONS_H
#define RELPOLY_PARTITIONS_H

#include "batch.h"
#include "runtime/vector.h"

#define STATE_BITS 2
#define STATE_MASK 3
#define KEY_BYTES 64    /* at most: one for each slot of a boundary, and one for the state */

typedef union {
    uint8_t row[TILE];
    uint64_t word[TILE / 8];    /* eight rows at once, for shifts that cross no byte */
} Column;

typedef struct {
    uint8_t byte, shift, mask;  /* where a slot's label lies in a key */
    uint8_t own;                /* its label as an unmarked class of its own */
} Slot;

typedef struct {
    int mark;                   /* 1 if the lowest bit of a label is a mark, else 0 */
    int mortal;                 /* 1 if the label 0 is a failed node, else 0 */
    Slot slot[MAX_SLOTS];
} Layout;

typedef struct {
    Column base[MAX_SLOTS], base_state;     /* the left rows */
    Column label[MAX_SLOTS], state;         /* the same, joined with one right row */
    Column closed;                          /* how many classes closed; with marks, marked ones */
} Tile;

#define EACH_ROW for (int r = 0; r < TILE; r++)
#define EACH_WORD for (int r = 0; r < TILE / 8; r++)
#define EACH_BYTE 0x0101010101010101u   /* times a byte: that byte eight times */

static inline int label_of(const Layout *layout, const uint64_t *key, int s) {
    const Slot slot = layout->slot[s];
    return ((const uint8_t *)key)[slot.byte] >> slot.shift & slot.mask;
}

/* From the batch's keys to tile->base, renumbered to the slots of both boundaries. */
VECTOR_INLINE void tile_unpack_body(
    const Layout *layout, const Shape *shape, const Batch *batch, Tile *tile
) {
    Column plane[KEY_BYTES];        /* byte b of every key */
    uint8_t inserted[MAX_SLOTS];    /* the labels of the slots so far that the left side lacks */
    const uint8_t step = (uint8_t)(1 + layout->mark);
    int insertions = 0, s = 0;

    for (int w = 0; w < shape->left.words; w++) {
        const uint8_t *bytes = (const uint8_t *)batch->key[w];
        Column *to = plane + 8 * w;
        EACH_ROW for (int b = 0; b < 8; b++) to[b].row[r] = bytes[8 * r + b];
    }
    EACH_WORD tile->base_state.word[r] = plane[0].word[r] & STATE_MASK * EACH_BYTE;
    for (int place = 0; place < shape->slots; place++) {
        Column column;
        if (s < shape->left.width && shape->left.place[s] == place) {
            const Slot slot = layout->slot[s++];
            const uint64_t mask = slot.mask * EACH_BYTE;
            EACH_WORD column.word[r] = plane[slot.byte].word[r] >> slot.shift & mask;
            for (int i = 0; i < insertions; i++) {  /* each new slot moves the later ones up */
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
VECTOR_KERNEL(tile_unpack,
              (const Layout *layout, const Shape *shape, const Batch *batch, Tile *tile),
              (layout, shape, batch, tile))

/* Unites the classes of slots x and y. The lower label wins. It keeps the marks of both, which
 * lie in `mark_bit`, and gains `mark`. */
VECTOR_INLINE void unite(Column *label, int slots, int x, int y, uint8_t mark_bit, uint8_t mark) {
    Column a, b, both;
    EACH_ROW {
        const uint8_t u = a.row[r] = label[x].row[r], v = b.row[r] = label[y].row[r];
        both.row[r] = (u < v ? u : v) | ((u | v) & mark_bit) | mark;
    }
    for (int s = 0; s < slots; s++) EACH_ROW {
        const uint8_t old = label[s].row[r], merged = both.row[r];
        label[s].row[r] = ((old == a.row[r]) | (old == b.row[r])) ? merged : old;
    }
}

/* Joins the unpacked rows with the right row `key`. The states of a pair are added. */
VECTOR_INLINE void tile_merge_body(
    const Layout *layout, const Shape *shape, const uint64_t *key, Tile *tile
) {
    const int slots = shape->slots;
    const uint8_t mark = (uint8_t)layout->mark, state = *(const uint8_t *)key & STATE_MASK;
    Column count;

    for (int s = 0; s < slots; s++) EACH_WORD tile->label[s].word[r] = tile->base[s].word[r];
    EACH_ROW tile->state.row[r] = tile->base_state.row[r] + state;
    for (int s = 0; s < shape->right.width; s++) {
        const int label = label_of(layout, key, s), x = shape->right.place[s];
        const int lowest = (label >> mark) - layout->mortal;
        if (lowest < 0)
            EACH_ROW tile->label[x].row[r] = 0;
        else if (lowest != s || label & mark)
            unite(tile->label, slots, x, shape->right.place[lowest], mark, label & mark);
    }

    EACH_ROW count.row[r] = 0;
    for (int s = shape->kept; s < slots; s++) {
        const uint8_t leads = layout->slot[s].own | mark;
        EACH_ROW count.row[r] += tile->label[s].row[r] == leads;
    }
    EACH_ROW tile->closed.row[r] = count.row[r];
}
VECTOR_KERNEL(tile_merge,
              (const Layout *layout, const Shape *shape, const uint64_t *key, Tile *tile),
              (layout, shape, key, tile))

/* From the states and the first `kept` labels to the batch's keys, of `words` words. */
VECTOR_INLINE void tile_pack_body(
    const Layout *layout, int kept, int words, const Tile *tile, Batch *batch
) {
    Column plane[KEY_BYTES];
    EACH_WORD plane[0].word[r] = tile->state.word[r];
    for (int b = 1; b < 8 * words; b++) EACH_WORD plane[b].word[r] = 0;
    for (int s = 0; s < kept; s++) {
        const Slot slot = layout->slot[s];
        EACH_WORD plane[slot.byte].word[r] |= tile->label[s].word[r] << slot.shift;
    }
    for (int w = 0; w < words; w++) {
        uint8_t *bytes = (uint8_t *)batch->key[w];
        const Column *from = plane + 8 * w;
        EACH_ROW for (int b = 0; b < 8; b++) bytes[8 * r + b] = from[b].row[r];
    }
}
VECTOR_KERNEL(tile_pack,
              (const Layout *layout, int kept, int words, const Tile *tile, Batch *batch),
              (layout, kept, words, tile, batch))

/* A bit for each row of a column whose byte has bit `place` set. The product moves the lowest
 * bit of byte i to bit 56 + i. */
static inline uint64_t rows_with_bit(const Column *column, int place) {
    uint64_t rows = 0;
    EACH_WORD rows |= ((column->word[r] >> place & EACH_BYTE) * 0x0102040810204080u >> 56) << 8 * r;
    return rows;
}

#endif
