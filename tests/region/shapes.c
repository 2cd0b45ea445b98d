/* The papers' regions, with answers that are known exactly. */
#include "region/region.h"

/* Buzbee, Golub and Nielson, section 9: a rectangle with a narrower one on top. */
static bool in_l_shape(int64_t i, int64_t j, int64_t n) {
    return i < n / 2 || j < n / 2;
}

/* Bijlsma, section 5, where n is 46 with the boundary. */
static bool in_octagon(int64_t i, int64_t j, int64_t n) {
    const int64_t from_corner = (i < n - 1 - i ? i : n - 1 - i) + (j < n - 1 - j ? j : n - 1 - j);
    return from_corner >= n * 14 / 46 && i > 0 && j > 0 && i < n - 1 && j < n - 1;
}

/* The five-point stencil is exact for this, and its Laplacian is 6. */
static double cubic(double x, double y) {
    return x * x * x - 3 * x * y * y + x * x + 2 * y * y - x * y;
}

static void check_cubic(bool (*inside)(int64_t, int64_t, int64_t), int64_t n, int64_t open_points,
                        int border_points) {
    const rapel_problem problem = {2, {axis_of(NODES_DD, n, 1), axis_of(NODES_DD, n, 1)}};
    fields input = random_fields(&problem, 1, true, 1);
    solution exact = new_solution(&input);
    uint8_t *mask = new_array(n * n, 1);
    int64_t count = 0;
    input.problem.mask = mask;
    for (int64_t j = 0; j < n; j++)
        for (int64_t i = 0; i < n; i++) {
            const double value = exact.u[j * n + i] =
                cubic((double)i / (double)(n - 1), (double)j / (double)(n - 1));
            count += mask[j * n + i] = inside(i, j, n);
            input.f[j * n + i] = mask[j * n + i] ? 6 : value;
            /* Where the mask covers a wall, its random data must not count. */
            if (mask[j * n + i] && i % (n - 1) == 0) input.boundary[0][i > 0][j] = value;
            if (mask[j * n + i] && j % (n - 1) == 0) input.boundary[1][j > 0][i] = value;
        }
    assert_int_equal(count, open_points);
    trial run = begin_trial(&input, (usage){0});
    solution got = solve_trial(&run);
    assert_int_equal(info_of(&run).approach, RAPEL_CAPACITANCE);
    assert_int_equal(info_of(&run).border_points, border_points);
    const double error = relative_error(&input, &got, &exact) / variant_epsilon();
    require(error < 100, "%d nodes a side: an error of %g epsilons", (int)n, error);
    end_trial(&run);
    free_solution(&got);
    free_solution(&exact);
    free_fields(&input);
}

static void the_l_shape(void **state) {
    (void)state;
    check_cubic(in_l_shape, 65, 65 * 65 - 33 * 33, 63);
    if (variant.backend != RAPEL_CUDA) check_cubic(in_l_shape, 513, 513 * 513 - 257 * 257, 511);
}

static void the_octagon(void **state) {
    (void)state;
    check_cubic(in_octagon, 46, 1624, 4 * 12);
}

/* With solid cells all round, a block of the box is a Neumann box of its own. */
static void a_walled_block_is_a_smaller_box(void **state) {
    (void)state;
    const int64_t n = variant.backend == RAPEL_CUDA ? 12 : 28;
    const int64_t m = n / 2;
    const rapel_problem small = {3, {axis_of(NN, m, 1), axis_of(NN, m, 1), axis_of(NN, m, 1)}};
    const rapel_problem large = {
        3, {axis_of(DD, n, 2), axis_of(PP, n, 2), axis_of(NN, n, 2)}, .mask_kind = RAPEL_SOLID};
    fields block = random_fields(&small, 1, false, 1);
    fields input = random_fields(&large, 1, true, 2);
    solution alone = solve_spectrally(&block);
    solution exact = new_solution(&input);
    uint8_t *mask = new_array(n * n * n, 1);
    input.problem.mask = mask;
    for (int64_t p = 0; p < m * m * m; p++) {
        const int64_t point = 3 + p % m + n * (2 + p / m % m + n * (4 + p / m / m));
        mask[point] = 1;
        input.f[point] = block.f[p];
        exact.u[point] = alone.u[p];
    }
    for (rapel_approach approach = RAPEL_CAPACITANCE; approach <= RAPEL_CONJUGATE_GRADIENTS;
         approach++) {
        solution got = solve_once(&input, (usage){.approach = approach});
        const double error = relative_error(&input, &got, &exact) / variant_epsilon();
        require(error < (approach == RAPEL_CAPACITANCE ? 20 : 2000), "an error of %g epsilons",
                error);
        assert_true(fabs(got.offset[0] - alone.offset[0]) < 4 * variant_epsilon());
        free_solution(&got);
    }
    free_solution(&alone);
    free_solution(&exact);
    free_fields(&block);
    free_fields(&input);
}

int run_shapes(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_l_shape),
        cmocka_unit_test(the_octagon),
        cmocka_unit_test(a_walled_block_is_a_smaller_box),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
