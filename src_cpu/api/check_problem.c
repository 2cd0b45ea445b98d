#include "api/check.h"
#include "methods/methods.h"

#include <math.h>

/* Squares of spacings and of their ratios must leave room for the data. */
static double widest_scale(rapel_precision precision) {
    return precision == RAPEL_F32 ? 1e15 : 1e100;
}

static const char *precision_name(rapel_precision precision) {
    return precision == RAPEL_F32 ? "float" : "double";
}

static rapel_status check_spacings(const rapel_grid *grid, rapel_precision precision) {
    const double widest = widest_scale(precision);
    for (int axis = 0; axis < grid->dims; axis++) {
        const double h = grid->axis[axis].spacing;
        bool fits = h <= widest * 1e3 && h >= 1e-3 / widest;
        for (int other = 0; other < grid->dims; other++)
            fits = fits && (rapel_grid_is_angle(grid, axis) != rapel_grid_is_angle(grid, other) ||
                            h <= widest * grid->axis[other].spacing);
        if (!fits)
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                              "axis[%d]: has a spacing of %g, out of range for %s; "
                              "choose units nearer to one",
                              axis, h, precision_name(precision));
    }
    return RAPEL_OK;
}

/* Returns the highest angle around this axis that has a Dirichlet wall, or zero. */
static int angle_with_dirichlet_wall(const rapel_problem *problem, const rapel_grid *grid,
                                     int axis) {
    for (int angle = 2; angle > axis; angle--)
        if (rapel_grid_is_angle(grid, angle) &&
            (problem->axis[angle].boundary[0] == RAPEL_DIRICHLET ||
             problem->axis[angle].boundary[1] == RAPEL_DIRICHLET))
            return angle;
    return 0;
}

static void describe_axis(rapel_problem *problem, rapel_grid *grid, int number) {
    rapel_axis *axis = &problem->axis[number];
    int held_by[2] = {0};
    for (int side = 0; side < 2; side++) {
        if (axis->boundary[side] == RAPEL_POLE && axis->centering == RAPEL_NODES)
            held_by[side] = angle_with_dirichlet_wall(problem, grid, number);
        if (held_by[side] > 0) axis->boundary[side] = RAPEL_DIRICHLET;
    }
    grid->axis[number] = rapel_grid_axis_of(axis);
    for (int side = 0; side < 2; side++) grid->axis[number].pole_held_by[side] = held_by[side];
}

rapel_status rapel_check_problem(rapel_problem *problem, rapel_precision precision,
                                 rapel_arena *arena, rapel_grid *grid) {
    static const char *const names[] = {"axis[0]", "axis[1]", "axis[2]"};
    static const rapel_axis absent = {
        .n = 1, .hi = 1, .boundary = {RAPEL_PERIODIC, RAPEL_PERIODIC}};
    if (problem->dims < 1 || problem->dims > 3)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "dims: is %d, but must be 1, 2 or 3",
                          problem->dims);
    RAPEL_CHECK_ENUM(problem->geometry, RAPEL_SPHERE, "", "geometry");
    grid->dims = problem->dims;
    grid->geometry = problem->geometry;
    for (int axis = 0; axis < problem->dims; axis++) {
        const rapel_axis *given = &problem->axis[axis];
        const rapel_curvature curvature = rapel_curvature_of(problem->geometry, axis);
        RAPEL_TRY(rapel_check_axis(given, names[axis]));
        RAPEL_TRY(rapel_check_curved_axis(given, curvature, names[axis]));
        describe_axis(problem, grid, axis);
        if (rapel_axis_is_general(given, curvature))
            RAPEL_TRY(
                rapel_discretise_axis(given, names[axis], curvature, arena, &grid->axis[axis]));
    }
    for (int axis = problem->dims; axis < 3; axis++) {
        grid->axis[axis] = rapel_grid_axis_of(&absent);
        grid->axis[axis].spacing = grid->axis[0].spacing;
    }
    RAPEL_TRY(rapel_check_support(problem, grid));
    RAPEL_TRY(check_spacings(grid, precision));
    return rapel_scale_wall_data(grid, arena);
}

rapel_status rapel_check_lambda(double lambda, rapel_precision precision, rapel_grid *grid) {
    const double widest = widest_scale(precision);
    if (!isfinite(lambda))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "lambda: is %g, but must be finite", lambda);
    for (int axis = 0; axis < grid->dims; axis++)
        if (sqrt(fabs(lambda)) * grid->axis[axis].spacing > widest)
            return RAPEL_FAIL(
                RAPEL_ERROR_ARGUMENT,
                "lambda: %g times the squared spacing of axis[%d] is out of range for %s", lambda,
                axis, precision_name(precision));
    grid->lambda = 0;
    /* The constant in u is the mean of f over lambda. */
    const double least = 100 * (precision == RAPEL_F32 ? (double)FLT_MIN : DBL_MIN);
    if (lambda != 0 && fabs(lambda) < least && rapel_grid_is_separable(grid) &&
        rapel_grid_is_singular(grid))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "lambda: %g is too small for %s, since no side holds u; use zero", lambda,
                          precision_name(precision));
    grid->lambda = lambda;
    RAPEL_TRY(rapel_check_lambda_support(grid));
    return rapel_grid_is_separable(grid) ? rapel_grid_check_resonance(grid) : RAPEL_OK;
}

rapel_status rapel_check_options(const rapel_options *options) {
    const int most_threads = 4096;
    RAPEL_CHECK_ENUM(options->precision, RAPEL_F32, "", "precision");
    RAPEL_CHECK_ENUM(options->method, RAPEL_HOSKINS, "", "method");
    RAPEL_CHECK_ENUM(options->backend, RAPEL_CUDA, "", "backend");
    RAPEL_CHECK_ENUM(options->memory, RAPEL_DEVICE, "", "memory");
    RAPEL_CHECK_ENUM(options->isa, RAPEL_ISA_AVX512, "", "isa");
    if (options->threads < 0 || options->threads > most_threads)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "threads: is %d, but must be from 0 (automatic) to %d", options->threads,
                          most_threads);
    if (options->levels < 0 || options->levels > RAPEL_MOST_FACR_LEVELS)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "levels: is %d, but must be from 0 (automatic) to %d", options->levels,
                          RAPEL_MOST_FACR_LEVELS);
    if (options->levels > 0 && options->method != RAPEL_FACR)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "levels: applies only if method is RAPEL_FACR");
    RAPEL_CHECK_ENUM(options->tridiagonal_solver, RAPEL_CUSPARSE, "", "tridiagonal_solver");
    RAPEL_CHECK_ENUM(options->transform_engine, RAPEL_ON_CHIP, "", "transform_engine");
    RAPEL_CHECK_ENUM(options->preconditioner, RAPEL_MULTIGRID, "", "preconditioner");
    if (options->expected_solves < 0)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "expected_solves: must not be negative; 0 stands for many");
    RAPEL_CHECK_ENUM(options->approach, RAPEL_CONJUGATE_GRADIENTS, "", "approach");
    if (options->max_iterations < 0 ||
        (options->max_iterations > 100 && options->method == RAPEL_HOSKINS))
        return RAPEL_FAIL(
            RAPEL_ERROR_ARGUMENT,
            "max_iterations: is %d, but must not be negative, nor above 100 for RAPEL_HOSKINS",
            options->max_iterations);
    if (!(options->tolerance >= 0 && options->tolerance < 1))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "tolerance: is %g, but must be below 1, or 0 for rounding error",
                          options->tolerance);
    if (options->device < 0)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "device: is %d; use RAPEL_DEVICE_NUMBER(i), or 0 for the current one",
                          options->device);
    return RAPEL_OK;
}
