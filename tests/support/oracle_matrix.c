#include "support/oracle.h"

#include <lapacke.h>

typedef long double wide;

/* One equation. value[0] is the row's sum and the other entries multiply differences from the
 * centre, so that even long double does not lose a small lambda in the diagonal. */
typedef struct {
    int count;
    int64_t column[7];
    wide value[7];
    wide data_weight[3][2];
    bool fixed; /* a Dirichlet node */
    wide volume;
} equation;

static void add_axis(equation *row, const rapel_axis *axis, int which, int64_t i, int64_t stride) {
    const wide h = axis_spacing(axis);
    const bool nodes = axis->centering == RAPEL_NODES;
    const bool periodic = axis->boundary[0] == RAPEL_PERIODIC;
    const wide width = nodes && !periodic && (i == 0 || i == axis->n - 1) ? h / 2 : h;
    row->volume *= width;
    for (int side = 0; side < 2; side++) {
        const int64_t next = i + (side == 0 ? -1 : 1);
        if (periodic || (next >= 0 && next < axis->n)) {
            row->column[row->count] = row->column[0] + ((next + axis->n) % axis->n - i) * stride;
            row->value[row->count++] = 1 / (h * width);
        } else if (axis->boundary[side] == RAPEL_NEUMANN) {
            row->data_weight[which][side] = -1 / width;
        } else if (!nodes) {
            row->value[0] -= 2 / (h * width);
            row->data_weight[which][side] = -2 / (h * width);
        }
    }
}

static equation equation_at(const rapel_problem *problem, int64_t point) {
    equation row = {.count = 1, .column = {point}, .value = {problem->lambda}, .volume = 1};
    int wall = -1;
    for (int64_t axis = 0, stride = 1; axis < problem->dims; stride *= problem->axis[axis++].n) {
        const rapel_axis *line = &problem->axis[axis];
        const int64_t i = point / stride % line->n;
        add_axis(&row, line, (int)axis, i, stride);
        for (int side = 0; side < 2; side++)
            if (line->centering == RAPEL_NODES && line->boundary[side] == RAPEL_DIRICHLET &&
                i == side * (line->n - 1))
                wall = 2 * (int)axis + side;
    }
    if (wall < 0) return row;
    /* Scaled like its neighbours, so that the norms mean something. */
    const wide scale = row.value[1];
    row = (equation){.count = 1, .column = {point}, .value = {scale}, .fixed = true};
    row.data_weight[wall / 2][wall % 2] = scale;
    return row;
}

static wide right_side_at(const fields *input, const equation *row, int64_t member) {
    const rapel_problem *problem = &input->problem;
    const int64_t point = row->column[0];
    wide sum = row->fixed ? 0 : input->f[member * problem_points(problem) + point];
    for (int64_t axis = 0, stride = 1; axis < problem->dims; stride *= problem->axis[axis++].n) {
        const int64_t on_side = point % stride + point / (stride * problem->axis[axis].n) * stride;
        for (int side = 0; side < 2; side++)
            if (input->boundary[axis][side])
                sum +=
                    row->data_weight[axis][side] *
                    input->boundary[axis][side][member * side_points(problem, (int)axis) + on_side];
    }
    return sum;
}

/* A singular problem gets one more unknown, the offset, and one more equation, the zero mean. */
typedef struct {
    int points, order;
    equation *rows;
    double *factors;
    lapack_int *pivots;
} system_matrix;

static system_matrix factor(const rapel_problem *problem, oracle_norms *norms) {
    const int points = (int)problem_points(problem);
    const int order = points + is_singular(problem);
    const system_matrix a = {points, order, new_array(points, sizeof(equation)),
                             new_doubles((int64_t)order * order),
                             new_array(order, sizeof(lapack_int))};
    for (int64_t i = 0; i < points; i++) {
        const equation *row = &a.rows[i];
        a.rows[i] = equation_at(problem, i);
        a.factors[i + order * i] = (double)row->value[0];
        for (int k = 1; k < row->count; k++) {
            a.factors[i + order * row->column[k]] += (double)row->value[k];
            a.factors[i + order * i] -= (double)row->value[k];
        }
        if (order == points) continue;
        a.factors[i + (int64_t)order * points] = 1;
        a.factors[points + order * i] = (double)(row->volume / a.rows[0].volume);
    }
    norms->matrix = LAPACKE_dlange(LAPACK_COL_MAJOR, 'I', order, order, a.factors, order);
    require(LAPACKE_dgetrf(LAPACK_COL_MAJOR, order, order, a.factors, order, a.pivots) == 0,
            "the oracle's matrix is singular: %s", describe(problem));
    double reciprocal = 0;
    LAPACKE_dgecon(LAPACK_COL_MAJOR, 'I', order, a.factors, order, norms->matrix, &reciprocal);
    norms->inverse = 1 / (reciprocal * norms->matrix);
    return a;
}

static void refine(const system_matrix *a, const wide *right, wide *x, double *step) {
    wide mean = 0;
    for (int i = 0; i < a->points; i++) {
        const equation *row = &a->rows[i];
        wide residual = right[i] - x[a->points] - row->value[0] * x[i];
        for (int k = 1; k < row->count; k++) residual -= row->value[k] * (x[row->column[k]] - x[i]);
        step[i] = (double)residual;
        if (a->order > a->points) mean += row->volume / a->rows[0].volume * x[i];
    }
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
    free(a.factors);
    free(a.pivots);
    return exact;
}
