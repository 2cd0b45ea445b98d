/* Cyclic reduction for a general separable equation (Swarztrauber; Pathan 3.5).
 *
 * Once the rows between a middle row and the ends of its range are eliminated, its blocks are
 * ratios of polynomials in X, whose zeros are the eigenvalues of Y's part for that range. Here they
 * are applied as partial fractions, with weights from the eigenvectors. Unlike products of factors,
 * those cannot overflow, and the halves of a range need not be equal. */
#include "base/lapack.h"
#include "classic/rows.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

typedef struct {
    const rapel_tridiagonal *x, *y;
    rapel_shifted_solver solver;
    int64_t n;
    double *rows;   /* with one of zeros at each end */
    double *links;  /* from each row to the one before, once Y is symmetric */
    double *scales; /* of the rows, that make it so */
    double *values, *vectors, *work, *term, *sum;
    int *integers;
} reduction;

static rapel_status find_modes(const reduction *r, int64_t first, int count) {
    const int work = 1 + 4 * count + count * count;
    int info = 0;
    for (int j = 0; j < count; j++) {
        r->values[j] = r->y->diagonal ? r->y->diagonal[first - 1 + j] : 0;
        r->work[j] = r->links[first + j + 1];
    }
    dstevd_("V", &count, r->values, r->work, r->vectors, &count, r->work + count, &work,
            r->integers, &(int){3 + 5 * count}, &info, 1);
    return info == 0 ? RAPEL_OK : RAPEL_FAIL(RAPEL_ERROR_NOT_CONVERGED, "y: LAPACK found no modes");
}

/* Going up, the middle row's right-hand side is passed to the rows just outside the range. Coming
 * down those are known, and give the middle row. */
static rapel_status visit(const reduction *r, int64_t first, int64_t end, bool upward) {
    const int count = (int)(end - first);
    const int half = count / 2;
    double *before = r->rows + (first - 1) * r->n;
    double *middle = r->rows + (first + half) * r->n;
    double *after = r->rows + end * r->n;
    RAPEL_TRY(find_modes(r, first, count));
    memset(r->sum, 0, (size_t)r->n * sizeof(double));
    for (int mode = 0; mode < count; mode++) {
        const double *v = r->vectors + (size_t)mode * count;
        const double low = r->links[first] * v[0];
        const double high = r->links[end] * v[count - 1];
        for (int64_t i = 0; i < r->n; i++)
            r->term[i] = v[half] * middle[i] - (upward ? 0 : low * before[i] + high * after[i]);
        RAPEL_TRY(rapel_solve_shifted(&r->solver, r->values[mode], r->term));
        for (int64_t i = 0; i < r->n; i++) r->sum[i] += v[half] * r->term[i];
        for (int64_t i = 0; i < r->n && upward; i++) {
            before[i] -= low * r->term[i];
            after[i] -= high * r->term[i];
        }
    }
    if (!upward) memcpy(middle, r->sum, (size_t)r->n * sizeof(double));
    return RAPEL_OK;
}

static rapel_status walk(const reduction *r, int64_t first, int64_t end, bool upward) {
    if (first == end) return RAPEL_OK;
    const int64_t middle = first + (end - first) / 2;
    if (!upward) RAPEL_TRY(visit(r, first, end, false));
    RAPEL_TRY(walk(r, first, middle, upward));
    RAPEL_TRY(walk(r, middle + 1, end, upward));
    const bool has_neighbours = r->links[first] != 0 || r->links[end] != 0;
    return upward && has_neighbours ? visit(r, first, end, true) : RAPEL_OK;
}

static rapel_status symmetrise(const reduction *r, int64_t count) {
    r->scales[1] = 1;
    for (int64_t j = 1; j < count; j++) {
        const double lower = r->y->lower ? r->y->lower[j] : 0;
        const double upper = r->y->upper ? r->y->upper[j - 1] : 0;
        r->scales[j + 1] = r->scales[j] * sqrt(upper / lower);
        r->links[j + 1] = lower * sqrt(upper / lower);
        if (!isnormal(r->scales[j + 1]))
            return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                              "y: lower[%" PRId64
                              "] and the upper before it must have one sign, and a moderate ratio",
                              j);
    }
    return RAPEL_OK;
}

static rapel_status solve(rapel_classic_call *call, const void *more) {
    reduction r = *(const reduction *)more;
    const int64_t n = r.n = call->grid.nx;
    const int64_t count = call->grid.ny;
    if (!r.x || !r.y) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: is NULL", r.x ? "y" : "x");
    if (count > RAPEL_LARGEST_MATRIX)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY, "ny: must be at most %d", RAPEL_LARGEST_MATRIX);
    RAPEL_TRY(rapel_shifted_solver_of(n, *r.x, &call->arena, &r.solver));
    RAPEL_NEW(r.rows, &call->arena, (count + 2) * n);
    RAPEL_NEW(r.links, &call->arena, count + 2);
    RAPEL_NEW(r.scales, &call->arena, count + 1);
    RAPEL_NEW(r.values, &call->arena, count);
    RAPEL_NEW(r.vectors, &call->arena, count * count);
    RAPEL_NEW(r.work, &call->arena, 1 + 5 * count + count * count);
    RAPEL_NEW(r.integers, &call->arena, 3 + 5 * count);
    RAPEL_NEW(r.term, &call->arena, n);
    RAPEL_NEW(r.sum, &call->arena, n);
    RAPEL_TRY(symmetrise(&r, count));
    for (int64_t p = 0; p < n * count; p++) r.rows[n + p] = call->f[p] * r.scales[1 + p / n];
    RAPEL_TRY(walk(&r, 1, count + 1, true));
    RAPEL_TRY(walk(&r, 1, count + 1, false));
    for (int64_t p = 0; p < n * count; p++) call->u[p] = r.rows[n + p] / r.scales[1 + p / n];
    return RAPEL_OK;
}

rapel_status rapel_classic_separable(int64_t nx, const rapel_tridiagonal *x, int64_t ny,
                                     const rapel_tridiagonal *y, const double *f, double *u) {
    return rapel_classic_run(&(rapel_classic_grid){nx, ny, 1, 1}, 1, f, u, solve,
                             &(reduction){x, y});
}
