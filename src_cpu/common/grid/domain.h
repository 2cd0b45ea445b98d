/* The equations of a problem that is not separable, one point at a time and in double:
 *
 *     (sum over open neighbours of conductance (u[q] - u[p]) - excess u[p]) / volume + lambda u[p].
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
} rapel_strided;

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
    rapel_strided k, c;
    rapel_precision precision;
    double lambda;
    /* The equations are the caller's times this: the square of their unit of length, which
     * methods/units.c chooses. It is already in all but f and the arrays of c. */
    double gain;
} rapel_domain;

typedef struct {
    int64_t at[3];
    int64_t number;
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

/* Leaves out the kinds, k, c and lambda. */
rapel_status rapel_describe_domain(const rapel_problem *problem, const rapel_grid *grid,
                                   rapel_precision precision, rapel_arena *arena,
                                   rapel_domain *domain);

RAPEL_INLINE int64_t rapel_domain_points(const rapel_domain *domain) {
    return domain->axis[2].n * domain->axis[2].stride;
}

RAPEL_INLINE rapel_point rapel_point_numbered(const rapel_domain *domain, int64_t number) {
    const int64_t row = number / domain->axis[0].n;
    const rapel_point point = {
        {number % domain->axis[0].n, row % domain->axis[1].n, row / domain->axis[1].n}, number};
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
           point->at[2] * array->stride[2];
}

RAPEL_INLINE double rapel_strided_get(const rapel_strided *array, const rapel_point *point,
                                      rapel_precision precision) {
    return array->data ? rapel_real_get(array->data, rapel_strided_offset(array, point), precision)
                       : 0;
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
    if (domain->ties && domain->ties[point.number] != 0)
        point = rapel_point_numbered(domain, point.number + domain->ties[point.number]);
    return rapel_strided_get(fixed, &point, domain->precision);
}

RAPEL_INLINE double rapel_point_volume(const rapel_domain *domain, const rapel_point *point) {
    return domain->axis[0].mass[point->at[0]] * domain->axis[1].mass[point->at[1]] *
           domain->axis[2].mass[point->at[2]];
}

RAPEL_INLINE double rapel_point_k(const rapel_domain *domain, const rapel_point *point) {
    return domain->k.data ? rapel_strided_get(&domain->k, point, domain->precision) : 1;
}

RAPEL_INLINE double rapel_point_reaction(const rapel_domain *domain, const rapel_point *point) {
    return domain->gain * rapel_strided_get(&domain->c, point, domain->precision) +
           domain->axis[0].reaction[point->at[0]] + domain->axis[1].reaction[point->at[1]] +
           domain->axis[2].reaction[point->at[2]];
}

/* Half a cell beyond the last point. The gentler of two slopes is used, so a jump is not. */
RAPEL_INLINE double rapel_wall_k(const rapel_domain *domain, rapel_point last, int axis, int side) {
    const double own = rapel_point_k(domain, &last);
    if (!domain->k.data || !domain->axis[axis].cells || domain->axis[axis].n < 3) return own;
    const rapel_point second = rapel_point_beside(domain, last, axis, 1 - side);
    const rapel_point third = rapel_point_beside(domain, second, axis, 1 - side);
    if (domain->kinds[second.number] != RAPEL_POINT_OPEN ||
        domain->kinds[third.number] != RAPEL_POINT_OPEN)
        return own;
    const double outer = own / rapel_point_k(domain, &second);
    const double inner = rapel_point_k(domain, &second) / rapel_point_k(domain, &third);
    return own * sqrt(fmax(fmin(outer, inner), fmin(fmax(outer, inner), 1.0)));
}

/* One face of an open point. */
typedef struct {
    rapel_point beyond;
    rapel_point_kind kind; /* of what lies beyond */
    double link;           /* where k is one and nothing is solid */
    double k;
} rapel_link;

RAPEL_ALWAYS_INLINE rapel_point_kind rapel_kind_beside(const rapel_domain *domain,
                                                       const rapel_point *point, int axis,
                                                       int side) {
    const rapel_domain_axis *along = &domain->axis[axis];
    if (!along->periodic && point->at[axis] == side * (along->n - 1)) return RAPEL_POINT_OUTSIDE;
    return (rapel_point_kind)domain->kinds[rapel_point_beside(domain, *point, axis, side).number];
}

RAPEL_ALWAYS_INLINE rapel_link rapel_link_at(const rapel_domain *domain, const rapel_point *point,
                                             int axis, int side) {
    const rapel_domain_axis *along = &domain->axis[axis];
    rapel_link face = {rapel_point_beside(domain, *point, axis, side),
                       rapel_kind_beside(domain, point, axis, side), 0,
                       rapel_point_k(domain, point)};
    face.link = face.kind == RAPEL_POINT_OUTSIDE
                    ? along->wall_link[side]
                    : along->link[side == 1 ? point->at[axis] : face.beyond.at[axis]];
    RAPEL_UNROLL
    for (int other = 0; other < 3; other++)
        if (other != axis)
            face.link *= (along->divided[other] ? domain->axis[other].angular
                                                : domain->axis[other].mass)[point->at[other]];
    if (face.kind == RAPEL_POINT_OUTSIDE) face.k = rapel_wall_k(domain, *point, axis, side);
    if (face.kind <= RAPEL_POINT_WALL && domain->k.data && along->n > 1) {
        const double theirs = rapel_point_k(domain, &face.beyond);
        face.k = 2 * face.k * (theirs / (face.k + theirs));
    }
    return face;
}

/* An open point's equation. Only open neighbours have a conductance. */
typedef struct {
    double volume, excess;
    double conductance[3][2];
} rapel_domain_row;

RAPEL_ALWAYS_INLINE rapel_domain_row rapel_domain_row_at(const rapel_domain *domain,
                                                         const rapel_point *point) {
    rapel_domain_row row = {rapel_point_volume(domain, point), 0, {{0, 0}, {0, 0}, {0, 0}}};
    row.excess = -row.volume * rapel_point_reaction(domain, point);
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        if (domain->axis[side / 2].periodic && domain->axis[side / 2].n == 1) continue;
        const rapel_link face = rapel_link_at(domain, point, side / 2, side % 2);
        if (face.kind == RAPEL_POINT_OPEN)
            row.conductance[side / 2][side % 2] = face.link * face.k;
        else if (face.kind != RAPEL_POINT_SOLID)
            row.excess += face.link * face.k;
    }
    return row;
}

/* What a masked neighbour's value must add to the right-hand side. With a capacitance matrix that
 * is only what the matrix does not see: values on walls, and how a pole's entries differ from its
 * first. */
RAPEL_INLINE double rapel_known_value(const rapel_domain *domain, const rapel_link *face,
                                      const rapel_strided *fixed, bool has_matrix) {
    const double value = rapel_fixed_value(domain, fixed, face->beyond);
    if (!has_matrix || face->kind == RAPEL_POINT_FIXED_WALL) return value;
    return value - rapel_fixed_value(domain, fixed, rapel_first_entry(domain, face->beyond));
}

/* What the sides' data and the fixed values add to an open point's right-hand side. */
RAPEL_INLINE double rapel_domain_known_terms(const rapel_domain *domain, const rapel_point *point,
                                             const void *const *boundary,
                                             const rapel_strided *fixed, bool has_matrix) {
    double sum = 0;
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        const rapel_link face = rapel_link_at(domain, point, side / 2, side % 2);
        const rapel_face *data = &domain->axis[side / 2].wall_data[side % 2];
        if (face.kind == RAPEL_POINT_FIXED_WALL || face.kind == RAPEL_POINT_FIXED)
            sum -= face.link * face.k / rapel_point_volume(domain, point) *
                   rapel_known_value(domain, &face, fixed, has_matrix);
        if ((face.kind == RAPEL_POINT_WALL || face.kind == RAPEL_POINT_OUTSIDE) &&
            data->weight != 0 && boundary[side]) {
            const int64_t place = rapel_face_offset(data, point->at);
            sum += data->weight * face.k * (data->scales ? data->scales[place] : 1) *
                   rapel_real_get(boundary[side], place, domain->precision);
        }
    }
    return sum;
}

/* Where two walls meet, the caller's higher axis wins. */
RAPEL_INLINE double rapel_wall_value(const rapel_domain *domain, const rapel_point *point,
                                     const void *const *boundary) {
    int winner = -1;
    double value = 0;
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        const rapel_domain_axis *along = &domain->axis[side / 2];
        const rapel_face *data = &along->wall_data[side % 2];
        if (!along->has_wall_nodes[side % 2] || data->data < winner ||
            point->at[side / 2] != side % 2 * (along->n - 1))
            continue;
        winner = data->data;
        value = boundary[side] ? rapel_real_get(boundary[side], rapel_face_offset(data, point->at),
                                                domain->precision)
                               : 0;
    }
    return value;
}
