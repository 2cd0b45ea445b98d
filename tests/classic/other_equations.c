#include "classic/classic.h"

/* Diffusion with drift and decay that vary from row to row. */
static rapel_tridiagonal random_bands(int64_t n, uint64_t *seed) {
    double *bands = new_doubles(3 * n);
    for (int64_t i = 0; i < n; i++) {
        bands[i] = 2 + random_value(seed) / 4;
        bands[2 * n + i] = 2 + random_value(seed) / 4;
        bands[n + i] = -bands[i] - bands[2 * n + i] - fabs(random_value(seed)) / 100;
    }
    return (rapel_tridiagonal){bands, bands + n, bands + 2 * n};
}

static double band_product(const rapel_tridiagonal *t, int64_t n, int64_t i, const double *at,
                           int64_t stride) {
    return (i > 0 ? t->lower[i] * at[-stride] : 0) + t->diagonal[i] * *at +
           (i < n - 1 ? t->upper[i] * at[stride] : 0);
}

static void swarztrauber_takes_any_count_of_blocks(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int64_t ny = 1; ny <= 255; ny += ny < 35 ? 1 : 110) {
        const int64_t nx = 1 + ny * 7 % 23;
        const rapel_tridiagonal x = random_bands(nx, &seed);
        const rapel_tridiagonal y = random_bands(ny, &seed);
        double *exact = new_doubles(nx * ny);
        double *u = new_doubles(nx * ny);
        for (int64_t p = 0; p < nx * ny; p++) exact[p] = random_value(&seed);
        for (int64_t p = 0; p < nx * ny; p++)
            u[p] = band_product(&x, nx, p % nx, exact + p, 1) +
                   band_product(&y, ny, p / nx, exact + p, nx);
        require_ok(rapel_classic_separable(nx, &x, ny, &y, u, u));
        require(largest_difference(u, exact, nx * ny) < 1e-13, "%d blocks: %g", (int)ny,
                largest_difference(u, exact, nx * ny));
        free(exact);
        free(u);
        free((void *)x.lower);
        free((void *)y.lower);
    }
}

/* A random u on a grid with one more layer, which the 13 points reach. */
static void a_plate_returns_the_u_of_its_13_point_equations(void **state) {
    (void)state;
    const rapel_classic_grid grid = {17, 12, 0.1, 0.14};
    known wide = make_known((rapel_classic_grid){19, 14, grid.dx, grid.dy}, NULL, NULL);
    for (rapel_classic_edge edge = RAPEL_SIMPLY_SUPPORTED; edge <= RAPEL_CLAMPED; edge++) {
        known plate = make_known(grid, NULL, NULL);
        double data[17 * 12];
        for (int64_t p = 0; p < plate.points; p++) {
            const int64_t i = p % 17;
            const int64_t j = p / 17;
            const int64_t q = (j + 1) * 19 + i + 1;
            const int64_t outward = i == 0 ? -1 : i == 16 ? 1 : j == 0 ? -19 : 19;
            const double slope = (wide.exact[q + outward] - wide.exact[q - outward]) /
                                 (2 * (i % 16 == 0 ? grid.dx : grid.dy));
            plate.exact[p] = wide.exact[q];
            plate.u[p] = is_inner(&grid, p) ? 0 : wide.exact[q];
            plate.f[p] = is_inner(&grid, p) ? five_point(&wide.grid, wide.f, q) : NAN;
            data[p] = is_inner(&grid, p) ? NAN : edge == RAPEL_CLAMPED ? slope : wide.f[q];
        }
        require_ok(rapel_classic_biharmonic(&grid, edge, data, plate.f, plate.u));
        require(error_of(&plate) < 1e-12, "edge %d: %g", edge, error_of(&plate));
        free_known(&plate);
    }
    free_known(&wide);
}

/* The classical deflections of the unit square under a unit load, by Richardson's extrapolation. */
static void a_loaded_square_plate(void **state) {
    (void)state;
    const double centres[] = {[RAPEL_SIMPLY_SUPPORTED] = 0.00406235, [RAPEL_CLAMPED] = 0.00126532};
    for (rapel_classic_edge edge = RAPEL_SIMPLY_SUPPORTED; edge <= RAPEL_CLAMPED; edge++) {
        double got[2];
        for (int64_t i = 0, n = 65; i < 2; i++, n = 129) {
            const double h = 1 / (double)(n - 1);
            double *f = new_doubles(2 * n * n);
            for (int64_t p = 0; p < n * n; p++) f[p] = 1;
            require_ok(rapel_classic_biharmonic(&(rapel_classic_grid){n, n, h, h}, edge, NULL, f,
                                                f + n * n));
            got[i] = f[n * n + n * n / 2];
            free(f);
        }
        require(fabs((4 * got[1] - got[0]) / 3 - centres[edge]) < 1e-8, "edge %d: %.9f", edge,
                (4 * got[1] - got[0]) / 3);
    }
}

static void point_reduction_recovers_a_u_from_both_right_sides(void **state) {
    (void)state;
    for (int64_t n = 3; n <= 129; n = 2 * n - 1)
        for (int helmholtz = 0; helmholtz < 2; helmholtz++) {
            const double h = 1 / (double)(n - 1);
            const double lambda = helmholtz ? -30 : 0;
            const double centre = pow(4 - lambda * h * h, 2) / 4;
            known problem = make_known((rapel_classic_grid){n, n, h, h}, NULL, NULL);
            double *rotated = new_doubles(n * n);
            for (int64_t p = 0; p < n * n; p++) {
                const double *u = problem.exact + p;
                if (!is_inner(&problem.grid, p)) continue;
                problem.f[p] += lambda * *u;
                rotated[p] =
                    (u[-n - 1] + u[-n + 1] + u[n - 1] + u[n + 1] - centre * *u) / (2 * h * h);
            }
            require_ok(rapel_classic_point_reduction(&problem.grid, lambda, problem.f, rotated,
                                                     problem.u));
            require(error_of(&problem) < 10 * DBL_EPSILON * (double)(n * n), "%d nodes: %g", (int)n,
                    error_of(&problem));
            free(rotated);
            free_known(&problem);
        }
}

/* x (x - 1) y (y - 1) is its own five-point solution. */
static void with_the_papers_right_sides_it_is_no_five_point_solver(void **state) {
    (void)state;
    for (int64_t n = 17; n <= 257; n = 4 * n - 3) {
        const double h = 1 / (double)(n - 1);
        known problem = make_known((rapel_classic_grid){n, n, h, h}, NULL, NULL);
        for (int64_t j = 0, p = 0; j < n; j++)
            for (int64_t i = 0; i < n; i++, p++) {
                const double x = (double)i * h * ((double)i * h - 1);
                const double y = (double)j * h * ((double)j * h - 1);
                problem.u[p] = 0;
                problem.exact[p] = x * y;
                problem.f[p] = 2 * (x + y);
            }
        require_ok(rapel_classic_point_reduction(&problem.grid, 0, problem.f, NULL, problem.u));
        const double distance = error_of(&problem) * 16;
        require(distance > 0.075 && distance < 0.09, "%d nodes: %g", (int)n, distance);
        free_known(&problem);
    }
}

int run_other_equations(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(swarztrauber_takes_any_count_of_blocks),
        cmocka_unit_test(a_plate_returns_the_u_of_its_13_point_equations),
        cmocka_unit_test(a_loaded_square_plate),
        cmocka_unit_test(point_reduction_recovers_a_u_from_both_right_sides),
        cmocka_unit_test(with_the_papers_right_sides_it_is_no_five_point_solver),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
