/* Changes to a plan. Each leaves it as it was if it fails. */
#include "api/check.h"
#include "api/plan.h"

#include <string.h>

static rapel_status change_together(rapel_plan *plan, const rapel_grid *grid, bool differs,
                                    rapel_status so_far) {
    RAPEL_TRY(plan->collective->change(plan->distribution, grid, differs, so_far));
    plan->grid = *grid;
    return RAPEL_OK;
}

static rapel_status change_lambda(rapel_plan *plan, double lambda) {
    rapel_grid grid = plan->grid;
    const bool differs = lambda != grid.lambda;
    const rapel_status status =
        differs ? rapel_check_lambda(lambda, plan->options.precision, &grid) : RAPEL_OK;
    if (plan->collective) return change_together(plan, &grid, differs, status);
    if (status != RAPEL_OK || !differs) return status;
    rapel_target *target = &plan->separable.target;
    if (!target->workspace_is_sized)
        target->sized_workspace_bytes = plan->separable.facts.workspace_bytes;
    target->workspace_is_sized = true;
    RAPEL_TRY(plan->region ? rapel_region_set_lambda(plan->region, lambda)
                           : rapel_compile_separable(plan, &grid, NULL));
    plan->grid.lambda = lambda;
    return RAPEL_OK;
}

rapel_status rapel_plan_set_lambda(rapel_plan *plan, double lambda) {
    RAPEL_TRY(rapel_require_grid(plan));
    RAPEL_TRY(rapel_begin_turn(plan));
    return rapel_end_turn(plan, change_lambda(plan, lambda));
}

rapel_status rapel_check_coefficient_pointers(const rapel_plan *plan,
                                              const rapel_coefficients *given) {
    for (int axis = 0; axis < plan->grid.dims; axis++)
        RAPEL_TRY(rapel_check_pointer(plan, given->k_faces[axis], "k_faces"));
    RAPEL_TRY(rapel_check_pointer(plan, given->k, "k"));
    return rapel_check_pointer(plan, given->c, "c");
}

static rapel_status change_coefficients(rapel_plan *plan, const rapel_coefficients *given,
                                        void *stream) {
    if (!plan->grid.has_coefficients)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                          "plan: its problem had neither k nor c; create it with one of them");
    RAPEL_TRY(rapel_check_coefficient_pointers(plan, given));
    return rapel_region_set_coefficients(plan->region, given, stream);
}

rapel_status rapel_plan_set_coefficients(rapel_plan *plan, const void *k, const void *c,
                                         void *stream) {
    RAPEL_TRY(rapel_begin_turn(plan));
    return rapel_end_turn(plan,
                          change_coefficients(plan, &(rapel_coefficients){k, .c = c}, stream));
}

static rapel_status change_faces(rapel_plan *plan, const void *const *k_faces, const void *c,
                                 void *stream) {
    rapel_coefficients given = {.c = c};
    if (!k_faces) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "k_faces: is NULL");
    RAPEL_TRY(rapel_check_faces(k_faces, plan->grid.dims));
    for (int axis = 0; axis < plan->grid.dims; axis++) given.k_faces[axis] = k_faces[axis];
    return change_coefficients(plan, &given, stream);
}

rapel_status rapel_plan_set_face_coefficients(rapel_plan *plan, const void *const k_faces[3],
                                              const void *c, void *stream) {
    RAPEL_TRY(rapel_begin_turn(plan));
    return rapel_end_turn(plan, change_faces(plan, k_faces, c, stream));
}

static rapel_status change_cover(rapel_plan *plan, const uint8_t *mask, const double *level_set,
                                 const char *name) {
    if (!plan->grid.has_mask)
        return RAPEL_FAIL(
            RAPEL_ERROR_UNSUPPORTED,
            "plan: its problem had neither a mask nor a level set; create it with one of them");
    if (!mask && !level_set) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: is NULL", name);
    return rapel_region_set_cover(plan->region, mask, level_set);
}

rapel_status rapel_plan_set_mask(rapel_plan *plan, const uint8_t *mask) {
    RAPEL_TRY(rapel_begin_turn(plan));
    return rapel_end_turn(plan, change_cover(plan, mask, NULL, "mask"));
}

rapel_status rapel_plan_set_level_set(rapel_plan *plan, const double *level_set) {
    RAPEL_TRY(rapel_begin_turn(plan));
    return rapel_end_turn(plan, change_cover(plan, NULL, level_set, "level_set"));
}

/* The plan's grid is already the new one. Nothing of the old programs suits it. */
static rapel_status compile_anew(rapel_plan *plan) {
    if (plan->region) return rapel_region_set_layouts(plan->region, &plan->grid);
    rapel_separable old[2] = {plan->separable, plan->host_inspector};
    rapel_separable *fresh[2] = {&plan->separable, &plan->host_inspector};
    plan->separable.program = plan->host_inspector.program = NULL;
    const rapel_status status = rapel_compile_separable(plan, &plan->grid, NULL);
    for (int i = 0; i < 2; i++) {
        rapel_separable_release(status == RAPEL_OK ? &old[i] : fresh[i]);
        if (status != RAPEL_OK) *fresh[i] = old[i];
    }
    return status;
}

static rapel_status take_layouts(rapel_plan *plan) {
    RAPEL_TRY(rapel_require_grid(plan));
    RAPEL_TRY(rapel_check_fits(plan));
    rapel_held_poles old = plan->poles;
    rapel_status status = rapel_reserve_poles(plan);
    if (status == RAPEL_OK) status = compile_anew(plan);
    rapel_release_held_poles(status == RAPEL_OK ? &old : &plan->poles);
    if (status != RAPEL_OK) plan->poles = old;
    return status;
}

static rapel_status change_layouts(rapel_plan *plan, const rapel_options *wanted) {
    const rapel_grid old = plan->grid;
    rapel_grid grid = old;
    const rapel_status checked = rapel_check_layouts(wanted, &grid);
    const bool differs = grid.batch != old.batch ||
                         memcmp(grid.stride, old.stride, sizeof old.stride) != 0 ||
                         memcmp(grid.batch_stride, old.batch_stride, sizeof old.batch_stride) != 0;
    if (plan->collective) return change_together(plan, &grid, differs, checked);
    if (checked != RAPEL_OK || !differs) return checked;
    const bool was_sized = plan->separable.target.workspace_is_sized;
    plan->grid = grid;
    if (!plan->region) plan->separable.target.workspace_is_sized = false;
    const rapel_status status = take_layouts(plan);
    if (status != RAPEL_OK) plan->grid = old;
    if (status != RAPEL_OK) plan->separable.target.workspace_is_sized = was_sized;
    return status;
}

rapel_status rapel_plan_set_layouts(rapel_plan *plan, int64_t batch, const rapel_layout *f_layout,
                                    const rapel_layout *u_layout) {
    rapel_options wanted = {.batch = batch};
    if (f_layout) wanted.f_layout = *f_layout;
    if (u_layout) wanted.u_layout = *u_layout;
    RAPEL_TRY(rapel_begin_turn(plan));
    return rapel_end_turn(plan, change_layouts(plan, &wanted));
}

rapel_status rapel_plan_steer(rapel_plan *plan, rapel_steering steering) {
    RAPEL_TRY(rapel_begin_turn(plan));
    plan->separable.target.steering = steering;
    return rapel_end_turn(plan, compile_anew(plan));
}

const char *rapel_plan_path(const rapel_plan *plan) {
    return plan->separable.facts.path ? plan->separable.facts.path : "";
}

double rapel_plan_cost(const rapel_plan *plan, const double *costs) {
    const rapel_separable *separable = &plan->separable;
    rapel_target target = separable->target;
    target.costs = costs;
    return rapel_strategy_cost(&plan->grid, &separable->strategy, separable->backend, &target);
}
