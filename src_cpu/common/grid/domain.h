/* The points of a problem that is not separable.
 *
 * Unlike a grid's families, a domain counts Dirichlet nodes among its points. Its axes are in the
 * order of memory, and its own arrays are packed in that order. */
#pragma once

#include "grid/grid.h"

#include <math.h>

typedef enum {
    RAPEL_POINT_OPEN,
    RAPEL_POINT_WALL, /* a Dirichlet node, which takes its side's data */
    RAPEL_POINT_SOLID,
    RAPEL_POINT_FIXED,
    RAPEL_POINT_FIXED_WALL, /* a Dirichlet node that the mask fixes */
    RAPEL_POINT_OUTSIDE     /* beyond a side that has no Dirichlet nodes */
} rapel_point_kind;

typedef struct {
    void *data; /* NULL: zeros */
    int64_t stride[3];
    int64_t member_stride;
} rapel_strided;

/* What the wall of a level set does to an open point. */
typedef struct {
    double volume; /* the fraction that is open */
    /* A factor on each side's link. For a solid wall it is the face's open fraction, and for a
     * fixed wall one over the fraction of the way to the neighbour at which it stands. */
    double link[RAPEL_SIDE_COUNT];
    /* The way from each face to the nearest closed one, whose velocity is the solid's. */
    int8_t to_closed[RAPEL_SIDE_COUNT][3];
    bool has_closed[RAPEL_SIDE_COUNT];
} rapel_cut;

typedef struct {
    int64_t n, stride;
    bool periodic, cells, has_wall_nodes[2];
    bool pole[2]; /* whether an end's nodes are one point with those along the angles around it */
    bool divided[3]; /* whether its terms are divided by each axis's squared radius */
    const double *mass, *per_mass, *angular, *reaction;
    const double *link;      /* from each point to the next */
    double pull[2];          /* the weight of u in each side's condition */
    double wall_link[2];     /* from the last point to a side's value, if that pulls at it */
    rapel_face wall_data[2]; /* indexed by the domain's points */
} rapel_domain_axis;

typedef struct {
    rapel_domain_axis axis[3];
    const uint8_t *kinds;
    /* A mask that fixes one entry of a pole fixes all. For those that it left open, this is the way
     * to the entry that has the value. NULL if there are none. */
    const int64_t *ties;
    /* NULL without a level set. Points that its wall does not touch have cut zero, of all ones. */
    const int32_t *cut_numbers;
    const rapel_cut *cuts;
    bool cuts_volumes; /* the wall is solid */
    rapel_strided k, c;
    rapel_strided k_faces[3]; /* in place of k, if k_is_on_faces. Face i is below point i */
    bool k_is_on_faces;
    rapel_precision precision;
    double lambda;
    /* The equations are the caller's times this: the square of their unit of length, which
     * methods/units.c chooses. It is already in all but f and the arrays of c. */
    double gain;
} rapel_domain;

typedef struct {
    int64_t at[3];
    int64_t number;
    int64_t member; /* of the batch */
} rapel_point;

/* An axis's tables lie one after another, so that they can be moved at once. */
enum { RAPEL_AXIS_TABLES = 5 };

static inline void rapel_point_at_tables(rapel_domain_axis *axis, const double *tables) {
    axis->mass = tables;
    axis->per_mass = tables + axis->n;
    axis->angular = tables + 2 * axis->n;
    axis->reaction = tables + 3 * axis->n;
    axis->link = tables + 4 * axis->n;
}

/* Only the axes' sizes, order and sides. */
rapel_domain rapel_domain_shape(const rapel_grid *grid, rapel_axis_order order,
                                rapel_precision precision);

/* The strides of a caller's array that is packed with its axis 0 fastest. */
rapel_strided rapel_packed_array(const rapel_grid *grid, rapel_axis_order order, int face_axis);

/* The shape with the axes' tables. Leaves out the kinds, the cuts, k, c and lambda. */
rapel_status rapel_describe_domain(const rapel_problem *problem, const rapel_grid *grid,
                                   rapel_precision precision, rapel_arena *arena,
                                   rapel_domain *domain);

RAPEL_INLINE int64_t rapel_domain_points(const rapel_domain *domain) {
    return domain->axis[2].n * domain->axis[2].stride;
}

RAPEL_INLINE rapel_point rapel_point_numbered(const rapel_domain *domain, int64_t number) {
    const int64_t row = number / domain->axis[0].n;
    const rapel_point point = {
        {number % domain->axis[0].n, row % domain->axis[1].n, row / domain->axis[1].n}, number, 0};
    return point;
}

/* Wraps around, whether or not the axis is periodic. */
RAPEL_ALWAYS_INLINE rapel_point rapel_point_beside(const rapel_domain *domain, rapel_point point,
                                                   int axis, int side) {
    const int64_t last = domain->axis[axis].n - 1;
    const int64_t step = (point.at[axis] == side * last ? -last : 1) * (2 * side - 1);
    point.at[axis] += step;
    point.number += step * domain->axis[axis].stride;
    return point;
}

RAPEL_INLINE int64_t rapel_strided_offset(const rapel_strided *array, const rapel_point *point) {
    return point->at[0] * array->stride[0] + point->at[1] * array->stride[1] +
           point->at[2] * array->stride[2] + point->member * array->member_stride;
}

static inline rapel_strided rapel_strided_member(rapel_strided array, int64_t member,
                                                 rapel_precision precision) {
    if (array.data)
        array.data = (char *)array.data + member * array.member_stride * rapel_real_size(precision);
    return array;
}

/* Of a point's value in the boundary data of a side. */
RAPEL_INLINE int64_t rapel_data_offset(const rapel_face *side, const rapel_point *point) {
    return rapel_face_offset(side, point->at) + point->member * side->scale_count;
}

RAPEL_INLINE double rapel_strided_get(const rapel_strided *array, const rapel_point *point,
                                      rapel_precision precision) {
    return array->data ? rapel_real_get(array->data, rapel_strided_offset(array, point), precision)
                       : 0;
}

static inline bool rapel_has_pole_nodes(const rapel_domain *domain) {
    bool found = false;
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
        found = found || domain->axis[side / 2].pole[side % 2];
    return found;
}

/* A bit for each axis along which the entries stand for the same point. */
RAPEL_INLINE unsigned rapel_joined_axes(const rapel_domain *domain, const rapel_point *point) {
    unsigned joined = 0;
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        const rapel_domain_axis *radius = &domain->axis[side / 2];
        if (!radius->pole[side % 2] || point->at[side / 2] != side % 2 * (radius->n - 1)) continue;
        for (int angle = 0; angle < 3; angle++)
            if (domain->axis[angle].divided[side / 2]) joined |= 1U << angle;
    }
    return joined;
}

RAPEL_INLINE rapel_point rapel_first_entry(const rapel_domain *domain, rapel_point point) {
    const unsigned joined = rapel_joined_axes(domain, &point);
    for (int axis = 0; axis < 3; axis++) {
        if ((joined >> axis & 1) == 0) continue;
        point.number -= point.at[axis] * domain->axis[axis].stride;
        point.at[axis] = 0;
    }
    return point;
}

RAPEL_INLINE double rapel_fixed_value(const rapel_domain *domain, const rapel_strided *fixed,
                                      rapel_point point) {
    const int64_t member = point.member;
    if (domain->ties && domain->ties[point.number] != 0)
        point = rapel_point_numbered(domain, point.number + domain->ties[point.number]);
    point.member = member;
    return rapel_strided_get(fixed, &point, domain->precision);
}

RAPEL_INLINE double rapel_point_volume(const rapel_domain *domain, const rapel_point *point) {
    return domain->axis[0].mass[point->at[0]] * domain->axis[1].mass[point->at[1]] *
           domain->axis[2].mass[point->at[2]];
}

RAPEL_INLINE double rapel_open_fraction(const rapel_domain *domain, int64_t number) {
    return domain->cuts_volumes ? domain->cuts[domain->cut_numbers[number]].volume : 1;
}

RAPEL_INLINE double rapel_cut_factor(const rapel_domain *domain, int64_t number, int side) {
    return domain->cuts ? domain->cuts[domain->cut_numbers[number]].link[side] : 1;
}

RAPEL_INLINE bool rapel_is_fixed(rapel_point_kind kind) {
    return kind == RAPEL_POINT_FIXED || kind == RAPEL_POINT_FIXED_WALL;
}
