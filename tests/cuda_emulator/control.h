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
    int64_t allocations, waits, copies, kernels_run; /* so far */
    int64_t
        overlapping_copies; /* queued while another stream had work, which they need not wait for */
} emulator_statistics;

emulator_statistics emulator_get_statistics(void);

/* One kernel or library call. Only kernels built for the checker have their bytes counted. */
typedef struct {
    char name[64];
    int fft_axes; /* zero unless it is cuFFT */
    int64_t threads;
    int64_t bytes_read, bytes_written; /* in distinct 32-byte sectors; for cuFFT, its data once */
    int64_t bytes_used,
        bytes_touched; /* of the sectors that each warp touches, summed over warps */
} emulator_launch;

void emulator_start_counting(void);

/* Stops counting. The records last until it starts again. */
int emulator_get_launches(const emulator_launch **launches);

#ifdef __cplusplus
}
#endif
