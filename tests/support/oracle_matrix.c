#include "support/equations.h"
#include "support/oracle.h"

#include <lapacke.h>

/* Each part that floats gets one more unknown, the offset, and one more equation, the zero mean.
 * Points that a pole joins give their owner the mean of their equations, and then equal it. */
typedef struct {
    int points, order;
    equation *rows;
    int *offset_of; /* each point's unknown for that, or zero */
    int largest_offset;
    wide *mean_weights;
    wide *shares; /* of each point in its owner's equation */
    double tie;   /* the weight of its equality with the owner */
    bool has_poles;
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
            a->factors[i + order * i] = a->tie;
            a->factors[i + order * row->owner] = -a->tie;
        }
        if (a->offset_of[i] == 0) continue;
        entries[order * a->offset_of[i]] = 1;
        a->factors[a->offset_of[i] + order * i] = (double)a->mean_weights[i];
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

/* Gathers the points that `first` is linked to, and tells whether nothing holds them. */
static bool gather_part(const system_matrix *a, int first, bool *seen, int64_t *part, int *count) {
    bool floats = true;
    seen[part[0] = first] = true;
    *count = 1;
    for (int next = 0; next < *count; next++) {
        const equation *row = &a->rows[part[next]];
        floats = floats && row->value[0] == 0;
        for (int64_t other = row->owner; other < a->points && a->has_poles; other++)
            if (!seen[other] && a->rows[other].owner == row->owner)
                seen[part[(*count)++] = other] = true;
        for (int k = 1; k < row->count; k++) {
            const int64_t other = row->column[k];
            if (row->value[k] == 0) continue;
            floats = floats && !a->rows[other].fixed;
            if (!seen[other] && !a->rows[other].fixed) seen[part[(*count)++] = other] = true;
        }
    }
    return floats;
}

static void find_floating_parts(system_matrix *a) {
    bool *seen = new_array(a->points, sizeof(bool));
    int64_t *part = new_array(a->points, sizeof(int64_t));
    wide most = 0;
    for (int first = 0, count = 0; first < a->points; first++) {
        if (seen[first] || a->rows[first].fixed || !gather_part(a, first, seen, part, &count))
            continue;
        wide volume = 0;
        for (int i = 0; i < count; i++) {
            a->offset_of[part[i]] = a->order;
            a->mean_weights[part[i]] = a->rows[part[i]].volume / a->rows[first].volume;
            volume += a->rows[part[i]].volume;
        }
        /* Of equal parts, any may be reported. */
        if (volume > most * (1 - 1e-9L))
            a->largest_offset = volume > most * (1 + 1e-9L) ? a->order : -1;
        most = fmaxl(most, volume);
        a->order++;
    }
    free(seen);
    free(part);
}

static system_matrix factor(const fields *input, oracle_norms *norms) {
    const rapel_problem *problem = &input->problem;
    const int points = (int)problem_points(problem);
    system_matrix a = {points,
                       points,
                       new_array(points, sizeof(equation)),
                       new_array(points, sizeof(int)),
                       0,
                       new_array(points, sizeof(wide)),
                       new_array(points, sizeof(wide)),
                       pow(axis_spacing(&problem->axis[0]), -2)};
    for (int64_t i = 0; i < points; i++) {
        a.rows[i] = region_equation_at(input, i);
        a.has_poles = a.has_poles || a.rows[i].owner != i;
    }
    find_floating_parts(&a);
    const int order = a.order;
    a.factors = new_doubles((int64_t)order * order);
    a.pivots = new_array(order, sizeof(lapack_int));
    assemble(&a);
    norms->matrix = LAPACKE_dlange(LAPACK_COL_MAJOR, 'I', order, order, a.factors, order);
    require(LAPACKE_dgetrf(LAPACK_COL_MAJOR, order, order, a.factors, order, a.pivots) == 0,
            "the oracle's matrix is singular: %s", describe(problem));
    double reciprocal = 0;
    LAPACKE_dgecon(LAPACK_COL_MAJOR, 'I', order, a.factors, order, norms->matrix, &reciprocal);
    norms->inverse =
        problem->lambda > 0 || input->c ? norm_of_inverse(&a) : 1 / (reciprocal * norms->matrix);
    return a;
}

static void refine(const system_matrix *a, const wide *right, wide *x, double *step) {
    wide *residuals = new_array(a->order, sizeof(wide));
    for (int i = 0; i < a->points; i++) {
        const equation *row = &a->rows[i];
        wide residual =
            right[i] - (a->offset_of[i] ? x[a->offset_of[i]] : 0) - row->value[0] * x[i];
        for (int k = 1; k < row->count; k++) residual -= row->value[k] * (x[row->column[k]] - x[i]);
        residuals[row->owner] += a->shares[i] * residual;
        if (row->owner != i) residuals[i] = a->tie * (x[row->owner] - x[i]);
        if (a->offset_of[i]) residuals[a->offset_of[i]] -= a->mean_weights[i] * x[i];
    }
    for (int i = 0; i < a->order; i++) step[i] = (double)residuals[i];
    free(residuals);
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', a->order, 1, a->factors, a->order, a->pivots, step,
                        a->order);
    for (int i = 0; i < a->order; i++) x[i] += step[i];
}

solution solve_assembled(const fields *input, oracle_norms *norms) {
    *norms = (oracle_norms){0};
    const system_matrix a = factor(input, norms);
    const solution exact = new_solution(input);
    wide *right = new_array(a.points, sizeof(wide));
    double *step = new_doubles(a.order);
    for (int64_t member = 0; member < input->batch; member++) {
        wide *x = new_array(a.order, sizeof(wide));
        for (int i = 0; i < a.points; i++) {
            right[i] = right_side_at(input, &a.rows[i], member);
            norms->right_side = worse(norms->right_side, (double)right[i]);
        }
        for (int pass = 0; pass < 5; pass++) refine(&a, right, x, step);
        for (int i = 0; i < a.points; i++) exact.u[member * a.points + i] = (double)x[i];
        exact.offset[member] = a.largest_offset > 0   ? (double)x[a.largest_offset]
                               : a.largest_offset < 0 ? NAN
                                                      : 0;
        free(x);
    }
    free(step);
    free(right);
    free(a.rows);
    free(a.shares);
    free(a.offset_of);
    free(a.mean_weights);
    free(a.factors);
    free(a.pivots);
    return exact;
}
