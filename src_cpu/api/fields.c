/* The calls that take vector fields: the divergence, the gradient and the projection. */
#include "api/check.h"
#include "api/plan.h"

#include <inttypes.h>
#include <string.h>

#define UNSUPPORTED(...) RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, __VA_ARGS__)

typedef enum { DIVERGENCE, GRADIENT, PROJECTION } purpose;

typedef struct {
    purpose kind;
    const void *scalar;
    const rapel_vector_field *v, *out;
    rapel_gradient_kind gradient;
    const rapel_solve_args *args;
    size_t args_size;
} request;

/* The scalar field, the three components that are read, the three that are written, and the data.
 */
enum {
    SCALAR,
    READ,
    WRITTEN = READ + 3,
    DATA = WRITTEN + 3,
    MOST_OPERANDS = DATA + RAPEL_MOST_DATA
};

static const char *const read_names[] = {"v[0]", "v[1]", "v[2]"};
static const char *const written_names[][3] = {
    [GRADIENT] = {"gradient[0]", "gradient[1]", "gradient[2]"},
    [PROJECTION] = {"projected[0]", "projected[1]", "projected[2]"}};
static const char *const scalar_names[] = {
    [DIVERGENCE] = "f", [GRADIENT] = "u", [PROJECTION] = "phi"};

static rapel_status check_support(const rapel_plan *plan, const request *given) {
    const rapel_grid *grid = &plan->grid;
    const rapel_staggered *staggered = &plan->staggered;
    RAPEL_TRY(rapel_require_grid(plan));
    RAPEL_CHECK_ENUM(given->gradient, RAPEL_FLUX, "", "kind");
    if (plan->collective) return UNSUPPORTED("plan: staggered fields are not available over MPI");
    if (grid->stencil != RAPEL_STENCIL_AUTO)
        return UNSUPPORTED("plan: staggered fields need order 2");
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
        if (rapel_grid_joins_pole(grid, side / 2, side % 2) ||
            grid->axis[side / 2].pole_held_by[side % 2] > 0)
            return UNSUPPORTED(
                "axis[%d]: has nodes on a pole, where the gradient has no components along "
                "the axes; use cells",
                side / 2);
    if (given->kind == GRADIENT) return RAPEL_OK;
    if (staggered->has_nodes)
        return UNSUPPORTED("plan: a divergence needs cells on every axis, and not nodes");
    if (staggered->unconservative_axis >= 0)
        return UNSUPPORTED("axis[%d]: with a or b, its term is not a divergence",
                           staggered->unconservative_axis);
    if (given->kind == DIVERGENCE) return rapel_check_f_is_writable(grid);
    if (grid->is_free) return UNSUPPORTED("boundary: a projection takes no RAPEL_FREE sides");
    if (grid->lambda != 0 || staggered->has_axis_c ||
        (plan->region && rapel_region_has_c(plan->region)))
        return UNSUPPORTED(
            "lambda: it and c must be zero, or a projection would leave a divergence");
    if (!rapel_has_equal_layouts(grid))
        return RAPEL_FAIL(
            RAPEL_ERROR_ARGUMENT,
            "phi: holds the divergence first, which needs u_layout to equal f_layout");
    return RAPEL_OK;
}

static rapel_status read_field(const rapel_plan *plan, const request *given, rapel_axis_order order,
                               bool is_written, rapel_operand *operands) {
    const rapel_vector_field *field = is_written ? given->out : given->v;
    const char *const *names = is_written ? written_names[given->kind] : read_names;
    if (!field)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%.*s: is NULL", (int)strcspn(*names, "["), *names);
    for (int place = 0; place < 3; place++) {
        const int axis = order.axis[place];
        if (axis >= plan->grid.dims || (!field->component[axis] && given->kind == GRADIENT))
            continue;
        if (!field->component[axis])
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: is NULL", names[axis]);
        operands[place] = (rapel_operand){names[axis], {field->component[axis]}};
        RAPEL_TRY(rapel_check_pointer(plan, field->component[axis], names[axis]));
        RAPEL_TRY(rapel_check_component(&plan->grid, order,
                                        given->gradient == RAPEL_AT_POINTS ? RAPEL_NO_FACES : axis,
                                        &field->layout[axis], is_written, &operands[place]));
    }
    return RAPEL_OK;
}

static rapel_status check_overlaps(const rapel_operand *operands, int count, bool writes_scalar,
                                   rapel_precision precision) {
    for (int written = writes_scalar ? SCALAR : WRITTEN; written < DATA;
         written = written == SCALAR ? WRITTEN : written + 1)
        for (int other = 0; other < count; other++) {
            const rapel_operand *one = &operands[written];
            const bool in_place =
                written - other == WRITTEN - READ &&
                memcmp(&one->array, &operands[other].array, sizeof one->array) == 0;
            if (other != written && !in_place &&
                rapel_operands_meet(one, &operands[other], precision))
                return RAPEL_FAIL(
                    RAPEL_ERROR_ARGUMENT,
                    "%s: overlaps %s; only a projected field may be its v, and then exactly",
                    one->name, operands[other].name);
        }
    return RAPEL_OK;
}

static rapel_status read_request(const rapel_plan *plan, const request *given, rapel_call *call,
                                 rapel_field_call *fields) {
    const rapel_grid *grid = &plan->grid;
    const char *name = scalar_names[given->kind];
    rapel_operand operands[MOST_OPERANDS] = {0};
    RAPEL_TRY(check_support(plan, given));
    RAPEL_TRY(
        rapel_read_args(plan, given->args, given->args_size, given->kind == PROJECTION, call));
    if (!given->scalar) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: is NULL", name);
    RAPEL_TRY(rapel_check_pointer(plan, given->scalar, name));
    *fields = (rapel_field_call){
        &plan->staggered, .order = rapel_grid_memory_order(grid), .members = grid->batch,
        .at_points = given->gradient == RAPEL_AT_POINTS, .times_k = given->gradient == RAPEL_FLUX};
    fields->domain = plan->region
                         ? rapel_region_callers_domain(plan->region, &fields->order)
                         : rapel_domain_shape(grid, fields->order, plan->options.precision);
    operands[SCALAR] = rapel_operand_of(grid, fields->order,
                                        given->kind == DIVERGENCE ? RAPEL_ARRAY_F : RAPEL_ARRAY_U,
                                        given->scalar, name);
    if (given->kind != GRADIENT)
        RAPEL_TRY(read_field(plan, given, fields->order, false, operands + READ));
    if (given->kind != DIVERGENCE)
        RAPEL_TRY(read_field(plan, given, fields->order, true, operands + WRITTEN));
    RAPEL_TRY(check_overlaps(operands, DATA + rapel_list_data(grid, call, operands + DATA),
                             given->kind != GRADIENT, plan->options.precision));
    fields->scalar = fields->held.fixed = operands[SCALAR].array;
    fields->held.data = rapel_packed_array(grid, fields->order, RAPEL_NO_FACES);
    fields->held.data.data = (void *)call->level_set_data;
    for (int place = 0; place < 3; place++) {
        fields->v[place] = operands[READ + place].array;
        fields->out[place] = operands[WRITTEN + place].array;
    }
    memcpy(fields->boundary, call->arrays.boundary, sizeof fields->boundary);
    return RAPEL_OK;
}

/* A region knows which faces are read, and checks them itself. */
static rapel_status check_finite(const rapel_plan *plan, const rapel_call *call,
                                 const rapel_field_call *fields) {
    const rapel_separable *inspector = rapel_inspector_of(plan);
    const int *axes = fields->order.axis;
    for (int64_t turn = 0; turn < 3 * fields->members && !plan->region; turn++) {
        const rapel_strided *v = &fields->v[turn % 3];
        rapel_view view = {.origin = turn / 3 * v->member_stride};
        int64_t found = -1;
        int64_t at[3];
        for (int place = 0; place < 3; place++) {
            view.n[place] = rapel_grid_values_along(&plan->grid, axes[place], axes[turn % 3]);
            view.stride[place] = v->stride[place];
        }
        if (v->data)
            RAPEL_TRY(inspector->backend->find_not_finite(inspector->program, &view, v->data, call,
                                                          &found));
        if (found < 0) continue;
        for (int place = 0; place < 3; found /= view.n[place++])
            at[axes[place]] = found % view.n[place];
        return RAPEL_FAIL(RAPEL_ERROR_NOT_FINITE,
                          "%s: NaN or infinity at (%" PRId64 ", %" PRId64 ", %" PRId64
                          ") of batch member %" PRId64,
                          read_names[axes[turn % 3]], at[0], at[1], at[2], turn / 3);
    }
    return rapel_check_finite_data(plan, call);
}

static bool solve_runs_passes(const rapel_plan *plan, const rapel_field_call *fields) {
    const rapel_separable *separable = &plan->separable;
    return !plan->region && separable->facts.takes_layer_passes &&
           separable->strategy.order.axis[2] == fields->order.axis[2];
}

/* A region forms the divergence in its own vectors, since phi may hold its guess, and must stay as
 * it is if the iteration fails. */
static rapel_status project(rapel_plan *plan, rapel_call call, const rapel_field_call *fields) {
    const rapel_velocity velocity = {rapel_divergence_of(fields), plan->staggered.executor};
    const rapel_staggered *staggered = &plan->staggered;
    rapel_layer_passes passes;
    rapel_plan_divergence(fields, &passes.before);
    rapel_plan_gradient(fields, &passes.after);
    call.arrays.array[RAPEL_ARRAY_F] = call.arrays.array[RAPEL_ARRAY_U] = fields->scalar.data;
    call.velocity = plan->region ? &velocity : NULL;
    call.around = solve_runs_passes(plan, fields) ? &passes : NULL;
    if (plan->options.check_finite) RAPEL_TRY(check_finite(plan, &call, fields));
    if (!call.velocity && !call.around)
        RAPEL_TRY(rapel_run_field_passes(staggered, &passes.before, call.stream));
    RAPEL_TRY(rapel_run_solve(plan, &call));
    return call.around ? RAPEL_OK : rapel_run_field_passes(staggered, &passes.after, call.stream);
}

static rapel_status perform(rapel_plan *plan, const request *given) {
    rapel_call call;
    rapel_field_call fields;
    rapel_box_passes passes;
    RAPEL_TRY(read_request(plan, given, &call, &fields));
    if (given->kind == PROJECTION) return project(plan, call, &fields);
    (given->kind == DIVERGENCE ? rapel_plan_divergence : rapel_plan_gradient)(&fields, &passes);
    return rapel_run_field_passes(&plan->staggered, &passes, call.stream);
}

static rapel_status take_turn(rapel_plan *plan, const request *given) {
    RAPEL_TRY(rapel_begin_turn(plan));
    return rapel_end_turn(plan, perform(plan, given));
}

rapel_status rapel_divergence_sized(rapel_plan *plan, const rapel_vector_field *v, void *f,
                                    const rapel_solve_args *args, size_t args_size) {
    return take_turn(plan, &(request){DIVERGENCE, f, v, NULL, RAPEL_ON_FACES, args, args_size});
}

rapel_status rapel_gradient_sized(rapel_plan *plan, const void *u,
                                  const rapel_vector_field *gradient, rapel_gradient_kind kind,
                                  const rapel_solve_args *args, size_t args_size) {
    return take_turn(plan, &(request){GRADIENT, u, NULL, gradient, kind, args, args_size});
}

rapel_status rapel_project_sized(rapel_plan *plan, const rapel_vector_field *v,
                                 const rapel_vector_field *projected, void *phi,
                                 const rapel_solve_args *args, size_t args_size) {
    return take_turn(plan, &(request){PROJECTION, phi, v, projected, RAPEL_FLUX, args, args_size});
}
