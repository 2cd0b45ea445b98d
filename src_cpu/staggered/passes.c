/* Divides a divergence or a gradient between the operations on whole rows, which vectorise, and the
 * general ones, which take the rest: walls, regions, a stretched axis 0, and other strides. */
#include "staggered/staggered.h"

static rapel_staggering metric_of(const rapel_field_call *call) {
    rapel_staggering metric;
    for (int place = 0; place < 3; place++)
        metric.axis[place] = call->staggered->metric.axis[call->order.axis[place]];
    return metric;
}

static rapel_index_box all_points(const rapel_domain *domain) {
    return (rapel_index_box){.n = {domain->axis[0].n, domain->axis[1].n, domain->axis[2].n},
                             .leap = {1, 1, 1}};
}

static bool has_unit_stride(const rapel_strided *array) {
    return !array->data || array->stride[0] == 1;
}

/* Whether a component's weights are the same along a row. */
static bool is_uniform(const rapel_field_call *call, int axis) {
    const bool is_stretched = call->staggered->metric.axis[call->order.axis[0]].tables != NULL;
    return !call->domain.kinds &&
           !(is_stretched && (axis == 0 || call->domain.axis[axis].divided[0])) &&
           has_unit_stride(&call->scalar) && has_unit_stride(&call->v[axis]) &&
           has_unit_stride(&call->out[axis]);
}

static void add_pass(const rapel_field_call *call, rapel_operation op, const rapel_index_box *box,
                     rapel_box_passes *list) {
    rapel_pass *pass = &list->passes[list->count];
    *pass = (rapel_pass){op, .group.members = call->members, .domain = call->domain};
    rapel_take_rows_of(pass, box);
    list->count += pass->segments > 0;
}

rapel_divergence_args rapel_divergence_of(const rapel_field_call *call) {
    return (rapel_divergence_args){all_points(&call->domain),
                                   metric_of(call),
                                   call->scalar,
                                   {call->v[0], call->v[1], call->v[2]},
                                   .factor = 1};
}

/* The last cell of a periodic row has its upper face at the other end, and is a row of its own. */
void rapel_plan_divergence(const rapel_field_call *call, rapel_box_passes *list) {
    rapel_operation op = {RAPEL_KIND(divergence), .divergence = rapel_divergence_of(call)};
    rapel_index_box *box = &op.divergence.box;
    const bool by_rows =
        is_uniform(call, 0) && is_uniform(call, 1) && is_uniform(call, 2) && call->v[0].data;
    const bool has_seam = by_rows && call->domain.axis[0].periodic;
    list->count = 0;
    if (by_rows) op.kind = RAPEL_KIND(row_divergence);
    for (int axis = 1; axis < 3 && by_rows; axis++)
        if (!call->v[axis].data) op.divergence.v[axis] = call->v[0];
    box->n[0] -= has_seam;
    add_pass(call, op, box, list);
    box->first[0] = box->n[0];
    box->n[0] = has_seam;
    add_pass(call, op, box, list);
}

/* A projection in place leaves the velocity on walls that have no flux of phi. */
static bool leaves_walls(const rapel_gradient_args *args) {
    const rapel_side_gradient *sides = args->metric.axis[args->axis].side;
    return args->from.data == args->to.data && sides[0].own == 0 && sides[1].own == 0 &&
           !args->boundary[0] && !args->boundary[1];
}

static void plan_component(const rapel_field_call *call, int axis, rapel_box_passes *list) {
    const rapel_domain_axis *along = &call->domain.axis[axis];
    const void *const *boundary = call->boundary + 2 * call->order.axis[axis];
    rapel_operation ends = RAPEL_OPERATION(
        gradient, all_points(&call->domain), metric_of(call), axis, call->at_points, call->times_k,
        call->out[axis], call->v[axis], call->scalar, call->held, {boundary[0], boundary[1]});
    rapel_index_box *box = &ends.gradient.box;
    const int64_t count = box->n[axis] += !call->at_points && !along->periodic;
    const int64_t end_count = call->at_points || !along->periodic ? 2 : 1;
    if (is_uniform(call, axis) && count > end_count) {
        rapel_operation rows = ends;
        rows.kind = call->v[axis].data ? RAPEL_KIND(row_correction) : RAPEL_KIND(row_gradient);
        rows.gradient.box.first[axis] = 1;
        rows.gradient.box.n[axis] -= end_count;
        add_pass(call, rows, &rows.gradient.box, list);
        if (!along->periodic && leaves_walls(&ends.gradient)) return;
        if (end_count == 1) ends.kind = rows.kind;
        box->n[axis] = end_count;
        box->leap[axis] = count - 1;
    }
    add_pass(call, ends, box, list);
}

void rapel_plan_gradient(const rapel_field_call *call, rapel_box_passes *list) {
    list->count = 0;
    for (int axis = 0; axis < 3; axis++)
        if (call->out[axis].data) plan_component(call, axis, list);
}

rapel_status rapel_run_field_passes(const rapel_staggered *staggered, const rapel_box_passes *list,
                                    void *stream) {
    rapel_status status = staggered->table->begin(staggered->executor, stream);
    RAPEL_TRY(status);
    for (int i = 0; i < list->count && status == RAPEL_OK; i++)
        status = staggered->table->run(staggered->executor, &list->passes[i]);
    const rapel_status ended = staggered->table->end(staggered->executor, false);
    return status != RAPEL_OK ? status : ended;
}
