/* Symmetric elimination within a band, on links and row sums (Grassmann, Taksar and Heyman). For a
 * definite problem it subtracts nothing, so it stays accurate however flat the cells or weak the
 * hold. Refinement in long double covers the indefinite ones, and must be seen to converge. */
#include "support/equations.h"
#include "support/oracle.h"

#include <float.h>

typedef struct {
    int64_t points, width;
    equation *rows; /* by point; the rest is by rank, which is the order of elimination */
    int64_t *rank;  /* by point */
    double *links;  /* `width` for each rank, to the ranks after it */
    double *pivots; /* zero for the last of a floating part */
    int64_t *last;  /* of each rank's part */
    wide *volumes;  /* zero for a fixed point */
} band_matrix;

/* The longest axis goes slowest, and a ring is folded so that its ends are neighbours. */
static void rank_points(band_matrix *a, const rapel_problem *problem) {
    int64_t strides[3] = {1, 1, 1};
    for (int axis = 0; axis < 3; axis++)
        for (int other = 0; other < 3; other++) {
            const int64_t ahead = axis_points(problem, axis) - axis_points(problem, other);
            if (ahead > 0 || (ahead == 0 && other < axis))
                strides[axis] *= axis_points(problem, other);
        }
    for (int64_t point = 0; point < a->points; point++)
        for (int64_t axis = 0, rest = point; axis < problem->dims;
             rest /= problem->axis[axis++].n) {
            const int64_t n = problem->axis[axis].n;
            const int64_t i = rest % n;
            const int64_t folded = 2 * i < n ? 2 * i : 2 * (n - i) - 1;
            a->rank[point] +=
                strides[axis] * (problem->axis[axis].boundary[0] == RAPEL_PERIODIC ? folded : i);
        }
    for (const equation *row = a->rows; row < a->rows + a->points; row++)
        for (int k = 1; k < row->count; k++) {
            const int64_t reach = a->rank[row->column[k]] - a->rank[row->column[0]];
            if (reach > a->width) a->width = reach;
        }
}

/* Leaves the row sums in `pivots`. */
static void assemble(const band_matrix *a) {
    for (const equation *row = a->rows; row < a->rows + a->points; row++) {
        const int64_t i = a->rank[row->column[0]];
        require(row->owner == row->column[0], "the banded oracle takes no poles");
        a->pivots[i] = row->fixed ? 1 : (double)(-row->volume * row->value[0]);
        if (row->fixed) continue;
        a->volumes[i] = row->volume;
        for (int k = 1; k < row->count; k++) {
            const int64_t j = a->rank[row->column[k]];
            const double link = (double)(row->volume * row->value[k]);
            if (a->rows[row->column[k]].fixed)
                a->pivots[i] += link;
            else if (j > i)
                a->links[i * a->width + j - i - 1] += link;
        }
    }
}

static void add_multiple(double *restrict to, const double *restrict from, double factor,
                         int64_t count) {
    for (int64_t k = 0; k < count; k++) to[k] += factor * from[k];
}

static void eliminate(const band_matrix *a) {
    for (int64_t i = 0; i < a->points; i++) {
        const double *links = a->links + i * a->width;
        const double row_sum = a->pivots[i];
        for (int64_t k = 0; k < a->width; k++) a->pivots[i] += links[k];
        for (int64_t k = 0; k < a->width; k++) {
            const double share = links[k] / a->pivots[i];
            if (links[k] == 0 || fabs(share) < 1e-100) continue;
            a->pivots[i + k + 1] += share * row_sum;
            add_multiple(a->links + (i + k + 1) * a->width, links + k + 1, share, a->width - k - 1);
        }
    }
    for (int64_t i = a->points - 1; i >= 0; i--) {
        a->last[i] = i;
        for (int64_t k = 0; k < a->width && a->last[i] == i; k++)
            if (a->links[i * a->width + k] != 0) a->last[i] = a->last[i + k + 1];
    }
}

static void centre_floating_parts(const band_matrix *a, wide *x) {
    struct {
        wide volume, sum;
    } *parts = new_array(a->points, sizeof *parts);
    for (int64_t i = 0; i < a->points; i++) {
        parts[a->last[i]].volume += a->volumes[i];
        parts[a->last[i]].sum += a->volumes[i] * x[i];
    }
    for (int64_t i = 0; i < a->points; i++)
        if (a->pivots[a->last[i]] == 0) x[i] -= parts[a->last[i]].sum / parts[a->last[i]].volume;
    free(parts);
}

/* From a right-hand side to the solution with zero fixed values. */
static void substitute(const band_matrix *a, wide *x) {
    centre_floating_parts(a, x);
    for (int64_t i = 0; i < a->points; i++) x[i] *= -a->volumes[i];
    for (int64_t i = 0; i < a->points; i++) {
        x[i] = a->pivots[i] == 0 ? 0 : x[i] / a->pivots[i];
        for (int64_t k = 0; k < a->width && i + k + 1 < a->points; k++)
            x[i + k + 1] += a->links[i * a->width + k] * x[i];
    }
    for (int64_t i = a->points - 1; i >= 0; i--) {
        wide pull = 0;
        for (int64_t k = 0; k < a->width && i + k + 1 < a->points; k++)
            pull += a->links[i * a->width + k] * x[i + k + 1];
        if (a->pivots[i] != 0) x[i] += pull / a->pivots[i];
    }
    centre_floating_parts(a, x);
}

/* The solution is x + rest, so that rounding x leaves no residual. Returns the largest change.
 * `sizes` takes the size of the terms that are given rounded. */
static wide refine(const band_matrix *a, const fields *input, wide *x, wide *rest, wide *sizes) {
    wide *step = new_array(a->points, sizeof(wide));
    for (const equation *row = a->rows; row < a->rows + a->points; row++) {
        const int64_t i = a->rank[row->column[0]];
        const wide right = right_side_at(input, row, 0);
        if (row->fixed) continue;
        step[i] = right - row->value[0] * (x[i] + rest[i]);
        sizes[i] = fabsl(right) + fabsl(row->value[0] * x[i]);
        for (int k = 1; k < row->count; k++) {
            const int64_t j = a->rank[row->column[k]];
            step[i] -= row->value[k] * ((x[j] - x[i]) + (rest[j] - rest[i]));
        }
    }
    substitute(a, step);
    wide change = 0;
    for (int64_t i = 0; i < a->points; i++) {
        const wide sum = x[i] + (rest[i] + step[i]);
        rest[i] += step[i] - (sum - x[i]);
        x[i] = sum;
        change = fmaxl(change, fabsl(step[i]));
    }
    free(step);
    return change;
}

/* Hager's estimate of the largest entry of |inverse| sizes, from the signs that `x` starts with. */
static wide largest_response(const band_matrix *a, const wide *sizes, wide *x) {
    wide most = 0;
    for (int round = 0; round < 2; round++) {
        int64_t peak = 0;
        for (int64_t i = 0; i < a->points; i++) x[i] = copysignl(sizes[i], x[i]);
        substitute(a, x);
        for (int64_t i = 0; i < a->points; i++)
            if (fabsl(x[i]) > fabsl(x[peak])) peak = i;
        most = fmaxl(most, fabsl(x[peak]));
        for (int64_t i = 0; i < a->points; i++) x[i] = i == peak;
        if (round == 0) substitute(a, x);
    }
    return most;
}

static band_matrix factor(const fields *input) {
    const int64_t points = problem_points(&input->problem);
    band_matrix a = {.points = points,
                     .rows = new_array(points, sizeof(equation)),
                     .rank = new_array(points, sizeof(int64_t)),
                     .pivots = new_doubles(points),
                     .last = new_array(points, sizeof(int64_t)),
                     .volumes = new_array(points, sizeof(wide))};
    for (int64_t point = 0; point < points; point++)
        a.rows[point] = region_equation_at(input, point);
    rank_points(&a, &input->problem);
    a.links = new_doubles(points * a.width);
    assemble(&a);
    eliminate(&a);
    return a;
}

solution solve_banded(const fields *input, double *sensitivity) {
    const band_matrix a = factor(input);
    const solution exact = new_solution(input);
    wide *x = new_array(a.points, sizeof(wide));
    wide *rest = new_array(a.points, sizeof(wide));
    wide *sizes = new_array(a.points, sizeof(wide));
    for (const equation *row = a.rows; row < a.rows + a.points; row++)
        if (row->fixed) x[a.rank[row->column[0]]] = right_side_at(input, row, 0) / row->value[0];
    wide change = refine(&a, input, x, rest, sizes);
    const wide settled = change * DBL_EPSILON / 16;
    for (int pass = 0; pass < 12 && (pass < 2 || change > settled); pass++)
        change = refine(&a, input, x, rest, sizes);
    for (int64_t point = 0; point < a.points; point++) exact.u[point] = (double)x[a.rank[point]];
    *sensitivity = (double)largest_response(&a, sizes, x);
    for (int64_t i = 0; i < a.points; i++) x[i] = 1;
    *sensitivity = fmax(*sensitivity, (double)largest_response(&a, sizes, x));
    *sensitivity = fmax(*sensitivity, largest(exact.u, a.points));
    require(change <= 4 * DBL_EPSILON * *sensitivity, "the oracle did not converge: %s",
            describe(&input->problem));
    void *arrays[] = {x, rest, sizes, a.rows, a.rank, a.links, a.pivots, a.last, a.volumes};
    for (int i = 0; i < COUNT(arrays); i++) free(arrays[i]);
    return exact;
}
