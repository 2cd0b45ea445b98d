/* A back end's memory and passes, for solvers that are built around the box's program. */
#pragma once

#include "grid/run_pass.h"

typedef struct rapel_store rapel_store;
struct rapel_target;

typedef enum { RAPEL_INTO_STORE, RAPEL_OUT_OF_STORE, RAPEL_WITHIN_STORE } rapel_direction;

typedef struct {
    bool in_host_memory;
    /* `points` is a measure of a pass's work. */
    rapel_status (*open)(rapel_store **store, const struct rapel_target *target, int64_t points);
    void (*close)(rapel_store *store);

    /* The rest come between these two, which order them after the store's earlier work. */
    rapel_status (*begin)(rapel_store *store, void *stream);
    rapel_status (*end)(rapel_store *store, bool wait);

    /* Zeroed, and kept until the store closes. NULL while estimating. */
    rapel_status (*allocate)(rapel_store *store, int64_t bytes, void **memory);
    /* Host memory for fast copies, kept as long. NULL if the store is in host memory. */
    rapel_status (*allocate_pinned)(rapel_store *store, int64_t bytes, void **memory);
    /* Has finished with the host's memory when it returns. */
    rapel_status (*copy)(rapel_store *store, void *to, const void *from, int64_t bytes,
                         rapel_direction direction);
    rapel_status (*run)(rapel_store *store, const rapel_pass *pass);
} rapel_store_table;
