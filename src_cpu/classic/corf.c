/* Cyclic odd-even reduction and factorisation (Buzbee, Golub and Nielson, sections 3 and 10).
 *
 * Rows h apart obey x[j-h] + A(h) x[j] + x[j+h] = y[j], where A(2h) = 2 - A(h)^2. Forming A(h) y
 * multiplies the highest mode by 2 cosh(h z), and buries the smooth modes under its rounding. */
#include "base/angle.h"
#include "classic/rows.h"

#include <math.h>

/* Equation 10.1: A(h) y by Chebyshev's recurrence, in one of the two work rows. */
static const double *multiply(const rapel_classic_rows *rows, int64_t h, const double *y,
                              double *work) {
    double *older = work;
    double *newer = work + rows->n;
    for (int64_t i = 0; i < rows->n; i++) {
        older[i] = -2 * y[i];
        newer[i] = rapel_row_product(rows, y, i);
    }
    for (int64_t degree = 2; degree <= h; degree++) {
        double *next = older;
        for (int64_t i = 0; i < rows->n; i++)
            next[i] = -rapel_row_product(rows, newer, i) - older[i];
        older = newer;
        newer = next;
    }
    return newer;
}

/* A(h) is minus the product of A + 2 cos((2k + 1) pi / 2h), but for h = 1. */
static rapel_status divide(const rapel_shifted_solver *a, int64_t h, double *x) {
    for (int i = 0; i < a->n && h > 1; i++) x[i] = -x[i];
    for (int64_t k = 0; k < h; k++)
        RAPEL_TRY(rapel_solve_shifted(a, 2 * rapel_cos_pi(2 * k + 1, 2 * h), x));
    return RAPEL_OK;
}

static rapel_status solve(rapel_classic_call *call, const void *more) {
    (void)more;
    const int64_t end = call->grid.ny - 1;
    if (!rapel_is_power_of_two(end))
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "ny: must be a power of two plus one");
    rapel_classic_rows rows;
    rapel_shifted_solver a;
    double *work = NULL;
    RAPEL_TRY(rapel_read_rows(call, &rows));
    RAPEL_NEW(work, &call->arena, 4 * rows.n);
    double *links = work + 2 * rows.n;
    double *diagonal = links + rows.n;
    for (int64_t i = 0; i < rows.n; i++) {
        links[i] = rows.link;
        diagonal[i] = -2 - 2 * rows.link;
    }
    RAPEL_TRY(rapel_shifted_solver_of(rows.n, (rapel_tridiagonal){links, diagonal, links},
                                      &call->arena, &a));

    for (int64_t h = 1; 2 * h < end; h *= 2)
        for (int64_t j = 2 * h; j < end; j += 2 * h) {
            double *y = rapel_row(&rows, j);
            const double *product = multiply(&rows, h, y, work);
            for (int64_t i = 0; i < rows.n; i++)
                y[i] = y[i - h * rows.n] + y[i + h * rows.n] - product[i];
        }
    for (int64_t h = end / 2; h >= 1; h /= 2)
        for (int64_t j = h; j < end; j += 2 * h) {
            double *x = rapel_row(&rows, j);
            for (int64_t i = 0; i < rows.n; i++) x[i] -= x[i - h * rows.n] + x[i + h * rows.n];
            RAPEL_TRY(divide(&a, h, x));
        }
    rapel_write_rows(call, &rows);
    return RAPEL_OK;
}

rapel_status rapel_classic_corf(const rapel_classic_grid *grid, const double *f, double *u) {
    return rapel_classic_run(grid, 3, f, u, solve, NULL);
}
