/* Block cyclic reduction, as a back end is asked for it: steps of independent jobs on whole rows.
 *
 * A job forms sums of rows, passes them through a rational function of the rows' tridiagonal
 * matrix, and stores sums of the results and other rows. Which rows, shifts and weights make
 * Buneman's recurrences is the method's business alone. */
#pragma once

#include "stages/axis_transform.h"
#include "stages/decomposition.h"

/* Rows from 0 are the caller's, and spare rows follow them. Below 0 are a job's own results. */
typedef struct {
    int64_t row;
    double weight;
} rapel_term;

#define RAPEL_RESULT_ROW(output) (-1 - (int64_t)(output))

typedef struct {
    int64_t first_term;
    int32_t term_count;
    int64_t target; /* unused in a source */
} rapel_sum;

/* Partial fractions: result o = sum over k of out[k][o] solve(shift[k], sum of in[k][i] source i)
 */
typedef struct {
    int64_t shift_count;
    int inputs, outputs;
    const double *shifts;
    const double *in; /* NULL: one input with weight one, one output, and 2^r shifts */
    const double *out;
    bool massless; /* the sources are not multiplied by the family's mass matrix */
} rapel_fraction;

enum { RAPEL_NO_FRACTION = -1 };

/* Its sums are the fraction's sources, then its targets. Targets are stored in order, element by
 * element, and none reads the row of an earlier one. With several outputs, target o takes output o
 * alone and reads no other target's row. */
typedef struct {
    int fraction;
    int target_count;
    int64_t first_sum;
} rapel_job;

/* No job of a step writes a row that another one uses. */
typedef struct {
    int64_t first_job, job_count;
} rapel_step;

typedef struct {
    const rapel_step *steps;
    const rapel_job *jobs;
    const rapel_sum *sums;
    const rapel_term *terms;
    const rapel_fraction *fractions;
    int step_count, fraction_count;
    int64_t job_count, sum_count, term_count;
    int64_t spare_rows;
} rapel_row_program;

/* The source is copied to `rows`, where the program turns it into the solution. Axis 0 runs along
 * the rows and axis 2 across them. Each place on axis 1 is an independent plane, once that axis has
 * been transformed. */
typedef struct {
    rapel_source source;
    rapel_view rows;
    rapel_line plane_line;
    rapel_family family;
    const double *plane_shifts;
    rapel_row_program program;

    /* Where reduction ends and back-substitution begins. FACR has its Fourier analysis there, in
     * place on the first spare rows: their views' strides are left to the back end. */
    int turning_step;
    bool analyses;
    rapel_decomposition analysis;
    const double
        *analysis_matrices[2]; /* to the modes and back, for rows without a fast transform */

    /* In the first plane of a singular problem, the mean of each row is taken off at the start. The
     * means solve this singular line of their own, and the rows get the results at the end. */
    bool singular;
    rapel_line row_line;
    const double *row_weights; /* of the points in a mean; NULL: those of the uniform line */
    rapel_family mean_family;
    double mean_gain;
} rapel_reduction;

/* A caller's own block tridiagonal system. The family is A + 2T, with T as its mass. */
typedef struct {
    rapel_family family;
    rapel_line line;
} rapel_blocks;

static inline rapel_axis_transform rapel_plane_transform(const rapel_reduction *reduction,
                                                         bool forward) {
    rapel_axis_transform transform = {reduction->source, reduction->rows, reduction->plane_line, 1,
                                      forward};
    if (forward) return transform;
    transform.source.view = reduction->rows;
    for (int side = 0; side < 6; side++) transform.source.face[side / 2][side % 2].weight = 0;
    return transform;
}

/* One factor of a fraction. The singular one is pinned at an end, which only moves the mean. */
static inline rapel_system_terms rapel_shifted_system(const rapel_reduction *reduction,
                                                      int64_t plane, double shift) {
    rapel_system_terms terms = rapel_shift_terms(shift + reduction->plane_shifts[plane]);
    if (reduction->singular && terms.shift == 0)
        terms.end_excess[1] = reduction->family.n > 1 ? reduction->family.inner.lower : 1;
    return terms;
}
