/* A problem in other units of length and of u must have the same answer in those units. */
#include "separable/separable.h"
#include "support/regions.h"

typedef struct {
    rapel_problem problem;
    rapel_method method;
    mask_shape mask;
    coefficient_shape coefficients;
} unit_case;

enum { UNIT_CASES = 16 };

static unit_case case_of(int which, double length) {
    const double lambda = -3 / (length * length);
    const rapel_axis cells = axis_of(DN, 20, length);
    const rapel_axis nodes = axis_of(NODES_DD, 13, length);
    const rapel_axis closed = axis_of(NN, 12, length);
    const rapel_axis ring = axis_of(PP, 16, length);
    const rapel_axis open = span(16, false, 0, length, RAPEL_FREE, RAPEL_FREE);
    const rapel_axis radius = span(10, true, 0, length, RAPEL_POLE, RAPEL_DIRICHLET);
    rapel_axis robin = closed;
    make_robin(&robin, 0, 2, length);
    const unit_case cases[UNIT_CASES] = {
        {{3, {cells, nodes, ring}, lambda}, RAPEL_FOURIER},
        {{2, {cells, nodes}}, RAPEL_BUNEMAN},
        {{3, {closed, nodes, ring}}, RAPEL_BUNEMAN_COMPACT},
        {{2, {robin, cells}, lambda}, RAPEL_FACR},
        {{2, {closed, ring}}, RAPEL_BUNEMAN},
        {{2, {cells, nodes}, -10 * lambda}},
        {{2, {cells, nodes}, lambda, .order = 4}},
        {{3, {closed, closed, closed}, .order = 4}},
        {{2, {ring, closed}, .stencil = RAPEL_SPECTRAL}},
        {{3, {open, open, open}}},
        {{2, {radius, axis_of(NODES_ND, 8, 2)}, .geometry = RAPEL_CYLINDRICAL}},
        {{2, {radius, axis_of(PP, 8, 2 * PI)}, .geometry = RAPEL_CYLINDRICAL}},
        {{2, {cells, nodes}, lambda}, .mask = BLOBS},
        {{2, {cells, robin}}, .mask = NOTCH, .coefficients = SMOOTH_K_AND_C},
        {{2, {closed, ring}}, .coefficients = SMOOTH_K},
        {{2, {nodes, nodes}, lambda, .order = 8}}};
    return cases[which];
}

static void multiply(double *values, int64_t count, double factor) {
    for (int64_t i = 0; i < count && values; i++) values[i] *= factor;
}

/* u in units of `size`, with the offset in the unit of f after it. */
static solution solve_in_units(int which, double length, double size) {
    const unit_case chosen = case_of(which, length);
    const rapel_problem *problem = &chosen.problem;
    const int64_t points = problem_points(problem);
    const double of_f = size / length / length;
    fields input = random_fields(problem, 1, problem->stencil != RAPEL_SPECTRAL, 1);
    give_mask(&input, chosen.mask, RAPEL_FIXED);
    give_fields(&input, chosen.coefficients);
    multiply(input.c, points, 1 / (length * length));
    for (int64_t i = 0; i < points; i++)
        input.f[i] = (input.f[i] + 2) * (chosen.mask && !input.problem.mask[i] ? size : of_f);
    for (int data = 0; data < 2 * problem->dims; data++)
        multiply(input.boundary[data / 2][data % 2], side_points(problem, data / 2),
                 problem->axis[data / 2].boundary[data % 2] == RAPEL_NEUMANN ? size / length
                                                                             : size);
    variant.method = chosen.method;
    solution got = solve_once(&input, (usage){.in_place = which % 2});
    variant.method = RAPEL_METHOD_AUTO;
    multiply(got.u, points, 1 / size);
    got.offset[0] /= of_f;
    free_fields(&input);
    return got;
}

/* Exponents of two, for lengths and u. In float they are those of dopants in a transistor and of a
 * cloud's potential in cgs; in all, f or u is near an end of the range. */
static void every_method_in_far_units(void **state) {
    (void)state;
    const int in_float[][2] = {{-20, 80}, {-50, -85}, {-50, 20}, {62, 30}, {62, 100}, {40, -10}};
    const int in_double[][2] = {{-330, 300}, {-330, -900}, {-120, 0},
                                {330, -290}, {330, 950},   {200, 0}};
    const int count = variant.backend == RAPEL_CPU ? UNIT_CASES : UNIT_CASES - 1;
    for (int which = 0; which < count; which++) {
        const fields shape = {case_of(which, 1).problem, 1};
        solution expected = solve_in_units(which, 1, 1);
        for (int i = 0; i < COUNT(in_float); i++) {
            const int *exponents = variant.precision == RAPEL_F32 ? in_float[i] : in_double[i];
            /* A singular problem sums f in the caller's units. */
            const bool f_is_at_end = exponents[1] - 2 * exponents[0] == 120;
            const int room = f_is_at_end && is_singular(&shape.problem) ? 10 : 0;
            if (is_left_out()) continue;
            solution got =
                solve_in_units(which, ldexp(1, exponents[0]), ldexp(1, exponents[1] - room));
            const double error = worse(relative_error(&shape, &got, &expected),
                                       (got.offset[0] - expected.offset[0]) / 2);
            require(error <= (shape.problem.order == 8 ? 2000 : 32) * variant_epsilon(),
                    "case %d in units 2^%d and 2^%d: off by %g", which, exponents[0], exponents[1],
                    error);
            free_solution(&got);
        }
        free_solution(&expected);
    }
}

/* A unit of length s times as long adds the total charge times log(s) / 2 pi. */
static void a_plane_in_free_space_keeps_its_logarithm(void **state) {
    (void)state;
    const double length = variant.precision == RAPEL_F32 ? 0x1p62 : 0x1p300;
    solution got[2];
    for (int far = 0; far < 2; far++) {
        const rapel_axis axis = span(16, false, 0, far ? length : 1, RAPEL_FREE, RAPEL_FREE);
        fields input = random_fields(&(rapel_problem){2, {axis, axis}}, 1, false, 1);
        for (int i = 0; i < 256; i++) input.f[i] = far ? 1 / length : 1;
        got[far] = solve_once(&input, (usage){0});
        free_fields(&input);
    }
    const double added = log(length) / (2 * PI);
    for (int i = 0; i < 256; i++)
        require(fabs(got[1].u[i] / length - got[0].u[i] - added) < 200 * variant_epsilon() * added,
                "%g, not %g", got[1].u[i] / length, got[0].u[i] + added);
    for (int far = 0; far < 2; far++) free_solution(&got[far]);
}

/* Squares of these leave a double's range. */
static void the_residual_of_huge_and_tiny_values(void **state) {
    (void)state;
    const double huge = variant.precision == RAPEL_F32 ? 0x1p100 : 0x1p900;
    for (int i = 0; i < 2; i++) {
        fields input = random_fields(&(rapel_problem){1, {axis_of(DD, 8, 8)}}, 1, false, 1);
        multiply(input.f, 8, i == 0 ? huge : 1 / huge);
        trial run = begin_trial(&input, (usage){0});
        double norm = 0;
        fill_array(&run.own_u, (double[8]){0});
        require_ok(rapel_residual(run.plan, array_pointer(&run.f), trial_u(&run), NULL, &norm));
        require(fabs(norm - 1) < 1e-12, "a u of zero leaves %g", norm);
        end_trial(&run);
        free_fields(&input);
    }
}

int run_units(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_method_in_far_units),
                                       cmocka_unit_test(a_plane_in_free_space_keeps_its_logarithm),
                                       cmocka_unit_test(the_residual_of_huge_and_tiny_values)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
