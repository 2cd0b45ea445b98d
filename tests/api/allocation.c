/* Linked with the library's objects and --wrap, so that it sees each of their allocations. */
#include "support/trial.h"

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

static rapel_problem sample(int which) {
    const rapel_axis robin = {7, 0, 1, .boundary = {RAPEL_ROBIN}, .robin = {{1, 1}}};
    const rapel_axis radius = {6, 0, 1, .boundary = {RAPEL_POLE}};
    const rapel_axis unbounded = {6, 0, 1, .boundary = {RAPEL_FREE, RAPEL_FREE}};
    const rapel_axis nodes = axis_of(NODES_DD, 12, 1);
    static uint8_t mask[144];
    static double k[144];
    for (int i = 0; i < 144; i++) k[i] = 1 + (mask[i] = i % 11 > 1) * i;
    const rapel_problem problems[] = {
        {1, {axis_of(PP, 20, 1)}},
        {2, {axis_of(NODES_DD, 135, 1), axis_of(NN, 21, 1)}},
        {2, {axis_of(NN, 12, 1), axis_of(PP, 21, 1)}},
        {3,
         {axis_of(DN, 9, 1), axis_of(NODES_ND, 8, 1), axis_of(PP, 11, 1)},
         .lambda = variant_takes_positive_lambda() ? 99 : -1},
        {2, {nodes, robin}},
        {3, {robin, robin, robin}},
        {3, {radius, radius, axis_of(DN, 5, 1)}, .geometry = RAPEL_SPHERICAL},
        {2, {nodes, nodes}, .order = 6},
        {2, {nodes, nodes}, .stencil = RAPEL_SPECTRAL},
        {2, {unbounded, unbounded}},
        {2, {nodes, nodes}, .order = 8},
        {2, {nodes, nodes}, .mask = mask},
        {2, {robin, nodes}, .mask = mask, .mask_kind = RAPEL_SOLID},
        {2, {nodes, nodes}, .mask = mask, .k = k}};
    return problems[which];
}

/* Only the first five suit every method. */
static int sample_count(void) {
    return variant.method == RAPEL_METHOD_AUTO ? 14 : 5;
}

static void each_allocation_of_a_plan_fails_in_turn(void **state) {
    (void)state;
    for (int which = 0; which < sample_count(); which++) {
        const rapel_problem problem = sample(which);
        for (int64_t failing = 1;; failing++) {
            rapel_plan *plan = NULL;
            watch(failing);
            const rapel_status status = rapel_plan_create(&plan, &problem, &variant);
            rapel_plan_destroy(plan);
            watching = false;
            assert_int_equal(live, 0);
            if (allocations < failing) {
                require(status == RAPEL_OK && failing > 3, "%s", rapel_last_error());
                break;
            }
            require_error(status, RAPEL_ERROR_MEMORY, "memory");
            assert_null(plan);
        }
    }
}

static void a_failed_change_of_lambda_leaves_the_plan_working(void **state) {
    (void)state;
    const rapel_problem problem = sample(1);
    fields input = random_fields(&problem, 1, true, 1);
    trial run = begin_trial(&input, (usage){0});
    solution before = solve_trial(&run);
    for (int64_t failing = 1;; failing++) {
        watch(failing);
        const rapel_status status = rapel_plan_set_lambda(run.plan, -5);
        watching = false;
        if (status == RAPEL_OK) break;
        assert_int_equal(live, 0);
        solution after = solve_trial(&run);
        assert_true(relative_error(&input, &after, &before) == 0);
        free_solution(&after);
    }
    free_solution(&before);
    end_trial(&run);
    free_fields(&input);
}

static void a_thousand_solves_allocate_nothing(void **state) {
    (void)state;
    for (int which = 0; which < sample_count(); which++) {
        const rapel_problem problem = sample(which);
        fields input = random_fields(&problem, 1, problem.stencil != RAPEL_SPECTRAL, 1);
        trial run = begin_trial(&input, (usage){.threads = 1 + which % 2});
        input.problem.mask = NULL; /* which is not the fields' own */
        int failures = 0;
        watch(0);
        for (int repeat = 0; repeat < 1000 / sample_count(); repeat++)
            failures +=
                rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args) != RAPEL_OK;
        watching = false;
        assert_true(failures == 0 && allocations == 0);
        end_trial(&run);
        free_fields(&input);
    }
}

int main(int count, char **words) {
    choose_variant(count - 1, words + 1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_allocation_of_a_plan_fails_in_turn),
        cmocka_unit_test(a_failed_change_of_lambda_leaves_the_plan_working),
        cmocka_unit_test(a_thousand_solves_allocate_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
