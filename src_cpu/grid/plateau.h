/* A singular right side may ride on a large constant. Its rounding in the sums of a transform would
 * be amplified like the smoothest mode, so the constant is guessed and taken off first, which is
 * exact for values near it. */
#pragma once

#include "common/grid/view.h"

#include <math.h>

/* A value of f, if samples from all over the view lie close to it; otherwise zero. */
RAPEL_INLINE double rapel_plateau_of(const rapel_view *view, const void *f,
                                     rapel_precision precision) {
    const double first = rapel_real_get(f, view->origin, precision);
    for (int64_t sample = 1; sample < 16; sample++) {
        const int64_t at[3] = {view->n[0] * sample / 16, view->n[1] * (sample * 7 % 16) / 16,
                               view->n[2] * (sample * 11 % 16) / 16};
        const double value = rapel_real_get(f, rapel_view_offset(view, at), precision);
        if (!(fabs(value - first) < fabs(first) / 2)) return 0;
    }
    return first;
}
