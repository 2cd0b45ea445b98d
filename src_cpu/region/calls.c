/* Solves, applies and measures a region, one batch member after another. */
#include "region/state.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const rapel_strided zeros = {0};

static bool offsets_wait(const rapel_region *region) {
    return region->scheme.iterates || region->staged;
}

static rapel_member member_of(const rapel_region *region, const rapel_call *call, int64_t number) {
    const rapel_grid *grid = &region->outer;
    const rapel_axis_order order = region->order;
    const rapel_member_strides strides = rapel_grid_member_strides(grid);
    const int64_t size = rapel_real_size(region->domain.precision);
    const rapel_arrays arrays =
        rapel_member_arrays(&call->arrays, &strides, number, region->domain.precision);
    rapel_member member = {{arrays.array[RAPEL_ARRAY_F]},
                           {arrays.array[RAPEL_ARRAY_U]},
                           .offset = arrays.offset && offsets_wait(region)
                                         ? (char *)region->batch.offsets + number * size
                                         : arrays.offset,
                           .stream = region->staged ? NULL : call->stream,
                           .workspace = call->workspace};
    for (int place = 0; place < 3; place++) {
        member.f.stride[place] = grid->stride[RAPEL_ARRAY_F][order.axis[place]];
        member.u.stride[place] = grid->stride[RAPEL_ARRAY_U][order.axis[place]];
        for (int side = 0; side < 2; side++)
            member.boundary[2 * place + side] = arrays.boundary[2 * order.axis[place] + side];
    }
    member.fixed = member.f;
    member.guess = member.u;
    member.guess.data =
        call->guess ? (char *)call->guess + number * strides.array[RAPEL_ARRAY_U] * size : NULL;
    return member;
}

typedef struct {
    const void *values; /* of the open points */
    double factor;
    rapel_strided fixed;
    const void *const *boundary; /* NULL: zeros */
    bool centres;                /* takes off the means of floating parts */
    const double *constant;      /* is added otherwise, unless NULL */
} result;

static rapel_status store(rapel_region *region, const result *from, rapel_strided to) {
    const bool centres = from->centres && rapel_region_floats(region);
    const rapel_part_constants less =
        centres ? rapel_part_means(region) : (rapel_part_constants){.added = from->constant};
    if (centres) RAPEL_TRY(rapel_sum_parts(region, from->values));
    RAPEL_TRY(rapel_run_open(region, RAPEL_OPERATION(store, .to = to, .from = from->values,
                                                     .factor = from->factor, .less = less)));
    rapel_operation walls = RAPEL_OPERATION(store_walls, .u = to);
    if (from->boundary)
        memcpy(walls.store_walls.boundary, from->boundary, sizeof walls.store_walls.boundary);
    RAPEL_TRY(rapel_run_over(region, RAPEL_RUNS_WALL, walls));
    RAPEL_TRY(
        rapel_run_over(region, RAPEL_RUNS_SOLID, RAPEL_OPERATION(copy, .to = to, .from = zeros)));
    if (from->fixed.data != to.data)
        RAPEL_TRY(rapel_run_over(region, RAPEL_RUNS_FIXED,
                                 RAPEL_OPERATION(copy, .to = to, .from = from->fixed)));
    if (!region->domain.ties) return RAPEL_OK;
    return rapel_run_over(region, RAPEL_RUNS_FIXED, RAPEL_OPERATION(store_ties, .u = to));
}

/* In a singular box either all parts float, and lose the constant with their means, or none does.
 */
static rapel_status solve_directly(rapel_region *region, const rapel_member *member) {
    result solved = {
        .factor = 1, .fixed = member->f, .boundary = member->boundary, .centres = true};
    RAPEL_TRY(rapel_solve_directly(region, member, &solved.values, &solved.constant));
    return store(region, &solved, member->u);
}

static rapel_status check_finite(rapel_region *region, const rapel_call *call) {
    for (int64_t number = 0; number < region->callers->batch; number++) {
        const rapel_strided f = member_of(region, call, number).f;
        char name[48] = "f";
        if (region->callers->batch > 1)
            (void)snprintf(name, sizeof name, "f: batch member %" PRId64, number);
        RAPEL_TRY(rapel_check_values(region, RAPEL_RUNS_OPEN, f, name, false));
        RAPEL_TRY(rapel_check_values(region, RAPEL_RUNS_FIXED, f, name, false));
    }
    return RAPEL_OK;
}

/* A member that does not converge does not stop the others from being reported. */
static rapel_status solve_iteratively(rapel_region *region, const rapel_call *call) {
    rapel_status outcome = RAPEL_OK;
    for (int64_t number = 0; number < region->callers->batch; number++) {
        const rapel_member member = member_of(region, call, number);
        const rapel_options *options = region->separable->options;
        rapel_iteration_goal goal = {options->tolerance, options->max_iterations};
        const rapel_status status =
            rapel_iterate(region, &member, rapel_region_solution(region, number), &goal);
        if (status != RAPEL_ERROR_NOT_CONVERGED) RAPEL_TRY(status);
        if (status != RAPEL_OK) outcome = status;
        if (call->iterations) call->iterations[number] = goal.iterations;
        if (call->residuals) call->residuals[number] = goal.residual;
    }
    RAPEL_TRY(outcome);
    for (int64_t number = 0; number < region->callers->batch; number++) {
        const rapel_member member = member_of(region, call, number);
        const result solved = {rapel_region_solution(region, number), 1, member.f, member.boundary};
        RAPEL_TRY(store(region, &solved, member.u));
    }
    return RAPEL_OK;
}

static rapel_status solve(rapel_region *region, const rapel_call *given) {
    rapel_call call = *given;
    RAPEL_TRY(rapel_stage_in(region, &call, true, false));
    if (region->separable->options->check_finite) RAPEL_TRY(check_finite(region, &call));
    if (region->scheme.iterates) RAPEL_TRY(solve_iteratively(region, &call));
    for (int64_t number = 0; number < region->callers->batch && !region->scheme.iterates;
         number++) {
        const rapel_member member = member_of(region, &call, number);
        RAPEL_TRY(solve_directly(region, &member));
    }
    RAPEL_TRY(rapel_stage_out(region, RAPEL_ARRAY_U, given->arrays.array[RAPEL_ARRAY_U]));
    if (!call.arrays.offset || !offsets_wait(region)) return RAPEL_OK;
    return region->table->copy(region->executor, call.arrays.offset, region->batch.offsets,
                               region->callers->batch * rapel_real_size(region->domain.precision),
                               region->staged ? RAPEL_DOWNLOAD : RAPEL_WITHIN_BACKEND);
}

static rapel_status subtract_operator(rapel_region *region, rapel_strided u) {
    RAPEL_TRY(rapel_load_open(region, u, region->response));
    RAPEL_TRY(rapel_join_poles(region, region->response));
    return rapel_subtract_operator(region, region->response);
}

static rapel_status apply(rapel_region *region, const rapel_call *given) {
    rapel_call call = *given;
    RAPEL_TRY(rapel_stage_in(region, &call, false, true));
    for (int64_t number = 0; number < region->callers->batch; number++) {
        const rapel_member member = member_of(region, &call, number);
        RAPEL_TRY(rapel_load_rhs(region, &member, zeros, member.u, false));
        RAPEL_TRY(subtract_operator(region, member.u));
        RAPEL_TRY(
            store(region, &(result){region->rhs, -1 / region->domain.gain, member.u}, member.f));
    }
    return rapel_stage_out(region, RAPEL_ARRAY_F, given->arrays.array[RAPEL_ARRAY_F]);
}

static rapel_status measure(rapel_region *region, const rapel_call *given, double *norms) {
    rapel_call call = *given;
    RAPEL_TRY(rapel_stage_in(region, &call, true, true));
    for (int64_t number = 0; number < region->callers->batch; number++) {
        const rapel_member member = member_of(region, &call, number);
        double unit = 0;
        double rhs = 0;
        RAPEL_TRY(rapel_load_rhs(region, &member, member.f, member.f, false));
        RAPEL_TRY(rapel_norm(region, region->rhs, &unit, &rhs));
        RAPEL_TRY(subtract_operator(region, member.u));
        RAPEL_TRY(rapel_centre(region, region->rhs));
        RAPEL_TRY(rapel_norm(region, region->rhs, &unit, &norms[number]));
        norms[number] /= rhs != 0 ? rhs : region->domain.gain;
    }
    return RAPEL_OK;
}

static rapel_status begin(rapel_region *region, const rapel_call *call) {
    return region->table->begin(region->executor, region->staged ? NULL : call->stream);
}

rapel_status rapel_region_solve(rapel_region *region, const rapel_call *call) {
    RAPEL_TRY(begin(region, call));
    return rapel_region_end(region, false, solve(region, call));
}

rapel_status rapel_region_apply(rapel_region *region, const rapel_call *call) {
    RAPEL_TRY(begin(region, call));
    return rapel_region_end(region, false, apply(region, call));
}

rapel_status rapel_region_residual(rapel_region *region, const rapel_call *call, double *norms) {
    RAPEL_TRY(begin(region, call));
    return rapel_region_end(region, false, measure(region, call, norms));
}
