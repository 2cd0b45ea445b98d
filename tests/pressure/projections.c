/* A projection's phi must be the assembled matrix's answer to the divergence, and what it leaves
 * must have none. Together, those hold the divergence of the gradient to the oracle's operator. */
#include "pressure/pressure.h"
#include "support/general_axes.h"

typedef enum {
    PLAIN,
    SOLID_MASK,
    FIXED_MASK,
    POINT_K,
    MASK_AND_K,
    FACE_K, /* this and the rest are beyond the oracle */
    SOLID_WALL,
    FIXED_WALL,
    WALL_AND_K,
    MEDIA
} medium;

enum { BOXES = 12 };

static rapel_problem box(int which) {
    const rapel_axis radius = {7, 0, 1, .boundary = {RAPEL_POLE}};
    const rapel_axis shell = {6, 1, 2, .boundary = {RAPEL_NEUMANN}};
    const rapel_axis colatitude = {6, 0, PI, .boundary = {RAPEL_POLE, RAPEL_POLE}};
    rapel_problem problems[BOXES] = {
        {2, {axis_of(DN, 13, 1), axis_of(PP, 10, 1.3)}},
        {3, {axis_of(PP, 7, 1), axis_of(ND, 6, 1), axis_of(NN, 5, 1)}},
        {1, {axis_of(ND, 17, 2)}},
        {2, {axis_of(NN, 12, 1), axis_of(NN, 9, 1)}},
        {3, {axis_of(PP, 6, 1), axis_of(PP, 1, 1), axis_of(DD, 9, 1)}},
        {2, {axis_of(PP, 11, 1), axis_of(DD, 9, 1)}},
        {3, {axis_of(DD, 6, 1), axis_of(NN, 5, 1), axis_of(DN, 7, 1)}},
        {2, {radius, axis_of(PP, 10, 2 * PI)}, .geometry = RAPEL_CYLINDRICAL},
        {3, {shell, axis_of(DN, 6, 1), axis_of(ND, 5, 1)}, .geometry = RAPEL_CYLINDRICAL},
        {2, {radius, axis_of(NN, 9, 1)}, .geometry = RAPEL_AXISYMMETRIC},
        {3, {shell, colatitude, axis_of(PP, 6, 2 * PI)}, .geometry = RAPEL_SPHERICAL},
        {2, {axis_of(DD, 1, 1), axis_of(DD, 12, 1)}}};
    rapel_problem *problem = &problems[which];
    if (which == 5) stretch(problem, 0, 0.5);
    if (which == 6 || which == 8) stretch(problem, 2, 0.5);
    if (which == 6) make_robin(&problem->axis[0], 1, 2, 0.5);
    return *problem;
}

static fields sample(int which, medium kind, int64_t batch) {
    const rapel_problem problem = box(which);
    fields input = random_fields(&problem, batch, which % 2 == 0, 1);
    if (kind == SOLID_MASK || kind == MASK_AND_K) give_mask(&input, NOTCH, RAPEL_SOLID);
    if (kind == FIXED_MASK) give_mask(&input, BLOBS, RAPEL_FIXED);
    if (kind >= SOLID_WALL)
        give_level_set(&input, kind == FIXED_WALL ? RAPEL_FIXED : RAPEL_SOLID, 0);
    if (kind == POINT_K || kind == MASK_AND_K || kind == WALL_AND_K)
        give_fields(&input, which % 2 ? SMOOTH_K : JUMPING_K);
    if (kind == FACE_K) give_faces(&input, 20, 0);
    return input;
}

/* Into the fields' f, less the offset in the part that has one. Returns the largest value. */
static double take_divergence(trial *run, const velocity *v, const double *offsets) {
    const fields *input = run->input;
    const int64_t points = problem_points(&input->problem);
    require_ok(rapel_divergence(run->plan, &v->field, array_pointer(&run->f), NULL));
    read_array(&run->f, input->f);
    for (int64_t i = 0; i < input->batch * points && offsets; i++)
        if (fabs(input->f[i] - offsets[i / points]) < fabs(input->f[i]))
            input->f[i] -= offsets[i / points];
    return largest(input->f, input->batch * points);
}

static void check_projection(int which, medium kind, layout_kind layout, int64_t batch,
                             bool in_place) {
    fields input = sample(which, kind, batch);
    trial run = begin_trial(&input, (usage){layout, layout, .threads = 1 + which % 2});
    velocity v = new_velocity(&input, layout, true);
    velocity out = new_velocity(&input, in_place ? PACKED : SPREAD, true);
    velocity *projected = in_place ? &v : &out;
    solution got = new_solution(&input);
    oracle_norms norms;
    const double before = take_divergence(&run, &v, NULL);
    solution exact = kind < FACE_K ? solve_assembled(&input, &norms) : solve_trial(&run);
    require_ok(rapel_project(run.plan, &v.field, &projected->field, trial_u(&run), &run.args));
    read_array(&run.own_u, got.u);
    read_array(&run.offset, got.offset);
    const double error = relative_error(&input, &got, &exact);
    const double left = take_divergence(&run, projected, got.offset) / before;
    /* Rounding phi is felt in proportion to k, which is up to 30, and to the data. */
    require(error < rounding() && left < 30 * rounding(),
            "box %d, medium %d: error %g, divergence %g", which, kind, error, left);

    /* A flux projects to nothing. */
    require_ok(rapel_gradient(run.plan, trial_u(&run), &out.field, RAPEL_FLUX, &run.args));
    const double size = read_velocity(&out);
    require_ok(rapel_project(run.plan, &out.field, &out.field, trial_u(&run), &run.args));
    const double rest = read_velocity(&out) / size;
    require(rest < 30 * rounding(), "box %d, medium %d: %g of a flux is left", which, kind, rest);
    free_solution(&got);
    free_solution(&exact);
    free_velocity(&v);
    free_velocity(&out);
    end_trial(&run);
    free_fields(&input);
}

static void every_box_with_every_medium(void **state) {
    (void)state;
    const int step = variant.backend == RAPEL_CUDA ? 4 : 1;
    for (int i = 0; i < BOXES * MEDIA; i += i < BOXES ? 1 : step + (step > 1))
        check_projection(i % BOXES, i / BOXES, i % LAYOUT_KINDS, 1 + i % 5 / 3, i % 3 == 0);
    for (int which = 0; which < BOXES; which += step)
        check_projection(which, PLAIN, GHOSTS, 2, true);
}

/* The CPU forms the divergence within its sweep over planes, and corrects within the sweep back. */
static void large_boxes_give_what_the_three_steps_give(void **state) {
    (void)state;
    const int kinds[][3] = {{NN, NN, NN}, {PP, PP, DN}, {ND, DD, PP}};
    for (int i = 0; i < COUNT(kinds) && (variant.backend != RAPEL_CUDA || i == 0); i++) {
        const rapel_problem problem = {3,
                                       {axis_of(kinds[i][0], 32, 1), axis_of(kinds[i][1], 32, 1),
                                        axis_of(kinds[i][2], 19, 1)}};
        fields input = random_fields(&problem, 1 + i, i > 0, 1);
        variant.method = RAPEL_FOURIER;
        const usage how = {GHOSTS, GHOSTS, .threads = 3, .steering.sweep_axis = 3,
                           .path = variant.backend == RAPEL_CUDA ? NULL : "planes"};
        trial run = begin_trial(&input, how);
        variant.method = RAPEL_METHOD_AUTO;
        velocity v = new_velocity(&input, GHOSTS, true);
        velocity flux = new_velocity(&input, PACKED, true);
        take_divergence(&run, &v, NULL);
        solution phi = solve_trial(&run);
        require_ok(rapel_gradient(run.plan, trial_u(&run), &flux.field, RAPEL_FLUX, &run.args));
        const double size = read_velocity(&flux);
        for (int axis = 0; axis < 3; axis++)
            for (int64_t j = 0; j < v.count[axis]; j++)
                flux.values[axis][j] = v.values[axis][j] - flux.values[axis][j];
        require_ok(rapel_project(run.plan, &v.field, &v.field, array_pointer(&run.f), &run.args));
        read_velocity(&v);
        require(velocity_difference(&v, &flux) < rounding() * size, "off by %g",
                velocity_difference(&v, &flux));
        free_solution(&phi);
        free_velocity(&v);
        free_velocity(&flux);
        end_trial(&run);
        free_fields(&input);
    }
}

static double paraboloid(const double x[3], int derivative) {
    const double slopes[3] = {2 * x[0] + x[1], x[0] - 3, 4 * x[2]};
    return derivative >= 0 ? slopes[derivative]
                           : x[0] * x[0] + x[0] * x[1] - 3 * x[1] + 2 * x[2] * x[2];
}

static void place_of(const rapel_problem *problem, int64_t point, double x[3]) {
    for (int axis = 0; axis < 3; point /= problem->axis[axis++].n)
        x[axis] = (double)point_at(&problem->axis[axis], point % problem->axis[axis].n);
}

static void gradients_at_points_are_exact_for_a_paraboloid(void **state) {
    (void)state;
    for (int i = 0; i < 4; i++) {
        const int kind = i % 2 ? NODES_DD : DD;
        rapel_problem problem = {3,
                                 {axis_of(kind, 9, 1), axis_of(kind, 6, 1), axis_of(kind, 5, 1)}};
        for (int side = 0; side < 6 && i == 2; side++)
            problem.axis[side / 2].boundary[side % 2] = RAPEL_FREE;
        if (i != 2) stretch(&problem, i % 3, 0.4);
        fields input = random_fields(&problem, 1, false, 1);
        velocity exact = new_velocity(&input, PACKED, false);
        velocity got = new_velocity(&input, i < 3 ? GHOSTS : C_ORDER, false);
        for (int64_t point = 0; point < problem_points(&problem); point++) {
            double x[3];
            place_of(&problem, point, x);
            input.f[point] = paraboloid(x, -1);
            for (int axis = 0; axis < 3; axis++) exact.values[axis][point] = paraboloid(x, axis);
        }
        trial run = begin_trial(&input, (usage){.in_place = true});
        require_ok(rapel_gradient(run.plan, trial_u(&run), &got.field, RAPEL_AT_POINTS, NULL));
        read_velocity(&got);
        require(velocity_difference(&got, &exact) < 200 * variant_epsilon(), "case %d: off by %g",
                i, velocity_difference(&got, &exact));
        free_velocity(&exact);
        free_velocity(&got);
        end_trial(&run);
        free_fields(&input);
    }
}

static void a_failed_projection_changes_no_array(void **state) {
    (void)state;
    for (int i = 0; i < 3; i++) {
        fields input = sample(0, i == 0 ? PLAIN : POINT_K, 1);
        variant.check_finite = i < 2;
        trial run = begin_trial(&input, (usage){.iterations = 1, .in_place = true});
        variant.check_finite = 0;
        velocity v = new_velocity(&input, PACKED, true);
        velocity old = new_velocity(&input, PACKED, true);
        double phi[130];
        v.values[1][15] = i < 2 ? NAN : 1;
        write_velocity(&v);
        require_error(rapel_project(run.plan, &v.field, &v.field, trial_u(&run), NULL),
                      i < 2 ? RAPEL_ERROR_NOT_FINITE : RAPEL_ERROR_NOT_CONVERGED,
                      i == 0   ? "v[1]: NaN or infinity at (2, 1, 0)"
                      : i == 1 ? "v: its divergence"
                               : "max_iterations");
        read_velocity(&v);
        v.values[1][15] = old.values[1][15];
        read_array(&run.f, phi);
        assert_true(velocity_difference(&v, &old) == 0 &&
                    largest_difference(phi, input.f, COUNT(phi)) == 0);
        free_velocity(&v);
        free_velocity(&old);
        end_trial(&run);
        free_fields(&input);
    }
}

static void mistakes_are_named(void **state) {
    (void)state;
    fields input = sample(3, PLAIN, 1);
    trial run = begin_trial(&input, (usage){0});
    velocity v = new_velocity(&input, PACKED, true);
    void *phi = trial_u(&run);
    const rapel_vector_field swapped = {{v.field.component[1], v.field.component[0]}};
    const rapel_vector_field partial = {{v.field.component[0]}};
    const rapel_vector_field folded = {{v.field.component[0]}, {{{1, 1}}}};
    require_error(rapel_project(run.plan, NULL, &v.field, phi, NULL), RAPEL_ERROR_ARGUMENT,
                  "v: is NULL");
    require_error(rapel_project(run.plan, &v.field, &partial, phi, NULL), RAPEL_ERROR_ARGUMENT,
                  "projected[1]: is NULL");
    require_error(rapel_project(run.plan, &v.field, &swapped, phi, NULL), RAPEL_ERROR_ARGUMENT,
                  "projected[0]: overlaps v[1]");
    require_error(rapel_divergence(run.plan, &v.field, v.field.component[0], NULL),
                  RAPEL_ERROR_ARGUMENT, "f: overlaps v[0]");
    require_error(rapel_gradient(run.plan, phi, &folded, RAPEL_ON_FACES, NULL),
                  RAPEL_ERROR_ARGUMENT, "gradient[0]: points overlap");
    require_error(rapel_gradient(run.plan, phi, &v.field, 3, NULL), RAPEL_ERROR_ARGUMENT, "kind");
    require_error(rapel_project(run.plan, &v.field, &v.field, phi,
                                &(rapel_solve_args){.level_set_data = phi}),
                  RAPEL_ERROR_ARGUMENT, "level_set_data");
    require_ok(rapel_plan_set_layouts(run.plan, 1, &(rapel_layout){{9, 1}}, NULL));
    require_error(rapel_project(run.plan, &v.field, &v.field, phi, NULL), RAPEL_ERROR_ARGUMENT,
                  "u_layout to equal f_layout");
    require_ok(rapel_plan_set_lambda(run.plan, -1));
    require_error(rapel_project(run.plan, &v.field, &v.field, phi, NULL), RAPEL_ERROR_UNSUPPORTED,
                  "lambda");
    end_trial(&run);
    input.problem.axis[0].centering = RAPEL_NODES;
    run = begin_trial(&input, (usage){0});
    require_error(rapel_divergence(run.plan, &v.field, trial_u(&run), NULL),
                  RAPEL_ERROR_UNSUPPORTED, "not nodes");
    end_trial(&run);
    free_velocity(&v);
    free_fields(&input);
}

int run_projections(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_box_with_every_medium),
        cmocka_unit_test(large_boxes_give_what_the_three_steps_give),
        cmocka_unit_test(gradients_at_points_are_exact_for_a_paraboloid),
        cmocka_unit_test(a_failed_projection_changes_no_array),
        cmocka_unit_test(mistakes_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
