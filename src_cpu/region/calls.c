/* Solves, applies and measures a region, one group of the batch after another. */
#include "region/state.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const rapel_strided zeros = {0};

static bool offsets_wait(const rapel_region *region) {
    return region->scheme.iterates || region->staged;
}

/* Makes the passes take `count` members from `number` on, and returns the first. */
static rapel_member take_group(rapel_region *region, const rapel_call *call, int64_t number,
                               int64_t count) {
    const rapel_grid *grid = &region->outer;
    const rapel_axis_order order = region->order;
    const rapel_precision precision = region->domain.precision;
    const rapel_member_strides strides = rapel_grid_member_strides(grid);
    const rapel_arrays arrays = rapel_member_arrays(&call->arrays, &strides, number, precision);
    rapel_member member = {
        {arrays.array[RAPEL_ARRAY_F], .member_stride = strides.array[RAPEL_ARRAY_F]},
        {arrays.array[RAPEL_ARRAY_U], .member_stride = strides.array[RAPEL_ARRAY_U]},
        .velocity = call->velocity,
        .number = number,
        .offset = arrays.offset && offsets_wait(region)
                      ? (char *)region->vectors.offsets + number * rapel_real_size(precision)
                      : arrays.offset,
        .stream = region->staged ? NULL : call->stream,
        .workspace = call->workspace};
    for (int place = 0; place < 3; place++) {
        member.f.stride[place] = grid->stride[RAPEL_ARRAY_F][order.axis[place]];
        member.u.stride[place] = grid->stride[RAPEL_ARRAY_U][order.axis[place]];
        for (int side = 0; side < 2; side++)
            member.boundary[2 * place + side] = arrays.boundary[2 * order.axis[place] + side];
    }
    if (call->velocity) member.f.data = NULL;
    member.held = (rapel_held_values){member.f, rapel_packed_array(grid, order, RAPEL_NO_FACES)};
    member.held.data.data = (void *)call->level_set_data;
    member.held.data = rapel_strided_member(member.held.data, number, precision);
    member.guess = member.u;
    member.guess.data = (void *)call->guess;
    member.guess = rapel_strided_member(member.guess, number, precision);
    region->group =
        (rapel_group){rapel_min(count, region->callers->batch - number), rapel_grid_pitch(region)};
    return member;
}

typedef struct {
    const void *values; /* of the open points */
    double factor;
    rapel_strided fixed;
    const void *const *boundary; /* NULL: zeros */
    bool centres;                /* takes off the means of floating parts */
    rapel_part_constants less;   /* is taken off otherwise */
    bool is_rhs;
} result;

static rapel_status store(rapel_region *region, const result *from, rapel_strided to) {
    const bool centres = from->centres && rapel_region_floats(region);
    if (centres) RAPEL_TRY(rapel_sum_parts(region, from->values));
    RAPEL_TRY(rapel_run_open(
        region, RAPEL_OPERATION(store, .to = to, .from = from->values, .factor = from->factor,
                                .less = centres ? rapel_part_means(region) : from->less,
                                .is_rhs = from->is_rhs)));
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
    RAPEL_TRY(rapel_solve_directly(region, member, &solved.values, &solved.less));
    return store(region, &solved, member->u);
}

/* Of a velocity, only the faces that the divergence reads count. */
static rapel_status check_member(rapel_region *region, const rapel_member *member,
                                 bool has_velocity) {
    char name[64];
    (void)snprintf(name, sizeof name,
                   region->callers->batch > 1 ? "%s: batch member %" PRId64 : "%s",
                   has_velocity ? "v: its divergence" : "f", member->number);
    if (member->velocity) {
        RAPEL_TRY(rapel_load_rhs(region, member, false));
        const rapel_strided rhs = {
            region->vectors.rhs, {1, region->domain.axis[1].stride, region->domain.axis[2].stride}};
        return rapel_check_values(region, RAPEL_RUNS_OPEN, rhs, name, RAPEL_FINITE_VALUES);
    }
    RAPEL_TRY(rapel_check_values(region, RAPEL_RUNS_OPEN, member->f, name, RAPEL_FINITE_VALUES));
    return rapel_check_values(region, RAPEL_RUNS_FIXED, member->f, name, RAPEL_FINITE_VALUES);
}

/* A member that does not converge does not stop the others from being reported. */
static rapel_status solve_iteratively(rapel_region *region, const rapel_call *call) {
    const int64_t group = region->scheme.group;
    rapel_status outcome = RAPEL_OK;
    for (int64_t number = 0; number < region->callers->batch; number += group) {
        const rapel_member member = take_group(region, call, number, group);
        const rapel_status status =
            rapel_iterate(region, &member, rapel_region_solution(region, number),
                          region->separable->options->max_iterations);
        if (status != RAPEL_ERROR_NOT_CONVERGED) RAPEL_TRY(status);
        if (status != RAPEL_OK) outcome = status;
        for (int64_t i = 0; i < region->group.members; i++) {
            const rapel_iteration_state *state = &region->vectors.host_states[i];
            if (call->iterations) call->iterations[number + i] = state->iterations;
            if (call->residuals) call->residuals[number + i] = rapel_relative_residual(state);
        }
    }
    RAPEL_TRY(outcome);
    for (int64_t number = 0; number < region->callers->batch; number += group) {
        const rapel_member member = take_group(region, call, number, group);
        const result solved = {rapel_region_solution(region, number), 1, member.f, member.boundary};
        RAPEL_TRY(store(region, &solved, member.u));
    }
    return RAPEL_OK;
}

static rapel_status solve(rapel_region *region, const rapel_call *given) {
    const int64_t batch = region->callers->batch;
    rapel_call call = *given;
    RAPEL_TRY(rapel_stage_in(region, &call, true, false));
    for (int64_t number = 0; number < batch && region->separable->options->check_finite; number++) {
        const rapel_member member = take_group(region, &call, number, 1);
        RAPEL_TRY(check_member(region, &member, given->velocity != NULL));
    }
    if (region->scheme.iterates) RAPEL_TRY(solve_iteratively(region, &call));
    for (int64_t number = 0; number < batch && !region->scheme.iterates; number++) {
        const rapel_member member = take_group(region, &call, number, 1);
        RAPEL_TRY(solve_directly(region, &member));
    }
    RAPEL_TRY(rapel_stage_out(region, RAPEL_ARRAY_U, given->arrays.array[RAPEL_ARRAY_U]));
    if (!call.arrays.offset || !offsets_wait(region)) return RAPEL_OK;
    return region->table->copy(region->executor, call.arrays.offset, region->vectors.offsets,
                               region->callers->batch * rapel_real_size(region->domain.precision),
                               region->staged ? RAPEL_DOWNLOAD : RAPEL_WITHIN_BACKEND);
}

static rapel_status subtract_operator(rapel_region *region, rapel_strided u) {
    RAPEL_TRY(rapel_load_open(region, u, region->vectors.response));
    RAPEL_TRY(rapel_join_poles(region, region->vectors.response));
    return rapel_subtract_operator(region, region->vectors.response);
}

static rapel_status apply(rapel_region *region, const rapel_call *given) {
    rapel_call call = *given;
    RAPEL_TRY(rapel_stage_in(region, &call, false, true));
    for (int64_t number = 0; number < region->callers->batch; number++) {
        const rapel_member member = take_group(region, &call, number, 1);
        rapel_member sourceless = member;
        sourceless.f = zeros;
        sourceless.held.fixed = member.u;
        RAPEL_TRY(rapel_load_rhs(region, &sourceless, false));
        RAPEL_TRY(subtract_operator(region, member.u));
        RAPEL_TRY(store(
            region,
            &(result){region->vectors.rhs, -1 / region->domain.gain, member.u, .is_rhs = true},
            member.f));
    }
    return rapel_stage_out(region, RAPEL_ARRAY_F, given->arrays.array[RAPEL_ARRAY_F]);
}

static rapel_status measure(rapel_region *region, const rapel_call *given, double *norms) {
    rapel_call call = *given;
    RAPEL_TRY(rapel_stage_in(region, &call, true, true));
    for (int64_t number = 0; number < region->callers->batch; number++) {
        const rapel_member member = take_group(region, &call, number, 1);
        double unit = 0;
        double rhs = 0;
        RAPEL_TRY(rapel_load_rhs(region, &member, false));
        RAPEL_TRY(rapel_norm(region, region->vectors.rhs, &unit, &rhs));
        RAPEL_TRY(subtract_operator(region, member.u));
        RAPEL_TRY(rapel_centre(region, region->vectors.rhs));
        RAPEL_TRY(rapel_norm(region, region->vectors.rhs, &unit, &norms[number]));
        norms[number] /= rhs != 0 ? rhs : region->domain.gain;
    }
    return RAPEL_OK;
}

static rapel_status begin(rapel_region *region, const rapel_call *call) {
    RAPEL_TRY(region->table->begin(region->executor, region->staged ? NULL : call->stream));
    return rapel_prepare_region(region);
}

static rapel_status end(rapel_region *region, rapel_status status) {
    region->group = (rapel_group){0};
    return rapel_region_end(region, false, status);
}

rapel_status rapel_region_solve(rapel_region *region, const rapel_call *call) {
    RAPEL_TRY(begin(region, call));
    return end(region, solve(region, call));
}

rapel_status rapel_region_apply(rapel_region *region, const rapel_call *call) {
    RAPEL_TRY(begin(region, call));
    return end(region, apply(region, call));
}

rapel_status rapel_region_residual(rapel_region *region, const rapel_call *call, double *norms) {
    RAPEL_TRY(begin(region, call));
    return end(region, measure(region, call, norms));
}
