/* How many threads a plan takes. */
#pragma once

#include "backend/runtime/tuning.h"
#include "base/numbers.h"

int rapel_choose_threads(int64_t points, int requested);

typedef void rapel_thread_work(const void *context, int rank, int size);

/* Runs the work in the solves' floating-point mode, on as many of the threads as OpenMP grants. */
void rapel_in_parallel(int threads, rapel_thread_work *work, const void *context);

/* OpenMP allocates when it first starts its threads, which must not happen in a solve. */
void rapel_start_threads(int threads);
