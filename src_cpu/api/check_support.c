/* Which combinations of features work. docs/support.md has the table. */
#include "api/check.h"
#include "base/lagrange.h"
#include "methods/methods.h"
#include "multigrid/levels.h"

#include <math.h>

#define UNSUPPORTED(...) RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, __VA_ARGS__)

static bool has_side(const rapel_axis *axis, rapel_boundary kind) {
    return axis->boundary[0] == kind || axis->boundary[1] == kind;
}

static rapel_status check_geometry(const rapel_problem *problem, const rapel_grid *grid) {
    if (problem->geometry == RAPEL_CARTESIAN) return RAPEL_OK;
    if ((problem->geometry == RAPEL_AXISYMMETRIC || problem->geometry == RAPEL_SPHERE) &&
        problem->dims != 2)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "dims: is %d, but this geometry has 2",
                          problem->dims);
    for (int number = 0; number < problem->dims; number++) {
        const rapel_axis *axis = &problem->axis[number];
        if (axis->a || axis->b || axis->c || axis->k)
            return UNSUPPORTED("axis[%d]: coefficients need the geometry RAPEL_CARTESIAN", number);
        if (!rapel_grid_is_angle(grid, number)) continue;
        if (has_side(axis, RAPEL_ROBIN))
            return UNSUPPORTED("axis[%d].boundary: RAPEL_ROBIN on an angle is not separable",
                               number);
    }
    return RAPEL_OK;
}

static rapel_status check_free_space(const rapel_problem *problem, rapel_grid *grid) {
    int free_sides = 0;
    for (int side = 0; side < 2 * problem->dims; side++)
        free_sides += problem->axis[side / 2].boundary[side % 2] == RAPEL_FREE;
    grid->is_free = free_sides > 0;
    if (grid->is_free && (free_sides < 2 * problem->dims || problem->dims < 2))
        return UNSUPPORTED("boundary: RAPEL_FREE must be on all sides, in 2-D or 3-D");
    if (grid->is_free && (rapel_grid_has_general_axis(grid) || grid->order != 2 ||
                          problem->stencil != RAPEL_STENCIL_AUTO))
        return UNSUPPORTED(
            "boundary: RAPEL_FREE needs order 2 and uniform Cartesian axes without coefficients");
    return RAPEL_OK;
}

/* Returns the first axis that is neither periodic nor between Dirichlet nodes, or -1. */
static int axis_without_sines(const rapel_grid *grid) {
    for (int axis = 0; axis < grid->dims; axis++) {
        const rapel_line *line = &grid->axis[axis].line;
        if (!rapel_line_is_periodic(line) &&
            (line->end[0] != RAPEL_END_DIRICHLET_NODE || line->end[1] != RAPEL_END_DIRICHLET_NODE))
            return axis;
    }
    return -1;
}

static bool has_equal_spacings(const rapel_grid *grid) {
    for (int axis = 1; axis < grid->dims; axis++)
        if (fabs(grid->axis[axis].spacing / grid->axis[0].spacing - 1) > 1e-12) return false;
    return true;
}

static rapel_status check_high_order(const rapel_grid *grid) {
    const bool wide = grid->stencil == RAPEL_WIDE;
    if (wide ? grid->order > 10 : grid->order != 4 && grid->order != 6)
        return UNSUPPORTED(
            "order: %d is not supported; compact stencils have 4 and 6, and wide ones 2 to 10",
            grid->order);
    if ((wide || grid->order == 6) && axis_without_sines(grid) >= 0)
        return UNSUPPORTED(
            "axis[%d]: at order %d this stencil needs Dirichlet nodes or a periodic axis",
            axis_without_sines(grid), grid->order);
    if (wide && grid->dims != 2)
        return UNSUPPORTED("order: %d needs wide stencils, which are only for 2-D", grid->order);
    if (!wide && grid->order == 6 && !has_equal_spacings(grid))
        return UNSUPPORTED(
            "order: the compact stencil of order 6 needs equal spacings on all axes");
    const int fewest = wide ? grid->wall_points : rapel_compact_fewest_points(grid->order);
    for (int axis = 0; axis < grid->dims; axis++)
        if (!rapel_line_is_periodic(&grid->axis[axis].line) && grid->axis[axis].points < fewest)
            return UNSUPPORTED("axis[%d].n: order %d needs at least %d points between walls", axis,
                               grid->order, fewest);
    return RAPEL_OK;
}

static rapel_status choose_stencil(const rapel_problem *problem, rapel_grid *grid) {
    grid->stencil = problem->stencil;
    if (grid->stencil == RAPEL_STENCIL_AUTO && grid->order > 2)
        grid->stencil =
            grid->order > 6 || (grid->order == 6 && grid->dims == 2 && !has_equal_spacings(grid))
                ? RAPEL_WIDE
                : RAPEL_COMPACT;
    if (problem->wall_points != 0 &&
        (grid->stencil != RAPEL_WIDE || problem->wall_points <= grid->order ||
         problem->wall_points > RAPEL_MOST_LAGRANGE_POINTS))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "wall_points: is for wide stencils, and must be from order + 1 to %d",
                          RAPEL_MOST_LAGRANGE_POINTS);
    if (problem->f_is_corrected && grid->stencil != RAPEL_COMPACT)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "f_is_corrected: is only for compact stencils");
    grid->wall_points = problem->wall_points > 0 ? problem->wall_points : grid->order + 1;
    grid->f_is_corrected = problem->f_is_corrected;
    if (grid->stencil == RAPEL_STENCIL_AUTO) return RAPEL_OK;
    if (rapel_grid_has_general_axis(grid))
        return UNSUPPORTED("order: above 2 or with another stencil, axes must be uniform and "
                           "Cartesian, without coefficients or Robin sides");
    if (grid->stencil != RAPEL_SPECTRAL) return check_high_order(grid);
    return problem->order == 0
               ? RAPEL_OK
               : RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "order: RAPEL_SPECTRAL has none; leave it zero");
}

static bool has_point_equations(const rapel_grid *grid) {
    return grid->stencil == RAPEL_STENCIL_AUTO && !grid->is_free;
}

rapel_status rapel_check_faces(const void *const *k_faces, int dims) {
    for (int axis = 0; axis < dims; axis++)
        if (!k_faces[axis])
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                              "k_faces[%d]: is NULL, but every axis needs its own", axis);
    return RAPEL_OK;
}

static rapel_status check_region(const rapel_problem *problem, rapel_grid *grid) {
    bool has_faces = false;
    for (int axis = 0; axis < problem->dims; axis++)
        has_faces = has_faces || problem->k_faces[axis];
    RAPEL_CHECK_ENUM(problem->mask_kind, RAPEL_SOLID, "", "mask_kind");
    if (has_faces) RAPEL_TRY(rapel_check_faces(problem->k_faces, problem->dims));
    if (has_faces && problem->k)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "k_faces: takes the place of k; give only one of them");
    if (problem->mask && problem->level_set)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "level_set: takes the place of mask; give only one of them");
    grid->has_mask = problem->mask || problem->level_set;
    grid->has_coefficients = problem->k || problem->c || has_faces;
    if (rapel_grid_is_separable(grid)) return RAPEL_OK;
    if (!has_point_equations(grid))
        return UNSUPPORTED("%s: needs order 2, and no free sides", problem->mask ? "mask"
                                                                   : problem->level_set
                                                                       ? "level_set"
                                                                   : problem->k ? "k"
                                                                   : has_faces  ? "k_faces"
                                                                                : "c");
    for (int number = 0; number < problem->dims; number++) {
        const rapel_axis *axis = &problem->axis[number];
        if (grid->has_coefficients && (axis->a || axis->b || axis->k))
            return UNSUPPORTED(
                "axis[%d]: its a, b and k cannot be combined with the problem's k or c", number);
    }
    return RAPEL_OK;
}

rapel_status rapel_check_approach(const rapel_options *options, const rapel_grid *grid) {
    const rapel_approach named = options->approach;
    const bool iterates = named == RAPEL_APPROACH_AUTO || named == RAPEL_CONJUGATE_GRADIENTS;
    if (options->preconditioner != RAPEL_PRECONDITIONER_AUTO &&
        (!iterates || rapel_grid_is_separable(grid)))
        return UNSUPPORTED(
            "preconditioner: is for RAPEL_CONJUGATE_GRADIENTS, on a problem with a mask, a "
            "level set, k or c");
    for (int axis = 0; axis < 3 && options->preconditioner == RAPEL_MULTIGRID; axis++)
        if (grid->axis[axis].points >= RAPEL_LONGEST_LEVEL)
            return UNSUPPORTED("axis[%d].n: RAPEL_MULTIGRID takes fewer than %d points", axis,
                               RAPEL_LONGEST_LEVEL);
    if (named == RAPEL_APPROACH_AUTO) return RAPEL_OK;
    if ((named == RAPEL_SEPARABLE) != rapel_grid_is_separable(grid))
        return UNSUPPORTED(
            "approach: problems without a mask, k or c take RAPEL_SEPARABLE, and only they");
    if (named == RAPEL_CAPACITANCE && grid->has_coefficients)
        return UNSUPPORTED("approach: k and c need RAPEL_CONJUGATE_GRADIENTS");
    return RAPEL_OK;
}

rapel_status rapel_check_support(const rapel_problem *problem, rapel_grid *grid) {
    RAPEL_CHECK_ENUM(problem->stencil, RAPEL_SPECTRAL, "", "stencil");
    if (problem->order < 0 || problem->order % 2 == 1)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "order: is %d, but must be even and positive",
                          problem->order);
    grid->order = problem->order > 0 ? problem->order : 2;
    RAPEL_TRY(check_geometry(problem, grid));
    RAPEL_TRY(check_free_space(problem, grid));
    RAPEL_TRY(choose_stencil(problem, grid));
    return check_region(problem, grid);
}

rapel_status rapel_check_lambda_support(const rapel_grid *grid) {
    if (grid->is_free && grid->lambda != 0)
        return UNSUPPORTED("lambda: RAPEL_FREE sides need it to be zero");
    if (grid->stencil == RAPEL_WIDE && rapel_grid_is_singular(grid))
        return UNSUPPORTED("order: wide stencils do not take singular problems; on periodic axes "
                           "use RAPEL_SPECTRAL");
    return RAPEL_OK;
}

rapel_status rapel_check_operator_support(const rapel_grid *grid) {
    if (!has_point_equations(grid))
        return UNSUPPORTED("plan: rapel_apply and rapel_residual need order 2, and no free sides");
    return RAPEL_OK;
}
