/* The operator itself at one point, in double, for applying it and for residuals. */
#pragma once

#include "grid/grid.h"
#include "stages/load.h"
#include "tridiagonal/family.h"

typedef struct {
    rapel_source f;
    rapel_view u;
    rapel_family family[3];
    double scale[3];
    bool divided[3]
                [3]; /* whether the first axis's terms are divided by the second's squared radius */
    bool pole[3]
             [2]; /* whether an end's nodes are one point with those along the angles around it */
    double lambda;
} rapel_stencil;

static inline rapel_stencil rapel_stencil_of(const rapel_grid *grid) {
    const rapel_axis_order order = rapel_grid_memory_order(grid);
    rapel_stencil stencil;
    stencil.f = rapel_grid_source(grid, order);
    stencil.u = rapel_grid_view(grid, RAPEL_ARRAY_U, order);
    stencil.lambda = grid->lambda;
    for (int place = 0; place < 3; place++) {
        const rapel_grid_axis *axis = &grid->axis[order.axis[place]];
        stencil.family[place] = rapel_grid_family(axis);
        stencil.scale[place] = 1 / (axis->spacing * axis->spacing);
        for (int side = 0; side < 2; side++)
            stencil.pole[place][side] = rapel_grid_joins_pole(grid, order.axis[place], side);
        for (int other = 0; other < 3; other++)
            stencil.divided[place][other] = rapel_grid_is_angle(grid, order.axis[place]) &&
                                            order.axis[other] < order.axis[place];
    }
    return stencil;
}

/* The volume of a point, in cells. */
RAPEL_INLINE double rapel_stencil_volume(const rapel_stencil *stencil, const int64_t at[3]) {
    double volume = 1;
    for (int axis = 0; axis < 3; axis++)
        volume *= rapel_family_row_at(&stencil->family[axis], at[axis])->mass;
    return volume;
}

RAPEL_INLINE bool rapel_stencil_on_pole(const rapel_stencil *stencil, const int64_t at[3],
                                        int axis) {
    return (stencil->pole[axis][0] && at[axis] == 0) ||
           (stencil->pole[axis][1] && at[axis] == stencil->u.n[axis] - 1);
}

/* The entries of an array that stand for one point: on a pole all those along its angles, which
 * the first of them answers for, and elsewhere just one. */
typedef struct {
    int64_t first[3], n[3];
    int64_t count; /* zero unless asked of the first */
} rapel_entries;

RAPEL_INLINE rapel_entries rapel_stencil_entries(const rapel_stencil *stencil,
                                                 const int64_t at[3]) {
    rapel_entries entries = {{at[0], at[1], at[2]}, {1, 1, 1}, 1};
    for (int angle = 0; angle < 3; angle++) {
        for (int radius = 0; radius < 3; radius++)
            if (stencil->divided[angle][radius] && rapel_stencil_on_pole(stencil, at, radius))
                entries.n[angle] = stencil->u.n[angle];
        entries.count *= entries.n[angle] > 1 && at[angle] > 0 ? 0 : entries.n[angle];
    }
    return entries;
}

RAPEL_INLINE void rapel_entry_at(const rapel_entries *entries, int64_t number, int64_t at[3]) {
    for (int axis = 0; axis < 3; axis++) {
        at[axis] = entries->first[axis];
        if (entries->n[axis] == 1) continue;
        at[axis] += number % entries->n[axis];
        number /= entries->n[axis];
    }
}

/* laplacian(u) + lambda u with zero boundary data. No flux passes between the entries of a pole. */
RAPEL_INLINE double rapel_stencil_apply(const rapel_stencil *stencil, const void *u,
                                        rapel_precision precision, const int64_t at[3]) {
    const int64_t here = rapel_view_offset(&stencil->u, at);
    const double centre = rapel_real_get(u, here, precision);
    double sum = stencil->lambda * centre;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t last = stencil->u.n[axis] - 1;
        const int64_t stride = stencil->u.stride[axis];
        const rapel_family_row *row = rapel_family_row_at(&stencil->family[axis], at[axis]);
        double flux = -row->excess * centre;
        if (row->lower != 0)
            flux += row->lower *
                    (rapel_real_get(u, here + (at[axis] == 0 ? last : -1) * stride, precision) -
                     centre);
        if (row->upper != 0)
            flux += row->upper *
                    (rapel_real_get(u, here + (at[axis] == last ? -last : 1) * stride, precision) -
                     centre);
        for (int other = 0; other < 3; other++) {
            if (!stencil->divided[axis][other]) continue;
            const rapel_family_row *outer = rapel_family_row_at(&stencil->family[other], at[other]);
            flux *= rapel_stencil_on_pole(stencil, at, other) ? 0 : outer->angular / outer->mass;
        }
        sum += stencil->scale[axis] * (row->mass == 1 ? flux : flux / row->mass);
    }
    return sum;
}

/* What the boundary data adds to the right-hand side at one point. */
RAPEL_INLINE double rapel_boundary_term(const rapel_source *source, const void *const *boundary,
                                        rapel_precision precision, const int64_t at[3]) {
    double sum = 0;
    for (int axis = 0; axis < 3; axis++)
        for (int side = 0; side < 2; side++) {
            const rapel_face *face = &source->face[axis][side];
            if (at[axis] == rapel_view_edge(&source->view, axis, side) && face->weight != 0 &&
                boundary[face->data])
                sum += face->weight *
                       (face->scales ? face->scales[rapel_face_offset(face, at)] : 1) *
                       rapel_real_get(boundary[face->data], rapel_face_offset(face, at), precision);
        }
    return sum;
}

RAPEL_INLINE void rapel_load_point(const rapel_load *stage, const rapel_arrays *arrays,
                                   rapel_precision precision, const int64_t at[3]) {
    const rapel_view *from = &stage->source.view;
    const double value =
        rapel_real_get(arrays->array[from->array], rapel_view_offset(from, at), precision) +
        rapel_boundary_term(&stage->source, arrays->boundary, precision, at);
    rapel_real_set(arrays->array[stage->target.array], rapel_view_offset(&stage->target, at),
                   precision, stage->gain * value);
}

/* The two sides of a point's equation, as the means over its entries. */
typedef struct {
    double volume, applied, boundary_terms, f;
} rapel_stencil_row;

RAPEL_INLINE rapel_stencil_row rapel_stencil_row_of(const rapel_stencil *stencil,
                                                    const rapel_arrays *arrays,
                                                    rapel_precision precision,
                                                    const rapel_entries *entries, bool reads_f) {
    rapel_stencil_row row = {0, 0, 0, 0};
    for (int64_t number = 0; number < entries->count; number++) {
        int64_t at[3];
        rapel_entry_at(entries, number, at);
        const double volume = rapel_stencil_volume(stencil, at);
        const double share = number == 0 ? 1 : volume / (row.volume + volume);
        const double f = reads_f
                             ? rapel_real_get(arrays->array[RAPEL_ARRAY_F],
                                              rapel_view_offset(&stencil->f.view, at), precision)
                             : 0;
        const double applied =
            rapel_stencil_apply(stencil, arrays->array[RAPEL_ARRAY_U], precision, at);
        const double terms = rapel_boundary_term(&stencil->f, arrays->boundary, precision, at);
        row.volume += volume;
        row.applied += share * (applied - row.applied);
        row.boundary_terms += share * (terms - row.boundary_terms);
        row.f += share * (f - row.f);
    }
    return row;
}

/* f from u at one point. */
RAPEL_INLINE void rapel_stencil_write(const rapel_stencil *stencil, const rapel_arrays *arrays,
                                      rapel_precision precision, const int64_t at[3]) {
    const rapel_entries entries = rapel_stencil_entries(stencil, at);
    const rapel_stencil_row row = rapel_stencil_row_of(stencil, arrays, precision, &entries, false);
    for (int64_t number = 0; number < entries.count; number++) {
        int64_t entry[3];
        rapel_entry_at(&entries, number, entry);
        rapel_real_set(arrays->array[RAPEL_ARRAY_F], rapel_view_offset(&stencil->f.view, entry),
                       precision, row.applied - row.boundary_terms);
    }
}

/* The residual is taken less `offset`. It and the right-hand side are squared times `unit`. */
typedef struct {
    double offset, unit;
} rapel_residual_scale;

/* Volume-weighted sums over the unknowns, with r the residual and b the right-hand side. */
typedef struct {
    double volume, residual, residual_squared, rhs_squared;
    double size; /* |r| + |b| */
} rapel_residual_sums;

RAPEL_INLINE void rapel_add_sums(rapel_residual_sums *total, rapel_residual_sums part) {
    total->volume += part.volume;
    total->residual += part.residual;
    total->residual_squared += part.residual_squared;
    total->rhs_squared += part.rhs_squared;
    total->size += part.size;
}

RAPEL_INLINE rapel_residual_sums rapel_stencil_residual(const rapel_stencil *stencil,
                                                        const rapel_arrays *arrays,
                                                        rapel_precision precision,
                                                        rapel_residual_scale scale,
                                                        const int64_t at[3]) {
    const rapel_entries entries = rapel_stencil_entries(stencil, at);
    const rapel_stencil_row row = rapel_stencil_row_of(stencil, arrays, precision, &entries, true);
    const double volume = row.volume;
    const double b = row.f + row.boundary_terms;
    const double r = b - scale.offset - row.applied;
    const rapel_residual_sums sums = {
        volume, volume * r, volume * (scale.unit * r) * (scale.unit * r),
        volume * (scale.unit * b) * (scale.unit * b), volume * (fabs(r) + fabs(b))};
    return sums;
}
