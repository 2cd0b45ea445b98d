/* How many threads a plan takes. */
#pragma once

#include "common/base/numbers.h"

#ifdef _OPENMP
#include <omp.h>
#endif

/* Below this many points a thread costs more than it saves. */
enum { RAPEL_POINTS_PER_THREAD = 16384 };

static inline int rapel_choose_threads(int64_t points, int requested) {
#ifdef _OPENMP
    if (requested > 0) return (int)rapel_min(requested, points);
    if (omp_get_active_level() >= omp_get_max_active_levels()) return 1;
    return (int)rapel_max(1, rapel_min(omp_get_max_threads(), points / RAPEL_POINTS_PER_THREAD));
#else
    (void)points, (void)requested;
    return 1;
#endif
}

typedef void rapel_thread_work(const void *context, int rank, int size);

/* Runs the work in the solves' floating-point mode, on as many of the threads as OpenMP grants. */
void rapel_in_parallel(int threads, rapel_thread_work *work, const void *context);

/* OpenMP allocates when it first starts its threads, which must not happen in a solve. */
void rapel_start_threads(int threads);
