/* The operations that a pass can carry out, and the arguments of each.
 *
 * All pointers are in the back end's memory. An array without a type has the domain's precision
 * and is packed like the domain; a rapel_strided is laid out as the caller's arrays are. V is a
 * point's volume, F the open fraction of that, and D the preconditioner's diagonal scaling. */
#pragma once

#include "grid/point_equations.h"
#include "grid/staggering.h"
#include "passes/iteration_state.h"

enum { RAPEL_MOST_SUMS = 4 };

typedef struct {
    int64_t point;
    double weight;
} rapel_weighted_point;

/* A constant for each connected part: (sums - loads) weights, or zero where the weight is. Without
 * weights it is minus *added for all parts. NULL stands for zeros. */
typedef struct {
    const double *sums, *loads, *weights;
    const double *added;
    int64_t segments; /* of the pass that made the sums, or *added */
} rapel_part_constants;

/* ---- Transfers between the caller's arrays and ours ---- */

typedef struct {
    void *to;
} rapel_clear_args;

/* to = factor from, times F if it is a right-hand side. Sums V to. */
typedef struct {
    void *to;
    rapel_strided from;
    double factor;
    bool is_rhs;
} rapel_load_args;

/* to = factor (from - less), over F if it is a right-hand side. */
typedef struct {
    rapel_strided to;
    const void *from;
    double factor;
    rapel_part_constants less;
    bool is_rhs;
} rapel_store_args;

typedef struct {
    rapel_strided to, from;
} rapel_copy_args;

/* ---- Operations that work out each point's equation ---- */

/* Dirichlet nodes take their boundary data, which is in the domain's order of axes. */
typedef struct {
    rapel_strided u;
    const void *boundary[RAPEL_SIDE_COUNT];
} rapel_store_walls_args;

/* The other entries of a fixed pole take the value of the one that the mask fixes. */
typedef struct {
    rapel_strided u;
} rapel_store_ties_args;

/* Adds the terms of the boundary data and of the fixed points. */
typedef struct {
    void *rhs;
    rapel_held_values held;
    const void *boundary[RAPEL_SIDE_COUNT];
    bool has_matrix;
} rapel_add_known_args;

typedef enum {
    RAPEL_FINITE_VALUES,
    RAPEL_POSITIVE_VALUES,
    RAPEL_USABLE_FACES /* the domain's k on the faces around a point is finite, and not negative */
} rapel_requirement;

/* Counts the points that fail, among those whose numbers are below `end`. */
typedef struct {
    rapel_strided values;
    int64_t end;
    rapel_requirement requirement;
} rapel_count_bad_args;

/* The surveys read only the domain's k and c. */
typedef struct {
    char unused;
} rapel_survey_args;

/* Gives each point a bit for each side whose k is zero. Counts those that differ from `known`. */
typedef struct {
    uint8_t *closed;
    const uint8_t *known; /* NULL: zeros */
} rapel_find_closed_args;

/* Fills the pass's matrix. D is 1 / sqrt(k) of each point's own k, or else `scale`. */
typedef struct {
    double per_unit, scale;
    bool scales_by_own_k;
} rapel_assemble_args;

/* rhs -= A x, in double and without the assembled matrix. */
typedef struct {
    void *rhs;
    const void *x;
} rapel_subtract_rows_args;

/* ---- Vector operations ----
 * Their scalars are in the member's state, with a unit that keeps sums of products in range. */

/* Sums V x, V x^2 and V |x|. The first has F too, unless x is a right-hand side. */
typedef struct {
    const void *x;
    double unit; /* zero: the state's */
    bool is_rhs;
} rapel_measure_args;

/* x -= the part's constant, times F if x is a right-hand side. A drain multiplies the constant by
 * the row sum of A. */
typedef struct {
    void *x;
    rapel_part_constants constants;
    bool is_rhs;
    bool is_scaled; /* x is a residual times D */
} rapel_centre_args;

/* Sums V x times the row sum of A. */
typedef struct {
    const void *x;
} rapel_weigh_args;

/* Sums V x y. */
typedef struct {
    const void *x, *y;
} rapel_dot_args;

typedef struct {
    void *to;
    const void *from;
} rapel_add_args;

/* residual = gain D residual, and direction = 0. */
typedef struct {
    void *residual, *direction;
} rapel_scale_args;

/* solution += step direction. A turn then sets direction = D z + beta direction. */
typedef struct {
    void *solution, *direction;
    const void *z;
} rapel_step_args;

/* product = A x. Sums V x product. */
typedef struct {
    void *product;
    const void *x;
} rapel_product_args;

/* rhs -= A x. Sums V times the square of the result, and of the diagonal's term. */
typedef struct {
    void *rhs;
    const void *x;
    int last_axis; /* 1 or 2 */
} rapel_residual_args;

/* With `residual` holding D r: r -= alpha product. Sums V r and V r^2. */
typedef struct {
    void *residual;
    const void *product;
} rapel_update_args;

/* The largest |D z|, |step direction| and |solution + step direction|. */
typedef struct {
    const void *z, *direction, *solution;
} rapel_size_step_args;

/* The largest |x| and |y|. */
typedef struct {
    const void *x, *y;
} rapel_size_pair_args;

/* ---- Operations on lists, whose segments are not runs ---- */

/* Combines the first `count` sums that an earlier pass left for each of its segments. */
typedef struct {
    const double *sums;
    int count;
} rapel_add_up_args;

typedef enum {
    RAPEL_CHOOSE_UNIT,
    RAPEL_TAKE_RAW_NORM,
    RAPEL_TAKE_RHS_NORM,
    RAPEL_TAKE_TRUE_RESIDUAL,
    RAPEL_TAKE_NORM,
    RAPEL_JUDGE_GUESS,
    RAPEL_BEGIN_CYCLE,
    RAPEL_BEGIN_SETTLED_CYCLE,
    RAPEL_CHECK_ERROR,
    RAPEL_TAKE_RHO,
    RAPEL_TAKE_ALPHA,
    RAPEL_FINISH_STEP,
    RAPEL_JUDGE_CYCLE
} rapel_decision;

/* Updates a member's state from the totals of a pass. `sums` has them in `shares` parts each. */
typedef struct {
    rapel_decision decision;
    const double *sums;
    int shares, count;
    rapel_iteration_goal goal;
} rapel_decide_args;

/* Writes one part's mean, in the caller's units; zero if `part` is negative. */
typedef struct {
    void *mean;
    rapel_part_constants means;
    int64_t part;
} rapel_report_mean_args;

/* Sums minus each segment's terms: by how much one condition of the capacitance system fails. */
typedef struct {
    const void *values;
    const void *offsets; /* of the box, one for each member: the value of a negative point */
    const rapel_weighted_point *terms;
    const double *charges, *own_weights; /* NULL, or their product is a term too */
    /* The first `wanting` segments want the fixed value of their first point. With `rhs_weights`
     * they want that point's right-hand side instead, with the terms of the held values. */
    int64_t wanting;
    rapel_held_values held;
    const void *rhs;
    const double *rhs_weights;
} rapel_gather_args;

/* Sums one row of a dense matrix times a vector in each segment. */
typedef struct {
    const double *matrix, *vector;
} rapel_multiply_args;

/* A charge adds to rhs and saves the old values in `covered`. A discharge puts those back. */
typedef struct {
    void *rhs, *covered;
    const rapel_weighted_point *terms;
    const double *charges;
    int64_t order; /* of the matrix */
} rapel_charge_args;

/* Every term's point takes minus what a gather found for its segment. */
typedef struct {
    void *values;
    const rapel_weighted_point *terms;
    const double *gathered;
} rapel_spread_args;

/* Every term's point takes the D of its segment's first. */
typedef struct {
    const rapel_weighted_point *terms;
} rapel_share_scale_args;

/* Along each row, to = (1 - share) walls[0] + share walls[1]. A wall that is NULL is zero. */
typedef struct {
    rapel_strided to;
    const void *walls[2];
    int64_t wall_stride[3];
    const double *shares;
} rapel_interpolate_args;

/* For each mode, turns the last y and first x of all partitions into the y and x that enter them.
 * `responses` has each partition's loss and head for all modes, and then the periodic closures. */
typedef struct {
    void *pairs;
    const double *responses;
    int64_t partitions;
} rapel_join_args;

/* ---- Operations on staggered fields, whose segments are the rows of a box of indices ---- */

typedef struct {
    int64_t first[3], n[3];
    int64_t leap[3]; /* from one index to the next */
} rapel_index_box;

/* to = factor div v, times F if it is a right-hand side. It is zero where points are not open. */
typedef struct {
    rapel_index_box box;
    rapel_staggering metric;
    rapel_strided to, v[3]; /* NULL for an axis that the caller does not have */
    double factor;
    bool is_rhs;
} rapel_divergence_args;

/* One component of the gradient of u. `to` takes it, or `from` less it unless that is NULL. */
typedef struct {
    rapel_index_box box;
    rapel_staggering metric;
    int axis;
    bool at_points, times_k;
    rapel_strided to, from, u;
    rapel_held_values held;
    const void *boundary[2];
} rapel_gradient_args;

/* Each operation's name, the name of its arguments, and how many sums it makes. */
// clang-format off
#define RAPEL_EACH_RUN_OPERATION(each)                                                             \
    each(clear, clear, 0) each(load, load, 1) each(store, store, 0) each(copy, copy, 0)            \
    each(store_walls, store_walls, 0) each(store_ties, store_ties, 0)                              \
    each(add_known, add_known, 0) each(count_bad, count_bad, 1) each(survey_k, survey, 4)          \
    each(survey_c, survey, 3) each(survey_faces, survey, 3) each(range_of_k, survey, 3)            \
    each(range_of_c, survey, 2) each(assemble, assemble, 3) each(subtract_rows, subtract_rows, 0)  \
    each(measure, measure, 3) each(centre, centre, 0) each(drain, centre, 0) each(weigh, weigh, 1) \
    each(dot, dot, 1) each(add, add, 0) each(scale, scale, 0) each(step, step, 0)                  \
    each(turn, step, 0) each(product_2d, product, 1) each(product_3d, product, 1)                  \
    each(residual, residual, 2) each(update, update, 2) each(size_step, size_step, 3)              \
    each(size_pair, size_pair, 2)

#define RAPEL_EACH_LIST_OPERATION(each)                                                            \
    each(add_up, add_up, 4) each(take_largest, add_up, 4) each(decide, decide, 0)                  \
    each(report_mean, report_mean, 0) each(gather, gather, 1) each(multiply, multiply, 1)          \
    each(charge, charge, 0) each(discharge, charge, 0) each(spread, spread, 0)                     \
    each(share_scale, share_scale, 0) each(copy_box, copy, 0) each(find_closed, find_closed, 1)    \
    each(interpolate, interpolate, 0) each(join, join, 0)

#define RAPEL_EACH_BOX_OPERATION(each)                                                             \
    each(divergence, divergence, 0) each(row_divergence, divergence, 0)                            \
    each(gradient, gradient, 0) each(row_gradient, gradient, 0) each(row_correction, gradient, 0)
// clang-format on

#define RAPEL_EACH_OPERATION(each)                                                                 \
    RAPEL_EACH_RUN_OPERATION(each) RAPEL_EACH_LIST_OPERATION(each) RAPEL_EACH_BOX_OPERATION(each)

#define RAPEL_KIND(name) rapel_kind_##name
#define RAPEL_LIST_KIND(name, args, sums) RAPEL_KIND(name),
#define RAPEL_LIST_ARGUMENTS(name, args, sums) rapel_##args##_args name;

typedef enum { RAPEL_EACH_OPERATION(RAPEL_LIST_KIND) } rapel_operation_kind;

typedef struct {
    rapel_operation_kind kind;
    union {
        RAPEL_EACH_OPERATION(RAPEL_LIST_ARGUMENTS)
    };
} rapel_operation;

/* As in RAPEL_OPERATION(add, .to = x, .from = y). */
#define RAPEL_OPERATION(name, ...) ((rapel_operation){RAPEL_KIND(name), .name = {__VA_ARGS__}})

RAPEL_ALWAYS_INLINE bool rapel_is_over_runs(rapel_operation_kind kind) {
    return kind < RAPEL_KIND(add_up);
}

RAPEL_ALWAYS_INLINE bool rapel_is_over_box(rapel_operation_kind kind) {
    return kind >= RAPEL_KIND(divergence);
}

/* In place of sums, these keep the largest of their items, which are not negative. */
RAPEL_ALWAYS_INLINE bool rapel_takes_maxima(rapel_operation_kind kind) {
    return kind == RAPEL_KIND(range_of_k) || kind == RAPEL_KIND(range_of_c) ||
           kind == RAPEL_KIND(size_step) || kind == RAPEL_KIND(size_pair) ||
           kind == RAPEL_KIND(take_largest);
}
