/* Halving the spacing divides the error by two to the stated order. */
#include "separable/separable.h"

static double wave_number(const rapel_axis *axis) {
    return axis->boundary[0] == RAPEL_PERIODIC ? 2 * PI / (axis->hi - axis->lo) : 3;
}

static double waves(const rapel_problem *problem, const double x[3]) {
    double u = 1;
    for (int axis = 0; axis < 3 && axis < problem->dims; axis++)
        u *= sin(wave_number(&problem->axis[axis]) * x[axis] + 0.4 + axis);
    return u;
}

static double operator_on_waves(const rapel_problem *problem, const double x[3]) {
    double sum = 0;
    for (int number = 0; number < 3 && number < problem->dims; number++) {
        const rapel_axis *axis = &problem->axis[number];
        const double k = wave_number(axis);
        const double at = x[number];
        double shifted[3] = {x[0], x[1], x[2]};
        shifted[number] += PI / 2 / k;
        sum += (axis->b   ? drift_at(at)
                : axis->k ? diffusion_slope_at(at)
                          : 0) *
               k * waves(problem, shifted);
        sum += ((axis->c ? reaction_at(at) : 0) -
                k * k * (axis->a || axis->k ? diffusion_at(at) : 1)) *
               waves(problem, x);
    }
    return sum;
}

/* Smooth through the poles, and with no symmetry that the grid lacks. */
static void curved(const rapel_problem *problem, const double x[3], double *u, double *f) {
    const double r = x[0];
    if (problem->geometry == RAPEL_SPHERE) {
        const double saddle = pow(sin(x[0]), 2) * sin(2 * x[1]);
        const double tilt = cos(x[0]) + sin(x[0]) * cos(x[1]);
        *u = saddle + tilt;
        *f = -6 * saddle - 2 * tilt;
    } else if (problem->dims == 1 || problem->geometry == RAPEL_AXISYMMETRIC) {
        *u = exp(x[1] - r * r);
        *f = (4 * r * r - (problem->geometry == RAPEL_SPHERICAL ? 6 : 4) + problem->dims - 1) * *u;
    } else if (problem->geometry == RAPEL_CYLINDRICAL) {
        *u = exp(r * cos(x[1] - 1) + x[2]);
        *f = (problem->dims - 1) * *u;
    } else {
        *u = exp(r * cos(x[1]) + (problem->dims - 2) * r * sin(x[1]) * cos(x[2] - 1));
        *f = (problem->dims - 1) * *u;
    }
}

static double curved_u(const rapel_problem *problem, const double x[3]) {
    double values[2];
    curved(problem, x, values, values + 1);
    return values[0];
}

static double curved_f(const rapel_problem *problem, const double x[3]) {
    double values[2];
    curved(problem, x, values, values + 1);
    return values[1];
}

static const manufactured flat_solution = {waves, operator_on_waves};
static const manufactured curved_solution = {curved_u, curved_f};

static void require_order(const rapel_problem *problem, const double error[2], int order,
                          int halvings) {
    const double found = log2(error[0] / error[1]) / halvings;
    require(found >= order - 0.3, "%s: errors %g and %g are of order %.2f", describe(problem),
            error[0], error[1], found);
}

static rapel_problem box(int dims, int kinds, int intervals) {
    rapel_problem problem = {.dims = dims};
    for (int axis = 0; axis < dims; axis++, kinds /= AXIS_KINDS) {
        const int kind = kinds % AXIS_KINDS;
        problem.axis[axis] = axis_of(kind, intervals + (kind >= NODES_DD && kind != NODES_PP), 1);
    }
    return problem;
}

static void stretching_coefficients_and_robin_sides(void **state) {
    (void)state;
    for (int count = 0; count < AXIS_KINDS * COEFFICIENT_FORMS; count++) {
        double error[2];
        rapel_problem problem;
        for (int fine = 0; fine < 2; fine++) {
            problem =
                box(2, count % AXIS_KINDS + AXIS_KINDS * (count * 7 / 3 % AXIS_KINDS), 24 << fine);
            for (int axis = 0; axis < 2; axis++) {
                stretch(&problem, axis, 0.4);
                give_coefficients(&problem, axis, (form)(count / AXIS_KINDS));
            }
            if (count % 3 == 0 && count % SIDE_PAIRS != PP)
                make_robin(problem.axis, count % 2, 2, 1);
            error[fine] = solve_manufactured(&problem, flat_solution).absolute;
        }
        require_order(&problem, error, 2, 1);
    }
}

static void every_geometry(void **state) {
    (void)state;
    for (int count = 0; count < 4 * BODY_COUNT; count++) {
        const body shape = bodies[count / 4];
        double error[2];
        rapel_problem problem;
        for (int fine = 0; fine < 2; fine++) {
            problem = whole_body(shape.geometry, shape.dims, (shape.dims == 3 ? 16 : 32) << fine,
                                 count % 2, count / 2 % 2 ? RAPEL_NEUMANN : RAPEL_DIRICHLET);
            error[fine] = solve_manufactured(&problem, curved_solution).absolute;
        }
        require_order(&problem, error, 2, 1);
    }
}

static void sector_with_fluxes(void **state) {
    (void)state;
    double error[2];
    rapel_problem problem = {2, .geometry = RAPEL_CYLINDRICAL};
    for (int fine = 0; fine < 2; fine++) {
        problem.axis[0] = span(24 << fine, false, 0.5, 1.5, RAPEL_ROBIN, RAPEL_DIRICHLET);
        problem.axis[1] = span(24 << fine, false, 0.2, 2, RAPEL_NEUMANN, RAPEL_DIRICHLET);
        error[fine] = solve_manufactured(&problem, curved_solution).absolute;
    }
    require_order(&problem, error, 2, 1);
}

static void check_stencil(rapel_stencil_kind stencil, int order, int dims, int kinds, double lambda,
                          double last_length) {
    /* At order 6 the walls' error cancels part of the interior's on some grids, so it takes two
     * steps. */
    const int halvings = order == 6 ? 2 : 1;
    const int coarse = order >= 6 ? 14 : 24;
    double error[2];
    rapel_problem problem;
    for (int fine = 0; fine < 2; fine++) {
        problem = box(dims, kinds, coarse << fine * halvings);
        problem.stencil = stencil;
        problem.order = order;
        problem.lambda = lambda;
        problem.axis[dims - 1].hi = last_length;
        error[fine] = solve_manufactured(&problem, flat_solution).absolute;
    }
    require_order(&problem, error, order, halvings);
}

static void compact_order_4_with_every_side(void **state) {
    (void)state;
    for (int kinds = 0; kinds < AXIS_KINDS; kinds++)
        check_stencil(RAPEL_STENCIL_AUTO, 4, 1, kinds, -(kinds % 2), 1);
    for (int kinds = 0; kinds < 100; kinds++)
        check_stencil(RAPEL_STENCIL_AUTO, 4, 2, kinds, kinds % 3 ? 0 : -5, kinds % 4 ? 0.7 : 1);
    const int boxes[] = {555, 888, 333, 0, 344, 162, 709};
    for (int i = 0; i < COUNT(boxes); i++)
        check_stencil(RAPEL_COMPACT, 4, 3, boxes[i], i % 3 == 2 ? 3 : 0, 0.8);
}

static void compact_order_6(void **state) {
    (void)state;
    const int boxes[] = {555, 999, 459, 595};
    for (int dims = 1; dims <= 3; dims++)
        for (int i = 0; i < COUNT(boxes); i++)
            check_stencil(RAPEL_STENCIL_AUTO, 6, dims, boxes[i], i < 2 ? 0 : 10 - 5 * i * i / 3.0,
                          1);
}

static void wide_stencils(void **state) {
    (void)state;
    for (int order = 2; order <= 10; order += 2) {
        check_stencil(RAPEL_WIDE, order, 2, 55, 0, 1.6);
        check_stencil(RAPEL_WIDE, order, 2, 59, -2, 1);
        check_stencil(RAPEL_WIDE, order, 2, 94, 5, 0.7);
    }
}

int run_convergence(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stretching_coefficients_and_robin_sides), cmocka_unit_test(every_geometry),
        cmocka_unit_test(sector_with_fluxes), cmocka_unit_test(compact_order_4_with_every_side),
        cmocka_unit_test(compact_order_6)};
    const struct CMUnitTest of_the_cpu[] = {cmocka_unit_test(wide_stencils)};
    return cmocka_run_group_tests(tests, NULL, NULL) +
           (variant.backend == RAPEL_CPU ? cmocka_run_group_tests(of_the_cpu, NULL, NULL) : 0);
}
