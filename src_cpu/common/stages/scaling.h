/* The stage that multiplies each mode by its own factor, in place. */
#pragma once

#include "grid/view.h"

typedef struct {
    rapel_view view;
    double *factors; /* axis 0 fastest. NULL: only their memory is to be taken */
    bool paired;     /* modes 2k - 1 and 2k share factor k, on every axis */
    /* The factors are still the first octant of an even convolution kernel, in the view `octant`.
     * The planner replaces them by its spectrum before a back end sees them. */
    bool is_kernel;
    rapel_view octant;
    bool reports_offset; /* the first value, before it is scaled */
} rapel_scaling;

RAPEL_INLINE int64_t rapel_factor_place(const rapel_scaling *scaling, int64_t i, int64_t j,
                                        int64_t k) {
    const int64_t *n = scaling->view.n;
    if (scaling->paired)
        return (i + 1) / 2 + (n[0] / 2 + 1) * ((j + 1) / 2 + (n[1] / 2 + 1) * ((k + 1) / 2));
    return i + n[0] * (j + n[1] * k);
}

static inline int64_t rapel_factor_count(const rapel_scaling *scaling) {
    return rapel_factor_place(scaling, scaling->view.n[0] - 1, scaling->view.n[1] - 1,
                              scaling->view.n[2] - 1) +
           1;
}
