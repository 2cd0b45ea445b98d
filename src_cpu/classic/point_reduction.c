/* Point cyclic reduction (Detyna 3.3.2).
 *
 * With S+ the sum of the four nearest nodes and Sx that of the diagonal ones, u obeys both
 * (S+ + C+) u = F+ and (Sx + Cx) u = Fx, and so the same pair on every coarser grid. That is twice
 * as many equations as unknowns: they agree only if both right-hand sides come from one u. */
#include "classic/call.h"

#include <math.h>

typedef struct {
    double lambda;
    const double *rotated;
} equations;

static double upright_sum(const double *at, int64_t h, int64_t n) {
    return at[-h] + at[h] + at[-h * n] + at[h * n];
}

static double diagonal_sum(const double *at, int64_t h, int64_t n) {
    return at[-h * n - h] + at[-h * n + h] + at[h * n - h] + at[h * n + h];
}

/* The right-hand sides of the upright and the rotated equations, and the solution. */
typedef struct {
    double *f_upright, *f_rotated, *u;
} arrays;

/* Given the nodes h apart and their constants, solves for those 2h apart and then for the rest. */
static void reduce(int64_t n, int64_t h, double upright, double rotated, arrays on) {
    double *f_upright = on.f_upright;
    double *f_rotated = on.f_rotated;
    double *u = on.u;
    const double next_upright = 4 - 2 * rotated - upright * upright;
    for (int64_t j = 2 * h; j < n - 1; j += 2 * h)
        for (int64_t p = j * n + 2 * h; p < j * n + n - 1; p += 2 * h) {
            f_upright[p] =
                upright_sum(f_upright + p, h, n) - upright * f_upright[p] - 2 * f_rotated[p];
            f_rotated[p] =
                diagonal_sum(f_rotated + p, h, n) - rotated * f_rotated[p] - 2 * f_upright[p];
        }
    const bool is_last = 2 * h == n - 1;
    if (is_last) {
        const int64_t centre = h * n + h;
        u[centre] = (f_upright[centre] - upright_sum(u + centre, h, n)) / upright;
        return;
    }
    reduce(n, 2 * h, next_upright, 4 - 2 * next_upright - rotated * rotated, on);
    for (int64_t j = h; j < n - 1; j += 2 * h)
        for (int64_t p = j * n + h; p < j * n + n - 1; p += 2 * h)
            u[p] = (f_rotated[p] - diagonal_sum(u + p, h, n)) / rotated;
    for (int64_t j = h; j < n - 1; j += h)
        for (int64_t p = j * n + (j / h % 2 == 1 ? 2 * h : h); p < j * n + n - 1; p += 2 * h)
            u[p] = (f_upright[p] - upright_sum(u + p, h, n)) / upright;
}

static rapel_status solve(rapel_classic_call *call, const void *more) {
    const equations *given = more;
    const int64_t n = call->grid.nx;
    const double area = call->grid.dx * call->grid.dy;
    if (call->grid.ny != n || !rapel_is_power_of_two(n - 1) ||
        fabs(call->grid.dx / call->grid.dy - 1) > 1e-12)
        return RAPEL_FAIL(
            RAPEL_ERROR_UNSUPPORTED,
            "grid: must be square, with dx = dy and a power of two plus one nodes a side");
    if (!(given->lambda <= 0))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "lambda: must not be positive");
    const double upright = given->lambda * area - 4;
    double *f_upright = NULL;
    RAPEL_NEW(f_upright, &call->arena, 2 * n * n);
    double *f_rotated = f_upright + n * n;
    for (int64_t j = 1; j < n - 1; j++)
        for (int64_t p = j * n + 1; p < j * n + n - 1; p++) {
            f_upright[p] = area * call->f[p];
            f_rotated[p] =
                area * (given->rotated
                            ? 2 * given->rotated[p]
                            : (upright_sum(call->f + p, 1, n) - upright * call->f[p]) / 4);
        }
    reduce(n, 1, upright, -upright * upright / 4, (arrays){f_upright, f_rotated, call->u});
    return RAPEL_OK;
}

rapel_status rapel_classic_point_reduction(const rapel_classic_grid *grid, double lambda,
                                           const double *f, const double *f_rotated, double *u) {
    return rapel_classic_run(grid, 3, f, u, solve, &(equations){lambda, f_rotated});
}
