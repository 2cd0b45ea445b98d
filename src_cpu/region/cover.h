/* What a mask or a level set makes of each point. Everything here is in host memory. */
#pragma once

#include "grid/point_equations.h"

/* The caller's arrays, of which at most one is given. */
typedef struct {
    const uint8_t *mask;
    const double *level_set;
    rapel_mask_kind kind;
} rapel_given_cover;

typedef struct {
    rapel_mask_kind kind;
    uint8_t *kinds;
    int32_t *cut_numbers; /* this and the rest only for a level set */
    rapel_cut *cuts;
    int64_t cut_count;
    double least_opening; /* the least factor on a link that is not zero, and at most one */
} rapel_cover;

/* Where the faces of the domain's cells lie between its points. */
typedef struct {
    const double *shares[3];       /* of the way between the two nearest points, for each face */
    const double *lower_halves[3]; /* the fraction of each cell's width that lies below its point */
} rapel_cell_shapes;

rapel_status rapel_describe_cells(const rapel_problem *problem, rapel_axis_order order,
                                  rapel_arena *arena, rapel_cell_shapes *cells);

rapel_status rapel_make_cover(const rapel_given_cover *given, const rapel_domain *domain,
                              rapel_axis_order order, const rapel_cell_shapes *cells,
                              rapel_arena *arena, rapel_cover *cover);

/* Repoints the cover at copies in this arena. */
rapel_status rapel_keep_cover(rapel_cover *cover, int64_t points, rapel_arena *arena);

/* ---- level_set.c. The cover's kinds are still those of the points' own signs. ---- */

rapel_status rapel_cut_links(const rapel_domain *domain, const double *level_set, rapel_list *cuts,
                             rapel_cover *cover);
rapel_status rapel_cut_cells(const rapel_domain *domain, const double *level_set,
                             const rapel_cell_shapes *cells, rapel_list *cuts, rapel_cover *cover);

static inline bool rapel_is_wall_node(const rapel_domain_axis *axis, int64_t i) {
    return (axis->has_wall_nodes[0] && i == 0) || (axis->has_wall_nodes[1] && i == axis->n - 1);
}

/* In the order of memory. */
static inline void rapel_step_on(const rapel_domain *domain, rapel_point *point) {
    point->number++;
    for (int axis = 0; ++point->at[axis] == domain->axis[axis].n && axis < 2; axis++)
        point->at[axis] = 0;
}
