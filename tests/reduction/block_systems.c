/* The right-hand side is made from a known solution by a plain product with the caller's matrices.
 */
#include "reduction/reduction.h"

enum { LONGEST = 80 };

typedef enum {
    POISSON,
    NINE_POINT,
    VARIABLE,
    DIAGONAL_T,
    UNRELATED_T,
    NEGATED,
    MATRIX_KINDS
} matrix_kind;

typedef struct {
    double a[3][LONGEST], t[3][LONGEST];
    rapel_block_system system;
} matrices;

/* All entries are multiples of 1/16, so that the product below is exact. */
static void fill_row(matrices *m, matrix_kind kind, int i, uint64_t *seed) {
    static const double constant[][2][2] = {
        [POISSON] = {{2, -6.0625}, {0, 1}}, [NINE_POINT] = {{4, -20.25}, {1, 4}}};
    double *const bands[2][3] = {{&m->a[0][i], &m->a[1][i], &m->a[2][i]},
                                 {&m->t[0][i], &m->t[1][i], &m->t[2][i]}};
    double sum = 0.25;
    for (int which = 0; which < 2; which++)
        for (int band = 0; band < 3; band++) {
            double value = round(16 * random_value(seed)) / 16;
            if (which == 1 && kind != UNRELATED_T)
                value = band != 1 ? 0 : kind == DIAGONAL_T ? value : kind == NEGATED ? -1 : 1;
            *bands[which][band] = kind <= NINE_POINT ? constant[kind][which][band == 1] : value;
            if (which == 1 || band != 1) sum += (1 + which) * fabs(value);
        }
    if (kind > NINE_POINT)
        m->a[1][i] = kind == NEGATED || (kind == VARIABLE && i % 7 == 3) ? sum : -sum;
}

static void make_system(matrices *m, matrix_kind kind, int n, int blocks, int sides, bool cyclic) {
    uint64_t seed = (uint64_t)n;
    for (int i = 0; i < n; i++) fill_row(m, kind, i, &seed);
    const rapel_axis axis = axis_of(sides, 1, 1);
    m->system = (rapel_block_system){
        n, blocks, {m->a[0], m->a[1], m->a[2]}, {0}, {axis.boundary[0], axis.boundary[1]}, cyclic};
    if (kind != POISSON && kind != VARIABLE)
        m->system.t = (rapel_tridiagonal){m->t[0], m->t[1], m->t[2]};
    if (kind == DIAGONAL_T) m->system.t.lower = m->system.t.upper = NULL;
}

static void add_product(const matrices *m, const double bands[3][LONGEST], const double *x,
                        double *y) {
    const int64_t n = m->system.n;
    for (int64_t i = 0; i < n; i++)
        for (int64_t k = i - 1; k <= i + 1; k++)
            if (m->system.cyclic || (k >= 0 && k < n)) y[i] += bands[k - i + 1][i] * x[(k + n) % n];
}

static void multiply(const matrices *m, const double *x, double *y) {
    const int64_t n = m->system.n;
    const int64_t blocks = m->system.blocks;
    memset(y, 0, sizeof(double) * (size_t)(n * blocks));
    for (int64_t j = 0; j < blocks; j++) {
        add_product(m, m->a, x + j * n, y + j * n);
        for (int side = 0; side < 2; side++) {
            int64_t k = j - 1 + 2 * side;
            if (k < 0 || k == blocks) {
                if (m->system.boundary[side] == RAPEL_PERIODIC) k = (k + blocks) % blocks;
                if (m->system.boundary[side] == RAPEL_NEUMANN) k = 2 * j - k;
            }
            if (k >= 0 && k < blocks) add_product(m, m->t, x + k * n, y + j * n);
        }
    }
}

/* The largest row over the least dominance, which no matrix here has below 1/16 in effect. */
static double condition_bound(const matrices *m) {
    double norm = 0;
    double dominance = INFINITY;
    for (int64_t i = 0; i < m->system.n; i++) {
        double others = fabs(m->a[0][i]) + fabs(m->a[2][i]);
        for (int band = 0; band < 3; band++) others += 2 * fabs(m->t[band][i]);
        norm = fmax(norm, fabs(m->a[1][i]) + others);
        dominance = fmin(dominance, fabs(m->a[1][i]) - others);
    }
    return norm / fmax(dominance, 0.0625);
}

static void check_system(const matrices *m, usage how) {
    enum { BATCH = 2 };
    const int64_t points = m->system.n * m->system.blocks;
    fields input = random_fields(
        &(rapel_problem){2, {axis_of(DD, m->system.n, 1), axis_of(DD, m->system.blocks, 1)}}, BATCH,
        false, 9);
    solution exact = new_solution(&input);
    for (int64_t i = 0; i < BATCH * points; i++) exact.u[i] = round(input.f[i] * 1024);
    for (int member = 0; member < BATCH; member++)
        multiply(m, exact.u + member * points, input.f + member * points);
    trial run = begin_trial(&input, how);
    rapel_plan_destroy(run.plan);
    require_ok(rapel_plan_create_blocks(&run.plan, &m->system, &run.options));
    solution got = solve_trial(&run);
    const double error = relative_error(&input, &got, &exact) / variant_epsilon();
    require(error < 16 + condition_bound(m), "%d x %d, ends %d %d, cyclic %d: error of %g epsilons",
            (int)m->system.n, (int)m->system.blocks, m->system.boundary[0], m->system.boundary[1],
            (int)m->system.cyclic, error);
    end_trial(&run);
    free_solution(&got);
    free_solution(&exact);
    free_fields(&input);
}

static void every_kind_of_matrix_and_end(void **state) {
    (void)state;
    const int sizes[][2] = {{1, 2}, {2, 1}, {3, 7}, {17, 12}, {LONGEST, 37}};
    matrices m;
    for (int number = 0; number < MATRIX_KINDS * SIDE_PAIRS * 2; number++)
        for (int i = 0; i < COUNT(sizes); i++) {
            const int sides = number % SIDE_PAIRS;
            if (sides == NN && sizes[i][1] == 1) continue;
            make_system(&m, (matrix_kind)(number / SIDE_PAIRS / 2), sizes[i][0], sizes[i][1], sides,
                        number / SIDE_PAIRS % 2);
            variant.method = (number + i) % 2 ? RAPEL_BUNEMAN_COMPACT : RAPEL_METHOD_AUTO;
            check_system(&m, (usage){(layout_kind)(number % LAYOUT_KINDS),
                                     (layout_kind)(number % 3), number % 4 == 0, 1 + number % 3});
        }
    variant.method = RAPEL_METHOD_AUTO;
}

static void assumptions_are_checked(void **state) {
    (void)state;
    matrices m;
    rapel_plan *plan = NULL;
#define REFUSED(change, status, words)                                                             \
    do {                                                                                           \
        make_system(&m, NINE_POINT, 9, 8, PP, true);                                               \
        rapel_options options = variant;                                                           \
        (void)(change);                                                                            \
        require_error(rapel_plan_create_blocks(&plan, &m.system, &options), status, words);        \
    } while (0)
    REFUSED(m.system.n = 0, RAPEL_ERROR_ARGUMENT, "n: is 0");
    REFUSED(m.system.blocks = -1, RAPEL_ERROR_ARGUMENT, "blocks");
    REFUSED(m.system.a.diagonal = NULL, RAPEL_ERROR_ARGUMENT, "a.diagonal");
    REFUSED(m.system.t.diagonal = NULL, RAPEL_ERROR_ARGUMENT, "t.diagonal");
    REFUSED(m.system.boundary[1] = RAPEL_NEUMANN, RAPEL_ERROR_ARGUMENT, "periodic");
    REFUSED(m.t[2][4] = NAN, RAPEL_ERROR_ARGUMENT, "t: row 4");
    REFUSED(m.a[1][5] = -19, RAPEL_ERROR_UNSUPPORTED, "row 5 is not diagonally dominant");
    REFUSED(m.t[1][6] = 100, RAPEL_ERROR_UNSUPPORTED, "row 6");
    REFUSED(options.method = RAPEL_FACR, RAPEL_ERROR_UNSUPPORTED, "method");
    require_error(rapel_plan_create_blocks(&plan, NULL, NULL), RAPEL_ERROR_ARGUMENT, "system");

    make_system(&m, NINE_POINT, 9, 8, PP, true);
    for (int i = 0; i < 9; i++) m.a[1][i] = -20;
    require_error(rapel_plan_create_blocks(&plan, &m.system, &variant), RAPEL_ERROR_SINGULAR,
                  "singular");
    m.system.cyclic = 0;
    check_system(&m, (usage){0});
    require_ok(rapel_plan_create_blocks(&plan, &m.system, &variant));
    require_error(rapel_plan_set_lambda(plan, 1), RAPEL_ERROR_UNSUPPORTED, "block system");
    rapel_plan_destroy(plan);
}

int run_block_systems(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_kind_of_matrix_and_end),
                                       cmocka_unit_test(assumptions_are_checked)};
    return cmocka_run_group_tests_name("block systems", tests, NULL, NULL);
}
