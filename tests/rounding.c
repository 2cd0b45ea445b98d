/* Rounding error at 4096^2 intervals, relative to the exact discrete solution. Prints each figure.
 *
 * Every right-hand side is solved by the spectral oracle and is exact in float, so one oracle
 * serves every method and precision. */
#include "support/trial.h"

enum { INTERVALS = 4096 };

static const rapel_method methods[] = {RAPEL_METHOD_AUTO, RAPEL_FOURIER, RAPEL_BUNEMAN,
                                       RAPEL_BUNEMAN_COMPACT, RAPEL_FACR};
static const double limits[] = {[RAPEL_F64] = 1e-13, [RAPEL_F32] = 1e-5};

/* Under the emulator: one right-hand side, for the default method, and in float Buneman's and FACR.
 */
static bool is_sampled;

static void make_smooth(fields *input) {
    const int64_t n = input->problem.axis[0].n;
    for (int64_t j = 0; j < n; j++)
        for (int64_t i = 0; i < n; i++) {
            const double x = (double)i / INTERVALS;
            const double y = (double)j / INTERVALS;
            input->f[j * n + i] = (float)(1 + x * x - 2 * x * y * y + 4 * y * (1 - y) * x);
        }
}

static void make_uniform(fields *input) {
    const int64_t n = input->problem.axis[0].n;
    for (int64_t i = 0; i < n * n; i++) input->f[i] = 0.7F;
}

static void make_step(fields *input) {
    const int64_t n = input->problem.axis[0].n;
    for (int64_t i = 0; i < n * n; i++) input->f[i] = i % n < n / 3 && i / n > n / 5 ? 0.7F : -0.3F;
}

typedef enum { SMOOTH, RANDOM, UNIFORM, STEP } right_side;

static void check_kind(int kind, right_side side) {
    static const char *const names[] = {"smooth", "random", "uniform", "step"};
    const rapel_axis axis = axis_of(kind, INTERVALS + (kind == NODES_DD), 1);
    fields input = random_fields(&(rapel_problem){2, {axis, axis}}, 1, false, 4096);
    if (side == SMOOTH) make_smooth(&input);
    if (side == UNIFORM) make_uniform(&input);
    if (side == STEP) make_step(&input);
    solution exact = solve_spectrally(&input);
    bool within = true;
    for (int i = 0; i < COUNT(methods); i++)
        for (rapel_precision precision = RAPEL_F64; precision <= RAPEL_F32; precision++) {
            if (is_sampled && i > 0 && (precision == RAPEL_F64 || i % 2 == 1)) continue;
            variant.method = methods[i];
            variant.precision = precision;
            solution got = solve_once(&input, (usage){0});
            const double error = relative_error(&input, &got, &exact);
            print_message("%-15s %-6s %s f, %s: %.1e\n", rapel_method_name(variant.method),
                          precision == RAPEL_F32 ? "float" : "double", names[side],
                          describe(&input.problem), error);
            within = within && error <= limits[precision];
            free_solution(&got);
        }
    free_solution(&exact);
    free_fields(&input);
    assert_true(within);
}

static void smooth(void **state) {
    check_kind(*(int *)*state, SMOOTH);
}

static void smooth_and_random(void **state) {
    smooth(state);
    check_kind(*(int *)*state, RANDOM);
}

/* The equal terms of these two all round the same way. */
static void uniform(void **state) {
    check_kind(*(int *)*state, UNIFORM);
}

static void step(void **state) {
    check_kind(*(int *)*state, STEP);
}

int main(int count, char **words) {
    choose_variant(count - 1, words + 1);
    const struct CMUnitTest tests[] = {
        {"Dirichlet nodes", smooth_and_random, .initial_state = &(int){NODES_DD}},
        {"Neumann cells", smooth_and_random, .initial_state = &(int){NN}},
        {"periodic", smooth_and_random, .initial_state = &(int){PP}},
        {"Dirichlet cells", uniform, .initial_state = &(int){DD}},
        {"a step on Neumann cells", step, .initial_state = &(int){NN}},
    };
    const struct CMUnitTest sample[] = {{"Neumann cells", smooth, .initial_state = &(int){NN}}};
    is_sampled = getenv("SAMPLE_CASES"); // NOLINT(concurrency-mt-unsafe)
    return is_sampled ? cmocka_run_group_tests(sample, NULL, NULL)
                      : cmocka_run_group_tests(tests, NULL, NULL);
}
