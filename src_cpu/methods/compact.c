/* Compact stencils of order 4 and 6: nine points in 2-D and 27 in 3-D.
 *
 * The equation turns the higher derivatives in a second difference's error into mixed differences
 * of u and derivatives of f. The operator is then a polynomial in the axes' second differences,
 * with the same modes, so it is solved as fast as order 2 once the right-hand side has been
 * corrected.
 */
#include "methods/methods.h"
#include "methods/rhs_stencil.h"

static double square(double x) {
    return x * x;
}

static rapel_sample with_derivative(rapel_sample sample, int axis, int derivative) {
    sample.derivative[axis] = derivative;
    return sample;
}

/* weight times u_nn at a Dirichlet wall, or u_nnn at a Neumann one, as the equation gives them. */
static void add_normal_curvature(rapel_stencil_writer *writer, rapel_sample data, bool neumann,
                                 double weight) {
    const rapel_grid *grid = writer->grid;
    const int axis = data.source / 2;
    rapel_sample f = data;
    f.source = RAPEL_ENTRY_OF_F;
    const double outward = (data.source % 2 == 0 ? -1 : 1) / grid->axis[axis].spacing;
    rapel_add_sample(writer, with_derivative(f, axis, neumann),
                     neumann ? weight * outward : weight);
    rapel_add_sample(writer, data, -weight * grid->lambda);
    for (int other = 0; other < grid->dims; other++)
        if (other != axis)
            rapel_add_sample(writer, with_derivative(data, other, 2),
                             -weight / square(grid->axis[other].spacing));
}

/* The part of u at a point that the modes do not hold: all of it on a Dirichlet node, and beyond
 * another wall its difference from the mirror image. */
static void add_known_u(rapel_stencil_writer *writer, rapel_sample at, double weight) {
    const rapel_grid *grid = writer->grid;
    for (int data = 2 * grid->dims - 1; data >= 0; data--) {
        const rapel_grid_axis *axis = &grid->axis[data / 2];
        at.source = data;
        if (axis->line.end[data % 2] == RAPEL_END_DIRICHLET_NODE &&
            at.position[data / 2] == (double)(data % 2 * (axis->points - 1))) {
            rapel_add_sample(writer, at, weight);
            return;
        }
    }
    for (int number = 0; number < grid->dims; number++) {
        const rapel_grid_axis *axis = &grid->axis[number];
        const double x = at.position[number];
        if (rapel_line_is_periodic(&axis->line) || (x >= 0 && x < (double)axis->points)) continue;
        const rapel_end end = axis->line.end[x > 0];
        const bool neumann = !rapel_end_is_dirichlet(end);
        const double steps = end == RAPEL_END_NEUMANN_NODE ? 1 : 0.5;
        const double distance = steps * axis->spacing;
        at.source = 2 * number + (x > 0);
        at.position[number] += x > 0 ? -steps : steps;
        rapel_add_sample(writer, at, weight * (neumann ? 2 * distance : 2));
        add_normal_curvature(writer, at, neumann,
                             weight * square(distance) * (neumann ? distance / 3 : 1));
        at.position[number] += x > 0 ? -steps : steps;
        add_known_u(writer, at, neumann ? weight : -weight);
        return;
    }
}

/* weight times the undivided second differences of f along each listed axis in turn. */
static void add_differences(rapel_stencil_writer *writer, rapel_sample f, const int *axes,
                            int count, double weight) {
    if (count == 0) rapel_add_sample(writer, f, weight);
    for (int step = -1; step <= 1 && count > 0 && weight != 0; step++) {
        rapel_sample moved = f;
        moved.position[*axes] += step;
        add_differences(writer, moved, axes + 1, count - 1, step == 0 ? -2 * weight : weight);
    }
}

static void compact_rule(rapel_stencil_writer *writer, const void *context) {
    const rapel_compact *scheme = context;
    const rapel_grid *grid = writer->grid;
    const rapel_sample here = {
        RAPEL_ENTRY_OF_F,
        {(double)writer->point[0], (double)writer->point[1], (double)writer->point[2]}};
    rapel_add_sample(writer, here, grid->f_is_corrected ? 1 : scheme->plain);
    for (int axis = 0; axis < grid->dims && !grid->f_is_corrected; axis++) {
        add_differences(writer, here, &axis, 1, scheme->second);
        for (int other = axis; other < grid->dims; other++)
            add_differences(writer, here, (int[]){axis, other}, 2,
                            other == axis ? scheme->fourth : scheme->mixed);
    }
    for (int neighbour = 0; neighbour < (grid->dims == 3   ? 27
                                         : grid->dims == 2 ? 9
                                                           : 3);
         neighbour++) {
        rapel_sample at = here;
        double factors[3] = {0};
        int moved = 0;
        double weight = 1;
        for (int axis = 0, rest = neighbour; axis < grid->dims; axis++, rest /= 3) {
            const int step = rest % 3 - 1;
            at.position[axis] += step;
            factors[axis] = -2 / square(grid->axis[axis].spacing);
            moved |= (step != 0) << axis;
            if (step != 0) weight /= square(grid->axis[axis].spacing);
        }
        add_known_u(writer, at, -weight * rapel_compact_terms(scheme, factors, moved));
    }
}

rapel_status rapel_add_compact(rapel_schedule *schedule, const rapel_grid *grid,
                               const rapel_strategy *strategy, rapel_arena *scratch) {
    rapel_compact *scheme = NULL;
    RAPEL_NEW(scheme, scratch, 1);
    *scheme = rapel_compact_of(grid);
    const rapel_stencil_rule rule = {.edge = 2,
                                     .reach = rapel_compact_fewest_points(grid->order),
                                     .write = compact_rule,
                                     .context = scheme};
    RAPEL_TRY(rapel_add_rhs_stencil(schedule, grid, &rule, scratch));
    return strategy->unswept ? rapel_add_diagonal(schedule, grid, scheme, scratch)
                             : rapel_add_fourier(schedule, grid, strategy->order, scheme, scratch);
}
