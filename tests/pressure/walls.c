/* Level sets, closed faces, and the replacement of both. */
#include "pressure/pressure.h"

static double wave(const double x[3], bool laplacian) {
    const double r = hypot(x[0] - 0.48, x[1] - 0.53);
    const double k = PI / 0.27; /* so that its slope is zero on the wall */
    return laplacian ? -k * k * cos(k * r) - k * sin(k * r) / r : cos(k * r);
}

/* Outside a disc, u = cos(k r). A fixed wall gets x y added to that, as data that varies along it.
 */
static double error_around_disc(int64_t n, rapel_mask_kind kind) {
    const rapel_problem problem = {2, {axis_of(DD, n, 1), axis_of(DD, n, 1)}, -3};
    const double varying = kind == RAPEL_FIXED;
    fields input = random_fields(&problem, 1, true, 1);
    double *exact = new_doubles(n * n);
    give_level_set(&input, kind, 0);
    for (int64_t point = 0; point < n * n; point++) {
        double x[3];
        position_of(&problem, point, x);
        exact[point] = wave(x, false) + varying * x[0] * x[1];
        input.f[point] = wave(x, true) - 3 * exact[point];
        for (int side = 0; side < 4; side++) {
            double wall[3] = {x[0], x[1]};
            wall[side / 2] = side % 2;
            input.boundary[side / 2][side % 2][side < 2 ? point / n : point % n] =
                wave(wall, false) + varying * wall[0] * wall[1];
        }
    }
    trial run = begin_trial(&input, (usage){0});
    array data = new_packed_array(n * n, &variant);
    fill_array(&data, exact);
    if (kind == RAPEL_FIXED) run.args.level_set_data = array_pointer(&data);
    assert_int_equal(info_of(&run).approach, RAPEL_CAPACITANCE);
    solution got = solve_trial(&run);
    double error = 0;
    for (int64_t point = 0; point < n * n; point++)
        if (input.problem.level_set[point] < 0) error = worse(error, got.u[point] - exact[point]);
    free(exact);
    free_array(&data);
    free_solution(&got);
    end_trial(&run);
    free_fields(&input);
    return error;
}

static void both_kinds_of_wall_are_of_second_order(void **state) {
    (void)state;
    for (rapel_mask_kind kind = RAPEL_FIXED; kind <= RAPEL_SOLID; kind++) {
        const double order = log2(error_around_disc(24, kind) / error_around_disc(96, kind)) / 2;
        require(order > 1.85, "kind %d: order %g", kind, order);
    }
}

static void require_same(const fields *input, solution got, solution other) {
    const double error = relative_error(input, &got, &other);
    require(error < rounding(), "%s: they differ by %g", describe(&input->problem), error);
    free_solution(&got);
    free_solution(&other);
}

static void the_matrix_and_the_iterations_agree(void **state) {
    (void)state;
    const int kinds[] = {NN, DD, PP, NODES_DN, NODES_NN};
    for (int i = 0; i < 4 * COUNT(kinds); i += variant.backend == RAPEL_CUDA ? 7 : 1) {
        const int dims = 2 + i / 10;
        const int kind = kinds[i % COUNT(kinds)];
        const int64_t n = dims == 2 ? 19 : 8;
        const rapel_problem problem = {
            dims,
            {axis_of(kind, n, 1), axis_of(kind, n + 1, 1), axis_of(NN, n, 1)},
            i % 3 == 0 ? -5 : 0};
        fields input = random_fields(&problem, 2, true, 1);
        give_level_set(&input, i % 2, i % 4 < 2 ? 0 : 0.4);
        const usage directly = {C_ORDER, C_ORDER, .approach = RAPEL_CAPACITANCE};
        require_same(&input, solve_once(&input, directly),
                     solve_once(&input, (usage){.preconditioner = RAPEL_MULTIGRID}));
        if (i % 2 == 0 && variant.precision == RAPEL_F64)
            require_same(&input, solve_once(&input, directly),
                         solve_once(&input, (usage){.preconditioner = RAPEL_FAST_SOLVER}));
        free_fields(&input);
    }
}

/* k is one, and zero on the faces of a mask's solid points. */
static void close_like_mask(const fields *masked, fields *input) {
    const rapel_problem *problem = &masked->problem;
    give_faces(input, 0, 0);
    for (int axis = 0; axis < 2; axis++) {
        const rapel_problem faces = faces_of(problem, axis);
        for (int64_t point = 0; point < problem_points(problem); point++)
            for (int side = 0; side < 2 && !problem->mask[point]; side++) {
                int64_t at[2] = {point % problem->axis[0].n, point / problem->axis[0].n};
                at[axis] = (at[axis] + side) % faces.axis[axis].n;
                input->k_faces[axis][at[0] + at[1] * faces.axis[0].n] = 0;
            }
    }
}

static rapel_status set_faces(trial *run) {
    array values[3];
    const void *pointers[3];
    upload_faces(run->input, values, pointers);
    const rapel_status status = rapel_plan_set_face_coefficients(run->plan, pointers, NULL, NULL);
    for (int axis = 0; axis < 3; axis++) free_array(&values[axis]);
    return status;
}

/* Each replacement changes which parts float. With lambda, a sealed point has an equation again. */
static void closed_faces_are_as_a_solid_mask(void **state) {
    (void)state;
    rapel_problem problem = {2, {axis_of(DN, 14, 1), axis_of(PP, 13, 1)}};
    fields input = random_fields(&problem, 1, true, 1);
    give_faces(&input, 3, 0);
    trial run = begin_trial(&input, (usage){C_ORDER, C_ORDER});
    for (mask_shape shape = RING; shape > NO_MASK; shape--) {
        oracle_norms norms;
        problem.lambda = shape == NOTCH ? -2 : 0;
        fields masked = random_fields(&problem, 1, true, 1);
        give_mask(&masked, shape, RAPEL_SOLID);
        close_like_mask(&masked, &input);
        require_ok(set_faces(&run));
        require_ok(rapel_plan_set_lambda(run.plan, problem.lambda));
        input.k_faces[0][0] = -1;
        require_error(set_faces(&run), RAPEL_ERROR_ARGUMENT,
                      "k_faces: is negative, NaN or infinite on a face of the point at (0, 0, 0)");
        solution exact = solve_assembled(&masked, &norms);
        for (int point = 0; point < 14 * 13 && shape == NOTCH; point++)
            if (!masked.problem.mask[point]) exact.u[point] = input.f[point] / problem.lambda;
        require_same(&input, solve_trial(&run), exact);
        free_fields(&masked);
    }
    end_trial(&run);
    free_fields(&input);
}

static void a_body_moves(void **state) {
    (void)state;
    for (int i = 0; i < 4; i += variant.backend == RAPEL_CUDA ? 3 : 1) {
        const rapel_problem problem = {2, {axis_of(NN, 16, 1), axis_of(PP, 14, 1)}};
        fields input = random_fields(&problem, 2, true, 1);
        give_level_set(&input, i % 2, 0);
        if (i >= 2) give_faces(&input, 5, 2);
        trial run = begin_trial(&input, (usage){0});
        give_level_set(&input, i % 2, 0.2);
        require_ok(rapel_plan_set_level_set(run.plan, input.problem.level_set));
        double spoilt[16 * 14] = {[35] = NAN};
        require_error(rapel_plan_set_level_set(run.plan, spoilt), RAPEL_ERROR_NOT_FINITE,
                      "level_set: NaN or infinity at (3, 2, 0)");
        require_same(&input, solve_trial(&run), solve_once(&input, (usage){0}));

        free((void *)input.problem.level_set);
        input.problem.level_set = NULL;
        give_mask(&input, RING, i % 2);
        fill_array(&run.f, input.f);
        require_ok(rapel_plan_set_mask(run.plan, input.problem.mask));
        require_same(&input, solve_trial(&run), solve_once(&input, (usage){0}));
        end_trial(&run);
        free_fields(&input);
    }
}

static void a_mask_cannot_uncover_a_bad_k(void **state) {
    (void)state;
    fields input =
        random_fields(&(rapel_problem){2, {axis_of(NN, 12, 1), axis_of(DN, 12, 1)}}, 1, true, 1);
    uint8_t everything[144];
    memset(everything, 1, sizeof everything);
    give_mask(&input, NOTCH, RAPEL_SOLID);
    give_fields(&input, JUMPING_K);
    trial run = begin_trial(&input, (usage){0});
    require_error(rapel_plan_set_mask(run.plan, everything), RAPEL_ERROR_ARGUMENT,
                  "k: must be positive");
    require_error(rapel_plan_set_mask(run.plan, NULL), RAPEL_ERROR_ARGUMENT, "mask: is NULL");
    check_region_trial(&run);
    end_trial(&run);
    free_fields(&input);
}

/* The body's own faces have the velocity of the stream, so nothing is in its way. */
static void a_body_that_drifts_with_the_stream_leaves_it_alone(void **state) {
    (void)state;
    const rapel_problem problem = {3, {axis_of(PP, 9, 1), axis_of(NN, 8, 1), axis_of(PP, 10, 1)}};
    fields input = random_fields(&problem, 1, false, 1);
    give_level_set(&input, RAPEL_SOLID, 0.4);
    trial run = begin_trial(&input, (usage){.preconditioner = RAPEL_MULTIGRID});
    velocity v = new_velocity(&input, PACKED, true);
    for (int axis = 0; axis < 3; axis++)
        for (int64_t i = 0; i < v.count[axis]; i++) v.values[axis][i] = 1 + axis;
    write_velocity(&v);
    velocity out = new_velocity(&input, PACKED, true);
    require_ok(rapel_project(run.plan, &v.field, &out.field, trial_u(&run), NULL));
    read_velocity(&out);
    require(velocity_difference(&v, &out) < rounding(), "changed by %g",
            velocity_difference(&v, &out));
    free_velocity(&v);
    free_velocity(&out);
    end_trial(&run);
    free_fields(&input);
}

int run_walls(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_kinds_of_wall_are_of_second_order),
        cmocka_unit_test(the_matrix_and_the_iterations_agree),
        cmocka_unit_test(closed_faces_are_as_a_solid_mask),
        cmocka_unit_test(a_body_moves),
        cmocka_unit_test(a_mask_cannot_uncover_a_bad_k),
        cmocka_unit_test(a_body_that_drifts_with_the_stream_leaves_it_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
