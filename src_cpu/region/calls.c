/* Solves, applies and measures a region, one batch member after another. */
#include "region/state.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const rapel_strided zeros = {0};

static bool offsets_wait(const rapel_region *region) {
    return region->iterates || region->staged;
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
    if (centres) RAPEL_TRY(rapel_sum_parts(region, from->values, false));
    for (rapel_run_list list = RAPEL_RUNS_OPEN; list <= RAPEL_RUNS_FIXED; list++) {
        rapel_pass pass = rapel_pass_over(
            region, list, list == RAPEL_RUNS_OPEN ? RAPEL_PASS_STORE : RAPEL_PASS_COPY);
        pass.outer = to;
        pass.from = from->values;
        pass.a = from->factor;
        pass.values = centres ? region->part_sums : from->constant;
        pass.weights = centres ? region->part_weights : NULL;
        pass.other = list == RAPEL_RUNS_FIXED ? from->fixed : zeros;
        if (list == RAPEL_RUNS_WALL && from->boundary) {
            pass.kind = RAPEL_PASS_STORE_WALLS;
            memcpy(pass.boundary, from->boundary, sizeof pass.boundary);
        }
        if (pass.other.data != to.data) RAPEL_TRY(rapel_run_pass(region, &pass));
    }
    return RAPEL_OK;
}

/* In a singular box either all parts float, and lose the constant with their means, or none does.
 */
static rapel_status solve_directly(rapel_region *region, const rapel_member *member) {
    RAPEL_TRY(rapel_load_solvable(region, member, true));
    RAPEL_TRY(rapel_solve_box(region, member, member->f));
    if (region->has_matrix && rapel_capacitance_refines(&region->outline, &region->inner))
        RAPEL_TRY(rapel_refine_box(region, member, member->f));
    return store(region,
                 &(result){region->response, 1, member->f, member->boundary, true,
                           rapel_border_constant(region)},
                 member->u);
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
        int iterations = 0;
        double residual = 0;
        const rapel_status status = rapel_iterate(
            region, &member, rapel_region_solution(region, number), &iterations, &residual);
        if (status != RAPEL_ERROR_NOT_CONVERGED) RAPEL_TRY(status);
        if (status != RAPEL_OK) outcome = status;
        if (call->iterations) call->iterations[number] = iterations;
        if (call->residuals) call->residuals[number] = residual;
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
    if (region->box->options->check_finite) RAPEL_TRY(check_finite(region, &call));
    if (region->iterates) RAPEL_TRY(solve_iteratively(region, &call));
    for (int64_t number = 0; number < region->callers->batch && !region->iterates; number++) {
        const rapel_member member = member_of(region, &call, number);
        RAPEL_TRY(solve_directly(region, &member));
    }
    RAPEL_TRY(rapel_stage_out(region, RAPEL_ARRAY_U, given->arrays.array[RAPEL_ARRAY_U]));
    if (!call.arrays.offset || !offsets_wait(region)) return RAPEL_OK;
    return region->table->copy(region->store, call.arrays.offset, region->batch.offsets,
                               region->callers->batch * rapel_real_size(region->domain.precision),
                               region->staged ? RAPEL_OUT_OF_STORE : RAPEL_WITHIN_STORE);
}

static rapel_status subtract_operator(rapel_region *region, rapel_strided u) {
    rapel_pass pass = rapel_pass_over(region, RAPEL_RUNS_OPEN, RAPEL_PASS_SUBTRACT_ROWS);
    pass.to = region->right;
    pass.from = region->response;
    RAPEL_TRY(rapel_load_open(region, u, region->response));
    return rapel_run_pass(region, &pass);
}

static rapel_status apply(rapel_region *region, const rapel_call *given) {
    rapel_call call = *given;
    RAPEL_TRY(rapel_stage_in(region, &call, false, true));
    for (int64_t number = 0; number < region->callers->batch; number++) {
        const rapel_member member = member_of(region, &call, number);
        RAPEL_TRY(rapel_load_right_side(region, &member, zeros, member.u, false));
        RAPEL_TRY(subtract_operator(region, member.u));
        RAPEL_TRY(store(region, &(result){region->right, -1, member.u}, member.f));
    }
    return rapel_stage_out(region, RAPEL_ARRAY_F, given->arrays.array[RAPEL_ARRAY_F]);
}

static rapel_status measure(rapel_region *region, const rapel_call *given, double *norms) {
    rapel_call call = *given;
    RAPEL_TRY(rapel_stage_in(region, &call, true, true));
    for (int64_t number = 0; number < region->callers->batch; number++) {
        const rapel_member member = member_of(region, &call, number);
        double unit = 0;
        double right_side = 0;
        RAPEL_TRY(rapel_load_right_side(region, &member, member.f, member.f, false));
        RAPEL_TRY(rapel_norm(region, region->right, &unit, &right_side));
        RAPEL_TRY(subtract_operator(region, member.u));
        RAPEL_TRY(rapel_centre(region, region->right, false));
        RAPEL_TRY(rapel_norm(region, region->right, &unit, &norms[number]));
        if (right_side != 0) norms[number] /= right_side;
    }
    return RAPEL_OK;
}

static rapel_status begin(rapel_region *region, const rapel_call *call) {
    return region->table->begin(region->store, region->staged ? NULL : call->stream);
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
