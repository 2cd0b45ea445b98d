#include "classic/rows.h"

#include "base/lapack.h"

#include <string.h>

rapel_status rapel_shifted_solver_of(int64_t n, rapel_tridiagonal bands, rapel_arena *arena,
                                     rapel_shifted_solver *solver) {
    *solver = (rapel_shifted_solver){(int)n, bands};
    RAPEL_NEW(solver->work, arena, 3 * n);
    return RAPEL_OK;
}

rapel_status rapel_solve_shifted(const rapel_shifted_solver *solver, double shift, double *x) {
    const rapel_tridiagonal *bands = &solver->bands;
    const int n = solver->n;
    double *lower = solver->work;
    double *diagonal = lower + n;
    double *upper = diagonal + n;
    for (int i = 0; i < n; i++) {
        lower[i] = bands->lower && i < n - 1 ? bands->lower[i + 1] : 0;
        diagonal[i] = (bands->diagonal ? bands->diagonal[i] : 0) + shift;
        upper[i] = bands->upper && i < n - 1 ? bands->upper[i] : 0;
    }
    int info = 0;
    dgtsv_(&n, &(int){1}, lower, diagonal, upper, x, &n, &info);
    return info == 0
               ? RAPEL_OK
               : RAPEL_FAIL(RAPEL_ERROR_SINGULAR, "the equations, or a part of them, are singular");
}

rapel_status rapel_read_rows(rapel_classic_call *call, rapel_classic_rows *rows) {
    const rapel_classic_grid *grid = &call->grid;
    const double ratio = grid->dy / grid->dx;
    *rows = (rapel_classic_rows){grid->nx - 2, grid->ny - 2, ratio * ratio};
    RAPEL_NEW(rows->values, &call->arena, rows->n * grid->ny);
    for (int64_t j = 1; j <= rows->count; j++) {
        const double *u = call->u + j * grid->nx + 1;
        double *y = rapel_row(rows, j);
        for (int64_t i = 0; i < rows->n; i++)
            y[i] = grid->dy * grid->dy * call->f[j * grid->nx + 1 + i] -
                   (j == 1 ? u[i - grid->nx] : 0) - (j == rows->count ? u[i + grid->nx] : 0);
        y[0] -= rows->link * u[-1];
        y[rows->n - 1] -= rows->link * u[rows->n];
    }
    return RAPEL_OK;
}

void rapel_write_rows(const rapel_classic_call *call, const rapel_classic_rows *rows) {
    for (int64_t j = 1; j <= rows->count; j++)
        memcpy(call->u + j * call->grid.nx + 1, rapel_row(rows, j),
               (size_t)rows->n * sizeof(double));
}
