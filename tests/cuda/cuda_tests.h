/* What only the device has: streams, graphs, kinds of memory, and things that can fail. */
#pragma once

#include "support/regions.h"

#include <cuda_runtime_api.h>

#define require_cuda(call) require((call) == cudaSuccess, "%s failed", #call)

enum { SAMPLE_PLANS = 14, ITERATED_SAMPLE = SAMPLE_PLANS };

/* Between them they use every method and library. Sets the variant's method and engine. All are
 * direct, but for the one after the last. */
fields sample_plan(int which);

/* The variant goes back to how the program started. */
int restore_variant(void **state);

void enqueue_trial(trial *run, cudaStream_t stream);

/* Requires the trial's u to be the assembled matrix's, and spoils it for the next solve. */
void require_solved(trial *run);

int run_streams(void);
int run_memory_kinds(void);
int run_engines(void);
int run_routes(void);
int run_failures(void);
int run_hardware(void);
