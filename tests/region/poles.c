/* Nodes on a pole: between walls of constant angle, under masks and coefficients, and in the
 * operator itself. */
#include "region/region.h"
#include "support/equations.h"
#include "support/general_axes.h"

enum { DISC, CYLINDER, GLOBE, BALL_2D, BALL, BODIES };

/* Of any centring, and closed one time in three. */
static rapel_axis random_longitude(uint64_t *seed) {
    const bool closed = random_below(seed, 3) == 0;
    const int sides = closed ? PP : random_below(seed, 2) ? NN : random_below(seed, PP);
    return axis_of(sides + SIDE_PAIRS * random_below(seed, 2), 4 + random_below(seed, 4),
                   closed ? 2 * PI : 2);
}

static rapel_axis random_colatitude(uint64_t *seed) {
    const int64_t n = 4 + random_below(seed, 3);
    const rapel_boundary wall = random_below(seed, 3) ? RAPEL_NEUMANN : RAPEL_DIRICHLET;
    switch (random_below(seed, 4)) {
    case 0: return (rapel_axis){n, 0, PI / 2, RAPEL_NODES, {RAPEL_POLE, wall}};
    case 1: return (rapel_axis){n, 1, PI, RAPEL_NODES, {wall, RAPEL_POLE}};
    default: return (rapel_axis){n, 0, PI, RAPEL_NODES, {RAPEL_POLE, RAPEL_POLE}};
    }
}

static rapel_problem random_body(int body, uint64_t *seed) {
    const rapel_boundary rim = random_below(seed, 2) ? RAPEL_NEUMANN : RAPEL_DIRICHLET;
    const rapel_axis radius = {4 + random_below(seed, 3), 0, 1, RAPEL_NODES, {RAPEL_POLE, rim}};
    const rapel_axis longitude = random_longitude(seed);
    const rapel_axis colatitude = random_colatitude(seed);
    const rapel_axis height = axis_of(random_below(seed, AXIS_KINDS), 4, 1);
    const rapel_problem bodies[BODIES] = {
        {2, {radius, longitude}, .geometry = RAPEL_CYLINDRICAL},
        {3, {radius, longitude, height}, .geometry = RAPEL_CYLINDRICAL},
        {2, {colatitude, longitude}, .geometry = RAPEL_SPHERE},
        {2, {radius, colatitude}, .geometry = RAPEL_SPHERICAL},
        {3, {radius, colatitude, longitude}, .geometry = RAPEL_SPHERICAL}};
    rapel_problem problem = bodies[body];
    problem.lambda = (double[]){0, 0, -3, -1e-4}[random_below(seed, 4)];
    for (int axis = 0; axis < problem.dims; axis++)
        if (random_below(seed, 5) == 0) stretch(&problem, axis, 0.4);
    return problem;
}

static usage random_usage(uint64_t *seed) {
    return (usage){random_below(seed, LAYOUT_KINDS), random_below(seed, LAYOUT_KINDS),
                   random_below(seed, 3) == 0};
}

/* The oracle's operator on u, less the data's terms, with the mean over the entries of a pole. */
static double *operator_on(const fields *input, const double *u) {
    const int64_t points = problem_points(&input->problem);
    equation *rows = new_array(points, sizeof(equation));
    wide(*sums)[2] = new_array(points, sizeof *sums);
    double *f = new_doubles(points);
    for (equation *row = rows; row < rows + points; row++) {
        *row = region_equation_at(input, row - rows);
        row->f_weight = 0;
        wide value = row->value[0] * u[row - rows] - right_side_at(input, row, 0);
        for (int k = 1; k < row->count; k++)
            value += row->value[k] * (u[row->column[k]] - u[row - rows]);
        sums[row->owner][0] += row->volume * value;
        sums[row->owner][1] += row->volume;
    }
    for (int64_t i = 0; i < points; i++)
        f[i] = rows[i].fixed ? NAN : (double)(sums[rows[i].owner][0] / sums[rows[i].owner][1]);
    free(rows);
    free(sums);
    return f;
}

/* u holds a solution. Applying the operator must agree with the oracle at the open points, and the
 * residual must be small, and large once u is changed on the pole. */
static void check_operator(trial *run) {
    const int64_t points = problem_points(&run->input->problem);
    double *u = new_doubles(points);
    double *applied = new_doubles(points);
    double norms[2];
    read_array(&run->own_u, u);
    require_ok(rapel_residual(run->plan, array_pointer(&run->f), trial_u(run), &run->args, norms));
    require_ok(rapel_apply(run->plan, trial_u(run), array_pointer(&run->f), &run->args));
    read_array(&run->f, applied);
    double *exact = operator_on(run->input, u);
    const double allowed = 2e4 * variant_epsilon() * fmax(1, largest(u, points));
    for (int64_t i = 0; i < points; i++)
        require(isnan(exact[i]) || fabs(applied[i] - exact[i]) <= allowed, "%s: %g for %g at %d",
                describe(&run->input->problem), applied[i], exact[i], (int)i);
    require(norms[0] <= allowed, "%s: residual %g", describe(&run->input->problem), norms[0]);
    if (!isnan(exact[0]) && run->input->problem.axis[0].boundary[0] == RAPEL_POLE) {
        u[0] += 1000 * fmax(1, largest(u, points));
        fill_array(&run->own_u, u);
        require_ok(
            rapel_residual(run->plan, array_pointer(&run->f), trial_u(run), &run->args, norms + 1));
        require(norms[1] > 1e-3, "%s: the pole is not measured", describe(&run->input->problem));
    }
    free(u);
    free(applied);
    free(exact);
}

static void check_body(fields *input, usage how) {
    trial run = begin_trial(input, how);
    check_region_trial(&run);
    if (!how.in_place && input->batch == 1) check_operator(&run);
    end_trial(&run);
    free_fields(input);
}

static void walls_of_constant_angle_meet_a_pole(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 24 * BODIES; i++) {
        const rapel_problem problem = random_body(i % BODIES, &seed);
        const usage how = random_usage(&seed);
        if (is_left_out()) continue;
        fields input = random_fields(&problem, 1 + i % 7 / 6, true, seed);
        check_body(&input, how);
    }
}

/* Gives all entries of a pole the mask of its first, as real data does. */
static void make_poles_whole(fields *input) {
    uint8_t *mask = (uint8_t *)input->problem.mask;
    for (int64_t point = 0; point < problem_points(&input->problem); point++) {
        mask[point] = mask[equation_at(&input->problem, point).owner];
        if (mask[point] && isnan(input->f[point])) input->f[point] = 0.5;
    }
}

static void masks_and_coefficients_cover_a_pole(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int i = 0; i < 32 * BODIES; i++) {
        const rapel_problem problem = random_body(i % BODIES, &seed);
        const mask_shape shape = random_below(&seed, MASK_SHAPES);
        const bool whole = shape != NO_MASK && random_below(&seed, 2);
        const bool varies = shape == NO_MASK || random_below(&seed, 3) == 0;
        usage how = random_usage(&seed);
        if (whole && !varies) how.approach = i % 4 ? RAPEL_CAPACITANCE : RAPEL_CONJUGATE_GRADIENTS;
        if (is_left_out()) continue;
        fields input = random_fields(&problem, 1, true, seed);
        give_mask(&input, shape, i / BODIES % 2 ? RAPEL_SOLID : RAPEL_FIXED);
        if (whole) make_poles_whole(&input);
        give_fields(&input, varies ? 1 + i % (COEFFICIENT_SHAPES - 1) : CONSTANT);
        check_body(&input, how);
    }
}

/* Against the whole disc, with f mirrored evenly for Neumann walls and oddly for Dirichlet ones. */
static void a_quarter_disc_is_the_mirrored_disc(void **state) {
    (void)state;
    enum { RINGS = 41, STEPS = 24 };
    const rapel_axis radius = {RINGS, 0, 1, RAPEL_NODES, {RAPEL_POLE, RAPEL_DIRICHLET}};
    for (int odd = 0; odd < 2; odd++) {
        const rapel_problem quarter = {
            2,
            {radius, axis_of(odd ? NODES_DD : NODES_NN, STEPS + 1, PI / 2)},
            .geometry = RAPEL_CYLINDRICAL};
        const rapel_problem disc = {
            2, {radius, axis_of(NODES_PP, 4 * STEPS, 2 * PI)}, .geometry = RAPEL_CYLINDRICAL};
        fields part = random_fields(&quarter, 1, false, 1);
        fields whole = random_fields(&disc, 1, false, 1);
        for (int point = 0; point < RINGS * 4 * STEPS; point++) {
            const int turn = point / RINGS % (2 * STEPS);
            const double sign = !odd ? 1 : turn % STEPS == 0 ? 0 : turn < STEPS ? 1 : -1;
            whole.f[point] = sign * part.f[point % RINGS + RINGS * (STEPS - abs(STEPS - turn))];
        }
        solution got = solve_once(&part, (usage){0});
        solution mirrored = solve_once(&whole, (usage){0});
        const double error = relative_error(&part, &got, &mirrored);
        require(error < 64 * variant_epsilon(), "off by %g", error);
        free_solution(&got);
        free_solution(&mirrored);
        free_fields(&part);
        free_fields(&whole);
    }
}

/* Plates at 0 and 2 that meet at an angle of 2, with no flux through the rim: u is the angle. */
static void a_wedge_between_two_plates(void **state) {
    (void)state;
    enum { N = 16 };
    const rapel_problem problem = {
        2,
        {{N, 0, 1, RAPEL_NODES, {RAPEL_POLE, RAPEL_NEUMANN}}, axis_of(DD, N, 2)},
        .geometry = RAPEL_CYLINDRICAL};
    fields input = {problem, 1, new_doubles(N * N), {{0}, {NULL, new_doubles(N)}}};
    for (int i = 0; i < N; i++) input.boundary[1][1][i] = 2;
    solution got = solve_once(&input, (usage){0});
    for (int point = 0; point < N * N; point++) {
        const double angle = (double)point_at(&problem.axis[1], point / N);
        require(fabs(got.u[point] - angle) < 32 * variant_epsilon(), "%g for %g", got.u[point],
                angle);
    }
    free_solution(&got);
    free_fields(&input);
}

int run_poles(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(walls_of_constant_angle_meet_a_pole),
        cmocka_unit_test(masks_and_coefficients_cover_a_pole),
        cmocka_unit_test(a_quarter_disc_is_the_mirrored_disc),
        cmocka_unit_test(a_wedge_between_two_plates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
