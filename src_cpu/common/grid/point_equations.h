/* The equations of a problem that is not separable, one point at a time and in double:
 *
 *     (sum over open neighbours of conductance (u[q] - u[p]) - excess u[p]) / volume + lambda u[p].
 *
 * Where a solid wall cuts a cell, `volume` is still the whole cell's, and lambda, c and f are
 * multiplied by the open fraction of it. */
#pragma once

#include "grid/domain.h"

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
    double cut; /* a level set's factor */
} rapel_link;

RAPEL_ALWAYS_INLINE double rapel_conductance(const rapel_link *face) {
    return face->link * face->k * face->cut;
}

RAPEL_ALWAYS_INLINE rapel_point_kind rapel_kind_beside(const rapel_domain *domain,
                                                       const rapel_point *point, int axis,
                                                       int side) {
    const rapel_domain_axis *along = &domain->axis[axis];
    if (!along->periodic && point->at[axis] == side * (along->n - 1)) return RAPEL_POINT_OUTSIDE;
    return (rapel_point_kind)domain->kinds[rapel_point_beside(domain, *point, axis, side).number];
}

/* The index of a point's face on one side, in a field on faces. */
RAPEL_ALWAYS_INLINE rapel_point rapel_face_beside(const rapel_domain *domain, rapel_point point,
                                                  int axis, int side) {
    point.at[axis] += side;
    if (domain->axis[axis].periodic && point.at[axis] == domain->axis[axis].n) point.at[axis] = 0;
    return point;
}

/* `kind` is that of the neighbour beyond the face. */
RAPEL_ALWAYS_INLINE double rapel_face_k(const rapel_domain *domain, const rapel_point *point,
                                        rapel_point_kind kind, int axis, int side) {
    if (domain->k_is_on_faces) {
        const rapel_point face = rapel_face_beside(domain, *point, axis, side);
        return rapel_strided_get(&domain->k_faces[axis], &face, domain->precision);
    }
    if (kind == RAPEL_POINT_OUTSIDE) return rapel_wall_k(domain, *point, axis, side);
    const double own = rapel_point_k(domain, point);
    if (kind > RAPEL_POINT_WALL || !domain->k.data) return own;
    const rapel_point beyond = rapel_point_beside(domain, *point, axis, side);
    const double theirs = rapel_point_k(domain, &beyond);
    return 2 * own * (theirs / (own + theirs));
}

RAPEL_ALWAYS_INLINE rapel_link rapel_link_at(const rapel_domain *domain, const rapel_point *point,
                                             int axis, int side) {
    const rapel_domain_axis *along = &domain->axis[axis];
    rapel_link face = {rapel_point_beside(domain, *point, axis, side),
                       rapel_kind_beside(domain, point, axis, side), 0, 0,
                       rapel_cut_factor(domain, point->number, 2 * axis + side)};
    face.link = face.kind == RAPEL_POINT_OUTSIDE
                    ? along->wall_link[side]
                    : along->link[side == 1 ? point->at[axis] : face.beyond.at[axis]];
    RAPEL_UNROLL
    for (int other = 0; other < 3; other++)
        if (other != axis)
            face.link *= (along->divided[other] ? domain->axis[other].angular
                                                : domain->axis[other].mass)[point->at[other]];
    if (face.kind != RAPEL_POINT_SOLID) face.k = rapel_face_k(domain, point, face.kind, axis, side);
    return face;
}

/* An axis that the caller does not have, or that joins a point only to itself. */
RAPEL_ALWAYS_INLINE bool rapel_has_no_links(const rapel_domain_axis *axis) {
    return axis->periodic && axis->n == 1;
}

/* Whether the equations read k on this side of an open point. */
RAPEL_ALWAYS_INLINE bool rapel_reads_face(const rapel_domain *domain, const rapel_point *point,
                                          int side) {
    return !rapel_has_no_links(&domain->axis[side / 2]) &&
           rapel_kind_beside(domain, point, side / 2, side % 2) != RAPEL_POINT_SOLID;
}

RAPEL_ALWAYS_INLINE double rapel_k_on_side(const rapel_domain *domain, const rapel_point *point,
                                           int side) {
    return rapel_face_k(domain, point, RAPEL_POINT_OPEN, side / 2, side % 2);
}

/* An open point's own k, or else the mean over its faces that are not closed. */
RAPEL_ALWAYS_INLINE double rapel_typical_k(const rapel_domain *domain, const rapel_point *point) {
    if (!domain->k_is_on_faces) return rapel_point_k(domain, point);
    double sum = 0;
    double count = 0;
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        const double k =
            rapel_reads_face(domain, point, side) ? rapel_k_on_side(domain, point, side) : 0;
        sum += k;
        count += k > 0;
    }
    return count > 0 ? sum / count : 1;
}

/* An open point's equation. Only open neighbours have a conductance, and those below only on
 * request. */
typedef struct {
    double volume, excess;
    double conductance[3][2];
} rapel_domain_row;

RAPEL_ALWAYS_INLINE rapel_domain_row rapel_domain_row_at(const rapel_domain *domain,
                                                         const rapel_point *point,
                                                         bool with_lower) {
    rapel_domain_row row = {rapel_point_volume(domain, point), 0, {{0, 0}, {0, 0}, {0, 0}}};
    row.excess = -row.volume * rapel_open_fraction(domain, point->number) *
                 rapel_point_reaction(domain, point);
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        if (rapel_has_no_links(&domain->axis[side / 2])) continue;
        if (!with_lower && side % 2 == 0 &&
            rapel_kind_beside(domain, point, side / 2, 0) == RAPEL_POINT_OPEN)
            continue;
        const rapel_link face = rapel_link_at(domain, point, side / 2, side % 2);
        if (face.kind == RAPEL_POINT_OPEN)
            row.conductance[side / 2][side % 2] = rapel_conductance(&face);
        else
            row.excess += rapel_conductance(&face);
    }
    return row;
}

/* What holds u inside the box. */
typedef struct {
    rapel_strided fixed; /* at the fixed points */
    rapel_strided data;  /* NULL, or at all points, to be interpolated on a level set's wall */
} rapel_held_values;

/* On the wall between an open point and the fixed one beyond its face. */
RAPEL_INLINE double rapel_held_value(const rapel_domain *domain, const rapel_held_values *held,
                                     const rapel_point *point, const rapel_point *beyond,
                                     double cut) {
    if (!held->data.data) return rapel_fixed_value(domain, &held->fixed, *beyond);
    const double near = rapel_strided_get(&held->data, point, domain->precision);
    return near + (rapel_strided_get(&held->data, beyond, domain->precision) - near) / cut;
}

/* What a fixed neighbour's value must add to the right-hand side. With a capacitance matrix that
 * is only what the matrix does not see: a mask's values on the box's walls, and how a pole's
 * entries differ from its first. */
RAPEL_INLINE double rapel_known_value(const rapel_domain *domain, const rapel_point *point,
                                      const rapel_link *face, const rapel_held_values *held,
                                      bool has_matrix) {
    if (has_matrix && domain->cuts) return 0;
    const double value = rapel_held_value(domain, held, point, &face->beyond, face->cut);
    if (!has_matrix || face->kind == RAPEL_POINT_FIXED_WALL) return value;
    return value - rapel_fixed_value(domain, &held->fixed, rapel_first_entry(domain, face->beyond));
}

/* What the sides' data and the held values add to an open point's right-hand side. `boundary` may
 * be NULL. */
RAPEL_INLINE double rapel_domain_known_terms(const rapel_domain *domain, const rapel_point *point,
                                             const void *const *boundary,
                                             const rapel_held_values *held, bool has_matrix) {
    double sum = 0;
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        const rapel_point_kind kind = rapel_kind_beside(domain, point, side / 2, side % 2);
        if (kind == RAPEL_POINT_OPEN || kind == RAPEL_POINT_SOLID) continue;
        const rapel_link face = rapel_link_at(domain, point, side / 2, side % 2);
        const rapel_face *data = &domain->axis[side / 2].wall_data[side % 2];
        if (rapel_is_fixed(kind))
            sum -= rapel_conductance(&face) / rapel_point_volume(domain, point) *
                   rapel_known_value(domain, point, &face, held, has_matrix);
        else if (data->weight != 0 && boundary && boundary[side])
            sum +=
                data->weight * face.k * face.cut *
                (data->scales ? data->scales[rapel_face_offset(data, point->at)] : 1) *
                rapel_real_get(boundary[side], rapel_data_offset(data, point), domain->precision);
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
        value = boundary[side] ? rapel_real_get(boundary[side], rapel_data_offset(data, point),
                                                domain->precision)
                               : 0;
    }
    return value;
}
