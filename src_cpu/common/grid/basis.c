#include "grid/basis.h"

#include "base/lapack.h"

#include <math.h>
#include <string.h>

/* The rows from `first` on that take part: a node on a pole drops out of all modes with an angle.
 */
typedef struct {
    const rapel_family_row *rows;
    int n, first, count;
    bool periodic;
    double angular_shift;
    double *vectors; /* count x count, of the symmetrised matrix */
    double *values, *work;
    int *integers;
} eigenproblem;

static double excess_at(const eigenproblem *e, int i) {
    const rapel_family_row *row = &e->rows[e->first + i];
    const double cut = (i == 0 && e->first > 0 ? row->lower : 0) +
                       (i == e->count - 1 && e->first + e->count < e->n ? row->upper : 0);
    return row->excess + e->angular_shift * row->angular + cut;
}

/* To the next row, or zero. */
static double link_at(const eigenproblem *e, int i) {
    return i < e->count - 1 || e->periodic ? e->rows[e->first + i].upper : 0;
}

static double mass_at(const eigenproblem *e, int i) {
    return e->rows[e->first + i].mass;
}

static rapel_status diagonalise(const eigenproblem *e) {
    const int n = e->count;
    const int work = 1 + 6 * n + 2 * n * n;
    const int integers = 3 + 5 * n;
    double *beside = e->work + work;
    int info = 0;
    memset(e->vectors, 0, sizeof(double) * (size_t)n * (size_t)n);
    for (int i = 0; i < n; i++) {
        const int next = (i + 1) % n;
        e->values[i] =
            (excess_at(e, i) + link_at(e, i) + link_at(e, (i + n - 1) % n)) / mass_at(e, i);
        beside[i] = -link_at(e, i) / (sqrt(mass_at(e, i)) * sqrt(mass_at(e, next)));
        e->vectors[i + (size_t)n * i] += e->values[i];
        e->vectors[i + (size_t)n * next] += beside[i];
        e->vectors[next + (size_t)n * i] += beside[i];
    }
    if (e->periodic)
        dsyevd_("V", "L", &n, e->vectors, &n, e->values, e->work, &work, e->integers, &integers,
                &info, 1, 1);
    else
        dstevd_("V", &n, e->values, beside, e->vectors, &n, e->work, &work, e->integers, &integers,
                &info, 1);
    for (size_t place = 0; place < (size_t)n * n; place++)
        e->vectors[place] /= sqrt(mass_at(e, (int)(place % (size_t)n)));
    return info == 0 ? RAPEL_OK
                     : RAPEL_FAIL(RAPEL_ERROR_NOT_CONVERGED,
                                  "axis: LAPACK found no modes (info %d)", info);
}

/* products = v' diag(weight) v, for all pairs of columns. */
static void add_products(const eigenproblem *e, double (*weight)(const eigenproblem *, int),
                         bool differences, double keep, double *products) {
    const size_t n = (size_t)e->count;
    double *plain = e->work;
    double *weighted = plain + n * n;
    for (size_t k = 0; k < n; k++)
        for (size_t i = 0; i < n; i++) {
            const double *v = e->vectors + n * k;
            plain[i + n * k] = differences ? v[(i + 1) % n] - v[i] : v[i];
            weighted[i + n * k] = weight(e, (int)i) * plain[i + n * k];
        }
    rapel_multiply((rapel_gemm){.c = products,
                                .a = plain,
                                .transposes_a = true,
                                .b = weighted,
                                .rows = e->count,
                                .columns = e->count,
                                .inner = e->count,
                                .scale = 1,
                                .keep = keep});
}

/* LAPACK's errors scale with the largest eigenvalue, and would swamp the smallest on a fine or
 * strongly stretched axis. The operator between its vectors can be had accurately from their
 * differences, and one step of perturbation theory (Ogita and Aishima) then removes those errors.
 */
static void refine(const eigenproblem *e, double *stiffness, double *overlap) {
    const size_t n = (size_t)e->count;
    add_products(e, link_at, true, 0, stiffness);
    add_products(e, excess_at, false, 1, stiffness);
    add_products(e, mass_at, false, 0, overlap);
    for (size_t k = 0; k < n; k++) e->values[k] = stiffness[k + n * k] / overlap[k + n * k];
    for (size_t k = 0; k < n; k++)
        for (size_t i = 0; i <= k; i++) {
            const double skew = overlap[i + n * k] - (i == k);
            const double coupling = stiffness[i + n * k] - e->values[k] * skew;
            const double separation = e->values[k] - e->values[i];
            const double step =
                fabs(coupling) < 1e-7 * fabs(separation) ? coupling / separation : -skew / 2;
            overlap[k + n * i] = -skew - step;
            overlap[i + n * k] = step;
        }
    memcpy(e->work, e->vectors, sizeof(double) * n * n);
    rapel_multiply((rapel_gemm){.c = e->vectors,
                                .a = e->work,
                                .b = overlap,
                                .rows = e->count,
                                .columns = e->count,
                                .inner = e->count,
                                .scale = 1,
                                .keep = 1});
}

/* Modes have a weighted mean square of one, so a constant mode measures the mean. */
static void store_set(const eigenproblem *e, bool has_constant, double *values, double *analysis,
                      double *synthesis) {
    const size_t n = (size_t)e->n;
    double volume = 0;
    for (int i = 0; i < e->count; i++) volume += mass_at(e, i);
    for (int k = 0; k < e->n; k++) {
        const bool constant = k == 0 && has_constant;
        /* A mode that is not there stays zero, whatever its value. */
        values[k] = constant ? 0 : k < e->count ? e->values[k] : 1e10;
        for (int i = 0; i < e->count && k < e->count; i++) {
            const double v = constant ? 1 : sqrt(volume) * e->vectors[i + (size_t)e->count * k];
            synthesis[e->first + i + n * k] = v;
            analysis[k + n * (e->first + i)] = v * mass_at(e, i) / volume;
        }
    }
}

rapel_status rapel_find_basis(const rapel_grid_axis *axis, const double *angular_shifts,
                              int64_t count, rapel_progress *progress, double share,
                              rapel_arena *scratch) {
    rapel_basis *kept = axis->basis;
    const int64_t n = axis->line.n;
    if (kept->values) return RAPEL_OK;
    RAPEL_TRY(rapel_require_lapack());
    if (n > RAPEL_LARGEST_MATRIX)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY,
                          "n: an axis without a fast transform takes at most %d points",
                          RAPEL_LARGEST_MATRIX);
    rapel_basis made = {.arena = kept->arena};
    eigenproblem e = {
        .rows = axis->rows, .n = (int)n, .periodic = rapel_line_is_periodic(&axis->line)};
    double *products = NULL;
    made.arena->failed = false;
    RAPEL_NEW(made.values, made.arena, count * n);
    RAPEL_NEW(made.analysis, made.arena, count * n * n);
    RAPEL_NEW(made.synthesis, made.arena, count * n * n);
    RAPEL_NEW(e.vectors, scratch, n * n);
    RAPEL_NEW(e.values, scratch, n);
    RAPEL_NEW(e.work, scratch, 1 + 7 * n + 2 * n * n);
    RAPEL_NEW(e.integers, scratch, 3 + 5 * n);
    RAPEL_NEW(products, scratch, 2 * n * n);
    for (int64_t set = 0; set < count; set++) {
        const bool as_before = set > 0 && angular_shifts && angular_shifts[set] == e.angular_shift;
        e.angular_shift = angular_shifts ? angular_shifts[set] : 0;
        e.first = e.angular_shift != 0 && axis->has_pole_node[0];
        e.count = e.n - e.first - (e.angular_shift != 0 && axis->has_pole_node[1]);
        if (e.count > 0 && !as_before) {
            RAPEL_TRY(diagonalise(&e));
            RAPEL_TRY(rapel_advance_box(progress, 0));
            refine(&e, products, products + n * n);
        }
        RAPEL_TRY(rapel_advance_box(progress, share / (double)count));
        store_set(&e, !axis->has_excess && e.angular_shift == 0, made.values + set * n,
                  made.analysis + set * n * n, made.synthesis + set * n * n);
    }
    *kept = made;
    return RAPEL_OK;
}
