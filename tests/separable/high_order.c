/* High-order solutions satisfy their stencils' equations, written out here point by point. */
#include "separable/separable.h"
#include "support/equations.h"

typedef struct {
    long double residual, terms;
} balance;

static void add_term(balance *sum, long double weight, double u) {
    sum->residual -= weight * u;
    sum->terms += fabsl(weight);
}

static int64_t moved(const rapel_problem *problem, int64_t point, const int by[3]) {
    int64_t result = 0;
    for (int64_t axis = 0, stride = 1; axis < problem->dims; stride *= problem->axis[axis++].n) {
        const int64_t n = problem->axis[axis].n;
        result += (point / stride % n + by[axis] + 8 * n) % n * stride;
    }
    return result;
}

/* The classical weights, by the number of axes along which the neighbour is displaced. */
static void add_compact(balance *sum, const rapel_problem *problem, const double *u,
                        int64_t point) {
    static const long double weights[2][4] = {{-20 / 6.0L, 4 / 6.0L, 1 / 6.0L},
                                              {-128 / 30.0L, 14 / 30.0L, 3 / 30.0L, 1 / 30.0L}};
    const long double h = axis_spacing(problem->axis);
    for (int near = 0; near < (problem->dims == 2 ? 9 : 27); near++) {
        const int by[3] = {near % 3 - 1, near / 3 % 3 - 1, problem->dims == 2 ? 0 : near / 9 - 1};
        add_term(sum, weights[problem->dims - 2][abs(by[0]) + abs(by[1]) + abs(by[2])] / (h * h),
                 u[moved(problem, point, by)]);
    }
}

/* The second derivative at zero of the polynomial that is one at `own` and zero at the others. */
static long double wide_weight(int first, int count, int own) {
    long double powers[3] = {1};
    for (int other = first; other < first + count; other++)
        for (int k = 2; k >= 0 && other != own; k--)
            powers[k] = ((k > 0 ? powers[k - 1] : 0) - other * powers[k]) / (own - other);
    return 2 * powers[2];
}

static void add_wide(balance *sum, const rapel_problem *problem, const double *u, int64_t point) {
    for (int axis = 0; axis < 2; axis++) {
        const rapel_axis *line = &problem->axis[axis];
        const int n = (int)line->n;
        const int i = (int)(axis == 0 ? point % n : point / problem->axis[0].n);
        const int count = problem->order + 1;
        const long double h = axis_spacing(line);
        int first = -count / 2;
        if (line->boundary[0] != RAPEL_PERIODIC)
            first = i + first < 0 ? -i : i + first + count > n ? n - count - i : first;
        for (int own = first; own < first + count; own++)
            add_term(sum, wide_weight(first, count, own) / (h * h),
                     u[moved(problem, point, (int[3]){axis ? 0 : own, axis ? own : 0})]);
    }
    add_term(sum, problem->lambda, u[point]);
}

static void check_equations(const rapel_problem *problem, usage how) {
    const int64_t points = problem_points(problem);
    fields input = random_fields(problem, 2, true, 19);
    /* Where walls meet, their data must agree. */
    for (int data = 0; data < 6; data++)
        for (int64_t i = 0;
             input.boundary[data / 2][data % 2] && i < 2 * side_points(problem, data / 2); i++)
            input.boundary[data / 2][data % 2][i] =
                i < side_points(problem, data / 2) ? 0.001953125 : 0;
    solution got = solve_once(&input, how);
    for (int64_t i = 0; i < 2 * points; i++) {
        if (equation_at(problem, i % points).fixed) continue;
        const double *u = got.u + i / points * points;
        balance sum = {input.f[i] - got.offset[i / points], 0};
        (problem->stencil == RAPEL_WIDE ? add_wide : add_compact)(&sum, problem, u, i % points);
        const double error =
            (double)(fabsl(sum.residual) / sum.terms) / largest(u, points) / variant_epsilon();
        require(error <= 64, "%s: point %d is off by %g epsilons", describe(problem), (int)i,
                error);
    }
    free_solution(&got);
    free_fields(&input);
}

static void compact_equations(void **state) {
    (void)state;
    for (int count = 0; count < 32; count++) {
        rapel_problem problem = {2 + count / 16, .order = 4 + count / 8 % 2 * 2,
                                 .f_is_corrected = 1};
        for (int axis = 0; axis < problem.dims; axis++) {
            const int intervals = 6 + (count + axis) % 4;
            const bool ring = count >> axis & 1;
            problem.axis[axis] =
                axis_of(ring ? NODES_PP : NODES_DD, intervals + !ring, intervals / 8.0);
        }
        check_equations(&problem, (usage){.f_layout = (layout_kind)(count % LAYOUT_KINDS),
                                          .in_place = count % 3});
    }
}

static void wide_equations(void **state) {
    (void)state;
    for (int count = 0; count < 20; count++) {
        const rapel_problem problem = {2,
                                       {axis_of(count % 2 ? PP : NODES_DD, 11 + count, 1),
                                        axis_of(count & 2 ? NODES_PP : NODES_DD, 17, 2)},
                                       .lambda = -(count % 4),
                                       .order = 2 + count / 4 * 2,
                                       .stencil = RAPEL_WIDE};
        check_equations(&problem, (usage){.f_layout = (layout_kind)(count % LAYOUT_KINDS),
                                          .in_place = count % 3});
    }
}

/* The convergence tests hold the plain solve in double; every other use must agree with it. */
static void corrections_in_every_layout(void **state) {
    (void)state;
    const rapel_options own = variant;
    for (int count = 0; count < 30; count++) {
        rapel_problem problem = {1 + count % 3, .lambda = -(count % 2), .order = count % 5 ? 4 : 6};
        for (int axis = 0; axis < problem.dims; axis++) {
            const int kind = count % 5   ? (count + 3 * axis) % AXIS_KINDS
                             : axis == 1 ? NODES_PP
                                         : NODES_DD;
            problem.axis[axis] = axis_of(kind, axis == 0 ? 21 : 7, 1);
            problem.axis[axis].hi = 0.125 / axis_spacing(&problem.axis[axis]);
        }
        fields input = random_fields(&problem, 2, true, 23);
        variant = (rapel_options){.backend = RAPEL_CPU, .isa = RAPEL_ISA_BASELINE};
        solution plain = solve_once(&input, (usage){0});
        variant = own;
        solution got =
            solve_once(&input, (usage){(layout_kind)(count % LAYOUT_KINDS),
                                       (layout_kind)(count / 3 % LAYOUT_KINDS), count % 4 == 0, 2});
        const double error = relative_error(&input, &got, &plain) / variant_epsilon();
        require(error <= 64, "%s: off by %g epsilons", describe(&problem), error);
        free_solution(&got);
        free_solution(&plain);
        free_fields(&input);
    }
}

static double mode_wave(const rapel_axis *axis) {
    const int fixed =
        (axis->boundary[0] == RAPEL_DIRICHLET) + (axis->boundary[1] == RAPEL_DIRICHLET);
    return PI * (fixed == 1 ? 4.5 : 4) / axis->hi;
}

static double mode(const rapel_problem *problem, const double x[3]) {
    double u = 1;
    for (int axis = 0; axis < problem->dims; axis++) {
        const rapel_boundary kind = problem->axis[axis].boundary[0];
        u *= sin(mode_wave(&problem->axis[axis]) * x[axis] + (kind == RAPEL_DIRICHLET ? 0
                                                              : kind == RAPEL_NEUMANN ? PI / 2
                                                                                      : 1));
    }
    return u;
}

static double laplacian_of_mode(const rapel_problem *problem, const double x[3]) {
    double squares = 0;
    for (int axis = 0; axis < problem->dims; axis++)
        squares += pow(mode_wave(&problem->axis[axis]), 2);
    return -squares * mode(problem, x);
}

static void spectral_is_exact_for_modes(void **state) {
    (void)state;
    for (int count = 0; count < 60; count++) {
        const rapel_problem problem = {1 + count % 3,
                                       {axis_of(count % AXIS_KINDS, 8, 1), axis_of(count / 6, 7, 2),
                                        axis_of(count * 3 % AXIS_KINDS, 9, 1.5)},
                                       .lambda = count % 4 ? 0 : -3,
                                       .stencil = RAPEL_SPECTRAL};
        const double error =
            solve_manufactured(&problem, (manufactured){mode, laplacian_of_mode}).absolute;
        /* Rounding of f reaches the lowest mode, whose eigenvalue is up to 81 times smaller. */
        require(error <= 256 * variant_epsilon(), "%s: error %g", describe(&problem), error);
    }
}

static void spectral_refuses_boundary_data(void **state) {
    (void)state;
    fields input = random_fields(
        &(rapel_problem){1, {axis_of(DN, 8, 1)}, .stencil = RAPEL_SPECTRAL}, 1, true, 1);
    trial run = begin_trial(&input, (usage){0});
    require_error(rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args),
                  RAPEL_ERROR_UNSUPPORTED, "boundary");
    end_trial(&run);
    free_fields(&input);
}

int run_high_order(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(compact_equations),
                                       cmocka_unit_test(corrections_in_every_layout),
                                       cmocka_unit_test(spectral_is_exact_for_modes),
                                       cmocka_unit_test(spectral_refuses_boundary_data)};
    const struct CMUnitTest of_the_cpu[] = {cmocka_unit_test(wide_equations)};
    return cmocka_run_group_tests(tests, NULL, NULL) +
           (variant.backend == RAPEL_CPU ? cmocka_run_group_tests(of_the_cpu, NULL, NULL) : 0);
}
