/* Every kind of plan, made and used from many threads at once. ./dev ports runs this under
 * ThreadSanitizer. Workers only count their failures: cmocka belongs to the main thread. */
#include "support/samples.h"

#include <pthread.h>
#include <stdio.h>

enum { WORKERS = 6 };

static double expected[SAMPLE_KINDS][SAMPLE_VALUES];
static rapel_plan *shared_plans[SAMPLE_KINDS];

static sample_kind threaded_sample(int which) {
    sample_kind sample = sample_of_kind(which, RAPEL_CPU);
    sample.options.threads = sample.options.batch > 2 ? 1 : 3;
    return sample;
}

static rapel_status solve_in_place(rapel_plan *plan, double *u) {
    memcpy(u, sample_right_side(), sizeof expected[0]);
    return rapel_solve(plan, u, u, NULL);
}

static bool solves_as_expected(rapel_plan *plan, int which) {
    double *u = malloc(sizeof expected[which]);
    bool same = u && solve_in_place(plan, u) == RAPEL_OK;
    for (int i = 0; i < SAMPLE_VALUES && same; i++) same = u[i] == expected[which][i];
    free(u);
    return same;
}

static bool has_its_own_message(int worker) {
    char words[16];
    rapel_plan *plan = NULL;
    (void)snprintf(words, sizeof words, "is %d,", 10 + worker);
    return rapel_plan_create(&plan, &(rapel_problem){10 + worker}, NULL) == RAPEL_ERROR_ARGUMENT &&
           strstr(rapel_last_error(), words);
}

static int count_failures(int worker) {
    int failures = 0;
    for (int step = 0; step < SAMPLE_KINDS; step++) {
        const int which = (step + worker / 2) % SAMPLE_KINDS;
        const sample_kind sample = threaded_sample(which);
        rapel_plan *plan = NULL;
        rapel_plan_info info;
        failures += plan_sample(&plan, &sample) != RAPEL_OK || !solves_as_expected(plan, which);
        rapel_plan_destroy(plan);
        failures += !has_its_own_message(worker);
        plan = shared_plans[which];
        if (!sample.blocks)
            failures += rapel_plan_set_lambda(plan, sample.problem.lambda) != RAPEL_OK;
        failures +=
            rapel_plan_get_info(plan, &info) != RAPEL_OK || !solves_as_expected(plan, which);
    }
    return failures;
}

static void *work(void *number_then_failures) {
    int *value = number_then_failures;
    *value = count_failures(*value);
    return NULL;
}

static void from_threads_of_the_system(void **state) {
    (void)state;
    pthread_t threads[WORKERS];
    int values[WORKERS];
    for (int i = 0; i < WORKERS; i++) {
        values[i] = i;
        assert_int_equal(pthread_create(&threads[i], NULL, work, &values[i]), 0);
    }
    for (int i = 0; i < WORKERS; i++) pthread_join(threads[i], NULL);
    for (int i = 0; i < WORKERS; i++) assert_int_equal(values[i], 0);
}

/* Nested in the caller's region, a plan for three threads gets only one. */
static void from_a_parallel_region(void **state) {
    (void)state;
    int failures[WORKERS];
#ifdef _OPENMP
#pragma omp parallel for num_threads(WORKERS)
#endif
    for (int i = 0; i < WORKERS; i++) failures[i] = count_failures(i);
    for (int i = 0; i < WORKERS; i++) assert_int_equal(failures[i], 0);
}

static int solve_alone(void **state) {
    (void)state;
    for (int which = 0; which < SAMPLE_KINDS; which++) {
        const sample_kind sample = threaded_sample(which);
        require_ok(plan_sample(&shared_plans[which], &sample));
        require_ok(solve_in_place(shared_plans[which], expected[which]));
    }
    return 0;
}

static int destroy_plans(void **state) {
    (void)state;
    for (int which = 0; which < SAMPLE_KINDS; which++) rapel_plan_destroy(shared_plans[which]);
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(from_threads_of_the_system),
                                       cmocka_unit_test(from_a_parallel_region)};
    return cmocka_run_group_tests(tests, solve_alone, destroy_plans);
}
