/* The table that a back end fills in. It compiles a schedule into a program, and runs that. */
#pragma once

#include "base/arena.h"
#include "passes/executor.h"
#include "stages/schedule.h"
#include "stages/steering.h"
#include "stages/workload.h"

typedef struct rapel_program rapel_program;

typedef struct rapel_target {
    rapel_precision precision;
    rapel_isa isa;
    int threads;     /* zero: the back end's choice */
    bool estimating; /* count memory, but build nothing that can run */
    int device;      /* as in the options */
    bool with_cusparse, callers_workspace;
    rapel_transform_engine transform_engine;
    /* The caller may have sized its workspace for an earlier lambda. A program that needs more than
     * that holds its own. */
    bool workspace_is_sized;
    int64_t sized_workspace_bytes;
    /* For host arrays on a device: their layout. The schedule is then for rapel_grid_staged of it.
     */
    const rapel_grid *host_grid;
    rapel_steering steering;
    const double *costs; /* NULL, or trial constants for the cost model */
} rapel_target;

typedef struct {
    rapel_isa isa;
    int threads;
    int device;
    int64_t host_bytes, device_bytes, workspace_bytes;
    rapel_transform_engine transform_engine;
    bool on_chip_failed;
    bool takes_layer_passes;
    const char *path; /* as rapel_plan_path gives it, or NULL */
} rapel_program_facts;

/* A right-hand side that is the divergence of a field on faces. */
typedef struct {
    rapel_divergence_args divergence; /* all but where it goes */
    rapel_executor *executor;         /* in the field's memory */
} rapel_velocity;

/* Passes over boxes of indices, which a solve in place runs as it goes through the layers: the
 * first list forms f, and the second reads u. A layer is then in cache for both. */
typedef struct {
    rapel_box_passes before, after;
} rapel_layer_passes;

/* A call's pointers, for batch member zero. */
typedef struct {
    rapel_arrays arrays;
    void *stream, *workspace;
    const rapel_layer_passes *around; /* NULL, or if the program's facts allow it */
    const rapel_velocity *velocity; /* NULL, or in place of f. This and the rest are for regions */
    const void *level_set_data;
    const void *guess;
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
    /* For one member. */
    rapel_status (*measure)(rapel_program *program, double lambda, const rapel_call *call,
                            int64_t member, rapel_residual_scale scale, rapel_residual_sums *sums);
    /* The first point of a view of `data` that is not finite, counted with axis 0 fastest, or -1.
     */
    rapel_status (*find_not_finite)(rapel_program *program, const rapel_view *view,
                                    const void *data, const rapel_call *call, int64_t *found);

    /* NULL if the back end has no streams. */
    rapel_status (*wait)(int device, void *stream);

    const rapel_executor_table *executor;
} rapel_backend_table;

RAPEL_INTERNAL extern const rapel_backend_table rapel_cpu_backend;
