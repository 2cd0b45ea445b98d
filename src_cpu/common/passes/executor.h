/* An executor is a back end's memory and its loop for passes. The solvers that are built around a
 * separable one, for regions and over MPI, do all else through it. */
#pragma once

#include "multigrid/levels.h"
#include "passes/pass.h"

typedef struct rapel_executor rapel_executor;
struct rapel_target;

typedef enum { RAPEL_UPLOAD, RAPEL_DOWNLOAD, RAPEL_WITHIN_BACKEND } rapel_direction;

typedef struct {
    bool in_host_memory;
    /* `points` is a measure of a pass's work. */
    rapel_status (*open)(rapel_executor **executor, const struct rapel_target *target,
                         int64_t points);
    void (*close)(rapel_executor *executor);

    /* The rest come between these two, which order them after the executor's earlier work. */
    rapel_status (*begin)(rapel_executor *executor, void *stream);
    rapel_status (*end)(rapel_executor *executor, bool wait);

    /* Zeroed, and kept until the executor closes. NULL while estimating. */
    rapel_status (*allocate)(rapel_executor *executor, int64_t bytes, void **memory);
    /* Host memory for fast copies, kept as long. NULL if the executor is in host memory. */
    rapel_status (*allocate_pinned)(rapel_executor *executor, int64_t bytes, void **memory);
    /* Has finished with the host's memory when it returns. */
    rapel_status (*copy)(rapel_executor *executor, void *to, const void *from, int64_t bytes,
                         rapel_direction direction);
    rapel_status (*clear)(rapel_executor *executor, void *memory, int64_t bytes);
    rapel_status (*run)(rapel_executor *executor, const rapel_pass *pass);
    rapel_status (*run_multigrid)(rapel_executor *executor, const rapel_multigrid_job *job);
} rapel_executor_table;
