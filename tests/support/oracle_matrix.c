#include "support/equations.h"
#include "support/oracle.h"

#include <lapacke.h>

/* A singular problem gets one more unknown, the offset, and one more equation, the zero mean.
 * Points that a pole joins give their owner the mean of their equations, and then equal it. */
typedef struct {
    int points, order;
    equation *rows;
    wide *shares; /* of each point in its owner's equation */
    double *factors;
    lapack_int *pivots;
} system_matrix;

static void assemble(const system_matrix *a) {
    const int64_t order = a->order;
    wide *volumes = new_array(a->points, sizeof(wide));
    for (int64_t i = 0; i < a->points; i++) volumes[a->rows[i].owner] += a->rows[i].volume;
    for (int64_t i = 0; i < a->points; i++) {
        const equation *row = &a->rows[i];
        double *entries = a->factors + row->owner;
        a->shares[i] = row->volume / volumes[row->owner];
        entries[order * i] += (double)(a->shares[i] * row->value[0]);
        for (int k = 1; k < row->count; k++) {
            entries[order * row->column[k]] += (double)(a->shares[i] * row->value[k]);
            entries[order * i] -= (double)(a->shares[i] * row->value[k]);
        }
        if (row->owner != i) {
            a->factors[i + order * i] = (double)row->value[1];
            a->factors[i + order * row->owner] = -(double)row->value[1];
        }
        if (order == a->points) continue;
        entries[order * a->points] = 1;
        a->factors[a->points + order * i] = (double)(row->volume / a->rows[0].volume);
    }
    free(volumes);
}

/* LAPACK's estimate can miss a resonant mode that the grid's symmetry hides from it. */
static double norm_of_inverse(const system_matrix *a) {
    const int64_t count = (int64_t)a->order * a->order;
    double *inverse = memcpy(new_doubles(count), a->factors, (size_t)count * sizeof(double));
    LAPACKE_dgetri(LAPACK_COL_MAJOR, a->order, inverse, a->order, a->pivots);
    const double norm =
        LAPACKE_dlange(LAPACK_COL_MAJOR, 'I', a->order, a->order, inverse, a->order);
    free(inverse);
    return norm;
}

static system_matrix factor(const rapel_problem *problem, oracle_norms *norms) {
    const int points = (int)problem_points(problem);
    const int order = points + is_singular(problem);
    const system_matrix a = {points,
                             order,
                             new_array(points, sizeof(equation)),
                             new_array(points, sizeof(wide)),
                             new_doubles((int64_t)order * order),
                             new_array(order, sizeof(lapack_int))};
    for (int64_t i = 0; i < points; i++) a.rows[i] = equation_at(problem, i);
    assemble(&a);
    norms->matrix = LAPACKE_dlange(LAPACK_COL_MAJOR, 'I', order, order, a.factors, order);
    require(LAPACKE_dgetrf(LAPACK_COL_MAJOR, order, order, a.factors, order, a.pivots) == 0,
            "the oracle's matrix is singular: %s", describe(problem));
    double reciprocal = 0;
    LAPACKE_dgecon(LAPACK_COL_MAJOR, 'I', order, a.factors, order, norms->matrix, &reciprocal);
    norms->inverse = problem->lambda > 0 ? norm_of_inverse(&a) : 1 / (reciprocal * norms->matrix);
    return a;
}

static void refine(const system_matrix *a, const wide *right, wide *x, double *step) {
    wide mean = 0;
    wide *residuals = new_array(a->points, sizeof(wide));
    for (int i = 0; i < a->points; i++) {
        const equation *row = &a->rows[i];
        wide residual = right[i] - x[a->points] - row->value[0] * x[i];
        for (int k = 1; k < row->count; k++) residual -= row->value[k] * (x[row->column[k]] - x[i]);
        residuals[row->owner] += a->shares[i] * residual;
        if (row->owner != i) residuals[i] = row->value[1] * (x[row->owner] - x[i]);
        if (a->order > a->points) mean += row->volume / a->rows[0].volume * x[i];
    }
    for (int i = 0; i < a->points; i++) step[i] = (double)residuals[i];
    free(residuals);
    step[a->points] = (double)-mean;
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', a->order, 1, a->factors, a->order, a->pivots, step,
                        a->order);
    for (int i = 0; i < a->order; i++) x[i] += step[i];
}

solution solve_assembled(const fields *input, oracle_norms *norms) {
    *norms = (oracle_norms){0};
    const system_matrix a = factor(&input->problem, norms);
    const solution exact = new_solution(input);
    wide *right = new_array(a.points, sizeof(wide));
    double *step = new_doubles(a.points + 1);
    for (int64_t member = 0; member < input->batch; member++) {
        wide *x = new_array(a.points + 1, sizeof(wide));
        for (int i = 0; i < a.points; i++) {
            right[i] = right_side_at(input, &a.rows[i], member);
            norms->right_side = worse(norms->right_side, (double)right[i]);
        }
        for (int pass = 0; pass < 5; pass++) refine(&a, right, x, step);
        for (int i = 0; i < a.points; i++) exact.u[member * a.points + i] = (double)x[i];
        exact.offset[member] = (double)x[a.points];
        free(x);
    }
    free(step);
    free(right);
    free(a.rows);
    free(a.shares);
    free(a.factors);
    free(a.pivots);
    return exact;
}
