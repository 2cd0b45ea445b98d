/* The right-hand side of a singular problem may have a large constant part, its bias. Rounding that
 * in the sums of a transform would add errors to the smoothest modes, which the solve amplifies
 * most. So the bias is guessed from samples and subtracted first, which is exact for values near
 * it. */
#pragma once

#include "grid/view.h"

#include <math.h>

enum { RAPEL_BIAS_SAMPLES = 16 };

#define RAPEL_IS_NEAR_BIAS(value, bias) (fabs((value) - (bias)) < fabs(bias) / 2)

/* From the view's origin, which is sample 0. */
RAPEL_INLINE int64_t rapel_bias_sample(const rapel_view *view, int64_t sample) {
    const int64_t count = RAPEL_BIAS_SAMPLES;
    const int64_t at[3] = {view->n[0] * sample / count, view->n[1] * (sample * 7 % count) / count,
                           view->n[2] * (sample * 11 % count) / count};
    return rapel_view_offset(view, at) - view->origin;
}

/* A value of f, if samples from all over the view lie close to it; otherwise zero. */
RAPEL_INLINE double rapel_bias_of(const rapel_view *view, const void *f,
                                  rapel_precision precision) {
    const double first = rapel_real_get(f, view->origin, precision);
    for (int64_t sample = 1; sample < RAPEL_BIAS_SAMPLES; sample++) {
        const int64_t offset = view->origin + rapel_bias_sample(view, sample);
        if (!RAPEL_IS_NEAR_BIAS(rapel_real_get(f, offset, precision), first)) return 0;
    }
    return first;
}
