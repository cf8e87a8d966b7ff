#ifndef RELPOLY_TERM_H
#define RELPOLY_TERM_H

#include <stdint.h>

/* One product of a compiled join: out[out] += left[left] * right[right]. */
typedef struct {
    uint32_t out, left, right;
} Term;

/* Adds `count` entries of one table, from `source` on, to those of another from `target` on. */
typedef struct {
    uint32_t source, target, count;
} Move;

#endif
