/* The modular loop of lanes.h, included once for each instruction set.
 *
 * V holds pairs of 32-bit lanes. MULTIPLY gives the 64-bit product of the even lanes, DOWN
 * moves the odd lanes there, and REDUCE(x, by) subtracts `by` from each lane that is no less.
 * Primes are below 2**30, so four products add up to less than prime * 2**32, which is what
 * Montgomery's reduction takes (see exact/lanes/montgomery.h).
 */
#define STEP ((int)(sizeof(V) / sizeof(uint32_t)))
#define EACH_VECTOR UNROLLED for (int v = 0; v < lanes / STEP; v++)

/* Keeps each sum below prime * 2**32. */
TARGET VECTOR_INLINE void NAME(fold)(V *even, V *odd, const int lanes, const Moduli *moduli) {
    EACH_VECTOR {
        const V prime = LOAD(moduli->prime + v * STEP);
        even[v] = REDUCE(even[v], UP(prime));
        odd[v] = REDUCE(odd[v], UP(DOWN(prime)));
    }
}

TARGET VECTOR_INLINE void NAME(multiply)(
    const Term *term, const Term *end, const int lanes, const uint32_t *left,
    const uint32_t *right, V *even, V *odd, const int first
) {
    const uint32_t *a = left + (size_t)term->left * lanes, *b = right + (size_t)term->right * lanes;
    const Term *later = end - term > AHEAD ? term + AHEAD : term;
    for (int l = 0; l < lanes; l += LINE_LANES)
        VECTOR_PREFETCH(left + (size_t)later->left * lanes + l);
    EACH_VECTOR {
        const V x = LOAD(a + v * STEP), y = LOAD(b + v * STEP);
        const V low = MULTIPLY(x, y), high = MULTIPLY(DOWN(x), DOWN(y));
        even[v] = first ? low : ADD(even[v], low);
        odd[v] = first ? high : ADD(odd[v], high);
    }
}

TARGET VECTOR_INLINE size_t NAME(add_strip)(
    const Term *term, size_t count, const int lanes, const uint32_t *left, const uint32_t *right,
    uint32_t *out, size_t filled, const Moduli *moduli
) {
    const Term *const end = term + count;
    while (term < end) {
        const size_t entry = term->out;
        uint32_t *to = out + entry * lanes;
        V even[MOST_LANES / STEP], odd[MOST_LANES / STEP];
        unsigned products = 1;
        NAME(multiply)(term++, end, lanes, left, right, even, odd, 1);
        for (; term < end && term->out == entry; products++) {
            /* Eight products stay below twice that bound, and so do four after a fold. */
            if (products >= 8 && products % 4 == 0) NAME(fold)(even, odd, lanes, moduli);
            NAME(multiply)(term++, end, lanes, left, right, even, odd, 0);
        }
        NAME(fold)(even, odd, lanes, moduli);
        if (entry > filled) memset(out + filled * lanes, 0, (entry - filled) * lanes * sizeof *out);
        EACH_VECTOR {
            const V prime = LOAD(moduli->prime + v * STEP);
            const V inverse = LOAD(moduli->inverse + v * STEP);
            /* Each sum now has a low half of 0. */
            const V x = ADD(even[v], MULTIPLY(MULTIPLY(even[v], inverse), prime));
            const V y = ADD(odd[v], MULTIPLY(MULTIPLY(odd[v], DOWN(inverse)), DOWN(prime)));
            V sum = ADD(DOWN(x), y);
            sum = REDUCE(sum, prime);
            if (entry < filled) {
                sum = ADD(sum, LOAD(to + v * STEP));
                sum = REDUCE(sum, prime);
            }
            STORE(to + v * STEP, sum);
        }
        if (entry >= filled) filled = entry + 1;
    }
    return filled;
}

TARGET static size_t NAME(add)(
    const Term *terms, size_t count, int lanes, const uint32_t *left, const uint32_t *right,
    uint32_t *out, size_t filled, const Moduli *moduli
) {
    if (lanes == 16) return NAME(add_strip)(terms, count, 16, left, right, out, filled, moduli);
    if (lanes == 64) return NAME(add_strip)(terms, count, 64, left, right, out, filled, moduli);
    return NAME(add_strip)(terms, count, 32, left, right, out, filled, moduli);
}

#undef STEP
#undef EACH_VECTOR
#undef NAME
#undef TARGET
#undef V
#undef LOAD
#undef STORE
#undef ADD
#undef MULTIPLY
#undef DOWN
#undef UP
#undef REDUCE
