/* The calls that take arrays. */
#include "api/check.h"
#include "api/plan.h"
#include "api/sized.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    const void *f, *u;
    const rapel_solve_args *args;
    size_t args_size;
    rapel_array_id written; /* RAPEL_ARRAY_COUNT: neither */
} operands;

static rapel_status check_pointers(const rapel_plan *plan, const rapel_call *call) {
    RAPEL_TRY(rapel_check_pointer(plan, call->arrays.offset, "offset"));
    RAPEL_TRY(rapel_check_pointer(plan, call->guess, "guess"));
    RAPEL_TRY(rapel_check_pointer(plan, call->level_set_data, "level_set_data"));
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++)
        RAPEL_TRY(rapel_check_pointer(plan, call->arrays.boundary[data], rapel_side_name(data)));
    /* An allocation of no bytes lies nowhere. */
    if (!call->workspace || plan->separable.facts.workspace_bytes == 0 ||
        !plan->separable.backend->check_pointer)
        return RAPEL_OK;
    return plan->separable.backend->check_pointer(plan->separable.facts.device, call->workspace,
                                                  "workspace", true);
}

rapel_status rapel_read_args(const rapel_plan *plan, const rapel_solve_args *given, size_t size,
                             bool solves, rapel_call *call) {
    rapel_solve_args args;
    RAPEL_TRY(rapel_read_struct(&args, sizeof args, given, size, "args"));
    if (args.level_set_data && !(plan->region && rapel_region_has_fixed_level_set(plan->region)))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "level_set_data: is only for a level set whose mask_kind is RAPEL_FIXED");
    *call = (rapel_call){.arrays.offset = solves ? args.offset : NULL,
                         .level_set_data = args.level_set_data,
                         .stream = args.stream,
                         .workspace = plan->options.callers_workspace ? args.workspace : NULL,
                         .guess = args.guess,
                         .iterations = args.iterations,
                         .residuals = args.residuals};
    if (plan->holds_nothing) return rapel_check_pointer(plan, call->arrays.offset, "offset");
    /* Data for a periodic side is ignored, so one set of arguments serves any plan. */
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++) {
        const rapel_grid_axis *axis = &plan->grid.axis[data / 2];
        if (rapel_line_is_periodic(&axis->line) || axis->is_cut[data % 2] ||
            axis->pole_held_by[data % 2] > 0)
            continue;
        call->arrays.boundary[data] = args.boundary[data / 2][data % 2];
        if (call->arrays.boundary[data] && plan->grid.stencil == RAPEL_SPECTRAL)
            return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                              "%s: RAPEL_SPECTRAL takes only zero data; pass NULL",
                              rapel_side_name(data));
    }
    return check_pointers(plan, call);
}

static rapel_status read_call(const rapel_plan *plan, const operands *given, rapel_call *call) {
    const rapel_status status =
        rapel_read_args(plan, given->args, given->args_size, given->written == RAPEL_ARRAY_U, call);
    call->arrays.array[RAPEL_ARRAY_F] = (void *)given->f;
    call->arrays.array[RAPEL_ARRAY_U] = (void *)given->u;
    if (status != RAPEL_OK || plan->holds_nothing) return status;
    RAPEL_TRY(rapel_check_pointer(plan, given->f, "f"));
    RAPEL_TRY(rapel_check_pointer(plan, given->u, "u"));
    return rapel_check_arrays(&plan->grid, plan->options.precision, call, given->written);
}

static rapel_status check_finite_f(rapel_plan *plan, const rapel_call *call, int64_t member) {
    const rapel_grid *grid = &plan->grid;
    const rapel_separable *inspector = rapel_inspector_of(plan);
    const rapel_axis_order order = rapel_grid_memory_order(grid);
    rapel_view view = rapel_grid_view(grid, RAPEL_ARRAY_F, order);
    view.origin += member * grid->batch_stride[RAPEL_ARRAY_F];
    int64_t found = -1;
    RAPEL_TRY(inspector->backend->find_not_finite(inspector->program, &view,
                                                  call->arrays.array[RAPEL_ARRAY_F], call, &found));
    if (found < 0) return RAPEL_OK;
    int64_t at[3];
    for (int place = 0; place < 3; found /= view.n[place++])
        at[order.axis[place]] = found % view.n[place] + grid->axis[order.axis[place]].first;
    return RAPEL_FAIL(RAPEL_ERROR_NOT_FINITE,
                      "f: NaN or infinity at (%" PRId64 ", %" PRId64 ", %" PRId64
                      ") of batch member %" PRId64,
                      at[0], at[1], at[2], member);
}

static rapel_status check_packed(const rapel_plan *plan, const rapel_call *call, const void *values,
                                 int64_t count, const char *name) {
    const rapel_separable *inspector = rapel_inspector_of(plan);
    const rapel_view view = {.n = {count, 1, 1}, .stride = {1}};
    int64_t found = -1;
    if (values)
        RAPEL_TRY(
            inspector->backend->find_not_finite(inspector->program, &view, values, call, &found));
    if (found < 0) return RAPEL_OK;
    return RAPEL_FAIL(RAPEL_ERROR_NOT_FINITE, "%s: NaN or infinity at index %" PRId64, name, found);
}

rapel_status rapel_check_finite_data(const rapel_plan *plan, const rapel_call *call) {
    const rapel_grid *grid = &plan->grid;
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++)
        RAPEL_TRY(check_packed(plan, call, call->arrays.boundary[data],
                               rapel_grid_side_points(grid, data / 2) * grid->batch,
                               rapel_side_name(data)));
    return check_packed(plan, call, call->level_set_data, rapel_grid_points(grid) * grid->batch,
                        "level_set_data");
}

static rapel_status check_finite(rapel_plan *plan, const rapel_call *call) {
    const rapel_grid *grid = &plan->grid;
    /* A region knows which points of f are read, and checks them itself. */
    for (int64_t member = 0; member < grid->batch && rapel_grid_unknowns(grid) > 0 && !plan->region;
         member++)
        RAPEL_TRY(check_finite_f(plan, call, member));
    return rapel_check_finite_data(plan, call);
}

typedef rapel_status (*operation)(rapel_plan *plan, const rapel_call *call, double *norms);

static rapel_status perform(rapel_plan *plan, operation run, rapel_call *call, double *norms) {
    rapel_status status =
        rapel_begin_held_poles(&plan->poles, &plan->grid, plan->options.precision, call);
    if (status == RAPEL_OK) status = run(plan, call, norms);
    return rapel_end_held_poles(&plan->poles, status);
}

// NOLINTNEXTLINE(readability-non-const-parameter): run_residual, of the same type, writes them
static rapel_status run_solve(rapel_plan *plan, const rapel_call *call, double *norms) {
    (void)norms;
    return plan->region ? rapel_region_solve(plan->region, call)
                        : plan->separable.backend->solve(plan->separable.program, call);
}

// NOLINTNEXTLINE(readability-non-const-parameter): as above
static rapel_status run_apply(rapel_plan *plan, const rapel_call *call, double *norms) {
    (void)norms;
    if (plan->region) return rapel_region_apply(plan->region, call);
    const rapel_separable *inspector = rapel_inspector_of(plan);
    const rapel_walls walls = rapel_grid_walls(&plan->grid, RAPEL_ARRAY_F);
    return inspector->backend->apply(inspector->program, plan->grid.lambda, &walls, call);
}

static rapel_status measure_member(const rapel_plan *plan, const rapel_call *call, int64_t member,
                                   double *norm) {
    const rapel_separable *inspector = rapel_inspector_of(plan);
    rapel_residual_scale scale = {0, 1};
    rapel_residual_sums sums;
    RAPEL_TRY(inspector->backend->measure(inspector->program, plan->grid.lambda, call, member,
                                          scale, &sums));
    if (rapel_grid_is_singular(&plan->grid)) scale.offset = sums.residual / sums.volume;
    scale.unit = rapel_unit_for_squares(sums.size);
    if (scale.offset != 0 || scale.unit != 1)
        RAPEL_TRY(inspector->backend->measure(inspector->program, plan->grid.lambda, call, member,
                                              scale, &sums));
    *norm = sums.rhs_squared == 0 ? sqrt(sums.residual_squared) / scale.unit
                                  : sqrt(sums.residual_squared / sums.rhs_squared);
    return RAPEL_OK;
}

static rapel_status run_residual(rapel_plan *plan, const rapel_call *call, double *norms) {
    if (plan->region) return rapel_region_residual(plan->region, call, norms);
    for (int64_t member = 0; member < plan->grid.batch; member++)
        RAPEL_TRY(measure_member(plan, call, member, &norms[member]));
    return RAPEL_OK;
}

rapel_status rapel_run_solve(rapel_plan *plan, rapel_call *call) {
    for (int64_t member = 0; member < plan->grid.batch && (call->iterations || call->residuals);
         member++) {
        if (call->iterations) call->iterations[member] = 0;
        if (call->residuals) call->residuals[member] = 0;
    }
    return perform(plan, run_solve, call, NULL);
}

static rapel_status solve(rapel_plan *plan, const operands *given) {
    rapel_call call = {0};
    rapel_status status = read_call(plan, given, &call);
    if (status == RAPEL_OK && plan->options.check_finite && !plan->holds_nothing)
        status = check_finite(plan, &call);
    if (plan->collective) return plan->collective->solve(plan->distribution, &call, status);
    RAPEL_TRY(status);
    return rapel_run_solve(plan, &call);
}

static rapel_status require_operator(const rapel_plan *plan) {
    RAPEL_TRY(rapel_require_grid(plan));
    if (plan->collective)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                          "plan: rapel_apply and rapel_residual are not available over MPI");
    return rapel_check_operator_support(&plan->grid);
}

static rapel_status apply(rapel_plan *plan, const operands *given) {
    rapel_call call;
    RAPEL_TRY(require_operator(plan));
    RAPEL_TRY(read_call(plan, given, &call));
    return perform(plan, run_apply, &call, NULL);
}

static rapel_status residual(rapel_plan *plan, const operands *given, double *norms) {
    rapel_call call;
    RAPEL_TRY(require_operator(plan));
    if (!norms) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "norms: is NULL");
    RAPEL_TRY(read_call(plan, given, &call));
    return perform(plan, run_residual, &call, norms);
}

rapel_status rapel_solve_sized(rapel_plan *plan, const void *f, void *u,
                               const rapel_solve_args *args, size_t args_size) {
    RAPEL_TRY(rapel_begin_turn(plan));
    return rapel_end_turn(plan, solve(plan, &(operands){f, u, args, args_size, RAPEL_ARRAY_U}));
}

rapel_status rapel_apply_sized(rapel_plan *plan, const void *u, void *f,
                               const rapel_solve_args *args, size_t args_size) {
    RAPEL_TRY(rapel_begin_turn(plan));
    return rapel_end_turn(plan, apply(plan, &(operands){f, u, args, args_size, RAPEL_ARRAY_F}));
}

rapel_status rapel_residual_sized(rapel_plan *plan, const void *f, const void *u,
                                  const rapel_solve_args *args, size_t args_size, double *norms) {
    RAPEL_TRY(rapel_begin_turn(plan));
    return rapel_end_turn(
        plan, residual(plan, &(operands){f, u, args, args_size, RAPEL_ARRAY_COUNT}, norms));
}
