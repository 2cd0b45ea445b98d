/* Helpers, settings from the environment, and programs built against other releases. */
#include "support/fields.h"

#include <stdio.h>

// NOLINTBEGIN(concurrency-mt-unsafe): one thread sets the environment

static const rapel_problem square = {2, {{.n = 8, .hi = 1}, {.n = 8, .hi = 1}}};

static void points_of_an_axis(void **state) {
    (void)state;
    const int kinds[] = {DD, NODES_DN, NODES_PP};
    const double expected[][4] = {{1.5, 4.5, 7.5, 10.5}, {0, 4, 8, 12}, {0, 3, 6, 9}};
    for (int i = 0; i < COUNT(kinds); i++) {
        const rapel_axis axis = axis_of(kinds[i], 4, 12);
        double points[4];
        require_ok(rapel_axis_points(&axis, points));
        assert_memory_equal(points, expected[i], sizeof points);
    }
    require_error(rapel_axis_points(&(rapel_axis){.n = 1}, (double[1]){0}), RAPEL_ERROR_ARGUMENT,
                  "axis.hi");
}

static void fast_sizes(void **state) {
    (void)state;
    const int cases[][3] = {{NN, 1, 2},
                            {NN, 1021, 1024},
                            {PP, 1000, 1000},
                            {DD, 1025, 1080},
                            {NODES_DD, 1024, 1025},
                            {NODES_NN, 1025, 1025},
                            {NODES_PP, 127, 128},
                            {DN, 13, 16}};
    for (int i = 0; i < COUNT(cases); i++) {
        const rapel_axis axis = axis_of(cases[i][0], cases[i][1], 0);
        int64_t n = 0;
        require_ok(rapel_axis_fast_size(&axis, &n));
        assert_int_equal(n, cases[i][2]);
    }
}

static void names_and_version(void **state) {
    (void)state;
    char version[32];
    (void)snprintf(version, sizeof version, "%d.%d.%d", RAPEL_VERSION_MAJOR, RAPEL_VERSION_MINOR,
                   RAPEL_VERSION_PATCH);
    assert_string_equal(rapel_version(), version);
    assert_string_equal(rapel_status_name(RAPEL_ERROR_SINGULAR), "singular");
    assert_string_equal(rapel_method_name((rapel_method)-1), "unknown");
}

static void the_environment_steers_only_what_is_automatic(void **state) {
    (void)state;
    rapel_plan_info info;
    setenv("RAPEL_ISA", "Baseline", 1);
    setenv("RAPEL_BACKEND", "cpu", 1);
    require_ok(rapel_plan_estimate(&info, &square, NULL));
    assert_true(info.isa == RAPEL_ISA_BASELINE && info.backend == RAPEL_CPU);
    setenv("RAPEL_ISA", "mmx", 1);
    require_error(rapel_plan_estimate(&info, &square, NULL), RAPEL_ERROR_ARGUMENT, "RAPEL_ISA");
    setenv("RAPEL_BACKEND", "tpu", 1);
    require_error(rapel_plan_estimate(&info, &square, NULL), RAPEL_ERROR_ARGUMENT, "RAPEL_BACKEND");
    require_ok(rapel_plan_estimate(
        &info, &square, &(rapel_options){.backend = RAPEL_CPU, .isa = RAPEL_ISA_BASELINE}));
    unsetenv("RAPEL_ISA");
    unsetenv("RAPEL_BACKEND");
}

static void a_broadcast_right_side(void **state) {
    (void)state;
    double rows[64];
    double u[2][64];
    for (int i = 0; i < 64; i++) rows[i] = i % 8;
    for (int broadcast = 0; broadcast < 2; broadcast++) {
        rapel_plan *plan = NULL;
        require_ok(rapel_plan_create(&plan, &square,
                                     &(rapel_options){.f_layout.stride = {1, broadcast ? 0 : 8}}));
        require_ok(rapel_solve(plan, rows, u[broadcast], NULL));
        rapel_plan_destroy(plan);
    }
    assert_memory_equal(u[0], u[1], sizeof u[0]);
}

static void structs_of_a_later_release(void **state) {
    (void)state;
    struct {
        int dims;
        struct {
            rapel_axis known;
            int64_t added;
        } axis[3];
        char known[sizeof(rapel_problem) - offsetof(rapel_problem, lambda)];
        int64_t added;
    } later = {2, {{axis_of(NN, 8, 1)}, {axis_of(PP, 8, 1)}}};
    rapel_plan_info info;
#define ESTIMATE_LATER                                                                             \
    rapel_plan_estimate_sized(&info, sizeof info, (void *)&later, sizeof later,                    \
                              sizeof later.axis[0], NULL, 0)
    require_ok(ESTIMATE_LATER);
    assert_true(info.singular);
    memcpy(later.known, &(double){-1}, sizeof(double));
    require_ok(ESTIMATE_LATER);
    assert_false(info.singular);
    later.added = 1;
    require_error(ESTIMATE_LATER, RAPEL_ERROR_UNSUPPORTED, "problem");
    later.axis[1].added = 1;
    require_error(ESTIMATE_LATER, RAPEL_ERROR_UNSUPPORTED, "axis");
}

static void structs_of_an_earlier_release(void **state) {
    (void)state;
    rapel_options options = {.isa = (rapel_isa)-1};
    rapel_plan_info info = {.host_bytes = 7};
    require_ok(rapel_plan_estimate_sized(&info, offsetof(rapel_plan_info, threads), &square,
                                         sizeof square, sizeof(rapel_axis), &options,
                                         offsetof(rapel_options, isa)));
    assert_true(info.method != RAPEL_METHOD_AUTO && info.host_bytes == 7);
}

static void large_plans_take_under_a_quarter_of_a_grid(void **state) {
    (void)state;
    for (int kind = 0; kind < AXIS_KINDS; kind++)
        for (int dims = 2; dims <= 3; dims++)
            for (rapel_precision precision = RAPEL_F64; precision <= RAPEL_F32; precision++) {
                const rapel_axis axis = axis_of(
                    kind, (dims == 2 ? 4096 : 256) + (kind >= NODES_DD && kind != NODES_PP), 1);
                const rapel_problem problem = {dims, {axis, axis, axis}};
                const rapel_options options = {
                    .precision = precision, .backend = RAPEL_CPU, .threads = 2};
                rapel_plan_info info;
                require_ok(rapel_plan_estimate(&info, &problem, &options));
                const double share = (double)info.host_bytes / (double)problem_points(&problem) /
                                     (precision == RAPEL_F32 ? 4 : 8);
                require(share <= 0.25, "%s: %g grids", describe(&problem), share);
            }
}

// NOLINTEND(concurrency-mt-unsafe)

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(points_of_an_axis),
        cmocka_unit_test(fast_sizes),
        cmocka_unit_test(names_and_version),
        cmocka_unit_test(the_environment_steers_only_what_is_automatic),
        cmocka_unit_test(a_broadcast_right_side),
        cmocka_unit_test(structs_of_a_later_release),
        cmocka_unit_test(structs_of_an_earlier_release),
        cmocka_unit_test(large_plans_take_under_a_quarter_of_a_grid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
