/* Bad input gets a status and a message that names the field, and nothing is written. */
#include "support/fields.h"

static rapel_problem good_problem(void) {
    return (rapel_problem){2, {axis_of(DD, 6, 1), axis_of(NN, 5, 1)}};
}

#define REFUSED(change, status, words)                                                             \
    do {                                                                                           \
        rapel_problem problem = good_problem();                                                    \
        rapel_options options = {.backend = RAPEL_CPU};                                            \
        rapel_plan *plan = (rapel_plan *)&problem;                                                 \
        (void)(change);                                                                            \
        require_error(rapel_plan_create(&plan, &problem, &options), status, words);                \
        assert_null(plan);                                                                         \
    } while (0)

static void bad_problems(void **state) {
    (void)state;
    REFUSED(problem.dims = 0, RAPEL_ERROR_ARGUMENT, "dims");
    REFUSED(problem.dims = 4, RAPEL_ERROR_ARGUMENT, "dims");
    REFUSED(problem.axis[1].n = 0, RAPEL_ERROR_ARGUMENT, "axis[1].n");
    REFUSED(problem.axis[0].n = -3, RAPEL_ERROR_ARGUMENT, "axis[0].n");
    REFUSED((problem.axis[0].n = 1, problem.axis[0].centering = RAPEL_NODES), RAPEL_ERROR_ARGUMENT,
            "axis[0].n");
    REFUSED(problem.axis[1].hi = 0, RAPEL_ERROR_ARGUMENT, "axis[1].hi");
    REFUSED(problem.axis[1].lo = NAN, RAPEL_ERROR_ARGUMENT, "axis[1].hi");
    REFUSED(problem.axis[0].hi = INFINITY, RAPEL_ERROR_ARGUMENT, "axis[0].hi");
    REFUSED(problem.axis[0].hi = 1e-300, RAPEL_ERROR_ARGUMENT, "axis[0]");
    REFUSED((problem.axis[1].hi = 1e17, options.precision = RAPEL_F32), RAPEL_ERROR_ARGUMENT,
            "axis[1]");
    REFUSED(problem.axis[0].centering = (rapel_centering)2, RAPEL_ERROR_ARGUMENT,
            "axis[0].centering");
    REFUSED(problem.axis[1].boundary[1] = (rapel_boundary)-1, RAPEL_ERROR_ARGUMENT,
            "axis[1].boundary[1]");
    REFUSED(problem.axis[1].boundary[0] = RAPEL_PERIODIC, RAPEL_ERROR_ARGUMENT,
            "axis[1]: a periodic side");
    REFUSED(problem.lambda = NAN, RAPEL_ERROR_ARGUMENT, "lambda");
    REFUSED(problem.lambda = -1e300, RAPEL_ERROR_ARGUMENT, "lambda");
    REFUSED(
        (problem.axis[0] = problem.axis[1], problem.lambda = 1e-40, options.precision = RAPEL_F32),
        RAPEL_ERROR_ARGUMENT, "lambda: 1e-40 is too small");
    REFUSED(problem.order = 3, RAPEL_ERROR_ARGUMENT, "order");
    REFUSED(problem.geometry = (rapel_geometry)9, RAPEL_ERROR_ARGUMENT, "geometry");
}

static void bad_coordinates_and_coefficients(void **state) {
    (void)state;
    const double wrong[] = {2, 1, NAN, INFINITY};
    for (int i = 0; i < COUNT(wrong); i++) {
        const double faces[6] = {0, 1, 2, wrong[i], 4, 5};
        REFUSED(problem.axis[1].coordinates = faces, RAPEL_ERROR_ARGUMENT,
                "axis[1].coordinates[3]");
    }
    const double with_zero[7] = {1, 1, 0, 1, 1, 1, 1};
    const double with_nan[7] = {1, 1, 1, 1, NAN, 1, 1};
    const double strong[7] = {0, 0, 0, 100, 0, 0, 0};
    const double ones[7] = {1, 1, 1, 1, 1, 1, 1};
    REFUSED(problem.axis[0].a = with_zero, RAPEL_ERROR_ARGUMENT, "axis[0].a[2]");
    REFUSED(problem.axis[1].k = with_zero, RAPEL_ERROR_ARGUMENT, "axis[1].k[2]");
    REFUSED(problem.axis[0].b = with_nan, RAPEL_ERROR_ARGUMENT, "axis[0].b[4]");
    REFUSED(problem.axis[1].c = with_nan, RAPEL_ERROR_ARGUMENT, "axis[1].c[4]");
    REFUSED(problem.axis[0].a = problem.axis[0].k = ones, RAPEL_ERROR_ARGUMENT, "axis[0].k");
    REFUSED(problem.axis[0].b = strong, RAPEL_ERROR_UNSUPPORTED, "axis[0].b[3]: convection");
    REFUSED((problem.axis[0] = axis_of(PP, 6, 1), problem.axis[0].b = ones),
            RAPEL_ERROR_UNSUPPORTED, "net drift");
    REFUSED(problem.axis[0].boundary[1] = RAPEL_ROBIN, RAPEL_ERROR_ARGUMENT, "axis[0].robin[1]");
}

static void bad_geometries_and_orders(void **state) {
    (void)state;
    static const uint8_t mask[30] = {1};
    REFUSED(problem.axis[0].boundary[0] = RAPEL_POLE, RAPEL_ERROR_ARGUMENT, "axis[0].boundary[0]");
    REFUSED(problem.geometry = RAPEL_SPHERE, RAPEL_ERROR_ARGUMENT, "must be RAPEL_POLE");
    REFUSED((problem.geometry = RAPEL_CYLINDRICAL, problem.axis[0].lo = -1), RAPEL_ERROR_ARGUMENT,
            "a radius starts at 0");
    REFUSED(problem.axis[1].boundary[0] = RAPEL_FREE, RAPEL_ERROR_UNSUPPORTED, "RAPEL_FREE");
    REFUSED(problem.order = 3, RAPEL_ERROR_ARGUMENT, "order");
    REFUSED(problem.order = 12, RAPEL_ERROR_UNSUPPORTED, "order");
    REFUSED(problem.order = 6, RAPEL_ERROR_UNSUPPORTED, "Dirichlet nodes");
    REFUSED((problem.order = 4, problem.axis[0].n = 4), RAPEL_ERROR_UNSUPPORTED, "axis[0].n");
    REFUSED(problem.wall_points = 8, RAPEL_ERROR_ARGUMENT, "wall_points");
    REFUSED(problem.f_is_corrected = 1, RAPEL_ERROR_ARGUMENT, "f_is_corrected");
    REFUSED((problem.mask = mask, problem.order = 4), RAPEL_ERROR_UNSUPPORTED,
            "mask: needs order 2");
    REFUSED(problem.mask_kind = (rapel_mask_kind)2, RAPEL_ERROR_ARGUMENT, "mask_kind");
    REFUSED(options.approach = (rapel_approach)4, RAPEL_ERROR_ARGUMENT, "approach");
    REFUSED(options.approach = RAPEL_CAPACITANCE, RAPEL_ERROR_UNSUPPORTED, "approach");
    REFUSED((problem.mask = mask, options.approach = RAPEL_SEPARABLE), RAPEL_ERROR_UNSUPPORTED,
            "approach");
    static const double zeros[31];
    REFUSED((problem.c = zeros, options.approach = RAPEL_CAPACITANCE), RAPEL_ERROR_UNSUPPORTED,
            "approach");
    REFUSED((problem.c = problem.axis[0].b = zeros), RAPEL_ERROR_UNSUPPORTED, "axis[0]");
    REFUSED(problem.k = zeros, RAPEL_ERROR_ARGUMENT, "k: must be positive");
    REFUSED(problem.k = (const char *)zeros + 1, RAPEL_ERROR_ARGUMENT, "k: is not aligned");
    REFUSED(options.tolerance = NAN, RAPEL_ERROR_ARGUMENT, "tolerance");
    REFUSED(options.max_iterations = -1, RAPEL_ERROR_ARGUMENT, "iterations");
}

static void bad_options(void **state) {
    (void)state;
    REFUSED(options.precision = (rapel_precision)2, RAPEL_ERROR_ARGUMENT, "precision");
    REFUSED(options.method = (rapel_method)99, RAPEL_ERROR_ARGUMENT, "method");
    REFUSED(options.backend = (rapel_backend)3, RAPEL_ERROR_ARGUMENT, "backend");
    REFUSED(options.memory = (rapel_memory)2, RAPEL_ERROR_ARGUMENT, "memory");
    REFUSED(options.memory = RAPEL_DEVICE, RAPEL_ERROR_ARGUMENT, "memory");
    REFUSED(options.isa = (rapel_isa)4, RAPEL_ERROR_ARGUMENT, "isa");
    REFUSED(options.threads = -1, RAPEL_ERROR_ARGUMENT, "threads");
    REFUSED(options.batch = -1, RAPEL_ERROR_ARGUMENT, "batch");
    REFUSED(options.u_layout.stride[0] = 1, RAPEL_ERROR_ARGUMENT, "u_layout");
    REFUSED((options.u_layout = (rapel_layout){{1, 5}}), RAPEL_ERROR_ARGUMENT, "u_layout");
    REFUSED((options.batch = 2, options.u_layout.batch_stride = 29), RAPEL_ERROR_ARGUMENT,
            "u_layout");
    REFUSED((options.f_layout = (rapel_layout){{1, PTRDIFF_MIN}}), RAPEL_ERROR_ARGUMENT,
            "f_layout");
    REFUSED((options.batch = 3, options.u_layout.batch_stride = PTRDIFF_MAX), RAPEL_ERROR_ARGUMENT,
            "u_layout");
}

static void absurd_sizes(void **state) {
    (void)state;
    REFUSED(problem.axis[0].n = INT64_MAX, RAPEL_ERROR_ARGUMENT, "axis[0].n");
    REFUSED(problem.axis[0].n = problem.axis[1].n = INT32_MAX, RAPEL_ERROR_ARGUMENT, "axis[].n");
    REFUSED(problem.axis[0].n = problem.axis[1].n = 10000000, RAPEL_ERROR_MEMORY, "axis[].n");
    REFUSED(options.batch = INT64_MAX, RAPEL_ERROR_ARGUMENT, "batch");
    REFUSED(options.batch = INT64_C(1) << 44, RAPEL_ERROR_MEMORY, "batch");
}

static void resonance(void **state) {
    (void)state;
    for (int kind = 0; kind < AXIS_KINDS; kind++) {
        /* Mode 3 along 200 intervals, on top of the lowest of six Dirichlet cells. */
        const double waves[SIDE_PAIRS] = {3, 3.5, 3.5, 3, 6};
        rapel_problem problem = good_problem();
        problem.axis[1] = axis_of(kind, 200 + (kind >= NODES_DD && kind != NODES_PP), 1);
        const double lambda =
            36 * (2 - 2 * cos(PI / 6)) + 4e4 * (2 - 2 * cos(PI * waves[kind % SIDE_PAIRS] / 200));
        rapel_plan *plan = NULL;
        problem.lambda = lambda;
        require_error(rapel_plan_create(&plan, &problem, NULL), RAPEL_ERROR_SINGULAR, "lambda");
        problem.lambda = lambda * (1 + 1e-8);
        require_ok(rapel_plan_create(&plan, &problem, NULL));
        require_error(rapel_plan_set_lambda(plan, lambda), RAPEL_ERROR_SINGULAR, "resonance");
        rapel_plan_destroy(plan);
    }
}

static rapel_plan *plan_with(rapel_layout f_layout, rapel_layout u_layout) {
    const rapel_problem problem = good_problem();
    rapel_plan *plan = NULL;
    require_ok(rapel_plan_create(&plan, &problem,
                                 &(rapel_options){.f_layout = f_layout, .u_layout = u_layout}));
    return plan;
}

static void bad_pointers(void **state) {
    (void)state;
    double memory[100];
    for (int i = 0; i < COUNT(memory); i++) memory[i] = i;
    double *f = memory;
    double *u = memory + 30;
    const rapel_status bad = RAPEL_ERROR_ARGUMENT;
    rapel_plan *plan = plan_with((rapel_layout){0}, (rapel_layout){0});
    require_error(rapel_plan_create(NULL, NULL, NULL), bad, "plan");
    require_error(rapel_plan_create(&(rapel_plan *){NULL}, NULL, NULL), bad, "problem");
    require_error(rapel_plan_get_info(plan, NULL), bad, "info");
    require_error(rapel_plan_set_lambda(NULL, 0), bad, "plan");
    require_error(rapel_solve(NULL, f, u, NULL), bad, "plan");
    require_error(rapel_solve(plan, NULL, u, NULL), bad, "f: is NULL");
    require_error(rapel_solve(plan, f, NULL, NULL), bad, "u: is NULL");
    require_error(rapel_solve(plan, f, (char *)u + 4, NULL), bad, "u: is not aligned");
    require_error(rapel_solve(plan, f, f + 29, NULL), bad, "u: overlaps f");
    require_error(rapel_solve(plan, f + 1, f, NULL), bad, "u: overlaps f");
    require_error(rapel_solve(plan, f, u, &(rapel_solve_args){.boundary[1][0] = u - 5}), bad,
                  "boundary[1][0]");
    require_error(rapel_solve(plan, f, u, &(rapel_solve_args){.offset = u + 29}), bad, "offset");
    require_error(rapel_solve(plan, f, u, &(rapel_solve_args){.offset = f}), bad, "offset");
    require_error(rapel_apply(plan, u, u, NULL), bad, "f: overlaps u");
    require_error(rapel_residual(plan, f, u, NULL, NULL), bad, "norms");
    rapel_plan_destroy(plan);
    plan = plan_with((rapel_layout){0}, (rapel_layout){{5, 1}});
    require_error(rapel_solve(plan, f, f, NULL), bad, "u_layout");
    rapel_plan_destroy(plan);
    for (int i = 0; i < COUNT(memory); i++) assert_true(memory[i] == i);
}

static bool share_an_element(rapel_layout a, rapel_layout b, int distance) {
    for (int i = 0; i < 30; i++)
        for (int j = 0; j < 30; j++)
            if (i % 6 * a.stride[0] + i / 6 * a.stride[1] ==
                distance + j % 6 * b.stride[0] + j / 6 * b.stride[1])
                return true;
    return false;
}

/* Interleaved fields and blocks of one larger array are fine; only shared elements are not. */
static void overlap_is_decided_exactly(void **state) {
    (void)state;
    const rapel_layout layouts[] = {{{2, 12}}, {{1, 13}}, {{-10, 2}}, {{3, -19}}};
    double memory[600] = {0};
    for (int pair = 0; pair < 16; pair++) {
        rapel_plan *plan = plan_with(layouts[pair / 4], layouts[pair % 4]);
        for (int distance = -170; distance <= 170; distance++) {
            if (distance == 0) continue;
            const rapel_status status =
                rapel_solve(plan, memory + 300, memory + 300 + distance, NULL);
            assert_int_equal(status != RAPEL_OK,
                             share_an_element(layouts[pair / 4], layouts[pair % 4], distance));
        }
        rapel_plan_destroy(plan);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_problems),
        cmocka_unit_test(bad_coordinates_and_coefficients),
        cmocka_unit_test(bad_geometries_and_orders),
        cmocka_unit_test(bad_options),
        cmocka_unit_test(absurd_sizes),
        cmocka_unit_test(resonance),
        cmocka_unit_test(bad_pointers),
        cmocka_unit_test(overlap_is_decided_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
