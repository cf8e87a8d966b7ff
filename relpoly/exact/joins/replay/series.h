/* The product of two polynomials with float coefficients, for _series.pyx. */
#ifndef RELPOLY_SERIES_H
#define RELPOLY_SERIES_H

#include <string.h>

#include "runtime/vector.h"

#define LONGEST 1024    /* coefficients of a factor, in one call */
#define SUMS 32         /* coefficients of the product that are kept in registers together */

/* Adds a[i] * b[j] to out[i + j], for every i + j below `length`. Zeros of b cost nothing. */
VECTOR_INLINE void convolve_floats_body(
    const double *a, int a_length, const double *b, int b_length, double *out, int length
) {
    double padded[SUMS + LONGEST + SUMS];   /* a, with zeros on both sides */
    int place[LONGEST], places = 0, first = 0;
    for (int j = 0; j < b_length; j++) {
        place[places] = j;
        places += b[j] != 0;
    }
    memset(padded, 0, SUMS * sizeof(double));
    memcpy(padded + SUMS, a, a_length * sizeof(double));
    memset(padded + SUMS + a_length, 0, SUMS * sizeof(double));
    for (int k = 0; k < length; k += SUMS) {
        double sum[SUMS] = {0};
        while (first < places && place[first] + a_length <= k) first++;
        for (int t = first; t < places && place[t] < k + SUMS; t++) {
            const double factor = b[place[t]], *from = padded + SUMS + k - place[t];
            for (int i = 0; i < SUMS; i++) sum[i] += factor * from[i];
        }
        for (int i = 0; i < SUMS && k + i < length; i++) out[k + i] += sum[i];
    }
}
VECTOR_KERNEL(convolve_floats,
              (const double *a, int a_length, const double *b, int b_length, double *out,
               int length),
              (a, a_length, b, b_length, out, length))

#endif
