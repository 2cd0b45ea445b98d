/* Pathan's wide stencils: the centred second derivative on order + 1 points along each axis, and
 * where that does not fit, the weights on the first or last points of the line. The problem is then
 * X A + A Y' = G. From order 6 on, X has complex eigenvalues, so it is solved through the real
 * Schur form (Bartels and Stewart), or by the iteration of Hoskins, Meek and Walton. */
#include "base/lagrange.h"
#include "base/lapack.h"
#include "methods/methods.h"
#include "methods/rhs_stencil.h"

#include <math.h>
#include <string.h>

typedef struct {
    int64_t first;
    int count;
    double weights[RAPEL_MOST_LAGRANGE_POINTS];
} stencil_row;

static stencil_row row_at(const rapel_grid *grid, int number, int64_t point) {
    const rapel_grid_axis *axis = &grid->axis[number];
    const int half = grid->order / 2;
    stencil_row row = {.first = point - half, .count = grid->order + 1};
    if (!rapel_line_is_periodic(&axis->line) && (point < half || point + half >= axis->points)) {
        row.count = grid->wall_points;
        row.first = point < half ? 0 : axis->points - row.count;
    }
    rapel_lagrange_weights(row.count, (double)(point - row.first), 2, row.weights);
    for (int i = 0; i < row.count; i++) row.weights[i] /= axis->spacing * axis->spacing;
    return row;
}

static void wide_rule(rapel_stencil_writer *writer, const void *context) {
    const rapel_grid *grid = context;
    rapel_sample sample = {RAPEL_ENTRY_OF_F, {(double)writer->point[0], (double)writer->point[1]}};
    rapel_add_sample(writer, sample, 1);
    for (int axis = 0; axis < 2; axis++) {
        if (rapel_line_is_periodic(&grid->axis[axis].line)) continue;
        const stencil_row row = row_at(grid, axis, writer->point[axis]);
        sample.source = 2 * axis;
        if (row.first == 0) rapel_add_sample(writer, sample, -row.weights[0]);
        sample.source++;
        if (row.first + row.count == grid->axis[axis].points)
            rapel_add_sample(writer, sample, -row.weights[row.count - 1]);
    }
}

typedef struct {
    int n;
    double *matrix; /* with half of lambda */
    double *work;
} axis_matrix;

static rapel_status matrix_of(const rapel_grid *grid, int number, rapel_arena *scratch,
                              axis_matrix *x) {
    const rapel_grid_axis *axis = &grid->axis[number];
    const int64_t n = axis->line.n;
    if (n > RAPEL_LARGEST_MATRIX)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY, "axis[%d].n: wide stencils take at most %d points",
                          number, RAPEL_LARGEST_MATRIX);
    x->n = (int)n;
    RAPEL_NEW(x->matrix, scratch, n * n);
    RAPEL_NEW(x->work, scratch, n * (n + 8));
    for (int64_t i = 0; i < n; i++) {
        const stencil_row row = row_at(grid, number, i + axis->first);
        x->matrix[i + n * i] += grid->lambda / 2;
        for (int k = 0; k < row.count; k++) {
            const int64_t j = rapel_line_is_periodic(&axis->line)
                                  ? (row.first + k + RAPEL_MOST_LAGRANGE_POINTS * n) % n
                                  : row.first + k - 1;
            if (j >= 0 && j < n) x->matrix[i + n * j] += row.weights[k];
        }
    }
    return RAPEL_OK;
}

/* Leaves the eigenvalues' real and then imaginary parts in the matrix's `work`. */
static rapel_status schur_form(const axis_matrix *x, rapel_arena *scratch, const double **result) {
    const int n = x->n;
    const int work = n * (n + 6);
    double *factors = NULL;
    RAPEL_NEW(factors, scratch, 2 * (int64_t)n * n);
    double *triangle = memcpy(factors + (size_t)n * n, x->matrix, sizeof(double) * n * n);
    int selected = 0;
    int info = 0;
    dgees_("V", "N", NULL, &n, triangle, &n, &selected, x->work, x->work + n, factors, &n,
           x->work + 2 * (size_t)n, &work, NULL, &info, 1, 1);
    *result = factors;
    return info == 0 ? RAPEL_OK
                     : RAPEL_FAIL(RAPEL_ERROR_NOT_CONVERGED,
                                  "axis: LAPACK found no Schur form (info %d)", info);
}

static double row_sum_norm(const double *matrix, int n) {
    double norm = 0;
    for (size_t i = 0; i < (size_t)n; i++) {
        double sum = 0;
        for (size_t j = 0; j < (size_t)n; j++) sum += fabs(matrix[i + n * j]);
        norm = fmax(norm, sum);
    }
    return norm;
}

static rapel_status plan_schur(const axis_matrix x[2], const rapel_grid *grid, rapel_arena *scratch,
                               rapel_sylvester *stage) {
    for (int place = 0; place < 2; place++) {
        RAPEL_TRY(schur_form(&x[place], scratch, &stage->matrices[place]));
        RAPEL_TRY(rapel_advance_box(grid->progress, 0.5));
    }
    const double near =
        8 * DBL_EPSILON * (row_sum_norm(x[0].matrix, x[0].n) + row_sum_norm(x[1].matrix, x[1].n));
    for (int i = 0; i < x[0].n; i++)
        for (int j = 0; j < x[1].n; j++)
            if (hypot(x[0].work[i] + x[1].work[j], x[0].work[x[0].n + i] + x[1].work[x[1].n + j]) <=
                near)
                return rapel_refuse_resonance(rapel_callers_lambda(grid));
    return RAPEL_OK;
}

static rapel_status invert(const axis_matrix *x, int *pivots, double *inverse) {
    const int n = x->n;
    int info = 0;
    memcpy(x->work, x->matrix, sizeof(double) * n * n);
    for (size_t i = 0; i < (size_t)n; i++) inverse[i + n * i] = 1;
    dgesv_(&n, &n, x->work, &n, pivots, inverse, &n, &info);
    return info == 0 ? RAPEL_OK
                     : RAPEL_FAIL(RAPEL_ERROR_SINGULAR,
                                  "method: RAPEL_HOSKINS met a singular matrix; use RAPEL_SCHUR");
}

/* Returns the distance of the new matrix from minus the identity, to which it tends. */
static double blend(const axis_matrix *x, const double *inverse, double alpha, double beta) {
    for (size_t place = 0; place < (size_t)x->n * x->n; place++) {
        x->matrix[place] = alpha * x->matrix[place] + beta * inverse[place];
        x->work[place] = x->matrix[place] + (place % (x->n + 1U) == 0);
    }
    return row_sum_norm(x->work, x->n);
}

/* Scaled Newton steps towards the matrices' sign, with `low` and `high` bounding their spectra. */
static rapel_status plan_hoskins(const axis_matrix x[2], int wanted, rapel_progress *progress,
                                 rapel_arena *scratch, rapel_sylvester *stage) {
    const int most = wanted > 0 ? wanted : 16;
    double *inverses[2];
    double *weights = NULL;
    int *pivots = NULL;
    for (int place = 0; place < 2; place++)
        RAPEL_NEW(inverses[place], scratch, (int64_t)most * x[place].n * x[place].n);
    RAPEL_NEW(weights, scratch, 2 * most);
    RAPEL_NEW(pivots, scratch, x[0].n + x[1].n);
    *stage = (rapel_sylvester){stage->view, 0, {inverses[0], inverses[1]}, weights};
    double low = INFINITY;
    double high = 0;
    double distance = 1;
    const double converged = 1e-14;
    for (; stage->steps < most && (wanted > 0 || distance > converged); stage->steps++) {
        for (int place = 0; place < 2; place++) {
            RAPEL_TRY(invert(&x[place], pivots, inverses[place]));
            if (stage->steps > 0) continue;
            low = fmin(low, 1 / row_sum_norm(inverses[place], x[place].n));
            high = fmax(high, row_sum_norm(x[place].matrix, x[place].n));
        }
        const double middle = sqrt(low * high);
        const double alpha = *weights++ = 2 * low / ((low + middle) * (low + middle));
        const double beta = *weights++ = low * high * alpha;
        distance =
            fmax(blend(&x[0], inverses[0], alpha, beta), blend(&x[1], inverses[1], alpha, beta));
        for (int place = 0; place < 2; place++) inverses[place] += (size_t)x[place].n * x[place].n;
        const double spread = pow((low - middle) / (low + middle), 2);
        low = 1 - spread;
        high = 1 + spread;
        RAPEL_TRY(rapel_advance_box(progress, 1.0 / most));
    }
    if (wanted == 0 && !(distance <= converged))
        return RAPEL_FAIL(
            RAPEL_ERROR_NOT_CONVERGED,
            "method: RAPEL_HOSKINS does not converge in %d steps here; use RAPEL_SCHUR", most);
    return RAPEL_OK;
}

rapel_status rapel_add_wide(rapel_schedule *schedule, const rapel_grid *grid,
                            const rapel_strategy *strategy, rapel_arena *scratch) {
    const rapel_axis_order order = {{0, 1, 2}};
    rapel_sylvester stage = {.view = rapel_grid_view(grid, RAPEL_ARRAY_U, order)};
    axis_matrix x[2];
    RAPEL_TRY(rapel_require_lapack());
    for (int axis = 0; axis < 2; axis++) RAPEL_TRY(matrix_of(grid, axis, scratch, &x[axis]));
    RAPEL_TRY(strategy->method == RAPEL_HOSKINS
                  ? plan_hoskins(x, strategy->iterations, grid->progress, scratch, &stage)
                  : plan_schur(x, grid, scratch, &stage));
    const rapel_stencil_rule rule = {
        .edge = grid->order / 2, .reach = 1, .write = wide_rule, .context = grid};
    RAPEL_TRY(rapel_add_rhs_stencil(schedule, grid, &rule, scratch));
    rapel_add_stage(schedule, RAPEL_STAGE_SYLVESTER)->sylvester = stage;
    return RAPEL_OK;
}
