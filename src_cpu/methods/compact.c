/* Compact stencils of order 4 and 6: nine points in 2-D and 27 in 3-D.
 *
 * The equation turns the higher derivatives in a second difference's error into mixed differences
 * of u and derivatives of f. The operator is then a polynomial in the axes' second differences,
 * with the same modes, so it is solved as fast as order 2 once the right side has been corrected.
 */
#include "methods/methods.h"
#include "methods/rhs_stencil.h"

static double square(double x) {
    return x * x;
}

/* The term with all three axes is free at this order. This choice keeps the links along the finest
 * axis positive, and is the sixth-order one on a cubic grid. So does the way that lambda enters. */
static rapel_compact fourth_order(const rapel_grid *grid, const double h2[3], int finest) {
    const double lambda = grid->lambda;
    const double least = h2[finest];
    rapel_compact scheme = {.plain = 1 - lambda * least / 12};
    scheme.of_axes[0] = lambda * scheme.plain;
    scheme.of_axes[7] = 1.2 * (h2[(finest + 1) % 3] + least) * (h2[(finest + 2) % 3] + least) / 144;
    for (int axis = 0; axis < 3; axis++) {
        scheme.of_axes[1 << axis] = 1 + lambda * (h2[axis] - least) / 12;
        scheme.of_axes[7 - (1 << axis)] = (h2[(axis + 1) % 3] + h2[(axis + 2) % 3]) / 12;
    }
    scheme.second = 1.0 / 12;
    return scheme;
}

static rapel_compact sixth_order(double lambda, double h2) {
    const double small = lambda * h2;
    rapel_compact scheme = {.plain = 1 - small / 12 + small * small / 360,
                            .second = 1.0 / 12 - small / 360};
    scheme.of_axes[0] = lambda * scheme.plain;
    scheme.of_axes[7] = h2 * h2 / 30;
    for (int axis = 0; axis < 3; axis++) {
        scheme.of_axes[1 << axis] = 1;
        scheme.of_axes[7 - (1 << axis)] = h2 * (1.0 / 6 + small / 180);
    }
    /* Less what the second difference of f already has of the fourth derivative. */
    scheme.fourth = 1.0 / 360 - 1.0 / 144;
    scheme.mixed = 1.0 / 90;
    return scheme;
}

rapel_compact rapel_compact_of(const rapel_grid *grid) {
    double h2[3];
    int finest = 0;
    for (int axis = 0; axis < 3; axis++) {
        h2[axis] = square(grid->axis[axis].spacing);
        if (axis < grid->dims && h2[axis] < h2[finest]) finest = axis;
    }
    return grid->order == 6 ? sixth_order(grid->lambda, h2[0]) : fourth_order(grid, h2, finest);
}

/* The sum of the terms that hold all the axes of `held`, without their factors. */
static double sum_terms(const rapel_compact *scheme, const double second[3], int held) {
    double sum = 0;
    for (int axes = 7; axes >= 0; axes--) {
        double term = (axes & held) == held ? scheme->of_axes[axes] : 0;
        for (int axis = 0; axis < 3; axis++)
            if ((axes & ~held) >> axis & 1) term *= second[axis];
        sum += term;
    }
    return sum;
}

double rapel_compact_symbol(const rapel_compact *scheme, const double second_differences[3]) {
    return sum_terms(scheme, second_differences, 0);
}

double rapel_compact_slope(const rapel_compact *scheme, const double second_differences[3],
                           int axis) {
    return sum_terms(scheme, second_differences, 1 << axis);
}

/* The slope is linear in each other axis, so its least is at a corner of their spectra. */
bool rapel_compact_can_sweep(const rapel_grid *grid, int swept) {
    const rapel_compact scheme = rapel_compact_of(grid);
    for (int corner = 0; corner < 8; corner++) {
        double second[3];
        for (int axis = 0; axis < 3; axis++)
            second[axis] = corner >> axis & 1 && axis != swept && axis < grid->dims
                               ? -4 / square(grid->axis[axis].spacing)
                               : 0;
        if (!(rapel_compact_slope(&scheme, second, swept) > 0.05)) return false;
    }
    return true;
}

static rapel_sample with_derivative(rapel_sample sample, int axis, int derivative) {
    sample.derivative[axis] = derivative;
    return sample;
}

/* weight times u_nn at a Dirichlet wall, or u_nnn at a Neumann one, as the equation gives them. */
static void add_normal_curvature(rapel_tap_writer *writer, rapel_sample data, bool neumann,
                                 double weight) {
    const rapel_grid *grid = writer->grid;
    const int axis = data.source / 2;
    rapel_sample f = data;
    f.source = RAPEL_TAP_F;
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
static void add_known_u(rapel_tap_writer *writer, rapel_sample at, double weight) {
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
        if (rapel_line_is_ring(&axis->line) || (x >= 0 && x < (double)axis->points)) continue;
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
static void add_differences(rapel_tap_writer *writer, rapel_sample f, const int *axes, int count,
                            double weight) {
    if (count == 0) rapel_add_sample(writer, f, weight);
    for (int step = -1; step <= 1 && count > 0 && weight != 0; step++) {
        rapel_sample moved = f;
        moved.position[*axes] += step;
        add_differences(writer, moved, axes + 1, count - 1, step == 0 ? -2 * weight : weight);
    }
}

static void compact_rule(rapel_tap_writer *writer, const void *context) {
    const rapel_compact *scheme = context;
    const rapel_grid *grid = writer->grid;
    const rapel_sample here = {
        RAPEL_TAP_F,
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
        add_known_u(writer, at, -weight * sum_terms(scheme, factors, moved));
    }
}

rapel_status rapel_add_compact(rapel_schedule *schedule, const rapel_grid *grid,
                               const rapel_strategy *strategy, rapel_arena *scratch) {
    rapel_compact *scheme = NULL;
    RAPEL_NEW(scheme, scratch, 1);
    *scheme = rapel_compact_of(grid);
    RAPEL_TRY(rapel_add_taps(schedule, grid, 2, rapel_compact_fewest_points(grid->order),
                             compact_rule, scheme, scratch));
    return strategy->unswept ? rapel_add_diagonal(schedule, grid, scheme, scratch)
                             : rapel_add_fourier(schedule, grid, strategy->order, scheme, scratch);
}
