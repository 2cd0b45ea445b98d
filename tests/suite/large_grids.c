/* Grids too large for a dense matrix, against the spectral oracle. They reach what small ones
 * cannot: converged pivots, deep transforms, long reductions and many segments. */
#include "suite/suite.h"

static const double epsilons = 100;

static void check_random(const rapel_problem *problem, int64_t batch, usage how) {
    fields input = random_fields(problem, batch, false, 7);
    check_large_fields(&input, how, epsilons);
    free_fields(&input);
}

static void both_oracles_agree(void **state) {
    (void)state;
    for (int kind = 0; kind < AXIS_KINDS; kind++) {
        fields input = random_fields(
            &(rapel_problem){3, {axis_of(kind, 5, 1), axis_of(PP, 4, 2), axis_of(kind, 6, 1)}}, 2,
            false, 1);
        oracle_norms norms;
        solution assembled = solve_assembled(&input, &norms);
        solution spectral = solve_spectrally(&input);
        require(relative_error(&input, &assembled, &spectral) < 1e-15, "the oracles differ");
        free_solution(&assembled);
        free_solution(&spectral);
        free_fields(&input);
    }
}

static void long_transforms_of_every_kind(void **state) {
    (void)state;
    /* Powers of two, mixed and general radices, and primes on their own or as a factor. */
    const int lengths[] = {64, 67, 105, 134, 143, 244, 360, 512, 513, 1021};
    for (int kind = 0; kind < AXIS_KINDS; kind++)
        for (int i = 0; i < COUNT(lengths); i++) {
            const int n = lengths[i] + (kind >= NODES_DD && kind != NODES_PP);
            check_random(&(rapel_problem){2, {axis_of(kind, n, 1), axis_of(DD, 18, 0.1)}}, 1,
                         (usage){0});
        }
}

static void large_prime_factors(void **state) {
    (void)state;
    check_random(&(rapel_problem){3, {axis_of(PP, 5, 1), axis_of(DD, 127, 1), axis_of(NN, 131, 1)}},
                 1, (usage){0});
    check_random(&(rapel_problem){3, {axis_of(NN, 131, 1), axis_of(PP, 127, 1), axis_of(NN, 5, 1)}},
                 1, (usage){0});
}

static void long_thin_grids(void **state) {
    (void)state;
    const int lengths[] = {255, 256, 257, 4096};
    for (int i = 0; i < COUNT(lengths); i++)
        for (int kind = i % 2; kind < AXIS_KINDS; kind += 2) {
            const rapel_axis thin = axis_of(DD, 8, 8);
            const rapel_axis along = axis_of(kind, lengths[i], lengths[i]);
            check_random(&(rapel_problem){2, {thin, along}}, 1, (usage){0});
            check_random(&(rapel_problem){2, {along, thin}}, 1, (usage){0});
        }
}

static void any_number_of_threads(void **state) {
    (void)state;
    for (int kind = 0; kind < AXIS_KINDS; kind++) {
        const usage how = {.f_layout = kind % 2 ? GHOSTS : PACKED,
                           .u_layout = kind % 3 ? PACKED : GHOSTS,
                           .in_place = kind % 4 == 1,
                           .threads = 2 + kind % 4};
        check_random(&(rapel_problem){2, {axis_of(NN, 96, 1), axis_of(kind, 150 + kind, 1)}}, 1,
                     how);
        check_random(
            &(rapel_problem){3,
                             {axis_of(PP, 32, 1), axis_of(NN, 18, 1), axis_of(kind, 31 + kind, 1)}},
            1, how);
    }
    check_random(&(rapel_problem){2, {axis_of(NN, 48, 1), axis_of(NN, 40, 1)}}, 7,
                 (usage){.threads = 3});
    check_random(&(rapel_problem){2, {axis_of(NN, 48, 1), axis_of(NN, 40, 1)}}, 2,
                 (usage){.threads = 3});
}

static void every_layout(void **state) {
    (void)state;
    for (layout_kind layout = PACKED; layout < LAYOUT_KINDS; layout++) {
        const usage how = {layout, (layout_kind)((layout + 1) % LAYOUT_KINDS)};
        check_random(&(rapel_problem){2, {axis_of(DN, 70, 1), axis_of(DD, 67, 1)}, .lambda = -3}, 2,
                     how);
        check_random(
            &(rapel_problem){3, {axis_of(DD, 35, 1), axis_of(ND, 19, 1), axis_of(PP, 17, 1)}}, 1,
            how);
    }
}

/* Its decaying modes run through the subnormal numbers. */
static void a_point_source(void **state) {
    (void)state;
    fields input =
        random_fields(&(rapel_problem){2, {axis_of(DD, 64, 1), axis_of(DD, 700, 10)}}, 1, false, 1);
    memset(input.f, 0, sizeof(double) * 64 * 700);
    input.f[64 * 20 + 31] = 1;
    check_large_fields(&input, (usage){0}, epsilons);
    free_fields(&input);
}

static void singular_problems(void **state) {
    (void)state;
    check_random(&(rapel_problem){3, {axis_of(PP, 16, 1), axis_of(PP, 16, 1), axis_of(NN, 32, 1)}},
                 1, (usage){0});
    check_random(&(rapel_problem){3, {axis_of(NN, 16, 1), axis_of(NN, 16, 1), axis_of(NN, 16, 1)}},
                 2, (usage){0});
    check_random(&(rapel_problem){3,
                                  {axis_of(PP, 16, 1), axis_of(PP, 16, nextafter(1, 2)),
                                   axis_of(NN, 32, nextafter(2, 1))}},
                 1, (usage){0});
}

/* Equal terms round the same way, so sums along a long axis drift. The singular line's are
 * compensated, and float's lowest modes are solved in double. The rest have the documented bound.
 */
static void even_right_sides_along_a_long_axis(void **state) {
    (void)state;
    enum { POINT, STEP, DIPOLE, SOURCES, ROWS = 12000 };
    const int kinds[] = {NN, PP, DN, NODES_DD};
    for (int round = 0; round < 2 * SOURCES * COUNT(kinds); round++) {
        const int kind = kinds[round / (2 * SOURCES)];
        const int source = round / 2 % SOURCES;
        const int width = round % 2 == 0 ? 1 : 4;
        const bool singular = kind == NN || kind == PP;
        const bool drifts = !singular && variant.precision == RAPEL_F64;
        if (is_left_out()) continue;
        const rapel_problem problem = {
            2, {axis_of(kind == PP ? PP : NN, width, width), axis_of(kind, ROWS, ROWS)}};
        fields input = random_fields(&problem, 1, false, 1);
        for (int i = 0; i < width * ROWS; i++) {
            const int row = i / width;
            const int sign = (row == ROWS / 3) - (source == DIPOLE && row == ROWS - 9);
            input.f[i] = (float)(source != STEP ? 0.7 * sign : row < ROWS / 3 ? 0.3 : -0.1);
        }
        check_large_fields(&input, (usage){0}, drifts ? ROWS / 4.0 : epsilons);
        free_fields(&input);
    }
}

int run_large_grids(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_oracles_agree),
        cmocka_unit_test(long_transforms_of_every_kind),
        cmocka_unit_test(large_prime_factors),
        cmocka_unit_test(long_thin_grids),
        cmocka_unit_test(any_number_of_threads),
        cmocka_unit_test(every_layout),
        cmocka_unit_test(a_point_source),
        cmocka_unit_test(singular_problems),
        cmocka_unit_test(even_right_sides_along_a_long_axis),
    };
    return cmocka_run_group_tests_name("large grids", tests, NULL, NULL);
}
