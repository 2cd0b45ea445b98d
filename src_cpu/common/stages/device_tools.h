/* What a program without the CUDA runtime needs to be a caller on a device: memory, a stream, a
 * graph and a clock. The rapel command uses it. */
#pragma once

#include "passes/executor.h"

/* A stream that does not wait for the default one. It leaves its device current. */
typedef struct rapel_device_session rapel_device_session;

typedef struct {
    bool is_emulated;
    /* As 1000 major + 10 minor. The driver's is zero if there is none. */
    void (*get_versions)(int *runtime, int *driver);

    rapel_status (*open)(int device, rapel_device_session **session, void **stream);
    void (*close)(rapel_device_session *session);
    rapel_status (*allocate)(size_t bytes, bool pinned, void **memory);
    void (*release)(void *memory, bool pinned);

    /* These only enqueue. */
    rapel_status (*copy)(rapel_device_session *session, void *to, const void *from, size_t bytes,
                         rapel_direction direction);
    rapel_status (*begin_capture)(rapel_device_session *session);
    rapel_status (*end_capture)(rapel_device_session *session); /* replaces the session's graph */
    rapel_status (*launch_graph)(rapel_device_session *session);
    rapel_status (*start_clock)(rapel_device_session *session);

    /* Waits, and gives the time between two events. */
    rapel_status (*stop_clock)(rapel_device_session *session, double *seconds);
} rapel_device_tools;
