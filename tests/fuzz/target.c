/* For libFuzzer: a request is refused with a message, or solved with a small residual. */
#include "fuzz/input.h"
#include "support/arrays.h"
#include "support/equations.h"

#include <float.h>
#include <stdio.h>

int64_t answers_checked;

static void expect(bool holds, const request *wanted, const char *what, double value) {
    if (holds) return;
    const rapel_options *options = &wanted->options;
    const fields *input = &wanted->input;
    (void)fprintf(stderr, "%s %g: %s; f%d, method %d, stencil %d, mask %d, k %d, c %d\n", what,
                  value, describe(&input->problem), options->precision ? 32 : 64, options->method,
                  input->problem.stencil, input->problem.mask ? (int)input->problem.mask_kind : -1,
                  input->k != NULL, input->c != NULL);
    abort();
}

static bool succeeds(rapel_status status, const request *wanted) {
    expect(status == RAPEL_OK || strlen(rapel_last_error()) > 8, wanted, "no message", status);
    return status == RAPEL_OK;
}

static bool has_three_point_rows(const rapel_problem *problem) {
    return problem->order <= 2 && problem->stencil == RAPEL_STENCIL_AUTO &&
           problem->axis[0].boundary[0] != RAPEL_FREE;
}

/* The largest residual, over the largest term. A part that floats keeps its offset as a constant
 * residual, so away from anything that holds u, only differences between neighbours count. */
static double backward_error(const fields *input, int64_t member, const double *u) {
    const int64_t points = problem_points(&input->problem);
    equation *rows = new_array(points, sizeof *rows);
    wide *residual = new_array(2 * points, sizeof *residual);
    wide *volume = residual + points;
    const wide size = largest(u, points);
    wide scale = LDBL_MIN;
    for (int64_t i = 0; i < points; i++) {
        rows[i] = region_equation_at(input, i);
        const equation *row = &rows[i];
        const wide right = right_side_at(input, row, member);
        wide sum = right - row->value[0] * u[i];
        for (int k = 1; k < row->count; k++) sum -= row->value[k] * (u[row->column[k]] - u[i]);
        for (int k = 0; k < row->count; k++) scale = fmaxl(scale, fabsl(row->value[k]) * size);
        scale = fmaxl(scale, fabsl(right));
        residual[row->owner] += row->volume * sum;
        volume[row->owner] += row->volume;
    }
    double error = 0;
    for (int64_t i = 0; i < points; i++) {
        const wide own = residual[rows[i].owner] / volume[rows[i].owner] / scale;
        if (rows[i].value[0] != 0) error = worse(error, (double)own);
        for (int k = 1; k < rows[i].count; k++) {
            const equation *other = &rows[rows[i].column[k]];
            const wide beside = residual[other->owner] / volume[other->owner] / scale;
            if (rows[i].value[k] != 0) error = worse(error, (double)(own - beside));
        }
    }
    free(residual);
    free(rows);
    return error;
}

static void check_answer(const request *wanted, const array *answer) {
    const fields *input = &wanted->input;
    const int64_t points = problem_points(&input->problem);
    const double epsilon = wanted->options.precision == RAPEL_F32 ? FLT_EPSILON : DBL_EPSILON;
    double *u = new_doubles(input->batch * points);
    read_array(answer, u);
    expect(isfinite(largest(u, input->batch * points)), wanted, "u is not finite", 0);
    for (int64_t i = 0; i < input->batch && has_three_point_rows(&input->problem); i++) {
        const double epsilons = backward_error(input, i, u + i * points) / epsilon;
        expect(epsilons < 4096, wanted, "epsilons of residual:", epsilons);
    }
    free(u);
    answers_checked++;
}

static array packed(const double *values, int64_t count, const rapel_options *options) {
    if (!values) return (array){0};
    array result = new_packed_array(count, options);
    fill_array(&result, values);
    return result;
}

static void solve(rapel_plan *plan, const request *wanted) {
    const fields *input = &wanted->input;
    const rapel_options *options = &wanted->options;
    array f = new_strided_array(&input->problem, input->batch, options->f_layout, options);
    array u = new_strided_array(&input->problem, input->batch, options->u_layout, options);
    array *answer = wanted->in_place ? &f : &u;
    array data[6];
    rapel_solve_args args = {0};
    fill_array(&f, input->f);
    /* Points of f may share a place. */
    read_array(&f, input->f);
    for (int i = 0; i < 6; i++) {
        const double *given = input->boundary[i / 2][i % 2];
        data[i] = packed(given, input->batch * side_points(&input->problem, i / 2), options);
        if (given) args.boundary[i / 2][i % 2] = array_pointer(&data[i]);
    }
    if (succeeds(rapel_solve(plan, array_pointer(&f), array_pointer(answer), &args), wanted))
        check_answer(wanted, answer);
    for (int i = 0; i < 6; i++) free_array(&data[i]);
    free_array(&f);
    free_array(&u);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    request wanted = read_request(&(reader){bytes, size});
    rapel_problem problem = wanted.input.problem;
    array k = packed(wanted.input.k, problem_points(&problem), &wanted.options);
    array c = packed(wanted.input.c, problem_points(&problem), &wanted.options);
    if (wanted.input.k) problem.k = array_pointer(&k);
    if (wanted.input.c) problem.c = array_pointer(&c);
    rapel_plan *plan = NULL;
    rapel_set_last_error(RAPEL_ERROR_ARGUMENT, "");
    if (succeeds(rapel_plan_create(&plan, &problem, &wanted.options), &wanted))
        solve(plan, &wanted);
    rapel_plan_destroy(plan);
    free_array(&k);
    free_array(&c);
    free_request(&wanted);
    return 0;
}
