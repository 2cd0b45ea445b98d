/* Small problems of every kind, against their assembled matrix. */
#include "region/region.h"
#include "support/general_axes.h"

typedef struct {
    mask_shape mask;
    rapel_mask_kind kind;
    coefficient_shape coefficients;
    rapel_approach approach;
} sample;

/* The emulator runs a device's threads one by one. */
static int scaled(int count) {
    return variant.backend == RAPEL_CUDA ? count / 5 : count;
}

static void check_sample(const rapel_problem *problem, sample what, int64_t batch, usage how) {
    fields input = random_fields(problem, batch, true, (uint64_t)problem_points(problem));
    give_mask(&input, what.mask, what.kind);
    give_fields(&input, what.coefficients);
    how.approach = what.approach;
    check_region_fields(&input, how);
    free_fields(&input);
}

static rapel_problem random_box(uint64_t *seed, int dims) {
    rapel_problem problem = {.dims = dims};
    for (int axis = 0; axis < dims; axis++)
        problem.axis[axis] = axis_of(random_below(seed, AXIS_KINDS),
                                     1 + random_below(seed, dims == 3   ? 7
                                                            : dims == 2 ? 16
                                                                        : 40),
                                     1 + 0.25 * random_below(seed, 5));
    problem.lambda = random_below(seed, 3) == 0 ? -7 : 0;
    return problem;
}

static usage random_usage(uint64_t *seed) {
    return (usage){random_below(seed, LAYOUT_KINDS), random_below(seed, LAYOUT_KINDS),
                   random_below(seed, 3) == 0, random_below(seed, 3)};
}

static sample random_mask(uint64_t *seed, rapel_approach approach) {
    return (sample){1 + random_below(seed, MASK_SHAPES - 1), random_below(seed, 2), CONSTANT,
                    approach};
}

static void every_pair_of_sides_takes_each_kind_of_mask(void **state) {
    (void)state;
    const int step = variant.backend == RAPEL_CUDA ? 3 : 1;
    for (int kinds = 0; kinds < AXIS_KINDS * AXIS_KINDS; kinds += step) {
        const rapel_problem problem = {
            2, {axis_of(kinds % AXIS_KINDS, 13, 1), axis_of(kinds / AXIS_KINDS, 10, 1.3)}};
        for (rapel_mask_kind kind = RAPEL_FIXED; kind <= RAPEL_SOLID; kind++)
            check_sample(&problem, (sample){1 + kinds % 7 % 4, kind, CONSTANT, RAPEL_CAPACITANCE},
                         1, (usage){0});
    }
}

static void random_masks_in_any_layout(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < scaled(240); i++) {
        const rapel_problem problem = random_box(&seed, 1 + i % 3);
        const sample what =
            random_mask(&seed, i % 4 == 0 ? RAPEL_CONJUGATE_GRADIENTS : RAPEL_APPROACH_AUTO);
        const int64_t batch = 1 + random_below(&seed, 3);
        check_sample(&problem, what, batch, random_usage(&seed));
    }
}

static void coefficients_with_and_without_masks(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int i = 0; i < scaled(150); i++) {
        const rapel_problem problem = random_box(&seed, 1 + i % 3);
        sample what =
            random_mask(&seed, i % 5 == 0 ? RAPEL_CONJUGATE_GRADIENTS : RAPEL_APPROACH_AUTO);
        what.coefficients = 1 + random_below(&seed, COEFFICIENT_SHAPES - 1);
        if (i % 2 == 0) what.mask = NO_MASK;
        check_sample(&problem, what, 1 + i % 7 / 6, random_usage(&seed));
    }
}

static rapel_problem general_box(int which) {
    const rapel_axis radius = {9, 0, 1, which % 2 ? RAPEL_NODES : RAPEL_CELLS, {RAPEL_POLE}};
    const rapel_axis shell = {7, 1, 2, which % 2 ? RAPEL_NODES : RAPEL_CELLS, {RAPEL_NEUMANN}};
    rapel_problem problems[] = {
        {2, {axis_of(NN, 12, 1), axis_of(NODES_DN, 11, 1)}},
        {2, {axis_of(NN, 12, 1), axis_of(PP, 11, 1)}},
        {2, {radius, axis_of(ND, 12, 2)}, .geometry = RAPEL_AXISYMMETRIC},
        {2, {radius, axis_of(NODES_NN, 12, 2)}, .geometry = RAPEL_AXISYMMETRIC},
        {2, {shell, axis_of(DN, 12, 2)}, .geometry = RAPEL_CYLINDRICAL},
        {3,
         {shell, {6, 0.5, 2, RAPEL_NODES}, axis_of(NODES_DN, 5, 1)},
         .geometry = RAPEL_SPHERICAL},
        {3, {axis_of(DD, 6, 1), axis_of(NN, 7, 1), axis_of(NODES_NN, 5, 1)}}};
    rapel_problem *problem = &problems[which];
    if (which < 2) stretch(problem, which, 0.5);
    if (which == 6) make_robin(&problem->axis[0], 1, 2, 0.5);
    if (which == 6) make_robin(&problem->axis[2], 0, 1, 3);
    return *problem;
}

static void stretched_curved_and_robin_boxes(void **state) {
    (void)state;
    for (int which = 0; which < 7; which++) {
        const rapel_problem problem = general_box(which);
        check_sample(&problem, (sample){BLOBS, RAPEL_FIXED}, 1, (usage){0});
        check_sample(&problem, (sample){NOTCH, RAPEL_SOLID}, 1, (usage){C_ORDER, C_ORDER});
        check_sample(&problem, (sample){which % 2 ? NO_MASK : RING, which / 2 % 2, SMOOTH_K_AND_C},
                     1, (usage){0});
    }
}

static void masks_take_the_coefficients_of_axes(void **state) {
    (void)state;
    for (form kind = FORM_A; kind < COEFFICIENT_FORMS; kind++) {
        rapel_problem problem = {2, {axis_of(NODES_DN, 13, 1), axis_of(NN, 11, 1)}};
        give_coefficients(&problem, (int)kind % 2, kind);
        check_sample(&problem, (sample){BLOBS, RAPEL_FIXED}, 1, (usage){0});
        check_sample(&problem, (sample){RING, RAPEL_SOLID}, 1, (usage){0});
        check_sample(&problem, (sample){NOTCH, RAPEL_SOLID, .approach = RAPEL_CONJUGATE_GRADIENTS},
                     1, (usage){0});
    }
}

/* The box's own trouble must not reach a region that has none. */
static void boxes_that_are_nearly_singular_or_resonant(void **state) {
    (void)state;
    const double resonance = 2 * 4 * 144 * pow(sin(PI / 24), 2);
    const double lambdas[] = {-1e-30, -1e-9, -1e-3, 1e-7, 5, 31, resonance};
    for (int i = 0; i < COUNT(lambdas); i++)
        for (int kind = DD; kind <= NN; kind += NN) {
            const rapel_problem problem = {
                2, {axis_of(kind, 12, 1), axis_of(kind, 12, 1)}, lambdas[i]};
            check_sample(&problem, (sample){NOTCH, RAPEL_FIXED}, 1, (usage){0});
        }
    const rapel_problem thin = {2, {axis_of(DD, 4, 0.002), axis_of(NN, 60, 1)}};
    check_sample(&thin, (sample){BLOBS, RAPEL_FIXED}, 1, (usage){0});
}

static void masks_of_everything_and_of_nothing(void **state) {
    (void)state;
    for (int i = 0; i < 8; i++) {
        const rapel_problem problem = {2,
                                       {axis_of(i < 4 ? NN : NODES_DN, 7, 1), axis_of(PP, 6, 1)}};
        fields input = random_fields(&problem, 2, true, 1);
        input.problem.mask = memset(new_array(42, 1), i % 2, 42);
        input.problem.mask_kind = i / 2 % 2;
        check_region_fields(&input, (usage){0});
        check_region_fields(&input, (usage){.approach = RAPEL_CONJUGATE_GRADIENTS});
        free_fields(&input);
    }
}

static void each_method_serves_as_the_box(void **state) {
    (void)state;
    const rapel_problem problem = {2, {axis_of(NN, 16, 1), axis_of(NN, 15, 1)}};
    for (variant.method = RAPEL_FOURIER; variant.method <= RAPEL_FACR; variant.method++) {
        check_sample(&problem, (sample){BLOBS, RAPEL_FIXED}, 1, (usage){0});
        check_sample(&problem, (sample){RING, RAPEL_SOLID}, 1, (usage){0});
        check_sample(&problem, (sample){NO_MASK, RAPEL_FIXED, SMOOTH_K}, 1, (usage){0});
    }
    variant.method = RAPEL_METHOD_AUTO;
}

int run_against_matrix(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_pair_of_sides_takes_each_kind_of_mask),
        cmocka_unit_test(random_masks_in_any_layout),
        cmocka_unit_test(coefficients_with_and_without_masks),
        cmocka_unit_test(stretched_curved_and_robin_boxes),
        cmocka_unit_test(masks_take_the_coefficients_of_axes),
        cmocka_unit_test(boxes_that_are_nearly_singular_or_resonant),
        cmocka_unit_test(masks_of_everything_and_of_nothing),
        cmocka_unit_test(each_method_serves_as_the_box),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
