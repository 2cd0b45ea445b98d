/* What a region holds, and the steps that its files share. */
#pragma once

#include "region/capacitance.h"
#include "region/region.h"

/* Means over the open points. */
typedef struct {
    double k, per_k, c, c_per_k;
    double roughness; /* the squared gradient of log sqrt k */
    double least_k, most_k;
    bool has_c;
} rapel_survey;

#define RAPEL_PLAIN_SURVEY ((rapel_survey){.k = 1, .per_k = 1, .least_k = 1, .most_k = 1})

/* What grows with the batch has an executor of its own, which a new batch replaces. */
typedef struct {
    rapel_executor *executor;
    int64_t members, bytes;
    bool iterates;
    void *offsets;
    /* An iteration's results wait here, so that a failure leaves the caller's arrays alone. */
    void *solutions;
    /* Host arrays pass through these on their way to a device. */
    void *array[2], *boundary[RAPEL_SIDE_COUNT];
} rapel_batch_memory;

/* How the separable solver is used. Planning tries one after another, each with an executor of its
 * own. */
typedef struct {
    bool iterates, has_matrix;
    bool corrects_charges; /* by a third solve of the box */
    int refinements;       /* of a direct solve, each from the true residual */
    rapel_grid box;        /* as it is compiled: an iteration's has a lambda of its own */

    rapel_executor *executor;
    int64_t bytes;
    rapel_capacitance matrix;
    double *failures, *charges;
    void *covered; /* what the charges overwrote */
} rapel_scheme;

/* The connected parts of the region. parts.c says what it means that one floats or is loose. */
typedef struct {
    double *sums;         /* of all their volumes, then their excesses, then the sizes of those */
    double *per_volume;   /* zero if a fixed value or c holds the part */
    double *per_row_sum;  /* zero unless the part is loose */
    int64_t largest_free; /* or -1 */
    bool any_loose;

    struct {
        const int64_t *starts;
        double *per_volume, *per_row_sum;
        double *sums, *loads; /* of the latest pass, and of the right-hand side */
    } stored;
} rapel_parts;

enum { RAPEL_TOTAL_SEGMENTS = 128 };

struct rapel_region {
    rapel_arena arena;
    rapel_outline outline;
    const rapel_grid *callers;
    rapel_axis_order order; /* of the domain, which stays if the caller's layouts change */
    void *bounce;           /* on the host: one member on its way to or from a device */
    rapel_grid outer;       /* the layouts that the passes see: the caller's, or the staged ones */
    rapel_separable *separable;
    rapel_scheme scheme;
    bool staged;
    bool matrix_hinders;
    bool has_links; /* `assembled` is filled for an iteration */
    rapel_survey survey;
    rapel_parts parts;

    /* Not on the stack, where a copy that was given up on might still arrive. */
    double totals[RAPEL_MOST_SUMS * RAPEL_TOTAL_SEGMENTS];

    const rapel_executor_table *table;
    rapel_executor *executor;
    void *stream; /* of the change in hand */
    int64_t executor_bytes, grid_count;

    /* The rest is in the executor. */
    rapel_domain domain;
    rapel_runs lists[RAPEL_RUN_LISTS];
    rapel_poles poles;
    double *run_sums, *total_sums, *pole_means;
    void *k, *c;
    void *rhs, *response; /* of the box. The first is zero where points are not open */
    void *direction;      /* of an iteration, or the sum of a direct solve's refinements */
    rapel_assembled assembled;
    rapel_batch_memory batch;
};

/* ---- memory.c ---- */

/* Leaves memory that is already there. */
rapel_status rapel_region_reserve(rapel_region *region, int64_t count, int64_t size, void *pointer);
rapel_status rapel_region_upload(rapel_region *region, void *to, const void *from, int64_t bytes);
rapel_status rapel_region_upload_outline(rapel_region *region);
rapel_status rapel_region_reserve_grid(rapel_region *region, void **grid);
rapel_status rapel_region_reserve_vectors(rapel_region *region);

/* Into the scheme's store. */
rapel_status rapel_region_reserve_matrix(rapel_region *region);
rapel_status rapel_region_keep_matrix(rapel_region *region, const rapel_capacitance *matrix);
int64_t rapel_grid_pitch(const rapel_region *region);

/* Passes `status` through, unless the end fails. */
rapel_status rapel_region_end(rapel_region *region, bool wait, rapel_status status);

/* ---- passes.c ---- */

rapel_pass rapel_pass_over(const rapel_region *region, rapel_run_list list, rapel_operation op);
rapel_status rapel_run_pass(rapel_region *region, const rapel_pass *pass);
rapel_status rapel_run_over(rapel_region *region, rapel_run_list list, rapel_operation op);

static inline rapel_status rapel_run_open(rapel_region *region, rapel_operation op) {
    return rapel_run_over(region, RAPEL_RUNS_OPEN, op);
}

/* These run a pass, and wait for the totals of its first `count` sums. */
rapel_status rapel_total(rapel_region *region, const rapel_pass *pass, double *totals, int count);
rapel_status rapel_total_open(rapel_region *region, rapel_operation op, double *totals, int count);

/* The first sums of the latest pass over the open runs, part by part. */
rapel_status rapel_add_up_parts(rapel_region *region, int count, double *sums);

/* Between the open points of an array of the caller's and of ours. */
rapel_status rapel_load_times(rapel_region *region, double factor, rapel_strided from, void *to);

static inline rapel_status rapel_load_open(rapel_region *region, rapel_strided from, void *to) {
    return rapel_load_times(region, 1, from, to);
}

/* Gives the entries of each pole their mean. */
rapel_status rapel_join_poles(rapel_region *region, void *values);

/* With a segment for the entries of each pole. */
rapel_status rapel_run_over_poles(rapel_region *region, rapel_operation op);

/* The volume-weighted 2-norm times `*unit`, which is first set to suit the values if it is zero. */
rapel_status rapel_norm(rapel_region *region, const void *values, double *unit, double *norm);

/* Refuses the first value in these runs that is not finite or, if asked, not positive. */
rapel_status rapel_check_values(rapel_region *region, rapel_run_list list, rapel_strided values,
                                const char *name, bool positive);

/* ---- parts.c ---- */

static inline bool rapel_region_floats(const rapel_region *region) {
    return region->domain.lambda == 0 && region->parts.largest_free >= 0;
}

/* Of the floating parts, once rapel_sum_parts has run. */
static inline rapel_part_constants rapel_part_means(const rapel_region *region) {
    return (rapel_part_constants){region->parts.stored.sums,
                                  .weights = region->parts.stored.per_volume};
}

/* From the sums, the survey and lambda. The second puts the result in the executor. */
void rapel_classify_parts(rapel_region *region);
rapel_status rapel_upload_parts(rapel_region *region);

/* Gives each floating part a mean of zero, in the two steps below. */
rapel_status rapel_centre(rapel_region *region, void *values);

/* `values` is NULL for those of the latest pass, if that summed them. */
rapel_status rapel_sum_parts(rapel_region *region, const void *values);

/* `mean` may be NULL, or takes the largest floating part's. */
rapel_status rapel_take_off_means(rapel_region *region, void *values, void *mean);

/* Keeps the sums of `rhs` over the loose parts, which decide their constants. */
rapel_status rapel_keep_loads(rapel_region *region);

/* Takes out of `rhs` what only a part's constant can answer. `scaled`: by the preconditioner, in
 * which case the latest pass must have summed it. */
rapel_status rapel_deflate(rapel_region *region, bool scaled);

/* Gives each loose part the constant that its load calls for; in a correction, none. */
rapel_status rapel_balance(rapel_region *region, void *values, bool is_correction);

/* ---- equations.c ---- */

/* One batch member's arrays, in the executor. */
typedef struct {
    rapel_strided f, u, guess;
    rapel_strided fixed;                    /* the values of fixed points; f, except in a probe */
    const void *boundary[RAPEL_SIDE_COUNT]; /* in the domain's order */
    void *offset;
    void *stream, *workspace;
} rapel_member;

/* Into `rhs`, with the terms of the sides' data and the values that `fixed` has. */
rapel_status rapel_load_rhs(rapel_region *region, const rapel_member *member, rapel_strided f,
                            rapel_strided fixed, bool has_matrix);

/* The same from f alone, less the offsets of floating parts. */
rapel_status rapel_load_solvable(rapel_region *region, const rapel_member *member, bool has_matrix);

/* From `rhs` to `response`, with the matrix if there is one. It holds the border at the values
 * in `fixed`. A singular box leaves out the constant that rapel_border_constant points at. */
rapel_status rapel_solve_box(rapel_region *region, const rapel_member *member, rapel_strided fixed);
const double *rapel_border_constant(const rapel_region *region);

/* Adds the response to the charges that rounding left out, at the open points. Uses up `rhs`. */
rapel_status rapel_correct_charges(rapel_region *region, const rapel_member *member,
                                   rapel_strided fixed);

/* Takes the operator on `values` off `rhs`. */
rapel_status rapel_subtract_operator(rapel_region *region, const void *values);

/* ---- direct.c ---- */

/* The open points' values, to which `*constant` is still to be added unless it is NULL. Floating
 * parts are still to be centred. */
rapel_status rapel_solve_directly(rapel_region *region, const rapel_member *member,
                                  const void **values, const double **constant);

/* Its steps: the first answer into `direction`, and a correction that stays in `response` too. */
rapel_status rapel_begin_refinement(rapel_region *region, const rapel_member *member);
rapel_status rapel_refine(rapel_region *region, const rapel_member *member);

/* ---- iteration.c ---- */

enum { RAPEL_DEFAULT_ITERATIONS = 1000 };

typedef struct {
    double tolerance; /* this and the limit are as in the options */
    int limit;
    int iterations; /* out, with the residual */
    double residual;
} rapel_iteration_goal;

rapel_status rapel_iterate(rapel_region *region, const rapel_member *member, void *solution,
                           rapel_iteration_goal *goal);

/* ---- planning.c ---- */

/* Fills the assembled arrays that there are, and classifies the parts. */
rapel_status rapel_assemble_region(rapel_region *region);

/* ---- schemes.c ---- */

/* For the domain's lambda and the survey. Leaves the scheme and the solver as they were if it
 * fails.
 */
rapel_status rapel_choose_scheme(rapel_region *region);

/* For a new plan with coefficients: drops the matrix if the iteration converges only without it. */
rapel_status rapel_review_preconditioner(rapel_region *region);

/* ---- probes.c ---- */

/* Finds the fewest corrections that make the scheme's direct solve accurate, and sets them. */
rapel_status rapel_probe_direct_solve(rapel_region *region, bool *is_accurate);

/* Whether the scheme's matrix is accurate enough to precondition with. */
rapel_status rapel_probe_preconditioner(rapel_region *region, bool *serves);

rapel_status rapel_probe_iteration(rapel_region *region, int limit, bool *converges);

/* ---- preconditioner.c ---- */

/* Of the domain's k and c. */
rapel_status rapel_survey_coefficients(rapel_region *region, const rapel_domain *domain,
                                       rapel_survey *survey);

/* Minus the Laplacian's least eigenvalue that is not zero, to within a small factor. */
double rapel_lowest_mode(const rapel_region *region);
bool rapel_scaling_pays(const rapel_region *region);
double rapel_preconditioner_lambda(const rapel_region *region, bool with_matrix);

/* Whether the scheme iterates, and its box is still near enough to what the problem calls for. */
bool rapel_preconditioner_serves(const rapel_region *region);

/* Of the preconditioned operator, up to a factor that depends on the shape of the region. */
double rapel_guess_least_eigenvalue(const rapel_region *region);

/* ---- batch.c ---- */

/* Leaves the region as it was if it fails. */
rapel_status rapel_reserve_batch(rapel_region *region, int64_t members, bool iterates);
void *rapel_region_solution(const rapel_region *region, int64_t member);

/* Points a call at copies in the executor, unless its arrays are there already. */
rapel_status rapel_stage_in(rapel_region *region, rapel_call *call, bool reads_f, bool reads_u);
rapel_status rapel_stage_out(rapel_region *region, rapel_array_id array, void *callers);
