#pragma once

enum { RAPEL_MOST_LAGRANGE_POINTS = 16 };

/* Weights on the points 0 to count - 1 for the value (0), first (1) or second (2) derivative, at x,
 * of the polynomial through them. */
static inline void rapel_lagrange_weights(int count, double x, int derivative, double *weights) {
    for (int i = 0; i < count; i++) {
        /* The first Taylor coefficients about x of point i's cardinal polynomial. */
        long double series[3] = {1, 0, 0};
        for (int other = 0; other < count; other++)
            for (int power = 2; power >= 0 && other != i; power--)
                series[power] =
                    (series[power] * (x - other) + (power > 0 ? series[power - 1] : 0)) /
                    (i - other);
        weights[i] = (double)(series[derivative] * (derivative == 2 ? 2 : 1));
    }
}
