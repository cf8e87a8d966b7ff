/* The sums of one tile. step.h includes this once for each version X of numbers.h. */
#define CELL PASTE(X, cell)
#define SUM PASTE(X, sum)
#define DO(operation, ...) PASTE(X, operation)(__VA_ARGS__, field)
#if UNROLLED_FACTORS
#define INLINED VECTOR_INLINE
#else
#define INLINED static
#endif

TARGET VECTOR_INLINE SUM PASTE(X, product)(
    const Tile *tile, size_t at, const int factors, const Field *field
) {
#define FACTOR(f) ((const CELL *)tile->cells[f])[tile->patterns[f][at]]
    SUM product = DO(open, FACTOR(0));
    if (factors > 1) product = DO(times, product, FACTOR(1));
    if (factors > 2) product = DO(times, product, FACTOR(2));
    if (factors > 3) product = DO(times, product, FACTOR(3));
    return product;
#undef FACTOR
}

/* The sum of the products at cells `at` .. `end` - 1, of which there is at least one. */
TARGET INLINED SUM PASTE(X, run)(
    const Tile *tile, size_t at, size_t end, const int factors, const Field *field
) {
    SUM sum = DO(product, tile, at, factors);
    while (++at < end) sum = DO(plus, sum, DO(product, tile, at, factors));
    return sum;
}

/* The placements that open a class, for a result with k classes whose cells stop at `end`.
 * The first class that is opened counts once, and not Q - k times. */
TARGET INLINED SUM PASTE(X, opened)(
    const Tile *tile, size_t end, int k, const int eliminated, const int factors,
    const Field *field
) {
    SUM sum = DO(product, tile, --end, factors); /* each node alone */
    for (int j = eliminated - 1; j > 0; j--) {
        const size_t at = end - openings[eliminated][k][j];
        sum = DO(plus, DO(run, tile, at, end, factors), DO(scaled, sum, k + j));
        end = at;
    }
    return sum;
}

TARGET VECTOR_INLINE void PASTE(X, results)(
    const Tile *given, CELL *out, const int factors, const Field *field
) {
    const Tile copy = *given, *tile = &copy; /* the compiler sees that `out` cannot change it */
    const int results = tile->shape->results, eliminated = tile->eliminated;
    const uint8_t *classes = tile->shape->classes;
    size_t at = 0;
    if (eliminated == 0) {
        for (int i = 0; i < results; i++) out[i] = DO(close, DO(product, tile, i, factors));
    } else if (eliminated == 1) {
        for (int i = 0; i < results; i++) {
            const int k = classes[i];
            const SUM alone = DO(scaled, DO(product, tile, at + k, factors), k);
            out[i] = DO(close, DO(plus, DO(run, tile, at, at + k, factors), alone));
            at += k + 1;
        }
    } else {
        for (int i = 0; i < results; i++) {
            const int k = classes[i];
            const size_t end = at + (size_t)completions[eliminated][k];
            const SUM joined = DO(run, tile, at, at + openings[eliminated][k][0], factors);
            const SUM opened = DO(opened, tile, end, k, eliminated, factors);
            out[i] = DO(close, DO(plus, joined, DO(scaled, opened, k)));
            at = end;
        }
    }
}

/* The leak of the result, from the first tile. See docs/potts.md. With Q = 0 a leak is 1 less
 * cell 0, and 1 - ab = (1 - b) + (1 - a) b. With Q = 1 it is a derivative, by the product rule. */
TARGET static void PASTE(X, leak)(const Tile *tile, CELL *out, const Field *field) {
    const int k = tile->shape->classes[0], eliminated = tile->eliminated;
    SUM leak = DO(open, ((const CELL *)tile->cells[0])[-1]);
    for (int f = 1; f < tile->factors; f++) {
        const CELL *factor = tile->cells[f], before = DO(close, leak);
        SUM own = DO(open, factor[-1]);
        for (int g = 0; field->colours && g < f; g++)
            own = DO(times, own, *(const CELL *)tile->cells[g]);
        leak = DO(plus, own, DO(times, DO(open, before), factor[0]));
    }
    if (eliminated) {
        const size_t end = (size_t)completions[eliminated][k];
        leak = DO(plus, leak, DO(opened, tile, end, k, eliminated, tile->factors));
    }
    out[-1] = DO(close, leak);
}

/* A loop for each number of factors is quicker, but slow to compile. */
TARGET static void PASTE(X, tile)(const Tile *tile, void *out, int first, const Field *field) {
    if (!UNROLLED_FACTORS) DO(results, tile, out, tile->factors);
    else if (tile->factors == 1) DO(results, tile, out, 1);
    else if (tile->factors == 2) DO(results, tile, out, 2);
    else if (tile->factors == 3) DO(results, tile, out, 3);
    else DO(results, tile, out, 4);
    if (first) DO(leak, tile, out);
}

#undef CELL
#undef SUM
#undef DO
#undef INLINED
#undef X
