/* A checked problem with its array layouts, always with three axes. An axis that the caller does
 * not have is a periodic axis of one point, on which the second difference vanishes. */
#pragma once

#include "base/progress.h"
#include "grid/view.h"
#include "tridiagonal/family.h"

/* The modes of an axis without a fast transform. They outlast a change of lambda. */
typedef struct {
    rapel_arena *arena;
    double *values; /* minus the eigenvalues, rising, at unit spacing; NULL until they are needed */
    double *analysis, *synthesis;
} rapel_basis;

typedef struct {
    int64_t points; /* in the caller's array */
    int64_t first;  /* the index of the first unknown: Dirichlet nodes are not unknowns */
    rapel_line line;
    double spacing;
    double data_weight[2]; /* of each side's data, in the nearest unknown's right-hand side */

    /* Arrays may hold only a part of the axis. `points` and `first` then describe that part. */
    int64_t elsewhere; /* unknowns */
    bool is_cut[2];

    /* Pole nodes that lie on a Dirichlet wall of an angle are Dirichlet nodes themselves. This is
     * that angle's axis, or zero. */
    int pole_held_by[2];

    /* An axis that is not uniform has rows, scaled like a uniform family of this spacing. */
    const rapel_family_row *rows;
    const double *side_ratios; /* the area of each cell's faces across an angle, over its volume */
    rapel_basis *basis;
    bool has_excess, has_pole_node[2];
    double least_excess;
    double
        skew; /* how far convection spreads the masses: their greatest ratio beyond the volumes' */
} rapel_grid_axis;

typedef struct {
    int dims;
    rapel_grid_axis axis[3];
    double lambda;
    rapel_geometry geometry;
    rapel_stencil_kind stencil; /* automatic only for order 2 */
    int order, wall_points;
    bool f_is_corrected, is_free;
    bool has_mask, has_coefficients; /* then the axes describe only the box around the problem */
    rapel_progress *progress;
    /* methods/units.c may give the methods a grid whose unit of length is 2^unit of the caller's.
     * The right-hand side is then in u already, or f is still to be multiplied by 2^f_scale. */
    int unit, f_scale;
    bool f_is_in_u;
    const double *data_scales[RAPEL_SIDE_COUNT]; /* of walls across an angle */
    int64_t batch;
    int64_t stride[2][3]; /* of f and u */
    int64_t batch_stride[2];
} rapel_grid;

/* The caller's axis for each axis of a stage. */
typedef struct {
    int axis[3];
} rapel_axis_order;

/* Dirichlet nodes, as boxes that do not overlap, each with its data. */
typedef struct {
    int count;
    rapel_view view[RAPEL_SIDE_COUNT];
    rapel_face face[RAPEL_SIDE_COUNT];
} rapel_walls;

rapel_grid_axis rapel_grid_axis_of(const rapel_axis *axis);

/* The same equations, with arrays that hold only these points. */
rapel_grid rapel_grid_part(const rapel_grid *grid, const int64_t first[3], const int64_t n[3]);

/* The same problem in a unit of length 2^unit times as long. With `scales_data`, its right-hand
 * side is in that unit too. */
rapel_grid rapel_grid_in_unit(const rapel_grid *grid, int unit, bool scales_data);

static inline double rapel_callers_lambda(const rapel_grid *grid) {
    return scalbn(grid->lambda, -2 * grid->unit);
}

/* For a right-hand side that already has the sides' terms in it. */
void rapel_grid_drop_data(rapel_grid *grid);

enum { RAPEL_NO_FACES = -1 };

/* In an array on the faces across `face_axis`, or at the points. */
static inline int64_t rapel_grid_values_along(const rapel_grid *grid, int axis, int face_axis) {
    return grid->axis[axis].points +
           (axis == face_axis && !rapel_line_is_periodic(&grid->axis[axis].line));
}

int64_t rapel_grid_points(const rapel_grid *grid);
int64_t rapel_grid_unknowns(const rapel_grid *grid);
int64_t rapel_grid_side_points(const rapel_grid *grid, int axis);
bool rapel_grid_is_singular(const rapel_grid *grid);

bool rapel_grid_has_general_axis(const rapel_grid *grid);
bool rapel_grid_may_be_indefinite(const rapel_grid *grid);
bool rapel_grid_scales_data(const rapel_grid *grid);

static inline bool rapel_grid_is_separable(const rapel_grid *grid) {
    return !grid->has_mask && !grid->has_coefficients;
}

/* Uniform axes, order 2 and no free sides. */
bool rapel_grid_is_plain(const rapel_grid *grid);

/* An angle's terms are divided by the squared radii of all axes before it. */
bool rapel_grid_is_angle(const rapel_grid *grid, int axis);

/* Whether this end of an axis is a pole whose nodes, one for each angle, are a single unknown. */
bool rapel_grid_joins_pole(const rapel_grid *grid, int axis, int side);

/* A sphere with both angles, so that the colatitude's modes differ with the longitude's. */
bool rapel_grid_is_nested(const rapel_grid *grid);

/* At unit spacing. */
rapel_family rapel_grid_family(const rapel_grid_axis *axis);

/* Axes by rising stride in u, with those of a single unknown last. */
rapel_axis_order rapel_grid_memory_order(const rapel_grid *grid);

rapel_view rapel_grid_view(const rapel_grid *grid, rapel_array_id array, rapel_axis_order order);
rapel_source rapel_grid_source(const rapel_grid *grid, rapel_axis_order order);
rapel_walls rapel_grid_walls(const rapel_grid *grid, rapel_array_id array);
rapel_member_strides rapel_grid_member_strides(const rapel_grid *grid);

/* The length of the longest axis that is no angle. */
double rapel_grid_extent(const rapel_grid *grid);

/* As the caller writes it. */
const char *rapel_side_name(int data);

/* Refuses a lambda that is an eigenvalue of minus the Laplacian, other than zero. */
rapel_status rapel_grid_check_resonance(const rapel_grid *grid);

/* The same within a relative distance. Both look only at uniform grids. */
bool rapel_grid_is_near_resonance(const rapel_grid *grid, double distance);
