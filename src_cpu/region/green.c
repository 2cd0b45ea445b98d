/* Between uniform walls the response is a sum of mirror images of one function, which is the
 * response to a source on a Neumann node in a corner. That takes one solve in place of one for
 * each point of a border: at 1024^2, milliseconds in place of seconds. */
#include "region/green.h"

#include "grid/packing.h"

static double extent_of(const rapel_grid_axis *axis) {
    return axis->spacing * (double)rapel_line_half_steps(&axis->line) / 2;
}

/* The corner's problem has modes that the box lacks, and that cancel between images. They must
 * not be large: neither near a resonance, nor running far along a thin box. */
bool rapel_green_has_images(const rapel_grid *grid) {
    double shortest_held = INFINITY;
    for (int axis = 0; axis < grid->dims; axis++)
        if (rapel_line_dirichlet_ends(&grid->axis[axis].line) > 0)
            shortest_held = fmin(shortest_held, extent_of(&grid->axis[axis]));
    return rapel_grid_is_plain(grid) && grid->lambda <= 0 &&
           rapel_grid_extent(grid) <= 100 * shortest_held;
}

static rapel_grid corner_grid(const rapel_grid *grid) {
    rapel_grid corner = *grid;
    for (int number = 0; number < grid->dims; number++) {
        const rapel_line *line = &grid->axis[number].line;
        if (rapel_line_is_periodic(line)) continue;
        const bool mixed = rapel_line_dirichlet_ends(line) == 1;
        corner.axis[number] = rapel_grid_axis_of(
            &(rapel_axis){.n = rapel_line_half_steps(line) / 2 + 1,
                          .hi = extent_of(&grid->axis[number]),
                          .centering = RAPEL_NODES,
                          .boundary = {RAPEL_NEUMANN, mixed ? RAPEL_DIRICHLET : RAPEL_NEUMANN}});
    }
    return rapel_grid_packed(&corner, 1);
}

static bool has_dirichlet_ends(const rapel_grid *grid, int count) {
    bool found = false;
    for (int axis = 0; axis < 3; axis++)
        found = found || rapel_line_dirichlet_ends(&grid->axis[axis].line) == count;
    return found;
}

static void solve(const rapel_green *green) {
    green->separable.backend->solve(
        green->separable.program, &(rapel_call){.arrays.array = {green->source, green->response}});
}

static rapel_status prepare_images(rapel_green *green, const rapel_grid *grid,
                                   rapel_arena *scratch) {
    const rapel_axis_order order = rapel_grid_memory_order(grid);
    rapel_grid corner = corner_grid(grid);
    const int64_t points = rapel_grid_points(&corner);
    /* A constant cancels too, and a small lambda would make it huge. */
    const bool drops_constant = has_dirichlet_ends(grid, 2) && !has_dirichlet_ends(grid, 1);
    if (drops_constant && -grid->lambda * pow(rapel_grid_extent(grid), 2) < DBL_EPSILON)
        corner.lambda = 0;
    RAPEL_TRY(rapel_separable_compile(&green->separable, &corner, NULL));
    RAPEL_NEW(green->source, scratch, points);
    green->response = green->source;
    double mean = 1;
    for (int place = 0; place < 3; place++) {
        const rapel_line *line = &grid->axis[order.axis[place]].line;
        green->line[place] = *line;
        green->stride[place] = corner.stride[RAPEL_ARRAY_U][order.axis[place]];
        mean /= (double)(rapel_line_is_periodic(line) ? line->n : rapel_line_half_steps(line));
    }
    for (int64_t i = 0; i < points && drops_constant && corner.lambda != 0; i++)
        green->source[i] = -mean;
    green->source[0] += 1;
    solve(green);
    return RAPEL_OK;
}

rapel_status rapel_green_prepare(rapel_green *green, const rapel_grid *grid,
                                 const rapel_domain *domain, const rapel_target *target,
                                 rapel_arena *scratch) {
    static const rapel_options automatic = {0};
    *green = (rapel_green){
        domain,
        {&rapel_cpu_backend, {.isa = target->isa, .threads = target->threads}, &automatic},
        .by_images = rapel_green_has_images(grid)};
    if (green->by_images) return prepare_images(green, grid, scratch);
    RAPEL_NEW(green->source, scratch, rapel_grid_points(grid));
    RAPEL_NEW(green->response, scratch, rapel_grid_points(grid));
    return rapel_separable_compile(&green->separable, grid, NULL);
}

void rapel_green_release(rapel_green *green) {
    rapel_separable_release(&green->separable);
}

void rapel_green_move(rapel_green *green, const rapel_point *source) {
    green->from = *source;
    if (green->by_images) return;
    green->source[source->number] = 1;
    solve(green);
    green->source[source->number] = 0;
}

double rapel_green_at(const rapel_green *green, const rapel_point *point) {
    if (!green->by_images) return green->response[point->number];
    int64_t places[8] = {0};
    double weights[8] = {rapel_point_volume(green->domain, &green->from)};
    int count = 1;
    for (int axis = 0; axis < 3; axis++) {
        const rapel_line *line = &green->line[axis];
        const int64_t i = point->at[axis];
        const int64_t j = green->from.at[axis];
        if (!rapel_line_is_periodic(line)) {
            const int64_t length = rapel_line_half_steps(line) / 2;
            const int64_t mirrored = i + j + green->domain->axis[axis].cells;
            const bool far = mirrored > length;
            const double sign = rapel_end_is_dirichlet(line->end[far]) ? -1 : 1;
            for (int image = 0; image < count; image++) {
                places[count + image] =
                    places[image] + (far ? 2 * length - mirrored : mirrored) * green->stride[axis];
                weights[count + image] = sign * weights[image];
            }
        }
        for (int image = 0; image < count; image++)
            places[image] += rapel_abs(i - j) * green->stride[axis];
        if (!rapel_line_is_periodic(line)) count *= 2;
    }
    double sum = 0;
    for (int image = 0; image < count; image++)
        sum += weights[image] * green->response[places[image]];
    return sum;
}
