/* The CPU's fast transforms, alone on rows and fused into the sweeps of a plane. */
#include "backend/runtime/tuning.h"
#include "suite/suite.h"
#include "support/general_axes.h"

static const rapel_steering by_transforms = {3, .modes = RAPEL_BY_TRANSFORMS};

static void check_random(const rapel_problem *problem, usage how) {
    fields input = random_fields(problem, 1, false, (uint64_t)problem_points(problem));
    check_large_fields(&input, how, 100);
    free_fields(&input);
}

/* Up to the first lengths whose prime factor is too large for a butterfly. */
static void rows_of_every_length(void **state) {
    (void)state;
    for (int kind = 0; kind < AXIS_KINDS; kind++)
        for (int intervals = 3; intervals <= 144; intervals++)
            if (!is_left_out())
                check_random(
                    &(rapel_problem){2, {with_intervals(kind, intervals), axis_of(DD, 5, 5)}},
                    (usage){.steering = {2, .modes = RAPEL_BY_TRANSFORMS}, .path = "rows"});
}

/* Each radix opens, with and without passes after it. Some lengths close all their modes, some a
 * part and some none, and the longest is transformed depth first. */
static void planes_of_every_kind_of_pass(void **state) {
    (void)state;
    const int lengths[] = {3, 8, 16, 21, 22, 32, 40, 48, 60, 80, 96, 112, 128, 134, 160, 256, 1056};
    const int others[] = {16, 5, 32, 19, 20};
    for (int round = 0; round < 2 * AXIS_KINDS * COUNT(lengths); round++) {
        const int axis = round % 2;
        rapel_problem problem = {3};
        problem.axis[axis] =
            with_intervals(round / 2 % AXIS_KINDS, lengths[round / (2 * AXIS_KINDS)]);
        problem.axis[1 - axis] =
            with_intervals(round % 13 % AXIS_KINDS, others[round % 7 % COUNT(others)]);
        problem.axis[2] = with_intervals(round % 3 == 0 ? PP : DN, 3 + round % 4);
        const layout_kind layout = round % 11 < 7 ? PACKED : GHOSTS;
        if (!is_left_out())
            check_random(&problem, (usage){layout, layout, round % 5 == 0, 1 + round % 9 / 6,
                                           .steering = by_transforms, .path = "planes"});
    }
}

/* Long enough for pivots to converge, and for what enters a partition to die out. */
static void planes_along_a_long_axis(void **state) {
    (void)state;
    for (int kind = 0; kind < AXIS_KINDS; kind++)
        check_random(
            &(rapel_problem){3,
                             {with_intervals(kind, 48), with_intervals(AXIS_KINDS - 1 - kind, 32),
                              with_intervals(kind * 3 % AXIS_KINDS, 70)}},
            (usage){.u_layout = kind % 3 == 0 ? GHOSTS : PACKED,
                    .threads = 1 + kind % 3,
                    .steering = by_transforms,
                    .path = "planes"});
}

/* The spectral oracle takes none of these. Products with the matrices of the modes share no
 * transform with the planes, and are held to the assembled matrix on smaller grids. */
static void planes_with_data_stretching_and_fallback_modes(void **state) {
    (void)state;
    for (int round = 0; round < 140; round++) {
        const bool is_singular_kind = round % 4 == 0;
        rapel_problem problem = {3, .lambda = round % 4 == 1 ? 0.0417 : 0};
        for (int axis = 0; axis < 3; axis++) {
            const int kind = (round / (1 + 3 * axis) + axis) % AXIS_KINDS;
            const int lengths[] = {32, 48, 21, 7 + round % 5};
            problem.axis[axis] =
                with_intervals(is_singular_kind ? kind / 5 * 5 + NN + kind % 2 : kind,
                               lengths[axis == 2 ? 3 : (round + axis) % 3]);
        }
        /* An axis that is periodic and stretched is swept only in a definite problem. */
        const bool can_stretch =
            problem.lambda == 0 || problem.axis[2].boundary[0] != RAPEL_PERIODIC;
        if (round % 5 == 2 && can_stretch) stretch(&problem, 2, 0.6);
        if (is_left_out()) continue;
        fields input = random_fields(&problem, 1, round % 12 != 0, (uint64_t)round);
        for (int64_t p = 0; p < problem_points(&problem) && round % 8 == 0; p++)
            input.f[p] = (float)(input.f[p] + 1000);
        solution got = solve_once(&input, (usage){round % LAYOUT_KINDS, round / 3 % LAYOUT_KINDS,
                                                  round % 6 == 1, 1 + round % 3,
                                                  .steering = by_transforms, .path = "planes"});
        solution expected = solve_once(
            &input, (usage){.steering = {3, .modes = RAPEL_BY_PRODUCTS}, .path = "short rows"});
        const double error = relative_error(&input, &got, &expected) / variant_epsilon();
        require(error <= 100, "%s: %g epsilons", describe(&problem), error);
        free_solution(&got);
        free_solution(&expected);
        free_fields(&input);
    }
}

/* A u of more than RAPEL_STREAMED_BYTES that starts on a cache line is written past the cache. */
static void streaming_changes_no_bit(void **state) {
    (void)state;
    const size_t element = variant.precision == RAPEL_F32 ? sizeof(float) : sizeof(double);
    const int64_t layers = RAPEL_STREAMED_BYTES / (64 * 64 * (int64_t)element) + 1;
    const size_t bytes = (size_t)layers * 64 * 64 * element;
    fields input = random_fields(
        &(rapel_problem){
            3, {with_intervals(DN, 64), with_intervals(PP, 64), with_intervals(DD, layers)}},
        1, false, 1);
    trial run =
        begin_trial(&input, (usage){.threads = 2, .steering = by_transforms, .path = "planes"});
    char *aligned = aligned_alloc(64, 2 * bytes + 64);
    require(aligned, "no memory");
    char *shifted = aligned + bytes + 16;
    require_ok(rapel_solve(run.plan, array_pointer(&run.f), aligned, NULL));
    require_ok(rapel_solve(run.plan, array_pointer(&run.f), shifted, NULL));
    require(memcmp(aligned, shifted, bytes) == 0, "the results differ");
    free(aligned);
    end_trial(&run);
    free_fields(&input);
}

int run_cpu_transforms(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_of_every_length),
        cmocka_unit_test(planes_of_every_kind_of_pass),
        cmocka_unit_test(planes_along_a_long_axis),
        cmocka_unit_test(planes_with_data_stretching_and_fallback_modes),
        cmocka_unit_test(streaming_changes_no_bit),
    };
    if (variant.method != RAPEL_FOURIER || variant.backend != RAPEL_CPU) return 0;
    return cmocka_run_group_tests_name("CPU transforms", tests, NULL, NULL);
}
