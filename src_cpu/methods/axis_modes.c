#include "methods/axis_modes.h"

#include "grid/basis.h"

rapel_status rapel_axis_shifts(const rapel_grid *grid, int number, double swept_spacing,
                               rapel_arena *scratch, double **shifts) {
    const rapel_grid_axis *axis = &grid->axis[number];
    const bool nested = number == 1 && rapel_grid_is_nested(grid);
    const int64_t sets = nested ? grid->axis[2].line.n : 1;
    double *inner_shifts = NULL;
    if (nested) RAPEL_TRY(rapel_axis_shifts(grid, 2, axis->spacing, scratch, &inner_shifts));
    if (axis->rows)
        RAPEL_TRY(rapel_find_basis(axis, inner_shifts, sets, grid->progress,
                                   1.0 / fmax(1, grid->dims - 1), scratch));
    const double ratio = swept_spacing / axis->spacing;
    RAPEL_NEW(*shifts, scratch, sets * axis->line.n);
    for (int64_t k = 0; k < sets * axis->line.n; k++)
        (*shifts)[k] = ratio * (ratio * (axis->rows ? axis->basis->values[k]
                                                    : rapel_line_eigenvalue(&axis->line, k)));
    return RAPEL_OK;
}

/* Keeps the fastest axis first, and gives the place, 0 or 1, of the one to be transformed. */
static rapel_axis_order order_for_transform(rapel_axis_order memory, int number, int *place) {
    *place = memory.axis[0] == number ? 0 : 1;
    return memory.axis[2] == number ? (rapel_axis_order){{memory.axis[0], number, memory.axis[1]}}
                                    : memory;
}

void rapel_add_axis_transform(rapel_schedule *schedule, const rapel_grid *grid, int number,
                              bool forward) {
    const rapel_grid_axis *axis = &grid->axis[number];
    const bool nested = number == 1 && rapel_grid_is_nested(grid);
    int place = 0;
    const rapel_axis_order order = order_for_transform(
        nested ? (rapel_axis_order){{0, 1, 2}} : rapel_grid_memory_order(grid), number, &place);
    const rapel_view view = rapel_grid_view(grid, RAPEL_ARRAY_U, order);
    if (axis->rows)
        rapel_add_stage(schedule, RAPEL_STAGE_PRODUCT)->product = (rapel_product){
            view, place, forward ? axis->basis->analysis : axis->basis->synthesis, nested};
    else
        rapel_add_stage(schedule, RAPEL_STAGE_TRANSFORM)->transform =
            (rapel_axis_transform){{.view = view}, view, axis->line, place, forward};
}

static rapel_view reordered(rapel_view view, rapel_axis_order order) {
    const rapel_view given = view;
    for (int place = 0; place < 3; place++) {
        view.n[place] = given.n[order.axis[place]];
        view.stride[place] = given.stride[order.axis[place]];
    }
    return view;
}

void rapel_add_transform_between(rapel_schedule *schedule, rapel_view from, rapel_view to,
                                 rapel_line line, int place, bool forward) {
    int axis = 0;
    const rapel_axis_order order = order_for_transform((rapel_axis_order){{0, 1, 2}}, place, &axis);
    rapel_add_stage(schedule, RAPEL_STAGE_TRANSFORM)->transform = (rapel_axis_transform){
        {.view = reordered(from, order)}, reordered(to, order), line, axis, forward};
}

void rapel_add_load(rapel_schedule *schedule, const rapel_grid *grid) {
    if (grid->f_is_in_u) return;
    const rapel_axis_order order = rapel_grid_memory_order(grid);
    rapel_add_stage(schedule, RAPEL_STAGE_LOAD)->load = (rapel_load){
        rapel_grid_source(grid, order), rapel_grid_view(grid, RAPEL_ARRAY_U, order), .gain = 1};
}
