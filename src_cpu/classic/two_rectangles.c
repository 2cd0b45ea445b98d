/* An L-shaped region as a wide rectangle and a narrow one on top (Buzbee, Golub and Nielson, 9).
 *
 * Each takes the other's nearest row as Dirichlet data. So the narrow one's first row is
 * a = z2 + W2 b, and the row under it is b = z1 + W1 a. That leaves (I - W2 W1) a = z2 + W2 z1. */
#include "base/lapack.h"
#include "classic/rectangle.h"

#include <string.h>

typedef struct {
    rapel_rectangle wide, narrow;
    int64_t narrow_at, seam_at; /* the narrow one's first node, and the first of a */
    size_t seam_bytes;
} shape;

/* One pass from a to the next a. */
static rapel_status alternate(const shape *s, const double *f, double *u) {
    RAPEL_TRY(rapel_solve_rectangle(&s->wide, f, u));
    return rapel_solve_rectangle(&s->narrow, f + s->narrow_at, u + s->narrow_at);
}

static rapel_status solve(rapel_classic_call *call, const void *more) {
    const int64_t *corner = more;
    const int64_t nx = call->grid.nx;
    const int64_t ny = call->grid.ny;
    if (corner[0] < 2 || corner[0] >= nx || corner[1] < 2 || corner[1] >= ny - 1 ||
        corner[0] > RAPEL_LARGEST_MATRIX)
        return RAPEL_FAIL(
            RAPEL_ERROR_ARGUMENT,
            "corner_i, corner_j: each rectangle needs inner nodes, and a seam of at most %d",
            RAPEL_LARGEST_MATRIX);
    const int order = (int)corner[0] - 1;
    shape s = {.narrow_at = (corner[1] - 1) * nx,
               .seam_at = corner[1] * nx + 1,
               .seam_bytes = (size_t)order * sizeof(double)};
    RAPEL_TRY(rapel_plan_rectangle(call, 0, nx, corner[1] + 1, &s.wide));
    RAPEL_TRY(rapel_plan_rectangle(call, 1, corner[0] + 1, ny - corner[1] + 1, &s.narrow));
    double *zeros = NULL;
    double *trial = NULL;
    double *matrix = NULL;
    int *pivots = NULL;
    RAPEL_NEW(zeros, &call->arena, nx * ny);
    RAPEL_NEW(trial, &call->arena, nx * ny);
    RAPEL_NEW(matrix, &call->arena, (int64_t)order * order);
    RAPEL_NEW(pivots, &call->arena, order);
    for (int64_t column = 0; column < order; column++) {
        memset(trial + s.seam_at, 0, s.seam_bytes);
        trial[s.seam_at + column] = 1;
        RAPEL_TRY(alternate(&s, zeros, trial));
        for (int i = 0; i < order; i++)
            matrix[column * order + i] = (i == column) - trial[s.seam_at + i];
    }
    int info = 0;
    memset(call->u + s.seam_at, 0, s.seam_bytes);
    RAPEL_TRY(alternate(&s, call->f, call->u));
    dgesv_(&order, &(int){1}, matrix, &order, pivots, call->u + s.seam_at, &order, &info);
    return alternate(&s, call->f, call->u);
}

rapel_status rapel_classic_two_rectangles(const rapel_classic_grid *grid, int64_t corner_i,
                                          int64_t corner_j, const double *f, double *u) {
    return rapel_classic_run(grid, 3, f, u, solve, (int64_t[]){corner_i, corner_j});
}
