/* What a region holds, and the steps that its files share. */
#pragma once

#include "region/capacitance.h"
#include "region/hierarchy.h"
#include "region/region.h"

/* Means over the open points. */
typedef struct {
    double k, per_k, c, c_per_k;
    double roughness; /* the squared gradient of log sqrt k */
    double least_k, most_k;
    double jump;            /* the largest ratio of k between neighbouring points, or faces */
    double k_along[3];      /* over their largest */
    double least_c, most_c; /* with zero among them */
    bool has_c;
} rapel_survey;

#define RAPEL_PLAIN_SURVEY                                                                         \
    ((rapel_survey){.k = 1, .per_k = 1, .least_k = 1, .most_k = 1, .jump = 1, .k_along = {1, 1, 1}})

/* Memory that is given up together: in the back end, and on the host. */
typedef struct {
    rapel_executor *executor;
    int64_t bytes;
    rapel_arena arena;
} rapel_store;

/* What a solve works in. It holds nothing from one call to the next, and is replaced when it must
 * grow. A group is the members of a batch that iterate together. */
typedef struct {
    int64_t members, group;
    int64_t cycle_bytes; /* of multigrid, for each of the group */
    bool iterates, has_direction, has_level_set_data;
} rapel_vector_needs;

typedef struct {
    rapel_store store;
    rapel_vector_needs room;
    void *rhs, *response; /* of the box. The first is zero where points are not open */
    void *direction;      /* of an iteration, or the sum of a direct solve's refinements */
    void *cycle;
    void *box_offsets;
    rapel_iteration_state *states, *host_states;
    /* Results wait in these, so that a failure leaves the caller's arrays alone. */
    void *offsets, *solutions;
    /* Host arrays pass through these on their way to a device. */
    void *array[2], *boundary[RAPEL_SIDE_COUNT], *level_set_data;
} rapel_vectors;

/* The same for the sums of passes, which grow with the outline. */
typedef struct {
    int64_t group, runs, parts, poles, charges;
} rapel_sum_needs;

typedef struct {
    rapel_store store;
    rapel_sum_needs room;
    double *runs, *totals, *poles;
    double *parts, *loads; /* of the latest pass, and of the right-hand side */
    double *failures, *charges;
    void *covered; /* what the charges overwrote */
} rapel_sum_memory;

/* How a region is solved. Planning tries one after another, each with a store of its own. */
typedef struct {
    bool iterates, has_matrix, has_multigrid;
    bool corrects_charges; /* by a third solve of the box */
    int refinements;       /* of a direct solve, each from the true residual */
    bool is_proven;        /* an iteration has converged on a probe */
    int64_t group;
    rapel_grid box; /* of one member, as it is compiled: an iteration's has a lambda of its own */

    rapel_store store;
    rapel_capacitance matrix;
    rapel_multigrid_plan multigrid;
    rapel_multigrid_job stored; /* its tables and matrices, with all steps */
} rapel_scheme;

/* The connected parts of the region. parts.c says what it means that one floats or is loose. */
typedef struct {
    double *sums;         /* of all their volumes, then their excesses, then the sizes of those */
    double *per_volume;   /* zero if a fixed value or c holds the part */
    double *per_row_sum;  /* zero unless the part is loose */
    double volume;        /* of all */
    int64_t largest_free; /* or -1 */
    bool any_loose;

    struct {
        double *per_volume, *per_row_sum;
    } stored;
} rapel_parts;

/* All that follows from the mask or level set, and from the closed faces. */
typedef struct {
    rapel_store store;
    rapel_outline outline;
    rapel_parts parts;
    /* The outline's tables, in the store. */
    rapel_runs lists[RAPEL_RUN_LISTS];
    rapel_poles poles;
    const uint8_t *kinds, *closed;
    const int64_t *ties;
    const int32_t *cut_numbers;
    const rapel_cut *cuts;
} rapel_shape;

enum { RAPEL_TOTAL_SEGMENTS = 32 };

/* The region's own copies of k, k on the faces, and c. */
enum { RAPEL_COPY_OF_K = 3, RAPEL_COPY_OF_C, RAPEL_COPIES };

struct rapel_region {
    rapel_arena arena;
    const rapel_grid *callers;
    rapel_axis_order order; /* of the domain, which stays if the caller's layouts change */
    rapel_cell_shapes cells;
    rapel_mask_kind mask_kind;
    rapel_grid box;   /* of one member, packed, and without lambda or data */
    rapel_grid outer; /* the layouts that the passes see: the caller's, or the staged ones */
    rapel_separable *separable;
    bool staged;
    void *bounce;                    /* on the host: one member on its way to or from a device */
    void *host_copies[RAPEL_COPIES]; /* of k, if it is staged, for gradients on the host */

    rapel_shape shape;
    rapel_survey survey;
    rapel_scheme scheme;
    bool matrix_hinders, multigrid_hinders; /* as planning has found */
    bool has_moved;                         /* its mask or level set */
    int expected_steps;                     /* of an iteration's first cycle */

    /* What is up to date. rapel_prepare_region brings the rest. */
    bool has_zeros, has_parts, is_classified, has_links, has_levels;
    bool links_are_for_multigrid;

    /* Not on the stack, where a copy that was given up on might still arrive. */
    double totals[RAPEL_MOST_SUMS * RAPEL_TOTAL_SEGMENTS];

    const rapel_executor_table *table;
    rapel_executor *executor; /* runs all passes */
    void *stream;             /* of the change in hand */
    int64_t executor_bytes, grid_count;
    rapel_group group; /* that the next pass takes */

    /* The rest is in the back end's memory. */
    rapel_domain domain;
    void *copies[RAPEL_COPIES];
    uint8_t *found_closed;
    rapel_assembled assembled;
    rapel_vectors vectors;
    rapel_sum_memory sums;
};

static inline bool rapel_is_estimating(const rapel_region *region) {
    return region->separable->target.estimating;
}

/* ---- memory.c ---- */

/* A store is opened, filled, and then sealed, which waits for its copies. It is to be closed even
 * if one of those fails, but only once the region's earlier work has ended. */
rapel_status rapel_store_open(const rapel_region *region, rapel_store *store);
rapel_status rapel_store_take(const rapel_region *region, rapel_store *store, int64_t count,
                              int64_t size, void *pointer);
/* Repoints a pointer to a copy of its items. Sharing leaves them if the back end can read them. */
rapel_status rapel_store_copy(const rapel_region *region, rapel_store *store, int64_t count,
                              int64_t size, void *pointer);
rapel_status rapel_store_share(const rapel_region *region, rapel_store *store, int64_t count,
                               int64_t size, void *pointer);
rapel_status rapel_store_seal(const rapel_region *region, rapel_store *store);
void rapel_store_close(const rapel_region *region, rapel_store *store);

/* For as long as the region lasts. These leave memory that is already there. */
rapel_status rapel_region_reserve(rapel_region *region, int64_t count, int64_t size, void *pointer);
rapel_status rapel_region_reserve_grid(rapel_region *region, void **grid);
rapel_status rapel_region_reserve_links(rapel_region *region);

rapel_status rapel_region_upload(rapel_region *region, void *to, const void *from, int64_t bytes);
int64_t rapel_grid_pitch(const rapel_region *region);

/* Passes `status` through, unless the end fails. */
rapel_status rapel_region_end(rapel_region *region, bool wait, rapel_status status);

/* ---- workspace.c. Each leaves the region as it was if it fails. ---- */

/* For this scheme and the region's shape. */
rapel_status rapel_reserve_workspace(rapel_region *region, const rapel_scheme *scheme,
                                     int64_t batch);
rapel_status rapel_reserve_sums(rapel_region *region, int64_t group, int64_t charges);

/* How many members of a batch iterate together. */
int64_t rapel_group_for(const rapel_region *region, int64_t batch);
void *rapel_region_solution(const rapel_region *region, int64_t member);

/* Restores the zeros of points that are not open, in the vectors and the assembled operator. */
rapel_status rapel_clear_workspace(rapel_region *region);

/* ---- shape.c ---- */

/* Replaces the shape, with the old one's cover if `given` is NULL, and moves that to `old`. It is
 * then to be put back or dropped, even if this fails. `closed` is as in an outline. */
rapel_status rapel_replace_shape(rapel_region *region, const rapel_given_cover *given,
                                 const uint8_t *closed, rapel_shape *old);
void rapel_restore_shape(rapel_region *region, rapel_shape *old);

/* Whether a point whose faces are all closed has no equation left. */
bool rapel_region_seals(const rapel_region *region);

/* Of the domain's k_faces, if they differ from the shape's. `*closed` is NULL if there are none. */
rapel_status rapel_find_closed_faces(rapel_region *region, rapel_arena *scratch, bool *differ,
                                     const uint8_t **closed);

/* ---- passes.c ---- */

rapel_pass rapel_pass_over(const rapel_region *region, rapel_run_list list, rapel_operation op);
rapel_status rapel_run_pass(rapel_region *region, const rapel_pass *pass);
rapel_status rapel_run_over(rapel_region *region, rapel_run_list list, rapel_operation op);

static inline rapel_status rapel_run_open(rapel_region *region, rapel_operation op) {
    return rapel_run_over(region, RAPEL_RUNS_OPEN, op);
}

/* Over the spanning runs, for the operations of an iteration's step. */
static inline rapel_status rapel_run_spanning(rapel_region *region, rapel_operation op) {
    return rapel_run_over(region, RAPEL_RUNS_SPANNING, op);
}

/* False only if the host can see that no member takes part in the next pass. */
bool rapel_may_take_part(const rapel_region *region);

/* Runs a pass, and leaves its first `count` sums in the totals, in `*shares` parts each. */
rapel_status rapel_reduce(rapel_region *region, const rapel_pass *pass, int count, int *shares);

/* These run a pass for one member, and wait for the totals of its first `count` sums. */
rapel_status rapel_total(rapel_region *region, const rapel_pass *pass, double *totals, int count);
rapel_status rapel_total_open(rapel_region *region, rapel_operation op, double *totals, int count);

/* The first sums of the latest pass, which was over this list, part by part. */
rapel_status rapel_add_up_parts(rapel_region *region, rapel_run_list list, int count, double *sums);

/* From the open points of an array of the caller's. */
rapel_status rapel_load_open(rapel_region *region, rapel_strided from, void *to);

/* Gives the entries of each pole their mean. */
rapel_status rapel_join_poles(rapel_region *region, void *values);

/* With a segment for the entries of each pole. */
rapel_status rapel_run_over_poles(rapel_region *region, rapel_operation op);

/* The volume-weighted 2-norm times `*unit`, which is first set to suit the values if it is zero. */
rapel_status rapel_norm(rapel_region *region, const void *values, double *unit, double *norm);

/* Refuses the first point of these runs that does not meet the requirement. */
rapel_status rapel_check_values(rapel_region *region, rapel_run_list list, rapel_strided values,
                                const char *name, rapel_requirement requirement);

/* ---- parts.c ---- */

static inline bool rapel_region_floats(const rapel_region *region) {
    return region->domain.lambda == 0 && region->shape.parts.largest_free >= 0;
}

/* Of the floating parts, once rapel_sum_parts has run. */
static inline rapel_part_constants rapel_part_means(const rapel_region *region) {
    return (rapel_part_constants){region->sums.parts,
                                  .weights = region->shape.parts.stored.per_volume,
                                  .segments = region->shape.outline.parts};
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

/* The arrays of a group's first member, in the back end's memory. */
typedef struct {
    rapel_strided f, u, guess;
    rapel_held_values held;                 /* its fixed values are f, except in a probe */
    const rapel_velocity *velocity;         /* NULL, or in place of f */
    int64_t number;                         /* in the batch */
    const void *boundary[RAPEL_SIDE_COUNT]; /* in the domain's order */
    void *offset;
    void *stream, *workspace;
} rapel_member;

/* The divergence of the velocity of some members from `first` on. The domain says where it is. */
rapel_pass rapel_divergence_pass(const rapel_velocity *velocity, const rapel_domain *domain,
                                 int64_t first, void *to, int64_t pitch);

/* Into `rhs`, with the terms of the sides' data and of the held values. */
rapel_status rapel_load_rhs(rapel_region *region, const rapel_member *member, bool has_matrix);

/* The same, less the offsets of floating parts. */
rapel_status rapel_load_solvable(rapel_region *region, const rapel_member *member, bool has_matrix);

/* From `rhs` to `response`, with the matrix if there is one. With `holds` the border has the
 * member's held values, and otherwise zeros. A singular box leaves out the constant below. */
rapel_status rapel_solve_box(rapel_region *region, const rapel_member *member, bool holds);
rapel_part_constants rapel_border_constant(const rapel_region *region);

/* Adds the response to the charges that rounding left out, at the open points. Uses up `rhs`. */
rapel_status rapel_correct_charges(rapel_region *region, const rapel_member *member, bool holds);

/* Takes the operator on `values` off `rhs`. */
rapel_status rapel_subtract_operator(rapel_region *region, const void *values);

/* ---- direct.c ---- */

/* The open points' values, from which `*constant` is still to be taken. Floating
 * parts are still to be centred. */
rapel_status rapel_solve_directly(rapel_region *region, const rapel_member *member,
                                  const void **values, rapel_part_constants *constant);

/* Its steps: the first answer into `direction`, and a correction that stays in `response` too. */
rapel_status rapel_begin_refinement(rapel_region *region, const rapel_member *member);
rapel_status rapel_refine(rapel_region *region, const rapel_member *member);

/* ---- iteration.c ---- */

enum { RAPEL_DEFAULT_ITERATIONS = 1000 };

/* Iterates the region's group, with the options' tolerance. A `limit` of zero is the default.
 * Leaves the members' states in `host_states`, also if one does not converge. */
rapel_status rapel_iterate(rapel_region *region, const rapel_member *member, void *solution,
                           int limit);

/* ---- multigrid.c ---- */

/* What the region's coefficients call for. */
rapel_multigrid_choices rapel_choose_multigrid(const rapel_region *region);

/* Into the region's scheme, whose store is open. */
rapel_status rapel_build_multigrid(rapel_region *region);
rapel_status rapel_set_up_multigrid(rapel_region *region);

/* From `rhs` to `response`. */
rapel_status rapel_run_multigrid(rapel_region *region);

/* ---- assembly.c ---- */

/* Classifies the parts, unless that is up to date. The second also readies the scheme for a solve.
 */
rapel_status rapel_prepare_parts(rapel_region *region);
rapel_status rapel_prepare_region(rapel_region *region);

/* ---- schemes.c ---- */

/* For the domain's lambda and the survey. Leaves the scheme and the solver as they were if it
 * fails. With `has_new_shape`, the present matrix is of no use. */
rapel_status rapel_choose_scheme(rapel_region *region, bool has_new_shape);

/* Fits the scheme to another batch, or leaves it as it was. */
rapel_status rapel_regroup(rapel_region *region, int64_t batch);

/* For a new plan: tries another preconditioner if a doubtful one converges badly. */
rapel_status rapel_review_preconditioner(rapel_region *region);

/* ---- probes.c ---- */

/* Finds the fewest corrections that make the scheme's direct solve accurate, and sets them. */
rapel_status rapel_probe_direct_solve(rapel_region *region, bool *is_accurate);

/* Whether the scheme's matrix is accurate enough to precondition with. */
rapel_status rapel_probe_preconditioner(rapel_region *region, bool *serves);

rapel_status rapel_probe_iteration(rapel_region *region, int limit, bool *converges);

/* ---- survey.c ---- */

/* Of the domain's k and c, which it first checks. */
rapel_status rapel_survey_coefficients(rapel_region *region);

/* ---- preconditioner.c ---- */

/* Minus the Laplacian's least eigenvalue that is not zero, to within a small factor. */
double rapel_lowest_mode(const rapel_region *region);
bool rapel_scaling_pays(const rapel_region *region);
double rapel_preconditioner_lambda(const rapel_region *region, bool with_matrix);

/* Whether the scheme iterates, and its box is still near enough to what the problem calls for. */
bool rapel_preconditioner_serves(const rapel_region *region);

/* Whether multigrid should be quicker than the fast solver, and whether it is sure to do well. */
bool rapel_multigrid_pays(const rapel_region *region, bool with_matrix);
bool rapel_multigrid_is_trusted(const rapel_region *region);

/* The weakest and the strongest link of any point without k, per volume. */
void rapel_range_of_links(const rapel_region *region, double *weakest, double *strongest);

/* Of the preconditioned operator, up to a factor that depends on the shape of the region. */
double rapel_guess_least_eigenvalue(const rapel_region *region);

/* ---- staging.c ---- */

/* Points a call at copies in the executor, unless its arrays are there already. */
rapel_status rapel_stage_in(rapel_region *region, rapel_call *call, bool reads_f, bool reads_u);
rapel_status rapel_stage_out(rapel_region *region, rapel_array_id array, void *callers);
