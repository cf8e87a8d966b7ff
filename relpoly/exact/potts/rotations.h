/* One sweep of simulated annealing over a binary tree of tables. See _anneal.pyx. */
#include <stdint.h>

#include "exact/subsets/bits.h"
#include "graphs/random.h"
#include "runtime/vector.h"

#define MOST_WORDS 8
#define COST_SIZES 32 /* SIZES of _forest.pxd */

typedef struct {
    int leaves;          /* pieces 0 .. leaves - 1; piece leaves + j is join j */
    int joins;
    int words;           /* of a set of nodes: 1, 2, 4 or 8 */
    uint64_t fixed;      /* the fixed nodes, which lie in the first word */
    int *children;       /* [2 * joins] */
    uint64_t *scopes;    /* [pieces * words] */
    double *join_costs;  /* [joins] */
    const double *costs; /* of a bag: [fixed nodes][free nodes] */
    uint64_t seed;
} Tree;

/* The cost of the bag that is the union of two scopes. */
VECTOR_INLINE double bag_cost(const Tree *tree, const uint64_t *a, const uint64_t *b, int words) {
    const int fixed = count_bits((a[0] | b[0]) & tree->fixed);
    int free = -fixed;
    for (int w = 0; w < words; w++) free += count_bits(a[w] | b[w]);
    return tree->costs[COST_SIZES * fixed + (free < COST_SIZES ? free : COST_SIZES - 1)];
}

/* Roughly exponential with mean 1, by exact operations only, so the same on every platform. */
VECTOR_INLINE double exponential(uint32_t bits) {
    return RUN_TO_EXPONENTIAL * (lowest_bit(bits | 1u << 20) + (bits >> 24) / 256.0);
}

/* Tries at each join to turn ((A, B), C) into ((A, C), B). Only the inner scope changes. */
VECTOR_INLINE void rotate_all(Tree *tree, double temperature, double floor, const int words) {
    const int leaves = tree->leaves;
    uint64_t seed = tree->seed, kept[MOST_WORDS];
    for (int j = 0; j < tree->joins; j++) {
        seed = next_state(seed);
        int *pair = tree->children + 2 * j, side = seed >> 31 & 1;
        side ^= pair[side] < leaves;
        const int inner = pair[side], stays = seed >> 30 & 1;
        if (inner < leaves) continue;
        int *lower = tree->children + 2 * (inner - leaves);
        const uint64_t *a = tree->scopes + lower[stays] * words;
        const uint64_t *b = tree->scopes + lower[!stays] * words;
        const uint64_t *c = tree->scopes + pair[!side] * words;
        const uint64_t *outer = tree->scopes + (leaves + j) * words;
        for (int w = 0; w < words; w++) kept[w] = (a[w] | c[w]) & (b[w] | outer[w]);
        const double first = bag_cost(tree, a, c, words), second = bag_cost(tree, kept, b, words);
        const double old = tree->join_costs[inner - leaves] + tree->join_costs[j];
        if (first + second - old > (old + floor) * temperature * exponential(seed >> 32)) continue;
        const int moved = lower[!stays];
        lower[!stays] = pair[!side];
        pair[!side] = moved;
        tree->join_costs[inner - leaves] = first;
        tree->join_costs[j] = second;
        for (int w = 0; w < words; w++) tree->scopes[inner * words + w] = kept[w];
    }
    tree->seed = seed;
}

VECTOR_INLINE void sweep_body(Tree *tree, double temperature, double floor) {
    if (tree->words == 1) rotate_all(tree, temperature, floor, 1);
    else if (tree->words == 2) rotate_all(tree, temperature, floor, 2);
    else if (tree->words == 4) rotate_all(tree, temperature, floor, 4);
    else rotate_all(tree, temperature, floor, MOST_WORDS);
}
VECTOR_KERNEL(sweep, (Tree *tree, double temperature, double floor), (tree, temperature, floor))
