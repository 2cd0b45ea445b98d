/* What a region holds, and the steps that its files share. */
#pragma once

#include "region/capacitance.h"
#include "region/region.h"

/* Means over the open points. */
typedef struct {
    double k, per_k, c, c_per_k;
    double roughness; /* the squared gradient of log sqrt k */
    bool has_c;
} rapel_survey;

/* What grows with the batch has a store of its own, which a new batch replaces. */
typedef struct {
    rapel_store *store;
    int64_t members, bytes;
    bool iterates;
    void *offsets;
    /* An iteration's results wait here, so that a failure leaves the caller's arrays alone. */
    void *solutions;
    /* Host arrays pass through these on their way to a device. */
    void *array[2], *boundary[RAPEL_SIDE_COUNT];
} rapel_batch_memory;

enum { RAPEL_TOTAL_SEGMENTS = 128 };

struct rapel_region {
    rapel_arena arena;
    rapel_outline outline;
    const rapel_grid *callers;
    rapel_axis_order order; /* of the domain, which stays if the caller's layouts change */
    void *bounce;           /* on the host: one member on its way to or from a device */
    rapel_grid outer;       /* the layouts that the passes see: the caller's, or the staged ones */
    rapel_grid inner;       /* the box as it is compiled, whose lambda is a preconditioner's own */
    rapel_box *box;
    bool staged, iterates, has_matrix;
    rapel_survey survey;
    double *per_volume;        /* of each part; zero if a fixed value or c holds it */
    int64_t largest_free_part; /* or -1 */

    /* Not on the stack, where a copy that was given up on might still arrive. */
    double totals[RAPEL_MOST_SUMS * RAPEL_TOTAL_SEGMENTS];

    const rapel_store_table *table;
    rapel_store *store;
    int64_t store_bytes, grid_count;

    /* The rest is in the store. */
    rapel_domain domain;
    rapel_runs lists[RAPEL_RUN_LISTS];
    const int64_t *part_starts;
    double *part_weights; /* per_volume */
    double *run_sums, *part_sums, *total_sums;
    void *k, *c;
    void *right, *response; /* of the box. The first is zero where points are not open */
    rapel_batch_memory batch;

    rapel_capacitance matrix;
    double *failures, *charges;
    void *covered; /* what the charges overwrote */

    rapel_assembled assembled;
    void *direction;
};

/* ---- memory.c ---- */

/* Leaves memory that is already there. */
rapel_status rapel_region_reserve(rapel_region *region, int64_t count, int64_t size, void *pointer);
rapel_status rapel_region_upload(rapel_region *region, void *to, const void *from, int64_t bytes);
rapel_status rapel_region_fill_store(rapel_region *region);
rapel_status rapel_region_reserve_vectors(rapel_region *region);
rapel_status rapel_region_reserve_matrix(rapel_region *region);
rapel_status rapel_region_keep_matrix(rapel_region *region, const rapel_capacitance *matrix);
int64_t rapel_grid_pitch(const rapel_region *region);

/* Passes `status` through, unless the end fails. */
rapel_status rapel_region_end(rapel_region *region, bool wait, rapel_status status);

/* ---- passes.c ---- */

rapel_pass rapel_pass_over(const rapel_region *region, rapel_run_list list, rapel_pass_kind kind);
rapel_status rapel_run_pass(rapel_region *region, const rapel_pass *pass);

/* Runs a pass, and waits for the totals of its first sums. */
rapel_status rapel_total(rapel_region *region, const rapel_pass *pass, double *totals, int count);

/* The first sums of the latest pass over the open runs, into `part_sums`. */
rapel_status rapel_add_up_parts(rapel_region *region, int count);

/* Between the open points of an array of the caller's and of ours. */
rapel_status rapel_load_open(rapel_region *region, rapel_strided from, void *to);

static inline bool rapel_region_floats(const rapel_region *region) {
    return region->domain.lambda == 0 && region->largest_free_part >= 0;
}

/* Gives each floating part a mean of zero, in the two steps below. `scaled`: by the preconditioner.
 */
rapel_status rapel_centre(rapel_region *region, void *values, bool scaled);

/* `values` is NULL for those of the latest pass, if that was a load. */
rapel_status rapel_sum_parts(rapel_region *region, const void *values, bool scaled);

/* `mean` may be NULL, or takes the largest floating part's. */
rapel_status rapel_take_off_means(rapel_region *region, void *values, bool scaled, void *mean);

/* The volume-weighted 2-norm times `*unit`, which is first set to suit the values if it is zero. */
rapel_status rapel_norm(rapel_region *region, const void *values, double *unit, double *norm);

/* Refuses the first value in these runs that is not finite or, if asked, not positive. */
rapel_status rapel_check_values(rapel_region *region, rapel_run_list list, rapel_strided values,
                                const char *name, bool positive);

/* ---- equations.c ---- */

/* One batch member's arrays, in the store. */
typedef struct {
    rapel_strided f, u, guess;
    const void *boundary[RAPEL_SIDE_COUNT]; /* in the domain's order */
    void *offset;
    void *stream, *workspace;
} rapel_member;

/* Into `right`, with the terms of the sides' data and the values that `fixed` has. */
rapel_status rapel_load_right_side(rapel_region *region, const rapel_member *member,
                                   rapel_strided f, rapel_strided fixed, bool only_on_walls);

/* The same from f alone, less the offsets of floating parts. */
rapel_status rapel_load_solvable(rapel_region *region, const rapel_member *member,
                                 bool only_on_walls);

/* From `right` to `response`, with the matrix if there is one. It holds the border at the values
 * in `fixed`. A singular box leaves out the constant that rapel_border_constant points at. */
rapel_status rapel_solve_box(rapel_region *region, const rapel_member *member, rapel_strided fixed);
const double *rapel_border_constant(const rapel_region *region);

/* Adds the response to the charges that rounding left out, at the open points. Uses up `right`. */
rapel_status rapel_refine_box(rapel_region *region, const rapel_member *member,
                              rapel_strided fixed);

/* ---- iteration.c ---- */

rapel_status rapel_iterate(rapel_region *region, const rapel_member *member, void *solution,
                           int *iterations, double *residual);

/* ---- preconditioner.c ---- */

/* Of the domain's k and c. */
rapel_status rapel_survey_coefficients(rapel_region *region, const rapel_domain *domain,
                                       rapel_survey *survey);
bool rapel_scaling_pays(const rapel_region *region, const rapel_survey *survey);
double rapel_preconditioner_lambda(const rapel_region *region, const rapel_survey *survey,
                                   double lambda, bool with_matrix);

/* Whether the box as it is compiled will do in place of one with this lambda. */
bool rapel_preconditioner_serves(const rapel_region *region, double wanted);

/* ---- batch.c ---- */

/* Leaves the region as it was if it fails. */
rapel_status rapel_reserve_batch(rapel_region *region, int64_t members, bool iterates);
void *rapel_region_solution(const rapel_region *region, int64_t member);

/* Points a call at copies in the store, unless its arrays are there already. */
rapel_status rapel_stage_in(rapel_region *region, rapel_call *call, bool reads_f, bool reads_u);
rapel_status rapel_stage_out(rapel_region *region, rapel_array_id array, void *callers);
