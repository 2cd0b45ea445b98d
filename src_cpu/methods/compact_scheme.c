#include "methods/compact_scheme.h"

static double square(double x) {
    return x * x;
}

/* The term with all three axes is free at this order. This choice keeps the links along the finest
 * axis positive, and is the sixth-order one on a cubic grid. So does the way that lambda enters. */
static rapel_compact fourth_order(const rapel_grid *grid, const double h2[3], int finest) {
    const double lambda = grid->lambda;
    const double least = h2[finest];
    rapel_compact scheme = {.plain = 1 - lambda * least / 12};
    scheme.of_axes[0] = lambda * scheme.plain;
    scheme.of_axes[7] = 1.2 * (h2[(finest + 1) % 3] + least) * (h2[(finest + 2) % 3] + least) / 144;
    for (int axis = 0; axis < 3; axis++) {
        scheme.of_axes[1 << axis] = 1 + lambda * (h2[axis] - least) / 12;
        scheme.of_axes[7 - (1 << axis)] = (h2[(axis + 1) % 3] + h2[(axis + 2) % 3]) / 12;
    }
    scheme.second = 1.0 / 12;
    return scheme;
}

static rapel_compact sixth_order(double lambda, double h2) {
    const double small = lambda * h2;
    rapel_compact scheme = {.plain = 1 - small / 12 + small * small / 360,
                            .second = 1.0 / 12 - small / 360};
    scheme.of_axes[0] = lambda * scheme.plain;
    scheme.of_axes[7] = h2 * h2 / 30;
    for (int axis = 0; axis < 3; axis++) {
        scheme.of_axes[1 << axis] = 1;
        scheme.of_axes[7 - (1 << axis)] = h2 * (1.0 / 6 + small / 180);
    }
    /* Less what the second difference of f already has of the fourth derivative. */
    scheme.fourth = 1.0 / 360 - 1.0 / 144;
    scheme.mixed = 1.0 / 90;
    return scheme;
}

rapel_compact rapel_compact_of(const rapel_grid *grid) {
    double h2[3];
    int finest = 0;
    for (int axis = 0; axis < 3; axis++) {
        h2[axis] = square(grid->axis[axis].spacing);
        if (axis < grid->dims && h2[axis] < h2[finest]) finest = axis;
    }
    return grid->order == 6 ? sixth_order(grid->lambda, h2[0]) : fourth_order(grid, h2, finest);
}

double rapel_compact_terms(const rapel_compact *scheme, const double second[3], int held) {
    double sum = 0;
    for (int axes = 7; axes >= 0; axes--) {
        double term = (axes & held) == held ? scheme->of_axes[axes] : 0;
        for (int axis = 0; axis < 3; axis++)
            if ((axes & ~held) >> axis & 1) term *= second[axis];
        sum += term;
    }
    return sum;
}

double rapel_compact_symbol(const rapel_compact *scheme, const double second_differences[3]) {
    return rapel_compact_terms(scheme, second_differences, 0);
}

double rapel_compact_slope(const rapel_compact *scheme, const double second_differences[3],
                           int axis) {
    return rapel_compact_terms(scheme, second_differences, 1 << axis);
}

/* The slope is linear in each other axis, so its least is at a corner of their spectra. */
bool rapel_compact_can_sweep(const rapel_grid *grid, int swept) {
    const rapel_compact scheme = rapel_compact_of(grid);
    for (int corner = 0; corner < 8; corner++) {
        double second[3];
        for (int axis = 0; axis < 3; axis++)
            second[axis] = corner >> axis & 1 && axis != swept && axis < grid->dims
                               ? -4 / square(grid->axis[axis].spacing)
                               : 0;
        if (!(rapel_compact_slope(&scheme, second, swept) > 0.05)) return false;
    }
    return true;
}
