/* A known problem with its arrays and its plan, on either back end. */
#pragma once

#include "command/known.h"
#include "command/machine.h"

/* `device` is NULL for a host array. */
typedef struct {
    void *host, *device;
    size_t bytes;
} buffer;

typedef struct {
    const known_problem *known;
    rapel_options options;
    bool with_ghosts, in_place;

    const rapel_device_tools *tools; /* NULL unless the arrays are on a device */
    rapel_device_session *session;
    rapel_solve_args args;
    buffer f, u, offset, data[3][2], k, c, k_faces[3], velocity[3];
    rapel_plan *plan;
    rapel_plan_info info;
    double planning_seconds;
} job;

/* From its first four fields. Whatever this returns, end_job must follow. */
rapel_status begin_job(job *work, const machine *here);
void end_job(job *work);

/* How a solve on a device is made. */
enum { IN_GRAPH = 1, WITH_COPIES = 2, SOLVE_MODES = 4 };

/* Makes u wrong, so that only a solve can make it right, and captures the graph if one is wanted.
 */
rapel_status prepare_solves(job *work, int mode);
rapel_status enqueue_solve(job *work, int mode);

/* Waits. The largest error of u, or of the offset, over the largest value of u. */
rapel_status find_error(job *work, int mode, double *error);
double allowed_error(const job *work);

/* The same for rapel_apply, rapel_residual and check_finite. It overwrites u and f. */
rapel_status find_operator_error(job *work, double *error);

/* The same for the divergence, the projection and the gradient of a known velocity. */
rapel_status find_projection_error(job *work, double *error);

void *pointer_to(const buffer *array);
double seconds_now(void);
