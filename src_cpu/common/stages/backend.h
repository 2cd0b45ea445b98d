/* The table that a back end fills in. It compiles a schedule into a program, and runs that. */
#pragma once

#include "common/stages/schedule.h"
#include "backend/store.h"
#include "common/base/arena.h"

typedef struct rapel_program rapel_program;

typedef struct rapel_target {
    rapel_precision precision;
    rapel_isa isa;
    int threads;     /* zero: the back end's choice */
    bool estimating; /* count memory, but build nothing that can run */
    int device;      /* as in the options */
    bool with_cusparse, callers_workspace;
    /* For host arrays on a device: their layout. The schedule is then for rapel_grid_staged of it.
     */
    const rapel_grid *host_grid;
} rapel_target;

typedef struct {
    rapel_isa isa;
    int threads;
    int device;
    int64_t host_bytes, device_bytes, workspace_bytes;
} rapel_program_facts;

/* A candidate method on a grid, in enough detail to guess its time. Axes are in the stage's order.
 */
typedef struct {
    rapel_view f, u;
    rapel_line line[3];
    int64_t batch;
    bool singular;
    double matrix_products; /* multiplications, on axes without a fast transform */
    bool reduces;           /* otherwise a decomposition, and the rest is unused */
    int levels;             /* of FACR, or zero */
    bool by_gaps;           /* a back end may decline this, at an infinite cost */
    int64_t analysed_rows;
    double steps, solves, terms; /* in one plane */
} rapel_workload;

/* A call's pointers, for batch member zero. */
typedef struct {
    rapel_arrays arrays;
    void *stream, *workspace;
    const void *guess; /* the rest is for iterations */
    int *iterations;
    double *residuals;
} rapel_call;

typedef struct {
    /* In any unit. */
    double (*cost)(const rapel_workload *work, const rapel_target *target);

    /* The program keeps no pointer into the schedule. If `retiring` is given and the call succeeds,
     * it may take that program's resources, which is then fit only to be destroyed. */
    rapel_status (*compile)(rapel_program **program, const rapel_schedule *schedule,
                            const rapel_target *target, rapel_program *retiring,
                            rapel_program_facts *facts);
    /* That it is in the right kind of memory. NULL if the back end cannot tell. */
    rapel_status (*check_pointer)(int device, const void *pointer, const char *name,
                                  bool on_device);
    rapel_status (*solve)(rapel_program *program, const rapel_call *call);
    void (*destroy)(rapel_program *program);

    /* f from u, with zeros on the walls. */
    rapel_status (*apply)(rapel_program *program, double lambda, const rapel_walls *walls,
                          const rapel_call *call);
    /* For one member, with `offset` taken off the residual. */
    rapel_status (*measure)(rapel_program *program, double lambda, const rapel_call *call,
                            int64_t member, double offset, rapel_residual_sums *sums);
    /* The first point of a view of `data` that is not finite, counted with axis 0 fastest, or -1.
     */
    rapel_status (*find_not_finite)(rapel_program *program, const rapel_view *view,
                                    const void *data, const rapel_call *call, int64_t *found);

    /* NULL if the back end has no streams. */
    rapel_status (*wait)(int device, void *stream);

    const rapel_store_table *store;
} rapel_backend_table;

RAPEL_INTERNAL extern const rapel_backend_table rapel_cpu_backend;
