/* The life of a plan. */
#include "api/plan.h"

#include "api/check.h"
#include "api/sized.h"
#include "base/float_mode.h"
#include "grid/packing.h"

#include <inttypes.h>

static rapel_plan_info info_of(const rapel_plan *plan) {
    const rapel_strategy *strategy = &plan->separable.strategy;
    const rapel_program_facts *facts = &plan->separable.facts;
    rapel_plan_info info = {.method = strategy->method,
                            .backend = plan->backend,
                            .isa = facts->isa,
                            .threads = facts->threads,
                            .sweep_axis = strategy->unswept ? -1 : strategy->order.axis[2],
                            .singular = rapel_grid_is_singular(&plan->grid),
                            .host_bytes =
                                (size_t)rapel_size_plus(plan->arena.bytes, facts->host_bytes),
                            .levels = strategy->levels,
                            .device = facts->device,
                            .device_bytes = (size_t)facts->device_bytes,
                            .workspace_bytes = (size_t)facts->workspace_bytes,
                            .approach = RAPEL_SEPARABLE,
                            .transform_engine = facts->transform_engine,
                            .on_chip_failed = facts->on_chip_failed};
    *(plan->options.memory == RAPEL_DEVICE ? &info.device_bytes : &info.host_bytes) +=
        (size_t)(plan->poles.bytes + plan->staggered.bytes);
    if (plan->region) rapel_region_describe(plan->region, &info);
    if (plan->collective) plan->collective->describe(plan->distribution, &info);
    return info;
}

static rapel_status compile_inspector(rapel_plan *plan) {
    if (!rapel_plan_is_staged(plan) || plan->host_inspector.program) return RAPEL_OK;
    return rapel_separable_compile_empty(&plan->host_inspector, &plan->grid);
}

rapel_status rapel_compile_separable(rapel_plan *plan, const rapel_grid *grid,
                                     const rapel_blocks *blocks) {
    const rapel_grid solved =
        rapel_plan_is_staged(plan) ? rapel_grid_staged(grid, plan->options.precision) : *grid;
    RAPEL_TRY(compile_inspector(plan));
    return rapel_separable_compile(&plan->separable, &solved, blocks);
}

static rapel_status compile_for_blocks(rapel_plan *plan, const rapel_block_system *system) {
    if (plan->separable.target.with_cusparse)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                          "tridiagonal_solver: a block system takes only the default one");
    if (plan->options.method == RAPEL_FOURIER || plan->options.method >= RAPEL_FACR)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                          "method: %s needs the modes of a grid; a block system takes "
                          "RAPEL_BUNEMAN or RAPEL_BUNEMAN_COMPACT",
                          rapel_method_name(plan->options.method));
    rapel_arena scratch = {0};
    rapel_blocks blocks;
    rapel_status status = rapel_check_blocks(system, &scratch, &blocks);
    if (status == RAPEL_OK) status = rapel_compile_separable(plan, &plan->grid, &blocks);
    rapel_arena_release(&scratch);
    return status;
}

/* Planning takes time in proportion to a face of the grid, so hopeless sizes stop here. */
rapel_status rapel_check_fits(const rapel_plan *plan) {
    const int64_t bytes = rapel_grid_points(&plan->grid) * rapel_real_size(plan->options.precision);
    /* An estimate may be for a larger machine, and a device may have more memory than its host. */
    const bool on_this_host =
        plan->options.memory == RAPEL_HOST && !plan->separable.target.estimating;
    const int64_t most = on_this_host ? rapel_machine_bytes() : INT64_C(1) << 41;
    if (bytes > most)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY,
                          "axis[].n: one grid takes %" PRId64
                          " bytes, and memory holds at most %" PRId64,
                          bytes, most);
    if (on_this_host && rapel_size_times(bytes, plan->grid.batch) > most)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY,
                          "batch: %" PRId64 " grids of %" PRId64
                          " bytes exceed this machine's memory",
                          plan->grid.batch, bytes);
    return RAPEL_OK;
}

rapel_status rapel_reserve_poles(rapel_plan *plan) {
    const rapel_separable *owner = rapel_inspector_of(plan);
    return rapel_reserve_held_poles(&plan->poles, &plan->grid, owner->backend->executor,
                                    &owner->target);
}

static rapel_status compile(rapel_plan *plan, const rapel_problem *problem,
                            const rapel_block_system *system) {
    rapel_backend backend = RAPEL_CPU;
    RAPEL_TRY(rapel_wanted_backend(plan, &backend));
    RAPEL_TRY(rapel_use_backend(plan, backend));
    RAPEL_TRY(rapel_describe_held_poles(&plan->poles, problem, &plan->grid, &plan->arena));
    RAPEL_TRY(rapel_reserve_poles(plan));
    if (plan->has_blocks) return compile_for_blocks(plan, system);
    const rapel_separable *owner = rapel_inspector_of(plan);
    RAPEL_TRY(rapel_open_staggered(&plan->staggered, problem, &plan->grid, owner->backend->executor,
                                   &owner->target));
    if (rapel_grid_is_separable(&plan->grid))
        return rapel_compile_separable(plan, &plan->grid, NULL);
    RAPEL_TRY(compile_inspector(plan));
    const rapel_coefficients coefficients = rapel_coefficients_of(problem);
    RAPEL_TRY(rapel_check_coefficient_pointers(plan, &coefficients));
    return rapel_region_create(&plan->region, problem, &plan->grid, &plan->separable);
}

static rapel_status compile_with_progress(rapel_plan *plan, const rapel_problem *problem,
                                          const rapel_block_system *system) {
    const bool dense_box = !rapel_grid_is_plain(&plan->grid);
    plan->progress = (rapel_progress){plan->options.progress, plan->options.progress_context,
                                      .box_share = !plan->grid.has_mask ? 1
                                                   : dense_box          ? 0.1
                                                                        : 0};
    plan->grid.progress = &plan->progress;
    RAPEL_TRY(rapel_advance(&plan->progress, 0));
    RAPEL_TRY(compile(plan, problem, system));
    RAPEL_TRY(rapel_advance(&plan->progress, 1));
    plan->progress.callback = NULL;
    return RAPEL_OK;
}

static rapel_status read_description(rapel_plan **result, const rapel_description *given,
                                     rapel_problem *problem, rapel_block_system *system) {
    rapel_arena arena = {0};
    RAPEL_NEW(*result, &arena, 1);
    rapel_plan *plan = *result;
    rapel_options *options = &plan->options;
    *plan = (rapel_plan){
        .arena = arena, .turn = PTHREAD_MUTEX_INITIALIZER, .has_blocks = given->system != NULL};
    RAPEL_TRY(
        rapel_read_struct(system, sizeof *system, given->system, given->system_size, "system"));
    if (!plan->has_blocks)
        RAPEL_TRY(
            rapel_read_problem(problem, given->problem, given->problem_size, given->axis_size));
    RAPEL_TRY(rapel_read_struct(options, sizeof *options, given->options, given->options_size,
                                "options"));
    RAPEL_TRY(rapel_check_options(options));
    RAPEL_TRY(plan->has_blocks
                  ? rapel_check_block_shape(system, options->precision, &plan->grid)
                  : rapel_check_problem(problem, options->precision, &plan->arena, &plan->grid));
    plan->separable.options = options;
    plan->separable.target =
        (rapel_target){.precision = options->precision,
                       .threads = options->threads,
                       .estimating = given->estimating,
                       .device = options->device,
                       .with_cusparse = options->tridiagonal_solver == RAPEL_CUSPARSE,
                       .callers_workspace = options->callers_workspace,
                       .transform_engine = options->transform_engine};
    if (options->transform_engine == RAPEL_TRANSFORM_AUTO && options->method != RAPEL_METHOD_AUTO)
        plan->separable.target.transform_engine = RAPEL_CUFFT;
    return rapel_check_approach(options, &plan->grid);
}

static rapel_status check_sizes(rapel_plan *plan, double lambda) {
    RAPEL_TRY(rapel_check_layouts(&plan->options, &plan->grid));
    RAPEL_TRY(rapel_check_fits(plan));
    return plan->has_blocks ? RAPEL_OK
                            : rapel_check_lambda(lambda, plan->options.precision, &plan->grid);
}

rapel_status rapel_plan_read(rapel_plan **plan, const rapel_description *given) {
    rapel_problem problem = {0};
    rapel_block_system system;
    RAPEL_TRY(read_description(plan, given, &problem, &system));
    (*plan)->grid.lambda = problem.lambda;
    return RAPEL_OK;
}

rapel_status rapel_plan_hold_part(rapel_plan *plan, const int64_t first[3], const int64_t n[3]) {
    plan->holds_nothing = n[0] == 0;
    plan->grid =
        rapel_grid_part(&plan->grid, first, plan->holds_nothing ? (int64_t[]){1, 1, 1} : n);
    RAPEL_TRY(check_sizes(plan, plan->grid.lambda));
    rapel_backend wanted = RAPEL_BACKEND_AUTO;
    RAPEL_TRY(rapel_wanted_backend(plan, &wanted));
    RAPEL_TRY(
        rapel_use_backend(plan, plan->options.memory == RAPEL_DEVICE ? RAPEL_CUDA : RAPEL_CPU));
    return rapel_separable_compile_empty(&plan->separable, &plan->grid);
}

static rapel_status create(rapel_plan **result, const rapel_description *given) {
    if (!result)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "plan: is NULL; pass the address of a rapel_plan *");
    rapel_plan *plan = *result = NULL;
    rapel_problem problem = {0};
    rapel_block_system system;
    const rapel_float_mode mode = rapel_float_mode_enter(false);
    rapel_status status = read_description(&plan, given, &problem, &system);
    if (status == RAPEL_OK) status = check_sizes(plan, problem.lambda);
    if (status == RAPEL_OK) status = compile_with_progress(plan, &problem, &system);
    rapel_float_mode_leave(mode);
    if (status == RAPEL_OK)
        *result = plan;
    else
        rapel_plan_destroy(plan);
    return status;
}

rapel_status rapel_plan_create_sized(rapel_plan **plan, const rapel_problem *problem,
                                     size_t problem_size, size_t axis_size,
                                     const rapel_options *options, size_t options_size) {
    return create(plan, &(rapel_description){.problem = problem,
                                             .problem_size = problem_size,
                                             .axis_size = axis_size,
                                             .options = options,
                                             .options_size = options_size,
                                             .estimating = false});
}

rapel_status rapel_plan_create_blocks_sized(rapel_plan **plan, const rapel_block_system *system,
                                            size_t system_size, const rapel_options *options,
                                            size_t options_size) {
    if (plan) *plan = NULL;
    if (!system) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "system: is NULL");
    return create(plan, &(rapel_description){.system = system,
                                             .system_size = system_size,
                                             .options = options,
                                             .options_size = options_size});
}

rapel_status rapel_plan_estimate_sized(rapel_plan_info *info, size_t info_size,
                                       const rapel_problem *problem, size_t problem_size,
                                       size_t axis_size, const rapel_options *options,
                                       size_t options_size) {
    rapel_plan *outline = NULL;
    RAPEL_TRY(create(&outline, &(rapel_description){.problem = problem,
                                                    .problem_size = problem_size,
                                                    .axis_size = axis_size,
                                                    .options = options,
                                                    .options_size = options_size,
                                                    .estimating = true}));
    const rapel_status status = rapel_plan_get_info_sized(outline, info, info_size);
    rapel_plan_destroy(outline);
    return status;
}

rapel_status rapel_plan_get_info_sized(const rapel_plan *plan, rapel_plan_info *info,
                                       size_t info_size) {
    if (!plan || !info)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: is NULL", plan ? "info" : "plan");
    pthread_mutex_t *turn = (pthread_mutex_t *)&plan->turn;
    pthread_mutex_lock(turn);
    const rapel_plan_info known = info_of(plan);
    rapel_write_struct(info, info_size, &known, sizeof known);
    pthread_mutex_unlock(turn);
    return RAPEL_OK;
}

rapel_status rapel_require_grid(const rapel_plan *plan) {
    if (plan && plan->has_blocks)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                          "plan: one for a block system serves only rapel_solve");
    return RAPEL_OK;
}

void rapel_plan_destroy(rapel_plan *plan) {
    if (!plan) return;
    if (plan->collective) plan->collective->destroy(plan->distribution);
    rapel_region_destroy(plan->region);
    rapel_release_held_poles(&plan->poles);
    rapel_close_staggered(&plan->staggered);
    rapel_separable_release(&plan->host_inspector);
    rapel_separable_release(&plan->separable);
    pthread_mutex_destroy(&plan->turn);
    rapel_arena_release(&plan->arena);
}

rapel_status rapel_begin_turn(rapel_plan *plan) {
    if (!plan) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "plan: is NULL");
    pthread_mutex_lock(&plan->turn);
    plan->caller_mode = rapel_float_mode_enter(false);
    return RAPEL_OK;
}

rapel_status rapel_end_turn(rapel_plan *plan, rapel_status status) {
    rapel_float_mode_leave(plan->caller_mode);
    pthread_mutex_unlock(&plan->turn);
    return status;
}
