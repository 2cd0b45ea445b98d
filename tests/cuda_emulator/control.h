/* How tests steer the emulator and look inside it. Setting EMULATOR_REVERSE in the environment runs
 * blocks and threads in the opposite order. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Without a driver, the count of devices fails. The default is two devices. */
void emulator_set_devices(int count, bool has_driver);

/* Loading or launching a kernel gives this cudaError_t, as on a device that the module was not
 * built for; zero for none. */
void emulator_set_kernel_error(int error);

/* Forgets the contexts and their loaded kernels, as if the process had just started. */
void emulator_reset_contexts(void);

/* A bit for each device that has a context. Almost any call creates one on the current device. */
unsigned emulator_get_contexts(void);

/* As at the end of a process: the runtime refuses calls, and the libraries do not survive them. */
void emulator_set_unloading(bool unloading);

/* While this holds, LeakSanitizer overlooks what is allocated. */
void emulator_expect_leaks(bool expected);

/* What cuSPARSE gives as the size of any buffer; zero for what the real one would. */
void emulator_set_sparse_buffer(int64_t bytes);

/* A kernel whose name begins so leaves out one of its blocks; "" for none. */
void emulator_break_kernel(const char *name);

/* Of the kernels that have been loaded, how many there are and how many were never launched. The
 * latter go to standard error, as places in their module. */
void emulator_count_kernels(int *loaded, int *never_launched);

/* What a block may opt in to; the default is the 64 KB of sm_75. */
void emulator_set_shared_limit(int bytes);

void emulator_set_memory(int64_t bytes);
void emulator_set_reverse(bool reverse);

/* Makes the n-th call from now fail, counting those that can and the module's own
 * calls to malloc; zero for none. */
void emulator_fail_call(int64_t n);
bool emulator_has_failed_call(void);

/* The first fault since the last call, or "". Until then, calls that wait fail. */
const char *emulator_take_fault(void);

typedef struct {
    int64_t resources; /* allocations, streams, events, plans and handles that are alive */
    int64_t device_bytes;
    int64_t allocations, waits, copies, kernels_run, sparse_calls; /* so far */
    int64_t
        overlapping_copies; /* queued while another stream had work, which they need not wait for */
} emulator_statistics;

emulator_statistics emulator_get_statistics(void);

/* One kernel or library call. Only kernels built for the checker have their bytes counted. */
typedef struct {
    char name[96];
    int fft_axes; /* zero unless it is cuFFT */
    int64_t blocks;
    int block_threads, shared_bytes;
    /* In distinct 32-byte sectors, summed over the phases of a launch; for cuFFT, its data once. */
    int64_t bytes_read, bytes_written;
    int64_t bytes_used,
        bytes_touched; /* of the sectors that each warp touches, summed over warps */
    int64_t wavefronts, ideal_wavefronts; /* of shared memory, in a sample of the blocks */
    /* The most accesses, shuffles and barriers that one block goes through in turn, where each
     * barrier waits for its slowest thread; summed over the phases. */
    int64_t chain;
} emulator_launch;

void emulator_start_counting(void);

/* Stops counting. The records last until it starts again. */
int emulator_get_launches(const emulator_launch **launches);

#ifdef __cplusplus
}
#endif
