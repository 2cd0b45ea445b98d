/* Tells the caller how far planning has come, and lets it cancel. */
#pragma once

#include "base/error.h"

#include <math.h>

typedef struct {
    rapel_progress_callback callback; /* NULL: nobody listens */
    void *context;
    double done;
    double box_share; /* of the whole, that the box's dense matrices take */
} rapel_progress;

/* Only the end of planning reports one. */
static inline rapel_status rapel_advance(rapel_progress *progress, double share) {
    if (!progress || !progress->callback) return RAPEL_OK;
    progress->done = share >= 1 ? 1 : fmin(progress->done + share, 0.999);
    if (progress->callback(progress->done, progress->context) == 0) return RAPEL_OK;
    return RAPEL_FAIL(RAPEL_ERROR_CANCELLED, "progress: the callback cancelled planning");
}

static inline rapel_status rapel_advance_box(rapel_progress *progress, double share) {
    return rapel_advance(progress, progress ? 0.999 * share * progress->box_share : 0);
}
