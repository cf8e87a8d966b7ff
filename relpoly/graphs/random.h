/* Random numbers for the planners. They are the same on every platform, and so are the plans. */
#ifndef RELPOLY_RANDOM_H
#define RELPOLY_RANDOM_H

#include <stdint.h>

/* Knuth's linear congruential generator, from MMIX. The high bits of a state are the better. */
static inline uint64_t next_state(uint64_t state) {
    return state * 6364136223846793005u + 1442695040888963407u;
}

static inline uint32_t draw(uint64_t *state) {
    return (uint32_t)((*state = next_state(*state)) >> 32);
}

/* About ln 2. Times the length of a run of like bits, it is roughly exponential with mean 1. */
#define RUN_TO_EXPONENTIAL 0.7

#endif
