#include "mpi/ranks.h"
#include "support/general_axes.h"

static void check_split(const fields *whole, split kind, uint64_t *seed) {
    const rapel_mpi_part part = random_part(&whole->problem, kind, seed);
    /* Each rank has a layout and threads of its own. */
    uint64_t own = random_bits(seed) + (uint64_t)rank;
    const usage how = {random_below(&own, LAYOUT_KINDS), random_below(&own, LAYOUT_KINDS),
                       random_below(&own, 3) == 0, 1 + random_below(&own, 5) / 3};
    part_trial local;
    begin_part(&local, whole, part, how);
    check_part(&local, whole);
    end_part(&local);
}

static rapel_problem random_problem(int number, uint64_t *seed) {
    rapel_problem problem = {2 + number % 2};
    for (int axis = 0; axis < problem.dims; axis++) {
        const int kind = random_below(seed, AXIS_KINDS);
        const int64_t n =
            (kind == NODES_DD ? 3 : 1) + random_below(seed, problem.dims == 3 ? 6 : 18);
        problem.axis[axis] =
            axis_of(number % 5 == 0 ? kind / 5 * 5 + NN + kind % 2 : kind, n, 1 + 0.25 * axis);
        if (random_below(seed, 4) == 0 && problem.axis[axis].n > 2) stretch(&problem, axis, 0.6);
        if (random_below(seed, 8) == 0 && problem.axis[axis].boundary[1] != RAPEL_PERIODIC)
            make_robin(&problem.axis[axis], 1, 2, 1);
    }
    problem.lambda = number % 7 == 1                                                    ? -11
                     : number % 7 == 2 && problem.axis[0].boundary[0] != RAPEL_PERIODIC ? 47.3
                                                                                        : 0;
    return problem;
}

static void small_problems_of_every_kind(void) {
    uint64_t seed = 1;
    for (int number = 0; number < (variant.backend == RAPEL_CUDA ? 80 : 240); number++) {
        const rapel_problem problem = random_problem(number, &seed);
        fields whole =
            random_fields(&problem, 1 + number % 3 / 2, number % 11 > 0, (uint64_t)number);
        takes_device_memory = number % 3 == 0;
        check_split(&whole, random_below(&seed, SPLITS), &seed);
        free_fields(&whole);
    }
}

/* Long enough for pivots to converge and carries to die out. */
static void larger_problems(void) {
    const int64_t n = variant.backend == RAPEL_CUDA ? 1 : 3;
    const rapel_axis radius = {20, 0, 1, RAPEL_NODES, {RAPEL_POLE}};
    rapel_problem problems[] = {
        {2, {axis_of(NN, 40 * n, 1), axis_of(NN, 200 * n, 2)}},
        {2, {axis_of(PP, 32 * n, 1), axis_of(PP, 150 * n, 4)}},
        {3, {axis_of(PP, 8 * n, 1), axis_of(PP, 6 * n, 1), axis_of(NN, 40 * n, 2)}},
        {3, {axis_of(NODES_DD, 9 * n, 1), axis_of(DN, 10, 1), axis_of(PP, 30 * n, 2)}},
        {3,
         {axis_of(NN, 16 * n, 1), axis_of(DN, 16 * n, 1), axis_of(DD, 20 * n, 1)},
         .lambda = 47.3},
        {3, {axis_of(NODES_NN, 16 * n + 1, 1), axis_of(NN, 16 * n, 1), axis_of(NN, 20 * n, 1)}},
        {2, {radius, axis_of(PP, 24, 2 * PI)}, .geometry = RAPEL_CYLINDRICAL},
        {2, {radius, axis_of(DN, 24, 1)}, .geometry = RAPEL_AXISYMMETRIC}};
    uint64_t seed = 2;
    for (int i = 0; i < COUNT(problems); i++) {
        if (i == 2) stretch(&problems[i], 2, 0.8);
        fields whole = random_fields(&problems[i], 1, false, 1);
        /* A singular right-hand side on a large constant. */
        for (int64_t p = 0; p < problem_points(&problems[i]) && i == 0; p++)
            whole.f[p] = (float)(whole.f[p] + 4);
        check_split(&whole, SUGGESTED, &seed);
        check_split(&whole, i % 2 ? SLABS : PENCILS, &seed);
        free_fields(&whole);
    }
}

static void lambda_and_layouts_change(void) {
    uint64_t seed = 3;
    fields whole = random_fields(
        &(rapel_problem){3, {axis_of(NN, 6, 1), axis_of(PP, 5, 1), axis_of(NN, 9, 1)}}, 2, true, 1);
    part_trial local;
    begin_part(&local, &whole, random_part(&whole.problem, PENCILS, &seed), (usage){0});
    require_ok(rapel_plan_set_lambda(local.run.plan, whole.problem.lambda = -3));
    check_part(&local, &whole);
    if (rank == 0) {
        free_array(&local.run.own_u);
        local.run.own_u = new_grid_array(&local.own.problem, 2, GHOSTS, &variant);
    }
    require_ok(rapel_plan_set_layouts(local.run.plan, 2, NULL, &local.run.own_u.layout));
    require_ok(rapel_plan_set_lambda(local.run.plan, whole.problem.lambda = 0));
    check_part(&local, &whole);
    end_part(&local);
    free_fields(&whole);
}

void run_equal_to_serial(void) {
    small_problems_of_every_kind();
    larger_problems();
    lambda_and_layouts_change();
}
