/* What the compiler and a rule pass to each other during a join. See _rule.pxd. */
#ifndef RELPOLY_BATCH_H
#define RELPOLY_BATCH_H

#include <stdint.h>

#define TILE 64         /* row pairs in a batch, so that a set of them is one word */
#define MAX_SLOTS 126   /* of two boundaries together */
#define MAX_WORDS 16    /* of a key */

typedef struct {
    int width;
    int words;                  /* of the rule's part of a key */
    uint8_t place[MAX_SLOTS];   /* [width]: each of its slots, among those of both boundaries */
} Side;

/* How the boundaries of a join fit together. Slots are ordered by how long their nodes stay on
 * the boundary. So the nodes that leave are the last slots, and the others keep their numbers. */
typedef struct {
    Side left, right;
    int slots;                  /* of both boundaries together */
    int kept;                   /* of the result */
    int node[MAX_SLOTS];        /* [slots] */
} Shape;

/* Up to TILE rows of the left table, each paired with one row of the right. */
typedef struct {
    uint64_t key[MAX_WORDS][TILE];  /* first of the left rows, then of each pair's result */
    uint32_t left[TILE];
    uint32_t right;
    int count;                  /* of pairs. Whatever lies beyond them is stale but harmless. */
    uint64_t live;              /* a bit for each pair that gives a row */
    uint32_t size[TILE];        /* entries of each result, if its table has several a row */
    void *work;                 /* the rule's scratch */
} Batch;

#endif
