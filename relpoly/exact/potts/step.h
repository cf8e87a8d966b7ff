/* One step: multiplies a few tables cell by cell, and sums over the last nodes of their bag.
 *
 * A table is an array of cells by rank, with its leak just before cell 0.
 */
#include <fenv.h>

#include "numbers.h"

typedef struct {
    const Shape *shape;
    int factors, eliminated;
    const void *cells[MOST_FACTORS]; /* of each factor, from the first that this tile reads */
    const uint16_t *patterns[MOST_FACTORS];
} Tile;

typedef void (*TileSums)(const Tile *tile, void *out, int first, const Field *field);

#define PASTE_NOW(a, b) a##_##b
#define PASTE(a, b) PASTE_NOW(a, b)

#define TARGET
#define UNROLLED_FACTORS !VECTOR_X86
#define X interval
#include "sums.h"
#undef UNROLLED_FACTORS
#define UNROLLED_FACTORS 0
#define X interval_dual
#include "sums.h"
#define X ball
#include "sums.h"
#define X ball_dual
#include "sums.h"
#define X residue
#include "sums.h"
#define X residue_dual
#include "sums.h"
#define X interval_dual_dual
#include "sums.h"
#define X ball_dual_dual
#include "sums.h"
#define X residue_dual_dual
#include "sums.h"
#undef TARGET

#if VECTOR_X86
#define TARGET FUSED
#define X fast_interval_dual
#include "sums.h"
#define X fast_ball
#include "sums.h"
#define X fast_ball_dual
#include "sums.h"
#define X fast_residue_dual
#include "sums.h"
#define X fast_interval_dual_dual
#include "sums.h"
#define X fast_residue_dual_dual
#include "sums.h"
#undef UNROLLED_FACTORS
#define UNROLLED_FACTORS 1
#define X fast_interval
#include "sums.h"
#define X fast_residue
#include "sums.h"
#undef TARGET
#endif

enum { INTERVALS, BALLS, RESIDUES };

static inline TileSums sums_for(int level, int kind, int tokens) {
    static const TileSums portable[][3] = {
        {interval_tile, interval_dual_tile, interval_dual_dual_tile},
        {ball_tile, ball_dual_tile, ball_dual_dual_tile},
        {residue_tile, residue_dual_tile, residue_dual_dual_tile},
    };
#if VECTOR_X86
    static const TileSums fast[][3] = {
        {fast_interval_tile, fast_interval_dual_tile, fast_interval_dual_dual_tile},
        {fast_ball_tile, fast_ball_dual_tile, ball_dual_dual_tile},
        {fast_residue_tile, fast_residue_dual_tile, fast_residue_dual_dual_tile},
    };
    if (level && __builtin_cpu_supports("fma")) return fast[kind][tokens];
#endif
    return portable[kind][tokens];
}

typedef struct {
    TileSums sums;
    int downward; /* whether to round down */
    size_t cell_bytes;
    const Field *field;
    int free;       /* nodes of the bag that are not fixed */
    int tiled;      /* the last so many of them make a tile */
    int eliminated; /* at most `tiled` */
    int classes;    /* of the bag's fixed nodes, which begin its string */
    int factors;
    const char *tables[MOST_FACTORS];
    uint32_t places[MOST_FACTORS]; /* a bit for each free node of the bag that a factor holds */
    View views[MOST_FACTORS];      /* of the fixed nodes */
    char *out;
} Step;

typedef struct {
    const Step *step;
    Cache *cache;
    int64_t begin, end;
    int later[MOST_BAG][MOST_FACTORS]; /* the factor's nodes after this one, or -1 if it is none */
} Walk;

static inline void do_tile(const Walk *walk, int classes, int64_t rank, const View *views) {
    const Step *step = walk->step;
    Tile tile;
    tile.shape = find_shape(walk->cache, step->tiled, step->eliminated, classes);
    tile.factors = step->factors;
    tile.eliminated = step->eliminated;
    for (int f = 0; f < step->factors; f++) {
        const unsigned held = step->places[f] >> (step->free - step->tiled);
        tile.cells[f] = step->tables[f] + views[f].rank * step->cell_bytes;
        tile.patterns[f] = find_pattern(walk->cache, tile.shape, views + f, held);
    }
    step->sums(&tile, step->out + rank * step->cell_bytes, rank == 0, step->field);
}

/* Visits the prefixes that continue one of `at` nodes, whose results start at `rank`. */
static void descend(const Walk *walk, int at, int classes, int64_t rank, const View *views) {
    const Step *step = walk->step;
    if (at == step->free - step->tiled) {
        if (rank >= walk->begin) do_tile(walk, classes, rank, views);
        return;
    }
    const int64_t *results = completions[step->free - step->eliminated - at - 1];
    for (int label = 0; label <= classes && rank < walk->end; label++) {
        const int now = classes + (label == classes);
        if (rank + results[now] > walk->begin) {
            View next[MOST_FACTORS];
            for (int f = 0; f < step->factors; f++) {
                next[f] = views[f];
                if (walk->later[at][f] >= 0) advance(next + f, label, walk->later[at][f]);
            }
            descend(walk, at + 1, now, rank, next);
        }
        rank += results[now];
    }
}

/* Does the tiles whose first result is among `begin` .. `end` - 1. */
static void do_tiles(const Step *step, Cache *cache, int64_t begin, int64_t end) {
    Walk walk;
    walk.step = step, walk.cache = cache, walk.begin = begin, walk.end = end;
    for (int at = 0; at < step->free - step->tiled; at++)
        for (int f = 0; f < step->factors; f++) {
            const uint32_t rest = step->places[f] >> at;
            walk.later[at][f] = rest & 1 ? count_bits(rest) - 1 : -1;
        }
    const int rounding = fegetround();
    const unsigned mode = flush_subnormals();
    fesetround(step->downward ? FE_DOWNWARD : FE_TONEAREST);
    descend(&walk, 0, step->classes, 0, step->views);
    fesetround(rounding);
    restore_subnormals(mode);
}
