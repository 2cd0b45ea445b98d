#include "grid/grid.h"

#include "grid/general_axis.h"

static rapel_end end_of(const rapel_axis *axis, int side) {
    const bool nodes = axis->centering == RAPEL_NODES;
    if (axis->boundary[side] == RAPEL_DIRICHLET)
        return nodes ? RAPEL_END_DIRICHLET_NODE : RAPEL_END_DIRICHLET_FACE;
    if (axis->boundary[side] == RAPEL_PERIODIC) return RAPEL_END_PERIODIC;
    /* Every other side keeps its last point as an unknown, as Neumann's does. */
    return nodes ? RAPEL_END_NEUMANN_NODE : RAPEL_END_NEUMANN_FACE;
}

/* The known part of the flux through the wall, over the last unknown's volume, moved to the right.
 */
static double boundary_weight(const rapel_grid_axis *axis, int side) {
    const double h = axis->spacing;
    switch (axis->line.end[side]) {
    case RAPEL_END_DIRICHLET_NODE:
        return -1 / (h * h * rapel_line_weight(&axis->line, side == 0 ? 0 : axis->line.n - 1));
    case RAPEL_END_DIRICHLET_FACE: return -2 / (h * h);
    case RAPEL_END_NEUMANN_FACE: return -1 / h;
    case RAPEL_END_NEUMANN_NODE: return -2 / h;
    default: return 0;
    }
}

rapel_grid_axis rapel_grid_axis_of(const rapel_axis *axis) {
    rapel_grid_axis result = {.points = axis->n, .line.end = {end_of(axis, 0), end_of(axis, 1)}};
    result.first = result.line.end[0] == RAPEL_END_DIRICHLET_NODE;
    result.line.n = axis->n - result.first - (result.line.end[1] == RAPEL_END_DIRICHLET_NODE);
    const double length = axis->coordinates
                              ? rapel_face_position(axis, axis->n) - rapel_face_position(axis, 0)
                              : axis->hi - axis->lo;
    result.spacing = length / ((double)rapel_line_half_steps(&result.line) / 2);
    for (int side = 0; side < 2; side++) result.data_weight[side] = boundary_weight(&result, side);
    return result;
}

rapel_grid rapel_grid_part(const rapel_grid *grid, const int64_t first[3], const int64_t n[3]) {
    rapel_grid part = *grid;
    for (int number = 0; number < 3; number++) {
        rapel_grid_axis *axis = &part.axis[number];
        const int64_t start = rapel_max(first[number], axis->first);
        const int64_t end = rapel_min(first[number] + n[number], axis->first + axis->line.n);
        axis->elsewhere = axis->line.n - rapel_max(end - start, 0);
        axis->is_cut[0] = first[number] > 0;
        axis->is_cut[1] = first[number] + n[number] < axis->points;
        axis->first = start - first[number];
        axis->points = n[number];
    }
    return part;
}

rapel_grid rapel_grid_in_unit(const rapel_grid *grid, int unit, bool scales_data) {
    rapel_grid scaled = *grid;
    scaled.unit += unit;
    scaled.lambda = scalbn(grid->lambda, 2 * unit);
    for (rapel_grid_axis *axis = scaled.axis; axis < scaled.axis + 3; axis++) {
        axis->spacing = scalbn(axis->spacing, -unit);
        for (int side = 0; side < 2 && scales_data; side++)
            axis->data_weight[side] = scalbn(axis->data_weight[side], 2 * unit);
    }
    return scaled;
}

void rapel_grid_drop_data(rapel_grid *grid) {
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++) {
        grid->axis[data / 2].data_weight[data % 2] = 0;
        grid->data_scales[data] = NULL;
    }
}

int64_t rapel_grid_points(const rapel_grid *grid) {
    return rapel_size_times(rapel_size_times(grid->axis[0].points, grid->axis[1].points),
                            grid->axis[2].points);
}

int64_t rapel_grid_unknowns(const rapel_grid *grid) {
    return grid->axis[0].line.n * grid->axis[1].line.n * grid->axis[2].line.n;
}

int64_t rapel_grid_side_points(const rapel_grid *grid, int axis) {
    return grid->axis[(axis + 1) % 3].points * grid->axis[(axis + 2) % 3].points;
}

bool rapel_grid_is_singular(const rapel_grid *grid) {
    for (int axis = 0; axis < 3; axis++)
        if (rapel_line_dirichlet_ends(&grid->axis[axis].line) > 0 || grid->axis[axis].has_excess)
            return false;
    return grid->lambda == 0 && !grid->is_free;
}

bool rapel_grid_has_general_axis(const rapel_grid *grid) {
    return grid->axis[0].rows || grid->axis[1].rows || grid->axis[2].rows;
}

bool rapel_grid_may_be_indefinite(const rapel_grid *grid) {
    return grid->lambda > 0 ||
           grid->axis[0].least_excess + grid->axis[1].least_excess + grid->axis[2].least_excess < 0;
}

bool rapel_grid_scales_data(const rapel_grid *grid) {
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++)
        if (grid->data_scales[data]) return true;
    return false;
}

bool rapel_grid_is_plain(const rapel_grid *grid) {
    return !rapel_grid_has_general_axis(grid) && grid->stencil == RAPEL_STENCIL_AUTO &&
           !grid->is_free;
}

bool rapel_grid_is_angle(const rapel_grid *grid, int axis) {
    if (axis == 0 || axis >= grid->dims || grid->geometry == RAPEL_CARTESIAN ||
        grid->geometry == RAPEL_AXISYMMETRIC)
        return false;
    return axis == 1 || grid->geometry == RAPEL_SPHERICAL;
}

bool rapel_grid_joins_pole(const rapel_grid *grid, int axis, int side) {
    return grid->axis[axis].has_pole_node[side] && rapel_grid_is_angle(grid, axis + 1);
}

bool rapel_grid_is_nested(const rapel_grid *grid) {
    return rapel_grid_is_angle(grid, 2);
}

rapel_family rapel_grid_family(const rapel_grid_axis *axis) {
    const int64_t n = axis->line.n;
    if (!axis->rows) return rapel_family_of_line(&axis->line);
    return (rapel_family){.n = n,
                          .periodic = rapel_line_is_periodic(&axis->line),
                          .first = axis->rows[0],
                          .inner = axis->rows[n / 2],
                          .last = axis->rows[n - 1],
                          .rows = axis->rows,
                          .has_excess = axis->has_excess,
                          .least_excess = axis->least_excess};
}

static int64_t memory_rank(const rapel_grid *grid, int axis) {
    return grid->axis[axis].line.n > 1 ? rapel_abs(grid->stride[RAPEL_ARRAY_U][axis]) : INT64_MAX;
}

rapel_axis_order rapel_grid_memory_order(const rapel_grid *grid) {
    rapel_axis_order order;
    for (int axis = 0; axis < 3; axis++) {
        int place = axis;
        for (; place > 0 && memory_rank(grid, order.axis[place - 1]) > memory_rank(grid, axis);
             place--)
            order.axis[place] = order.axis[place - 1];
        order.axis[place] = axis;
    }
    return order;
}

/* Ranges of indices, in the caller's axes. */
typedef struct {
    int64_t first[3], n[3];
} index_space;

static index_space unknowns_of(const rapel_grid *grid) {
    index_space unknowns;
    for (int axis = 0; axis < 3; axis++) {
        unknowns.first[axis] = grid->axis[axis].first;
        unknowns.n[axis] = grid->axis[axis].line.n - grid->axis[axis].elsewhere;
    }
    return unknowns;
}

static rapel_view view_of(const index_space *part, const int64_t stride[3], rapel_array_id array,
                          rapel_axis_order order) {
    rapel_view view = {.array = array};
    for (int place = 0; place < 3; place++) {
        const int axis = order.axis[place];
        view.origin += part->first[axis] * stride[axis];
        view.n[place] = part->n[axis];
        view.stride[place] = stride[axis];
    }
    return view;
}

static rapel_face face_of(const rapel_grid *grid, const index_space *part, rapel_axis_order order,
                          int data, double weight) {
    int64_t stride[3] = {0};
    int64_t packed = 1;
    for (int axis = 0; axis < 3; axis++) {
        if (axis == data / 2) continue;
        stride[axis] = packed;
        packed *= grid->axis[axis].points;
    }
    const rapel_view view = view_of(part, stride, RAPEL_ARRAY_F, order);
    return (rapel_face){.data = data,
                        .weight = weight,
                        .origin = view.origin,
                        .stride = {view.stride[0], view.stride[1], view.stride[2]},
                        .scales = grid->data_scales[data],
                        .scale_count = packed};
}

rapel_view rapel_grid_view(const rapel_grid *grid, rapel_array_id array, rapel_axis_order order) {
    const index_space unknowns = unknowns_of(grid);
    if (grid->f_is_in_u) array = RAPEL_ARRAY_U;
    return view_of(&unknowns, grid->stride[array], array, order);
}

rapel_source rapel_grid_source(const rapel_grid *grid, rapel_axis_order order) {
    const index_space unknowns = unknowns_of(grid);
    rapel_source source = {.view = rapel_grid_view(grid, RAPEL_ARRAY_F, order)};
    for (int place = 0; place < 3; place++) {
        const int axis = order.axis[place];
        for (int side = 0; side < 2; side++)
            source.face[place][side] =
                face_of(grid, &unknowns, order, 2 * axis + side,
                        grid->axis[axis].is_cut[side] ? 0 : grid->axis[axis].data_weight[side]);
    }
    return source;
}

rapel_walls rapel_grid_walls(const rapel_grid *grid, rapel_array_id array) {
    const rapel_axis_order order = rapel_grid_memory_order(grid);
    rapel_walls walls = {0};
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++) {
        const int axis = data / 2;
        if (grid->axis[axis].line.end[data % 2] != RAPEL_END_DIRICHLET_NODE ||
            grid->axis[axis].is_cut[data % 2])
            continue;
        /* Where two walls meet, the nodes belong to the higher axis. */
        index_space wall = unknowns_of(grid);
        for (int lower = 0; lower < axis; lower++) {
            wall.first[lower] = 0;
            wall.n[lower] = grid->axis[lower].points;
        }
        wall.first[axis] = data % 2 == 0 ? 0 : grid->axis[axis].points - 1;
        wall.n[axis] = 1;
        walls.view[walls.count] = view_of(&wall, grid->stride[array], array, order);
        walls.face[walls.count] = face_of(grid, &wall, order, data, 1);
        if (rapel_view_points(&walls.view[walls.count]) > 0) walls.count++;
    }
    return walls;
}

rapel_member_strides rapel_grid_member_strides(const rapel_grid *grid) {
    rapel_member_strides strides = {.array = {grid->batch_stride[0], grid->batch_stride[1]}};
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++)
        strides.boundary[data] = rapel_grid_side_points(grid, data / 2);
    return strides;
}

double rapel_grid_extent(const rapel_grid *grid) {
    double longest = 0;
    for (int number = 0; number < grid->dims; number++) {
        const rapel_grid_axis *axis = &grid->axis[number];
        if (!rapel_grid_is_angle(grid, number))
            longest = fmax(longest, axis->spacing * (double)rapel_line_half_steps(&axis->line) / 2);
    }
    return longest;
}

const char *rapel_side_name(int data) {
    static const char *const names[RAPEL_SIDE_COUNT] = {"boundary[0][0]", "boundary[0][1]",
                                                        "boundary[1][0]", "boundary[1][1]",
                                                        "boundary[2][0]", "boundary[2][1]"};
    return names[data];
}
