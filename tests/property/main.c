/* Looks for a region whose answer is wrong and reported as right, or that the automatic approach
 * refuses although a named one solves it. SEEDS="first count" chooses the draws. */
#include "property/draws.h"
#include "support/regions.h"

#include <inttypes.h>
#include <stdio.h>

typedef struct {
    rapel_status status;
    rapel_plan_info info;
    int iterations;
    double error;
} attempt;

static attempt try_approach(const fields *input, const solution *exact, usage how) {
    attempt made = {0};
    trial run = arrange_trial(input, how);
    made.status = plan_trial(&run);
    run.args.iterations = &made.iterations;
    if (made.status == RAPEL_OK) {
        made.info = info_of(&run);
        made.status = rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args);
    }
    if (made.status == RAPEL_OK) {
        solution got = new_solution(input);
        read_array(&run.own_u, got.u);
        made.error = largest_difference(got.u, exact->u, problem_points(&input->problem));
        free_solution(&got);
    }
    end_trial(&run);
    return made;
}

typedef struct {
    int faults, refusals;
    int solved[RAPEL_CONJUGATE_GRADIENTS + 1]; /* by the approach that was chosen */
    double worst;                              /* error, over the problem's sensitivity */
} tally;

static void report(uint64_t seed, const drawn_region *drawn, const char *fault,
                   const attempt *made) {
    printf("seed %" PRIu64 ": %s: %s (%s), border %d, %d iterations, error %.2g; %s; %s\n", seed,
           fault, rapel_approach_name(made->info.approach),
           rapel_preconditioner_name(made->info.preconditioner), made->info.border_points,
           made->iterations, made->error, drawn->story, describe(&drawn->input.problem));
    if (made->status != RAPEL_OK) printf("    %s\n", rapel_last_error());
}

static void check_seed(uint64_t seed, tally *found) {
    const double allowed = variant.precision == RAPEL_F32 ? 1e-5 : 1e-12;
    const usage approaches[] = {{0},
                                {.approach = RAPEL_CAPACITANCE},
                                {.preconditioner = RAPEL_FAST_SOLVER},
                                {.preconditioner = RAPEL_MULTIGRID}};
    drawn_region drawn = draw_region(seed, variant.precision);
    double sensitivity = 0;
    solution exact = solve_banded(&drawn.input, &sensitivity);
    bool refused = false;
    for (int i = 0; i < COUNT(approaches); i++) {
        /* The named approaches take turns, unless they must account for a refusal. */
        if (i > 0 && !refused && seed % 4 != (uint64_t)i) continue;
        attempt made = try_approach(&drawn.input, &exact, approaches[i]);
        if (made.error != 0) made.error /= sensitivity;
        found->worst = worse(found->worst, made.error);
        if (i == 0) refused = made.status != RAPEL_OK;
        if (i == 0 && refused) report(seed, &drawn, "refused", &made);
        if (i == 0) ++*(refused ? &found->refusals : &found->solved[made.info.approach]);
        /* The manual says that a larger matrix must be asked for. */
        const bool was_due = refused && sensitivity > 0 && made.info.border_points <= 5000;
        if (made.status != RAPEL_OK || (made.error <= allowed && !was_due)) continue;
        report(seed, &drawn, made.error <= allowed ? "SOLVED ONLY BY NAME" : "WRONG", &made);
        found->faults++;
    }
    free_solution(&exact);
    free_fields(&drawn.input);
}

static void no_answer_is_wrong(void **state) {
    (void)state;
    char *rest = getenv("SEEDS"); // NOLINT(concurrency-mt-unsafe)
    require(rest, "SEEDS is not set");
    const uint64_t first = strtoull(rest, &rest, 10);
    const int count = (int)strtol(rest, NULL, 10);
    tally found = {0};
    for (int i = 0; i < count; i++) check_seed(first + (uint64_t)i, &found);
    printf("%d direct, %d iterated, %d refused; the worst error is %.2g\n",
           found.solved[RAPEL_CAPACITANCE], found.solved[RAPEL_CONJUGATE_GRADIENTS], found.refusals,
           found.worst);
    require(found.faults == 0, "%d faults", found.faults);
    require(found.refusals <= count / 20 + count / 100 * 3 &&
                found.solved[RAPEL_CAPACITANCE] >= count / 5 &&
                found.solved[RAPEL_CONJUGATE_GRADIENTS] >= count / 10,
            "too few draws were solved, by one approach or both");
}

/* Each of these once had a wrong answer, or was solved only by a named approach. */
static void former_faults_stay_mended(void **state) {
    (void)state;
    const uint64_t in_float[] = {7481, 7627, 8386};
    tally found = {0};
    if (variant.precision == RAPEL_F64) check_seed(7340, &found);
    for (int i = 0; i < COUNT(in_float) && variant.precision == RAPEL_F32; i++)
        check_seed(in_float[i], &found);
    require(found.faults == 0, "%d faults", found.faults);
}

int main(int count, char **words) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_answer_is_wrong)};
    (void)setvbuf(stdout, NULL, _IOLBF, 0);
    const struct CMUnitTest former[] = {cmocka_unit_test(former_faults_stay_mended)};
    const bool repeats = count > 1 && strcmp(words[1], "former") == 0;
    choose_variant(count - 1 - repeats, words + 1 + repeats);
    return repeats ? cmocka_run_group_tests(former, NULL, NULL)
                   : cmocka_run_group_tests(tests, NULL, NULL);
}
