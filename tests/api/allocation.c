/* Linked with the library's objects and --wrap, so that it sees each of their allocations. */
#include "support/samples.h"

#include <rapel_classic.h>

static bool watching;
static int64_t allocations, live, fails_at;

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
void *__real_malloc(size_t size);
void __real_free(void *memory);

void *__wrap_malloc(size_t size) {
    if (watching && ++allocations == fails_at) return NULL;
    if (watching) live++;
    return __real_malloc(size);
}

void __wrap_free(void *memory) {
    if (watching && memory) live--;
    __real_free(memory);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

static void watch(int64_t failing) {
    allocations = live = 0;
    fails_at = failing;
    watching = true;
}

typedef rapel_status attempt(const void *context);

/* Runs `call` with each of its allocations failing in turn, and then with none. */
static void fail_each_allocation(attempt *call, const void *context, int64_t fewest) {
    for (int64_t failing = 1;; failing++) {
        watch(failing);
        const rapel_status status = call(context);
        watching = false;
        assert_int_equal(live, 0);
        if (allocations < failing) {
            require(status == RAPEL_OK && failing > fewest, "%s", rapel_last_error());
            return;
        }
        require_error(status, RAPEL_ERROR_MEMORY, "memory");
    }
}

static rapel_status plan_and_destroy(const void *sample) {
    rapel_plan *plan = NULL;
    const rapel_status status = plan_sample(&plan, sample);
    assert_true((status == RAPEL_OK) == (plan != NULL));
    rapel_plan_destroy(plan);
    return status;
}

static rapel_status estimate(const void *context) {
    const sample_kind *sample = context;
    rapel_plan_info info;
    return rapel_plan_estimate(&info, &sample->problem, &sample->options);
}

static void each_allocation_of_a_plan_fails_in_turn(void **state) {
    (void)state;
    for (int which = 0; which < SAMPLE_KINDS; which++) {
        const sample_kind sample = sample_of_kind(which, RAPEL_CPU);
        fail_each_allocation(plan_and_destroy, &sample, 3);
        if (!sample.blocks) fail_each_allocation(estimate, &sample, 3);
    }
}

static rapel_status change(rapel_plan *plan, const sample_kind *sample, int what) {
    static double k[SAMPLE_VALUES];
    if (what == 0) return rapel_plan_set_layouts(plan, 20, NULL, NULL);
    if (what == 1) return rapel_plan_set_lambda(plan, -500);
    for (int i = 0; i < COUNT(k); i++) k[i] = 1e-3;
    return rapel_plan_set_coefficients(plan, k, sample->problem.c, NULL);
}

/* A failed change may keep memory that it grew, which the plan then frees. */
static void check_failed_changes(const sample_kind *sample, int what) {
    static double before[SAMPLE_VALUES];
    static double after[SAMPLE_VALUES];
    rapel_plan *plan = NULL;
    watch(0);
    require_ok(plan_sample(&plan, sample));
    require_ok(rapel_solve(plan, sample_right_side(), before, NULL));
    for (int64_t failing = 1;; failing++) {
        fails_at = allocations + failing;
        const rapel_status status = change(plan, sample, what);
        const bool failed = allocations >= fails_at;
        fails_at = 0;
        if (!failed) break;
        require_error(status, RAPEL_ERROR_MEMORY, "memory");
        memcpy(after, before, sizeof after);
        require_ok(rapel_solve(plan, sample_right_side(), after, NULL));
        assert_memory_equal(before, after, sizeof before);
    }
    rapel_plan_destroy(plan);
    watching = false;
    assert_int_equal(live, 0);
}

static void a_failed_change_leaves_the_plan_working(void **state) {
    (void)state;
    for (int which = 0; which < SAMPLE_KINDS; which++) {
        const sample_kind sample = sample_of_kind(which, RAPEL_CPU);
        for (int what = 0; what < 3; what++) check_failed_changes(&sample, what);
    }
}

static void solves_allocate_nothing(void **state) {
    (void)state;
    static double u[SAMPLE_VALUES];
    for (int which = 0; which < SAMPLE_KINDS; which++) {
        sample_kind sample = sample_of_kind(which, RAPEL_CPU);
        rapel_plan *plan = NULL;
        sample.options.threads = 1 + which % 3 / 2;
        require_ok(plan_sample(&plan, &sample));
        watch(0);
        for (int repeat = 0; repeat < 10; repeat++)
            require_ok(rapel_solve(plan, sample_right_side(), u, NULL));
        watching = false;
        assert_int_equal(allocations, 0);
        rapel_plan_destroy(plan);
    }
}

#ifdef WITH_CLASSIC
static rapel_status run_classic(const void *context) {
    static const double ones[] = {1, 1, 1, 1, 1, 1, 1};
    static const double diagonal[] = {-2, -2, -2, -2, -2, -2, -2};
    const rapel_tridiagonal band = {ones, diagonal, ones};
    const rapel_classic_grid grid = {9, 9, 1, 1};
    const double *f = sample_right_side();
    double u[81] = {0};
    switch (*(const int *)context - RAPEL_ADI) {
    case 1: return rapel_classic_corf(&grid, f, u);
    case 2: return rapel_classic_march(&grid, 2, f, u);
    case 3: return rapel_classic_two_rectangles(&grid, 4, 4, f, u);
    case 4: return rapel_classic_separable(7, &band, 7, &band, f, u);
    case 5: return rapel_classic_biharmonic(&grid, RAPEL_CLAMPED, NULL, f, u);
    case 6: return rapel_classic_point_reduction(&grid, 0, f, NULL, u);
    default: break;
    }
    rapel_classic_iteration *iteration = NULL;
    rapel_classic_parameters parameters = {(rapel_classic_iteration_method) * (const int *)context};
    rapel_status status =
        rapel_classic_iteration_create(&iteration, &grid, NULL, NULL, &parameters);
    if (status == RAPEL_OK) status = rapel_classic_iteration_step(iteration, 0, f, u);
    rapel_classic_iteration_destroy(iteration);
    return status;
}

static void each_allocation_of_a_classic_method_fails_in_turn(void **state) {
    (void)state;
    for (int which = 0; which <= RAPEL_ADI + 6; which++)
        fail_each_allocation(run_classic, &which, 1);
}
#endif

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_allocation_of_a_plan_fails_in_turn),
        cmocka_unit_test(a_failed_change_leaves_the_plan_working),
        cmocka_unit_test(solves_allocate_nothing),
#ifdef WITH_CLASSIC
        cmocka_unit_test(each_allocation_of_a_classic_method_fails_in_turn),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
