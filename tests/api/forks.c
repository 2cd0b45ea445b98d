/* A child that is forked after a solve on threads, and a process that is short of memory. */
#include "support/trial.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* The alarm only keeps a child that hangs from hanging the test. */
static void require_child_succeeds(bool (*work)(void *), void *context) {
    int status = 0;
    const pid_t child = fork();
    if (child == 0) {
        alarm(120);
        _exit(work(context) ? 0 : 1);
    }
    require(child > 0 && waitpid(child, &status, 0) == child, "no child");
    require(WIFEXITED(status) && WEXITSTATUS(status) == 0, "the child ended with %d", status);
}

typedef struct {
    trial run;
    solution expected;
} inheritance;

static bool solve_again(void *context) {
    inheritance *given = context;
    const solution by_old_plan = solve_trial(&given->run);
    const solution by_new_plan = solve_once(given->run.input, (usage){.threads = 2});
    return relative_error(given->run.input, &by_old_plan, &given->expected) < 1e-13 &&
           relative_error(given->run.input, &by_new_plan, &given->expected) < 1e-13;
}

static void a_forked_child_solves(void **state) {
    (void)state;
    const rapel_problem problem = {2, {axis_of(DD, 256, 1), axis_of(NN, 256, 1)}};
    fields input = random_fields(&problem, 1, false, 1);
    inheritance given = {begin_trial(&input, (usage){.threads = 2}), solve_spectrally(&input)};
    solution got = solve_trial(&given.run);
    require_child_succeeds(solve_again, &given);
    free_solution(&got);
    free_solution(&given.expected);
    end_trial(&given.run);
    free_fields(&input);
}

/* Green's function would fit, and fill 2.7 GB; the workspace does not. */
static bool refuse_before_computing(void *context) {
    const rapel_axis axis = {700, 0, 1, .boundary = {RAPEL_FREE, RAPEL_FREE}};
    const rlim_t limit = 4000000000;
    rapel_plan *plan = NULL;
    struct rusage used;
    (void)context;
    return setrlimit(RLIMIT_AS, &(struct rlimit){limit, limit}) == 0 &&
           rapel_plan_create(&plan, &(rapel_problem){3, {axis, axis, axis}}, NULL) ==
               RAPEL_ERROR_MEMORY &&
           getrusage(RUSAGE_SELF, &used) == 0 && used.ru_maxrss < 500000;
}

static void free_space_takes_its_memory_first(void **state) {
    (void)state;
    require_child_succeeds(refuse_before_computing, NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_forked_child_solves),
#ifndef RAPEL_SANITIZED /* a sanitizer's own address space exceeds the limit */
        cmocka_unit_test(free_space_takes_its_memory_first),
#endif
    };
    (void)free_space_takes_its_memory_first;
    return cmocka_run_group_tests(tests, NULL, NULL);
}
